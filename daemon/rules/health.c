#include "rules/health.h"

#include <inttypes.h>

#include "base/url.h"
#include "rules/clock.h"
#include "rules/health_private.h"
#include "rules/list_acceptance.h"
#include "rules/list_age.h"
#include "rules/settings.h"
#include "site/receiver.h"

#define STALE_NOTICE (2 * DAY)
#define STALE_NOTICE_SHORT (2 * HOUR) /* for what is renewed daily */
#define FROZEN_AFTER (2 * DAY)
#define ROTATION_NOTICE 4 /* seconds in which nodes that share the key file read it */
#define BACKLOG_NOTICE MINUTE
#define DELIVERY_NOTICE (15 * MINUTE)

const char *const alert_kinds[] = {"list_stale",
                                   "list_expiring",
                                   "list_unchanged",
                                   "list_old",
                                   "update_failed",
                                   ALERT_WORKER_CANCELED,
                                   "lockout",
                                   ALERT_TAMPER,
                                   ALERT_ACCOUNT_LOCKED,
                                   "reader_silent",
                                   "anchor_expiring",
                                   "tls_expiring",
                                   "database",
                                   ALERT_DATABASE_WENT_BACK,
                                   "journal",
                                   "certificate_expiring",
                                   "certificate_invalid",
                                   "kind_not_accepted",
                                   "readers_stopped",
                                   "records_waiting",
                                   "settings_differ",
                                   "key_rotation",
                                   "local_copy",
                                   ALERT_CARD_LOST,
                                   ALERT_CARD_CLONED,
                                   ALERT_CARD_FORGED,
                                   ALERT_NOTIFY_FAILED,
                                   ALERT_NOTIFY_STALLED,
                                   NULL};

static void check_canceled_list(struct search *search, enum list_kind kind)
{
    const struct site *site = search->site;
    const struct list *list = site->canceled[kind];
    const char *title = list_kind_title(kind);
    char span[DURATION_TEXT_SIZE];
    struct verdict why;

    if (!list_is_needed(site, kind))
        return;
    if (!list_check_age(kind, list, site->marsec.level, search->now, &why)) {
        bool admits = list != NULL && site->rules->warn_when_stale;

        health_add(search, "list_stale", title, !admits,
                   list != NULL ? list_deadline(site, list, search->now) : 0, "%s%s",
                   admits ? "Gates are admitting by an old list. "
                          : "Gates that need this list refuse everyone. ",
                   why.message)
            ->advice = why.advice;
        return;
    }
    time_t left = list_deadline(site, list, search->now) - search->now;

    if (list->age.rise != 0 || left < (site->marsec.level == 1 ? STALE_NOTICE : STALE_NOTICE_SHORT))
        health_add(search, "list_expiring", title, false, 0,
                   "The %s will be too old in %s. Load TSA's current list.", title,
                   duration_format(left, span));
    if (!list_check_dates(site, list, MIN(list->imported, search->now), &why))
        health_add(search, "list_old", title, false, list->imported, "%s", why.message)->advice =
            advice_to("list_update");
    if (list->age.renewed && search->now - list->age.first_seen >= FROZEN_AFTER)
        health_add(search, "list_unchanged", title, false, list->age.first_seen,
                   "The source of the %s has given the same file for %s, and TSA changes it daily. Check the "
                   "source.",
                   title, duration_format(search->now - list->age.first_seen, span));
}

static void check_crls(struct search *search)
{
    const struct site *site = search->site;
    bool required = site->rules->trust.require_crl, any = false;
    char span[DURATION_TEXT_SIZE];

    for (guint i = 0; i < site->lists->all->len; i++) {
        const struct list *list = site->lists->all->pdata[i];

        if (list->crl == NULL || !trust_needs_crl(site->trust, list->crl, search->now))
            continue;
        time_t due = list_deadline(site, list, search->now);

        any = true;
        if (due != 0 && search->now > due)
            health_add(search, "list_stale", list->series, required, due,
                       "The %s was due to be replaced %s ago. Load the current one.", list->name,
                       duration_format(search->now - due, span));
        else if (due != 0 && due - search->now < STALE_NOTICE_SHORT)
            health_add(search, "list_expiring", list->series, false, 0,
                       "The %s will be too old in %s. Load the current one.", list->name,
                       duration_format(due - search->now, span));
    }
    if (required && !any)
        health_add(search, "list_stale", "CRL", true, 0,
                   "The setting cards.crl is \"required\", and no CRL is loaded.")
            ->advice = advice_on("list_import", "kind", "crl");
}

static void check_sources(struct search *search)
{
    for (guint i = 0; i < search->site->sources->all->len; i++) {
        const struct source *source = search->site->sources->all->pdata[i];
        g_autofree char *url = url_without_login(source->url);

        if (source->last_error != NULL)
            health_add(search, "update_failed", url, false, source->last_attempt,
                       "The last update of the %s from %s failed. %s", list_kind_title(source->kind), url,
                       source->last_error);
    }
}

static void check_lockouts(struct search *search)
{
    const GArray *lockouts = search->node->lockouts;
    char id[CARD_ID_TEXT_SIZE];

    for (guint i = 0; i < lockouts->len; i++) {
        const struct failed_matches *failed_matches = &g_array_index(lockouts, struct failed_matches, i);

        site_format_id(search->site, failed_matches->id, id);
        health_add(search, "lockout", id, false,
                   failed_matches->locked_until - search->site->rules->lockout.duration,
                   "Card %s is locked out after failed biometric matches.", id)
            ->advice = advice_on("card_unlock", "card", id);
    }
}

static void check_readers(struct search *search)
{
    const struct perimeter *perimeter = search->site->perimeter;
    char span[DURATION_TEXT_SIZE];

    for (guint i = 0; search->node->silent_after > 0 && i < perimeter->readers->len; i++) {
        const struct reader *reader = perimeter->readers->pdata[i];
        time_t heard = site_heard(search->site, reader);
        time_t last = MAX(stamp_is_ahead(heard, search->now) ? 0 : heard,
                          stamp_is_ahead(reader->added, search->now) ? 0 : reader->added);

        if (reader->enabled && search->now - last > search->node->silent_after)
            health_add(search, "reader_silent", reader->name, false, last,
                       "Reader %s has been silent %s%s. Check its power and network.", reader->name,
                       last != 0 ? "for " : "since the clock was set back",
                       last != 0 ? duration_format(search->now - last, span) : "");
    }
}

static void check_modes(struct search *search)
{
    const GPtrArray *readers = search->site->perimeter->readers;
    int level = search->site->marsec.level;
    unsigned enabled = 0, working = 0;

    for (guint i = 0; i < readers->len; i++) {
        enabled += ((const struct reader *)readers->pdata[i])->enabled;
        working += reader_modes_at(readers->pdata[i], level) != 0;
    }
    if (enabled > 0 && working == 0)
        health_add(search, "readers_stopped", "", true, 0,
                   "Every gate refuses everyone: no reader has a mode that its zone allows at MARSEC %d.",
                   level)
            ->advice = advice_to("reader_list");
}

static void check_tls(struct search *search)
{
    time_t end = search->node->tls_expires;
    char when[TIME_TEXT_SIZE];

    if (end != 0 && end - search->now < EXPIRY_NOTICE)
        health_add(search, "tls_expiring", "", end < search->now, 0,
                   "This node's TLS certificate %s on %.10s. Renew it, then reload twicd.",
                   end < search->now ? "expired" : "expires", time_format(end, when));
}

static void check_settings(struct search *search)
{
    g_autofree char *own = settings_describe(search->site->rules);

    for (guint i = 0; i < search->site->peers->all->len; i++) {
        const struct peer *peer = search->site->peers->all->pdata[i];
        g_autofree char *differences = settings_compare(own, peer->settings);

        if (differences != NULL)
            health_add(search, "settings_differ", peer->name, false, 0,
                       "The node %s goes by other rules, so a card may get two answers: %s. Give every node "
                       "the same settings, and restart those that you change.",
                       peer->name, differences);
    }
}

static void check_master_key(struct search *search)
{
    if (search->node->key_waited >= ROTATION_NOTICE)
        health_add(search, "key_rotation", "waiting", false, 0,
                   "The new master key is not in use yet, since a running node lacks it. Copy the key file "
                   "to that node.")
            ->advice = advice_to("key_status");
    else if (search->node->key_behind)
        health_add(search, "key_rotation", "behind", false, 0,
                   "This node has a newer master key than the site uses, as after an older backup was "
                   "restored. The older one may have leaked.")
            ->advice = advice_to("key_rotate");
}

static void check_waiting(struct search *search)
{
    const struct node_state *node = search->node;

    if (node->waiting > 0)
        health_add(search, "records_waiting", "", node->displaced, 0,
                   "Records are waiting in this node's journal for another site than the database holds. "
                   "Restore that site's backup, or name its database in the settings. If it is gone for "
                   "good, move the files %s/*-%s.journal to an archive.",
                   node->journal_folder, node->waiting_for);
}

static void check_node(struct search *search)
{
    const struct node_state *node = search->node;
    char span[DURATION_TEXT_SIZE];

    if (node->journal_error != 0)
        health_add(
            search, "journal", "", true, 0,
            "The journal cannot be written (%s), so every answer is a no. Free some space on the node's "
            "disk.",
            g_strerror(node->journal_error));
    if (node->copy_error != 0)
        health_add(search, "local_copy", "", false, 0,
                   "The local copy of the site cannot be written (%s), so this node could not start without "
                   "the database. Check the node's disk.",
                   g_strerror(node->copy_error));
    if (node->cut_off != NULL)
        health_add(search, "database", "cut off", true, 0, "%s", node->cut_off);
    else if (node->foreign != NULL)
        health_add(search, "database", "foreign", true, search->now - node->offline,
                   "%s Until then, readers are answered from memory for at most %s.", node->foreign,
                   duration_format(node->max_offline - node->offline, span));
    else if (!node->connected)
        health_add(
            search, "database", "down", true, search->now - node->offline,
            "The database cannot be used. Readers are answered from memory for another %s, and nothing can "
            "be changed.",
            duration_format(node->max_offline - node->offline, span));
    else if (node->stalled > BACKLOG_NOTICE)
        health_add(
            search, "database", "stalled", true, 0,
            "Events are piling up in the journal, as the database does not take them. See the system log.");
}

static void check_receivers(struct search *search)
{
    for (guint i = 0; i < search->site->receivers->all->len; i++) {
        const struct receiver *receiver = search->site->receivers->all->pdata[i];

        if (receiver->last_error != NULL)
            health_add(search, ALERT_NOTIFY_FAILED, receiver->name, false, receiver->failing_since,
                       "Messages do not reach receiver %s. %s", receiver->name, receiver->last_error)
                ->advice = advice_to("notify_list");
        else if (receiver->waiting_since != 0 && search->now - receiver->waiting_since > DELIVERY_NOTICE)
            health_add(search, ALERT_NOTIFY_STALLED, receiver->name, false, receiver->waiting_since,
                       "Messages for receiver %s are waiting, and nothing delivers them. Check the service "
                       "twicd-notify.",
                       receiver->name);
    }
}

static void add_one_stored(struct search *search, const char *kind, const struct stored_alert *stored)
{
    g_autofree char *subject = g_strdup_printf("%" PRId64, stored->id);
    g_autofree char *last = time_format_local(stored->last, search->site->rules->time_zone);
    g_autofree char *repeats = stored->count > 1
        ? g_strdup_printf(" This happened %" PRId64 " times, last at %s.", stored->count, last)
        : g_strdup("");
    struct alert *alert = health_add(search, kind, subject, !g_str_equal(kind, ALERT_WORKER_CANCELED),
                                     stored->raised, "%s%s", stored->message, repeats);

    alert->id = stored->id;
    alert->reader = stored->reader;
    alert->count = stored->count;
    alert->last = stored->last;
}

static void add_stored(struct search *search)
{
    for (guint i = 0; i < search->site->alerts->all->len; i++) {
        const struct stored_alert *stored = search->site->alerts->all->pdata[i];

        for (const char *const *kind = alert_kinds; *kind != NULL; kind++) {
            if (g_str_equal(*kind, stored->kind))
                add_one_stored(search, *kind, stored);
        }
    }
}

static void alert_free(void *pointer)
{
    struct alert *alert = pointer;

    g_free(alert->subject);
    g_free(alert->message);
}

static int critical_first(const void *a, const void *b)
{
    return ((const struct alert *)b)->critical - ((const struct alert *)a)->critical;
}

GArray *health_check(const struct site *site, const struct node_state *node, time_t now)
{
    struct search search = {node, site, now, g_array_new(FALSE, FALSE, sizeof(struct alert))};

    g_array_set_clear_func(search.alerts, alert_free);
    check_node(&search);
    check_waiting(&search);
    check_canceled_list(&search, LIST_CCL);
    check_canceled_list(&search, LIST_VCCL);
    check_crls(&search);
    check_sources(&search);
    add_stored(&search);
    check_lockouts(&search);
    check_readers(&search);
    check_modes(&search);
    health_check_certificates(&search);
    check_tls(&search);
    check_settings(&search);
    check_master_key(&search);
    check_receivers(&search);
    g_array_sort(search.alerts, critical_first);
    return search.alerts;
}
