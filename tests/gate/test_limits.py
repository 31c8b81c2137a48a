"""Floods, crowds of connections, and each limit on what a reader may send."""

import contextlib
import os
import resource
import threading
import xmlrpc.client
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from rig import Daemon, fault, send, wait_until
from rig.wire import FASCN, KEY_LOOKUP, TPK, dial, head, hear, load_sample

CALL_MAX_BYTES = 256 * 1024
CROWD = 1000


@pytest.fixture(scope="module")
def site(cluster):
    with Daemon(cluster.create_database()) as daemon:
        yield load_sample(daemon)


@pytest.fixture(scope="module")
def reader(site):
    return site.add_reader()


@pytest.fixture
def crowd():
    """Closes the sockets that are put into it."""
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    sockets = []
    yield sockets
    for connection in sockets:
        connection.close()


def open_files(daemon):
    return len(os.listdir(f"/proc/{daemon.pid}/fd"))


def gather(crowd, daemon, reader):
    """Connections that stop at each stage of a request."""
    beginnings = [(b"", False), (b"POST /RPC2 HTTP/1.1\r\nX-Slow: ", False), (head(5000), False),
                  (head(5000, reader.headers), False), (b"", True), (b"\x16\x03\x01\x10\x00", True)]
    for n in range(CROWD):
        first, tls = beginnings[n % len(beginnings)]
        crowd.append(dial(daemon, first, tls=tls))


def trickle(crowd):
    for connection in crowd[1::2]:
        with contextlib.suppress(OSError):
            connection.send(b"x")


@pytest.mark.parametrize("settings, prefix, most_files", [
    ({}, [], CROWD + 100),
    ({"readers.max_connections": 100}, [], 200),
    ({}, ["prlimit", "--nofile=256:512"], 500),
], ids=["default", "few connections allowed", "few files allowed"])
def test_a_crowd_keeps_no_reader_out(make_daemon, crowd, settings, prefix, most_files):
    daemon = load_sample(make_daemon(settings, prefix=prefix))
    slow, other = daemon.add_reader("slow"), daemon.add_reader("other")
    before = open_files(daemon)
    gather(crowd, daemon, slow)

    for tls in (False, True, False):
        trickle(crowd)
        assert other.rpc(tls=tls).KeyLookup(FASCN) == TPK
    assert daemon.json("reader", "show", "other")["enabled"]
    assert open_files(daemon) <= most_files

    while crowd:
        crowd.pop().close()
    wait_until(lambda: open_files(daemon) <= before + 10, "the connections to be let go")


def test_a_crowd_does_not_hold_up_sigterm(daemon, crowd):
    gather(crowd, daemon, daemon.add_reader())
    daemon.stop()
    assert not daemon.socket.exists()


def test_a_flood_leaves_other_readers_their_answers(make_daemon):
    daemon = load_sample(make_daemon({"readers.max_rate": 20}))
    flooder, other = daemon.add_reader("flooder"), daemon.add_reader("other")
    refused, done = threading.Event(), threading.Event()

    def flood(_):
        connection, statuses = daemon.connect(), Counter()
        while not done.is_set() and statuses.total() < 100_000:
            statuses[send(connection, "POST", "/RPC2", KEY_LOOKUP, flooder.headers).status] += 1
            if statuses[429]:
                refused.set()
        return +statuses

    with ThreadPoolExecutor(4) as pool:
        floods = pool.map(flood, range(4))
        try:
            assert refused.wait(60)
            keys = [other.rpc().KeyLookup(FASCN) for _ in range(15)]
        finally:
            done.set()
        statuses = sum(floods, Counter())

    assert keys == [TPK] * 15
    assert set(statuses) == {200, 429}
    assert len(daemon.events(reader="flooder", kind="key_lookup", reason="ok")) == statuses[200]
    assert len(daemon.log.splitlines()) < 50


@pytest.mark.parametrize("chunked", [False, True])
def test_a_call_may_reach_the_size_limit_but_not_pass_it(reader, chunked):
    def post(size):
        body = KEY_LOOKUP.ljust(size).encode()
        return reader.post(iter([body]) if chunked else body)

    assert post(CALL_MAX_BYTES).value == TPK
    assert post(CALL_MAX_BYTES + 1).status == 413


def test_a_refusal_does_not_wait_for_the_body(site, reader):
    for headers, status in (reader.headers, 413), ({}, 401):
        with dial(site, head(10 ** 12, headers)) as connection:
            assert hear(connection).status == status


@pytest.mark.parametrize("tls", [False, True])
def test_a_refusal_reaches_a_client_that_sends_everything_first(site, reader, tls):
    body = bytes(10_000_000)
    assert reader.post(body, tls=tls).status == 413
    assert site.request("POST", "/RPC2", body, tls=tls).status == 401


def test_headers_and_addresses_have_a_limit(site, reader):
    def status(path, padding):
        return site.request("POST", path, KEY_LOOKUP, reader.headers | {"X-Padding": "x" * padding}).status

    assert status("/RPC2", 6000) == 200
    assert status("/RPC2", 9000) == 431
    assert status("/RPC2?" + "x" * 9000, 0) == 414


@pytest.mark.parametrize("value, cause", [
    ("<array><data><value>" * 5000 + "</value></data></array>" * 5000, "nested more than 32"),
    ("<array><data>" + "<value/>" * 20_000 + "</data></array>", "more than 20000 elements"),
    ("<struct>" + "".join(f"<member><name>{n}</name><value/></member>" for n in range(65)) + "</struct>",
     "more than 64 members"),
], ids=["depth", "elements", "members"])
def test_the_shape_of_a_call_has_limits(reader, value, cause):
    reply = reader.post("<methodCall><methodName>twic.access</methodName><params><param>"
                        f"<value>{value}</value></param></params></methodCall>")
    assert cause in fault(lambda: reply.value).faultString


def test_a_report_of_500_events_fits(reader):
    events = [{"id": f"event-{n}", "time": xmlrpc.client.DateTime(), "kind": "access", "card": FASCN,
               "result": "granted"} for n in range(500)]
    assert reader.rpc().twic.report(events) == 500
