/* A notice as the bytes that a receiver gets. */
#pragma once

#include <jansson.h>

/* Adds the facility's name, the console's address and the whole as `text`. `site` has those two, and
 * `time_zone`. */
void message_complete(json_t *notice, const json_t *site);

/* Of a completed notice, with lines that end in CRLF. The caller frees it. */
char *message_as_mail(const json_t *notice, const char *from, const char *to);
