/* Active card authentication (Part 3, 4.4.4 steps 12 and 13). */
#pragma once

#include "base/reason.h"
#include "base/span.h"

/* Random bytes for GENERAL AUTHENTICATE that suit the key in `card_auth`, a container or bare DER. */
bool challenge_make(struct span card_auth, struct blob *challenge, uint8_t certificate_digest[SHA256_BYTES],
                    struct verdict *why);
/* Whether that takes only microseconds. */
bool challenge_is_quick(struct span card_auth);

/* The digest that challenge_make gives, to tell whether an answer comes with the same certificate. */
bool challenge_certificate_digest(struct span card_auth, uint8_t digest[SHA256_BYTES], struct verdict *why);
