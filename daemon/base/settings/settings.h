/* A program's settings, from a YAML file into a struct. One table gives each its parsing, default and range.
 */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define SETTINGS_MAX_BYTES (256 * KIB)
#define SETTINGS_MAX_LIST 32 /* values in one list */

/* With the type of the member that each fills. A list of one value needs no brackets. */
enum setting_kind {
    SETTING_TEXT,        /* char * */
    SETTING_TEXT_LIST,   /* char **, which ends with NULL */
    SETTING_PATH,        /* char *, made absolute from the file's folder */
    SETTING_NUMBER,      /* unsigned */
    SETTING_DURATION,    /* time_t */
    SETTING_SWITCH,      /* bool, as one of two words */
    SETTING_CUSTOM,      /* whatever `parse` fills */
    SETTING_CUSTOM_LIST, /* likewise, with a call for each value */
};

struct setting {
    const char *name; /* "section.key", or "key" at the top */
    enum setting_kind kind;
    size_t offset;        /* of the member */
    const char *fallback; /* as the file would spell it; a list's values are joined by ", " */
    const char *required; /* an example, if the file must give a value */
    long min, max;
    const char *off, *on; /* a switch's words, where they are not false and true */

    /* Their errors are sentences without the setting's name or place. */
    bool (*check)(const char *text, struct verdict *why); /* optional, for a text or each of a list */
    bool (*parse)(const char *text, void *member, struct verdict *why);
};

/* A file while it is read. */
struct settings_file {
    const struct setting *table;
    void *values;
    const char *path;
    const char *folder; /* absolute */
    GHashTable *lines;  /* where each setting and section was given, by name */
    struct verdict *why;
};

struct settings_format {
    const struct setting *table; /* ends with a NULL name */
    /* Optional, and runs last: for defaults and checks that depend on several settings. */
    bool (*finish)(const struct settings_file *file);
};

/* `values` starts zeroed, and is the caller's to free after a failure too. An error in the file starts with
 * "PATH:LINE: ". */
bool settings_load(const struct settings_format *format, const char *path, void *values, struct verdict *why);
bool settings_parse(const struct settings_format *format, const char *path, struct span bytes, void *values,
                    struct verdict *why);

/* Frees the texts, paths and lists of texts. */
void settings_free(const struct setting *table, void *values);

/* Where a setting or section was given, or 0. */
size_t settings_line(const struct settings_file *file, const char *name);

/* Sets the error, with the path and the line before it, and returns false. */
bool settings_fault(const struct settings_file *file, size_t line, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Text from the file for an error, or "..." where it might hold a password. */
const char *setting_quotable(const char *text);
