#include "rules/settings.h"

#include <inttypes.h>
#include <string.h>

static const char *truth(bool value)
{
    return value ? "true" : "false";
}

char *settings_describe(const struct rules *rules)
{
    GString *out = g_string_new(NULL);
    char kinds[KINDS_TEXT_SIZE];

    g_string_append_printf(out, "time_zone: %s\n", g_time_zone_get_identifier(rules->time_zone));
    g_string_append_printf(out, "cards.accept: [%s]\n", kinds_format(rules->accepted, kinds));
    g_string_append_printf(out, "cards.allow_sha1: %s\n", truth(rules->trust.allow_sha1));
    g_string_append_printf(out, "cards.allow_rsa_1024: %s\n", truth(rules->trust.allow_rsa_1024));
    g_string_append_printf(out, "cards.crl: %s\n", rules->trust.require_crl ? "required" : "optional");
    g_string_append_printf(out, "lists.when_stale: %s\n", rules->warn_when_stale ? "warn" : "deny");
    g_string_append_printf(out, "lockout.failures: %u\n", rules->lockout.failures);
    g_string_append_printf(out, "lockout.duration: %" PRId64 "s\n", (int64_t)rules->lockout.duration);
    return g_string_free(out, false);
}

char *settings_compare(const char *here, const char *there)
{
    g_auto(GStrv) ours = g_strsplit(here, "\n", -1);
    g_auto(GStrv) theirs = g_strsplit(there, "\n", -1);
    GString *out = g_string_new(NULL);

    for (char **our = ours; *our != NULL; our++) {
        const char *mark = strstr(*our, ": ");
        size_t start = mark != NULL ? (size_t)(mark - *our) + 2 : 0;

        for (char **their = theirs; mark != NULL && *their != NULL; their++) {
            if (strncmp(*our, *their, start) == 0 && strcmp(*our, *their) != 0)
                g_string_append_printf(out, "%s%.*s is %s here and %s there", out->len > 0 ? "; " : "",
                                       (int)(mark - *our), *our, *our + start, *their + start);
        }
    }
    return g_string_free(out, out->len == 0);
}
