#include "lists/file/workbook_part.h"

#include <expat.h>
#include <string.h>

#include "base/table.h"

#define PIECE_BYTES (64 * KIB)
#define TAG_MAX_BYTES MIB
#define DEPTH_MAX 64

struct parsing {
    XML_Parser parser;
    struct part_reader *reader;
    int depth;
    bool stopped;
};

bool workbook_damaged(struct verdict *why)
{
    return refuse(why, REASON_MALFORMED, "The workbook is damaged. Save it again, or as CSV.");
}

static const char *without_prefix(const char *name)
{
    for (const char *at = name; *at != '\0'; at++) {
        if (*at == ':')
            return at + 1;
    }
    return name;
}

const char *part_attribute(const char **attributes, const char *name)
{
    for (; *attributes != NULL; attributes += 2) {
        if (strcmp(without_prefix(attributes[0]), name) == 0)
            return attributes[1];
    }
    return "";
}

static void go_on_if(struct parsing *parsing, bool ok)
{
    if (!ok) {
        parsing->stopped = true;
        XML_StopParser(parsing->parser, XML_FALSE);
    }
}

static void on_start(void *context, const char *name, const char **attributes)
{
    struct parsing *parsing = context;
    struct part_reader *reader = parsing->reader;

    if (!parsing->stopped)
        go_on_if(parsing,
                 ++parsing->depth <= DEPTH_MAX ? reader->start(reader, without_prefix(name), attributes)
                                               : workbook_damaged(reader->why));
}

static void on_end(void *context, const char *name)
{
    struct parsing *parsing = context;
    struct part_reader *reader = parsing->reader;

    parsing->depth--;
    reader->collecting = false;
    if (!parsing->stopped && reader->end != NULL)
        go_on_if(parsing, reader->end(reader, without_prefix(name)));
}

static void on_text(void *context, const char *text, int len)
{
    struct parsing *parsing = context;
    struct part_reader *reader = parsing->reader;

    if (parsing->stopped || !reader->collecting)
        return;
    if (reader->text->len + (size_t)len < TABLE_MAX_ROW_BYTES)
        g_string_append_len(reader->text, text, len);
    else
        go_on_if(parsing,
                 refuse(reader->why, REASON_MALFORMED,
                        "A cell of the workbook is longer than the limit of %zu bytes.",
                        TABLE_MAX_ROW_BYTES));
}

/* No workbook has one, and only there can entities be defined. */
static void on_doctype(void *context, const char *name G_GNUC_UNUSED, const char *system G_GNUC_UNUSED,
                       const char *public G_GNUC_UNUSED, int has_subset G_GNUC_UNUSED)
{
    struct parsing *parsing = context;

    go_on_if(parsing, workbook_damaged(parsing->reader->why));
}

/* Expat 2.9 would have a 64-bit index, which Debian 12's lacks. */
static uint64_t bytes_parsed(XML_Parser parser)
{
    G_GNUC_BEGIN_IGNORE_DEPRECATIONS
    XML_Index index = XML_GetCurrentByteIndex(parser);
    G_GNUC_END_IGNORE_DEPRECATIONS

    return (uint64_t)MAX(index, 0);
}

static bool parse(struct parsing *parsing, struct archive_file *file, struct workbook_package *package)
{
    struct verdict *why = parsing->reader->why;

    progress_begin(package->progress, STAGE_UNPACKING, (size_t)file->size);
    for (size_t len = 1; len > 0;) {
        void *buffer = XML_GetBuffer(parsing->parser, PIECE_BYTES);

        if (buffer == NULL)
            return workbook_damaged(why);
        if (!archive_file_read(file, buffer, PIECE_BYTES, &len, why))
            return false;
        package->inflated += len;
        if (XML_ParseBuffer(parsing->parser, (int)len, len == 0) != XML_STATUS_OK)
            return parsing->stopped ? parsing->reader->done : workbook_damaged(why);
        if (file->read > bytes_parsed(parsing->parser) + TAG_MAX_BYTES)
            return workbook_damaged(why);
        progress_reach(package->progress, (size_t)file->read);
    }
    return true;
}

bool part_read(struct workbook_package *package, const char *name, struct part_reader *reader)
{
    struct parsing parsing = {.parser = XML_ParserCreate(NULL), .reader = reader};
    struct archive_file file;

    if (parsing.parser == NULL)
        return workbook_damaged(reader->why);
    XML_SetUserData(parsing.parser, &parsing);
    XML_SetElementHandler(parsing.parser, on_start, on_end);
    XML_SetCharacterDataHandler(parsing.parser, on_text);
    XML_SetStartDoctypeDeclHandler(parsing.parser, on_doctype);
    reader->text = g_string_sized_new(TABLE_MAX_ROW_BYTES);

    bool ok = archive_file_open(package->archive, name, &file, reader->why)
        && inflate_limit_check(package->limit, file.size, reader->why)
        && inflate_limit_check(package->limit, package->inflated + file.size, reader->why)
        && parse(&parsing, &file, package);
    archive_file_close(&file);
    XML_ParserFree(parsing.parser);
    explicit_bzero(reader->text->str, reader->text->allocated_len);
    g_string_free(g_steal_pointer(&reader->text), TRUE);
    return ok;
}
