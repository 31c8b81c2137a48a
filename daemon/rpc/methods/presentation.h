/* The argument of twic.access. */
#pragma once

#include "rules/access.h"
#include "wire/values.h"

struct presentation {
    struct evidence evidence; /* all but the report and the challenge's verdict */
    struct card_objects objects;
    char *challenge_id;
    enum wiegand_parity parity; /* of the reader that sent it */
};

/* Always pair it with presentation_free. */
bool presentation_read(xmlrpc_value *structure, enum wiegand_parity parity, struct presentation *out,
                       struct verdict *why);
void presentation_free(struct presentation *presentation);
/* Frees all the objects but the CHUID, and the biometrics in the report. */
void presentation_drop_biometrics(struct presentation *presentation);
