#include "lists/report_rows.h"

#include <inttypes.h>
#include <pthread.h>
#include <string.h>

#include "lists/cells.h"

#define LINE_MAX_BYTES 200 /* of a footer */
#define THINGS                                                                                               \
    "(?:twic )?(?:(?:record|row|card|card "                                                                  \
    "?holder|worker|employee|badge|credential|item|twic)(?:s|\\(s\\))?|"                                     \
    "entries|people)"
#define COUNT "(?<count>\\d{1,3}(?:[,.]\\d{3}){1,2}|\\d{1,7})(?!\\d|[-/.:]\\d)"
/* Any words may say what is counted, if a colon follows them. */
#define TOTAL                                                                                                \
    "(?:(?:(?:grand |report |sub-?)?totals?(?: number of| count)?(?: " THINGS ")?|(?:" THINGS " )?count|"    \
    "(?:number of |no\\. of |# of )?" THINGS ") ?[:=]?|(?:[a-z]+ )?(?:sub-?)?totals?\\b[^:]{0,60}:) ?" COUNT \
    "(?: " THINGS ")?|" COUNT " (?:total )?" THINGS                                                          \
    "(?: (?:found|selected|listed|affected|exported|returned|total))?"
#define STAMP                                                                                                \
    "(?:printed|generated|exported|run|report (?:date|generated|run))(?: on| by| at| date|:| \\d).*?"
#define PAGE "page:? (?<page>\\d{1,6})(?: ?(?:of|/) ?(?<pages>\\d{1,6}))?"
#define MARKING "(?:company )?confidential|for (?:official|internal) use only|end of (?:report|list|file)"
#define DATE                                                                                                 \
    "(?:[a-z]+day,? )?(?:\\d{1,4}[-/.](?:\\d\\d?|[a-z]{3})[-/.]\\d{1,4}|[a-z]{3,9} \\d\\d?, \\d{4})"         \
    "(?: \\d\\d?:\\d\\d(?::\\d\\d)?(?: ?[ap]m)?)?"
#define GAP "(?:[-=*_().,| ]++|$)"

static GRegex *footer;

static void compile_footer(void)
{
    footer = g_regex_new("^(?:[-=*_( ]*(?:(?<date>" DATE ")" GAP ")?"
                         "(?:(?:" TOTAL "|" PAGE "|" STAMP "|" MARKING ")" GAP "(?:" DATE GAP ")?){1,3}"
                         "|[-=*_( ]*[-=_+ ]{3,}[-=*_). ]*)$",
                         G_REGEX_CASELESS | G_REGEX_DUPNAMES, 0, NULL);
}

static char *joined(const struct table_row *row)
{
    GString *text = g_string_new(NULL);

    for (size_t i = 0; i < row->count; i++) {
        if (*row->cells[i] != '\0')
            g_string_append(g_string_append(text, text->len > 0 ? " " : ""), row->cells[i]);
    }
    return g_string_free(text, FALSE);
}

/* A title may carry the page's number, or the time. Numbers as long as a CIN stay. */
static char *without_short_numbers(const char *text)
{
    GString *shape = g_string_new(NULL);

    while (*text != '\0') {
        size_t digits = strspn(text, DECIMAL_DIGITS), len = MAX(digits, 1);

        if (digits > 0 && digits <= strlen("2030"))
            g_string_append_c(shape, '0');
        else
            g_string_append_len(shape, text, (gssize)len);
        text += len;
    }
    return g_string_free(shape, FALSE);
}

void report_add_heading(struct report *report, const struct table_row *row)
{
    g_autofree char *text = joined(row);

    if (report->headings == NULL)
        report->headings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    if (text[strspn(text, DECIMAL_DIGITS " ")] != '\0')
        g_hash_table_add(report->headings, without_short_numbers(text));
}

static bool fetch_number(const GMatchInfo *match, const char *name, uint64_t *out)
{
    g_autofree char *text = g_match_info_fetch_named(match, name);

    if (text == NULL || *text == '\0')
        return false;
    *out = 0;
    for (const char *at = text; *at != '\0'; at++) {
        if (g_ascii_isdigit(*at))
            *out = *out * 10 + (uint64_t)(*at - '0');
    }
    return true;
}

static enum report_row take_footer(struct report *report, const GMatchInfo *match, size_t line, size_t rows,
                                   struct verdict *why)
{
    size_t in_group = rows - report->rows_at_total;
    uint64_t total;

    if (fetch_number(match, "pages", &report->pages) && fetch_number(match, "page", &report->page))
        report->page_line = line;
    if (!fetch_number(match, "count", &total))
        return REPORT_SKIP;
    report->rows_at_total = rows;
    /* Above the first row, it may be the whole report's or a group's. */
    if (rows == 0 || total == rows || total == in_group)
        return REPORT_SKIP;
    refuse(why, REASON_MALFORMED,
           "The total is %" PRIu64
           ", but the rows above it come to %zu. If none is missing, delete the total.",
           total, rows);
    return REPORT_WRONG_TOTAL;
}

/* A row that has lost its card may start with a date too, and go on with a worker named Page. */
static bool may_be_a_row(const GMatchInfo *match, const struct table_row *row)
{
    uint64_t ignored;

    return fetch_number(match, "date", &ignored) && !fetch_number(match, "count", &ignored)
        && !fetch_number(match, "pages", &ignored)
        && g_ascii_strncasecmp(row->cells[row->count - 1], "page ", strlen("page ")) != 0;
}

enum report_row report_classify(struct report *report, const struct table_row *row, size_t rows,
                                struct verdict *why)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    g_autoptr(GMatchInfo) match = NULL;

    for (size_t i = 0; i < row->count; i++) {
        if (cell_has_long_number(row->cells[i]))
            return REPORT_OTHER;
    }
    g_autofree char *text = joined(row);
    pthread_once(&once, compile_footer);
    if (strlen(text) <= LINE_MAX_BYTES && g_regex_match(footer, text, 0, &match) && !may_be_a_row(match, row))
        return take_footer(report, match, row->line, rows, why);

    g_autofree char *shape = without_short_numbers(text);
    return report->headings != NULL && g_hash_table_contains(report->headings, shape) ? REPORT_SKIP
                                                                                      : REPORT_OTHER;
}

bool report_check_end(const struct report *report, struct verdict *why)
{
    return report->page >= report->pages
        || refuse(why, REASON_MALFORMED,
                  "The file seems cut short: line %zu says page %" PRIu64 " of %" PRIu64
                  ", and no later page follows.",
                  report->page_line, report->page, report->pages);
}

void report_clear(struct report *report)
{
    g_clear_pointer(&report->headings, g_hash_table_unref);
    *report = (struct report){0};
}
