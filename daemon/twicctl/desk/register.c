/* card register: from card folders, or from a card in a reader. The daemon does all the checking. */
#include <string.h>

#include "card/container.h"
#include "card/tlv.h"
#include "chip/card_folder.h"
#include "pki/card/verify.h"
#include "twicctl/api.h"
#include "twicctl/desk/proof.h"
#include "twicctl/desk/scan_input.h"

#define TAG_FASCN 0x30

static json_t *request_from_options(const struct call *call, struct span scan)
{
    json_t *request = call_copy_options(call, json_object(), "name", "employer", "replaces", NULL);

    if (call_has(call, "scan"))
        json_object_set_new(request, "scan", base64_json(scan));
    if (call_has(call, "force"))
        json_object_set_new(request, "force", json_true());
    if (call_has(call, "replace"))
        json_object_set_new(request, "replace", json_true());
    if (call_has(call, "dry-run"))
        json_object_set_new(request, "dry_run", json_true());
    return request;
}

static enum exit_code submit(struct call *call, const json_t *request, const struct card_objects *objects,
                             json_t **reply)
{
    json_t *body = json_deep_copy(request);

    json_object_set_new(body, "objects", card_objects_json(objects));
    progress("Checking the card.");
    return api_call(call, "POST", "/cards", body, reply);
}

static void print_failed_checks(const json_t *reply)
{
    for (enum card_check which = 0; which < CHECK_COUNT; which++) {
        const json_t *check = json_object_get(json_object_get(reply, "checks"), card_check_member(which));
        const char *reason = member_text(check, "reason"), *message = member_text(check, "message");

        if (check == NULL || strcmp(reason, "ok") == 0 || strcmp(reason, "absent") == 0)
            continue;
        if (strstr(member_text(reply, "message"), message) != NULL)
            output_note("  %-16s %s", card_check_title(which), reason);
        else
            output_note("  %-16s %s: %s", card_check_title(which), reason, message);
    }
}

static enum exit_code report(const struct call *call, enum exit_code code, const json_t *reply)
{
    output_reply(call, code, reply, output_message);
    if (code == EXIT_REFUSED && !call->json)
        print_failed_checks(reply);
    return code;
}

static enum exit_code register_folder(struct call *call, const json_t *request, const char *folder,
                                      json_t **reply)
{
    struct card_objects objects = {0};
    struct verdict why;
    enum exit_code code = card_folder_read(folder, &objects, &why) ? submit(call, request, &objects, reply)
                                                                   : proof_refusal(&why, reply);

    card_objects_free(&objects);
    return code;
}

/* One of several: its sentence says which. */
static void report_folder(const struct call *call, enum exit_code code, const char *folder, json_t *reply)
{
    g_autofree char *shown = g_utf8_make_valid(folder, -1);

    json_object_set_new(reply, "folder", json_string(shown));
    if (call->json)
        return;
    json_object_set_new(reply, "message", json_sprintf("%s: %s", shown, member_text(reply, "message")));
    report(call, code, reply);
}

static enum exit_code register_folders(struct call *call, const json_t *request)
{
    json_auto_t *results = json_array();
    enum exit_code worst = EXIT_YES;
    int accepted = 0, refused = 0;

    for (size_t i = 0; call_argument(call, i) != NULL && worst <= EXIT_REFUSED; i++) {
        json_auto_t *reply = NULL;
        enum exit_code code = register_folder(call, request, call_argument(call, i), &reply);

        report_folder(call, code, call_argument(call, i), reply);
        json_array_append(results, reply);
        accepted += code == EXIT_YES;
        refused += code == EXIT_REFUSED;
        worst = MAX(worst, code);
    }
    json_auto_t *summary =
        json_pack("{sO si si so}", "results", results, "registered", accepted, "refused", refused, "message",
                  json_sprintf("%s %d of %u cards; %d refused.",
                               call_has(call, "dry-run") ? "Would register" : "Registered", accepted,
                               call->arguments->len, refused));
    output_reply(call, EXIT_YES, summary, output_message);
    return worst;
}

static struct span fascn_in(const struct card_objects *objects)
{
    struct span fascn = {0};

    tlv_find(container_value(blob_span(objects->of[OBJECT_CHUID])), TAG_FASCN, &fascn);
    return fascn;
}

/* Only the PIV application's security object covers a Legacy card's name, so the daemon checks that apart. */
static void take_legacy_name(struct call *call, const struct chip *chip, json_t *request)
{
    json_auto_t *trial = json_pack("{sb sb}", "dry_run", true, "replace", true);
    json_auto_t *reply = NULL;

    if (call_has(call, "name") || chip->piv_name.of[OBJECT_PRINTED].len == 0)
        return;
    if (span_equal(fascn_in(&chip->piv_name), fascn_in(&chip->objects))
        && submit(call, trial, &chip->piv_name, &reply) == EXIT_YES && member_text(reply, "name")[0] != '\0')
        json_object_set(request, "name", json_object_get(reply, "name"));
    else
        output_note("warning: The name on the chip could not be verified, so it is not used.");
}

static enum exit_code register_from_reader(struct call *call, json_t *request, json_t **reply)
{
    g_auto(desk_t) desk = {0};
    struct verdict why;

    if (!desk_read(call, &desk, &why))
        return proof_refusal(&why, reply);
    take_legacy_name(call, &desk.chip, request);
    enum exit_code code = proof_answer_challenges(call, &desk, request, reply);

    return code == EXIT_YES ? submit(call, request, &desk.chip.objects, reply) : code;
}

/* The first of these options that was given, or NULL. */
static const char *any_option(const struct call *call, const char *const *names)
{
    while (*names != NULL && !call_has(call, *names))
        names++;
    return *names;
}

static enum exit_code check_usage(const struct call *call)
{
    const char *for_reader = any_option(call, (const char *[]){"device", "pin", "wait", "trace", NULL});
    const char *for_one = any_option(call, (const char *[]){"name", "scan", "replaces", NULL});
    bool has_folders = call->arguments->len > 0;

    if (has_folders && call_has(call, "pcsc") && call_has(call, "pin"))
        return output_usage(call, "--pcsc takes no folder, and --pin takes no value: the PIN is asked for.");
    if (has_folders == call_has(call, "pcsc"))
        return output_usage(call, "Give either card folders, or --pcsc for a card in a reader.");
    if (has_folders && for_reader != NULL)
        return output_usage(call, "--%s goes with --pcsc.", for_reader);
    if (call->arguments->len > 1 && for_one != NULL)
        return output_usage(call, "--%s is for one card, and %u folders were given.", for_one,
                            call->arguments->len);
    return EXIT_YES;
}

static enum exit_code card_register(struct call *call)
{
    g_auto(blob_t) scan = {0};
    json_auto_t *reply = NULL;
    struct verdict why;

    if (check_usage(call) != EXIT_YES)
        return EXIT_USAGE;
    if (call_has(call, "scan") && !scan_input_read(call_option(call, "scan"), &scan, &why))
        return output_refusal(call, &why);

    json_auto_t *request = request_from_options(call, blob_span(scan));
    if (call->arguments->len > 1)
        return register_folders(call, request);
    enum exit_code code = call_has(call, "pcsc")
        ? register_from_reader(call, request, &reply)
        : register_folder(call, request, call_argument(call, 0), &reply);
    return report(call, code, reply);
}

static const struct command_option register_options[] = {
    {"pcsc", NULL, "read the card from a reader on this computer", 0},
    DESK_OPTIONS,
    {"name", "NAME", "the worker's name, in place of the one on the card", 0},
    {"employer", "EMPLOYER", "the worker's employer", 0},
    {"scan", "FILE", "a scan of the card's bar code or stripe, for its key; - for a keyboard scanner", 0},
    {"replaces", "CARD", "the worker's old card, which is retired; the grants carry over", 0},
    {"force", NULL, "take --replaces even if the two cards have no name in common", 0},
    {"replace", NULL, "read a card again that is registered already", 0},
    {"dry-run", NULL, "check the card and store nothing", 0},
    {0},
};

const struct command card_register_commands[] = {
    {"card register", "[DIR...]", "verify and register card folders, or the card in a reader", card_register,
     register_options},
    {0},
};
