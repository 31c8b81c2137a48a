/* One XML-RPC call, as the methods see it. */
#pragma once

#include "rpc/internal.h"
#include "rpc/xml/flat_reply.h"
#include "wire/values.h"

/* A method that answers later keeps a copy, made with rpc_hold. */
struct rpc {
    struct reader_service *service;
    struct http_request *request;
    struct caller *caller;
    const struct site *site;
    const struct reader *reader;   /* in `site` */
    xmlrpc_value *argument;        /* of the type in the method's table; only until the method returns */
    xmlrpc_value *second_argument; /* likewise */
};

struct rpc rpc_hold(const struct rpc *rpc);
void rpc_release(struct rpc *rpc);
/* Moves a held call to the newest snapshot. False if its reader has been removed meanwhile. */
bool rpc_renew(struct rpc *rpc, struct verdict *why);

struct situation rpc_situation(const struct rpc *rpc);

/* Whether this reader, and this node, may answer about a card at all. */
bool rpc_check_service(const struct rpc *rpc, struct verdict *why);

uint64_t rpc_record(const struct rpc *rpc, enum question question, struct event *event,
                    struct verdict *answer);
/* `subject` may be NULL. */
bool rpc_record_judgment(const struct rpc *rpc, enum question question, const struct subject *subject,
                         struct judgment *judgment);

/* Takes over `result`, and sends a fault if it is NULL. */
void rpc_return(const struct rpc *rpc, xmlrpc_value *result);
void rpc_return_flat(const struct rpc *rpc, GString *reply); /* takes it over */
void rpc_return_key(const struct rpc *rpc, const uint8_t key[TPK_BYTES]);
void rpc_refuse(const struct rpc *rpc, const struct verdict *why);
/* A fault of XML-RPC itself, which has a code of its own. */
void rpc_fault(const struct rpc *rpc, int code, const struct verdict *why);

/* A flat reply of `flag`, reason and message. `yes` is the message of a plain yes. */
GString *verdict_reply(const char *flag, const struct verdict *verdict, const char *yes);
/* Adds id and name, empty where unknown. The name of a card that may be forged is withheld. */
void reply_add_subject(GString *reply, const struct subject *subject, const struct verdict *verdict);

void method_key_lookup(struct rpc *rpc);
void answer_key_lookup(struct rpc *rpc, const struct fascn *fascn); /* NULL: as the argument says */
void method_status(struct rpc *rpc);
void method_check_cin(struct rpc *rpc);
void method_challenge(struct rpc *rpc);
void method_site_challenge(struct rpc *rpc);
void method_references(struct rpc *rpc);
void method_access(struct rpc *rpc);
void method_poll(struct rpc *rpc);
void method_report(struct rpc *rpc);
