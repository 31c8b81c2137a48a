/* A card's report as JSON. */
#pragma once

#include <jansson.h>

#include "pki/card/verify.h"

/* {"chuid": {"reason", "message"}, ...}, with the reason "absent" for an object that the card lacks. */
json_t *card_report_checks_json(const struct card_report *report);
