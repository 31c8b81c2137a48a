/* The daemon's advice (base/advice.h) as commands to type. */
#pragma once

#include <jansson.h>

/* Adds the command for each piece of a reply's advice to the message, warning or alert that it belongs to. */
void advice_add_commands(json_t *reply);
