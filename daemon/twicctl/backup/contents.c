#include "twicctl/backup/contents.h"

#include <stdbool.h>
#include <string.h>

#include "base/schema.h"
#include "base/text.h"

#define NAME_MAX_BYTES 63 /* PostgreSQL's own limit */

/* "236; 1259 16566 TABLE public alerts twicd", and the entries that it needs on the next line. */
#define ENTRY "^(\\d+); \\d+ \\d+ ([A-Z ]+?) ([^A-Z ]\\S*) ([^ (]+).*(?:\n;\\s+depends on: (.*))?"

struct entry {
    char *id, *kind, *schema, *name, *needs;
};

/* Kinds that have no name in the migrations, and are ours if all that they belong to is. */
static const char *const attached[] = {
    "CHECK CONSTRAINT", "COMMENT",  "CONSTRAINT",        "DEFAULT",      "FK CONSTRAINT", "INDEX",
    "INDEX ATTACH",     "SEQUENCE", "SEQUENCE OWNED BY", "SEQUENCE SET", "TABLE ATTACH",  "TABLE DATA",
    "TRIGGER",          NULL};

/* Kinds that a person would miss. */
static const char *const notable[] = {
    "FUNCTION", "MATERIALIZED VIEW", "PROCEDURE", "TABLE", "TRIGGER", "VIEW", NULL};

struct sorter {
    GRegex *names;
    GHashTable *ours; /* by id: whether each entry so far is */
    struct contents out;
};

/* An entry comes after all that it needs. */
static bool needs_only_ours(const struct sorter *sorter, const char *needs)
{
    g_auto(GStrv) ids = g_strsplit(needs, " ", -1);
    bool any = false;

    for (char **id = ids; *id != NULL; id++) {
        void *ours;

        if (!g_hash_table_lookup_extended(sorter->ours, *id, NULL, &ours))
            continue;
        if (ours == NULL)
            return false;
        any = true;
    }
    return any;
}

static bool is_ours(const struct sorter *sorter, const struct entry *entry)
{
    if (strcmp(entry->schema, "public") != 0)
        return false;
    if (strcmp(entry->kind, "TABLE") == 0 || strcmp(entry->kind, "FUNCTION") == 0)
        return g_regex_match(sorter->names, entry->name, 0, NULL);
    return g_strv_contains(attached, entry->kind) && entry->needs != NULL
        && needs_only_ours(sorter, entry->needs);
}

static void sort_entry(struct sorter *sorter, const struct entry *entry)
{
    bool is_schema = strcmp(entry->kind, "SCHEMA") == 0;

    if (is_schema && strcmp(entry->name, "public") == 0)
        return;
    bool ours = is_ours(sorter, entry);

    g_hash_table_insert(sorter->ours, g_strdup(entry->id), GINT_TO_POINTER(ours));
    if (ours) {
        g_string_append_printf(sorter->out.ours, "%s\n", entry->id);
    } else if (is_schema || (strcmp(entry->schema, "public") == 0 && g_strv_contains(notable, entry->kind))) {
        g_autofree char *kind = g_ascii_strdown(entry->kind, -1);
        g_autofree char *name = text_clean(span_of_string(entry->name), NAME_MAX_BYTES);

        /* A trigger is listed under its table's name. */
        g_ptr_array_add(sorter->out.left_out,
                        strcmp(kind, "trigger") == 0 ? g_strconcat("a trigger on ", name, NULL)
                                                     : g_strjoin(" ", "the", kind, name, NULL));
    }
}

struct contents contents_sort(const char *listing)
{
    g_autofree char *pattern = schema_names_pattern();
    g_autoptr(GRegex) names = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GRegex) entries = g_regex_new(ENTRY, G_REGEX_RAW | G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GHashTable) ours = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    struct sorter sorter = {
        names, ours, {g_string_new(NULL), g_ptr_array_new_null_terminated(1, g_free, true)}};

    for (g_regex_match(entries, listing, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_auto(GStrv) parts = g_match_info_fetch_all(match);

        sort_entry(&sorter, &(struct entry){parts[1], parts[2], parts[3], parts[4], parts[5]});
    }
    return sorter.out;
}

void contents_clear(struct contents *contents)
{
    if (contents->ours != NULL)
        g_string_free(contents->ours, true);
    g_clear_pointer(&contents->left_out, g_ptr_array_unref);
}
