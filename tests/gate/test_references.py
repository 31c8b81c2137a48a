"""twic.references, matches against a stored reference, and what the site learns at the gate."""

import dataclasses
from datetime import timedelta

import pytest

from rig import wait_until
from twicsim import biometrics
from twicsim.card import encipher
from twicsim.encoding import tlv

JPEG_START = b"\xff\xd8\xff"


@pytest.mark.parametrize("picture", ["jp2", "jpeg"])
def test_the_template_and_a_jpeg_are_served_and_logged(facility, picture):
    gate, card = facility.gate(), facility.register(facility.pki.issue(picture=picture))
    references = gate.rpc.twic.references(card.id)
    assert (references["name"], references["fingerprints"]) == (card.name, card.finger_record)
    assert references["picture_type"] == "image/jpeg" and references["picture"].startswith(JPEG_START)
    [event] = facility.events(reader=gate.name, kind="references")
    assert (event["reason"], event["fascn"]) == ("ok", card.fascn.hex)


def test_a_reader_gets_only_what_its_modes_need_now(facility):
    card, zone = facility.register(), facility.zone(modes={"1": "0-6", "2": "2,6"})
    fingers, faces, neither = (facility.gate(zone=zone, modes=modes) for modes in ("2,3", "6", "0-2"))
    assert set(fingers.rpc.twic.references(card.id)) == {"name", "fingerprints"}
    assert set(faces.rpc.twic.references(card.id)) == {"name", "picture", "picture_type"}
    assert neither.refusal("twic.references", card.id) == "mode_not_allowed"
    assert [event["reason"] for event in facility.events(reader=neither.name, kind="references")] == [
        "mode_not_allowed"]
    facility.marsec(2)
    assert fingers.refusal("twic.references", card.id) == "mode_not_allowed"


def test_only_a_card_in_good_standing_has_references(facility):
    gate, suspended, canceled = facility.gate(), facility.register(), facility.register()
    facility.change(suspended, "suspend")
    facility.cancel(canceled)
    cards = (suspended, canceled, facility.imported(), facility.pki.issue(),
             facility.register(without=("fingerprints", "face")))
    assert [gate.refusal("twic.references", card.id) for card in cards] == [
        "suspended", "canceled", "unverified", "not_registered", "missing_evidence"]


def test_a_stored_picture_lets_a_legacy_card_use_modes_5_and_6(facility):
    gate = facility.gate()
    for with_pin, reason in ((True, "ok"), (False, "missing_evidence")):
        card = facility.register(facility.pki.issue("legacy"), with_pin=with_pin)
        assert gate.sent(**gate.evidence(card, 1) | {"mode": 5, "picture_match": True}) == reason
        assert gate.sent(**gate.evidence(card, 2) | {"mode": 6, "picture_match": True}) == reason


def test_a_stored_reference_counts_only_for_the_card_that_it_came_from(facility):
    gate, card = facility.gate("any"), facility.register()
    same_id = facility.pki.issue(fascn=card.fascn._replace(issue=2))
    assert gate.sent(mode=3, chuid=card.chuid, fingerprint_match=True) == "ok"
    assert gate.sent(mode=3, chuid=same_id.chuid, fingerprint_match=True) == "not_registered"
    assert gate.refusal("twic.references", same_id.fascn.encode()) == "not_registered"

    renewed = facility.pki.issue()
    registration = renewed.registration(without=("fingerprints", "face"))
    facility.api("POST", "/cards", registration | {"replaces": card.id})
    assert gate.sent(mode=3, chuid=renewed.chuid, fingerprint_match=True) == "missing_evidence"
    assert [gate.shown(each, 3) for each in (renewed, card)] == ["ok", "suspended"]


def test_a_stored_reference_ends_with_its_own_validity(facility):
    gate, card, end = facility.gate(), facility.pki.issue(), facility.now + timedelta(days=1)
    card.fingerprints = card.store(card.cbeff(biometrics.FINGERPRINTS, end=end), enciphered=True)
    facility.register(card)
    facility.set_time(end)
    assert gate.sent(mode=3, card=card.id, fingerprint_match=True) == "ok"
    facility.wait(seconds=1)
    assert gate.sent(mode=3, card=card.id, fingerprint_match=True) == "expired"
    assert gate.sent(mode=5, card=card.id, picture_match=True) == "ok"
    assert "fingerprints" not in gate.rpc.twic.references(card.id)


def learned(facility, card):
    """Learning goes on after an answer if the database is slow. A later lesson ends only after it."""
    gate, later = facility.gate(), facility.imported()
    gate.shown(later)
    wait_until(lambda: facility.show(later)["verified"], "the later card to be verified")
    return facility.show(card)


def test_an_imported_card_is_verified_by_its_signed_chuid(facility):
    gate, card = facility.gate(), facility.imported()
    assert gate.rpc.twic.status(card.id)["reason"] == gate.sent(mode=1, card=card.id) == "unverified"
    assert gate.shown(card) == "ok"
    assert learned(facility, card)["verified"]
    assert gate.rpc.twic.status(card.id)["reason"] == gate.sent(mode=1, card=card.id) == "ok"
    assert gate.shown(card) == "ok"
    assert [event["reader"] for event in facility.events(card=card.id, kind="learned")] == [gate.name]


def test_nothing_less_verifies_an_imported_card(facility):
    gate, card = facility.gate("any", verifies=["chuid"]), facility.imported()
    assert gate.shown(facility.pki.issue(number=card.number, fault="forged")) == "untrusted"
    assert gate.shown(facility.pki.issue(fascn=card.fascn._replace(issue=2))) == "ok"
    assert gate.shown(card.clone(), 4) == "challenge_failed"
    assert gate.sent(mode=1, card=card.id, verified=["chuid"]) == gate.shown(card, 2) == "ok"
    assert not learned(facility, card)["verified"]


@pytest.mark.parametrize("days, reason", [(-30, "expired"), (30, "ok")])
def test_the_signed_date_replaces_the_rosters(facility, days, reason):
    gate, today = facility.gate(), facility.now.date()
    card = facility.pki.issue(expires=today + timedelta(days=days))
    facility.imported(dataclasses.replace(card, expires=today - timedelta(days=days)))
    assert gate.shown(card) == reason
    assert learned(facility, card)["expires"] == str(card.expires)
    assert gate.sent(mode=1, card=card.id) == reason


@pytest.mark.parametrize("kind", ["legacy", "nexgen"])
def test_a_card_with_no_key_keeps_one_that_deciphers_its_own_biometrics(facility, kind):
    gate, other = facility.gate(), facility.pki.issue(kind)
    card = facility.register(facility.pki.issue(kind), without=("tpk",))
    assert gate.shown(card, 1, tpk=other.tpk) == "ok"
    assert gate.shown(card, 3, tpk=other.tpk) == "wrong_key"
    assert gate.shown(card, 3, tpk=other.tpk, fingerprints=other.fingerprints) == "mismatch"
    assert gate.shown(card, 3, tpk=other.tpk, fingerprints=card.cbeff(biometrics.FINGERPRINTS)) == "ok"
    assert not learned(facility, card)["has_key"]
    assert gate.refusal("KeyLookup", card.fascn.encode()) == "no_key"

    assert gate.shown(card, 3) == "ok"
    assert learned(facility, card)["has_key"]
    assert gate.rpc.KeyLookup(card.fascn.encode()) == card.tpk


def test_a_stored_key_is_never_replaced_at_the_gate(facility):
    gate, card, key = facility.gate(), facility.register(), bytes(range(16))
    gate.shown(card, 3, tpk=key, fingerprints=tlv(0xBC, encipher(key, card.cbeff(biometrics.FINGERPRINTS))))
    learned(facility, card)
    assert gate.rpc.KeyLookup(card.fascn.encode()) == card.tpk
