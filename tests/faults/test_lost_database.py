"""The database is lost, emptied or replaced. No record strays, and no reader is failed in silence."""

import os
import time

import pytest

from rig import twicctl, wait_until
from rig.postgres import OWNER
from rig.traffic import Site, alerts, status, wait_for_database


def health(daemon):
    return daemon.request("GET", "/healthz").status


def poll(site):
    return site.login.daemon.request("GET", "/lists/ccl", None, site.login.headers).status


def logged(daemon):
    return [event["event"] for event in daemon.events(kind="access")]


def make_old(daemon):
    for segment in (daemon.state_dir / "journal").iterdir():
        os.utime(segment, (time.time() - 100 * 86400,) * 2)


@pytest.fixture
def lost(daemon, cluster, tmp_path):
    """A site whose backup lacks two answers. One reached the database before that was lost."""
    site, backup = Site(daemon), tmp_path / "site.backup"
    daemon.ctl("backup", backup)
    answers = [site.present()["event"]]
    assert logged(daemon) == answers
    name = daemon.database.name
    cluster.sql(f"DROP DATABASE {name} WITH (FORCE)")
    wait_for_database(daemon, False)
    answers.append(site.present()["event"])
    cluster.sql(f"CREATE DATABASE {name} OWNER {OWNER}")
    return site, backup, answers


def test_records_wait_through_an_empty_database(daemon, lost):
    site, backup, answers = lost
    daemon.kill()
    make_old(daemon)
    daemon.start()
    assert logged(daemon) == [] and "records_waiting" in alerts(daemon)
    assert (poll(site), health(daemon)) == (503, 503)

    daemon.ctl("restore", backup)
    assert logged(daemon) == answers and daemon.json("log", "verify")["valid"]
    assert (poll(site), health(daemon), alerts(daemon)) == (200, 200, set())


def test_records_never_go_to_another_site(daemon, lost, make_daemon, cluster):
    site, backup, answers = lost
    daemon.kill()
    make_old(daemon)
    other = make_daemon(database=cluster.create_database())
    Site(other)
    own = dict(daemon.settings)
    daemon.settings |= {"database": other.database.conninfo, "master_key_file": other.master_key}
    daemon.start()
    assert logged(daemon) == [] and alerts(daemon) == {"records_waiting"}
    assert (poll(site), health(daemon)) == (401, 200)
    daemon.stop()

    daemon.settings = own
    twicctl("restore", backup, "--database", daemon.database.conninfo)
    daemon.start()
    assert logged(daemon) == answers
    [waiting] = status(daemon)["alerts"]  # now for the other site
    [pattern] = [word for word in waiting["message"].split() if word.endswith(".journal")]
    for segment in (daemon.state_dir / "journal").glob(os.path.basename(pattern)):
        segment.rename(daemon.folder / segment.name)
    assert alerts(daemon) == set()


def test_a_running_node_keeps_to_its_site(daemon, lost, make_daemon):
    site, backup, answers = lost
    newcomer = make_daemon(beside=daemon)  # which makes a new site with the same key
    wait_until(lambda: "was emptied" in str(status(daemon)["alerts"]), "the node to notice")
    answers.append(site.present()["event"])
    assert (poll(site), health(daemon), logged(newcomer)) == (200, 200, [])

    daemon.ctl("restore", backup)
    assert logged(daemon) == answers and daemon.json("log", "verify")["valid"]
    wait_until(lambda: site.reason(newcomer) == "ok", "the other node to take the site")


def test_a_site_with_another_key_is_restored_under_a_new_node(daemon, make_daemon, cluster, tmp_path):
    site, backup = Site(daemon), tmp_path / "site.backup"
    daemon.ctl("backup", backup)
    new = make_daemon(database=cluster.create_database())
    twicctl("restore", backup, "--database", new.database.conninfo)
    wait_until(lambda: health(new) == 503, "the node to notice")
    assert new.request("GET", "/lists/ccl", None, site.login.headers).status == 503
    assert "another master key" in str(status(new)["alerts"])

    new.stop()
    new.settings["master_key_file"] = daemon.master_key
    new.start()
    assert site.reason(new) == "ok" and new.json("log", "verify")["valid"] and alerts(new) == set()
