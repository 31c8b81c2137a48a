#include "lists/roster/header_search.h"

#include <string.h>

#include "lists/cells.h"
#include "lists/roster/fields.h"

#define HEADER_FIELDS 2 /* a title may hold one column's name by chance */
#define NEEDS_HEADER                                                                                         \
    "A roster starts with a row that names its columns, such as fascn or id, expires and name."

static bool names_a_card(const struct table_row *row)
{
    struct identifier card;
    struct verdict ignored;

    for (size_t i = 0; i < row->count; i++) {
        /* In a title, 14 digits may be a date and time. */
        if ((identifier_parse(row->cells[i], &card, &ignored) && (card.has_fascn || card_id_is_twic(card.id)))
            || (strcmp(row->cells[i], G_STRINGIFY(TWIC_AGENCY)) == 0
                && g_ascii_isdigit(*table_cell(row, i + 1)) && g_ascii_isdigit(*table_cell(row, i + 2))))
            return true;
    }
    return false;
}

/* How many fields the row names, or nearly does. */
static size_t count_fields(const struct table_row *row, bool *has_card_column)
{
    bool named[ROSTER_FIELDS + 1] = {0};
    size_t count = 0;

    for (size_t i = 0; i < row->count; i++)
        named[title_match(row->cells[i]).field] = true;
    for (int field = 0; field < ROSTER_FIELDS; field++)
        count += named[field];
    *has_card_column = named[ROSTER_FASCN] || named[ROSTER_ID] || named[ROSTER_CREDENTIAL];
    return count;
}

static size_t column_of(const struct table_row *row, enum roster_field field)
{
    size_t column = 0;

    while (column < row->count && title_match(row->cells[column]).field != field)
        column++;
    return column;
}

static bool has_column(const struct table_row *row, enum roster_field field)
{
    return column_of(row, field) < row->count;
}

/* A title of labels and their values, as in Company:,Acme,ID:,17. */
static bool is_labeled(const struct table_row *row)
{
    for (size_t i = 0; i + 1 < row->count; i++) {
        const char *label = row->cells[i], *value = row->cells[i + 1];

        if (g_str_has_suffix(label, ":") && *value != '\0' && !g_str_has_suffix(value, ":")
            && title_match(label).field == ROSTER_ID && title_match(value).likeness == UNLIKE)
            return !has_column(row, ROSTER_FASCN);
    }
    return false;
}

static bool is_plain_header(const struct table_row *row)
{
    bool has_card_column;

    return count_fields(row, &has_card_column) >= HEADER_FIELDS && has_card_column && !is_labeled(row);
}

size_t roster_row_score(const struct table_row *row)
{
    const size_t outweighs = (size_t)4 * TABLE_MAX_TITLE_ROWS; /* all the rows that are looked at */
    bool ignored;

    if (is_plain_header(row))
        return outweighs * outweighs * count_fields(row, &ignored);
    return row->count < 2 ? 0 : names_a_card(row) ? outweighs : 1;
}

size_t roster_row_rank(const struct table_row *row)
{
    return names_a_card(row) ? 2 : is_plain_header(row);
}

struct search {
    size_t rows, last_line;
    bool at_card;
    size_t line, merit; /* of the best row so far */
    size_t id_column;   /* of that row, if it is a plain header */
};

/* Its cells that are words, and twice those that are known titles. */
static size_t merit_of(const struct table_row *row)
{
    size_t words = 0;
    bool ignored;

    for (size_t i = 0; i < row->count; i++) {
        if (cell_has_long_number(row->cells[i]))
            return 0;
        words += *row->cells[i] != '\0' && !g_ascii_isdigit(*row->cells[i]);
    }
    return is_labeled(row) ? 1 : words + count_fields(row, &ignored);
}

/* A title may have "ID" too. It is the header once a number stands below that, or the same title again. */
static bool settles_header(const struct search *search, const struct table_row *row)
{
    const char *cell = table_cell(row, search->id_column);

    return strpbrk(cell, DECIMAL_DIGITS) != NULL || title_match(cell).field == ROSTER_ID
        || title_match(cell).field == ROSTER_CREDENTIAL;
}

static bool consider(const struct table_row *row, void *context, struct verdict *why)
{
    struct search *search = context;
    size_t merit = is_plain_header(row) ? SIZE_MAX : merit_of(row);

    approve(why);
    if (search->merit == SIZE_MAX && !has_column(row, ROSTER_FASCN) && settles_header(search, row))
        return false;
    search->last_line = row->line;
    search->at_card = merit != SIZE_MAX && names_a_card(row);
    if (!search->at_card && merit > 0 && merit >= search->merit) {
        search->line = row->line;
        search->merit = merit;
        search->id_column = column_of(row, has_column(row, ROSTER_ID) ? ROSTER_ID : ROSTER_CREDENTIAL);
    }
    return !search->at_card && !(merit == SIZE_MAX && has_column(row, ROSTER_FASCN))
        && ++search->rows <= TABLE_MAX_TITLE_ROWS;
}

bool roster_find_header(const struct table_file *table, size_t *line, struct verdict *why)
{
    struct search search = {0};

    if (!table_file_read(table, consider, &search, why) && !verdict_ok(why))
        return false;
    *line = search.line;
    if (search.at_card)
        return search.line != 0
            || refuse(why, REASON_MALFORMED,
                      "Line %zu names a card, but no header comes before it. " NEEDS_HEADER,
                      search.last_line);
    return search.merit >= HEADER_FIELDS
        || refuse(why, REASON_MALFORMED, "There is no header up to line %zu. " NEEDS_HEADER,
                  search.last_line);
}
