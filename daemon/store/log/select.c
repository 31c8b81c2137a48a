/* Finding events. The blocks that are indexed (index_event_months in schema/) are looked up, and the few
 * events after them are read. Either way each event is held to the whole filter. */
#include "store/log/log.h"

#define SUBJECTS_MAX 5000 /* a search that names more cards will soon find a page of their events anyway */

/* clang-format off */
#define IN_RANGE(column) column " > $1 AND " column " <= $2"
#define IN_PERIOD(earliest, latest) "($3 IS NULL OR " latest " >= $3) AND ($4 IS NULL OR " earliest " < $4)"
#define OF_KIND \
    "($5 IS NULL OR lower(reader) = lower($5)) AND ($6 IS NULL OR kind = ANY (string_to_array($6, ','))) " \
    "AND (NOT $7 OR reason <> 'ok')"
#define OF_SUBJECT(words) \
    "($8 IS NULL OR id = $8) AND ($9 IS NULL OR cin = $9) " \
    "AND ($10 IS NULL OR " words " LIKE ALL (string_to_array(event_fold($10), ',')))"
#define LIMIT "$11"
#define INDEXED_THROUGH "$12"
#define SUBJECTS "string_to_array($13, ',')::integer[]"

#define MATCHING \
    "SELECT " LOGGED_EVENT_COLUMNS " FROM events WHERE " IN_RANGE("position") " AND " IN_PERIOD("time", "time") \
    " AND " OF_KIND " AND " OF_SUBJECT("event_words(id, cin, name)")

/* Below, a word in braces is filled in, and OFFSET 0 keeps the planner to the steps as they are written. */
#define IN_TAIL MATCHING " AND position > " INDEXED_THROUGH " ORDER BY position {order}"

#define IN_BLOCKS \
    "SELECT found.* FROM " \
    "(SELECT first, last, month, {whole} AS whole FROM event_blocks " \
    " WHERE last > $1 AND first <= least($2, " INDEXED_THROUGH ") AND " IN_PERIOD("earliest", "latest") \
    " ORDER BY first {order} OFFSET 0) AS b, " \
    "LATERAL ((" MATCHING " AND whole AND month = b.month AND position BETWEEN first AND last " \
    "          ORDER BY position {order} LIMIT " LIMIT ") " \
    "         UNION ALL " \
    "         (SELECT one.* FROM " \
    "          (SELECT first + unnest(offsets) AS place FROM {entries} AND NOT whole " \
    "           ORDER BY 1 {order} OFFSET 0) AS places, " \
    "          LATERAL (" MATCHING " AND month = b.month AND position = place OFFSET 0) AS one " \
    "          WHERE " IN_RANGE("place") " ORDER BY place {order} LIMIT " LIMIT ")) AS found " \
    "ORDER BY first {order}, position {order}"

#define ONE_THEN(one, other) \
    "WITH nearer AS MATERIALIZED (" one " LIMIT " LIMIT ") " \
    "TABLE nearer UNION ALL (" other " LIMIT " LIMIT " - (SELECT count(*) FROM nearer)) ORDER BY position {order}"

#define BY_KIND "event_by_kind WHERE block = first AND " OF_KIND
#define BY_SUBJECT "event_by_subject WHERE block = first AND subject = ANY (" SUBJECTS ")"
/* clang-format on */

struct selection {
    const struct log_filter *filter;
    const char *patterns;
    int64_t indexed_through;
    const char *subjects; /* joined by commas, or NULL */
};

static struct rows run(struct db *db, const char *sql, const struct selection *selection)
{
    const struct log_filter *filter = selection->filter;

    return db_query(db, sql, db_int(filter->after),
                    db_int(filter->before != 0 ? filter->before - 1 : INT64_MAX), db_time(filter->since),
                    db_time(filter->until), db_text(filter->reader), db_text(filter->kinds),
                    db_bool(filter->refused), db_text(filter->id), db_text(filter->cin),
                    db_text(selection->patterns), db_if(filter->limit > 0, db_int(filter->limit)),
                    db_int(selection->indexed_through), db_text(selection->subjects));
}

/* One pattern of LIKE for each word, joined by commas. */
static char *patterns_of(const char *search)
{
    GString *patterns = g_string_new(search);

    g_string_replace(patterns, "\\", "\\\\", 0);
    g_string_replace(patterns, "%", "\\%", 0);
    g_string_replace(patterns, "_", "\\_", 0);
    g_strdelimit(patterns->str, " ", ',');
    g_string_replace(patterns, ",", "%,%", 0);
    return g_string_free(g_string_append_c(g_string_prepend_c(patterns, '%'), '%'), FALSE);
}

/* NULL if they are too many. */
static char *find_subjects(struct db *db, const struct selection *selection)
{
    /* clang-format off */
    g_auto(rows_t) row = run(db,
        "SELECT count(*), coalesce(string_agg(subject::text, ','), '') FROM "
        "(SELECT subject FROM event_subjects WHERE " OF_SUBJECT("words") " LIMIT " G_STRINGIFY(SUBJECTS_MAX) ") AS few",
        selection);
    /* clang-format on */

    return rows_next(&row) && row_int(&row) < SUBJECTS_MAX ? g_strdup(row_text(&row)) : NULL;
}

struct rows log_select(struct db *db, const struct log_filter *filter)
{
    bool by_subject = filter->id != NULL || filter->cin != NULL || filter->search != NULL;
    bool by_kind = filter->reader != NULL || filter->kinds != NULL || filter->refused;
    g_autofree char *patterns = filter->search != NULL ? patterns_of(filter->search) : NULL;
    struct selection selection = {filter, patterns, 0, NULL};

    if (by_subject || by_kind || filter->since != 0 || filter->until != 0)
        selection.indexed_through = db_number(db, "SELECT max(last) FROM event_blocks");
    bool uses_index = selection.indexed_through > filter->after;
    g_autofree char *subjects = uses_index && by_subject ? find_subjects(db, &selection) : NULL;
    g_autoptr(GString) sql = g_string_new(!uses_index                ? IN_TAIL " LIMIT " LIMIT
                                              : filter->newest_first ? ONE_THEN(IN_TAIL, IN_BLOCKS)
                                                                     : ONE_THEN(IN_BLOCKS, IN_TAIL));

    selection.subjects = subjects;
    g_string_replace(sql, "{order}", filter->newest_first ? "DESC" : "ASC", 0);
    g_string_replace(sql, "{entries}", subjects != NULL ? BY_SUBJECT : BY_KIND, 0);
    g_string_replace(sql, "{whole}",
                     subjects != NULL ? "false"
                         : by_kind    ? "EXISTS (SELECT FROM " BY_KIND " AND offsets IS NULL)"
                                      : "true",
                     0);
    return run(db, sql->str, &selection);
}
