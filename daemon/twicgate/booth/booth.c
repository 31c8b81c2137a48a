#include "twicgate/booth/booth.h"

#include <pthread.h>
#include <string.h>

#include "card/scan.h"
#include "twicgate/config.h"
#include "twicgate/stop.h"

#define GUARD_PATIENCE_MS 30000
#define YES_STAYS_MS 5000
#define NO_STAYS_MS 30000
#define LOOK_EVERY_US 10000

enum phase {
    READY,
    READING,
    FINGER,
    PICTURE,
    SCAN,
    YES,
    NO,
    FAULT
};

static const char *const phase_words[] = {"ready", "reading", "finger", "picture",
                                          "scan",  "yes",     "no",     "fault"};

struct booth {
    pthread_mutex_t lock;
    char *reader;
    json_t *status;
    bool takes_numbers;
    atomic_bool served;

    enum phase phase;
    char *screen; /* a new name for each thing that is shown */
    int64_t shown_ms;
    char *message, *name;
    const char *reason;
    struct blob picture;

    bool answered;
    enum match match;
    struct blob scan;
};

/* The lock is held. */
static void set_screen(struct booth *booth, enum phase phase, const char *message, const char *name)
{
    g_free(booth->screen);
    g_free(booth->message);
    g_free(booth->name);
    blob_free(&booth->picture);
    blob_free(&booth->scan);
    booth->phase = phase;
    booth->screen = g_uuid_string_random();
    booth->shown_ms = monotonic_ms();
    booth->message = g_strdup(message);
    booth->name = g_strdup(name);
    booth->reason = "";
    booth->answered = false;
    booth->match = MATCH_NOT_TRIED;
}

static void show(struct booth *booth, enum phase phase, const char *message)
{
    if (booth == NULL)
        return;
    pthread_mutex_lock(&booth->lock);
    set_screen(booth, phase, message, "");
    pthread_mutex_unlock(&booth->lock);
}

struct booth *booth_new(const char *reader)
{
    struct booth *booth = g_new0(struct booth, 1);

    pthread_mutex_init(&booth->lock, NULL);
    booth->reader = g_strdup(reader);
    booth_set_status(booth, &(struct booth_status){.out_of_service = "It is starting.", .mode = MODE_NONE});
    show(booth, READY, "");
    return booth;
}

void booth_free(struct booth *booth)
{
    if (booth == NULL)
        return;
    set_screen(booth, READY, NULL, NULL);
    g_free(booth->screen);
    g_free(booth->reader);
    json_decref(booth->status);
    pthread_mutex_destroy(&booth->lock);
    g_free(booth);
}

void booth_set_status(struct booth *booth, const struct booth_status *status)
{
    if (booth == NULL)
        return;
    pthread_mutex_lock(&booth->lock);
    booth->takes_numbers = status->takes_numbers;
    json_decref(booth->status);
    booth->status = json_pack("{s:s, s:b, s:s?, s:s?, s:i, s:o, s:b}", "reader", booth->reader, "offline",
                              status->offline, "out_of_service", status->out_of_service, "reader_fault",
                              status->reader_fault, "marsec", status->marsec, "mode",
                              status->mode != MODE_NONE ? json_integer(status->mode) : json_null(),
                              "takes_numbers", status->takes_numbers);
    pthread_mutex_unlock(&booth->lock);
}

void booth_show_reading(struct booth *booth)
{
    show(booth, READING, "");
}

void booth_show_finger(struct booth *booth, int try, int tries)
{
    g_autofree char *message =
        try > 1 ? g_strdup_printf("No match. Try %d of %d.", try, tries) : g_strdup("");

    show(booth, FINGER, message);
}

void booth_show_fault(struct booth *booth, const char *message)
{
    show(booth, FAULT, message);
}

void booth_show_answer(struct booth *booth, const struct answer *answer)
{
    if (booth == NULL)
        return;
    pthread_mutex_lock(&booth->lock);
    set_screen(booth, verdict_ok(&answer->verdict) ? YES : NO, answer->verdict.message,
               answer->name[0] != '\0' ? answer->name : answer->id);
    booth->reason = reason_word(answer->verdict.reason);
    pthread_mutex_unlock(&booth->lock);
}

static enum match ask(struct booth *booth, enum phase phase, struct span picture, const char *name,
                      struct blob *scan)
{
    pthread_mutex_lock(&booth->lock);
    set_screen(booth, phase, "", name);
    booth->picture = blob_copy(picture);
    while (booth->served && !booth->answered && !stopping
           && monotonic_ms() - booth->shown_ms < GUARD_PATIENCE_MS) {
        pthread_mutex_unlock(&booth->lock);
        g_usleep(LOOK_EVERY_US);
        pthread_mutex_lock(&booth->lock);
    }
    enum match match = booth->match;

    *scan = booth->scan;
    booth->scan = (struct blob){0};
    set_screen(booth, READING, "", "");
    pthread_mutex_unlock(&booth->lock);
    return match;
}

enum match booth_ask_picture(struct booth *booth, struct span jpeg, const char *name)
{
    g_auto(blob_t) none = {0};

    return booth != NULL ? ask(booth, PICTURE, jpeg, name, &none) : MATCH_NOT_TRIED;
}

bool booth_ask_scan(struct booth *booth, struct blob *scan)
{
    *scan = (struct blob){0};
    if (booth != NULL)
        ask(booth, SCAN, span_of_string(""), "", scan);
    return scan->len > 0;
}

bool booth_take_number(struct booth *booth, struct blob *scan)
{
    *scan = (struct blob){0};
    if (booth == NULL)
        return false;
    pthread_mutex_lock(&booth->lock);
    if (booth->scan.len > 0) {
        *scan = blob_copy(blob_span(booth->scan));
        set_screen(booth, READING, "", "");
    }
    pthread_mutex_unlock(&booth->lock);
    return scan->len > 0;
}

void booth_set_served(struct booth *booth)
{
    booth->served = true;
}

static bool is_idle(const struct booth *booth)
{
    return booth->phase == READY || booth->phase >= YES;
}

json_t *booth_json(struct booth *booth)
{
    pthread_mutex_lock(&booth->lock);
    if (booth->phase >= YES && booth->scan.len == 0
        && monotonic_ms() - booth->shown_ms > (booth->phase == YES ? YES_STAYS_MS : NO_STAYS_MS))
        set_screen(booth, READY, "", "");

    json_t *state = json_deep_copy(booth->status);

    json_object_update_new(state,
                           json_pack("{s:s, s:s, s:s, s:s, s:s}", "screen", booth->screen, "phase",
                                     phase_words[booth->phase], "reason", booth->reason, "message",
                                     booth->message, "name", booth->name));
    pthread_mutex_unlock(&booth->lock);
    return state;
}

bool booth_picture(struct booth *booth, const char *screen, struct blob *jpeg)
{
    pthread_mutex_lock(&booth->lock);
    bool shown = booth->phase == PICTURE && strcmp(screen, booth->screen) == 0;

    if (shown)
        *jpeg = blob_copy(blob_span(booth->picture));
    pthread_mutex_unlock(&booth->lock);
    return shown;
}

bool booth_press(struct booth *booth, const char *screen, enum match match, struct verdict *why)
{
    pthread_mutex_lock(&booth->lock);
    bool asked = !booth->answered && strcmp(screen, booth->screen) == 0
        && (booth->phase == PICTURE || (booth->phase == SCAN && match == MATCH_NOT_TRIED));

    if (asked) {
        booth->answered = true;
        booth->match = match;
    }
    pthread_mutex_unlock(&booth->lock);
    return asked || refuse(why, REASON_UNAVAILABLE, "That question is no longer open.");
}

/* The lock is held. A scan that cannot be read is the guard's to repeat, and no presentation. */
static bool check_scan(const struct booth *booth, struct span text, struct verdict *why)
{
    g_auto(blob_t) string = blob_copy(text);
    struct scan scan;

    if (booth->phase == SCAN && !booth->answered) {
        bool readable = scan_parse(text, &scan, why);

        explicit_bzero(&scan, sizeof scan);
        return readable;
    }
    if (!is_idle(booth) || booth->scan.len > 0)
        return refuse(why, REASON_UNAVAILABLE, "The gate is busy. Scan again in a moment.");
    if (!booth->takes_numbers)
        return refuse(why, REASON_MODE_NOT_ALLOWED, "A number is not enough at this gate. Present the card.");
    return cin_parse((const char *)string.data, &scan.cin, why);
}

bool booth_scan(struct booth *booth, struct span scan, struct verdict *why)
{
    pthread_mutex_lock(&booth->lock);
    bool taken = check_scan(booth, scan, why);

    if (taken) {
        booth->scan = blob_copy(scan);
        booth->answered = true;
    }
    pthread_mutex_unlock(&booth->lock);
    return taken;
}
