"""card verify and cert verify on simulated cards."""

import dataclasses
import random
import uuid
from datetime import timedelta

import pytest
from asn1crypto import cms

from rig import twicctl
from rig.offline import reasons, verify
from twicsim import FAULTS, Fascn, Pki, extension, pem, pkcs7
from twicsim.card import CLOSING, container
from twicsim.encoding import fields, oid, sequence, set_of, tlv, unwrap

FLIP_SEED = 1040
FLIPS_PER_PART = 4


@pytest.fixture
def pki():
    return Pki(name="CARD")


@pytest.fixture
def check(pki, tmp_path):
    """Writes a card with the PKI as it is by then, and verifies it."""
    def check(card, *options, **write):
        folder = card.write(tmp_path / f"card-{uuid.uuid4()}", **write)
        return verify("card", folder, "--trust", pki.write_trust(tmp_path / "trust.pem"), *options)
    return check


def save(path, data):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)
    return path


@pytest.mark.parametrize("kind, options", [
    ("nexgen", {}), ("legacy", {}), ("piv", {}), ("legacy", {"sort_attributes": False}),
    ("nexgen", {"gzip_certificate": True}), ("nexgen", {"key": "p256"}), ("nexgen", {"key": "p384"}),
    ("nexgen", {"key": "rsa3072"}), ("nexgen", {"fingers": "absent", "picture": "absent"}),
])
def test_sound_cards_are_valid(pki, check, kind, options):
    card = pki.issue(kind, **options)
    result = check(card, "--accept", "twic,piv", with_pin=kind == "legacy")
    assert (result["reason"], result["id"], result["expires"]) == ("ok", card.id, str(card.expires))
    # A Legacy card's security object does not cover its printed information.
    assert result["name"] == (None if kind == "legacy" else card.name)


@pytest.mark.parametrize("key", ["rsa2048pss", "p256", "p384"])
def test_other_signature_schemes(tmp_path, key):
    pki = Pki(key=key, digest="sha384")
    card = pki.issue(digest="sha384")
    options = ("--trust", pki.write_trust(tmp_path / "trust.pem"))
    assert verify("card", card.write(tmp_path / "card"), *options)["reason"] == "ok"
    pki.revoke(card)
    crl = save(tmp_path / "ca.crl", pki.crl(filler=1000))
    assert verify("card", tmp_path / "card", *options, "--crl", crl)["reason"] == "revoked"


@pytest.mark.parametrize("name, kind", [(name, kind) for name, fault in FAULTS.items() for kind in fault.kinds
                                        if fault.needs != "ccl"])
def test_each_fault_gives_its_reason(pki, check, tmp_path, name, kind):
    card, fault = pki.issue(kind, fault=name), FAULTS[name]
    card.objects()
    crls = save(tmp_path / "all.crl", b"".join(pem(crl, "X509 CRL") for crl in pki.crls()))
    result = check(card, "--accept", "piv" if kind == "piv" else "twic", "--crl", crls, "--require-crl")
    assert result["reason"] == fault.reason, result["message"]
    assert not fault.check or reasons(result)[fault.check] == fault.reason


def test_a_forgery_outranks_expiry_and_each_object_is_still_checked(pki, check):
    result = check(pki.issue(fault="fingerprints_altered", expires=pki.now.date() - timedelta(days=9)))
    assert result["reason"] == "bad_signature"
    assert reasons(result) == {"chuid": "expired", "card_auth": "expired", "challenge": "ok",
                               "face": "expired", "fingerprints": "bad_signature", "security_object": "ok"}


def test_a_card_is_good_through_its_last_day_in_the_time_zone(pki, check):
    card = pki.issue()
    only_chuid = tuple(name for name in [*card.objects(), "challenge", "response"] if name != "chuid")
    for zone, reason in (("UTC", "expired"), ("America/Los_Angeles", "ok")):
        at = f"{card.expires + timedelta(days=1)}T00:00:00Z"
        assert check(card, "--at", at, "--time-zone", zone, without=only_chuid)["reason"] == reason


def test_only_the_chuid_is_required(pki, check):
    result = check(pki.issue(), without=("tpk", "card_auth", "challenge", "response"))
    assert result["valid"] and result["name"] is None
    assert (reasons(result)["fingerprints"], reasons(result)["card_auth"]) == ("no_key", "absent")
    assert check(pki.issue(), without=("chuid",))["reason"] == "malformed"


@pytest.mark.parametrize("fingers", ["unusable", "none"])
def test_a_card_with_no_usable_fingerprints_is_valid_and_says_so(pki, check, fingers):
    result = check(pki.issue(fingers=fingers))
    assert result["valid"] and "no usable fingerprint" in result["checks"]["fingerprints"]["message"]


def test_rsa_1024_can_be_switched_on(pki, check):
    assert check(pki.issue(fault="card_auth_weak_key"), "--allow-rsa-1024")["reason"] == "ok"


def test_a_biometric_signer_needs_its_own_purpose(pki, check):
    assert check(pki.issue(biometric_signer=pki.ca.signer()))["reason"] == "ok"
    assert check(pki.issue(biometric_signer=pki.ca.signer(purposes=[])))["reason"] == "wrong_purpose"


def test_a_placeholder_id_binds_nothing(pki, check):
    shared = Fascn(9999, 9999, 999999)
    card, other = pki.issue("piv", fascn=shared), pki.issue("piv", fascn=shared)
    assert check(card, "--accept", "piv")["reason"] == "ok"
    card.fingerprints = other.fingerprints
    assert check(card, "--accept", "piv", without=("security_object",))["reason"] == "mismatch"
    nameless = pki.issue("piv", fascn=shared, uuid=uuid.UUID(int=0))
    assert check(nameless, "--accept", "piv")["reason"] == "mismatch"


def test_an_object_dropped_from_the_map_cannot_be_changed(pki, check):
    card = pki.issue()
    parts = fields(card.security_object)
    assert parts[0xBA].endswith(b"\x30\x01")
    card.security_object = container(tlv(0xBA, parts[0xBA][:-3]), tlv(0xBB, parts[0xBB]), CLOSING)
    assert check(card)["name"] == card.name
    card.printed = dataclasses.replace(card, name="SAMPLE, INTRUDER").printed
    result = check(card)
    assert (result["reason"], result["name"]) == ("hash_mismatch", None)


def test_cms_with_indefinite_lengths(pki, check):
    card = pki.issue()
    signature = fields(card.chuid)[0x3E]
    loose = b"\x30\x80" + unwrap_any(signature) + b"\0\0"
    card.chuid = container(unwrap(card.chuid).replace(tlv(0x3E, signature), tlv(0x3E, loose)))
    assert check(card)["reason"] == "ok"


def unwrap_any(element):
    (value,) = fields(container(element)).values()
    return value


def signed_parts_of_cms(der):
    data = cms.ContentInfo.load(der)["content"]
    signer = data["signer_infos"][0]
    parts = [signer["signed_attrs"].contents, signer["signature"].native]
    parts += [certificate.dump() for certificate in data["certificates"] or []]
    content = data["encap_content_info"]["content"]
    return parts + ([bytes(content)] if content.contents else [])


def signed_parts(card):
    """(member, bytes within it)."""
    yield "chuid", unwrap(card.unsigned_chuid)[:-len(CLOSING)]
    yield from (("chuid", part) for part in signed_parts_of_cms(fields(card.chuid)[0x3E]))
    yield from (("security_object", part) for part in signed_parts_of_cms(fields(card.security_object)[0xBB]))
    yield "card_auth", card.certificate.der
    for member in ("fingerprints", "face"):
        yield member, fields(getattr(card, member))[0xBC][:88]
        yield member, fields(getattr(card, member))[0xBC][88:300]
        yield member, fields(getattr(card, member))[0xBC][-256:]
    yield "printed", unwrap(card.printed)
    if card.kind != "piv":
        yield "unsigned_chuid", unwrap(card.unsigned_chuid)


@pytest.mark.parametrize("kind", ["nexgen", "piv"])
def test_no_flipped_byte_in_a_signed_part_gets_a_yes(pki, check, kind):
    chance, card = random.Random(FLIP_SEED), pki.issue(kind)
    assert check(card, "--accept", "twic,piv")["valid"]
    for member, part in list(signed_parts(card)):
        original = getattr(card, member)
        # Its hashes would catch what an object's own signature must.
        without = ("security_object",) if member in ("chuid", "fingerprints", "face") else ()
        for _ in range(FLIPS_PER_PART):
            changed, at = bytearray(original), original.index(part) + chance.randrange(len(part))
            changed[at] ^= chance.randrange(1, 256)
            setattr(card, member, bytes(changed))
            assert not check(card, "--accept", "twic,piv", without=without)["valid"], (member, at)
        setattr(card, member, original)


@pytest.mark.parametrize("encode", [
    lambda every: pkcs7(every),
    lambda every: pem(pkcs7(every), "PKCS7"),
    lambda every: b"".join(each.der for each in every),
    lambda every: b"Our CAs\r\n" + b"".join(each.pem for each in every).replace(b"\n", b"\r\n  "),
    lambda every: b"".join(each.pem for each in every).decode().encode("utf-16"),
], ids=["p7c", "p7b", "der", "indented", "utf-16"])
def test_trust_in_any_form_with_rollover(pki, tmp_path, encode):
    old = pki.issue()
    pki.roll_over()
    pki.add_ca()
    trust = save(tmp_path / "trust", encode(pki.certificates()))
    for number, card in enumerate((old, pki.issue())):
        assert verify("card", card.write(tmp_path / str(number)), "--trust", trust)["reason"] == "ok"


def test_an_untrusted_root_is_no_anchor(pki, tmp_path):
    leaf = save(tmp_path / "leaf.pem", pki.signer.certificate.pem)
    bundle = pki.write_trust(tmp_path / "ours.pem")
    other = pki.stranger().write_trust(tmp_path / "other.pem")
    assert verify("cert", leaf, "--trust", bundle)["reason"] == "ok"
    assert verify("cert", leaf, "--trust", other, "--untrusted", bundle)["reason"] == "untrusted"


def test_folders_may_hold_other_files_and_any_letter_case(pki, tmp_path):
    card = pki.issue()
    folder = card.write(tmp_path / "card")
    (folder / "chuid.bin").rename(folder / "CHUID.BIN")
    save(folder / "card-auth.der", card.certificate.der)
    pki.revoke(card)
    for name, data in {"README": b"ours", "root.cer": pki.root.certificate.der,
                       "ca.pem": pki.ca.certificate.pem, "ca.crl": pki.crl()}.items():
        save(tmp_path / "pki" / name, data)
    trust = ("--trust", tmp_path / "pki")
    assert verify("card", folder, *trust)["reason"] == "ok"
    assert verify("card", folder, *trust, "--crl", tmp_path / "pki")["reason"] == "revoked"
    save(folder / "card-auth.der", pki.issue().certificate.der)
    assert "two files" in verify("card", folder, "--trust", tmp_path / "pki")["message"]


def test_a_crl_in_pkcs7(pki, check, tmp_path):
    card = pki.issue(fault="revoked")
    content = sequence(b"\2\1\1", set_of(), sequence(oid("1.2.840.113549.1.7.1")), tlv(0xA1, pki.crl()),
                       set_of())
    bundle = save(tmp_path / "crls.p7c", sequence(oid("1.2.840.113549.1.7.2"), tlv(0xA0, content)))
    assert check(card, "--crl", bundle)["reason"] == "revoked"


def test_a_crl_that_cannot_be_used_is_no_yes(pki, check, tmp_path):
    card = pki.issue()
    for crl in (pki.crl(filler=9)[:-9], pki.crl(extensions=[extension("1.2.3.4", b"\5\0", critical=True)])):
        result = check(card, "--crl", save(tmp_path / "ca.crl", crl))
        assert result["reason"] == "list_stale" and "ca.crl" in result["message"]
    assert check(card, "--crl", save(tmp_path / "ca.crl", pki.stranger().crl()))["reason"] == "ok"
    assert check(card, "--crl", save(tmp_path / "ca.crl", b"<html>404</html>"))["reason"] == "malformed"


def test_a_person_gets_a_checklist_with_the_certificate_and_date_at_fault(pki, tmp_path):
    card = pki.issue(fault="signer_expired")
    trust = pki.write_trust(tmp_path / "trust.pem")
    done = twicctl("card", "verify", card.write(tmp_path / "card"), "--trust", trust, code=1)
    last = done.out.splitlines()[-1]
    assert last.startswith("NOT VALID (expired): The CHUID's signing certificate")
    assert card.signer.certificate.name in last and f"{card.signer.certificate.not_after:%Y-%m-%d}" in last
    assert card.tpk.hex() not in done.out.lower()


def test_bad_input_is_named(pki, tmp_path):
    trust, folder = pki.write_trust(tmp_path / "trust.pem"), pki.issue().write(tmp_path / "card")
    assert "not a card folder" in verify("card", tmp_path, "--trust", trust)["message"]
    assert "chuid.bin: " in verify("card", folder, "--trust", folder / "chuid.bin")["message"]
    assert "2 certificates" in verify("cert", trust, "--trust", trust)["message"]
    for option, value in (("--at", "soon"), ("--accept", "cac"), ("--time-zone", "Harbor/Nowhere")):
        done = twicctl("card", "verify", folder, "--trust", trust, option, value, code=2)
        assert option in done.err
    save(folder / "face.bin", bytes(64 * 1024 + 1))
    assert "limit" in verify("card", folder, "--trust", trust)["message"]
