#include "chip/watch.h"

#include <string.h>
#include <winscard.h>

#include "base/calendar.h"
#include "chip/pcsc.h"

#define AWAY_MS 1000
#define LIST_EVERY_MS 1000
#define EVENT_COUNT(state) ((state) >> 16) /* of insertions and removals */

struct watch {
    char *device;
    SCARDCONTEXT context;
    bool established;

    char names[PCSCLITE_MAX_READERS_CONTEXTS * MAX_READERNAME + 1];
    int64_t listed_ms;
    SCARD_READERSTATE readers[PCSCLITE_MAX_READERS_CONTEXTS];
    bool reported[PCSCLITE_MAX_READERS_CONTEXTS]; /* the card that is in it */
    size_t count;

    /* Of the last card that was reported. */
    char last_reader[MAX_READERNAME];
    bool may_return;
    int64_t left_ms; /* 0 until it is seen to leave */
};

struct watch *watch_new(const char *device)
{
    struct watch *watch = g_new0(struct watch, 1);

    watch->device = g_strdup(device);
    return watch;
}

static bool is_pausing(const struct watch *watch)
{
    return watch->left_ms != 0 && monotonic_ms() - watch->left_ms < AWAY_MS;
}

static void note_leaving(struct watch *watch)
{
    if (watch->may_return && watch->left_ms == 0)
        watch->left_ms = monotonic_ms();
}

/* For each look that finds no new card. A card is also away while its reader is. */
static void note_absence(struct watch *watch)
{
    if (watch->left_ms != 0 && !is_pausing(watch))
        watch->may_return = false;
}

static void disconnect(struct watch *watch)
{
    if (watch->established)
        SCardReleaseContext(watch->context);
    watch->established = false;
    watch->count = 0;
}

void watch_free(struct watch *watch)
{
    disconnect(watch);
    g_free(watch->device);
    g_free(watch);
}

static bool list_readers(struct watch *watch, struct verdict *why)
{
    char names[sizeof watch->names] = "";
    DWORD size = sizeof names - 1;

    if (!watch->established)
        watch->established =
            pcsc_succeeded(SCardEstablishContext(SCARD_SCOPE_SYSTEM, NULL, NULL, &watch->context), why);
    if (!watch->established || !pcsc_succeeded(SCardListReaders(watch->context, NULL, names, &size), why))
        return false;
    watch->listed_ms = monotonic_ms();
    if (watch->count > 0 && memcmp(names, watch->names, sizeof names) == 0)
        return true;

    note_leaving(watch);
    memcpy(watch->names, names, sizeof names);
    watch->count = 0;
    for (const char *name = watch->names; *name != '\0' && watch->count < G_N_ELEMENTS(watch->readers);
         name += strlen(name) + 1) {
        if (watch->device == NULL || strcasestr(name, watch->device) != NULL) {
            watch->reported[watch->count] = false;
            watch->readers[watch->count++] = (SCARD_READERSTATE){.szReader = name};
        }
    }
    return watch->count > 0
        || refuse(why, REASON_UNAVAILABLE, "No card reader has \"%s\" in its name. There is \"%s\".",
                  watch->device, watch->names);
}

static bool holds_card(const SCARD_READERSTATE *reader)
{
    return (reader->dwEventState & SCARD_STATE_PRESENT) != 0;
}

/* The count shows a card that was changed while nobody looked. */
static void follow_reader(struct watch *watch, size_t i)
{
    SCARD_READERSTATE *reader = &watch->readers[i];

    if (!holds_card(reader) || EVENT_COUNT(reader->dwEventState) != EVENT_COUNT(reader->dwCurrentState))
        watch->reported[i] = false;
    reader->dwCurrentState = reader->dwEventState & ~(DWORD)SCARD_STATE_CHANGED;
    if (strcmp(reader->szReader, watch->last_reader) == 0 && !watch->reported[i])
        note_leaving(watch);
}

static void find_arrival(struct watch *watch, struct arrival *out)
{
    for (size_t i = 0; i < watch->count && !is_pausing(watch); i++) {
        if (!holds_card(&watch->readers[i]) || watch->reported[i])
            continue;
        *out = (struct arrival){watch->readers[i].szReader, watch->may_return};
        g_strlcpy(watch->last_reader, out->reader, sizeof watch->last_reader);
        watch->reported[i] = watch->may_return = true;
        watch->left_ms = 0;
        return;
    }
    note_absence(watch);
}

bool watch_wait(struct watch *watch, unsigned milliseconds, struct arrival *out, struct verdict *why)
{
    bool ok =
        (watch->count > 0 && monotonic_ms() - watch->listed_ms < LIST_EVERY_MS) || list_readers(watch, why);
    LONG result = ok ? SCardGetStatusChange(watch->context, milliseconds, watch->readers, watch->count) : 0;

    *out = (struct arrival){0};
    if (!ok || (result != SCARD_E_TIMEOUT && !pcsc_succeeded(result, why))) {
        disconnect(watch);
        note_leaving(watch);
        g_usleep(milliseconds * 1000UL);
        note_absence(watch);
        return false;
    }
    for (size_t i = 0; i < watch->count; i++)
        follow_reader(watch, i);
    find_arrival(watch, out);
    return true;
}
