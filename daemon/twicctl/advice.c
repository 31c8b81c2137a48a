#include "twicctl/advice.h"

#include <string.h>

#include "twicctl/cli/output.h"

/* The action's subject goes between `before` and `after`. */
static const struct step {
    const char *action, *before, *member, *after;
} steps[] = {
    {"alert_list", "See them with: twicctl alert list", NULL, NULL},
    {"allow_plain", "If the network is to be trusted, add --allow-plain.", NULL, NULL},
    {"card_export", "Run: twicctl changes --last 0, and then twicctl card export", NULL, NULL},
    {"card_import", "Import a roster with: twicctl card import FILE", NULL, NULL},
    {"card_name", "Add it with: twicctl card set ", "card", " --name NAME"},
    {"card_resume", "To let it in again: twicctl card resume ", "card", ""},
    {"card_scan", "Scan its back with: twicctl card set ", "card", " --scan FILE"},
    {"card_show", "See it with: twicctl card show ", "card", ""},
    {"card_suspend", "To stop the card: twicctl card suspend ", "card", ""},
    {"card_unlock", "To end that now: twicctl card unlock ", "card", ""},
    {"card_unretire", "To undo that: twicctl card unretire ", "card", ""},
    {"choose_sheet", "Name it with --sheet NAME.", NULL, NULL},
    {"force", "If it is right all the same, add --force.", NULL, NULL},
    {"grant_restore", "To undo that: twicctl grant restore ", "card", " ZONE"},
    {"key_rotate", "To change it: twicctl key rotate", NULL, NULL},
    {"key_status", "See which with: twicctl key status", NULL, NULL},
    {"list_import", "Run: twicctl list import ", "kind", " FILE"},
    {"list_update", "Run: twicctl list update --now, or import TSA's current list.", NULL, NULL},
    {"map_columns", "Use --map 'HEADER=COLUMN' or --ignore HEADER.", NULL, NULL},
    {"notify_list", "See them with: twicctl notify list", NULL, NULL},
    {"pin", "To be asked for it, add --pin.", NULL, NULL},
    {"reader_list", "See them with: twicctl reader list", NULL, NULL},
    {"replace", "To put this reading in its place, add --replace.", NULL, NULL},
    {"source_list", "See them with: twicctl list source list", NULL, NULL},
    {"token_list", "See them with: twicctl token list", NULL, NULL},
    {"trust_add", "Run: twicctl trust add FILE", NULL, NULL},
    {"trust_list", "See them with: twicctl trust list", NULL, NULL},
    {"user_list", "See them with: twicctl user list", NULL, NULL},
    {"zone_add", "Add a zone with: twicctl zone add NAME", NULL, NULL},
    {"zone_list", "See them with: twicctl zone list", NULL, NULL},
};

/* An action that only a newer daemon knows adds nothing. */
static void add_command(json_t *sentence, const json_t *advice)
{
    for (const struct step *step = steps; step < steps + G_N_ELEMENTS(steps); step++) {
        if (!json_is_string(sentence) || strcmp(step->action, member_text(advice, "action")) != 0)
            continue;
        g_autofree char *text =
            g_strconcat(json_string_value(sentence), " ", step->before,
                        step->member != NULL ? member_text(advice, step->member) : NULL, step->after, NULL);

        json_string_set(sentence, text);
    }
}

static void add_commands(json_t *holder)
{
    const json_t *all = json_object_get(holder, "advice");

    for (size_t i = 0; i < json_array_size(all); i++) {
        const json_t *advice = json_array_get(all, i);

        add_command(json_object_get(advice, "warning") != NULL ? json_array_get(
                        json_object_get(holder, "warnings"), (size_t)member_number(advice, "warning"))
                                                               : json_object_get(holder, "message"),
                    advice);
    }
}

void advice_add_commands(json_t *reply)
{
    const json_t *alerts = json_object_get(reply, "alerts");

    add_commands(reply);
    for (size_t i = 0; i < json_array_size(alerts); i++)
        add_commands(json_array_get(alerts, i));
}
