/* The FASC-N (SCEPACS 2.2, section 6) and the card id inside it. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define FASCN_BYTES 25
#define FASCN_HEX_SIZE (2 * FASCN_BYTES + 1)
#define FASCN_DIGITS 32
#define FASCN_TEXT_SIZE sizeof "7099-5012-000004-1-1-0000006163-1-7099-2"
#define CARD_ID_DIGITS 14
#define UUID_TEXT_SIZE sizeof "91be2094-f6dc-5349-8000-4090e49e505c"
#define CARD_ID_TEXT_SIZE UUID_TEXT_SIZE /* as a PIV-I card's id is its UUID */
#define UUID_BYTES 16
#define TPK_BYTES 16
#define TWIC_AGENCY 7099
#define PIV_I_PLACEHOLDER_ID 99999999999999

/* Agency, system and credential number as one 14-digit number. The CCL cancels by it. Above those numbers is
 * the range for PIV-I cards: see identifier.h. */
typedef uint64_t card_id;

struct fascn {
    uint8_t bytes[FASCN_BYTES];
};

struct fascn_fields {
    unsigned agency, system, credential;
    unsigned series, issue;
    uint64_t person;
    unsigned organization_category, organization, association;
};

/* Checks length, parity, digits, separators and LRC. */
bool fascn_parse(struct span bytes, struct fascn *out, struct verdict *why);
/* The card id in what is left of a FASC-N: its first `bits`, of which some may be wrong. */
bool fascn_salvage_id(const uint8_t bytes[FASCN_BYTES], size_t bits, card_id *out);
bool fascn_equal(const struct fascn *a, const struct fascn *b);
card_id fascn_id(const struct fascn *fascn);
char *fascn_format_hex(const struct fascn *fascn, char out[FASCN_HEX_SIZE]);
/* The 32 digits, with dashes between the fields. */
char *fascn_format_digits(const struct fascn *fascn, char out[FASCN_TEXT_SIZE]);
struct fascn_fields fascn_fields(const struct fascn *fascn);
/* The 18 digits after the card id, as one number, and back. */
uint64_t fascn_tail(const struct fascn *fascn);
struct fascn fascn_of_id(card_id id, uint64_t tail);
/* `digits` are the characters '0' to '9', with no separators. */
struct fascn fascn_of_digits(const char digits[FASCN_DIGITS]);

static inline card_id card_id_of(unsigned agency, unsigned system, unsigned credential)
{
    return (agency * (card_id)10000 + system) * 1000000 + credential;
}

static inline unsigned card_id_agency(card_id id)
{
    return (unsigned)(id / 1000000 / 10000);
}

static inline unsigned card_id_system(card_id id)
{
    return (unsigned)(id / 1000000 % 10000);
}

static inline unsigned card_id_credential(card_id id)
{
    return (unsigned)(id % 1000000);
}

/* Only for the id in a FASC-N. Where the card may be a PIV-I card, use identifier_format. */
char *card_id_format(card_id id, char out[CARD_ID_TEXT_SIZE]);
bool card_id_is_twic(card_id id);
/* All nines or all zeros: shared by many cards, so it names none. */
bool card_id_is_placeholder(card_id id);
