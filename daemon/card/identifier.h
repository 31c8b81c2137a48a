/* The ways to name a card. */
#pragma once

#include "base/calendar.h"
#include "card/fascn.h"

/* The Card Identification Number printed on the back: 8 digits. */
typedef uint32_t card_cin;
#define CIN_NONE UINT32_MAX
#define CIN_DIGITS 8
#define CIN_TEXT_SIZE sizeof "12345678"
#define FASCN_BITS (8 * FASCN_BYTES)

/* What one spelling tells about a card. */
struct identifier {
    card_id id;
    bool has_fascn;
    struct fascn fascn;
    uint8_t uuid[UUID_BYTES]; /* where card_id_is_of_uuid(id), and then there is no FASC-N */
    uint8_t issue;            /* from 16 digits: the series and the issue as two digits, else 0 */
    civil_date expires;       /* from 75-bit Wiegand, else 0 */
};

/* 50 hex digits, 200 bits, 32, 16 or 14 decimal digits, or a UUID, with or without separators; or the
 * FASC-N in base64. The error never quotes the text, which may be a key in the wrong place. */
bool identifier_parse(const char *text, struct identifier *out, struct verdict *why);
struct identifier identifier_of_fascn(const struct fascn *fascn);
/* A NEXGEN card's UUID gives its id. Any other names a PIV-I card, whose id is a digest of it, in a range
 * that no FASC-N reaches. That id only finds a record: it is never shown, and the whole UUID is compared. */
struct identifier identifier_of_uuid(const uint8_t uuid[UUID_BYTES]);
bool card_id_is_of_uuid(card_id id);
/* The card id, or a PIV-I card's UUID. */
char *identifier_format(const struct identifier *identifier, char out[CARD_ID_TEXT_SIZE]);
char *uuid_format(const uint8_t uuid[UUID_BYTES], char out[UUID_TEXT_SIZE]);
/* Whether both could be one card: they agree in all that both tell. */
bool identifiers_agree(const struct identifier *a, const struct identifier *b);

/* A NEXGEN card's UUID is a fixed prefix and its id. False for any other UUID. */
bool card_id_of_uuid(const uint8_t uuid[UUID_BYTES], card_id *out);
char *card_id_format_uuid(card_id id, char out[UUID_TEXT_SIZE]);

/* 8 digits, or a whole scan of the linear or PDF417 bar code. The error never quotes a scan. */
bool cin_parse(const char *text, card_cin *out, struct verdict *why);
char *cin_format(card_cin cin, char out[CIN_TEXT_SIZE]);
