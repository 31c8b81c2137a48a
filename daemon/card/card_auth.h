/* The container of the card authentication certificate (Part 3, 4.4.4 steps 3 to 5). */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define CARD_CERTIFICATE_MAX_BYTES (64 * KIB) /* after decompression */

/* The certificate's DER, from a container or from bare DER. */
bool card_auth_certificate(struct span object, struct blob *der, struct verdict *why);

/* Whether two objects hold one certificate, however each is wrapped. */
bool card_auth_same(struct span a, struct span b);
