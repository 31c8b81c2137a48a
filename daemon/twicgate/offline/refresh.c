#include "twicgate/offline/refresh.h"

#include <stdlib.h>

#include "twicgate/lock.h"
#include "twicgate/offline/files.h"
#include "wire/offline.h"

#define TERMS_MAX_BYTES (16 * MIB)
#define CLOCK_JITTER 2 /* seconds: both clocks are read in whole ones */

struct refresh {
    const struct gate_config *config;
    struct client *client;
    json_t *before, *files; /* the index's "files", old and new */
    time_t age;
};

static bool fetch(struct refresh *refresh, const char *path, size_t limit, bool required, struct verdict *why)
{
    json_t *entry = json_object_get(refresh->before, path);
    g_auto(download_t) download = {0};

    if (!client_get(refresh->client, path, kept_etag(refresh->config, path, entry), limit, &download, why))
        return false;
    refresh->age = MAX(refresh->age, download.age);
    if (download.result == DOWNLOAD_ABSENT)
        return !required || refuse(why, REASON_UNAVAILABLE, "The server does not have %s.", path);
    entry = download.result == DOWNLOAD_UNCHANGED
        ? json_incref(entry)
        : kept_write(refresh->config, path, download_span(&download), download.etag, why);
    return entry != NULL && json_object_set_new(refresh->files, path, entry) == 0;
}

static GBytes *fetch_and_read(struct refresh *refresh, const char *path, size_t limit, struct verdict *why)
{
    return fetch(refresh, path, limit, true, why)
        ? kept_read(refresh->config, path, json_object_get(refresh->files, path), why)
        : NULL;
}

static bool fetch_terms(struct refresh *refresh, bool *may_decide, struct verdict *why)
{
    g_autoptr(GBytes) text = fetch_and_read(refresh, TERMS_PATH, TERMS_MAX_BYTES, why);
    struct offline_terms terms;
    struct items *certificates;

    if (text == NULL || !terms_parse(span_of_bytes(text), &terms, &certificates, why))
        return false;
    *may_decide = terms.modes != 0;
    g_time_zone_unref(terms.rules.time_zone);
    shared_unref(certificates);
    return true;
}

static bool fetch_crl(void *refresh, const char *path, struct span signer G_GNUC_UNUSED, struct verdict *why)
{
    return fetch(refresh, path, CRL_FILE_MAX_BYTES, true, why);
}

static bool fetch_crls(struct refresh *refresh, struct verdict *why)
{
    g_autoptr(GBytes) signers = fetch_and_read(refresh, CRL_SIGNERS_PATH, TERMS_MAX_BYTES, why);

    return signers != NULL && crl_signers_visit(span_of_bytes(signers), fetch_crl, refresh, why);
}

static bool fetch_all(struct refresh *refresh, struct verdict *why)
{
    bool may_decide;

    return fetch_terms(refresh, &may_decide, why)
        && (!may_decide
            || (fetch(refresh, BARRED_PATH, LIST_MAX_BYTES, true, why)
                && fetch(refresh, KNOWN_CARDS_PATH, LIST_MAX_BYTES, true, why)
                && fetch(refresh, "/lists/ccl", LIST_MAX_BYTES, false, why)
                && fetch(refresh, "/lists/vccl", LIST_MAX_BYTES, false, why) && fetch_crls(refresh, why)));
}

static void remove_unused(const struct refresh *refresh)
{
    const char *path;
    json_t *entry;

    json_object_foreach(refresh->before, path, entry)
    {
        if (json_object_get(refresh->files, path) == NULL)
            kept_remove(refresh->config, path);
    }
}

/* An index that would only have a later time is written once a minute, to spare a memory card. */
static bool is_much_the_same(const json_t *before, const json_t *index)
{
    json_int_t later = json_integer_value(json_object_get(index, "confirmed"))
        - json_integer_value(json_object_get(before, "confirmed"));
    json_int_t drift = json_integer_value(json_object_get(index, "clock_offset"))
        - json_integer_value(json_object_get(before, "clock_offset"));

    return json_equal(json_object_get(before, "files"), json_object_get(index, "files")) && later >= 0
        && later < MINUTE && llabs(drift) <= CLOCK_JITTER;
}

bool copy_refresh(const struct gate_config *config, struct client *client, time_t clock_offset,
                  struct verdict *why)
{
    g_auto(open_file) lock = lock_take(config->state_dir, "offline", why);
    json_auto_t *before = kept_index(config), *files = json_object();
    struct refresh refresh = {config, client, json_object_get(before, "files"), files, 0};
    time_t began = time(NULL) + clock_offset;

    if (lock < 0 || !fetch_all(&refresh, why)) {
        if (why->reason == REASON_READER_DISABLED)
            kept_forget(config);
        return false;
    }
    json_auto_t *index = json_pack("{s:I, s:I, s:O}", "confirmed", (json_int_t)(began - refresh.age),
                                   "clock_offset", (json_int_t)clock_offset, "files", files);

    remove_unused(&refresh);
    return is_much_the_same(before, index) || kept_write_index(config, index, why);
}
