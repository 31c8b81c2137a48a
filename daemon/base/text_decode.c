#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

#define UTF8_MARK "\xef\xbb\xbf"
#define DOS_END_OF_FILE 0x1a
#define SAMPLE_BYTES 512
#define MOST_ACCENTS_IN_A_ROW 4
#define RARE 10 /* one in so many */
#define SAVE_AS_UTF8 "Save it as UTF-8 text."

struct signature {
    const char *bytes;
    size_t len;
    const char *meaning;
};
#define SIGNATURE(bytes, meaning)                                                                            \
    {                                                                                                        \
        bytes, sizeof(bytes) - 1, meaning                                                                    \
    }

static const struct signature containers[] = {
    SIGNATURE("PK\3\4", "a ZIP archive or a workbook (.xlsx, .ods). Unpack it, or save the sheet as CSV"),
    SIGNATURE("\xd0\xcf\x11\xe0", "an Office document (.xls, .doc). Save it as CSV or plain text"),
    SIGNATURE("\x1f\x8b", "compressed with gzip. Unpack it first"),
    SIGNATURE("\xfd"
              "7zXZ",
              "compressed with xz. Unpack it first"),
    SIGNATURE("%PDF-", "a PDF document. Export the data as CSV or plain text"),
    SIGNATURE("{\\rtf", "a Rich Text document. Save it as plain text"),
    SIGNATURE("\x89PNG", "a PNG picture"),
    SIGNATURE("\xff\xd8\xff", "a JPEG picture"),
    {0},
};

static const struct signature wide_marks[] = {
    SIGNATURE("\xff\xfe\0\0", "UTF-32LE"),
    SIGNATURE("\0\0\xfe\xff", "UTF-32BE"),
    SIGNATURE("\xff\xfe", "UTF-16LE"),
    SIGNATURE("\xfe\xff", "UTF-16BE"),
    {0},
};

static const char *recognize(struct span bytes, const struct signature *signature)
{
    while (signature->bytes != NULL
           && (bytes.len < signature->len || memcmp(bytes.data, signature->bytes, signature->len) != 0))
        signature++;
    return signature->meaning;
}

/* Without a mark, UTF-16 shows by the zero half of its Latin letters and digits. */
static const char *wide_encoding(struct span bytes)
{
    const char *marked = recognize(bytes, wide_marks);
    size_t pairs = MIN(bytes.len, SAMPLE_BYTES) / 2, little = 0, big = 0;

    if (marked != NULL)
        return marked;
    for (size_t i = 0; i < pairs; i++) {
        little += bytes.data[2 * i] != 0 && bytes.data[2 * i + 1] == 0;
        big += bytes.data[2 * i] == 0 && bytes.data[2 * i + 1] != 0;
    }
    return little > pairs / 2 ? "UTF-16LE" : big > pairs / 2 ? "UTF-16BE" : NULL;
}

/* The number of the line that comes after `before`. */
static size_t line_after(struct span before)
{
    size_t line = 1;

    for (size_t i = 0; i < before.len; i++)
        line += before.data[i] == '\r' || (before.data[i] == '\n' && (i == 0 || before.data[i - 1] != '\r'));
    return line;
}

/* `room` is the most that the result can need. */
static bool convert(struct span in, const char *encoding, size_t room, struct text_view *out,
                    struct verdict *why)
{
    iconv_t converter = iconv_open("UTF-8", encoding);

    if ((intptr_t)converter == -1)
        return refuse(why, REASON_UNAVAILABLE, "This system cannot convert %s: %s. " SAVE_AS_UTF8, encoding,
                      g_strerror(errno));
    char *from = (char *)in.data, *start = g_malloc0(room + 1), *to = start;
    bool ok = iconv(converter, &from, &in.len, &to, &room) != (size_t)-1;
    iconv_close(converter);
    out->storage = (struct blob){(uint8_t *)start, (size_t)(to - start)};
    out->utf8 = blob_span(out->storage);
    return ok
        || refuse(why, REASON_MALFORMED,
                  "Line %zu is damaged, or is not in %s as the rest seems to be. " SAVE_AS_UTF8,
                  line_after(out->utf8), encoding);
}

/* Western text has its accents one or two at a time, and they form a UTF-8 character only by rare chance. */
static bool from_windows_1252(struct span in, struct text_view *out, struct verdict *why)
{
    size_t high = 0, run = 0, longest_run = 0, utf8_characters = 0;

    for (size_t i = 0; i < in.len; i++) {
        run = in.data[i] >= 0x80 ? run + 1 : 0;
        if (run == 0)
            continue;
        high++;
        longest_run = MAX(longest_run, run);
        utf8_characters +=
            g_unichar_validate(g_utf8_get_char_validated((const char *)in.data + i, (gssize)(in.len - i)));
    }
    if (longest_run > MOST_ACCENTS_IN_A_ROW || utf8_characters > high / RARE)
        return refuse(why, REASON_MALFORMED,
                      "Line %zu is not UTF-8, and the file's encoding is mixed or unknown. " SAVE_AS_UTF8,
                      out->guessed_line);
    return convert(in, "WINDOWS-1252", in.len + 2 * high, out, why);
}

/* Takes off the byte-order mark, and what old programs put after the end. */
static struct span unpadded(struct span text)
{
    while (span_starts_with(text, UTF8_MARK))
        span_skip(&text, strlen(UTF8_MARK));
    if (text.len > 0 && (text.data[text.len - 1] == '\0' || text.data[text.len - 1] == DOS_END_OF_FILE))
        text.len--;
    return text;
}

/* Skips ASCII eight bytes at a time, since a long list is nothing else. */
static bool is_utf8(struct span text, const char **bad)
{
    const uint64_t ones = UINT64_MAX / 0xff;
    size_t at = 0;

    for (uint64_t word; at + sizeof word <= text.len; at += sizeof word) {
        memcpy(&word, text.data + at, sizeof word);
        /* A high bit shows in the word, and a NUL in the word less one in every byte. */
        if (((word | (word - ones)) & ones << 7) != 0)
            break;
    }
    return g_utf8_validate_len((const char *)text.data + at, text.len - at, bad);
}

/* Gives text of one byte to a unit, which is still to be checked. */
static bool narrow(struct span bytes, struct text_view *out, struct verdict *why)
{
    const char *container = recognize(bytes, containers), *wide = wide_encoding(bytes);

    *out = (struct text_view){.utf8 = bytes};
    if (container != NULL)
        return refuse(why, REASON_MALFORMED, "The file is not text: it is %s.", container);
    if (wide != NULL && !convert(bytes, wide, bytes.len / 2 * 3, out, why))
        return false;
    out->utf8 = unpadded(out->utf8);
    return true;
}

bool text_view(struct span bytes, struct text_view *out, struct verdict *why)
{
    const char *bad = NULL;

    if (!narrow(bytes, out, why))
        return false;
    struct span text = out->utf8;
    if (text.len == 0 || is_utf8(text, &bad))
        return true;

    const uint8_t *nul = memchr(text.data, '\0', text.len);
    if (nul != NULL)
        return refuse(why, REASON_MALFORMED, "The file is damaged or is not text: line %zu has a NUL byte.",
                      line_after(span_of(text.data, (size_t)(nul - text.data))));
    out->guessed_line = line_after(span_of(text.data, (size_t)((const uint8_t *)bad - text.data)));
    return from_windows_1252(text, out, why);
}

bool text_view_loosely(struct span bytes, struct text_view *out, struct verdict *why)
{
    if (text_view(bytes, out, why))
        return true;
    blob_free(&out->storage);
    if (!narrow(bytes, out, why))
        return false;
    struct blob copy = blob_copy(out->utf8);
    struct span rest = blob_span(copy);

    for (const char *bad; !is_utf8(rest, &bad);) {
        span_skip(&rest, (size_t)((const uint8_t *)bad - rest.data));
        copy.data[copy.len - rest.len] = TEXT_LOST_BYTE;
    }
    blob_free(&out->storage);
    *out = (struct text_view){.utf8 = blob_span(copy), .storage = copy};
    return true;
}

bool text_decode(struct span bytes, struct blob *utf8, struct verdict *why)
{
    struct text_view view;
    bool ok = text_view(bytes, &view, why);

    *utf8 = ok ? blob_copy(view.utf8) : (struct blob){0};
    blob_free(&view.storage);
    return ok;
}
