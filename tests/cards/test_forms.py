"""Forms that other issuers and tools give a card's objects. Each yes has a tampered twin that is a no."""

import dataclasses
from datetime import timedelta

import pytest

from rig.offline import reasons, verify
from twicsim import Pki
from twicsim.card import container
from twicsim.encoding import flip, tlv, unwrap

SIGNED = ("chuid", "fingerprints", "face", "security_object")


@pytest.fixture(scope="module")
def pki():
    return Pki()


@pytest.fixture
def check(pki, tmp_path_factory):
    def check(card, **write):
        folder = card.write(tmp_path_factory.mktemp("card"), **write)
        return verify("card", folder, "--trust", pki.write_trust(folder / "trust.pem"))
    return check


def extend(card):
    """Moves the last day in the signed CHUID."""
    signed, later = (f"{day:%Y%m%d}".encode() for day in (card.expires, card.expires + timedelta(days=1)))
    card.chuid = card.chuid.replace(signed, later, 1)


def test_objects_in_their_own_tags(pki, check):
    card = pki.issue(own_tags=True)
    result = check(card)
    assert (set(reasons(result).values()), result["name"]) == ({"ok"}, card.name)
    extend(card)
    assert check(card)["reason"] == "bad_signature"
    assert check(pki.issue(own_tags=True, fault="printed_altered"))["reason"] == "hash_mismatch"


@pytest.mark.parametrize("form, changed", [("signed", "bad_signature"), ("unsigned", "ok")])
def test_a_buffer_length_counts_if_it_was_signed(pki, check, form, changed):
    card = pki.issue(buffer_length=form)
    assert check(card)["reason"] == "ok"
    for other in (flip(unwrap(card.chuid), 3), unwrap(card.chuid)[4:]):
        twin = dataclasses.replace(card)
        twin.chuid = container(other)
        assert check(twin)["reason"] == changed
    extend(card)
    assert check(card)["reason"] == "bad_signature"


@pytest.mark.parametrize("stored, signed", [
    ("long", "long"), ("long", "der"), ("unsorted", "der"), ("long_unsorted", "der"),
    ("long_unsorted", "unsorted"), ("long_inside", "long_inside"), ("long_inside", "der"),
    ("indefinite", "indefinite"), ("indefinite", "der"),
])
def test_signed_attributes_in_any_encoding(pki, check, stored, signed):
    card = pki.issue("piv", attributes=(stored, signed), fascn=pki.issue().fascn)
    assert set(reasons(check(card)).values()) == {"ok"}
    for member in SIGNED:
        # The signer's name is an attribute that nothing but the signature protects.
        original = getattr(card, member)
        setattr(card, member, flip(original, original.rindex(card.signer.certificate.name.encode())))
    found = reasons(check(card))
    assert {found[member] for member in SIGNED} == {"bad_signature"}


@pytest.mark.parametrize("gzipped, info", [(True, 0x80), (True, 0x81), (True, 0), (False, 1), (False, 0x80)])
def test_the_content_says_whether_a_certificate_is_compressed(pki, check, gzipped, info):
    form = {"gzip_certificate": gzipped, "certificate_info": info}
    assert reasons(check(pki.issue(**form)))["challenge"] == "ok"
    assert check(pki.issue(fault="card_auth_bad_signature", **form))["reason"] == "bad_signature"


def test_the_limit_on_inflating_holds_under_any_mark(pki, check):
    card = pki.issue(gzip_certificate=True, certificate_info=0x80)
    card.certificate.der += bytes(64 * 1024)
    assert "limit of 64 KiB" in check(card)["message"]


def test_a_second_key_is_verified_and_bound_like_the_first(pki, check):
    card, other = pki.issue(two_keys=True), pki.issue()
    found = reasons(check(card))
    assert (found["card_auth_piv"], found["challenge_piv"], set(found.values())) == ("ok", "ok", {"ok"})
    assert check(card, without=("response_piv",))["reason"] == "challenge_failed"

    own = card.piv_side
    forged = own.clone()
    forged.card_auth = tlv(0x70, forged.certify(ca=pki.stranger().ca).der)
    for side, reason in ((own.clone(), "challenge_failed"), (other, "mismatch"), (forged, "untrusted")):
        card.piv_side = side
        result = check(card)
        assert (result["reason"], reasons(result)["challenge"]) == (reason, "ok")
