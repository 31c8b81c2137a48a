/* The call is written out again with nothing but XML-RPC's own elements and text in one spelling. Comments,
 * CDATA, attributes and references are gone by then, so the parser sees nothing that was not checked here. */
#include "reader/xml_gate.h"

#include <string.h>

#include "base/calendar.h"
#include "reader/xml_charset.h"
#include "reader/xml_scalars.h"
#include "reader/xml_tokens.h"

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
    unsigned first_name; /* a struct's, in gate.names */
};

struct gate {
    struct span text, in; /* all of the call, and what is left of it */
    struct blob out;
    size_t room;
    size_t text_start; /* in `out`, of the text since the last tag */
    unsigned element_count, depth;
    struct level levels[CALL_MAX_DEPTH + 1];
    GArray *names; /* spans in `out`: the members of the structs that are open */
    struct verdict *why;
};

static bool fail(const struct gate *gate, const char *problem)
{
    unsigned line = 1;

    for (size_t i = 0; i < gate->text.len - gate->in.len; i++)
        line += gate->text.data[i] == '\n';
    return refuse(gate->why, REASON_MALFORMED, "Line %u of the call: %s.", line, problem);
}

static void put(struct gate *gate, struct span bytes)
{
    g_assert(bytes.len <= gate->room - gate->out.len);
    memcpy(gate->out.data + gate->out.len, bytes.data, bytes.len);
    gate->out.len += bytes.len;
}

static void put_byte(struct gate *gate, uint8_t c)
{
    g_assert(gate->out.len < gate->room);
    gate->out.data[gate->out.len++] = c;
}

static void put_tag(struct gate *gate, const struct element *element, bool closing)
{
    put_byte(gate, '<');
    if (closing)
        put_byte(gate, '/');
    put(gate, element->role == TIME ? span_of_string("string") : element->name);
    put_byte(gate, '>');
    gate->text_start = gate->out.len;
}

static void put_escaped(struct gate *gate, uint8_t c)
{
    const char *escape = c == '<' ? "&lt;"
        : c == '>'                ? "&gt;"
        : c == '&'                ? "&amp;"
        : c == '\r'               ? "&#13;"
                                  : NULL;

    if (escape != NULL)
        put(gate, span_of_string(escape));
    else
        put_byte(gate, c);
}

/* Line ends become a line feed (XML 1.0, 2.11). */
static void put_text(struct gate *gate, struct span text)
{
    for (size_t i = 0; i < text.len; i++) {
        if (text.data[i] != '\r')
            put_escaped(gate, text.data[i]);
        else if (i + 1 == text.len || text.data[i + 1] != '\n')
            put_byte(gate, '\n');
    }
}

static struct span pending_text(const struct gate *gate)
{
    return span_of(gate->out.data + gate->text_start, gate->out.len - gate->text_start);
}

static void shorten_text(struct gate *gate, size_t len)
{
    explicit_bzero(gate->out.data + gate->text_start + len, pending_text(gate).len - len);
    gate->out.len = gate->text_start + len;
}

static void trim_text(struct gate *gate)
{
    struct span text = pending_text(gate);

    while (text.len > 0 && xml_is_space(text.data[text.len - 1]))
        text.len--;
    xml_skip_space(&text);
    memmove(gate->out.data + gate->text_start, text.data, text.len);
    shorten_text(gate, text.len);
}

static bool drop_space(struct gate *gate)
{
    if (pending_text(gate).len > 0)
        trim_text(gate);
    return pending_text(gate).len == 0 || fail(gate, "there is text where only XML-RPC elements belong");
}

static bool settle_base64(struct gate *gate)
{
    struct span text = pending_text(gate);
    size_t digits = 0, padding = 0;

    for (size_t i = 0; i < text.len; i++) {
        uint8_t c = text.data[i];

        if (c == '=')
            padding++;
        else if (padding == 0 && (g_ascii_isalnum(c) || c == '+' || c == '/'))
            gate->out.data[gate->text_start + digits++] = c;
        else if (!xml_is_space(c))
            return fail(gate,
                        "a base64 value has a character outside base64's alphabet, or after its padding");
    }
    size_t missing = (4 - digits % 4) % 4;
    if (missing == 3 || padding > missing)
        return fail(gate, "a base64 value is cut short or has too much padding");
    shorten_text(gate, digits);
    put(gate, span_of("==", missing));
    return true;
}

static bool settle_name(struct gate *gate)
{
    struct span name = pending_text(gate);
    unsigned first = gate->levels[gate->depth - 2].first_name;

    for (unsigned i = first; i < gate->names->len; i++) {
        if (span_equal(g_array_index(gate->names, struct span, i), name))
            return fail(gate, "a struct has two members of the same name");
    }
    if (gate->names->len - first == CALL_MAX_MEMBERS)
        return fail(gate, "a struct has more than " G_STRINGIFY(CALL_MAX_MEMBERS) " members");
    g_array_append_val(gate->names, name);
    return true;
}

static bool settle_word(struct gate *gate, const struct element *element)
{
    trim_text(gate);
    gate->out.data[gate->out.len] = '\0';

    struct span word = pending_text(gate);
    if (element->suits == NULL || (word.len <= XML_SCALAR_MAX && element->suits((const char *)word.data)))
        return true;
    g_autofree char *problem =
        g_strdup_printf("the text in <%s> is no value of that type", element->name.data);
    return fail(gate, problem);
}

/* xmlrpc-c would drop an offset from UTC, and compiles a regular expression for every time that it reads. */
static bool settle_time(struct gate *gate)
{
    char text[TIME_TEXT_SIZE];
    time_t when;

    if (!xml_read_time((const char *)pending_text(gate).data, &when))
        return fail(gate, "the text in <dateTime.iso8601> is not a time such as 20300131T23:59:59");
    shorten_text(gate, 0);
    put(gate, span_of_string(time_format(when, text)));
    return true;
}

static bool settle_text(struct gate *gate, const struct level *level)
{
    switch (level->element->role) {
    case BASE64:
        return settle_base64(gate);
    case NAME:
        return settle_name(gate);
    case WORD:
        return settle_word(gate, level->element);
    case TIME:
        return settle_word(gate, level->element) && settle_time(gate);
    case STRING:
        return true;
    case VALUE: /* with no type, it is a string */
        return level->children == 0 || drop_space(gate);
    default:
        return drop_space(gate);
    }
}

static bool open_element(struct gate *gate, const struct element *element)
{
    struct level *parent = &gate->levels[gate->depth];

    if ((element->parents & parent->element->role) == 0
        || (parent->children > 0 && (parent->element->role & (DOCUMENT | VALUE)) != 0))
        return fail(gate, "an element is not where XML-RPC allows it");
    if (gate->depth == CALL_MAX_DEPTH)
        return fail(gate, "elements are nested more than " G_STRINGIFY(CALL_MAX_DEPTH) " deep");
    if (++gate->element_count > CALL_MAX_ELEMENTS)
        return fail(gate, "there are more than " G_STRINGIFY(CALL_MAX_ELEMENTS) " elements");
    if (!drop_space(gate))
        return false;

    parent->children++;
    struct level *level = &gate->levels[++gate->depth];
    *level = (struct level){.element = element};
    if (element->role == STRUCT) {
        if (gate->names == NULL)
            gate->names = g_array_new(false, false, sizeof(struct span));
        level->first_name = gate->names->len;
    }
    put_tag(gate, element, false);
    return true;
}

static bool close_element(struct gate *gate, const struct element *element)
{
    const struct level *level = &gate->levels[gate->depth];

    if (element != level->element)
        return fail(gate, "an end tag does not match the element that is open");
    if (!settle_text(gate, level))
        return false;
    if (element->role == STRUCT)
        g_array_set_size(gate->names, level->first_name);
    gate->depth--;
    put_tag(gate, element, true);
    return true;
}

static bool pass_tag(struct gate *gate, const struct xml_token *tag)
{
    for (const struct element *element = elements; element < elements + G_N_ELEMENTS(elements); element++) {
        if (element->name.len == tag->text.len && span_equal(element->name, tag->text))
            return (tag->kind == XML_END_TAG || open_element(gate, element))
                && (tag->kind == XML_START_TAG || close_element(gate, element));
    }
    return fail(gate, "an element is not one of XML-RPC's");
}

static void put_character(struct gate *gate, gunichar character)
{
    char utf8[6];
    int len = g_unichar_to_utf8(character, utf8);

    if (character == '\r' && gate->levels[gate->depth].element->role == BASE64)
        return; /* how some libraries end a wrapped line */
    for (int i = 0; i < len; i++)
        put_escaped(gate, (uint8_t)utf8[i]);
}

static bool rewrite(struct gate *gate)
{
    while (gate->in.len > 0) {
        struct xml_token token;
        const char *problem = xml_take_token(&gate->in, &token);

        if (problem != NULL)
            return fail(gate, problem);
        if (token.kind == XML_TEXT)
            put_text(gate, token.text);
        else if (token.kind == XML_CHARACTER)
            put_character(gate, token.character);
        else if (token.kind != XML_ASIDE && !pass_tag(gate, &token))
            return false;
    }
    if (gate->depth > 0)
        return fail(gate, "it ends before </methodCall>; check the Content-Length");
    return drop_space(gate) && (gate->element_count > 0 || fail(gate, "there is no <methodCall>"));
}

bool xml_gate(struct span body, struct blob *clean, struct verdict *why)
{
    g_auto(blob_t) converted = {0};
    struct gate gate = {.levels[0].element = &document, .why = why};

    *clean = (struct blob){0};
    if (body.len > CALL_MAX_BYTES)
        return refuse(why, REASON_MALFORMED, "The call is larger than the limit of %zu bytes.",
                      CALL_MAX_BYTES);
    if (!xml_to_utf8(body, &gate.text, &converted, why))
        return false;

    gate.in = gate.text;
    gate.room = GROWTH_MAX * gate.text.len;
    gate.out.data = g_malloc(gate.room + 1);
    bool ok = rewrite(&gate);
    gate.out.data[gate.out.len] = '\0';
    g_clear_pointer(&gate.names, g_array_unref);
    if (ok)
        *clean = gate.out;
    else
        blob_free(&gate.out);
    return ok;
}
