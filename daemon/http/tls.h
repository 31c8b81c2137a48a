/* The server's own certificate and key. Loop thread only, except where noted. */
#pragma once

#include <time.h>

#include "base/reason.h"

struct tls_identity;

/* Writes a self-signed pair for this host's name and loopback, unless both files exist. */
bool tls_make_self_signed(const char *certificate_path, const char *key_path, struct verdict *why);

struct tls_identity *tls_identity_load(const char *certificate_path, const char *key_path,
                                       struct verdict *why);
/* Reads the files again for new connections. Open ones go on, and a failure keeps the old pair. */
bool tls_identity_reload(struct tls_identity *identity, struct verdict *why);
time_t tls_identity_expires(const struct tls_identity *identity); /* any thread */
void tls_identity_free(struct tls_identity *identity);            /* takes NULL */
