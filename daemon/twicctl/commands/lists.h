/* What list import, list update and trust remove print in common. */
#pragma once

#include <jansson.h>

/* The reply's message, and the registered workers who lose their standing by the change. */
void lists_print_change(const json_t *reply);

/* `kind` is ccl, vccl or crl. */
size_t lists_max_bytes(const char *kind);
