#pragma once

#include "lists/roster.h"

/* Drops a row that repeats an earlier one. One that has its card or CIN with other values is a fault. */
void roster_keep_each_card_once(struct roster *roster);
