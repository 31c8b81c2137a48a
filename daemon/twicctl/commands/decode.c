/* decode: any spelling of a card's number, shown in all the others. Needs no daemon. */
#include <string.h>

#include "card/scan.h"
#include "card/wiegand.h"
#include "twicctl/cli/columns.h"
#include "twicctl/cli/output.h"
#include "twicctl/desk/scan_input.h"

static char *cell_present(const json_t *object, const char *member)
{
    return g_strdup(member_is_true(object, member) ? "present" : "");
}

static const struct column fields[] = {
    {"Read as", "kind", NULL},
    {"Id", "id", NULL},
    {"Series", "series", NULL},
    {"Issue", "issue", NULL},
    {"TWIC", "twic", NULL},
    {"FASC-N", "fascn", NULL},
    {"In digits", "digits", NULL},
    {"In base64", "base64", NULL},
    {"NEXGEN UUID", "uuid", NULL},
    {"Wiegand 48", "wiegand48", NULL},
    {"Wiegand 75", "wiegand75", NULL},
    {"Or read as", "or_kind", NULL},
    {"Wiegand 200", "wiegand200", NULL},
    {"CIN", "cin", NULL},
    {"Name", "name", NULL},
    {"Expires", "expires", NULL},
    {"Privacy key", "has_key", cell_present},
    {0},
};

static void put(json_t *object, const char *name, const char *text)
{
    if (text[0] != '\0')
        json_object_set_new(object, name, json_string(text));
}

static void put_expiry(json_t *object, civil_date expires)
{
    char text[DATE_TEXT_SIZE];

    if (expires != 0)
        put(object, "expires", date_format(expires, text));
}

static void put_cin(json_t *object, card_cin cin)
{
    char text[CIN_TEXT_SIZE];

    if (cin != CIN_NONE)
        put(object, "cin", cin_format(cin, text));
}

static void put_fascn(json_t *object, const struct fascn *fascn)
{
    char hex[FASCN_HEX_SIZE], digits[FASCN_TEXT_SIZE];
    g_autofree char *base64 = g_base64_encode(fascn->bytes, FASCN_BYTES);

    put(object, "fascn", fascn_format_hex(fascn, hex));
    put(object, "digits", fascn_format_digits(fascn, digits));
    put(object, "base64", base64);
}

static json_t *describe_identifier(const char *kind, const struct identifier *card,
                                   enum wiegand_parity parity)
{
    char id[CARD_ID_TEXT_SIZE], uuid[UUID_TEXT_SIZE], frame[WIEGAND200_SIZE];
    json_t *object = json_pack("{ss ss sb}", "kind", kind, "id", identifier_format(card, id), "twic",
                               card_id_is_twic(card->id));

    if (card_id_is_of_uuid(card->id)) {
        put(object, "kind", "uuid");
        return object;
    }
    if (card->has_fascn)
        put_fascn(object, &card->fascn);
    if (card->issue != 0) {
        json_object_set_new(object, "series", json_integer(card->issue / 10));
        json_object_set_new(object, "issue", json_integer(card->issue % 10));
    }
    if (card_id_is_twic(card->id))
        put(object, "uuid", card_id_format_uuid(card->id, uuid));
    put(object, "wiegand48", wiegand48_format(card->id, frame));
    if (card->expires != 0)
        put(object, "wiegand75", wiegand75_format(card->id, card->expires, parity, frame));
    if (card->has_fascn)
        put(object, "wiegand200", wiegand200_format(&card->fascn, frame));
    put_expiry(object, card->expires);
    return object;
}

static json_t *decode_scan(struct span text, struct verdict *why)
{
    json_t *object = NULL;
    struct scan scan;

    if (scan_parse(text, &scan, why)) {
        object = json_pack("{ss sb}", "kind", "scan", "has_key", true);
        put_cin(object, scan.cin);
        put(object, "name", scan.name);
        put_expiry(object, scan.expires);
    }
    explicit_bzero(&scan, sizeof scan);
    return object;
}

static bool looks_like(const char *pattern, const char *text)
{
    return g_regex_match_simple(pattern, text, G_REGEX_RAW, 0);
}

/* The text's shape picks the parser, so that a mistake is explained by the right one. */
static json_t *decode_text(struct blob input, civil_date expires, enum wiegand_parity parity,
                           struct verdict *why)
{
    const char *text = (const char *)input.data;
    struct identifier card;
    struct verdict ignored;
    card_cin cin;

    bool is_frame = !looks_like("^\\s*0{50}\\s*$", text) && looks_like("^\\s*([01]\\s*){40,}$", text)
        && !looks_like("^\\s*([01]\\s*){200}$", text);
    if (is_frame ? wiegand_parse(text, parity, &card, why) : identifier_parse(text, &card, why)) {
        card.expires = card.expires != 0 ? card.expires : expires;
        json_t *described = describe_identifier(is_frame             ? "wiegand"
                                                    : card.has_fascn ? "fascn"
                                                                     : "id",
                                                &card, parity);

        if (cin_parse(text, &cin, &ignored)) {
            put(described, "or_kind", "bar code");
            put_cin(described, cin);
        }
        return described;
    }
    if (looks_like("^\\s*[%@]|ANSI|ZTA", text) || strlen(text) < input.len)
        return decode_scan(blob_span(input), why);
    if (is_frame || !cin_parse(text, &cin, &ignored))
        return decode_scan(blob_span(input), &ignored);
    json_t *object = json_pack("{ss}", "kind", "cin");
    put_cin(object, cin);
    return object;
}

static void print_fields(const json_t *object)
{
    columns_print_fields(object, fields);
}

static enum exit_code decode(struct call *call)
{
    g_auto(blob_t) input = {0};
    civil_date expires = 0;
    enum wiegand_parity parity = PARITY_EVEN_ODD;
    struct verdict why;

    if ((call_has(call, "expires") && !date_parse(call_option(call, "expires"), &expires, &why))
        || (call_has(call, "parity") && !wiegand_parity_parse(call_option(call, "parity"), &parity, &why)))
        return output_usage(call, "%s", why.message);
    if (strcmp(call_argument(call, 0), "-") != 0)
        input = blob_copy(span_of_string(call_argument(call, 0)));
    else if (!scan_input_read("-", &input, &why))
        return output_refusal(call, &why);
    json_auto_t *object = decode_text(input, expires, parity, &why);
    return object != NULL ? output_reply(call, EXIT_YES, object, print_fields) : output_refusal(call, &why);
}

const struct command decode_commands[] = {
    {"decode", "TEXT", "show a FASC-N, UUID, Wiegand frame or scan (- to scan now) in every spelling", decode,
     OPTIONS({"expires", "DATE", "the card's last day, which the 75-bit frame needs", 0},
             {"parity", "PARITY", "of a 75-bit frame: even-odd (the default), odd-even or none", 0})},
    {0},
};
