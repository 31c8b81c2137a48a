/* Whatever the filter lets through must be safe to parse, and must pass the filter again unchanged. What
 * skips the filter must be what the filter would have made of it. */
#include <stdlib.h>
#include <string.h>
#include <xmlrpc-c/base.h>
#include <xmlrpc-c/util.h>

#include "rpc/xml/filter.h"
#include "rpc/xml/usual_call.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len);

/* Frees `parameters`. NULL if xmlrpc-c cannot write them. */
static char *spell(const char *method, xmlrpc_value *parameters)
{
    char *text = NULL;
    xmlrpc_env env;

    xmlrpc_env_init(&env);
    xmlrpc_mem_block *xml = xmlrpc_mem_block_new(&env, 0);
    xmlrpc_serialize_call(&env, xml, method, parameters);
    if (!env.fault_occurred)
        text = g_strndup(xmlrpc_mem_block_contents(xml), xmlrpc_mem_block_size(xml));
    xmlrpc_mem_block_free(xml);
    xmlrpc_DECREF(parameters);
    xmlrpc_env_clean(&env);
    return text;
}

/* `usual` is what the shortcut made of the same call, or NULL. */
static void parse(struct blob call, const char *usual)
{
    g_autofree char *spelled = NULL;
    xmlrpc_env env;
    xmlrpc_value *params;
    const char *method;

    xmlrpc_env_init(&env);
    xmlrpc_parse_call(&env, (const char *)call.data, call.len, &method, &params);
    if (!env.fault_occurred) {
        if (usual != NULL)
            spelled = spell(method, params);
        else
            xmlrpc_DECREF(params);
        free((void *)method);
    }
    xmlrpc_env_clean(&env);
    g_assert(g_strcmp0(spelled, usual) == 0);
}

static char *try_shortcuts(struct span body, struct blob clean)
{
    char name[USUAL_NAME_SIZE];
    xmlrpc_value *parameters;
    struct fascn fascn, again;

    if (body.len > CALL_MAX_BYTES)
        return NULL;
    if (usual_lookup_read(body, &fascn))
        g_assert(usual_lookup_read(blob_span(clean), &again) && fascn_equal(&fascn, &again));
    return usual_call_read(body, name, &parameters) ? spell(name, parameters) : NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len)
{
    g_auto(blob_t) clean = {0};
    g_auto(blob_t) again = {0};
    struct verdict why;

    bool passes = xml_filter(span_of(data, len), &clean, &why);
    g_autofree char *usual = try_shortcuts(span_of(data, len), clean);

    g_assert(passes || usual == NULL);
    if (!passes)
        return 0;
    g_assert(strstr((const char *)clean.data, "<!") == NULL
             && strstr((const char *)clean.data, "<?") == NULL);
    if (clean.len <= CALL_MAX_BYTES)
        g_assert(xml_filter(blob_span(clean), &again, &why)
                 && span_equal(blob_span(clean), blob_span(again)));
    parse(clean, usual);
    return 0;
}
