/* Tells a title above a canceled card list from a damaged first row, which must never be skipped. */
#pragma once

#include "base/table.h"

enum title_kind {
    TITLE_NONE,     /* it has what is left of a card number */
    TITLE_DOUBTFUL, /* a title only if a header follows */
    TITLE_WORDS,
    TITLE_HEADER,
    TITLE_ROSTER_HEADER,
};

enum title_kind title_kind_of(const struct table_row *row);
