"""The wall clock jumps. test_retention.py has what a jump must not destroy."""

import contextlib
import itertools
import re
from datetime import datetime, timedelta, timezone

import pytest

from rig import send, wait_until
from rig.accounts import Person
from rig.traffic import Site, check_log, status, wait_for_database
from twicsim import Reader

HOUR, DAY = 3600, 86400


def test_a_challenge_and_a_connection_outlast_a_jump(make_daemon):
    daemon = make_daemon(clock=HOUR)
    site = Site(daemon)
    server = site.rpc()
    with contextlib.closing(daemon.connect()) as connection:
        for seconds in (DAY, 0):
            assert send(connection, "GET", "/healthz").status == 200
            evidence = Reader(server).evidence(site.card, 2)
            daemon.set_clock(seconds)
            assert server.twic.access(evidence)["granted"]
            assert server.twic.access(evidence)["reason"] == "challenge_failed"
            assert send(connection, "GET", "/healthz").status == 200


def test_the_log_keeps_its_order_and_verifies(make_daemon):
    daemon = make_daemon(clock=0)
    site = Site(daemon)
    answers = []
    for seconds in (0, 3650 * DAY, -3650 * DAY, 40 * DAY, -HOUR, 0):
        daemon.set_clock(seconds)
        answers.append(site.present())
        daemon.api("POST", "/zones", {"name": f"zone-{len(answers)}"}, status=200)
        assert status(daemon)["database"]["connected"]
    events = [event for event in check_log(daemon, answers) if event["kind"] == "access"]
    assert [event["event"] for event in events] == [answer["event"] for answer in answers]
    assert events[2]["time"] < events[0]["time"] < events[1]["time"]
    assert answers[-1]["granted"]


def test_another_node_follows_whatever_its_clock(daemon, make_daemon):
    site = Site(daemon)
    other = make_daemon(beside=daemon, clock=DAY)
    other.set_clock(0)
    daemon.ctl("card", "suspend", site.card.id)
    wait_until(lambda: site.reason(other) == "suspended", "the change to arrive")


@pytest.mark.parametrize("max_offline, jump, health", [("1h", DAY, 200), ("2s", -DAY, 503)])
def test_time_offline_is_not_told_by_the_clock(make_daemon, database, max_offline, jump, health):
    daemon = make_daemon({"max_offline": max_offline}, clock=0)
    database.cluster.sql(f"ALTER DATABASE {database.name} ALLOW_CONNECTIONS false")
    database.cluster.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s",
                         database.name)
    wait_for_database(daemon, False)
    daemon.set_clock(jump)
    wait_until(lambda: daemon.request("GET", "/healthz").status == health, f"health {health}")
    assert 0 <= status(daemon)["database"]["offline_seconds"] < HOUR


def test_no_accounts_lock_or_setup_code_outlasts_a_clock_that_was_ahead(make_daemon):
    daemon = make_daemon(clock=0)
    officer = Person.enroll(daemon, "officer")
    daemon.set_clock(400 * DAY)
    token = daemon.api("POST", "/users", {"name": "new", "role": "admin"}, status=200).json["token"]
    other = Person(daemon, "other")
    assert other.api("POST", "/setup/begin", {"token": token}).status == 200
    wait_until(lambda: officer.log_in(code="000000", source="127.0.0.2")
               and daemon.json("user", "list")["users"][1]["locked"], "the account to be locked")

    daemon.set_clock(0)
    assert officer.log_in().status == 200
    assert other.api("POST", "/setup/begin", {"token": token}).status != 200


def test_a_period_has_its_events_in_whatever_order_and_month_they_came(make_daemon):
    daemon = make_daemon(clock=-100 * 86400)
    days = (-100, -40, -70, 20, -40, -10, -100, 0)
    for number, day in enumerate(days):
        daemon.set_clock(day * 86400)
        daemon.api("POST", "/zones", {"name": f"zone-{number}"}, status=200)

    def moment(day):
        return (datetime.now(timezone.utc) + timedelta(days=day)).isoformat(timespec="seconds")

    for since, until in itertools.combinations((-120, -80, -50, -20, 10, 30, 40), 2):
        wanted = [f"zone-{number}" for number, day in enumerate(days) if since < day < until]
        period = {"since": moment(since), "until": moment(until), "kind": "admin", "status": 200}
        for order, step in (("asc", 1), ("desc", -1)):
            page = daemon.api("GET", "/log", order=order, **period).json
            assert [event["zone"] for event in page["events"]] == wanted[::step], (since, until)
        text = daemon.api("GET", "/log/export", **period).json["text"]
        assert re.findall(r"zone-\d", text) == wanted, (since, until)
