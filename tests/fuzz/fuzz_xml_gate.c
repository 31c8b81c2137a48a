/* Whatever the gate lets through must be safe to parse, and must pass the gate again unchanged. */
#include <stdlib.h>
#include <string.h>
#include <xmlrpc-c/base.h>

#include "reader/xml_gate.h"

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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len)
{
    g_auto(blob_t) clean = {0};
    g_auto(blob_t) again = {0};
    struct verdict why;

    if (!xml_gate(span_of(data, len), &clean, &why))
        return 0;
    g_assert(strstr((const char *)clean.data, "<!") == NULL
             && strstr((const char *)clean.data, "<?") == NULL);
    if (clean.len <= CALL_MAX_BYTES)
        g_assert(xml_gate(blob_span(clean), &again, &why) && span_equal(blob_span(clean), blob_span(again)));
    parse(clean);
    return 0;
}
