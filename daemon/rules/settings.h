/* The settings that bear on an answer, as text that nodes can compare. */
#pragma once

#include "site/site.h"

/* One "name: value" on each line, by the configuration's names. The caller frees it. */
char *settings_describe(const struct rules *rules);

/* Such as "time_zone is UTC here and Asia/Tokyo there", or NULL if they agree. A setting that only one side
 * has, as during an upgrade, is no difference. The caller frees it. */
char *settings_compare(const char *here, const char *there);
