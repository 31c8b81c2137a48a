"""twic.access in modes 0 to 6: what each needs, that all of it is checked, and what is recorded."""

import hashlib
from datetime import datetime, time, timedelta

import pytest

from rig.facility import ALL_CLAIMS, Facility
from rig.traffic import wait_until_known
from twicsim import FAULTS, Fascn, Pki, biometrics
from twicsim.encoding import flip, unwrap

KINDS = ("legacy", "nexgen")


@pytest.mark.parametrize("checks", [False, True], ids=["passes_through", "verifies"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_mode_admits_a_registered_card_until_it_is_canceled(facility, kind, checks):
    gate = facility.gate(checks=checks, verifies=ALL_CLAIMS if checks else [])
    card = facility.register(facility.pki.issue(kind), with_pin=True)
    for mode in range(7):
        answer = gate.answer(card, mode)
        assert (answer["reason"], answer["id"], answer["name"]) == ("ok", card.id, card.name), mode
        assert answer["wiegand75"] == card.wiegand75
    assert [gate.shown(card, mode, stored=True) for mode in range(3, 7)] == ["ok"] * 4

    facility.cancel(card)
    assert [gate.present(card, mode)["reason"] for mode in range(7)] == ["canceled"] * 7


@pytest.mark.parametrize("checks", [False, True], ids=["passes_through", "verifies"])
@pytest.mark.parametrize("kind, modes", [("legacy", range(5)), ("nexgen", range(7))])
def test_a_card_needs_no_registration_only_where_any_is_admitted(facility, kind, modes, checks):
    truck_gate, door = (facility.gate(admits, checks=checks, verifies=ALL_CLAIMS if checks else [])
                        for admits in ("any", "registered"))
    card = facility.pki.issue(kind)
    assert {truck_gate.shown(card, mode) for mode in modes} == {"ok"}
    assert {door.shown(card, mode) for mode in modes} == {"not_registered"}


@pytest.mark.parametrize("mode", [3, 4, 5, 6])
def test_a_match_must_be_sent_and_must_have_passed(facility, mode):
    gate, card = facility.gate(), facility.register()
    own, other = ("fingerprint_match", "picture_match")[::1 if mode < 5 else -1]
    assert gate.shown(card, mode, match=False) == "biometric_failed"
    assert gate.shown(card, mode) == "ok"
    assert gate.shown(card, mode, **{own: None}) == "missing_evidence"
    assert gate.shown(card, mode, **{own: None, other: True}) == "missing_evidence"
    assert gate.shown(card, mode, **{other: False}) == "biometric_failed"


@pytest.mark.parametrize("mode, members", [
    (0, ["cin"]), (1, ["chuid"]), (2, ["card_auth"]), (2, ["challenge_id"]), (2, ["response"]),
    (2, ["challenge_id", "response"]), (3, ["fingerprints"]), (4, ["card_auth", "challenge_id", "response"]),
    (4, ["fingerprints"]), (5, ["face"]), (6, ["card_auth", "challenge_id", "response"]), (6, ["face"])])
def test_a_mode_needs_all_of_its_evidence(facility, mode, members):
    gate, card = facility.gate("any"), facility.pki.issue()
    assert gate.shown(card, mode, card=card.id) == "ok"
    assert gate.shown(card, mode, card=card.id, **dict.fromkeys(members)) == "missing_evidence"


def test_a_mode_alone_opens_nothing(facility):
    for gate in (facility.gate("any", verifies=ALL_CLAIMS), facility.gate(verifies=ALL_CLAIMS)):
        reasons = {gate.sent(mode=mode, verified=ALL_CLAIMS, fingerprint_match=True, picture_match=True)
                   for mode in range(7)}
        assert reasons == {"missing_evidence"}


@pytest.mark.parametrize("kind", KINDS)
def test_each_fault_is_refused_with_its_reason(facility, kind):
    gate = facility.gate("any")
    cards = {name: facility.pki.issue(kind, fault=name) for name in FAULTS if kind in FAULTS[name].kinds}
    facility.trust(facility.pki.trust_pem())
    facility.cancel(cards["canceled"])
    facility.load_crl()
    facility.daemon.import_list("crl", facility.pki.root.crl(this_update=facility.now))

    sound = facility.pki.issue(kind)
    assert gate.shown(sound, 4, **sound.objects()) == "ok"
    reasons = {name: gate.present(card, 4, **card.objects())["reason"] for name, card in cards.items()}
    assert reasons == {name: FAULTS[name].reason for name in cards}


def test_what_the_mode_does_not_need_is_checked_too(facility):
    gate, card, other = facility.gate(), facility.register(), facility.register()
    assert gate.shown(card, 0, **card.objects()) == "ok"
    assert gate.shown(card, 0, chuid=flip(card.chuid, -3)) == "bad_signature"
    assert gate.shown(card, 1, security_object=flip(card.security_object, -3)) == "bad_signature"
    assert gate.shown(card, 1, tpk=card.tpk) == "ok"
    assert gate.shown(card, 1, tpk=other.tpk) == "wrong_key"


def test_everything_sent_must_name_one_card(facility):
    gate, card, other = facility.gate(), facility.register(), facility.register()

    def names(of):
        return {"card": of.id, "cin": of.cin, "wiegand": of.wiegand48, "chuid": of.chuid,
                "unsigned_chuid": of.unsigned_chuid}

    for member in names(card):
        assert gate.shown(card, 2, **{member: names(card)[member]}) == "ok"
        assert gate.shown(card, 2, **{member: names(other)[member]}) == "mismatch", member
    assert gate.shown(card, 2, cin=facility.pki.issue().cin) == "mismatch"
    assert gate.shown(card, 2, card=card.fascn._replace(issue=2).encode()) == "mismatch"


def test_a_forgery_shows_before_a_cancellation_and_that_before_revocation_and_expiry(facility):
    gate, card = facility.gate(), facility.register()
    forged = facility.pki.issue(number=card.number, fault="forged")
    facility.change(card, "suspend")
    assert gate.shown(card) == "suspended"
    facility.go_to(card.end + timedelta(days=2))
    assert gate.shown(card) == "expired"
    facility.pki.revoke(card)
    facility.load_crl()
    assert gate.shown(card) == "revoked"
    facility.cancel(card)
    assert gate.shown(card) == "canceled"
    answer = gate.answer(forged, 1)
    assert (answer["reason"], answer["name"]) == ("untrusted", "")


def test_a_number_is_enough_for_mode_1_only_once_its_chuid_was_verified(facility):
    gate = facility.gate("any")
    known, imported, stranger = facility.register(), facility.imported(), facility.pki.issue()
    for card, reason in ((known, "ok"), (imported, "unverified"), (stranger, "missing_evidence")):
        fascn = card.fascn
        for spelling in (fascn.encode(), fascn.hex.lower(), fascn.digits, card.id, str(card.uuid)):
            assert gate.sent(mode=1, card=spelling) == reason
        assert gate.sent(mode=1, unsigned_chuid=card.unsigned_chuid) == reason
        assert gate.sent(mode=1, cin=card.cin) == reason
    assert gate.sent(mode=1, card=known.fascn._replace(person=1).encode()) == "not_registered"


@pytest.mark.parametrize("kind", KINDS)
def test_an_unsigned_chuid_counts_with_a_security_object_whose_signer_is_known(facility, kind):
    gate, signer = facility.gate("any"), facility.pki.ca.signer()
    card, earlier = (facility.pki.issue(kind, signer=signer) for _ in range(2))
    evidence = {"mode": 1, "unsigned_chuid": card.unsigned_chuid, "security_object": card.security_object}
    assert gate.sent(**evidence) == "untrusted"
    assert gate.shown(earlier) == "ok"
    wait_until_known(facility.daemon, signer)
    assert gate.sent(**evidence) == "ok"
    assert gate.sent(**evidence | {"security_object": earlier.security_object}) == "hash_mismatch"


def test_objects_may_come_bare_or_deciphered(facility):
    gate, card = facility.gate("any"), facility.pki.issue()
    bare = {name: unwrap(value) for name, value in card.objects().items()}
    assert gate.shown(card, 4, **bare) == "ok"
    assert gate.shown(card, 4, card_auth=card.certificate.der, tpk=card.tpk) == "ok"
    assert gate.shown(card, 4, fingerprints=card.cbeff(biometrics.FINGERPRINTS), tpk=None) == "ok"


def test_enciphered_biometrics_need_a_key_that_is_sent_or_stored(facility):
    gate, card = facility.gate("any"), facility.pki.issue()
    assert gate.shown(card, 3, tpk=None) == "no_key"
    facility.imported(card)
    assert gate.shown(card, 3, tpk=None) == "ok"


@pytest.mark.parametrize("fingers", ["unusable", "none"])
def test_a_card_with_no_usable_fingers_enters_by_its_picture(facility, fingers):
    gate, card = facility.gate(), facility.register(facility.pki.issue(fingers=fingers))
    assert [gate.shown(card, mode) for mode in (3, 4, 5, 6)] == ["missing_evidence"] * 2 + ["ok"] * 2


@pytest.mark.parametrize("mode, needed", [
    (1, ["chuid"]), (2, ["card_auth"]), (3, ["chuid", "fingerprints"]), (4, ["card_auth", "fingerprints"]),
    (5, ["chuid", "face"]), (6, ["card_auth", "face"])])
def test_a_readers_claim_counts_only_where_it_is_trusted_with_it(facility, mode, needed):
    card, trusted = facility.pki.issue(), facility.gate("any", checks=True, verifies=needed)
    assert trusted.shown(card, mode) == "ok"
    for claim in needed:
        others = [word for word in ALL_CLAIMS if word != claim]
        assert trusted.shown(card, mode, verified=others) == "missing_evidence"
        answer = facility.gate(zone=trusted.zone, checks=True, verifies=others).answer(card, mode)
        assert answer["reason"] == "missing_evidence" and f"verifies {claim}" in answer["message"]


def test_a_claim_does_not_outweigh_the_bytes(facility):
    gate, card = facility.gate("any", verifies=ALL_CLAIMS), facility.pki.issue()
    assert gate.shown(card, 2, verified=ALL_CLAIMS) == "ok"
    assert gate.shown(card.clone(), 2, verified=ALL_CLAIMS) == "challenge_failed"
    assert gate.shown(facility.pki.issue(fault="forged"), 1, verified=ALL_CLAIMS) == "untrusted"


def test_a_card_is_good_through_its_last_day_at_the_site(facility):
    gate, trusted = facility.gate("any"), facility.gate("any", verifies=["chuid"])
    last_day = facility.now.date() + timedelta(days=20)
    card = facility.pki.issue(expires=last_day)
    imported = facility.imported(facility.pki.issue(expires=last_day))

    def reasons():
        return {gate.shown(card), trusted.sent(mode=1, wiegand=card.wiegand75, verified=["chuid"]),
                trusted.sent(mode=1, unsigned_chuid=card.unsigned_chuid, verified=["chuid"]),
                trusted.sent(mode=1, card=imported.id, verified=["chuid"])}

    facility.go_to(datetime.combine(last_day, time(23, 59, 59)))
    assert reasons() == {"ok"}
    facility.wait(seconds=1)
    assert reasons() == {"expired"}


def test_mode_0_goes_by_the_vccl(facility):
    truck_gate, door = facility.gate("any"), facility.gate()
    stranger, known, imported = facility.pki.issue(), facility.register(), facility.imported()
    for cin in (stranger.cin, stranger.linear_bar_code()):
        assert truck_gate.sent(mode=0, cin=cin) == "ok" and door.rpc.twic.checkCin(cin)["valid"]
    assert [door.shown(card, 0) for card in (stranger, known, imported)] == [
        "not_registered", "ok", "unverified"]

    facility.visually_canceled += [stranger, known]
    facility.load_list("vccl")
    assert truck_gate.shown(stranger, 0) == door.rpc.twic.checkCin(stranger.cin)["reason"] == "canceled"
    assert [door.shown(known, mode) for mode in (0, 1, 4)] == ["canceled"] * 3


def test_the_ccl_cancels_by_id(facility):
    gate, card = facility.gate("any"), facility.pki.issue()
    reissued = facility.pki.issue(fascn=card.fascn._replace(issue=2))
    assert gate.shown(reissued) == "ok"
    facility.cancel(card)
    assert gate.shown(reissued) == "canceled"


def test_other_cards_enter_only_where_they_are_accepted(facility, database):
    assert facility.gate("any").shown(facility.pki.issue("piv"), 4) == "unsupported_card"
    with Facility(database, {"cards.accept": ["twic", "piv"]}) as other:
        gate = other.open().gate("any", verifies=["chuid"])
        federal = Pki(name="FEDERAL")
        other.trust(federal.trust_pem())
        assert {gate.shown(federal.issue("piv"), mode) for mode in range(1, 7)} == {"ok"}
        assert gate.sent(mode=1, card=Fascn(9999, 9999, 999999).id, verified=["chuid"]) == "unsupported_card"


def test_wiegand_frames_name_a_card_and_come_back_with_its_date(facility):
    gate, card = facility.gate(), facility.register()
    for frame in (card.wiegand48, card.wiegand75):
        assert gate.access(mode=1, wiegand=frame)["wiegand75"] == card.wiegand75
    for bit in range(75):
        damaged = card.wiegand75[:bit] + "10"[int(card.wiegand75[bit])] + card.wiegand75[bit + 1:]
        assert gate.sent(mode=1, wiegand=damaged) == "malformed", bit
    assert gate.sent(mode=1, wiegand=card.wiegand48[1:]) == "malformed"


def test_no_date_is_invented_for_a_frame(facility):
    answer = facility.gate("any", checks=True, verifies=["chuid"]).answer(facility.pki.issue(), 1)
    assert (answer["reason"], answer["wiegand75"]) == ("ok", "")


@pytest.mark.parametrize("members, named", [
    ({"mode": None}, "mode"), ({"mode": 7}, "mode"), ({"mode": -1}, "mode"), ({"mode": "1"}, "mode"),
    ({"mode": True}, "mode"), ({"chuid": "text"}, "chuid"), ({"cin": 30000001}, "CIN"), ({"card": 4}, "card"),
    ({"card": bytes(25)}, "FASC-N"), ({"wiegand": 1}, "wiegand"), ({"challenge_id": 1}, "challenge_id"),
    ({"fingerprint_match": "false"}, "fingerprint_match"), ({"picture_match": 0}, "picture_match"),
    ({"fingerprints_match": False}, "fingerprints_match"), ({"challenge": b"a"}, "challenge"),
    ({"verified": "chuid"}, "verified"), ({"verified": [1]}, "verified"), ({"verified": ["pin"]}, "pin")])
def test_a_member_that_cannot_be_read_is_a_no_that_names_it(module_facility, members, named):
    card = module_facility.pki.issue()
    answer = module_facility.gate(zone="default").access(**{"mode": 1, "chuid": card.chuid} | members)
    assert answer["reason"] == "malformed" and named in answer["message"]


def test_each_decision_is_recorded(facility):
    gate, card = facility.gate(), facility.register()
    facility.marsec(2)
    lists = {kind: f"{kind.upper()} {hashlib.sha256(facility.load_list(kind)).hexdigest()[:12].upper()} "
                   f"of {facility.now:%Y-%m-%dT%H:%M:%SZ}" for kind in ("ccl", "vccl")}
    facility.wait(minutes=5)
    answers = [gate.answer(card, 4), gate.answer(card, 6, match=False), gate.answer(card, 0)]

    events = facility.events(reader=gate.name, kind="access")
    assert [event["event"] for event in events] == [answer["event"] for answer in answers]
    assert [(event["mode"], event["reason"], event["list"]) for event in events] == [
        (4, "ok", lists["ccl"]), (6, "biometric_failed", lists["ccl"]), (0, "ok", lists["vccl"])]
    for event in events:
        assert datetime.fromisoformat(event["time"]) == facility.now
        assert [event[name] for name in ("zone", "id", "fascn", "name", "marsec")] == [
            gate.zone, card.id, card.fascn.hex, card.name, 2]
    assert events[1]["message"] == answers[1]["message"]


def test_an_unregistered_card_is_recorded_with_the_name_that_is_signed(facility):
    gate, card = facility.gate("any"), facility.pki.issue()
    assert gate.shown(card, 4, **card.objects()) == "ok"
    [event] = facility.events(card=card.id, kind="access")
    assert (event["fascn"], event["name"]) == (card.fascn.hex, card.name)
