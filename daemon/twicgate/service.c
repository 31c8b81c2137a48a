#include "twicgate/service.h"

#include <pthread.h>
#include <systemd/sd-daemon.h>

#include "chip/card_folder.h"
#include "chip/watch.h"
#include "twicgate/booth/server.h"
#include "twicgate/conclude.h"
#include "twicgate/presentation.h"
#include "twicgate/stop.h"

#define LOOK_EVERY_MS 100
#define RETRY_EVERY_MS 3000 /* while off line */
#define WATCHDOG_EVERY_MS 5000

struct service {
    struct booth *booth;
    struct booth_server *server;
    struct lane lane;
    struct client *chore_client;
};

static bool service_open(struct service *service, const struct gate_config *config, struct verdict *why)
{
    service->booth = config->booth != NULL ? booth_new(config->name) : NULL;
    service->lane.client = client_new(config, NULL, why);
    service->chore_client = service->lane.client != NULL ? client_new(config, &stopping, why) : NULL;
    service->lane.gate = service->chore_client != NULL ? gate_new(config, service->booth, why) : NULL;
    return service->lane.gate != NULL;
}

static bool open_booth(struct service *service, const struct gate_config *config, struct verdict *why)
{
    if (service->booth != NULL)
        service->server = booth_server_open(service->booth, config->booth, why);
    return service->booth == NULL || service->server != NULL;
}

static void service_close(struct service *service)
{
    booth_server_close(service->server);
    g_clear_pointer(&service->lane.gate, gate_free);
    trust_unref(service->lane.authorities);
    client_free(service->lane.client);
    client_free(service->chore_client);
    booth_free(service->booth);
}

static bool is_in_touch(const struct duty *duty)
{
    return !duty->offline && duty->marsec != 0;
}

/* On a thread of its own, so that no card waits for a download. */
static void *do_chores(void *pointer)
{
    const struct service *service = pointer;
    struct gate *gate = service->lane.gate;

    while (!stopping) {
        struct duty duty = gate_poll(gate, service->chore_client, false);
        int64_t pause_ms = gate_config(gate)->poll * 1000;

        if (is_in_touch(&duty)) {
            gate_refresh_copy(gate, service->chore_client, &duty);
            gate_send_log(gate, service->chore_client);
        }
        int64_t next_ms = monotonic_ms() + (duty.offline ? MIN(pause_ms, RETRY_EVERY_MS) : pause_ms);

        while (!stopping && monotonic_ms() < next_ms && !gate_take_wanted_chores(gate))
            g_usleep(LOOK_EVERY_MS * 1000UL);
    }
    return NULL;
}

static void take_turn(struct service *service, struct watch *watch)
{
    struct lane *lane = &service->lane;
    g_auto(blob_t) number = {0};
    struct arrival arrival;
    struct answer answer;
    struct verdict why;

    gate_set_reader_fault(lane->gate, watch_wait(watch, LOOK_EVERY_MS, &arrival, &why) ? NULL : &why);
    if (booth_take_number(service->booth, &number)) {
        present_number(lane, blob_span(number), &answer);
        conclude(lane->gate, &answer);
    }
    if (arrival.reader != NULL
        && present_card(lane, &(struct presented_card){.reader = arrival.reader}, arrival.may_be_repeat,
                        &answer))
        conclude(lane->gate, &answer);
}

static void take_turns(struct service *service, const char *device)
{
    struct watch *watch = watch_new(device);
    int64_t notified_ms = 0;

    sd_notify(0, "READY=1");
    while (!stopping) {
        take_turn(service, watch);
        if (monotonic_ms() - notified_ms > WATCHDOG_EVERY_MS) {
            sd_notify(0, "WATCHDOG=1");
            notified_ms = monotonic_ms();
        }
    }
    watch_free(watch);
}

bool serve(const struct gate_config *config, struct verdict *why)
{
    struct service service = {0};
    bool ok = service_open(&service, config, why) && open_booth(&service, config, why);
    pthread_t chores;

    if (ok) {
        if (pthread_create(&chores, NULL, do_chores, &service) != 0)
            g_error("a thread cannot start");
        take_turns(&service, config->device);
        pthread_join(chores, NULL);
    }
    service_close(&service);
    return ok;
}

static bool present_folder(struct service *service, const struct card_objects *objects, bool *refused,
                           struct verdict *why)
{
    struct gate *gate = service->lane.gate;
    struct duty duty = gate_poll(gate, service->chore_client, false);
    int mode = duty_choose(&duty, gate_config(gate), MODES_WITH_CHUID, why).mode;
    struct answer answer;

    if (is_in_touch(&duty))
        gate_refresh_copy(gate, service->chore_client, &duty);
    /* The service may be running beside us, so its port is left alone unless a guard is needed. */
    if (mode != MODE_NONE && MODE(mode) & MODES_WITH_PICTURE && !open_booth(service, gate_config(gate), why))
        return false;
    present_card(&service->lane, &(struct presented_card){.folder = objects}, false, &answer);
    conclude(gate, &answer);
    if (is_in_touch(&duty) && !answer.offline)
        gate_send_log(gate, service->chore_client);
    *refused = !verdict_ok(&answer.verdict);
    return true;
}

bool serve_folder(const struct gate_config *config, const char *folder, bool *refused, struct verdict *why)
{
    struct service service = {0};
    struct card_objects objects;
    bool ok = card_folder_read(folder, &objects, why) && service_open(&service, config, why)
        && present_folder(&service, &objects, refused, why);

    service_close(&service);
    card_objects_free(&objects);
    return ok;
}
