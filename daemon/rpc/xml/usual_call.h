/* The calls of a gate as nearly every client spells them, read at a glance. The filter and xmlrpc-c's parser
 * would cost more than the rest of the answer. Both functions are false for any other body, good or bad,
 * which then goes the long way. */
#pragma once

#include "card/fascn.h"
#include "wire/values.h"

#define USUAL_NAME_SIZE 32

bool usual_lookup_read(struct span body, struct fascn *out);

/* A call with one parameter: a scalar, or a struct of them, with no text that needs an escape. The caller
 * frees `parameters`. */
bool usual_call_read(struct span body, char name[USUAL_NAME_SIZE], xmlrpc_value **parameters);
