"""A card and its data objects."""

import base64
import copy
import gzip
import hashlib
from dataclasses import dataclass, field
from datetime import date, datetime, time, timezone
from functools import cached_property
from pathlib import Path
from typing import Any
from uuid import UUID

from cryptography.hazmat.primitives import padding
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from . import biometrics, identifiers, pki
from .encoding import integer, octets, oid, sequence, tlv, unwrap
from .keys import Key, digest_algorithm

CHUID_CONTENT = "2.16.840.1.101.3.6.1"
BIOMETRIC_CONTENT = "2.16.840.1.101.3.6.2"
SECURITY_CONTENT = "1.3.27.1.1.1"
ENTRY_UUID = "1.3.6.1.1.16.4"
ISSUER_NUMBER = "70990001"
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()
CLOSING = tlv(0xFE)
CBEFF_QUALITY = {"usable": -2, "unusable": -1, "none": -2}

MEMBERS = {
    "legacy": ("chuid", "unsigned_chuid", "card_auth", "tpk", "fingerprints", "security_object"),
    "nexgen": ("chuid", "unsigned_chuid", "card_auth", "tpk", "fingerprints", "face", "printed",
               "security_object"),
    "piv": ("chuid", "card_auth", "fingerprints", "face", "printed", "security_object"),
}

TWIC_TAGS = {"chuid": 0x5FC102, "unsigned_chuid": 0x5FC104, "card_auth": 0x5FC101, "tpk": 0xDFC101,
             "fingerprints": 0xDFC103, "face": 0xDFC108, "printed": 0xDFC109, "security_object": 0xDFC10F}
PIV_TAGS = {"chuid": 0x5FC102, "card_auth": 0x5FC101, "fingerprints": 0x5FC103, "face": 0x5FC108,
            "printed": 0x5FC109, "security_object": 0x5FC106, "discovery": 0x7E, "ccc": 0x5FC107,
            "key_history": 0x5FC10C}


def container(*elements: bytes) -> bytes:
    return tlv(0x53, *elements)


def encipher(tpk: bytes, clear: bytes) -> bytes:
    padder = padding.PKCS7(128).padder()
    padded = padder.update(clear) + padder.finalize()
    return Cipher(algorithms.AES(tpk), modes.ECB()).encryptor().update(padded)


def decipher(tpk: bytes, enciphered: bytes) -> bytes:
    unpadder = padding.PKCS7(128).unpadder()
    padded = Cipher(algorithms.AES(tpk), modes.ECB()).decryptor().update(enciphered)
    return unpadder.update(padded) + unpadder.finalize()


@dataclass
class Card:
    """Made by Pki.issue, which takes any of these fields as an option."""

    kind: str  # nexgen, legacy or piv
    number: int
    fascn: identifiers.Fascn
    uuid: UUID  # zero on a Legacy card
    cin: str
    name: str
    tpk: bytes = field(repr=False)
    issued: datetime
    expires: date
    ca: pki.Authority = field(repr=False)
    signer: pki.Signer = field(repr=False)
    digest: str  # of its CMS signatures and its security object
    key: str = "rsa2048"  # or rsa3072, p256, p384
    fingers: str = "usable"  # or unusable, none (Appendix F's two exceptions), absent (no object)
    picture: str = "jp2"  # or jpeg, absent
    sort_attributes: bool = True  # if not, they are signed as they stand, as on some Legacy cards
    attributes: tuple[str, str] | None = None  # how they are stored and signed: two of pki.ATTRIBUTE_FORMS
    buffer_length: str = "absent"  # or unsigned, signed: the CHUID's element EE
    gzip_certificate: bool = False
    certificate_info: int | None = None  # by default 1 for gzip, else 0
    own_tags: bool = False  # objects() wraps each in its own tag, in place of 53
    two_keys: bool = False  # a NEXGEN card's PIV application has another key than its TWIC application
    biometric_signer: pki.Signer | None = field(default=None, repr=False)  # brings its own certificate
    cuid: bytes = b""  # the chip's own id, where readers give one
    more_elements: dict[int, bytes] = field(default_factory=dict)  # of the CHUID, by tag, such as a key map

    @property
    def id(self) -> str:
        return str(self.uuid) if self.fascn.id == "9999-9999-999999" else self.fascn.id

    @property
    def wiegand48(self) -> str:
        return identifiers.wiegand48(self.fascn)

    @property
    def wiegand75(self) -> str:
        return identifiers.wiegand75(self.fascn, self.expires)

    @property
    def end(self) -> datetime:
        return datetime.combine(self.expires, time(23, 59, 59), timezone.utc)

    # What the card does

    @cached_property
    def private_key(self) -> Key:
        return Key(self.key)

    def respond(self, challenge: bytes) -> bytes:
        return self.private_key.respond(challenge)

    def clone(self) -> "Card":
        """All that can be copied from a card, in a chip with another key."""
        self.objects(with_pin=True)
        other = copy.copy(self)
        other.private_key = Key(self.key)
        return other

    @cached_property
    def piv_side(self) -> "Card":
        """The card as a reader of its PIV application challenges it."""
        if not self.two_keys:
            return self
        other = self.clone()
        other.two_keys = False
        del other.certificate, other.card_auth
        return other

    # Its objects, each in its 53 wrapper; empty if absent

    @cached_property
    def unsigned_chuid(self) -> bytes:
        return container(self._chuid_elements(), CLOSING)

    @cached_property
    def chuid(self) -> bytes:
        signed = self._chuid_elements()
        length = b"" if self.buffer_length == "absent" else tlv(0xEE, b"\x05\x80")
        content = (length if self.buffer_length == "signed" else b"") + signed + CLOSING
        signature = self._sign(self.signer, CHUID_CONTENT, content, with_certificate=True)
        return container(length, signed, tlv(0x3E, signature), CLOSING)

    @cached_property
    def certificate(self) -> pki.Certificate:
        return self.certify()

    @cached_property
    def card_auth(self) -> bytes:
        der = gzip.compress(self.certificate.der) if self.gzip_certificate else self.certificate.der
        info = self.gzip_certificate if self.certificate_info is None else self.certificate_info
        return container(tlv(0x70, der), tlv(0x71, bytes([info])), CLOSING)

    @cached_property
    def tpk_object(self) -> bytes:
        return container(tlv(0xC0, self.tpk), tlv(0xC1, b"\x08"), tlv(0xC2, b"\x00"))

    @cached_property
    def finger_record(self) -> bytes:
        return biometrics.finger_record(self.number, self.fingers == "usable")

    @cached_property
    def face_record(self) -> bytes:
        return biometrics.face_record(self.number, self.picture)

    @cached_property
    def fingerprints(self) -> bytes:
        if self.fingers == "absent":
            return b""
        return self.store(self.cbeff(biometrics.FINGERPRINTS), enciphered=self.kind != "piv")

    @cached_property
    def face(self) -> bytes:
        """A Legacy card has it in the PIV application, in the clear behind the PIN; `printed` likewise."""
        if self.picture == "absent":
            return b""
        return self.store(self.cbeff(biometrics.FACE), enciphered=self.kind == "nexgen")

    @cached_property
    def printed(self) -> bytes:
        clear = self._printed_elements()
        return self.store(clear, enciphered=True) if self.kind == "nexgen" else container(clear)

    @cached_property
    def security_object(self) -> bytes:
        covered = {0x3000: unwrap(self.chuid)}
        if self.kind != "piv":
            covered[0x3002] = unwrap(self.unsigned_chuid)
        covered[0x6010 if self.kind == "piv" else 0x2003] = unwrap(self.fingerprints)
        if self.kind != "legacy":
            covered |= {0x6030: unwrap(self.face), 0x3001: self._printed_elements()}
        return self.secure(covered)

    def objects(self, with_pin: bool = False) -> dict[str, bytes]:
        """By their names in the API. `with_pin` adds a Legacy card's face and printed information."""
        members = MEMBERS["nexgen" if with_pin and self.kind == "legacy" else self.kind]
        every = {member: getattr(self, "tpk_object" if member == "tpk" else member) for member in members}
        tags = PIV_TAGS if self.kind == "piv" else TWIC_TAGS
        return {member: tlv(tags[member], unwrap(value)) if self.own_tags else value
                for member, value in every.items() if value}

    def exchange(self) -> dict[str, bytes]:
        """A recorded challenge and any CUID; with two keys, the second certificate and its challenge too."""
        challenge = self.private_key.challenge()
        second = {"card_auth": self.piv_side.card_auth, **self.piv_side.exchange()} if self.two_keys else {}
        return {"challenge": challenge, "response": self.respond(challenge),
                **({"cuid": self.cuid} if self.cuid else {}),
                **{f"{member}_piv": value for member, value in second.items()}}

    def write(self, folder: Path | str, *, without: tuple[str, ...] = (), with_pin: bool = False) -> Path:
        """A card folder with a recorded challenge. `without` names members, such as "tpk"."""
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        for member, value in (self.objects(with_pin) | self.exchange()).items():
            if member not in without:
                (folder / f"{member.replace('_', '-')}.bin").write_bytes(value)
        return folder

    def registration(self, *, without: tuple[str, ...] = (), with_pin: bool = False) -> dict[str, Any]:
        """The body for POST /api/v1/cards."""
        objects = (self.objects(with_pin) | self.exchange()).items()
        return {"objects": {name: base64.b64encode(data).decode() for name, data in objects
                            if name not in without}}

    # Its back

    def scan(self) -> bytes:
        return self.stripe() if self.kind == "legacy" else self.pdf417()

    def stripe(self) -> bytes:
        return f"%{self._tpk_text()}?".encode()

    def pdf417(self) -> bytes:
        family, _, given = self.name.partition(", ")
        holder = f"IDDAQ{self.cin}\nDCS{family}\nDAC{given}\nDBA{self.expires:%m%d%Y}\r".encode()
        key = f"ZTZTA{self._tpk_text()}\r".encode()
        directory = f"ID0041{len(holder):04d}ZT{41 + len(holder):04d}{len(key):04d}".encode()
        return b"@\n\x1e\rANSI 709900100002" + directory + holder + key

    def linear_bar_code(self) -> str:
        return ISSUER_NUMBER + self.cin

    # Parts, from which faults and the virtual card build other objects

    def certify(self, ca: pki.Authority | None = None, purposes: list[str] | None = None,
                not_before: datetime | None = None, not_after: datetime | None = None) -> pki.Certificate:
        names = [tlv(0xA0, oid(self._fascn_oid()), tlv(0xA0, octets(self.fascn.encode())))]
        if self.uuid.int:
            names.append(tlv(0x86, self.uuid.urn.encode()))
        purposes = purposes or [pki.PIV_CARD_AUTH if self.kind == "piv" else pki.TWIC_CARD_AUTH]
        return (ca or self.ca).end_entity(f"Sample card {self.id}", self.private_key, purposes,
                                          [pki.extension("2.5.29.17", sequence(*names))],
                                          not_before or self.issued, not_after or self.end)

    def cbeff(self, kind: biometrics.Format, end: datetime | None = None) -> bytes:
        """Header, record and signature, in the clear."""
        is_face = kind == biometrics.FACE
        record = self.face_record if is_face else self.finger_record
        attributes = [(self._fascn_oid(), octets(self.fascn.encode()))]
        if self.uuid.int:
            attributes.append((ENTRY_UUID, octets(self.uuid.bytes)))
        size = 0
        while True:  # the header holds the size of the signature over it, and ECDSA's varies
            header = biometrics.cbeff_header(kind, len(record), size, self.fascn.encode(), self.issued,
                                             end or self.end, -2 if is_face else CBEFF_QUALITY[self.fingers])
            signature = self._sign(self.biometric_signer or self.signer, BIOMETRIC_CONTENT, header + record,
                                   attributes=attributes, with_certificate=self.biometric_signer is not None)
            if len(signature) == size:
                return header + record + signature
            size = len(signature)

    def store(self, value: bytes, enciphered: bool) -> bytes:
        if enciphered:
            return container(tlv(0xBC, encipher(self.tpk, value)))
        return container(tlv(0xBC, value), CLOSING)

    def secure(self, covered: dict[int, bytes]) -> bytes:
        """A security object over these values, by container id."""
        groups = list(enumerate(((place, value) for place, value in covered.items() if value), start=1))
        mapping = b"".join(bytes([group]) + place.to_bytes(2, "big") for group, (place, _) in groups)
        hashes = [sequence(integer(group), octets(hashlib.new(self.digest, value).digest()))
                  for group, (_, value) in groups]
        content = sequence(integer(0), digest_algorithm(self.digest), sequence(*hashes))
        signature = self._sign(self.signer, SECURITY_CONTENT, content, detached=False)
        return container(tlv(0xBA, mapping), tlv(0xBB, signature), CLOSING)

    def _sign(self, signer: pki.Signer, content_type: str, content: bytes, **options: Any) -> bytes:
        stored_as, signed_as = self.attributes or ("der" if self.sort_attributes else "unsorted", "")
        return signer.sign(content_type, content, digest=self.digest, stored_as=stored_as,
                           signed_as=signed_as, **options)

    def _fascn_oid(self) -> str:
        return pki.PIV_FASCN if self.kind == "piv" else pki.TWIC_FASCN

    def _chuid_elements(self) -> bytes:
        expires = f"{self.expires:%Y%m%d}".encode()
        values = {0x30: self.fascn.encode(), 0x34: self.uuid.bytes, 0x35: expires} | self.more_elements
        return b"".join(tlv(tag, value) for tag, value in values.items())

    def _printed_elements(self) -> bytes:
        parts = [f"{self.expires.day:02d}", MONTHS[self.expires.month - 1].upper(), str(self.expires.year)]
        expires = "".join(parts if self.kind == "nexgen" else reversed(parts))
        values = {0x01: self.name, 0x02: "", 0x04: expires, 0x05: self.cin, 0x06: ISSUER_NUMBER}
        elements = b"".join(tlv(tag, text.encode()) for tag, text in values.items())
        return elements if self.kind == "nexgen" else elements + CLOSING

    def _tpk_text(self) -> str:
        return tlv(0xDFC101, unwrap(self.tpk_object)).hex().upper()
