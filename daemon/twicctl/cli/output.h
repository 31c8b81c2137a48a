/* All that twicctl prints. Text goes out with nothing in it that a terminal would act on. */
#pragma once

#include "twicctl/cli/command.h"

/* One line, on standard output and on standard error. Both add the newline. */
void output_line(const char *format, ...) G_GNUC_PRINTF(1, 2);
void output_note(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Whole lines that the daemon laid out: byte for byte, unless they go to a terminal. */
void output_text(const char *text);

/* Under --json a command prints exactly one document, and nothing else on standard output. */
void output_json(const json_t *document);

/* A refusal: the document under --json, else "reason: sentence" on standard error. Returns EXIT_REFUSED. */
enum exit_code output_refusal(const struct call *call, const struct verdict *why);

/* A mistake in the command line that the table cannot express. Returns EXIT_USAGE. */
enum exit_code output_usage(const struct call *call, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Shows a successful reply to a person. */
typedef void reply_printer(const json_t *reply);

/* The reply's `message`. */
void output_message(const json_t *reply);

/* Prints what api_call() gave: the document under --json; else a refusal, or `print` and then the reply's
 * warnings. Returns `code`. */
enum exit_code output_reply(const struct call *call, enum exit_code code, const json_t *reply,
                            reply_printer *print);

/* A document too long to hold: {"NAME": [items...], the members of `rest`}. */
struct output_array {
    const char *name;
    size_t count;
};

void output_array_add(struct output_array *array, const json_t *item);
void output_array_end(const struct output_array *array, const json_t *rest);
/* output_reply() for a refusal that may come after some items. */
enum exit_code output_array_fail(const struct call *call, const struct output_array *array,
                                 enum exit_code code, const json_t *refusal);

/* Each sentence of an array, after `prefix`, on standard error. */
void output_notes(const char *prefix, const json_t *sentences);

/* A line on standard error that the next one replaces, shown only on a terminal. Any output removes it. */
void progress(const char *format, ...) G_GNUC_PRINTF(1, 2);
void progress_end(void);

/* {reason, message} */
json_t *verdict_json(const struct verdict *verdict);

/* A member of a reply: "", 0 or false where it is absent or of another type. */
const char *member_text(const json_t *object, const char *name);
long long member_number(const json_t *object, const char *name);
bool member_is_true(const json_t *object, const char *name);
