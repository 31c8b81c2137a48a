/* `card import`: all rows or none, and harmless to repeat. */
#include "admin/cards/edit.h"
#include "admin/cards/imports.h"
#include "admin/cards/roster_view.h"
#include "admin/render.h"
#include "rules/namesake.h"
#include "rules/roster_merge.h"
#include "store/tables/cards.h"

#define LINES_NAMED 5
#define LEFT_ALONE_NAMED 1000
#define NAMESAKES_NAMED 100

struct plan {
    struct call *call;
    struct roster *roster;
    struct suspended_workers *suspended, *stopped; /* by the site, and by this roster */
    GPtrArray *arrivals;                           /* the new cards among `cards` */
    GPtrArray *cards;                              /* for the rows that change something */
    size_t added, canceled, expired, grants_removed, namesakes, suspensions, resumptions;
    struct advice remedy; /* for a bad row */
    json_t *left_alone;
    bool told_of_open_zone;
    struct {
        size_t count, lines[LINES_NAMED];
    } left[LEFT_COUNT];
};

static void note_left_alone(struct plan *plan, const struct roster_row *row, enum left_alone what)
{
    if (plan->left[what].count < LINES_NAMED)
        plan->left[what].lines[plan->left[what].count] = row->line;
    plan->left[what].count++;
    if (json_array_size(plan->left_alone) < LEFT_ALONE_NAMED)
        json_array_append_new(plan->left_alone,
                              json_pack("{s:I, s:o, s:s}", "line", (json_int_t)row->line, "id",
                                        identifier_json(&row->card), "what", left_alone_word(what)));
}

static void tell_of_namesake(struct plan *plan, const struct card *card, const struct verdict *warning)
{
    if (plan->namesakes++ < NAMESAKES_NAMED)
        call_pass_on(plan->call, warning);
    if (plan->call->change.records != NULL)
        edit_record(plan->call, card, warning->message);
}

static void screen(struct plan *plan, const struct roster_row *row, const struct roster_merge *merge)
{
    struct verdict warning;

    if (namesake_screen(plan->suspended, merge->known, merge->card, &warning))
        tell_of_namesake(plan, merge->card, &warning);
    else if (row->status == STATUS_SUSPENDED)
        suspended_workers_add(plan->stopped, merge->card);
    else if (merge->known == NULL)
        g_ptr_array_add(plan->arrivals, merge->card);
}

static void screen_arrivals(struct plan *plan)
{
    struct verdict warning;

    for (guint i = 0; i < plan->arrivals->len; i++) {
        if (namesake_warn(plan->stopped, plan->arrivals->pdata[i], &warning))
            tell_of_namesake(plan, plan->arrivals->pdata[i], &warning);
    }
}

/* So that the worker's own history says who stopped them, or let them in again. */
static void record_status(struct plan *plan, const struct roster_row *row, const struct roster_merge *merge)
{
    const struct card *card = merge->card;
    char title[CARD_TITLE_SIZE];

    if (plan->call->change.records == NULL || merge->known == NULL
        || merge->known->suspended == card->suspended || row->status == STATUS_NONE
        || card->settled & FIELD_SUSPENDED)
        return;
    g_autofree char *message = g_strdup_printf("%s card %s, by the status on line %zu of a roster.",
                                               card->suspended ? "Suspended" : "Ended the suspension of",
                                               card_format_title(card, title), row->line);
    edit_record(plan->call, card, message);
}

static void plan_row(struct plan *plan, const struct roster_row *row, civil_date today)
{
    const struct site *site = plan->call->site;
    struct roster_merge merge;
    struct verdict why;
    civil_date since;

    if (!roster_merge(site, row, &merge, &why)) {
        roster_add_fault(plan->roster, row->line, "%s", why.message);
        plan->remedy = plan->remedy.action != NULL ? plan->remedy : why.advice;
        return;
    }
    const struct card *card = merge.card != NULL ? merge.card : merge.known;
    struct subject subject = subject_of_card(card);

    if (merge.card != NULL) {
        screen(plan, row, &merge);
        record_status(plan, row, &merge);
        g_ptr_array_add(plan->cards, merge.card);
    }
    for (enum left_alone what = 0; what < LEFT_COUNT; what++) {
        if (merge.left_alone & 1U << what)
            note_left_alone(plan, row, what);
    }
    if (merge.open_zone != NULL && !plan->told_of_open_zone)
        call_warn(plan->call,
                  "Zone %s admits %s, so the days and hours on line %zu, and on others like it, "
                  "keep no one out there.",
                  merge.open_zone,
                  perimeter_zone(site->perimeter, merge.open_zone)->admits == ADMITS_GRANTED
                      ? "by the employer's grant too"
                      : "without a grant",
                  row->line);
    plan->told_of_open_zone |= merge.open_zone != NULL;
    plan->added += merge.known == NULL;
    plan->grants_removed += merge.grants_removed;
    plan->canceled += subject_is_canceled(site, &subject, &since);
    plan->expired += card->expires != 0 && card->expires < today;
    plan->suspensions += card->suspended && (merge.known == NULL || !merge.known->suspended);
    plan->resumptions += !card->suspended && merge.known != NULL && merge.known->suspended;
}

static int by_line(const void *a, const void *b)
{
    const struct roster_fault *first = a, *second = b;

    return (first->line > second->line) - (first->line < second->line);
}

static bool refuse_rows(struct call *call, struct roster *roster)
{
    json_t *errors = json_array();

    g_array_sort(roster->faults, by_line);
    for (guint i = 0; i < roster->faults->len; i++) {
        const struct roster_fault *fault = &g_array_index(roster->faults, struct roster_fault, i);

        json_array_append_new(errors,
                              json_pack("{s:I, s:s}", "line", (json_int_t)fault->line, "message",
                                        call_keep(call, g_utf8_make_valid(fault->message, -1))));
    }
    call_reply_all(call,
                   json_pack("{s:o, s:I}", "errors", errors, "error_count", (json_int_t)roster->fault_count));
    return refuse(&call->why, REASON_MALFORMED,
                  "The roster has %s, so nothing was imported. Correct the file and import it again.",
                  counted(call, roster->fault_count, "bad row"));
}

static void tell_of_left_alone(struct call *call, const struct plan *plan)
{
    for (enum left_alone what = 0; what < LEFT_COUNT; what++) {
        size_t count = plan->left[what].count;
        g_autoptr(GString) lines = g_string_new(count == 1 ? "line" : "lines");

        for (size_t i = 0; i < MIN(count, LINES_NAMED); i++)
            g_string_append_printf(lines, "%s %zu", i > 0 ? "," : "", plan->left[what].lines[i]);
        if (count > 0)
            call_warn(call, "Left alone for %s (%s%s): %s.", counted(call, count, "card"), lines->str,
                      count > LINES_NAMED ? " and more" : "", left_alone_phrase(what));
    }
    call_reply(call, "left_alone", json_incref(plan->left_alone));
}

static const char *reply_summary(struct call *call, const struct plan *plan, bool dry_run)
{
    const struct roster *roster = plan->roster;
    size_t rows = roster->rows->len, updated = plan->cards->len - plan->added,
           unchanged = rows - plan->cards->len;
    json_t *notes = json_array();

    for (guint i = 0; i < roster->notes->len; i++)
        json_array_append_new(notes, json_string(roster->notes->pdata[i]));
    if (plan->namesakes > NAMESAKES_NAMED)
        call_warn(call,
                  "%zu more cards resemble suspended workers. After the import, the log names them all.",
                  plan->namesakes - NAMESAKES_NAMED);
    tell_of_left_alone(call, plan);
    call_reply(call, "suspended", json_integer((json_int_t)plan->suspensions));
    call_reply(call, "resumed", json_integer((json_int_t)plan->resumptions));
    call_reply(call, "grants_removed", json_integer((json_int_t)plan->grants_removed));
    if (plan->canceled > 0)
        call_warn(call, "TSA has canceled %s of this roster. Gates will refuse them.",
                  counted(call, plan->canceled, "card"));
    if (plan->expired > 0)
        call_warn(call,
                  "This roster has %s. Gates will refuse them, unless the card itself signs a later date. If "
                  "that column is when a worker's access ends, map it to \"until\".",
                  counted(call, plan->expired, "expired card"));
    call_reply_all(call,
                   json_pack("{s:I, s:I, s:I, s:I, s:b, s:o, s:o}", "rows", (json_int_t)rows, "added",
                             (json_int_t)plan->added, "updated", (json_int_t)updated, "unchanged",
                             (json_int_t)unchanged, "dry_run", dry_run, "notes", notes, "preview",
                             roster_preview_json(roster)));
    return call_format(call, "%s: %zu added, %zu updated, %zu unchanged%s%s%s", counted(call, rows, "card"),
                       plan->added, updated, unchanged,
                       plan->suspensions > 0 ? call_format(call, "; %zu suspended", plan->suspensions) : "",
                       plan->resumptions > 0 ? call_format(call, "; %zu resumed", plan->resumptions) : "",
                       plan->grants_removed > 0
                           ? call_format(call, "; %s removed", counted(call, plan->grants_removed, "grant"))
                           : "");
}

static bool import(struct call *call, struct roster *roster, bool dry_run, struct import_progress *progress)
{
    g_autoptr(GPtrArray) cards = g_ptr_array_new_with_free_func((GDestroyNotify)card_unref);
    g_autoptr(suspended_workers_t) suspended = suspended_workers_of(call->site),
                                   stopped = suspended_workers_new();
    g_autoptr(GPtrArray) arrivals = g_ptr_array_new();
    json_auto_t *left_alone = json_array();
    struct plan plan = {call, roster, suspended, stopped, arrivals, cards, .left_alone = left_alone};
    civil_date today = wall_clock_at(call->now, call->site->rules->time_zone).date;

    progress_begin(progress, STAGE_CHECKING, roster->rows->len);
    for (guint i = 0; i < roster->rows->len; i++) {
        plan_row(&plan, &g_array_index(roster->rows, struct roster_row, i), today);
        progress_reach(progress, i);
    }
    if (roster->fault_count > 0)
        return refuse_rows(call, roster) || advise(&call->why, plan.remedy);

    screen_arrivals(&plan);
    const char *summary = reply_summary(call, &plan, dry_run);
    if (dry_run)
        return call_say(call, "Would import %s. Nothing was changed.", summary);
    progress_begin(progress, STAGE_STORING, 0);
    cards_save(&call->change, cards);
    g_ptr_array_set_size(cards, 0); /* before the next snapshot takes as much again */
    return call_commit_admin(call, NULL, "Imported %s.", summary);
}

static char **lines_of(struct call *call, const char *name)
{
    const char *text = call_text(call, name);

    return g_strsplit(text != NULL ? text : "", "\n", -1);
}

static bool roster_import(struct call *call)
{
    bool dry_run = call_flag(call, "dry_run");
    g_auto(GStrv) map = lines_of(call, "map"), ignore = lines_of(call, "ignore");
    struct import_progress progress = {0};
    struct roster_options options = {(const char *const *)map, (const char *const *)ignore,
                                     call_text(call, "sheet"),
                                     wall_clock_at(call->now, call->site->rules->time_zone).date, &progress};
    struct roster_layout layout;

    if (!call_input_ok(call))
        return false;
    imports_enter(call, call_text(call, "ticket"), &progress);
    struct roster *roster = roster_parse(http_body(call->request), &options, &layout, &call->why);
    bool ok = roster != NULL && (dry_run || call_begin(call)) && import(call, roster, dry_run, &progress);

    imports_leave(&progress);
    call_reply_all(call, roster_layout_json(&layout));
    roster_layout_clear(&layout);
    roster_free(roster);
    return ok;
}

static bool import_progress(struct call *call)
{
    json_t *progress = imports_describe(call, call->arguments[0]);

    return call_reply_all(
        call, progress != NULL ? progress : json_pack("{s:n, s:i, s:i}", "stage", "done", 0, "total", 0));
}

const struct route roster_routes[] = {
    {"POST", "/api/v1/cards/import", ROLE_REGISTRAR, LANE_IMPORT, roster_import,
     "dry_run map ignore sheet ticket", ROSTER_MAX_BYTES},
    {"GET", "/api/v1/imports/{ticket}", ROLE_REGISTRAR, LANE_MEMORY, import_progress, "", 0},
    {0},
};
