#include "card/fascn.h"

#include <string.h>

#define CHARACTERS 40
#define CHARACTER_BITS 5
#define GROUP_CHARACTERS 8 /* eight characters fill five bytes */
#define GROUP_BYTES 5
#define ID_END 17
#define TAIL_AT 18
#define LRC_AT (CHARACTERS - 1)
#define BAD_PARITY 0x10

/* As on a magnetic stripe, a character's value is its ASCII code less '0'. A dot stands for a digit. */
static const char layout[] = ";....=....=......=.=.=................?";

/* Four bits, least significant first, and odd parity (SCEPACS figure 7). */
static const uint8_t code_of[16] = {0x01, 0x10, 0x08, 0x19, 0x04, 0x15, 0x0d, 0x1c,
                                    0x02, 0x13, 0x0b, 0x1a, 0x07, 0x16, 0x0e, 0x1f};
#define X BAD_PARITY
static const uint8_t value_of[32] = {X, 0, 8, X, 4, X, X,  12, 2, X, X,  10, X, 6, 14, X,
                                     1, X, X, 9, X, 5, 13, X,  X, 3, 11, X,  7, X, X,  15};
#undef X

static void unpack(const uint8_t *bytes, uint8_t *values, size_t count)
{
    for (size_t at = 0; at < count; at += GROUP_CHARACTERS, bytes += GROUP_BYTES) {
        uint64_t group = 0;

#pragma GCC unroll 8
        for (size_t i = 0; i < GROUP_BYTES; i++)
            group = group << 8 | bytes[i];
#pragma GCC unroll 8
        for (size_t i = GROUP_CHARACTERS; i > 0; i--, group >>= CHARACTER_BITS)
            values[at + i - 1] = value_of[group & 0x1f];
    }
}

static uint64_t number(const uint8_t *values, size_t count)
{
    uint64_t sum = 0;

    for (size_t i = 0; i < count; i++)
        sum = sum * 10 + values[i];
    return sum;
}

static bool bad_character(size_t at, const char *fault, struct verdict *why)
{
    return refuse(why, REASON_MALFORMED,
                  "The FASC-N is damaged or mistyped: character %zu of %d, in byte %zu, %s.", at + 1,
                  CHARACTERS, at * CHARACTER_BITS / 8 + 1, fault);
}

bool fascn_parse(struct span bytes, struct fascn *out, struct verdict *why)
{
    uint8_t values[CHARACTERS], lrc = 0;

    if (bytes.len != FASCN_BYTES)
        return refuse(why, REASON_MALFORMED, "A FASC-N has %d bytes, and this one has %zu.", FASCN_BYTES,
                      bytes.len);
    if (bytes.data[0] == 0 && memcmp(bytes.data, bytes.data + 1, FASCN_BYTES - 1) == 0)
        return refuse(why, REASON_MALFORMED, "This FASC-N is blank, all zeros, so it names no card.");
    unpack(bytes.data, values, CHARACTERS);
#pragma GCC unroll 40
    for (size_t i = 0; i < LRC_AT; i++) {
        if (values[i] == BAD_PARITY)
            return bad_character(i, "fails its parity check", why);
        if (layout[i] == '.' ? values[i] > 9 : values[i] != layout[i] - '0')
            return bad_character(i, layout[i] == '.' ? "is not a digit" : "is not the right separator", why);
        lrc ^= values[i];
    }
    if (values[LRC_AT] != lrc)
        return refuse(why, REASON_MALFORMED,
                      "The FASC-N is damaged or mistyped: its check character (LRC) does not match.");
    memmove(out->bytes, bytes.data, FASCN_BYTES);
    return true;
}

struct fascn fascn_of_digits(const char digits[FASCN_DIGITS])
{
    struct fascn fascn;
    uint8_t *next = fascn.bytes, lrc = 0;
    uint64_t group = 0;

    for (size_t i = 0; i < CHARACTERS; i++) {
        uint8_t value = i == LRC_AT ? lrc : (layout[i] == '.' ? *digits++ : layout[i]) & 0x0f;

        lrc ^= value;
        group = group << CHARACTER_BITS | code_of[value];
        if ((i + 1) % GROUP_CHARACTERS == 0)
            next = put_number(next, GROUP_BYTES, group);
    }
    return fascn;
}

bool fascn_equal(const struct fascn *a, const struct fascn *b)
{
    return memcmp(a->bytes, b->bytes, FASCN_BYTES) == 0;
}

static card_id id_of(const uint8_t *values)
{
    return card_id_of((unsigned)number(values + 1, 4), (unsigned)number(values + 6, 4),
                      (unsigned)number(values + 11, 6));
}

card_id fascn_id(const struct fascn *fascn)
{
    uint8_t values[3 * GROUP_CHARACTERS];

    unpack(fascn->bytes, values, sizeof values);
    return id_of(values);
}

bool fascn_salvage_id(const uint8_t bytes[FASCN_BYTES], size_t bits, card_id *out)
{
    size_t characters = bits / CHARACTER_BITS;
    uint8_t values[CHARACTERS];

    if (characters < ID_END)
        return false;
    unpack(bytes, values, CHARACTERS);
    for (size_t i = 0; i < ID_END; i++) {
        if (layout[i] == '.' && values[i] > 9)
            return false;
    }
    /* Where bits are missing, only the next separator shows that they are not missing from the id. */
    if (characters > ID_END && characters != CHARACTERS && values[ID_END] != layout[ID_END] - '0')
        return false;
    *out = id_of(values);
    return true;
}

struct fascn_fields fascn_fields(const struct fascn *fascn)
{
    uint8_t values[CHARACTERS];

    unpack(fascn->bytes, values, CHARACTERS);
    card_id id = id_of(values);
    return (struct fascn_fields){.agency = card_id_agency(id),
                                 .system = card_id_system(id),
                                 .credential = card_id_credential(id),
                                 .series = values[18],
                                 .issue = values[20],
                                 .person = number(values + 22, 10),
                                 .organization_category = values[32],
                                 .organization = (unsigned)number(values + 33, 4),
                                 .association = values[37]};
}

uint64_t fascn_tail(const struct fascn *fascn)
{
    uint8_t values[CHARACTERS];
    uint64_t tail = 0;

    unpack(fascn->bytes, values, CHARACTERS);
#pragma GCC unroll 40
    for (size_t i = TAIL_AT; i < LRC_AT; i++) {
        if (layout[i] == '.')
            tail = tail * 10 + values[i];
    }
    return tail;
}

struct fascn fascn_of_id(card_id id, uint64_t tail)
{
    char digits[FASCN_DIGITS];

    for (size_t i = FASCN_DIGITS; i > 0; i--) {
        uint64_t *part = i > CARD_ID_DIGITS ? &tail : &id;

        digits[i - 1] = (char)('0' + *part % 10);
        *part /= 10;
    }
    return fascn_of_digits(digits);
}

char *fascn_format_hex(const struct fascn *fascn, char out[FASCN_HEX_SIZE])
{
    return hex_encode(span_of(fascn->bytes, FASCN_BYTES), out);
}

char *fascn_format_digits(const struct fascn *fascn, char out[FASCN_TEXT_SIZE])
{
    struct fascn_fields f = fascn_fields(fascn);

    g_snprintf(out, FASCN_TEXT_SIZE, "%04u-%04u-%06u-%u-%u-%010" G_GUINT64_FORMAT "-%u-%04u-%u", f.agency,
               f.system, f.credential, f.series, f.issue, f.person, f.organization_category, f.organization,
               f.association);
    return out;
}

/* Without printf, since every answer to a reader has one. */
char *card_id_format(card_id id, char out[CARD_ID_TEXT_SIZE])
{
    static const char blank[] = "0000-0000-000000", unknown[] = "(PIV-I)";

    if (id > PIV_I_PLACEHOLDER_ID)
        return memcpy(out, unknown, sizeof unknown);
    memcpy(out, blank, sizeof blank);
    for (size_t i = sizeof blank - 1; i > 0; i--) {
        if (out[i - 1] != '-') {
            out[i - 1] = (char)('0' + id % 10);
            id /= 10;
        }
    }
    return out;
}

bool card_id_is_twic(card_id id)
{
    return card_id_agency(id) == TWIC_AGENCY;
}

bool card_id_is_placeholder(card_id id)
{
    return id == 0 || id == PIV_I_PLACEHOLDER_ID;
}
