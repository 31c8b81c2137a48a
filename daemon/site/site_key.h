/* SCEPACS's assurance profiles, and the site's secret keys for the medium and the high one. */
#pragma once

#include <time.h>

#include "base/reason.h"
#include "base/span.h"

#define SITE_KEYS_MAX 32
#define SITE_KEY_MIN_BYTES 16
#define SITE_KEY_MAX_BYTES 64
#define SITE_KEY_ID_MAX_BYTES 32

/* Each is enough where one before it is asked for. */
enum profile {
    PROFILE_LOW,
    PROFILE_MEDIUM,
    PROFILE_HIGH,
};

const char *profile_word(enum profile profile);
bool profile_parse(const char *word, enum profile *out, struct verdict *why);

struct site_key {
    char *name;
    enum profile profile;
    struct blob id;     /* in a card's key map; only a high key has one */
    struct blob secret; /* empty if what was stored is damaged */
    time_t added;
};

void site_key_clear(struct site_key *key);
typedef struct site_key site_key_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(site_key_t, site_key_clear)

/* An array of struct site_key, which owns what they point to. */
GArray *site_keys_new(void);
/* In any letter case. NULL if there is none. */
const struct site_key *site_key_named(const GArray *keys, const char *name);
/* Whether one of them can be used for that profile. */
bool site_keys_serve(const GArray *keys, enum profile profile);
