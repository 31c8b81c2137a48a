#include "admin/accounts/totp.h"

#include <openssl/hmac.h>
#include <openssl/sha.h>

#include "base/span.h"

#define CODE_DIGITS 6
#define CODE_MODULUS 1000000
#define DRIFT_STEPS 1
#define NO_CODE (-1)

/* RFC 4226, 5.3. */
static int32_t code_at(const uint8_t secret[TOTP_SECRET_BYTES], int64_t step)
{
    uint8_t counter[8], mac[SHA_DIGEST_LENGTH];
    uint64_t number = 0;

    put_number(counter, sizeof counter, (uint64_t)step);
    if (HMAC(EVP_sha1(), secret, TOTP_SECRET_BYTES, counter, sizeof counter, mac, NULL) == NULL)
        return NO_CODE;

    struct span chosen = span_of(mac + (mac[sizeof mac - 1] & 0x0F), 4);
    return span_take_number(&chosen, 4, &number) ? (int32_t)((number & INT32_MAX) % CODE_MODULUS) : NO_CODE;
}

static int32_t code_parse(const char *text)
{
    int32_t code = 0;
    int digits = 0;

    for (; *text != '\0'; text++) {
        if (*text == ' ')
            continue;
        if (!g_ascii_isdigit(*text) || ++digits > CODE_DIGITS)
            return NO_CODE;
        code = code * 10 + (*text - '0');
    }
    return digits == CODE_DIGITS ? code : NO_CODE;
}

int64_t totp_match(const uint8_t secret[TOTP_SECRET_BYTES], const char *code, time_t now)
{
    int32_t typed = code_parse(code);
    int64_t current = now / TOTP_STEP_SECONDS, found = 0;

    for (int64_t step = current - DRIFT_STEPS; typed != NO_CODE && step <= current + DRIFT_STEPS; step++)
        if (code_at(secret, step) == typed)
            found = step;
    return found;
}

char *totp_secret_text(const uint8_t secret[TOTP_SECRET_BYTES], char out[TOTP_SECRET_TEXT_SIZE])
{
    static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
    struct span rest = span_of(secret, TOTP_SECRET_BYTES);
    char *at = out;

    for (uint64_t group = 0; span_take_number(&rest, 5, &group);)
        for (int shift = 35; shift >= 0; shift -= 5)
            *at++ = alphabet[(group >> shift) & 0x1F];
    *at = '\0';
    return out;
}

char *totp_uri(const char *user_name, const char *secret_text)
{
    g_autofree char *label = g_uri_escape_string(user_name, NULL, false);

    return g_strconcat("otpauth://totp/twicd:", label, "?secret=", secret_text, "&issuer=twicd", NULL);
}
