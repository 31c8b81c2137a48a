/* A guard's inspection. It reads no chip, so it is mode 0 with the card at hand, and mode 5 without it. */
#pragma once

#include "rules/access.h"

#define MODE_BY_EYE_WITH_CARD 0
#define MODE_BY_EYE_WITHOUT_CARD 5

/* As decide(), but a worker without a card needs an exception. */
void decide_by_eye(const struct situation *at, const struct reader *reader, const struct evidence *evidence,
                   struct decision *out);
