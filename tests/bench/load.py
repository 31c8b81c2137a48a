"""The load generators, and nginx as the baseline."""

import contextlib
import itertools
import multiprocessing
import socket
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection
from pathlib import Path

from rig import Daemon, Port, run, spawn, wait_until

PACED_RATE = 1000  # requests a second
PACED_SECONDS_MAX = 600


def wrk(url: str, requests: Path, seconds: int) -> float:
    """Requests a second."""
    script = Path(__file__).with_name("requests.lua")
    report = run("wrk", "-t1", "-c32", f"-d{seconds}s", "-s", script, url, "--", requests)
    count, microseconds, errors = map(int, report.out.splitlines()[-1].split())
    assert count > 0 and errors == 0, report.out
    return count / microseconds * 1e6


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def nginx(daemon: Daemon, reply: str, tls: bool) -> Iterator[str]:
    """The URL of one process that sends `reply` to anyone, with the daemon's certificate and no log."""
    port = Port()
    modules = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{module}_temp_path nginx;" for module in modules)
    config = daemon.file("nginx.conf", f"""
        daemon off; master_process off; pid nginx.pid;
        events {{}}
        http {{
            access_log off; keepalive_requests 1000000000; default_type text/xml; {folders}
            ssl_protocols TLSv1.2 TLSv1.3;
            ssl_certificate {daemon.certificate};
            ssl_certificate_key {daemon.certificate.with_suffix(".key")};
            server {{ listen 127.0.0.1:{port.number} {"ssl" if tls else ""}; return 200 '{reply}'; }}
        }}""")
    log = daemon.folder / "nginx.log"
    process = spawn(["/usr/sbin/nginx", "-e", "stderr", "-p", daemon.folder, "-c", config], log)
    try:
        wait_until(lambda: _listens(port.number) or process.poll() is not None, "nginx to start")
        assert process.poll() is None, log.read_text()
        yield f"{'https' if tls else 'http'}://127.0.0.1:{port.number}"
    finally:
        process.terminate()
        process.wait()
        port.close()


def _exchange(reader: socket.socket, request: bytes) -> bytes:
    reader.sendall(request)
    return _reply(reader)


def _reply(reader: socket.socket) -> bytes:
    reply = b""
    while b"</methodResponse>" not in reply or not reply.endswith(b"\n"):
        more = reader.recv(4096)
        assert more, reply
        reply += more
    return reply


@contextlib.contextmanager
def paced(port: int, rate: int) -> Iterator[Callable[[bytes], bytes]]:
    """A function that sends a request in its turn, and gives the reply."""
    with socket.create_connection(("127.0.0.1", port), timeout=60) as reader:
        due = time.monotonic()

        def call(request: bytes) -> bytes:
            nonlocal due
            due = max(due + 1 / rate, time.monotonic())
            time.sleep(max(0, due - time.monotonic()))
            return _exchange(reader, request)

        yield call


def exchange_all(port: int, connections: int, requests: Sequence[bytes]) -> tuple[float, list[bytes]]:
    """The seconds that it took, and the replies. Each connection always has a request under way."""
    with contextlib.ExitStack() as opened:
        readers = [opened.enter_context(socket.create_connection(("127.0.0.1", port)))
                   for _ in requests[:connections]]
        replies = []
        start = time.monotonic()
        for reader, request in zip(readers, requests):
            reader.sendall(request)
        for n, reader in zip(range(len(requests)), itertools.cycle(readers)):
            replies.append(_reply(reader))
            if n + connections < len(requests):
                reader.sendall(requests[n + connections])
        seconds = time.monotonic() - start
    return seconds, replies


def _pace(port: int, requests: Sequence[bytes], rate: int, pipe: Connection) -> None:
    """A delay counts from when the request was due, so a stall counts for every request that it held up."""
    delays = []
    with socket.create_connection(("127.0.0.1", port), timeout=60) as reader:
        pipe.send("ready")
        start = time.monotonic()
        for n, request in zip(range(rate * PACED_SECONDS_MAX), itertools.cycle(requests)):
            due = start + n / rate
            time.sleep(max(0, due - time.monotonic()))
            reply = _exchange(reader, request)
            assert b"<base64>" in reply, reply
            delays.append(time.monotonic() - due)
            if delays[-1] < 1 / rate and pipe.poll():
                break
    pipe.send(statistics.quantiles(delays, n=100)[98] * 1000)


def p99_during(work: Callable[[], object], port: int, requests: Sequence[bytes],
               rate: int = PACED_RATE) -> float:
    """In milliseconds, of KeyLookups that another process sends at a steady rate."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=_pace, args=(port, requests, rate, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        work()
        ours.send("stop")
        return float(ours.recv())
    finally:
        process.terminate()
        process.join()
