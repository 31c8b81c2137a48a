/* Trust anchors and the other known certificates in the database. */
#pragma once

#include "store/change.h"

void certificate_save(struct change *change, struct span der, enum certificate_role role);
void certificate_mark(struct change *change, struct span der, kind_set mark);
void certificate_delete(struct change *change, const struct known_certificate *certificate);

/* Keeps the signer of a verified card, for objects that bring no certificate. It gains no trust by that. */
void certificate_remember_signer(struct change *change, struct span der);
bool certificate_is_known(const struct site *site, struct span der);
