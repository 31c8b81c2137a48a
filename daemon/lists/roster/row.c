#include "lists/roster/row.h"

#include <string.h>

#include "card/scan.h"
#include "lists/cells.h"
#include "lists/roster/cell_kinds.h"

#define QUOTED_MAX 20 /* shorter than any spelling of a key */
#define ZONES_MAX_BYTES 4096
#define AS_TEXT "Export the roster again, with that column formatted as Text."

static const char *cell_of(const struct roster_reading *reading, const struct table_row *row,
                           enum roster_field field)
{
    return table_cell(row, reading->header.column[field]);
}

static const char *unless_blank(const char *cell)
{
    return cell_is_blank(cell) ? "" : cell;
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

static bool read_number(const char *cell, enum roster_field field, struct identifier *out,
                        struct verdict *why)
{
    const char *column = field_word(field);
    char whole[CARD_ID_DIGITS + sizeof "11"];
    size_t digits = strspn(cell, DECIMAL_DIGITS);

    /* 70995012000004.0 is how some programs write a whole number. */
    if (digits < sizeof whole && (strcmp(cell + digits, ".0") == 0 || strcmp(cell + digits, ".00") == 0)) {
        g_strlcpy(whole, cell, digits + 1);
        cell = whole;
    }
    if (*cell == '\0')
        return refuse(why, REASON_MALFORMED, "%s is empty.", column);
    if (!check_digits_kept(cell, column, why))
        return false;
    if (identifier_parse(cell, out, why))
        return true;
    if (strlen(cell) == FASCN_HEX_SIZE - 1 && strspn(cell, HEX_DIGITS) == strlen(cell))
        return false;
    return refuse(
        why, REASON_MALFORMED,
        "%s is not a FASC-N, which has 50 hex digits or 32 decimal ones, nor a card id of 14 or 16.", column);
}

/* A spreadsheet drops the leading zeros, which the columns make up for. */
static bool read_parts(const struct roster_reading *reading, const struct table_row *row,
                       struct identifier *out, struct verdict *why)
{
    unsigned parts[3];

    for (int field = ROSTER_AGENCY; field <= ROSTER_CREDENTIAL; field++) {
        size_t most = field == ROSTER_CREDENTIAL ? 6 : 4;
        card_cin number;
        size_t digits = cell_cin(cell_of(reading, row, field), &number);

        if (digits == 0 || digits > most)
            return refuse(why, REASON_MALFORMED, "%s is not a number of up to %zu digits.", field_word(field),
                          most);
        parts[field - ROSTER_AGENCY] = number;
    }
    *out = (struct identifier){.id = card_id_of(parts[0], parts[1], parts[2])};
    return true;
}

/* Beside a better column, "ID" may be any system's key, and a GUID or 14 digits prove nothing. */
static bool id_is_a_card(const struct roster_header *header, const char *cell, const struct identifier *card)
{
    return header->mapped[ROSTER_ID]
        || (header->column[ROSTER_FASCN] == COLUMN_NONE && header->column[ROSTER_CREDENTIAL] == COLUMN_NONE)
        || card->has_fascn || card_id_is_twic(card->id)
        || (strlen(cell) == strlen("7099-5012-000004") && cell[strlen("7099")] == '-');
}

static bool read_likeliest_number(struct roster_reading *reading, const struct table_row *row,
                                  struct identifier *out, struct verdict *why)
{
    const size_t *column = reading->header.column;
    const char *fascn = cell_of(reading, row, ROSTER_FASCN), *id = cell_of(reading, row, ROSTER_ID);
    bool by_parts = column[ROSTER_CREDENTIAL] != COLUMN_NONE && cell_is_blank(fascn);
    struct identifier second;
    struct verdict ignored;
    bool has_id =
        *id != '\0' && identifier_parse(id, &second, &ignored) && id_is_a_card(&reading->header, id, &second);

    reading->id_was_read |= has_id;
    if (!by_parts && (column[ROSTER_FASCN] == COLUMN_NONE || (has_id && cell_is_blank(fascn))))
        return read_number(id, ROSTER_ID, out, why);
    if (by_parts ? !read_parts(reading, row, out, why) : !read_number(fascn, ROSTER_FASCN, out, why))
        return false;
    return !has_id || identifiers_agree(out, &second)
        || refuse(why, REASON_MALFORMED, "id names another card than %s does.",
                  by_parts ? "credential" : "fascn");
}

bool roster_row_read_card(struct roster_reading *reading, const struct table_row *cells,
                          struct identifier *out, struct verdict *why)
{
    char id[CARD_ID_TEXT_SIZE];

    return read_likeliest_number(reading, cells, out, why)
        && (!card_id_is_placeholder(out->id)
            || refuse(why, REASON_UNSUPPORTED_CARD,
                      "%s is a placeholder that many cards share, so it cannot be imported.",
                      card_id_format(out->id, id)));
}

static bool ends_the_file(const struct roster_reading *reading, const struct table_row *row,
                          enum roster_field field)
{
    return !row->ended && reading->header.column[field] == row->width - 1;
}

static bool read_date(struct roster_reading *reading, const struct table_row *row, enum roster_field field,
                      civil_date *out, struct verdict *why)
{
    const char *cell = cell_of(reading, row, field), *column = field_word(field);
    struct date_example date = {.line = row->line, .field = field};

    if (cell_is_blank(cell))
        return true;
    if (field == ROSTER_FROM && reading->header.from_may_be_place && !reading->from_has_date) {
        reading->from_has_date = cell_is_like_date(cell) || cell_is_error(cell);
        reading->from_has_value = true;
    }
    if (!date_read(span_of_string(cell), &date.readings))
        return refuse(why, REASON_MALFORMED, "%s is not a date: \"%s\". Write it as YYYY-MM-DD.", column,
                      strlen(cell) <= QUOTED_MAX ? cell : "...");
    if (date.readings.may_be_cut && reading->dates.count > 0 && reading->dates.may_be_cut == 0
        && ends_the_file(reading, row, field))
        return refuse(why, REASON_MALFORMED,
                      "The file seems cut short in the middle of %s. Write it as YYYY-MM-DD.", column);
    date_column_add(&reading->dates, &date.readings);
    if (date.readings.is_serial && reading->serial.line == 0)
        reading->serial = date;
    if (reading->ambiguous.line == 0 && date_in_order(&date.readings, ORDER_UNKNOWN) == 0)
        reading->ambiguous = date;
    *out = date_in_order(&date.readings, reading->order);
    return *out != 0
        || refuse(why, REASON_MALFORMED,
                  "%s has day and month in another order than other rows do. Write the dates as YYYY-MM-DD.",
                  column);
}

static bool read_dates(struct roster_reading *reading, const struct table_row *row, struct roster_row *out,
                       struct verdict *why)
{
    return read_date(reading, row, ROSTER_EXPIRES, &out->expires, why)
        && (out->expires != 0 || !out->card.has_fascn
            || refuse(why, REASON_MALFORMED, "expires is empty. Give the card's expiration date."))
        && read_date(reading, row, ROSTER_FROM, &out->from, why)
        && read_date(reading, row, ROSTER_UNTIL, &out->until, why);
}

static bool check_period(const struct roster_reading *reading, const struct roster_row *row,
                         struct verdict *why)
{
    if (row->zones == NULL && (row->until != 0 || row->from > reading->options->today))
        return refuse(
            why, REASON_MALFORMED,
            "%s would limit nothing, since it holds for the row's zones and the row has none. Give the "
            "zones, or ignore that column.",
            field_word(row->until != 0 ? ROSTER_UNTIL : ROSTER_FROM));
    return row->until == 0 || row->from <= row->until
        || refuse(why, REASON_MALFORMED, "until is before from.");
}

static bool read_status(const struct roster_reading *reading, const struct table_row *row,
                        enum roster_status *out, struct verdict *why)
{
    const char *cell = cell_of(reading, row, ROSTER_STATUS);

    if (status_read(cell, reading->header.status_question, out))
        return true;
    if (status_read(cell, ASKS_IF_ACTIVE, out))
        return refuse(why, REASON_MALFORMED,
                      "status is \"%.30s\", which could mean either under that title. Write active or "
                      "inactive, or title the column Active or Suspended.",
                      cell);
    return refuse(
        why, REASON_MALFORMED,
        "status is \"%s\", which is neither a yes such as active nor a no such as lost or terminated.",
        strlen(cell) <= QUOTED_MAX ? cell : "...");
}

static bool read_tpk(const char *cell, struct roster_row *out, struct verdict *why)
{
    out->has_tpk = !cell_is_blank(cell);
    return !out->has_tpk
        || (check_digits_kept(cell, "tpk", why)
            && (scan_parse_tpk(span_of_string(cell), out->tpk)
                || refuse(why, REASON_MALFORMED,
                          "tpk is not a key of 16 bytes. Give 32 hex digits, with any leading zeros, or "
                          "leave it empty.")));
}

static bool read_cin(const char *cell, card_cin *out, struct verdict *why)
{
    if (cell_is_blank(cell)) {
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

/* Takes a cell as empty, so that it overwrites nothing, and counts it for a note. */
static const char *pass_over(struct roster_reading *reading, const struct table_row *row,
                             enum roster_field field)
{
    if (reading->passed_over[field].count++ == 0)
        reading->passed_over[field].first_line = row->line;
    return "";
}

static bool check_no_error(const struct roster_reading *reading, const struct table_row *row,
                           enum roster_field field, struct verdict *why)
{
    const char *cell = cell_of(reading, row, field);

    return !cell_is_error(cell)
        || refuse(
            why, REASON_MALFORMED,
            "%s is %.20s, which a spreadsheet shows in place of a value. Correct it, or ignore that column.",
            field_word(field), cell);
}

static bool read_texts(struct roster_reading *reading, const struct table_row *row, struct roster_row *out,
                       struct verdict *why)
{
    GStringChunk *strings = reading->roster->strings;
    const char *last = cell_of(reading, row, ROSTER_LAST_NAME),
               *first = cell_of(reading, row, ROSTER_FIRST_NAME);
    const char *firm = cell_of(reading, row, ROSTER_EMPLOYER),
               *number = unless_blank(cell_of(reading, row, ROSTER_BADGE));
    /* The header has a name or its parts, never both. */
    g_autofree char *whole = g_strconcat(cell_of(reading, row, ROSTER_NAME), last,
                                         *last != '\0' && *first != '\0' ? ", " : "", first, NULL);
    bool name_failed = cell_is_error(whole) || cell_is_error(last) || cell_is_error(first);

    if (!reading->header.mapped[ROSTER_BADGE]
        && (strlen(number) > BADGE_MAX || table_is_scientific(number) || cell_is_error(number)))
        number = pass_over(reading, row, ROSTER_BADGE);
    g_autofree char *joined = join_zones(cell_of(reading, row, ROSTER_ZONES));
    bool ok = true;
    g_autofree char *name = clean_text(name_failed ? pass_over(reading, row, ROSTER_NAME) : whole, "name",
                                       PERSON_NAME_MAX, &ok, why);
    g_autofree char *employer =
        clean_text(cell_is_error(firm) ? pass_over(reading, row, ROSTER_EMPLOYER) : firm, "employer",
                   PERSON_NAME_MAX, &ok, why);
    g_autofree char *zones = clean_text(joined, "zones", ZONES_MAX_BYTES, &ok, why);
    g_autofree char *badge = clean_text(number, "badge", BADGE_MAX, &ok, why);
    g_autofree char *schedule = clean_text(unless_blank(cell_of(reading, row, ROSTER_SCHEDULE)), "schedule",
                                           ZONES_MAX_BYTES, &ok, why);

    out->name = name != NULL ? g_string_chunk_insert(strings, name) : NULL;
    out->employer = employer != NULL ? g_string_chunk_insert_const(strings, employer) : NULL;
    out->zones = zones != NULL ? g_string_chunk_insert_const(strings, zones) : NULL;
    out->badge = badge != NULL ? g_string_chunk_insert(strings, badge) : NULL;
    out->schedule = schedule != NULL ? g_string_chunk_insert_const(strings, schedule) : NULL;
    return ok && (badge == NULL || !table_is_scientific(badge) || check_digits_kept(badge, "badge", why));
}

/* Where a comma in a name has split it, the next cell holds the rest. */
static bool may_be_split(const struct roster_reading *reading, const struct table_row *row,
                         enum roster_field field)
{
    return *cell_of(reading, row, field) != '\0'
        && *table_cell(row, reading->header.column[field] + 1) != '\0';
}

bool roster_row_check_shape(struct roster_reading *reading, const struct table_row *row, struct verdict *why)
{
    const struct roster_header *header = &reading->header;
    bool wider = row->width > header->width, narrower = row->width < header->count;

    if (row->count > header->count
        || (wider && reading->regular_rows > 0
            && (may_be_split(reading, row, ROSTER_NAME) || may_be_split(reading, row, ROSTER_EMPLOYER))))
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
    return read_dates(reading, cells, out, why) && read_tpk(cell_of(reading, cells, ROSTER_TPK), out, why)
        && read_cin(cell_of(reading, cells, ROSTER_CIN), &out->cin, why)
        && read_status(reading, cells, &out->status, why) && read_texts(reading, cells, out, why)
        && (!reading->header.mapped[ROSTER_BADGE] || check_no_error(reading, cells, ROSTER_BADGE, why))
        && (out->zones == NULL || check_no_error(reading, cells, ROSTER_SCHEDULE, why))
        && check_period(reading, out, why);
}
