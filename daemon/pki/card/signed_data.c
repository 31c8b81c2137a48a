/* OpenSSL decodes these with templates of our own. Its CMS type would parse the signer's certificate for
 * every card, and keeps no copy of the signed attributes as they were signed. */
#include "pki/card/signed_data.h"

#include <openssl/asn1t.h>
#include <string.h>

#include "card/der.h"
#include "card/tlv.h"

#define TAG_SIGNED_ATTRIBUTES 0xA0
#define INDEFINITE_LENGTH 0x80
#define END_OF_CONTENTS_BYTES 2

typedef struct {
    ASN1_TYPE *issuer;
    ASN1_INTEGER *serial;
} issuer_and_serial;

typedef struct {
    ASN1_INTEGER *version;
    issuer_and_serial *by_name; /* one of these two */
    ASN1_OCTET_STRING *by_key;
    X509_ALGOR *digest_algorithm;
    ASN1_TYPE *signed_attributes; /* whole, with its tag and length */
    X509_ALGOR *signature_algorithm;
    ASN1_OCTET_STRING *signature;
    STACK_OF(ASN1_TYPE) * unsigned_attributes;
} signer_info;

typedef struct {
    ASN1_OBJECT *type;
    ASN1_OCTET_STRING *content;
} enclosed_content;

typedef struct {
    ASN1_INTEGER *version;
    STACK_OF(X509_ALGOR) * digest_algorithms;
    enclosed_content *enclosed;
    STACK_OF(ASN1_TYPE) * certificates, *crls;
    OPENSSL_STACK *signers;
} signed_content;

typedef struct content_info {
    ASN1_OBJECT *type;
    signed_content *content;
} content_info;

// clang-format off
ASN1_SEQUENCE(issuer_and_serial) = {
    ASN1_SIMPLE(issuer_and_serial, issuer, ASN1_ANY),
    ASN1_SIMPLE(issuer_and_serial, serial, ASN1_INTEGER),
} static_ASN1_SEQUENCE_END(issuer_and_serial)

ASN1_SEQUENCE(signer_info) = {
    ASN1_SIMPLE(signer_info, version, ASN1_INTEGER),
    ASN1_OPT(signer_info, by_name, issuer_and_serial),
    ASN1_IMP_OPT(signer_info, by_key, ASN1_OCTET_STRING, 0),
    ASN1_SIMPLE(signer_info, digest_algorithm, X509_ALGOR),
    ASN1_SIMPLE(signer_info, signed_attributes, ASN1_ANY),
    ASN1_SIMPLE(signer_info, signature_algorithm, X509_ALGOR),
    ASN1_SIMPLE(signer_info, signature, ASN1_OCTET_STRING),
    ASN1_IMP_SEQUENCE_OF_OPT(signer_info, unsigned_attributes, ASN1_ANY, 1),
} static_ASN1_SEQUENCE_END(signer_info)

ASN1_SEQUENCE(enclosed_content) = {
    ASN1_SIMPLE(enclosed_content, type, ASN1_OBJECT),
    ASN1_EXP_OPT(enclosed_content, content, ASN1_OCTET_STRING, 0),
} static_ASN1_SEQUENCE_END(enclosed_content)

ASN1_SEQUENCE(signed_content) = {
    ASN1_SIMPLE(signed_content, version, ASN1_INTEGER),
    ASN1_SET_OF(signed_content, digest_algorithms, X509_ALGOR),
    ASN1_SIMPLE(signed_content, enclosed, enclosed_content),
    ASN1_IMP_SEQUENCE_OF_OPT(signed_content, certificates, ASN1_ANY, 0),
    ASN1_IMP_SEQUENCE_OF_OPT(signed_content, crls, ASN1_ANY, 1),
    ASN1_SET_OF(signed_content, signers, signer_info),
} static_ASN1_SEQUENCE_END(signed_content)

ASN1_SEQUENCE(content_info) = {
    ASN1_SIMPLE(content_info, type, ASN1_OBJECT),
    ASN1_EXP(content_info, content, signed_content, 0),
} static_ASN1_SEQUENCE_END(content_info)

ASN1_ITEM_TEMPLATE(attribute_set) =
    ASN1_EX_TEMPLATE_TYPE(ASN1_TFLG_SET_OF, 0, attribute_set, X509_ATTRIBUTE)
static_ASN1_ITEM_TEMPLATE_END(attribute_set)

static const signer_info *signer_of(const struct signed_data *data)
// clang-format on
{
    return OPENSSL_sk_value(data->parsed->content->signers, 0);
}

/* The bytes as they arrived; empty if it is no SEQUENCE. */
static struct span sequence_bytes(const ASN1_TYPE *any)
{
    return any->type == V_ASN1_SEQUENCE ? asn1_span(any->value.sequence) : span_of(NULL, 0);
}

static bool list_certificates(struct signed_data *data)
{
    const STACK_OF(ASN1_TYPE) *certificates = data->parsed->content->certificates;

    if (sk_ASN1_TYPE_num(certificates) > SIGNED_DATA_CERTIFICATES_MAX)
        return false;
    for (int i = 0; i < sk_ASN1_TYPE_num(certificates); i++)
        data->certificates[data->certificate_count++] = sequence_bytes(sk_ASN1_TYPE_value(certificates, i));
    return true;
}

static bool is_known_version(const ASN1_INTEGER *version)
{
    return ASN1_INTEGER_get(version) == 1 || ASN1_INTEGER_get(version) == 3;
}

static bool has_no_parameters(const X509_ALGOR *algorithm)
{
    return algorithm->parameter == NULL || algorithm->parameter->type == V_ASN1_NULL;
}

/* Nothing signs these fields and nothing depends on them, but a fault in one shows a damaged object. */
static bool is_consistent(const signed_content *content, const signer_info *signer)
{
    bool announced = false;

    for (int i = 0; i < sk_X509_ALGOR_num(content->digest_algorithms); i++) {
        const X509_ALGOR *digest = sk_X509_ALGOR_value(content->digest_algorithms, i);

        announced |=
            OBJ_cmp(digest->algorithm, signer->digest_algorithm->algorithm) == 0 && has_no_parameters(digest);
    }
    return announced && is_known_version(content->version) && is_known_version(signer->version)
        && has_no_parameters(signer->digest_algorithm)
        && (has_no_parameters(signer->signature_algorithm)
            || OBJ_obj2nid(signer->signature_algorithm->algorithm) == NID_rsassaPss)
        && (signer->by_name == NULL) != (signer->by_key == NULL);
}

static bool decode(struct span ber, struct signed_data *data)
{
    const uint8_t *at = ber.data;

    data->parsed = (content_info *)ASN1_item_d2i(NULL, &at, (long)ber.len, ASN1_ITEM_rptr(content_info));
    if (data->parsed == NULL || at != ber.data + ber.len
        || OBJ_obj2nid(data->parsed->type) != NID_pkcs7_signed
        || OPENSSL_sk_num(data->parsed->content->signers) != 1)
        return false;
    if (data->parsed->content->enclosed->content != NULL)
        data->enclosed = asn1_span(data->parsed->content->enclosed->content);
    return is_consistent(data->parsed->content, signer_of(data)) && list_certificates(data);
}

/* The content of the only value in `values`; empty if there is not just one, of that type. */
static struct span only_value(struct span values, uint32_t tag)
{
    struct tlv value;

    return tlv_take_tag(&values, tag, &value) && values.len == 0 ? value.value : span_of(NULL, 0);
}

struct required_attributes {
    int content_types, digests;
    struct span content_type;
};

static bool take_attribute(struct span *list, struct signed_data *data, struct required_attributes *required)
{
    struct tlv attribute, oid, values;

    if (!tlv_take_tag(list, DER_SEQUENCE, &attribute) || !tlv_take_tag(&attribute.value, DER_OID, &oid)
        || !tlv_take_tag(&attribute.value, DER_SET, &values))
        return false;
    g_autoptr(ASN1_OBJECT) type = d2i_ASN1_OBJECT(NULL, &oid.encoded.data, (long)oid.encoded.len);
    int nid = OBJ_obj2nid(type);

    if (nid == NID_pkcs9_contentType) {
        required->content_types++;
        required->content_type = only_value(values.value, DER_OID);
    } else if (nid == NID_pkcs9_messageDigest) {
        required->digests++;
        data->claimed_digest = only_value(values.value, DER_OCTET_STRING);
    } else if (oid_is(type, OID_FASCN)) {
        card_name_add_fascn(&data->name, only_value(values.value, DER_OCTET_STRING));
    } else if (oid_is(type, OID_ENTRY_UUID)) {
        card_name_add_uuid(&data->name, only_value(values.value, DER_OCTET_STRING));
    }
    return type != NULL;
}

/* OpenSSL has checked that the length fits. */
static struct span attribute_list(const struct signed_data *data)
{
    struct span set = blob_span(data->attributes);

    if (set.data[1] == INDEFINITE_LENGTH)
        return span_of(set.data + 2, set.len - 2 - END_OF_CONTENTS_BYTES);
    return tlv_unwrap(set, DER_SET);
}

static bool read_attributes(struct signed_data *data)
{
    const ASN1_TYPE *any = signer_of(data)->signed_attributes;
    const ASN1_OBJECT *type = data->parsed->content->enclosed->type;
    struct span stored = any->type == V_ASN1_OTHER ? asn1_span(any->value.asn1_string) : span_of(NULL, 0);
    struct required_attributes required = {0};

    if (stored.len < 2 + END_OF_CONTENTS_BYTES || stored.data[0] != TAG_SIGNED_ATTRIBUTES)
        return false;
    data->attributes = blob_copy(stored);
    data->attributes.data[0] = DER_SET;
    for (struct span list = attribute_list(data); list.len > 0;) {
        if (!take_attribute(&list, data, &required))
            return false;
    }
    return required.content_types == 1 && required.digests == 1
        && span_equal(required.content_type, span_of(OBJ_get0_data(type), OBJ_length(type)));
}

static void read_algorithms(struct signed_data *data)
{
    const signer_info *signer = signer_of(data);

    data->content_digest = OBJ_obj2nid(signer->digest_algorithm->algorithm);
    if (!signature_scheme_parse(signer->signature_algorithm, &data->scheme))
        data->weaknesses |= WEAK_KEY;
    if (data->scheme.key != NID_rsassaPss)
        data->scheme.digest = data->content_digest;
    data->weaknesses |= weakness_of_digest(data->content_digest) | weakness_of_digest(data->scheme.digest);
}

bool signed_data_parse(struct span ber, enum oid content_type, const char *what, struct signed_data *out,
                       struct verdict *why)
{
    char found[OID_TEXT_SIZE];

    *out = (struct signed_data){0};
    if (ber.len == 0)
        return refuse(why, REASON_MALFORMED, "%s has no signature, so nothing shows who issued it.", what);
    if (!decode(ber, out))
        return refuse(why, REASON_MALFORMED,
                      "%s has a signature that is not well-formed CMS with one signer. Read the card again.",
                      what);
    const ASN1_OBJECT *type = out->parsed->content->enclosed->type;
    if (!oid_is(type, content_type))
        return refuse(why, REASON_MALFORMED,
                      "%s has a signature that was made for another kind of content, %s.", what,
                      oid_format(type, found));
    if (!read_attributes(out))
        return refuse(
            why, REASON_MALFORMED,
            "%s lacks a signed digest, or a signed content type that agrees with its content. It is "
            "forged or damaged.",
            what);
    read_algorithms(out);
    return true;
}

void signed_data_free(struct signed_data *data)
{
    ASN1_item_free((ASN1_VALUE *)data->parsed, ASN1_ITEM_rptr(content_info));
    data->parsed = NULL;
    blob_free(&data->attributes);
}

bool signed_data_covers(const struct signed_data *data, struct span content)
{
    struct digest digest;

    return digest_compute(data->content_digest, content, &digest)
        && span_equal(digest_span(&digest), data->claimed_digest);
}

static bool is_name(struct span encoded, const X509_NAME *name)
{
    struct span own;

    if (X509_NAME_get0_der(name, &own.data, &own.len) == 1 && span_equal(own, encoded))
        return true;
    g_autoptr(X509_NAME) parsed =
        encoded.len > 0 ? d2i_X509_NAME(NULL, &encoded.data, (long)encoded.len) : NULL;
    return parsed != NULL && X509_NAME_cmp(parsed, name) == 0;
}

bool signed_data_names_signer(const struct signed_data *data, const struct certificate *certificate)
{
    const signer_info *signer = signer_of(data);

    if (signer->by_name != NULL)
        return ASN1_INTEGER_cmp(signer->by_name->serial, X509_get0_serialNumber(certificate->x509)) == 0
            && is_name(sequence_bytes(signer->by_name->issuer), X509_get_issuer_name(certificate->x509));
    const ASN1_OCTET_STRING *key = X509_get0_subject_key_id(certificate->x509);
    return key != NULL && ASN1_OCTET_STRING_cmp(signer->by_key, key) == 0;
}

static struct blob attributes_with_shortest_length(const struct signed_data *data)
{
    struct span list = attribute_list(data);
    uint8_t header[TLV_HEADER_MAX];
    size_t header_len = tlv_put_header(header, DER_SET, (uint32_t)list.len);
    struct blob set = blob_new(header_len + list.len);

    memcpy(mempcpy(set.data, header, header_len), list.data, list.len);
    return set;
}

/* Empty if OpenSSL cannot read them. */
static struct blob attributes_in_der(const struct signed_data *data)
{
    const uint8_t *at = data->attributes.data;
    ASN1_VALUE *set = ASN1_item_d2i(NULL, &at, (long)data->attributes.len, ASN1_ITEM_rptr(attribute_set));
    uint8_t *der = NULL;
    int len = set != NULL ? ASN1_item_i2d(set, &der, ASN1_ITEM_rptr(attribute_set)) : 0;
    struct blob copy = blob_copy(span_of(der, (size_t)MAX(len, 0)));

    OPENSSL_free(der);
    ASN1_item_free(set, ASN1_ITEM_rptr(attribute_set));
    return copy;
}

static bool signs(const struct signed_data *data, EVP_PKEY *key, struct blob attributes)
{
    struct digest digest;

    return attributes.len > 0 && digest_compute(data->scheme.digest, blob_span(attributes), &digest)
        && signature_verify(&data->scheme, key, &digest, asn1_span(signer_of(data)->signature));
}

/* RFC 5652 has the attributes signed in DER, however they are stored. Some issuers, those of Legacy TWICs
 * among them, signed them as they stand. Each of these encodings says the same. */
bool signed_data_signed_by(const struct signed_data *data, const struct certificate *certificate)
{
    EVP_PKEY *key = X509_get0_pubkey(certificate->x509);
    struct span stored = blob_span(data->attributes);

    if (signs(data, key, data->attributes))
        return true;

    g_auto(blob_t) der = attributes_in_der(data), shortest = attributes_with_shortest_length(data);
    return (!span_equal(blob_span(der), stored) && signs(data, key, der))
        || (!span_equal(blob_span(shortest), stored) && signs(data, key, shortest));
}
