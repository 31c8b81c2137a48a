"""A card on offer at a desk: for whom, for how long, and that nothing of it is stored."""

import base64

import pytest

from rig import twicctl
from rig.desk import at_desk
from twicsim import Pki, ccl, roster

PKI = Pki()


@pytest.fixture
def site(make_daemon):
    daemon = make_daemon(clock=0)
    daemon.add_trust(PKI.trust_pem())
    daemon.import_list("ccl", ccl(filler=2))
    return daemon


def offer(daemon, card):
    reply = daemon.api("PUT", "/desks/front", at_desk(daemon, card), status=200)
    assert card.name not in reply.text
    return shown(daemon)


def shown(daemon):
    return daemon.api("GET", "/desks").json["desks"][0]["card"]


def confirm(daemon, card, status, **members):
    body = {"offer": card["offer"], **members}
    return daemon.api("POST", "/desks/front/register", body, status=status).json


def test_an_offer_is_seen_on_any_node_and_stores_nothing_until_it_is_confirmed(site, make_daemon):
    card, other = PKI.issue(), make_daemon(beside=site)
    offered = offer(site, card)
    assert shown(other) == offered and (offered["reason"], offered["name"]) == ("ok", card.name)
    assert offered["checks"]["challenge"]["reason"] == "ok"
    dump = site.database.dump()
    for secret in card.name, card.id, card.tpk.hex(), base64.b64encode(card.chuid).decode()[:40]:
        assert secret not in dump and secret.encode().hex() not in dump
    assert site.api("GET", "/cards").json["total"] == 0

    assert confirm(other, offered, 200, employer="Sample Tugs")["card"]["employer"] == "Sample Tugs"
    assert shown(site) is None
    confirm(site, offered, 404, replace=True)
    assert offer(site, card)["known"]
    confirm(site, shown(site), 409)
    confirm(site, shown(site), 200, replace=True)


def test_an_offer_ends_with_the_next_card_or_after_two_minutes(site):
    first, second = offer(site, PKI.issue()), offer(site, PKI.issue())
    confirm(site, first, 404)
    site.set_clock(100)
    assert shown(site) == second
    site.set_clock(130)
    confirm(site, second, 404)
    assert site.api("GET", "/desks").json["desks"] == site.database.sql("TABLE desks") == []


def test_a_refused_card_is_shown_and_cannot_be_confirmed(site):
    good = PKI.issue()
    for card, reason in (good.clone(), "challenge_failed"), (Pki().issue(), "untrusted"):
        assert offer(site, card)["reason"] == reason
        confirm(site, shown(site), 404)
    site.api("PUT", "/desks/front", good.registration(), status=400)  # a recorded exchange
    offered = offer(site, good)
    site.import_list("ccl", ccl([good], filler=2))
    assert confirm(site, offered, 422)["reason"] == "canceled"
    assert site.api("GET", "/cards").json["total"] == 0


def test_the_workers_earlier_card_is_offered_for_renewal(site):
    old, stranger = PKI.issue(name="SAMPLE, ANNA B"), PKI.issue(name="SAMPLE, OTTO")
    site.import_cards(roster([old, stranger]))
    offered = offer(site, PKI.issue(name="ANNA SAMPLE"))
    assert [card["id"] for card in offered["earlier_cards"]] == [old.id]
    confirm(site, offered, 200, replaces=old.id)
    assert site.json("card", "show", old.id)["retired"]


def test_a_desk_that_is_started_wrongly_says_so(site):
    token = site.file("token", site.json("token", "add", "v", "--role", "viewer")["token"])
    env = {"PCSCLITE_CSOCK_NAME": str(site.folder / "no-pcscd")}
    assert "role" in twicctl("--url", site.url(admin=True), "--token-file", token, "desk", "--name", "a",
                             env=env, code=1).err
    assert "name" in site.ctl("desk", "--name", "<b>", env=env, code=1).err
