/* The three ways in: a login, a setup code, and a change of password. Each hashes before it takes the site's
 * lock and decides under it, so that attempts on several nodes cannot share a code or outrun a lockout. */
#include <netdb.h>
#include <openssl/crypto.h>
#include <string.h>

#include "admin/accounts/cookie.h"
#include "admin/accounts/password.h"
#include "admin/accounts/qr.h"
#include "admin/accounts/throttle.h"
#include "admin/accounts/totp.h"
#include "admin/call.h"
#include "rules/account_times.h"
#include "site/token.h"
#include "store/tables/accounts.h"
#include "store/tables/alerts.h"

#define FAILURES_BEFORE_LOCK 5
#define LOCK_MINUTES 15

static const char *peer_text(struct call *call)
{
    const struct sockaddr *peer = http_peer(call->request);
    char host[NI_MAXHOST];

    if (peer == NULL || (peer->sa_family != AF_INET && peer->sa_family != AF_INET6))
        return "the admin socket";
    socklen_t size = peer->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);
    return getnameinfo(peer, size, host, sizeof host, NULL, 0, NI_NUMERICHOST) == 0
        ? call_format(call, "%s", host)
        : "an unknown address";
}

/* A name that is nobody's stays out of the log, as it may be a password in the wrong field. */
static struct event event_of(struct call *call, const struct account *user, enum reason reason,
                             const char *what)
{
    call->change.actor = user != NULL ? user->name : NULL;
    return (struct event){.kind = "login",
                          .reason = reason_word(reason),
                          .message = call_format(call, "%s from %s.", what, peer_text(call))};
}

static bool commit(struct call *call, const struct account *user, enum reason reason, const char *what)
{
    struct event event = event_of(call, user, reason, what);

    return call_commit(call, &event);
}

static bool log_in(struct call *call, const struct account *user, const char *what)
{
    struct event event = event_of(call, user, REASON_OK, what);

    return login_commit(call, user->name, &event);
}

static bool is_locked(const struct call *call, const struct account *user)
{
    return user != NULL && account_is_locked(user, call->now);
}

/* Only the log tells the causes apart, so a guess at one factor shows nothing without the other. That is why
 * only a failure with one factor right `counts` toward a lock: a name alone keeps no one out. */
static bool fail(struct call *call, const struct account *user, bool counts, unsigned status,
                 const char *cause)
{
    unsigned failures = counts ? (user->failures + 1) % FAILURES_BEFORE_LOCK : 0;
    bool locks = counts && failures == 0;

    user_save_failures(&call->change, counts ? user->name : NULL, failures,
                       locks ? call->now + LOCK_MINUTES * MINUTE : 0);
    if (locks)
        alert_raise(
            &call->change, ALERT_ACCOUNT_LOCKED,
            call_format(call,
                        "The account %s was locked for %d minutes after %d logins in which only the password "
                        "or only the code was right, the last from %s. Reset it unless that was its owner.",
                        user->name, LOCK_MINUTES, FAILURES_BEFORE_LOCK, peer_text(call)));
    return commit(call, user, is_locked(call, user) ? REASON_LOCKED_OUT : REASON_NO_GRANT,
                  call_format(call, "Refused a login (%s)", cause))
        && call_refuse(call, status, REASON_NO_GRANT,
                       "The name, password or code is wrong, or the account is locked. Each code works once, "
                       "and %d failures in a row can lock an account for %d minutes.",
                       FAILURES_BEFORE_LOCK, LOCK_MINUTES);
}

static struct credentials credentials_of(struct call *call, const struct account *user)
{
    return credentials_read(call->store, call_db(call), user != NULL ? user->name : NULL);
}

/* The code's time step, or 0 if it is wrong or spent. */
static int64_t fresh_step(struct call *call, const struct credentials *stored)
{
    int64_t step = stored->totp_secret.len == TOTP_SECRET_BYTES
        ? totp_match(stored->totp_secret.data, call_required(call, "code"), call->now)
        : 0;

    return step > stored->totp_step ? step : 0;
}

/* Begins the change, with the success in it. Gives NULL, with the failure committed, unless both factors
 * hold. */
static const struct account *prove(struct call *call, const char *name, unsigned status,
                                   struct credentials *stored)
{
    const char *password = call_required(call, "password");

    call_required(call, "code");
    g_auto(credentials_t) earlier = credentials_of(call, account_named(call->site->users->all, name));
    bool matches = call_input_ok(call) && password_matches(password, earlier.password_hash);
    if (!call_begin(call))
        return NULL;

    const struct account *user = account_named(call->site->users->all, name);
    *stored = credentials_of(call, user);
    int64_t step = fresh_step(call, stored);

    if (user == NULL)
        fail(call, NULL, false, status, "no such account");
    else if (is_locked(call, user))
        fail(call, user, false, status, "the account is locked");
    else if (!password_checkable(stored->password_hash))
        fail(call, user, false, status,
             "its password is stored with scrypt, which this node's OpenSSL lacks; reset the account");
    else if (!matches || stored->enrollment != earlier.enrollment)
        fail(call, user, step != 0 && !user->has_secret, status, "wrong password");
    else if (step == 0)
        fail(call, user, true, status, "wrong or spent code");
    else {
        user_save_success(&call->change, user, step);
        return user;
    }
    return NULL;
}

static bool login_start(struct call *call)
{
    g_auto(credentials_t) stored = {0};
    const struct account *user = prove(call, call_required(call, "name"), 401, &stored);

    return user != NULL && log_in(call, user, "Logged in");
}

static bool hash_new_password(struct call *call, const char *member, const char *name,
                              char hash[PASSWORD_HASH_SIZE])
{
    const char *password = call_required(call, member);
    struct verdict weak;

    return call_input_ok(call)
        && (password_acceptable(password, name, &weak) || call_reject(call, "%s", weak.message))
        && password_hash(password, hash, &call->why);
}

static bool password_change(struct call *call)
{
    g_auto(credentials_t) stored = {0};
    char hash[PASSWORD_HASH_SIZE];

    if (!call->principal.has_login)
        return call_reject(call, "Only a person who is logged in to the console has a password.");
    if (!hash_new_password(call, "new_password", call->principal.name, hash))
        return false;
    const struct account *user = prove(call, call->principal.name, 422, &stored);
    if (user == NULL)
        return false;
    user_save_password(&call->change, user, hash, blob_span(stored.totp_secret));
    return log_in(call, user, "Changed the password")
        && call_say(call, "Your password is changed, and your other logins have ended.");
}

static const struct account *invited(struct call *call)
{
    g_autofree char *code = g_strstrip(g_ascii_strup(call_required(call, "token"), -1));
    const struct account *user = account_with_secret(call->site->users->all, code);

    if (user != NULL && account_may_set_up(user, call->now))
        return user;
    if (call_input_ok(call))
        call_refuse(call, 401, REASON_NO_GRANT,
                    "This setup code is wrong, used or expired. Ask an administrator to reset your account.");
    return NULL;
}

static bool reply_offer(struct call *call, const char *name, const uint8_t secret[TOTP_SECRET_BYTES])
{
    char text[TOTP_SECRET_TEXT_SIZE];
    char *uri = totp_uri(name, totp_secret_text(secret, text));
    bool ok =
        call_reply_all(call, json_pack("{s:s, s:s, s:o}", "name", name, "secret", text, "qr", qr_rows(uri)));

    OPENSSL_cleanse(text, sizeof text);
    OPENSSL_cleanse(uri, strlen(uri));
    g_free(uri);
    return ok;
}

/* The secret is new each time, so that whoever passed the link on cannot have seen the one that is kept. */
static bool setup_begin(struct call *call)
{
    g_auto(blob_t) secret = blob_new(TOTP_SECRET_BYTES);
    const struct account *user = invited(call) != NULL && call_begin(call) ? invited(call) : NULL;

    if (user == NULL || !random_fill(secret.data, secret.len, &call->why))
        return false;
    user_save_offer(&call->change, user, blob_span(secret));
    if (!commit(call, user, REASON_OK, "Opened the setup link"))
        return false;
    throttle_forgive(admin_service_throttle(call->service), http_peer(call->request));
    return reply_offer(call, user->name, secret.data);
}

static bool setup_finish(struct call *call)
{
    const struct account *user = invited(call);
    char hash[PASSWORD_HASH_SIZE];

    if (user == NULL || !hash_new_password(call, "password", user->name, hash) || !call_begin(call))
        return false;
    user = invited(call);
    g_auto(credentials_t) stored = credentials_of(call, user);
    if (user == NULL || !db_ok(call->db, &call->why))
        return false;

    int64_t step = fresh_step(call, &stored);
    if (step == 0)
        return call_input_ok(call)
            && refuse(&call->why, REASON_NO_GRANT,
                      "That code is wrong. Scan the QR code on this page, check the "
                      "phone's clock, and type the code that it shows now.");
    user_save_password(&call->change, user, hash, blob_span(stored.totp_secret));
    user_save_success(&call->change, user, step);
    return log_in(call, user, "Set up the account and logged in");
}

const struct route attempt_routes[] = {
    {"POST", "/api/v1/login", ROLE_NONE, LANE_LOGIN, login_start, "name password code", 0},
    {"POST", "/api/v1/password", ROLE_PERSON, LANE_LOGIN, password_change, "password new_password code", 0},
    {"POST", "/api/v1/setup/begin", ROLE_NONE, LANE_LOGIN, setup_begin, "token", 0},
    {"POST", "/api/v1/setup", ROLE_NONE, LANE_LOGIN, setup_finish, "token password code", 0},
    {0},
};
