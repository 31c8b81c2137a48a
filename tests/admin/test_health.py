"""The status is not OK while cards are refused for what many of them share, and nags about nothing else."""

from datetime import datetime, timedelta, timezone

import pytest

from rig import twicctl
from rig.traffic import status, wait_until_known, wait_until_verified
from twicsim import Pki, Reader, ccl, roster

DAY = 86400
PKI, FEDERAL = Pki(), Pki(name="FEDERAL")
SOON = datetime.now(timezone.utc) + timedelta(days=40)
SHORT_CA = PKI.add_ca("SAMPLE SHORT CA", not_after=SOON)
SHORT_SIGNER = PKI.ca.signer(not_after=SOON)
SHORT = {"CA": {"ca": SHORT_CA, "signer": SHORT_CA.signer(not_after=PKI.ca.not_after)},
         "signer": {"signer": SHORT_SIGNER}}


@pytest.fixture
def site(make_daemon):
    return make_daemon({"readers.silent_after": "0"}, clock=0)


@pytest.fixture
def mixed_site(make_daemon):
    """It takes every kind of card, and trusts a federal root."""
    daemon = make_daemon({"readers.silent_after": "0", "cards.accept": ["twic", "piv", "piv-i"]}, clock=0)
    daemon.add_trust(FEDERAL.trust_pem())
    return daemon


def on_day(daemon, day):
    """The alerts then, with a fresh CCL, as (kind, severity)."""
    daemon.set_clock(day * DAY)
    daemon.import_list("ccl", ccl(filler=1 + day, canceled_on=PKI.now.date() + timedelta(days=day - 1)))
    return sorted((alert["kind"], alert["severity"]) for alert in status(daemon)["alerts"])


def messages(daemon):
    return " ".join(alert["message"] for alert in status(daemon)["alerts"])


def gate_of(daemon, admits="registered"):
    daemon.api("PATCH", "/zones/default", {"admits": admits}, status=200)
    return Reader(daemon.add_reader().rpc())


@pytest.mark.parametrize("what, words", [("CA", "SAMPLE SHORT CA"), ("signer", "content signing")])
def test_a_certificate_is_missed_only_while_a_card_needs_it(site, what, words):
    card, other, gate = PKI.issue(**SHORT[what]), PKI.issue(), gate_of(site)
    site.add_trust(PKI.trust_pem())
    for each in (card, other, PKI.issue(**SHORT[what], expires=SOON.date() - timedelta(days=1))):
        site.api("POST", "/cards", each.registration(), status=200)
    assert on_day(site, 9) == []
    assert on_day(site, 11) == [("certificate_expiring", "warning")]
    assert words in messages(site) and card.id in messages(site) and str(SOON.date()) in messages(site)
    site.ctl("card", "suspend", card.id)
    assert messages(site) == ""
    site.ctl("card", "resume", card.id)

    assert on_day(site, 41) == [("certificate_invalid", "critical")]
    assert [gate.present(each, 1)["reason"] for each in (card, other)] == ["expired", "ok"]
    site.api("DELETE", f"/cards/{card.id}", status=200)
    assert messages(site) == ""


def test_the_last_ca_is_missed_with_no_card_on_record(site):
    gate_of(site, "any")
    site.add_trust(PKI.root.certificate.pem + SHORT_CA.certificate.pem)
    assert on_day(site, 9) == []
    assert on_day(site, 11) == [("certificate_expiring", "warning")]
    assert on_day(site, 400) == [("certificate_invalid", "critical")]
    site.add_trust(PKI.ca.certificate.pem)
    assert messages(site) == ""


def test_so_is_the_last_signer_that_a_gate_has_seen(site):
    gate = gate_of(site, "any")
    site.add_trust(PKI.trust_pem())
    assert on_day(site, 0) == [] and gate.present(PKI.issue(signer=SHORT_SIGNER), 1)["granted"]
    wait_until_known(site, SHORT_SIGNER)
    assert on_day(site, 11) == [("certificate_expiring", "warning")]
    assert on_day(site, 41) == [("certificate_invalid", "critical")]
    assert gate.present(PKI.issue(), 1)["granted"]
    wait_until_known(site, PKI.signer)
    assert messages(site) == ""


def test_a_removed_anchor_is_missed_by_its_cards(site):
    site.add_trust(PKI.trust_pem())
    site.api("POST", "/cards", PKI.issue().registration(), status=200)
    site.ctl("trust", "remove", PKI.root.certificate.fingerprint)
    assert ("certificate_invalid", "critical") in on_day(site, 0) and "no path" in messages(site)


def hold(daemon, card, verified):
    if verified:
        daemon.api("POST", "/cards", card.registration(), status=200)
    else:
        daemon.import_cards(roster([card]))


def test_a_federal_ca_does_not_stand_in_for_the_last_twic_ca(mixed_site):
    mixed_site.add_trust(PKI.root.certificate.pem + SHORT_CA.certificate.pem)
    hold(mixed_site, PKI.issue(**SHORT["CA"]), verified=False)
    assert on_day(mixed_site, 9) == []
    assert on_day(mixed_site, 11) == [("certificate_expiring", "warning")]
    assert on_day(mixed_site, 41) == [("certificate_invalid", "critical")]
    assert "All TWICs" in messages(mixed_site)
    mixed_site.add_trust(PKI.ca.certificate.pem)
    assert messages(mixed_site) == ""


def test_nor_a_federal_signer_for_the_last_twic_signer(mixed_site):
    gate = gate_of(mixed_site, "any")
    mixed_site.add_trust(PKI.trust_pem())
    assert on_day(mixed_site, 0) == []
    twic, piv = PKI.issue(signer=SHORT_SIGNER), FEDERAL.issue("piv")
    for card, signer in (twic, SHORT_SIGNER), (piv, FEDERAL.signer):
        assert gate.present(card, 1)["granted"]
        wait_until_known(mixed_site, signer)
    assert on_day(mixed_site, 9) == []
    assert on_day(mixed_site, 41) == [("certificate_invalid", "critical")]


@pytest.mark.parametrize("verified", [False, True])
def test_a_root_is_missed_once_it_vouches_for_another_kind_or_is_removed(mixed_site, verified):
    root = PKI.root.certificate.fingerprint
    mixed_site.add_trust(PKI.trust_pem())
    hold(mixed_site, PKI.issue(), verified)
    assert on_day(mixed_site, 0) == []
    mixed_site.ctl("trust", "set", root, "--for", "piv")
    assert ("certificate_invalid", "critical") in on_day(mixed_site, 0) and "vouch" in messages(mixed_site)
    mixed_site.ctl("trust", "set", root, "--for", "twic")
    mixed_site.ctl("alert", "clear")
    assert messages(mixed_site) == ""
    mixed_site.ctl("trust", "remove", root)
    assert ("certificate_invalid", "critical") in on_day(mixed_site, 0) and "no path" in messages(mixed_site)


def test_a_kind_needs_a_root_only_while_the_site_holds_such_cards(mixed_site):
    card = FEDERAL.issue("piv")
    gate_of(mixed_site, "any")
    mixed_site.add_trust(PKI.trust_pem())
    mixed_site.ctl("trust", "remove", FEDERAL.root.certificate.fingerprint)
    assert on_day(mixed_site, 0) == []
    hold(mixed_site, card, verified=False)
    assert on_day(mixed_site, 0) == [("certificate_invalid", "critical")] and "PIV" in messages(mixed_site)
    mixed_site.ctl("card", "suspend", card.id)
    assert messages(mixed_site) == ""


def test_held_cards_of_a_kind_that_is_not_accepted_are_an_alert(mixed_site):
    card = PKI.issue()
    mixed_site.add_trust(PKI.trust_pem())
    hold(mixed_site, card, verified=True)
    mixed_site.settings["cards.accept"] = ["piv"]
    mixed_site.restart()
    assert on_day(mixed_site, 0) == [("kind_not_accepted", "critical")]
    mixed_site.api("DELETE", f"/cards/{card.id}", status=200)
    assert messages(mixed_site) == ""


def test_each_required_crl_is_missed_by_name(make_daemon):
    daemon = make_daemon({"cards.crl": "required"}, clock=0)
    card, gate = PKI.issue(), gate_of(daemon)
    daemon.add_trust(PKI.trust_pem())
    daemon.import_cards(roster([card]))
    daemon.import_list("crl", PKI.crl())
    assert on_day(daemon, 0) == [("list_stale", "critical")] and PKI.root.name in messages(daemon)
    assert gate.present(card, 1)["reason"] == "list_stale"

    daemon.import_list("crl", PKI.root.crl())
    assert gate.present(card, 1)["granted"]
    wait_until_verified(daemon, card)
    assert messages(daemon) == ""
    daemon.import_cards(roster([PKI.issue()]))  # which may be of either CA
    assert on_day(daemon, 0) == [("list_stale", "warning")] and SHORT_CA.name in messages(daemon)


def test_nagios_gets_its_own_codes(site, tmp_path):
    def codes():
        plain, nagios = site.ctl("status", code=None), site.ctl("status", "--nagios", code=None)
        return nagios.out.split()[1], plain.code, nagios.code

    site.add_reader("gate", "--modes", "1")
    assert codes() == ("CRITICAL", 1, 2)
    on_day(site, 0)
    assert codes() == ("OK", 0, 0)
    site.set_clock(6 * DAY)
    assert codes() == ("WARNING", 1, 1)
    site.ctl("marsec", "set", 2)
    assert on_day(site, 6) == [("readers_stopped", "critical")]
    assert "UNKNOWN" in twicctl("--socket", tmp_path / "none", "status", "--nagios", code=3).out
    token = site.file("token", "wrong")
    twicctl("--url", site.url(admin=True), "--token-file", token, "status", "--nagios", code=3)


@pytest.mark.parametrize("words", [("status", "--bad"), ("status", "extra"), ("status", "--url"), ("stat",)])
def test_a_mistyped_nagios_check_is_unknown(words):
    assert twicctl("--nagios", *words, code=3).out.startswith("TWICD UNKNOWN")
    twicctl(*words, code=2)
