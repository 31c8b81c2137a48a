"""Zones, grants and schedules, on the wall clock of America/New_York."""

import calendar
from datetime import date, datetime, time, timedelta, timezone

import pytest

from rig.facility import Gate

YEAR = date.today().year + 1


def nth(number, weekday, month):
    return [day for day in calendar.Calendar().itermonthdates(YEAR, month)
            if day.month == month and day.weekday() == weekday][number - 1]


MONDAY = nth(1, calendar.MONDAY, 6)


def local(days, clock):
    return datetime.combine(MONDAY + timedelta(days=days), time.fromisoformat(clock))


def worker(facility, **terms):
    """A gate that needs a grant, and a card that has one on these terms."""
    gate, card = facility.gate("granted"), facility.register()
    facility.change(card, "grants", zone=gate.zone, **{name.strip("_"): str(terms[name]) for name in terms})
    return gate, card


def reasons_at(facility, gate, card, moments):
    reasons = {}
    for moment in moments:
        facility.go_to(moment)
        reasons[moment] = gate.sent(mode=1, card=card.id)
    return reasons


def test_a_zone_admits_the_granted_the_registered_or_any(facility):
    cards = granted, _, _ = facility.register(), facility.register(), facility.pki.issue()
    expected = {"granted": ["ok", "no_grant", "not_registered"], "registered": ["ok", "ok", "not_registered"],
                "any": ["ok", "ok", "ok"]}
    for admits, reasons in expected.items():
        gate = facility.gate(admits)
        facility.change(granted, "grants", zone=gate.zone)
        assert [gate.shown(card) for card in cards] == reasons


def test_a_suspension_holds_in_every_zone(facility):
    gate, card = facility.gate("any"), facility.imported()
    same_id = facility.pki.issue(fascn=card.fascn._replace(issue=2))
    facility.change(card, "suspend")
    assert gate.shown(same_id) == gate.shown(card, 2) == "suspended"
    facility.change(card, "resume")
    assert gate.shown(same_id) == gate.shown(card, 2) == "ok"


def test_the_officers_commands(facility):
    daemon, card = facility.daemon, facility.register()
    daemon.ctl("zone", "add", "Berth 4")
    gate = Gate(daemon.add_reader("berth", "--zone", "berth 4"), "Berth 4")
    assert [gate.shown(card, mode) for mode in (0, 1)] == ["mode_not_allowed", "no_grant"]
    daemon.ctl("grant", "add", card.cin, "BERTH 4", "--schedule", "Daily")
    assert gate.shown(card) == "ok"
    assert facility.gate("granted").shown(card) == "no_grant"
    assert "mon-sun 00:00-24:00" in daemon.ctl("grant", "list", card.id).out
    daemon.ctl("grant", "remove", card.id, "Berth 4")
    assert gate.shown(card) == "no_grant"
    daemon.ctl("zone", "set", "Berth 4", "--admits", "registered", "--modes", "1=2")
    assert [gate.shown(card, mode) for mode in (1, 2)] == ["mode_not_allowed", "ok"]


def test_risk_group_a_allows_only_mode_4(facility):
    card = facility.register()
    facility.daemon.ctl("zone", "add", "cruise", "--admits", "registered", "--preset", "risk-group-a")
    gate = facility.gate(zone="cruise")
    for level in (1, 2, 3):
        facility.marsec(level)
        reasons = [gate.shown(card, mode) for mode in range(7)]
        assert reasons == ["mode_not_allowed"] * 4 + ["ok"] + ["mode_not_allowed"] * 2


def test_a_mode_must_be_both_the_zones_and_the_readers(facility):
    gate, card = facility.gate(zone=facility.zone(modes={"1": "1,2"}), modes="2,3"), facility.register()
    assert [gate.shown(card, mode) for mode in (1, 2, 3)] == ["mode_not_allowed", "ok", "mode_not_allowed"]


@pytest.mark.parametrize("terms, expected", [
    ({"from_": MONDAY, "until": MONDAY + timedelta(days=1)},
     {local(-1, "23:59:59"): "no_grant", local(0, "00:00"): "ok", local(1, "23:59:59"): "ok",
      local(2, "00:00"): "no_grant"}),
    ({"schedule": "mon-fri 06:00-18:00; sun 10am-2pm"},
     {local(0, "05:59:59"): "outside_schedule", local(0, "06:00"): "ok", local(4, "17:59:59"): "ok",
      local(4, "18:00"): "outside_schedule", local(5, "12:00"): "outside_schedule", local(6, "12:00"): "ok"}),
    ({"schedule": "mon-fri 22:00-06:00"},
     {local(0, "05:00"): "outside_schedule", local(0, "22:00"): "ok", local(1, "12:00"): "outside_schedule",
      local(5, "05:59:59"): "ok", local(5, "06:00"): "outside_schedule",
      local(5, "23:00"): "outside_schedule"}),
    ({"schedule": "22:00-06:00", "from_": MONDAY, "until": MONDAY + timedelta(days=1)},
     {local(0, "02:00"): "outside_schedule", local(1, "02:00"): "ok", local(1, "23:59:59"): "ok",
      local(2, "00:00"): "no_grant"}),
], ids=["dates", "day_shift", "night_shift", "night_shift_and_dates"])
def test_a_grant_holds_to_the_second(facility, terms, expected):
    assert reasons_at(facility, *worker(facility, **terms), expected) == expected


@pytest.mark.parametrize("sunday, schedule, expected", [
    (nth(2, calendar.SUNDAY, 3), "sat 22:00-06:00",
     {"02:59": "outside_schedule", "03:00": "ok", "09:59": "ok", "10:00": "outside_schedule"}),
    (nth(2, calendar.SUNDAY, 3), "sun 02:30-04:00", {"06:59": "outside_schedule", "07:00": "ok"}),
    (nth(1, calendar.SUNDAY, 11), "sat 22:00-06:00",
     {"01:59": "outside_schedule", "02:00": "ok", "10:59": "ok", "11:00": "outside_schedule"}),
    (nth(1, calendar.SUNDAY, 11), "sun 01:00-01:30",
     {"05:15": "ok", "05:45": "outside_schedule", "06:15": "ok", "06:45": "outside_schedule"}),
], ids=["short_night", "skipped_hour", "long_night", "repeated_hour"])
def test_shifts_follow_daylight_saving(facility, sunday, schedule, expected):
    in_utc = {datetime.combine(sunday, time.fromisoformat(clock), timezone.utc): reason
              for clock, reason in expected.items()}
    assert reasons_at(facility, *worker(facility, schedule=schedule), in_utc) == in_utc


def test_a_second_grant_replaces_the_first_and_says_so(facility):
    gate, card = worker(facility, schedule="mon")
    [warning] = facility.change(card, "grants", zone=gate.zone, schedule="tue")["warnings"]
    assert "replaces" in warning and "mon" in warning
    expected = {local(0, "12:00"): "outside_schedule", local(1, "12:00"): "ok"}
    assert reasons_at(facility, gate, card, expected) == expected


@pytest.mark.parametrize("terms", [
    {"schedule": "9-5"}, {"schedule": "mon 25:00-26:00"}, {"schedule": ""}, {"schedule": 5},
    {"from": "2031-01-02", "until": "2031-01-01"}, {"until": "soon"}, {"until": ""}])
def test_terms_that_cannot_be_read_grant_nothing(facility, terms):
    gate, card = facility.gate("granted"), facility.imported()
    assert facility.change(card, "grants", None, zone=gate.zone, **terms)["reason"] == "malformed"
    assert gate.shown(card) == "no_grant"


def test_a_zone_goes_only_when_it_has_no_reader_and_takes_its_grants_along(facility):
    gate, card = worker(facility)
    facility.api("DELETE", f"/zones/{gate.zone}", status=409)
    facility.api("DELETE", "/zones/default", status=409)
    facility.api("DELETE", f"/readers/{gate.name}")
    assert "1 grant" in facility.api("DELETE", f"/zones/{gate.zone}")["message"]
    facility.api("POST", "/zones", {"name": gate.zone})
    assert facility.gate(zone=gate.zone).shown(card) == "no_grant"
