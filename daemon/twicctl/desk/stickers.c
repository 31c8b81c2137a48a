/* card sticker: the e-stickers of the NEXGEN TWIC in a reader. Needs no daemon. */
#include <errno.h>
#include <unistd.h>

#include "base/file.h"
#include "chip/sticker.h"
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"
#include "twicctl/cli/output.h"
#include "twicctl/desk/desk.h"

#define HEX_BYTES_IN_LINE 32

static const struct column columns[] = {{"Sticker", "sticker", NULL}, {"Bytes", "bytes", NULL}, {0}};

static bool open_card(const struct call *call, struct desk *desk, struct verdict *why)
{
    return desk_connect(call, desk, why) && stickers_select(&desk->link, why);
}

/* 0 if there is no such sticker. */
static unsigned number_in(const struct call *call)
{
    guint64 number = 0;

    g_ascii_string_to_unsigned(call_argument(call, 0), 10, 1, STICKER_COUNT, &number, NULL);
    return (unsigned)number;
}

static enum exit_code refuse_number(const struct call *call)
{
    return output_usage(call, "The stickers are numbered 1 to %d.", STICKER_COUNT);
}

static json_t *describe(unsigned number, struct blob content)
{
    return json_pack("{si sI}", "sticker", (int)number, "bytes", (json_int_t)content.len);
}

static void print_list(const json_t *reply)
{
    columns_print_table(json_object_get(reply, "stickers"), columns,
                        "All of this card's stickers are empty.");
}

static enum exit_code list_stickers(struct call *call)
{
    json_auto_t *reply = json_pack("{s[]}", "stickers");
    g_auto(desk_t) desk = {0};
    struct verdict why;

    if (!open_card(call, &desk, &why))
        return output_refusal(call, &why);
    for (unsigned number = 1; number <= STICKER_COUNT; number++) {
        g_auto(blob_t) content = {0};

        if (!sticker_read(&desk.link, number, &content, &why))
            return output_refusal(call, &why);
        if (content.len > 0)
            json_array_append_new(json_object_get(reply, "stickers"), describe(number, content));
    }
    return output_reply(call, EXIT_YES, reply, print_list);
}

/* Anyone may have written it, so a terminal gets nothing that it would act on. */
static void show_on_terminal(struct blob content)
{
    char hex[2 * HEX_BYTES_IN_LINE + 1];
    struct span rest = blob_span(content), line;

    if (g_utf8_validate_len((const char *)content.data, content.len, NULL)) {
        output_text((const char *)content.data);
        if (content.data[content.len - 1] != '\n')
            output_text("\n");
        return;
    }
    output_note("The sticker is not text, so it is shown in hex.");
    while (rest.len > 0 && span_take(&rest, MIN(rest.len, HEX_BYTES_IN_LINE), &line))
        output_line("%s", hex_encode(line, hex));
}

static enum exit_code read_sticker(struct call *call)
{
    const char *out = call_option(call, "out");
    unsigned number = number_in(call);
    g_auto(blob_t) content = {0};
    g_auto(desk_t) desk = {0};
    struct verdict why;

    if (number == 0)
        return refuse_number(call);
    if (!open_card(call, &desk, &why) || !sticker_read(&desk.link, number, &content, &why)
        || !(content.len > 0 || refuse(&why, REASON_MISSING_EVIDENCE, "Sticker %u is empty.", number))
        || (out != NULL && !file_create_private(out, blob_span(content), &why)))
        return output_refusal(call, &why);
    if (call->json || out != NULL) {
        json_auto_t *reply = describe(number, content);

        json_object_set_new(reply, "data", base64_json(blob_span(content)));
        json_object_set_new(reply, "message",
                            json_sprintf("Read %zu bytes from sticker %u.", content.len, number));
        return output_reply(call, EXIT_YES, reply, output_message);
    }
    if (isatty(STDOUT_FILENO)) {
        show_on_terminal(content);
    } else if (!file_write_all(STDOUT_FILENO, blob_span(content))) {
        refuse(&why, REASON_UNAVAILABLE, "Cannot write the output: %s.", g_strerror(errno));
        return output_refusal(call, &why);
    }
    return EXIT_YES;
}

static enum exit_code write_sticker(struct call *call)
{
    unsigned number = number_in(call);
    g_auto(blob_t) content = {0};
    g_auto(desk_t) desk = {0};
    struct verdict why;

    if (number == 0)
        return refuse_number(call);
    if (!file_read(call_argument(call, 1), STICKER_MAX_BYTES, &content, &why) || !open_card(call, &desk, &why)
        || !sticker_write(&desk.link, number, blob_span(content), &why))
        return output_refusal(call, &why);

    json_auto_t *reply = describe(number, content);
    json_object_set_new(
        reply, "message",
        content.len == 0
            ? json_sprintf("Erased sticker %u.", number)
            : json_sprintf("Wrote %zu bytes to sticker %u. Any card reader can read or change them.",
                           content.len, number));
    return output_reply(call, EXIT_YES, reply, output_message);
}

const struct command sticker_commands[] = {
    {"card sticker list", "", "list the e-stickers in use on the NEXGEN TWIC in a PC/SC reader",
     list_stickers, OPTIONS(DEVICE_OPTIONS)},
    {"card sticker read", "N", "print e-sticker 1 to 10", read_sticker,
     OPTIONS({"out", "FILE", "save it in this new file", 0}, DEVICE_OPTIONS)},
    {"card sticker write", "N FILE", "put a file in an e-sticker; an empty file erases it", write_sticker,
     OPTIONS(DEVICE_OPTIONS)},
    {0},
};
