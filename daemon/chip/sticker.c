/* The advisory gives the tags and says only that the commands are ISO's. These are the plain ones of ISO
 * 7816-4, which name the tag in P2 and carry its value. */
#include "chip/sticker.h"

#include "chip/application.h"

#define INS_GET_DATA 0xCA
#define INS_PUT_DATA 0xDA
#define FIRST_TAG 0xE1
#define LEGACY_SUB_VERSION 1
#define SW_NO_ROOM 0x6A84

bool stickers_select(const struct card_link *link, struct verdict *why)
{
    struct selection twic;

    return application_select(link, APPLICATION_TWIC, &twic, why)
        && ((twic.found && twic.sub_version != LEGACY_SUB_VERSION)
            || refuse(why, REASON_UNSUPPORTED_CARD, "Only a NEXGEN TWIC has e-stickers, and this card is %s.",
                      twic.found ? "a Legacy TWIC" : "not a TWIC"));
}

static uint8_t tag_of(unsigned number)
{
    g_assert(number >= 1 && number <= STICKER_COUNT);
    return (uint8_t)(FIRST_TAG + number - 1);
}

bool sticker_read(const struct card_link *link, unsigned number, struct blob *out, struct verdict *why)
{
    const struct apdu get_data = {.instruction = INS_GET_DATA, .p2 = tag_of(number), .wants_data = true};
    uint16_t status;

    if (!apdu_exchange(link, &get_data, out, &status, why))
        return false;
    if (status == SW_OK || status == SW_END_OF_DATA
        || (out->len == 0 && (status == SW_NOT_FOUND || status == SW_NO_SUCH_DATA)))
        return true;
    blob_free(out);
    return refuse(why, REASON_UNAVAILABLE, "The card did not give sticker %u (status %04X).", number, status);
}

bool sticker_write(const struct card_link *link, unsigned number, struct span content, struct verdict *why)
{
    const struct apdu put_data = {.instruction = INS_PUT_DATA, .p2 = tag_of(number), .data = content};
    g_auto(blob_t) kept = {0};
    uint16_t status;

    if (!apdu_exchange(link, &put_data, NULL, &status, why))
        return false;
    if (status == SW_NO_ROOM)
        return refuse(why, REASON_MALFORMED, "The card has no room for %zu bytes in sticker %u.", content.len,
                      number);
    if (status != SW_OK)
        return refuse(why, REASON_UNAVAILABLE,
                      "The card did not take %zu bytes for sticker %u (status %04X).", content.len, number,
                      status);
    return sticker_read(link, number, &kept, why)
        && (span_equal(blob_span(kept), content)
            || refuse(why, REASON_UNAVAILABLE,
                      "Sticker %u does not read back as it was written; try again, or try less data.",
                      number));
}
