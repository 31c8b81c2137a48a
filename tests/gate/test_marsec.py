"""MARSEC levels, twic.poll, and the age of the lists (33 CFR 101.525)."""

from datetime import timedelta, timezone

import pytest

from rig.facility import Facility


def good_for(facility, gate, card, mode=2, **length):
    """Whether the gate admits the card for exactly this much longer."""
    facility.wait(**length)
    last = gate.shown(card, mode)
    facility.wait(seconds=1)
    return (last, gate.shown(card, mode)) == ("ok", "list_stale")


def test_one_change_reaches_every_zone_and_every_poll(facility):
    card, zones = facility.register(), ("default", facility.zone(modes={}))
    gates = [facility.gate(zone=zone) for zone in zones]
    for level, modes in ((2, [2, 4, 6]), (3, [4, 6]), (1, [1, 2, 3, 4, 5, 6])):
        facility.marsec(level)
        for gate in gates:
            poll = gate.rpc.twic.poll()
            assert (poll["marsec"], poll["enabled"], poll["modes"]) == (level, True, modes)
            assert [gate.shown(card, mode) for mode in range(7)] == [
                "ok" if mode in modes else "mode_not_allowed" for mode in range(7)]
    changes = facility.events(kind="marsec")[-3:]
    assert [event["marsec"] for event in changes] == [2, 3, 1] and all(event["actor"] for event in changes)


def test_a_reader_with_no_mode_left_is_disabled_but_may_report_and_download(facility):
    gate, card = facility.gate(zone="default", modes="1,3"), facility.register()
    facility.marsec(2)
    poll = gate.rpc.twic.poll()
    assert (poll["enabled"], poll["modes"]) == (False, [])
    assert {gate.shown(card), gate.rpc.twic.status(card.id)["reason"],
            gate.rpc.twic.checkCin(card.cin)["reason"],
            gate.refusal("KeyLookup", card.fascn.encode()), gate.refusal("twic.challenge", card.card_auth),
            gate.refusal("twic.references", card.id)} == {"reader_disabled"}
    assert gate.rpc.twic.report([{"id": 1, "time": facility.now, "kind": "power"}]) == 1
    assert gate.get("/lists/ccl").status == 200
    facility.marsec(1)
    assert gate.rpc.twic.poll()["enabled"] and gate.shown(card) == "ok"


def test_the_command_says_which_gates_stop_and_what_to_do(facility):
    stops, stays = (facility.gate(zone="default", modes=modes) for modes in ("1", "4"))
    rehearsal = facility.daemon.json("marsec", "set", "2", "--dry-run")
    assert {"reader": stops.name, "zone": "default"} in rehearsal["stopped"]
    assert stops.rpc.twic.poll()["marsec"] == 1

    said = facility.daemon.ctl("marsec", "set", "2").text
    assert f"Reader {stops.name} stops" in said and f"Reader {stays.name} " not in said
    assert "Every gate stops in 12 hours" in said and "twicctl list update --now" in said


@pytest.mark.parametrize("level", [0, 4, "high", None])
def test_there_are_three_levels(facility, level):
    facility.api("PUT", "/marsec", {"level": level}, 400)
    assert facility.api("GET", "/marsec")["level"] == 1


@pytest.mark.parametrize("mode", [0, 2], ids=["vccl", "ccl"])
@pytest.mark.parametrize("level, days", [(1, 7), (2, 1), (3, 1)])
def test_a_list_may_be_a_week_old_or_a_day_at_a_raised_level(facility, level, days, mode):
    gate, card = facility.gate(), facility.register()
    facility.marsec(level)
    facility.load_lists()
    assert good_for(facility, gate, card, mode, days=days)
    facility.load_list("ccl" if mode == 0 else "vccl")
    assert gate.shown(card, mode) == "list_stale"
    facility.load_list("vccl" if mode == 0 else "ccl")
    assert gate.shown(card, mode) == "ok"


@pytest.mark.parametrize("first, then", [(1, [2]), (2, [3]), (1, [2, 3]), (1, [3, 1])])
def test_a_list_from_before_a_rise_lasts_12_hours_after_it(facility, first, then):
    gate, card = facility.gate(), facility.register()
    facility.marsec(first)
    facility.load_lists()
    for level in then:
        facility.wait(hours=1)
        facility.marsec(level)
    assert good_for(facility, gate, card, hours=13 - len(then))


def test_the_12_hours_count_from_the_notice(facility):
    gate, card = facility.gate(), facility.register()
    facility.wait(hours=5)
    assert "Every gate stops in 8 hours" in facility.daemon.ctl("marsec", "set", 2, "--notified", "4h").text
    notified = f"{facility.now - timedelta(hours=4):%Y-%m-%dT%H:%M:%SZ}"
    assert facility.api("GET", "/marsec")["notified"] == notified
    assert facility.events(kind="marsec", order="desc")[0]["detail"] == {"previous": 1, "notified": notified}
    assert good_for(facility, gate, card, hours=8)


def test_a_list_from_after_the_notice_is_the_update(facility):
    gate, card = facility.gate(), facility.register()
    facility.wait(hours=13)
    facility.api("PUT", "/marsec", {"level": 2, "notified": "14h"})
    assert good_for(facility, gate, card, hours=11)


def test_a_notice_is_added_or_corrected_later_but_never_puts_the_rise_off(facility):
    gate, card = facility.gate(), facility.register()
    facility.wait(hours=3)
    facility.marsec(2)
    facility.wait(hours=11)
    for notified, reason in (("13h", "list_stale"), ("now", "ok")):
        facility.api("PUT", "/marsec", {"level": 2, "notified": notified})
        assert gate.shown(card, 2) == reason
    for notified, cause in (("2099-01-01", "future"), ("2001-01-01", "Check the date"), ("x", "not a time")):
        assert cause in facility.api("PUT", "/marsec", {"level": 3, "notified": notified}, 400)["message"]
    assert good_for(facility, gate, card, hours=1)


def test_a_fall_or_the_same_level_starts_no_clock(facility):
    gate, card = facility.gate(), facility.register()
    facility.marsec(3)
    facility.load_lists()
    facility.marsec(3)
    facility.marsec(2)
    assert good_for(facility, gate, card, days=1)


def test_the_same_file_again_is_no_update(facility):
    gate, card, content = facility.gate(), facility.register(), facility.load_list("ccl")
    facility.marsec(2)
    facility.wait(hours=1)
    facility.daemon.import_list("ccl", content)
    assert good_for(facility, gate, card, hours=11)


def test_a_rise_gives_an_old_list_no_grace_and_says_so(facility):
    gate, card = facility.gate(), facility.register()
    facility.wait(days=2)
    assert gate.shown(card, 2) == "ok"
    assert any("Every gate stops at once" in warning for warning in facility.marsec(2)["warnings"])
    assert gate.shown(card, 2) == gate.refusal("KeyLookup", card.fascn.encode()) == "list_stale"


def test_an_old_list_only_replaces_a_yes(facility):
    gate, good, canceled = facility.gate(), facility.register(), facility.register()
    facility.cancel(canceled)
    facility.wait(days=8)
    assert [gate.shown(card) for card in (good, canceled, facility.pki.issue())] == [
        "list_stale", "canceled", "not_registered"]
    assert facility.gate("granted").shown(good) == "no_grant"


def test_with_warn_an_old_list_admits_and_says_so_but_a_missing_one_does_not(database):
    with Facility(database, {"lists.when_stale": "warn"}) as facility:
        gate, card, canceled = facility.open(lists=False).gate(), facility.register(), facility.register()
        assert gate.shown(card) == gate.shown(card, 0) == "list_stale"
        assert gate.rpc.twic.poll()["lists"]["ccl"] == {"loaded": False, "stale": True}
        assert gate.get("/lists/ccl").status == 404
        facility.cancel(canceled)
        assert gate.shown(card) == "ok"
        assert "detail" not in facility.events(kind="access")[-1]

        facility.wait(days=8)
        answer = gate.answer(card, 1)
        assert answer["granted"] and "8 days old" in answer["message"]
        event = facility.events(kind="access")[-1]
        assert (event["reason"], event["detail"], event["message"]) == ("ok", {"list_stale": True},
                                                                        answer["message"])
        assert "admitting by an old list" in facility.daemon.ctl("status", code=1).out
        assert gate.shown(canceled) == "canceled"


def test_a_poll_gives_the_time_in_utc_and_the_state_of_the_lists(facility):
    gate, published = facility.gate(), facility.now
    facility.wait(hours=3)
    facility.marsec(2)
    poll = gate.rpc.twic.poll()
    state = poll["lists"]["ccl"]
    assert [moment.replace(tzinfo=timezone.utc) for moment in (poll["time"], state["published"])] == [
        facility.now, published]
    assert state["good_until"] == poll["time"] + timedelta(hours=12)
    assert (state["loaded"], state["stale"], state["entries"]) == (True, False, len(facility.canceled) + 1)
    assert state["etag"] == gate.get("/lists/ccl").headers["ETag"]
    facility.wait(hours=13)
    assert gate.rpc.twic.poll()["lists"]["ccl"]["stale"]


def test_a_poll_is_logged_when_its_answer_changes(facility):
    gate = facility.gate(zone="default", modes="1,2")
    for level in (1, 1, 2, 2, 3, 3):
        facility.marsec(level)
        gate.rpc.twic.poll()
    events = facility.events(reader=gate.name, kind="poll")
    assert [(event["marsec"], event["reason"]) for event in events] == [
        (1, "ok"), (2, "ok"), (3, "reader_disabled")]
