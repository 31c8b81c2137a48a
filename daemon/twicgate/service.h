/* The two ways to run. */
#pragma once

#include "twicgate/config.h"

/* Presentations, until a signal stops it. */
bool serve(const struct gate_config *config, struct verdict *why);

/* One presentation of a card folder. False if it could not be made. */
bool serve_folder(const struct gate_config *config, const char *folder, bool *refused, struct verdict *why);
