/* A card at a gate, which is asked for one object at a time, since every byte costs time (Part 3, 9). */
#pragma once

#include "card/objects.h"
#include "chip/application.h"

/* Part 3, Appendix E: the applications that a reader tries, most likely first. */
struct application_order {
    enum application of[2];
    size_t count;
};

bool application_order_has(const struct application_order *order, enum application application);

struct session {
    const struct card_link *link;
    const struct application_order *order;
    enum application first; /* that the card has */
    enum application selected, has_key;
    bool is_selected, is_legacy;
};

bool session_begin(struct session *session, const struct card_link *link,
                   const struct application_order *order, struct verdict *why);

/* The CHUID, the certificate, the TPK, the fingerprints or the face. `out` stays empty if the card does not
 * give it without a PIN, or not over this interface. */
bool session_read(struct session *session, enum card_object object, struct blob *out, struct verdict *why);

/* With the key of the certificate that was read. */
bool session_answer(struct session *session, struct span challenge, struct blob *response,
                    struct verdict *why);
