/* CMS SignedData with one signer (RFC 5652), as every signed object on a card has it. */
#pragma once

#include "pki/card/binding.h"
#include "pki/trust/x509.h"

#define SIGNED_DATA_CERTIFICATES_MAX 8

struct signed_data {
    struct content_info *parsed; /* backs the spans */
    struct span enclosed;        /* the content, unless it is detached */
    size_t certificate_count;
    struct span certificates[SIGNED_DATA_CERTIFICATES_MAX];
    struct card_name name; /* from the signed attributes */
    unsigned weaknesses;

    int content_digest;
    struct span claimed_digest;
    struct signature_scheme scheme;
    struct blob attributes; /* as they arrived, but tagged as a SET */
};

/* The caller frees `out` whatever the result. `what` starts the sentence of a refusal. */
bool signed_data_parse(struct span ber, enum oid content_type, const char *what, struct signed_data *out,
                       struct verdict *why);
void signed_data_free(struct signed_data *data);

typedef struct signed_data signed_data_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(signed_data_t, signed_data_free)

/* Whether the signed attributes hold the digest of `content`. */
bool signed_data_covers(const struct signed_data *data, struct span content);
bool signed_data_names_signer(const struct signed_data *data, const struct certificate *certificate);
bool signed_data_signed_by(const struct signed_data *data, const struct certificate *certificate);
