/* Reads libyaml's events and stops at the first that has no place, so nesting never passes three levels. */
#include <string.h>
#include <yaml.h>

#include "base/settings/internal.h"
#include "base/text.h"

struct reader {
    struct settings_file *file;
    struct span text;
    yaml_parser_t parser;
    yaml_event_t event;
};

size_t settings_line(const struct settings_file *file, const char *name)
{
    return GPOINTER_TO_SIZE(g_hash_table_lookup(file->lines, name));
}

bool settings_fault(const struct settings_file *file, size_t line, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return refuse(file->why, REASON_MALFORMED, "%s:%zu: %s", file->path, line, message);
}

static size_t line_of(const struct reader *reader)
{
    return reader->event.start_mark.line + 1;
}

static const char *text_of(const struct reader *reader)
{
    return (const char *)reader->event.data.scalar.value;
}

/* libyaml's problems are fixed phrases, which quote nothing. */
static bool syntax_fault(const struct reader *reader)
{
    const yaml_parser_t *parser = &reader->parser;
    struct span rest = reader->text, line = {0};
    size_t number = 0;

    /* A bad character comes with an offset, and the rest with a line. */
    while ((parser->error == YAML_READER_ERROR ? reader->text.len - rest.len <= parser->problem_offset
                                               : number <= parser->problem_mark.line)
           && text_take_line(&rest, &line))
        number++;
    span_skip(&line, line.len > 0 ? strspn((const char *)line.data, " ") : 0);
    g_autofree char *start = parser->context != NULL && parser->context_mark.line + 1 < number
        ? g_strdup_printf(" %s from line %zu", parser->context, parser->context_mark.line + 1)
        : g_strdup("");
    return settings_fault(reader->file, MAX(number, 1), "This is not valid YAML: %s%s. %s",
                          parser->problem != NULL ? parser->problem : "out of memory", start,
                          span_starts_with(line, "\t")
                              ? "Indent with spaces, not tabs."
                              : "Check the indentation, colons, quotes and brackets.");
}

static bool check_scalar(const struct reader *reader)
{
    const char *tag = (const char *)reader->event.data.scalar.tag;

    if (tag != NULL && !g_str_has_prefix(tag, "tag:yaml.org,2002:"))
        return settings_fault(reader->file, line_of(reader),
                              "YAML tags (!name) are not supported. Write the value itself.");
    return strlen(text_of(reader)) == reader->event.data.scalar.length
        || settings_fault(reader->file, line_of(reader), "A value may not hold a NUL character.");
}

static bool advance(struct reader *reader)
{
    yaml_event_delete(&reader->event);
    if (!yaml_parser_parse(&reader->parser, &reader->event))
        return syntax_fault(reader);
    if (reader->event.type == YAML_ALIAS_EVENT)
        return settings_fault(reader->file, line_of(reader),
                              "YAML aliases (*name) are not supported. Write the value itself.");
    return reader->event.type != YAML_SCALAR_EVENT || check_scalar(reader);
}

static bool at_nothing(const struct reader *reader)
{
    return reader->event.type == YAML_SCALAR_EVENT
        && (text_of(reader)[0] == '\0'
            || (reader->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE
                && (strcmp(text_of(reader), "~") == 0 || g_ascii_strcasecmp(text_of(reader), "null") == 0)));
}

static bool read_scalar(struct reader *reader, const struct setting *setting)
{
    struct settings_file *file = reader->file;

    if (reader->event.type != YAML_SCALAR_EVENT)
        return settings_fault(file, line_of(reader), "%s takes %s, with nothing nested in it.", setting->name,
                              setting_is_list(setting) ? "a list of values" : "a single value");
    struct span trimmed = text_trim(span_of_string(text_of(reader)));
    if (at_nothing(reader) || trimmed.len == 0)
        return settings_fault(file, line_of(reader), "%s has no value. Give one%s, or remove the line.",
                              setting->name, setting->kind == SETTING_TEXT_LIST ? ", write [] for none" : "");
    if (span_starts_with(trimmed, "\u201c") || span_starts_with(trimmed, "\u2018"))
        return settings_fault(file, line_of(reader), "%s is in curly quotes. Use straight ones, or none.",
                              setting->name);
    g_auto(blob_t) value = blob_copy(trimmed);
    return setting_apply(file, setting, (const char *)value.data)
        || settings_fault(file, line_of(reader), "%s: %s", setting->name, file->why->message);
}

static bool read_value(struct reader *reader, const struct setting *setting)
{
    if (reader->event.type != YAML_SEQUENCE_START_EVENT || !setting_is_list(setting))
        return read_scalar(reader, setting);
    while (advance(reader)) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT)
            return true;
        if (!read_scalar(reader, setting))
            break;
    }
    return false;
}

static const struct setting *find(const struct setting *table, const char *name)
{
    for (const struct setting *setting = table; setting->name != NULL; setting++) {
        if (strcmp(setting->name, name) == 0)
            return setting;
    }
    return NULL;
}

static bool is_section(const struct setting *table, const char *name)
{
    for (const struct setting *setting = table; setting->name != NULL; setting++) {
        if (g_str_has_prefix(setting->name, name) && setting->name[strlen(name)] == '.')
            return true;
    }
    return false;
}

/* The keys that may stand in a section, or at the top when `section` is empty. */
static char **keys_of(const struct setting *table, const char *section)
{
    g_autoptr(GPtrArray) keys = g_ptr_array_new();

    for (const struct setting *setting = table; setting->name != NULL; setting++) {
        g_auto(GStrv) parts = g_strsplit(setting->name, ".", 2);
        const char *key = *section == '\0' ? parts[0] : strcmp(parts[0], section) == 0 ? parts[1] : NULL;

        if (key != NULL && !g_ptr_array_find_with_equal_func(keys, key, g_str_equal, NULL))
            g_ptr_array_add(keys, g_strdup(key));
    }
    g_ptr_array_add(keys, NULL);
    return (char **)g_ptr_array_steal(keys, NULL);
}

/* Where a key that is spelled right belongs, or NULL. */
static char *home_of(const struct setting *table, const char *key)
{
    g_autoptr(GString) home = g_string_new(NULL);

    if (is_section(table, key) || (find(table, key) != NULL && strchr(key, '.') == NULL))
        return g_strdup("at the top level, with no indentation");
    for (const struct setting *setting = table; setting->name != NULL; setting++) {
        const char *dot = strchr(setting->name, '.');

        if (dot == NULL || (strcmp(dot + 1, key) != 0 && strcmp(setting->name, key) != 0))
            continue;
        if (strcmp(setting->name, key) == 0)
            g_string_append_printf(home, "as \"%s\", ", dot + 1);
        g_string_append_printf(home, "%s \"%.*s:\"",
                               g_str_has_suffix(home->str, ":\"") ? " or" : "indented under",
                               (int)(dot - setting->name), setting->name);
    }
    return home->len > 0 ? g_strdup(home->str) : NULL;
}

static bool unknown_key(const struct reader *reader, const char *section, const char *key)
{
    g_autofree char *home = home_of(reader->file->table, key);
    g_auto(GStrv) keys = keys_of(reader->file->table, section);
    const char *nearest = text_nearest(key, (const char *const *)keys);
    g_autofree char *all = g_strjoinv(", ", keys);

    if (home != NULL)
        return settings_fault(reader->file, line_of(reader), "\"%s\" belongs %s.", key, home);
    if (nearest != NULL)
        return settings_fault(reader->file, line_of(reader), "\"%s\" is not a setting. Did you mean \"%s\"?",
                              setting_quotable(key), nearest);
    return settings_fault(reader->file, line_of(reader), "\"%s\" is not a setting. The names here are: %s.",
                          setting_quotable(key), all);
}

/* Returns the full name, which the file keeps, and moves on to the value. */
static const char *read_key(struct reader *reader, const char *section)
{
    struct settings_file *file = reader->file;

    if (reader->event.type != YAML_SCALAR_EVENT) {
        settings_fault(file, line_of(reader), "A setting's name must be a plain word.");
        return NULL;
    }
    const char *key = text_of(reader);
    g_autofree char *name = *section != '\0' ? g_strjoin(".", section, key, NULL) : g_strdup(key);
    if (strchr(key, '.') != NULL || (find(file->table, name) == NULL && !is_section(file->table, name))) {
        unknown_key(reader, section, key);
        return NULL;
    }
    if (settings_line(file, name) != 0) {
        settings_fault(file, line_of(reader),
                       "%s is repeated: line %zu has it already. Keep one, or merge them.", name,
                       settings_line(file, name));
        return NULL;
    }
    char *kept = g_steal_pointer(&name);
    g_hash_table_insert(file->lines, kept, GSIZE_TO_POINTER(line_of(reader)));
    return advance(reader) ? kept : NULL;
}

static bool read_section(struct reader *reader, const char *section)
{
    if (at_nothing(reader))
        return true;
    if (reader->event.type != YAML_MAPPING_START_EVENT)
        return settings_fault(reader->file, line_of(reader),
                              "%s must hold lines of \"name: value\", with a plain space after the colon.",
                              *section != '\0' ? section : "The file");
    while (advance(reader)) {
        if (reader->event.type == YAML_MAPPING_END_EVENT)
            return true;
        const char *name = read_key(reader, section);
        if (name == NULL)
            break;
        const struct setting *setting = find(reader->file->table, name);
        if (!(setting != NULL ? read_value(reader, setting) : read_section(reader, name)))
            break;
    }
    return false;
}

static bool read_stream(struct reader *reader)
{
    while (advance(reader)) {
        yaml_event_type_t type = reader->event.type;

        if (type == YAML_STREAM_END_EVENT)
            return true;
        if (type == YAML_STREAM_START_EVENT || type == YAML_DOCUMENT_START_EVENT
            || type == YAML_DOCUMENT_END_EVENT)
            continue;
        if (g_hash_table_size(reader->file->lines) > 0 && !at_nothing(reader))
            return settings_fault(reader->file, line_of(reader),
                                  "A second YAML document starts here. Remove the \"---\" above it.");
        if (!read_section(reader, ""))
            break;
    }
    return false;
}

bool settings_read_yaml(struct settings_file *file, struct span utf8)
{
    g_auto(blob_t) text = blob_copy(utf8);
    struct reader reader = {.file = file, .text = blob_span(text)};

    if (!yaml_parser_initialize(&reader.parser))
        return syntax_fault(&reader);
    yaml_parser_set_input_string(&reader.parser, text.data, text.len);
    bool ok = read_stream(&reader);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    return ok;
}
