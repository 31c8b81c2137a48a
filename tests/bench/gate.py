"""twicgate, over TLS and through the real pcscd to a simulated NEXGEN card on the contactless interface."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rig.twicgate import Twicgate
from twicsim import vccl
from twicsim.chip import chip_of
from twicsim.pcscd import Pcscd

from .results import Plan, Row
from .terminal import CCL_ROWS, Terminal

BITS_A_SECOND = 106_000
BITS_A_BYTE = 9  # ISO 14443 A adds parity
FRAMING_BYTES = 6  # a header byte and a CRC, each way


def _present(site: Terminal, gate: Twicgate, mode: int, contactless: bool = True) -> dict[str, Any]:
    card = site.pki.issue()
    site.daemon.api("POST", "/cards", card.registration(), status=200)
    site.daemon.ctl("reader", "set", gate.name, "--modes", mode)
    assert gate.slot
    gate.slot.insert(chip_of(card, contactless=contactless))
    if mode > 4:
        gate.post("/match", gate.until(lambda: (shown := gate.look())["phase"] == "picture" and shown,
                                       "the picture")["screen"])
    answer = gate.next_answer()
    gate.slot.remove()
    assert answer["granted"] and answer["mode"] == mode, answer
    return answer


def _share(answer: dict[str, Any]) -> tuple[float, float]:
    return answer["milliseconds"] - answer["card_milliseconds"] - answer["match_milliseconds"], 0


def _rows(site: Terminal, plan: Plan, gate: Twicgate, pcscd: Pcscd) -> Iterator[Row]:
    index = gate.state_dir / "offline-index.json"
    gate.start(pcscd)
    gate.until(index.exists, "the lists")
    for mode in range(1, 7):
        answer = _present(site, gate, mode)
        seconds = (answer["bytes"] + FRAMING_BYTES * answer["apdus"]) * BITS_A_BYTE / BITS_A_SECOND
        yield Row(f"gate, mode {mode}: {answer['apdus']} APDUs, {answer['bytes']} bytes at 106 kbit/s", "s",
                  [(seconds, 0)], 6, by="value")
    yield Row("gate, mode 4: all but the card and the matcher", "ms",
              [_share(_present(site, gate, 4)) for _ in range(plan.rounds)], 50, by="value")

    gate.stop()
    for kept in gate.state_dir.glob("offline-*"):
        kept.unlink()
    gate.start(pcscd)
    gate.until(index.exists, "the lists")
    gate.cable.pull()
    gate.until(lambda: gate.look()["offline"], "the gate to go off line")
    answers = [_present(site, gate, 4, contactless=False) for _ in range(plan.rounds)]
    assert gate.process and all(answer["offline"] for answer in answers)
    yield Row("gate, mode 4 off line: the same", "ms", [_share(answer) for answer in answers], 50, by="value")
    [kib] = re.findall(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{gate.process.pid}/status").read_text())
    yield Row("gate, peak memory: download, then off line", "MiB", [(int(kib) / 1024, 0)], 100, by="value")


def gate(site: Terminal, plan: Plan) -> Iterator[Row]:
    daemon = site.daemon
    daemon.import_list("vccl", vccl(filler=site.scaled(CCL_ROWS)))
    daemon.api("POST", "/zones", {"name": "lane", "admits": "any", "modes": {"1": "1-6"}}, status=200)
    login = daemon.add_reader("lane", "--zone", "lane")
    with Pcscd() as pcscd, Twicgate(login, tls=True, booth=True, offline="verify", on_grant=[]) as twicgate:
        yield from _rows(site, plan, twicgate, pcscd)
