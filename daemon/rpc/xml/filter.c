/* The call is written out again with nothing but XML-RPC's own elements and text in one spelling. Comments,
 * CDATA, attributes and references are gone by then, so the parser sees nothing that was not checked here. */
#include "rpc/xml/filter.h"

#include <string.h>

#include "base/calendar.h"
#include "rpc/xml/charset.h"
#include "rpc/xml/scalars.h"
#include "rpc/xml/tokens.h"

#define GROWTH_MAX 5 /* "&" in CDATA becomes "&amp;" */

enum role {
    DOCUMENT = 1 << 0,
    CALL = 1 << 1,
    PARAMS = 1 << 2,
    PARAM = 1 << 3,
    VALUE = 1 << 4,
    STRUCT = 1 << 5,
    MEMBER = 1 << 6,
    ARRAY = 1 << 7,
    DATA = 1 << 8,
    NAME = 1 << 9,
    STRING = 1 << 10,
    WORD = 1 << 11, /* text in which the space around it means nothing */
    BASE64 = 1 << 12,
    TIME = 1 << 13,
};

struct element {
    struct span name;
    enum role role;
    unsigned parents;
    bool (*suits)(const char *text);
};

#define NAMED(text) .name = {(const uint8_t *)(text), sizeof(text) - 1}

static const struct element document = {.role = DOCUMENT};
static const struct element elements[] = {
    {NAMED("value"), VALUE, PARAM | MEMBER | DATA, NULL},
    {NAMED("methodCall"), CALL, DOCUMENT, NULL},
    {NAMED("methodName"), WORD, CALL, NULL},
    {NAMED("params"), PARAMS, CALL, NULL},
    {NAMED("param"), PARAM, PARAMS, NULL},
    {NAMED("base64"), BASE64, VALUE, NULL},
    {NAMED("member"), MEMBER, STRUCT, NULL},
    {NAMED("name"), NAME, MEMBER, NULL},
    {NAMED("string"), STRING, VALUE, NULL},
    {NAMED("struct"), STRUCT, VALUE, NULL},
    {NAMED("array"), ARRAY, VALUE, NULL},
    {NAMED("data"), DATA, ARRAY, NULL},
    {NAMED("int"), WORD, VALUE, xml_is_int},
    {NAMED("i4"), WORD, VALUE, xml_is_int},
    {NAMED("i8"), WORD, VALUE, xml_is_i8},
    {NAMED("ex:i8"), WORD, VALUE, xml_is_i8},
    {NAMED("boolean"), WORD, VALUE, xml_is_boolean},
    {NAMED("double"), WORD, VALUE, xml_is_double},
    {NAMED("dateTime.iso8601"), TIME, VALUE, NULL},
    {NAMED("nil"), WORD, VALUE, xml_is_nil},
    {NAMED("ex:nil"), WORD, VALUE, xml_is_nil},
};

struct level {
    const struct element *element;
    unsigned children;
    unsigned first_name; /* a struct's, in filter.names */
};

struct filter {
    struct span text, in; /* all of the call, and what is left of it */
    struct blob out;
    size_t room;
    size_t text_start; /* in `out`, of the text since the last tag */
    unsigned element_count, depth;
    struct level levels[CALL_MAX_DEPTH + 1];
    GArray *names; /* spans in `out`: the members of the structs that are open */
    struct verdict *why;
};

static bool fail(const struct filter *filter, const char *problem)
{
    unsigned line = 1;

    for (size_t i = 0; i < filter->text.len - filter->in.len; i++)
        line += filter->text.data[i] == '\n';
    return refuse(filter->why, REASON_MALFORMED, "Line %u of the call: %s.", line, problem);
}

static void put(struct filter *filter, struct span bytes)
{
    g_assert(bytes.len <= filter->room - filter->out.len);
    memcpy(filter->out.data + filter->out.len, bytes.data, bytes.len);
    filter->out.len += bytes.len;
}

static void put_byte(struct filter *filter, uint8_t c)
{
    g_assert(filter->out.len < filter->room);
    filter->out.data[filter->out.len++] = c;
}

static void put_tag(struct filter *filter, const struct element *element, bool closing)
{
    put_byte(filter, '<');
    if (closing)
        put_byte(filter, '/');
    put(filter, element->role == TIME ? span_of_string("string") : element->name);
    put_byte(filter, '>');
    filter->text_start = filter->out.len;
}

static void put_escaped(struct filter *filter, uint8_t c)
{
    const char *escape = c == '<' ? "&lt;"
        : c == '>'                ? "&gt;"
        : c == '&'                ? "&amp;"
        : c == '\r'               ? "&#13;"
                                  : NULL;

    if (escape != NULL)
        put(filter, span_of_string(escape));
    else
        put_byte(filter, c);
}

/* Line ends become a line feed (XML 1.0, 2.11). */
static void put_text(struct filter *filter, struct span text)
{
    for (size_t i = 0; i < text.len; i++) {
        if (text.data[i] != '\r')
            put_escaped(filter, text.data[i]);
        else if (i + 1 == text.len || text.data[i + 1] != '\n')
            put_byte(filter, '\n');
    }
}

static struct span pending_text(const struct filter *filter)
{
    return span_of(filter->out.data + filter->text_start, filter->out.len - filter->text_start);
}

static void shorten_text(struct filter *filter, size_t len)
{
    explicit_bzero(filter->out.data + filter->text_start + len, pending_text(filter).len - len);
    filter->out.len = filter->text_start + len;
}

static void trim_text(struct filter *filter)
{
    struct span text = pending_text(filter);

    while (text.len > 0 && xml_is_space(text.data[text.len - 1]))
        text.len--;
    xml_skip_space(&text);
    memmove(filter->out.data + filter->text_start, text.data, text.len);
    shorten_text(filter, text.len);
}

static bool drop_space(struct filter *filter)
{
    if (pending_text(filter).len > 0)
        trim_text(filter);
    return pending_text(filter).len == 0 || fail(filter, "there is text where only XML-RPC elements belong");
}

static bool settle_base64(struct filter *filter)
{
    struct span text = pending_text(filter);
    size_t digits = 0, padding = 0;

    for (size_t i = 0; i < text.len; i++) {
        uint8_t c = text.data[i];

        if (c == '=')
            padding++;
        else if (padding == 0 && (g_ascii_isalnum(c) || c == '+' || c == '/'))
            filter->out.data[filter->text_start + digits++] = c;
        else if (!xml_is_space(c))
            return fail(filter,
                        "a base64 value has a character outside base64's alphabet, or after its padding");
    }
    size_t missing = (4 - digits % 4) % 4;
    if (missing == 3 || padding > missing)
        return fail(filter, "a base64 value is cut short or has too much padding");
    shorten_text(filter, digits);
    put(filter, span_of("==", missing));
    return true;
}

static bool settle_name(struct filter *filter)
{
    struct span name = pending_text(filter);
    unsigned first = filter->levels[filter->depth - 2].first_name;

    for (unsigned i = first; i < filter->names->len; i++) {
        if (span_equal(g_array_index(filter->names, struct span, i), name))
            return fail(filter, "a struct has two members of the same name");
    }
    if (filter->names->len - first == CALL_MAX_MEMBERS)
        return fail(filter, "a struct has more than " G_STRINGIFY(CALL_MAX_MEMBERS) " members");
    g_array_append_val(filter->names, name);
    return true;
}

static bool settle_word(struct filter *filter, const struct element *element)
{
    trim_text(filter);
    filter->out.data[filter->out.len] = '\0';

    struct span word = pending_text(filter);
    if (element->suits == NULL || (word.len <= XML_SCALAR_MAX && element->suits((const char *)word.data)))
        return true;
    g_autofree char *problem =
        g_strdup_printf("the text in <%s> is no value of that type", element->name.data);
    return fail(filter, problem);
}

/* xmlrpc-c would drop an offset from UTC, and compiles a regular expression for every time that it reads. */
static bool settle_time(struct filter *filter)
{
    char text[TIME_TEXT_SIZE];
    time_t when;

    if (!xml_read_time((const char *)pending_text(filter).data, &when))
        return fail(filter, "the text in <dateTime.iso8601> is not a time such as 20300131T23:59:59");
    shorten_text(filter, 0);
    put(filter, span_of_string(time_format(when, text)));
    return true;
}

static bool settle_text(struct filter *filter, const struct level *level)
{
    switch (level->element->role) {
    case BASE64:
        return settle_base64(filter);
    case NAME:
        return settle_name(filter);
    case WORD:
        return settle_word(filter, level->element);
    case TIME:
        return settle_word(filter, level->element) && settle_time(filter);
    case STRING:
        return true;
    case VALUE: /* with no type, it is a string */
        return level->children == 0 || drop_space(filter);
    default:
        return drop_space(filter);
    }
}

static bool open_element(struct filter *filter, const struct element *element)
{
    struct level *parent = &filter->levels[filter->depth];

    if ((element->parents & parent->element->role) == 0
        || (parent->children > 0 && (parent->element->role & (DOCUMENT | VALUE)) != 0))
        return fail(filter, "an element is not where XML-RPC allows it");
    if (filter->depth == CALL_MAX_DEPTH)
        return fail(filter, "elements are nested more than " G_STRINGIFY(CALL_MAX_DEPTH) " deep");
    if (++filter->element_count > CALL_MAX_ELEMENTS)
        return fail(filter, "there are more than " G_STRINGIFY(CALL_MAX_ELEMENTS) " elements");
    if (!drop_space(filter))
        return false;

    parent->children++;
    struct level *level = &filter->levels[++filter->depth];
    *level = (struct level){.element = element};
    if (element->role == STRUCT) {
        if (filter->names == NULL)
            filter->names = g_array_new(false, false, sizeof(struct span));
        level->first_name = filter->names->len;
    }
    put_tag(filter, element, false);
    return true;
}

static bool close_element(struct filter *filter, const struct element *element)
{
    const struct level *level = &filter->levels[filter->depth];

    if (element != level->element)
        return fail(filter, "an end tag does not match the element that is open");
    if (!settle_text(filter, level))
        return false;
    if (element->role == STRUCT)
        g_array_set_size(filter->names, level->first_name);
    filter->depth--;
    put_tag(filter, element, true);
    return true;
}

static bool pass_tag(struct filter *filter, const struct xml_token *tag)
{
    for (const struct element *element = elements; element < elements + G_N_ELEMENTS(elements); element++) {
        if (element->name.len == tag->text.len && span_equal(element->name, tag->text))
            return (tag->kind == XML_END_TAG || open_element(filter, element))
                && (tag->kind == XML_START_TAG || close_element(filter, element));
    }
    return fail(filter, "an element is not one of XML-RPC's");
}

static void put_character(struct filter *filter, gunichar character)
{
    char utf8[6];
    int len = g_unichar_to_utf8(character, utf8);

    if (character == '\r' && filter->levels[filter->depth].element->role == BASE64)
        return; /* how some libraries end a wrapped line */
    for (int i = 0; i < len; i++)
        put_escaped(filter, (uint8_t)utf8[i]);
}

static bool rewrite(struct filter *filter)
{
    while (filter->in.len > 0) {
        struct xml_token token;
        const char *problem = xml_take_token(&filter->in, &token);

        if (problem != NULL)
            return fail(filter, problem);
        if (token.kind == XML_TEXT)
            put_text(filter, token.text);
        else if (token.kind == XML_CHARACTER)
            put_character(filter, token.character);
        else if (token.kind != XML_ASIDE && !pass_tag(filter, &token))
            return false;
    }
    if (filter->depth > 0)
        return fail(filter, "it ends before </methodCall>; check the Content-Length");
    return drop_space(filter) && (filter->element_count > 0 || fail(filter, "there is no <methodCall>"));
}

bool xml_filter(struct span body, struct blob *clean, struct verdict *why)
{
    g_auto(blob_t) converted = {0};
    struct filter filter = {.levels[0].element = &document, .why = why};

    *clean = (struct blob){0};
    if (body.len > CALL_MAX_BYTES)
        return refuse(why, REASON_MALFORMED, "The call is larger than the limit of %zu bytes.",
                      CALL_MAX_BYTES);
    if (!xml_to_utf8(body, &filter.text, &converted, why))
        return false;

    filter.in = filter.text;
    filter.room = GROWTH_MAX * filter.text.len;
    filter.out.data = g_malloc(filter.room + 1);
    bool ok = rewrite(&filter);
    filter.out.data[filter.out.len] = '\0';
    g_clear_pointer(&filter.names, g_array_unref);
    if (ok)
        *clean = filter.out;
    else
        blob_free(&filter.out);
    return ok;
}
