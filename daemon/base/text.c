#include "base/text.h"

#include <string.h>

#define WORD_MAX 64
#define LINE_WINDOW 256

/* A window at a time, so that a file with only one kind of line break is not searched whole for the other. */
static size_t line_len(struct span text)
{
    size_t len = 0;

    for (struct span window; text.len > 0 && span_take(&text, MIN(text.len, LINE_WINDOW), &window);
         len += window.len) {
        const uint8_t *lf = memchr(window.data, '\n', window.len);
        const uint8_t *cr = memchr(window.data, '\r', lf != NULL ? (size_t)(lf - window.data) : window.len);

        if (cr != NULL || lf != NULL)
            return len + (size_t)((cr != NULL ? cr : lf) - window.data);
    }
    return len;
}

bool text_take_line(struct span *in, struct span *line)
{
    if (in->len == 0 || !span_take(in, line_len(*in), line))
        return false;
    span_skip(in, in->len >= 2 && in->data[0] == '\r' && in->data[1] == '\n' ? 2 : 1);
    return true;
}

/* The length of the space at the start or the end of `text`, or 0. */
static size_t space_len(struct span text, bool at_end)
{
    static const char *const wide[] = {"\u00a0", "\u2007", "\u2009", "\u200b", "\u200e",
                                       "\u200f", "\u202f", "\u2060", "\u3000", "\ufeff"};

    if (text.len == 0)
        return 0;
    uint8_t edge = text.data[at_end ? text.len - 1 : 0];
    if (edge < 0x80)
        return g_ascii_isspace(edge);
    for (size_t i = 0; i < G_N_ELEMENTS(wide); i++) {
        size_t len = strlen(wide[i]);

        if (len <= text.len && memcmp(text.data + (at_end ? text.len - len : 0), wide[i], len) == 0)
            return len;
    }
    return 0;
}

struct span text_trim(struct span text)
{
    if (text.len > 0 && g_ascii_isgraph(text.data[0]) && g_ascii_isgraph(text.data[text.len - 1]))
        return text;
    for (size_t len; (len = space_len(text, false)) > 0;)
        span_skip(&text, len);
    for (size_t len; (len = space_len(text, true)) > 0;)
        text.len -= len;
    return text;
}

static bool is_unsafe(gunichar c)
{
    bool direction = c == 0x061c || c == 0x200e || c == 0x200f || (c >= 0x202a && c <= 0x202e)
        || (c >= 0x2066 && c <= 0x2069);

    return c < ' ' || (c >= 0x7f && c < 0xa0) || direction || c == 0x2028 || c == 0x2029 || c == 0xfffe
        || c == 0xffff;
}

/* A byte that is not UTF-8 becomes U+FFFD. */
static gunichar take_character(struct span *text)
{
    gunichar c = text->data[0];

    if (c >= 0x80)
        c = g_utf8_get_char_validated((const char *)text->data, (gssize)text->len);
    bool valid = g_unichar_validate(c);
    span_skip(text, valid ? (size_t)g_utf8_skip[text->data[0]] : 1);
    return valid ? c : 0xfffd;
}

char *text_clean(struct span text, size_t limit)
{
    g_autoptr(GString) clean = g_string_sized_new(MIN(text.len, limit));

    for (text = text_trim(text); text.len > 0;) {
        gunichar c = take_character(&text);

        if (is_unsafe(c) || (c >= 0x80 && g_unichar_isspace(c)))
            c = ' ';
        if (clean->len + (size_t)g_unichar_to_utf8(c, NULL) > limit)
            break;
        if (c != ' ' || clean->len > 0)
            g_string_append_unichar(clean, c);
    }
    struct span trimmed = text_trim(span_of(clean->str, clean->len));
    return g_strndup((const char *)trimmed.data, trimmed.len);
}

static bool same_letter(char a, char b)
{
    return g_ascii_tolower(a) == g_ascii_tolower(b) || (strchr("-_ ", a) != NULL && strchr("-_ ", b) != NULL);
}

/* Insertions, deletions, changes, and swaps of neighbors. */
static size_t edit_distance(const char *a, size_t a_len, const char *b, size_t b_len)
{
    uint8_t d[WORD_MAX + 1][WORD_MAX + 1] = {{0}};

    for (size_t i = 0; i <= a_len; i++) {
        for (size_t j = 0; j <= b_len; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = (uint8_t)(i + j);
                continue;
            }
            int best = MIN(d[i - 1][j], d[i][j - 1]) + 1;
            best = MIN(best, d[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
                best = MIN(best, d[i - 2][j - 2] + 1);
            d[i][j] = (uint8_t)best;
        }
    }
    return d[a_len][b_len];
}

size_t text_distance(const char *a, const char *b)
{
    size_t a_len = strlen(a), b_len = strlen(b);

    return a_len > WORD_MAX || b_len > WORD_MAX ? SIZE_MAX : edit_distance(a, a_len, b, b_len);
}

const char *text_nearest(const char *word, const char *const *candidates)
{
    const char *nearest = NULL;
    size_t least = SIZE_MAX;

    for (; *candidates != NULL; candidates++) {
        size_t distance = text_distance(word, *candidates);
        size_t allowed = MAX(MAX(strlen(word), strlen(*candidates)) / 3, 1);

        if (distance <= allowed && distance < least) {
            nearest = *candidates;
            least = distance;
        }
    }
    return nearest;
}
