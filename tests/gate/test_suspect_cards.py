"""A lost, stolen, cloned or forged card at a gate raises an alert, and an everyday refusal does not."""

from datetime import datetime

import pytest

from rig.traffic import wait_until_shipped
from twicsim import Pki

KINDS = "card_lost", "card_cloned", "card_forged", "tamper"


def raised(facility, gate):
    wait_until_shipped(facility.daemon)
    alerts = facility.api("GET", "/status")["alerts"]
    return [(alert["kind"], alert["count"]) for alert in alerts
            if alert["kind"] in KINDS and alert["reader"] == gate.name]


def report(gate, entries):
    gate.rpc.twic.report([{"id": str(number), "time": datetime.now(), **entry}
                          for number, entry in enumerate(entries)])


@pytest.mark.parametrize("reason", ["lost", "stolen"])
def test_a_lost_card_raises_one_alert_and_its_owner_none(facility, reason):
    gate, card = facility.gate(verifies=["fingerprints"]), facility.register()
    assert gate.shown(card) == "ok"
    facility.change(card, "exception", reason=reason, days=3)
    assert gate.sent(mode=3, card=card.id, fingerprint_match=True) == "ok"
    assert raised(facility, gate) == []
    assert gate.shown(card) == gate.refusal("KeyLookup", card.fascn.encode()) == "suspended"
    facility.cancel(card)
    assert gate.shown(card) == "canceled"
    assert raised(facility, gate) == [("card_lost", 3)]
    facility.daemon.restart()
    assert raised(facility, gate) == [("card_lost", 3)]
    assert any(card.id in message and card.name not in message for message in facility.alerts("card_lost"))


def test_a_stolen_issue_raises_it_and_its_successor_does_not(facility):
    gate, stolen = facility.gate(), facility.register()
    facility.change(stolen, "exception", reason="stolen", days=3)
    new = facility.pki.issue(name=stolen.name, fascn=stolen.fascn._replace(issue=2))
    facility.api("POST", "/cards", new.registration() | {"replaces": stolen.id})
    facility.change(new, "suspend")
    assert gate.shown(new) == "suspended" and raised(facility, gate) == []
    facility.change(new, "resume")
    assert gate.shown(stolen) == "not_registered" and raised(facility, gate) == [("card_lost", 1)]


def test_a_removed_card_is_known_as_stolen_by_its_bar_code(facility):
    gate, stolen, suspended = facility.gate("any"), facility.register(), facility.register()
    facility.change(stolen, "exception", reason="stolen", days=3)
    facility.change(suspended, "suspend")
    for card, alerts in (suspended, []), (stolen, [("card_lost", 1)]):
        facility.api("DELETE", f"/cards/{card.id}")
        assert gate.sent(mode=0, cin=card.cin) == "suspended" and raised(facility, gate) == alerts


def test_a_copy_and_a_forgery(facility):
    gate, card, stranger = facility.gate(), facility.register(), Pki()
    assert gate.shown(card.clone(), 2) == "challenge_failed"
    assert raised(facility, gate) == [("card_cloned", 1)]
    assert {gate.shown(stranger.issue()) for _ in range(2)} == {"untrusted"}
    assert raised(facility, gate) == [("card_forged", 2), ("card_cloned", 1)]


def test_everyday_refusals_raise_nothing(facility):
    gate, suspended, canceled, slow = facility.gate(), *(facility.register() for _ in range(3))
    facility.change(suspended, "suspend")
    facility.cancel(canceled)
    assert [gate.shown(card) for card in (suspended, canceled, facility.pki.issue())] == [
        "suspended", "canceled", "not_registered"]
    assert gate.sent(mode=1, chuid=b"torn") == "malformed"
    assert gate.shown(slow, 2, challenge_id="0" * 32) == "challenge_failed"
    assert raised(facility, gate) == []


def test_what_a_reader_saw_off_line_counts_too(facility):
    gate, good, lost = facility.gate(), facility.register(), facility.register()
    facility.change(lost, "exception", reason="lost", days=3)
    report(gate, [{"kind": "access", "card": card.id, "result": result} for card, result in (
        (good, "ok"), (good, "expired"), (good, "bad_signature"), (lost, "suspended"))])
    assert raised(facility, gate) == [("card_lost", 1), ("card_forged", 1)]


def test_no_tamper_alarm_is_dropped_and_repeats_are_counted(facility):
    quiet, noisy = facility.gate(), facility.gate()
    report(quiet, 60 * [{"kind": "tamper", "result": "case opened"}])
    report(noisy, [{"kind": "tamper", "result": f"door {number}"} for number in range(130)])
    assert raised(facility, quiet) == [("tamper", 60)]
    assert raised(facility, noisy) == [("tamper", 30)] + 100 * [("tamper", 1)]
    assert any("60 times" in message for message in facility.alerts("tamper"))
