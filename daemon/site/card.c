#include "site/card.h"

#include <string.h>

#include "site/shared.h"

#define AFTER_ISSUE UINT64_C(10000000000000000) /* a FASC-N has 16 more digits */

static const char *const exception_words[] = {NULL, "lost", "damaged", "stolen", "expired"};

static const size_t texts[] = {
    offsetof(struct card, name),         offsetof(struct card, employer), offsetof(struct card, badge),
    offsetof(struct card, withheld),     offsetof(struct card, told),     offsetof(struct card, cuid),
    offsetof(struct card, chuid_values),
};

static char **text_at(struct card *card, size_t index)
{
    return (char **)((char *)card + texts[index]);
}

static void grant_clear(struct grant *grant)
{
    g_free(grant->zone);
    g_free(grant->schedule);
}

static void card_clear(void *object)
{
    struct card *card = object;

    for (size_t i = 0; i < card->grant_count; i++)
        grant_clear(&card->grants[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(*text_at(card, i));
    card_set_exception(card, NULL);
    g_free(card->grants);
    g_free(card->proof);
    g_free(card->earlier);
    explicit_bzero(card->tpk, sizeof card->tpk);
}

struct card *card_new(void)
{
    struct card *card = shared_new(sizeof *card, card_clear);

    card->cin = CIN_NONE;
    return card;
}

static size_t proof_size(size_t signer_count)
{
    return sizeof(struct proof) + signer_count * sizeof(struct certificate_summary);
}

struct card *card_copy(const struct card *card)
{
    struct card *copy = card_new();

    *copy = *card;
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        *text_at(copy, i) = g_strdup(*text_at(copy, i));
    copy->proof = proof_copy(card->proof);
    copy->earlier = g_memdup2(card->earlier, card->earlier_count * sizeof *card->earlier);
    copy->exception = NULL;
    card_set_exception(copy, card->exception);
    copy->grants = NULL;
    copy->grant_count = 0;
    for (size_t i = 0; i < card->grant_count; i++)
        card_put_grant(copy, &card->grants[i]);
    return copy;
}

void card_unref(const struct card *card)
{
    shared_unref(card);
}

struct proof *proof_new(size_t signer_count)
{
    struct proof *proof = g_malloc0(proof_size(signer_count));

    proof->signer_count = signer_count;
    return proof;
}

struct proof *proof_copy(const struct proof *proof)
{
    return proof != NULL ? g_memdup2(proof, proof_size(proof->signer_count)) : NULL;
}

void card_set_text(char **member, const char *text)
{
    char *old = *member;

    *member = g_strdup(text);
    g_free(old);
}

void card_set_exception(struct card *card, const struct exception *exception)
{
    g_autofree struct exception *old = card->exception;

    card->exception = g_memdup2(exception, sizeof *exception);
    if (exception != NULL)
        card->exception->actor = g_strdup(exception->actor);
    if (old != NULL)
        g_free(old->actor);
}

void card_add_earlier(struct card *card)
{
    struct earlier_issue issue = {card->fascn, .lost = card->lost || card->said & SAID_LOST};

    put_number(issue.cin, sizeof issue.cin, card->cin);
    card->earlier = g_renew(struct earlier_issue, card->earlier, card->earlier_count + 1);
    card->earlier[card->earlier_count++] = issue;
}

void card_drop_earlier(struct card *card, const struct earlier_issue *own)
{
    card->earlier[own - card->earlier] = card->earlier[card->earlier_count - 1];
    card->earlier_count--;
}

void card_put_grant(struct card *card, const struct grant *grant)
{
    struct grant own = *grant, *place = (struct grant *)card_grant(card, grant->zone);

    own.zone = g_strdup(grant->zone);
    own.schedule = g_memdup2(grant->schedule, sizeof *grant->schedule);
    if (place != NULL) {
        grant_clear(place);
    } else {
        card->grants = g_renew(struct grant, card->grants, card->grant_count + 1);
        place = &card->grants[card->grant_count++];
    }
    *place = own;
}

void card_drop_grant(struct card *card, const struct grant *own)
{
    size_t place = (size_t)(own - card->grants);

    grant_clear(&card->grants[place]);
    memmove(card->grants + place, card->grants + place + 1, (--card->grant_count - place) * sizeof *own);
}

void card_set_withheld(struct card *card, const char *zone, bool withheld)
{
    g_auto(GStrv) zones = g_strsplit(card->withheld != NULL ? card->withheld : "", ",", -1);
    g_autoptr(GString) kept = g_string_new(NULL);

    for (char **each = zones; *each != NULL; each++) {
        if (g_ascii_strcasecmp(*each, zone) != 0)
            g_string_append_printf(kept, ",%s", *each);
    }
    if (withheld)
        g_string_append_printf(kept, ",%s", zone);
    card_set_text(&card->withheld, kept->len > 0 ? kept->str + 1 : NULL);
}

bool card_is_withheld(const struct card *card, const char *zone)
{
    size_t len = strlen(zone);

    for (const char *each = card->withheld; each != NULL; each = strchr(each, ',')) {
        each += *each == ',';
        if (strcspn(each, ",") == len && g_ascii_strncasecmp(each, zone, len) == 0)
            return true;
    }
    return false;
}

card_cin earlier_cin(const struct earlier_issue *issue)
{
    struct span bytes = span_of(issue->cin, sizeof issue->cin);
    uint64_t cin = CIN_NONE;

    span_take_number(&bytes, sizeof issue->cin, &cin);
    return (card_cin)cin;
}

const struct earlier_issue *card_earlier(const struct card *card, const struct identifier *shown)
{
    for (size_t i = 0; i < card->earlier_count; i++) {
        if (shown->has_fascn ? fascn_equal(&shown->fascn, &card->earlier[i].fascn) : card->removed)
            return &card->earlier[i];
    }
    return NULL;
}

const struct earlier_issue *card_earlier_by_cin(const struct card *card, card_cin cin)
{
    for (size_t i = 0; card != NULL && i < card->earlier_count; i++) {
        if (earlier_cin(&card->earlier[i]) == cin)
            return &card->earlier[i];
    }
    return NULL;
}

bool card_has_lost_issue(const struct card *card)
{
    for (size_t i = 0; i < card->earlier_count; i++) {
        if (card->earlier[i].lost)
            return true;
    }
    return false;
}

struct identifier card_identifier(const struct card *card)
{
    if (card->by_uuid)
        return identifier_of_uuid(card->uuid);
    if (card->by_id)
        return (struct identifier){.id = card->id,
                                   .issue = (uint8_t)(fascn_tail(&card->fascn) / AFTER_ISSUE)};
    return (struct identifier){.id = card->id, .has_fascn = true, .fascn = card->fascn};
}

void card_set_identifier(struct card *card, const struct identifier *identifier)
{
    card->id = identifier->id;
    card->by_uuid = card_id_is_of_uuid(identifier->id);
    card->by_id = !identifier->has_fascn && !card->by_uuid;
    memcpy(card->uuid, identifier->uuid, UUID_BYTES);
    if (identifier->has_fascn)
        card->fascn = identifier->fascn;
    else
        card->fascn = fascn_of_id(MIN(identifier->id, PIV_I_PLACEHOLDER_ID), identifier->issue * AFTER_ISSUE);
}

static bool schedules_equal(const struct schedule *a, const struct schedule *b)
{
    if (a == NULL || b == NULL)
        return a == b;
    g_autofree char *one = schedule_format(a), *other = schedule_format(b);
    return strcmp(one, other) == 0;
}

bool grant_terms_equal(const struct grant *a, const struct grant *b)
{
    return a->first_day == b->first_day && a->last_day == b->last_day
        && schedules_equal(a->schedule, b->schedule);
}

bool card_has_key(const struct card *card)
{
    return card->has_tpk && !card->retired;
}

bool card_has_fingerprints(const struct card *card)
{
    return card->proof != NULL && card->proof->fingerprints_end != 0 && !card->retired;
}

bool card_has_picture(const struct card *card)
{
    return card->proof != NULL && card->proof->picture_end != 0 && !card->retired;
}

bool card_is_barred(const struct card *card)
{
    return card->suspended || card->lost || card->retired;
}

bool card_is_stopped_alone(const struct card *card)
{
    return card->said != 0 && !(card->said & SAID_WORKER_STOPPED) && !(card->settled & FIELD_SUSPENDED);
}

const struct grant *card_grant(const struct card *card, const char *zone)
{
    for (size_t i = 0; i < card->grant_count; i++) {
        if (strcmp(card->grants[i].zone, zone) == 0)
            return &card->grants[i];
    }
    return NULL;
}

char *card_format_id(const struct card *card, char out[CARD_ID_TEXT_SIZE])
{
    return card->by_uuid ? uuid_format(card->uuid, out) : card_id_format(card->id, out);
}

char *card_format_title(const struct card *card, char out[CARD_TITLE_SIZE])
{
    char id[CARD_ID_TEXT_SIZE];

    card_format_id(card, id);
    if (card->name != NULL)
        g_snprintf(out, CARD_TITLE_SIZE, "%s (%s)", id, card->name);
    else
        g_strlcpy(out, id, CARD_TITLE_SIZE);
    return out;
}

struct advice advice_on_card(const char *action, const struct card *card)
{
    char text[CARD_ID_TEXT_SIZE];

    return advice_on(action, "card", card_format_id(card, text));
}

const char *exception_word(enum exception_reason reason)
{
    return exception_words[reason];
}

enum exception_reason exception_parse(const char *word)
{
    for (size_t i = EXCEPTION_LOST; word != NULL && i < G_N_ELEMENTS(exception_words); i++) {
        if (g_ascii_strcasecmp(word, exception_words[i]) == 0)
            return (enum exception_reason)i;
    }
    return EXCEPTION_NONE;
}
