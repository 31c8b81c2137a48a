#include "base/span.h"

#include <string.h>

struct span span_of_string(const char *text)
{
    return span_of(text, text != NULL ? strlen(text) : 0);
}

bool span_equal(struct span a, struct span b)
{
    return a.len == b.len && (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

bool span_starts_with(struct span span, const char *prefix)
{
    struct span wanted = span_of_string(prefix);

    return span.len >= wanted.len && span_equal(span_of(span.data, wanted.len), wanted);
}

bool span_is_ascii(struct span span)
{
    uint64_t bits = 0, word;
    size_t i = 0;

    for (; i + sizeof word <= span.len; i += sizeof word) {
        memcpy(&word, span.data + i, sizeof word);
        bits |= word;
    }
    for (; i < span.len; i++)
        bits |= span.data[i];
    return (bits & UINT64_C(0x8080808080808080)) == 0;
}

bool span_take(struct span *in, size_t len, struct span *out)
{
    if (len > in->len)
        return false;
    *out = span_of(in->data, len);
    if (len > 0)
        *in = span_of(in->data + len, in->len - len);
    return true;
}

bool span_skip(struct span *in, size_t len)
{
    struct span skipped;

    return span_take(in, len, &skipped);
}

bool span_take_byte(struct span *in, uint8_t *out)
{
    struct span byte;

    if (!span_take(in, 1, &byte))
        return false;
    *out = byte.data[0];
    return true;
}

bool span_take_number(struct span *in, size_t width, uint64_t *out)
{
    struct span bytes;

    if (width > sizeof *out || !span_take(in, width, &bytes))
        return false;
    *out = 0;
    for (size_t i = 0; i < width; i++)
        *out = *out << 8 | bytes.data[i];
    return true;
}

uint8_t *put_number(uint8_t *out, size_t width, uint64_t value)
{
    for (size_t i = width; i > 0; i--, value >>= 8)
        out[i - 1] = (uint8_t)value;
    return out + width;
}

struct blob blob_new(size_t len)
{
    return (struct blob){g_malloc0(len + 1), len};
}

struct blob blob_copy(struct span span)
{
    struct blob blob = blob_new(span.len);

    if (span.len > 0)
        memcpy(blob.data, span.data, span.len);
    return blob;
}

void blob_free(struct blob *blob)
{
    if (blob->data != NULL)
        explicit_bzero(blob->data, blob->len);
    g_free(blob->data);
    *blob = (struct blob){0};
}

char *hex_encode(struct span bytes, char *out)
{
    static const char digits[] = "0123456789ABCDEF";

    for (size_t i = 0; i < bytes.len; i++) {
        out[2 * i] = digits[bytes.data[i] >> 4];
        out[2 * i + 1] = digits[bytes.data[i] & 0x0f];
    }
    out[2 * bytes.len] = '\0';
    return out;
}

bool hex_decode(struct span text, uint8_t *out, size_t len)
{
    size_t digits = 0;

    for (size_t i = 0; i < text.len; i++) {
        char c = (char)text.data[i];

        if (c == ' ' || c == ':')
            continue;
        if (!g_ascii_isxdigit(c) || digits == 2 * len)
            return false;
        int value = c <= '9' ? c - '0' : (c | 0x20) - 'a' + 10;
        out[digits / 2] = (uint8_t)(digits % 2 == 0 ? value << 4 : out[digits / 2] | value);
        digits++;
    }
    return digits == 2 * len;
}

/* Four at a time, since a card's objects are most of what a gate sends. */
static size_t count_digits(const uint8_t *text, size_t len)
{
    static const uint8_t digit[256] = {
        ['A' ... 'Z'] = 1, ['a' ... 'z'] = 1, ['0' ... '9'] = 1, ['+'] = 1, ['/'] = 1};
    size_t i = 0;

    while (i + 4 <= len && (digit[text[i]] & digit[text[i + 1]] & digit[text[i + 2]] & digit[text[i + 3]]))
        i += 4;
    while (i < len && digit[text[i]])
        i++;
    return i;
}

/* GLib's decoder skips what it does not know and drops an unpadded end, so both are settled first. */
bool base64_decode(struct span text, struct blob *out)
{
    size_t digits = 0, padding = 0;

    for (size_t i = 0; i < text.len; i++) {
        size_t run = padding == 0 ? count_digits(text.data + i, text.len - i) : 0;

        digits += run;
        i += run;
        if (i < text.len && text.data[i] == '=')
            padding++;
        else if (i < text.len && !g_ascii_isspace(text.data[i]))
            return false;
    }
    size_t missing = (4 - digits % 4) % 4;
    if (missing == 3 || padding > missing)
        return false;

    int state = 0;
    unsigned saved = 0;
    *out = blob_new(digits / 4 * 3 + 3);
    out->len = text.len == 0
        ? 0
        : g_base64_decode_step((const char *)text.data, text.len, out->data, &state, &saved);
    out->len += g_base64_decode_step("==", missing - padding, out->data + out->len, &state, &saved);
    return true;
}
