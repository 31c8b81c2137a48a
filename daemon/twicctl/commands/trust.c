/* The certificates that the site trusts. */
#include "base/file.h"
#include "base/folder.h"
#include "pki/trust/certificate.h"
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"
#include "twicctl/commands/lists.h"

static const struct column columns[] = {
    {"Fingerprint (SHA-256)", "fingerprint", NULL},
    {"Role", "role", NULL},
    {"For", "for", NULL},
    {"Expires", "not_after", cell_time},
    {"Subject", "subject", NULL},
    {0},
};

static bool add_file(json_t *files, const char *path, struct verdict *why)
{
    g_autofree char *name = g_filename_display_basename(path);
    g_auto(blob_t) file = {0};

    if (!file_read(path, CERTIFICATE_FILE_MAX_BYTES, &file, why))
        return false;
    g_autoptr(GPtrArray) certificates = certificate_file_parse(blob_span(file), why);
    if (certificates == NULL)
        return refuse(why, why->reason, "%s: %s", path, why->message);
    json_array_append_new(files, json_pack("{ss so}", "name", name, "data", base64_json(blob_span(file))));
    return true;
}

/* Other kinds of file may lie about in a folder. */
static bool add_folder(json_t *files, const char *path, struct verdict *why)
{
    g_autoptr(GPtrArray) entries = folder_entries(path, why);
    size_t before = json_array_size(files);

    if (entries == NULL)
        return false;
    for (size_t i = 0; i < entries->len; i++) {
        if (!g_file_test(entries->pdata[i], G_FILE_TEST_IS_REGULAR))
            output_note("Skipped %s: it is not a file.", (const char *)entries->pdata[i]);
        else if (!add_file(files, entries->pdata[i], why))
            output_note("Skipped %s", why->message);
    }
    return json_array_size(files) > before || refuse(why, REASON_MALFORMED, "%s holds no certificate.", path);
}

static void print_added(const json_t *reply)
{
    lists_print_change(reply);
    columns_print_table(json_object_get(reply, "added"), columns, NULL);
}

static json_t *with_kinds(const struct call *call, json_t *body)
{
    g_autofree char *kinds = g_strjoinv(",", (char **)call_values(call, "for"));

    if (call_has(call, "for"))
        json_object_set_new(body, "for", json_string(kinds));
    return body;
}

static enum exit_code trust_add(struct call *call)
{
    json_auto_t *files = json_array();
    struct verdict why;

    for (size_t i = 0; call_argument(call, i) != NULL; i++) {
        const char *path = call_argument(call, i);

        if (!(g_file_test(path, G_FILE_TEST_IS_DIR) ? add_folder : add_file)(files, path, &why))
            return output_refusal(call, &why);
    }
    return api_run(call, "POST", "/trust", with_kinds(call, json_pack("{sO}", "files", files)), print_added);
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

static enum exit_code trust_set(struct call *call)
{
    return api_run_on(call, "PATCH", "/trust/%s", with_kinds(call, json_object()), lists_print_change);
}

static enum exit_code trust_remove(struct call *call)
{
    return api_run_on(call, "DELETE", "/trust/%s", NULL, lists_print_change);
}

const struct command trust_commands[] = {
    {"trust add", "PATH...", "trust the certificates in these files or folders", trust_add,
     OPTIONS({"for", "KINDS", "the cards that their anchors vouch for: any of twic, piv and piv-i",
              OPTION_REPEATS})},
    {"trust list", "", "list the trusted certificates", trust_list, NULL},
    {"trust set", "FINGERPRINT", "change the kinds of card that an anchor vouches for", trust_set,
     OPTIONS({"for", "KINDS", "any of twic, piv and piv-i; or default", OPTION_REPEATS | OPTION_REQUIRED})},
    {"trust remove", "FINGERPRINT", "stop trusting one; its first 8 digits are enough", trust_remove, NULL},
    {0},
};
