"""card sticker, through the real pcscd to a simulated card."""

import base64
import contextlib
import os
import pty
import subprocess

import pytest

from rig import BUILD, twicctl
from twicsim import Pki
from twicsim.chip import STICKER_ROOM, chip_of
from twicsim.pcscd import Removed

PUT_DATA = 0xDA
EVERY_BYTE = bytes(range(256)) * 3


@pytest.fixture(scope="module")
def pki():
    return Pki()


@pytest.fixture(scope="module")
def card(pki):
    return pki.issue()


@pytest.fixture
def sticker(pcscd):
    return lambda *words, **how: twicctl("card", "sticker", *words, env=pcscd.environment, **how)


def printed(pcscd, number, stdout=subprocess.PIPE):
    return subprocess.run([BUILD / "bin" / "twicctl", "card", "sticker", "read", str(number)], check=True,
                          env=pcscd.environment, stdin=subprocess.DEVNULL, stdout=stdout).stdout


@pytest.mark.parametrize("link", [{}, {"contactless": True}, {"t0": True}])
def test_stickers_are_written_listed_read_and_erased(pcscd, sticker, card, tmp_path, link):
    chip = pcscd.slots[0].insert(chip_of(card, **link))
    assert "empty" in sticker("list").text
    sticker("write", 1, "-", input=b"gate 4")
    sticker("write", 10, "-", input=EVERY_BYTE)
    assert chip.stickers == {0xE1: b"gate 4", 0xEA: EVERY_BYTE}
    assert sticker("list", "--json").json == {
        "stickers": [{"sticker": 1, "bytes": 6}, {"sticker": 10, "bytes": len(EVERY_BYTE)}]}

    sticker("read", 10, "--out", tmp_path / "ten")
    assert (tmp_path / "ten").read_bytes() == printed(pcscd, 10) == EVERY_BYTE
    assert base64.b64decode(sticker("read", 1, "--json").json["data"]) == b"gate 4"
    assert "Erased" in sticker("write", 1, "-", input=b"").out
    assert "Sticker 1 is empty" in sticker("read", 1, "--out", tmp_path / "one", code=1).err
    assert not (tmp_path / "one").exists()


def test_a_terminal_gets_nothing_that_it_would_act_on(pcscd, card):
    pcscd.slots[0].insert(chip_of(card, stickers={0xE1: b"hello \x1b[2J", 0xE2: b"\x1b\xff"}))
    ours, terminal = pty.openpty()
    for number in (1, 2):
        printed(pcscd, number, stdout=terminal)
    os.close(terminal)
    shown = b""
    with open(ours, "rb", buffering=0) as screen, contextlib.suppress(OSError):  # which marks its end
        while more := screen.read(4096):
            shown += more
    assert b"hello" in shown and b"1BFF" in shown and b"\x1b" not in shown


def test_what_cannot_be_written_leaves_the_sticker_as_it_was(pcscd, sticker, card, tmp_path):
    chip = pcscd.slots[0].insert(chip_of(card, stickers={0xE3: b"before"}))
    assert "no room" in sticker("write", 3, "-", input=bytes(STICKER_ROOM + 1), code=1).err
    chip.commands.clear()
    for number in (0, 11):
        assert "1 to 10" in sticker("write", number, "-", input=b"x", code=2).err
    assert "missing" in sticker("write", 3, tmp_path / "missing", code=1).err
    assert "64" in sticker("write", 3, "-", input=bytes(64 * 1024 + 1), code=1).err
    assert (chip.commands, chip.stickers) == ([], {0xE3: b"before"})

    chip.intercept = lambda command: b"\x90\x00" if command[1] == PUT_DATA else None
    assert "does not read back" in sticker("write", 3, "-", input=b"after", code=1).err
    chip.intercept = lambda command: b"\x6f\x00" if command[3] == 0xE3 else None
    assert "6F00" in sticker("list", code=1).err

    def pull(command):
        if command[1] == PUT_DATA:
            raise Removed

    chip.intercept = pull
    assert "leave it in the reader" in sticker("write", 3, "-", input=b"after", code=1).err


@pytest.mark.parametrize("kind", ["legacy", "piv"])
def test_only_a_nexgen_card_is_written_to(pcscd, sticker, pki, kind):
    chip = pcscd.slots[0].insert(chip_of(pki.issue(kind)))
    assert sticker("write", 1, "-", "--json", input=b"x", code=1).json["reason"] == "unsupported_card"
    assert PUT_DATA not in {command[1] for command in chip.commands}
