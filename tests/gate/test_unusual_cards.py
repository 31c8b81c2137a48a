"""Genuine cards with two keys, no usable fingerprints or no signed CIN."""

import pytest


def test_either_key_of_a_nexgen_card_answers(facility):
    gate, card = facility.gate(), facility.register(facility.pki.issue(two_keys=True))
    assert gate.shown(card, 4) == gate.shown(card.piv_side, 4) == "ok"
    assert gate.shown(facility.pki.issue(number=card.number), 2) == "wrong_key"

    second = ("card_auth_piv", "challenge_piv", "response_piv")
    facility.api("POST", "/cards", card.registration(without=second) | {"replace": True})
    assert gate.shown(card.piv_side, 2) == "ok"
    facility.pki.revoke(card.piv_side)
    facility.load_crl()
    assert gate.shown(card, 2) == "revoked"

    rekeyed = facility.pki.issue(number=card.number)
    facility.api("POST", "/cards", rekeyed.registration() | {"replace": True})
    assert (gate.shown(rekeyed, 2), gate.shown(card.piv_side, 2)) == ("ok", "wrong_key")


@pytest.mark.parametrize("fingers", ["unusable", "none"])
def test_a_zone_may_take_a_picture_from_a_card_with_no_usable_finger(facility, fingers):
    gate = facility.gate(zone=facility.zone(modes={level: "4" for level in "123"}))
    card = facility.register(facility.pki.issue(fingers=fingers))
    for mode, reason in ((4, "missing_evidence"), (6, "mode_not_allowed")):
        answer = gate.answer(card, mode)
        assert answer["reason"] == reason and "--without-fingerprints picture" in answer["message"]

    facility.daemon.ctl("zone", "set", gate.zone, "--without-fingerprints", "picture")
    facility.daemon.ctl("zone", "set", gate.zone, "--admits", "any")
    assert (gate.shown(card, 6), gate.shown(card, 6, match=False)) == ("ok", "biometric_failed")
    assert gate.shown(card, 5) == gate.shown(card, 2) == "mode_not_allowed"
    visitor = facility.pki.issue(fingers=fingers)
    assert gate.shown(visitor, 6) == "mode_not_allowed"
    assert gate.shown(visitor, 6, fingerprints=visitor.fingerprints) == "ok"

    # Nobody else gets the easier check, least of all by leaving the fingerprints out.
    for other in (facility.register(), facility.register(without=("fingerprints",))):
        assert gate.shown(other, 6) == "mode_not_allowed"
        assert gate.shown(other, 6, fingerprints=card.fingerprints) != "ok"
    facility.api("PATCH", f"/zones/{gate.zone}", {"without_fingerprints": "maybe"}, 400)


def test_an_officer_gives_a_legacy_card_its_cin(facility):
    gate, card, other = facility.gate(), facility.pki.issue("legacy"), facility.register()
    facility.api("POST", "/cards", card.registration())

    def set_cin(cin, *options, code=0):
        return facility.daemon.json("card", "set", card.id, "--cin", cin, *options, code=code)

    assert gate.sent(mode=0, cin=card.cin) == "not_registered"
    assert [set_cin(cin, code=1)["reason"] for cin in (other.cin, "1234")] == ["mismatch", "malformed"]
    assert set_cin(card.linear_bar_code())["card"]["cin"] == card.cin
    assert gate.sent(mode=0, cin=card.cin) == "ok"

    facility.visually_canceled.append(card)
    facility.load_list("vccl")
    assert set_cin("", code=1)["reason"] == gate.shown(card) == "canceled"
    assert set_cin("", "--force")["card"]["valid"]
    assert "on the VCCL" in set_cin(card.cin)["warnings"][0]
