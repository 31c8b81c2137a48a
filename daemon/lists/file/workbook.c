#include "lists/file/workbook.h"

#include <string.h>

#include "base/text.h"

#define SHEET_NAME_MAX 128
#define STYLES_MAX 100000 /* Excel stops at 65,490 */
#define OFFICE_PARTS "[Content_Types].xml"

/* How a part names the others. */
struct relationships {
    char *folder;
    GHashTable *sheets; /* id to part */
    char *document, *strings, *styles;
};

static char *part_name(const char *folder, const char *target)
{
    g_autofree char *path = g_canonicalize_filename(target, folder);

    return g_strdup(path + 1);
}

static bool start_relationship(struct part_reader *reader, const char *name, const char **attributes)
{
    struct relationships *to = reader->context;
    const char *type = part_attribute(attributes, "Type"), *target = part_attribute(attributes, "Target");

    if (strcmp(name, "Relationship") != 0)
        return true;
    if (g_str_has_suffix(type, "/officeDocument") && to->document == NULL)
        to->document = part_name(to->folder, target);
    else if (g_str_has_suffix(type, "/sharedStrings") && to->strings == NULL)
        to->strings = part_name(to->folder, target);
    else if (g_str_has_suffix(type, "/styles") && to->styles == NULL)
        to->styles = part_name(to->folder, target);
    else if (g_str_has_suffix(type, "/worksheet"))
        g_hash_table_insert(to->sheets, g_strdup(part_attribute(attributes, "Id")),
                            part_name(to->folder, target));
    return g_hash_table_size(to->sheets) <= WORKBOOK_MAX_SHEETS
        || refuse(reader->why, REASON_MALFORMED, "The workbook has more than the limit of %d sheets.",
                  WORKBOOK_MAX_SHEETS);
}

/* `part` is "" for the package itself. */
static bool read_relationships(struct workbook *workbook, const char *part, struct relationships *to,
                               struct verdict *why)
{
    const char *slash = strrchr(part, '/'), *base = slash != NULL ? slash + 1 : part;
    g_autofree char *name = g_strdup_printf("%.*s_rels/%s.rels", (int)(base - part), part, base);

    g_free(to->folder);
    to->folder = g_strdup_printf("/%.*s", (int)(base - part), part);
    return part_read(&workbook->package, name,
                     &(struct part_reader){.start = start_relationship, .context = to, .why = why});
}

struct contents {
    struct workbook *workbook;
    const struct relationships *to;
};

static bool is_set(const char **attributes, const char *name)
{
    const char *value = part_attribute(attributes, name);

    return strcmp(value, "1") == 0 || strcmp(value, "true") == 0;
}

static bool start_contents(struct part_reader *reader, const char *name, const char **attributes)
{
    struct contents *contents = reader->context;
    struct sheet sheet = {.hidden = strcasestr(part_attribute(attributes, "state"), "hidden") != NULL};
    g_autofree char *id = NULL;

    if (strcmp(name, "workbookPr") == 0)
        contents->workbook->from_1904 |= is_set(attributes, "date1904");
    if (strcmp(name, "calcPr") == 0)
        contents->workbook->uncomputed |= is_set(attributes, "fullCalcOnLoad");
    if (strcmp(name, "sheet") == 0
        && g_hash_table_steal_extended(contents->to->sheets, part_attribute(attributes, "id"), (void **)&id,
                                       (void **)&sheet.part)) {
        sheet.name = text_clean(span_of_string(part_attribute(attributes, "name")), SHEET_NAME_MAX);
        g_array_append_val(contents->workbook->sheets, sheet);
    }
    return true;
}

struct styles {
    GArray *formats;
    GHashTable *custom; /* id to struct number_format */
    bool in_cell_styles;
};

static bool start_style(struct part_reader *reader, const char *name, const char **attributes)
{
    struct styles *styles = reader->context;
    unsigned id = (unsigned)g_ascii_strtoull(part_attribute(attributes, "numFmtId"), NULL, 10);

    if (strcmp(name, "numFmt") == 0) {
        struct number_format format = number_format_parse(part_attribute(attributes, "formatCode"));

        g_hash_table_insert(styles->custom, GUINT_TO_POINTER(id), g_memdup2(&format, sizeof format));
    } else if (strcmp(name, "xf") == 0 && styles->in_cell_styles) {
        const struct number_format *custom = g_hash_table_lookup(styles->custom, GUINT_TO_POINTER(id));
        struct number_format format = custom != NULL ? *custom : number_format_built_in(id);

        g_array_append_val(styles->formats, format);
    }
    styles->in_cell_styles |= strcmp(name, "cellXfs") == 0;
    return MAX(styles->formats->len, g_hash_table_size(styles->custom)) <= STYLES_MAX
        || workbook_damaged(reader->why);
}

static bool end_style(struct part_reader *reader, const char *name)
{
    reader->done = strcmp(name, "cellXfs") == 0;
    return !reader->done;
}

static bool read_styles(struct workbook *workbook, const char *part, struct verdict *why)
{
    g_autoptr(GHashTable) custom = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    struct styles styles = {workbook->formats, custom, false};

    return part_read(
        &workbook->package, part,
        &(struct part_reader){.start = start_style, .end = end_style, .context = &styles, .why = why});
}

struct strings {
    struct workbook *workbook;
    bool in_phonetic_run;
};

static bool start_string(struct part_reader *reader, const char *name, const char **attributes G_GNUC_UNUSED)
{
    struct strings *strings = reader->context;

    strings->in_phonetic_run |= strcmp(name, "rPh") == 0;
    reader->collecting = strcmp(name, "t") == 0 && !strings->in_phonetic_run;
    return true;
}

static bool end_string(struct part_reader *reader, const char *name)
{
    struct strings *strings = reader->context;

    if (strcmp(name, "si") != 0)
        return true;
    value_unescape(reader->text);
    uint32_t offset = (uint32_t)cell_store_add_string(
        &strings->workbook->strings, value_of_text(span_of(reader->text->str, reader->text->len)));
    g_array_append_val(strings->workbook->string_offsets, offset);
    g_string_truncate(reader->text, 0);
    strings->in_phonetic_run = false;
    return true;
}

static bool read_strings(struct workbook *workbook, const char *part, struct verdict *why)
{
    struct strings strings = {workbook, false};

    return part_read(
        &workbook->package, part,
        &(struct part_reader){.start = start_string, .end = end_string, .context = &strings, .why = why});
}

bool is_workbook(zip_t *archive)
{
    return archive_has(archive, OFFICE_PARTS);
}

static bool no_sheets(struct verdict *why)
{
    return refuse(why, REASON_MALFORMED,
                  "The file is an Office document, but no .xlsx workbook. Save the table as .xlsx or CSV.");
}

static bool read_contents(struct workbook *workbook, struct relationships *to, struct verdict *why)
{
    struct contents contents = {workbook, to};

    if (!read_relationships(workbook, "", to, why))
        return false;
    if (to->document == NULL || !g_str_has_suffix(to->document, ".xml"))
        return no_sheets(why);
    return read_relationships(workbook, to->document, to, why)
        && part_read(&workbook->package, to->document,
                     &(struct part_reader){.start = start_contents, .context = &contents, .why = why})
        && (workbook->sheets->len > 0 || no_sheets(why));
}

static void sheet_clear(void *data)
{
    struct sheet *sheet = data;

    g_free(sheet->name);
    g_free(sheet->part);
}

bool workbook_open(struct workbook_package package, struct workbook *out, struct verdict *why)
{
    struct relationships to = {.sheets = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};

    *out = (struct workbook){.package = package,
                             .sheets = g_array_new(FALSE, FALSE, sizeof(struct sheet)),
                             .formats = g_array_new(FALSE, FALSE, sizeof(struct number_format)),
                             .string_offsets = g_array_new(FALSE, FALSE, sizeof(uint32_t))};
    g_array_set_clear_func(out->sheets, sheet_clear);
    /* Some writers name a part for shared strings, and leave it out for having none. */
    bool ok = read_contents(out, &to, why) && (to.styles == NULL || read_styles(out, to.styles, why))
        && (to.strings == NULL || !archive_has(package.archive, to.strings)
            || read_strings(out, to.strings, why));
    g_hash_table_unref(to.sheets);
    g_free(to.folder);
    g_free(to.document);
    g_free(to.strings);
    g_free(to.styles);
    return ok;
}

void workbook_clear(struct workbook *workbook)
{
    g_array_unref(workbook->sheets);
    g_array_unref(workbook->formats);
    g_array_unref(workbook->string_offsets);
    cell_store_clear(&workbook->strings);
}
