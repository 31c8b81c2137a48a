/* Assertions on a call that fills a verdict. A failure shows the message. */
#pragma once

#include <string.h>

#include "base/reason.h"
#include "unit.h"

#define assert_contains(text, part)                                                                          \
    do {                                                                                                     \
        if (strstr((text), (part)) == NULL)                                                                  \
            fail_msg("\"%s\" lacks \"%s\"", (text), (part));                                                 \
    } while (0)

#define assert_accepted(call, why)                                                                           \
    do {                                                                                                     \
        if (!(call))                                                                                         \
            fail_msg("refused: %s", (why)->message);                                                         \
    } while (0)

#define assert_refused(call, why, part)                                                                      \
    do {                                                                                                     \
        if (call)                                                                                            \
            fail_msg("accepted instead of \"%s\"", (part));                                                  \
        assert_false(verdict_ok(why));                                                                       \
        assert_contains((why)->message, (part));                                                             \
    } while (0)
