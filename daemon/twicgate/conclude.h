#pragma once

#include "twicgate/gate.h"

/* Records an answer, shows it, runs its hook and prints it. A yes that cannot be recorded becomes a no. */
void conclude(struct gate *gate, struct answer *answer);
