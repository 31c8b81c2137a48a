"""TLV and DER, put together from parts so that an object can be wrong in any chosen way."""

import functools
from collections.abc import Iterator
from datetime import datetime, timezone

from asn1crypto import core

NULL = b"\x05\x00"
TRUE = b"\x01\x01\xff"


def tlv(tag: int, *parts: bytes) -> bytes:
    length = sum(map(len, parts))
    size = (length.bit_length() + 7) // 8
    coded = bytes([length]) if length < 0x80 else bytes([0x80 | size]) + length.to_bytes(size, "big")
    return b"".join((tag.to_bytes((tag.bit_length() + 7) // 8, "big"), coded, *parts))


def long_tlv(tag: int, *parts: bytes) -> bytes:
    """With three bytes of length, as BER allows and DER does not."""
    value = b"".join(parts)
    return bytes([tag, 0x83]) + len(value).to_bytes(3, "big") + value


def elements(data: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """The tag, value and whole encoding of each element. Tags are one byte long."""
    at = 0
    while at < len(data):
        length, start = data[at + 1], at + 2
        if length & 0x80:
            start += length & 0x7F
            length = int.from_bytes(data[at + 2:start], "big")
        if start + length > len(data):
            raise ValueError(f"element {data[at]:02X} runs past the end")
        yield data[at], data[start:start + length], data[at:start + length]
        at = start + length


def unwrap(container: bytes) -> bytes:
    """A container's value, without its 53 wrapper."""
    return next(elements(container))[1] if container[:1] == b"\x53" else container


def fields(container: bytes) -> dict[int, bytes]:
    return {tag: value for tag, value, _ in elements(unwrap(container))}


def sequence(*parts: bytes) -> bytes:
    return tlv(0x30, *parts)


def set_of(*parts: bytes) -> bytes:
    return tlv(0x31, *sorted(parts))


def octets(value: bytes) -> bytes:
    return tlv(0x04, value)


def bits(value: bytes) -> bytes:
    return tlv(0x03, b"\0", value)


def integer(value: int) -> bytes:
    return tlv(0x02, value.to_bytes(value.bit_length() // 8 + 1, "big"))


@functools.cache
def oid(dotted: str) -> bytes:
    return bytes(core.ObjectIdentifier(dotted).dump())


def moment(when: datetime) -> bytes:
    text = when.astimezone(timezone.utc).strftime("%Y%m%d%H%M%SZ").encode()
    return tlv(0x17, text[2:]) if text < b"2050" else tlv(0x18, text)


def flip(data: bytes, at: int = -1) -> bytes:
    changed = bytearray(data)
    changed[at] ^= 0x01
    return bytes(changed)
