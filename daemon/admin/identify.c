#include "admin/identify.h"

#include <errno.h>
#include <openssl/crypto.h>
#include <pwd.h>
#include <string.h>
#include <unistd.h>

#include "admin/accounts/cookie.h"
#include "site/account.h"

#define BEARER "Bearer "

static const struct {
    const char *account;
    enum role role;
} services[] = {{"twicd-update", ROLE_UPDATER}, {"twicd-notify", ROLE_NOTIFIER}, {"twicd-desk", ROLE_DESK}};

/* Whoever else may open the socket is an administrator, and goes into the log by their login name. A look-up
 * that fails must not make a helper service one. */
static void identify_local(struct principal *principal, uid_t uid)
{
    struct passwd entry, *found = NULL;
    char buffer[4096];
    int error = getpwuid_r(uid, &entry, buffer, sizeof buffer, &found);

    if (found != NULL && g_str_is_ascii(found->pw_name))
        g_strlcpy(principal->name, found->pw_name, sizeof principal->name);
    else
        g_snprintf(principal->name, sizeof principal->name, "uid %u", (unsigned)uid);
    if (error == 0 || error == ENOENT || uid == 0 || uid == geteuid())
        principal->role = ROLE_LOCAL;
    for (size_t i = 0; i < G_N_ELEMENTS(services); i++) {
        if (g_str_equal(principal->name, services[i].account))
            principal->role = services[i].role;
    }
}

static void become(struct principal *principal, const struct account *account)
{
    if (account == NULL)
        return;
    principal->role = role_of_word(account->role);
    g_strlcpy(principal->name, account->name, sizeof principal->name);
}

static void identify_token(struct call *call, const char *authorization)
{
    if (g_ascii_strncasecmp(authorization, BEARER, strlen(BEARER)) == 0)
        become(&call->principal,
               account_with_secret(call->site->tokens->all, authorization + strlen(BEARER)));
}

static bool carries_csrf_token(const struct call *call)
{
    const char *sent = http_header(call->request, "X-CSRF-Token"), *own = call->principal.login.csrf;

    return sent != NULL && strlen(sent) == strlen(own) && CRYPTO_memcmp(sent, own, strlen(own)) == 0;
}

static bool identify_login(struct call *call)
{
    struct principal *principal = &call->principal;
    const char *cookie = http_cookie(call->request, LOGIN_COOKIE);
    bool active = http_header(call->request, "X-Background") == NULL;

    if (logins_find(admin_service_logins(call->service), call->site->logins->all, cookie, active, call->now,
                    &principal->login))
        become(principal, account_with_enrollment(call->site->users->all, principal->login.enrollment));
    principal->has_login = principal->role != ROLE_NONE;

    bool acts =
        call->route != NULL && call->route->role != ROLE_NONE && strcmp(call->route->method, "GET") != 0;
    return !principal->has_login || !acts || carries_csrf_token(call)
        || call_refuse(call, 403, REASON_NO_GRANT,
                       "This request lacks the login's X-CSRF-Token. Reload the page.");
}

bool identify(struct call *call)
{
    const char *authorization = http_header(call->request, "Authorization");
    uid_t uid;

    call->principal = (struct principal){.role = ROLE_NONE};
    if (http_peer_user(call->request, &uid))
        identify_local(&call->principal, uid);
    else if (authorization != NULL)
        identify_token(call, authorization);
    else
        return identify_login(call);
    return true;
}
