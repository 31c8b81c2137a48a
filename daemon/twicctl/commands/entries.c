/* A guard's inspection by eye. */
#include "twicctl/api.h"

static void print_entry(const json_t *reply)
{
    output_line("%s: %s", member_is_true(reply, "granted") ? "granted" : member_text(reply, "reason"),
                member_text(reply, "message"));
}

static enum exit_code record(struct call *call, bool matches)
{
    json_auto_t *reply = NULL;

    if (call_has(call, "cin") == call_has(call, "card"))
        return output_usage(call, "Give either --cin or --card.");
    json_t *body = json_pack("{ss sb}", "reader", call_argument(call, 0), "picture_match", matches);
    enum exit_code code =
        api_call(call, "POST", "/entries", call_copy_options(call, body, "cin", "card", NULL), &reply);

    output_reply(call, code, reply, print_entry);
    return code == EXIT_YES && !member_is_true(reply, "granted") ? EXIT_REFUSED : code;
}

static enum exit_code entry_admit(struct call *call)
{
    return record(call, true);
}

static enum exit_code entry_refuse(struct call *call)
{
    return record(call, false);
}

static const struct command_option options[] = {
    {"cin", "CIN", "the number on the card at hand, or a scan of it", 0},
    {"card", "CARD", "the card of a worker who has an exception", 0},
    {0},
};

const struct command entry_commands[] = {
    {"entry admit", "READER", "decide and record an entry whose picture a guard has matched", entry_admit,
     options},
    {"entry refuse", "READER", "record that a guard refused someone", entry_refuse, options},
    {0},
};
