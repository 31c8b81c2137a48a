#include "twicgate/biometric.h"

#include <string.h>

#include "card/picture.h"
#include "card/scan.h"
#include "rules/verification.h"
#include "twicgate/link/calls.h"
#include "twicgate/offline/decision.h"
#include "twicgate/offline/refresh.h"
#include "twicgate/program.h"
#include "twicgate/screen.h"
#include "twicgate/stop.h"

#define FINGER_TRIES 3 /* Part 3, 9 item 2 */

struct search {
    struct presentation *presentation;
    enum card_object object;
    struct blob reference; /* an INCITS 378 record, or a JPEG */
    char name[PERSON_NAME_MAX + 1];
    struct verdict refusal; /* the site's last, if any */
};

static bool is_genuine(const struct presentation *presentation)
{
    return !reason_is_inauthentic(presentation->report.verdict.reason);
}

/* Takes over the key. */
static void try_key(struct presentation *presentation, struct blob key)
{
    blob_free(&presentation->objects.of[OBJECT_TPK]);
    presentation->objects.of[OBJECT_TPK] = key;
    screen_objects(presentation);
}

static bool may_ask_site(const struct search *search)
{
    return !search->presentation->duty.offline && search->refusal.reason != REASON_UNAVAILABLE;
}

static bool needs_key(const struct presentation *presentation)
{
    return is_genuine(presentation) && report_lacks_key(&presentation->report);
}

/* The CHUID carries the certificate of the object's signer. Only the contact interface gives the TPK. */
static bool read_from_card(struct search *search, struct verdict *why)
{
    struct presentation *presentation = search->presentation;
    struct card_objects *objects = &presentation->objects;

    if (!card_read(presentation->card, search->object, objects, why)
        || (objects->of[search->object].len > 0
            && !(card_read(presentation->card, OBJECT_CHUID, objects, why)
                 && card_read(presentation->card, OBJECT_TPK, objects, why))))
        return false;
    screen_objects(presentation);
    return true;
}

static void look_up_key(struct search *search)
{
    struct presentation *presentation = search->presentation;
    struct blob key;

    if (needs_key(presentation) && may_ask_site(search) && presentation->report.has_fascn
        && call_key_lookup(presentation->lane->client, &presentation->report.fascn, &key, &search->refusal))
        try_key(presentation, key);
}

/* For a card that keeps the object behind its PIN, or whose key nobody has. */
static bool fetch_stored(struct search *search)
{
    struct presentation *presentation = search->presentation;

    if (!may_ask_site(search)
        || !call_references(presentation->lane->client, presentation->answer->card,
                            search->object == OBJECT_FACE ? "picture" : "fingerprints", &search->reference,
                            search->name, &search->refusal))
        return false;
    blob_free(&presentation->objects.of[search->object]);
    return true;
}

static void ask_for_scan(struct search *search)
{
    struct presentation *presentation = search->presentation;
    enum reason refusal = search->refusal.reason;
    bool is_barred = refusal >= REASON_CANCELED && refusal <= REASON_LOCKED_OUT;
    int64_t start = g_get_monotonic_time();
    g_auto(blob_t) text = {0};
    struct verdict unread;
    struct scan scan;

    if (!needs_key(presentation) || is_barred)
        return;
    bool scanned = booth_ask_scan(gate_booth(presentation->lane->gate), &text);

    presentation->answer->cost.match_us += g_get_monotonic_time() - start;
    if (scanned && scan_parse(blob_span(text), &scan, &unread))
        try_key(presentation, blob_copy(span_of(scan.tpk, TPK_BYTES)));
    explicit_bzero(&scan, sizeof scan);
}

static struct span own_record(const struct search *search)
{
    const struct card_report *report = &search->presentation->report;

    return blob_span(search->object == OBJECT_FACE ? report->face : report->fingerprints);
}

/* The card's own comes first, as that works off line and with the database down. */
static bool find_reference(struct search *search, struct verdict *why)
{
    struct presentation *presentation = search->presentation;

    approve(&search->refusal);
    if (!read_from_card(search, why))
        return false;
    look_up_key(search);
    if (!is_genuine(presentation) || (presentation->duty.offline && offline_is_hopeless(presentation)))
        return true;
    if (own_record(search).len == 0 && fetch_stored(search))
        return true;
    ask_for_scan(search);
    if (!is_genuine(presentation) || own_record(search).len == 0)
        return true;
    if (search->object == OBJECT_FACE)
        return picture_from_face_record(own_record(search), &search->reference, why);
    search->reference = blob_copy(own_record(search));
    return true;
}

/* A finger that did not match counts, even if the worker then walks away. */
static bool match_finger(struct presentation *presentation, struct span record, struct verdict *why)
{
    const struct gate_config *config = gate_config(presentation->lane->gate);
    const struct program matcher = {"matcher", config->matcher, config->matcher_timeout, &stopping, true};
    int status;

    for (int try = 1; try <= FINGER_TRIES && presentation->match != MATCH_PASSED; try++) {
        booth_show_finger(gate_booth(presentation->lane->gate), try, FINGER_TRIES);
        if (!program_run(&matcher, record, &status, why)
            || (status > 1
                && !refuse(why, REASON_UNAVAILABLE, "The matcher program failed, with exit status %d.",
                           status)))
            return presentation->match == MATCH_FAILED;
        presentation->match = status == 0 ? MATCH_PASSED : MATCH_FAILED;
    }
    return true;
}

static bool match_picture(struct presentation *presentation, const struct search *search, struct verdict *why)
{
    presentation->match =
        booth_ask_picture(gate_booth(presentation->lane->gate), blob_span(search->reference), search->name);
    return presentation->match != MATCH_NOT_TRIED
        || refuse(why, REASON_MISSING_EVIDENCE,
                  "The guard did not compare the picture. Present the card again.");
}

static bool match_in_mode(struct presentation *presentation, struct verdict *why)
{
    bool by_picture = MODE(presentation->answer->mode) & MODES_WITH_PICTURE;
    struct search search = {presentation, .object = by_picture ? OBJECT_FACE : OBJECT_FINGERPRINTS};
    bool ok = find_reference(&search, why);
    int64_t start = g_get_monotonic_time();

    if (ok && search.reference.len > 0)
        ok = by_picture ? match_picture(presentation, &search, why)
                        : match_finger(presentation, blob_span(search.reference), why);
    presentation->answer->cost.match_us += g_get_monotonic_time() - start;
    blob_free(&search.reference);
    return ok;
}

bool match_person(struct presentation *presentation, struct verdict *why)
{
    return match_in_mode(presentation, why);
}
