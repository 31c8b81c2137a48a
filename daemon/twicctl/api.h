/* The daemon's JSON API, over the admin socket or a URL. Paths count from /api/v1. */
#pragma once

#include "base/span.h"
#include "twicctl/cli/output.h"
#include "wire/json_bytes.h"

/* These always set `reply` to a new document: the daemon's answer, or {reason, message} saying why there is
 * none. They print nothing; see output_reply().
 * api_call() takes over `body`, which may be NULL. */
enum exit_code api_call(struct call *call, const char *method, const char *path, json_t *body,
                        json_t **reply);
enum exit_code api_upload(struct call *call, const char *path, struct span file, json_t **reply);
enum exit_code api_get_text(struct call *call, const char *path, json_t **reply); /* as {text} */
/* A yes puts the body into `file`, and leaves the reply empty. */
enum exit_code api_get_file(struct call *call, const char *path, GString *file, json_t **reply);

/* api_call() and output_reply(): the whole of most commands. */
enum exit_code api_run(struct call *call, const char *method, const char *path, json_t *body,
                       reply_printer *print);

/* Likewise, with the command's arguments in place of each "%s" in `pattern`. */
enum exit_code api_run_on(struct call *call, const char *method, const char *pattern, json_t *body,
                          reply_printer *print);
/* api_run_on() with PATCH. An empty `body` is a usage error. */
enum exit_code api_run_change(struct call *call, const char *pattern, json_t *body);

/* Gives up on a daemon that is silent this long. The default allows for the largest import. */
void api_set_patience(struct call *call, long seconds);
void api_close(struct api *api); /* takes NULL */

/* A new path in which each "%s" is replaced by its argument, percent-encoded. */
char *api_path(const char *pattern, ...) G_GNUC_PRINTF(1, 2);
/* Adds name=value to the query of a path from api_path(). Does nothing if `value` is NULL. */
void api_query(char **path, const char *name, const char *value);
void api_query_number(char **path, const char *name, long long value);
