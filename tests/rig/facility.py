"""A site that is ready for its gates: trust, both lists, and a wall clock that moves only when told."""

import base64
import itertools
from collections.abc import Mapping
from datetime import datetime, timedelta, timezone
from typing import Any
from zoneinfo import ZoneInfo

from twicsim import Card, Pki, Reader, ccl, roster, vccl
from twicsim.lists import FIRST_CANCELED_NUMBER

from .clients import Login, Response, fault
from .daemon import Daemon
from .postgres import Database
from .traffic import wait_until_shipped

EVERY_MODE = {level: "0-6" for level in "123"}
ALL_CLAIMS = ["chuid", "card_auth", "fingerprints", "face"]

_serial = itertools.count(1)


class Gate(Reader):
    """A simulated reader whose every answer is the daemon's, and is held to what all answers share."""

    def __init__(self, login: Login, zone: str, trust: bytes | None = None) -> None:
        self.login, self.name, self.zone, self.rpc = login, login.name, zone, login.rpc()
        super().__init__(self.rpc, trust=trust)

    def access(self, **members: Any) -> dict[str, Any]:
        answer = self.rpc.twic.access({name: value for name, value in members.items() if value is not None})
        assert set(answer) - {"wiegand"} == {"granted", "reason", "message", "id", "name", "wiegand75",
                                             "event"}
        assert answer["granted"] == (answer["reason"] == "ok") and answer["message"] and answer["event"]
        assert answer["granted"] or not (answer["wiegand75"] or "wiegand" in answer)
        return dict(answer)

    def answer(self, card: Card, mode: int, /, match: bool = True, stored: bool = False,
               **members: Any) -> dict[str, Any]:
        """`members` are added to the mode's usual evidence, or taken out of it where None."""
        return self.access(**self.evidence(card, mode, match=match, stored=stored) | members)

    def shown(self, card: Card, mode: int = 1, /, **options: Any) -> str:
        """The reason for a card that is presented."""
        return str(self.answer(card, mode, **options)["reason"])

    def sent(self, **members: Any) -> str:
        """The reason for exactly these members."""
        return str(self.access(**members)["reason"])

    def refusal(self, method: str, *arguments: object) -> str:
        """The reason in the fault that a call must end in."""
        return fault(getattr(self.rpc, method), *arguments).faultString.partition(":")[0]

    def get(self, path: str, etag: str | None = None) -> Response:
        known = {"If-None-Match": etag} if etag else {}
        return self.login.daemon.request("GET", path, None, self.login.headers | known)


class Facility:
    """`with` starts and closes its daemon. Each zone, reader and card is new, so tests can share it."""

    def __init__(self, database: Database, settings: Mapping[str, object] | None = None,
                 time_zone: str = "America/New_York") -> None:
        self.daemon = Daemon(database, {"time_zone": time_zone, **(settings or {})}, clock=0,
                             env={"TZ": "UTC"})
        self.time_zone = ZoneInfo(time_zone)
        self.pki = Pki()
        self.canceled: list[Card] = []
        self.visually_canceled: list[Card] = []
        self.now = self.pki.now

    def __enter__(self) -> "Facility":
        self.set_time(self.pki.now)
        self.daemon.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self.daemon.close()

    def open(self, *, lists: bool = True) -> "Facility":
        """Back to the time at which it was made, at MARSEC 1, with its trust and fresh lists."""
        self.set_time(self.pki.now)
        self.trust(self.pki.trust_pem())
        self.marsec(1)
        if lists:
            self.load_lists()
        return self

    def set_time(self, moment: datetime) -> None:
        self.now = moment.astimezone(timezone.utc)
        self.daemon.file("clock.new", f"{self.now:%Y-%m-%d %H:%M:%S}\n").rename(self.daemon.folder / "clock")

    def wait(self, **length: float) -> None:
        self.set_time(self.now + timedelta(**length))

    def go_to(self, moment: datetime) -> None:
        """Sets the time, on the site's wall clock if it has no zone, and loads fresh lists."""
        self.set_time(moment if moment.tzinfo else moment.replace(tzinfo=self.time_zone))
        self.load_lists()

    def api(self, method: str, path: str, body: Any = None, status: int | None = 200, **query: Any) -> Any:
        return self.daemon.api(method, path, body, status=status, **query).json

    def trust(self, certificates: bytes) -> None:
        file = {"name": "trust.pem", "data": base64.b64encode(certificates).decode()}
        self.api("POST", "/trust", {"files": [file]})

    def load_list(self, kind: str) -> bytes:
        """A file that the daemon has not seen before."""
        first = FIRST_CANCELED_NUMBER + next(_serial)
        content = (ccl(self.canceled, filler=1, first=first) if kind == "ccl"
                   else vccl(self.visually_canceled, filler=1, first=first))
        self.daemon.import_list(kind, content)
        return content

    def load_lists(self) -> None:
        self.load_list("ccl")
        self.load_list("vccl")

    def load_crl(self) -> None:
        self.daemon.import_list("crl", self.pki.crl(this_update=self.now - timedelta(minutes=1)))

    def cancel(self, card: Card) -> None:
        self.canceled.append(card)
        self.load_list("ccl")

    def marsec(self, level: int) -> Any:
        return self.api("PUT", "/marsec", {"level": level})

    def zone(self, admits: str = "registered", modes: Mapping[str, object] = EVERY_MODE) -> str:
        name = f"zone-{next(_serial)}"
        self.api("POST", "/zones", {"name": name, "admits": admits, "modes": dict(modes)})
        return name

    def gate(self, admits: str = "registered", *, zone: str | None = None, checks: bool = False,
             **members: object) -> Gate:
        """A reader, by default in a zone of its own with every mode. With `checks` it verifies cards."""
        name, zone = f"gate-{next(_serial)}", zone or self.zone(admits)
        token = self.api("POST", "/readers", {"name": name, "zone": zone, **members})["token"]
        return Gate(Login(self.daemon, name, token), zone, self.pki.trust_pem() if checks else None)

    def register(self, card: Card | None = None, **options: Any) -> Card:
        """`options` are those of Card.registration."""
        card = card or self.pki.issue()
        if card.kind == "legacy":  # nothing that it signs gives its name or its CIN
            self.imported(card, with_tpk=False)
        self.api("POST", "/cards", card.registration(**options))
        return card

    def imported(self, card: Card | None = None, **options: Any) -> Card:
        card = card or self.pki.issue()
        self.daemon.import_cards(roster([card], **options))
        return card

    def change(self, card: Card, verb: str, status: int | None = 200, **body: object) -> Any:
        return self.api("POST", f"/cards/{card.id}/{verb}", body, status)

    def show(self, card: Card) -> Any:
        return self.api("GET", f"/cards/{card.id}")

    def events(self, **filters: Any) -> Any:
        wait_until_shipped(self.daemon)
        return self.api("GET", "/log", **filters)["events"]

    def alerts(self, kind: str) -> list[str]:
        wait_until_shipped(self.daemon)
        return [alert["message"] for alert in self.api("GET", "/status")["alerts"] if alert["kind"] == kind]
