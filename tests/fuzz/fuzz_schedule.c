/* A schedule is stored in its one spelling, so that must read back as the same shifts. */
#include "site/schedule.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = g_strndup((const char *)data, size);
    struct schedule schedule, again;
    struct verdict why;

    if (text == NULL || !schedule_parse(text, &schedule, &why))
        return 0;
    g_autofree char *stored = schedule_format(&schedule);

    g_assert(schedule.count > 0 && schedule_parse(stored, &again, &why) && again.count == schedule.count);
    for (size_t i = 0; i < schedule.count; i++) {
        const struct shift *a = &schedule.shifts[i], *b = &again.shifts[i];

        g_assert(a->days == b->days && a->start == b->start && a->end == b->end);
    }
    return 0;
}
