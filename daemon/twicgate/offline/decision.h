/* Gathers what rules/offline.h decides by. */
#pragma once

#include "twicgate/presentation.h"

/* True if there is a decision, yes or no, in the presentation's answer. */
bool offline_decide(struct presentation *presentation, struct verdict *why);

/* Whether it would be a no whatever the key and the match, so that nobody is asked for them in vain. */
bool offline_is_hopeless(struct presentation *presentation);
