/* The members of a request. */
#include <inttypes.h>
#include <string.h>

#include "admin/call.h"
#include "base/typed_time.h"

#define JSON_MAX_VALUES 50000

void *call_keep(struct call *call, void *memory)
{
    g_ptr_array_add(call->scratch, g_memdup2(&(struct blob){memory, 0}, sizeof(struct blob)));
    return memory;
}

bool call_input_ok(const struct call *call)
{
    return !call->bad_input;
}

bool call_reject(struct call *call, const char *format, ...)
{
    va_list arguments;

    if (call->bad_input)
        return false;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    call->bad_input = true;
    return refuse(&call->why, REASON_MALFORMED, "%s", message);
}

/* A misspelled dry_run that went unnoticed would make a change for real. */
static bool read_query(struct call *call, const char *members, bool changes)
{
    g_auto(GStrv) names = g_strsplit(members, " ", -1);
    g_autoptr(GPtrArray) pairs = http_query(call->request);

    call->input = json_object();
    for (guint i = 0; i < pairs->len; i += 2) {
        const char *name = pairs->pdata[i], *value = pairs->pdata[i + 1];

        if (!g_strv_contains((const char *const *)names, name))
            return call_reject(call, "There is no parameter \"%.40s\" here. The parameters are: %s.", name,
                               names[0] != NULL ? members : "none");
        if (call_has(call, name))
            return call_reject(call, "The parameter \"%s\" is given twice.", name);
        if (value[0] == '\0' && changes)
            return call_reject(call, "The parameter \"%s\" needs a value.", name);
        if (value[0] != '\0' && json_object_set_new(call->input, name, json_string(value)) != 0)
            return call_reject(call, "The parameter \"%s\" is not UTF-8.", name);
    }
    return true;
}

/* Jansson builds the whole tree before anything can be checked, at some 250 bytes a value. */
static bool has_too_many_values(struct span json)
{
    size_t values = 0;
    bool quoted = false;

    for (size_t i = 0; i < json.len && values <= JSON_MAX_VALUES; i++) {
        uint8_t c = json.data[i];

        if (quoted && c == '\\')
            i++;
        else if (c == '"')
            quoted = !quoted;
        else if (!quoted && (c == ',' || c == '[' || c == '{'))
            values++;
    }
    return values > JSON_MAX_VALUES;
}

/* Jansson's own words could quote the body, which may hold a key or a password. */
static bool read_json(struct call *call)
{
    g_auto(GStrv) names = g_strsplit(call->route->members, " ", -1);
    struct span body = http_body(call->request);
    json_error_t error = {0};
    const char *name;
    json_t *value;

    if (has_too_many_values(body))
        return call_reject(call, "The body has more than the limit of %d values.", JSON_MAX_VALUES);
    json_decref(call->input);
    call->input = body.len > 0 ? json_loadb((const char *)body.data, body.len, JSON_REJECT_DUPLICATES, &error)
                               : json_object();
    if (call->input == NULL)
        return call_reject(call, "The body is not valid JSON at line %d, column %d.", error.line,
                           error.column);
    if (!json_is_object(call->input))
        return call_reject(call, "The body must be a JSON object.");
    json_object_foreach(call->input, name, value)
    {
        if (!g_strv_contains((const char *const *)names, name))
            return call_reject(call, "There is no member \"%.40s\" here. The members are: %s.", name,
                               names[0] != NULL ? call->route->members : "none");
    }
    return true;
}

bool call_read_input(struct call *call)
{
    bool changes = strcmp(call->route->method, "GET") != 0;

    if (changes && call->route->raw_limit == 0)
        return read_query(call, "", changes) && read_json(call);
    return read_query(call, call->route->members, changes);
}

static const json_t *member(const json_t *object, const char *name)
{
    const json_t *value = json_object_get(object, name);

    return json_is_null(value) ? NULL : value;
}

static const char *text_in(struct call *call, const json_t *object, const char *name)
{
    const json_t *value = member(object, name);

    if (value != NULL && !json_is_string(value))
        call_reject(call, "\"%s\" must be text.", name);
    return json_string_value(value);
}

bool call_has(const struct call *call, const char *name)
{
    return json_object_get(call->input, name) != NULL;
}

const char *call_text(struct call *call, const char *name)
{
    return text_in(call, call->input, name);
}

const char *call_required(struct call *call, const char *name)
{
    const char *text = call_text(call, name);

    if (text == NULL || text[0] == '\0')
        call_reject(call, "\"%s\" is needed.", name);
    return text != NULL ? text : "";
}

const char *call_phrase(struct call *call, const char *name)
{
    const char *text = call_text(call, name);

    if (text == NULL)
        return NULL;
    if (strlen(text) > PERSON_NAME_MAX)
        call_reject(call, "\"%s\" is longer than the limit of %d bytes.", name, PERSON_NAME_MAX);
    const char *clean = call_keep(call, text_clean(span_of_string(text), PERSON_NAME_MAX));
    return clean[0] != '\0' ? clean : NULL;
}

int64_t call_number(struct call *call, const char *name, int64_t least, int64_t most, int64_t fallback)
{
    const json_t *value = member(call->input, name);
    gint64 number = json_integer_value(value);

    if (value == NULL)
        return fallback;
    if (json_is_string(value)
            ? g_ascii_string_to_signed(json_string_value(value), 10, least, most, &number, NULL)
            : json_is_integer(value) && number >= least && number <= most)
        return number;
    if (most == INT64_MAX)
        call_reject(call, "\"%s\" must be a whole number, at least %" PRId64 ".", name, least);
    else
        call_reject(call, "\"%s\" must be a whole number from %" PRId64 " to %" PRId64 ".", name, least,
                    most);
    return fallback;
}

bool call_flag(struct call *call, const char *name)
{
    static const char *const yes[] = {"1", "true", NULL}, *const no[] = {"0", "false", NULL};
    const json_t *value = member(call->input, name);
    const char *text = json_string_value(value);

    if (json_is_true(value) || (text != NULL && g_strv_contains(yes, text)))
        return true;
    if (value != NULL && !json_is_false(value) && (text == NULL || !g_strv_contains(no, text)))
        call_reject(call, "\"%s\" must be true or false.", name);
    return false;
}

civil_date call_date(struct call *call, const char *name)
{
    const char *text = call_text(call, name);
    civil_date date = 0;
    struct verdict why;

    if (text != NULL && !date_parse(text, &date, &why))
        call_reject(call, "%s: %s", name, why.message);
    return date;
}

time_t call_time(struct call *call, const char *name, bool is_end)
{
    GTimeZone *zone = call->site->rules->time_zone;
    const char *text = call_text(call, name);
    struct verdict why;
    time_t when = 0;

    if (text == NULL)
        return 0;
    if (!typed_time_parse(text, zone, call->now, is_end, &when, &why))
        return call_reject(call, "%s: %s", name, why.message);
    return MAX(when, 1);
}

struct span call_bytes_in(struct call *call, const json_t *object, const char *name)
{
    const char *text = text_in(call, object, name);
    struct blob bytes = {0};

    if (text == NULL)
        return (struct span){0};
    if (!base64_decode(span_of_string(text), &bytes))
        call_reject(call, "\"%s\" must be base64.", name);
    g_ptr_array_add(call->scratch, g_memdup2(&bytes, sizeof bytes));
    return blob_span(bytes);
}

struct span call_bytes(struct call *call, const char *name)
{
    return call_bytes_in(call, call->input, name);
}

const char *call_words(struct call *call, const json_t *value)
{
    if (json_is_string(value))
        return json_string_value(value);
    if (!json_is_array(value)) {
        call_reject(call, "Give modes and checks as a list, or as text with commas.");
        return "";
    }
    GString *words = g_string_new(NULL);
    for (size_t i = 0; i < json_array_size(value); i++) {
        const json_t *item = json_array_get(value, i);

        if (json_is_integer(item))
            g_string_append_printf(words, "%lld,", json_integer_value(item));
        else
            g_string_append_printf(words, "%s,", json_is_string(item) ? json_string_value(item) : "?");
    }
    return call_keep(call, g_string_free(words, FALSE));
}
