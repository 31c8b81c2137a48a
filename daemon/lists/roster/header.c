#include "lists/roster/header.h"

#include <string.h>

#include "base/date_column.h"
#include "base/ssi.h"
#include "base/text.h"
#include "lists/roster/cell_kinds.h"

#define TITLE_SHOWN 60
#define MAP_OR_IGNORE "Say which column it is, or to ignore it."

struct choosing {
    struct roster_header *header;
    struct roster_layout *layout;
    struct title_match *matches; /* by column. MAPPED to ROSTER_NO_FIELD: ignored */
    struct verdict *why;
    bool failed;
};

static const char *title_of(const struct roster_layout *layout, size_t column)
{
    return layout->columns[column].title;
}

static bool has(const struct choosing *choosing, enum roster_field field)
{
    return choosing->header->column[field] != COLUMN_NONE;
}

/* Every doubt is marked, and the first is told. */
static void G_GNUC_PRINTF(3, 4) doubt(struct choosing *choosing, size_t column, const char *format, ...)
{
    va_list arguments;

    if (column != COLUMN_NONE)
        choosing->layout->columns[column].in_doubt = true;
    if (choosing->failed)
        return;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    refuse(choosing->why, REASON_MALFORMED, "Line %zu: %s", choosing->header->line, message);
    advise(choosing->why, advice_to("map_columns"));
    choosing->failed = true;
}

static char *list_titles(const struct roster_layout *layout)
{
    GString *list = g_string_new(NULL);

    for (size_t i = 0; i < layout->count && list->len < MESSAGE_MAX; i++)
        g_string_append_printf(list, "%s\"%s\"", i > 0 ? ", " : "", title_of(layout, i));
    return g_string_free(list, FALSE);
}

/* 2 for the title as it is written or for its place, 1 for the same letters. */
static int closeness(const struct table_row *row, size_t column, const char *wanted)
{
    g_autofree char *place = g_strdup_printf("#%zu", column + 1), *letters = title_letters(wanted),
                    *own = title_letters(row->cells[column]);

    if (strcmp(wanted, place) == 0 || strcmp(wanted, row->cells[column]) == 0)
        return 2;
    return *letters != '\0' && strcmp(letters, own) == 0;
}

static void obey(struct choosing *choosing, const struct table_row *row, struct span header,
                 enum roster_field field)
{
    g_autofree char *wanted = text_clean(header, TABLE_MAX_ROW_BYTES);
    int closest = 1;
    size_t found = 0;

    for (size_t i = 0; i < row->count; i++)
        closest = closeness(row, i, wanted) == 2 ? 2 : closest;
    for (size_t i = 0; i < row->count; i++) {
        if (closeness(row, i, wanted) != closest)
            continue;
        if (choosing->matches[i].likeness == MAPPED && choosing->matches[i].field != field)
            doubt(choosing, i, "the column \"%s\" was given two meanings.", title_of(choosing->layout, i));
        choosing->matches[i] = (struct title_match){MAPPED, field};
        found++;
    }
    if (found == 0) {
        g_autofree char *titles = list_titles(choosing->layout);

        doubt(choosing, COLUMN_NONE, "the header has no column \"%.60s\". It has %s.", wanted, titles);
    }
}

static bool obey_mapping(struct choosing *choosing, const struct table_row *row, const char *mapping)
{
    const char *equals = strrchr(mapping, '=');
    struct title_match target = title_match(equals != NULL ? equals + 1 : "");
    g_autoptr(GString) words = g_string_new(NULL);

    if (target.likeness > MISSPELLED) {
        obey(choosing, row, span_of(mapping, (size_t)(equals - mapping)), target.field);
        return true;
    }
    for (int field = 0; field < ROSTER_FIELDS; field++)
        g_string_append_printf(words, "%s%s", field > 0 ? ", " : "", field_word(field));
    g_autofree char *clean = text_clean(span_of_string(mapping), TITLE_SHOWN);
    return refuse(choosing->why, REASON_MALFORMED, "\"%s\" is not HEADER=COLUMN, where COLUMN is one of: %s.",
                  clean, words->str);
}

static bool obey_options(struct choosing *choosing, const struct table_row *row,
                         const struct roster_options *options)
{
    if ((options->map != NULL && g_strv_length((char **)options->map) > row->count)
        || (options->ignore != NULL && g_strv_length((char **)options->ignore) > TABLE_MAX_COLUMNS))
        doubt(choosing, COLUMN_NONE, "more columns were named than the header has.");
    for (size_t i = 0; !choosing->failed && options->map != NULL && options->map[i] != NULL; i++) {
        if (!obey_mapping(choosing, row, options->map[i]))
            return false;
    }
    for (size_t i = 0; !choosing->failed && options->ignore != NULL && options->ignore[i] != NULL; i++)
        obey(choosing, row, span_of_string(options->ignore[i]), ROSTER_NO_FIELD);
    return true;
}

static size_t column_titled(const struct table_row *row, const char *title)
{
    for (size_t i = 0; i < row->count; i++) {
        if (g_ascii_strcasecmp(row->cells[i], title) == 0)
            return i;
    }
    return COLUMN_NONE;
}

static bool is_mapped(const struct choosing *choosing, enum roster_field field)
{
    for (size_t i = 0; i < choosing->layout->count; i++) {
        if (choosing->matches[i].field == field && choosing->matches[i].likeness == MAPPED)
            return true;
    }
    return false;
}

/* An export of this site's own also tells each card's standing and its other grants, which follow from more
 * than a roster can say. */
static void ignore_what_an_export_adds(struct choosing *choosing, const struct table_row *row)
{
    size_t columns[] = {column_titled(row, "valid"), column_titled(row, "reason"),
                        column_titled(row, "other_grants"), column_titled(row, SSI_MARKING)};

    if (columns[0] == COLUMN_NONE || columns[1] == COLUMN_NONE || column_titled(row, "status") == COLUMN_NONE)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        if (columns[i] != COLUMN_NONE && choosing->matches[columns[i]].likeness != MAPPED)
            choosing->matches[columns[i]] = (struct title_match){MAPPED, ROSTER_NO_FIELD};
    }
    size_t id = column_titled(row, "id");
    if (id != COLUMN_NONE && choosing->matches[id].field == ROSTER_ID && !is_mapped(choosing, ROSTER_ID))
        choosing->matches[id].likeness = MAPPED;
}

static void take_likeliest_columns(struct choosing *choosing)
{
    size_t *taken = choosing->header->column;

    for (size_t i = 0; i < choosing->layout->count; i++) {
        struct title_match match = choosing->matches[i];

        if (match.field != ROSTER_NO_FIELD
            && (!has(choosing, match.field)
                || match.likeness > choosing->matches[taken[match.field]].likeness))
            taken[match.field] = i;
    }
}

static void drop_field(struct choosing *choosing, enum roster_field field)
{
    choosing->header->column[field] = COLUMN_NONE;
}

/* "Agency" alone is a staffing agency, and "ID" beside a FASC-N may be the payroll's: a row falls back on it
 * only where it has nothing better. */
static void drop_needless_fields(struct choosing *choosing)
{
    bool has_parts =
        has(choosing, ROSTER_AGENCY) && has(choosing, ROSTER_SYSTEM) && has(choosing, ROSTER_CREDENTIAL);

    for (int field = ROSTER_AGENCY; field <= ROSTER_CREDENTIAL; field++) {
        if (!has_parts && is_mapped(choosing, field))
            doubt(choosing, choosing->header->column[field],
                  "agency, system and credential need a column each.");
        else if (!has_parts)
            drop_field(choosing, field);
    }
    for (size_t i = 0; has(choosing, ROSTER_FASCN) && i < choosing->layout->count; i++) {
        struct title_match *match = &choosing->matches[i];

        if (match->field == ROSTER_ID && match->likeness != MAPPED
            && i != choosing->header->column[ROSTER_ID])
            *match = (struct title_match){UNLIKE, ROSTER_NO_FIELD};
    }
    if (!is_mapped(choosing, ROSTER_NAME)
        && (is_mapped(choosing, ROSTER_LAST_NAME) || is_mapped(choosing, ROSTER_FIRST_NAME)))
        drop_field(choosing, ROSTER_NAME);
    if (has(choosing, ROSTER_NAME)) {
        drop_field(choosing, ROSTER_LAST_NAME);
        drop_field(choosing, ROSTER_FIRST_NAME);
    }
}

/* A badge lets no one in, so a doubt about it is no reason to stop. */
static void drop_rival_badges(struct choosing *choosing)
{
    size_t count = 0;

    for (size_t i = 0; i < choosing->layout->count; i++)
        count += choosing->matches[i].field == ROSTER_BADGE;
    choosing->header->has_rival_badges = count > 1 && !is_mapped(choosing, ROSTER_BADGE);
    if (choosing->header->has_rival_badges)
        drop_field(choosing, ROSTER_BADGE);
}

static void judge_column(struct choosing *choosing, size_t column)
{
    struct title_match match = choosing->matches[column];
    const struct roster_layout *layout = choosing->layout;
    const char *title = title_of(layout, column);
    size_t taken = match.field != ROSTER_NO_FIELD ? choosing->header->column[match.field] : COLUMN_NONE;
    enum likeness best = taken != COLUMN_NONE ? choosing->matches[taken].likeness : UNLIKE;
    struct watch watch = {column, ROSTER_NO_FIELD, title_hint(title), ASKS_UNCLEAR};

    if (taken == column && match.likeness == MISSPELLED) {
        doubt(choosing, column, "the column \"%s\" looks like a misspelling of \"%s\". " MAP_OR_IGNORE, title,
              field_word(match.field));
    } else if (taken == column) {
        layout->columns[column].field = match.field;
    } else if (match.likeness > MISSPELLED && match.likeness == best) {
        layout->columns[taken].in_doubt = true;
        doubt(choosing, column,
              "columns %zu and %zu, \"%s\" and \"%s\", both stand for %s. Say which to ignore.", taken + 1,
              column + 1, title_of(layout, taken), title, field_word(match.field));
    } else if (match.likeness <= MISSPELLED && watch.hint == HINT_ACCESS) {
        doubt(choosing, column,
              "the column \"%s\" seems to bear on who gets in, and is not understood. " MAP_OR_IGNORE, title);
    } else if (match.likeness != MAPPED) {
        /* A name has many forms, and none of them lets anyone in. */
        if (match.likeness > MISSPELLED && best > match.likeness && best != MAPPED
            && match.field != ROSTER_NAME)
            watch.twin_of = match.field;
        if (match.likeness <= MISSPELLED)
            watch.question = status_question_of(title);
        g_array_append_val(choosing->header->watches, watch);
    }
}

static void judge_columns(struct choosing *choosing)
{
    bool has_id = has(choosing, ROSTER_ID) || has(choosing, ROSTER_CREDENTIAL);

    if (!has_id && !has(choosing, ROSTER_FASCN)) {
        g_autofree char *titles = list_titles(choosing->layout);

        doubt(choosing, COLUMN_NONE,
              "the header has no column \"fascn\" or \"id\". Say which of these names the card: %s.", titles);
    }
    for (size_t i = 0; i < choosing->layout->count; i++)
        judge_column(choosing, i);
    if (!has_id && !has(choosing, ROSTER_EXPIRES))
        doubt(choosing, COLUMN_NONE,
              "the header has no column \"expires\", which a roster of whole FASC-Ns needs.");
}

bool roster_header_read(const struct table_row *row, const struct roster_options *options,
                        struct roster_header *out, struct roster_layout *layout, struct verdict *why)
{
    g_autofree struct title_match *matches = g_new(struct title_match, row->count);
    struct choosing choosing = {out, layout, matches, why, false};

    *out = (struct roster_header){.line = row->line,
                                  .count = row->count,
                                  .width = row->width,
                                  .watches = g_array_new(FALSE, FALSE, sizeof(struct watch))};
    for (int field = 0; field < ROSTER_FIELDS; field++)
        out->column[field] = COLUMN_NONE;
    layout->count = row->count;
    layout->columns = g_new(struct roster_column, row->count);
    for (size_t i = 0; i < row->count; i++) {
        layout->columns[i] = (struct roster_column){
            .title = text_clean(span_of_string(row->cells[i]), TITLE_SHOWN), .field = ROSTER_NO_FIELD};
        matches[i] = title_match(row->cells[i]);
    }
    if (!obey_options(&choosing, row, options))
        return false;
    ignore_what_an_export_adds(&choosing, row);
    take_likeliest_columns(&choosing);
    drop_needless_fields(&choosing);
    drop_rival_badges(&choosing);
    judge_columns(&choosing);
    for (int field = 0; field < ROSTER_FIELDS; field++)
        out->mapped[field] = is_mapped(&choosing, field);
    out->from_may_be_place = !out->mapped[ROSTER_FROM]
        && g_ascii_strcasecmp(table_cell(row, out->column[ROSTER_FROM]), "from") == 0;
    out->status_question = status_question_of(table_cell(row, out->column[ROSTER_STATUS]));
    return !choosing.failed;
}

void roster_header_drop(struct roster_header *header, enum roster_field field, struct roster_layout *layout)
{
    layout->columns[header->column[field]].field = ROSTER_NO_FIELD;
    header->column[field] = COLUMN_NONE;
}

/* False also where the twin's cell could not be a value of that field. */
static bool says_otherwise(enum roster_field field, const char *cell, const char *twin)
{
    struct identifier cards[2];
    struct date_readings dates[2];
    struct verdict ignored;

    if (g_ascii_strcasecmp(cell, twin) == 0)
        return false;
    switch (field) {
    case ROSTER_FASCN:
    case ROSTER_ID:
        return identifier_parse(twin, &cards[1], &ignored)
            && !(identifier_parse(cell, &cards[0], &ignored) && identifiers_agree(&cards[0], &cards[1]));
    case ROSTER_EXPIRES:
    case ROSTER_FROM:
    case ROSTER_UNTIL:
        return date_read(span_of_string(twin), &dates[1])
            && !(date_read(span_of_string(cell), &dates[0]) && dates[0].in[0] == dates[1].in[0]
                 && (dates[0].in[0] != 0 || dates[0].in[1] == dates[1].in[1]));
    default:
        return true;
    }
}

static bool is_after(const char *cell, civil_date today)
{
    struct date_readings date;

    return date_read(span_of_string(cell), &date)
        && (date.in[ORDER_MONTH_FIRST] != 0 ? date.in[ORDER_MONTH_FIRST] : date.in[ORDER_DAY_FIRST]) > today;
}

static bool may_bar(const struct watch *watch, const char *cell, civil_date today)
{
    return status_may_bar(cell, watch->question) || (watch->hint == HINT_START && is_after(cell, today))
        || (watch->hint == HINT_END && cell_is_like_date(cell));
}

static bool check_cell(const struct roster_header *header, const struct watch *watch,
                       const struct table_row *row, civil_date today, struct roster_layout *layout,
                       struct verdict *why)
{
    const char *cell = table_cell(row, watch->column), *title = title_of(layout, watch->column);
    size_t taken = watch->twin_of != ROSTER_NO_FIELD ? header->column[watch->twin_of] : COLUMN_NONE;

    if (*cell == '\0' || (taken == COLUMN_NONE && cell_is_blank(cell)))
        return true;
    if (taken != COLUMN_NONE && says_otherwise(watch->twin_of, table_cell(row, taken), cell)) {
        layout->columns[taken].in_doubt = true;
        return refuse(
            why, REASON_MALFORMED,
            "The columns \"%s\" and \"%s\" could both be %s, and they differ on line %zu. Say which to "
            "ignore.",
            title_of(layout, taken), title, field_word(watch->twin_of), row->line);
    }
    return taken != COLUMN_NONE || !may_bar(watch, cell, today)
        || refuse(why, REASON_MALFORMED,
                  "The column \"%s\" seems to bear on who gets in: line %zu has \"%.30s\". " MAP_OR_IGNORE,
                  title, row->line, cell);
}

bool roster_header_watch(const struct roster_header *header, const struct table_row *row, civil_date today,
                         struct roster_layout *layout, struct verdict *why)
{
    for (guint i = 0; i < header->watches->len; i++) {
        const struct watch *watch = &g_array_index(header->watches, struct watch, i);

        if (!check_cell(header, watch, row, today, layout, why)) {
            layout->columns[watch->column].in_doubt = true;
            return advise(why, advice_to("map_columns"));
        }
    }
    return true;
}

void roster_header_clear(struct roster_header *header)
{
    g_clear_pointer(&header->watches, g_array_unref);
}
