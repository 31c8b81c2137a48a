/* Certificates as the rest of the program sees them: DER in, plain facts out. */
#pragma once

#include <time.h>

#include "base/reason.h"
#include "base/span.h"

#define CERTIFICATE_FILE_MAX_BYTES (4 * MIB)

/* Every certificate in a DER, PEM or PKCS#7 file, as GBytes of DER. NULL if there is none, or a bad one. */
GPtrArray *certificate_file_parse(struct span file, struct verdict *why);

struct certificate_facts {
    uint8_t fingerprint[SHA256_BYTES];
    char subject[256], issuer[256]; /* printable UTF-8 */
    time_t not_before, not_after;
    bool self_signed; /* and the signature verifies */
    bool is_ca;
};

bool certificate_describe(struct span der, struct certificate_facts *out, struct verdict *why);
void certificate_append_pem(GString *out, struct span der);
