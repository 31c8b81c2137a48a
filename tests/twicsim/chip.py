"""A card's chip: the TWIC and PIV applications, as they answer APDUs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from . import biometrics
from .card import PIV_TAGS, TWIC_TAGS, Card
from .encoding import elements, fields, tlv, unwrap

TWIC_AID = bytes.fromhex("A00000036720000001")
PIV_AID = bytes.fromhex("A00000030800001000")
ATR_BEFORE_2011 = bytes.fromhex("3BDB960081B1FE451F0380F9A0000003080000100018")
ATR_SINCE_2011 = bytes.fromhex("3BDB960081B1FE451F8380F9A0000003080000100098")
ATR_CONTACTLESS = bytes.fromhex("3B80800101")
ATR_T0 = bytes.fromhex("3B00")

BEHIND_PIN = {0x5FC103, 0x5FC108, 0x5FC109}
CONTACT_ONLY = BEHIND_PIN | {0xDFC101, 0x5FC106, 0x5FC107, 0x5FC10C}
ALGORITHMS = {0x06: 128, 0x07: 256, 0x05: 384, 0x11: 32, 0x14: 48}
PIN_TRIES = 3
STICKER_TAGS, STICKER_ROOM = range(0xE1, 0xEB), 2048

OK, WRONG_LENGTH, NOT_SATISFIED, BLOCKED = 0x9000, 0x6700, 0x6982, 0x6983
WRONG_DATA, NOT_SUPPORTED, NOT_FOUND, WRONG_PARAMETERS = 0x6A80, 0x6A81, 0x6A82, 0x6A86
MORE_DATA, TRIES_LEFT, WRONG_LE, UNKNOWN_INSTRUCTION = 0x6100, 0x63C0, 0x6C00, 0x6D00
NO_ROOM = 0x6A84
GET_RESPONSE = 0xC0
ASK_READER_FOR_ID = bytes.fromhex("FFCA000000")

Answer = tuple[bytes, int]


@dataclass
class Chip:
    """With neither application it is a bank card."""

    twic: dict[int, bytes] | None = None
    piv: dict[int, bytes] | None = None
    respond: Callable[[bytes], bytes] | None = None
    piv_respond: Callable[[bytes], bytes] | None = None  # where the PIV application has its own key
    version: tuple[int, int] = (1, 3)
    select_data: Callable[[bytes], bytes] = lambda template: template  # what a SELECT that finds gives
    select_missing: int = NOT_FOUND  # the status of one that does not
    before_2011: bool = False
    contactless: bool = False
    t0: bool = False  # the older protocol, in which data always takes a GET RESPONSE
    exact_le: bool = False  # answers 6C xx to an Le that is larger than the data
    cuid: bytes = b""  # which the reader gives in its stead
    pin: str = "123456"
    tries: int = PIN_TRIES
    stickers: dict[int, bytes] = field(default_factory=dict)  # by tag
    # Sees each command first, and may answer it.
    intercept: Callable[[bytes], bytes | None] = lambda command: None
    commands: list[bytes] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.selected = self.piv
        self.pin_verified = False
        self._chain = self._pending = b""
        self._signed: dict[bytes, bytes] = {}  # after 6C xx, a new ECDSA signature could have another length

    @property
    def atr(self) -> bytes:
        if self.contactless or self.t0:
            return ATR_T0 if self.t0 else ATR_CONTACTLESS
        return ATR_BEFORE_2011 if self.before_2011 else ATR_SINCE_2011

    @property
    def pins_presented(self) -> int:
        return sum(command[1] == 0x20 and len(command) > 5 for command in self.commands)

    def answer(self, command: bytes) -> bytes:
        self.commands.append(command)
        if (instead := self.intercept(command)) is not None:
            return instead
        data, status = self._process(command)
        return data + status.to_bytes(2, "big")

    def _process(self, command: bytes) -> Answer:
        if command == ASK_READER_FOR_ID:
            return self.cuid, OK if self.cuid else NOT_SUPPORTED
        size = command[4] if len(command) > 5 else 0
        data, le = (command[5:5 + size], command[5 + size:]) if size else (b"", command[4:])
        if len(data) != size or len(le) > (0 if self.t0 and size else 1):  # extended lengths end here
            return b"", WRONG_LENGTH
        if command[1] == GET_RESPONSE:
            return self._release(le)
        self._chain += data
        if command[0] & 0x10:
            return b"", OK
        data, self._chain = self._chain, b""
        handlers = {0xA4: self._select, 0xCB: self._get_data, 0x20: self._verify, 0x87: self._authenticate,
                    0xCA: self._get_sticker, 0xDA: self._put_sticker}
        if command[1] not in handlers:
            return b"", UNKNOWN_INSTRUCTION
        self._pending, status = handlers[command[1]](command[2], command[3], data)
        return self._release(le) if self._pending else (b"", status)

    def _release(self, le: bytes) -> Answer:
        """Since 2011, no Le means no data."""
        wanted = (le[0] or 256) if le else 256 if self.before_2011 and not self.t0 else 0
        if self.exact_le and wanted > len(self._pending):
            return b"", WRONG_LE | len(self._pending)
        data, self._pending = self._pending[:wanted], self._pending[wanted:]
        return data, MORE_DATA | min(len(self._pending), 256) % 256 if self._pending else OK

    def _select(self, p1: int, p2: int, aid: bytes) -> Answer:
        for objects, whole, skipped in ((self.twic, TWIC_AID + bytes(self.version), 0),
                                        (self.piv, PIV_AID + b"\x01\x00", 5)):
            if p1 == 4 and objects is not None and len(aid) >= 5 and whole.startswith(aid):
                self.pin_verified &= self.selected is objects
                self.selected = objects
                template = tlv(0x61, tlv(0x4F, whole[skipped:]), tlv(0x79, tlv(0x4F, whole[:5])))
                return self.select_data(template), OK
        return b"", self.select_missing

    def _get_data(self, p1: int, p2: int, data: bytes) -> Answer:
        if (p1, p2) != (0x3F, 0xFF) or self.selected is None:
            return b"", WRONG_PARAMETERS
        if data[:2] != bytes([0x5C, len(data[2:])]):
            return b"", WRONG_DATA
        tag = int.from_bytes(data[2:], "big")
        if self.contactless and tag in CONTACT_ONLY:
            return b"", NOT_SATISFIED if self.before_2011 else NOT_SUPPORTED
        if tag in BEHIND_PIN and not self.pin_verified:
            return b"", NOT_SATISFIED
        return (self.selected[tag], OK) if tag in self.selected else (b"", NOT_FOUND)

    def _has_sticker(self, p1: int, tag: int) -> bool:
        return self.selected is self.twic and self.version != (1, 1) and p1 == 0 and tag in STICKER_TAGS

    def _get_sticker(self, p1: int, tag: int, data: bytes) -> Answer:
        found = self._has_sticker(p1, tag) and self.stickers.get(tag)
        return (found, OK) if found else (b"", NOT_FOUND)

    def _put_sticker(self, p1: int, tag: int, data: bytes) -> Answer:
        if not self._has_sticker(p1, tag):
            return b"", WRONG_PARAMETERS
        if len(data) > STICKER_ROOM:
            return b"", NO_ROOM
        self.stickers[tag] = data
        return b"", OK

    def _verify(self, p1: int, p2: int, pin: bytes) -> Answer:
        if self.contactless or self.selected is not self.piv:
            return b"", NOT_SUPPORTED
        if (p1, p2) != (0, 0x80):
            return b"", WRONG_PARAMETERS
        if self.tries == 0:
            return b"", BLOCKED if pin or self.before_2011 else TRIES_LEFT
        if pin:
            self.pin_verified = pin == self.pin.encode().ljust(8, b"\xff")
            self.tries = PIN_TRIES if self.pin_verified else self.tries - 1
        return b"", OK if self.pin_verified else TRIES_LEFT | self.tries

    def _authenticate(self, algorithm: int, key: int, data: bytes) -> Answer:
        if key != 0x9E or not self.respond or PIV_TAGS["card_auth"] not in (self.selected or {}):
            return b"", NOT_SUPPORTED
        tag, template, _ = next(elements(data))
        asked = fields(template)
        if tag != 0x7C or asked.get(0x82) != b"" or len(asked.get(0x81, b"")) != ALGORITHMS.get(algorithm):
            return b"", WRONG_DATA
        respond = self.piv_respond if self.piv_respond and self.selected is self.piv else self.respond
        return tlv(0x7C, tlv(0x82, self._signed.setdefault(data, respond(asked[0x81])))), OK


def _piv_application(card: Card) -> dict[str, bytes]:
    """A TWIC's second application has its own copies, in the clear, and its own security object."""
    if card.kind == "piv":
        return card.objects()
    fingerprints = card.fingerprints and card.store(card.cbeff(biometrics.FINGERPRINTS), enciphered=False)
    objects = {"chuid": card.chuid, "fingerprints": fingerprints}
    covered = {0x3000: card.chuid, 0x6010: fingerprints}
    if card.kind == "legacy":
        objects |= {"face": card.face, "printed": card.printed}
        covered |= {0x6030: card.face, 0x3001: card.printed}
    security_object = card.secure({place: unwrap(value) for place, value in covered.items()})
    return objects | {"card_auth": card.piv_side.card_auth, "security_object": security_object}


def chip_of(card: Card, **options: Any) -> Chip:
    """`options` are any of Chip's fields."""
    chip = Chip(piv={PIV_TAGS[name]: value for name, value in _piv_application(card).items() if value},
                respond=card.respond, version=(1, 1) if card.kind == "legacy" else (1, 3), cuid=card.cuid)
    if card.two_keys:
        chip.piv_respond = card.piv_side.respond
    if card.kind != "piv":
        chip.twic = {TWIC_TAGS[name]: value for name, value in card.objects().items()
                     if name != "card_auth" or card.kind == "nexgen"}
    return replace(chip, **options)


def chip_of_folder(folder: Path) -> Chip:
    """A PIV card. It lacks the key, so it gives the recorded response to any challenge."""
    files = {name: folder / f"{name.replace('_', '-')}.bin" for name in PIV_TAGS}
    return Chip(piv={PIV_TAGS[name]: path.read_bytes() for name, path in files.items() if path.exists()},
                respond=lambda challenge: (folder / "response.bin").read_bytes())
