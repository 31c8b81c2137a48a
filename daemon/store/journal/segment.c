#include "store/journal/segment.h"

#include <inttypes.h>
#include <string.h>
#include <zlib.h>

#define FRAME_MAGIC 0xFF544A31 /* and the format's version; 0xFF never occurs in UTF-8 */
#define UNCHECKED_BYTES 8
#define NUMBER_DIGITS 12
#define SUFFIX ".journal"

bool segment_is_foreign(const struct segment *segment, const char *site)
{
    return segment->site[0] != '\0' && g_ascii_strcasecmp(segment->site, site) != 0;
}

char *segment_path(const char *folder, const struct segment *segment)
{
    return g_strdup_printf("%s/%0*" PRIu64 "-%s%s%s" SUFFIX, folder, NUMBER_DIGITS, segment->number,
                           segment->node, segment->site[0] != '\0' ? "-" : "", segment->site);
}

static bool segment_of_name(const char *name, struct segment *out)
{
    const size_t node_end = NUMBER_DIGITS + NODE_TEXT_SIZE;
    bool has_site = strlen(name) == node_end + SITE_TEXT_SIZE + strlen(SUFFIX);

    if ((!has_site && strlen(name) != node_end + strlen(SUFFIX))
        || strspn(name, "0123456789") != NUMBER_DIGITS || !g_str_has_suffix(name, SUFFIX))
        return false;
    out->number = g_ascii_strtoull(name, NULL, 10);
    g_strlcpy(out->node, name + NUMBER_DIGITS + 1, sizeof out->node);
    g_strlcpy(out->site, has_site ? name + node_end + 1 : "", sizeof out->site);
    return true;
}

static int by_number(const void *a, const void *b)
{
    const struct segment *first = a, *second = b;

    return (first->number > second->number) - (first->number < second->number);
}

GArray *segment_list(const char *folder)
{
    GArray *segments = g_array_new(FALSE, FALSE, sizeof(struct segment));
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    struct segment segment;

    for (const char *name; entries != NULL && (name = g_dir_read_name(entries)) != NULL;) {
        if (segment_of_name(name, &segment))
            g_array_append_val(segments, segment);
    }
    g_array_sort(segments, by_number);
    return segments;
}

static uint64_t checksum(const uint8_t *frame, size_t record_len)
{
    return crc32_z(0, frame + UNCHECKED_BYTES, FRAME_HEADER_BYTES - UNCHECKED_BYTES + record_len);
}

void frame_seal(void *frame, size_t len, uint64_t sequence)
{
    uint8_t *bytes = frame;
    size_t record_len = len - FRAME_HEADER_BYTES;

    put_number(put_number(bytes + UNCHECKED_BYTES, 4, record_len), 8, sequence);
    put_number(put_number(bytes, 4, FRAME_MAGIC), 4, checksum(bytes, record_len));
}

bool frame_take(struct span *in, struct frame *out)
{
    struct span rest = *in;
    uint64_t magic, sum, len;

    if (!span_take_number(&rest, 4, &magic) || magic != FRAME_MAGIC || !span_take_number(&rest, 4, &sum)
        || !span_take_number(&rest, 4, &len) || !span_take_number(&rest, 8, &out->sequence)
        || len > RECORD_MAX_BYTES || !span_take(&rest, len, &out->record) || sum != checksum(in->data, len))
        return false;
    *in = rest;
    return true;
}
