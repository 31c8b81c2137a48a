"""PIV-I cards, which go by their UUID."""

import uuid
from datetime import datetime, timezone

import pytest

from rig import twicctl
from rig.facility import Facility
from twicsim import Pki, extension
from twicsim.encoding import sequence, tlv
from twicsim.pki import PIV_CARD_AUTH


@pytest.fixture(scope="module")
def issuer():
    return Pki(name="PARTNER")


@pytest.fixture(scope="module")
def site(cluster, issuer):
    with Facility(cluster.create_database(), {"cards.accept": ["twic", "piv-i"]}) as facility:
        facility.open().trust(issuer.trust_pem())
        yield facility


def issue(pki, **fields):
    """As real ones are: with nothing but the UUID in its certificate."""
    card = pki.issue("piv-i", **fields)
    names = extension("2.5.29.17", sequence(tlv(0x86, card.uuid.urn.encode())))
    card.certificate = card.ca.end_entity("", card.private_key, [PIV_CARD_AUTH], [names])
    return card


def test_each_card_has_its_own_grants_bars_and_log(site, issuer):
    gate, card, other = site.gate("granted"), site.register(issue(issuer)), site.register(issue(issuer))
    site.daemon.ctl("grant", "add", card.uuid.urn.upper(), gate.zone)
    site.daemon.restart()
    assert {gate.shown(card, mode) for mode in range(1, 7)} == {"ok"}
    assert (gate.shown(other, 4), gate.shown(issue(issuer), 4)) == ("no_grant", "not_registered")
    answer = gate.answer(card, 2, card=card.fascn.encode())
    assert (answer["reason"], answer["id"], answer["name"]) == ("ok", card.id, card.name)
    assert not answer["wiegand75"]
    assert gate.sent(mode=3, card=card.id, fingerprint_match=True) == "ok"
    assert gate.shown(card, 1, card=other.id) == gate.shown(card, 2, card=other.id) == "mismatch"
    assert gate.sent(mode=1, card=card.fascn.encode()) == "unsupported_card"

    assert {event["id"] for event in site.events(card=card.id)} == {card.id}
    assert [each["id"] for each in site.api("GET", "/cards", search=card.id[:8])["cards"]] == [card.id]
    first = site.api("GET", "/cards", limit=1)
    assert site.api("GET", "/cards", after=first["next"])["cards"][0]["id"] != first["next"]
    site.change(card, "suspend")
    assert (gate.shown(card, 2), site.show(other)["valid"]) == ("suspended", True)
    assert card.id.encode() in gate.get("/lists/barred").body.split()
    site.daemon.ctl("card", "remove", card.id)
    assert site.gate("any").shown(card, 1) == "suspended"


def test_only_the_registered_key_answers_for_a_uuid(site, issuer):
    card, truck_gate = site.register(issue(issuer)), site.gate("any")
    assert truck_gate.shown(issue(issuer, uuid=card.uuid), 2) == "wrong_key"
    # A certificate alone may be that of a federal card, which is barred or canceled by its FASC-N.
    visitor = issue(issuer)
    assert truck_gate.shown(visitor, 2, chuid=None) == "missing_evidence"
    assert truck_gate.shown(visitor, 2, chuid=visitor.chuid) == "ok"
    assert truck_gate.shown(issue(site.pki), 1) == "untrusted"
    twic = site.register()
    assert truck_gate.shown(issuer.issue("piv-i", uuid=twic.uuid), 1) == "unsupported_card"


def test_a_lockout_and_a_renewal_name_the_uuid(site, issuer):
    gate, card, new = site.gate(), site.register(issue(issuer)), issue(issuer)
    assert [gate.shown(card, 4, match=False) for _ in range(4)][-1] == "locked_out"
    assert any(card.id in alert for alert in site.alerts("lockout"))
    site.api("POST", "/cards", new.registration() | {"replaces": card.id, "name": card.name})
    assert (site.show(card)["replaced_by"], gate.shown(new, 4)) == (new.id, "ok")


def test_an_export_names_them_so_that_it_can_be_imported_again(site, issuer):
    card = site.register(issue(issuer))
    before, export = site.show(card), site.daemon.ctl("card", "export").out
    assert card.id in export
    site.daemon.import_cards(export.encode())
    assert site.show(card) == before


def test_piv_alone_does_not_take_them(database, issuer):
    with Facility(database, {"cards.accept": ["piv"]}) as site:
        site.open().trust(issuer.trust_pem())
        assert site.api("POST", "/cards", issue(issuer).registration(), None)["reason"] == "unsupported_card"
        assert site.gate("any").shown(issue(issuer), 1) == "unsupported_card"


def test_gsa_s_test_cards(database, shared_data):
    icam = shared_data / "icam"
    with Facility(database, {"cards.accept": ["piv", "piv-i"]}) as site:
        site.go_to(datetime(2024, 6, 1, tzinfo=timezone.utc))
        site.daemon.ctl("trust", "add", *(icam / "pki" / name for name in ("roots", "intermediates")))
        gate = site.gate()
        for name, by_uuid in (("02-golden-piv-i", True), ("39-golden-fed-piv-i", False),
                              ("54-golden-nfi-piv-i", True)):
            card = site.daemon.json("card", "register", icam / name)["card"]
            answer = gate.access(mode=1, chuid=(icam / name / "chuid.bin").read_bytes())
            assert (answer["reason"], answer["id"], card["id"] == card["uuid"]) == ("ok", card["id"], by_uuid)


def test_decode_tells_a_uuid_from_a_blank_and_a_key():
    name = uuid.uuid4()
    assert twicctl("--json", "decode", name.urn).json == {"kind": "uuid", "id": str(name), "twic": False}
    for text, cause in ((uuid.UUID(int=0), "names no card"), ("0" * 50, "names no card"),
                        ("9E" * 16, "its dashes")):
        assert cause in twicctl("decode", text, code=1).err
