"""PostgreSQL crashes, hangs or is slow."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from rig import Cluster, Database, fault, wait_until
from rig.relay import Relay
from rig.traffic import Site, Traffic, alerts, check_log, status, wait_for_database, wait_until_shipped

SILENCE = 5  # seconds, after which the daemon gives up on a server that answers none of its connections


@pytest.fixture(scope="module")
def fragile():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def database(fragile):
    yield fragile.create_database()
    fragile.thaw() if fragile.process else fragile.start()


def check_change_fails(daemon, site):
    refusal = daemon.ctl("card", "suspend", site.card.id, code=1).text
    assert "The database cannot be reached" in refusal and "Nothing was changed" in refusal


def check_status_tells(daemon):
    assert "The database cannot be used" in daemon.ctl("status", code=1).out
    assert status(daemon)["journal"]["backlog"] > 0
    assert daemon.request("GET", "/healthz").status == 200


def check_recovery(daemon, site):
    wait_for_database(daemon)
    assert site.reason() == "ok"
    daemon.ctl("card", "suspend", site.card.id)
    assert site.reason() == "suspended"
    wait_until_shipped(daemon)
    assert "database" not in alerts(daemon)


@pytest.mark.load
def test_a_crash_stops_changes_but_no_gate(daemon, fragile):
    site = Site(daemon)
    with Traffic(site) as traffic:
        traffic.wait()
        fragile.crash()
        wait_for_database(daemon, False)
        traffic.wait()
        check_change_fails(daemon, site)
        check_status_tells(daemon)
        assert "safe in this node's journal" in daemon.ctl("log", "export", code=1).text
        fragile.start()
        check_recovery(daemon, site)
    traffic.check(daemon)


@pytest.mark.parametrize("transport", ["unix", "tcp"])
def test_a_hang_stops_changes_but_no_gate(make_daemon, database, fragile, transport):
    with Relay(database) as relay:
        daemon = make_daemon({"database": (relay if transport == "tcp" else database).conninfo})
        site = Site(daemon)
        with Traffic(site, pause=0.05) as traffic:
            traffic.wait()
            fragile.freeze()
            traffic.wait()
            check_change_fails(daemon, site)
            wait_for_database(daemon, False)
            check_status_tells(daemon)
            traffic.wait()
            fragile.thaw()
            check_recovery(daemon, site)
        traffic.check(daemon)
        daemon.stop()


def test_the_daemon_stops_during_a_hang_and_ships_at_its_next_start(daemon, fragile):
    site = Site(daemon)
    site.present()
    fragile.freeze()
    answers = [site.present() for _ in range(5)]
    daemon.stop()
    assert "some events stay in the journal" in daemon.log
    fragile.thaw()
    daemon.start()
    check_log(daemon, answers)


def test_a_node_cut_off_too_long_is_unavailable_until_the_database_returns(make_daemon, fragile):
    daemon = make_daemon({"max_offline": "3s"})
    site = Site(daemon)
    fragile.crash()
    wait_until(lambda: daemon.request("GET", "/healthz").status == 503, "the node to give up")
    refused = site.present()
    assert refused["reason"] == "unavailable" and "cut off from the database" in refused["message"]
    assert fault(site.rpc().KeyLookup, site.card.fascn.encode()).faultCode == 142
    assert fault(site.rpc().twic.poll).faultCode == 142
    fragile.start()
    wait_until(lambda: site.reason() == "ok", "the node to answer again")
    wait_until_shipped(daemon)
    check_log(daemon, [refused])


def test_lists_age_and_lockouts_count_without_the_database(make_daemon, fragile):
    daemon = make_daemon(clock=0)
    site = Site(daemon)
    fragile.crash()
    assert [site.reason(mode=3, match=False) for _ in range(3)] == ["biometric_failed"] * 3
    assert site.reason(mode=3) == "locked_out"
    assert site.reason(card=site.cards[1]) == "ok"
    daemon.set_clock(8 * 86400)
    assert site.reason(card=site.cards[1]) == "list_stale"
    daemon.set_clock(0)
    fragile.start()
    wait_until_shipped(daemon)
    assert len(daemon.events(kind="alert", reason="locked_out")) == 1
    assert site.reason(mode=3) == "locked_out"


def test_a_slow_commit_is_not_taken_for_a_hang(daemon, database):
    """As behind a synchronous standby or a busy disk."""
    database.sql("CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS "
                 "'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';"
                 "CREATE CONSTRAINT TRIGGER pause AFTER INSERT ON zones INITIALLY DEFERRED "
                 "FOR EACH ROW EXECUTE FUNCTION pause()")
    with ThreadPoolExecutor() as pool:
        with database.holding("SELECT pg_advisory_xact_lock(1)"):
            change = pool.submit(daemon.api, "POST", "/zones", {"name": "berth"})
            wait_until(lambda: "COMMIT" in database.waiting(), "the commit")
            time.sleep(SILENCE + 3)
        assert change.result().status == 200, change.result().text


def test_a_start_waits_for_a_database_that_is_starting_too(make_daemon, fragile):
    fragile.stop()
    daemon = make_daemon(start=False)
    daemon.start(wait=False)
    wait_until((daemon.state_dir / "journal").exists, "the daemon to begin")
    fragile.start()
    daemon.wait_until_ready()


def test_a_database_that_cannot_hold_every_name_is_refused(make_daemon, fragile):
    fragile.sql("CREATE DATABASE latin OWNER twicd TEMPLATE template0 ENCODING LATIN1 LOCALE 'C'")
    message = make_daemon(database=Database(fragile, "latin"), start=False).start_fails()
    assert "LATIN1" in message and "UTF8" in message
