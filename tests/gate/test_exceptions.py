"""`card except`: a known worker without a usable card (33 CFR 101.550)."""

from datetime import date, timedelta

import pytest

from rig.facility import ALL_CLAIMS
from twicsim import ccl


def excepted(facility, reason, days=7, **fields):
    card = facility.register(facility.pki.issue(**fields))
    facility.change(card, "exception", reason=reason, days=days)
    return card


def by_number(gate, card, mode=4, match=True):
    return gate.sent(mode=mode, cin=card.cin, **{"fingerprint_match" if mode < 5 else "picture_match": match})


@pytest.mark.parametrize("reason", ["lost", "damaged", "stolen"])
def test_a_number_and_a_match_admit_even_after_the_cancellation(facility, reason):
    gate, card = facility.gate(), facility.register()
    assert by_number(gate, card) == "missing_evidence"
    facility.cancel(card)
    facility.pki.revoke(card)
    facility.load_crl()
    facility.change(card, "exception", reason=reason, days=7)
    assert gate.rpc.twic.references(card.id)["fingerprints"] == card.finger_record
    assert [by_number(gate, card, mode) for mode in (3, 4, 5, 6)] == ["ok"] * 4
    assert by_number(gate, card, match=False) == "biometric_failed"
    assert gate.refusal("KeyLookup", card.fascn.encode()) == "canceled"
    assert gate.rpc.twic.status(card.id)["reason"] == "canceled"


@pytest.mark.parametrize("reason", ["lost", "damaged"])
def test_the_number_alone_opens_nothing(facility, reason):
    gate, card = facility.gate(), excepted(facility, reason)
    for more in ({}, {"verified": ALL_CLAIMS}, {"unsigned_chuid": card.unsigned_chuid}, {"tpk": card.tpk}):
        for mode in range(7):
            assert gate.sent(mode=mode, cin=card.cin, **more) in ("missing_evidence", "suspended"), more
    assert gate.sent(mode=1, cin=card.cin, fingerprint_match=True) != "ok"
    assert by_number(gate, card) == "ok"


@pytest.mark.parametrize("reason, expected",
                         [("lost", "suspended"), ("stolen", "suspended"), ("damaged", "ok")])
def test_a_lost_or_stolen_card_itself_stays_refused(facility, reason, expected):
    card = excepted(facility, reason)
    for gate in (facility.gate(), facility.gate("any", checks=True, verifies=ALL_CLAIMS)):
        assert {gate.shown(card, mode) for mode in range(1, 7)} == {expected}


def test_an_exception_ends_on_time_and_the_loss_does_not(facility):
    gate, card = facility.gate(), excepted(facility, "lost", days=30)
    facility.go_to(facility.now + timedelta(days=30, seconds=-1))
    assert by_number(gate, card) == "ok"
    facility.wait(seconds=1)
    assert by_number(gate, card) == gate.shown(card, 4) == "suspended"
    assert gate.refusal("twic.references", card.id) == "suspended"
    facility.change(card, "resume")
    assert (by_number(gate, card), gate.shown(card, 4)) == ("missing_evidence", "ok")


def test_an_exception_can_be_ended_early(facility):
    gate, card = facility.gate(), excepted(facility, "damaged")
    assert by_number(gate, card) == "ok"
    facility.api("DELETE", f"/cards/{card.id}/exception")
    assert by_number(gate, card) == "missing_evidence"


def test_expiry_is_waived_only_with_a_match_and_explains_no_cancellation(facility):
    gate, card = facility.gate(), facility.register()
    facility.go_to(card.end + timedelta(days=2))
    assert by_number(gate, card, 3) == "expired"
    facility.change(card, "exception", reason="expired", days=10)
    assert by_number(gate, card) == gate.shown(card, 4) == "ok"
    assert gate.shown(card, 2) == gate.sent(mode=1, card=card.id) == "expired"
    assert gate.shown(card.clone(), 4) == "challenge_failed"
    facility.cancel(card)
    assert by_number(gate, card) == "canceled"


def test_the_match_must_be_against_a_stored_reference(facility):
    gate, card = facility.gate(verifies=ALL_CLAIMS), excepted(facility, "damaged", kind="legacy")
    assert (by_number(gate, card, 4), by_number(gate, card, 6)) == ("ok", "missing_evidence")
    assert gate.sent(mode=6, cin=card.cin, picture_match=True, verified=["face"]) == "missing_evidence"


def test_mode_3_stands_in_for_mode_4_only_under_an_exception(facility):
    gate = facility.gate(zone=facility.zone(modes={"1": "4"}))
    card, other = excepted(facility, "lost"), facility.register()
    assert [by_number(gate, card, mode) for mode in (3, 4, 5, 6)] == ["ok"] * 2 + ["mode_not_allowed"] * 2
    assert by_number(gate, other, 3) == "mode_not_allowed"


def test_grants_suspension_lockout_and_list_age_still_hold(facility):
    gate, card = facility.gate("granted"), excepted(facility, "lost", days=30)
    assert by_number(gate, card) == "no_grant"
    facility.change(card, "grants", zone=gate.zone)
    assert by_number(gate, card) == "ok"
    assert [by_number(gate, card, match=False) for _ in range(4)] == ["biometric_failed"] * 3 + ["locked_out"]
    facility.wait(days=8)
    assert by_number(gate, card) == "list_stale"
    facility.change(card, "suspend")
    assert by_number(gate, card) == "suspended"


def test_the_command_shows_the_cancellation_and_the_log_says_who(facility):
    gate, card = facility.gate(), facility.register()
    facility.daemon.import_list("ccl", ccl([card], canceled_on=date(2024, 2, 29)) + ccl(filler=1))
    said = facility.daemon.ctl("card", "except", card.cin, "--reason", "stolen", "--days", "5").text
    assert "TSA canceled the card on 2024-02-29" in said
    assert by_number(gate, card) == "ok"
    made, entry = facility.events(card=card.id, kind="exception,access")
    assert made["actor"] and "2024-02-29" in made["message"]
    assert f"exception that {made['actor']} made" in entry["message"]


def test_what_cannot_be_excepted(facility):
    card = facility.register()
    for terms in ({"reason": "lost", "days": 31}, {"reason": "lost", "days": 0}, {"reason": "lost"},
                  {"reason": "forgotten", "days": 1}, {"days": 1}, {"reason": "expired", "days": 1}):
        assert facility.change(card, "exception", None, **terms)["reason"] == "malformed"
    assert (facility.show(card)["exception"], facility.show(card)["lost"]) == (None, False)
    featureless = facility.register(without=("fingerprints", "face"))
    for unfit, status, reason in ((facility.pki.issue(), 404, "not_registered"),
                                  (facility.imported(), 422, "unverified"),
                                  (featureless, 422, "missing_evidence")):
        assert facility.change(unfit, "exception", status, reason="damaged", days=1)["reason"] == reason
