"""The real twicgate, with a stand-in for the sensor's program and one for the relay.

    with Twicgate(login, mode=3) as gate:                 # any of twicgate's settings; None leaves one out
        gate.fingers(1, 0)                                # the matcher's next exit statuses; then 0
        gate.card(card)["reason"]                         # twicgate --card
        gate.start(pcscd); gate.present(chip_of(card))    # the service, through a Pcscd
        gate.opened                                       # what on_grant was given
        gate.cable.pull()                                 # the daemon can no longer be reached
"""

import contextlib
import http.client
import json
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from twicsim import Card
from twicsim.chip import Chip
from twicsim.pcscd import Pcscd

from .clients import Login, Response, send
from .programs import BUILD, PATIENCE, SANITIZER_REPORT, Port, Result, environment, run, wait_until

PROGRAM = BUILD / "bin" / "twicgate"
MATCHER = """cd "$1"; sha256sum | cut -c1-64 >>matched
read -r status <fingers || status=0; sed -i 1d fingers; exit "$status"
"""


class Cable:
    """A loopback port that passes connections on to another, until it is pulled."""

    def __init__(self, port: int) -> None:
        self._target = port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._open: set[socket.socket] = set()
        self._pulled = False
        self.port: int = self._listener.getsockname()[1]
        self.lose_reply_to: bytes | None = None  # once, of a request that holds these bytes
        threading.Thread(target=self._accept, daemon=True).start()

    def pull(self) -> None:
        self._pulled = True
        for each in list(self._open):
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def plug(self) -> None:
        self._pulled = False

    def close(self) -> None:
        self.pull()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=self._listener.accept()[:1], daemon=True).start()

    def _serve(self, near: socket.socket) -> None:
        self._open.add(near)
        with near, contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self._target)) as far:
            doomed = threading.Event()
            for end in near, far:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=self._pass_back, args=(far, near, doomed), daemon=True).start()
            while not self._pulled and (data := near.recv(65536)):
                if self.lose_reply_to and self.lose_reply_to in data:
                    self.lose_reply_to = None
                    doomed.set()
                far.sendall(data)
            far.shutdown(socket.SHUT_RDWR)
        self._open.discard(near)

    def _pass_back(self, far: socket.socket, near: socket.socket, doomed: threading.Event) -> None:
        with contextlib.suppress(OSError):
            while (data := far.recv(65536)) and not doomed.is_set():
                near.sendall(data)
            if doomed.is_set():
                self.pull()
            near.shutdown(socket.SHUT_RDWR)


class Twicgate:
    """`settings` may be changed between runs. `booth=True` gives it a port."""

    def __init__(self, login: Login, tls: bool = False, **settings: Any) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="twicgate-"))
        self.state_dir = self.folder / "state"
        self.name = login.name
        self.cable = Cable(login.daemon.port(tls=tls))
        self.process: subprocess.Popen[bytes] | None = None
        self._port, self._taken = Port(), 0
        self.booth = f"http://127.0.0.1:{self._port.number}"
        for name, content in {"token": f"{login.token}\n", "fingers": "", "matched": "", "out": "", "err": "",
                              "opened": "", "denied": ""}.items():
            (self.folder / name).write_text(content)
        self.settings: dict[str, Any] = {
            "servers": [f"{'https' if tls else 'http'}://127.0.0.1:{self.cable.port}"],
            "cacert": login.daemon.certificate if tls else None, "name": login.name, "token_file": "token",
            "state_dir": "state", "matcher": ["sh", "-c", MATCHER, "matcher", self.folder],
            "on_grant": ["tee", "-a", self.folder / "opened"],
            "on_deny": ["tee", "-a", self.folder / "denied"],
            **settings, "booth": self.booth if settings.get("booth") else None}

    def __enter__(self) -> "Twicgate":
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self.process:
                self.stop()
        finally:
            self.cable.close()
            self._port.close()
            shutil.rmtree(self.folder)

    def _command(self) -> list[object]:
        given = {name: value for name, value in self.settings.items() if value is not None}
        (self.folder / "twicgate.yaml").write_text(json.dumps(given, indent=2, default=str))
        return [PROGRAM, "--config", self.folder / "twicgate.yaml"]

    def run(self, *arguments: object, **options: Any) -> Result:
        return run(*self._command(), *arguments, **options)

    def card(self, card: Card, without: tuple[str, ...] = (), **options: Any) -> dict[str, Any]:
        folder = self.folder / "card"
        shutil.rmtree(folder, ignore_errors=True)
        result = self.run("--card", card.write(folder, without=without), code=None, **options)
        assert result.out and result.code == (0 if result.json["granted"] else 1), result.text
        return dict(result.json)

    def fingers(self, *statuses: int) -> None:
        (self.folder / "fingers").write_text("".join(f"{status}\n" for status in statuses))

    def _lines(self, name: str) -> list[str]:
        return (self.folder / name).read_text().split("\n")[:-1]

    @property
    def matched(self) -> list[str]:
        """The SHA-256 of each record that the matcher was given."""
        return self._lines("matched")

    @property
    def opened(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self._lines("opened")]

    @property
    def denied(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self._lines("denied")]

    @property
    def answers(self) -> list[dict[str, Any]]:
        """What the service has printed, over all its starts."""
        return [json.loads(line) for line in self._lines("out")]

    @property
    def log(self) -> str:
        return (self.folder / "err").read_text()

    def start(self, pcscd: Pcscd | Path) -> None:
        """On that pcscd, or on a socket that may lead to one. Never on the system's."""
        self.slot = pcscd.slots[0] if isinstance(pcscd, Pcscd) else None
        env = environment({"PCSCLITE_CSOCK_NAME": str(pcscd.socket if isinstance(pcscd, Pcscd) else pcscd)})
        before = len(self.log)
        with (self.folder / "out").open("ab") as out, (self.folder / "err").open("ab") as err:
            self.process = subprocess.Popen(["setpriv", "--pdeathsig", "KILL", *map(str, self._command())],
                                            stdin=subprocess.DEVNULL, stdout=out, stderr=err, env=env,
                                            start_new_session=True)
        self.until(lambda: " line " in self.log[before:], "twicgate to start")

    def until(self, condition: Any, what: str) -> Any:
        def check() -> Any:
            assert self.process and self.process.poll() is None, f"twicgate has ended:\n{self.log}"
            return condition()

        return wait_until(check, what)

    def next_answer(self) -> dict[str, Any]:
        self.until(lambda: len(self.answers) > self._taken, "an answer")
        self._taken += 1
        return self.answers[self._taken - 1]

    def present(self, chip: Chip) -> dict[str, Any]:
        """The same card twice in a row must first stay away: see idle()."""
        assert self.slot
        self.slot.insert(chip)
        try:
            return self.next_answer()
        finally:
            self.slot.remove()

    def idle(self) -> None:
        """Lets it look at its reader for well over a second. Time in which it is held up does not count."""
        assert self.process
        status = Path(f"/proc/{self.process.pid}/status")

        def waits() -> list[str]:
            return re.findall(r"^voluntary_ctxt_switches:.*", status.read_text(), re.M)

        for _ in range(16):
            before = waits()
            time.sleep(0.1)
            self.until(lambda: waits() != before, "twicgate to look again")

    def look(self) -> Any:
        """What the booth's page is told."""
        return self.request("GET", "/state").json

    def post(self, path: str, body: bytes | str) -> Response:
        """As the booth's page does."""
        return self.request("POST", path, body, Origin=self.booth)

    def request(self, method: str, path: str, body: bytes | str | None = None, **headers: str) -> Response:
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self._port.number)) as connection:
            return send(connection, method, path, body, headers)

    def stop(self, how: int = signal.SIGTERM) -> None:
        assert self.process
        process, self.process = self.process, None
        process.send_signal(how)
        try:
            code = process.wait(PATIENCE)
        finally:
            process.kill()
        assert code == (0 if how == signal.SIGTERM else -how), self.log
        assert not SANITIZER_REPORT.search(self.log), self.log
