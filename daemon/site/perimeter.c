#include "site/perimeter.h"

#include <string.h>

#include "site/shared.h"

static const char *const admits_words[] = {"granted", "registered", "any"};

bool label_check(const char *what, const char *name, struct verdict *why)
{
    size_t len = strlen(name);
    bool ok = len <= LABEL_MAX && g_ascii_isalnum(name[0]) && name[len - 1] != ' ';

    for (size_t i = 0; ok && i < len; i++)
        ok = g_ascii_isalnum(name[i]) || strchr(" ._-", name[i]) != NULL;
    return ok
        || refuse(why, REASON_MALFORMED,
                  "\"%.70s\" cannot name a %s. Use up to %d letters, digits, spaces, dots, dashes and "
                  "underscores, starting with a letter or digit.",
                  name, what, LABEL_MAX);
}

const char *admits_word(enum admits admits)
{
    return admits_words[admits];
}

bool admits_parse(const char *word, enum admits *out, struct verdict *why)
{
    for (size_t i = 0; i < G_N_ELEMENTS(admits_words); i++) {
        if (g_ascii_strcasecmp(word, admits_words[i]) == 0) {
            *out = (enum admits)i;
            return true;
        }
    }
    return refuse(why, REASON_MALFORMED, "A zone admits granted, registered or any, not \"%.30s\".", word);
}

static guint name_hash(const void *name)
{
    guint hash = 0;

    for (const char *c = name; *c != '\0'; c++)
        hash = hash * 33 + (guchar)g_ascii_tolower(*c);
    return hash;
}

static gboolean name_equal(const void *a, const void *b)
{
    return g_ascii_strcasecmp(a, b) == 0;
}

static guint bytes_hash(const uint8_t *bytes, size_t len)
{
    guint hash = 0;

    for (size_t i = 0; i < len; i++)
        hash = hash * 257 + bytes[i];
    return hash;
}

static guint certificate_hash(const void *hash)
{
    return bytes_hash(hash, SHA256_BYTES);
}

static gboolean certificate_equal(const void *a, const void *b)
{
    return memcmp(a, b, SHA256_BYTES) == 0;
}

static guint address_hash(const void *address)
{
    return bytes_hash(address, sizeof(struct network));
}

static gboolean address_equal(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(struct network)) == 0;
}

static void perimeter_clear(void *object)
{
    struct perimeter *perimeter = object;

    g_hash_table_unref(perimeter->zone_by_name);
    g_hash_table_unref(perimeter->by_name);
    g_hash_table_unref(perimeter->by_certificate);
    g_hash_table_unref(perimeter->by_address);
    g_ptr_array_unref(perimeter->readers);
    g_ptr_array_unref(perimeter->zones);
    g_array_unref(perimeter->site_keys);
}

struct perimeter *perimeter_new(void)
{
    struct perimeter *perimeter = shared_new(sizeof *perimeter, perimeter_clear);

    perimeter->zones = g_ptr_array_new_with_free_func(g_free);
    perimeter->readers = g_ptr_array_new_with_free_func(g_free);
    perimeter->site_keys = site_keys_new();
    perimeter->zone_by_name = g_hash_table_new(name_hash, name_equal);
    perimeter->by_name = g_hash_table_new(name_hash, name_equal);
    perimeter->by_certificate = g_hash_table_new(certificate_hash, certificate_equal);
    perimeter->by_address = g_hash_table_new(address_hash, address_equal);
    return perimeter;
}

void perimeter_add_zone(struct perimeter *perimeter, const struct zone *zone)
{
    struct zone *own = g_memdup2(zone, sizeof *zone);

    g_ptr_array_add(perimeter->zones, own);
    g_hash_table_insert(perimeter->zone_by_name, own->name, own);
}

void perimeter_add_reader(struct perimeter *perimeter, const struct reader *reader)
{
    struct reader *own = g_memdup2(reader, sizeof *reader);

    g_ptr_array_add(perimeter->readers, own);
    g_hash_table_insert(perimeter->by_name, own->name, own);
    if (own->has_certificate)
        g_hash_table_insert(perimeter->by_certificate, own->certificate_hash, own);
    if (own->has_address) {
        g_hash_table_insert(perimeter->by_address, &own->address, own);
        perimeter->prefix_in_use[own->address.bits] = true;
    }
}

const struct zone *perimeter_zone(const struct perimeter *perimeter, const char *name)
{
    return g_hash_table_lookup(perimeter->zone_by_name, name);
}

const struct reader *perimeter_reader(const struct perimeter *perimeter, const char *name)
{
    return g_hash_table_lookup(perimeter->by_name, name);
}

const struct reader *perimeter_reader_by_certificate(const struct perimeter *perimeter,
                                                     const uint8_t hash[SHA256_BYTES])
{
    return g_hash_table_lookup(perimeter->by_certificate, hash);
}

const struct reader *perimeter_reader_by_address(const struct perimeter *perimeter,
                                                 const struct network *address)
{
    const struct reader *reader = NULL;

    for (unsigned bits = address->bits; reader == NULL && bits > 0; bits--) {
        if (perimeter->prefix_in_use[bits]) {
            struct network range = network_widen(*address, bits);

            reader = g_hash_table_lookup(perimeter->by_address, &range);
        }
    }
    return reader;
}

mode_set reader_modes_at(const struct reader *reader, int level)
{
    return reader->enabled ? reader->modes & reader->zone->modes[level - 1] : 0;
}
