/* `card import`: all rows or none, and harmless to repeat. */
#include "store/tables/roster.h"

#include <openssl/crypto.h>

#include "admin/call.h"
#include "admin/render.h"

#define PREVIEW_ROWS 20

struct plan {
    struct call *call;
    struct roster *roster;
    GArray *entries; /* struct roster_entry, for the rows that change something */
    size_t added, canceled, expired;
};

/* The zones of a row that its worker has no grant for yet. */
static bool plan_zones(struct plan *plan, struct roster_entry *entry)
{
    g_auto(GStrv) names = g_strsplit(entry->row->zones, ",", -1);
    g_autoptr(GString) missing = g_string_new(NULL);

    for (char **name = names; *name != NULL; name++) {
        const struct zone *zone = perimeter_zone(plan->call->site->perimeter, *name);

        if (zone == NULL) {
            roster_add_fault(plan->roster, entry->row->line,
                             "There is no zone \"%s\". Add it to the site first.", *name);
            return false;
        }
        if (entry->card == NULL || card_grant(entry->card, zone->name) == NULL)
            g_string_append_printf(missing, "%s%s", missing->len > 0 ? "," : "", zone->name);
    }
    entry->new_zones =
        missing->len > 0 ? g_string_chunk_insert_const(plan->roster->strings, missing->str) : NULL;
    return true;
}

/* An empty cell keeps what is there, and what the card itself has shown outranks the roster. */
static bool plan_update(struct roster_entry *entry)
{
    const struct roster_row *row = entry->row;
    const struct card *card = entry->card;
    bool key_is_proven = card->has_tpk && (card_has_fingerprints(card) || card_has_picture(card));

    entry->name = row->name != NULL ? row->name : card->name;
    entry->employer = row->employer != NULL ? row->employer : card->employer;
    entry->expires = card->proof != NULL ? card->expires : row->expires;
    entry->cin =
        row->cin == CIN_NONE || (card->proof != NULL && card->cin != CIN_NONE) ? card->cin : row->cin;
    entry->new_tpk = row->has_tpk && !key_is_proven
        && (!card->has_tpk || CRYPTO_memcmp(card->tpk, row->tpk, TPK_BYTES) != 0);
    return !card->retired
        && (g_strcmp0(entry->name, card->name) != 0 || g_strcmp0(entry->employer, card->employer) != 0
            || entry->expires != card->expires || entry->cin != card->cin || entry->new_tpk
            || entry->new_zones != NULL);
}

static bool row_fits(struct plan *plan, const struct roster_row *row, const struct card *card)
{
    const struct site *site = plan->call->site;
    const struct card *cin_owner = row->cin != CIN_NONE ? card_index_get(site->cards_by_cin, row->cin) : NULL;
    char id[CARD_ID_TEXT_SIZE];
    struct verdict why;

    if (!site_accepts(site, fascn_id(&row->fascn), &why))
        roster_add_fault(plan->roster, row->line, "%s", why.message);
    else if (card != NULL && !fascn_equal(&card->fascn, &row->fascn))
        roster_add_fault(plan->roster, row->line,
                         "Card %s is here already with another FASC-N. Remove it first.",
                         card_id_format(card->id, id));
    else if (cin_owner != NULL && cin_owner != card)
        roster_add_fault(plan->roster, row->line, "Card %s has this CIN already.",
                         card_id_format(cin_owner->id, id));
    else
        return true;
    return false;
}

static void plan_row(struct plan *plan, const struct roster_row *row, civil_date today)
{
    struct subject subject = {true, identifier_of_fascn(&row->fascn), row->cin, NULL};
    const struct card *card = card_index_get(plan->call->site->cards, subject.identifier.id);
    struct roster_entry entry = {row,          card,     row->name,    row->employer,
                                 row->expires, row->cin, row->has_tpk, NULL};
    civil_date since;

    if (!row_fits(plan, row, card) || (row->zones != NULL && !plan_zones(plan, &entry)))
        return;
    if (card == NULL || plan_update(&entry))
        g_array_append_val(plan->entries, entry);
    plan->added += card == NULL;
    plan->canceled += subject_is_canceled(plan->call->site, &subject, &since);
    plan->expired += entry.expires < today;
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

static json_t *preview_json(const struct roster *roster)
{
    json_t *preview = json_array();

    for (guint i = 0; i < MIN(roster->rows->len, PREVIEW_ROWS); i++) {
        const struct roster_row *row = &g_array_index(roster->rows, struct roster_row, i);

        json_array_append_new(
            preview,
            json_pack("{s:I, s:o, s:s?, s:s?, s:o, s:b, s:s?}", "line", (json_int_t)row->line, "id",
                      id_json(fascn_id(&row->fascn)), "name", row->name, "employer", row->employer, "expires",
                      date_json(row->expires), "has_key", row->has_tpk, "zones", row->zones));
    }
    return preview;
}

static const char *reply_summary(struct call *call, const struct plan *plan, bool dry_run)
{
    const struct roster *roster = plan->roster;
    size_t rows = roster->rows->len, updated = plan->entries->len - plan->added,
           unchanged = rows - plan->entries->len;
    json_t *notes = json_array();

    for (guint i = 0; i < roster->notes->len; i++)
        json_array_append_new(notes, json_string(roster->notes->pdata[i]));
    if (plan->canceled > 0)
        call_warn(call, "TSA has canceled %s of this roster. Gates will refuse them.",
                  counted(call, plan->canceled, "card"));
    if (plan->expired > 0)
        call_warn(call, "This roster has %s. Gates will refuse them.",
                  counted(call, plan->expired, "expired card"));
    call_reply_all(call,
                   json_pack("{s:I, s:I, s:I, s:I, s:b, s:o, s:o}", "rows", (json_int_t)rows, "added",
                             (json_int_t)plan->added, "updated", (json_int_t)updated, "unchanged",
                             (json_int_t)unchanged, "dry_run", dry_run, "notes", notes, "preview",
                             preview_json(roster)));
    return call_format(call, "%s: %zu added, %zu updated, %zu unchanged", counted(call, rows, "card"),
                       plan->added, updated, unchanged);
}

static bool import(struct call *call, struct roster *roster, bool dry_run)
{
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(struct roster_entry));
    struct plan plan = {call, roster, entries, 0, 0, 0};
    civil_date today = wall_clock_at(call->now, call->site->rules->time_zone).date;

    for (guint i = 0; i < roster->rows->len; i++)
        plan_row(&plan, &g_array_index(roster->rows, struct roster_row, i), today);
    if (roster->fault_count > 0)
        return refuse_rows(call, roster);

    const char *summary = reply_summary(call, &plan, dry_run);
    if (dry_run)
        return call_say(call, "Would import %s. Nothing was changed.", summary);
    if (entries->len > 0)
        roster_save(&call->change, entries);
    return call_commit_admin(call, NULL, "Imported %s.", summary);
}

static bool roster_import(struct call *call)
{
    bool dry_run = call_flag(call, "dry_run");
    struct roster *roster = call_input_ok(call) ? roster_parse(http_body(call->request), &call->why) : NULL;
    bool ok = roster != NULL && (dry_run || call_begin(call)) && import(call, roster, dry_run);

    roster_free(roster);
    return ok;
}

const struct route roster_routes[] = {
    {"POST", "/api/v1/cards/import", ROLE_REGISTRAR, LANE_IMPORT, roster_import, "dry_run", ROSTER_MAX_BYTES},
    {0},
};
