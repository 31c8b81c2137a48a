"""key rotate and key status."""

import contextlib
import re
import shutil

import pytest

from rig import ROOT, UnixConnection, twicctl, wait_until
from rig.accounts import Person
from rig.traffic import Site, Traffic, alerts, check_log, wait_until_shipped
from twicsim import Reader, roster


def state(daemon):
    return daemon.api("GET", "/master-key", status=200).json


def secrets(daemon):
    return [version["secrets"] for version in state(daemon)["versions"]]


def furnish(daemon):
    site = Site(daemon)
    daemon.import_cards(roster(filler=450))
    daemon.api("POST", "/cards", site.card.registration(), status=200)
    return site


def check_opens(site, node):
    assert site.rpc(node).KeyLookup(site.cards[1].fascn.encode()) == site.cards[1].tpk
    assert Reader(site.rpc(node)).present(site.card, 4, stored=True)["granted"]
    assert node.json("log", "verify")["valid"]


def test_every_sealed_column_of_the_schema_is_sealed_again():
    schema = "".join(path.read_text() for path in (ROOT / "schema").iterdir())
    statements = re.findall(r"^(?:CREATE|ALTER) TABLE (\w+)(.*?;(?: --[^\n]*)?$)", schema, re.M | re.S)
    declared = {(table, column) for table, body in statements
                for column, rest in re.findall(r"(\w+) bytea(.*)", body)
                if column == "sealed" or re.search(r"-- sealed\b", rest)}
    source = (ROOT / "daemon" / "store" / "tables" / "master_keys.c").read_text()
    assert declared == set(re.findall(r'\{"(\w+)", "(\w+)",', source))


def test_gates_go_on_and_old_and_new_backups_open(daemon, make_daemon, cluster, tmp_path):
    site, other = furnish(daemon), make_daemon(beside=daemon)
    officer = Person.enroll(daemon, "officer", "admin")
    [total], old_key = secrets(daemon), shutil.copy(daemon.master_key, tmp_path / "old.key")
    daemon.ctl("backup", tmp_path / "old")
    with Traffic(site, daemon, other, pause=0.05) as traffic:
        traffic.wait(4)
        assert "safe place" in daemon.ctl("key", "rotate").err
        wait_until(lambda: state(daemon)["done"], "the rotation")
        traffic.wait(4)
    wait_until_shipped(daemon)
    traffic.check(other)
    assert secrets(daemon)[0] == 0 and secrets(daemon)[1] >= total
    assert daemon.master_key.read_text().startswith(old_key.read_text())
    assert daemon.master_key.stat().st_mode & 0o777 == 0o600
    assert "Version 2" in other.ctl("key", "status").out
    check_opens(site, other)
    daemon.ctl("backup", tmp_path / "new")

    assert "lacks" in make_daemon({"master_key_file": old_key}, start=False).start_fails()
    for name in ("old", "new"):
        database = cluster.create_database()
        restore = ("restore", tmp_path / name, "--database", database.conninfo, "--master-key")
        if name == "new":
            assert "wrong_key" in twicctl(*restore, old_key, code=1).err
        twicctl(*restore, daemon.master_key)
        restored = make_daemon({"master_key_file": daemon.master_key}, database=database, clock=120)
        check_opens(site, restored)
        wait_until(lambda: ("key_rotation" in alerts(restored)) == (name == "old"), "the alerts")
        officer.daemon, officer.ahead = restored, 120
        assert officer.log_in().status == 200
        restored.stop()


def test_it_waits_for_a_node_with_a_file_of_its_own(daemon, make_daemon, tmp_path):
    site = furnish(daemon)
    own = shutil.copy(daemon.master_key, tmp_path / "own.key")
    other = make_daemon({"master_key_file": own})
    assert str(other.state_dir) in daemon.ctl("key", "rotate").out
    assert secrets(daemon)[1] == 0
    wait_until(lambda: "key_rotation" in alerts(daemon), "an alert")
    check_opens(site, other)

    shutil.copy(daemon.master_key, own)
    wait_until(lambda: state(other)["done"], "the rotation to go on by itself")
    assert secrets(other)[0] == 0
    wait_until(lambda: "key_rotation" not in alerts(daemon), "the alert to end")
    check_opens(site, other)


@pytest.mark.parametrize("held", ["SELECT FROM log_ends FOR UPDATE", "SELECT FROM card_objects FOR UPDATE"],
                         ids=["with the version in the file alone", "half sealed"])
def test_a_kill_loses_nothing(daemon, held):
    site = furnish(daemon)
    answers = [site.present()]
    daemon.events()
    with daemon.database.holding(held), contextlib.closing(UnixConnection(daemon.socket)) as connection:
        connection.request("POST", "/api/v1/master-key/rotate", "{}", {"Content-Type": "application/json"})
        wait_until(daemon.database.waiting, "the rotation to be held up")
        daemon.kill()
    daemon.start()
    check_opens(site, daemon)
    daemon.ctl("key", "rotate")
    assert state(daemon)["done"] and not any(secrets(daemon)[:-1])
    daemon.restart()
    check_opens(site, daemon)
    check_log(daemon, answers)


def test_the_first_version_no_longer_vouches_for_the_log(daemon):
    Site(daemon)
    daemon.events()
    daemon.database.sql("CREATE TABLE ends AS TABLE log_ends")
    daemon.ctl("key", "rotate")
    daemon.stop()
    daemon.database.sql("SET session_replication_role = replica;"
                        "DELETE FROM events WHERE position > (SELECT last_position FROM ends);"
                        "DELETE FROM log_ends; INSERT INTO log_ends TABLE ends")
    daemon.start()
    assert not daemon.json("log", "verify", code=1)["valid"]


def test_a_rotation_that_was_turned_back_waits_for_a_person(daemon):
    Site(daemon)
    daemon.events()
    daemon.database.sql("CREATE TABLE ends AS TABLE log_ends")
    assert daemon.json("key", "rotate")["done"]
    daemon.database.sql("SET session_replication_role = replica;"
                        "DELETE FROM events WHERE position > (SELECT last_position FROM ends);"
                        "DELETE FROM log_ends; INSERT INTO log_ends TABLE ends;"
                        "UPDATE master_keys SET in_use = false, resealed = false")
    wait_until(lambda: "key_rotation" in alerts(daemon), "an alert")
    assert state(daemon)["in_use"] == 1
    assert daemon.json("key", "rotate")["in_use"] == 2
    wait_until(lambda: "key_rotation" not in alerts(daemon), "the alert to end")


def test_a_file_that_is_not_the_daemons_to_write_takes_a_version_from_a_person(daemon):
    furnish(daemon)
    key = daemon.master_key.rename(daemon.state_dir / ("k" * 255))  # no room for a draft's name
    daemon.settings["master_key_file"] = key
    daemon.restart()
    assert "Add a line" in daemon.ctl("key", "rotate", code=1).err
    key.write_text(key.read_text() + "\r\n" + "Ab" * 32)
    assert daemon.json("key", "rotate")["done"] and secrets(daemon)[0] == 0
