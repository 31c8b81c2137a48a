#include "rules/health_private.h"

struct alert *health_add(struct search *search, const char *kind, const char *subject, bool critical,
                         time_t since, const char *format, ...)
{
    struct alert alert = {
        .kind = kind, .subject = g_strdup(subject), .critical = critical, .since = since, .count = 1};
    va_list arguments;

    va_start(arguments, format);
    alert.message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_array_append_val(search->alerts, alert);
    return &g_array_index(search->alerts, struct alert, search->alerts->len - 1);
}
