#include "rules/namesake.h"

#include <stdlib.h>
#include <string.h>

#include "rules/card_lifecycle.h"

struct suspended_workers {
    GHashTable *by_person, *by_name; /* each to a GPtrArray of cards */
};

static int by_spelling(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Sorted, in lower case and without accents. O'BRIEN is one word, and SMITH-JONES two. */
static GStrv words_of(const char *name)
{
    g_autofree char *folded = g_utf8_casefold(name != NULL ? name : "", -1);
    g_autofree char *parted = g_utf8_normalize(folded, -1, G_NORMALIZE_NFKD);
    g_autoptr(GString) plain = g_string_new(NULL);

    for (const char *at = parted; at != NULL && *at != '\0'; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);

        if (g_unichar_isalnum(c))
            g_string_append_unichar(plain, c);
        else if (!g_unichar_ismark(c) && c != '\'' && c != 0x2019 && plain->len > 0
                 && plain->str[plain->len - 1] != ' ')
            g_string_append_c(plain, ' ');
    }
    GStrv words = g_strsplit(g_strchomp(plain->str), " ", -1);

    qsort(words, g_strv_length(words), sizeof *words, by_spelling);
    return words;
}

static bool is_whole_word(const char *word)
{
    static const char *const suffixes[] = {"jr", "sr", "ii", "iii", "iv", NULL};

    return !(g_ascii_isalpha(word[0]) && word[1] == '\0') && !g_strv_contains(suffixes, word);
}

bool names_share_a_word(const char *a, const char *b)
{
    g_auto(GStrv) first = words_of(a), second = words_of(b);

    for (char **word = first; *word != NULL; word++) {
        if (is_whole_word(*word) && g_strv_contains((const char *const *)second, *word))
            return true;
    }
    return first[0] != NULL && g_strv_equal((const char *const *)first, (const char *const *)second);
}

/* An initial stands for any word that starts with it. */
static bool is_within(GStrv shorter, GStrv longer)
{
    for (char **word = shorter; *word != NULL; word++) {
        char **other = longer;

        while (*other != NULL && strcmp(*word, *other) != 0
               && !(g_ascii_isalpha(**word) && (*word)[1] == '\0' && **other == **word))
            other++;
        if (*other == NULL)
            return false;
    }
    return g_strv_length(shorter) >= MIN(2, MAX(1, g_strv_length(longer)));
}

/* A middle name may be missing from either. */
static bool is_same_name(const char *a, const char *b)
{
    g_auto(GStrv) first = words_of(a), second = words_of(b);

    return is_within(first, second) || is_within(second, first);
}

/* Two names that are the same have two words in common, or are the same single word. */
static GPtrArray *name_keys(const char *name)
{
    g_auto(GStrv) words = words_of(name);
    GPtrArray *keys = g_ptr_array_new_with_free_func(g_free);

    for (char **word = words; *word != NULL; word++) {
        for (char **other = word + 1; is_whole_word(*word) && *other != NULL; other++) {
            if (is_whole_word(*other))
                g_ptr_array_add(keys, g_strconcat(*word, " ", *other, NULL));
        }
    }
    if (keys->len == 0 && words[0] != NULL)
        g_ptr_array_add(keys, g_strjoinv(" ", words));
    return keys;
}

/* 0 where it is all zeros, as many issuers leave it, or part of a placeholder. */
static uint64_t person_of(const struct card *card)
{
    return card->by_uuid ? 0 : fascn_fields(&card->fascn).person;
}

static char *person_key(const struct card *card)
{
    uint64_t person = person_of(card);

    return person != 0 ? g_strdup_printf("%" G_GUINT64_FORMAT, person) : NULL;
}

GPtrArray *namesake_earlier_cards(const struct site *site, const struct card *card, guint most)
{
    struct card_cursor cursor = card_index_from(site->cards, 0);
    uint64_t person = person_of(card);
    GPtrArray *found = g_ptr_array_new();

    for (const struct card *other; (other = card_cursor_next(&cursor)) != NULL;) {
        if (other->id == card->id || other->retired)
            continue;
        if (person != 0 && person_of(other) == person)
            g_ptr_array_insert(found, 0, (void *)other);
        else if (found->len < most && card->name != NULL && other->name != NULL
                 && is_same_name(card->name, other->name))
            g_ptr_array_add(found, (void *)other);
        g_ptr_array_set_size(found, (gint)MIN(found->len, most));
    }
    return found;
}

const struct card *namesake_second_card(const struct site *site, const struct card *card)
{
    struct card_cursor cursor = card_index_from(site->cards, 0);
    uint64_t person = person_of(card);

    for (const struct card *other; person != 0 && (other = card_cursor_next(&cursor)) != NULL;) {
        if (other->id != card->id && !card_is_barred(other) && person_of(other) == person
            && is_same_name(card->name, other->name))
            return other;
    }
    return NULL;
}

static void file_under(GHashTable *table, const char *key, const struct card *card)
{
    if (key == NULL)
        return;
    if (!g_hash_table_contains(table, key))
        g_hash_table_insert(table, g_strdup(key), g_ptr_array_new());
    g_ptr_array_add(g_hash_table_lookup(table, key), (void *)card);
}

void suspended_workers_add(struct suspended_workers *workers, const struct card *card)
{
    g_autofree char *person = person_key(card);

    file_under(workers->by_person, person, card);
}

static void file_worker(struct suspended_workers *workers, const struct card *card)
{
    g_autoptr(GPtrArray) keys = name_keys(card->name);

    suspended_workers_add(workers, card);
    for (guint i = 0; i < keys->len; i++)
        file_under(workers->by_name, keys->pdata[i], card);
}

/* A worker's newest card tells whether they are suspended, unless a mistake made it another worker's. */
static bool speaks_for_worker(const struct site *site, const struct card *card)
{
    const struct card *current = card_current(site, card);

    return !card->retired || (current != card && !is_same_name(card->name, current->name));
}

/* `only` is a person identifier, or 0 for all. */
static void file_suspended(struct suspended_workers *workers, const struct site *site,
                           const struct card_index *cards, uint64_t only)
{
    struct card_cursor cursor = card_index_from(cards, 0);

    for (const struct card *card; (card = card_cursor_next(&cursor)) != NULL;) {
        if (card->suspended && (only == 0 || fascn_fields(&card->fascn).person == only)
            && speaks_for_worker(site, card))
            file_worker(workers, card);
    }
}

static GHashTable *table_new(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
}

struct suspended_workers *suspended_workers_new(void)
{
    struct suspended_workers *workers = g_new(struct suspended_workers, 1);

    *workers = (struct suspended_workers){table_new(), table_new()};
    return workers;
}

static struct suspended_workers *collect(const struct site *site, uint64_t only)
{
    struct suspended_workers *workers = suspended_workers_new();

    file_suspended(workers, site, site->cards, only);
    file_suspended(workers, site, site->removed, only);
    return workers;
}

struct suspended_workers *suspended_workers_of(const struct site *site)
{
    return collect(site, 0);
}

struct suspended_workers *suspended_workers_like(const struct site *site, const struct card *card)
{
    uint64_t person = fascn_fields(&card->fascn).person;

    return collect(site, person != 0 ? person : UINT64_MAX);
}

void suspended_workers_free(struct suspended_workers *workers)
{
    g_hash_table_unref(workers->by_person);
    g_hash_table_unref(workers->by_name);
    g_free(workers);
}

/* So that a roster of one placeholder name or identifier does not cost its square. */
#define COMPARED_MAX 64

static const struct card *find(GHashTable *table, const char *key, const struct card *card, bool by_name)
{
    const GPtrArray *cards = key != NULL ? g_hash_table_lookup(table, key) : NULL;

    for (guint i = 0; cards != NULL && i < MIN(cards->len, COMPARED_MAX); i++) {
        const struct card *other = cards->pdata[i];

        if (other->id != card->id && (!by_name || is_same_name(card->name, other->name)))
            return other;
    }
    return NULL;
}

static const struct card *find_by_person(const struct suspended_workers *workers, const struct card *card,
                                         bool and_name)
{
    g_autofree char *person = g_hash_table_size(workers->by_person) > 0 ? person_key(card) : NULL;

    return find(workers->by_person, person, card, and_name);
}

static const struct card *find_by_name(const struct suspended_workers *workers, const struct card *card)
{
    g_autoptr(GPtrArray) keys = g_hash_table_size(workers->by_name) > 0 ? name_keys(card->name) : NULL;
    const struct card *other = NULL;

    for (guint i = 0; keys != NULL && other == NULL && i < keys->len; i++)
        other = find(workers->by_name, keys->pdata[i], card, true);
    return other;
}

static bool warn(const struct card *card, const struct card *other, const char *likeness,
                 struct verdict *warning)
{
    char title[CARD_TITLE_SIZE], id[CARD_ID_TEXT_SIZE];

    refuse(warning, REASON_SUSPENDED, "Card %s has the %s of the suspended worker with card %s%s",
           card_format_title(card, title), likeness, card_format_id(other, id),
           card->suspended ? ", so it starts suspended." : ". Make sure that this is someone else.");
    advise(warning, advice_on_card(card->suspended ? "card_resume" : "card_suspend", card));
    return true;
}

bool namesake_warn(const struct suspended_workers *workers, const struct card *card, struct verdict *warning)
{
    const struct card *other = find_by_person(workers, card, true);

    return other != NULL && !card->suspended && warn(card, other, "name and the person identifier", warning);
}

bool namesake_screen(const struct suspended_workers *workers, const struct card *before, struct card *card,
                     struct verdict *warning)
{
    if (card->suspended
        || (before != NULL && !before->suspended && g_strcmp0(before->name, card->name) == 0
            && fascn_equal(&before->fascn, &card->fascn)))
        return false;
    const struct card *other = find_by_person(workers, card, true);

    if (other != NULL) {
        card_set_suspended(card);
        return warn(card, other, "name and the person identifier", warning);
    }
    other = find_by_person(workers, card, false);
    if (other != NULL)
        return warn(card, other, "person identifier", warning);
    other = find_by_name(workers, card);
    card->namesake = card->by_id && other != NULL;
    return other != NULL && warn(card, other, "name", warning);
}

bool namesake_screen_as(const struct suspended_workers *workers, const char *name, const struct card *before,
                        struct card *card, struct verdict *warning)
{
    if (name == NULL)
        return false;
    g_autoptr(card_t) named = card_copy(card);

    card_set_text(&named->name, name);
    if (!namesake_screen(workers, before, named, warning) || !named->suspended)
        return false;
    card_set_suspended(card);
    return true;
}

void note_namesake(const struct site *site, const struct card *card, const struct identifier *shown,
                   struct verdict *sum)
{
    if (card == NULL || !card->namesake || !shown->has_fascn)
        return;
    g_autoptr(card_t) whole = card_copy(card);
    struct verdict warning;

    card_set_identifier(whole, shown);
    g_autoptr(suspended_workers_t) workers = suspended_workers_like(site, whole);
    if (namesake_screen(workers, card, whole, &warning) && whole->suspended)
        verdict_note(sum, REASON_SUSPENDED,
                     "This worker is suspended at this site. See the security officer.");
}
