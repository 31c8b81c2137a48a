/* Commands and answers of any length over short APDUs (ISO 7816-4), since readers differ on extended ones. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define APDU_ANSWER_MAX (256 + 2)

#define SW_OK 0x9000
#define SW_END_OF_DATA 0x6282
#define SW_TRIES_LEFT 0x63C0 /* plus their number */
#define SW_WRONG_LENGTH 0x6700
#define SW_SECURITY_NOT_SATISFIED 0x6982
#define SW_BLOCKED 0x6983
#define SW_WRONG_DATA 0x6A80
#define SW_NOT_SUPPORTED 0x6A81
#define SW_NOT_FOUND 0x6A82
#define SW_WRONG_PARAMETERS 0x6A86
#define SW_NO_SUCH_DATA 0x6A88

/* The way to a card. */
struct card_link {
    /* One short APDU. The answer ends with its status word. */
    bool (*transmit)(void *context, struct span command, uint8_t answer[APDU_ANSWER_MAX], size_t *len,
                     struct verdict *why);
    void *context;
    /* Is told headers, status words and lengths. May be NULL. */
    void (*trace)(const char *format, ...) G_GNUC_PRINTF(1, 2);
    /* Is told what is being read. May be NULL. */
    void (*progress)(const char *format, ...) G_GNUC_PRINTF(1, 2);
};

struct apdu {
    uint8_t instruction, p1, p2;
    struct span data;
    bool wants_data;  /* sends Le. A command without it is never sent twice. */
    bool public_data; /* an application's or an object's name, which a trace may show */
};

/* True if the card answered, whatever its `status`. `data` may be NULL. */
bool apdu_exchange(const struct card_link *link, const struct apdu *command, struct blob *data,
                   uint16_t *status, struct verdict *why);

/* The chip's id, which is asked of the reader (PC/SC, part 3, 3.2.2.1.3). Empty if it gives none. */
struct blob apdu_ask_chip_id(const struct card_link *link);

/* The two ways in which cards before and after July 2011 say "not here, or not without the PIN". */
static inline bool status_is_denial(uint16_t status)
{
    return status == SW_SECURITY_NOT_SATISFIED || status == SW_NOT_SUPPORTED;
}
