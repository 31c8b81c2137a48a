#include "rules/panel.h"

char *panel_frame(const struct decision *decision, enum wiegand_format format, enum wiegand_parity parity,
                  char out[WIEGAND200_SIZE])
{
    const struct identifier *card = &decision->subject.identifier;

    out[0] = '\0';
    if (!verdict_ok(&decision->judgment.verdict) || !decision->vouches_for_id)
        return out;
    /* Every PIV-I card would have the same frame. */
    if (card_id_is_of_uuid(card->id))
        return out;
    if (format == WIEGAND_48)
        wiegand48_format(card->id, out);
    else if (format == WIEGAND_75 && decision->expires != 0)
        wiegand75_format(card->id, decision->expires, parity, out);
    else if (format == WIEGAND_200 && card->has_fascn)
        wiegand200_format(&card->fascn, out);
    return out;
}
