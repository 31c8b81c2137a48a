#include "pki/card/binding.h"

#include <string.h>

#include "card/identifier.h"

static void add(struct card_name *name, bool *has, uint8_t *field, size_t size, struct span bytes)
{
    if (bytes.len != size || (*has && memcmp(field, bytes.data, size) != 0)) {
        name->contradictory = true;
        return;
    }
    memcpy(field, bytes.data, size);
    *has = true;
}

void card_name_add_fascn(struct card_name *name, struct span bytes)
{
    add(name, &name->has_fascn, name->fascn.bytes, FASCN_BYTES, bytes);
}

void card_name_add_uuid(struct card_name *name, struct span bytes)
{
    static const uint8_t zeros[UUID_BYTES];

    if (!span_equal(bytes, span_of(zeros, sizeof zeros)))
        add(name, &name->has_uuid, name->uuid, UUID_BYTES, bytes);
}

void card_name_complete(struct card_name *name, const struct card_name *other)
{
    if (!name->has_fascn && other->has_fascn)
        card_name_add_fascn(name, span_of(other->fascn.bytes, FASCN_BYTES));
    if (!name->has_uuid && other->has_uuid)
        card_name_add_uuid(name, span_of(other->uuid, UUID_BYTES));
}

static bool fascn_is_valid(const struct fascn *fascn)
{
    struct verdict ignored;
    struct fascn parsed;

    return fascn_parse(span_of(fascn->bytes, FASCN_BYTES), &parsed, &ignored);
}

bool card_name_has_unique_fascn(const struct card_name *name)
{
    return name->has_fascn && fascn_is_valid(&name->fascn) && !card_id_is_placeholder(fascn_id(&name->fascn));
}

kind_set card_name_kinds(const struct card_name *name)
{
    card_id id;

    if (name->has_fascn && fascn_is_valid(&name->fascn))
        return card_kind_of(fascn_id(&name->fascn));
    return name->has_uuid && card_id_of_uuid(name->uuid, &id) ? KIND_TWIC : KIND_PIV | KIND_PIV_I;
}

bool card_name_is_sound(const struct card_name *name)
{
    return !name->contradictory && (!name->has_fascn || fascn_is_valid(&name->fascn))
        && (name->has_uuid || card_name_has_unique_fascn(name));
}

static bool differ(const char *field, const char *what, struct span value, const char *other_what,
                   struct span other_value, struct verdict *why)
{
    char text[FASCN_HEX_SIZE], other_text[FASCN_HEX_SIZE];

    return refuse(why, REASON_MISMATCH, "%s has the %s %s, but %s has %s. They come from different cards.",
                  what, field, hex_encode(value, text), other_what, hex_encode(other_value, other_text));
}

bool card_names_agree(const struct card_name *name, const char *what, const struct card_name *other,
                      const char *other_what, struct verdict *why)
{
    bool by_fascn = name->has_fascn && other->has_fascn
        && (card_name_has_unique_fascn(name) || card_name_has_unique_fascn(other));
    bool by_uuid = name->has_uuid && other->has_uuid;

    if (by_fascn && !fascn_equal(&name->fascn, &other->fascn))
        return differ("FASC-N", what, span_of(name->fascn.bytes, FASCN_BYTES), other_what,
                      span_of(other->fascn.bytes, FASCN_BYTES), why);
    if (by_uuid && memcmp(name->uuid, other->uuid, UUID_BYTES) != 0)
        return differ("UUID", what, span_of(name->uuid, UUID_BYTES), other_what,
                      span_of(other->uuid, UUID_BYTES), why);
    return by_fascn || by_uuid
        || refuse(
               why, REASON_MISMATCH,
               "%s shares no unique FASC-N or UUID with %s, so nothing shows that they come from one card.",
               what, other_what);
}
