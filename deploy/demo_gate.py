"""The demo's simulated gate: the real twicgate, with stand-ins for the cards, the sensor and the relay."""

import contextlib
import random
import time
from collections.abc import Callable, Iterator

from rig import Daemon
from rig.twicgate import Twicgate
from twicsim import Card
from twicsim.chip import chip_of
from twicsim.pcscd import Pcscd, obstacle

CLONES = 0.15
SECONDS_IN_READER = 1


def add_gate(daemon: Daemon) -> Twicgate:
    modes = {"1": "0,3,4", "2": "4", "3": "4"}
    daemon.api("POST", "/zones", {"name": "pier", "admits": "any", "modes": modes}, status=200)
    return Twicgate(daemon.add_reader("pier-booth", "--zone", "pier"), mode="highest", offline="verify")


@contextlib.contextmanager
def running(gate: Twicgate) -> Iterator[Callable[[Card], None]]:
    """Gives a function that has a card arrive. Where no private pcscd can run, its CIN is scanned."""
    def arrive(card: Card) -> None:
        if gate.slot:
            gate.slot.insert(chip_of(card.clone() if random.random() < CLONES else card))
            time.sleep(SECONDS_IN_READER)
            gate.slot.remove()
        else:
            gate.post("/scan", card.cin)

    with contextlib.ExitStack() as stack:
        pcscd = None if obstacle() else stack.enter_context(Pcscd())
        gate.settings |= {"booth": gate.booth, "mode": "highest" if pcscd else "lowest", "on_grant": []}
        gate.start(pcscd or gate.folder / "no-pcscd")
        yield arrive
