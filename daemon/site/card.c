#include "site/card.h"

#include <string.h>

#include "site/shared.h"

static const char *const exception_words[] = {NULL, "lost", "damaged", "stolen", "expired"};

static void card_clear(void *object)
{
    struct card *card = object;

    for (size_t i = 0; i < card->grant_count; i++) {
        g_free(card->grants[i].zone);
        g_free(card->grants[i].schedule);
    }
    if (card->exception != NULL)
        g_free(card->exception->actor);
    g_free(card->exception);
    g_free(card->grants);
    g_free(card->proof);
    g_free(card->name);
    g_free(card->employer);
    explicit_bzero(card->tpk, sizeof card->tpk);
}

struct card *card_new(void)
{
    struct card *card = shared_new(sizeof *card, card_clear);

    card->cin = CIN_NONE;
    return card;
}

struct proof *proof_new(size_t signer_count)
{
    return g_malloc0(sizeof(struct proof) + signer_count * sizeof(struct certificate_summary));
}

struct advice advice_on_card(const char *action, card_id id)
{
    char text[CARD_ID_TEXT_SIZE];

    return advice_on(action, "card", card_id_format(id, text));
}

bool card_has_fingerprints(const struct card *card)
{
    return card->proof != NULL && card->proof->fingerprints_end != 0;
}

bool card_has_picture(const struct card *card)
{
    return card->proof != NULL && card->proof->picture_end != 0;
}

const struct grant *card_grant(const struct card *card, const char *zone)
{
    for (size_t i = 0; i < card->grant_count; i++) {
        if (strcmp(card->grants[i].zone, zone) == 0)
            return &card->grants[i];
    }
    return NULL;
}

const struct exception *card_exception(const struct card *card, time_t now)
{
    return card->exception != NULL && now < card->exception->end ? card->exception : NULL;
}

const char *exception_word(enum exception_reason reason)
{
    return exception_words[reason];
}

enum exception_reason exception_parse(const char *word)
{
    for (size_t i = EXCEPTION_LOST; word != NULL && i < G_N_ELEMENTS(exception_words); i++) {
        if (g_ascii_strcasecmp(word, exception_words[i]) == 0)
            return (enum exception_reason)i;
    }
    return EXCEPTION_NONE;
}
