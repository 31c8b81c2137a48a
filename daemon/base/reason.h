/* Why an answer is yes or no. docs/readers.md lists the words and their fault codes. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "base/advice.h"

/* In order of precedence: where several apply, the first is reported. Zero is a no. */
enum reason {
    REASON_UNAVAILABLE,
    REASON_READER_DISABLED,

    /* Authenticity comes first, so that a forged card shows as forged even when its number is canceled. */
    REASON_MALFORMED,
    REASON_WEAK_ALGORITHM,
    REASON_BAD_SIGNATURE,
    REASON_UNTRUSTED,
    REASON_WRONG_PURPOSE,
    REASON_MISMATCH,
    REASON_WRONG_KEY,
    REASON_HASH_MISMATCH,
    REASON_CHALLENGE_FAILED,
    REASON_UNSUPPORTED_CARD,

    REASON_CANCELED,
    REASON_REVOKED,
    REASON_EXPIRED,
    REASON_NOT_YET_VALID,

    REASON_SUSPENDED,
    REASON_LOCKED_OUT,
    REASON_MODE_NOT_ALLOWED,
    REASON_NOT_REGISTERED,
    REASON_UNVERIFIED,
    REASON_NO_KEY,
    REASON_MISSING_EVIDENCE,
    REASON_BIOMETRIC_FAILED,
    REASON_NO_GRANT,
    REASON_OUTSIDE_SCHEDULE,

    REASON_LIST_STALE,
    REASON_OK,
};

#define REASON_COUNT (REASON_OK + 1)
#define MESSAGE_MAX 512

/* A reason, and a sentence that says what is wrong and what to do. The sentence is always valid UTF-8. */
struct verdict {
    enum reason reason;
    char message[MESSAGE_MAX];
    struct advice advice;
};

const char *reason_word(enum reason reason);
bool reason_parse(const char *word, enum reason *out);
int reason_code(enum reason reason);

/* True for the reasons that mean "this is not a genuine card of an accepted kind", or "cannot tell". */
bool reason_is_inauthentic(enum reason reason);

/* Sets the verdict and returns false, for `return refuse(...)`. The arguments may point into `why`. */
bool refuse(struct verdict *why, enum reason reason, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Adds advice to a refusal that was just made. Returns false. */
bool advise(struct verdict *why, struct advice advice);

/* Sets the verdict to a yes and returns true. */
bool approve(struct verdict *why);

/* For checks that add up: keeps whichever reason takes precedence. Start from approve(). Returns false. */
bool verdict_note(struct verdict *sum, enum reason reason, const char *format, ...) G_GNUC_PRINTF(3, 4);
void verdict_merge(struct verdict *sum, const struct verdict *other);

static inline bool verdict_ok(const struct verdict *verdict)
{
    return verdict->reason == REASON_OK;
}
