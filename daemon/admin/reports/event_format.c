#include "admin/reports/event_format.h"

#include <inttypes.h>
#include <string.h>

#include "base/ssi.h"
#include "base/table.h"

#define MOMENT_SIZE sizeof "2024-06-01T00:00:00.000-04:00"
#define TEXT_FIELD_MAX 1000

/* In UTC if `zone` is NULL. */
static char *moment_format(int64_t time_us, GTimeZone *zone, char out[MOMENT_SIZE])
{
    time_t when = time_us / G_USEC_PER_SEC;
    int minutes = zone != NULL
        ? g_time_zone_get_offset(zone, g_time_zone_find_interval(zone, G_TIME_TYPE_UNIVERSAL, when)) / 60
        : 0;
    char seconds[TIME_TEXT_SIZE], offset[sizeof "-04:00"] = "Z";

    if (zone != NULL)
        g_snprintf(offset, sizeof offset, "%c%02d:%02d", minutes < 0 ? '-' : '+', ABS(minutes) / 60,
                   ABS(minutes) % 60);
    g_snprintf(out, MOMENT_SIZE, "%.19s.%03u%s", time_format(when + minutes * MINUTE, seconds),
               (unsigned)((uint64_t)time_us / 1000 % 1000), offset);
    return out;
}

static const char *event_id(const struct logged_event *logged, char out[EVENT_ID_SIZE])
{
    return logged->place.sequence != 0 ? event_id_format(logged->place.node, logged->place.sequence, out)
                                       : NULL;
}

static json_t *field_json(const struct event *event, size_t i)
{
    const char *text = event->field[i];

    if (event_field_is_digit(i))
        return json_integer(g_ascii_strtoll(text, NULL, 10));
    return &event->field[i] == &event->detail ? json_loads(text, 0, NULL) : json_string(text);
}

json_t *event_json(const struct logged_event *logged, GTimeZone *zone)
{
    char time[MOMENT_SIZE], id[EVENT_ID_SIZE];
    json_t *view = json_pack("{s:s}", "time", moment_format(logged->event.time_us, zone, time));

    for (size_t i = 0; i < EVENT_FIELDS; i++) {
        if (logged->event.field[i] != NULL)
            json_object_set_new(view, event_field_name(i), field_json(&logged->event, i));
    }
    json_object_set_new(view, "position", json_integer(logged->place.position));
    json_object_set_new(view, "node", json_string(logged->place.node));
    if (logged->place.sequence != 0) {
        json_object_set_new(view, "sequence", json_integer((json_int_t)logged->place.sequence));
        json_object_set_new(view, "event", json_string(event_id(logged, id)));
    }
    json_object_set_new(view, "marking", json_string(SSI_MARKING));
    return view;
}

static void append_jsonl(GString *out, const struct logged_event *logged, GTimeZone *zone)
{
    json_auto_t *view = event_json(logged, zone);
    g_autofree char *line = json_dumps(view, JSON_COMPACT);

    g_string_append_c(g_string_append(out, line), '\n');
}

static void csv_header(GString *out)
{
    const char *cells[EVENT_FIELDS + 4] = {"time", [EVENT_FIELDS + 1] = "position", "event", SSI_MARKING};

    for (size_t i = 0; i < EVENT_FIELDS; i++)
        cells[i + 1] = event_field_name(i);
    table_write_row(out, cells, G_N_ELEMENTS(cells));
}

static void append_csv(GString *out, const struct logged_event *logged, GTimeZone *zone)
{
    char time[MOMENT_SIZE], position[sizeof "-9223372036854775808"], id[EVENT_ID_SIZE];
    const char *cells[EVENT_FIELDS + 4] = {moment_format(logged->event.time_us, zone, time),
                                           [EVENT_FIELDS + 1] = position, event_id(logged, id), SSI_MARKING};

    g_snprintf(position, sizeof position, "%" PRId64, logged->place.position);
    memcpy(cells + 1, logged->event.field, sizeof logged->event.field);
    table_write_row(out, cells, G_N_ELEMENTS(cells));
}

static void append_word(GString *out, const char *label, const char *text)
{
    if (text == NULL)
        return;
    g_autofree char *clean = text_clean(span_of_string(text), TEXT_FIELD_MAX);
    g_string_append_printf(out, "  %s%s", label, clean);
}

static void append_text(GString *out, const struct logged_event *logged, GTimeZone *zone)
{
    const struct event *event = &logged->event;
    g_autofree char *time = time_format_local(event->time_us / G_USEC_PER_SEC, zone);

    g_string_append_printf(out, "%s  %-10s  %-14s", time, event->kind, event->reason);
    append_word(out, "reader ", event->reader);
    append_word(out, "mode ", event->mode);
    append_word(out, "", event->id);
    append_word(out, "", event->name);
    append_word(out, "FASC-N ", event->fascn);
    append_word(out, "CIN ", event->id == NULL ? event->cin : NULL);
    append_word(out, "by ", event->actor);
    append_word(out, "", event->message);
    g_string_append(out, "  [" SSI_MARKING "]\n");
}

const struct event_format *event_format_find(const char *name)
{
    static const struct event_format formats[] = {{"text", true, NULL, append_text},
                                                  {"csv", false, csv_header, append_csv},
                                                  {"jsonl", false, NULL, append_jsonl}};

    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (g_ascii_strcasecmp(name, formats[i].name) == 0)
            return &formats[i];
    }
    return NULL;
}
