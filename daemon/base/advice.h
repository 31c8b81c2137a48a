/* What a person can do about a no or a warning, as data. The daemon's sentences name no command and no page:
 * twicctl makes a command of the advice (twicctl/advice.c), and the console a button (console/actions.js). */
#pragma once

#include <glib.h>

struct advice {
    const char *action; /* such as "card_resume"; NULL: there is no advice */
    const char *member; /* what `value` is, such as "card"; NULL if the action needs none */
    char value[72];
};

static inline struct advice advice_to(const char *action)
{
    return (struct advice){.action = action};
}

static inline struct advice advice_on(const char *action, const char *member, const char *value)
{
    struct advice advice = {.action = action, .member = member};

    g_strlcpy(advice.value, value, sizeof advice.value);
    return advice;
}
