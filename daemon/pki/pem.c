#include "pki/pem.h"

#include <string.h>

#include "base/text.h"
#include "card/der.h"

bool pem_is_binary(struct span file)
{
    return file.len >= 2 && file.data[0] == DER_SEQUENCE && file.data[1] >= 0x80;
}

struct span pem_text(struct span file, struct blob *converted)
{
    struct verdict ignored;
    bool wide = file.len > 0 && memchr(file.data, 0, file.len) != NULL;

    return wide && text_decode(file, converted, &ignored) ? blob_span(*converted) : file;
}

static bool take_until(struct span *text, const char *mark, struct span *before)
{
    const uint8_t *found = text->len > 0 ? memmem(text->data, text->len, mark, strlen(mark)) : NULL;

    return found != NULL && span_take(text, (size_t)(found - text->data), before)
        && span_skip(text, strlen(mark));
}

bool pem_take(struct span *text, struct span *label, struct span *body)
{
    struct span skipped;

    if (!take_until(text, "-----BEGIN ", &skipped) || !take_until(text, "-----", label))
        return false;
    if (!take_until(text, "-----END ", body))
        *body = span_of(NULL, 0);
    return true;
}
