/* What this node has answered since it started, for the metrics. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

#include "base/reason.h"

enum question {
    QUESTION_KEY_LOOKUP,
    QUESTION_STATUS,
    QUESTION_CHECK_CIN,
    QUESTION_CHALLENGE,
    QUESTION_REFERENCES,
    QUESTION_ACCESS,
    QUESTION_POLL,
    QUESTION_REPORT,
    QUESTION_DOWNLOAD,
    QUESTION_COUNT,
};

struct counters {
    _Atomic uint64_t answers[QUESTION_COUNT][REASON_COUNT];
    _Atomic uint64_t strangers, over_rate;
};

/* Also the kind of its events in the log. */
static inline const char *question_word(enum question question)
{
    static const char *const words[QUESTION_COUNT] = {"key_lookup", "status",     "check_cin",
                                                      "challenge",  "references", "access",
                                                      "poll",       "report",     "download"};

    return words[question];
}
