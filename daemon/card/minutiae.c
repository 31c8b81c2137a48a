#include "card/minutiae.h"

#define VERSION_BYTES 4
#define CAPTURE_FIELDS_BYTES 14 /* product, equipment, image size and resolution */
#define VIEW_FIELDS_BYTES 3     /* finger, impression and quality */
#define MINUTIA_BYTES 6

static bool take_header(struct span *in, uint8_t *views)
{
    struct span magic;
    uint64_t length;

    /* A length of zero announces a longer one. */
    return span_take(in, sizeof "FMR", &magic) && span_equal(magic, span_of("FMR", sizeof "FMR"))
        && span_skip(in, VERSION_BYTES) && span_take_number(in, 2, &length)
        && (length != 0 || span_skip(in, 4)) && span_skip(in, CAPTURE_FIELDS_BYTES)
        && span_take_byte(in, views) && span_skip(in, 1);
}

static bool take_view(struct span *in, uint8_t *minutiae)
{
    uint64_t extended;

    return span_skip(in, VIEW_FIELDS_BYTES) && span_take_byte(in, minutiae)
        && span_skip(in, (size_t)*minutiae * MINUTIA_BYTES) && span_take_number(in, 2, &extended)
        && span_skip(in, (size_t)extended);
}

bool minutiae_count_usable(struct span record, size_t *fingers, struct verdict *why)
{
    uint8_t views, minutiae;

    *fingers = 0;
    if (record.len == 0)
        return true;
    if (!take_header(&record, &views))
        return refuse(why, REASON_MALFORMED,
                      "The fingerprint object does not hold an INCITS 378 record. Read the card again.");
    for (unsigned view = 1; view <= views; view++) {
        if (!take_view(&record, &minutiae))
            return refuse(
                why, REASON_MALFORMED,
                "The fingerprint record ends inside finger view %u of %u. The card must be replaced.", view,
                views);
        *fingers += minutiae > 0;
    }
    return true;
}
