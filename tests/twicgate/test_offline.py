"""twicgate without the daemon: never laxer than with it, and its log arrives once."""

from datetime import timedelta

import pytest

from rig.daemon import faketime_environment
from rig.facility import Facility
from rig.twicgate import PROGRAM, Twicgate
from twicsim import FAULTS
from twicsim.pki import Authority, extension


def later(gate, **length):
    (gate.folder / "clock").write_text(f"{int(timedelta(**length).total_seconds()):+d}\n")
    return faketime_environment(PROGRAM, gate.folder / "clock")


def cut_off(gate, card):
    """One presentation on line refreshes what the reader keeps."""
    gate.cable.plug()
    assert not gate.card(card)["offline"]
    gate.cable.pull()


def test_it_decides_alone_only_if_told_to_and_where_the_zone_admits_any(facility, make_gate):
    card = facility.register()
    for admits, setting, reason in [("any", "verify", "ok"), ("any", "deny", "unavailable"),
                                    ("registered", "verify", "unavailable")]:
        gate = make_gate(admits, offline=setting)
        gate.cable.pull()
        assert gate.card(card)["reason"] == "unavailable"
        cut_off(gate, card)
        answer = gate.card(card)
        assert (answer["reason"], answer["offline"]) == (reason, True)
        assert answer["wiegand"] == (card.wiegand75 if reason == "ok" else "")
        assert len(gate.opened) == 1 + (reason == "ok")


def refused_cards(facility):
    """Sound cards that the site refuses for what only it knows."""
    cards = {name: facility.register() for name in
             ("suspended", "lost", "replaced", "removed", "on the VCCL", "revoked key", "locked", "reissued",
              "revoked and removed")}
    for name in "suspended", "removed":
        facility.change(cards[name], "suspend")
    facility.api("DELETE", f"/cards/{cards['removed'].id}")
    facility.change(cards["lost"], "exception", reason="lost", days=1)
    renewal = facility.pki.issue(name=cards["replaced"].name)
    facility.api("POST", "/cards", renewal.registration() | {"replaces": cards["replaced"].id})
    facility.visually_canceled.append(cards["on the VCCL"])
    facility.pki.revoke(cards["revoked key"])
    facility.pki.revoke(cards["revoked and removed"])
    facility.load_crl()
    facility.api("DELETE", f"/cards/{cards['revoked and removed'].id}")
    for _ in range(3):
        facility.gate().answer(cards["locked"], 3, match=False)
    first = cards["reissued"]
    cards["reissued"] = facility.pki.issue(number=first.number, fascn=first.fascn._replace(issue=2))
    return cards


def test_it_refuses_whatever_the_daemon_refuses(facility, make_gate):
    gate, reader = make_gate("any", mode=3, offline="verify"), facility.gate("any")
    faulty = {name: facility.pki.issue(fault=name) for name, fault in FAULTS.items()
              if fault.check in ("", "chuid", "fingerprints") and "nexgen" in fault.kinds}
    faulty["PIV"] = facility.pki.issue("piv")
    known, sound = refused_cards(facility), [facility.register(), facility.pki.issue("legacy")]
    facility.trust(facility.pki.trust_pem())
    facility.canceled.append(faulty["canceled"])
    facility.load_lists()
    for crl in facility.pki.crls(this_update=facility.now):
        facility.api("POST", "/lists/crl", crl, status=None)
    cut_off(gate, sound[0])

    assert reader.get("/lists/barred").text.splitlines() == sorted(
        known[name].id for name in ("suspended", "lost", "replaced", "removed", "locked"))
    for name, card in (faulty | known).items():
        online, offline = reader.shown(card, 3), gate.card(card)["reason"]
        assert online != "ok" and offline == online.replace("locked_out", "suspended"), name
    assert len(gate.matched) == 1
    assert [gate.card(card)["reason"] for card in sound] == ["ok", "ok"]


def test_the_site_s_own_settings_hold(database):
    settings = {"cards.allow_sha1": False, "cards.crl": "required", "lockout.failures": 2,
                "max_offline": "30d"}
    with Facility(database, settings) as site, Twicgate(site.gate("any").login, offline="verify") as gate:
        card = site.open().pki.issue()
        cut_off(gate, card)
        assert gate.card(card)["reason"] == "list_stale"
        for crl in site.pki.crls(this_update=site.now, next_update=site.now + timedelta(days=20)):
            site.daemon.import_list("crl", crl)
        cut_off(gate, card)
        assert gate.card(site.pki.issue(digest="sha1"))["reason"] == "weak_algorithm"
        assert gate.card(card, env=later(gate, days=6))["granted"]
        assert "CCL is 8 days old" in gate.card(card, env=later(gate, days=8))["message"]

        gate.settings["mode"] = 3
        gate.fingers(*[1] * 6)
        assert [gate.card(card)["reason"] for _ in range(3)] == ["biometric_failed"] * 2 + ["locked_out"]
        assert gate.card(card, env=later(gate, minutes=16))["granted"]


def test_a_suspended_worker_s_namesake_needs_a_first_read_on_line(facility, make_gate):
    gate, old = make_gate("any", offline="verify"), facility.imported()
    facility.change(old, "suspend")
    new = facility.pki.issue(name=old.name, fascn=old.fascn._replace(system=6001))
    facility.daemon.import_cards(f'id,name\n{new.id},"{old.name}"\n'.encode())
    other = facility.pki.issue(name=old.name)
    facility.daemon.import_cards(f'id,name\n{other.id},"{old.name}"\n'.encode())
    cut_off(gate, facility.pki.issue())
    assert [gate.card(card)["reason"] for card in (new, other)] == ["unverified", "unverified"]
    assert [facility.gate("any").shown(card) for card in (new, other)] == ["suspended", "ok"]
    cut_off(gate, facility.pki.issue())
    assert [gate.card(card)["reason"] for card in (new, other)] == ["suspended", "ok"]


def test_a_roster_s_date_counts_unless_the_signed_chuid_is_read(facility, make_gate):
    card, past = facility.pki.issue(), (facility.now - timedelta(days=5)).date()
    facility.daemon.import_cards(f"fascn,cin,expires\n{card.fascn.hex},{card.cin},{past}\n".encode())
    gate, reader = make_gate("any", offline="verify", booth=True), facility.gate("any")
    cut_off(gate, facility.pki.issue())
    gate.start(gate.folder / "no pcscd")
    gate.until(lambda: gate.look()["takes_numbers"], "the booth")
    assert gate.post("/scan", card.cin).status == 200
    assert gate.next_answer()["reason"] == reader.sent(mode=0, cin=card.cin) == "expired"
    gate.stop()
    assert gate.card(card)["reason"] == reader.shown(card) == "ok"


def test_a_crl_outlasts_the_trust_in_its_signer(database):
    with Facility(database) as site, Twicgate(site.gate("any").login, offline="verify") as gate:
        pki = site.open().pki
        signs_crls = Authority(pki.ca.name, pki.root)
        signs_crls.certificate = pki.root.certify(
            pki.ca.name, signs_crls.key, [extension("2.5.29.15", b"\x03\x02\x01\x02", critical=True)],
            pki.ca.not_before, pki.ca.not_after)
        site.trust(signs_crls.certificate.pem)
        card = pki.issue(signer=pki.ca.signer())
        signs_crls.revoked.add(card.signer.certificate.serial)
        site.daemon.import_list("crl", signs_crls.crl(this_update=site.now))
        cut_off(gate, pki.issue())
        assert gate.card(card)["reason"] == "revoked"
        site.daemon.ctl("trust", "remove", signs_crls.certificate.fingerprint)
        cut_off(gate, pki.issue())
        offline = gate.card(card)["reason"]
        assert (site.gate("any").shown(card), offline) == ("revoked", "revoked")


def test_a_crl_that_would_not_be_imported_today_stops_no_other_card(database):
    with Facility(database) as site:
        old = site.open().pki.add_ca("OLD CA", digest="sha1")
        site.trust(site.pki.trust_pem())
        site.daemon.import_list("crl", old.crl(this_update=site.now))
        site.daemon.settings["cards.allow_sha1"] = False
        site.daemon.restart()
        with Twicgate(site.gate("any").login, offline="verify") as gate:
            card = site.pki.issue()
            assert gate.card(card)["granted"]
            gate.cable.pull()
            answer = gate.card(card)
            assert answer["reason"] == "ok", answer["message"]


def test_a_required_crl_runs_out_for_a_certificate_that_is_not_read(database):
    with Facility(database, {"cards.crl": "required"}) as site, \
            Twicgate(site.gate("any").login, offline="verify") as gate:
        pki = site.open().pki
        other = pki.add_ca("CARD CA")
        site.trust(pki.trust_pem())
        for authority in pki.authorities:
            life = timedelta(hours=2 if authority is other else 100)
            site.daemon.import_list("crl", authority.crl(this_update=site.now, next_update=site.now + life))
        card = site.register(pki.issue(ca=other))
        cut_off(gate, card)
        assert gate.card(card, env=later(gate, hours=1))["reason"] == "ok"
        offline = gate.card(card, env=later(gate, hours=3))["reason"]
        site.wait(hours=3)
        assert (site.gate("any").shown(card), offline) == ("list_stale", "list_stale")


def test_what_it_keeps_goes_out_of_date(facility, make_gate):
    gate, card = make_gate("any", offline="verify"), facility.pki.issue()
    brief = facility.pki.issue()
    brief.certificate = brief.certify(not_after=facility.now + timedelta(hours=2))
    cut_off(gate, facility.register(brief))
    assert gate.card(brief, env=later(gate, hours=1))["granted"]
    assert gate.card(brief, env=later(gate, hours=3))["reason"] == "expired"
    assert gate.card(card, env=later(gate, hours=23))["granted"]
    assert gate.card(card, env=later(gate, hours=25))["reason"] == "list_stale"
    assert "clock has gone back" in gate.card(card, env=later(gate, hours=-1))["message"]


@pytest.mark.parametrize("change, reason", [
    ("disable", "unavailable"), ("rotate", "unavailable"), ("rise", "mode_not_allowed")])
def test_a_pulled_cable_does_not_undo_what_it_has_heard(facility, make_gate, change, reason):
    zone = facility.zone("any", {"1": "1", "2": "4", "3": "4"})
    gate, card = make_gate(zone=zone, offline="verify"), facility.pki.issue()
    assert gate.card(card)["granted"]
    if change == "rise":
        facility.marsec(2)
    else:
        facility.daemon.ctl("reader", change, gate.name)
    cut_off(gate, card)
    assert gate.card(card)["reason"] == reason and len(gate.opened) == 1


def test_a_damaged_copy_is_not_used_and_is_fetched_again(facility, make_gate):
    gate, card = make_gate("any", offline="verify"), facility.register()
    facility.change(facility.register(), "suspend")
    cut_off(gate, card)
    (gate.state_dir / "offline-lists-barred").write_text("")
    assert "incomplete" in gate.card(card)["message"]
    cut_off(gate, card)
    assert gate.card(card)["granted"]
    fetched = [event["message"] for event in facility.events(reader=gate.name, kind="download")]
    assert (fetched.count("/lists/barred"), fetched.count("/lists/ccl")) == (2, 1)


def test_its_log_reaches_the_daemon_exactly_once(facility, make_gate):
    gate = make_gate("any", offline="verify")
    card, forged = facility.register(), facility.pki.issue(fault="forged")
    cut_off(gate, card)
    gate.card(card)
    with (gate.state_dir / "log.jsonl").open("a") as log:
        log.write('{"time":"cut short by a power')
    gate.card(forged)

    def reports():
        return [(each["id"], each["reason"]) for each in facility.events(reader=gate.name, kind="report")]

    assert reports() == []
    gate.cable.plug()
    gate.cable.lose_reply_to = b"twic.report"
    assert "cannot send" in gate.run("--card", card.write(gate.folder / "again")).err
    for _ in range(2):
        cut_off(gate, card)
        assert reports() == [(card.id, "ok"), (forged.id, "untrusted")]
        (gate.state_dir / "log.sent").unlink()
    assert gate.run("--log").out.count("off line  ") == 2


def test_a_full_log_is_turned_over_only_once_it_is_sent(facility, make_gate):
    gate, card = make_gate("any", offline="verify"), facility.register()
    cut_off(gate, card)
    log = gate.state_dir / "log.jsonl"
    log.write_text(log.read_text() * 12000)
    gate.card(card)
    assert not (gate.state_dir / "log.1.jsonl").exists()
    cut_off(gate, card)
    gate.card(card)
    cut_off(gate, card)
    assert log.read_text().count("\n") == 2 and gate.run("--log").out.count("\n") == 12004
    assert len(facility.events(reader=gate.name, kind="report")) == 2


def test_the_downloads_are_for_known_readers_and_have_an_etag(facility):
    reader, card = facility.gate("any"), facility.register()
    for path in "/lists/barred", "/lists/cards", "/lists/crl-signers", "/terms.json":
        assert facility.daemon.request("GET", path).status == 401
        assert reader.get(path, reader.get(path).headers["ETag"]).status == 304
    before = reader.get("/lists/barred").headers["ETag"]
    facility.change(card, "suspend")
    assert card.id in reader.get("/lists/barred", before).text.splitlines()
    assert f"{card.id} {card.cin} {card.expires} suspended - - f" in reader.get("/lists/cards").text
    facility.change(card, "resume")
    assert reader.get("/lists/barred", before).status == 304
    assert facility.gate("registered").get("/lists/cards").status == 404
