#include "admin/cards/export_row.h"

#include <string.h>

#include "admin/cards/terms.h"
#include "rules/rights.h"

const char *const export_titles[EXPORT_COLUMNS] = {
    "fascn", "id",   "expires", "name",     "employer",     "cin",   "badge",  "status",
    "zones", "from", "until",   "schedule", "other_grants", "valid", "reason",
};

static const char *keep(GStringChunk *strings, const char *text)
{
    return text != NULL && *text != '\0' ? g_string_chunk_insert(strings, text) : NULL;
}

static const char *keep_date(GStringChunk *strings, civil_date date)
{
    char text[DATE_TEXT_SIZE];

    return date != 0 ? keep(strings, date_format(date, text)) : NULL;
}

/* A row has one set of terms. It must list every grant that a roster made or none, as an import removes those
 * that it lacks. */
static const struct grant *grant_that_sets_terms(const struct card *card)
{
    const struct grant *chosen = NULL;

    for (const struct grant *grant = card->grants; grant != NULL && grant < card->grants + card->grant_count;
         grant++) {
        if (chosen != NULL && chosen->from_roster && grant->from_roster && !grant_terms_equal(chosen, grant))
            return NULL;
        if (chosen == NULL || (grant->from_roster && !chosen->from_roster))
            chosen = grant;
    }
    return chosen;
}

static void describe(GString *text, const struct grant *grant, const char *remark)
{
    g_autofree char *terms = grant_terms_format(grant);

    g_string_append_printf(text, "%s%s%s%s", text->len > 0 ? " | " : "", grant->zone, terms, remark);
}

static void export_grants(const struct site *site, const struct card *card, GStringChunk *strings,
                          const char *cells[EXPORT_COLUMNS])
{
    const struct employer *employer = employers_find(site->employers, card->employer);
    const struct grant *model = grant_that_sets_terms(card);
    g_autoptr(GString) zones = g_string_new(NULL), others = g_string_new(NULL);

    for (size_t i = 0; i < card->grant_count; i++) {
        if (model != NULL && grant_terms_equal(model, &card->grants[i]))
            g_string_append_printf(zones, "%s%s", zones->len > 0 ? "," : "", card->grants[i].zone);
        else
            describe(others, &card->grants[i], "");
    }
    for (guint i = 0; employer != NULL && i < employer->grants->len; i++) {
        const struct grant *grant = &g_array_index(employer->grants, struct grant, i);

        if (right_by_employer(site, card, grant->zone) != NULL)
            describe(others, grant, " (employer)");
    }
    cells[EXPORT_OTHER_GRANTS] = keep(strings, others->str);
    if (model == NULL)
        return;
    g_autofree char *schedule = model->schedule != NULL ? schedule_format(model->schedule) : NULL;
    cells[EXPORT_ZONES] = keep(strings, zones->str);
    cells[EXPORT_FROM] = keep_date(strings, model->first_day);
    cells[EXPORT_UNTIL] = keep_date(strings, model->last_day);
    cells[EXPORT_SCHEDULE] = keep(strings, schedule);
}

static const char *status_of(const struct card *card)
{
    if (card->retired)
        return "replaced";
    if (card_is_stopped_alone(card))
        return card->said & SAID_LOST ? "lost" : "replaced";
    return card->suspended ? "suspended" : card->lost ? "lost" : "active";
}

void export_row(const struct situation *at, const struct badges *badges, const struct card *card,
                GStringChunk *strings, const char *cells[EXPORT_COLUMNS])
{
    struct subject subject = subject_of_card(card);
    struct judgment judgment;
    char text[FASCN_HEX_SIZE];

    memset((void *)cells, 0, EXPORT_COLUMNS * sizeof *cells);
    judge_status(at, &subject, &judgment);
    if (feed_holds_canceled(card))
        judgment.verdict.reason = REASON_CANCELED;
    if (subject.identifier.has_fascn)
        cells[EXPORT_FASCN] = keep(strings, fascn_format_hex(&card->fascn, text));
    card_format_id(card, text);
    if (subject.identifier.issue != 0)
        g_snprintf(text + strlen(text), sizeof "-1-1", "-%d-%d", subject.identifier.issue / 10 % 10,
                   subject.identifier.issue % 10);
    cells[EXPORT_ID] = keep(strings, text);
    cells[EXPORT_EXPIRES] = keep_date(strings, card->expires);
    cells[EXPORT_NAME] = card->name;
    cells[EXPORT_EMPLOYER] = card->employer;
    cells[EXPORT_CIN] = card->cin != CIN_NONE ? keep(strings, cin_format(card->cin, text)) : NULL;
    cells[EXPORT_BADGE] = card->told != NULL && badge_has_gone_on(badges, card) ? NULL : card->badge;
    cells[EXPORT_STATUS] = status_of(card);
    cells[EXPORT_VALID] = verdict_ok(&judgment.verdict) ? "true" : "false";
    cells[EXPORT_REASON] = reason_word(judgment.verdict.reason);
    export_grants(at->site, card, strings, cells);
}
