/* The way to the site's nodes: XML-RPC calls and downloads. Each thread has its own.
 *
 * After a failure, `unavailable` means that no node could answer. Any other reason is a node's word. */
#pragma once

#include <stdatomic.h>

#include "twicgate/config.h"
#include "wire/values.h"

#define CLIENT_PATIENCE_MS 3000

struct client;

/* Reads the token. Once `cancel`, which may be NULL, is set, transfers end early. */
struct client *client_new(const struct gate_config *config, const atomic_bool *cancel, struct verdict *why);
void client_free(struct client *client); /* takes NULL */

/* The node that is asked first, as its place in `servers`. It stays the same until it fails. */
unsigned client_node(const struct client *client);
void client_set_node(struct client *client, unsigned node);

struct call {
    const char *method;
    xmlrpc_value *argument; /* borrowed; NULL for none */
    long patience_ms;       /* with each node; 0 for CLIENT_PATIENCE_MS */
    bool this_node_only;
};

xmlrpc_value *client_call(struct client *client, const struct call *call, struct verdict *why);

struct download {
    enum {
        DOWNLOAD_NEW,
        DOWNLOAD_UNCHANGED,
        DOWNLOAD_ABSENT,
    } result;
    GString *body;
    char *etag;
    time_t age; /* for how long the node has been cut off from its database */
};

/* `etag` may be NULL. The caller frees `out`, also after a failure. */
bool client_get(struct client *client, const char *path, const char *etag, size_t limit, struct download *out,
                struct verdict *why);

void download_free(struct download *download);
typedef struct download download_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(download_t, download_free)

static inline struct span download_span(const struct download *download)
{
    return span_of(download->body->str, download->body->len);
}
