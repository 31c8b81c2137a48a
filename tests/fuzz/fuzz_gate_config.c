/* twicgate's configuration file. */
#include "twicgate/config.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct gate_config config;
    struct verdict why;

    if (gate_config_parse("/etc/twicgate.yaml", span_of(data, size), &config, &why))
        g_assert_true(config.servers[0] != NULL && config.applications.count > 0
                      && (config.mode < 0 || gate_config_modes(&config) & MODE(config.mode)));
    else
        g_assert_true(g_str_has_prefix(why.message, "/etc/twicgate.yaml:"));
    gate_config_free(&config);
    return 0;
}
