"""Each anchor vouches only for its own kinds of card."""

import pytest

from rig.facility import Facility
from rig.offline import verify
from twicsim import Pki, extension
from twicsim.encoding import sequence, tlv
from twicsim.pki import PIV_CARD_AUTH


@pytest.fixture(scope="module")
def federal():
    return Pki(name="FEDERAL")


@pytest.fixture
def site(database, federal):
    with Facility(database, {"cards.accept": ["twic", "piv"]}) as facility:
        facility.open().trust(federal.trust_pem())
        yield facility


def kinds(site):
    return {each["subject"].split()[1]: each["for"] for each in site.api("GET", "/trust")["certificates"]
            if each["role"] == "anchor"}


def test_no_root_issues_the_other_s_cards(site, federal):
    gate, worker = site.gate("any"), site.register()
    assert kinds(site) == {"TWIC": ["twic"], "FEDERAL": ["piv", "piv-i"]}
    assert gate.shown(worker, 4) == gate.shown(federal.issue("piv"), 4) == "ok"
    for card in (federal.issue(number=worker.number), site.pki.issue("piv")):
        assert {gate.shown(card, mode) for mode in range(1, 7)} == {"untrusted"}
        refusal = site.api("POST", "/cards", card.registration() | {"replace": True}, status=None)
        assert refusal["reason"] == "untrusted" and "does not vouch for" in refusal["message"]

    # Nor one object of them, even one that gives no FASC-N.
    card = site.pki.issue(biometric_signer=federal.signer)
    assert (gate.shown(card, 1), gate.shown(card, 3)) == ("ok", "untrusted")
    names = extension("2.5.29.17", sequence(tlv(0x86, card.uuid.urn.encode())))
    for issuer, reason in ((site.pki, "ok"), (federal, "untrusted")):
        copy = card.clone()
        copy.card_auth = issuer.ca.end_entity("", copy.private_key, [PIV_CARD_AUTH], [names]).der
        assert gate.shown(copy, 2, chuid=card.chuid) == reason


def test_a_mark_reaches_stored_cards_and_readers(site, federal):
    gate, root = site.gate(), federal.root.certificate
    site.daemon.ctl("trust", "add", site.daemon.file("root.pem", root.pem), "--for", "twic", "--for", "PIV")
    card, before = site.register(federal.issue()), gate.get("/lists/trust")
    assert b"Vouches-For: twic,piv\n" + root.pem in before.body
    assert b"Vouches" not in gate.get("/trust.pem").body
    site.trust(root.pem)
    assert gate.sent(mode=1, card=card.id) == "ok"

    assert site.daemon.json("trust", "set", root.fingerprint, "--for", "default")["affected"] == 1
    site.daemon.restart()
    gate = site.gate()
    assert gate.sent(mode=1, card=card.id) == gate.refusal("KeyLookup", card.fascn.encode()) == "untrusted"
    assert gate.get("/lists/trust", before.headers["ETag"]).status == 200
    assert any("vouches for piv,piv-i, by default" in event["message"] for event in site.events(kind="admin"))

    for arguments, cause in ((("set", root.fingerprint, "--for", "cac"), "not a kind of card"),
                             (("set", federal.ca.certificate.fingerprint, "--for", "piv"), "no anchor"),
                             (("add", site.daemon.file("ca", federal.ca.certificate.pem), "--for", "piv"),
                              "Only an anchor")):
        assert cause in site.daemon.json("trust", *arguments, code=1)["message"]


def test_removing_the_twic_root_promotes_no_other(site, federal):
    site.daemon.ctl("trust", "remove", site.pki.root.certificate.fingerprint)
    assert kinds(site) == {"FEDERAL": ["piv", "piv-i"]}
    assert site.gate("any").shown(federal.issue(), 2) == "untrusted"


def test_card_verify_goes_by_the_same_default(federal, tmp_path):
    folder, trust = federal.issue().write(tmp_path / "card"), federal.write_trust(tmp_path / "federal.pem")
    assert verify("card", folder, "--trust", trust)["reason"] == "ok"
    both = ("--trust", trust, "--trust", Pki().write_trust(tmp_path / "twic.pem"))
    assert verify("card", folder, *both)["reason"] == "untrusted"
