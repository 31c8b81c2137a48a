#include "card/identifier.h"

#include <string.h>

#include "card/scan.h"

#define HEX_DIGITS ((size_t)2 * FASCN_BYTES)
#define PADDED_DIGITS ((size_t)128)
#define ISSUE_DIGITS 2
#define BASE64_DIGITS 34
#define UUID_ID_BYTES 6
#define CARD_ID_MAX 99999999999999
#define AGENCY_DIGITS 4
#define BIT(n) ((uint64_t)1 << (n))
/* After how many digits each field of the FASC-N ends. */
#define FIELD_ENDS (BIT(4) | BIT(8) | BIT(14) | BIT(15) | BIT(16) | BIT(26) | BIT(27) | BIT(31))
#define UUID_DASHES (BIT(8) | BIT(12) | BIT(16) | BIT(20))
#define FIRST_ID_OF_UUID BIT(62) /* and the last fits a bigint */
#define SPELLINGS                                                                                            \
    "Give the FASC-N (50 hex or 32 decimal digits), the card id (as in 7099-5012-000004) or a UUID."

static const uint8_t nexgen_prefix[UUID_BYTES - UUID_ID_BYTES] = {0x91, 0xbe, 0x20, 0x94, 0xf6,
                                                                  0xdc, 0x53, 0x49, 0x80, 0x00};

/* A number without its separators. */
struct digits {
    uint8_t values[PADDED_DIGITS];
    size_t count;    /* may be more than `values` holds */
    uint64_t dashes; /* bit N: a dash came after N digits */
    bool decimal;
};

/* Word processors turn a dash into one of U+2010 to U+2015, and a space into U+00A0. */
static bool take_separator(struct span *text, struct digits *digits)
{
    const uint8_t *at = text->data;
    bool long_dash = text->len >= 3 && at[0] == 0xe2 && at[1] == 0x80 && at[2] >= 0x90 && at[2] <= 0x95;

    if (at[0] == '-' || long_dash) {
        digits->dashes |= BIT(MIN(digits->count, HEX_DIGITS));
        return span_skip(text, long_dash ? 3 : 1);
    }
    if (span_starts_with(*text, "\u00a0"))
        return span_skip(text, 2);
    return (at[0] == ':' || g_ascii_isspace(at[0])) && span_skip(text, 1);
}

static bool collect_digits(struct span text, struct digits *out)
{
    size_t count = 0;
    uint8_t letters = 0;

    *out = (struct digits){0};
    do {
        size_t len = 0;

        /* Without a branch on the kind of digit: in ASCII, bit 6 marks a letter. */
        for (; len < text.len && g_ascii_isxdigit(text.data[len]); len++, count++) {
            uint8_t c = text.data[len];

            out->values[MIN(count, PADDED_DIGITS - 1)] = (uint8_t)((c & 0x0f) + 9 * (c >> 6));
            letters |= c >> 6;
        }
        span_skip(&text, len);
        out->count = count;
    } while (text.len > 0 && take_separator(&text, out));
    out->decimal = letters == 0;
    return text.len == 0;
}

static uint64_t decimal_value(const struct digits *digits, size_t from, size_t count)
{
    uint64_t sum = 0;

    for (size_t i = from; i < from + count; i++)
        sum = sum * 10 + digits->values[i];
    return sum;
}

static const uint8_t *pack(const struct digits *digits, uint8_t *out, size_t len)
{
    for (size_t i = 0; i < len; i++)
        out[i] = (uint8_t)(digits->values[2 * i] << 4 | digits->values[2 * i + 1]);
    return out;
}

/* Some systems keep the FASC-N in a wider field. No FASC-N starts or ends with a zero byte. */
static void drop_padding(struct digits *digits)
{
    size_t first = 0, end = digits->count;

    if (end <= HEX_DIGITS || end > PADDED_DIGITS || end % 2 != 0 || digits->decimal)
        return;
    while (decimal_value(digits, first, 2) == 0)
        first += 2;
    while (decimal_value(digits, end - 2, 2) == 0)
        end -= 2;
    if (end - first == HEX_DIGITS) {
        memmove(digits->values, digits->values + first, HEX_DIGITS);
        digits->count = HEX_DIGITS;
    }
}

static void skip_prefix(struct span *text, const char *prefix)
{
    size_t len = strlen(prefix);

    if (text->len > len && (text->data[0] | 0x20) == (prefix[0] | 0x20)
        && g_ascii_strncasecmp((const char *)text->data, prefix, len) == 0)
        span_skip(text, len);
}

static struct span undecorated(struct span text)
{
    if (text.len > 2 && text.data[0] == '{' && text.data[text.len - 1] == '}')
        return span_of(text.data + 1, text.len - 2);
    skip_prefix(&text, "urn:uuid:");
    skip_prefix(&text, "0x");
    skip_prefix(&text, "\\x"); /* as PostgreSQL exports bytes */
    return text;
}

static bool from_bytes(const uint8_t bytes[FASCN_BYTES], struct identifier *out, struct verdict *why)
{
    struct fascn fascn;

    if (!fascn_parse(span_of(bytes, FASCN_BYTES), &fascn, why))
        return false;
    *out = identifier_of_fascn(&fascn);
    return true;
}

/* As SCEPACS prints it, in figures 8 and 9. `text` has FASCN_BITS digits, and otherwise only separators. */
static bool from_bits(struct span text, struct identifier *out, struct verdict *why)
{
    uint8_t bytes[FASCN_BYTES] = {0}, c;

    for (size_t count = 0; span_take_byte(&text, &c);) {
        if (c == '0' || c == '1')
            bytes[count / 8] |= (uint8_t)((c - '0') << (7 - count % 8));
        else if (g_ascii_isxdigit(c))
            return refuse(why, REASON_MALFORMED, "Bit %zu of the FASC-N is neither 0 nor 1.", count + 1);
        count += g_ascii_isxdigit(c);
    }
    return from_bytes(bytes, out, why);
}

static bool from_base64(struct span text, struct identifier *out, struct verdict *why)
{
    char padded[] = "..................................==";
    gsize len = 0;

    if (text.len == sizeof padded - 1 && memcmp(text.data + BASE64_DIGITS, "==", 2) == 0)
        text.len = BASE64_DIGITS;
    if (text.len == BASE64_DIGITS) {
        memcpy(padded, text.data, BASE64_DIGITS);
        g_base64_decode_inplace(padded, &len);
    }
    if (len != FASCN_BYTES)
        return refuse(why, REASON_MALFORMED, "This is not a card number. " SPELLINGS);
    return from_bytes((const uint8_t *)padded, out, why);
}

static bool from_decimal(const struct digits *digits, struct identifier *out, struct verdict *why)
{
    if ((digits->dashes & ~FIELD_ENDS) != 0)
        return refuse(why, REASON_MALFORMED,
                      "A dash is in the wrong place. Write the card as in 7099-5012-000004 or "
                      "7099-5012-000004-1-1-0000006163-1-7099-2.");
    card_id id = decimal_value(digits, 0, CARD_ID_DIGITS);
    *out = (struct identifier){.id = id, .has_fascn = digits->count == FASCN_DIGITS};
    if (out->has_fascn)
        out->fascn = fascn_of_id(id, decimal_value(digits, CARD_ID_DIGITS, FASCN_DIGITS - CARD_ID_DIGITS));
    /* A spreadsheet turns the 16th digit to zero, so that tells no issue. */
    if (digits->count == CARD_ID_DIGITS + ISSUE_DIGITS && digits->values[digits->count - 1] != 0)
        out->issue = (uint8_t)decimal_value(digits, CARD_ID_DIGITS, ISSUE_DIGITS);
    return true;
}

/* Without its dashes, a UUID that is no NEXGEN card's could as well be a key, or part of a FASC-N. */
static bool from_uuid(const struct digits *digits, struct identifier *out, struct verdict *why)
{
    static const uint8_t zeros[UUID_BYTES];
    uint8_t uuid[UUID_BYTES];

    if (memcmp(pack(digits, uuid, sizeof uuid), zeros, sizeof zeros) == 0)
        return refuse(why, REASON_MALFORMED,
                      "This UUID is all zeros, as on every Legacy TWIC, so it names no card. " SPELLINGS);
    *out = identifier_of_uuid(uuid);
    return !card_id_is_of_uuid(out->id) || digits->dashes == UUID_DASHES
        || refuse(
            why, REASON_MALFORMED,
            "These 32 hex digits are not a NEXGEN card's UUID, and any other needs its dashes. " SPELLINGS);
}

bool identifier_parse(const char *text, struct identifier *out, struct verdict *why)
{
    struct span trimmed = text_trim(span_of_string(text));
    struct digits digits;
    uint8_t bytes[FASCN_BYTES];

    if (!collect_digits(undecorated(trimmed), &digits))
        return from_base64(trimmed, out, why);
    drop_padding(&digits);
    if (digits.count == (size_t)FASCN_BITS)
        return from_bits(undecorated(trimmed), out, why);
    if (digits.count == (size_t)2 * UUID_BYTES && digits.dashes == UUID_DASHES)
        return from_uuid(&digits, out, why);
    if (digits.count == HEX_DIGITS)
        return from_bytes(pack(&digits, bytes, sizeof bytes), out, why);
    if (digits.decimal
        && (digits.count == CARD_ID_DIGITS || digits.count == CARD_ID_DIGITS + ISSUE_DIGITS
            || digits.count == FASCN_DIGITS))
        return from_decimal(&digits, out, why);
    if (digits.count == (size_t)2 * UUID_BYTES)
        return from_uuid(&digits, out, why);
    if (digits.decimal && digits.count == CIN_DIGITS)
        return refuse(
            why, REASON_MALFORMED,
            "8 digits are a CIN, the number on the back of a card, which will not do here. " SPELLINGS);
    return refuse(why, REASON_MALFORMED, "No card number has %zu digit%s. " SPELLINGS, digits.count,
                  digits.count == 1 ? "" : "s");
}

struct identifier identifier_of_fascn(const struct fascn *fascn)
{
    return (struct identifier){.id = fascn_id(fascn), .has_fascn = true, .fascn = *fascn};
}

struct identifier identifier_of_uuid(const uint8_t uuid[UUID_BYTES])
{
    struct identifier identifier = {0};

    if (card_id_of_uuid(uuid, &identifier.id))
        return identifier;
    g_autoptr(GChecksum) sha256 = g_checksum_new(G_CHECKSUM_SHA256);
    uint8_t digest[SHA256_BYTES];
    gsize len = sizeof digest;

    /* Ids are stored, so the way to compute them is fixed. */
    g_checksum_update(sha256, uuid, UUID_BYTES);
    g_checksum_get_digest(sha256, digest, &len);
    span_take_number(&(struct span){digest, len}, sizeof identifier.id, &identifier.id);
    identifier.id = FIRST_ID_OF_UUID | identifier.id >> 2;
    memcpy(identifier.uuid, uuid, UUID_BYTES);
    return identifier;
}

bool card_id_is_of_uuid(card_id id)
{
    return id >= FIRST_ID_OF_UUID;
}

char *identifier_format(const struct identifier *identifier, char out[CARD_ID_TEXT_SIZE])
{
    return card_id_is_of_uuid(identifier->id) ? uuid_format(identifier->uuid, out)
                                              : card_id_format(identifier->id, out);
}

char *uuid_format(const uint8_t uuid[UUID_BYTES], char out[UUID_TEXT_SIZE])
{
    char *end = out;

    for (size_t i = 0; i < UUID_BYTES; i++)
        end += g_snprintf(end, sizeof "-ff", "%s%02x", (UUID_DASHES & BIT(2 * i)) != 0 ? "-" : "", uuid[i]);
    return out;
}

static bool has_issue(const struct identifier *identifier, uint8_t issue)
{
    if (!identifier->has_fascn)
        return identifier->issue == 0 || identifier->issue == issue;
    struct fascn_fields fields = fascn_fields(&identifier->fascn);
    return fields.series * 10 + fields.issue == issue;
}

bool identifiers_agree(const struct identifier *a, const struct identifier *b)
{
    if (card_id_is_of_uuid(a->id))
        return a->id == b->id && memcmp(a->uuid, b->uuid, UUID_BYTES) == 0;
    if (a->has_fascn && b->has_fascn)
        return fascn_equal(&a->fascn, &b->fascn);
    return a->id == b->id && (a->issue == 0 || has_issue(b, a->issue))
        && (b->issue == 0 || has_issue(a, b->issue));
}

bool card_id_of_uuid(const uint8_t uuid[UUID_BYTES], card_id *out)
{
    struct span tail = span_of(uuid + sizeof nexgen_prefix, UUID_ID_BYTES);

    return memcmp(uuid, nexgen_prefix, sizeof nexgen_prefix) == 0
        && span_take_number(&tail, UUID_ID_BYTES, out) && *out <= CARD_ID_MAX;
}

char *card_id_format_uuid(card_id id, char out[UUID_TEXT_SIZE])
{
    uint8_t uuid[UUID_BYTES];

    put_number(mempcpy(uuid, nexgen_prefix, sizeof nexgen_prefix), UUID_ID_BYTES, id);
    return uuid_format(uuid, out);
}

static bool cin_from_pdf417(struct span text, card_cin *out, struct verdict *why)
{
    struct scan scan;
    bool ok = scan_parse(text, &scan, why)
        && (scan.cin != CIN_NONE
            || refuse(why, REASON_MALFORMED,
                      "This scan holds a key but no CIN. Scan the bar code, or type the CIN's 8 digits."));

    if (ok)
        *out = scan.cin;
    explicit_bzero(&scan, sizeof scan);
    return ok;
}

bool cin_parse(const char *text, card_cin *out, struct verdict *why)
{
    struct span trimmed = text_trim(span_of_string(text));
    struct digits digits;

    if (collect_digits(trimmed, &digits) && digits.decimal && (digits.dashes & BIT(0)) == 0) {
        /* The linear bar code has the issuer's number before the CIN. */
        bool bar_code =
            digits.count == (size_t)2 * CIN_DIGITS && decimal_value(&digits, 0, AGENCY_DIGITS) == TWIC_AGENCY;

        if (digits.count == CIN_DIGITS || bar_code) {
            *out = (card_cin)decimal_value(&digits, digits.count - CIN_DIGITS, CIN_DIGITS);
            return true;
        }
    } else if (trimmed.len > HEX_DIGITS) {
        return cin_from_pdf417(trimmed, out, why);
    }
    return refuse(
        why, REASON_MALFORMED,
        "This is not a CIN. Give the 8 digits from the back of the card, or a scan of its bar code.");
}

char *cin_format(card_cin cin, char out[CIN_TEXT_SIZE])
{
    g_snprintf(out, CIN_TEXT_SIZE, "%08u", cin);
    return out;
}
