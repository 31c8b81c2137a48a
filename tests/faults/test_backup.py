"""backup and restore."""

import os
import shutil
from types import SimpleNamespace

import pytest

from rig import Daemon, fault, run, twicctl, twicd
from twicsim import Pki, Reader, ccl, roster


@pytest.fixture(scope="module")
def site(cluster, tmp_path_factory):
    """A site in use, and its backup."""
    pki, database = Pki(), cluster.create_database()
    worker, canceled, suspended = pki.issue(), pki.issue(), pki.issue()
    with Daemon(database) as daemon:
        daemon.add_trust(pki.trust_pem())
        daemon.import_cards(roster([canceled, suspended], filler=200))
        daemon.import_list("ccl", ccl([canceled], filler=200))
        daemon.api("POST", "/cards", worker.registration(), status=200)
        daemon.ctl("card", "suspend", suspended.id)
        login = daemon.add_reader()
        login.rpc().KeyLookup(worker.fascn.encode())
        file = tmp_path_factory.mktemp("backup") / "site.backup"
        said = daemon.ctl("backup", file).out
        yield SimpleNamespace(daemon=daemon, file=file, said=said, login=login, worker=worker,
                              canceled=canceled, suspended=suspended)
    database.drop()


def assert_same_site(site, daemon):
    assert [event["id"] for event in daemon.events(kind="key_lookup")] == [site.worker.id]
    gate = type(site.login)(daemon, site.login.name, site.login.token).rpc()
    assert gate.KeyLookup(site.worker.fascn.encode()) == site.worker.tpk
    assert fault(gate.KeyLookup, site.canceled.fascn.encode()).faultCode == 110
    assert fault(gate.KeyLookup, site.suspended.fascn.encode()).faultCode == 123
    assert Reader(gate).present(site.worker, mode=4, stored=True)["granted"]
    assert daemon.json("card", "list") == site.daemon.json("card", "list")
    daemon.ctl("card", "resume", site.suspended.id)
    assert gate.KeyLookup(site.suspended.fascn.encode()) == site.suspended.tpk
    assert daemon.json("log", "verify")["valid"]


def with_same_key(site):
    return {"master_key_file": site.daemon.master_key}


def test_a_backup_is_private_holds_no_key_and_says_so(site):
    assert site.file.stat().st_mode & 0o777 == 0o600
    assert os.listdir(site.file.parent) == [site.file.name]
    assert f"save {site.daemon.master_key} apart" in site.said
    text = run("pg_restore", "--file=-", site.file).out.lower()
    assert site.worker.fascn.hex.lower() in text
    assert site.worker.tpk.hex() not in text
    assert site.daemon.master_key.read_text().strip().lower() not in text
    assert any(str(site.file) in str(event) for event in site.daemon.events())


def test_restore_onto_an_empty_server_with_no_daemon(site, make_cluster, make_daemon):
    database = make_cluster().create_database()
    twicctl("restore", site.file, "--database", database.cluster.conninfo(database.name))
    assert_same_site(site, make_daemon(with_same_key(site), database=database))


def test_restore_through_a_running_daemon(site, make_daemon):
    daemon = make_daemon(with_same_key(site))
    daemon.ctl("zone", "add", "made-before")
    daemon.ctl("restore", site.file)
    assert [zone["name"] for zone in daemon.json("zone", "list")["zones"]] == ["default"]
    assert_same_site(site, daemon)
    daemon.restart()
    assert daemon.json("log", "verify")["valid"]


def test_the_everyday_role_keeps_its_rights_and_gains_none(site, make_cluster, make_daemon):
    database = make_cluster().create_database()
    database.sql("CREATE ROLE everyday LOGIN")
    twicd("--migrate", database.conninfo, "--grant", "everyday")
    everyday = database.cluster.conninfo(database.name, "everyday")
    rights = """SELECT relname::text, relacl::text FROM pg_class WHERE relacl::text ~ 'everyday=[^r]' UNION
                SELECT proname, proacl::text FROM pg_proc WHERE prosecdef ORDER BY 1"""
    before = database.sql(rights)

    twicctl("restore", site.file, "--database", database.conninfo)
    assert database.sql(rights) == before
    assert_same_site(site, make_daemon(with_same_key(site) | {"database": everyday}, database=database))


def test_a_refused_restore_changes_nothing(site, make_daemon, tmp_path):
    daemon = make_daemon(with_same_key(site))
    daemon.ctl("zone", "add", "made-before")
    whole = site.file.read_bytes()
    # From version 16, pg_dump ends with a second table of contents, which nothing reads.
    end = whole.find(b"STDSTRINGS", 2000) - 300 if whole.count(b"STDSTRINGS") > 2 else len(whole)
    for words, content in [("cut short", whole[:end // 2]), ("cut short", whole[:end - 40]),
                           ("not a file that", b"SELECT 1;\n"), ("not a file that", b"")]:
        assert words in daemon.ctl("restore", daemon.file("bad.backup", content), code=1).err
    other_key = daemon.file("other.key", "ab" * 32 + "\n")
    assert daemon.json("restore", site.file, "--master-key", other_key, code=1)["reason"] == "wrong_key"

    # This fails only after the old tables have been dropped.
    daemon.database.sql("DROP TABLE strikes; CREATE TYPE public.strikes AS ENUM ()")
    assert "already exists" in daemon.ctl("restore", site.file, code=1).err
    assert daemon.database.sql("SELECT name FROM zones ORDER BY 1") == [("default",), ("made-before",)]


def test_another_sites_key_is_refused_beforehand(site, daemon):
    assert daemon.json("restore", site.file, code=1)["reason"] == "wrong_key"
    assert daemon.database.sql("SELECT count(*) FROM cards") == [(0,)]


def test_a_database_in_use_is_never_replaced(site, database):
    assert "already has" in site.daemon.ctl("restore", site.file, code=1).err
    in_use = site.daemon.database.conninfo
    assert "already has" in twicctl("restore", site.file, "--database", in_use, code=1).err
    database.sql("CREATE TABLE payroll ()")
    assert "not a twicd site" in twicctl("restore", site.file, "--database", database.conninfo, code=1).err


def test_a_backup_replaces_only_an_earlier_one_and_only_when_whole(site, database, tmp_path):
    target, key = tmp_path / "site.backup", tmp_path / "master.key"
    shutil.copy(site.file, target)
    shutil.copy(site.daemon.master_key, key)
    assert "not an earlier backup" in site.daemon.ctl("backup", key, code=1).err
    assert "not a twicd site" in twicctl("backup", target, "--database", database.conninfo, code=1).err
    assert "No such file" in site.daemon.ctl("backup", tmp_path / "no" / "folder", code=1).err

    failing = fake_pg_dump(tmp_path, "printf PGDMP; echo 'pg_dump: error: connection lost' >&2; exit 1")
    assert "connection lost" in site.daemon.ctl("backup", target, env=failing, code=1).err
    assert target.read_bytes() == site.file.read_bytes()
    assert sorted(os.listdir(tmp_path)) == ["master.key", "pg_dump", "site.backup"]

    site.daemon.ctl("backup", target)
    assert target.read_bytes() != site.file.read_bytes()


def fake_pg_dump(folder, script):
    (folder / "pg_dump").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "pg_dump").chmod(0o755)
    return {"PATH": f"{folder}:{os.environ['PATH']}"}


def test_a_password_goes_by_the_environment(site, tmp_path):
    spy = fake_pg_dump(tmp_path, 'echo "$*"; echo "$PGPASSWORD"')
    conninfo = site.daemon.database.conninfo + r" password='it\'s hush'"
    twicctl("backup", tmp_path / "seen", "--database", conninfo, env=spy)
    arguments, password = (tmp_path / "seen").read_text().splitlines()
    assert password == "it's hush" and "hush" not in arguments
    assert "hush" not in twicctl("backup", tmp_path / "x", "--database", "hush password='hush", code=1).text
