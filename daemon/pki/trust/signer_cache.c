#include "pki/trust/signer_cache.h"

#include <pthread.h>

#include "pki/trust/trust_private.h"

struct cached_signer {
    const struct certificate *certificate;
    struct validation validation;
    uint64_t last_use;
};

struct signer_cache {
    pthread_mutex_t lock;
    uint64_t uses;
    size_t count;
    struct cached_signer of[SIGNER_CACHE_SIZE];
};

struct signer_cache *signer_cache_new(void)
{
    struct signer_cache *cache = g_new0(struct signer_cache, 1);

    pthread_mutex_init(&cache->lock, NULL);
    return cache;
}

void signer_cache_free(struct signer_cache *cache)
{
    for (size_t i = 0; i < cache->count; i++)
        certificate_unref(cache->of[i].certificate);
    pthread_mutex_destroy(&cache->lock);
    g_free(cache);
}

static struct cached_signer *find(struct signer_cache *cache, struct span der)
{
    for (size_t i = 0; i < cache->count; i++) {
        if (span_equal(blob_span(cache->of[i].certificate->der), der)) {
            cache->of[i].last_use = ++cache->uses;
            return &cache->of[i];
        }
    }
    return NULL;
}

static struct cached_signer *make_room(struct signer_cache *cache)
{
    struct cached_signer *oldest = &cache->of[0];

    if (cache->count < SIGNER_CACHE_SIZE)
        return &cache->of[cache->count++];
    for (size_t i = 1; i < cache->count; i++) {
        if (cache->of[i].last_use < oldest->last_use)
            oldest = &cache->of[i];
    }
    certificate_unref(oldest->certificate);
    return oldest;
}

void signer_cache_add(struct signer_cache *cache, const struct certificate *signer,
                      const struct validation *validation)
{
    pthread_mutex_lock(&cache->lock);
    if (find(cache, blob_span(signer->der)) == NULL)
        *make_room(cache) = (struct cached_signer){certificate_ref(signer), *validation, ++cache->uses};
    pthread_mutex_unlock(&cache->lock);
}

const struct certificate *signer_cache_find(struct signer_cache *cache, struct span der,
                                            struct validation *validation)
{
    const struct certificate *signer = NULL;

    pthread_mutex_lock(&cache->lock);
    const struct cached_signer *found = find(cache, der);
    if (found != NULL) {
        signer = certificate_ref(found->certificate);
        *validation = found->validation;
    }
    pthread_mutex_unlock(&cache->lock);
    return signer;
}

void signer_cache_list(struct signer_cache *cache, GPtrArray *out)
{
    pthread_mutex_lock(&cache->lock);
    for (size_t i = 0; i < cache->count; i++)
        g_ptr_array_add(out, (gpointer)certificate_ref(cache->of[i].certificate));
    pthread_mutex_unlock(&cache->lock);
}
