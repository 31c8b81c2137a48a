#include "lists/roster_row.h"

#include <string.h>

#include "card/scan.h"
#include "lists/cells.h"

#define QUOTED_MAX 20 /* shorter than any spelling of a key */
#define ZONES_MAX_BYTES 4096
#define AS_TEXT "Export the roster again, with that column formatted as Text."

static const char *cell_of(const struct roster_reading *reading, const struct table_row *row,
                           enum roster_field field)
{
    return table_cell(row, reading->header.column[field]);
}

static bool is_blank(const char *cell)
{
    static const char *const blanks[] = {"", "-", "n/a", "na", "none", "null", "\\N"};

    for (size_t i = 0; i < G_N_ELEMENTS(blanks); i++) {
        if (g_ascii_strcasecmp(cell, blanks[i]) == 0)
            return true;
    }
    return false;
}

static bool check_digits_kept(const char *cell, const char *column, struct verdict *why)
{
    if (table_is_scientific(cell))
        return refuse(why, REASON_MALFORMED,
                      "A spreadsheet has turned %s into scientific notation, as in 7.0995E+13, and digits "
                      "are lost. " AS_TEXT,
                      column);
    return !cell_is_rounded(cell)
        || refuse(why, REASON_MALFORMED, "A spreadsheet has rounded %s, which now ends in zeros. " AS_TEXT,
                  column);
}

static bool read_fascn(const char *cell, struct fascn *out, struct verdict *why)
{
    char id[CARD_ID_TEXT_SIZE];
    struct identifier card;

    if (*cell == '\0')
        return refuse(why, REASON_MALFORMED, "fascn is empty.");
    if (!check_digits_kept(cell, "fascn", why))
        return false;
    if (!identifier_parse(cell, &card, why))
        return strlen(cell) == FASCN_HEX_SIZE - 1 && strspn(cell, HEX_DIGITS) == strlen(cell)
            ? false
            : refuse(why, REASON_MALFORMED,
                     "fascn is not a FASC-N, which has 50 hex digits or 32 decimal ones.");
    if (!card.has_fascn)
        return refuse(why, REASON_MALFORMED,
                      "fascn gives only the card id %s. Readers ask by the whole FASC-N, so give its 50 hex "
                      "digits or 32 decimal ones.",
                      card_id_format(card.id, id));
    if (card_id_is_placeholder(card.id))
        return refuse(why, REASON_UNSUPPORTED_CARD,
                      "%s is a placeholder that many cards share, so it cannot be imported.",
                      card_id_format(card.id, id));
    *out = card.fascn;
    return true;
}

static bool ends_the_file(const struct roster_reading *reading, const struct table_row *row,
                          enum roster_field field)
{
    return !row->ended && reading->header.column[field] == row->width - 1;
}

static bool read_expires(struct roster_reading *reading, const struct table_row *row, civil_date *out,
                         struct verdict *why)
{
    const char *cell = cell_of(reading, row, FIELD_EXPIRES);
    struct date_readings date;

    if (*cell == '\0')
        return refuse(why, REASON_MALFORMED, "expires is empty. Give the card's expiration date.");
    if (!date_read(span_of_string(cell), &date))
        return refuse(why, REASON_MALFORMED, "expires is not a date: \"%s\". Write it as YYYY-MM-DD.",
                      strlen(cell) <= QUOTED_MAX ? cell : "...");
    if (date.may_be_cut && reading->dates.count > 0 && reading->dates.may_be_cut == 0
        && ends_the_file(reading, row, FIELD_EXPIRES))
        return refuse(why, REASON_MALFORMED,
                      "The file seems cut short in the middle of expires. Write it as YYYY-MM-DD.");
    date_column_add(&reading->dates, &date);
    if (date.is_serial && reading->serial_line == 0)
        reading->serial_line = row->line;
    if (reading->ambiguous_line == 0 && date_in_order(&date, ORDER_UNKNOWN) == 0) {
        reading->ambiguous_line = row->line;
        reading->ambiguous = date;
    }
    *out = date_in_order(&date, reading->order);
    return *out != 0
        || refuse(
            why, REASON_MALFORMED,
            "expires has day and month in another order than other rows do. Write the dates as YYYY-MM-DD.");
}

static bool read_tpk(const char *cell, struct roster_row *out, struct verdict *why)
{
    out->has_tpk = !is_blank(cell);
    return !out->has_tpk
        || (check_digits_kept(cell, "tpk", why)
            && (scan_parse_tpk(span_of_string(cell), out->tpk)
                || refuse(why, REASON_MALFORMED,
                          "tpk is not a key of 16 bytes. Give 32 hex digits, with any leading zeros, or "
                          "leave it empty.")));
}

static bool read_cin(const char *cell, card_cin *out, struct verdict *why)
{
    if (is_blank(cell)) {
        *out = CIN_NONE;
        return true;
    }
    size_t digits = cell_cin(cell, out);
    if (digits > 0 && digits < CIN_DIGITS)
        return refuse(why, REASON_MALFORMED,
                      "cin has %zu of its 8 digits. If a spreadsheet dropped leading zeros, format the "
                      "column as 00000000.",
                      digits);
    return digits == CIN_DIGITS
        || (check_digits_kept(cell, "cin", why)
            && (cin_parse(cell, out, why)
                || refuse(why, REASON_MALFORMED, "cin is not the 8 digits from the back of the card.")));
}

/* Returns NULL for an empty cell, and for an error too, which `ok` tells apart. */
static char *clean_text(const char *cell, const char *column, size_t limit, bool *ok, struct verdict *why)
{
    if (strlen(cell) > limit)
        *ok = refuse(why, REASON_MALFORMED, "%s is longer than the limit of %zu bytes.", column, limit);
    if (!*ok || *cell == '\0')
        return NULL;
    g_autofree char *clean = text_clean(span_of_string(cell), limit);
    return *clean != '\0' ? g_steal_pointer(&clean) : NULL;
}

static char *join_zones(const char *cell)
{
    g_auto(GStrv) names = g_strsplit_set(cell, ",;|\n", -1);
    GString *joined = g_string_new(NULL);

    for (char **name = names; *name != NULL; name++) {
        if (*g_strstrip(*name) != '\0')
            g_string_append(g_string_append(joined, joined->len > 0 ? "," : ""), *name);
    }
    return g_string_free(joined, FALSE);
}

static bool read_texts(struct roster_reading *reading, const struct table_row *row, struct roster_row *out,
                       struct verdict *why)
{
    GStringChunk *strings = reading->roster->strings;
    const char *last = cell_of(reading, row, FIELD_LAST_NAME),
               *first = cell_of(reading, row, FIELD_FIRST_NAME);
    /* The header has a name or its parts, never both. */
    g_autofree char *whole = g_strconcat(cell_of(reading, row, FIELD_NAME), last,
                                         *last != '\0' && *first != '\0' ? ", " : "", first, NULL);
    g_autofree char *joined = join_zones(cell_of(reading, row, FIELD_ZONES));
    bool ok = true;
    g_autofree char *name = clean_text(whole, "name", PERSON_NAME_MAX, &ok, why);
    g_autofree char *employer =
        clean_text(cell_of(reading, row, FIELD_EMPLOYER), "employer", PERSON_NAME_MAX, &ok, why);
    g_autofree char *zones = clean_text(joined, "zones", ZONES_MAX_BYTES, &ok, why);

    out->name = name != NULL ? g_string_chunk_insert(strings, name) : NULL;
    out->employer = employer != NULL ? g_string_chunk_insert_const(strings, employer) : NULL;
    out->zones = zones != NULL ? g_string_chunk_insert_const(strings, zones) : NULL;
    return ok;
}

/* Where a comma in a name has split it, the next cell holds the rest. */
static bool may_be_split(const struct roster_reading *reading, const struct table_row *row,
                         enum roster_field field)
{
    return *cell_of(reading, row, field) != '\0'
        && *table_cell(row, reading->header.column[field] + 1) != '\0';
}

static bool check_shape(struct roster_reading *reading, const struct table_row *row, struct verdict *why)
{
    const struct roster_header *header = &reading->header;
    bool wider = row->width > header->width, narrower = row->width < header->count;

    if (row->count > header->count
        || (wider && reading->regular_rows > 0
            && (may_be_split(reading, row, FIELD_NAME) || may_be_split(reading, row, FIELD_EMPLOYER))))
        return refuse(
            why, REASON_MALFORMED,
            "The row has more cells than the header has names. Put a value that holds a comma in quotes.");
    if (narrower && !row->ended && reading->narrow_rows == 0 && reading->regular_rows > 0)
        return refuse(why, REASON_MALFORMED,
                      "The file seems cut short: its last row has %zu of %zu cells. If it is whole, end it "
                      "with a line break.",
                      row->width, header->count);
    reading->narrow_rows += narrower;
    reading->regular_rows += !wider;
    return true;
}

bool roster_row_read(struct roster_reading *reading, const struct table_row *cells, struct roster_row *out,
                     struct verdict *why)
{
    *out = (struct roster_row){.line = cells->line};
    return check_shape(reading, cells, why)
        && read_fascn(cell_of(reading, cells, FIELD_FASCN), &out->fascn, why)
        && read_expires(reading, cells, &out->expires, why)
        && read_tpk(cell_of(reading, cells, FIELD_TPK), out, why)
        && read_cin(cell_of(reading, cells, FIELD_CIN), &out->cin, why)
        && read_texts(reading, cells, out, why);
}
