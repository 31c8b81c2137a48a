#include "card/cbeff.h"

#include <string.h>

#include "card/tpk.h"

#define HEADER_BYTES 88
#define HEADER_VERSION 3
#define AT_RECORD_LENGTH 2
#define AT_SIGNATURE_LENGTH 6
#define AT_FORMAT 10
#define AT_VALID_FROM 20
#define AT_VALID_UNTIL 28
#define AT_FASCN 59
#define TIME_BYTES 7 /* and then a Z */

static size_t header_number(struct span header, size_t offset, size_t width)
{
    uint64_t number = 0;

    return span_skip(&header, offset) && span_take_number(&header, width, &number) ? (size_t)number : 0;
}

static bool all_zeros(struct span bytes)
{
    for (size_t i = 0; i < bytes.len; i++) {
        if (bytes.data[i] != 0)
            return false;
    }
    return true;
}

static bool is_padding(struct span rest)
{
    return (rest.len < TPK_BLOCK_BYTES && all_zeros(rest)) || (tpk_unpad(&rest) && rest.len == 0);
}

static bool split(struct span bytes, struct cbeff *out)
{
    struct span rest = bytes, header;

    if (!span_take(&rest, HEADER_BYTES, &header) || header.data[0] != HEADER_VERSION
        || !span_take(&rest, header_number(header, AT_RECORD_LENGTH, 4), &out->record)
        || !span_take(&rest, header_number(header, AT_SIGNATURE_LENGTH, 2), &out->signature)
        || !is_padding(rest))
        return false;
    out->whole = span_of(bytes.data, bytes.len - rest.len);
    out->signed_bytes = span_of(bytes.data, HEADER_BYTES + out->record.len);
    out->fascn = span_of(header.data + AT_FASCN, FASCN_BYTES);
    out->format = (unsigned)header_number(header, AT_FORMAT, 2);
    return true;
}

bool cbeff_recognize(struct span bytes)
{
    struct cbeff unused;
    struct span record = bytes, magic;

    if (split(bytes, &unused))
        return true;
    return span_skip(&record, HEADER_BYTES) && span_take(&record, sizeof "FMR", &magic)
        && (memcmp(magic.data, "FMR", magic.len) == 0 || memcmp(magic.data, "FAC", magic.len) == 0);
}

/* Century, year, month, day, hour, minute and second, a binary byte each. */
static bool read_time(const uint8_t field[TIME_BYTES], time_t if_blank, time_t *out)
{
    int year = field[0] * 100 + field[1];
    struct tm parts = {.tm_year = year - 1900,
                       .tm_mon = field[2] - 1,
                       .tm_mday = field[3],
                       .tm_hour = field[4],
                       .tm_min = field[5],
                       .tm_sec = field[6]};

    if (all_zeros(span_of(field, TIME_BYTES))) {
        *out = if_blank;
        return true;
    }
    if (field[1] > 99 || field[2] > 12 || field[3] > 31 || field[4] > 23 || field[5] > 59 || field[6] > 60
        || !date_valid((civil_date)(year * 10000 + field[2] * 100 + field[3])))
        return false;
    *out = timegm(&parts);
    return true;
}

bool cbeff_parse(struct span bytes, const char *what, struct cbeff *out, struct verdict *why)
{
    if (!split(bytes, out))
        return refuse(why, REASON_MALFORMED,
                      "%s does not have the version and the lengths of a CBEFF record. Read the card again.",
                      what);
    if (!read_time(bytes.data + AT_VALID_FROM, 0, &out->valid_from)
        || !read_time(bytes.data + AT_VALID_UNTIL, CBEFF_NO_END, &out->valid_until))
        return refuse(why, REASON_MALFORMED,
                      "%s has an impossible date in its validity period. Read the card again.", what);
    return true;
}
