"""An enrollment desk: the real service, or only the request that it makes."""

import base64
import contextlib
import signal
from collections.abc import Iterator
from typing import Any

from twicsim import Card
from twicsim.pcscd import Pcscd

from .daemon import Daemon
from .programs import BUILD, PATIENCE, SANITIZER_REPORT, spawn


def at_desk(daemon: Daemon, card: Card) -> dict[str, Any]:
    """The body for PUT /desks/NAME, with a fresh challenge answered."""
    objects = card.registration()["objects"]
    issued = daemon.api("POST", "/challenges", {"certificate": objects["card_auth"]}, status=200).json
    response = card.respond(base64.b64decode(issued["challenge"]))
    return {"objects": objects | {"response": base64.b64encode(response).decode()},
            "challenge_id": issued["id"]}


@contextlib.contextmanager
def desk_service(daemon: Daemon, pcscd: Pcscd, name: str) -> Iterator[None]:
    """With a token of the role desk. It must stop cleanly."""
    token = daemon.file("desk.token", daemon.json("token", "add", name, "--role", "desk")["token"])
    log = daemon.folder / "desk.log"
    process = spawn([BUILD / "bin" / "twicctl", "--url", daemon.url(admin=True), "--token-file", token,
                     "desk", "--name", name], log, {"PCSCLITE_CSOCK_NAME": str(pcscd.socket)})
    try:
        yield
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE) == 0 and not SANITIZER_REPORT.search(log.read_text())
    finally:
        process.kill()
        print(log.read_text())
