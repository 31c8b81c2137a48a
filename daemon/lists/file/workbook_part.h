/* One XML part of a workbook, read as it inflates. */
#pragma once

#include "lists/file/archive.h"
#include "lists/progress.h"

struct workbook_package {
    zip_t *archive;
    struct inflate_limit limit;
    uint64_t inflated;
    struct import_progress *progress;
};

/* Names come without their prefix. A handler returns false to stop: with `why` set, or else with `done`. */
struct part_reader {
    bool (*start)(struct part_reader *reader, const char *name, const char **attributes);
    bool (*end)(struct part_reader *reader, const char *name); /* may be NULL */
    void *context;
    struct verdict *why;
    bool done;

    bool collecting; /* a handler sets it, to have characters appended to `text` */
    GString *text;
};

bool part_read(struct workbook_package *package, const char *name, struct part_reader *reader);

/* "" if it is absent. */
const char *part_attribute(const char **attributes, const char *name);

/* Returns false. */
bool workbook_damaged(struct verdict *why);
