#include "rpc/rpc.h"

#include <string.h>
#include <xmlrpc-c/util.h>

struct rpc rpc_hold(const struct rpc *rpc)
{
    return (struct rpc){rpc->service, rpc->request, rpc->caller, shared_ref(rpc->site),
                        rpc->reader,  NULL,         NULL};
}

void rpc_release(struct rpc *rpc)
{
    shared_unref(rpc->site);
}

bool rpc_renew(struct rpc *rpc, struct verdict *why)
{
    const struct site *site = service_site(rpc->service);
    const struct reader *reader = perimeter_reader(site->perimeter, rpc->caller->name);

    if (reader == NULL)
        return refuse(why, REASON_READER_DISABLED, "An administrator removed this reader. Use another gate.");
    rpc->reader = reader;
    shared_ref(site);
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

GString *verdict_reply(const char *flag, const struct verdict *verdict, const char *yes)
{
    GString *result = flat_reply_new();

    flat_add_bool(result, flag, verdict_ok(verdict));
    flat_add_text(result, "reason", reason_word(verdict->reason));
    flat_add_text(result, "message",
                  verdict_ok(verdict) && verdict->message[0] == '\0' ? yes : verdict->message);
    return result;
}

void reply_add_subject(GString *reply, const struct subject *subject, const struct verdict *verdict)
{
    bool named = subject->card != NULL && !reason_is_inauthentic(verdict->reason);
    char id[CARD_ID_TEXT_SIZE];

    flat_add_text(reply, "id", subject->has_id ? identifier_format(&subject->identifier, id) : NULL);
    flat_add_text(reply, "name", named ? subject->card->name : NULL);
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

void rpc_fault(const struct rpc *rpc, int code, const struct verdict *why)
{
    g_autofree char *text = g_strconcat(reason_word(why->reason), ": ", why->message, NULL);
    g_autofree char *narrowed = text_within_first_plane(text);
    xmlrpc_env fault;

    xmlrpc_env_init(&fault);
    xmlrpc_env_set_fault(&fault, code, narrowed);
    send_xml(rpc->request, NULL, &fault);
    xmlrpc_env_clean(&fault);
}

void rpc_refuse(const struct rpc *rpc, const struct verdict *why)
{
    rpc_fault(rpc, reason_code(why->reason), why);
}

void rpc_return(const struct rpc *rpc, xmlrpc_value *result)
{
    if (result != NULL)
        send_xml(rpc->request, result, NULL);
    else
        rpc_refuse(rpc,
                   &(struct verdict){.reason = REASON_UNAVAILABLE,
                                     .message = "The reply could not be built. Try again."});
    value_unref(result);
}

void rpc_return_flat(const struct rpc *rpc, GString *reply)
{
    http_reply(rpc->request, 200, "text/xml", flat_reply_finish(reply));
    g_string_free(reply, TRUE);
}

/* xmlrpc-c would put line breaks around the key, which a small reader may not expect, and leave copies of it
 * in freed memory. */
void rpc_return_key(const struct rpc *rpc, const uint8_t key[TPK_BYTES])
{
    static const char opening[] = "<?xml version=\"1.0\"?>\r\n<methodResponse><params><param><value><base64>";
    static const char closing[] = "</base64></value></param></params></methodResponse>\r\n";
    char xml[sizeof opening + 2 * TPK_BYTES + sizeof closing], *end = stpcpy(xml, opening);
    int state = 0, saved = 0;

    end += g_base64_encode_step(key, TPK_BYTES, false, end, &state, &saved);
    end += g_base64_encode_close(false, end, &state, &saved);
    end = stpcpy(end, closing);
    http_reply(rpc->request, 200, "text/xml", span_of(xml, (size_t)(end - xml)));
    explicit_bzero(xml, sizeof xml);
}
