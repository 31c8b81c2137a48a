/* Whether the trimmed text of an XML-RPC value suits its type. xmlrpc-c 1.33 checks this too, but crashes
 * while wording some of its complaints, such as the one for <i8>!</i8>. */
#pragma once

#include <stdbool.h>
#include <time.h>

#define XML_SCALAR_MAX 64

bool xml_is_int(const char *text);
bool xml_is_i8(const char *text);
bool xml_is_boolean(const char *text);
bool xml_is_double(const char *text);
bool xml_is_nil(const char *text);
/* ISO 8601, from 1970 on. Without an offset it is UTC. */
bool xml_read_time(const char *text, time_t *out);
