/* The master key's versions, and its rotation. */
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

static char *cell_in_use(const json_t *version, const char *member)
{
    return g_strdup(member_is_true(version, member) ? "in use" : "");
}

static void print_state(const json_t *reply)
{
    static const struct column columns[] = {
        {"Version", "version", NULL}, {"Secrets", "secrets", NULL}, {"State", "in_use", cell_in_use}, {0}};
    const json_t *lacking = json_object_get(reply, "lacking");

    output_message(reply);
    columns_print_table(json_object_get(reply, "versions"), columns, NULL);
    for (size_t i = 0; i < json_array_size(lacking); i++)
        output_line("The node %s lacks version %lld.", json_string_value(json_array_get(lacking, i)),
                    member_number(reply, "newest"));
}

static enum exit_code key_rotate(struct call *call)
{
    return api_run(call, "POST", "/master-key/rotate", NULL, print_state);
}

static enum exit_code key_status(struct call *call)
{
    return api_run(call, "GET", "/master-key", NULL, print_state);
}

const struct command master_key_commands[] = {
    {"key rotate", "", "add a version to the master key, and seal all secrets again under it", key_rotate,
     NULL},
    {"key status", "", "show which versions of the master key are in use, and which nodes lack one",
     key_status, NULL},
    {0},
};
