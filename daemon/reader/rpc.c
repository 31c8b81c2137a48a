/* Parses a call, finds its method and writes the reply. xmlrpc-c's own registry cannot answer later. */
#include "reader/rpc.h"

#include <stdlib.h>
#include <string.h>
#include <xmlrpc-c/util.h>

#include "reader/xml_gate.h"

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
    const char *takes[2]; /* the types that its one parameter may have; none if it has no parameter */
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
     "Takes a FASC-N. Returns the privacy key of a card in good standing."},
    {"twic.status",
     method_status,
     "struct",
     {"base64", "string"},
     "Takes a card. Tells whether it is registered, verified and in good standing."},
    {"twic.checkCin",
     method_check_cin,
     "struct",
     {"string"},
     "Takes a CIN or a bar code scan. Tells whether the card is canceled."},
    {"twic.challenge",
     method_challenge,
     "struct",
     {"base64"},
     "Takes a card authentication certificate. Returns a challenge for its card."},
    {"twic.references",
     method_references,
     "struct",
     {"base64", "string"},
     "Takes a card. Returns the stored fingerprints and picture that this reader's modes need."},
    {"twic.access",
     method_access,
     "struct",
     {"struct"},
     "Takes a mode and its evidence. Tells whether to open the gate."},
    {"twic.poll",
     method_poll,
     "struct",
     {NULL},
     "Returns the time, the MARSEC level, this reader's modes and the state of the lists."},
    {"twic.report",
     method_report,
     "int",
     {"array"},
     "Takes entries of the reader's own log, and alarms. Returns how many were new."},
    {"system.listMethods", list_methods, "array", {NULL}, "Returns the names of all methods."},
    {"system.methodHelp", method_help, "string", {"string"}, "Takes a method's name. Tells what it does."},
    {"system.methodSignature",
     method_signature,
     "array",
     {"string"},
     "Takes a method's name. Returns its result and parameter types."},
};

struct rpc rpc_hold(const struct rpc *rpc)
{
    return (struct rpc){rpc->service, rpc->request, rpc->caller, part_ref(rpc->site), rpc->reader, NULL};
}

void rpc_release(struct rpc *rpc)
{
    part_unref(rpc->site);
}

bool rpc_renew(struct rpc *rpc, struct verdict *why)
{
    const struct site *site = service_site(rpc->service);
    const struct reader *reader = gates_reader(site->gates, rpc->caller->name);

    if (reader == NULL)
        return refuse(why, REASON_READER_DISABLED, "An administrator removed this reader. Use another gate.");
    rpc->reader = reader;
    part_ref(site);
    SITE_REPLACE(rpc->site, site);
    return true;
}

struct situation rpc_situation(const struct rpc *rpc)
{
    return (struct situation){rpc->site, store_tally(rpc->service->options.store), time(NULL)};
}

bool rpc_check_service(const struct rpc *rpc, struct verdict *why)
{
    return store_check_current(rpc->service->options.store, why)
        && reader_check_enabled(rpc->site, rpc->reader, why);
}

uint64_t rpc_record(const struct rpc *rpc, enum question question, struct event *event,
                    struct verdict *answer)
{
    return service_record(rpc->service, rpc->caller, rpc->reader, question, event, answer);
}

bool rpc_record_judgment(const struct rpc *rpc, enum question question, const struct subject *subject,
                         struct judgment *judgment)
{
    struct event event = {0};
    struct subject_text text;

    if (subject != NULL)
        event_set_subject(&event, subject, &text);
    event_set_judgment(&event, rpc->site, judgment);
    rpc_record(rpc, question, &event, &judgment->verdict);
    return verdict_ok(&judgment->verdict);
}

xmlrpc_value *verdict_value(const char *flag, const struct verdict *verdict, const char *yes)
{
    xmlrpc_value *result = struct_value();

    struct_add(&result, flag, bool_value(verdict_ok(verdict)));
    struct_add(&result, "reason", text_value(reason_word(verdict->reason)));
    struct_add(&result, "message",
               text_value(verdict_ok(verdict) && verdict->message[0] == '\0' ? yes : verdict->message));
    return result;
}

void struct_add_subject(xmlrpc_value **structure, const struct subject *subject,
                        const struct verdict *verdict)
{
    bool named = subject->card != NULL && !reason_is_inauthentic(verdict->reason);
    char id[CARD_ID_TEXT_SIZE];

    struct_add(structure, "id",
               text_value(subject->has_id ? card_id_format(subject->identifier.id, id) : NULL));
    struct_add(structure, "name", text_value(named ? subject->card->name : NULL));
}

/* One of `result` and `fault` is set. */
static void send_xml(struct http_request *request, xmlrpc_value *result, const xmlrpc_env *fault)
{
    xmlrpc_env env;

    xmlrpc_env_init(&env);
    xmlrpc_mem_block *xml = xmlrpc_mem_block_new(&env, 0);
    if (env.fault_occurred)
        xml = NULL;
    else if (result != NULL)
        xmlrpc_serialize_response(&env, xml, result);
    else
        xmlrpc_serialize_fault(&env, xml, fault);

    if (env.fault_occurred)
        reply_text(request, 500, "unavailable: The reply could not be written.\n");
    else
        http_reply(request, 200, "text/xml",
                   span_of(xmlrpc_mem_block_contents(xml), xmlrpc_mem_block_size(xml)));
    if (xml != NULL) {
        explicit_bzero(xmlrpc_mem_block_contents(xml), xmlrpc_mem_block_size(xml));
        xmlrpc_mem_block_free(xml);
    }
    xmlrpc_env_clean(&env);
}

static void send_fault(struct http_request *request, int code, const struct verdict *why)
{
    g_autofree char *text = g_strconcat(reason_word(why->reason), ": ", why->message, NULL);
    g_autofree char *narrowed = text_within_first_plane(text);
    xmlrpc_env fault;

    xmlrpc_env_init(&fault);
    xmlrpc_env_set_fault(&fault, code, narrowed);
    send_xml(request, NULL, &fault);
    xmlrpc_env_clean(&fault);
}

void rpc_refuse(const struct rpc *rpc, const struct verdict *why)
{
    send_fault(rpc->request, reason_code(why->reason), why);
}

void rpc_return(const struct rpc *rpc, xmlrpc_value *result)
{
    if (result != NULL)
        send_xml(rpc->request, result, NULL);
    else
        rpc_refuse(rpc, &(struct verdict){REASON_UNAVAILABLE, "The reply could not be built. Try again."});
    value_unref(result);
}

/* xmlrpc-c would put line breaks around the key, which a small reader may not expect, and leave copies of it
 * in freed memory. */
void rpc_return_key(const struct rpc *rpc, const uint8_t key[TPK_BYTES])
{
    g_autofree char *digits = g_base64_encode(key, TPK_BYTES);
    g_autofree char *xml =
        g_strconcat("<?xml version=\"1.0\"?>\r\n<methodResponse><params><param><value><base64>", digits,
                    "</base64></value></param></params></methodResponse>\r\n", NULL);

    http_reply(rpc->request, 200, "text/xml", span_of_string(xml));
    explicit_bzero(digits, strlen(digits));
    explicit_bzero(xml, strlen(xml));
}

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
    send_fault(rpc->request, FAULT_NO_METHOD, &why);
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
        array_add(&signatures, signature);
    }
    rpc_return(rpc, signatures);
}

static bool fits(const struct method *method, xmlrpc_value *parameters, xmlrpc_value *first)
{
    if (first == NULL || method->takes[0] == NULL)
        return first == NULL && method->takes[0] == NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(method->takes) && method->takes[i] != NULL; i++) {
        if (g_ascii_strcasecmp(method->takes[i], xmlrpc_type_name(xmlrpc_value_type(first))) == 0)
            return value_count(parameters) == 1;
    }
    return false;
}

static void dispatch(struct rpc *rpc, const char *name, xmlrpc_value *parameters)
{
    const struct method *method = find_method(rpc, name);
    g_autoptr(xmlrpc_value) first = value_count(parameters) > 0 ? value_item(parameters, 0) : NULL;
    struct verdict why;

    if (method == NULL)
        return;
    if (fits(method, parameters, first)) {
        rpc->argument = first;
        method->run(rpc);
        return;
    }
    if (method->takes[0] == NULL)
        refuse(&why, REASON_MALFORMED, "%s takes no parameter.", name);
    else
        refuse(&why, REASON_MALFORMED, "%s takes one parameter, of type %s%s%s.", name, method->takes[0],
               method->takes[1] != NULL ? " or " : "", method->takes[1] != NULL ? method->takes[1] : "");
    send_fault(rpc->request, FAULT_BAD_PARAMETERS, &why);
}

/* xmlrpc-c's own words could quote the body, which may hold a key. */
static void refuse_unparsed(struct http_request *request, const xmlrpc_env *env)
{
    bool is_xml = strstr(env->fault_string, "not valid XML") == NULL;

    send_fault(request, is_xml ? FAULT_NOT_A_CALL : FAULT_NOT_XML,
               is_xml ? &(struct verdict){REASON_MALFORMED,
                                          "The body is not an XML-RPC methodCall, or one of its values does "
                                          "not fit its type."}
                      : &(struct verdict){REASON_MALFORMED, "The body is not well-formed XML."});
}

static bool answer_if_key_lookup(struct rpc *rpc, struct span xml)
{
    g_auto(blob_t) card = {0};
    g_autoptr(xmlrpc_value) argument = xml_take_key_lookup(xml, &card) ? bytes_value(blob_span(card)) : NULL;

    if (argument == NULL)
        return false;
    rpc->argument = argument;
    method_key_lookup(rpc);
    return true;
}

void rpc_handle(struct reader_service *service, struct http_request *request, struct caller *caller,
                const struct reader *reader)
{
    struct rpc rpc = {service, request, caller, service->site, reader, NULL};
    g_auto(blob_t) xml = {0};
    xmlrpc_value *parameters;
    struct verdict why;
    const char *name;
    xmlrpc_env env;

    if (!xml_gate(http_body(request), &xml, &why)) {
        send_fault(request, FAULT_NOT_XML, &why);
        return;
    }
    if (answer_if_key_lookup(&rpc, blob_span(xml)))
        return;
    xmlrpc_env_init(&env);
    xmlrpc_parse_call(&env, (const char *)xml.data, xml.len, &name, &parameters);
    if (env.fault_occurred) {
        refuse_unparsed(request, &env);
    } else {
        dispatch(&rpc, name, parameters);
        value_unref(parameters);
        free((char *)name);
    }
    xmlrpc_env_clean(&env);
}
