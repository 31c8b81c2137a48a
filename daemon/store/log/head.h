/* A short name for an end of the log. Kept elsewhere, it shows later that the log was not rolled back. */
#pragma once

#include "store/log/chain.h"

#define LOG_HEAD_LINK_BYTES 12
#define LOG_HEAD_TEXT_SIZE sizeof "-9223372036854775808-01234567-89ABCDEF-01234567"

struct log_head {
    int64_t position;
    uint8_t link[LOG_HEAD_LINK_BYTES]; /* the start of that event's */
};

struct log_head log_head_of(const struct chain_end *end);
/* The present one. Refuses an end that was tampered with. */
bool log_head_read(struct db *db, const struct keys *keys, struct log_head *out, struct verdict *why);

char *log_head_format(const struct log_head *head, char out[LOG_HEAD_TEXT_SIZE]);
/* Finds it in a line that was copied from a report or a message, in any letter case. */
bool log_head_parse(const char *text, struct log_head *out, struct verdict *why);
