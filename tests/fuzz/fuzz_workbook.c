/* A workbook's XML. A ZIP archive's checksums would stop a fuzzer, so the input is the parts themselves, with
 * a NUL between them: the sheet, the shared strings, the styles and the workbook. */
#include <string.h>
#include <zip.h>

#include "lists/file/table_file.h"

#define RELATIONSHIP(id, type, target) "<Relationship Id='" id "' Type='/" type "' Target='" target "'/>"

static size_t score(const struct table_row *row)
{
    return row->count > 1;
}

static bool check_row(const struct table_row *row, void *context G_GNUC_UNUSED,
                      struct verdict *why G_GNUC_UNUSED)
{
    g_assert_true(row->line > 0 && row->count > 0 && *row->cells[row->count - 1] != '\0');
    for (size_t i = 0; i < row->count; i++)
        g_assert_true(g_utf8_validate(row->cells[i], -1, NULL));
    return true;
}

static void add(zip_t *archive, const char *name, struct span content)
{
    zip_int64_t index =
        zip_file_add(archive, name, zip_source_buffer(archive, content.data, content.len, 0), 0);

    g_assert_true(zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_STORE, 0) == 0);
}

static struct blob pack(struct span parts)
{
    static const char *const names[] = {"sheet.xml", "strings.xml", "styles.xml", "book.xml"};
    zip_source_t *source = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *archive = zip_open_from_source(source, ZIP_TRUNCATE, NULL);
    zip_stat_t stat;

    add(archive, "[Content_Types].xml", span_of_string("<a/>"));
    add(archive, "_rels/.rels", span_of_string(RELATIONSHIP("0", "officeDocument", "book.xml")));
    add(archive, "_rels/book.xml.rels",
        span_of_string("<a>" RELATIONSHIP("rId1", "worksheet", "sheet.xml") RELATIONSHIP(
            "2", "sharedStrings", "strings.xml") RELATIONSHIP("3", "styles", "styles.xml") "</a>"));
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        struct span part;

        span_take(&parts, parts.len > 0 ? strnlen((const char *)parts.data, parts.len) : 0, &part);
        span_skip(&parts, 1);
        add(archive, names[i], part);
    }
    zip_source_keep(source);
    g_assert_true(zip_close(archive) == 0 && zip_source_stat(source, &stat) == 0
                  && zip_source_open(source) == 0);
    struct blob file = blob_new((size_t)stat.size);
    zip_source_read(source, file.data, file.len);
    zip_source_free(source);
    return file;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct table_search search = {.max_bytes = MIB, .score = score, .rank = score};
    g_auto(blob_t) file = pack(span_of(data, size));
    struct table_file table;
    struct verdict why;

    if (table_file_open(blob_span(file), &search, &table, &why))
        table_file_read(&table, check_row, NULL, &why);
    table_file_clear(&table);
    return 0;
}
