"""A PostgreSQL that a DBA runs: with its own defaults, extensions and objects, or behind PgBouncer."""

import contextlib
import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from rig import Daemon, run, spawn, twicctl, twicd, wait_until
from rig.postgres import program
from twicsim import ccl, roster

# The timeouts hold until a session has set its own, so they must be long enough for a busy machine.
DEFAULTS = {"default_transaction_isolation": "repeatable read", "statement_timeout": "3s",
            "lock_timeout": "1ms", "idle_session_timeout": "3s", "bytea_output": "escape",
            "search_path": "audit", "datestyle": "German", "timezone": "Asia/Tokyo",
            "synchronous_commit": "off", "client_encoding": "LATIN1"}
NAME = "ŁUKASZ, ÑO"  # the first letter is not in LATIN1
EXTRAS = """CREATE EXTENSION pgcrypto; CREATE EXTENSION pg_stat_statements;
            CREATE FUNCTION dba_check() RETURNS int LANGUAGE sql AS 'SELECT 7';
            CREATE SCHEMA audit; CREATE TABLE audit.cards (n serial)"""


def hosted(database):
    database.sql(EXTRAS)
    for name, value in DEFAULTS.items():
        database.sql(f"ALTER ROLE twicd IN DATABASE {database.name} SET {name} = %s", value)
    return database


def definitions(database):
    """Of everything in public, without what differs from one dump to the next."""
    text = run(program("pg_dump"), "--schema-only", "--schema=public", "--no-owner", "--no-privileges",
               database.cluster.conninfo(database.name)).out
    return re.sub(r"\\(un)?restrict .*", "", text)


@pytest.fixture(scope="module")
def site(cluster):
    with Daemon(hosted(cluster.create_database())) as daemon:
        daemon.import_list("ccl", ccl(filler=3))
        daemon.import_cards(roster([], filler=24))
        daemon.ctl("card", "set", daemon.json("card", "list")["cards"][0]["id"], "--name", NAME)
        yield daemon
    daemon.database.drop()


@pytest.fixture(scope="module")
def backup(site, tmp_path_factory):
    file = tmp_path_factory.mktemp("backup") / "site.backup"
    site.database.sql("""CREATE VIEW dba_report AS SELECT count(*) FROM cards;
                         CREATE TABLE dba_notes (n serial PRIMARY KEY); GRANT SELECT ON dba_notes TO twicd""")
    assert "audit.cards, audit.cards_n_seq, public.dba_notes_n_seq." in site.ctl("backup", file).err
    site.database.sql("DROP VIEW dba_report; DROP TABLE dba_notes")
    return file


def test_changes_at_once_all_succeed(site):
    ids = [card["id"] for card in site.json("card", "list")["cards"]]
    with ThreadPoolExecutor(24) as pool:
        replies = list(pool.map(lambda card: site.api("POST", f"/cards/{card}/suspend", {}), ids))
    assert [reply.status for reply in replies] == [200] * 24


def test_an_import_outlasts_the_default_timeouts(site):
    with ThreadPoolExecutor(1) as pool:
        with site.database.holding("LOCK lists"):
            importing = pool.submit(site.import_list, "ccl", ccl(filler=4))
            waited = """SELECT 1 FROM pg_stat_activity
                        WHERE wait_event_type = 'Lock' AND query_start < now() - interval '3200 ms'"""
            wait_until(lambda: importing.done() or site.database.sql(waited))
        importing.result()


@pytest.mark.parametrize("running", [False, True])
def test_a_restore_touches_only_what_is_ours(site, backup, database, make_daemon, running):
    daemon = make_daemon({"master_key_file": site.master_key}, database=hosted(database), start=running)
    theirs = """SELECT oid, proacl::text FROM pg_proc WHERE proname IN ('dba_check', 'digest') UNION ALL
                SELECT oid, relacl::text FROM pg_class WHERE relname = 'pg_stat_statements' ORDER BY 1"""
    before = database.sql(theirs)
    if running:
        said = daemon.ctl("restore", backup).err
    else:
        said = twicctl("restore", backup, "--database", database.conninfo,
                       "--master-key", site.master_key).err
        daemon.start()
    assert set(re.findall(r"the (\w+ \w+)[,.]", said)) == {
        "schema audit", "function dba_check", "table dba_notes", "view dba_report"}
    assert database.sql(theirs) == before
    assert definitions(database) == definitions(site.database)
    names = [card["name"] for card in daemon.json("card", "list")["cards"]]
    assert len(names) == 24 and NAME in names
    assert daemon.json("log", "verify")["valid"]


def test_an_encoding_in_the_connection_string_changes_no_name(site, make_daemon, database, tmp_path):
    latin = " client_encoding=LATIN1"
    site.ctl("backup", tmp_path / "site.backup", "--database", site.database.conninfo + latin)
    twicctl("restore", tmp_path / "site.backup", "--database", database.conninfo + latin)
    daemon = make_daemon({"master_key_file": site.master_key, "database": database.conninfo + latin},
                         database=database)
    assert NAME in [card["name"] for card in daemon.json("card", "list")["cards"]]


def test_a_restore_stops_at_a_view_of_our_tables_and_at_a_wrong_key(site, backup, make_daemon):
    daemon = make_daemon({"master_key_file": site.master_key})
    other_key = daemon.file("other.key", "ab" * 32)
    assert daemon.json("restore", backup, "--master-key", other_key, code=1)["reason"] == "wrong_key"
    daemon.database.sql("CREATE VIEW headcount AS SELECT count(*) FROM cards")
    assert "view headcount depends on table cards" in daemon.ctl("restore", backup, code=1).err
    assert daemon.database.sql("TABLE headcount") == [(0,)]


def test_the_everyday_role_is_given_only_our_tables(make_cluster):
    database = make_cluster().create_database()
    database.sql("CREATE ROLE everyday; SET ROLE twicd; CREATE TABLE dba_notes (n serial)")
    twicd("--migrate", database.conninfo, "--grant", "everyday")
    assert database.sql("""SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace
                           AND relkind IN ('r', 'p', 'S')
                           AND NOT has_table_privilege('everyday', pg_class.oid, 'SELECT') ORDER BY 1""") == [
        ("dba_notes",), ("dba_notes_n_seq",)]


def test_versions_that_differ_are_named(site, backup, database, tmp_path):
    def restore(file, **options):
        return twicctl("restore", file, "--database", database.conninfo, code=1, **options).err

    def instead_of(tool, script):
        (tmp_path / tool).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / tool).chmod(0o755)
        return {"PATH": f"{tmp_path}:{os.environ['PATH']}"}

    newer = tmp_path / "newer.backup"
    newer.write_bytes(b"PGDMP\x01\x63" + backup.read_bytes()[7:])
    assert "pg_restore is too old" in restore(newer) and "damaged" not in restore(newer)

    old = instead_of("pg_dump", "echo 'pg_dump: error: aborting because of server version mismatch\npg_dump: "
                     "detail: server version: 17.6 (Debian 17.6-1); pg_dump version: 15.8' >&2; exit 1")
    assert "Install postgresql-client-17" in site.ctl("backup", tmp_path / "x", env=old, code=1).err

    real = shutil.which("pg_restore")
    later = instead_of("pg_restore", f'{real} "$@" | sed "s/^SET lock_timeout/SET later_timeout/"')
    assert "pg_restore is newer than the server" in restore(backup, env=later)

    later = instead_of("pg_restore", f'{real} "$@"; case "$*" in *migrations) seq -f "%g\tx" 999;; esac')
    assert "Upgrade twicd first" in restore(backup, env=later)


@contextlib.contextmanager
def pgbouncer(database, mode):
    """Gives its connection string. It listens on a Unix socket beside the cluster's."""
    folder = database.cluster.folder
    (folder / "pgbouncer.ini").write_text(
        f"[databases]\n{database.name} = host={folder} port=5432 user=twicd\n"
        f"[pgbouncer]\nunix_socket_dir = {folder}\nlisten_port = 6432\nauth_type = any\npool_mode = {mode}\n")
    owner = folder.stat()
    process = spawn(["/usr/sbin/pgbouncer", folder / "pgbouncer.ini"], folder / "pgbouncer.log",
                    user=owner.st_uid, group=owner.st_gid)
    try:
        wait_until((folder / ".s.PGSQL.6432").exists, "PgBouncer to start")
        yield database.conninfo.replace("5432 ", "6432 ")
    finally:
        process.terminate()
        process.wait()


def test_pgbouncer_works_in_session_mode(database):
    with pgbouncer(database, "session") as conninfo, Daemon(database, {"database": conninfo}) as daemon:
        daemon.import_cards(roster([], filler=3))
        assert len(daemon.json("card", "list")["cards"]) == 3


@pytest.mark.parametrize("mode", ["transaction", "statement"])
def test_its_other_modes_are_refused_at_the_start(database, make_daemon, mode):
    with pgbouncer(database, mode) as conninfo:
        config = make_daemon({"database": conninfo}, start=False).write_config()
        assert "pool_mode to session" in twicd("--config", config, code=1).err
    assert not database.sql("SELECT 1 FROM pg_stat_user_tables")
