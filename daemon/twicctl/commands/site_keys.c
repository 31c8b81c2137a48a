/* The secret keys of SCEPACS's medium and high profiles. */
#include "base/file.h"
#include "chip/card_folder.h"
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

#define KEY_FILE_MAX_BYTES KIB

/* The daemon reads the hex. Here it only has to be text, or it would drop out of the request unseen. */
static bool add_key_file(const char *path, json_t *body, struct verdict *why)
{
    g_auto(blob_t) file = {0};

    if (path == NULL)
        return true;
    if (!file_read(path, KEY_FILE_MAX_BYTES, &file, why))
        return false;
    return (g_utf8_validate_len((const char *)file.data, file.len, NULL)
            && json_object_set_new(body, "key", json_string((const char *)file.data)) == 0)
        || refuse(why, REASON_MALFORMED, "%s must hold the key as hex digits.", path);
}

static void print_added(const json_t *reply)
{
    output_message(reply);
    if (json_object_get(reply, "key") == NULL)
        return;
    output_line("Key  %s", member_text(reply, "key"));
    output_line("Copy the key now: it cannot be shown again.");
}

static enum exit_code site_key_add(struct call *call)
{
    json_auto_t *body = call_copy_options(
        call, json_pack("{ss ss*}", "name", call_argument(call, 0), "key_id", call_option(call, "key-id")),
        "profile", NULL);
    struct verdict why;

    if (!add_key_file(call_option(call, "key-file"), body, &why))
        return output_refusal(call, &why);
    return api_run(call, "POST", "/site-keys", json_incref(body), print_added);
}

static char *cell_state(const json_t *key, const char *member)
{
    return g_strdup(member_is_true(key, member) ? "damaged" : "in use");
}

static void print_keys(const json_t *reply)
{
    static const struct column columns[] = {
        {"Name", "name", NULL},        {"Profile", "profile", NULL},     {"Key id", "key_id", NULL},
        {"Added", "added", cell_time}, {"State", "damaged", cell_state}, {0},
    };

    columns_print_table(json_object_get(reply, "site_keys"), columns, "There are no site keys.");
}

static enum exit_code site_key_list(struct call *call)
{
    return api_run(call, "GET", "/site-keys", NULL, print_keys);
}

static enum exit_code site_key_remove(struct call *call)
{
    return api_run_on(call, "DELETE", "/site-keys/%s", NULL, output_message);
}

static void print_card_key(const json_t *reply)
{
    output_line("%s", member_text(reply, "key"));
}

static enum exit_code site_key_derive(struct call *call)
{
    g_autofree char *path = api_path("/site-keys/%s/derive", call_argument(call, 0));
    struct card_objects objects;
    struct verdict why;

    if (!card_folder_read(call_argument(call, 1), &objects, &why))
        return output_refusal(call, &why);
    json_t *body = json_pack("{so so}", "chuid", base64_json(blob_span(objects.of[OBJECT_CHUID])), "cuid",
                             base64_json(blob_span(objects.of[OBJECT_CUID])));

    card_objects_free(&objects);
    return api_run(call, "POST", path, body, print_card_key);
}

const struct command site_key_commands[] = {
    {"site-key add", "NAME", "add a secret key for SCEPACS's medium or high profile", site_key_add,
     OPTIONS({"profile", "medium|high", "what the key is for", OPTION_REQUIRED},
             {"key-file", "FILE", "holds the key in hex; without it, one is made and shown once", 0},
             {"key-id", "HEX", "its id in a card's key map, which the high profile needs", 0})},
    {"site-key list", "", "list the site keys, without their secrets", site_key_list, NULL},
    {"site-key remove", "NAME", "remove a site key; each zone keeps its profile", site_key_remove, NULL},
    {"site-key derive", "NAME DIR", "print a card's own key, for its issuer to load", site_key_derive, NULL},
    {0},
};
