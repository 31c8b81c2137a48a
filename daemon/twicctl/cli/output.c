#include "twicctl/cli/output.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

#define LINE_MAX_BYTES (64 * KIB)
#define PROGRESS_WIDTH 79
#define ERASE_LINE "\r\033[K"

static bool progress_shown;

void progress_end(void)
{
    if (progress_shown)
        fputs(ERASE_LINE, stderr);
    progress_shown = false;
}

void progress(const char *format, ...)
{
    va_list arguments;

    if (!isatty(STDERR_FILENO) || g_strcmp0(g_getenv("TERM"), "dumb") == 0)
        return;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *clean = text_clean(span_of_string(text), PROGRESS_WIDTH);
    fprintf(stderr, ERASE_LINE "%s", clean);
    progress_shown = true;
}

G_GNUC_PRINTF(2, 0) static void print_line(FILE *out, const char *format, va_list arguments)
{
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    g_autofree char *clean = text_clean(span_of_string(text), LINE_MAX_BYTES);

    progress_end();
    fprintf(out, "%*s%s\n", clean[0] != '\0' ? (int)strspn(text, " ") : 0, "", clean);
}

void output_line(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    print_line(stdout, format, arguments);
    va_end(arguments);
}

void output_note(const char *format, ...)
{
    va_list arguments;

    fflush(stdout); /* keeps the order where both go to one file */
    va_start(arguments, format);
    print_line(stderr, format, arguments);
    va_end(arguments);
}

void output_text(const char *text)
{
    progress_end();
    if (!isatty(STDOUT_FILENO)) {
        fputs(text, stdout);
        return;
    }
    while (*text != '\0') {
        size_t len = strcspn(text, "\n");

        output_line("%.*s", (int)len, text);
        text += len + (text[len] == '\n');
    }
}

static void print_json(const json_t *value)
{
    static int terminal = -1;

    if (terminal < 0)
        terminal = isatty(STDOUT_FILENO);
    progress_end();
    json_dumpf(value, stdout, JSON_ENCODE_ANY | (terminal ? JSON_INDENT(2) | JSON_ENSURE_ASCII : 0));
}

void output_json(const json_t *document)
{
    print_json(document);
    putchar('\n');
}

void output_array_add(struct output_array *array, const json_t *item)
{
    if (array->count++ == 0)
        printf("{\"%s\": [\n", array->name);
    else
        fputs(",\n", stdout);
    print_json(item);
}

void output_array_end(const struct output_array *array, const json_t *rest)
{
    const char *name;
    const json_t *value;

    if (array->count == 0)
        printf("{\"%s\": [", array->name);
    putchar(']');
    json_object_foreach((json_t *)rest, name, value)
    {
        json_auto_t *key = json_string(name);

        fputs(", ", stdout);
        print_json(key);
        fputs(": ", stdout);
        print_json(value);
    }
    puts("}");
}

const char *member_text(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));

    return text != NULL ? text : "";
}

long long member_number(const json_t *object, const char *name)
{
    return json_integer_value(json_object_get(object, name));
}

bool member_is_true(const json_t *object, const char *name)
{
    return json_is_true(json_object_get(object, name));
}

json_t *verdict_json(const struct verdict *verdict)
{
    return json_pack("{ss ss}", "reason", reason_word(verdict->reason), "message", verdict->message);
}

void output_message(const json_t *reply)
{
    if (member_text(reply, "message")[0] != '\0')
        output_line("%s", member_text(reply, "message"));
}

/* A refused file names its bad lines in `errors`. */
static void print_refusal(const json_t *reply)
{
    const json_t *errors = json_object_get(reply, "errors");
    long long unnamed = member_number(reply, "error_count") - (long long)json_array_size(errors);

    output_note("%s: %s", member_text(reply, "reason"), member_text(reply, "message"));
    for (size_t i = 0; i < json_array_size(errors); i++) {
        const json_t *error = json_array_get(errors, i);

        output_note("  line %lld: %s", member_number(error, "line"), member_text(error, "message"));
    }
    if (unnamed > 0)
        output_note("  and %lld more", unnamed);
}

void output_notes(const char *prefix, const json_t *sentences)
{
    for (size_t i = 0; i < json_array_size(sentences); i++)
        if (json_is_string(json_array_get(sentences, i)))
            output_note("%s: %s", prefix, json_string_value(json_array_get(sentences, i)));
}

enum exit_code output_reply(const struct call *call, enum exit_code code, const json_t *reply,
                            reply_printer *print)
{
    if (call->json) {
        output_json(reply);
    } else if (code != EXIT_YES) {
        print_refusal(reply);
    } else {
        print(reply);
        output_notes("warning", json_object_get(reply, "warnings"));
    }
    return code;
}

enum exit_code output_array_fail(const struct call *call, const struct output_array *array,
                                 enum exit_code code, const json_t *refusal)
{
    if (array->count == 0)
        return output_reply(call, code, refusal, output_message);
    output_array_end(array, refusal);
    return code;
}

enum exit_code output_refusal(const struct call *call, const struct verdict *why)
{
    json_auto_t *document = verdict_json(why);

    return output_reply(call, EXIT_REFUSED, document, output_message);
}

enum exit_code output_usage(const struct call *call, const char *format, ...)
{
    va_list arguments;
    struct verdict why;

    va_start(arguments, format);
    g_autofree char *sentence = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    refuse(&why, REASON_MALFORMED, "%s", sentence);
    output_refusal(call, &why);
    if (!call->json && call->command != NULL) {
        g_autofree char *synopsis = command_synopsis(call->command);

        output_note("Usage: twicctl %s", synopsis);
    }
    return EXIT_USAGE;
}
