"""Seeds for fuzz_chip.c: a card's side of whole readings, with small objects."""

from collections.abc import Iterator

from twicsim.chip import PIV_AID, TWIC_AID
from twicsim.encoding import tlv

OK, ABSENT, DENIED = b"\x90\x00", b"\x6a\x82", b"\x69\x82"
OBJECT = [tlv(0x53, tlv(0x30, b"data"), tlv(0xFE)) + OK]
IN_PIECES = [b"\x61\x03", b"\x53\x03\x01\x61\x00", b"\x6c\x02", b"\x01\x41" + OK]
PIV = [tlv(0x61, tlv(0x4F, PIV_AID[5:] + b"\x01\x00")) + OK]
PIN = PIV + [b"\x63\xc3", OK]
CHALLENGE = [OK, tlv(0x7C, tlv(0x82, b"signature")) + OK]


def twic(aid: bytes, sub_version: int) -> list[bytes]:
    return [tlv(0x61, tlv(0x4F, aid + bytes([1, sub_version]))) + OK]


def seeds() -> Iterator[tuple[str, bytes]]:
    legacy_rest = PIV + OBJECT + PIN + OBJECT * 4 + PIV + CHALLENGE
    for answers in (
        twic(TWIC_AID, 3) + IN_PIECES + OBJECT * 7 + [tlv(0x7E, tlv(0x4F, b"x")) + OK] + PIV + OBJECT
        + twic(TWIC_AID, 3) + CHALLENGE,
        [OK, ABSENT, tlv(0xDFC10F, tlv(0xBA), tlv(0xBB)) + OK] + OBJECT * 9 + [OK, ABSENT] + twic(TWIC_AID, 3)
        + CHALLENGE,
        twic(TWIC_AID, 1) + OBJECT * 2 + [DENIED, tlv(0x53) + OK] + OBJECT + legacy_rest,
        twic(TWIC_AID[5:], 2) + OBJECT * 5 + [ABSENT] + legacy_rest,
        [ABSENT] + PIV + OBJECT * 6 + PIN + OBJECT * 3 + PIV + CHALLENGE,
        [ABSENT] + PIV + OBJECT * 6 + PIV + [b"\x63\xc1", OK],
    ):
        yield "chip", b"".join(len(answer).to_bytes(2, "big") + answer for answer in answers)
