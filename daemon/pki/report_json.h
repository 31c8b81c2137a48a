/* A card's report as JSON. */
#pragma once

#include <jansson.h>

#include "pki/verify.h"

/* {"chuid": {"reason", "message"}, ...}, with the reason "absent" for an object that the card lacks. */
json_t *card_report_checks_json(const struct card_report *report);

/* A sentence on one check, for a yes and an absent object too. It lasts as long as `report`. */
const char *card_check_message(const struct card_report *report, enum card_check check);
