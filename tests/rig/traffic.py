"""A small working site, and readers that keep calling it while something goes wrong."""

import collections
import dataclasses
import functools
import http.client
import itertools
import threading
import xmlrpc.client
from collections.abc import Iterable
from typing import Any
from xml.parsers.expat import ExpatError

from twicsim import Card, Pki, Reader, Signer, ccl, roster

from .clients import Login
from .daemon import Daemon
from .programs import wait_until

CUT_OFF = (OSError, http.client.HTTPException, ExpatError)  # the last for a reply that ends after its head
CALLS_MAX = 100_000  # of one thread


@functools.cache
def _issued() -> tuple[Pki, list[Card]]:
    pki = Pki()
    return pki, [pki.issue() for _ in range(3)]


class Site:
    """Gives a daemon trust, a CCL, three imported cards and the reader "gate"."""

    def __init__(self, daemon: Daemon) -> None:
        self.pki, self.cards = _issued()
        self.card = self.cards[0]
        daemon.add_trust(self.pki.trust_pem())
        daemon.import_cards(roster(self.cards))
        daemon.import_list("ccl", ccl(filler=10))
        token = daemon.api("POST", "/readers", {"name": "gate"}, status=200).json["token"]
        self.login = Login(daemon, "gate", token)

    def rpc(self, node: Daemon | None = None, tls: bool = False) -> Any:
        return dataclasses.replace(self.login, daemon=node or self.login.daemon).rpc(tls)

    def present(self, node: Daemon | None = None, mode: int = 1, card: Card | None = None,
                **options: Any) -> dict[str, Any]:
        return Reader(self.rpc(node)).present(card or self.card, mode, **options)

    def reason(self, node: Daemon | None = None, mode: int = 1, **options: Any) -> str:
        return str(self.present(node, mode, **options)["reason"])


class Traffic:
    """Inside `with`, two readers call each node, one over TLS. They outlast its death and its restart."""

    def __init__(self, site: Site, *nodes: Daemon, pause: float = 0.01) -> None:
        self.answers: list[dict[str, Any]] = []  # of twic.access
        self.keys = 0
        self._site, self._pause = site, pause
        self._failures: list[Exception] = []
        self._lock = threading.Lock()
        self._done = threading.Event()
        self._threads = [threading.Thread(target=self._run, args=(site.rpc(node, tls),))
                         for node in nodes or [site.login.daemon] for tls in (False, True)]

    def _run(self, server: Any) -> None:
        for mode in itertools.islice(itertools.cycle((1, 2, 3)), CALLS_MAX):
            if self._done.wait(self._pause):
                return
            try:
                self._call(server, mode)
            except CUT_OFF:
                server("close")()
                self._done.wait(0.05)
            except xmlrpc.client.ProtocolError as error:
                if error.errcode != 503:  # shutting down
                    self._failures.append(error)
            except Exception as error:
                self._failures.append(error)

    def _call(self, server: Any, mode: int) -> None:
        card = self._site.cards[-1]
        self.answers.append(Reader(server).present(card, mode))
        assert server.KeyLookup(card.fascn.encode()) == card.tpk
        with self._lock:
            self.keys += 1

    def wait(self, more: int = 10) -> None:
        """Until that many more answers have come."""
        target = len(self.answers) + more
        wait_until(lambda: len(self.answers) >= target or self._failures, "the readers to be answered")
        assert not self._failures, self._failures[:3]

    def check(self, node: Daemon) -> None:
        """Every answer was a yes, and is in the log once."""
        assert not self._failures, self._failures[:3]
        assert {answer["reason"] for answer in self.answers} == {"ok"}
        events = check_log(node, self.answers)
        assert sum(event["kind"] == "key_lookup" for event in events) >= self.keys

    def __enter__(self) -> "Traffic":
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        for thread in self._threads:
            thread.join()


def check_log(node: Daemon, answers: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """The log verifies, has each answer, and has each node's events once, in order and with no gap."""
    events = node.events()
    sequences = collections.defaultdict(list)
    for event in events:
        if "sequence" in event:
            sequences[event["node"]].append(event["sequence"])
    for name, numbers in sequences.items():
        assert numbers == list(range(1, len(numbers) + 1)), f"Node {name} has a gap or a repeat."
    logged = {event.get("event"): event["reason"] for event in events}
    missing = [answer for answer in answers if logged.get(answer["event"]) != answer["reason"]]
    assert not missing, f"{len(missing)} answers are not in the log, such as {missing[0]}."
    verdict = node.api("GET", "/log/verify", status=200).json
    assert verdict["valid"], verdict
    return events


def status(node: Daemon) -> Any:
    return node.api("GET", "/status", status=200).json


def alerts(node: Daemon) -> set[str]:
    return {alert["kind"] for alert in status(node)["alerts"]}


def wait_for_database(node: Daemon, connected: bool = True) -> None:
    wait_until(lambda: status(node)["database"]["connected"] is connected,
               f"the node to {'find' if connected else 'miss'} its database")


def wait_until_shipped(node: Daemon) -> None:
    """The status, a change and a search of the log each wait for that only a moment."""
    wait_until(lambda: node.api("GET", "/log/export", limit=1).status == 200, "the journal to be shipped")


def wait_until_verified(node: Daemon, *cards: Card) -> None:
    """If the database is slow, what a gate saw of an imported card is stored after the answer."""
    wait_until(lambda: all(node.api("GET", f"/cards/{card.id}").json["verified"] for card in cards),
               "the cards to be verified")


def wait_until_known(node: Daemon, signer: Signer) -> None:
    """Likewise a signer that is new to the site."""
    wait_until(lambda: signer.certificate.fingerprint in node.api("GET", "/trust").text.lower(),
               "the signer to be kept")
