"""Starting and stopping: the configuration, the schema, the master key and SIGTERM."""

import base64
import dataclasses
import os
import signal
import socket

import pytest

from rig import fault, twicd, wait_until
from rig.wire import CANCELED, FASCN, KEY_LOOKUP, TPK, dial, head, hear, load_sample
from twicsim import Pki, ccl, roster


def listens(daemon):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", daemon.port())) == 0


def test_check_config_touches_nothing(make_daemon):
    daemon = make_daemon(start=False)
    twicd("--config", daemon.write_config(), "--check-config")
    assert not list(daemon.state_dir.iterdir())
    assert not daemon.database.sql("SELECT 1 FROM pg_stat_user_tables")


@pytest.mark.parametrize("lines, words", [
    ("readers:\n  max_rat: 5\n", ["twicd.yaml:4:", "max_rat", '"max_rate"']),
    ("state_dir: other\n", ["twicd.yaml:3:", "repeated"]),
    ("readers:\n  listen: [http://0.0.0.0:8080]\n", ["allow_plain_http"]),
], ids=["unknown", "repeated", "plain HTTP beyond loopback"])
def test_a_fault_in_the_configuration_is_named(tmp_path, lines, words):
    config = tmp_path / "twicd.yaml"
    config.write_text(f"state_dir: state\ndatabase: host={tmp_path}\n{lines}")
    done = twicd("--config", config, "--check-config", code=None)
    assert done.code > 0 and all(word in done.err for word in words), done.err


def test_a_missing_configuration_is_named(tmp_path):
    done = twicd("--config", tmp_path / "none.yaml", code=None)
    assert done.code > 0 and "none.yaml: No such file" in done.err


def test_the_first_start_makes_private_keys_and_later_ones_keep_them(daemon):
    files = [daemon.master_key, daemon.certificate.with_suffix(".key")]
    made = [path.read_bytes() for path in files]
    assert [path.stat().st_mode & 0o077 for path in files] == [0, 0]
    daemon.restart()
    assert [path.read_bytes() for path in files] == made


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_a_restart_loses_nothing(daemon, end):
    reader = load_sample(daemon).add_reader()
    assert reader.rpc().KeyLookup(FASCN) == TPK
    getattr(daemon, end)()
    daemon.start()
    assert reader.rpc().KeyLookup(FASCN) == TPK
    assert fault(reader.rpc().KeyLookup, CANCELED.encode()).faultCode == 110
    assert [event["reason"] for event in daemon.events(kind="key_lookup")] == ["ok", "ok", "canceled"]


def test_sigterm_finishes_and_records_a_request_under_way(daemon, make_daemon):
    reader = load_sample(daemon).add_reader()
    with dial(daemon, head(len(KEY_LOOKUP), reader.headers | {"Expect": "100-continue"})) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 100")
        daemon.signal(signal.SIGTERM)
        wait_until(lambda: not listens(daemon), "the port to close")
        connection.sendall(KEY_LOOKUP.encode())
        assert hear(connection).value == TPK
    assert daemon.wait() == 0
    assert make_daemon(beside=daemon).events(kind="key_lookup", reason="ok")


def test_a_port_in_use_is_named(make_daemon):
    daemon = make_daemon(start=False)
    with socket.create_server(("127.0.0.1", daemon.port())):
        printed = daemon.start_fails()
    assert daemon.url() in printed and "in use" in printed


def test_a_second_daemon_on_one_state_dir_is_refused(daemon, make_daemon):
    assert str(daemon.state_dir) in make_daemon({"state_dir": daemon.state_dir}, start=False).start_fails()
    assert daemon.request("GET", "/healthz").status == 200


def test_a_newer_schema_is_refused(daemon):
    daemon.stop()
    daemon.database.sql("INSERT INTO schema_migrations (version) VALUES (9999)")
    assert "newer" in daemon.start_fails()


def test_another_master_key_is_refused_and_harms_nothing(daemon, make_daemon):
    reader = load_sample(daemon).add_reader()
    daemon.stop()
    key = daemon.master_key.read_bytes()
    stranger = make_daemon(database=daemon.database.cluster.create_database())

    daemon.master_key.write_bytes(stranger.master_key.read_bytes())
    assert "master key" in daemon.start_fails()
    daemon.master_key.unlink()
    assert "master key" in daemon.start_fails()
    assert not daemon.master_key.exists()

    daemon.master_key.touch(0o600)
    daemon.master_key.write_bytes(key)
    daemon.start()
    assert reader.rpc().KeyLookup(FASCN) == TPK


def test_daemons_that_start_at_once_make_one_site(make_daemon):
    first = make_daemon(start=False)
    nodes = [first, make_daemon(beside=first, start=False), make_daemon(beside=first, start=False)]
    for node in nodes:
        node.start(wait=False)
    for node in nodes:
        node.wait_until_ready()

    reader = load_sample(first).add_reader()
    for node in nodes:
        wait_until(lambda: dataclasses.replace(reader, daemon=node).post(KEY_LOOKUP).status == 200)
        assert dataclasses.replace(reader, daemon=node).rpc().KeyLookup(FASCN) == TPK


def test_no_key_or_token_is_in_the_database_the_journal_or_the_logs(daemon):
    card = Pki().issue(tpk=os.urandom(16))
    daemon.import_cards(roster([card]))
    daemon.import_list("ccl", ccl(filler=10))
    reader = daemon.add_reader()
    assert reader.rpc().KeyLookup(card.fascn.encode()) == card.tpk
    shown = str([daemon.json("card", "show", card.id), daemon.json("reader", "list"), daemon.events()])
    daemon.stop()

    texts = [shown, daemon.log, daemon.database.dump(), daemon.database.cluster.log]
    files = [path.read_bytes() for path in daemon.state_dir.rglob("*") if path.is_file()]
    everything = b"".join([*map(str.encode, texts), *files]).lower()
    assert card.name.lower().encode() in everything
    for secret in card.tpk, reader.token.encode():
        for spelling in secret, secret.hex().encode(), base64.b64encode(secret).rstrip(b"="):
            assert spelling.lower() not in everything
