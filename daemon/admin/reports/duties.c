/* Each duty that 33 CFR lays on an access control system, held to the records. */
#include "admin/render.h"
#include "admin/reports/figures.h"
#include "admin/reports/inspection.h"
#include "rules/exception.h"

struct finding {
    bool applies, met;
    const char *evidence;
};

static struct finding not_applicable(const char *why)
{
    return (struct finding){false, false, why};
}

static const char *entries(struct call *call, int64_t count)
{
    return figure_of(call, count, "entry", "entries");
}

static struct finding electronic_inspection(const struct inspection *inspection)
{
    const struct summary *summary = inspection->summary;
    struct call *call = inspection->call;
    int64_t other = summary->entries.granted - summary->inspected - summary->under_exception;

    if (summary->entries.granted + summary->off_line.granted == 0)
        return not_applicable("No entry was granted.");
    const char *off_line = summary->off_line.granted == 0
        ? ""
        : call_format(call, " Readers report %s of their own, whose checks the log cannot show.",
                      entries(call, summary->off_line.granted));

    return (struct finding){
        true, other == 0 && summary->off_line.granted == 0,
        call_format(call, "%s granted: %s in mode 4, %s under an exception, %s in other modes.%s",
                    entries(call, summary->entries.granted), figure(call, summary->inspected),
                    figure(call, summary->under_exception), figure(call, other), off_line)};
}

/* With no CCL nobody is admitted, so the time before the first one counts only if none ever came. */
static bool had_ccl(const struct inspection *inspection)
{
    const struct gap *first =
        inspection->gaps->len > 0 ? &g_array_index(inspection->gaps, struct gap, 0) : NULL;

    return first == NULL || first->list != NULL || first->span.end < inspection->past.end;
}

static struct finding ccl_age(const struct inspection *inspection)
{
    struct call *call = inspection->call;
    int64_t spans = 0, others = 0;
    time_t length = 0;

    if (inspection->past.start >= inspection->past.end)
        return not_applicable("The log has nothing of this period.");
    if (!had_ccl(inspection))
        return (struct finding){true, false, "No CCL was loaded."};
    for (guint i = 0; i < inspection->gaps->len; i++) {
        const struct gap *gap = &g_array_index(inspection->gaps, struct gap, i);
        bool of_ccl = gap->list != NULL && gap->list->kind == LIST_CCL;

        spans += of_ccl;
        length += of_ccl ? gap->span.end - gap->span.start : 0;
        others += gap->list != NULL && !of_ccl;
    }
    const char *ccl = spans == 0
        ? "It was never too old."
        : call_format(call, "It was too old %s, for %s in all.", figure_of(call, spans, "time", "times"),
                      figure_days(call, length));
    const char *rest = others == 0
        ? ""
        : call_format(call, " Other lists were too old %s.", figure_of(call, others, "time", "times"));
    const char *admitted = inspection->summary->by_old_list == 0
        ? ""
        : call_format(call, " %s went by an old list.", entries(call, inspection->summary->by_old_list));

    return (struct finding){
        true, spans == 0,
        call_format(call, "%s of the CCL. %s%s%s",
                    figure_of(call, inspection->summary->ccl_updates, "update", "updates"), ccl, rest,
                    admitted)};
}

static struct finding update_after_rise(const struct inspection *inspection)
{
    const GArray *changes = inspection->summary->changes;
    struct call *call = inspection->call;
    int64_t in_time = 0, late = 0, open = 0;
    time_t longest = 0;

    for (guint i = 0; i < changes->len; i++) {
        const struct marsec_change *change = &g_array_index(changes, struct marsec_change, i);
        time_t wait = (change->updated != 0 ? change->updated : call->now) - marsec_change_start(change);

        if (change->to < change->from || !summary_has_change(inspection->summary, change))
            continue;
        *(wait > LIST_GRACE_AFTER_RISE ? &late : change->updated != 0 ? &in_time : &open) += 1;
        longest = MAX(longest, wait);
    }
    if (in_time + late == 0)
        return not_applicable(open > 0 ? "The level rose, and the 12 hours are not over."
                                       : "The level did not rise.");
    return (struct finding){
        true, late == 0,
        call_format(call, "%s: %s with an update in time, %s without%s. The longest wait was %s.",
                    figure_of(call, in_time + late + open, "rise", "rises"), figure(call, in_time),
                    figure(call, late),
                    open > 0 ? call_format(call, ", %s not yet due", figure(call, open)) : "",
                    figure_hours(call, longest))};
}

static struct finding newest_ccl(const struct inspection *inspection)
{
    const struct summary *summary = inspection->summary;
    struct call *call = inspection->call;

    if (inspection->past.start >= inspection->past.end || !had_ccl(inspection))
        return not_applicable("No CCL was in use.");
    if (summary->older_ccls > 0)
        return (struct finding){true, false,
                                call_format(call, "An older CCL took the place of a newer one %s.",
                                            figure_of(call, summary->older_ccls, "time", "times"))};
    return (struct finding){true, !summary->began_with_older_ccl,
                            summary->began_with_older_ccl
                                ? "The period began with a CCL that had taken the place of a newer one."
                                : "No older CCL took the place of a newer one."};
}

static struct finding enrollment(const struct inspection *inspection)
{
    struct call *call = inspection->call;
    int64_t cards = g_hash_table_size(inspection->summary->cards), whole = 0, partial = 0;
    struct identifier identifier;
    struct verdict why;
    GHashTableIter each;
    void *id;

    g_hash_table_iter_init(&each, inspection->summary->cards);
    while (g_hash_table_iter_next(&each, &id, NULL)) {
        const struct card *card = identifier_parse(id, &identifier, &why)
            ? subject_of_identifier(call->site, &identifier).card
            : NULL;

        if (card != NULL)
            *(card->name != NULL && card_has_fingerprints(card) && card_has_picture(card) ? &whole
                                                                                          : &partial) += 1;
    }
    if (cards == 0)
        return not_applicable("No card was admitted.");
    return (struct finding){
        whole + partial > 0, partial == 0,
        call_format(call, "%s admitted. On file today: %s with all four, %s with less, %s not at all.",
                    figure_of(call, cards, "card", "cards"), figure(call, whole), figure(call, partial),
                    figure(call, cards - whole - partial))};
}

static struct finding exceptions(const struct inspection *inspection)
{
    const GPtrArray *terms = inspection->summary->terms;
    struct call *call = inspection->call;
    int64_t count = 0;
    time_t longest = 0;

    for (guint i = 0; i < terms->len; i++) {
        const struct exception_term *term = terms->pdata[i];

        if (summary_has_term(inspection->summary, term)) {
            count++;
            longest = MAX(longest, exception_term_end(term) - term->run_start);
        }
    }
    if (count == 0)
        return not_applicable("No exception was in force.");
    return (struct finding){true, longest <= EXCEPTION_MAX_DAYS * DAY,
                            call_format(call, "%s, with %s. The longest is of %s, renewals included.",
                                        figure_of(call, count, "exception", "exceptions"),
                                        entries(call, inspection->summary->under_exception),
                                        figure_days(call, longest))};
}

static struct finding entry_records(const struct inspection *inspection)
{
    const struct summary *summary = inspection->summary;
    struct call *call = inspection->call;

    if (summary->entries.granted == 0)
        return not_applicable("twicd granted no entry.");
    return (struct finding){true, summary->incomplete == 0,
                            call_format(call,
                                        "%s recorded: %s with all three, %s without a FASC-N or a name.",
                                        entries(call, summary->entries.granted),
                                        figure(call, summary->entries.granted - summary->incomplete),
                                        figure(call, summary->incomplete))};
}

static struct finding protected_records(const struct inspection *inspection)
{
    const struct audit *audit = inspection->audit;
    struct call *call = inspection->call;

    if (audit->fault_count > 0)
        return (struct finding){true, false,
                                call_format(call, "The log was altered: %s. %s",
                                            counted(call, audit->fault_count, "fault"),
                                            audit->faults[0].message)};
    return (struct finding){true, true,
                            call_format(call, "The log is whole: %s since %s. Events are kept for %u months.",
                                        figure_of(call, audit->events, "event", "events"),
                                        local_time(call, inspection->summary->first_event),
                                        store_options(call->store)->keep_months)};
}

static struct finding logins(const struct inspection *inspection)
{
    struct call *call = inspection->call;
    guint accounts = call->site->users->all->len;

    if (accounts == 0)
        return not_applicable("twicd has no accounts today.");
    return (struct finding){
        true, true,
        call_format(call, "twicd enforces these for its %s, and has no default one. %s refused.",
                    counted(call, accounts, "account"),
                    figure_of(call, inspection->summary->refused_logins, "login was", "logins were"))};
}

static struct finding encryption(const struct inspection *inspection)
{
    bool plain = inspection->call->options->readers_in_clear;

    return (struct finding){true, !plain,
                            plain ? "Today this node lets readers connect over the network without TLS."
                                  : "Today this node needs TLS from the network. twicd does not encrypt "
                                    "names and the log on disk."};
}

static struct finding backups(const struct inspection *inspection)
{
    int64_t count = inspection->summary->backups;

    return (struct finding){
        true, count > 0,
        count == 0 ? "The log shows no backup. One made by other means would not show."
                   : call_format(inspection->call, "%s saved. The log cannot show that one was tested.",
                                 figure_of(inspection->call, count, "backup", "backups"))};
}

void add_duties(const struct inspection *inspection)
{
    static const struct {
        const char *rule, *duty;
        struct finding (*find)(const struct inspection *inspection);
    } duties[] = {
        {"101.520",
         "Each entry has card authentication, a check of expiry and the CCL, and a biometric match: mode 4.",
         electronic_inspection},
        {"101.525", "The CCL is at most 7 days old, or 1 day at MARSEC 2 and 3.", ccl_age},
        {"101.525", "The CCL is updated within 12 hours of a rise in level.", update_after_rise},
        {"101.525", "The CCL in use is the newest obtained.", newest_ccl},
        {"101.530", "The system keeps each worker's name, signed CHUID, fingerprint template and picture.",
         enrollment},
        {"101.550", "A worker without a usable card is admitted for at most 30 days.", exceptions},
        {"104.235, 105.225", "Each entry is recorded with its FASC-N, time and name.", entry_records},
        {"104.235, 105.225",
         "Entries, CCL updates and MARSEC changes are kept for 2 years, safe from change.",
         protected_records},
        {"101.650", "Logins have a lockout, a second factor and limited roles.", logins},
        {"101.650", "Connections, keys and biometrics are encrypted.", encryption},
        {"101.650", "Backups are made.", backups},
    };

    document_heading(inspection->document, "Duties under 33 CFR");
    DOCUMENT_TABLE(inspection->document, NULL, {"Section", COLUMN_LABEL}, {"Finding", COLUMN_STRONG},
                   {"Duty", COLUMN_SENTENCE}, {"Evidence", COLUMN_SENTENCE});
    for (size_t i = 0; i < G_N_ELEMENTS(duties); i++) {
        struct finding finding = duties[i].find(inspection);

        DOCUMENT_ROW(inspection->document, duties[i].rule,
                     !finding.applies  ? "not applicable"
                         : finding.met ? "met"
                                       : "not met",
                     duties[i].duty, finding.evidence);
    }
    document_paragraph(
        inspection->document,
        "A finding says only what twicd's records show. Which rules bind this facility, and whether it "
        "keeps them, is for the Coast Guard to decide. The CCL is TSA's Canceled Card List.");
}
