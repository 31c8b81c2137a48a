"""twic.challenge, and its answer in twic.access. tests/unit/site/test_challenges.c has the late answer."""

import dataclasses

import pytest

from rig.facility import Gate

OPEN_PER_READER = 64


@pytest.mark.parametrize("key, size", [("rsa2048", 256), ("rsa3072", 384), ("p256", 32), ("p384", 48)])
def test_a_card_answers_and_its_clone_cannot(facility, key, size):
    gate, card = facility.gate(), facility.register(facility.pki.issue(key=key))
    issued = [gate.rpc.twic.challenge(card.card_auth) for _ in range(5)]
    assert {len(each["challenge"]) for each in issued} == {size}
    assert len({each["id"] for each in issued}) == len({each["challenge"] for each in issued}) == 5
    assert gate.shown(card, 2) == "ok"
    assert gate.shown(card.clone(), 2) == "challenge_failed"


def test_an_answer_is_good_once(facility):
    gate, card = facility.gate(), facility.register()
    evidence = gate.evidence(card, 2)
    assert gate.sent(**evidence) == "ok"
    assert gate.sent(**evidence) == "challenge_failed"
    assert gate.shown(card, 2, response=evidence["response"]) == "challenge_failed"


def test_a_wrong_answer_ends_the_challenge(facility):
    gate, card = facility.gate(), facility.register()
    evidence = gate.evidence(card, 2)
    assert gate.sent(**evidence | {"response": bytes(256)}) == "challenge_failed"
    assert gate.sent(**evidence) == "challenge_failed"


def test_a_challenge_is_its_readers_own(facility):
    gate, other, card = facility.gate(), facility.gate(), facility.register()
    evidence = gate.evidence(card, 2)
    assert other.sent(**evidence) == "challenge_failed"
    assert gate.sent(**evidence | {"challenge_id": "0" * 32}) == "challenge_failed"
    assert gate.sent(**evidence) == "ok"


def test_a_challenge_is_its_certificates_own(facility):
    gate, card = facility.gate(), facility.register()
    other = facility.register(facility.pki.issue(key="p256"))
    issued = gate.rpc.twic.challenge(facility.pki.issue(key="p256").card_auth)
    assert gate.sent(mode=2, card_auth=other.card_auth, challenge_id=issued["id"],
                     response=other.respond(issued["challenge"])) == "challenge_failed"
    assert gate.shown(card, 2, card_auth=card.certificate.der) == "ok"


def test_a_challenge_is_its_nodes_own(facility, make_daemon):
    gate, card = facility.gate(), facility.register()
    elsewhere = Gate(dataclasses.replace(gate.login, daemon=make_daemon(beside=facility.daemon)), gate.zone)
    assert elsewhere.sent(**gate.evidence(card, 2)) == "challenge_failed"
    assert elsewhere.shown(card, 2) == "ok"


def test_a_genuine_key_other_than_the_registered_one_is_refused(facility):
    gate, card = facility.gate("any"), facility.pki.issue()
    twin = facility.pki.issue(number=card.number)
    assert gate.shown(twin, 2) == "ok"
    facility.register(card)
    assert [gate.shown(each, 2) for each in (card, twin)] == ["ok", "wrong_key"]


def test_one_challenge_too_many_ends_only_that_readers_oldest(facility):
    gate, other, card = facility.gate(), facility.gate(), facility.register(facility.pki.issue(key="p256"))
    untouched = other.evidence(card, 2)
    oldest, second, *_ = [gate.evidence(card, 2) for _ in range(OPEN_PER_READER + 1)]
    assert gate.sent(**second) == other.sent(**untouched) == "ok"
    assert gate.sent(**oldest) == "challenge_failed"


def test_what_is_no_certificate_gets_no_challenge(facility):
    gate, card = facility.gate(), facility.pki.issue(gzip_certificate=True)
    assert gate.rpc.twic.challenge(card.card_auth)["id"]
    for bad in (b"", card.chuid, card.certificate.der[:-1]):
        assert gate.refusal("twic.challenge", bad) == "malformed"
    assert [event["reason"] for event in facility.events(reader=gate.name, kind="challenge")] == [
        "ok", "malformed", "malformed", "malformed"]
