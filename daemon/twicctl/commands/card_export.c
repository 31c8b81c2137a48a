/* card export: the workers as a roster. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "twicctl/api.h"

static void print_as_document(struct span lines)
{
    struct output_array array = {.name = "cards"};

    for (struct span line; text_take_line(&lines, &line);) {
        json_auto_t *card = json_loadb((const char *)line.data, line.len, 0, NULL);

        if (card != NULL)
            output_array_add(&array, card);
    }
    output_array_end(&array, NULL);
}

static enum exit_code card_export(struct call *call)
{
    static const char *const filters[] = {"search", "expiring", "employer", "zone", "standing"};
    bool as_document = call->json && !call_has(call, "format");
    const char *format = as_document ? "jsonl" : call_option(call, "format");
    bool is_workbook = g_strcmp0(format, "xlsx") == 0;
    g_autofree char *path = api_path("/cards/export");
    g_autoptr(GString) file = g_string_new(NULL);
    json_auto_t *reply = NULL;

    if (is_workbook && isatty(STDOUT_FILENO))
        return output_usage(call,
                            "A workbook cannot be shown here. Send it to a file, as with > workers.xlsx.");
    api_query(&path, "format", format);
    for (size_t i = 0; i < G_N_ELEMENTS(filters); i++)
        api_query(&path, filters[i], call_option(call, filters[i]));
    progress("Exporting...");
    enum exit_code code = api_get_file(call, path, file, &reply);
    if (code != EXIT_YES)
        return output_reply(call, code, reply, output_message);
    progress_end();
    if (as_document)
        print_as_document(span_of(file->str, file->len));
    else if (is_workbook)
        fwrite(file->str, 1, file->len, stdout);
    else
        output_text(file->str);
    return EXIT_YES;
}

const struct command card_export_commands[] = {
    {"card export", "", "write the workers as a roster, without their keys", card_export,
     OPTIONS({"format", "csv|xlsx|jsonl", "the kind of file (default: csv)", 0},
             {"search", "TEXT", "only those with this in a name, an employer or a number", 0},
             {"employer", "NAME", "only this employer's", 0},
             {"zone", "ZONE", "only those with a grant for this zone", 0},
             {"standing", "REASON", "only those that stand so, such as ok, suspended or canceled", 0},
             {"expiring", "DAYS", "only those that expire within this many days", 0})},
    {0},
};
