"""FASC-N (SCEPACS 2.2, section 6), NEXGEN UUID and Wiegand (Part 3, tables 8.1 and 8.2).

A simulated card has a number, from which its FASC-N, CIN, name and TPK follow. So a roster row and a card
of the same number agree, whoever made them.
"""

import hashlib
import uuid
from datetime import date
from typing import NamedTuple

TWIC_AGENCY = 7099
PIV_AGENCY = 3201
FIRST_SYSTEM = 5012
FIRST_CIN = 30_000_000
NEXGEN_UUID_BASE = 0x91BE2094_F6DC_5349_8000_000000000000

# Four bits, least significant first, then odd parity. B, D and F are the start, separator and end marks.
_CHARACTERS = {ord(f"{n:X}"): f"{n:04b}"[::-1] + str(1 - n.bit_count() % 2) for n in range(16)}


def _code(characters: str) -> bytes:
    lrc = int(characters, 16)
    for shift in (128, 64, 32, 16, 8, 4):
        lrc ^= lrc >> shift
    return int(f"{characters}{lrc & 15:X}".translate(_CHARACTERS), 2).to_bytes(25, "big")


class Fascn(NamedTuple):
    agency: int
    system: int
    credential: int
    series: int = 1
    issue: int = 1
    person: int = 0
    category: int = 1
    organization: int = TWIC_AGENCY
    association: int = 2

    def encode(self) -> bytes:
        return _code("B%04dD%04dD%06dD%dD%dD%010d%d%04d%dF" % self)

    @property
    def hex(self) -> str:
        return self.encode().hex().upper()

    @property
    def digits(self) -> str:
        return "%04d%04d%06d%d%d%010d%d%04d%d" % self

    @property
    def id(self) -> str:
        return "%04d-%04d-%06d" % self[:3]

    @property
    def nexgen_uuid(self) -> uuid.UUID:
        return uuid.UUID(int=NEXGEN_UUID_BASE | int(self.digits[:14]))


def fascn_of(number: int, agency: int = TWIC_AGENCY) -> Fascn:
    system, credential = divmod(number, 1_000_000)
    return Fascn(agency, FIRST_SYSTEM + system, credential, 1, 1, number, 1, agency)


def cin_of(number: int) -> str:
    return f"{FIRST_CIN + number:08d}"


def name_of(number: int) -> str:
    return f"SAMPLE, WORKER {number}"


def tpk_of(number: int) -> bytes:
    return hashlib.sha256(b"sample TPK %d" % number).digest()[:16]


def wiegand48(fascn: Fascn) -> str:
    return f"{fascn.agency:014b}{fascn.system:014b}{fascn.credential:020b}"


def wiegand75(fascn: Fascn, expires: date) -> str:
    body = wiegand48(fascn) + f"{int(expires.strftime('%Y%m%d')):025b}"
    return f"{body[:37].count('1') % 2}{body}{1 - body[37:].count('1') % 2}"
