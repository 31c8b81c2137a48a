/* twicctl desk: offers each card that is put in the reader to the console's Register page. */
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/calendar.h"
#include "chip/pcsc.h"
#include "chip/watch.h"
#include "twicctl/api.h"
#include "twicctl/desk/proof.h"
#include "twicctl/stop.h"

#define LOOK_EVERY_MS 250
#define REPORT_EVERY_MS 5000
#define DAEMON_PATIENCE_SECONDS 20L

struct service {
    struct call *call;
    const char *path;
    int64_t reported_ms;
    bool accepted;             /* by the daemon, at least once */
    char trouble[MESSAGE_MAX]; /* with the reader, as last reported */
    char said[MESSAGE_MAX];
};

/* A service's log should have each state once. */
static void say(struct service *service, const char *message)
{
    if (strncmp(service->said, message, sizeof service->said - 1) != 0)
        output_note("%s", message);
    g_strlcpy(service->said, message, sizeof service->said);
}

/* What to tell the daemon of the card: its objects, or why there are none. */
static json_t *read_card(struct call *call, const char *reader)
{
    static const struct pcsc_user nobody = {0};
    json_auto_t *request = json_object();
    json_auto_t *refusal = NULL;
    struct verdict why;
    g_auto(desk_t) desk = {.pcsc = pcsc_open(reader, 0, &nobody, &why)};

    if (desk.pcsc != NULL)
        desk.link = pcsc_link(desk.pcsc, false);
    if (desk.pcsc == NULL || !chip_read(&desk.link, &desk.chip, &why))
        return json_pack("{ss}", "unreadable", why.message);
    if (proof_answer_challenges(call, &desk, request, &refusal) != EXIT_YES)
        return json_pack("{ss}", "unreadable", member_text(refusal, "message"));
    json_object_set_new(request, "objects", card_objects_json(&desk.chip.objects));
    return json_incref(request);
}

static enum exit_code take_turn(struct service *service, struct watch *watch)
{
    struct arrival arrival = {0};
    struct verdict why;
    const char *trouble = watch_wait(watch, LOOK_EVERY_MS, &arrival, &why) ? NULL : why.message;
    json_auto_t *reply = NULL;

    if (arrival.reader == NULL && strcmp(service->trouble, trouble != NULL ? trouble : "") == 0
        && service->reported_ms != 0 && monotonic_ms() - service->reported_ms < REPORT_EVERY_MS)
        return EXIT_YES;
    json_t *request = arrival.reader != NULL ? read_card(service->call, arrival.reader)
                                             : json_pack("{ss*}", "trouble", trouble);
    enum exit_code code = api_call(service->call, "PUT", service->path, request, &reply);

    g_strlcpy(service->trouble, trouble != NULL ? trouble : "", sizeof service->trouble);
    service->reported_ms = monotonic_ms();
    service->accepted |= code == EXIT_YES;
    /* A mistake in how it was started will not pass by itself. */
    if (!service->accepted && strcmp(member_text(reply, "reason"), reason_word(REASON_UNAVAILABLE)) != 0)
        return output_reply(service->call, code, reply, output_message);
    say(service, code == EXIT_YES && trouble != NULL ? trouble : member_text(reply, "message"));
    return EXIT_YES;
}

static enum exit_code desk_serve(struct call *call)
{
    g_autofree char *path = api_path("/desks/%s", call_option(call, "name"));
    struct pollfd stop = {stop_signals_catch(), POLLIN, 0};
    struct service service = {.call = call, .path = path};
    struct watch *watch = watch_new(call_option(call, "device"));
    enum exit_code code = EXIT_YES;

    api_set_patience(call, DAEMON_PATIENCE_SECONDS);
    while (code == EXIT_YES && poll(&stop, 1, 0) == 0)
        code = take_turn(&service, watch);
    watch_free(watch);
    close(stop.fd);
    return code;
}

const struct command desk_commands[] = {
    {"desk", "", "offer each card in this computer's reader to the console's Register page", desk_serve,
     OPTIONS({"name", "NAME", "what the page calls this desk", OPTION_REQUIRED},
             {"device", "READER", "part of the card reader's name (default: any reader)", 0})},
    {0},
};
