"""card read and card register --pcsc, through the real pcscd to a simulated card."""

import contextlib
import os
import pty
import re
import stat
import subprocess
import termios

import pytest

from rig import BUILD, run, twicctl
from twicsim import Pki, Reader, ccl
from twicsim.chip import PIV_TAGS, TWIC_TAGS, Chip, chip_of, chip_of_folder
from twicsim.encoding import flip, tlv
from twicsim.pcscd import Pcscd, Removed

GENERATIONS = [("legacy", True), ("legacy", False), ("nexgen", False)]
GET_DATA, GET_RESPONSE, AUTHENTICATE, VERIFY = 0xCB, 0xC0, 0x87, 0x20


@pytest.fixture(scope="module")
def pki():
    return Pki(name="CARD")


class Desk:
    def __init__(self, pcscd, folder):
        self.slot, self.other_slot = pcscd.slots
        self.env = {"PCSCLITE_CSOCK_NAME": str(pcscd.socket)}
        self.folder = folder

    def insert(self, card, **options):
        return self.slot.insert(chip_of(card, **options))

    def read(self, *options, **how):
        return twicctl("card", "read", self.folder, *options, env=self.env, **how)

    def refusal(self, *options, **how):
        """Reads a card that must be refused with one sentence, and nothing saved."""
        reply = self.read("--json", *options, code=1, **how).json
        assert not self.folder.exists()
        assert reply["message"].endswith(".") and ". " not in reply["message"]
        return f"{reply['reason']}: {reply['message']}"

    def register(self, daemon, *options, **how):
        return daemon.json("card", "register", "--pcsc", *options, env=self.env, **how)

    def saved(self):
        return {path.stem.replace("-", "_"): path.read_bytes() for path in self.folder.iterdir()
                if path.stem not in ("challenge", "response")}

    def checks(self, pki):
        trust = pki.write_trust(self.folder.with_name("trust.pem"))
        report = twicctl("--json", "card", "verify", self.folder, "--trust", trust).json
        return {name: check["reason"] for name, check in report["checks"].items()}

    @contextlib.contextmanager
    def reading(self, *options, stdin=subprocess.PIPE):
        command = [BUILD / "bin" / "twicctl", "card", "read", self.folder, *options]
        with subprocess.Popen(command, stdin=stdin, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL,
                              env=os.environ | self.env, bufsize=0) as process:
            try:
                yield process
            finally:
                process.kill()


@pytest.fixture
def desk(pcscd, tmp_path):
    yield Desk(pcscd, tmp_path / "card")
    pcscd.slots[1].remove()


@pytest.fixture
def site(daemon, pki):
    daemon.add_trust(pki.trust_pem())
    daemon.import_list("ccl", ccl(filler=10))
    return daemon


@pytest.fixture
def terminal():
    keyboard, line = pty.openpty()
    yield keyboard, line
    os.close(keyboard)
    os.close(line)


def read_until(process, text):
    seen = b""
    while text not in seen:
        byte = process.stderr.read(1)
        assert byte, seen
        seen += byte
    return seen.decode()


def always(instruction, answer):
    return lambda command: answer if command[1] == instruction else None


# Reading

@pytest.mark.parametrize("contactless", [False, True])
@pytest.mark.parametrize("kind, before_2011", GENERATIONS)
def test_each_generation_is_read_and_registered(desk, site, pki, kind, before_2011, contactless):
    card = pki.issue(kind)
    chip = desk.insert(card, before_2011=before_2011, contactless=contactless)
    assert ("--scan" in desk.read().err) == contactless
    assert desk.saved() == {name: data for name, data in card.objects().items()
                            if name != "tpk" or not contactless}

    scan = ["--scan", "-"] if contactless else []
    reply = desk.register(site, *scan, input=card.scan())
    assert reply["checks"]["challenge"]["reason"] == "ok"
    assert reply["card"]["has_fingerprints"] and reply["card"]["has_picture"] == (kind == "nexgen")
    assert site.add_reader().rpc().KeyLookup(card.fascn.encode()) == card.tpk
    assert chip.pins_presented == 0


def test_a_folder_is_private_and_never_overwritten(desk, pki):
    card = pki.issue()
    desk.insert(card)
    desk.folder.mkdir(0o755)
    desk.read(umask=0)
    assert stat.S_IMODE(desk.folder.stat().st_mode) == 0o700
    assert {stat.S_IMODE(path.stat().st_mode) for path in desk.folder.iterdir()} == {0o600}
    assert set(desk.checks(pki).values()) == {"ok"}
    assert "exists already" in desk.read(code=1).err
    assert desk.saved() == card.objects()


@pytest.mark.parametrize("kind, key, options", [
    ("nexgen", "p256", {"piv": None}),
    ("nexgen", "p384", {"version": (1, 7), "exact_le": True}),
    ("legacy", "rsa2048", {"version": (1, 2), "t0": True, "exact_le": True}),
])
def test_other_keys_versions_and_protocols(desk, pki, kind, key, options):
    card = pki.issue(kind, key=key)
    desk.insert(card, **options)
    desk.read()
    assert desk.saved() == card.objects()
    assert desk.checks(pki)["challenge"] == "ok"


@pytest.mark.parametrize("kind, name", [("nexgen", "NEXGEN TWIC"), ("legacy", "Legacy TWIC"),
                                        ("piv", "PIV card")])
@pytest.mark.parametrize("options", [
    {"select_data": lambda template: template + tlv(0x7F66, tlv(0x02, b"\x08\x00"), tlv(0x02, b"\x08\x00"))},
    {"select_missing": 0x9000},
    {"select_missing": 0x9000, "select_data": lambda template: b""},
], ids=["limits", "finds-anything", "says-nothing"])
def test_an_application_counts_if_it_is_named_or_gives_its_objects(desk, pki, kind, name, options):
    card = pki.issue(kind, own_tags=True)
    desk.insert(card, **options)
    assert desk.read("--json").json["kind"] == name
    assert desk.saved()["chuid"] == card.objects()["chuid"] and "card_auth" in desk.saved()


def test_both_keys_of_a_nexgen_card_are_read_and_challenged(desk, pki):
    card = pki.issue(two_keys=True)
    chip = desk.insert(card, piv_respond=lambda challenge: b"")
    assert "challenge_failed" in desk.refusal()
    chip.piv_respond = card.piv_side.respond
    desk.read()
    assert desk.saved()["card_auth_piv"] == card.piv_side.card_auth != card.card_auth
    checks = desk.checks(pki)
    assert checks["challenge"] == checks["challenge_piv"] == "ok"


@pytest.mark.parametrize("cuid, kept", [("04A1B2C3D4E5F6", True), ("08A1B2C3D4E5F6", True),
                                        ("08A1B2C3", False), ("", False)])
def test_the_cuid_is_kept_where_the_reader_gives_one_that_lasts(desk, site, pki, cuid, kept):
    card = pki.issue(cuid=bytes.fromhex(cuid))
    desk.insert(card)
    desk.read()
    assert desk.saved().get("cuid") == (card.cuid if kept else None)
    assert desk.register(site)["card"]["has_cuid"] == kept


def test_le_is_always_sent_and_a_chain_is_repeated_whole(desk, pki):
    def wrong_le_once(command):
        if command[:2] != bytes([0, AUTHENTICATE]) or command[-1] != 0:
            return None
        chip.reset()
        return b"\x6c\x80"

    chip = desk.insert(pki.issue("legacy"), intercept=wrong_le_once)
    desk.read()
    assert desk.checks(pki)["challenge"] == "ok"
    assert all(len(command) == (5 if command[1] == GET_RESPONSE else 6 + command[4])
               for command in chip.commands if command[0] == 0)


def test_absent_and_empty_objects_are_no_error(desk, pki):
    card = pki.issue(fingers="absent", picture="absent")
    chip = desk.insert(card)
    chip.twic |= {TWIC_TAGS["face"]: tlv(0x53), 0x7E: tlv(0x53, tlv(0xFE))}
    desk.read()
    assert desk.saved() == card.objects()


@pytest.mark.parametrize("name", ["sd33-04", "sd33-08", "sd33-14"])
def test_nist_cards_read_back_byte_for_byte(desk, shared_data, name):
    source = shared_data / "nist" / name
    desk.slot.insert(chip_of_folder(source))
    desk.read("--pin", input="123456\n")
    assert ({path.name: path.read_bytes() for path in desk.folder.iterdir() if path.stem != "challenge"}
            == {path.name: path.read_bytes() for path in source.glob("*.bin") if path.stem != "challenge"})


def test_opensc_reads_the_same_card(desk, pki):
    card = pki.issue("legacy")
    chip = desk.insert(card)
    desk.slot.settle()
    certificate = run("pkcs15-tool", "--reader", 0, "--no-cache", "--read-certificate", 4, env=desk.env).out
    assert certificate.split() == card.certificate.pem.decode().split()
    run("pkcs15-tool", "--reader", 0, "--no-cache", "--read-data-object", "Cardholder Facial Image", "--pin",
        chip.pin, "--output", desk.folder, env=desk.env)
    assert desk.folder.read_bytes() == card.face


def test_a_trace_holds_nothing_from_the_card(desk, pki):
    traces = []
    for pin in ("123456", "87654321"):
        desk.insert(pki.issue("legacy", picture="absent", number=len(pin) + 10), pin=pin)
        desk.folder = desk.folder.with_name(pin)
        lines = desk.read("--trace", "--pin", input=pin).err.splitlines()
        traces.append({re.sub(r"\d+ bytes|^< 61..|Le ..", "", line) for line in lines if line[0] in "<>"})
    assert traces[0] == traces[1] and "> 00 20 00 80, " in traces[0]


# The PIN

def test_a_wrong_pin_is_tried_once_and_the_last_try_never(desk, pki):
    chip = desk.insert(pki.issue("legacy"))
    assert "cost no try" in desk.refusal("--pin", input="12345\n")
    assert "cost no try" in desk.refusal("--pin", input="12345x\n")
    assert "none was tried" in desk.refusal("--pin")
    assert "2 tries left" in desk.refusal("--pin", input="654321\n123456\n")
    assert "1 try left" in desk.refusal("--pin", input="654321\n")
    assert "one PIN try left" in desk.refusal("--pin", input="123456\n")
    assert (chip.pins_presented, chip.tries) == (2, 1)


@pytest.mark.parametrize("before_2011", [True, False])
def test_a_pin_that_cannot_be_presented(desk, pki, before_2011):
    chip = desk.insert(pki.issue("legacy"), before_2011=before_2011, tries=0)
    assert "PIN is blocked" in desk.refusal("--pin", input="123456\n")
    chip.contactless = True
    assert "only in a contact reader" in desk.refusal("--pin", input="123456\n")
    chip.intercept = always(VERIFY, b"\x67\x00")
    assert "does not say how many" in desk.refusal("--pin", input="123456\n")
    assert chip.pins_presented == 0


def test_a_try_spent_elsewhere_during_the_prompt_counts(desk, pki):
    chip = desk.insert(pki.issue("legacy"), tries=2)
    with desk.reading("--pin") as process:
        read_until(process, b"(2 tries left):")
        chip.tries = 1
        assert b"one PIN try left" in process.communicate(b"123456\n")[1]
    assert chip.pins_presented == 0


@pytest.mark.parametrize("typed, code", [(b"123456\n", 0), (b"123\x03", 1)])
def test_the_pin_is_not_shown_and_the_card_forgets_it(desk, pki, terminal, typed, code):
    keyboard, line = terminal
    chip = desk.insert(pki.issue("legacy"))
    with desk.reading("--pin", "--device", "1", stdin=line) as process:
        read_until(process, b"tries left):")
        assert not termios.tcgetattr(line)[3] & termios.ECHO
        os.write(keyboard, typed)
        assert process.wait() == code
    assert termios.tcgetattr(line)[3] & termios.ECHO
    assert (chip.pins_presented, chip.pin_verified) == (1 - code, False)


# Failures

def test_no_service_and_no_reader(desk):
    desk.env = {"PCSCLITE_CSOCK_NAME": str(desk.folder.with_name("none"))}
    assert "pcscd, is not running" in desk.refusal()
    with Pcscd(with_reader=False) as empty:
        desk.env = {"PCSCLITE_CSOCK_NAME": str(empty.socket)}
        assert "No card reader is connected" in desk.refusal()


@pytest.mark.parametrize("select_missing", [0x6A82, 0x9000])
def test_a_bank_card(desk, select_missing):
    desk.slot.insert(Chip(select_missing=select_missing))
    assert desk.refusal() == "unsupported_card: The card in the reader is not a TWIC or a PIV card."


def test_cards_that_misbehave(desk, pki):
    chip = desk.insert(pki.issue())
    for intercept, sentence, most_commands in [
        (always(GET_RESPONSE, b"\x61\x00"), "does not end", 10),
        (always(GET_RESPONSE, bytes(256) + b"\x61\x00"), "does not end", 300),
        (always(GET_RESPONSE, b"\x00\x61\x00"), "does not end", 2100),
        (always(GET_RESPONSE, b"\x90\x00"), "only part of its CHUID", 10),
        (always(GET_DATA, b"\x6c\x10"), "status 6C10", 3),
        (always(GET_DATA, b"\x6f\x00"), "failed to give its CHUID", 2),
        (always(GET_DATA, b"\x6a\x82"), "has no CHUID", 20),
        (always(AUTHENTICATE, b"\x6a\x81"), "challenge_failed", 100),
    ]:
        chip.intercept, chip.commands = intercept, []
        assert sentence in desk.refusal()
        assert len(chip.commands) <= most_commands
    chip.version = (2, 1)
    assert "unsupported_card: This TWIC is of version 2" in desk.refusal()


@pytest.mark.parametrize("instruction", [GET_RESPONSE, AUTHENTICATE])
def test_a_card_pulled_out_midway(desk, site, pki, instruction):
    def pull(command):
        if command[1] == instruction:
            raise Removed

    desk.insert(pki.issue(), intercept=pull)
    assert "leave it in the reader until the end" in desk.register(site, code=1)["message"]
    assert site.json("card", "list")["cards"] == []


def test_a_reset_by_another_program(desk, pki):
    chip = desk.insert(pki.issue("legacy"))
    with desk.reading("--pin") as process:
        read_until(process, b"tries left):")
        run("opensc-tool", "--reader", 0, "--reset", env=desk.env)
        assert b"Another program reset the card" in process.communicate(b"123456\n")[1]
        assert process.returncode == 1
    assert chip.pins_presented == 0 and not desk.folder.exists()


# Readers

def test_it_waits_for_a_card(desk, pki):
    desk.slot.remove()
    assert "There is no card" in desk.refusal("--wait", 1)
    with desk.reading() as process:
        read_until(process, b"Put the card in")
        card = pki.issue()
        desk.other_slot.insert(chip_of(card))
        assert process.wait() == 0
    assert desk.saved() == card.objects()


def test_choosing_among_readers(desk, pki, terminal):
    first, second = pki.issue("legacy"), pki.issue("legacy")
    desk.insert(first)
    desk.other_slot.insert(chip_of(second))
    desk.other_slot.settle()
    assert "Several readers hold a card" in desk.refusal()
    assert "2 (Virtual PCD 00 01)" in desk.refusal("--device", "Acme")
    assert "names several" in desk.refusal("--device", "virtual")
    for device, card in [("1", first), ("pcd 00 01", second)]:
        desk.folder = desk.folder.with_name(device)
        desk.read("--device", device)
        assert desk.saved()["chuid"] == card.chuid

    desk.folder = desk.folder.with_name("asked")
    with desk.reading(stdin=terminal[1]) as process:
        assert "2  Virtual PCD 00 01 (holds a card)" in read_until(process, b"Which reader?")
        os.write(terminal[0], b"2\n")
        assert process.wait() == 0
    assert desk.saved()["chuid"] == second.chuid


# Registering

def test_the_pin_adds_a_legacy_card_s_picture_and_name(desk, site, pki):
    card = pki.issue("legacy")
    desk.insert(card)
    reply = desk.register(site)
    assert not reply["card"]["has_picture"] and "--pin" in " ".join(reply["warnings"])
    reply = desk.register(site, "--pin", "--replace", input="123456\n")
    assert (reply["card"]["name"], reply["card"]["has_picture"]) == (card.name, True)
    assert {check["reason"] for check in reply["checks"].values()} == {"ok"}


@pytest.mark.parametrize("stolen", [False, True])
def test_a_legacy_name_that_is_not_signed_for_this_card_is_left_out(desk, site, pki, stolen):
    chip = desk.insert(pki.issue("legacy"))
    if stolen:
        other = chip_of(pki.issue("legacy")).piv
        for name in ("chuid", "printed", "security_object"):
            chip.piv[PIV_TAGS[name]] = other[PIV_TAGS[name]]
    else:
        chip.piv[PIV_TAGS["printed"]] = flip(chip.piv[PIV_TAGS["printed"]], 5)
    result = site.ctl("--json", "card", "register", "--pcsc", "--pin", input="123456\n", env=desk.env)
    assert not result.json["card"]["name"] and "could not be verified" in result.err


def test_both_keys_are_challenged_and_kept(desk, site, pki):
    card = pki.issue(two_keys=True)
    chip = desk.insert(card, piv_respond=card.clone().respond)
    assert desk.register(site, code=1)["checks"]["challenge_piv"]["reason"] == "challenge_failed"
    chip.piv_respond = card.piv_side.respond
    assert desk.register(site)["checks"]["challenge_piv"]["reason"] == "ok"
    assert Reader(site.add_reader().url()).present(card.piv_side, 2)["granted"]


def test_a_copy_is_refused(desk, site, pki):
    chip = desk.insert(pki.issue().clone())
    assert desk.register(site, code=1)["reason"] == "challenge_failed"
    del chip.twic[TWIC_TAGS["card_auth"]]
    assert desk.register(site, code=1)["reason"] == "missing_evidence"
    assert site.json("card", "list")["cards"] == []


def test_contactless_needs_its_own_scan_for_the_key(desk, site, pki):
    desk.insert(pki.issue(), contactless=True)
    refused = desk.register(site, "--scan", "-", input=pki.issue().scan(), code=1)
    assert refused["reason"] in ("wrong_key", "mismatch")
    assert "--scan" in site.ctl("card", "register", "--pcsc", env=desk.env).text
    [card] = site.json("card", "list")["cards"]
    assert card["verified"] and not card["has_key"]


def test_a_piv_card_where_the_site_accepts_it(desk, site, pki):
    card = pki.issue("piv", key="p256")
    desk.insert(card)
    assert desk.register(site, code=1)["reason"] == "unsupported_card"
    site.settings["cards.accept"] = ["twic", "piv"]
    site.restart()
    shown = desk.register(site, "--pin", input="123456\n")["card"]
    assert (shown["name"], shown["has_fingerprints"], shown["has_picture"]) == (card.name, True, True)


def test_a_desk_on_another_machine(desk, site, pki):
    card = pki.issue()
    chip = desk.insert(card)
    token = site.file("token", site.json("token", "add", "desk", "--role", "registrar")["token"])
    remote = ["--url", site.url(admin=True, tls=True), "--cacert", site.certificate, "--token-file", token]
    reply = twicctl(*remote, "--json", "card", "register", "--pcsc", "--pin", env=desk.env).json
    assert (reply["id"], reply["card"]["valid"], chip.pins_presented) == (card.id, True, 0)
