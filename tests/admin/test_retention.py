"""Old months are dropped whole, and only those. A daemon looks for them when it starts, then hourly."""

from datetime import date, timedelta

import pytest

from rig import twicd, wait_until
from rig.daemon import faketime_environment
from rig.postgres import program
from rig.traffic import wait_until_shipped

DAY = 86400
UNGUARDED = "SET session_replication_role = replica;"


def month_ago(count):
    year, month = divmod(date.today().year * 12 + date.today().month - 1 - count, 12)
    return date(year, month + 1, 1)


def live_through(make_daemon, *ages, settings=None):
    """A daemon that has logged in the middle of each month so many months ago, and is then stopped."""
    def offset(age):
        return (month_ago(age) + timedelta(days=14) - date.today()).days * DAY

    daemon = make_daemon(settings, clock=offset(ages[0]))
    wait_until_shipped(daemon)
    for age in ages:
        daemon.set_clock(offset(age))
        daemon.api("POST", "/zones", {"name": f"zone-{age}"}, status=200)
    daemon.stop()
    daemon.set_clock(0)
    return daemon


def months(database):
    return [month for (month,) in database.sql("SELECT DISTINCT month FROM events ORDER BY 1")]


def look_for_old_months(daemon):
    """One whole pass. Its connection is idle only after its last query."""
    daemon.start()
    done = ("SELECT 1 FROM pg_stat_activity "
            "WHERE datname = current_database() AND state = 'idle' AND query ~ 'index_event_months'")
    wait_until(lambda: daemon.database.sql(done), "retention to end")
    return daemon.api("GET", "/log/verify", status=200).json


@pytest.mark.parametrize("role", ["owner", "everyday"])
def test_old_months_are_dropped_whole_and_the_rest_verifies(make_daemon, database, role):
    settings = {}
    if role == "everyday":
        database.sql(f"CREATE ROLE keeper_{database.name} LOGIN")
        twicd("--migrate", database.conninfo, "--grant", f"keeper_{database.name}")
        settings["database"] = database.cluster.conninfo(database.name, f"keeper_{database.name}")
    daemon = live_through(make_daemon, 40, 25, 24, 3, settings=settings)
    assert months(database) == [month_ago(age) for age in (40, 25, 24, 3)]

    verdict = look_for_old_months(daemon)
    assert months(database) == [month_ago(age) for age in (24, 3, 0)]
    assert (verdict["valid"], verdict["first"]) == (True, 4)
    wait_until(lambda: database.sql("SELECT month FROM event_blocks ORDER BY 1") == [
        (month_ago(24),), (month_ago(3),)], "the index to have the past months, and no others")
    first, second = (event["message"] for event in daemon.events(kind="retention"))
    assert f"{month_ago(40):%Y-%m}, with 2 events through position 2" in first
    assert f"{month_ago(25):%Y-%m}, with 1 event through position 3" in second

    database.sql(UNGUARDED + "DELETE FROM events WHERE position = 4")
    [fault] = daemon.api("GET", "/log/verify").json["faults"]
    assert fault["message"] == "Event 4 was removed."


def test_a_longer_period_can_be_set(make_daemon, database):
    daemon = live_through(make_daemon, 37, 36, 30, settings={"log.keep_months": 36})
    assert look_for_old_months(daemon)["valid"]
    assert months(database) == [month_ago(age) for age in (36, 30, 0)]


def test_two_nodes_drop_a_month_once(make_daemon, database):
    daemon = live_through(make_daemon, 30, 29, 28, 3)
    other = make_daemon(beside=daemon, start=False)
    other.start(wait=False)
    daemon.start()
    other.wait_until_ready()
    wait_until(lambda: months(database)[0] == month_ago(3), "the old months to go")
    assert len(daemon.events(kind="retention")) == 3 and daemon.api("GET", "/log/verify").json["valid"]


def test_a_month_that_was_altered_is_kept_as_evidence(make_daemon, database):
    daemon = live_through(make_daemon, 30, 3)
    database.sql(UNGUARDED + "UPDATE events SET actor = 'x' WHERE position = 2")
    daemon.start()
    wait_until(lambda: "does not verify, so it is kept" in daemon.log, "the warning")
    assert months(database)[0] == month_ago(30)


def test_a_month_dropped_by_hand_is_missed(make_daemon, database):
    daemon = live_through(make_daemon, 30, 3)
    database.sql("SELECT drop_event_month(%s)", month_ago(30))
    [fault] = look_for_old_months(daemon)["faults"]
    assert fault["message"] == "Events 1 to 2 were removed."


def test_a_nodes_clock_years_ahead_destroys_nothing(make_daemon, database):
    daemon = live_through(make_daemon, 20, 3)
    daemon.set_clock(3650 * DAY)
    verdict = look_for_old_months(daemon)
    assert (verdict["valid"], verdict["first"]) == (True, 1)
    assert months(database) == [month_ago(age) for age in (20, 3, 0)]


def test_nor_does_the_clock_of_the_whole_machine_until_it_has_held_for_a_month(make_daemon, make_cluster):
    cluster = make_cluster()
    daemon = make_daemon(database=cluster.create_database(), clock=0)
    daemon.stop()
    offset = cluster.folder / "clock"
    offset.write_text("+0\n")
    cluster.stop()
    cluster.env = faketime_environment(program("postgres"), offset)
    cluster.start()

    def set_clocks(days):
        offset.with_suffix(".new").write_text(f"{days * DAY:+d}\n")
        offset.with_suffix(".new").rename(offset)
        daemon.set_clock(days * DAY)

    set_clocks(1500)
    assert look_for_old_months(daemon)["first"] == 1
    for days in range(1506, 1537, 6):
        set_clocks(days)
        daemon.api("POST", "/zones", {"name": f"zone-{days}"}, status=200)
    daemon.stop()
    verdict = look_for_old_months(daemon)
    assert verdict["valid"] and verdict["first"] > 1
