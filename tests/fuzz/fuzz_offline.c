/* The downloads for working off line, as a reader reads them. */
#include <string.h>

#include "wire/offline.h"

static bool check_path(void *context G_GNUC_UNUSED, const char *path, struct span signer G_GNUC_UNUSED,
                       struct verdict *why G_GNUC_UNUSED)
{
    g_assert_true(g_str_has_prefix(path, CRL_PATH) && strpbrk(path + strlen(CRL_PATH), "/?# \r\n") == NULL);
    return true;
}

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
    crl_signers_visit(text, check_path, NULL, &why);
    if (!terms_parse(text, &terms, &certificates, &why))
        return 0;
    g_assert_true(terms.marsec >= 1 && terms.marsec <= MARSEC_LEVELS);
    g_string_free(terms_format(&terms, certificates), TRUE);
    g_time_zone_unref(terms.rules.time_zone);
    shared_unref(certificates);
    return 0;
}
