#include "card/wiegand.h"

#include <string.h>

#define AGENCY_BITS 14
#define SYSTEM_BITS 14
#define CREDENTIAL_BITS 20
#define DATE_BITS 25
#define FIRST_HALF 38 /* bits of a 75-bit frame, its parity bit included */

static const char *const parity_words[] = {"even-odd", "odd-even", "none"};

bool wiegand_format_parse(const char *word, enum wiegand_format *out, struct verdict *why)
{
    guint64 bits = WIEGAND_NONE;

    if (g_ascii_strcasecmp(word, "none") != 0
        && !(g_ascii_string_to_unsigned(word, 10, 0, WIEGAND_200, &bits, NULL)
             && (bits == WIEGAND_48 || bits == WIEGAND_75 || bits == WIEGAND_200)))
        return refuse(why, REASON_MALFORMED, "\"%.20s\" is not a Wiegand format. Use 48, 75, 200 or none.",
                      word);
    *out = (enum wiegand_format)bits;
    return true;
}

bool wiegand_parity_parse(const char *word, enum wiegand_parity *out, struct verdict *why)
{
    for (size_t i = 0; i < G_N_ELEMENTS(parity_words); i++) {
        if (g_ascii_strcasecmp(word, parity_words[i]) == 0) {
            *out = (enum wiegand_parity)i;
            return true;
        }
    }
    return refuse(why, REASON_MALFORMED, "\"%.20s\" is not a parity. Use even-odd, odd-even or none.", word);
}

const char *wiegand_parity_word(enum wiegand_parity parity)
{
    return parity_words[parity];
}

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

static bool check_parity(const char *bits, enum wiegand_parity parity, struct verdict *why)
{
    bool first_is_odd = odd_ones(bits, FIRST_HALF);
    enum wiegand_parity found = first_is_odd ? PARITY_ODD_EVEN : PARITY_EVEN_ODD;

    if (parity == PARITY_NONE)
        return true;
    if (first_is_odd == odd_ones(bits + FIRST_HALF, WIEGAND_75 - FIRST_HALF))
        return refuse(why, REASON_MALFORMED,
                      "The Wiegand frame fails its parity check. Read the card again, and check the wiring.");
    return found == parity
        || refuse(why, REASON_MALFORMED,
                  "The Wiegand frame has %s parity, where %s is expected. Check the reader's parity setting.",
                  parity_words[found], parity_words[parity]);
}

static bool parse_long_frame(const char *bits, struct identifier *out, struct verdict *why)
{
    bits++;
    if (!take_id(&bits, &out->id, why))
        return false;
    out->expires = take_bits(&bits, DATE_BITS);
    return date_valid(out->expires)
        || refuse(why, REASON_MALFORMED,
                  "The Wiegand frame's expiration date reads as %u, which is not a date as YYYYMMDD.",
                  out->expires);
}

bool wiegand_parse(const char *bits, enum wiegand_parity parity, struct identifier *out, struct verdict *why)
{
    size_t count = strspn(bits, "01");

    *out = (struct identifier){0};
    if (bits[count] != '\0')
        return refuse(why, REASON_MALFORMED, "Character %zu of the Wiegand frame is neither 0 nor 1.",
                      count + 1);
    if (count == WIEGAND_48)
        return take_id(&bits, &out->id, why);
    if (count == WIEGAND_75)
        return check_parity(bits, parity, why) && parse_long_frame(bits, out, why);
    if (count == WIEGAND_200)
        return identifier_parse(bits, out, why);
    return refuse(why, REASON_MALFORMED, "A Wiegand frame has 48, 75 or 200 bits, and this one has %zu.",
                  count);
}

char *wiegand48_format(card_id id, char out[WIEGAND48_SIZE])
{
    char *next = put_bits(out, AGENCY_BITS, card_id_agency(id));

    next = put_bits(next, SYSTEM_BITS, card_id_system(id));
    put_bits(next, CREDENTIAL_BITS, card_id_credential(id));
    return out;
}

char *wiegand75_format(card_id id, civil_date expires, enum wiegand_parity parity, char out[WIEGAND75_SIZE])
{
    wiegand48_format(id, out + 1);
    char *last = put_bits(out + 1 + WIEGAND_48, DATE_BITS, expires);
    bool first_bit = odd_ones(out + 1, FIRST_HALF - 1) != (parity == PARITY_ODD_EVEN);
    bool last_bit = odd_ones(out + FIRST_HALF, WIEGAND_75 - FIRST_HALF - 1) != (parity == PARITY_EVEN_ODD);

    out[0] = parity != PARITY_NONE && first_bit ? '1' : '0';
    put_bits(last, 1, parity != PARITY_NONE && last_bit);
    return out;
}

char *wiegand200_format(const struct fascn *fascn, char out[WIEGAND200_SIZE])
{
    char *next = out;

    for (size_t i = 0; i < FASCN_BYTES; i++)
        next = put_bits(next, CHAR_BIT, fascn->bytes[i]);
    return out;
}
