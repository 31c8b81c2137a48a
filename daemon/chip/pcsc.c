#include "chip/pcsc.h"

#include <stdlib.h>
#include <string.h>
#include <winscard.h>

#define LC_OFFSET 4

struct pcsc {
    const struct pcsc_user *user;
    SCARDCONTEXT context;
    SCARDHANDLE card;
    DWORD protocol;
    DWORD disposition;
    bool established, connected;

    char names[PCSCLITE_MAX_READERS_CONTEXTS * MAX_READERNAME + 1];
    SCARD_READERSTATE readers[PCSCLITE_MAX_READERS_CONTEXTS]; /* those still in question */
    size_t count;
};

static const char *sentence_for(LONG result)
{
    switch (result) {
    case SCARD_E_NO_SERVICE:
    case SCARD_E_SERVICE_STOPPED:
    case SCARD_F_COMM_ERROR:
        return "The smart card service, pcscd, is not running; start it with: sudo systemctl start pcscd.";
    case SCARD_W_SECURITY_VIOLATION:
        return "The smart card service does not let this account use the reader; ask the administrator.";
    case SCARD_E_NO_READERS_AVAILABLE:
        return "No card reader is connected; plug one in, and try again.";
    case SCARD_E_UNKNOWN_READER:
    case SCARD_E_READER_UNAVAILABLE:
        return "The card reader was unplugged; plug it in, and try again.";
    case SCARD_W_REMOVED_CARD:
    case SCARD_E_NO_SMARTCARD:
    case SCARD_E_NOT_TRANSACTED:
        return "The card was removed or stopped answering; leave it in the reader until the end, and try "
               "again.";
    case SCARD_W_RESET_CARD:
        return "Another program reset the card while it was being read; close that program, and try again.";
    case SCARD_E_SHARING_VIOLATION:
        return "Another program is using the card; close that program, and try again.";
    case SCARD_W_UNRESPONSIVE_CARD:
    case SCARD_W_UNPOWERED_CARD:
    case SCARD_W_UNSUPPORTED_CARD:
    case SCARD_E_PROTO_MISMATCH:
        return "The card does not answer; check that it is the right way up, and that its chip is clean.";
    default:
        return NULL;
    }
}

bool pcsc_succeeded(long result, struct verdict *why)
{
    if (result == SCARD_S_SUCCESS)
        return true;
    if (sentence_for(result) != NULL)
        return refuse(why, REASON_UNAVAILABLE, "%s", sentence_for(result));
    return refuse(why, REASON_UNAVAILABLE, "The card reader failed: %s", pcsc_stringify_error(result));
}

static bool holds_card(const SCARD_READERSTATE *reader)
{
    return (reader->dwEventState & SCARD_STATE_PRESENT) != 0;
}

static bool await_change(struct pcsc *pcsc, DWORD milliseconds, struct verdict *why)
{
    for (size_t i = 0; i < pcsc->count; i++)
        pcsc->readers[i].dwCurrentState = pcsc->readers[i].dwEventState;
    LONG result = SCardGetStatusChange(pcsc->context, milliseconds, pcsc->readers, pcsc->count);

    return result == SCARD_E_TIMEOUT || pcsc_succeeded(result, why);
}

static bool find_readers(struct pcsc *pcsc, struct verdict *why)
{
    DWORD size = sizeof pcsc->names - 1;

    pcsc->established =
        pcsc_succeeded(SCardEstablishContext(SCARD_SCOPE_SYSTEM, NULL, NULL, &pcsc->context), why);
    if (!pcsc->established || !pcsc_succeeded(SCardListReaders(pcsc->context, NULL, pcsc->names, &size), why))
        return false;
    for (const char *name = pcsc->names; *name != '\0' && pcsc->count < G_N_ELEMENTS(pcsc->readers);
         name += strlen(name) + 1)
        pcsc->readers[pcsc->count++].szReader = name;
    return await_change(pcsc, 0, why);
}

static bool keep_only(struct pcsc *pcsc, size_t index)
{
    pcsc->readers[0] = pcsc->readers[index];
    pcsc->count = 1;
    return true;
}

static bool refuse_with_readers(const struct pcsc *pcsc, const char *problem, struct verdict *why)
{
    g_autoptr(GString) list = g_string_new(NULL);

    for (size_t i = 0; i < pcsc->count; i++)
        g_string_append_printf(list, "%s%zu (%s)", i > 0 ? ", " : "", i + 1, pcsc->readers[i].szReader);
    return refuse(why, REASON_UNAVAILABLE, "%s; choose with --device from %s.", problem, list->str);
}

static bool choose(struct pcsc *pcsc, const char *device, struct verdict *why)
{
    size_t matches = 0, match = 0;
    guint64 number;

    if (g_ascii_string_to_unsigned(device, 10, 1, pcsc->count, &number, NULL))
        return keep_only(pcsc, number - 1);
    for (size_t i = 0; i < pcsc->count; i++) {
        if (g_ascii_strcasecmp(pcsc->readers[i].szReader, device) == 0)
            return keep_only(pcsc, i);
        if (strcasestr(pcsc->readers[i].szReader, device) != NULL) {
            matches++;
            match = i;
        }
    }
    if (matches == 1)
        return keep_only(pcsc, match);
    return refuse_with_readers(pcsc, matches == 0 ? "No reader has that name" : "That names several readers",
                               why);
}

/* Even if only one holds a card: that may be the officer's own badge or security key. */
static bool ask_which(struct pcsc *pcsc, struct verdict *why)
{
    for (size_t i = 0; i < pcsc->count; i++)
        pcsc->user->tell("  %zu  %s%s", i + 1, pcsc->readers[i].szReader,
                         holds_card(&pcsc->readers[i]) ? " (holds a card)" : "");
    g_auto(blob_t) answer = pcsc->user->ask("Which reader? Type its number:");

    if (answer.len == 0)
        return refuse_with_readers(pcsc, "No reader was chosen", why);
    return choose(pcsc, (const char *)answer.data, why);
}

static size_t count_cards(const struct pcsc *pcsc, size_t *last)
{
    size_t cards = 0;

    for (size_t i = 0; i < pcsc->count; i++) {
        if (holds_card(&pcsc->readers[i])) {
            cards++;
            *last = i;
        }
    }
    return cards;
}

static bool await_card(struct pcsc *pcsc, long seconds, struct verdict *why)
{
    gint64 deadline = g_get_monotonic_time() + MIN(seconds, G_MAXINT32) * G_TIME_SPAN_SECOND;
    const char *place = pcsc->count == 1 ? pcsc->readers[0].szReader : "a reader";
    size_t holder = 0;

    if (count_cards(pcsc, &holder) == 0 && seconds > 0)
        pcsc->user->tell("Put the card in %s.", place);
    while (count_cards(pcsc, &holder) == 0) {
        gint64 left = deadline - g_get_monotonic_time();

        if (left <= 0)
            return refuse(why, REASON_UNAVAILABLE, "There is no card in %s; put one in, and try again.",
                          place);
        if (!await_change(pcsc, (DWORD)(MIN(left, G_TIME_SPAN_SECOND) / G_TIME_SPAN_MILLISECOND + 1), why))
            return false;
    }
    if (count_cards(pcsc, &holder) > 1)
        return refuse_with_readers(pcsc, "Several readers hold a card", why);
    return keep_only(pcsc, holder);
}

static bool narrow_readers(struct pcsc *pcsc, const char *device, struct verdict *why)
{
    if (device != NULL)
        return choose(pcsc, device, why);
    return pcsc->count == 1 || pcsc->user->ask == NULL || ask_which(pcsc, why);
}

static bool connect_card(struct pcsc *pcsc, struct verdict *why)
{
    LONG result = SCardConnect(pcsc->context, pcsc->readers[0].szReader, SCARD_SHARE_SHARED,
                               SCARD_PROTOCOL_T0 | SCARD_PROTOCOL_T1, &pcsc->card, &pcsc->protocol);

    pcsc->connected = pcsc_succeeded(result, why);
    return pcsc->connected && pcsc_resume(pcsc, why);
}

struct pcsc *pcsc_open(const char *device, long wait_seconds, const struct pcsc_user *user,
                       struct verdict *why)
{
    struct pcsc *pcsc = g_new0(struct pcsc, 1);

    pcsc->user = user;
    pcsc->disposition = SCARD_LEAVE_CARD;
    if (find_readers(pcsc, why) && narrow_readers(pcsc, device, why) && await_card(pcsc, wait_seconds, why)
        && connect_card(pcsc, why))
        return pcsc;
    pcsc_close(pcsc);
    return NULL;
}

static bool transmit(void *context, struct span command, uint8_t answer[APDU_ANSWER_MAX], size_t *len,
                     struct verdict *why)
{
    const struct pcsc *pcsc = context;
    bool t0 = pcsc->protocol == SCARD_PROTOCOL_T0;
    DWORD received = APDU_ANSWER_MAX;

    /* T=0 has no room for Le after data (ISO 7816-3, 12.2). The card answers 61 xx instead. */
    if (t0 && command.len > LC_OFFSET + 1)
        command.len = LC_OFFSET + 1 + (size_t)command.data[LC_OFFSET];
    LONG result = SCardTransmit(pcsc->card, t0 ? SCARD_PCI_T0 : SCARD_PCI_T1, command.data, command.len, NULL,
                                answer, &received);
    *len = received;
    return pcsc_succeeded(result, why);
}

struct card_link pcsc_link(struct pcsc *pcsc, bool trace)
{
    return (struct card_link){transmit, pcsc, trace ? pcsc->user->tell : NULL, pcsc->user->progress};
}

void pcsc_pause_for_pin(struct pcsc *pcsc)
{
    pcsc->disposition = SCARD_RESET_CARD;
    SCardEndTransaction(pcsc->card, SCARD_LEAVE_CARD);
}

bool pcsc_resume(struct pcsc *pcsc, struct verdict *why)
{
    return pcsc_succeeded(SCardBeginTransaction(pcsc->card), why);
}

void pcsc_close(struct pcsc *pcsc)
{
    if (pcsc == NULL)
        return;
    if (pcsc->connected)
        SCardDisconnect(pcsc->card, pcsc->disposition);
    if (pcsc->established)
        SCardReleaseContext(pcsc->context);
    g_free(pcsc);
}
