#include "admin/accounts/cookie.h"

#include <string.h>

#include "admin/accounts/throttle.h"
#include "admin/call.h"
#include "store/tables/logins.h"

#define COOKIE_ATTRIBUTES "; Path=/; HttpOnly; Secure; SameSite=Strict"
#define SPREAD_US 100000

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

bool login_commit(struct call *call, const char *name, const struct event *event)
{
    g_auto(blob_t) cookie = blob_new(LOGIN_SECRET_SIZE);
    struct login login;

    if (!login_new((char *)cookie.data, &login, &call->why))
        return false;
    login_insert(&call->change, name, login.cookie_hash);
    if (!call_commit(call, event))
        return false;
    /* The browser's next request may go to another node, which must have heard of this revision by then. */
    g_usleep(SPREAD_US);
    call->set_cookie = call_format(call, LOGIN_COOKIE "=%s" COOKIE_ATTRIBUTES, (char *)cookie.data);
    throttle_forgive(admin_service_throttle(call->service), http_peer(call->request));
    return reply_login(call, name, account_named(call->site->users->all, name)->role, login.csrf);
}

static bool login_show(struct call *call)
{
    const struct principal *principal = &call->principal;

    if (!principal->has_login)
        return reply_login(call, NULL, NULL, NULL);
    return reply_login(call, principal->name, role_word(principal->role), principal->login.csrf);
}

/* Without a database the login ends on this node at once, and on the others when the database is back. */
static bool login_end(struct call *call)
{
    const struct login *login = &call->principal.login;
    struct event event = {.kind = "login", .message = "Logged out."};

    if (!call->principal.has_login)
        return call_reject(call, "Only a login to the console can be ended.");
    logins_close(admin_service_logins(call->service), login);
    call->set_cookie = LOGIN_COOKIE "=; Max-Age=0" COOKIE_ATTRIBUTES;
    if (!store_is_connected(call->store) || !call_begin(call))
        return call_record(call, &event) && call_say(call, "%s", event.message);
    login_delete(&call->change, login->cookie_hash);
    return call_commit(call, &event);
}

const struct route cookie_routes[] = {
    {"GET", "/api/v1/login", ROLE_NONE, LANE_PUBLIC, login_show, "", 0},
    {"DELETE", "/api/v1/login", ROLE_PERSON, LANE_DATABASE, login_end, "", 0},
    {0},
};
