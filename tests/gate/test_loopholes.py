"""Ways around a no that combine genuine cards, numbers and commands. Each is closed, beside its yes."""

import base64
import os
import socket
import xmlrpc.client
from datetime import timedelta

import pytest

from rig import Daemon, fault, wait_until
from rig.traffic import wait_until_verified
from twicsim import Pki, Reader, biometrics, ccl, extension, roster, vccl
from twicsim.card import container, encipher
from twicsim.encoding import sequence, tlv
from twicsim.pki import PIV_CARD_AUTH

DAY = 86400
CARD_AUTH = ("card_auth", "challenge", "response")


class Site:
    def __init__(self, daemon):
        self.daemon, self.pki = daemon, Pki(name="CARD")
        daemon.add_trust(self.pki.trust_pem())
        daemon.import_list("ccl", ccl(filler=10))
        daemon.import_list("vccl", vccl(filler=10))
        daemon.ctl("zone", "set", "default", "--modes", "1=0-6")
        daemon.ctl("zone", "add", "trucks", "--admits", "any", "--modes", "1=0-6")
        self.gate = daemon.add_reader().rpc()
        self.trucks = daemon.add_reader("trucks", "--zone", "trucks").rpc()

    def register(self, card, without=(), status=200, **members):
        self.daemon.api("POST", "/cards", card.registration(without=without) | members, status=status)
        return card

    def revoke(self, card):
        self.pki.revoke(card)
        self.daemon.import_list("crl", self.pki.crl())

    def status(self, card):
        return self.gate.twic.status(card.id)["reason"]

    def access(self, **evidence):
        return self.gate.twic.access(evidence)["reason"]

    def excepted(self, card, reason):
        self.daemon.ctl("card", "except", card.id, "--reason", reason, "--days", 30)
        return self.access(mode=3, card=card.id, fingerprint_match=True)


@pytest.fixture(scope="module")
def site(cluster):
    with Daemon(cluster.create_database(), {"cards.accept": ["twic", "piv"]}) as daemon:
        yield Site(daemon)


def test_reading_a_card_again_without_its_certificate_forgets_no_revocation(site):
    card = site.register(site.pki.issue())
    site.register(card, without=CARD_AUTH, replace=True)
    assert site.status(card) == "ok"
    site.revoke(card)
    site.register(card, without=CARD_AUTH, replace=True, status=422)
    assert site.status(card) == "revoked"


def test_a_card_that_is_verified_at_the_gate_follows_the_crl(site):
    early, late = site.pki.issue(), site.pki.issue()
    site.daemon.import_cards(roster([early, late]))
    site.revoke(early)
    assert [Reader(site.gate).present(card, 4)["reason"] for card in (early, late)] == ["revoked", "ok"]
    wait_until_verified(site.daemon, early, late)
    assert [site.status(early), site.status(late)] == ["revoked", "ok"]
    site.register(late)  # still needs no --replace
    site.revoke(late)
    assert site.status(late) == "revoked"


def test_a_slow_body_does_not_outlive_its_token(site):
    card, login = site.register(site.pki.issue()), site.daemon.add_reader("slow")
    body = xmlrpc.client.dumps((card.fascn.encode(),), "KeyLookup").encode()
    with socket.create_connection(("127.0.0.1", site.daemon.port())) as slow, slow.makefile("rb") as replies:
        slow.sendall(f"POST /RPC2 HTTP/1.1\r\nHost: a\r\nAuthorization: {login.headers['Authorization']}\r\n"
                     f"Connection: close\r\nExpect: 100-continue\r\n"
                     f"Content-Length: {len(body)}\r\n\r\n".encode())
        assert b" 100 " in replies.readline()
        login.token = site.daemon.json("reader", "rotate", "slow")["token"]
        assert login.rpc().KeyLookup(card.fascn.encode()) == card.tpk
        slow.sendall(body)
        reply = replies.read()
    assert b" 401 " in reply and base64.b64encode(card.tpk) not in reply


def test_a_stolen_card_stays_out_after_a_new_issue_of_the_same_id(site):
    stolen = site.register(site.pki.issue())
    site.daemon.ctl("card", "except", stolen.id, "--reason", "stolen", "--days", 5)
    new = site.register(site.pki.issue(fascn=stolen.fascn._replace(issue=2)), replaces=stolen.id)
    reader = Reader(site.trucks)
    assert [reader.present(card, 2)["reason"] for card in (new, stolen)] == ["ok", "not_registered"]


@pytest.mark.parametrize("schedule", ["22:00-23:00, mon-fri", "mon-fri; 06:00-18:00"])
def test_a_schedule_is_not_read_wider_than_it_looks(site, schedule):
    card = site.register(site.pki.issue())
    command = ["grant", "add", card.id, "default", "--schedule"]
    assert "which days" in site.daemon.ctl(*command, schedule, code=1).err
    [grant] = site.daemon.json(*command, "mon 6am-10am, 14:00-18:00")["card"]["grants"]
    assert grant["schedule"] == "mon 06:00-10:00; mon 14:00-18:00"


def test_objects_with_no_fascn_do_not_speak_for_another_number(site):
    victim, own = site.register(site.pki.issue("legacy"), without=CARD_AUTH), site.pki.issue("piv")
    names = extension("2.5.29.17", sequence(tlv(0x86, own.uuid.urn.encode())))
    own.certificate = own.ca.end_entity("", own.private_key, [PIV_CARD_AUTH], [names], own.issued, own.end)
    site.register(own)
    assert site.access(mode=1, card=own.id, card_auth=own.card_auth) == "ok"
    assert site.access(mode=1, card=victim.id, card_auth=own.card_auth) == "mismatch"


def test_in_mode_0_a_number_beside_the_cin_proves_nothing(site):
    with_cin, without = site.register(site.pki.issue()), site.register(site.pki.issue("legacy"))
    assert site.access(mode=0, cin=with_cin.cin, card=with_cin.id) == "ok"
    assert site.access(mode=0, cin="12345678", card=without.id) == "not_registered"
    answer = site.trucks.twic.access({"mode": 0, "cin": "12345678", "wiegand": site.pki.issue().wiegand75})
    assert answer["granted"] and answer["wiegand75"] == ""


def test_a_legacy_face_teaches_no_key(site):
    card, chosen = site.register(site.pki.issue("legacy"), without=("tpk",)), os.urandom(16)
    face = container(tlv(0xBC, encipher(chosen, card.cbeff(biometrics.FACE))))
    site.access(mode=1, chuid=card.chuid, face=face, tpk=chosen)
    assert fault(site.gate.KeyLookup, card.fascn.encode()).faultString.startswith("no_key")
    site.access(mode=1, chuid=card.chuid, fingerprints=card.fingerprints, tpk=card.tpk)
    wait_until(lambda: site.daemon.api("GET", f"/cards/{card.id}").json["has_key"], "the key to be kept")
    assert site.gate.KeyLookup(card.fascn.encode()) == card.tpk


def test_an_exception_waives_the_revocation_of_the_card_but_not_of_its_ca(site):
    ca = site.pki.add_ca()
    site.daemon.add_trust(site.pki.trust_pem())
    usual, under_ca = site.register(site.pki.issue()), site.register(site.pki.issue(ca=ca))
    site.revoke(usual)
    site.pki.revoke(ca)
    site.daemon.import_list("crl", site.pki.root.crl())
    assert [site.excepted(card, "damaged") for card in (usual, under_ca)] == ["ok", "revoked"]


def test_a_waived_expiry_hides_no_overdue_crl(make_daemon):
    site = Site(make_daemon({"cards.crl": "required"}, clock=0))
    pki = site.pki
    for crl in pki.crls():
        site.daemon.import_list("crl", crl)
    signer = pki.ca.signer(not_after=pki.now + timedelta(days=2))
    card = site.register(pki.issue(expires=(pki.now + timedelta(days=1)).date(), signer=signer))
    site.daemon.set_clock(3 * DAY)
    assert site.excepted(card, "expired") == "ok"
    site.daemon.set_clock(400 * DAY)
    site.daemon.import_list("ccl", ccl(filler=15))
    assert site.excepted(card, "expired") == "list_stale"


def test_a_template_is_not_served_past_its_validity(make_daemon):
    site = Site(make_daemon(clock=0))
    card = site.pki.issue()
    template = card.cbeff(biometrics.FINGERPRINTS, end=site.pki.now + timedelta(days=1))
    card.fingerprints = card.store(template, True)
    site.register(card)
    assert "fingerprints" in site.gate.twic.references(card.id)
    site.daemon.set_clock(3 * DAY)
    assert "fingerprints" not in site.gate.twic.references(card.id)


def test_a_source_cannot_bring_an_earlier_list_back(daemon):
    card, path = Pki().issue(), daemon.folder / "CCL.CSV"
    daemon.import_cards(roster([card]))
    daemon.ctl("list", "source", "add", "ccl", path.as_uri())
    for content, code in ((ccl(filler=5), 0), (ccl([card], filler=5), 0), (ccl(filler=5), 1)):
        path.write_bytes(content)
        daemon.ctl("list", "update", "--now", code=code)
    assert daemon.json("card", "show", card.id, code=None)["reason"] == "canceled"


def test_exceptions_do_not_add_up_to_over_30_days(make_daemon):
    site = Site(make_daemon(clock=0))
    card = site.register(site.pki.issue())
    for day, days, code in ((0, 20, 0), (19, 12, 1), (19, 11, 0), (31, 1, 1), (61, 30, 0)):
        site.daemon.set_clock(day * DAY)
        site.daemon.ctl("card", "except", card.id, "--reason", "lost", "--days", days, code=code)
