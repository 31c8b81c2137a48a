/* card list: all the cards, or those that pass some filters. */
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

#define PAGE_CARDS 2000

static const char *const filters[] = {"search", "employer", "zone", "standing", "expiring"};

static const struct column card_columns[] = {
    {"Id", "id", NULL},
    {"CIN", "cin", NULL},
    {"Expires", "expires", NULL},
    {"Standing", "reason", NULL},
    {"Name", "name", NULL},
    {"Employer", "employer", NULL},
    {0},
};

/* Each page is printed as it comes, so the roster's size does not matter. */
struct listing {
    struct output_array array;
    GArray *widths;
    long long shown, limit, total;
    char *after;
};

static enum exit_code fetch_page(struct call *call, const struct listing *listing, json_t **reply)
{
    g_autofree char *path = api_path("/cards");

    for (size_t i = 0; i < G_N_ELEMENTS(filters); i++)
        api_query(&path, filters[i], call_option(call, filters[i]));
    api_query(&path, "removed", call_has(call, "removed") ? "1" : NULL);
    api_query(&path, "after", listing->after);
    api_query_number(&path, "limit", MIN(PAGE_CARDS, listing->limit - listing->shown));
    return api_call(call, "GET", path, NULL, reply);
}

/* True if another page is wanted. */
static bool print_page(const struct call *call, struct listing *listing, const json_t *reply)
{
    const json_t *cards = json_object_get(reply, "cards");

    if (listing->shown == 0)
        listing->total = member_number(reply, "total");
    if (json_array_size(cards) == 0)
        return false;
    for (size_t i = 0; call->json && i < json_array_size(cards); i++)
        output_array_add(&listing->array, json_array_get(cards, i));
    if (!call->json)
        columns_print_page(cards, card_columns, listing->widths);
    listing->shown += (long long)json_array_size(cards);
    g_free(listing->after);
    listing->after = cell_plain(reply, "next");
    return listing->after[0] != '\0' && listing->shown < listing->limit;
}

static bool is_filtered(const struct call *call)
{
    bool filtered = call_has(call, "removed");

    for (size_t i = 0; i < G_N_ELEMENTS(filters); i++)
        filtered |= call_has(call, filters[i]);
    return filtered;
}

static void print_ending(const struct call *call, const struct listing *listing)
{
    json_auto_t *rest = json_pack("{sI}", "total", (json_int_t)listing->total);

    if (call->json)
        output_array_end(&listing->array, rest);
    else if (listing->shown == 0 && is_filtered(call))
        output_line("No card matches.");
    else if (listing->shown == 0)
        output_line("There are no cards. Add them with twicctl card import or card register.");
    else if (listing->shown < listing->total)
        output_note("The first %lld of %lld.", listing->shown, listing->total);
}

static enum exit_code card_list(struct call *call)
{
    g_autoptr(GArray) widths = g_array_new(false, false, sizeof(size_t));
    struct listing listing = {{"cards", 0}, widths, .limit = call_number(call, "limit", LONG_MAX)};
    enum exit_code code = EXIT_YES;

    for (bool more = true; more;) {
        json_auto_t *reply = NULL;

        code = fetch_page(call, &listing, &reply);
        more = code == EXIT_YES && print_page(call, &listing, reply);
        if (code != EXIT_YES)
            output_array_fail(call, &listing.array, code, reply);
    }
    if (code == EXIT_YES)
        print_ending(call, &listing);
    g_free(listing.after);
    return code;
}

const struct command card_list_commands[] = {
    {"card list", "", "list the cards", card_list,
     OPTIONS({"search", "TEXT", "only those with this in a name, an employer or a number", 0},
             {"employer", "NAME", "only this employer's", 0},
             {"zone", "ZONE", "only those with a grant for this zone", 0},
             {"standing", "REASON", "only those that stand so, such as ok, suspended or canceled", 0},
             {"expiring", "DAYS", "only those that expire within this many days", 0},
             {"removed", NULL, "the removed cards that something still counts against", 0},
             {"limit", "N", "at most this many", 0})},
    {0},
};
