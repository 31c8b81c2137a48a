#include "store/log/head.h"

#include <inttypes.h>
#include <string.h>

#define GROUP "[\\s\\p{Pd}]*([[:xdigit:]]{8})"
#define PATTERN "\\b([0-9]{1,18})[\\s\\p{Pd}]" GROUP GROUP GROUP "\\b"

struct log_head log_head_of(const struct chain_end *end)
{
    struct log_head head = {.position = end->position};

    memcpy(head.link, end->link, sizeof head.link);
    return head;
}

bool log_head_read(struct db *db, const struct keys *keys, struct log_head *out, struct verdict *why)
{
    struct chain chain;

    chain_read(&chain, db, keys);
    *out = log_head_of(&chain.last);
    bool sealed = chain.sealed;
    chain_free(&chain);
    return db_ok(db, why)
        && (sealed
            || refuse(why, REASON_BAD_SIGNATURE,
                      "The record of where the log ends was altered or removed. Verify the log."));
}

char *log_head_format(const struct log_head *head, char out[LOG_HEAD_TEXT_SIZE])
{
    char hex[2 * LOG_HEAD_LINK_BYTES + 1];

    hex_encode(span_of(head->link, sizeof head->link), hex);
    g_snprintf(out, LOG_HEAD_TEXT_SIZE, "%" PRId64 "-%.8s-%.8s-%.8s", head->position, hex, hex + 8, hex + 16);
    return out;
}

bool log_head_parse(const char *text, struct log_head *out, struct verdict *why)
{
    g_autoptr(GRegex) pattern = g_regex_new(PATTERN, 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    bool found = g_regex_match(pattern, text, 0, &match);
    g_autofree char *position = found ? g_match_info_fetch(match, 1) : NULL;
    g_autofree char *hex = found ? g_match_info_expand_references(match, "\\2\\3\\4", NULL) : NULL;

    if (!found || !hex_decode(span_of_string(hex), out->link, sizeof out->link))
        return refuse(why, REASON_MALFORMED,
                      "\"%.60s\" is not a head of the log. One is a number and three groups of 8 hex digits, "
                      "such as 1042-3F9A0C1B-7D2E4A55-91C0B7E3.",
                      text);
    out->position = g_ascii_strtoll(position, NULL, 10);
    return !g_match_info_next(match, NULL)
        || refuse(why, REASON_MALFORMED, "Give one head of the log. The newest vouches for all before it.");
}
