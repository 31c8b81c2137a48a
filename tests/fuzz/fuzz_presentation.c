/* The argument of twic.access, on the way that it takes from the wire. */
#include <stdlib.h>

#include "rpc/methods/presentation.h"
#include "rpc/xml/filter.h"

static void read_argument(xmlrpc_value *parameters)
{
    g_autoptr(xmlrpc_value) argument = value_item(parameters, 0);
    struct presentation presentation;
    struct verdict why = {0};

    if (argument == NULL || xmlrpc_value_type(argument) != XMLRPC_TYPE_STRUCT)
        return;
    if (presentation_read(argument, PARITY_EVEN_ODD, &presentation, &why))
        g_assert(presentation.evidence.mode >= 0 && presentation.evidence.mode < MODE_COUNT
                 && presentation.objects.of[OBJECT_CHALLENGE].len == 0);
    else
        g_assert(!verdict_ok(&why) && why.message[0] != '\0');
    presentation_free(&presentation);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_auto(blob_t) call = {0};
    xmlrpc_value *parameters;
    struct verdict why;
    const char *method;
    xmlrpc_env env;

    if (!xml_filter(span_of(data, size), &call, &why))
        return 0;
    xmlrpc_env_init(&env);
    xmlrpc_parse_call(&env, (const char *)call.data, call.len, &method, &parameters);
    if (!env.fault_occurred) {
        read_argument(parameters);
        value_unref(parameters);
        free((void *)method);
    }
    xmlrpc_env_clean(&env);
    return 0;
}
