#include "twicgate/gate.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "twicgate/link/calls.h"
#include "twicgate/logbook.h"
#include "twicgate/offline/files.h"
#include "twicgate/offline/refresh.h"
#include "twicgate/stop.h"

#define HURRIED_PATIENCE_MS 1000

struct gate {
    const struct gate_config *config;
    struct booth *booth;
    atomic_uint node; /* the last to answer a poll */
    atomic_bool chores_wanted;
    struct verdict refresh_fault, send_fault; /* of the one thread that does the chores */

    pthread_mutex_t lock;
    struct duty duty;
    struct duty told; /* the site's last word; its level is 0 until there is one */
    struct verdict reader_fault;
    const struct local_copy *copy; /* in memory only while off line */
    char *announced;
};

/* Files of root's in the service's folder would shut the gate. */
static bool prepare_folder(const char *folder, struct verdict *why)
{
    struct stat status;

    if (g_mkdir_with_parents(folder, 0700) != 0 || stat(folder, &status) != 0)
        return refuse(why, REASON_UNAVAILABLE, "Cannot make the state folder %s: %s.", folder,
                      g_strerror(errno));
    return geteuid() != 0 || status.st_uid == 0
        || refuse(why, REASON_UNAVAILABLE, "Run this as the user who owns %s, and not as root.", folder);
}

struct gate *gate_new(const struct gate_config *config, struct booth *booth, struct verdict *why)
{
    if (!prepare_folder(config->state_dir, why))
        return NULL;

    struct gate *gate = g_new0(struct gate, 1);

    gate->config = config;
    gate->booth = booth;
    pthread_mutex_init(&gate->lock, NULL);
    approve(&gate->reader_fault);
    return gate;
}

void gate_free(struct gate *gate)
{
    shared_unref(gate->copy);
    g_free(gate->announced);
    pthread_mutex_destroy(&gate->lock);
    g_free(gate);
}

const struct gate_config *gate_config(const struct gate *gate)
{
    return gate->config;
}

struct booth *gate_booth(const struct gate *gate)
{
    return gate->booth;
}

static char *describe(const struct booth_status *status)
{
    const char *contact = status->offline ? "off line" : "on line";

    if (status->out_of_service != NULL)
        return g_strdup_printf("%s and out of service: %s", contact, status->out_of_service);
    return g_strdup_printf("%s at MARSEC %d, in mode %d%s", contact, status->marsec, MAX(status->mode, 0),
                           status->takes_numbers && status->mode > 0 ? " and mode 0" : "");
}

/* Every change of state passes here, with the lock held. */
static void announce(struct gate *gate)
{
    struct verdict why;
    struct choice choice = duty_choose(&gate->duty, gate->config, MODES_ALL, &why);

    if (choice.mode != MODE_NONE && !verdict_ok(&gate->reader_fault)) {
        choice.mode = MODE_NONE;
        why = gate->reader_fault;
    }
    bool serving = choice.mode != MODE_NONE || choice.takes_numbers;
    struct booth_status status = {
        gate->duty.offline, serving ? NULL : why.message, gate->reader_fault.message, gate->duty.marsec,
        choice.mode,        choice.takes_numbers};
    char *text = describe(&status);

    booth_set_status(gate->booth, &status);
    if (g_strcmp0(text, gate->announced) != 0)
        log_message(serving && !status.offline ? LOG_INFO : LOG_WARNING, "%s", text);
    g_free(gate->announced);
    gate->announced = text;
}

static bool load_copy(struct gate *gate, struct verdict *why)
{
    if (!gate->config->verify_offline)
        return refuse(why, REASON_UNAVAILABLE,
                      "The site's server cannot be reached, and this reader does not decide without it. Use "
                      "another gate.");
    if (gate->copy == NULL)
        gate->copy = copy_load(gate->config, why);
    return gate->copy != NULL;
}

/* A poll may have told of a change that the copy has not caught up with. */
static void take_offline_duty(struct gate *gate, struct duty *duty)
{
    const struct duty *told = &gate->told;

    if (!load_copy(gate, &duty->verdict))
        return;
    const struct offline_terms *terms = &gate->copy->terms;

    duty->marsec = terms->marsec;
    duty->allowed = terms->modes & (told->marsec != 0 ? told->allowed : MODES_ALL);
    if (told->has_profile)
        duty->allowed &= (mode_set)~MODES_WITH_CHUID;
    duty->clock_offset = gate->copy->clock_offset;
    if (told->marsec != 0 && !verdict_ok(&told->verdict))
        duty->verdict = told->verdict;
    else if (told->marsec != 0 && told->marsec != terms->marsec)
        refuse(&duty->verdict, REASON_UNAVAILABLE,
               "The MARSEC level changed, and this reader lost contact before it had the lists for that. Use "
               "another gate.");
    else if (offline_check_terms(terms, gate->copy->confirmed, time(NULL) + duty->clock_offset,
                                 &duty->verdict))
        approve(&duty->verdict);
}

struct duty gate_lose_contact(struct gate *gate, const struct verdict *why)
{
    struct duty duty = {.offline = why->reason == REASON_UNAVAILABLE, .verdict = *why};

    pthread_mutex_lock(&gate->lock);
    duty.clock_offset = gate->duty.clock_offset;
    if (duty.offline && !gate->duty.offline)
        log_warning("%s", why->message);
    if (duty.offline) {
        take_offline_duty(gate, &duty);
    } else {
        /* A reader that the site has turned away must not get by on a pulled cable. */
        g_clear_pointer((void **)&gate->copy, shared_unref);
        kept_forget(gate->config);
    }
    gate->duty = duty;
    announce(gate);
    pthread_mutex_unlock(&gate->lock);
    return duty;
}

static struct duty take_poll(struct gate *gate, const struct poll *poll)
{
    struct duty duty = {.marsec = poll->marsec,
                        .allowed = poll->modes,
                        .has_profile = poll->has_profile,
                        .clock_offset = poll->time - time(NULL)};

    approve(&duty.verdict);
    if (poll->modes == 0)
        refuse(&duty.verdict, REASON_READER_DISABLED,
               "This reader is disabled, or has no mode that MARSEC %d allows. Use another gate.",
               poll->marsec);
    pthread_mutex_lock(&gate->lock);
    if (gate->told.marsec != 0
        && (gate->duty.offline || duty.marsec != gate->told.marsec || duty.allowed != gate->told.allowed
            || duty.has_profile != gate->told.has_profile))
        gate_want_chores(gate);
    g_clear_pointer((void **)&gate->copy, shared_unref);
    gate->duty = gate->told = duty;
    announce(gate);
    pthread_mutex_unlock(&gate->lock);
    return duty;
}

struct duty gate_poll(struct gate *gate, struct client *client, bool in_a_hurry)
{
    struct poll poll;
    struct verdict why;

    pthread_mutex_lock(&gate->lock);
    long patience_ms = in_a_hurry && gate->duty.offline ? HURRIED_PATIENCE_MS : CLIENT_PATIENCE_MS;
    pthread_mutex_unlock(&gate->lock);

    client_set_node(client, gate->node);
    if (!call_poll(client, patience_ms, &poll, &why))
        return stopping ? (struct duty){.offline = true, .verdict = why} : gate_lose_contact(gate, &why);
    gate->node = client_node(client);
    return take_poll(gate, &poll);
}

const struct local_copy *gate_copy(struct gate *gate, struct verdict *why)
{
    pthread_mutex_lock(&gate->lock);
    const struct local_copy *copy = load_copy(gate, why) ? shared_ref(gate->copy) : NULL;

    pthread_mutex_unlock(&gate->lock);
    return copy;
}

void gate_set_reader_fault(struct gate *gate, const struct verdict *why)
{
    pthread_mutex_lock(&gate->lock);
    if (strcmp(why != NULL ? why->message : "", gate->reader_fault.message) != 0) {
        if (why != NULL) {
            gate->reader_fault = *why;
            log_warning("%s", why->message);
        } else {
            approve(&gate->reader_fault);
        }
        announce(gate);
    }
    pthread_mutex_unlock(&gate->lock);
}

static void note_chore(const char *chore, bool done, const struct verdict *why, struct verdict *last)
{
    if (done)
        approve(last);
    else if (!stopping && strcmp(why->message, last->message) != 0)
        log_warning("cannot %s: %s", chore, (*last = *why).message);
}

void gate_refresh_copy(struct gate *gate, struct client *client, const struct duty *duty)
{
    struct verdict why;

    if (gate->config->verify_offline)
        note_chore("refresh what is kept for working off line",
                   copy_refresh(gate->config, client, duty->clock_offset, &why), &why, &gate->refresh_fault);
}

void gate_send_log(struct gate *gate, struct client *client)
{
    struct verdict why;

    note_chore("send the reader's log yet", logbook_send(gate->config->state_dir, client, &why), &why,
               &gate->send_fault);
}

void gate_want_chores(struct gate *gate)
{
    gate->chores_wanted = true;
}

bool gate_take_wanted_chores(struct gate *gate)
{
    return atomic_exchange(&gate->chores_wanted, false);
}
