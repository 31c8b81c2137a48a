#include "card/wiegand.h"

#include <string.h>

#define AGENCY_BITS 14
#define SYSTEM_BITS 14
#define CREDENTIAL_BITS 20
#define DATE_BITS 25
#define SHORT_FRAME (WIEGAND48_SIZE - 1)
#define LONG_FRAME (WIEGAND75_SIZE - 1)
#define EVEN_PART 38 /* bits 1 to 38 have even parity, and the rest odd */

static unsigned take_bits(const char **bits, int count)
{
    unsigned value = 0;

    while (count-- > 0)
        value = value << 1 | (*(*bits)++ == '1');
    return value;
}

static char *put_bits(char *out, int count, unsigned value)
{
    while (count-- > 0)
        *out++ = value >> count & 1 ? '1' : '0';
    *out = '\0';
    return out;
}

static bool odd_ones(const char *bits, size_t count)
{
    bool odd = false;

    for (size_t i = 0; i < count; i++)
        odd ^= bits[i] == '1';
    return odd;
}

static bool take_id(const char **bits, card_id *out, struct verdict *why)
{
    unsigned agency = take_bits(bits, AGENCY_BITS);
    unsigned system = take_bits(bits, SYSTEM_BITS);
    unsigned credential = take_bits(bits, CREDENTIAL_BITS);

    if (agency > 9999 || system > 9999 || credential > 999999)
        return refuse(
            why, REASON_MALFORMED,
            "The Wiegand frame reads as %u-%u-%u, which is no card id. Check the reader's output format.",
            agency, system, credential);
    *out = card_id_of(agency, system, credential);
    return true;
}

static bool parse_long_frame(const char *bits, struct identifier *out, struct verdict *why)
{
    if (odd_ones(bits, EVEN_PART) || !odd_ones(bits + EVEN_PART, LONG_FRAME - EVEN_PART))
        return refuse(why, REASON_MALFORMED,
                      "The Wiegand frame fails its parity check. Read the card again, and check the wiring.");
    bits++;
    if (!take_id(&bits, &out->id, why))
        return false;
    out->expires = take_bits(&bits, DATE_BITS);
    return date_valid(out->expires)
        || refuse(why, REASON_MALFORMED,
                  "The Wiegand frame's expiration date reads as %u, which is not a date as YYYYMMDD.",
                  out->expires);
}

bool wiegand_parse(const char *bits, struct identifier *out, struct verdict *why)
{
    size_t count = strspn(bits, "01");

    *out = (struct identifier){0};
    if (bits[count] != '\0')
        return refuse(why, REASON_MALFORMED, "Character %zu of the Wiegand frame is neither 0 nor 1.",
                      count + 1);
    if (count == SHORT_FRAME)
        return take_id(&bits, &out->id, why);
    if (count == LONG_FRAME)
        return parse_long_frame(bits, out, why);
    return refuse(why, REASON_MALFORMED, "A Wiegand frame has %d or %d bits, and this one has %zu.",
                  SHORT_FRAME, LONG_FRAME, count);
}

char *wiegand48_format(card_id id, char out[WIEGAND48_SIZE])
{
    char *next = put_bits(out, AGENCY_BITS, card_id_agency(id));

    next = put_bits(next, SYSTEM_BITS, card_id_system(id));
    put_bits(next, CREDENTIAL_BITS, card_id_credential(id));
    return out;
}

char *wiegand75_format(card_id id, civil_date expires, char out[WIEGAND75_SIZE])
{
    wiegand48_format(id, out + 1);
    char *last = put_bits(out + 1 + SHORT_FRAME, DATE_BITS, expires);

    out[0] = odd_ones(out + 1, EVEN_PART - 1) ? '1' : '0';
    put_bits(last, 1, !odd_ones(out + EVEN_PART, LONG_FRAME - EVEN_PART - 1));
    return out;
}
