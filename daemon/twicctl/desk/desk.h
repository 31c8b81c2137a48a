/* The enrollment desk: what the commands that use a card reader share. */
#pragma once

#include "chip/chip.h"
#include "twicctl/cli/command.h"

// clang-format off
#define DEVICE_OPTIONS \
    {"device", "READER", "the card reader: part of its name, or its number", 0}, \
    {"wait", "N", "how many seconds to wait for a card (default: 60)", 0}, \
    {"trace", NULL, "show the commands, status words and lengths, and none of the card's data", 0}
#define DESK_OPTIONS \
    DEVICE_OPTIONS, \
    {"pin", NULL, "ask for the card's PIN, for a Legacy TWIC's picture and name or a PIV card's biometrics", 0}
// clang-format on

struct desk {
    struct pcsc *pcsc;
    struct card_link link;
    struct chip chip;
};

/* Waits for a card, as DEVICE_OPTIONS say. */
bool desk_connect(const struct call *call, struct desk *desk, struct verdict *why);
/* Waits for a card and reads it, as DESK_OPTIONS say. The card stays connected, for chip_answer(). */
bool desk_read(const struct call *call, struct desk *desk, struct verdict *why);

void desk_close(struct desk *desk);
typedef struct desk desk_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(desk_t, desk_close)
