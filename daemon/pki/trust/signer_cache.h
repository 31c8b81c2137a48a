/* The content signers whose paths were validated under one trust snapshot. A few of them sign every card, and
 * parsing one costs more than the rest of a CHUID's check. */
#pragma once

#include "base/span.h"

#define SIGNER_CACHE_SIZE 128

struct certificate;
struct validation;
struct signer_cache;

struct signer_cache *signer_cache_new(void);
void signer_cache_free(struct signer_cache *cache);

/* When the cache is full, the signer that has gone unused the longest makes room. */
void signer_cache_add(struct signer_cache *cache, const struct certificate *signer,
                      const struct validation *validation);

/* A reference to the signer with exactly these bytes, or NULL. */
const struct certificate *signer_cache_find(struct signer_cache *cache, struct span der,
                                            struct validation *validation);

/* Appends a reference to each signer. */
void signer_cache_list(struct signer_cache *cache, GPtrArray *out);
