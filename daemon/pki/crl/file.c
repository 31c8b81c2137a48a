/* OpenSSL reads everything but the entries, for each of which it would allocate several objects. */
#include "card/der.h"
#include "card/tlv.h"
#include "pki/crl/crl_private.h"
#include "pki/pem.h"

#define HEADER_MAX_BYTES (64 * KIB)

struct parts {
    struct tlv signed_part, algorithm, signature, inner_algorithm;
    struct span before_entries, entries, after_entries;
};

static bool skip_time(struct span *in)
{
    struct tlv time;

    return tlv_take_tag(in, DER_UTC_TIME, &time) || tlv_take_tag(in, DER_GENERALIZED_TIME, &time);
}

static bool split_signed_part(struct parts *parts)
{
    struct span all = parts->signed_part.value, rest = all;
    struct tlv version, issuer, entries = {0};

    tlv_take_tag(&rest, DER_INTEGER, &version);
    if (!tlv_take_tag(&rest, DER_SEQUENCE, &parts->inner_algorithm)
        || !tlv_take_tag(&rest, DER_SEQUENCE, &issuer) || !skip_time(&rest))
        return false;
    skip_time(&rest);
    parts->before_entries = span_of(all.data, all.len - rest.len);
    tlv_take_tag(&rest, DER_SEQUENCE, &entries);
    parts->entries = entries.value;
    parts->after_entries = rest;
    return true;
}

static bool only_filler(struct span rest)
{
    for (size_t i = 0; i < rest.len; i++) {
        if (rest.data[i] != '\0' && !g_ascii_isspace(rest.data[i]))
            return false;
    }
    return true;
}

static bool split(struct span der, struct parts *parts)
{
    struct tlv whole;
    uint8_t unused_bits;

    return tlv_take_tag(&der, DER_SEQUENCE, &whole) && only_filler(der)
        && tlv_take_tag(&whole.value, DER_SEQUENCE, &parts->signed_part)
        && tlv_take_tag(&whole.value, DER_SEQUENCE, &parts->algorithm)
        && tlv_take_tag(&whole.value, DER_BIT_STRING, &parts->signature) && whole.value.len == 0
        && span_take_byte(&parts->signature.value, &unused_bits) && unused_bits == 0
        && split_signed_part(parts) && span_equal(parts->algorithm.encoded, parts->inner_algorithm.encoded);
}

static void append(GByteArray *out, struct span bytes)
{
    g_byte_array_append(out, bytes.data, (guint)bytes.len);
}

static void wrap_in_sequence(GByteArray *content)
{
    uint8_t header[TLV_HEADER_MAX];

    g_byte_array_prepend(content, header, (guint)tlv_put_header(header, DER_SEQUENCE, content->len));
}

static X509_CRL *parse_header(const struct parts *parts, size_t file_len)
{
    g_autoptr(GByteArray) der = g_byte_array_new();

    if (file_len - parts->entries.len > HEADER_MAX_BYTES)
        return NULL;
    append(der, parts->before_entries);
    append(der, parts->after_entries);
    wrap_in_sequence(der);
    append(der, parts->algorithm.encoded);
    append(der, parts->signature.encoded);
    wrap_in_sequence(der);

    const uint8_t *at = der->data;
    X509_CRL *header = d2i_X509_CRL(NULL, &at, der->len);
    /* A second list of entries would otherwise go unread. */
    if (header != NULL && X509_CRL_get_REVOKED(header) != NULL)
        g_clear_pointer(&header, X509_CRL_free);
    return header;
}

static bool decode_pem(struct span bytes, struct blob *der, struct verdict *why)
{
    g_auto(blob_t) converted = {0};
    struct span text = pem_text(bytes, &converted), label, body;

    while (pem_take(&text, &label, &body)) {
        if (!span_equal(label, span_of_string("X509 CRL")))
            continue;
        if (der->data != NULL)
            return refuse(why, REASON_MALFORMED,
                          "The file holds several CRLs. Give each in a file of its own.");
        if (body.len == 0 || !base64_decode(body, der))
            return refuse(why, REASON_MALFORMED, "The CRL is cut short or is not base64. Download it again.");
    }
    return der->data != NULL
        || refuse(why, REASON_MALFORMED,
                  "The file is not a CRL in DER or PEM form. Check what was downloaded.");
}

bool crl_file_open(struct span bytes, struct crl_file *out, struct verdict *why)
{
    struct parts parts;
    const X509_ALGOR *algorithm;
    char name[OID_TEXT_SIZE];

    *out = (struct crl_file){0};
    if (bytes.len > CRL_FILE_MAX_BYTES)
        return refuse(why, REASON_MALFORMED, "The CRL is larger than the limit of %zu MiB.",
                      CRL_FILE_MAX_BYTES / MIB);
    if (!pem_is_binary(bytes)) {
        if (!decode_pem(bytes, &out->decoded, why))
            return false;
        bytes = blob_span(out->decoded);
    }
    out->header = split(bytes, &parts) ? parse_header(&parts, bytes.len) : NULL;
    if (out->header == NULL)
        return refuse(why, REASON_MALFORMED, "The file is not a CRL, or is cut short. Download it again.");
    out->entries = parts.entries;
    out->signature = parts.signature.value;
    X509_CRL_get0_signature(out->header, NULL, &algorithm);
    if (!signature_scheme_parse(algorithm, &out->scheme)
        || !digest_compute(out->scheme.digest, parts.signed_part.encoded, &out->digest))
        return refuse(
            why, REASON_WEAK_ALGORITHM,
            "The CRL is signed with %s, which is not accepted. It must be signed with RSA or ECDSA.",
            oid_format(algorithm->algorithm, name));
    return true;
}

bool crl_strip_to_der(struct blob *file)
{
    struct verdict ignored;
    struct tlv whole;

    if (!pem_is_binary(blob_span(*file))) {
        g_auto(blob_t) text = *file;

        *file = (struct blob){0};
        if (!decode_pem(blob_span(text), file, &ignored))
            return false;
    }
    struct span der = blob_span(*file);
    if (!tlv_take_tag(&der, DER_SEQUENCE, &whole))
        return false;
    file->len = whole.encoded.len;
    file->data[file->len] = '\0';
    return true;
}

void crl_file_close(struct crl_file *file)
{
    X509_CRL_free(file->header);
    blob_free(&file->decoded);
}

bool crl_file_signed_by(const struct crl_file *file, const struct certificate *signer)
{
    return X509_NAME_cmp(X509_CRL_get_issuer(file->header), X509_get_subject_name(signer->x509)) == 0
        && signature_verify(&file->scheme, X509_get0_pubkey(signer->x509), &file->digest, file->signature);
}
