#include "chip/session.h"

#include "chip/chip.h"

bool application_order_has(const struct application_order *order, enum application application)
{
    for (size_t i = 0; i < order->count; i++) {
        if (order->of[i] == application)
            return true;
    }
    return false;
}

/* `is_selected` tells whether the card has it. */
static bool turn_to(struct session *session, enum application application, struct verdict *why)
{
    struct selection selection;

    if (session->is_selected && session->selected == application)
        return true;
    if (!application_select(session->link, application, &selection, why))
        return false;
    session->selected = application;
    session->is_selected = selection.found;
    if (application != APPLICATION_TWIC || !selection.found)
        return true;
    session->is_legacy = selection.named && selection.sub_version == LEGACY_SUB_VERSION;
    return chip_check_version(selection, why);
}

bool session_begin(struct session *session, const struct card_link *link,
                   const struct application_order *order, struct verdict *why)
{
    *session = (struct session){.link = link, .order = order};
    for (size_t i = 0; i < order->count && !session->is_selected; i++) {
        session->first = order->of[i];
        if (!turn_to(session, order->of[i], why))
            return false;
    }
    return session->is_selected
        || refuse(why, REASON_UNSUPPORTED_CARD, "This is not a kind of card that this gate takes.");
}

static bool read_in(struct session *session, enum application application, enum card_object object,
                    struct blob *out, struct verdict *why)
{
    return turn_to(session, application, why)
        && (!session->is_selected || chip_read_object(session->link, application, object, out, why));
}

/* Part 3, 4.4.4 step 1: a Legacy card has its key in the PIV application. */
static bool read_certificate(struct session *session, struct blob *out, struct verdict *why)
{
    session->has_key = APPLICATION_TWIC;
    if (session->first == APPLICATION_TWIC && !session->is_legacy
        && !read_in(session, APPLICATION_TWIC, OBJECT_CARD_AUTH, out, why))
        return false;
    if (out->len > 0)
        return true;
    session->has_key = APPLICATION_PIV;
    return read_in(session, APPLICATION_PIV, OBJECT_CARD_AUTH, out, why);
}

bool session_read(struct session *session, enum card_object object, struct blob *out, struct verdict *why)
{
    if (object == OBJECT_CHUID)
        return read_in(session, session->first, object, out, why);
    if (object == OBJECT_CARD_AUTH)
        return read_certificate(session, out, why);
    /* The PIV application keeps its biometrics behind the PIN. */
    return !application_order_has(session->order, APPLICATION_TWIC)
        || read_in(session, APPLICATION_TWIC, object, out, why);
}

bool session_answer(struct session *session, struct span challenge, struct blob *response,
                    struct verdict *why)
{
    return turn_to(session, session->has_key, why)
        && application_authenticate(session->link, challenge, response, why);
}
