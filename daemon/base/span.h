/* Borrowed bytes (span), owned bytes (blob), and the one bounds-checked way to move through outside input. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KIB ((size_t)1024)
#define MIB (1024 * KIB)
#define SHA256_BYTES 32

struct span {
    const uint8_t *data;
    size_t len;
};

struct blob {
    uint8_t *data; /* followed by a NUL */
    size_t len;
};

static inline struct span span_of(const void *data, size_t len)
{
    return (struct span){data, len};
}

static inline struct span blob_span(struct blob blob)
{
    return (struct span){blob.data, blob.len};
}

static inline struct span span_of_bytes(GBytes *bytes)
{
    return (struct span){g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes)};
}

struct span span_of_string(const char *text);
bool span_equal(struct span a, struct span b);
bool span_starts_with(struct span span, const char *prefix);
bool span_is_ascii(struct span span);

/* Each takes from the front of `in`. When `in` is too short they return false and leave it as it was. */
bool span_take(struct span *in, size_t len, struct span *out);
bool span_skip(struct span *in, size_t len);
bool span_take_byte(struct span *in, uint8_t *out);
bool span_take_number(struct span *in, size_t width, uint64_t *out); /* big-endian, up to 8 bytes */

/* Writes the low `width` bytes of `value`, big-endian, and returns the byte after them. */
uint8_t *put_number(uint8_t *out, size_t width, uint64_t value);

struct blob blob_new(size_t len); /* zeroed */
struct blob blob_copy(struct span span);
void blob_free(struct blob *blob); /* wipes, since many blobs are secrets */

typedef struct blob blob_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(blob_t, blob_free)

/* Upper case. `out` has room for 2 * bytes.len + 1. Returns `out`. */
char *hex_encode(struct span bytes, char *out);
/* Exactly `len` bytes from digits in either case. Spaces and colons between digits are skipped. */
bool hex_decode(struct span text, uint8_t *out, size_t len);

/* Takes wrapped and unpadded text, but no character outside the alphabet. */
bool base64_decode(struct span text, struct blob *out);
