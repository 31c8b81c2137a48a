/* The change feed, which another access control system follows. */
#include "admin/routes/changes.h"

#include <inttypes.h>
#include <string.h>

#include "admin/render.h"

#define PAGE_DEFAULT 1000
#define PAGE_MAX 10000
#define WAIT_MAX 60
#define PAUSE_US 50000
#define SITE_BYTES 4 /* of its id, in a cursor */

static const char *site_text(struct call *call, char out[2 * SITE_BYTES + 1])
{
    return hex_encode(span_of(call->site->id, SITE_BYTES), out);
}

static json_t *cursor_json(struct call *call, struct feed_place place)
{
    char site[2 * SITE_BYTES + 1];

    return json_sprintf("%s-%" PRId64 "-%08" PRIX32, site_text(call, site), place.position, place.stamp);
}

static bool refuse_cursor(struct call *call, const char *cause)
{
    return call_refuse(call, 410, REASON_MISMATCH,
                       "This cursor %s. Export the cards again, and follow from a new cursor.", cause)
        || advise(&call->why, advice_to("card_export"));
}

bool cursor_parse(struct call *call, const char *text, struct feed_place *out)
{
    char site[2 * SITE_BYTES + 1];

    if (!g_regex_match_simple("^[0-9A-F]{8}-[0-9]{1,18}-[0-9A-F]{8}\\z", text, G_REGEX_CASELESS, 0))
        return call_reject(
            call, "That is no cursor. Send one exactly as the feed gave it, or export the cards again.");
    g_auto(GStrv) parts = g_strsplit(text, "-", 3);

    *out = (struct feed_place){g_ascii_strtoll(parts[1], NULL, 10),
                               (uint32_t)g_ascii_strtoull(parts[2], NULL, 16)};
    return g_ascii_strcasecmp(parts[0], site_text(call, site)) == 0
        || refuse_cursor(call, "is from another site");
}

json_t *changes_json(struct call *call, struct feed_place after, int64_t limit)
{
    g_auto(rows_t) rows = feed_select(call_db(call), after.position, limit + 1);
    json_t *changes = json_array();
    struct feed_row row = {.place = after};

    for (int64_t count = 0; count < limit && rows_next(&rows); count++) {
        feed_row_read(&rows, &row);
        json_array_append_new(changes,
                              json_pack("{s:o, s:o, s:s, s:s?, s:s?, s:s?, s:b, s:s}", "cursor",
                                        cursor_json(call, row.place), "time", time_json(row.time), "id",
                                        row.id, "fascn", row.fascn, "name", row.name, "badge", row.badge,
                                        "valid", strcmp(row.reason, reason_word(REASON_OK)) == 0, "reason",
                                        row.reason));
    }
    return json_pack("{s:o, s:o, s:b}", "changes", changes, "cursor", cursor_json(call, row.place), "more",
                     rows_next(&rows));
}

/* In one view of the database, so that a restore cannot come between the cursor's check and its page. */
static bool read_page(struct call *call, const struct feed_place *after, int64_t limit)
{
    struct feed_place start = {0};
    int64_t last = call_number(call, "last", 0, PAGE_MAX, -1);

    if (!feed_review(call->store, &call->why))
        return false;
    db_run(call_db(call), "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    if (after != NULL && !feed_continues(call->db, *after) && db_ok(call->db, NULL))
        return refuse_cursor(call, "is too old, or names a change that a restore or a failover has undone");
    if (last >= 0) {
        start = feed_end(call->db);
        start.position = MAX(start.position - last, 0);
    }
    call_reply_all(call, changes_json(call, after != NULL ? *after : start, last >= 0 ? last : limit));
    bool ok = db_ok(call->db, &call->why);

    store_give_back(call->store, g_steal_pointer(&call->db));
    return ok;
}

/* Until the site changes, or the wait is over. */
static bool await_change(struct call *call, int64_t end_ms)
{
    for (int64_t revision = call->site->revision; call->site->revision == revision; call_renew(call)) {
        if (monotonic_ms() >= end_ms || store_is_closing(call->store))
            return false;
        g_usleep(PAUSE_US);
    }
    return true;
}

static bool change_list(struct call *call)
{
    const char *cursor = call_text(call, "after");
    int64_t limit = call_number(call, "limit", 1, PAGE_MAX, PAGE_DEFAULT);
    int64_t wait = call_number(call, "wait", 0, INT32_MAX, 0);
    int64_t end_ms = monotonic_ms() + 1000 * MIN(wait, WAIT_MAX);
    struct feed_place after = {0};

    if (cursor != NULL && call_has(call, "last"))
        return call_reject(call, "Give either \"after\" or \"last\".");
    if (!call_input_ok(call) || (cursor != NULL && !cursor_parse(call, cursor, &after)))
        return false;
    do {
        if (!read_page(call, cursor != NULL ? &after : NULL, limit))
            return false;
    } while (json_array_size(json_object_get(call->reply, "changes")) == 0 && await_change(call, end_ms));
    return true;
}

const struct route change_routes[] = {
    {"GET", "/api/v1/changes", ROLE_VIEWER, LANE_FEED, change_list, "after last limit wait", 0},
    {0},
};
