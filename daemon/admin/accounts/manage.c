/* What an administrator does with people and tokens. */
#include <string.h>

#include "admin/call.h"
#include "admin/console_url.h"
#include "admin/render.h"
#include "rules/account_times.h"
#include "site/token.h"
#include "store/tables/accounts.h"

static bool user_list(struct call *call)
{
    json_t *list = json_array();

    for (guint i = 0; i < call->site->users->all->len; i++) {
        const struct account *user = call->site->users->all->pdata[i];

        json_array_append_new(list,
                              json_pack("{s:s, s:s, s:b, s:b, s:o}", "name", user->name, "role", user->role,
                                        "enrolled", !user->has_secret, "locked",
                                        account_is_locked(user, call->now), "last_login",
                                        time_json(user->last_login)));
    }
    return call_reply(call, "users", list);
}

static bool token_list(struct call *call)
{
    json_t *list = json_array();

    for (guint i = 0; i < call->site->tokens->all->len; i++) {
        const struct account *token = call->site->tokens->all->pdata[i];

        json_array_append_new(list,
                              json_pack("{s:s, s:s, s:o}", "name", token->name, "role", token->role,
                                        "created", time_json(token->created)));
    }
    return call_reply(call, "tokens", list);
}

static bool read_new(struct call *call, enum role least, const char **name, const char **role)
{
    *name = call_required(call, "name");
    *role = call_keep(call, g_ascii_strdown(call_required(call, "role"), -1));

    size_t len = strlen(*name);
    if (len > LABEL_MAX || !g_ascii_isalnum(**name)
        || strspn(*name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS ".-_@") != len)
        call_reject(
            call,
            "A name starts with a letter or digit, and has at most %d letters, digits and the signs . - _ @",
            LABEL_MAX);
    if (role_of_word(*role) < least)
        call_reject(
            call,
            "The role is guard, viewer, registrar or admin, or for a token also updater, notifier or desk.");
    return call_input_ok(call);
}

static bool is_free(struct call *call, const struct items *accounts, const char *noun, const char *name)
{
    const struct account *holder = account_named(accounts->all, name);

    return holder == NULL
        || call_refuse(call, 409, REASON_MALFORMED, "There is a %s named %s already. Choose another name.",
                       noun, holder->name);
}

static const struct account *find(struct call *call, const struct items *accounts, const char *noun)
{
    const struct account *account = account_named(accounts->all, call->arguments[0]);

    if (account == NULL) {
        refuse(&call->why, REASON_NOT_REGISTERED, "There is no %s \"%.70s\".", noun, call->arguments[0]);
        advise(&call->why, advice_to(g_str_equal(noun, "user") ? "user_list" : "token_list"));
    }
    return account;
}

/* The code is in the fragment, which a browser never sends, so that no proxy's log has it. */
static json_t *setup_link(struct call *call, const char *code)
{
    const char *console = console_url(call);

    if (console == NULL) {
        call_warn(call, "This node serves no console. Set admin.listen, or use the code on another node.");
        return json_null();
    }
    return json_sprintf("%s#setup=%s", console, code);
}

static bool invite(struct call *call, const char *verb, const char *name, const char *role)
{
    char code[TOKEN_TEXT_SIZE];
    uint8_t hash[SHA256_BYTES];

    if (!token_new(code, hash, &call->why))
        return false;
    user_save_setup(&call->change, name, role, hash, call->now + SETUP_HOURS * HOUR);
    return call_commit_admin(call, NULL, "%s user %s, with the role %s.", verb, name, role)
        && call_say(call,
                    "%s user %s, with the role %s. Give the link to that person alone: it works once, within "
                    "%d hours.",
                    verb, name, role, SETUP_HOURS)
        && call_reply_all(
               call,
               json_pack("{s:s, s:s, s:o}", "name", name, "token", code, "url", setup_link(call, code)));
}

static bool user_add(struct call *call)
{
    const char *name, *role;

    return read_new(call, ROLE_GUARD, &name, &role) && call_begin(call)
        && is_free(call, call->site->users, "user", name) && invite(call, "Added", name, role);
}

static bool user_reset(struct call *call)
{
    const struct account *user = call_begin(call) ? find(call, call->site->users, "user") : NULL;

    return user != NULL && invite(call, "Reset", user->name, user->role);
}

static bool user_remove(struct call *call)
{
    const struct account *user = call_begin(call) ? find(call, call->site->users, "user") : NULL;

    if (user == NULL)
        return false;
    user_delete(&call->change, user);
    return call_commit_admin(call, NULL, "Removed user %s.", user->name);
}

static bool token_add(struct call *call)
{
    const char *name, *role;
    char token[TOKEN_TEXT_SIZE];
    uint8_t hash[SHA256_BYTES];

    if (!read_new(call, ROLE_UPDATER, &name, &role) || !call_begin(call)
        || !is_free(call, call->site->tokens, "token", name) || !token_new(token, hash, &call->why))
        return false;
    token_insert(&call->change, name, role, hash);
    return call_commit_admin(call, NULL, "Added token %s, with the role %s.", name, role)
        && call_reply_all(call, json_pack("{s:s, s:s}", "name", name, "token", token));
}

static bool token_remove(struct call *call)
{
    const struct account *token = call_begin(call) ? find(call, call->site->tokens, "token") : NULL;

    if (token == NULL)
        return false;
    token_delete(&call->change, token);
    return call_commit_admin(call, NULL, "Removed token %s.", token->name);
}

const struct route account_routes[] = {
    {"GET", "/api/v1/users", ROLE_ADMIN, LANE_MEMORY, user_list, "", 0},
    {"POST", "/api/v1/users", ROLE_ADMIN, LANE_DATABASE, user_add, "name role", 0},
    {"DELETE", "/api/v1/users/{name}", ROLE_ADMIN, LANE_DATABASE, user_remove, "", 0},
    {"POST", "/api/v1/users/{name}/reset", ROLE_ADMIN, LANE_DATABASE, user_reset, "", 0},
    {"GET", "/api/v1/tokens", ROLE_ADMIN, LANE_MEMORY, token_list, "", 0},
    {"POST", "/api/v1/tokens", ROLE_ADMIN, LANE_DATABASE, token_add, "name role", 0},
    {"DELETE", "/api/v1/tokens/{name}", ROLE_ADMIN, LANE_DATABASE, token_remove, "", 0},
    {0},
};
