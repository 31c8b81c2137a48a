/* Reads libyaml's events and stops at the first that has no place, so nesting never passes three levels. */
#include "twicd/config_yaml.h"

#include <string.h>
#include <yaml.h>

#include "base/text.h"

struct reader {
    struct config_file *file;
    struct span text;
    yaml_parser_t parser;
    yaml_event_t event;
};

size_t config_line(const struct config_file *file, const char *name)
{
    return GPOINTER_TO_SIZE(g_hash_table_lookup(file->lines, name));
}

bool config_fault(const struct config_file *file, size_t line, const char *format, ...)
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
    return config_fault(reader->file, MAX(number, 1), "This is not valid YAML: %s%s. %s",
                        parser->problem != NULL ? parser->problem : "out of memory", start,
                        span_starts_with(line, "\t") ? "Indent with spaces, not tabs."
                                                     : "Check the indentation, colons, quotes and brackets.");
}

static bool check_scalar(const struct reader *reader)
{
    const char *tag = (const char *)reader->event.data.scalar.tag;

    if (tag != NULL && !g_str_has_prefix(tag, "tag:yaml.org,2002:"))
        return config_fault(reader->file, line_of(reader),
                            "YAML tags (!name) are not supported. Write the value itself.");
    return strlen(text_of(reader)) == reader->event.data.scalar.length
        || config_fault(reader->file, line_of(reader), "A value may not hold a NUL character.");
}

static bool advance(struct reader *reader)
{
    yaml_event_delete(&reader->event);
    if (!yaml_parser_parse(&reader->parser, &reader->event))
        return syntax_fault(reader);
    if (reader->event.type == YAML_ALIAS_EVENT)
        return config_fault(reader->file, line_of(reader),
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
    struct config_file *file = reader->file;

    if (reader->event.type != YAML_SCALAR_EVENT)
        return config_fault(file, line_of(reader), "%s takes %s, with nothing nested in it.", setting->name,
                            setting_is_list(setting) ? "a list of values" : "a single value");
    struct span trimmed = text_trim(span_of_string(text_of(reader)));
    if (at_nothing(reader) || trimmed.len == 0)
        return config_fault(file, line_of(reader), "%s has no value. Give one%s, or remove the line.",
                            setting->name, setting->kind == SETTING_LISTEN ? ", write [] for none" : "");
    if (span_starts_with(trimmed, "\u201c") || span_starts_with(trimmed, "\u2018"))
        return config_fault(file, line_of(reader), "%s is in curly quotes. Use straight ones, or none.",
                            setting->name);
    g_auto(blob_t) value = blob_copy(trimmed);
    return setting_apply(setting, (const char *)value.data, file->folder, file->config, file->why)
        || config_fault(file, line_of(reader), "%s: %s", setting->name, file->why->message);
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

static bool is_section(const char *name)
{
    for (const struct setting *setting = settings; setting->name != NULL; setting++) {
        if (g_str_has_prefix(setting->name, name) && setting->name[strlen(name)] == '.')
            return true;
    }
    return false;
}

/* The keys that may stand in a section, or at the top when `section` is empty. */
static char **keys_of(const char *section)
{
    g_autoptr(GPtrArray) keys = g_ptr_array_new();

    for (const struct setting *setting = settings; setting->name != NULL; setting++) {
        g_auto(GStrv) parts = g_strsplit(setting->name, ".", 2);
        const char *key = *section == '\0' ? parts[0] : strcmp(parts[0], section) == 0 ? parts[1] : NULL;

        if (key != NULL && !g_ptr_array_find_with_equal_func(keys, key, g_str_equal, NULL))
            g_ptr_array_add(keys, g_strdup(key));
    }
    g_ptr_array_add(keys, NULL);
    return (char **)g_ptr_array_steal(keys, NULL);
}

/* Where a key that is spelled right belongs, or NULL. */
static char *home_of(const char *key)
{
    g_autoptr(GString) home = g_string_new(NULL);

    if (is_section(key) || (setting_find(key) != NULL && strchr(key, '.') == NULL))
        return g_strdup("at the top level, with no indentation");
    for (const struct setting *setting = settings; setting->name != NULL; setting++) {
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
    g_autofree char *home = home_of(key);
    g_auto(GStrv) keys = keys_of(section);
    const char *nearest = text_nearest(key, (const char *const *)keys);
    g_autofree char *all = g_strjoinv(", ", keys);

    if (home != NULL)
        return config_fault(reader->file, line_of(reader), "\"%s\" belongs %s.", key, home);
    if (nearest != NULL)
        return config_fault(reader->file, line_of(reader), "\"%s\" is not a setting. Did you mean \"%s\"?",
                            setting_quotable(key), nearest);
    return config_fault(reader->file, line_of(reader), "\"%s\" is not a setting. The names here are: %s.",
                        setting_quotable(key), all);
}

/* Returns the full name, which the file keeps, and moves on to the value. */
static const char *read_key(struct reader *reader, const char *section)
{
    struct config_file *file = reader->file;

    if (reader->event.type != YAML_SCALAR_EVENT) {
        config_fault(file, line_of(reader), "A setting's name must be a plain word.");
        return NULL;
    }
    const char *key = text_of(reader);
    g_autofree char *name = *section != '\0' ? g_strjoin(".", section, key, NULL) : g_strdup(key);
    if (strchr(key, '.') != NULL || (setting_find(name) == NULL && !is_section(name))) {
        unknown_key(reader, section, key);
        return NULL;
    }
    if (config_line(file, name) != 0) {
        config_fault(file, line_of(reader),
                     "%s is repeated: line %zu has it already. Keep one, or merge them.", name,
                     config_line(file, name));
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
        return config_fault(reader->file, line_of(reader),
                            "%s must hold lines of \"name: value\", with a plain space after the colon.",
                            *section != '\0' ? section : "The file");
    while (advance(reader)) {
        if (reader->event.type == YAML_MAPPING_END_EVENT)
            return true;
        const char *name = read_key(reader, section);
        if (name == NULL
            || !(is_section(name) ? read_section(reader, name) : read_value(reader, setting_find(name))))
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
            return config_fault(reader->file, line_of(reader),
                                "A second YAML document starts here. Remove the \"---\" above it.");
        if (!read_section(reader, ""))
            break;
    }
    return false;
}

bool config_read_yaml(struct config_file *file, struct span utf8)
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
