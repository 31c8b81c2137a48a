"""Two nodes on one database."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from rig import wait_until
from rig.relay import Relay
from rig.traffic import Site, Traffic, check_log, status, wait_until_shipped
from twicsim import ccl, roster


def seconds_to_govern(site, changed, other):
    """The median of several changes, as a busy machine may hold up any one."""
    wait_until(lambda: status(other)["counts"]["readers"] == 1, "the other node to know the site")
    delays = []
    for verb, reason in [("suspend", "suspended"), ("resume", "ok")] * 3:
        changed.api("POST", f"/cards/{site.card.id}/{verb}", {}, status=200)
        start = time.monotonic()
        wait_until(lambda: site.reason(other) == reason, f"the other node to answer {reason}")
        delays.append(time.monotonic() - start)
    return statistics.median(delays)


def test_a_change_on_either_governs_the_other_within_a_second(daemon, make_daemon):
    other, site = make_daemon(beside=daemon), Site(daemon)
    assert seconds_to_govern(site, daemon, other) < 1
    assert seconds_to_govern(site, other, daemon) < 1


def test_also_when_every_notification_is_lost(daemon, make_daemon, database):
    with Relay(database) as relay:
        other = make_daemon({"database": relay.conninfo}, beside=daemon)
        assert seconds_to_govern(Site(daemon), daemon, other) < 1
        assert relay.dropped >= 6
        other.stop()


def test_two_first_starts_at_once_make_one_site(make_daemon, database):
    first = make_daemon(start=False)
    nodes = [first, make_daemon(beside=first, start=False)]
    for node in nodes:
        node.start(wait=False)
    for node in nodes:
        node.wait_until_ready()
    assert sum("made the master key" in node.log for node in nodes) == 1
    wait_until_shipped(nodes[1])
    assert len({event["node"] for event in check_log(first, [])}) == 2


def test_a_node_with_another_key_is_refused(daemon, make_daemon):
    key = daemon.file("other.key", "ab" * 32)
    assert "is not this site's" in make_daemon({"master_key_file": key}, start=False).start_fails()


@pytest.mark.load
def test_either_can_die(daemon, make_daemon):
    site = Site(daemon)
    nodes = [daemon, make_daemon(beside=daemon)]
    with Traffic(site, *nodes) as traffic:
        for (dying, living), verb, reason in ((nodes, "suspend", "suspended"), (nodes[::-1], "resume", "ok")):
            traffic.wait()
            dying.kill()
            traffic.wait()
            living.api("POST", f"/cards/{site.card.id}/{verb}", {}, status=200)
            dying.start()
            assert site.reason(dying) == reason
    wait_until_shipped(nodes[1])
    traffic.check(daemon)


def test_lockouts_add_up(daemon, make_daemon):
    site = Site(daemon)
    other = make_daemon(beside=daemon)

    def present(*turns):
        for node, match in turns:
            assert site.reason(node, mode=3, match=match) == ("ok" if match else "biometric_failed")
            wait_until_shipped(node)
            for each in (daemon, other):  # a change brings its node up to date
                each.api("POST", "/alerts/clear", {}, status=200)

    present((daemon, False), (other, False), (daemon, True), (other, False), (daemon, False), (other, False))
    assert [site.reason(node, mode=3) for node in (daemon, other)] == ["locked_out"] * 2
    assert site.reason(other, mode=3, card=site.cards[1]) == "ok"
    assert len(daemon.events(kind="alert", reason="locked_out")) == 1
    other.ctl("card", "unlock", site.card.id)
    wait_until(lambda: site.reason(daemon, mode=3) == "ok", "the lockout to end on the other node")


@pytest.mark.load
def test_everything_at_once_on_both(daemon, make_daemon):
    site = Site(daemon)
    nodes = [daemon, make_daemon(beside=daemon)]

    def load_files(node, n):
        node.import_cards(roster(filler=200, first=1_000_000 + 200 * n))
        node.import_list("ccl", ccl(filler=1000 + n))

    def change(node, n):
        node.api("POST", "/readers", {"name": f"reader-{n}"}, status=200)
        node.api("PATCH", f"/cards/{site.cards[-1].id}", {"employer": f"Employer {n}"}, status=200)
        site.present(node, mode=3, card=site.cards[1], match=False)
        site.rpc(node).twic.report([{"id": f"{n}", "time": 1_700_000_000, "kind": "door", "result": "open"}])
        node.hang_up()

    def look(node, _):
        for path in ("/status", "/cards", "/readers", "/lists", "/log", "/log/activity"):
            node.api("GET", path, status=200)
        assert node.api("GET", "/log/verify", status=200).json["valid"]

    with Traffic(site, *nodes) as traffic, ThreadPoolExecutor(6) as pool:
        jobs = [pool.submit(job, nodes[n % 2], n) for n in range(8) for job in (load_files, change, look)]
        for node in nodes * 2:
            node.import_list("crl", site.pki.crl())
        for job in jobs:
            job.result()
    wait_until_shipped(nodes[1])
    traffic.check(daemon)
    assert len(daemon.events(kind="report")) == 8
    for node in nodes:
        wait_until(lambda: [status(node)["counts"][name] for name in ("cards", "readers")] == [1603, 9])
        assert "database" not in node.log.partition("twicd: ready")[2]


def test_other_rules_raise_an_alert_on_both_until_the_change_has_gone_round(daemon, make_daemon):
    def told(node):
        alerts = status(node)["alerts"]
        return " ".join(alert["message"] for alert in alerts if alert["kind"] == "settings_differ")

    rules = {"time_zone": "Asia/Tokyo", "cards.accept": ["piv"], "cards.allow_sha1": False,
             "cards.allow_rsa_1024": True, "cards.crl": "required", "lists.when_stale": "warn",
             "lockout.failures": 5, "lockout.duration": "1h"}
    other = make_daemon({"max_offline": "1h"}, beside=daemon)
    assert told(other) == ""
    other.settings |= rules
    other.restart()
    assert all(name in told(other) for name in rules) and str(daemon.state_dir) in told(other)
    wait_until(lambda: "time_zone is UTC here and Asia/Tokyo there" in told(daemon), "the first node")

    daemon.kill()
    daemon.settings |= rules
    daemon.start()
    assert told(daemon) == ""
    wait_until(lambda: told(other) == "", "the alert to end")
    other.stop()
    assert len(daemon.database.sql("SELECT name FROM nodes")) == 1
