/* From YAML to the settings that it names. */
#pragma once

#include "twicd/config_settings.h"

/* A configuration file while it is read. */
struct config_file {
    const char *path;
    char *folder;
    struct config *config;
    GHashTable *lines; /* where each setting and section was given, by name */
    struct verdict *why;
};

bool config_read_yaml(struct config_file *file, struct span utf8);

/* 0 if it was not given. */
size_t config_line(const struct config_file *file, const char *name);

/* Sets the error, with the path and the line before it, and returns false. */
bool config_fault(const struct config_file *file, size_t line, const char *format, ...) G_GNUC_PRINTF(3, 4);
