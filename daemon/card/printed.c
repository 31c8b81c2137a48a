#include "card/printed.h"

#include "card/tlv.h"

#define TAG_NAME 0x01
#define TAG_SERIAL 0x05

static card_cin read_serial(struct span value)
{
    g_autofree char *text = text_clean(value, PERSON_NAME_MAX);
    struct verdict ignored;
    card_cin cin;

    return cin_parse(text, &cin, &ignored) ? cin : CIN_NONE;
}

bool printed_parse(struct span elements, struct printed *out)
{
    struct span value;

    *out = (struct printed){.serial = CIN_NONE};
    if (!tlv_well_formed(elements) || !tlv_find(elements, TAG_NAME, &value))
        return false;

    g_autofree char *name = text_clean(value, PERSON_NAME_MAX);
    g_strlcpy(out->name, name, sizeof out->name);
    if (tlv_find(elements, TAG_SERIAL, &value))
        out->serial = read_serial(value);
    return true;
}
