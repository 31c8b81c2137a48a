"""The record: what `log verify` finds, who may rewrite it, and the ways to read it."""

import csv
import io
import json
from datetime import datetime, timedelta, timezone

import psycopg2
import pytest

from rig import BUILD, Daemon, spawn, twicd, wait_until
from rig.traffic import Site, check_log, status, wait_until_verified
from twicsim import ccl, roster

UNGUARDED = "SET session_replication_role = replica;"  # the superuser's way past the triggers
FORMULA = '=HYPERLINK("x","Zoë, 李")'


@pytest.fixture(scope="module")
def busy(cluster):
    """A site with a log that no test may leave altered."""
    with Daemon(cluster.create_database(), {"time_zone": "Asia/Tokyo"}) as daemon:
        site = Site(daemon)
        dock = daemon.add_reader("dock").rpc()
        daemon.api("PATCH", f"/cards/{site.cards[1].id}", {"name": FORMULA}, status=200)
        for card in site.cards:
            site.present(card=card)
            dock.KeyLookup(card.fascn.encode())
        wait_until_verified(daemon, *site.cards)
        site.present(mode=3, match=False)
        daemon.events()
        yield site


@pytest.fixture
def tamper(busy):
    """Alters the log as the superuser, gives the faults, and puts it back."""
    daemon = busy.login.daemon
    daemon.events()
    daemon.database.sql("CREATE TABLE saved AS TABLE events; CREATE TABLE saved_ends AS TABLE log_ends")

    def faults(statement):
        daemon.database.sql(UNGUARDED + statement)
        verdict = daemon.api("GET", "/log/verify", status=200).json
        assert not verdict["valid"]
        return [(fault["position"], fault["message"]) for fault in verdict["faults"]]

    yield faults
    daemon.database.sql(UNGUARDED + "DELETE FROM events; INSERT INTO events TABLE saved; DROP TABLE saved;"
                        "DELETE FROM log_ends; INSERT INTO log_ends TABLE saved_ends; DROP TABLE saved_ends")
    assert daemon.api("GET", "/log/verify").json["valid"]


def last_position(daemon):
    return daemon.database.sql("SELECT max(position) FROM events")[0][0]


def test_a_whole_log_verifies(busy):
    daemon = busy.login.daemon
    last = last_position(daemon)
    assert f"The log is whole: {last} events, from 1 to {last}." in daemon.ctl("log", "verify").out


@pytest.mark.parametrize("edit", [
    *(f"{column} = 'x'" for column in
      "node kind reason reader zone id fascn cin name list actor message detail match".split()),
    "reason = 'ok'", "name = NULL", "actor = ''", "mode = 1", "mode = 259", "marsec = NULL",
    "time = time + '1 microsecond'", "time = 'infinity'", "time = '-infinity'", "time = 'epoch'",
    "sequence = sequence + 1", "sequence = NULL", "month = month + 1", "link = ''",
    "actor = name, name = NULL"])
def test_an_edit_of_any_column_is_found(busy, tamper, edit):
    [(position,)] = busy.login.daemon.database.sql("SELECT position FROM events WHERE match = 'failed'")
    place, message = tamper(f"UPDATE events SET {edit} WHERE position = {position}")[0]
    assert place == position and f"Event {position} " in message and "edited" in message


def test_the_command_names_the_place_and_exits_1(busy, tamper):
    assert len(tamper("UPDATE events SET reason = 'canceled' WHERE position = 4")) == 1
    text = busy.login.daemon.ctl("log", "verify", code=1).text
    assert "The log was altered: 1 fault, the first at event 4." in text and "Event 4 of 20" in text


@pytest.mark.parametrize("where, fault", [
    ("position = 1", (1, "Event 1 was removed.")),
    ("position = 5", (5, "Event 5 was removed.")),
    ("position BETWEEN 3 AND 6", (3, "Events 3 to 6 were removed."))])
def test_a_removal_is_found(tamper, where, fault):
    assert tamper(f"DELETE FROM events WHERE {where}") == [fault]


def test_a_removal_is_found_though_the_gap_was_closed(tamper):
    assert tamper("DELETE FROM events WHERE position = 5;"
                  "UPDATE events SET position = position - 1 WHERE position > 5")[0][0] == 5


def test_two_events_that_changed_places_are_found(tamper):
    faults = tamper("UPDATE events SET position = 9 - position WHERE position IN (4, 5)")
    assert [place for place, _ in faults][:2] == [4, 5] and "moved" in faults[0][1]


def test_an_added_event_is_found(tamper):
    faults = tamper("INSERT INTO events SELECT * FROM events WHERE position = 4")
    assert [place for place, _ in faults] == [4] and "added" in faults[0][1]


@pytest.mark.parametrize("kept", [0, 6])
def test_a_cut_tail_is_found(busy, tamper, kept):
    last = last_position(busy.login.daemon)
    assert tamper(f"DELETE FROM events WHERE position > {kept}") == [
        (kept + 1, f"Events {kept + 1} to {last} were removed from the end of the log.")]


@pytest.mark.parametrize("cover", [
    "",
    "UPDATE log_ends SET last_position = 3, last_link = (SELECT link FROM events WHERE position = 3)",
    "UPDATE log_ends SET last_position = 9223372036854775807",
    "DELETE FROM log_ends"], ids=["plain", "end made to match", "end made huge", "end removed"])
def test_a_cut_tail_stays_found_when_new_events_follow(daemon, database, cover):
    for n in range(4):
        daemon.api("POST", "/zones", {"name": f"zone-{n}"}, status=200)
    database.sql(f"{UNGUARDED} DELETE FROM events WHERE position > 3; {cover}")
    before = daemon.api("GET", "/log/verify").json
    assert not before["valid"] and ("where the log ends" if cover else "removed") in str(before["faults"])
    daemon.api("POST", "/zones", {"name": "later"}, status=200)
    daemon.restart()
    after = daemon.api("GET", "/log/verify").json
    assert not after["valid"] and after["faults"][0]["position"] == 4


def test_a_cut_head_cannot_pass_for_retention(tamper):
    faults = tamper("UPDATE log_ends SET (dropped_position, dropped_link) = "
                    "(SELECT position, link FROM events WHERE position = 3);"
                    "DELETE FROM events WHERE position <= 3")
    assert "was altered or removed" in faults[0][1]


def refused(conninfo, statement):
    connection = psycopg2.connect(conninfo)
    try:
        with pytest.raises(psycopg2.errors.InsufficientPrivilege):
            connection.cursor().execute(statement)
    finally:
        connection.close()


def check_append_only(database, conninfo):
    [(month,)] = database.sql("SELECT DISTINCT tableoid::regclass::text FROM events")
    for table in ("events", month):
        for statement in ("UPDATE {} SET reason = 'ok'", "DELETE FROM {}", "TRUNCATE {}"):
            refused(conninfo, statement.format(table))
    refused(conninfo, "SELECT drop_event_month((now() - interval '23 months')::date)")
    refused(conninfo, UNGUARDED)
    return month


def test_a_role_that_owns_everything_cannot_rewrite_events_by_mistake(busy):
    database = busy.login.daemon.database
    check_append_only(database, database.conninfo)


@pytest.fixture
def everyday(database):
    role = f"everyday_{database.name}"
    database.sql(f"CREATE ROLE {role} LOGIN")
    return role, database.cluster.conninfo(database.name, role)


def test_the_everyday_role_runs_a_site_and_cannot_rewrite_events(make_daemon, database, everyday):
    role, conninfo = everyday
    daemon = make_daemon({"database": conninfo}, start=False)
    assert "twicd --migrate CONNECTION --grant ROLE" in daemon.start_fails()
    for _ in range(2):
        twicd("--migrate", database.conninfo, "--grant", role)
    daemon.start()

    site = Site(daemon)
    card, new = site.card, site.pki.issue()
    answers = [site.present(), site.present(mode=3, match=False), site.present(mode=3)]
    daemon.ctl("card", "register", new.write(daemon.folder / "card"), "--replaces", site.cards[1].id)
    assert site.rpc().twic.references(new.id)["fingerprints"] == new.finger_record
    assert site.rpc().twic.report([{"id": "1", "time": 1_700_000_000, "kind": "tamper"}]) == 1
    for method, path, body in [
            ("POST", "/cards/import", roster(site.cards[2:], filler=5)),
            *(("POST", "/lists/ccl", ccl(filler=11 + n)) for n in range(4)),
            ("POST", "/lists/crl", site.pki.crl()),
            ("POST", "/zones", {"name": "berth"}), ("POST", f"/cards/{card.id}/grants", {"zone": "berth"}),
            ("DELETE", f"/cards/{card.id}/grants/berth", None), ("DELETE", "/zones/berth", None),
            ("POST", f"/cards/{card.id}/unlock", {}), ("DELETE", f"/cards/{card.id}", None),
            ("POST", "/sources", {"kind": "ccl", "url": "file:///none"}), ("POST", "/sources/claim", {}),
            ("POST", "/sources/1/result", {"error": "Not there."}), ("DELETE", "/sources/1", None),
            ("PUT", "/marsec", {"level": 2}), ("POST", "/alerts/clear", {}),
            ("POST", "/users", {"name": "officer", "role": "admin"}), ("DELETE", "/users/officer", None),
            ("POST", "/tokens", {"name": "cron", "role": "viewer"}), ("DELETE", "/tokens/cron", None),
            ("DELETE", "/readers/gate", None), ("POST", "/database/reload", {}),
            ("GET", "/lists/history", None), ("GET", "/log/activity", None), ("GET", "/log/report", None)]:
        daemon.api(method, path, body, status=200)
    daemon.restart()
    assert status(daemon)["marsec"]["level"] == 2 and "permission denied" not in daemon.log

    month = check_append_only(database, conninfo)
    for statement in (f"DROP TABLE {month}", f"ALTER TABLE events DETACH PARTITION {month}",
                      "ALTER TABLE events DISABLE TRIGGER ALL", "DROP FUNCTION refuse_rewrite CASCADE",
                      "DELETE FROM log_ends", "UPDATE lists SET actor = ''", "DELETE FROM marsec_changes"):
        refused(conninfo, statement)
    check_log(daemon, answers)


def export(site, *options):
    return site.login.daemon.ctl("log", "export", *options).out


def test_text_has_a_line_for_each_event_in_the_sites_time(busy):
    events, lines = busy.login.daemon.events(), export(busy).splitlines()
    assert len(lines) == len(events)
    local = datetime.fromisoformat(events[-1]["time"]) + timedelta(hours=9)
    assert lines[-1].startswith(f"{local:%Y-%m-%d %H:%M:%S} JST")
    for word in ("access", "biometric_failed", "reader gate", "mode 3", busy.card.id, busy.card.name):
        assert word in lines[-1]


def test_json_lines_say_who_what_and_where_and_hold_no_secret(busy):
    text = export(busy, "--format", "jsonl")
    events = [json.loads(line) for line in text.splitlines()]
    assert [event["position"] for event in events] == list(range(1, len(events) + 1))
    assert events[-1].items() >= {"kind": "access", "reason": "biometric_failed", "reader": "gate", "mode": 3,
                                  "id": busy.card.id, "fascn": busy.card.fascn.hex,
                                  "name": busy.card.name}.items()
    assert all(event["actor"] for event in events if event["kind"] in ("admin", "list"))
    assert FORMULA in {event.get("name") for event in events}
    assert busy.card.tpk.hex() not in text.lower() and busy.login.token not in text


def test_csv_is_safe_in_a_spreadsheet(busy):
    rows = list(csv.DictReader(io.StringIO(export(busy, "--format", "csv").removeprefix("\ufeff"))))
    assert [row["kind"] for row in rows] == [event["kind"] for event in busy.login.daemon.events()]
    assert not [cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@\t\r"))]
    assert "'" + FORMULA in {row["name"] for row in rows}
    assert rows[-1]["fascn"] == busy.card.fascn.hex


def test_filters(busy):
    daemon, card = busy.login.daemon, busy.cards[1]
    events = daemon.events()

    def check(wanted, **query):
        text = daemon.api("GET", "/log/export", status=200, format="jsonl", **query).json["text"]
        assert [json.loads(line) for line in text.splitlines()] == list(filter(wanted, events))
        return text

    for spelling in (card.id, card.fascn.hex, card.cin):
        assert check(lambda event: event.get("id") == card.id, card=spelling)
    assert check(lambda event: event.get("reader") == "dock", reader="DOCK")
    assert check(lambda event: event["kind"] in ("list", "access"), kind="list,access")
    today = datetime.now(timezone.utc).date()
    before, after = today - timedelta(days=2), today + timedelta(days=2)
    check(lambda event: True, since=before, until=after)
    check(lambda event: False, since=after)
    check(lambda event: False, until=before)
    second = events[-1]["time"][:19]
    assert check(lambda event: event["time"] >= second, since=second + "Z")

    [line] = export(busy, "--card", card.id, "--reader", "dock", "--since", before, "--until", after,
                    "--kind", "key_lookup").splitlines()
    assert card.id in line
    assert "end before it starts" in daemon.api("GET", "/log", status=400, since=after, until=before).text
    assert "text, csv or jsonl" in daemon.api("GET", "/log/export", status=400, format="xml").text


@pytest.mark.parametrize("order, cursor", [("asc", "after"), ("desc", "before")])
def test_pages_meet_with_no_gap_or_overlap(busy, order, cursor):
    daemon, query, seen = busy.login.daemon, {}, []
    while True:
        page = daemon.api("GET", "/log", status=200, limit=4, order=order, **query).json
        seen += page["events"]
        query = {cursor: page["next"]}
        if not page["more"]:
            break
    assert (seen if order == "asc" else seen[::-1]) == daemon.events()


def test_a_long_export_has_one_header_and_ends_where_the_log_did(daemon):
    site = Site(daemon)
    server = site.rpc()
    for start in range(0, 6000, 1000):
        server.twic.report([{"id": n, "time": 1, "kind": "door"} for n in range(start, start + 1000)])
    rows = list(csv.DictReader(io.StringIO(export(site, "--format", "csv"))))
    assert len(rows) > 6000 and [int(row["position"]) for row in rows] == list(range(1, len(rows) + 1))

    first = daemon.api("GET", "/log/export", status=200).json
    site.present()
    assert daemon.api("GET", "/log/verify").json["last"] > len(rows)
    rest = daemon.api("GET", "/log/export", status=200, after=first["next"], through=first["through"]).json
    assert first["more"] and not rest["more"] and (first["text"] + rest["text"]).count("\n") == len(rows)


def test_follow_prints_each_event_once_across_a_restart(daemon):
    site = Site(daemon)
    answers, output = [site.present()], daemon.folder / "followed"
    daemon.events()

    def followed():
        return [json.loads(line)["event"] for line in output.read_text().split("\n")[:-1] if line[0] == "{"]

    follower = spawn([BUILD / "bin" / "twicctl", "--socket", daemon.socket, "--json", "log", "follow",
                      "--kind", "access"], output)
    try:
        wait_until(followed, "the recent events")
        answers.append(site.present())
        daemon.restart()
        answers.append(site.present())
        wait_until(lambda: len(followed()) >= 3, "the new events")
    finally:
        follower.terminate()
        follower.wait()
    assert followed() == [answer["event"] for answer in answers]


def test_a_database_turned_back_under_an_open_connection_gets_the_events_again(daemon, database):
    site = Site(daemon)
    site.present()
    daemon.events()
    database.sql("CREATE TABLE ends AS TABLE log_ends; CREATE TABLE shipped AS TABLE journals")
    answers = [site.present()]
    daemon.events()
    database.sql(UNGUARDED + "DELETE FROM events WHERE position > (SELECT last_position FROM ends);"
                 "DELETE FROM log_ends; INSERT INTO log_ends TABLE ends;"
                 "DELETE FROM journals; INSERT INTO journals TABLE shipped")
    check_log(daemon, [*answers, site.present()])
