"""Lockout after a run of failed matches (Part 3, section 8, item 18)."""

import dataclasses

from rig import wait_until
from rig.facility import Facility, Gate


def fail(gate, card, times):
    assert [gate.shown(card, 3, match=False) for _ in range(times)] == ["biometric_failed"] * times


def test_three_failures_at_any_readers_lock_a_card_for_15_minutes(facility):
    gate, other, card, bystander = facility.gate(), facility.gate(), facility.register(), facility.register()
    fail(gate, card, 2)
    assert gate.shown(card, 1) == "ok"
    assert other.shown(card, 6, match=False) == "biometric_failed"
    assert {gate.shown(card, mode) for mode in range(7)} == {"locked_out"}
    assert gate.refusal("twic.references", card.id) == "locked_out"
    assert gate.refusal("KeyLookup", card.fascn.encode()) == "locked_out"
    assert gate.shown(bystander, 3) == "ok"

    facility.wait(minutes=14, seconds=59)
    assert gate.shown(card, 3, match=False) == "locked_out"
    facility.wait(seconds=1)
    fail(gate, card, 2)
    assert gate.shown(card, 3) == "ok"


def test_a_match_ends_the_run(facility):
    gate, card = facility.gate(), facility.register()
    for _ in range(3):
        fail(gate, card, 2)
        assert gate.shown(card, 3) == "ok"


def test_a_match_that_the_mode_does_not_use_ends_no_run(facility):
    gate, card = facility.gate(), facility.register()
    fail(gate, card, 2)
    assert gate.shown(card, 1, fingerprint_match=True) == "ok"
    fail(gate, card, 1)
    assert gate.shown(card, 3) == "locked_out"


def test_a_forgery_or_a_clone_neither_locks_nor_clears(facility):
    gate, card = facility.gate(), facility.register()
    forged = facility.pki.issue(number=card.number, fault="forged")
    fail(gate, card, 2)
    for match in (False, True):
        assert gate.shown(forged, 3, match=match) == "untrusted"
        assert gate.shown(card.clone(), 4, match=match) == "challenge_failed"
    fail(gate, card, 1)
    assert gate.shown(card, 3) == "locked_out"


def test_a_lockout_raises_an_alert_and_unlock_ends_both(facility):
    gate, card = facility.gate(), facility.register()
    fail(gate, card, 3)
    assert facility.events(card=card.id, kind="alert")
    assert f"twicctl card unlock {card.id}" in facility.daemon.ctl("alert", "list").out
    assert facility.show(card)["locked_until"]

    assert "Unlocked" in facility.daemon.ctl("card", "unlock", card.cin).out
    assert not any(card.id in alert for alert in facility.alerts("lockout"))
    fail(gate, card, 2)
    assert gate.shown(card, 3) == "ok"


def test_a_card_that_is_not_registered_is_locked_and_unlocked_too(facility):
    gate, card = facility.gate("any"), facility.pki.issue()
    fail(gate, card, 3)
    assert gate.shown(card, 3) == "locked_out"
    facility.change(card, "unlock")
    assert gate.shown(card, 3) == "ok"


def test_a_run_counts_across_nodes(facility, make_daemon):
    gate, card = facility.gate(), facility.register()
    elsewhere = Gate(dataclasses.replace(gate.login, daemon=make_daemon(beside=facility.daemon)), gate.zone)
    fail(gate, card, 2)
    fail(elsewhere, card, 1)
    for each in (gate, elsewhere):
        wait_until(lambda: each.rpc.twic.status(card.id)["reason"] == "locked_out", "the lockout to spread")


def test_a_configured_run_outlasts_a_restart_and_a_crash(database):
    with Facility(database, {"lockout.failures": 5, "lockout.duration": "2h"}) as facility:
        gate, card = facility.open().gate(), facility.register()
        fail(gate, card, 4)
        facility.daemon.restart()
        fail(gate, card, 1)
        facility.daemon.kill()
        facility.daemon.start()
        assert gate.shown(card, 3) == "locked_out"
        facility.wait(hours=2, seconds=-1)
        assert gate.shown(card, 3) == "locked_out"
        facility.wait(seconds=1)
        assert gate.shown(card, 3) == "ok"
