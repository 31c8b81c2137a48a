/* The certificates that the site trusts. */
#include "base/file.h"
#include "twicctl/api.h"
#include "twicctl/columns.h"
#include "twicctl/lists.h"

#define TRUST_FILE_MAX_BYTES (4 * MIB)

static const struct column columns[] = {
    {"Fingerprint (SHA-256)", "fingerprint", NULL},
    {"Role", "role", NULL},
    {"Expires", "not_after", cell_time},
    {"Subject", "subject", NULL},
    {0},
};

static bool add_file(json_t *files, const char *path, struct verdict *why)
{
    g_autofree char *name = g_filename_display_basename(path);
    g_auto(blob_t) file = {0};

    if (!file_read(path, TRUST_FILE_MAX_BYTES, &file, why))
        return false;
    json_array_append_new(files, json_pack("{ss so}", "name", name, "data", api_base64(blob_span(file))));
    return true;
}

static void print_added(const json_t *reply)
{
    output_message(reply);
    columns_print_table(json_object_get(reply, "added"), columns, NULL);
}

static enum exit_code trust_add(struct call *call)
{
    json_auto_t *files = json_array();
    struct verdict why;

    for (size_t i = 0; call_argument(call, i) != NULL; i++)
        if (!add_file(files, call_argument(call, i), &why))
            return output_refusal(call, &why);
    return api_run(call, "POST", "/trust", json_pack("{sO}", "files", files), print_added);
}

static void print_trust(const json_t *reply)
{
    columns_print_table(json_object_get(reply, "certificates"), columns,
                        "No certificate is trusted. Add the card issuer's with: twicctl trust add FILE");
}

static enum exit_code trust_list(struct call *call)
{
    return api_run(call, "GET", "/trust", NULL, print_trust);
}

static enum exit_code trust_remove(struct call *call)
{
    return api_run_on(call, "DELETE", "/trust/%s", NULL, lists_print_change);
}

const struct command trust_commands[] = {
    {"trust add", "PATH...", "trust the certificates in these files or folders", trust_add, NULL},
    {"trust list", "", "list the trusted certificates", trust_list, NULL},
    {"trust remove", "FINGERPRINT", "stop trusting one; its first 8 digits are enough", trust_remove, NULL},
    {0},
};
