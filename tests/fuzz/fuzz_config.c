/* The configuration file. */
#include "twicd/config.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct config config;
    struct verdict why;

    if (config_parse("/etc/twicd.yaml", span_of(data, size), &config, &why))
        g_assert_true(g_path_is_absolute(config.state_dir) && config.database != NULL
                      && config.log_keep_months >= 24);
    else
        g_assert_true(g_str_has_prefix(why.message, "/etc/twicd.yaml:"));
    config_free(&config);
    return 0;
}
