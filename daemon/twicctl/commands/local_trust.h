/* Trust from the files on the command line, for the commands that need no daemon. */
#pragma once

#include "pki/trust/trust.h"
#include "twicctl/cli/command.h"

struct local_trust {
    struct trust *trust;
    struct verdict crls; /* ok, or why a trusted CA's CRL had to be left out */
};

/* From --trust, --untrusted, --crl, --require-crl, --no-sha1 and --allow-rsa-1024. Files that are left out
 * are named on standard error. On success the caller lets go of out->trust. */
bool local_trust_load(const struct call *call, time_t now, struct local_trust *out, struct verdict *why);
