/* Random secrets that are shown once and stored only as a hash. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define TOKEN_BYTES 20
#define TOKEN_TEXT_SIZE (2 * TOKEN_BYTES + 1)

bool token_new(char token[TOKEN_TEXT_SIZE], uint8_t hash[SHA256_BYTES], struct verdict *why);

bool random_fill(void *out, size_t len, struct verdict *why);
