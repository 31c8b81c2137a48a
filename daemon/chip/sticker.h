/* A NEXGEN TWIC's e-stickers: ten places that anyone may read and write (the 2024 advisory). So nothing in
 * one may decide an entry. */
#pragma once

#include "card/objects.h"
#include "chip/apdu.h"

#define STICKER_COUNT 10
#define STICKER_MAX_BYTES OBJECT_MAX_BYTES /* a card may have room for less */

/* Comes first. Refuses a card that has no stickers. */
bool stickers_select(const struct card_link *link, struct verdict *why);

/* `number` is from 1 to STICKER_COUNT. An empty sticker gives an empty `out`. */
bool sticker_read(const struct card_link *link, unsigned number, struct blob *out, struct verdict *why);
/* Reads it back, to be sure. Empty `content` erases it. */
bool sticker_write(const struct card_link *link, unsigned number, struct span content, struct verdict *why);
