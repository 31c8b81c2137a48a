/* Whatever the filter lets through must be safe to parse, and must pass the filter again unchanged. What
 * skips the filter must be what the filter would have made of it. */
#include <stdlib.h>
#include <string.h>
#include <xmlrpc-c/base.h>

#include "rpc/xml/filter.h"
#include "rpc/xml/usual_lookup.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len);

static void parse(struct blob call)
{
    xmlrpc_env env;
    xmlrpc_value *params;
    const char *method;

    xmlrpc_env_init(&env);
    xmlrpc_parse_call(&env, (const char *)call.data, call.len, &method, &params);
    if (!env.fault_occurred) {
        free((void *)method);
        xmlrpc_DECREF(params);
    }
    xmlrpc_env_clean(&env);
}

static void compare_shortcut(struct span body, struct blob clean)
{
    struct fascn fascn, again;

    if (usual_lookup_read(body, &fascn) && body.len <= CALL_MAX_BYTES)
        g_assert(usual_lookup_read(blob_span(clean), &again) && fascn_equal(&fascn, &again));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len)
{
    g_auto(blob_t) clean = {0};
    g_auto(blob_t) again = {0};
    struct verdict why;

    bool passes = xml_filter(span_of(data, len), &clean, &why);

    compare_shortcut(span_of(data, len), clean);
    if (!passes)
        return 0;
    g_assert(strstr((const char *)clean.data, "<!") == NULL
             && strstr((const char *)clean.data, "<?") == NULL);
    if (clean.len <= CALL_MAX_BYTES)
        g_assert(xml_filter(blob_span(clean), &again, &why)
                 && span_equal(blob_span(clean), blob_span(again)));
    parse(clean);
    return 0;
}
