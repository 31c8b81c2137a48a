"""The simulator, held to published samples and to the openssl program."""

import subprocess
from datetime import date

import pytest
from cryptography import x509

from twicsim import FAULTS, Fascn, Pki, Reader, ccl, roster, wiegand75
from twicsim.card import CLOSING
from twicsim.checks import Refused
from twicsim.encoding import fields, unwrap

READER_FAULTS = [(name, kind) for name, fault in FAULTS.items() for kind in fault.kinds
                 if fault.check not in ("", "security_object") and not fault.needs]


def test_identifiers_match_published_samples():
    assert Fascn(7099, 5012, 4, person=6163).hex == "D70339DAA1822C10842125A1685821084216C1B9870339A3EB"
    assert str(Fascn(7099, 1055, 48796).nexgen_uuid) == "91be2094-f6dc-5349-8000-4090e49e505c"
    frame = wiegand75(Fascn(7099, 5012, 4), date(2030, 1, 31))
    assert (len(frame), int(frame[1:15], 2), int(frame[49:74], 2)) == (75, 7099, 20300131)


@pytest.mark.parametrize("key", ["rsa2048", "rsa2048pss", "p256"])
def test_openssl_accepts_the_chuid(key, tmp_path):
    pki = Pki(key=key)
    card = pki.issue()
    (tmp_path / "content").write_bytes(unwrap(card.unsigned_chuid))
    assert card.chuid.endswith(CLOSING)
    subprocess.run(["openssl", "cms", "-verify", "-binary", "-inform", "der", "-purpose", "any", "-content",
                    tmp_path / "content", "-CAfile", pki.write_trust(tmp_path / "trust.pem")],
                   input=fields(card.chuid)[0x3E], check=True, capture_output=True)


def test_a_crl_lists_the_revoked_card_among_distinct_filler():
    pki = Pki()
    card = pki.issue(fault="revoked")
    crl = x509.load_der_x509_crl(pki.crl(filler=1000))
    serials = {entry.serial_number for entry in crl}
    assert crl.is_signature_valid(pki.ca.key.private.public_key())
    assert len(serials) == 1001 and card.certificate.serial in serials


def test_filler_rows_are_distinct():
    assert len(set(ccl(filler=1000).splitlines())) == 1000
    assert len(set(roster(filler=1000).splitlines())) == 1001


@pytest.mark.parametrize("options", [{}, {"kind": "legacy", "sort_attributes": False}, {"kind": "piv"},
                                     {"key": "p256"}, {"key": "p384"}])
def test_a_checking_reader_accepts_a_sound_card(options):
    pki = Pki()
    card = pki.issue(**options)
    reader = Reader(None, trust=pki.trust_pem())
    assert reader.evidence(card, 3)["verified"] == ["chuid", "fingerprints"]
    assert reader.evidence(card, 4)["card"] == card.fascn.encode()


@pytest.mark.parametrize("name, kind", READER_FAULTS)
def test_a_checking_reader_finds_the_fault(name, kind):
    pki = Pki()
    card = pki.issue(kind, fault=name)
    mode = {"chuid": 1, "face": 5}.get(FAULTS[name].check, 4)
    with pytest.raises(Refused, match=f"^{FAULTS[name].reason}$"):
        Reader(None, trust=pki.trust_pem()).evidence(card, mode)
