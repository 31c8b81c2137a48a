#include "chip/apdu.h"

#include <string.h>

#include "card/objects.h"

#define HEADER_BYTES 4
#define SHORT_DATA_MAX 255
#define CLA_CHAINED 0x10
#define CLA_READER 0xFF
#define INS_GET_DATA 0xCA
#define INS_GET_RESPONSE 0xC0
#define SW1_MORE_DATA 0x61
#define SW1_WRONG_LE 0x6C
#define LE_ALL 0x00
#define ROUNDS_MAX 2048    /* the largest object in pieces of 32 bytes */
#define EMPTY_ROUNDS_MAX 2 /* a first 61 xx may come with no data */

struct piece {
    uint8_t bytes[APDU_ANSWER_MAX];
    size_t len; /* without the status word */
    uint16_t status;
};

static void trace_command(const struct card_link *link, uint8_t class, const struct apdu *command, uint8_t le)
{
    g_autoptr(GString) line = g_string_new(NULL);

    g_string_printf(line, "> %02X %02X %02X %02X", class, command->instruction, command->p1, command->p2);
    if (command->data.len > 0)
        g_string_append_printf(line, ", %zu bytes%s", command->data.len, command->public_data ? ":" : "");
    for (size_t i = 0; command->public_data && i < command->data.len; i++)
        g_string_append_printf(line, " %02X", command->data.data[i]);
    if (command->wants_data)
        g_string_append_printf(line, ", Le %02X", le);
    link->trace("%s", line->str);
}

static bool transmit(const struct card_link *link, uint8_t class, const struct apdu *command, uint8_t le,
                     struct piece *answer, struct verdict *why)
{
    uint8_t bytes[HEADER_BYTES + 1 + SHORT_DATA_MAX + 1] = {class, command->instruction, command->p1,
                                                            command->p2};
    size_t len = HEADER_BYTES;

    if (command->data.len > 0) {
        bytes[len++] = (uint8_t)command->data.len;
        memcpy(bytes + len, command->data.data, command->data.len);
        len += command->data.len;
    }
    if (command->wants_data)
        bytes[len++] = le;
    if (link->trace != NULL)
        trace_command(link, class, command, le);
    bool answered = link->transmit(link->context, span_of(bytes, len), answer->bytes, &answer->len, why);
    explicit_bzero(bytes, sizeof bytes);
    if (!answered)
        return false;
    if (answer->len < 2)
        return refuse(why, REASON_UNAVAILABLE,
                      "The card stopped answering; leave it in the reader until the end, and try again.");
    answer->len -= 2;
    answer->status = (uint16_t)(answer->bytes[answer->len] << 8 | answer->bytes[answer->len + 1]);
    if (link->trace != NULL)
        link->trace("< %04X, %zu bytes", answer->status, answer->len);
    return true;
}

static bool send_chain(const struct card_link *link, const struct apdu *command, uint8_t le,
                       struct piece *answer, struct verdict *why)
{
    struct apdu part = *command, rest = *command;

    part.wants_data = false;
    while (rest.data.len > SHORT_DATA_MAX) {
        span_take(&rest.data, SHORT_DATA_MAX, &part.data);
        if (!transmit(link, CLA_CHAINED, &part, le, answer, why))
            return false;
        if (answer->status != SW_OK)
            return true;
    }
    return transmit(link, 0, &rest, le, answer, why);
}

/* 6C xx asks for the whole command again, with another Le. It gets one more try. */
static bool send_command(const struct card_link *link, const struct apdu *command, uint8_t le,
                         struct piece *answer, struct verdict *why)
{
    if (!send_chain(link, command, le, answer, why))
        return false;
    if (!command->wants_data || answer->status >> 8 != SW1_WRONG_LE)
        return true;
    return send_chain(link, command, (uint8_t)answer->status, answer, why);
}

/* Follows 61 xx, and leaves the last status word in `answer`. */
static bool collect(const struct card_link *link, struct piece *answer, struct blob *data,
                    struct verdict *why)
{
    static const struct apdu get_response = {.instruction = INS_GET_RESPONSE, .wants_data = true};
    g_auto(blob_t) room = blob_new(OBJECT_MAX_BYTES);
    size_t len = 0, empty_rounds = 0;

    for (size_t round = 0; round < ROUNDS_MAX && answer->len <= room.len - len; round++) {
        memcpy(room.data + len, answer->bytes, answer->len);
        len += answer->len;
        if (answer->status >> 8 != SW1_MORE_DATA) {
            if (data != NULL)
                *data = blob_copy(span_of(room.data, len));
            return true;
        }
        if (answer->len == 0 && ++empty_rounds > EMPTY_ROUNDS_MAX)
            break;
        if (!send_command(link, &get_response, (uint8_t)answer->status, answer, why))
            return false;
    }
    return refuse(why, REASON_MALFORMED, "The card's answer does not end; try another reader.");
}

bool apdu_exchange(const struct card_link *link, const struct apdu *command, struct blob *data,
                   uint16_t *status, struct verdict *why)
{
    struct piece answer = {0};
    bool ok = send_command(link, command, LE_ALL, &answer, why) && collect(link, &answer, data, why);

    *status = answer.status;
    explicit_bzero(&answer, sizeof answer);
    return ok;
}

/* A contact reader may pass the command to the card, or fail it. Neither spoils what was read. */
struct blob apdu_ask_chip_id(const struct card_link *link)
{
    static const struct apdu get_id = {.instruction = INS_GET_DATA, .wants_data = true};
    struct piece answer = {0};
    struct verdict ignored;

    return transmit(link, CLA_READER, &get_id, LE_ALL, &answer, &ignored) && answer.status == SW_OK
            && answer.len > 0
        ? blob_copy(span_of(answer.bytes, answer.len))
        : (struct blob){0};
}
