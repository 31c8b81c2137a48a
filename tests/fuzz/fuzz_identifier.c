/* Every way to name a card. What is accepted must name the same card when written out again. */
#include "card/wiegand.h"

static void check_spelling(const char *text, const struct identifier *card, bool whole)
{
    struct identifier again;
    struct verdict why;

    g_assert_true(identifier_parse(text, &again, &why) && again.id == card->id);
    g_assert_true(!whole || fascn_equal(&again.fascn, &card->fascn));
}

static void check_card(const struct identifier *card)
{
    char text[WIEGAND200_SIZE];

    check_spelling(identifier_format(card, text), card, false);
    if (!card_id_is_of_uuid(card->id))
        check_spelling(card_id_format_uuid(card->id, text), card, false);
    if (card->has_fascn) {
        check_spelling(fascn_format_hex(&card->fascn, text), card, true);
        check_spelling(wiegand200_format(&card->fascn, text), card, true);
        check_spelling(fascn_format_digits(&card->fascn, text), card, true);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_auto(blob_t) copy = blob_copy(span_of(data, size));
    const char *text = (const char *)copy.data;
    char bits[WIEGAND200_SIZE];
    struct identifier card;
    struct fascn fascn;
    struct verdict why;
    card_cin cin;

    if (fascn_parse(span_of(data, size), &fascn, &why)) {
        card = identifier_of_fascn(&fascn);
        check_card(&card);
    }
    if (identifier_parse(text, &card, &why))
        check_card(&card);
    if (wiegand_parse(text, PARITY_EVEN_ODD, &card, &why))
        g_assert_cmpstr(text, ==,
                        card.has_fascn ? wiegand200_format(&card.fascn, bits)
                            : card.expires != 0
                            ? wiegand75_format(card.id, card.expires, PARITY_EVEN_ODD, bits)
                            : wiegand48_format(card.id, bits));
    if (cin_parse(text, &cin, &why))
        g_assert_true(cin <= 99999999);
    return 0;
}
