"""A node starts without its database, from the copy in its state_dir."""

import contextlib
import resource
import shutil

import pytest

from rig import wait_until
from rig.accounts import Person
from rig.traffic import Site, alerts, check_log, status, wait_for_database
from twicsim import ccl, roster

HOUR = 3600


def close(database, closed=True):
    database.cluster.sql(f"ALTER DATABASE {database.name} ALLOW_CONNECTIONS {not closed}")
    database.cluster.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s",
                         database.name)


def files(daemon):
    """The head, and the tape."""
    return sorted((daemon.state_dir / "copy").iterdir(), key=lambda path: path.stat().st_size)


def key_versions(daemon):
    """Of each tape. A running daemon may delete one at any moment."""
    with contextlib.suppress(FileNotFoundError):
        tapes = [path.read_bytes() for path in (daemon.state_dir / "copy").iterdir() if path.name != "head"]
        return [tape[4] if len(tape) > 4 else None for tape in tapes]


def views(daemon, site):
    paths = ("/cards", f"/cards/{site.card.id}", "/zones", "/trust", "/marsec", "/tokens", "/site")
    replies = {path: daemon.api("GET", path) for path in paths}
    return {path: reply.json for path, reply in replies.items() if reply.status == 200}


def test_a_power_cut(make_cluster, make_daemon):
    cluster = make_cluster()
    daemon = make_daemon(database=cluster.create_database())
    site = Site(daemon)
    good, suspended, canceled = site.cards
    daemon.api("POST", "/cards", good.registration(), status=200)
    daemon.restart()
    daemon.import_cards(roster(filler=6000))
    daemon.import_list("crl", site.pki.crl())
    daemon.api("POST", f"/cards/{suspended.id}/suspend", {}, status=200)
    daemon.import_list("ccl", ccl([canceled]))
    before = views(daemon, site)
    daemon.kill()
    cluster.stop()
    assert not any(good.name.encode() in path.read_bytes() for path in files(daemon))

    daemon.start()
    after = views(daemon, site)
    assert "/cards" in after and after.items() <= before.items() and "database" in alerts(daemon)
    answers = [site.present(card=card) for card in site.cards]
    assert [answer["reason"] for answer in answers] == ["ok", "suspended", "canceled"]
    assert site.rpc().KeyLookup(good.fascn.encode()) == good.tpk
    assert [site.reason(mode=3, match=False) for _ in range(4)][-2:] == ["biometric_failed", "locked_out"]

    cluster.start()
    wait_for_database(daemon)
    daemon.ctl("card", "resume", suspended.id)
    check_log(daemon, answers)
    daemon.kill()
    close(daemon.database)
    daemon.start()
    assert [site.reason(card=card) for card in site.cards] == ["locked_out", "ok", "canceled"]


def test_it_follows_another_node_and_a_new_master_key(daemon, make_daemon):
    site, other = Site(daemon), make_daemon(beside=daemon)
    daemon.ctl("key", "rotate")
    wait_until(lambda: key_versions(other) == [2], "a copy under the new key")
    daemon.ctl("card", "suspend", site.card.id)
    wait_until(lambda: site.reason(other) == "suspended", "the change to reach the other node")
    other.api("POST", "/alerts/clear", {}, status=200)  # which waits until the copy is written
    other.kill()
    close(daemon.database)
    other.start()
    assert site.reason(other) == "suspended"


def test_max_offline_counts_across_restarts_whatever_the_clock(make_daemon):
    daemon = make_daemon({"max_offline": "3h"}, clock=0)
    site = Site(daemon)
    daemon.stop()
    close(daemon.database)
    for hours in (1, 2):
        daemon.set_clock(hours * HOUR)
        daemon.start()
        assert site.reason() == "ok" and status(daemon)["database"]["offline_seconds"] >= hours * HOUR - 1
        daemon.stop()
    for hours, words in ((0, "Check the clock"), (3.1, "too old")):
        daemon.set_clock(int(hours * HOUR))
        assert words in daemon.start_fails()


def test_a_damaged_or_foreign_copy_is_refused(daemon, make_daemon, cluster):
    site, stranger = Site(daemon), make_daemon(database=cluster.create_database())
    shorter = files(daemon)[1].read_bytes()
    daemon.ctl("card", "suspend", site.card.id)
    daemon.stop()
    close(daemon.database)
    head, tape = files(daemon)
    whole = tape.read_bytes()
    for path, content, words in [
            (tape, shorter, "cut short"), (tape, whole[:-1], "cut short"), (head, b"", "damaged"),
            (tape, whole[:99] + bytes([whole[99] ^ 1]) + whole[100:], "damaged"),
            (head, files(stranger)[0].read_bytes(), "another site's")]:
        good = path.read_bytes()
        path.write_bytes(content)
        assert words in daemon.start_fails()
        path.write_bytes(good)
    daemon.start()
    assert site.reason() == "suspended"


@pytest.mark.parametrize("ready", [False, True], ids=["at the start", "later"])
def test_a_copy_that_cannot_be_written_is_an_alert_and_stops_no_change(make_daemon, ready):
    daemon = make_daemon(start=ready)
    shutil.rmtree(daemon.state_dir / "copy", ignore_errors=True)
    (daemon.state_dir / "copy").touch()
    if not ready:
        daemon.start()
    assert Site(daemon).reason() == "ok" and "local_copy" in alerts(daemon)


def test_a_copy_that_was_given_up_for_lack_of_descriptors_is_gone(daemon):
    site = Site(daemon)
    assert site.reason() == "ok"
    limits = resource.prlimit(daemon.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(daemon.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    try:
        wait_until(lambda: not (daemon.state_dir / "copy" / "head").exists(), "the copy to be given up")
    finally:
        resource.prlimit(daemon.pid, resource.RLIMIT_NOFILE, limits)
    assert "cannot write the local copy" in daemon.log and "cannot delete" not in daemon.log


def test_a_restart_does_not_undo_a_logout_in_an_outage(daemon):
    Site(daemon)
    guard, other = (Person.enroll(daemon, name, "guard") for name in ("early-shift", "late-shift"))
    cookie = dict(guard.headers)
    entry = {"reader": daemon.api("GET", "/readers").json["readers"][0]["name"], "cin": "12345678"}

    def statuses():
        return (guard.api("POST", "/entries", entry, cookie).status,
                other.api("POST", "/entries", entry).status)

    assert statuses() == (200, 200)
    close(daemon.database)
    wait_until(lambda: "answered from memory" in daemon.log, "the outage")
    assert guard.api("DELETE", "/login").status == 200 and statuses() == (401, 200)
    daemon.restart()
    assert statuses() == (401, 200)
    close(daemon.database, False)
    wait_until(lambda: not any((daemon.state_dir / "logouts").iterdir()), "the database to have the logout")
    assert statuses() == (401, 200)
