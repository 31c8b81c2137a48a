#include "base/reason.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    int code;
    const char *word;
} reasons[REASON_COUNT] = {
    [REASON_OK] = {0, "ok"},
    [REASON_MALFORMED] = {101, "malformed"},
    [REASON_UNSUPPORTED_CARD] = {102, "unsupported_card"},
    [REASON_WEAK_ALGORITHM] = {103, "weak_algorithm"},
    [REASON_BAD_SIGNATURE] = {104, "bad_signature"},
    [REASON_UNTRUSTED] = {105, "untrusted"},
    [REASON_WRONG_PURPOSE] = {106, "wrong_purpose"},
    [REASON_NOT_YET_VALID] = {107, "not_yet_valid"},
    [REASON_EXPIRED] = {108, "expired"},
    [REASON_REVOKED] = {109, "revoked"},
    [REASON_CANCELED] = {110, "canceled"},
    [REASON_MISMATCH] = {111, "mismatch"},
    [REASON_HASH_MISMATCH] = {112, "hash_mismatch"},
    [REASON_WRONG_KEY] = {113, "wrong_key"},
    [REASON_CHALLENGE_FAILED] = {114, "challenge_failed"},
    [REASON_NOT_REGISTERED] = {120, "not_registered"},
    [REASON_UNVERIFIED] = {121, "unverified"},
    [REASON_NO_KEY] = {122, "no_key"},
    [REASON_SUSPENDED] = {123, "suspended"},
    [REASON_LOCKED_OUT] = {124, "locked_out"},
    [REASON_NO_GRANT] = {130, "no_grant"},
    [REASON_OUTSIDE_SCHEDULE] = {131, "outside_schedule"},
    [REASON_MODE_NOT_ALLOWED] = {132, "mode_not_allowed"},
    [REASON_MISSING_EVIDENCE] = {133, "missing_evidence"},
    [REASON_BIOMETRIC_FAILED] = {134, "biometric_failed"},
    [REASON_READER_DISABLED] = {140, "reader_disabled"},
    [REASON_LIST_STALE] = {141, "list_stale"},
    [REASON_UNAVAILABLE] = {142, "unavailable"},
};

const char *reason_word(enum reason reason)
{
    return reasons[reason].word;
}

bool reason_parse(const char *word, enum reason *out)
{
    for (enum reason reason = 0; reason < REASON_COUNT; reason++) {
        if (g_str_equal(word, reasons[reason].word)) {
            *out = reason;
            return true;
        }
    }
    return false;
}

int reason_code(enum reason reason)
{
    return reasons[reason].code;
}

bool reason_is_inauthentic(enum reason reason)
{
    return reason <= REASON_UNSUPPORTED_CARD;
}

/* Messages quote outside text and may be cut, yet must go into XML, JSON and terminals as they are. */
static void make_printable(char *text)
{
    const char *bad;

    for (const char *rest = text; !g_utf8_validate(rest, -1, &bad); rest = bad)
        text[bad - text] = '?';
    for (char *at = text, *next; *at != '\0'; at = next) {
        gunichar c = g_utf8_get_char(at);

        next = g_utf8_next_char(at);
        if (c < ' ' || (c >= 0x7f && c < 0xa0) || c == 0xfffe || c == 0xffff)
            memset(at, '?', (size_t)(next - at));
    }
}

G_GNUC_PRINTF(3, 0)
static void verdict_set(struct verdict *why, enum reason reason, const char *format, va_list arguments)
{
    char message[MESSAGE_MAX];

    vsnprintf(message, sizeof message, format, arguments);
    make_printable(message);
    g_strlcpy(why->message, message, sizeof why->message);
    why->reason = reason;
    why->advice.action = NULL;
}

bool refuse(struct verdict *why, enum reason reason, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    verdict_set(why, reason, format, arguments);
    va_end(arguments);
    return false;
}

bool advise(struct verdict *why, struct advice advice)
{
    why->advice = advice;
    return false;
}

bool approve(struct verdict *why)
{
    why->reason = REASON_OK;
    why->message[0] = '\0';
    why->advice.action = NULL;
    return true;
}

bool verdict_note(struct verdict *sum, enum reason reason, const char *format, ...)
{
    va_list arguments;

    if (reason >= sum->reason)
        return false;
    va_start(arguments, format);
    verdict_set(sum, reason, format, arguments);
    va_end(arguments);
    return false;
}

void verdict_merge(struct verdict *sum, const struct verdict *other)
{
    if (other->reason < sum->reason)
        *sum = *other;
}
