#include <inttypes.h>
#include <string.h>

#include "wire/offline.h"

#define NONE "-"

enum {
    FIELD_ID,
    FIELD_CARD_CIN,
    FIELD_EXPIRES,
    FIELD_STANDING,
    FIELD_UNTIL,
    FIELD_STANDING_THEN,
    FIELD_PINS
};

GBytes *barred_format(const struct site *site, const GArray *ids)
{
    GString *text = g_string_new(NULL);
    char id[CARD_ID_TEXT_SIZE];

    for (guint i = 0; i < ids->len; i++) {
        card_id barred = g_array_index(ids, card_id, i);

        if (!card_id_is_of_uuid(barred) || site_card_or_remains(site, barred) != NULL)
            g_string_append_printf(text, "%s\n", site_format_id(site, barred, id));
    }
    return g_string_free_to_bytes(text);
}

/* The first line with `word` in it. */
static bool find_line(struct span text, const char *word, struct span *line)
{
    const uint8_t *found = text.len > 0 ? memmem(text.data, text.len, word, strlen(word)) : NULL;

    if (found == NULL)
        return false;
    const uint8_t *before = memrchr(text.data, '\n', (size_t)(found - text.data));

    span_skip(&text, before != NULL ? (size_t)(before + 1 - text.data) : 0);
    return text_take_line(&text, line);
}

bool barred_has(struct span text, card_id id)
{
    char word[CARD_ID_TEXT_SIZE];
    struct span line;

    return find_line(text, card_id_format(id, word), &line);
}

static void append_card(const struct known_card *card, void *text)
{
    char id[CARD_ID_TEXT_SIZE], cin[CIN_TEXT_SIZE], expires[DATE_TEXT_SIZE], until[TIME_TEXT_SIZE];

    g_string_append_printf(text, "%s %s %s %s %s %s", card_id_format(card->id, id),
                           card->cin != CIN_NONE ? cin_format(card->cin, cin) : NONE,
                           card->expires != 0 ? date_format(card->expires, expires) : NONE,
                           reason_word(card->standing),
                           card->until != 0 ? time_format(card->until, until) : NONE,
                           card->until != 0 ? reason_word(card->standing_then) : NONE);
    for (size_t i = 0; i < card->pin_count; i++)
        g_string_append_printf(text, " %c%016" PRIX64, card->pins[i].kind, card->pins[i].digest);
    g_string_append(text, "\n");
}

GBytes *known_cards_format(const struct site *site, time_t now, time_t horizon)
{
    GString *text = g_string_new(NULL);

    known_cards(site, now, horizon, append_card, text);
    return g_string_free_to_bytes(text);
}

static bool read_pins(char **words, struct known_card *out)
{
    for (; *words != NULL; words++) {
        guint64 digest;

        if (out->pin_count == PINS_MAX || **words == '\0'
            || !g_ascii_string_to_unsigned(*words + 1, 16, 0, G_MAXUINT64, &digest, NULL))
            return false;
        out->pins[out->pin_count++] = (struct pin){(enum pin_kind)(**words), digest};
    }
    return true;
}

static bool read_card(struct span line, struct known_card *out)
{
    g_auto(blob_t) text = blob_copy(line);
    g_auto(GStrv) fields = g_strsplit((const char *)text.data, " ", FIELD_PINS + PINS_MAX + 1);
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    struct identifier identifier;
    struct verdict why;

    if (g_strv_length(fields) < FIELD_PINS || !identifier_parse(fields[FIELD_ID], &identifier, &why))
        return false;
    out->id = identifier.id;
    return (strcmp(fields[FIELD_CARD_CIN], NONE) == 0 || cin_parse(fields[FIELD_CARD_CIN], &out->cin, &why))
        && (strcmp(fields[FIELD_EXPIRES], NONE) == 0
            || date_parse(fields[FIELD_EXPIRES], &out->expires, &why))
        && (strcmp(fields[FIELD_UNTIL], NONE) == 0
            || (time_parse(fields[FIELD_UNTIL], utc, &out->until, &why)
                && reason_parse(fields[FIELD_STANDING_THEN], &out->standing_then)))
        && read_pins(fields + FIELD_PINS, out) && reason_parse(fields[FIELD_STANDING], &out->standing);
}

bool known_cards_find(struct span text, const struct subject *subject, struct known_card *out)
{
    char id[CARD_ID_TEXT_SIZE], cin[CIN_TEXT_SIZE];
    g_autofree char *word = subject->has_id
        ? g_strconcat(card_id_format(subject->identifier.id, id), " ", NULL)
        : subject->cin != CIN_NONE ? g_strconcat(" ", cin_format(subject->cin, cin), " ", NULL)
                                   : NULL;
    struct span line;

    *out = (struct known_card){.cin = CIN_NONE};
    if (word == NULL || !find_line(text, word, &line))
        return false;
    if (!read_card(line, out))
        out->standing = REASON_UNAVAILABLE;
    return true;
}

GString *crl_signers_format(const struct site *site)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < site->lists->all->len; i++) {
        const struct list *list = site->lists->all->pdata[i];

        if (list->kind != LIST_CRL)
            continue;
        struct span signer = crl_signer(list->crl);
        g_autofree char *digits = g_base64_encode(signer.data, signer.len);

        g_string_append_printf(text, "%s %s\n", list->series, digits);
    }
    return text;
}

bool crl_signers_visit(struct span text, crl_visitor *visit, void *context, struct verdict *why)
{
    for (struct span line, id; text_take_line(&text, &line);) {
        const uint8_t *space = line.len > 0 ? memchr(line.data, ' ', line.len) : NULL;
        g_auto(blob_t) signer = {0};

        if (space == NULL || !span_take(&line, (size_t)(space - line.data), &id)
            || !base64_decode(line, &signer))
            return refuse(why, REASON_UNAVAILABLE, "The site's list of its CRLs cannot be read.");
        g_autofree char *name = g_strndup((const char *)id.data, id.len);
        g_autofree char *escaped = g_uri_escape_string(name, NULL, FALSE);
        g_autofree char *path = g_strconcat(CRL_PATH, escaped, NULL);

        if (!visit(context, path, blob_span(signer), why))
            return false;
    }
    return true;
}
