#pragma once

#include "base/settings/settings.h"

bool settings_read_yaml(struct settings_file *file, struct span utf8);

static inline bool setting_is_list(const struct setting *setting)
{
    return setting->kind == SETTING_TEXT_LIST || setting->kind == SETTING_CUSTOM_LIST;
}

static inline void *setting_member(const struct setting *setting, void *values)
{
    return (char *)values + setting->offset;
}

/* Sets a value, or adds one to a list. The error is a sentence without the setting's name or place. */
bool setting_apply(const struct settings_file *file, const struct setting *setting, const char *text);
