#include "chip/chip.h"

#include <errno.h>

#include "card/card_auth.h"

#define RANDOM_ID_BYTES 4 /* ISO 14443-3: such an id is new at each tap */
#define RANDOM_ID_START 0x08

#define LIST(...) ((const enum card_object[]){__VA_ARGS__, OBJECT_COUNT})

/* The 2024 advisory's table, and SP 800-73-4, Part 1, table 3. */
static const struct {
    const char *name;
    uint32_t tags[2]; /* by enum application */
} containers[] = {
    [OBJECT_CHUID] = {"CHUID", {0x5FC102, 0x5FC102}},
    [OBJECT_UNSIGNED_CHUID] = {"unsigned CHUID", {0x5FC104, 0}},
    [OBJECT_CARD_AUTH] = {"certificate", {0x5FC101, 0x5FC101}},
    [OBJECT_TPK] = {"privacy key", {0xDFC101, 0}},
    [OBJECT_FINGERPRINTS] = {"fingerprints", {0xDFC103, 0x5FC103}},
    [OBJECT_FACE] = {"picture", {0xDFC108, 0x5FC108}},
    [OBJECT_PRINTED] = {"printed information", {0xDFC109, 0x5FC109}},
    [OBJECT_SECURITY_OBJECT] = {"security object", {0xDFC10F, 0x5FC106}},
    [OBJECT_DISCOVERY] = {"discovery object", {0x7E, 0x7E}},
    [OBJECT_CCC] = {"capability container", {0, 0x5FC107}},
    [OBJECT_KEY_HISTORY] = {"key history", {0, 0x5FC10C}},
    [OBJECT_CARD_AUTH_PIV] = {"second certificate", {0, 0x5FC101}},
};

const char *chip_kind_name(enum chip_kind kind)
{
    static const char *const names[] = {
        [CHIP_LEGACY] = "Legacy TWIC", [CHIP_NEXGEN] = "NEXGEN TWIC", [CHIP_PIV] = "PIV card"};

    return names[kind];
}

void chip_free(struct chip *chip)
{
    card_objects_free(&chip->objects);
    card_objects_free(&chip->piv_name);
}

bool chip_check_version(struct selection twic, struct verdict *why)
{
    return !twic.named || twic.version == TWIC_VERSION
        || refuse(why, REASON_UNSUPPORTED_CARD,
                  "This TWIC is of version %u and %s reads version %d; look for a newer %s.", twic.version,
                  program_invocation_short_name, TWIC_VERSION, program_invocation_short_name);
}

bool chip_read_object(const struct card_link *link, enum application application, enum card_object object,
                      struct blob *out, struct verdict *why)
{
    const char *name = containers[object].name;

    if (link->progress != NULL)
        link->progress("Reading the %s. Leave the card where it is.", name);
    return application_get_data(link, containers[object].tags[application], name, out, why);
}

static bool read_objects(const struct card_link *link, enum application application,
                         const enum card_object *list, struct card_objects *out, struct verdict *why)
{
    for (; *list != OBJECT_COUNT; list++) {
        if (!chip_read_object(link, application, *list, &out->of[*list], why))
            return false;
    }
    return true;
}

static bool select_again(const struct card_link *link, enum application application, struct verdict *why)
{
    struct selection selection;

    return application_select(link, application, &selection, why)
        && (selection.found
            || refuse(why, REASON_UNSUPPORTED_CARD,
                      "The card's %s application does not answer, so the card may be damaged or a copy.",
                      application == APPLICATION_PIV ? "PIV" : "TWIC"));
}

/* Kept only if it differs from the TWIC application's. */
static bool read_second_certificate(const struct card_link *link, struct card_objects *objects,
                                    struct verdict *why)
{
    struct selection piv;

    if (!application_select(link, APPLICATION_PIV, &piv, why)
        || (piv.found && !read_objects(link, APPLICATION_PIV, LIST(OBJECT_CARD_AUTH_PIV), objects, why)))
        return false;
    if (card_auth_same(blob_span(objects->of[OBJECT_CARD_AUTH]),
                       blob_span(objects->of[OBJECT_CARD_AUTH_PIV])))
        blob_free(&objects->of[OBJECT_CARD_AUTH_PIV]);
    return true;
}

static bool read_twic(const struct card_link *link, struct selection twic, struct chip *chip,
                      struct verdict *why)
{
    const enum card_object *common =
        LIST(OBJECT_CHUID, OBJECT_UNSIGNED_CHUID, OBJECT_TPK, OBJECT_FINGERPRINTS, OBJECT_SECURITY_OBJECT);

    if (!chip_check_version(twic, why) || !read_objects(link, APPLICATION_TWIC, common, &chip->objects, why))
        return false;
    /* Any sub-version has the Legacy objects (Part 3, D.3). An unknown one may have the NEXGEN ones too. */
    if (twic.sub_version != LEGACY_SUB_VERSION
        && !read_objects(link, APPLICATION_TWIC, LIST(OBJECT_CARD_AUTH), &chip->objects, why))
        return false;
    if (twic.sub_version == NEXGEN_SUB_VERSION || chip->objects.of[OBJECT_CARD_AUTH].len > 0) {
        chip->kind = CHIP_NEXGEN;
        return read_objects(link, APPLICATION_TWIC, LIST(OBJECT_FACE, OBJECT_PRINTED, OBJECT_DISCOVERY),
                            &chip->objects, why)
            && read_second_certificate(link, &chip->objects, why);
    }
    chip->kind = CHIP_LEGACY;
    return select_again(link, APPLICATION_PIV, why)
        && read_objects(link, APPLICATION_PIV, LIST(OBJECT_CARD_AUTH), &chip->objects, why);
}

static bool read_piv(const struct card_link *link, struct chip *chip, struct verdict *why)
{
    const enum card_object *open = LIST(OBJECT_CHUID, OBJECT_CARD_AUTH, OBJECT_SECURITY_OBJECT,
                                        OBJECT_DISCOVERY, OBJECT_CCC, OBJECT_KEY_HISTORY);
    struct selection piv;

    chip->kind = CHIP_PIV;
    if (!application_select(link, APPLICATION_PIV, &piv, why))
        return false;
    if (!piv.found)
        return refuse(why, REASON_UNSUPPORTED_CARD, "The card in the reader is not a TWIC or a PIV card.");
    return read_objects(link, APPLICATION_PIV, open, &chip->objects, why);
}

static void read_cuid(const struct card_link *link, struct blob *cuid)
{
    *cuid = apdu_ask_chip_id(link);
    if (cuid->len > CUID_MAX_BYTES || (cuid->len == RANDOM_ID_BYTES && cuid->data[0] == RANDOM_ID_START))
        blob_free(cuid);
}

bool chip_read(const struct card_link *link, struct chip *chip, struct verdict *why)
{
    struct selection twic;

    *chip = (struct chip){0};
    if (!application_select(link, APPLICATION_TWIC, &twic, why)
        || !(twic.found ? read_twic(link, twic, chip, why) : read_piv(link, chip, why)))
        return false;
    read_cuid(link, &chip->objects.of[OBJECT_CUID]);
    return chip->objects.of[OBJECT_CHUID].len > 0
        || refuse(why, REASON_MALFORMED, "The card has no CHUID, so it is blank or damaged.");
}

bool chip_pin_tries(const struct card_link *link, unsigned *tries, struct verdict *why)
{
    return select_again(link, APPLICATION_PIV, why) && application_pin_tries(link, tries, why);
}

bool chip_read_with_pin(const struct card_link *link, struct span pin, struct chip *chip, struct verdict *why)
{
    if (pin.len > 0 && !(select_again(link, APPLICATION_PIV, why) && application_present_pin(link, pin, why)))
        return false;
    if (chip->kind == CHIP_PIV)
        return read_objects(link, APPLICATION_PIV, LIST(OBJECT_FINGERPRINTS, OBJECT_FACE, OBJECT_PRINTED),
                            &chip->objects, why);
    /* The picture has a signature of its own, which names the card. */
    return read_objects(link, APPLICATION_PIV, LIST(OBJECT_FACE), &chip->objects, why)
        && read_objects(link, APPLICATION_PIV, LIST(OBJECT_PRINTED, OBJECT_CHUID, OBJECT_SECURITY_OBJECT),
                        &chip->piv_name, why);
}

bool chip_answer(const struct card_link *link, enum card_key key, struct span challenge, struct chip *chip,
                 struct verdict *why)
{
    bool in_twic = chip->kind == CHIP_NEXGEN && key == CARD_KEY_MAIN;

    if (link->progress != NULL)
        link->progress("Challenging the card. Leave it where it is.");
    return select_again(link, in_twic ? APPLICATION_TWIC : APPLICATION_PIV, why)
        && application_authenticate(link, challenge, &chip->objects.of[card_key_objects(key).response], why);
}
