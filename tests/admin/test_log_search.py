"""Finding events, with the index of the log and past its end."""

import csv
import io
import json
import zipfile
from datetime import datetime, timedelta, timezone

import pytest

from rig import Daemon
from rig.facility import Facility

MARKING = "SENSITIVE SECURITY INFORMATION"
NAMES = ["José O’Brien-Núñez", "Ann Smith", "SMITHERS, 100%_A"]


@pytest.fixture(scope="module")
def site(cluster):
    """Three months of events. The first two are indexed."""
    with Facility(cluster.create_database()) as facility:
        facility.open()
        gate, dock, cards = facility.gate(), facility.gate(), [facility.register() for _ in NAMES]
        for card, name in zip(cards, NAMES):
            facility.api("PATCH", f"/cards/{card.id}", {"name": name})
        gate.rpc.twic.report([{"id": n, "time": 1, "kind": "door"} for n in range(501)])  # many, to the index
        for month in range(3):
            for card in cards:
                gate.shown(card)
                dock.shown(card, 3, match=card is not cards[month])
            facility.daemon.events()
            facility.daemon.database.sql(f"""
                SET session_replication_role = replica;
                SELECT add_event_month((date_trunc('month', now()) - interval '{2 - month} months')::date);
                UPDATE events SET month = date_trunc('month', now()) - interval '{2 - month} months',
                    time = time - interval '{2 - month} days' WHERE month = (SELECT month FROM log_ends)""")
        facility.daemon.database.sql("SELECT index_event_months()")
        assert facility.daemon.database.sql("SELECT count(*) FROM event_blocks") == [(2,)]
        yield facility, dock, cards, facility.daemon.events()


def found(facility, order="asc", limit=1000, **query):
    events, cursor = [], {}
    while True:
        page = facility.api("GET", "/log", order=order, limit=limit, **query, **cursor)
        events += page["events"]
        cursor = {"after" if order == "asc" else "before": page["next"]}
        if not page["more"]:
            return events if order == "asc" else events[::-1]


def test_a_name_or_number_is_found_however_it_is_typed(site):
    facility, _, cards, events = site

    def of(*some):
        return [event for event in events if event.get("id") in [card.id for card in some]]

    def named(*some):
        return [event for event in of(*some) if event["name"] in NAMES]

    for text in ("jose o'brien", "NÚÑEZ, José", "Nu\u0301n\u0303ez"):
        assert found(facility, search=text) == named(cards[0]) != []
    assert found(facility, search="smith") == named(cards[1], cards[2])
    assert found(facility, search="%_") == named(cards[2])
    for text in ("smith jose", "\\", "'; --", "a%h"):
        assert found(facility, search=text) == []
    card = cards[1]
    for text in (card.id, card.id.replace("-", ""), card.id[-11:], card.fascn.hex, card.cin):
        assert found(facility, search=text) == of(card), text


@pytest.mark.parametrize("order", ["asc", "desc"])
def test_pages_of_a_search_are_what_the_whole_log_gives(site, order):
    facility, dock, cards, events = site
    day_ago = f"{facility.now - timedelta(days=1):%Y-%m-%dT%H:%M:%S}"
    for query, wanted in [
            ({"reader": dock.name.upper()}, lambda event: event.get("reader") == dock.name),
            ({"kind": "list,access"}, lambda event: event["kind"] in ("list", "access")),
            ({"kind": "report,access"}, lambda event: event["kind"] in ("report", "access")),
            ({"refused": 1}, lambda event: event["reason"] != "ok"),
            ({"refused": 1, "search": "ann smith"},
             lambda event: event["reason"] != "ok" and event["id"] == cards[1].id),
            ({"card": cards[2].id}, lambda event: event.get("id") == cards[2].id),
            ({"since": "1d"}, lambda event: event["time"] > day_ago),
            ({"until": "25h", "kind": "access"},
             lambda event: event["time"] < day_ago and event["kind"] == "access")]:
        expected = list(filter(wanted, events))
        assert found(facility, order, len(expected) // 4 + 1, **query) == expected != [], query


def test_the_command_searches_by_the_sites_days_and_gives_its_times(site):
    facility, _, _, events = site
    export = ("log", "export", "--refused", "--since", "yesterday", "--until", "yesterday", "--format")
    [utc] = map(json.loads, facility.daemon.ctl(*export, "jsonl", "--search", "smith").out.splitlines())
    [local] = map(json.loads, facility.daemon.ctl(*export, "jsonl", "--local-time").out.splitlines())
    [row] = csv.DictReader(io.StringIO(facility.daemon.ctl(*export, "csv", "--local-time").out))
    moment = datetime.fromisoformat(utc["time"]).astimezone(facility.time_zone)
    assert utc["name"] == NAMES[1] and utc["time"].endswith("Z")
    assert local["time"] == row["time"] == moment.isoformat(timespec="milliseconds")


def test_every_record_carries_the_marking_and_no_line_is_added(site):
    facility, _, _, events = site
    text, table = (facility.daemon.ctl("log", "export", "--format", name).out for name in ("text", "csv"))
    assert [line.endswith(f"[{MARKING}]") for line in text.splitlines()] == [True] * len(events)
    assert [row[-1] for row in csv.reader(io.StringIO(table))] == [MARKING] * (1 + len(events))
    assert table.startswith("time,kind,") and {event["marking"] for event in events} == {MARKING}


def test_a_full_block_of_the_present_month_is_indexed(database):
    with Daemon(database) as daemon:
        daemon.events()
        database.sql("""
            INSERT INTO events (position, month, time, node, kind, reason, reader, name, link)
            SELECT last_position + n, month, now(), '', 'access', 'ok', 'gate', 'Worker ' || n % 6000, ''
            FROM log_ends, generate_series(1, 100010) AS n""")
        assert database.sql("SELECT index_event_months(), index_event_months()") == [(1, 0)]
        for search, count in (("worker 5999", 16), ("worker", 100)):
            page = daemon.api("GET", "/log", status=200, search=search, limit=100, order="desc").json
            assert len(page["events"]) == count


def test_an_age_does_not_move_between_the_pages_of_an_export(daemon):
    page = daemon.api("GET", "/log/export", status=200, since="7d").json
    age = datetime.now(timezone.utc) - datetime.fromisoformat(page["since"])
    assert timedelta(days=7) <= age < timedelta(days=7, minutes=1) and page["until"] is None


def test_the_export_of_workers_is_marked_too(site):
    daemon = site[0].daemon
    table = daemon.ctl("card", "export").out
    assert [row[-1] for row in csv.reader(io.StringIO(table))] == [MARKING] * (1 + len(NAMES))
    assert {card["marking"] for card in daemon.json("card", "export")["cards"]} == {MARKING}
    workbook = zipfile.ZipFile(io.BytesIO(daemon.api("GET", "/cards/export", format="xlsx").body))
    assert f"<oddHeader>&amp;C{MARKING}<" in workbook.read("xl/worksheets/sheet1.xml").decode()
