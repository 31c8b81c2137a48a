#include "twicctl/notify/sending.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/eventfd.h>

#include "base/span.h"
#include "twicctl/cli/output.h"
#include "twicctl/notify/message.h"
#include "wire/transfer.h"

#define HTTP_REDIRECT 300
#define SMTP_TRY_LATER 400
#define SMTP_REFUSED 500

struct sending {
    CURL *curl;
    struct curl_slist *lines; /* a webhook's headers, or a mail's recipient */
    char *body;
    struct span unsent;
    bool by_mail;

    pthread_t thread;
    int done_fd;
    atomic_bool done, aborted;
    CURLcode result;
    char error[CURL_ERROR_SIZE];
};

static size_t give_mail(char *out, size_t size, size_t count, void *context)
{
    struct sending *sending = context;
    struct span piece = {0};

    span_take(&sending->unsent, MIN(size * count, sending->unsent.len), &piece);
    memcpy(out, piece.data, piece.len);
    return piece.len;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libcurl's type */
static size_t discard(char *data, size_t size, size_t count, void *context)
{
    (void)data, (void)context;
    return size * count;
}

static int is_aborted(void *context, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d)
{
    (void)a, (void)b, (void)c, (void)d;
    return ((struct sending *)context)->aborted;
}

/* A provider takes mail only from the account that logs in. */
static char *sender_of(const json_t *settings)
{
    const char *from = member_text(settings, "from"), *user = member_text(settings, "user");

    if (from[0] != '\0')
        return g_strdup(from);
    return g_str_is_ascii(user) && g_regex_match_simple("^[\\w.+-]+@[\\w.-]+\\z", user, 0, 0)
        ? g_strdup(user)
        : g_strconcat("twicd@", g_get_host_name(), NULL);
}

static void prepare_mail(struct sending *sending, const json_t *settings, const json_t *notice, bool loopback)
{
    CURL *curl = sending->curl;
    g_autofree char *from = sender_of(settings);
    long tls = member_is_true(settings, "allow_plain") ? CURLUSESSL_NONE
        : loopback                                     ? CURLUSESSL_TRY
                                                       : CURLUSESSL_ALL;

    sending->body = message_as_mail(notice, from, member_text(settings, "email"));
    sending->unsent = span_of_string(sending->body);
    sending->lines = curl_slist_append(NULL, member_text(settings, "email"));
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "smtp,smtps");
    curl_easy_setopt(curl, CURLOPT_USE_SSL, tls);
    curl_easy_setopt(curl, CURLOPT_MAIL_FROM, from);
    curl_easy_setopt(curl, CURLOPT_MAIL_RCPT, sending->lines);
    curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
    curl_easy_setopt(curl, CURLOPT_READFUNCTION, give_mail);
    curl_easy_setopt(curl, CURLOPT_READDATA, sending);
    if (member_text(settings, "user")[0] != '\0') {
        curl_easy_setopt(curl, CURLOPT_USERNAME, member_text(settings, "user"));
        curl_easy_setopt(curl, CURLOPT_PASSWORD, member_text(settings, "password"));
    }
}

static void prepare_webhook(struct sending *sending, const json_t *settings, const json_t *notice,
                            bool loopback)
{
    CURL *curl = sending->curl;
    const char *secret = member_text(settings, "secret");

    sending->body = json_dumps(notice, JSON_COMPACT);
    sending->lines = curl_slist_append(curl_slist_append(NULL, "Content-Type: application/json"), "Expect:");
    if (secret[0] != '\0') {
        g_autofree char *hmac = g_compute_hmac_for_string(G_CHECKSUM_SHA256, (const guchar *)secret,
                                                          strlen(secret), sending->body, -1);
        g_autofree char *header = g_strconcat("X-Twicd-Signature: sha256=", hmac, NULL);

        sending->lines = curl_slist_append(sending->lines, header);
    }
    if (!loopback && !member_is_true(settings, "allow_plain"))
        curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "https");
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, sending->lines);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, sending->body);
}

static void *perform(void *context)
{
    struct sending *sending = context;

    sending->result = curl_easy_perform(sending->curl);
    sending->done = true;
    eventfd_write(sending->done_fd, 1);
    return NULL;
}

struct sending *sending_start(const json_t *settings, const json_t *notice,
                              const struct sending_options *options)
{
    struct sending *sending = g_new0(struct sending, 1);
    CURL *curl = sending->curl = transfer_new(sending->error);
    const char *url = member_text(settings, "url");
    bool loopback = url_examine(url).loopback;

    sending->done_fd = options->done_fd;
    sending->by_mail = member_text(settings, "email")[0] != '\0';
    transfer_trust_also(curl, options->ca_file);
    if (loopback)
        curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, options->max_seconds);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, discard);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, is_aborted);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, sending);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    (sending->by_mail ? prepare_mail : prepare_webhook)(sending, settings, notice, loopback);
    if (pthread_create(&sending->thread, NULL, perform, sending) != 0)
        g_error("cannot start a thread");
    return sending;
}

bool sending_is_done(const struct sending *sending)
{
    return sending->done;
}

void sending_abort(struct sending *sending)
{
    sending->aborted = true;
}

static const char *advice_for(const struct sending *sending)
{
    switch (sending->result) {
    case CURLE_URL_MALFORMAT:
        return "Remove the receiver, and add it again.";
    case CURLE_LOGIN_DENIED:
        return "Check the user and the password.";
    case CURLE_USE_SSL_FAILED:
    case CURLE_UNSUPPORTED_PROTOCOL:
        return "Nothing is sent without TLS, unless the receiver was added with that allowed.";
    case CURLE_PEER_FAILED_VERIFICATION:
        return "The server's certificate must be valid for its name, and come from a CA that this machine "
               "trusts.";
    default:
        return "Check the server and its address.";
    }
}

static bool judge(const struct sending *sending, struct verdict *why)
{
    long status = 0;

    curl_easy_getinfo(sending->curl, CURLINFO_RESPONSE_CODE, &status);
    if (sending->by_mail && sending->result != CURLE_OK && sending->result != CURLE_LOGIN_DENIED
        && status >= SMTP_TRY_LATER)
        return refuse(why, REASON_UNAVAILABLE, "The mail server refused the message, with code %ld.%s",
                      status,
                      status < SMTP_REFUSED ? "" : " Check both addresses, and whether it needs a login.");
    if (sending->result != CURLE_OK) {
        g_autofree char *cause =
            g_strdup(sending->error[0] != '\0' ? sending->error : curl_easy_strerror(sending->result));

        return refuse(why, REASON_UNAVAILABLE, "%s%s %s", cause, g_str_has_suffix(cause, ".") ? "" : ".",
                      advice_for(sending));
    }
    return sending->by_mail || (status >= HTTP_OK && status < HTTP_REDIRECT)
        || refuse(why, REASON_UNAVAILABLE, "The webhook answered with HTTP status %ld.", status);
}

bool sending_finish(struct sending *sending, struct verdict *why)
{
    pthread_join(sending->thread, NULL);
    bool ok = judge(sending, why);

    curl_easy_cleanup(sending->curl);
    curl_slist_free_all(sending->lines);
    g_free(sending->body);
    g_free(sending);
    return ok;
}
