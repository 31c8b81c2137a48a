"""The site that is measured: a large terminal, with login and logging on and a PostgreSQL that syncs."""

import contextlib
import ctypes
import re
import sys
import time
import xmlrpc.client
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from rig import Cluster, Daemon, Login, wait_until
from twicsim import Pki, ccl, fascn_of, roster
from twicsim.lists import FIRST_CANCELED_NUMBER, FIRST_ROSTER_NUMBER

CARDS = 200_000
CCL_ROWS = 150_000
CRL_ENTRIES = 750_000
LOOKED_UP = 20_000  # different cards in a load
LONGEST = 1800  # seconds, for one import at any size


def timed(work: Callable[[], object]) -> float:
    start = time.monotonic()
    work()
    return time.monotonic() - start


def memory_of(daemon: Daemon, field: str) -> float:
    [kib] = re.findall(rf"{field}:\s*(\d+) kB", Path(f"/proc/{daemon.pid}/status").read_text())
    return int(kib) / 1024


def processor_seconds(daemon: Daemon) -> float:
    """Of all its threads, in the kernel too."""
    clock = ctypes.c_int()
    assert ctypes.CDLL(None).clock_getcpuclockid(daemon.pid, ctypes.byref(clock)) == 0
    return time.clock_gettime(clock.value)


class Terminal:
    def __init__(self, daemon: Daemon, size: float) -> None:
        self.daemon = daemon
        self.size = size
        self.cards = self.scaled(CARDS)
        self.pki = Pki()
        self.ccls_made = 0
        self.trust = self.pki.write_trust(daemon.folder / "trust.pem")
        self.reader = daemon.add_reader()
        daemon.ctl("trust", "add", self.trust)
        cards = daemon.file("roster.csv", roster(filler=self.cards))
        self.roster_seconds = timed(lambda: daemon.ctl("card", "import", cards, timeout=LONGEST))
        self.import_list("ccl", self.next_ccl())
        self.import_list("crl", self.next_crl())

    def scaled(self, usual: int) -> int:
        return max(1, round(usual * self.size))

    def next_ccl(self) -> Path:
        """Each drops a few rows of the one before and adds a few, as a day does."""
        self.ccls_made += 1
        first = FIRST_CANCELED_NUMBER + 100 * self.ccls_made
        return self.daemon.file("CCL.CSV", ccl(filler=self.scaled(CCL_ROWS), first=first))

    def next_crl(self) -> Path:
        return self.daemon.file("ca.crl", self.pki.crl(filler=self.scaled(CRL_ENTRIES)))

    def import_list(self, kind: str, path: Path) -> float:
        """Seconds until it is stored and in force."""
        return timed(lambda: self.daemon.ctl("list", "import", kind, path, timeout=LONGEST))

    def request(self, method: str, argument: Any, login: Login | None = None) -> bytes:
        body = xmlrpc.client.dumps((argument,), method).encode()
        headers = {"Host": "127.0.0.1", **(login or self.reader).headers, "Content-Length": len(body)}
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        return f"POST /RPC2 HTTP/1.1\r\n{lines}\r\n".encode() + body

    def key_lookups(self) -> list[bytes]:
        """Of cards from all over the roster, out of order."""
        offsets = (n * 7919 % self.cards for n in range(min(LOOKED_UP, self.cards)))
        return [self.request("KeyLookup", fascn_of(FIRST_ROSTER_NUMBER + n).encode()) for n in offsets]

    def for_wrk(self, requests: Iterable[bytes]) -> Path:
        return self.daemon.file("requests", b"\0".join(requests))

    def settle(self) -> None:
        """Waits for the log to reach PostgreSQL, so that the next measurement does not pay for it."""
        wait_until(lambda: not self.daemon.api("GET", "/status").json["journal"]["backlog"],
                   "the journal to empty", LONGEST)

    def check_answers(self, kind: str) -> None:
        """A load counts only if it was answered yes, and logged."""
        self.settle()
        events = self.daemon.api("GET", "/log", order="desc", limit=1000, kind=kind).json["events"]
        assert {event["reason"] for event in events} == {"ok"}, events[:3]

    def memory(self, field: str) -> float:
        """MiB: VmRSS is now, and VmHWM the peak."""
        return memory_of(self.daemon, field)

    def forget_peak(self) -> None:
        Path(f"/proc/{self.daemon.pid}/clear_refs").write_text("5")


@contextlib.contextmanager
def open_terminal(size: float) -> Iterator[Terminal]:
    print(f"Loading {round(CARDS * size):,} cards and the lists", file=sys.stderr)
    with Cluster(durable=True) as cluster, Daemon(cluster.create_database()) as daemon:
        yield Terminal(daemon, size)
