/* Files that may hold several CRLs. */
#pragma once

#include "base/span.h"

typedef void crl_visitor(struct span der, void *context);

/* Visits what looks like a CRL in a DER, PEM or PKCS#7 file, unchecked, and returns how many there were. */
size_t crl_bundle_each(struct span file, crl_visitor *visit, void *context);
