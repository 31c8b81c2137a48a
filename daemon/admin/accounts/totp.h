/* The second factor: RFC 6238 codes of 6 digits, with SHA-1 and 30 seconds, which every authenticator
 * takes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define TOTP_SECRET_BYTES 20
#define TOTP_SECRET_TEXT_SIZE (TOTP_SECRET_BYTES * 8 / 5 + 1)
#define TOTP_STEP_SECONDS 30

/* The time step for which `code` is right, from one before `now` to one after, or 0. Spaces are skipped.
 * The caller keeps the last step that it accepted, and so makes each code good once. */
int64_t totp_match(const uint8_t secret[TOTP_SECRET_BYTES], const char *code, time_t now);

/* Base 32, as a person types it into an app. Returns `out`. */
char *totp_secret_text(const uint8_t secret[TOTP_SECRET_BYTES], char out[TOTP_SECRET_TEXT_SIZE]);

/* What the QR code holds. The caller wipes and frees it. */
char *totp_uri(const char *user_name, const char *secret_text);
