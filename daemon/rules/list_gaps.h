/* The periods in which a list was too old, worked out from its history and that of the MARSEC level. */
#pragma once

#include "rules/list_age.h"

struct period {
    time_t start, end;
};

struct list_version {
    time_t imported;
    struct list_age age;
    bool is_crl;
    time_t next_update; /* of a CRL, or 0 */
};

struct level_change {
    time_t when;
    int level;
};

/* `versions` are of one series. Both arrays are oldest first. The result holds struct period, inside
 * `within`. */
GArray *list_gaps(const GArray *versions, const GArray *levels, struct period within);
