/* The MARSEC level and its history in the database. */
#pragma once

#include "store/change.h"

/* SQL, beside a row of `lists`: the time of the first rise since it was obtained, which is that of the Coast
 * Guard's notice where there is one. A list from after the notice is from after the rise. */
#define MARSEC_RISE_SINCE_OBTAINED                                                                           \
    "(SELECT least(changed, notified) FROM marsec_changes LEFT JOIN marsec_notices USING (revision) "        \
    "WHERE rise AND revision > obtained AND (published > notified AND published <= changed) IS NOT TRUE "    \
    "ORDER BY revision LIMIT 1)"

void marsec_save(struct change *change, int level);
/* For the newest change of level. */
void marsec_save_notice(struct change *change, time_t notified);
