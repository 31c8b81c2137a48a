"""Each alert, in `status`, the system log and the metrics, and each gone when its cause is."""

import re
from datetime import datetime, timedelta, timezone

import pytest

from rig import UnixConnection, run, send, wait_until
from rig.traffic import wait_until_shipped
from twicsim import Authority, Pki, Reader, ccl, roster, vccl

HOUR, DAY = 3600, 86400


def metrics(daemon):
    connection = UnixConnection(daemon.socket)
    try:
        return send(connection, "GET", "/metrics").text
    finally:
        connection.close()


def standing(daemon):
    """The kinds of alert that stand. The exit code and the metrics must agree."""
    wait_until_shipped(daemon)
    result = daemon.ctl("--json", "status", code=None)
    kinds = {alert["kind"] for alert in result.json["alerts"]}
    assert result.code == bool(kinds)
    assert set(re.findall(r'^twicd_alerts\{kind="(\w+)".*\} [1-9]', metrics(daemon), re.M)) == kinds
    return kinds


def expect(daemon, kind):
    assert standing(daemon) == {kind}
    wait_until(lambda: f"alert {kind}: " in daemon.log, "the system log")


@pytest.fixture
def site(make_daemon):
    daemon = make_daemon({"readers.silent_after": "0"}, clock=0)
    daemon.import_list("ccl", ccl(filler=3))
    assert standing(daemon) == set()
    return daemon


def test_a_list_that_is_missing_about_to_be_too_old_or_too_old(make_daemon):
    daemon = make_daemon(clock=0)
    expect(daemon, "list_stale")
    daemon.import_list("ccl", ccl(filler=3))
    daemon.set_clock(4 * DAY)
    assert standing(daemon) == set()
    daemon.set_clock(6 * DAY)
    expect(daemon, "list_expiring")
    daemon.set_clock(8 * DAY)
    expect(daemon, "list_stale")


def test_a_rise_asks_for_a_new_list(site):
    site.ctl("marsec", "set", 2)
    expect(site, "list_expiring")
    site.import_list("ccl", ccl(filler=4))
    assert standing(site) == set()


def test_the_vccl_is_missed_only_where_mode_0_is_allowed(site):
    site.add_reader()
    assert standing(site) == set()
    site.ctl("zone", "set", "default", "--modes", "1=0-6")
    expect(site, "list_stale")
    site.import_list("vccl", vccl(filler=3))
    assert standing(site) == set()


def test_a_failed_update_and_a_frozen_source(site):
    path = site.folder / "CCL.CSV"
    site.ctl("list", "source", "add", "ccl", path.as_uri())
    site.ctl("list", "update", code=1)
    expect(site, "update_failed")
    path.write_bytes(ccl(filler=5))
    for days, alerts in ((0, set()), (1, set()), (3, {"list_unchanged"})):
        site.set_clock(days * DAY)
        site.ctl("list", "update", "--now")
        assert standing(site) == alerts


def test_a_canceled_worker_stands_until_cleared(site):
    card = Pki().issue()
    site.import_cards(roster([card]))
    site.import_list("ccl", ccl(filler=4))
    assert standing(site) == set()
    site.import_list("ccl", ccl([card]))
    site.restart()
    expect(site, "worker_canceled")
    assert card.id in site.ctl("status", code=1).out and card.name not in site.log
    site.ctl("alert", "clear")
    site.import_list("ccl", ccl([card], filler=1))
    assert standing(site) == set()


def test_a_revoked_worker_and_a_lockout(site):
    pki = Pki()
    card = pki.issue()
    site.add_trust(pki.trust_pem())
    site.api("POST", "/cards", card.registration(), status=200)
    reader = Reader(site.add_reader().url())
    for _ in range(3):
        assert standing(site) == set()
        reader.present(card, 3, match=False)
    expect(site, "lockout")
    site.ctl("card", "unlock", card.id)
    pki.revoke(card)
    site.import_list("crl", pki.crl())
    expect(site, "worker_canceled")


@pytest.mark.parametrize("end", ["expires", "is removed"])
def test_an_old_crl_is_missed_only_while_its_ca_counts(site, end):
    root = Authority("SAMPLE ROOT")
    ca = Authority("SAMPLE CA", root, not_after=datetime.now(timezone.utc) + timedelta(days=3))
    site.add_trust(root.certificate.pem + ca.certificate.pem)
    site.import_list("crl", ca.crl(next_update=datetime.now(timezone.utc) + timedelta(days=1)))
    assert standing(site) == set()
    site.set_clock(2 * DAY)
    expect(site, "list_stale")
    if end == "expires":
        site.set_clock(4 * DAY)
    else:
        site.ctl("trust", "remove", root.certificate.fingerprint)
    assert standing(site) == set()
    assert "not needed" in site.ctl("list", "status").out


def test_tampering(site):
    report = site.add_reader().rpc().twic.report
    report([{"id": "1", "time": datetime.now(), "kind": "access", "result": "ok"}])
    assert standing(site) == set()
    report([{"id": "2", "time": datetime.now(), "kind": "tamper", "result": "case opened"}])
    expect(site, "tamper")
    assert site.ctl("status", code=1).out.startswith("TWICD CRITICAL")


def test_a_silent_reader(make_daemon):
    daemon = make_daemon({"readers.silent_after": "1h"}, clock=0)
    daemon.import_list("ccl", ccl(filler=3))
    reader = daemon.add_reader()
    daemon.add_reader("spare")
    daemon.ctl("reader", "disable", "spare")
    assert standing(daemon) == set()
    daemon.set_clock(2 * HOUR)
    expect(daemon, "reader_silent")
    reader.rpc().twic.poll()
    wait_until(lambda: daemon.api("GET", "/status").json["ok"], "the reader to be heard")


def test_an_anchor_near_its_end(site):
    root = Authority("SAMPLE ROOT", not_after=datetime.now(timezone.utc) + timedelta(days=32))
    site.add_trust(root.certificate.pem)
    assert standing(site) == set()
    site.set_clock(3 * DAY)
    expect(site, "anchor_expiring")


def test_a_tls_certificate_near_its_end(make_daemon, tmp_path):
    pair = {"tls.certificate": tmp_path / "server.crt", "tls.key": tmp_path / "server.key"}

    def issue(days):
        run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
            "-subj", "/CN=localhost", "-days", days,
            "-out", pair["tls.certificate"], "-keyout", pair["tls.key"])

    issue(10)
    daemon = make_daemon(pair)
    daemon.import_list("ccl", ccl(filler=3))
    expect(daemon, "tls_expiring")
    issue(90)
    daemon.hang_up()
    wait_until(lambda: daemon.api("GET", "/status").json["ok"], "the new certificate")


def test_the_metrics_count_answers_pass_promtool_and_name_nobody(site):
    card = Pki().issue()
    site.import_cards(roster([card]))
    reader = site.add_reader("north-gate")
    reader.rpc().KeyLookup(card.fascn.encode())
    reader.rpc().twic.status(card.id)
    text = metrics(site)
    assert 'twicd_answers_total{kind="key_lookup",reason="ok"} 1\n' in text
    assert 'twicd_answers_total{kind="status",reason="unverified"} 1\n' in text
    assert not any(personal in text for personal in (card.id, card.name, card.cin, "north-gate"))
    run("promtool", "check", "metrics", input=text)
