/* The downloads for working off line, as a reader reads them. */
#include "wire/offline.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct subject by_id = {true, {.id = card_id_of(TWIC_AGENCY, 5012, 12)}, .cin = CIN_NONE};
    const struct subject by_cin = {.cin = 30000012};
    struct span text = span_of(data, size);
    struct offline_terms terms;
    struct items *certificates;
    struct known_card card;
    struct verdict why;

    if (known_cards_find(text, &by_id, &card))
        g_assert_true(card.pin_count <= PINS_MAX && barred_has(text, by_id.identifier.id));
    known_cards_find(text, &by_cin, &card);
    if (!terms_parse(text, &terms, &certificates, &why))
        return 0;
    g_assert_true(terms.marsec >= 1 && terms.marsec <= MARSEC_LEVELS);
    g_string_free(terms_format(&terms, certificates), TRUE);
    g_time_zone_unref(terms.rules.time_zone);
    shared_unref(certificates);
    return 0;
}
