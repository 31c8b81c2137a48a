#include "lists/damage.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "lists/cells.h"

#define DAMAGED_ROW_MAX_BYTES 200
#define LOST_BYTES_MAX 8 /* more may have been part of another row */
#define HEX_DIGIT_BITS 4

void damage_add(struct damage *damage, size_t line, const struct verdict *fault)
{
    if (damage->rows == 0)
        damage->first = *fault;
    if (damage->rows < DAMAGED_LINES_NAMED)
        damage->lines[damage->rows] = line;
    damage->last_line = MAX(damage->last_line, line);
    damage->rows++;
}

bool damage_is_bearable(const struct damage *damage, size_t rows, struct verdict *why)
{
    if (damage->rows <= rows / ROWS_PER_DAMAGED_ROW)
        return true;
    *why = damage->first;
    if (damage->rows > 1 && damage->rows < rows)
        refuse(why, why->reason, "More than 1 row in %d is damaged. %s", ROWS_PER_DAMAGED_ROW, why->message);
    return false;
}

static int compare_lines(const void *left, const void *right)
{
    size_t a = *(const size_t *)left, b = *(const size_t *)right;

    return (a > b) - (a < b);
}

char *damage_describe(struct damage *damage)
{
    size_t named = MIN(damage->rows, DAMAGED_LINES_NAMED);

    if (damage->rows == 0)
        return NULL;
    GString *text =
        g_string_new(damage->rows == 1 ? "The CCL has a damaged row: " : "The CCL has damaged rows: ");
    qsort(damage->lines, named, sizeof *damage->lines, compare_lines);
    for (size_t i = 0; i < named; i++)
        g_string_append_printf(text, "%sline %zu", i > 0 ? ", " : "", damage->lines[i]);
    if (damage->rows > named)
        g_string_append_printf(text, " and %zu more", damage->rows - named);
    if (damage->unreadable == 0)
        g_string_append(text, ". The card id could be read in each, and that card is canceled.");
    else
        g_string_append_printf(
            text,
            ". No card id could be read in %zu of them, so a canceled card may be missing. "
            "Where one could be read, that card is canceled.",
            damage->unreadable);
    return g_string_free(text, FALSE);
}

static size_t row_bytes(const struct table_row *row)
{
    size_t bytes = 0;

    for (size_t i = 0; i < row->count; i++)
        bytes += strlen(row->cells[i]);
    return bytes;
}

bool row_may_hide_others(const struct table_row *row)
{
    for (size_t i = 0; i < row->count; i++) {
        if (strpbrk(row->cells[i], "\r\n") != NULL)
            return true;
    }
    return row_bytes(row) > DAMAGED_ROW_MAX_BYTES;
}

bool row_may_be_cut(const struct table_row *row)
{
    return !row->ended || row_bytes(row) < FASCN_HEX_SIZE - 1 + strlen("20Aug2012");
}

/* The card id at the start of a FASC-N that is cut short or fails its checks. */
static bool salvage_id(const char *cell, card_id *out)
{
    size_t digits = MIN(strspn(cell, HEX_DIGITS), FASCN_HEX_SIZE - 1);
    uint8_t bytes[FASCN_BYTES] = {0};

    for (size_t i = 0; i < digits; i++)
        bytes[i / 2] |= (uint8_t)(g_ascii_xdigit_value(cell[i]) << (i % 2 == 0 ? HEX_DIGIT_BITS : 0));
    return fascn_salvage_id(bytes, digits * HEX_DIGIT_BITS, out);
}

static bool salvage_whole(const char *text, struct canceled_row *entry)
{
    struct identifier card;
    struct verdict ignored;

    if (!identifier_parse(text, &card, &ignored))
        return false;
    entry->key = card.id;
    entry->tail = card.has_fascn ? fascn_tail(&card.fascn) : 0;
    return true;
}

static void salvage_cards(const char *cell, bool is_key, civil_date since, GArray *rows)
{
    struct canceled_row entry = {.since = since};
    size_t len = strlen(cell), whole = FASCN_HEX_SIZE - 1;

    if ((is_key && salvage_whole(cell, &entry)) || salvage_id(cell, &entry.key))
        g_array_append_val(rows, entry);
    /* Where a line break is lost, the next row's FASC-N ends a cell. */
    if (len > whole && strspn(cell + len - whole, HEX_DIGITS) == whole
        && salvage_whole(cell + len - whole, &entry))
        g_array_append_val(rows, entry);
}

bool row_salvage(const struct table_row *row, size_t key_column, civil_date since, GArray *rows)
{
    size_t before = rows->len, lost = 0;

    for (size_t i = 0; i < row->count; i++) {
        salvage_cards(row->cells[i], i == key_column, since, rows);
        for (const char *at = row->cells[i]; *at != '\0'; at++)
            lost += *at == TEXT_LOST_BYTE;
    }
    return rows->len > before && lost < LOST_BYTES_MAX;
}
