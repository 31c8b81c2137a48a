/* The call is written out again with nothing but XML-RPC's own elements and text in one spelling. Comments,
 * CDATA, attributes and references are gone by then, so the parser sees nothing that was not checked here. */
#include "rpc/xml/filter.h"

#include <expat.h>
#include <string.h>

#include "base/calendar.h"
#include "rpc/xml/charset.h"
#include "rpc/xml/scalars.h"
#include "rpc/xml/space.h"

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
    XML_Parser parser;
    unsigned lines_skipped; /* before what the parser was given */
    bool failed;
    struct blob out;
    size_t room;
    size_t text_start; /* in `out`, of the text since the last tag */
    unsigned element_count, depth;
    struct level levels[CALL_MAX_DEPTH + 1];
    GArray *names; /* spans in `out`: the members of the structs that are open */
    struct verdict *why;
};

static bool fail(struct filter *filter, const char *problem)
{
    /* Expat 2.9 would have a 64-bit count, which Debian 12's lacks. */
    G_GNUC_BEGIN_IGNORE_DEPRECATIONS
    unsigned long line = filter->lines_skipped + XML_GetCurrentLineNumber(filter->parser);
    G_GNUC_END_IGNORE_DEPRECATIONS

    filter->failed = true;
    XML_StopParser(filter->parser, false);
    return refuse(filter->why, REASON_MALFORMED, "Line %lu of the call: %s.", line, problem);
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

static void close_element(struct filter *filter)
{
    const struct level *level = &filter->levels[filter->depth];

    if (!settle_text(filter, level))
        return;
    if (level->element->role == STRUCT)
        g_array_set_size(filter->names, level->first_name);
    filter->depth--;
    put_tag(filter, level->element, true);
}

/* XML-RPC has no attributes, but some libraries declare a namespace. */
static void on_start(void *filter, const char *name, const char **attributes G_GNUC_UNUSED)
{
    for (const struct element *element = elements; element < elements + G_N_ELEMENTS(elements); element++) {
        if (strcmp((const char *)element->name.data, name) == 0) {
            open_element(filter, element);
            return;
        }
    }
    fail(filter, "an element is not one of XML-RPC's");
}

/* A stopped parser still reports the end of an empty element. */
static void on_end(void *argument, const char *name G_GNUC_UNUSED)
{
    struct filter *filter = argument;

    if (!filter->failed)
        close_element(filter);
}

static void on_text(void *argument, const char *text, int len)
{
    struct filter *filter = argument;

    /* Some libraries end a wrapped line with &#13;. */
    if (len == 1 && text[0] == '\r' && filter->levels[filter->depth].element->role == BASE64)
        return;
    for (int i = 0; i < len; i++)
        put_escaped(filter, (uint8_t)text[i]);
}

/* This comes before any entity in it is read. */
static void on_doctype(void *filter, const char *name G_GNUC_UNUSED, const char *system_id G_GNUC_UNUSED,
                       const char *public_id G_GNUC_UNUSED, int has_subset G_GNUC_UNUSED)
{
    fail(filter, "a DOCTYPE is not allowed");
}

static const char *syntax_problem(const struct filter *filter)
{
    enum XML_Error error = XML_GetErrorCode(filter->parser);

    switch (error) {
    case XML_ERROR_NO_ELEMENTS:
    case XML_ERROR_UNCLOSED_TOKEN:
    case XML_ERROR_UNCLOSED_CDATA_SECTION:
        return filter->element_count > 0 ? "it ends before </methodCall>; check the Content-Length"
                                         : "there is no <methodCall>";
    case XML_ERROR_UNDEFINED_ENTITY:
    case XML_ERROR_BAD_CHAR_REF:
        return "an ampersand starts no known character reference; write it as &amp;";
    case XML_ERROR_TAG_MISMATCH:
        return "an end tag does not match the element that is open";
    case XML_ERROR_JUNK_AFTER_DOC_ELEMENT:
        return "something follows </methodCall>";
    case XML_ERROR_SYNTAX:
    case XML_ERROR_INVALID_TOKEN:
        return filter->depth == 0
            ? "there is text where only XML-RPC elements belong"
            : "this is not well-formed XML; in text, write &amp;, &lt; and &gt;, and no control character";
    default:
        return XML_ErrorString(error);
    }
}

/* The text is UTF-8 by now, whatever the declaration says, and a misspelled one need not shut a gate. */
static void skip_declaration(struct filter *filter, struct span *text)
{
    const uint8_t *end = span_starts_with(*text, "<?") ? memmem(text->data, text->len, "?>", 2) : NULL;
    struct span declaration;

    if (end == NULL || !span_take(text, (size_t)(end + 2 - text->data), &declaration))
        return;
    for (size_t i = 0; i < declaration.len; i++)
        filter->lines_skipped += declaration.data[i] == '\n';
}

static bool rewrite(struct filter *filter, struct span text)
{
    filter->parser = XML_ParserCreate("UTF-8");
    if (filter->parser == NULL)
        return refuse(filter->why, REASON_UNAVAILABLE, "There is not enough memory for this call.");
    XML_SetUserData(filter->parser, filter);
    XML_SetElementHandler(filter->parser, on_start, on_end);
    XML_SetCharacterDataHandler(filter->parser, on_text);
    XML_SetStartDoctypeDeclHandler(filter->parser, on_doctype);

    skip_declaration(filter, &text);
    if (XML_Parse(filter->parser, (const char *)text.data, (int)text.len, true) != XML_STATUS_OK
        && !filter->failed)
        fail(filter, syntax_problem(filter));
    XML_ParserFree(filter->parser);
    return !filter->failed;
}

bool xml_filter(struct span body, struct blob *clean, struct verdict *why)
{
    g_auto(blob_t) converted = {0};
    struct filter filter = {.levels[0].element = &document, .why = why};
    struct span text;

    *clean = (struct blob){0};
    if (body.len > CALL_MAX_BYTES)
        return refuse(why, REASON_MALFORMED, "The call is larger than the limit of %zu bytes.",
                      CALL_MAX_BYTES);
    if (!xml_to_utf8(body, &text, &converted, why))
        return false;

    filter.room = GROWTH_MAX * text.len;
    filter.out.data = g_malloc(filter.room + 1);
    bool ok = rewrite(&filter, text);
    filter.out.data[filter.out.len] = '\0';
    g_clear_pointer(&filter.names, g_array_unref);
    if (ok)
        *clean = filter.out;
    else
        blob_free(&filter.out);
    return ok;
}
