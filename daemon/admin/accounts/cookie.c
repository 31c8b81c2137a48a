#include "admin/accounts/cookie.h"

#include <openssl/crypto.h>
#include <string.h>

#include "admin/accounts/throttle.h"
#include "admin/call.h"
#include "site/account.h"

#define COOKIE_ATTRIBUTES "; Path=/; HttpOnly; Secure; SameSite=Strict"

bool login_admit_attempt(struct call *call)
{
    const char *type = http_header(call->request, "Content-Type");

    /* No form on another site can send this type, so none can log a browser in. */
    if (type == NULL || g_ascii_strncasecmp(type, "application/json", strlen("application/json")) != 0)
        return call_reject(call, "Send this as Content-Type: application/json.");

    long wait = throttle_attempt(admin_service_throttle(call->service), http_peer(call->request),
                                 monotonic_ms() / 1000);
    if (wait == 0)
        return true;
    http_add_header(call->request, "Retry-After", call_format(call, "%ld", wait));
    return call_refuse(call, 429, REASON_LOCKED_OUT,
                       "Too many attempts came from this address. Try again in a minute.");
}

static bool reply_login(struct call *call, const char *name, const char *role, const char *csrf)
{
    return call_reply_all(call, json_pack("{s:s?, s:s?, s:s?}", "name", name, "role", role, "csrf", csrf));
}

bool login_set_cookie(struct call *call, const char *name)
{
    const struct account *user = account_named(call->site->users->all, name);
    char cookie[LOGIN_SECRET_SIZE];
    struct login login;

    if (user == NULL
        || !logins_open(admin_service_logins(call->service), user->enrollment, call->now, cookie, &login))
        return refuse(&call->why, REASON_UNAVAILABLE, "The login could not be started. Try again.");
    call->set_cookie = call_format(call, LOGIN_COOKIE "=%s" COOKIE_ATTRIBUTES, cookie);
    OPENSSL_cleanse(cookie, sizeof cookie);
    throttle_forgive(admin_service_throttle(call->service), http_peer(call->request));
    return reply_login(call, user->name, user->role, login.csrf);
}

static bool login_show(struct call *call)
{
    const struct principal *principal = &call->principal;

    if (!principal->has_login)
        return reply_login(call, NULL, NULL, NULL);
    return reply_login(call, principal->name, role_word(principal->role), principal->login.csrf);
}

static bool login_end(struct call *call)
{
    if (!call->principal.has_login)
        return call_reject(call, "Only a login to the console can be ended.");
    logins_close(admin_service_logins(call->service), http_cookie(call->request, LOGIN_COOKIE));
    call->set_cookie = LOGIN_COOKIE "=; Max-Age=0" COOKIE_ATTRIBUTES;
    return call_record(call, &(struct event){.kind = "login", .message = "Logged out."})
        && call_say(call, "Logged out.");
}

const struct route cookie_routes[] = {
    {"GET", "/api/v1/login", ROLE_NONE, LANE_PUBLIC, login_show, "", 0},
    {"DELETE", "/api/v1/login", ROLE_VIEWER, LANE_MEMORY, login_end, "", 0},
    {0},
};
