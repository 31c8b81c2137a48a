/* The table of settings, which gives each its parsing, default and range. */
#pragma once

#include "twicd/config.h"

enum setting_kind {
    SETTING_PATH,
    SETTING_DATABASE,
    SETTING_TIME_ZONE,
    SETTING_NUMBER,
    SETTING_DURATION,
    SETTING_SWITCH, /* one of two words */
    SETTING_LISTEN, /* a list */
    SETTING_ACCEPT, /* a list */
};

struct setting {
    const char *name; /* "section.key", or "key" at the top */
    enum setting_kind kind;
    size_t offset;        /* in struct config */
    const char *fallback; /* as the file would spell it; NULL if required or worked out from others */
    long min, max;
    const char *off, *on; /* a switch's words, where they are not false and true */
};

/* Ends with a NULL name. */
extern const struct setting settings[];

const struct setting *setting_find(const char *name);
bool setting_is_list(const struct setting *setting);

/* Sets a value, or adds one to a list. The error is a sentence without the setting's name or place. */
bool setting_apply(const struct setting *setting, const char *text, const char *folder, struct config *config,
                   struct verdict *why);

/* Text from the file for an error, or "..." where it might be part of the database string. */
const char *setting_quotable(const char *text);
