#include <openssl/crypto.h>
#include <string.h>

#include "pki/algorithm.h"
#include "rpc/internal.h"

#define BASIC_MAX_BYTES 256

/* A connection sends the same header with every call, so what it comes to is kept. */
struct login {
    size_t len; /* of the header; 0 for none yet */
    char header[BASIC_MAX_BYTES];
    char name[LABEL_MAX + 1];
    uint8_t token_hash[SHA256_BYTES];
};

static bool read_login(struct span header, struct login *out)
{
    static const char scheme[] = "Basic ";
    struct span digits = header;
    g_auto(blob_t) pair = {0};

    if (header.len > BASIC_MAX_BYTES
        || g_ascii_strncasecmp((const char *)header.data, scheme, strlen(scheme)) != 0
        || !span_skip(&digits, strlen(scheme)) || !base64_decode(digits, &pair))
        return false;
    size_t name_len = strcspn((const char *)pair.data, ":");

    *out = (struct login){0};
    if (pair.data[name_len] != ':' || name_len > LABEL_MAX)
        return false;
    digest_sha256(span_of(pair.data + name_len + 1, pair.len - name_len - 1), out->token_hash);
    memcpy(out->name, pair.data, name_len);
    memcpy(out->header, header.data, header.len);
    out->len = header.len;
    return true;
}

static const struct reader *by_password(const struct perimeter *perimeter, struct http_request *request,
                                        struct span header)
{
    struct login *login = http_memo(request, sizeof *login);
    bool known = header.len > 0 && login->len == header.len
        && CRYPTO_memcmp(login->header, header.data, header.len) == 0;
    const struct reader *reader =
        known || read_login(header, login) ? perimeter_reader(perimeter, login->name) : NULL;

    return reader != NULL && CRYPTO_memcmp(reader->token_hash, login->token_hash, SHA256_BYTES) == 0 ? reader
                                                                                                     : NULL;
}

/* Asked again on every request, so that a change holds for open connections. A wrong password never falls
 * back on the address: that would keep a rotated token working. */
const struct reader *reader_identify(const struct site *site, struct http_request *request)
{
    const uint8_t *certificate = http_peer_certificate(request);
    const struct reader *reader =
        certificate != NULL ? perimeter_reader_by_certificate(site->perimeter, certificate) : NULL;
    const char *authorization = http_header(request, "Authorization");
    struct network address;

    if (reader != NULL)
        return reader;
    if (authorization != NULL)
        return by_password(site->perimeter, request, span_of_string(authorization));
    return network_of_peer(http_peer(request), &address)
        ? perimeter_reader_by_address(site->perimeter, &address)
        : NULL;
}
