#include "admin/accounts/totp.h"

#include <glib.h>
#include <liboath/oath.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define CODE_DIGITS 6
#define DRIFT_STEPS 1

static void start_liboath(void)
{
    if (oath_init() != OATH_OK)
        g_error("Cannot start liboath.");
}

static void need_liboath(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, start_liboath);
}

/* liboath goes by the length of what it is given, and would take codes of 7 and 8 digits too. */
static bool copy_digits(const char *text, char out[CODE_DIGITS + 1])
{
    size_t count = 0;

    for (; *text != '\0'; text++) {
        if (*text == ' ')
            continue;
        if (count == CODE_DIGITS)
            return false;
        out[count++] = *text;
    }
    out[count] = '\0';
    return count == CODE_DIGITS;
}

int64_t totp_match(const uint8_t secret[TOTP_SECRET_BYTES], const char *code, time_t now)
{
    char digits[CODE_DIGITS + 1];
    uint64_t step = 0;

    need_liboath();
    bool right = copy_digits(code, digits)
        && oath_totp_validate3((const char *)secret, TOTP_SECRET_BYTES, now, TOTP_STEP_SECONDS, 0,
                               DRIFT_STEPS, NULL, &step, digits)
            >= 0;
    return right ? (int64_t)step : 0;
}

char *totp_secret_text(const uint8_t secret[TOTP_SECRET_BYTES], char out[TOTP_SECRET_TEXT_SIZE])
{
    char *text;
    size_t len;

    need_liboath();
    if (oath_base32_encode((const char *)secret, TOTP_SECRET_BYTES, &text, &len) != OATH_OK)
        g_error("Out of memory.");
    g_strlcpy(out, text, TOTP_SECRET_TEXT_SIZE);
    explicit_bzero(text, len);
    free(text);
    return out;
}

char *totp_uri(const char *user_name, const char *secret_text)
{
    g_autofree char *label = g_uri_escape_string(user_name, NULL, false);

    return g_strconcat("otpauth://totp/twicd:", label, "?secret=", secret_text, "&issuer=twicd", NULL);
}
