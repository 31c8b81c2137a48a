/* cms_verify TRUST.pem CHUIDS SECONDS: prints how many CHUIDs a second plain OpenSSL verifies on one thread.
 * CHUIDS holds the signed bytes and then the signature of each, both after a two-byte length. */
#include <openssl/cms.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

struct field {
    unsigned char data[UINT16_MAX];
    int len;
};

static bool read_field(FILE *file, struct field *out)
{
    unsigned char len[2];

    if (fread(len, sizeof len, 1, file) != 1)
        return false;
    out->len = len[0] << 8 | len[1];
    return fread(out->data, (size_t)out->len, 1, file) == 1;
}

static bool verify_next(FILE *file, X509_STORE *trust)
{
    static struct field content, signature;

    if (!read_field(file, &content)) {
        rewind(file);
        if (!read_field(file, &content))
            return false;
    }
    if (!read_field(file, &signature))
        return false;

    const unsigned char *der = signature.data;
    CMS_ContentInfo *cms = d2i_CMS_ContentInfo(NULL, &der, signature.len);
    BIO *detached = BIO_new_mem_buf(content.data, content.len);
    bool ok = cms != NULL && CMS_verify(cms, NULL, trust, detached, NULL, CMS_BINARY) == 1;

    BIO_free(detached);
    CMS_ContentInfo_free(cms);
    return ok;
}

static double seconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
    X509_STORE *trust = X509_STORE_new();
    FILE *file = argc == 4 ? fopen(argv[2], "rb") : NULL;

    if (file == NULL || X509_STORE_load_file(trust, argv[1]) != 1) {
        fputs("usage: cms_verify TRUST.pem CHUIDS SECONDS\n", stderr);
        return 2;
    }
    X509_STORE_set_purpose(trust, X509_PURPOSE_ANY);

    double start = seconds(), end = start + strtod(argv[3], NULL);
    long count = 0;
    for (; seconds() < end; count++) {
        if (!verify_next(file, trust)) {
            ERR_print_errors_fp(stderr);
            return 1;
        }
    }
    printf("%f\n", (double)count / (seconds() - start));
    return 0;
}
