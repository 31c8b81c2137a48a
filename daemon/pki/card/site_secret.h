/* The computations of SCEPACS's medium and high profiles (its sections 3.2 and 3.3). It leaves their details
 * to the site, and docs/profiles.md has the ones chosen here. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define SITE_MAC_MIN_BYTES 4
#define SITE_MAC_MAX_BYTES SHA256_BYTES
#define SITE_CIPHER_KEY_BYTES 16 /* two-key triple DES: the site's key, and each card's */
#define SITE_CHALLENGE_BYTES 8

/* Whether `mac` is the start of the HMAC-SHA-256 of `text`. */
bool site_mac_matches(struct span site_key, struct span text, struct span mac);

bool site_derive_card_key(struct span site_key, struct span text, uint8_t out[SITE_CIPHER_KEY_BYTES],
                          struct verdict *why);
/* The reason is challenge_failed, unless the cipher cannot be used. */
bool site_check_response(const uint8_t card_key[SITE_CIPHER_KEY_BYTES], struct span challenge,
                         struct span response, struct verdict *why);
