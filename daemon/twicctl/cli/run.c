/* One run of twicctl, from its words to its exit code. */
#include <errno.h>
#include <stdio.h>

#include "twicctl/api.h"
#include "twicctl/cli/help.h"
#include "twicctl/cli/output.h"
#include "twicctl/cli/parse.h"

static enum exit_code print_version(const struct call *call)
{
    json_auto_t *document = json_pack("{ss}", "version", TWICD_VERSION);

    if (call->json)
        output_json(document);
    else
        output_line("twicctl %s", TWICD_VERSION);
    return EXIT_YES;
}

static enum exit_code failure(const struct call *call, enum exit_code usual)
{
    return call->nagios ? (enum exit_code)NAGIOS_UNKNOWN : usual;
}

static enum exit_code dispatch(struct call *call, char **words)
{
    struct verdict why;
    const char *noun = NULL;

    if (words[0] == NULL) {
        help_overview(stderr, NULL);
        return EXIT_USAGE;
    }
    switch (parse_words(call, words, &noun, &why)) {
    case PARSED_COMMAND:
        return call->command->run(call);
    case PARSED_VERSION:
        return print_version(call);
    case PARSED_HELP:
        if (call->json)
            help_json(call->command, noun);
        else if (call->command != NULL)
            help_command(call->command);
        else
            help_overview(stdout, noun);
        return EXIT_YES;
    default:
        if (call->nagios && !call->json) /* Nagios reads standard output only */
            output_line("TWICD UNKNOWN - %s", g_strdelimit(why.message, "|", '/'));
        output_usage(call, "%s", why.message);
        return failure(call, EXIT_USAGE);
    }
}

static void free_values(void *values)
{
    g_ptr_array_unref(values);
}

enum exit_code call_main(char **words)
{
    g_autoptr(GPtrArray) arguments = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) options = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_values);
    struct call call = {.arguments = arguments, .options = options};
    enum exit_code code = dispatch(&call, words);

    progress_end();
    api_close(call.api);
    /* An export to a full disk must not look like a success. */
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "unavailable: Cannot write the output: %s.\n", g_strerror(errno));
        return failure(&call, EXIT_REFUSED);
    }
    return code;
}
