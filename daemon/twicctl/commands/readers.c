#include <string.h>

#include "base/file.h"
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

#define CERTIFICATE_MAX_BYTES (64 * KIB)

static const struct column list_columns[] = {
    {"Name", "name", NULL},
    {"Zone", "zone", NULL},
    {"Enabled", "enabled", NULL},
    {"Modes now", "modes_now", NULL},
    {"Address", "address", NULL},
    {"Last seen", "last_seen", cell_time},
    {0},
};

static const struct column fields[] = {
    {"Name", "name", NULL},
    {"Zone", "zone", NULL},
    {"Enabled", "enabled", NULL},
    {"Modes", "modes", NULL},
    {"Modes now", "modes_now", NULL},
    {"Verifies", "verifies", NULL},
    {"Wiegand", "wiegand", NULL},
    {"Parity", "parity", NULL},
    {"Address", "address", NULL},
    {"Certificate", "certificate", NULL},
    {"Last seen", "last_seen", cell_time},
    {0},
};

static void print_readers(const json_t *reply)
{
    columns_print_table(json_object_get(reply, "readers"), list_columns,
                        "There are no readers. Add one with: twicctl reader add NAME");
}

static void print_reader(const json_t *reply)
{
    columns_print_fields(reply, fields);
}

static void print_token(const json_t *reply)
{
    output_message(reply);
    output_line("Name   %s", member_text(reply, "name"));
    output_line("Token  %s", member_text(reply, "token"));
    output_line("Copy the token now: it cannot be shown again.");
}

static bool means_none(const char *value)
{
    return value != NULL && (value[0] == '\0' || g_ascii_strcasecmp(value, "none") == 0);
}

static json_t *settings(const struct call *call, struct verdict *why)
{
    const char *certificate = call_option(call, "certificate");
    g_auto(blob_t) file = {0};

    if (certificate != NULL && !means_none(certificate)
        && !file_read(certificate, CERTIFICATE_MAX_BYTES, &file, why))
        return NULL;
    json_t *body = call_copy_options(call, json_object(), "zone", "modes", "verifies", "wiegand", "parity",
                                     "address", NULL);
    if (certificate != NULL)
        json_object_set_new(body, "certificate",
                            file.data != NULL ? base64_json(blob_span(file)) : json_null());
    if (means_none(call_option(call, "address")))
        json_object_set_new(body, "address", json_null());
    return body;
}

static enum exit_code reader_add(struct call *call)
{
    struct verdict why;
    json_t *body = settings(call, &why);

    if (body == NULL)
        return output_refusal(call, &why);
    json_object_set_new(body, "name", json_string(call_argument(call, 0)));
    return api_run(call, "POST", "/readers", body, print_token);
}

static enum exit_code reader_list(struct call *call)
{
    return api_run(call, "GET", "/readers", NULL, print_readers);
}

static enum exit_code reader_show(struct call *call)
{
    return api_run_on(call, "GET", "/readers/%s", NULL, print_reader);
}

static enum exit_code reader_set(struct call *call)
{
    struct verdict why;
    json_t *body = settings(call, &why);

    return body != NULL ? api_run_change(call, "/readers/%s", body) : output_refusal(call, &why);
}

static enum exit_code reader_disable(struct call *call)
{
    return api_run_on(call, "POST", "/readers/%s/disable", NULL, output_message);
}

static enum exit_code reader_enable(struct call *call)
{
    return api_run_on(call, "POST", "/readers/%s/enable", NULL, output_message);
}

static enum exit_code reader_rotate(struct call *call)
{
    return api_run_on(call, "POST", "/readers/%s/rotate", NULL, print_token);
}

static enum exit_code reader_remove(struct call *call)
{
    return api_run_on(call, "DELETE", "/readers/%s", NULL, output_message);
}

static const struct command_option options[] = {
    {"zone", "ZONE", "the zone that it guards (at first: default)", 0},
    {"modes", "MODES", "the modes that it may use, such as 1,2 or 1-6 (at first: all)", 0},
    {"certificate", "FILE", "its TLS client certificate, or none", 0},
    {"address", "CIDR", "its source address, for a reader that cannot log in; or none", 0},
    {"verifies", "LIST", "checks it is trusted with: chuid,card_auth,fingerprints,face; or none", 0},
    {"wiegand", "BITS", "the frame that its panel takes: 48, 75 or 200; or none", 0},
    {"parity", "PARITY", "of its 75-bit frames: even-odd (at first), odd-even or none", 0},
    {0},
};

const struct command reader_commands[] = {
    {"reader add", "NAME", "add a reader and show its token", reader_add, options},
    {"reader list", "", "list the readers", reader_list, NULL},
    {"reader show", "NAME", "show one reader", reader_show, NULL},
    {"reader set", "NAME", "change a reader", reader_set, options},
    {"reader disable", "NAME", "refuse a reader's calls, at once", reader_disable, NULL},
    {"reader enable", "NAME", "answer a disabled reader again", reader_enable, NULL},
    {"reader rotate", "NAME", "replace a reader's token", reader_rotate, NULL},
    {"reader remove", "NAME", "remove a reader", reader_remove, NULL},
    {0},
};
