/* People who use the console, and tokens for scripts. */
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

static const struct column user_columns[] = {
    {"Name", "name", NULL},
    {"Role", "role", NULL},
    {"Enrolled", "enrolled", NULL},
    {"Locked", "locked", NULL},
    {"Last login", "last_login", cell_time},
    {0},
};

static const struct column token_columns[] = {
    {"Name", "name", NULL},
    {"Role", "role", NULL},
    {"Created", "created", cell_time},
    {0},
};

static void print_setup(const json_t *reply)
{
    static const struct column fields[] = {
        {"Name", "name", NULL}, {"Setup code", "token", NULL}, {"Address", "url", NULL}, {0}};

    output_message(reply);
    columns_print_fields(reply, fields);
}

static void print_token(const json_t *reply)
{
    output_message(reply);
    output_line("Token  %s", member_text(reply, "token"));
}

static void print_users(const json_t *reply)
{
    columns_print_table(json_object_get(reply, "users"), user_columns,
                        "There are no accounts. Add one with: twicctl user add NAME --role admin");
}

static void print_tokens(const json_t *reply)
{
    columns_print_table(json_object_get(reply, "tokens"), token_columns, "There are no tokens.");
}

static json_t *name_and_role(const struct call *call)
{
    return json_pack("{ss ss}", "name", call_argument(call, 0), "role", call_option(call, "role"));
}

static enum exit_code user_add(struct call *call)
{
    return api_run(call, "POST", "/users", name_and_role(call), print_setup);
}

static enum exit_code user_list(struct call *call)
{
    return api_run(call, "GET", "/users", NULL, print_users);
}

static enum exit_code user_reset(struct call *call)
{
    return api_run_on(call, "POST", "/users/%s/reset", NULL, print_setup);
}

static enum exit_code user_remove(struct call *call)
{
    return api_run_on(call, "DELETE", "/users/%s", NULL, output_message);
}

static enum exit_code token_add(struct call *call)
{
    return api_run(call, "POST", "/tokens", name_and_role(call), print_token);
}

static enum exit_code token_list(struct call *call)
{
    return api_run(call, "GET", "/tokens", NULL, print_tokens);
}

static enum exit_code token_remove(struct call *call)
{
    return api_run_on(call, "DELETE", "/tokens/%s", NULL, output_message);
}

static const struct command_option options[] = {
    {"role", "guard|viewer|registrar|admin",
     "works a gate; reads; also changes cards and grants; changes everything", OPTION_REQUIRED},
    {0},
};

const struct command account_commands[] = {
    {"user add", "NAME", "add a console account and show its setup code", user_add, options},
    {"user list", "", "list the console accounts", user_list, NULL},
    {"user reset", "NAME", "forget an account's password and second factor", user_reset, NULL},
    {"user remove", "NAME", "remove a console account", user_remove, NULL},
    {"token add", "NAME", "make a token for a script", token_add,
     OPTIONS({"role", "guard|viewer|registrar|admin|updater|notifier|desk",
              "as for an account; the last three can only run list update, notify run and desk",
              OPTION_REQUIRED})},
    {"token list", "", "list the tokens", token_list, NULL},
    {"token remove", "NAME", "withdraw a token", token_remove, NULL},
    {0},
};
