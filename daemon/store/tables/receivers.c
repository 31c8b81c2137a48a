#include "store/tables/receivers.h"

#include "store/internal.h"

#define SETTINGS_COLUMN "receiver_settings"
#define LEASE_RENEWAL "interval '3 seconds'"
#define LEASE_LENGTH "interval '10 seconds'"

static struct receiver *read_receiver(struct rows *row)
{
    struct receiver *receiver = g_new0(struct receiver, 1);

    receiver->id = row_int(row);
    receiver->name = g_strdup(row_text(row));
    receiver->shown_url = g_strdup(row_text(row));
    receiver->email = g_strdup(row_text(row));
    receiver->last_error = g_strdup(row_text(row));
    receiver->sends_alerts = row_int(row);
    receiver->testing = row_int(row);
    receiver->sends_changes = !row_is_null(row);
    receiver->changes_cursor = row_int(row);
    receiver->failures = (unsigned)row_int(row);
    receiver->last_daily = row_time(row);
    receiver->last_success = row_time(row);
    receiver->failing_since = row_time(row);
    receiver->not_before = row_time(row);
    receiver->waiting = row_int(row);
    receiver->waiting_since = row_time(row);
    return receiver;
}

void load_receivers(struct load *load)
{
    g_auto(rows_t) rows = db_query(
        load->db,
        "SELECT id, name, shown_url, email, last_error, sends_alerts, testing, changes_cursor, failures, "
        "last_daily, last_success, failing_since, not_before, queue.* FROM receivers, LATERAL "
        "(SELECT count(*), min(queued) FROM notices WHERE receiver = receivers.id) AS queue "
        "ORDER BY lower(name)");
    g_auto(rows_t) announced =
        db_query(load->db, "SELECT alert, origin, count, announced FROM announcements");
    struct items *receivers = items_new(receiver_free), *announcements = items_new(announcement_free);

    while (rows_next(&rows))
        g_ptr_array_add(receivers->all, read_receiver(&rows));
    while (rows_next(&announced)) {
        struct announcement *announcement = g_new0(struct announcement, 1);

        announcement->alert = g_strdup(row_text(&announced));
        announcement->origin = g_strdup(row_text(&announced));
        announcement->count = row_int(&announced);
        announcement->announced = row_time(&announced);
        g_ptr_array_add(announcements->all, announcement);
    }
    SITE_REPLACE(load->site->receivers, receivers);
    SITE_REPLACE(load->site->announcements, announcements);
}

/* Runs a statement that bears on the snapshot's receivers or announcements. */
#define change_receivers(change, ...)                                                                        \
    (change_touch(change, PART_RECEIVERS), db_run((change)->db, __VA_ARGS__))

void receiver_insert(struct change *change, const struct receiver *receiver, struct span settings)
{
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(change->store));
    g_auto(blob_t) sealed = {0};

    if (!seal(sealer, SETTINGS_COLUMN, (uint64_t)receiver->id, settings, &sealed))
        db_fail(change->db, "Cannot seal the receiver's settings.");
    change_receivers(change,
                     "INSERT INTO receivers (id, name, email, shown_url, settings, sends_alerts, "
                     "changes_cursor, last_daily) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
                     db_int(receiver->id), db_text(receiver->name), db_text(receiver->email),
                     db_text(receiver->shown_url), db_bytes(sealed.data, sealed.len),
                     db_bool(receiver->sends_alerts),
                     db_if(receiver->sends_changes, db_int(receiver->changes_cursor)), db_time(change->now));
}

void receiver_delete(struct change *change, const struct receiver *receiver)
{
    change_receivers(change, "DELETE FROM receivers WHERE id = $1", db_int(receiver->id));
}

struct blob receiver_read_settings(struct store *store, struct db *db, const struct receiver *receiver)
{
    g_auto(rows_t) row = db_query(db, "SELECT settings FROM receivers WHERE id = $1", db_int(receiver->id));
    g_autoptr(sealer_t) sealer = sealer_new(store_keys(store));
    struct blob settings;

    return rows_next(&row)
            && unseal(sealer, SETTINGS_COLUMN, (uint64_t)receiver->id, row_bytes(&row), &settings)
        ? settings
        : (struct blob){0};
}

void receiver_save_testing(struct change *change, const struct receiver *receiver, bool testing)
{
    change_receivers(change, "UPDATE receivers SET testing = $2 WHERE id = $1", db_int(receiver->id),
                     db_bool(testing));
}

void receiver_save_daily(struct change *change, const struct receiver *receiver)
{
    change_receivers(change, "UPDATE receivers SET last_daily = $2 WHERE id = $1", db_int(receiver->id),
                     db_time(change->now));
}

void receiver_save_cursor(struct change *change, const struct receiver *receiver, int64_t cursor)
{
    change_receivers(change, "UPDATE receivers SET changes_cursor = $2 WHERE id = $1", db_int(receiver->id),
                     db_int(cursor));
}

void receiver_save_success(struct change *change, const struct receiver *receiver)
{
    change_receivers(change,
                     "UPDATE receivers SET last_success = $2, last_error = NULL, failures = 0, "
                     "failing_since = NULL, not_before = NULL WHERE id = $1",
                     db_int(receiver->id), db_time(change->now));
}

void receiver_save_failure(struct change *change, const struct receiver *receiver, const char *error,
                           time_t not_before)
{
    change_receivers(change,
                     "UPDATE receivers SET last_error = $2, failures = failures + 1, "
                     "failing_since = coalesce(failing_since, $3), not_before = $4 WHERE id = $1",
                     db_int(receiver->id), db_text(error), db_time(change->now), db_time(not_before));
}

void notice_insert(struct change *change, const struct receiver *receiver, const char *content)
{
    change_receivers(change, "INSERT INTO notices (receiver, queued, content) VALUES ($1, $2, $3)",
                     db_int(receiver->id), db_time(change->now), db_text(content));
}

struct rows notice_first(struct db *db, const struct receiver *receiver)
{
    return db_query(db, "SELECT id::text, content FROM notices WHERE receiver = $1 ORDER BY position LIMIT 1",
                    db_int(receiver->id));
}

void notice_delete(struct change *change, const struct receiver *receiver, const char *id)
{
    change_receivers(change, "DELETE FROM notices WHERE receiver = $1 AND id::text = $2",
                     db_int(receiver->id), db_text(id));
}

void announcement_save(struct change *change, const char *alert, const char *origin, int64_t count)
{
    change_receivers(change,
                     "INSERT INTO announcements VALUES ($1, $2, $3, $4) "
                     "ON CONFLICT (alert) DO UPDATE SET origin = $2, count = $3, announced = $4",
                     db_text(alert), db_text(origin), db_int(count), db_time(change->now));
}

void announcement_delete(struct change *change, const struct announcement *announcement)
{
    change_receivers(change, "DELETE FROM announcements WHERE alert = $1", db_text(announcement->alert));
}

/* By the database's clock, which all nodes share. Most calls only read. */
bool notifier_lease_take(struct db *db, const char *holder)
{
    db_run(db,
           "INSERT INTO notifier_lease SELECT true, $1, now() WHERE NOT EXISTS (SELECT FROM notifier_lease "
           "WHERE now() - renewed BETWEEN -" LEASE_LENGTH " AND CASE WHEN holder = $1 THEN " LEASE_RENEWAL
           " ELSE " LEASE_LENGTH " END) ON CONFLICT (one) DO UPDATE SET holder = $1, renewed = now() "
           "WHERE notifier_lease.holder = $1 OR now() - notifier_lease.renewed NOT BETWEEN -" LEASE_LENGTH
           " AND " LEASE_LENGTH,
           db_text(holder));
    return db_number(db, "SELECT holder = $1 FROM notifier_lease", db_text(holder));
}

void notifier_lease_give_up(struct db *db, const char *holder)
{
    db_run(db, "DELETE FROM notifier_lease WHERE holder = $1", db_text(holder));
}
