#include "rules/offline.h"

#include <string.h>

#include "pki/algorithm.h"

#define CLOCK_SLACK (5 * MINUTE)

struct offline_terms offline_terms_of(const struct site *site, const struct reader *reader,
                                      time_t max_offline)
{
    struct offline_terms terms = {.marsec = site->marsec.level,
                                  .max_offline = max_offline,
                                  .wiegand = reader->wiegand,
                                  .parity = reader->parity,
                                  .rules = *site->rules};

    g_strlcpy(terms.reader, reader->name, sizeof terms.reader);
    if (reader->zone->admits == ADMITS_ANY)
        terms.modes = reader_modes_at(reader, site->marsec.level);
    /* A profile needs the site's keys and its record of each chip, and neither leaves it. */
    if (reader->zone->profile != PROFILE_LOW)
        terms.modes &= (mode_set)~MODES_WITH_CHUID;
    /* A yes on an old list needs the alert that goes with it. */
    terms.rules.warn_when_stale = false;
    terms.rules.accepted &= (kind_set)~KIND_PIV_I; /* the known cards go by card id */
    for (enum list_kind kind = LIST_CCL; kind < LIST_CRL; kind++) {
        if (site->canceled[kind] != NULL)
            terms.ages[kind] = site->canceled[kind]->age;
    }
    return terms;
}

/* A reader goes by old knowledge for no longer than a node does. */
bool offline_check_terms(const struct offline_terms *terms, time_t confirmed, time_t now, struct verdict *why)
{
    char age[DURATION_TEXT_SIZE];

    if (terms->modes == 0)
        return refuse(
            why, REASON_UNAVAILABLE,
            "The site's server cannot be reached, and only it can admit anyone here. Use another gate.");
    if (now < confirmed - CLOCK_SLACK)
        return refuse(
            why, REASON_UNAVAILABLE,
            "The site's server cannot be reached, and this reader's clock has gone back. Use another "
            "gate.");
    return now <= confirmed + terms->max_offline
        || refuse(why, REASON_LIST_STALE,
                  "This reader has been off line for %s, too long to go by its lists. Use another gate.",
                  duration_format(now - confirmed, age));
}

static void add_barred(GArray *ids, const struct card_index *cards)
{
    struct card_cursor cursor = card_index_from(cards, 0);

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (card_is_barred(card))
            g_array_append_val(ids, card->id);
    }
}

static int by_id(const void *a, const void *b)
{
    card_id first = *(const card_id *)a, second = *(const card_id *)b;

    return (first > second) - (first < second);
}

GArray *barred_cards(const struct situation *at)
{
    g_autoptr(GArray) lockouts = tally_lockouts(at->tally, at->site->failed_matches, at->now);
    GArray *ids = g_array_new(FALSE, FALSE, sizeof(card_id));
    guint distinct = 0;

    add_barred(ids, at->site->cards);
    add_barred(ids, at->site->removed);
    for (guint i = 0; i < lockouts->len; i++)
        g_array_append_val(ids, g_array_index(lockouts, struct failed_matches, i).id);
    g_array_sort(ids, by_id);
    for (guint i = 0; i < ids->len; i++) {
        if (i == 0 || g_array_index(ids, card_id, i) != g_array_index(ids, card_id, distinct - 1))
            g_array_index(ids, card_id, distinct++) = g_array_index(ids, card_id, i);
    }
    return g_array_set_size(ids, distinct);
}

static struct pin pin_of(enum pin_kind kind, const uint8_t *bytes, size_t len)
{
    uint8_t digest[SHA256_BYTES] = {0};
    struct span front = span_of(digest, sizeof digest);
    struct pin pin = {.kind = kind};

    digest_sha256(span_of(bytes, len), digest);
    span_take_number(&front, sizeof pin.digest, &pin.digest);
    return pin;
}

static void add_pins(const struct card *card, struct known_card *known)
{
    const struct proof *proof = card->proof;

    if (proof != NULL || card->earlier_count > 0)
        known->pins[known->pin_count++] = pin_of(PIN_FASCN, card->fascn.bytes, FASCN_BYTES);
    if (proof == NULL)
        return;
    if (proof->has_uuid)
        known->pins[known->pin_count++] = pin_of(PIN_UUID, proof->uuid, UUID_BYTES);
    if (proof->has_card_key)
        known->pins[known->pin_count++] = pin_of(PIN_KEY, proof->card_key_digest, SHA256_BYTES);
    if (proof->has_card_key && proof->has_piv_key)
        known->pins[known->pin_count++] = pin_of(PIN_KEY, proof->piv_key_digest, SHA256_BYTES);
}

static enum reason standing_at(struct situation at, const struct subject *subject, time_t when)
{
    struct verdict sum;

    approve(&sum);
    at.now = when;
    note_standing(&at, subject, WAIVE_ROSTER_DATE, &sum); /* the reader knows whether that date counts */
    return sum.reason;
}

/* The first second at which the standing is a no, whatever the rule. */
static time_t end_of_standing(const struct situation *at, const struct subject *subject, time_t horizon)
{
    time_t good = at->now, bad = horizon;

    if (standing_at(*at, subject, horizon) == REASON_OK)
        return 0;
    while (bad - good > 1) {
        time_t middle = good + (bad - good) / 2;

        *(standing_at(*at, subject, middle) == REASON_OK ? &good : &bad) = middle;
    }
    return bad;
}

static struct known_card know_card(const struct situation *at, const struct card *card, time_t horizon)
{
    /* With no FASC-N, what counts against any issue of a removed card counts against all. */
    struct subject subject =
        card->removed ? (struct subject){true, {.id = card->id}, card->cin, NULL} : subject_of_card(card);
    struct known_card known = {card->id, card->cin, card->removed ? 0 : card->expires,
                               .standing = standing_at(*at, &subject, at->now)};

    /* Only the site can tell from the whole FASC-N whether this is the suspended worker of that name. */
    if (card->namesake && card->by_id && !card->removed)
        known.standing = MIN(known.standing, REASON_UNVERIFIED);
    if (known.standing == REASON_OK)
        known.until = end_of_standing(at, &subject, horizon);
    if (known.until != 0)
        known.standing_then = standing_at(*at, &subject, known.until);
    if (!card->removed)
        add_pins(card, &known);
    return known;
}

void known_cards(const struct site *site, time_t now, time_t horizon,
                 void (*visit)(const struct known_card *card, void *context), void *context)
{
    /* Lockouts come and go too fast for this list, and are among the barred cards. */
    struct site unlocked = *site;
    struct situation at = {&unlocked, tally_new(&site->rules->lockout), now};
    const struct card_index *indexes[] = {site->cards, site->removed};

    unlocked.failed_matches = failed_match_table_new();
    for (size_t i = 0; i < G_N_ELEMENTS(indexes); i++) {
        struct card_cursor cursor = card_index_from(indexes[i], 0);

        for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL && !card->by_uuid;) {
            struct known_card known = know_card(&at, card, horizon);

            visit(&known, context);
            /* A search by id finds the first of these. */
            for (size_t j = 0; j < card->earlier_count; j++) {
                card_cin cin = earlier_cin(&card->earlier[j]);

                if (cin != CIN_NONE && cin != card->cin)
                    visit(&(struct known_card){card->id, cin, .standing = REASON_SUSPENDED}, context);
            }
        }
    }
    shared_unref(unlocked.failed_matches);
    tally_free(at.tally);
}

/* True if the site has pinned that kind, and to something else. */
static bool contradicts(const struct known_card *known, struct pin shown)
{
    bool pinned = false;

    for (size_t i = 0; i < known->pin_count; i++) {
        if (known->pins[i].kind == shown.kind && known->pins[i].digest == shown.digest)
            return false;
        pinned |= known->pins[i].kind == shown.kind;
    }
    return pinned;
}

static void note_pins(const struct known_card *known, const struct card_report *report, struct verdict *sum)
{
    if (report->has_fascn && contradicts(known, pin_of(PIN_FASCN, report->fascn.bytes, FASCN_BYTES))) {
        verdict_note(sum, REASON_NOT_REGISTERED,
                     "Another issue of this card is registered here. See the security officer.");
        return;
    }
    if (report->has_uuid && contradicts(known, pin_of(PIN_UUID, report->uuid, UUID_BYTES)))
        verdict_note(sum, REASON_MISMATCH, "The card's UUID is not the one that was registered.");
    if (report->checks[CHECK_CARD_AUTH].authentic
        && contradicts(known, pin_of(PIN_KEY, report->card_key_digest, SHA256_BYTES)))
        verdict_note(sum, REASON_WRONG_KEY, "The card's key is not the one that was registered.");
}

static void note_record(const struct offline_record *record, time_t now, struct verdict *sum)
{
    const struct known_card *known = record->known;

    if (known != NULL && known->standing != REASON_OK)
        verdict_note(
            sum, known->standing,
            "The site refused this card when this reader last heard from it. See the security officer.");
    if (known != NULL && known->until != 0 && now >= known->until)
        verdict_note(sum, known->standing_then, "%s",
                     known->standing_then == REASON_LIST_STALE
                         ? "A CRL that this card needs is out of date. Use another gate."
                         : "This card, or one of its certificates, has expired.");
    if (record->barred)
        verdict_note(sum, REASON_SUSPENDED, "The site has barred this card. See the security officer.");
    if (now < record->locked_until)
        verdict_note(
            sum, REASON_LOCKED_OUT,
            "This card is locked after too many failed biometric matches. See the security officer.");
}

void decide_offline(const struct situation *at, const struct offline_terms *terms,
                    const struct evidence *evidence, const struct offline_record *record,
                    struct decision *out)
{
    const struct known_card *known = record->known;
    const struct zone zone = {"this reader's", ADMITS_ANY,
                              .modes = {terms->modes, terms->modes, terms->modes}};
    const struct reader reader = {.zone = &zone, .modes = terms->modes, .enabled = true};

    decide(at, &reader, evidence, out);
    note_record(record, at->now, &out->judgment.verdict);
    if (known == NULL)
        return;
    note_pins(known, &evidence->report, &out->judgment.verdict);
    if (known->expires != 0 && !report_has_signed_chuid(&evidence->report))
        note_last_day(at, known->expires, &out->judgment.verdict);
    if (!out->subject.has_id) { /* a CIN, which the site has tied to this card */
        out->subject.has_id = out->vouches_for_id = true;
        out->subject.identifier.id = known->id;
        out->expires = known->expires;
    }
}
