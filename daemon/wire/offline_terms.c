#include <jansson.h>
#include <string.h>

#include "wire/offline.h"

/* Each is for json_pack and json_unpack alike. The ! makes a reader refuse terms that it only partly
 * understands, as the rest might be a reason to say no. */
#define TERMS_LAYOUT "{s:s, s:i, s:s, s:i, s:s, s:I, s:o, s:o, s:o, s:o"
#define RULES_LAYOUT "{s:s, s:i, s:b, s:b, s:b, s:i, s:I"
#define AGE_LAYOUT "{s:I, s:I, s:b, s:I"
#define CERTIFICATE_LAYOUT "{s:s, s:i, s:s"
#define WRITE(layout) layout "}"
#define READ(layout) layout "!}"

static json_t *rules_json(const struct rules *rules)
{
    return json_pack(WRITE(RULES_LAYOUT), "time_zone", g_time_zone_get_identifier(rules->time_zone), "accept",
                     (int)rules->accepted, "allow_sha1", rules->trust.allow_sha1, "allow_rsa_1024",
                     rules->trust.allow_rsa_1024, "require_crl", rules->trust.require_crl, "lockout_failures",
                     (int)rules->lockout.failures, "lockout_seconds", (json_int_t)rules->lockout.duration);
}

/* No sum of two such numbers overflows. */
static bool is_seconds(json_int_t value)
{
    return value >= 0 && value <= (json_int_t)G_MAXUINT32 * 50;
}

static bool read_rules(json_t *json, struct rules *out)
{
    const char *zone;
    int accepted, sha1, rsa_1024, crl, failures;
    json_int_t seconds;

    if (json_unpack(json, READ(RULES_LAYOUT), "time_zone", &zone, "accept", &accepted, "allow_sha1", &sha1,
                    "allow_rsa_1024", &rsa_1024, "require_crl", &crl, "lockout_failures", &failures,
                    "lockout_seconds", &seconds)
            != 0
        || failures < 1 || !is_seconds(seconds))
        return false;
    *out = (struct rules){.time_zone = g_time_zone_new_identifier(zone),
                          .accepted = (kind_set)accepted,
                          .trust = {.allow_sha1 = sha1, .allow_rsa_1024 = rsa_1024, .require_crl = crl},
                          .lockout = {(unsigned)failures, (time_t)seconds}};
    return out->time_zone != NULL;
}

static json_t *age_json(const struct list_age *age)
{
    return json_pack(WRITE(AGE_LAYOUT), "published", (json_int_t)age->published, "first_seen",
                     (json_int_t)age->first_seen, "renewed", age->renewed, "rise", (json_int_t)age->rise);
}

static bool read_age(json_t *json, struct list_age *out)
{
    json_int_t published, first_seen, rise;
    int renewed;

    if (json_unpack(json, READ(AGE_LAYOUT), "published", &published, "first_seen", &first_seen, "renewed",
                    &renewed, "rise", &rise)
        != 0)
        return false;
    *out =
        (struct list_age){.published = published, .first_seen = first_seen, .renewed = renewed, .rise = rise};
    return is_seconds(published) && is_seconds(first_seen) && is_seconds(rise);
}

static json_t *certificates_json(const struct items *certificates)
{
    json_t *all = json_array();

    for (guint i = 0; i < certificates->all->len; i++) {
        const struct known_certificate *known = certificates->all->pdata[i];
        g_autofree char *der = g_base64_encode(known->der.data, known->der.len);

        json_array_append_new(all,
                              json_pack(WRITE(CERTIFICATE_LAYOUT), "role", certificate_role_word(known->role),
                                        "mark", (int)known->mark, "der", der));
    }
    return all;
}

static void free_certificate(void *pointer)
{
    blob_free(&((struct known_certificate *)pointer)->der);
    g_free(pointer);
}

static bool read_certificate(json_t *json, struct known_certificate *out)
{
    const char *role, *der;
    struct verdict why;
    int mark;

    if (json_unpack(json, READ(CERTIFICATE_LAYOUT), "role", &role, "mark", &mark, "der", &der) != 0)
        return false;
    out->mark = (kind_set)mark;
    while (out->role < CERTIFICATE_SIGNER && strcmp(role, certificate_role_word(out->role)) != 0)
        out->role++;
    return base64_decode(span_of_string(der), &out->der)
        && certificate_describe(blob_span(out->der), &out->facts, &why);
}

static bool read_certificates(json_t *json, struct items *out)
{
    for (size_t i = 0; i < json_array_size(json); i++) {
        g_ptr_array_add(out->all, g_new0(struct known_certificate, 1));
        if (!read_certificate(json_array_get(json, i), out->all->pdata[i]))
            return false;
    }
    return true;
}

GString *terms_format(const struct offline_terms *terms, const struct items *certificates)
{
    char modes[MODES_TEXT_SIZE];
    json_auto_t *json =
        json_pack(WRITE(TERMS_LAYOUT), "reader", terms->reader, "wiegand", (int)terms->wiegand, "parity",
                  wiegand_parity_word(terms->parity), "marsec", terms->marsec, "modes",
                  modes_format(terms->modes, modes), "max_offline", (json_int_t)terms->max_offline, "rules",
                  rules_json(&terms->rules), "ccl", age_json(&terms->ages[LIST_CCL]), "vccl",
                  age_json(&terms->ages[LIST_VCCL]), "certificates", certificates_json(certificates));
    g_autofree char *text = json_dumps(json, JSON_INDENT(1));

    return g_string_new(text);
}

bool terms_parse(struct span text, struct offline_terms *out, struct items **certificates,
                 struct verdict *why)
{
    json_auto_t *json = json_loadb((const char *)text.data, text.len, JSON_REJECT_DUPLICATES, NULL);
    json_t *rules, *ccl, *vccl, *trust;
    const char *reader, *modes, *parity;
    int wiegand;
    json_int_t max_offline;

    *out = (struct offline_terms){0};
    *certificates = items_new(free_certificate);
    if (json_unpack(json, READ(TERMS_LAYOUT), "reader", &reader, "wiegand", &wiegand, "parity", &parity,
                    "marsec", &out->marsec, "modes", &modes, "max_offline", &max_offline, "rules", &rules,
                    "ccl", &ccl, "vccl", &vccl, "certificates", &trust)
            == 0
        && out->marsec >= 1 && out->marsec <= MARSEC_LEVELS && is_seconds(max_offline)
        && wiegand_parity_parse(parity, &out->parity, why) && modes_parse(modes, &out->modes, why)
        && read_rules(rules, &out->rules) && read_age(ccl, &out->ages[LIST_CCL])
        && read_age(vccl, &out->ages[LIST_VCCL]) && read_certificates(trust, *certificates)) {
        g_strlcpy(out->reader, reader, sizeof out->reader);
        out->wiegand = (enum wiegand_format)wiegand;
        out->max_offline = (time_t)max_offline;
        return true;
    }
    g_clear_pointer(&out->rules.time_zone, g_time_zone_unref);
    g_clear_pointer(certificates, shared_unref);
    return refuse(
        why, REASON_UNAVAILABLE,
        "The site's terms for working off line cannot be read. Give the reader the server's version "
        "of twicd, and tzdata.");
}
