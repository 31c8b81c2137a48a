/* The daemon's settings. */
#pragma once

#include "base/settings/settings.h"
#include "twicd/config.h"

/* Ends with a NULL name. */
extern const struct setting settings[];
