#include "wire/values.h"

#include <stdlib.h>
#include <string.h>

#include "card/scan.h"

static xmlrpc_env fresh(void)
{
    xmlrpc_env env;

    xmlrpc_env_init(&env);
    return env;
}

static bool went_well(xmlrpc_env *env)
{
    bool ok = !env->fault_occurred;

    xmlrpc_env_clean(env);
    return ok;
}

static xmlrpc_value *made(xmlrpc_env *env, xmlrpc_value *value)
{
    return went_well(env) ? value : NULL;
}

static bool is(xmlrpc_value *value, xmlrpc_type type)
{
    return value != NULL && xmlrpc_value_type(value) == type;
}

void value_unref(xmlrpc_value *value)
{
    if (value != NULL)
        xmlrpc_DECREF(value);
}

char *value_text(xmlrpc_value *value)
{
    xmlrpc_env env = fresh();
    const char *text = NULL;

    if (is(value, XMLRPC_TYPE_STRING))
        xmlrpc_read_string(&env, value, &text);
    return went_well(&env) ? (char *)text : NULL;
}

bool value_bytes(xmlrpc_value *value, struct blob *out)
{
    xmlrpc_env env = fresh();
    const unsigned char *data;
    size_t len;

    if (!is(value, XMLRPC_TYPE_BASE64))
        return false;
    xmlrpc_read_base64(&env, value, &len, &data);
    if (!went_well(&env))
        return false;
    *out = blob_copy(span_of(data, len));
    blob_free(&(struct blob){(uint8_t *)data, len});
    return true;
}

bool value_int(xmlrpc_value *value, int *out)
{
    xmlrpc_env env = fresh();

    if (!is(value, XMLRPC_TYPE_INT))
        return false;
    xmlrpc_read_int(&env, value, out);
    return went_well(&env);
}

bool value_bool(xmlrpc_value *value, bool *out)
{
    xmlrpc_env env = fresh();
    xmlrpc_bool truth = 0;

    if (!is(value, XMLRPC_TYPE_BOOL))
        return false;
    xmlrpc_read_bool(&env, value, &truth);
    *out = truth;
    return went_well(&env);
}

/* Not xmlrpc_read_datetime_sec, which changes TZ under other threads' feet. */
bool value_time(xmlrpc_value *value, time_t *out)
{
    xmlrpc_env env = fresh();
    xmlrpc_datetime when = {0};

    if (!is(value, XMLRPC_TYPE_DATETIME))
        return false;
    xmlrpc_read_datetime(&env, value, &when);
    *out = timegm(&(struct tm){.tm_year = (int)when.Y - 1900,
                               .tm_mon = (int)when.M - 1,
                               .tm_mday = (int)when.D,
                               .tm_hour = (int)when.h,
                               .tm_min = (int)when.m,
                               .tm_sec = (int)when.s});
    return went_well(&env);
}

int value_count(xmlrpc_value *value)
{
    xmlrpc_env env = fresh();
    int count = is(value, XMLRPC_TYPE_ARRAY) ? xmlrpc_array_size(&env, value)
        : is(value, XMLRPC_TYPE_STRUCT)      ? xmlrpc_struct_size(&env, value)
                                             : -1;

    return went_well(&env) ? count : -1;
}

xmlrpc_value *value_item(xmlrpc_value *array, int index)
{
    xmlrpc_env env = fresh();
    xmlrpc_value *item = NULL;

    if (is(array, XMLRPC_TYPE_ARRAY))
        xmlrpc_array_read_item(&env, array, (unsigned)index, &item);
    return made(&env, item);
}

xmlrpc_value *value_member(xmlrpc_value *structure, const char *name)
{
    xmlrpc_env env = fresh();
    xmlrpc_value *member = NULL;

    if (is(structure, XMLRPC_TYPE_STRUCT))
        xmlrpc_struct_find_value(&env, structure, name, &member);
    return made(&env, member);
}

xmlrpc_value *value_member_at(xmlrpc_value *structure, int index, char **name)
{
    xmlrpc_env env = fresh();
    xmlrpc_value *key, *member;

    *name = NULL;
    xmlrpc_struct_read_member(&env, structure, (unsigned)index, &key, &member);
    if (!went_well(&env))
        return NULL;
    *name = value_text(key);
    value_unref(key);
    return member;
}

bool value_card(xmlrpc_value *value, struct identifier *out, struct verdict *why)
{
    g_autofree char *text = value_text(value);
    g_auto(blob_t) bytes = {0};
    struct fascn fascn;

    if (text != NULL)
        return identifier_parse(text, out, why);
    if (!value_bytes(value, &bytes))
        return refuse(why, REASON_MALFORMED, "Name a card by its FASC-N as base64, or by a string.");
    if (!fascn_parse(blob_span(bytes), &fascn, why))
        return false;
    *out = identifier_of_fascn(&fascn);
    return true;
}

bool value_cin(xmlrpc_value *value, card_cin *out, struct verdict *why)
{
    char *text = value_text(value);

    if (text == NULL)
        return refuse(why, REASON_MALFORMED, "Send a CIN as a string, so that it keeps its leading zeros.");
    bool ok = cin_parse(text, out, why);
    blob_free(&(struct blob){(uint8_t *)text, strlen(text)}); /* a scan holds the TPK */
    return ok;
}

civil_date value_scan_last_day(xmlrpc_value *value)
{
    char *text = value_text(value);
    g_auto(blob_t) scan = {(uint8_t *)text, text != NULL ? strlen(text) : 0};

    return scan_last_day(blob_span(scan));
}

char *text_within_first_plane(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *out = g_string_new(NULL);

    for (const char *at = valid; *at != '\0'; at = g_utf8_next_char(at))
        g_string_append_unichar(out, MIN(g_utf8_get_char(at), 0xfffd));
    return g_string_free(out, FALSE);
}

xmlrpc_value *text_value(const char *text)
{
    xmlrpc_env env = fresh();
    g_autofree char *narrowed = text != NULL && !g_str_is_ascii(text) ? text_within_first_plane(text) : NULL;

    return made(&env, xmlrpc_string_new(&env, narrowed != NULL ? narrowed : text != NULL ? text : ""));
}

xmlrpc_value *bytes_value(struct span bytes)
{
    xmlrpc_env env = fresh();

    return made(&env, xmlrpc_base64_new(&env, bytes.len, bytes.data));
}

xmlrpc_value *int_value(int number)
{
    xmlrpc_env env = fresh();

    return made(&env, xmlrpc_int_new(&env, number));
}

xmlrpc_value *bool_value(bool truth)
{
    xmlrpc_env env = fresh();

    return made(&env, xmlrpc_bool_new(&env, truth));
}

xmlrpc_value *time_value(time_t when)
{
    xmlrpc_env env = fresh();

    return made(&env, xmlrpc_datetime_new_sec(&env, when));
}

xmlrpc_value *array_value(void)
{
    xmlrpc_env env = fresh();

    return made(&env, xmlrpc_array_new(&env));
}

xmlrpc_value *struct_value(void)
{
    xmlrpc_env env = fresh();

    return made(&env, xmlrpc_struct_new(&env));
}

static void add(xmlrpc_value **container, const char *name, xmlrpc_value *item)
{
    xmlrpc_env env = fresh();

    if (*container != NULL && item != NULL && name != NULL)
        xmlrpc_struct_set_value(&env, *container, name, item);
    else if (*container != NULL && item != NULL)
        xmlrpc_array_append_item(&env, *container, item);
    if (!went_well(&env) || item == NULL)
        g_clear_pointer(container, value_unref);
    value_unref(item);
}

void array_add(xmlrpc_value **array, xmlrpc_value *item)
{
    add(array, NULL, item);
}

void struct_add(xmlrpc_value **structure, const char *name, xmlrpc_value *item)
{
    add(structure, name, item);
}
