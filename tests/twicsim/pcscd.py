"""A pcscd of one's own, with vsmartcard's virtual reader, to put a Chip in.

    with Pcscd() as service:
        service.slots[0].insert(chip_of(card))
        subprocess.run(["twicctl", "card", "read", "folder"], env=service.environment)

pcscd's socket has a fixed place, so it gets a mount namespace with its own /run and no USB drivers: the
system's pcscd and real readers are left alone. vpcd listens on every address, so it gets a network namespace
with nothing but loopback. (Told to connect out instead, vpcd 3.3 aborts when a card is removed.)
"""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from .chip import Chip

PCSCD = shutil.which("pcscd", path=os.defpath + ":/usr/sbin")
DRIVER = Path("/usr/lib/pcsc/drivers/serial/libifdvpcd.so")
UNSHARE = ["unshare", "--mount", "--net"] + (["--map-root-user"] if os.getuid() else [])
FIRST_PORT = 35963
GET_ATR = b"\x04"
PATIENCE_SECONDS = 30


class Removed(Exception):
    """Raised from Chip.intercept, it pulls the card out."""


def obstacle() -> str | None:
    """Why Pcscd cannot run here."""
    if not PCSCD or not DRIVER.exists():
        return "pcscd and vsmartcard-vpcd are not installed"
    if subprocess.run([*UNSHARE, "mount", "-t", "tmpfs", "none", "/run"], capture_output=True).returncode:
        return "mount and network namespaces are not allowed"
    return None


def _await(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(what)
        time.sleep(0.01)


def _receive(connection: socket.socket) -> bytes:
    length = int.from_bytes(connection.recv(2, socket.MSG_WAITALL), "big")
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)  # or each command waits 40 ms
    return connection.recv(length, socket.MSG_WAITALL) if length else b""


class Slot:
    """The card's end of vpcd's protocol. pcscd polls for the ATR; a closed connection is an empty slot."""

    def __init__(self, connect: Callable[[], socket.socket]) -> None:
        self._connect = connect
        self._thread: threading.Thread | None = None
        self._inserted = self._powered = False
        self._polls = 0

    def insert(self, chip: Chip) -> Chip:
        """Returns once pcscd has powered the card."""
        self.remove()
        self._inserted, self._powered = True, False
        self._thread = threading.Thread(target=self._serve, args=(self._connect(), chip), daemon=True)
        self._thread.start()
        _await(lambda: self._powered, "pcscd did not see the card")
        return chip

    def settle(self) -> None:
        """Returns once pcscd shows the card to a program that does not wait for one."""
        polls = self._polls + 2
        _await(lambda: self._polls >= polls, "pcscd does not poll the card")

    def remove(self) -> None:
        if not self._thread:
            return
        self._inserted = False
        self._thread.join()
        self._thread = None
        # pcscd sees an empty slot only when a poll fails, and what just failed may have been something else.
        with self._connect() as connection:
            connection.settimeout(PATIENCE_SECONDS)
            connection.recv(1)

    def _serve(self, connection: socket.socket, chip: Chip) -> None:
        with connection, contextlib.suppress(ConnectionError, Removed):
            while (message := _receive(connection)) and (self._inserted or message != GET_ATR):
                if (answer := self._answer(chip, message)) is not None:
                    connection.sendall(len(answer).to_bytes(2, "big") + answer)

    def _answer(self, chip: Chip, message: bytes) -> bytes | None:
        if len(message) > 1:
            return chip.answer(message)
        if message == GET_ATR:
            self._polls += 1
            return chip.atr
        chip.reset()  # power off, power on or reset
        self._powered = True
        return None


class Pcscd:
    """Its readers are "Virtual PCD 00 00" and "Virtual PCD 00 01", unless told to have none."""

    def __init__(self, with_reader: bool = True) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="pcscd"))
        (self._folder / "run").mkdir()
        (self._folder / "readers").mkdir()
        if with_reader:
            (self._folder / "readers/vpcd").write_text(
                f'FRIENDLYNAME "Virtual PCD"\nDEVICENAME /dev/null:{FIRST_PORT}\nLIBPATH {DRIVER}\n')
        self.slots = [Slot(lambda: self._connect(FIRST_PORT)), Slot(lambda: self._connect(FIRST_PORT + 1))]
        self.socket = self._folder / "run/pcscd/pcscd.comm"
        self.environment = os.environ | {"PCSCLITE_CSOCK_NAME": str(self.socket)}
        self._channel, inside = socket.socketpair()
        with inside:
            script = [sys.executable, "-I", str(Path(__file__).with_name("pcscd_namespace.py"))]
            self._process = subprocess.Popen([*UNSHARE, *script, str(self._folder), str(PCSCD)],
                                             stdin=inside.fileno(), stdout=subprocess.DEVNULL,
                                             start_new_session=True)

    def __enter__(self) -> "Pcscd":
        try:
            _await(self.socket.exists, "pcscd did not start")
        except TimeoutError:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._channel.close()
        self._process.wait()
        shutil.rmtree(self._folder)

    def _connect(self, port: int) -> socket.socket:
        self._channel.sendall(b".")
        connection = socket.socket(fileno=socket.recv_fds(self._channel, 1, 1)[1][0])
        connection.set_inheritable(False)
        connection.connect(("127.0.0.1", port))
        return connection
