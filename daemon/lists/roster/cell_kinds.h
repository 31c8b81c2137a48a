/* What a roster's cell looks like, whatever its column. */
#pragma once

#include <stdbool.h>

/* Empty, or a word for that, such as N/A. */
bool cell_is_blank(const char *cell);
/* What a spreadsheet shows for a formula that has failed, such as #N/A. */
bool cell_is_error(const char *cell);
/* Also one that cannot be read, such as Dec 2030. */
bool cell_is_like_date(const char *cell);
