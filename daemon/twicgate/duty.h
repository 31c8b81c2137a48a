/* What the reader may do at present, and the modes that follow from that. No I/O. */
#pragma once

#include "twicgate/config.h"

struct duty {
    bool offline;
    struct verdict verdict; /* a no if the site, or the want of it, keeps the reader from deciding */
    int marsec;             /* 0 if unknown */
    mode_set allowed;
    bool has_profile;    /* SCEPACS's medium or high, which this reader cannot meet */
    time_t clock_offset; /* of the site's clock from ours */
};

struct choice {
    int mode; /* for a card, or MODE_NONE */
    bool takes_numbers;
};

/* `possible` leaves out what the card at hand cannot do. With no mode for a card, it sets `why`. */
struct choice duty_choose(const struct duty *duty, const struct gate_config *config, mode_set possible,
                          struct verdict *why);
