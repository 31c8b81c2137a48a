/* Who may enter a zone that needs a grant: by the worker's own, or by their employer's. */
#pragma once

#include "rules/standing.h"

/* NULL also where an officer took the zone from this worker, whoever employs them now. */
const struct grant *right_by_employer(const struct site *site, const struct card *card, const char *zone);

/* Whether either grant is there, and has not ended. */
bool right_lasts(const struct site *site, const struct card *card, const char *zone, civil_date today);

/* Either grant will do. */
void note_right(const struct situation *at, const struct card *card, const char *zone, struct verdict *sum);

/* An officer's no: ends the worker's own grant, and shuts out rosters' and employers'. False if the worker
 * has no right to that zone. Changes a copy. */
bool right_withdraw(const struct site *site, struct card *card, const char *zone);
