#include "twicgate/link/calls.h"

#include <string.h>

#define ACCESS_PATIENCE_MS 5000
#define REPORT_PATIENCE_MS 15000

static bool incomplete(const char *method, struct verdict *why)
{
    return refuse(why, REASON_UNAVAILABLE,
                  "The reply to %s lacks what twicd sends. Check the setting servers.", method);
}

static bool member_text(xmlrpc_value *structure, const char *name, char *out, size_t size)
{
    g_autoptr(xmlrpc_value) member = value_member(structure, name);
    g_autofree char *text = value_text(member);
    g_autofree char *clean = text != NULL ? text_clean(span_of_string(text), size - 1) : NULL;

    g_strlcpy(out, clean != NULL ? clean : "", size);
    return text != NULL;
}

static bool member_bytes(xmlrpc_value *structure, const char *name, struct blob *out)
{
    g_autoptr(xmlrpc_value) member = value_member(structure, name);

    return value_bytes(member, out);
}

static bool read_modes(xmlrpc_value *array, mode_set *out)
{
    *out = 0;
    for (int i = 0; i < value_count(array); i++) {
        g_autoptr(xmlrpc_value) item = value_item(array, i);
        int mode;

        if (value_int(item, &mode) && mode >= 0 && mode < MODE_COUNT)
            *out |= MODE(mode);
    }
    return value_count(array) >= 0;
}

bool call_poll(struct client *client, long patience_ms, struct poll *out, struct verdict *why)
{
    g_autoptr(xmlrpc_value) reply =
        client_call(client, &(struct call){"twic.poll", .patience_ms = patience_ms}, why);
    g_autoptr(xmlrpc_value) time = value_member(reply, "time");
    g_autoptr(xmlrpc_value) marsec = value_member(reply, "marsec");
    g_autoptr(xmlrpc_value) modes = value_member(reply, "modes");
    g_autoptr(xmlrpc_value) profile = value_member(reply, "profile");

    out->has_profile = profile != NULL;
    return reply != NULL
        && ((value_time(time, &out->time) && value_int(marsec, &out->marsec)
             && read_modes(modes, &out->modes))
            || incomplete("twic.poll", why));
}

/* Takes over `argument`. */
static xmlrpc_value *call_with(struct client *client, const char *method, xmlrpc_value *argument,
                               struct verdict *why)
{
    xmlrpc_value *reply = client_call(client, &(struct call){method, .argument = argument}, why);

    value_unref(argument);
    return reply;
}

bool call_key_lookup(struct client *client, const struct fascn *fascn, struct blob *tpk, struct verdict *why)
{
    g_autoptr(xmlrpc_value) reply =
        call_with(client, "KeyLookup", bytes_value(span_of(fascn->bytes, FASCN_BYTES)), why);

    return reply != NULL && (value_bytes(reply, tpk) || incomplete("KeyLookup", why));
}

bool call_references(struct client *client, const char *card, const char *member, struct blob *reference,
                     char name[PERSON_NAME_MAX + 1], struct verdict *why)
{
    g_autoptr(xmlrpc_value) reply = call_with(client, "twic.references", text_value(card), why);

    if (reply == NULL)
        return false;
    member_text(reply, "name", name, PERSON_NAME_MAX + 1);
    return member_bytes(reply, member, reference)
        || refuse(why, REASON_MISSING_EVIDENCE, "The site has no %s for this card.", member);
}

bool call_challenge(struct client *client, struct span card_auth, char **id, struct blob *challenge,
                    struct verdict *why)
{
    g_autoptr(xmlrpc_value) reply = call_with(client, "twic.challenge", bytes_value(card_auth), why);
    g_autoptr(xmlrpc_value) member = value_member(reply, "id");

    *id = value_text(member);
    return reply != NULL
        && ((*id != NULL && member_bytes(reply, "challenge", challenge))
            || incomplete("twic.challenge", why));
}

static xmlrpc_value *access_value(const struct access_request *request)
{
    xmlrpc_value *members = struct_value();

    struct_add(&members, "mode", int_value(request->mode));
    if (request->cin != NULL)
        struct_add(&members, "cin", text_value(request->cin));
    if (request->challenge_id != NULL)
        struct_add(&members, "challenge_id", text_value(request->challenge_id));
    if (request->match != MATCH_NOT_TRIED)
        struct_add(&members, MODE(request->mode) & MODES_WITH_PICTURE ? "picture_match" : "fingerprint_match",
                   bool_value(request->match == MATCH_PASSED));
    for (enum card_object object = 0; object < OBJECT_COUNT; object++) {
        if (object != OBJECT_CHALLENGE && request->objects->of[object].len > 0)
            struct_add(&members, card_object_member(object),
                       bytes_value(blob_span(request->objects->of[object])));
    }
    return members;
}

/* A yes needs all three: the flag, the word, and the name of its record. */
static bool read_verdict(xmlrpc_value *reply, char event[EVENT_NAME_SIZE], struct verdict *out)
{
    g_autoptr(xmlrpc_value) flag = value_member(reply, "granted");
    char word[EVENT_NAME_SIZE];
    bool granted;

    *out = (struct verdict){0};
    return value_bool(flag, &granted) && member_text(reply, "reason", word, sizeof word)
        && reason_parse(word, &out->reason)
        && member_text(reply, "message", out->message, sizeof out->message)
        && member_text(reply, "event", event, EVENT_NAME_SIZE) && granted == verdict_ok(out)
        && (!granted || event[0] != '\0');
}

bool call_access(struct client *client, const struct access_request *request, struct answer *answer,
                 struct verdict *why)
{
    g_autoptr(xmlrpc_value) members = access_value(request);
    unsigned node = client_node(client);
    g_autoptr(xmlrpc_value) reply =
        client_call(client, &(struct call){"twic.access", members, ACCESS_PATIENCE_MS, true}, why);
    char event[EVENT_NAME_SIZE];
    struct verdict verdict;

    if (reply == NULL)
        return false;
    if (!read_verdict(reply, event, &verdict))
        incomplete("twic.access", &verdict);
    if (verdict.reason == REASON_UNAVAILABLE) {
        client_set_node(client, node + 1);
        *why = verdict;
        return false;
    }
    answer->verdict = verdict;
    g_strlcpy(answer->event, event, sizeof answer->event);
    member_text(reply, "id", answer->id, sizeof answer->id);
    member_text(reply, "name", answer->name, sizeof answer->name);
    member_text(reply, "wiegand75", answer->wiegand75, sizeof answer->wiegand75);
    if (!member_text(reply, "wiegand", answer->wiegand, sizeof answer->wiegand))
        g_strlcpy(answer->wiegand, answer->wiegand75, sizeof answer->wiegand);
    return true;
}

static xmlrpc_value *entry_value(const json_t *entry)
{
    xmlrpc_value *members = struct_value();
    g_autofree char *result =
        g_strdup_printf("%s: %s", json_text(entry, "reason"), json_text(entry, "message"));

    struct_add(&members, "id", text_value(json_text(entry, "entry")));
    struct_add(&members, "time", text_value(json_text(entry, "time")));
    struct_add(&members, "kind", text_value(json_text(entry, "kind")));
    struct_add(&members, "card", text_value(json_text(entry, "card")));
    struct_add(&members, "result", text_value(result));
    return members;
}

bool call_report(struct client *client, const json_t *entries, struct verdict *why)
{
    g_autoptr(xmlrpc_value) array = array_value();
    int added;

    for (size_t i = 0; i < json_array_size(entries); i++)
        array_add(&array, entry_value(json_array_get(entries, i)));

    g_autoptr(xmlrpc_value) reply =
        client_call(client, &(struct call){"twic.report", array, REPORT_PATIENCE_MS, false}, why);

    return reply != NULL && (value_int(reply, &added) || incomplete("twic.report", why));
}
