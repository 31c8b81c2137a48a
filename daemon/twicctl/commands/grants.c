/* Who may enter which zone: a worker, or all the workers of an employer. */
#include "twicctl/api.h"
#include "twicctl/cli/columns.h"

#define GRANTS_SHOWN 10000

static const struct column grant_columns[] = {
    {"Id", "id", NULL},
    {"Name", "name", NULL},
    {"Zone", "zone", NULL},
    {"From", "from", NULL},
    {"Until", "until", NULL},
    {"Schedule", "schedule", NULL},
    {0},
};

static const struct column employer_grant_columns[] = {
    {"Employer", "employer", NULL}, {"Zone", "zone", NULL},         {"From", "from", NULL},
    {"Until", "until", NULL},       {"Schedule", "schedule", NULL}, {0},
};

/* NULL unless the words are CARD ZONE, or ZONE with --employer. */
static const char *zone_named(const struct call *call)
{
    size_t words = call_has(call, "employer") ? 1 : 2;

    return call->arguments->len == words ? call_argument(call, words - 1) : NULL;
}

static enum exit_code wrong_words(const struct call *call)
{
    return output_usage(call, "Give CARD and ZONE, or --employer NAME and ZONE.");
}

static enum exit_code grant_add(struct call *call)
{
    if (zone_named(call) == NULL)
        return wrong_words(call);
    json_t *body = json_pack("{ss}", "zone", zone_named(call));

    call_copy_options(call, body, "employer", "from", "until", "schedule", NULL);
    return call_has(call, "employer") ? api_run(call, "POST", "/employers/grants", body, output_message)
                                      : api_run_on(call, "POST", "/cards/%s/grants", body, output_message);
}

static enum exit_code grant_remove(struct call *call)
{
    if (zone_named(call) == NULL)
        return wrong_words(call);
    if (!call_has(call, "employer"))
        return api_run_on(call, "DELETE", "/cards/%s/grants/%s", NULL, output_message);
    return api_run(call, "DELETE", "/employers/grants",
                   json_pack("{ss ss}", "employer", call_option(call, "employer"), "zone", zone_named(call)),
                   output_message);
}

static enum exit_code grant_restore(struct call *call)
{
    return api_run_on(call, "DELETE", "/cards/%s/withheld/%s", NULL, output_message);
}

static void print_grants(const json_t *reply)
{
    const json_t *grants = json_object_get(reply, "grants"),
                 *of_employers = json_object_get(reply, "employer_grants");

    columns_print_table(of_employers, employer_grant_columns, NULL);
    if (json_array_size(of_employers) > 0 && json_array_size(grants) > 0)
        output_text("\n");
    columns_print_table(grants, grant_columns,
                        json_array_size(of_employers) == 0 ? "There are no grants." : NULL);
    if ((long long)json_array_size(grants) < member_number(reply, "total"))
        output_note("The first %zu of %lld. Name a card or a zone for others.", json_array_size(grants),
                    member_number(reply, "total"));
}

static enum exit_code grant_list(struct call *call)
{
    g_autofree char *path = api_path("/grants");

    api_query(&path, "card", call_argument(call, 0));
    api_query(&path, "zone", call_option(call, "zone"));
    api_query_number(&path, "limit", call_number(call, "limit", GRANTS_SHOWN));
    return api_run(call, "GET", path, NULL, print_grants);
}

static char *cell_zones(const json_t *employer, const char *member)
{
    const json_t *grants = json_object_get(employer, member);
    GString *zones = g_string_new(NULL);

    for (size_t i = 0; i < json_array_size(grants); i++)
        g_string_append_printf(zones, "%s%s", i > 0 ? "," : "",
                               member_text(json_array_get(grants, i), "zone"));
    return g_string_free(zones, FALSE);
}

static void print_employers(const json_t *reply)
{
    static const struct column columns[] = {
        {"Employer", "name", NULL}, {"Workers", "workers", NULL}, {"Zones", "grants", cell_zones}, {0}};

    columns_print_table(json_object_get(reply, "employers"), columns, "No worker has an employer.");
}

static enum exit_code employer_list(struct call *call)
{
    return api_run(call, "GET", "/employers", NULL, print_employers);
}

const struct command grant_commands[] = {
    {"grant add", "[CARD] ZONE", "let a worker, or an employer's workers, into a zone", grant_add,
     OPTIONS({"employer", "NAME", "in place of CARD: all its workers, present and future", 0},
             {"from", "DATE", "the first day", 0}, {"until", "DATE", "the last day", 0},
             {"schedule", "TEXT", "days and hours, such as 'mon-fri 06:00-18:00'", 0})},
    {"grant list", "[CARD]", "list the grants", grant_list,
     OPTIONS({"zone", "ZONE", "only those to this zone", 0}, {"limit", "N", "at most this many", 0})},
    {"grant remove", "[CARD] ZONE", "take a zone from a worker, whatever a roster or their employer grants",
     grant_remove, OPTIONS({"employer", "NAME", "in place of CARD: end that employer's grant", 0})},
    {"grant restore", "CARD ZONE", "let rosters and the employer grant a zone that was taken from a worker",
     grant_restore, NULL},
    {"employer list", "", "list the employers, with their workers and zones", employer_list, NULL},
    {0},
};
