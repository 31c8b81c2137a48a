#include "pki/crl/index.h"

#include "card/der.h"
#include "card/tlv.h"
#include "pki/crl/scope.h"
#include "pki/oid.h"

#define GOLDEN_RATIO 0x9e3779b97f4a7c15U
#define BATCH_ENTRIES 32
#define ENTRY_MIN_BYTES 16 /* less than any serial number and date, and it bounds the table by the file */

#define OID_REASON_CODE "\x55\x1d\x15"
#define OID_HOLD_INSTRUCTION "\x55\x1d\x17"
#define OID_INVALIDITY_DATE "\x55\x1d\x18"
#define OID_CERTIFICATE_ISSUER "\x55\x1d\x1d"

struct crl_slot {
    uint64_t hash; /* of serial number and issuer */
    uint64_t tail : 8 * SERIAL_TAIL_BYTES;
    uint64_t listing : 8;
};

/* The entry being read. In an indirect CRL, the issuer carries over to the entries that follow. */
struct entry {
    size_t number;
    bool indirect;
    uint32_t issuer;
    enum listing listing;
};

static size_t home_of(const struct crl_index *index, uint64_t hash)
{
    return (size_t)(((hash ^ hash >> 32) * GOLDEN_RATIO >> 32) * index->room >> 32);
}

/* The slot that holds this key, or the empty one where it belongs. */
static struct crl_slot *probe(const struct crl_index *index, uint64_t hash, uint64_t tail)
{
    for (size_t at = home_of(index, hash);; at = at + 1 < index->room ? at + 1 : 0) {
        struct crl_slot *slot = &index->slots[at];

        if (slot->listing == LISTING_NONE || (slot->hash == hash && slot->tail == tail))
            return slot;
    }
}

static void insert(struct crl_index *index, struct crl_slot entry)
{
    struct crl_slot *slot = probe(index, entry.hash, entry.tail);

    index->count += slot->listing == LISTING_NONE;
    if (entry.listing > slot->listing)
        *slot = entry;
}

static bool damaged(size_t number, struct verdict *why)
{
    return refuse(why, REASON_MALFORMED, "Entry %zu of the CRL is damaged. Download the CRL again.", number);
}

static enum listing listing_of_reason(struct span value)
{
    struct span code = tlv_unwrap(value, DER_ENUMERATED);

    if (code.len == 1 && code.data[0] == CRL_REASON_CERTIFICATE_HOLD)
        return LISTING_ON_HOLD;
    return code.len == 1 && code.data[0] == CRL_REASON_REMOVE_FROM_CRL ? LISTING_RELEASED : LISTING_REVOKED;
}

static bool read_issuer(struct span value, struct entry *entry)
{
    g_autoptr(GENERAL_NAMES) names = d2i_GENERAL_NAMES(NULL, &value.data, (long)value.len);
    const X509_NAME *name = directory_name_in(names);

    if (name != NULL)
        entry->issuer = name_hash(name);
    return name != NULL;
}

static bool not_understood(struct span oid, const struct entry *entry, struct verdict *why)
{
    g_autoptr(ASN1_OBJECT) object = d2i_ASN1_OBJECT(NULL, &oid.data, (long)oid.len);
    char name[OID_TEXT_SIZE];

    return refuse(
        why, REASON_MALFORMED,
        "Entry %zu of the CRL has a critical extension that is not understood: %s. Ask its issuer for "
        "a CRL without it.",
        entry->number, oid_format(object, name));
}

static bool oid_equals(const struct tlv *oid, const char *encoded)
{
    return span_equal(oid->value, span_of_string(encoded));
}

static bool take_extension(struct span *extensions, struct entry *entry, struct verdict *why)
{
    struct tlv extension, oid, flag, value;

    if (!tlv_take_tag(extensions, DER_SEQUENCE, &extension) || !tlv_take_tag(&extension.value, DER_OID, &oid))
        return damaged(entry->number, why);
    bool critical = tlv_take_tag(&extension.value, DER_BOOLEAN, &flag)
        && (flag.value.len != 1 || flag.value.data[0] != 0);
    if (!tlv_take_tag(&extension.value, DER_OCTET_STRING, &value))
        return damaged(entry->number, why);

    if (oid_equals(&oid, OID_REASON_CODE))
        entry->listing = listing_of_reason(value.value);
    else if (entry->indirect && oid_equals(&oid, OID_CERTIFICATE_ISSUER))
        return read_issuer(value.value, entry) || damaged(entry->number, why);
    else if (critical && !oid_equals(&oid, OID_INVALIDITY_DATE) && !oid_equals(&oid, OID_HOLD_INSTRUCTION))
        return not_understood(oid.encoded, entry, why);
    return true;
}

static bool take_entry(struct span *entries, struct entry *entry, struct crl_slot *out, struct verdict *why)
{
    struct tlv whole, serial, date, extensions = {0};

    entry->number++;
    entry->listing = LISTING_REVOKED;
    if (!tlv_take_tag(entries, DER_SEQUENCE, &whole) || !tlv_take_tag(&whole.value, DER_INTEGER, &serial)
        || !tlv_take(&whole.value, &date) || (date.tag != DER_UTC_TIME && date.tag != DER_GENERALIZED_TIME))
        return damaged(entry->number, why);
    if (whole.value.len > 0
        && (!tlv_take_tag(&whole.value, DER_SEQUENCE, &extensions) || whole.value.len > 0))
        return damaged(entry->number, why);
    while (extensions.value.len > 0) {
        if (!take_extension(&extensions.value, entry, why))
            return false;
    }
    struct serial_key key = serial_key_of(serial.value);
    *out = (struct crl_slot){key.hash ^ entry->issuer, key.tail, entry->listing};
    return true;
}

/* Most of the time goes to waiting for memory, so the slots of a batch are fetched side by side. */
static bool take_batch(struct span *entries, struct entry *entry, struct crl_index *index,
                       struct verdict *why)
{
    struct crl_slot batch[BATCH_ENTRIES] = {0};
    size_t count = 0;

    for (; count < BATCH_ENTRIES && entries->len > 0; count++) {
        if (!take_entry(entries, entry, &batch[count], why))
            return false;
        __builtin_prefetch(&index->slots[home_of(index, batch[count].hash)], 1);
    }
    for (size_t i = 0; i < count; i++)
        insert(index, batch[i]);
    return true;
}

bool crl_index_build(struct span entries, uint32_t issuer, bool indirect, struct crl_index *out,
                     struct verdict *why)
{
    struct entry entry = {.indirect = indirect, .issuer = issuer};
    struct tlv element;
    size_t count = 0;

    for (struct span rest = entries; rest.len > 0; count++) {
        if (!tlv_take(&rest, &element) || element.encoded.len < ENTRY_MIN_BYTES)
            return damaged(count + 1, why);
    }
    /* At least a quarter stays empty, so that every probe ends soon. */
    *out = (struct crl_index){.room = count + count / 3 + 1};
    out->slots = g_new0(struct crl_slot, out->room);
    while (entries.len > 0) {
        if (!take_batch(&entries, &entry, out, why)) {
            crl_index_free(out);
            return false;
        }
    }
    return true;
}

void crl_index_free(struct crl_index *index)
{
    g_free(index->slots);
    *index = (struct crl_index){0};
}

enum listing crl_index_find(const struct crl_index *index, uint32_t issuer, struct serial_key serial)
{
    return (enum listing)probe(index, serial.hash ^ issuer, serial.tail)->listing;
}

size_t crl_index_count_shared(const struct crl_index *a, const struct crl_index *b)
{
    size_t shared = 0;

    for (const struct crl_slot *slot = a->slots; slot < a->slots + a->room; slot++)
        shared += slot->listing != LISTING_NONE && probe(b, slot->hash, slot->tail)->listing != LISTING_NONE;
    return shared;
}
