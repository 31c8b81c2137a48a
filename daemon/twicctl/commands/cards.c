/* One card that the site already knows. */
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"
#include "twicctl/desk/scan_input.h"

static char *cell_standing(const json_t *card, const char *member)
{
    const char *message = member_text(card, "message");

    return g_strconcat(member_text(card, member), message[0] != '\0' ? ": " : "", message, NULL);
}

static char *cell_exception(const json_t *card, const char *member)
{
    const json_t *exception = json_object_get(card, member);

    if (!json_is_object(exception))
        return g_strdup("");
    g_autofree char *until = cell_time(exception, "until");
    return g_strdup_printf("%s, until %s, made by %s", member_text(exception, "reason"), until,
                           member_text(exception, "actor"));
}

static char *cell_if_true(const json_t *card, const char *member)
{
    return g_strdup(member_is_true(card, member) ? "yes" : "");
}

static const struct column fields[] = {
    {"Id", "id", NULL},
    {"Name", "name", NULL},
    {"Employer", "employer", NULL},
    {"Standing", "reason", cell_standing},
    {"Expires", "expires", NULL},
    {"Canceled on", "canceled_on", NULL},
    {"Suspended", "suspended", cell_if_true},
    {"Lost", "lost", cell_if_true},
    {"Retired", "retired", cell_if_true},
    {"Locked until", "locked_until", cell_time},
    {"Exception", "exception", cell_exception},
    {"CIN", "cin", NULL},
    {"FASC-N", "fascn", NULL},
    {"UUID", "uuid", NULL},
    {"Verified", "verified", NULL},
    {"Privacy key", "has_key", NULL},
    {"Fingerprints", "has_fingerprints", NULL},
    {"Picture", "has_picture", NULL},
    {0},
};

static const struct column grant_columns[] = {
    {"Zone", "zone", NULL},
    {"From", "from", NULL},
    {"Until", "until", NULL},
    {"Schedule", "schedule", NULL},
    {0},
};

static void print_card(const json_t *card)
{
    const json_t *grants = json_object_get(card, "grants");

    columns_print_fields(card, fields);
    if (json_array_size(grants) > 0)
        output_text("\n");
    columns_print_table(grants, grant_columns, NULL);
}

static enum exit_code card_show(struct call *call)
{
    return api_run_on(call, "GET", "/cards/%s", NULL, print_card);
}

static enum exit_code card_set(struct call *call)
{
    g_auto(blob_t) scan = {0};
    struct verdict why;

    if (call_has(call, "scan") && !scan_input_read(call_option(call, "scan"), &scan, &why))
        return output_refusal(call, &why);
    json_t *body = call_copy_options(call, json_object(), "name", "employer", NULL);
    if (call_has(call, "scan"))
        json_object_set_new(body, "scan", api_base64(blob_span(scan)));
    return api_run_change(call, "/cards/%s", body);
}

static enum exit_code card_suspend(struct call *call)
{
    json_t *body = call_copy_options(call, json_object(), "note", NULL);

    return api_run_on(call, "POST", "/cards/%s/suspend", body, output_message);
}

static enum exit_code card_resume(struct call *call)
{
    return api_run_on(call, "POST", "/cards/%s/resume", NULL, output_message);
}

static enum exit_code card_unlock(struct call *call)
{
    return api_run_on(call, "POST", "/cards/%s/unlock", NULL, output_message);
}

static enum exit_code card_remove(struct call *call)
{
    return api_run_on(call, "DELETE", "/cards/%s", NULL, output_message);
}

static void print_exception(const json_t *reply)
{
    output_message(reply);
    if (member_text(reply, "canceled_on")[0] != '\0')
        output_line("Canceled on  %s", member_text(reply, "canceled_on"));
}

static enum exit_code card_except(struct call *call)
{
    int terms = call_has(call, "reason") + call_has(call, "days");

    if (terms != (call_has(call, "end") ? 0 : 2))
        return output_usage(call, "Give --reason and --days to make an exception, or --end alone to end it.");
    if (call_has(call, "end"))
        return api_run_on(call, "DELETE", "/cards/%s/exception", NULL, output_message);
    json_t *body = json_pack("{ss sI}", "reason", call_option(call, "reason"), "days",
                             (json_int_t)call_number(call, "days", 0));
    return api_run_on(call, "POST", "/cards/%s/exception", body, print_exception);
}

static enum exit_code card_check(struct call *call)
{
    json_t *body = call_copy_options(call, json_pack("{ss}", "cin", call_argument(call, 0)), "reader", NULL);
    json_auto_t *reply = NULL;
    enum exit_code code = api_call(call, "POST", "/check-cin", body, &reply);

    if (code == EXIT_YES && !member_is_true(reply, "valid"))
        code = EXIT_REFUSED;
    return output_reply(call, code, reply, output_message);
}

const struct command card_commands[] = {
    {"card show", "CARD", "show a card, its standing and its grants", card_show, NULL},
    {"card set", "CARD", "change a card's name, employer or privacy key", card_set,
     OPTIONS({"name", "NAME", "the worker's name", 0}, {"employer", "NAME", "the worker's employer", 0},
             {"scan", "FILE", "a scan of the card's bar code or stripe; - to scan it now", 0})},
    {"card suspend", "CARD", "refuse a card until it is resumed", card_suspend,
     OPTIONS({"note", "TEXT", "why, for the log", 0})},
    {"card resume", "CARD", "end a suspension", card_resume, NULL},
    {"card unlock", "CARD", "end a lockout after failed matches", card_unlock, NULL},
    {"card except", "CARD", "admit a worker without the card, for up to 30 days", card_except,
     OPTIONS({"reason", "lost|damaged|stolen|expired", "what happened to the card", 0},
             {"days", "N", "for how long", 0}, {"end", NULL, "end the exception now", 0})},
    {"card remove", "CARD", "erase a card, its key and its biometrics; the log stays", card_remove, NULL},
    {"card check", "CIN", "check the number on a card's back against the VCCL", card_check,
     OPTIONS({"reader", "NAME", "log the check under this reader", 0})},
    {0},
};
