#include "twicgate/card.h"

static bool transmit(void *context, struct span command, uint8_t answer[APDU_ANSWER_MAX], size_t *len,
                     struct verdict *why)
{
    struct presented_card *card = context;
    int64_t start = g_get_monotonic_time();
    bool answered = card->reader_link.transmit(card->reader_link.context, command, answer, len, why);

    card->spent_us += g_get_monotonic_time() - start;
    card->apdus++;
    card->bytes += command.len + (answered ? *len : 0);
    return answered;
}

bool card_open(struct presented_card *card, const struct application_order *order, struct verdict *why)
{
    static const struct pcsc_user nobody = {0};
    int64_t start = g_get_monotonic_time();

    if (card->folder != NULL)
        return true;
    card->pcsc = pcsc_open(card->reader, 0, &nobody, why);
    card->spent_us += g_get_monotonic_time() - start;
    if (card->pcsc == NULL)
        return false;
    card->reader_link = pcsc_link(card->pcsc, false);
    card->link = (struct card_link){.transmit = transmit, .context = card};
    return session_begin(&card->session, &card->link, order, why);
}

void card_close(struct presented_card *card)
{
    g_clear_pointer(&card->pcsc, pcsc_close);
}

bool card_read(struct presented_card *card, enum card_object object, struct card_objects *objects,
               struct verdict *why)
{
    if (objects->of[object].len > 0)
        return true;
    if (card->folder == NULL)
        return session_read(&card->session, object, &objects->of[object], why);
    if (card->folder->of[object].len > 0)
        objects->of[object] = blob_copy(blob_span(card->folder->of[object]));
    return true;
}

bool card_answer(struct presented_card *card, struct card_objects *objects, struct verdict *why)
{
    g_assert(card->folder == NULL);
    return session_answer(&card->session, blob_span(objects->of[OBJECT_CHALLENGE]),
                          &objects->of[OBJECT_RESPONSE], why);
}
