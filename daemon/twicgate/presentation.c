#include "twicgate/presentation.h"

#include <string.h>

#include "pki/algorithm.h"
#include "pki/card/challenge.h"
#include "twicgate/biometric.h"
#include "twicgate/link/calls.h"
#include "twicgate/offline/decision.h"
#include "twicgate/screen.h"

#define CHALLENGE_GOOD_FOR_MS 24000 /* the daemon's 30 seconds, less the time to reach it */

static mode_set mode_of(const struct presentation *presentation)
{
    return MODE(presentation->answer->mode);
}

/* False if the reader cannot go on by itself. */
static bool lose_contact(struct presentation *presentation, struct verdict *why)
{
    presentation->duty = gate_lose_contact(presentation->lane->gate, why);
    *why = presentation->duty.verdict;
    return verdict_ok(why);
}

/* A certificate that allows no challenge gets none, and the decision says what is wrong with it. */
static bool obtain_challenge(struct presentation *presentation, struct verdict *why)
{
    struct client *client = presentation->lane->client;
    struct blob *objects = presentation->objects.of;
    struct span certificate = blob_span(objects[OBJECT_CARD_AUTH]);
    uint8_t digest[SHA256_BYTES];

    if (!presentation->duty.offline) {
        bool obtained =
            call_challenge(client, certificate, &presentation->challenge_id, &objects[OBJECT_CHALLENGE], why);

        presentation->challenge_node = client_node(client);
        if (obtained || why->reason != REASON_UNAVAILABLE)
            return true;
        g_clear_pointer(&presentation->challenge_id, g_free);
        if (!lose_contact(presentation, why))
            return false;
    }
    challenge_make(certificate, &objects[OBJECT_CHALLENGE], digest, why);
    return true;
}

/* Part 3, 4.4.4 step 12. */
static bool authenticate(struct presentation *presentation, struct verdict *why)
{
    struct blob *objects = presentation->objects.of;

    g_clear_pointer(&presentation->challenge_id, g_free);
    blob_free(&objects[OBJECT_CHALLENGE]);
    blob_free(&objects[OBJECT_RESPONSE]);
    presentation->challenged_ms = monotonic_ms();
    return obtain_challenge(presentation, why)
        && (objects[OBJECT_CHALLENGE].len == 0
            || card_answer(presentation->card, &presentation->objects, why));
}

/* The card is challenged before the match, so that it can be put away. If the match was slow, or the node
 * has died, it must answer again. */
static bool challenge_has_lapsed(const struct presentation *presentation)
{
    return presentation->challenge_id != NULL
        && (monotonic_ms() - presentation->challenged_ms > CHALLENGE_GOOD_FOR_MS
            || presentation->challenge_node != client_node(presentation->lane->client));
}

static bool obtain_decision(struct presentation *presentation, struct verdict *why)
{
    struct lane *lane = presentation->lane;

    for (guint left = g_strv_length(gate_config(lane->gate)->servers); !presentation->duty.offline;) {
        if (challenge_has_lapsed(presentation) && !authenticate(presentation, why))
            return false;
        struct access_request request = {presentation->answer->mode, presentation->number,
                                         presentation->challenge_id, &presentation->objects,
                                         presentation->match};

        if (presentation->duty.offline)
            break;
        if (call_access(lane->client, &request, presentation->answer, why))
            return true;
        if (why->reason != REASON_UNAVAILABLE || (--left == 0 && !lose_contact(presentation, why)))
            return false;
    }
    return offline_decide(presentation, why);
}

/* The first object that the mode needs, which also tells this card from the last. */
static bool read_identity(struct presentation *presentation, uint8_t digest[SHA256_BYTES],
                          struct verdict *why)
{
    enum card_object object = mode_of(presentation) & MODES_WITH_CARD_AUTH ? OBJECT_CARD_AUTH : OBJECT_CHUID;

    if (!card_open(presentation->card, &gate_config(presentation->lane->gate)->applications, why)
        || !card_read(presentation->card, object, &presentation->objects, why))
        return false;
    if (presentation->objects.of[object].len == 0)
        return refuse(why, REASON_MISSING_EVIDENCE, "Mode %d needs the card's %s, and this card gives none.",
                      presentation->answer->mode, object == OBJECT_CHUID ? "signed CHUID" : "certificate");
    digest_sha256(blob_span(presentation->objects.of[object]), digest);
    return true;
}

static bool gather_evidence(struct presentation *presentation, struct verdict *why)
{
    booth_show_reading(gate_booth(presentation->lane->gate));
    screen_objects(presentation);
    if (mode_of(presentation) & MODES_WITH_CARD_AUTH
        && !(authenticate(presentation, why)
             && (presentation->report.card_auth_has_fascn
                 || card_read(presentation->card, OBJECT_CHUID, &presentation->objects, why))))
        return false;
    return !(mode_of(presentation) & (MODES_WITH_FINGERPRINT | MODES_WITH_PICTURE))
        || match_person(presentation, why);
}

static struct presentation begin(struct lane *lane, struct answer *answer)
{
    *answer = (struct answer){.mode = MODE_NONE, .cost.total_us = -g_get_monotonic_time()};
    /* Asked each time, so that a MARSEC rise holds for the very next card. */
    return (struct presentation){
        .lane = lane, .answer = answer, .duty = gate_poll(lane->gate, lane->client, true)};
}

static void end(struct presentation *presentation, bool decided, const struct verdict *why)
{
    struct answer *answer = presentation->answer;
    struct identifier number = report_identifier(&presentation->report);

    if (!decided)
        answer_refuse(answer, why);
    if (!decided && presentation->report.has_fascn)
        identifier_format(&number, answer->id);
    if (answer->verdict.reason == REASON_BIOMETRIC_FAILED || verdict_ok(&answer->verdict))
        answer->match = presentation->match;
    answer->offline = presentation->duty.offline;
    answer->time = presentation_now(presentation);
    answer->cost.total_us += g_get_monotonic_time();

    card_report_free(&presentation->report);
    card_objects_free(&presentation->objects);
    g_free(presentation->challenge_id);
}

bool present_card(struct lane *lane, struct presented_card *card, bool may_be_repeat, struct answer *out)
{
    if (!may_be_repeat)
        booth_show_reading(gate_booth(lane->gate));

    struct presentation presentation = begin(lane, out);
    mode_set possible = card->folder != NULL ? MODES_ALL & ~(MODES_WITH_CARD_AUTH | MODE(0)) : MODES_ALL;
    uint8_t identity[SHA256_BYTES] = {0};
    struct verdict why = {0};

    presentation.card = card;
    out->mode = duty_choose(&presentation.duty, gate_config(lane->gate), possible, &why).mode;

    bool identified = out->mode != MODE_NONE && read_identity(&presentation, identity, &why);
    bool flickered = out->mode != MODE_NONE && !identified && why.reason == REASON_UNAVAILABLE;
    bool repeat = may_be_repeat && (flickered || memcmp(identity, lane->last_card, sizeof identity) == 0);
    bool decided =
        identified && !repeat && gather_evidence(&presentation, &why) && obtain_decision(&presentation, &why);

    /* A card that slipped before there was a decision may come again at once. */
    if (!decided && why.reason == REASON_UNAVAILABLE)
        memset(identity, 0, sizeof identity);
    if (!repeat)
        memcpy(lane->last_card, identity, sizeof identity);
    card_close(card);
    end(&presentation, decided, &why);
    out->cost.card_us = card->spent_us;
    out->cost.apdus = card->apdus;
    out->cost.bytes = card->bytes;
    return !repeat;
}

/* XML has no room for a bar code's control characters, which only separate its lines. */
static struct blob as_lines(struct span scan)
{
    struct blob text = blob_copy(scan);

    for (size_t i = 0; i < text.len; i++) {
        if (g_ascii_iscntrl(text.data[i]))
            text.data[i] = '\n';
    }
    return text;
}

void present_number(struct lane *lane, struct span scan, struct answer *out)
{
    struct presentation presentation = begin(lane, out);
    g_auto(blob_t) number = as_lines(scan);
    struct verdict why;
    card_cin cin;

    refuse(&why, REASON_MODE_NOT_ALLOWED, "A number is no longer enough at this gate. Present the card.");
    presentation.number = (char *)number.data;
    out->mode = 0;

    bool taken = duty_choose(&presentation.duty, gate_config(lane->gate), MODES_ALL, &why).takes_numbers;
    bool readable = cin_parse(presentation.number, &cin, &why);

    if (readable)
        cin_format(cin, out->card);
    end(&presentation, taken && readable && obtain_decision(&presentation, &why), &why);
}
