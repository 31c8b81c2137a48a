/* The key and the names in a certificate like a TWIC's, found without the parse that costs OpenSSL as much as
 * five signatures. It checks nothing: believe it only for bytes that have a receipt. */
#pragma once

#include "base/span.h"

struct usual_certificate {
    struct span public_key; /* an RSAPublicKey */
    struct span modulus;
    struct span alternative_names; /* GeneralNames, or empty */
};

/* False unless the key is RSA of 2048, 3072 or 4096 bits with the exponent 65537. */
bool usual_certificate_read(struct span der, struct usual_certificate *out);
