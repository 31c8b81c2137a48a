#include "rpc/xml/flat_reply.h"

#include <string.h>

#include "wire/values.h"

#define USUAL_BYTES 1000
#define LINE_BYTES 57 /* 76 digits */

GString *flat_reply_new(void)
{
    return g_string_append(
        g_string_sized_new(USUAL_BYTES),
        "<?xml version=\"1.0\" "
        "encoding=\"UTF-8\"?>\r\n<methodResponse>\r\n<params>\r\n<param><value><struct>\r\n");
}

static GString *open_member(GString *reply, const char *name)
{
    g_string_append(reply, "<member><name>");
    return g_string_append(g_string_append(reply, name), "</name>\r\n<value>");
}

void flat_add_bool(GString *reply, const char *name, bool truth)
{
    g_string_append(open_member(reply, name), truth ? "<boolean>1" : "<boolean>0");
    g_string_append(reply, "</boolean></value></member>\r\n");
}

/* Not g_markup_escape_text, which also escapes quotes, in a way that a small reader may not know. */
static void append_escaped(GString *reply, const char *text)
{
    for (size_t plain; text[plain = strcspn(text, "<>&")] != '\0'; text += plain + 1) {
        g_string_append_len(reply, text, (gssize)plain);
        g_string_append(reply, text[plain] == '<' ? "&lt;" : text[plain] == '>' ? "&gt;" : "&amp;");
    }
    g_string_append(reply, text);
}

void flat_add_text(GString *reply, const char *name, const char *text)
{
    g_autofree char *narrowed = span_is_ascii(span_of_string(text)) ? NULL : text_within_first_plane(text);

    g_string_append(open_member(reply, name), "<string>");
    if (text != NULL)
        append_escaped(reply, narrowed != NULL ? narrowed : text);
    g_string_append(reply, "</string></value></member>\r\n");
}

void flat_add_bytes(GString *reply, const char *name, struct span bytes)
{
    struct span line;

    g_string_append(open_member(reply, name), "<base64>\r\n");
    while (bytes.len > 0 && span_take(&bytes, MIN(bytes.len, LINE_BYTES), &line)) {
        g_autofree char *digits = g_base64_encode(line.data, line.len);

        g_string_append(g_string_append(reply, digits), "\r\n");
    }
    g_string_append(reply, "</base64></value></member>\r\n");
}

struct span flat_reply_finish(GString *reply)
{
    g_string_append(reply, "</struct></value></param>\r\n</params>\r\n</methodResponse>\r\n");
    return span_of(reply->str, reply->len);
}
