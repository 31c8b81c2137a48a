#include "unit.h"

#include <xmlrpc-c/util.h>

#include "rpc/xml/flat_reply.h"
#include "wire/values.h"

static void assert_written_alike(bool truth, const char *text, struct span bytes)
{
    g_autoptr(GString) reply = flat_reply_new();
    g_autoptr(xmlrpc_value) result = struct_value();
    xmlrpc_env env;

    flat_add_bool(reply, "truth", truth);
    flat_add_text(reply, "text", text);
    flat_add_bytes(reply, "bytes", bytes);
    flat_reply_finish(reply);
    struct_add(&result, "truth", bool_value(truth));
    struct_add(&result, "text", text_value(text));
    struct_add(&result, "bytes", bytes_value(bytes));

    xmlrpc_env_init(&env);
    xmlrpc_mem_block *xml = xmlrpc_mem_block_new(&env, 0);
    xmlrpc_serialize_response(&env, xml, result);
    g_autofree char *expected = g_strndup(xmlrpc_mem_block_contents(xml), xmlrpc_mem_block_size(xml));
    xmlrpc_mem_block_free(xml);
    assert_string_equal(reply->str, expected);
}

static void it_writes_what_xmlrpc_c_writes(void **state G_GNUC_UNUSED)
{
    static const char *const texts[] = {NULL, "",         "O'NEIL, \"JO\"", "</string>&amp;]]>",
                                        "<",  "PEÑA\t\n", "\U0001F600",     "cut \xc3"};
    uint8_t bytes[256];

    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)i;
    for (size_t len = 1; len <= sizeof bytes; len++)
        assert_written_alike(len % 3 == 0, texts[len % G_N_ELEMENTS(texts)], span_of(bytes, len));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_writes_what_xmlrpc_c_writes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
