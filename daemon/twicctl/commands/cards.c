/* One card that the site already knows. */
#include <string.h>
#include <unistd.h>

#include "twicctl/api.h"
#include "twicctl/cli/columns.h"
#include "twicctl/desk/prompt.h"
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
    {"Badge", "badge", NULL},
    {"Standing", "reason", cell_standing},
    {"Expires", "expires", NULL},
    {"Canceled on", "canceled_on", NULL},
    {"Suspended", "suspended", cell_if_true},
    {"Lost", "lost", cell_if_true},
    {"Retired", "retired", cell_if_true},
    {"Replaced by", "replaced_by", NULL},
    {"Zones taken away", "withheld", NULL},
    {"Locked until", "locked_until", cell_time},
    {"Exception", "exception", cell_exception},
    {"CIN", "cin", NULL},
    {"FASC-N", "fascn", NULL},
    {"UUID", "uuid", NULL},
    {"Verified", "verified", NULL},
    {"Privacy key", "has_key", NULL},
    {"Fingerprints", "has_fingerprints", NULL},
    {"Picture", "has_picture", NULL},
    {"CUID", "has_cuid", NULL},
    {0},
};

static const struct column grant_columns[] = {
    {"Zone", "zone", NULL},         {"From", "from", NULL},         {"Until", "until", NULL},
    {"Schedule", "schedule", NULL}, {"Granted by", "origin", NULL}, {0},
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
    json_t *body = call_copy_options(call, json_object(), "name", "employer", "badge", "cin", NULL);
    if (call_has(call, "force"))
        json_object_set_new(body, "force", json_true());
    if (call_has(call, "scan"))
        json_object_set_new(body, "scan", base64_json(blob_span(scan)));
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

static enum exit_code card_unretire(struct call *call)
{
    return api_run_on(call, "POST", "/cards/%s/unretire", NULL, output_message);
}

/* Shows whose card the number is, as a mistyped one may be another worker's. */
static bool is_meant(struct call *call)
{
    g_autofree char *path = api_path("/cards/%s", call_argument(call, 0));
    json_auto_t *reply = NULL;
    const json_t *card =
        api_call(call, "GET", path, NULL, &reply) == EXIT_YES ? reply : json_object_get(reply, "card");

    if (card == NULL && strcmp(member_text(reply, "reason"), reason_word(REASON_UNAVAILABLE)) != 0)
        return true; /* the removal will say what is wrong */
    output_note("Card %s  %s", card != NULL ? member_text(card, "id") : call_argument(call, 0),
                member_text(card, "name"));
    g_auto(blob_t) answer =
        prompt(STDIN_FILENO,
               call_has(call, "forget") ? "Erase this card, and forget that it is refused? [y/N]"
                                        : "Erase this card, with its key, biometrics and grants? [y/N]",
               ECHO_SHOWN);

    return answer.len > 0 && answer.len <= strlen("yes")
        && g_ascii_strncasecmp((const char *)answer.data, "yes", answer.len) == 0;
}

static enum exit_code card_remove(struct call *call)
{
    struct verdict why;

    if (isatty(STDIN_FILENO) && !call_has(call, "yes") && !is_meant(call)) {
        refuse(&why, REASON_MISSING_EVIDENCE, "The answer was not yes, so nothing was removed.");
        return output_refusal(call, &why);
    }
    return api_run_on(call, "DELETE", "/cards/%s",
                      call_has(call, "forget") ? json_pack("{sb}", "forget", true) : NULL, output_message);
}

static void print_exception(const json_t *reply)
{
    output_message(reply);
    if (member_text(reply, "canceled_on")[0] != '\0')
        output_line("Canceled on  %s", member_text(reply, "canceled_on"));
}

static enum exit_code card_except(struct call *call)
{
    const char *reason = call_option(call, "reason");
    bool is_loss = g_strcmp0(reason, "lost") == 0 || g_strcmp0(reason, "stolen") == 0;

    if (call_has(call, "end") ? reason != NULL || call_has(call, "days")
                              : reason == NULL || !(is_loss || call_has(call, "days")))
        return output_usage(call, "Give --reason and --days to make an exception, or --end alone to end it.");
    if (call_has(call, "end"))
        return api_run_on(call, "DELETE", "/cards/%s/exception", NULL, output_message);
    json_t *body = json_pack("{ss so*}", "reason", reason, "days",
                             call_has(call, "days") ? json_integer(call_number(call, "days", 0)) : NULL);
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
    {"card set", "CARD", "change a card's name, employer, CIN or privacy key", card_set,
     OPTIONS({"name", "NAME", "the worker's name", 0}, {"employer", "NAME", "the worker's employer", 0},
             {"badge", "TEXT", "its number in the site's other system", 0},
             {"cin", "CIN", "the 8 digits on the card's back, which mode 0 goes by", 0},
             {"force", NULL, "change the CIN even if the present one is on the VCCL", 0},
             {"scan", "FILE", "a scan of the card's bar code or stripe; - to scan it now", 0})},
    {"card suspend", "CARD", "refuse a card until it is resumed", card_suspend,
     OPTIONS({"note", "TEXT", "why, for the log", 0})},
    {"card resume", "CARD", "end a suspension, or accept a lost card again; also for a removed card",
     card_resume, NULL},
    {"card unretire", "CARD", "undo a mistaken --replaces, naming the old card", card_unretire, NULL},
    {"card unlock", "CARD", "end a lockout after failed matches", card_unlock, NULL},
    {"card except", "CARD", "bar a lost or stolen card; admit a worker without the card, for up to 30 days",
     card_except,
     OPTIONS({"reason", "lost|damaged|stolen|expired", "what happened to the card", 0},
             {"days", "N", "for how long", 0}, {"end", NULL, "end the exception now", 0})},
    {"card remove", "CARD", "erase a card, its key and its biometrics; a refused card stays refused",
     card_remove,
     OPTIONS({"forget", NULL, "also forget that it was suspended, lost, stolen or retired", 0},
             {"yes", NULL, "do not ask, even on a terminal", 0})},
    {"card check", "CIN", "check the number on a card's back against the VCCL", card_check,
     OPTIONS({"reader", "NAME", "log the check under this reader", 0})},
    {0},
};
