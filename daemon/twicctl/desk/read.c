/* card read: from a card in a reader to a card folder. */
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "pki/card/challenge.h"
#include "twicctl/cli/output.h"
#include "twicctl/desk/desk.h"

/* Two cards in one folder would be neither. */
static bool check_folder(const char *folder, struct verdict *why)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GDir) listing = g_dir_open(folder, 0, &error);

    if (listing == NULL ? error->code == G_FILE_ERROR_NOENT : g_dir_read_name(listing) == NULL)
        return true;
    return refuse(why, REASON_MALFORMED, "%s exists already; name a new or empty folder.", folder);
}

static bool record_challenge(struct desk *desk, enum card_key key, struct verdict *why)
{
    struct span certificate = blob_span(desk->chip.objects.of[card_key_objects(key).certificate]);
    struct blob *challenge = &desk->chip.objects.of[card_key_objects(key).challenge];
    uint8_t digest[SHA256_BYTES];

    return certificate.len == 0
        || (challenge_make(certificate, challenge, digest, why)
            && chip_answer(&desk->link, key, blob_span(*challenge), &desk->chip, why));
}

static struct span object_to_save(const struct chip *chip, enum card_object object)
{
    return blob_span(object == OBJECT_PRINTED && chip->kind == CHIP_LEGACY ? chip->piv_name.of[object]
                                                                           : chip->objects.of[object]);
}

/* The CHUID goes last: without it, what a crash leaves is not a card folder. */
static bool save_objects(const char *folder, const struct chip *chip, json_t *files, struct verdict *why)
{
    for (enum card_object object = OBJECT_COUNT; object-- > OBJECT_CHUID;) {
        g_autofree char *path = g_build_filename(folder, card_object_file(object), NULL);

        if (object_to_save(chip, object).len == 0)
            continue;
        if (!file_create_private(path, object_to_save(chip, object), why))
            return false;
        json_array_insert_new(files, 0, json_string(card_object_file(object)));
    }
    return true;
}

static void remove_files(const char *folder, const json_t *files)
{
    for (size_t i = 0; i < json_array_size(files); i++) {
        g_autofree char *path = g_build_filename(folder, json_string_value(json_array_get(files, i)), NULL);

        unlink(path);
    }
}

static bool save(const char *folder, const struct chip *chip, json_t *files, struct verdict *why)
{
    bool made = mkdir(folder, S_IRWXU) == 0;

    if ((!made && errno != EEXIST) || chmod(folder, S_IRWXU) != 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot make the folder %s: %s.", folder, g_strerror(errno));
    if (save_objects(folder, chip, files, why))
        return true;
    remove_files(folder, files);
    if (made)
        rmdir(folder);
    return false;
}

static json_t *what_is_missing(const struct call *call, const struct chip *chip)
{
    json_t *warnings = json_array();

    if (chip->kind != CHIP_PIV && chip->objects.of[OBJECT_TPK].len == 0)
        json_array_append_new(warnings,
                              json_string("The card gives its privacy key only to a contact reader. "
                                          "Register the folder with --scan."));
    if (chip->objects.of[OBJECT_CARD_AUTH].len == 0)
        json_array_append_new(warnings,
                              json_string("The card has no card authentication certificate, "
                                          "so it answered no challenge."));
    if (chip->kind != CHIP_NEXGEN && !call_has(call, "pin"))
        json_array_append_new(warnings,
                              json_string("The picture and the name were not read: they need --pin."));
    return warnings;
}

static enum exit_code card_read(struct call *call)
{
    const char *folder = call_argument(call, 0);
    json_auto_t *files = json_array();
    g_auto(desk_t) desk = {0};
    struct verdict why;

    if (!check_folder(folder, &why) || !desk_read(call, &desk, &why)
        || !record_challenge(&desk, CARD_KEY_MAIN, &why) || !record_challenge(&desk, CARD_KEY_PIV, &why)
        || !save(folder, &desk.chip, files, &why))
        return output_refusal(call, &why);

    g_autofree char *shown = g_utf8_make_valid(folder, -1);
    const char *kind = chip_kind_name(desk.chip.kind);
    json_auto_t *reply =
        json_pack("{ss ss sO so so}", "folder", shown, "kind", kind, "files", files, "message",
                  json_sprintf("Saved a %s in %s, unverified. The folder holds personal data.", kind, shown),
                  "warnings", what_is_missing(call, &desk.chip));
    return output_reply(call, EXIT_YES, reply, output_message);
}

const struct command card_read_commands[] = {
    {"card read", "DIR", "save the card in a PC/SC reader as a card folder", card_read,
     OPTIONS(DESK_OPTIONS)},
    {0},
};
