/* Modes, claims and address ranges. What is accepted must read back the same from how it is shown. */
#include <string.h>

#include "site/modes.h"
#include "site/network.h"

static void try_modes(const char *text)
{
    char shown[MODES_TEXT_SIZE];
    mode_set modes, again;
    claim_set claims;
    struct verdict why;

    if (modes_parse(text, &modes, &why))
        g_assert(modes_parse(modes_format(modes, shown), &again, &why) && again == modes);
    if (claims_parse(text, &claims, &why))
        g_assert(claims < CLAIM(CLAIM_COUNT));
}

static void try_network(const char *text)
{
    char shown[NETWORK_TEXT_SIZE];
    struct network range, again;
    struct verdict why;

    if (network_parse(text, &range, &why))
        g_assert(network_parse(network_format(&range, shown), &again, &why)
                 && memcmp(&range, &again, sizeof range) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = g_strndup((const char *)data, size);

    if (text != NULL) {
        try_modes(text);
        try_network(text);
    }
    return 0;
}
