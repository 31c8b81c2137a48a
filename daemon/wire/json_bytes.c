#include "wire/json_bytes.h"

#include <string.h>

json_t *base64_json(struct span bytes)
{
    char *text = g_base64_encode(bytes.data, bytes.len);
    g_auto(blob_t) wiped = {(uint8_t *)text, strlen(text)};

    return json_stringn(text, wiped.len);
}

json_t *card_objects_json(const struct card_objects *objects)
{
    json_t *members = json_object();

    for (enum card_object object = 0; object < OBJECT_COUNT; object++)
        if (objects->of[object].len > 0)
            json_object_set_new(members, card_object_member(object),
                                base64_json(blob_span(objects->of[object])));
    return members;
}

struct blob blob_of_json(const json_t *json)
{
    struct blob text = blob_new(json_dumpb(json, NULL, 0, JSON_COMPACT));

    json_dumpb(json, (char *)text.data, text.len, JSON_COMPACT);
    return text;
}
