#include "base/table.h"

#include <csv.h>
#include <string.h>

#include "base/text.h"

#define DIGITS "0123456789"
#define FORMULA_STARTS "=+-@"
#define SAMPLE_ROWS (2 * TABLE_MAX_TITLE_ROWS)
#define LONG_NUMBER 14 /* hex digits that no name consists of */

struct reader {
    struct csv_parser parser;
    struct table_row row;
    bool row_open, too_wide;
    size_t row_bytes, used;
    bool loose;
    size_t (*score)(const struct table_row *row);       /* or NULL */
    char text[TABLE_MAX_ROW_BYTES + TABLE_MAX_COLUMNS]; /* the row's cells, each with a NUL */
};

static bool starts_formula(uint8_t c)
{
    return c != '\0' && strchr(FORMULA_STARTS, c) != NULL;
}

static bool is_long_number(struct span text)
{
    size_t len = 0;

    while (len < text.len && g_ascii_isxdigit(text.data[len]))
        len++;
    return len >= LONG_NUMBER;
}

static bool unwrap(struct span *cell)
{
    if (cell->len < 2)
        return false;
    struct span rest = span_of(cell->data + 1, cell->len - 1);
    if (cell->data[0] == '=' && rest.len >= 2 && rest.data[0] == '"' && rest.data[rest.len - 1] == '"') {
        *cell = text_trim(span_of(rest.data + 1, rest.len - 2));
        return true;
    }
    /* A name may begin with an apostrophe, and keeps it. */
    if (cell->data[0] == '\''
        && (g_ascii_isdigit(rest.data[0]) || starts_formula(rest.data[0]) || is_long_number(rest))) {
        *cell = rest;
        return true;
    }
    return false;
}

static struct span without_quotes(struct span cell)
{
    while (cell.len > 1 && cell.data[0] == '"')
        span_skip(&cell, 1);
    while (cell.len > 1 && cell.data[cell.len - 1] == '"')
        cell.len--;
    return cell;
}

static void on_cell(void *data, size_t len, void *context)
{
    struct reader *reader = context;
    struct table_row *row = &reader->row;
    struct span cell = text_trim(span_of(data, len));
    bool as_text = unwrap(&cell);
    size_t column = row->width++;

    if (row->damaged)
        cell = without_quotes(cell);
    if (column >= TABLE_MAX_COLUMNS) {
        reader->too_wide |= cell.len > 0;
        return;
    }
    row->cells[column] = reader->text + reader->used;
    row->as_text[column] = as_text;
    if (cell.len > 0) {
        memcpy(reader->text + reader->used, cell.data, cell.len);
        row->count = row->width;
    }
    reader->used += cell.len;
    reader->text[reader->used++] = '\0';
}

static void on_row_end(int terminator G_GNUC_UNUSED, void *context)
{
    ((struct reader *)context)->row_open = false;
}

static bool unclosed_quote(const struct reader *reader, struct verdict *why)
{
    return refuse(
        why, REASON_MALFORMED,
        "Line %zu is cut short, or has a quotation mark (\") that does not close at the end of its cell.",
        reader->row.line);
}

static void begin_row(struct reader *reader, size_t line)
{
    reader->row.line = line;
    reader->row.count = reader->row.width = reader->row_bytes = reader->used = 0;
    reader->row_open = true;
    reader->too_wide = false;
}

/* Without quotes there is nothing to parse, and libcsv would take a third of a long list's time. */
static void split_unquoted(struct reader *reader, struct span line)
{
    for (const uint8_t *end; (end = memchr(line.data, reader->parser.delim_char, line.len)) != NULL;) {
        on_cell((void *)line.data, (size_t)(end - line.data), reader);
        span_skip(&line, (size_t)(end - line.data) + 1);
    }
    on_cell((void *)line.data, line.len, reader);
    reader->row_open = false;
}

static size_t parse(struct reader *reader, struct span text, unsigned char options)
{
    csv_set_opts(&reader->parser, options | CSV_REPALL_NL);
    return csv_parse(&reader->parser, text.data, text.len, on_cell, on_row_end, reader);
}

/* Strict in a quoted cell, where a stray quote would swallow what follows. Elsewhere, as in ="1", it is
 * text. */
static bool split(struct reader *reader, struct span line, bool continues)
{
    struct span quote;

    if (reader->row.damaged || (!continues && memchr(line.data, '"', line.len) == NULL)) {
        split_unquoted(reader, line);
        return true;
    }
    while (span_skip(&line, parse(reader, line, CSV_STRICT)) && span_take(&line, 1, &quote)) {
        if (reader->parser.quoted || parse(reader, quote, 0) != 1)
            return false;
    }
    return parse(reader, span_of("\n", 1), CSV_STRICT) == 1;
}

static bool feed(struct reader *reader, struct span line, size_t number, struct verdict *why)
{
    bool continues = reader->row_open;

    if (!continues)
        begin_row(reader, number);
    reader->row_bytes += line.len + 1;
    if (reader->row_bytes > TABLE_MAX_ROW_BYTES && !continues)
        return refuse(why, REASON_MALFORMED, "Line %zu is longer than the limit of %zu bytes.", number,
                      TABLE_MAX_ROW_BYTES);
    if (reader->row_bytes > TABLE_MAX_ROW_BYTES || !split(reader, line, continues))
        return unclosed_quote(reader, why);
    return !reader->too_wide
        || refuse(why, REASON_MALFORMED, "Line %zu has more than the limit of %d columns.", reader->row.line,
                  TABLE_MAX_COLUMNS);
}

/* Takes off the first line if it is Excel's "sep=;". */
static char take_declared_separator(struct span *utf8)
{
    struct span rest = *utf8, line;

    if (!text_take_line(&rest, &line))
        return '\0';
    span_skip(&line, span_starts_with(line, "\""));
    if (line.len < 5 || g_ascii_strncasecmp((const char *)line.data, "sep=", 4) != 0
        || (!g_ascii_ispunct(line.data[4]) && line.data[4] != '\t') || line.data[4] == '"')
        return '\0';
    for (size_t i = 5; i < line.len; i++) {
        if (g_ascii_isalnum(line.data[i]))
            return '\0';
    }
    *utf8 = rest;
    return (char)line.data[4];
}

static bool is_row_by_itself(const struct reader *reader, struct span line)
{
    struct verdict ignored;

    if (reader->score == NULL || line.len == 0)
        return false;
    g_autofree struct reader *other = g_new(struct reader, 1);
    other->parser.delim_char = reader->parser.delim_char;
    other->row_open = false;
    other->row.damaged = true;
    return feed(other, line, 0, &ignored) && other->row.count > 0 && reader->score(&other->row) > 0;
}

/* `number` is that of the line before. */
static bool take_row(struct reader *reader, struct span *utf8, size_t *number, struct verdict *why)
{
    struct span line;

    do {
        if (!text_take_line(utf8, &line) || (reader->row_open && is_row_by_itself(reader, line)))
            return unclosed_quote(reader, why);
        if (!feed(reader, line, ++*number, why))
            return false;
    } while (reader->row_open);
    reader->row.ended = utf8->data != line.data + line.len;
    return true;
}

static bool take_row_or_line(struct reader *reader, struct span *utf8, size_t *number, struct verdict *why)
{
    struct span start = *utf8;
    size_t before = *number;

    reader->row.damaged = false;
    bool ok = take_row(reader, utf8, number, why);
    if (!reader->loose || (ok && memchr(start.data, TEXT_LOST_BYTE, start.len - utf8->len) == NULL))
        return ok;
    csv_fini(&reader->parser, NULL, NULL, NULL);
    reader->row_open = false;
    reader->row.damaged = true;
    *utf8 = start;
    *number = before;
    return take_row(reader, utf8, number, why);
}

static bool read_rows(struct reader *reader, struct span utf8, table_visit *visit, void *context,
                      struct verdict *why)
{
    size_t number = take_declared_separator(&utf8) != '\0';

    while (utf8.len > 0) {
        if (!take_row_or_line(reader, &utf8, &number, why)
            || (reader->row.count > 0 && !visit(&reader->row, context, why)))
            return false;
    }
    return true;
}

/* Frees `reader`. */
static bool read_with(struct reader *reader, struct span utf8, char separator, table_visit *visit,
                      void *context, struct verdict *why)
{
    csv_init(&reader->parser, 0);
    csv_set_delim(&reader->parser, (unsigned char)separator);
    /* Cells may be keys: one buffer that never moves can be wiped. */
    csv_set_blk_size(&reader->parser, TABLE_MAX_ROW_BYTES + 1);
    bool ok = read_rows(reader, utf8, visit, context, why);
    if (reader->parser.entry_buf != NULL)
        explicit_bzero(reader->parser.entry_buf, reader->parser.entry_size);
    csv_free(&reader->parser);
    explicit_bzero(reader->text, sizeof reader->text);
    g_free(reader);
    return ok;
}

bool table_read(struct span utf8, char separator, table_visit *visit, void *context, struct verdict *why)
{
    return read_with(g_new0(struct reader, 1), utf8, separator, visit, context, why);
}

bool table_read_loosely(struct span utf8, char separator, size_t (*score)(const struct table_row *row),
                        table_visit *visit, void *context, struct verdict *why)
{
    struct reader *reader = g_new0(struct reader, 1);

    reader->loose = true;
    reader->score = score;
    return read_with(reader, utf8, separator, visit, context, why);
}

struct sample {
    size_t (*score)(const struct table_row *row);
    size_t rows, sum;
};

static bool add_score(const struct table_row *row, void *context, struct verdict *why G_GNUC_UNUSED)
{
    struct sample *sample = context;

    sample->sum += row->damaged ? 0 : sample->score(row);
    return ++sample->rows < SAMPLE_ROWS;
}

char table_separator(struct span utf8, size_t (*score)(const struct table_row *row))
{
    char best = take_declared_separator(&utf8);
    size_t highest = 0;

    if (best != '\0')
        return best;
    for (const char *candidate = ",;\t|"; *candidate != '\0'; candidate++) {
        struct sample sample = {.score = score};
        struct verdict ignored;

        table_read_loosely(span_of(utf8.data, MIN(utf8.len, MIB)), *candidate, NULL, add_score, &sample,
                           &ignored);
        if (best == '\0' || sample.sum > highest) {
            best = *candidate;
            highest = sample.sum;
        }
    }
    return best;
}

bool table_is_plausible(struct span utf8, struct verdict *why)
{
    struct span text = text_trim(utf8);

    if (text.len == 0)
        return refuse(why, REASON_MALFORMED, "The file is empty. Download or export it again.");
    if (span_starts_with(text, "<") || span_starts_with(text, "HTTP/"))
        return refuse(
            why, REASON_MALFORMED,
            "The file is a web page (HTML or XML), not a CSV file. Download or export it again, as CSV.");
    return true;
}

bool table_is_scientific(const char *cell)
{
    if (!g_ascii_isdigit(cell[0]))
        return false;
    bool fraction = cell[1] == '.' || cell[1] == ',';
    const char *exponent = fraction ? cell + 2 + strspn(cell + 2, DIGITS) : cell + 1;
    return g_ascii_toupper(exponent[0]) == 'E'
        && (exponent[1] == '+' || (fraction && g_ascii_isdigit(exponent[1])));
}

static void write_cell(GString *out, const char *cell)
{
    struct span visible = text_trim(span_of_string(cell));
    bool formula = cell[0] == '\t' || cell[0] == '\r' || (visible.len > 0 && starts_formula(visible.data[0]));
    g_autofree char *guarded = formula ? g_strconcat("'", cell, NULL) : NULL;
    const char *text = formula ? guarded : cell;
    size_t len = strlen(text), start = out->len;

    if (strpbrk(text, ",;\t\"\r\n") == NULL) {
        g_string_append(out, text);
        return;
    }
    g_string_set_size(out, start + csv_write(NULL, 0, text, len));
    csv_write(out->str + start, out->len - start, text, len);
}

void table_write_row(GString *out, const char *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            g_string_append_c(out, ',');
        if (cells[i] != NULL)
            write_cell(out, cells[i]);
    }
    g_string_append(out, "\r\n");
}
