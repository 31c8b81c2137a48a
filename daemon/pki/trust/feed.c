#include "pki/trust/feed.h"

#include <string.h>

#include "pki/pem.h"
#include "pki/trust/certificate.h"

#define MARK "Vouches-For: "

void trust_feed_append(GString *feed, struct span der, kind_set kinds)
{
    char text[KINDS_TEXT_SIZE];

    if (kinds != 0)
        g_string_append_printf(feed, MARK "%s\n", kinds_format(kinds, text));
    certificate_append_pem(feed, der);
}

static bool add_block(struct trust *trust, struct span above, struct span body, struct verdict *why)
{
    g_autofree char *text = g_strndup((const char *)above.data, above.len);
    char *mark = strstr(text, MARK);
    g_auto(blob_t) der = {0};
    kind_set kinds;

    if (body.len == 0 || !base64_decode(body, &der))
        return refuse(why, REASON_MALFORMED, "The list of trusted certificates is cut short or damaged.");
    if (mark == NULL)
        return trust_add_certificate(trust, blob_span(der), false, why);
    mark[strcspn(mark, "\r\n")] = '\0';
    return kinds_parse(mark + strlen(MARK), &kinds, why)
        && trust_add_anchor(trust, blob_span(der), kinds, why);
}

bool trust_add_feed(struct trust *trust, struct span feed, struct verdict *why)
{
    struct span label, body;

    for (const uint8_t *start = feed.data; pem_take(&feed, &label, &body); start = feed.data) {
        if (!add_block(trust, span_of(start, (size_t)(label.data - start)), body, why))
            return false;
    }
    return true;
}
