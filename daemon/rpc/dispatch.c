/* Parses a call and finds its method. xmlrpc-c's own registry cannot answer later. */
#include <stdlib.h>
#include <string.h>
#include <xmlrpc-c/util.h>

#include "rpc/rpc.h"
#include "rpc/xml/filter.h"
#include "rpc/xml/usual_call.h"

enum {
    FAULT_NOT_XML = -32700,
    FAULT_NOT_A_CALL = -32600,
    FAULT_NO_METHOD = -32601,
    FAULT_BAD_PARAMETERS = -32602,
};

struct method {
    const char *name;
    void (*run)(struct rpc *rpc);
    const char *result;
    const char *takes[2]; /* the types that its first parameter may have; none if it has no parameter */
    const char *second;   /* the type of another, or NULL */
    const char *help;
};

static void list_methods(struct rpc *rpc);
static void method_help(struct rpc *rpc);
static void method_signature(struct rpc *rpc);

static const struct method methods[] = {
    {"KeyLookup",
     method_key_lookup,
     "base64",
     {"base64"},
     .help = "Takes a FASC-N. Returns the privacy key of a card in good standing."},
    {"twic.status",
     method_status,
     "struct",
     {"base64", "string"},
     .help = "Takes a card. Tells whether it is registered, verified and in good standing."},
    {"twic.checkCin",
     method_check_cin,
     "struct",
     {"string"},
     .help = "Takes a CIN or a bar code scan. Tells whether the card is canceled."},
    {"twic.challenge",
     method_challenge,
     "struct",
     {"base64"},
     .help = "Takes a card authentication certificate. Returns a challenge for its card."},
    {"twic.siteChallenge",
     method_site_challenge,
     "struct",
     {"base64"},
     .second = "base64",
     .help =
         "Takes a CHUID and a CUID. Returns a challenge for the card's site key, and that key's location."},
    {"twic.references",
     method_references,
     "struct",
     {"base64", "string"},
     .help = "Takes a card. Returns the stored fingerprints and picture that this reader's modes need."},
    {"twic.access",
     method_access,
     "struct",
     {"struct"},
     .help = "Takes a mode and its evidence. Tells whether to open the gate."},
    {"twic.poll",
     method_poll,
     "struct",
     {NULL},
     .help = "Returns the time, the MARSEC level, this reader's modes and the state of the lists."},
    {"twic.report",
     method_report,
     "int",
     {"array"},
     .help = "Takes entries of the reader's own log, and alarms. Returns how many were new."},
    {"system.listMethods", list_methods, "array", {NULL}, .help = "Returns the names of all methods."},
    {"system.methodHelp",
     method_help,
     "string",
     {"string"},
     .help = "Takes a method's name. Tells what it does."},
    {"system.methodSignature",
     method_signature,
     "array",
     {"string"},
     .help = "Takes a method's name. Returns its result and parameter types."},
};

/* Sends the fault if there is none. */
static const struct method *find_method(const struct rpc *rpc, const char *name)
{
    struct verdict why;

    for (size_t i = 0; i < G_N_ELEMENTS(methods); i++) {
        if (g_strcmp0(name, methods[i].name) == 0)
            return &methods[i];
    }
    refuse(&why, REASON_MALFORMED,
           "There is no method \"%.60s\". system.listMethods names those that there are.",
           name != NULL ? name : "");
    rpc_fault(rpc, FAULT_NO_METHOD, &why);
    return NULL;
}

static void list_methods(struct rpc *rpc)
{
    xmlrpc_value *names = array_value();

    for (size_t i = 0; i < G_N_ELEMENTS(methods); i++)
        array_add(&names, text_value(methods[i].name));
    rpc_return(rpc, names);
}

static void method_help(struct rpc *rpc)
{
    g_autofree char *name = value_text(rpc->argument);
    const struct method *method = find_method(rpc, name);

    if (method != NULL)
        rpc_return(rpc, text_value(method->help));
}

static void method_signature(struct rpc *rpc)
{
    g_autofree char *name = value_text(rpc->argument);
    const struct method *method = find_method(rpc, name);

    if (method == NULL)
        return;
    xmlrpc_value *signatures = array_value();
    for (size_t i = 0; i < G_N_ELEMENTS(method->takes) && (i == 0 || method->takes[i] != NULL); i++) {
        xmlrpc_value *signature = array_value();

        array_add(&signature, text_value(method->result));
        if (method->takes[i] != NULL)
            array_add(&signature, text_value(method->takes[i]));
        if (method->second != NULL)
            array_add(&signature, text_value(method->second));
        array_add(&signatures, signature);
    }
    rpc_return(rpc, signatures);
}

static bool has_type(xmlrpc_value *value, const char *type)
{
    return value != NULL && g_ascii_strcasecmp(type, xmlrpc_type_name(xmlrpc_value_type(value))) == 0;
}

static bool fits(const struct method *method, xmlrpc_value *parameters, xmlrpc_value *first,
                 xmlrpc_value *second)
{
    if (first == NULL || method->takes[0] == NULL)
        return first == NULL && method->takes[0] == NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(method->takes) && method->takes[i] != NULL; i++) {
        if (has_type(first, method->takes[i]))
            return method->second != NULL ? value_count(parameters) == 2 && has_type(second, method->second)
                                          : value_count(parameters) == 1;
    }
    return false;
}

static void dispatch(struct rpc *rpc, const char *name, xmlrpc_value *parameters)
{
    const struct method *method = find_method(rpc, name);
    g_autoptr(xmlrpc_value) first = value_count(parameters) > 0 ? value_item(parameters, 0) : NULL;
    g_autoptr(xmlrpc_value) second = value_count(parameters) > 1 ? value_item(parameters, 1) : NULL;
    struct verdict why;

    if (method == NULL)
        return;
    if (fits(method, parameters, first, second)) {
        rpc->argument = first;
        rpc->second_argument = second;
        method->run(rpc);
        return;
    }
    if (method->takes[0] == NULL)
        refuse(&why, REASON_MALFORMED, "%s takes no parameter.", name);
    else if (method->second != NULL)
        refuse(&why, REASON_MALFORMED, "%s takes two parameters, of types %s and %s.", name, method->takes[0],
               method->second);
    else
        refuse(&why, REASON_MALFORMED, "%s takes one parameter, of type %s%s%s.", name, method->takes[0],
               method->takes[1] != NULL ? " or " : "", method->takes[1] != NULL ? method->takes[1] : "");
    rpc_fault(rpc, FAULT_BAD_PARAMETERS, &why);
}

/* xmlrpc-c's own words could quote the body, which may hold a key. */
static void refuse_unparsed(const struct rpc *rpc, const xmlrpc_env *env)
{
    bool is_xml = strstr(env->fault_string, "not valid XML") == NULL;

    rpc_fault(
        rpc, is_xml ? FAULT_NOT_A_CALL : FAULT_NOT_XML,
        is_xml
            ? &(struct verdict){.reason = REASON_MALFORMED,
                                .message = "The body is not an XML-RPC methodCall, or one of its values does "
                                           "not fit its type."}
            : &(struct verdict){.reason = REASON_MALFORMED, .message = "The body is not well-formed XML."});
}

void rpc_handle(struct reader_service *service, struct http_request *request, struct caller *caller,
                const struct reader *reader)
{
    struct rpc rpc = {service, request, caller, service->site, reader, NULL, NULL};
    g_auto(blob_t) xml = {0};
    xmlrpc_value *parameters;
    struct fascn fascn;
    struct verdict why;
    char usual_name[USUAL_NAME_SIZE];
    const char *name;
    xmlrpc_env env;

    if (usual_lookup_read(http_body(request), &fascn)) {
        answer_key_lookup(&rpc, &fascn);
        return;
    }
    if (usual_call_read(http_body(request), usual_name, &parameters)) {
        dispatch(&rpc, usual_name, parameters);
        value_unref(parameters);
        return;
    }
    if (!xml_filter(http_body(request), &xml, &why)) {
        rpc_fault(&rpc, FAULT_NOT_XML, &why);
        return;
    }
    xmlrpc_env_init(&env);
    xmlrpc_parse_call(&env, (const char *)xml.data, xml.len, &name, &parameters);
    if (env.fault_occurred) {
        refuse_unparsed(&rpc, &env);
    } else {
        dispatch(&rpc, name, parameters);
        value_unref(parameters);
        free((char *)name);
    }
    xmlrpc_env_clean(&env);
}
