"""SCEPACS's medium and high profiles, as a reader, an issuer and a chip compute them."""

import hmac
from collections.abc import Sequence

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from .encoding import fields

WITH_PIN, FROM_CUID, FROM_CUID_AND_CHUID, FROM_GUID = 0x01, 0x04, 0x06, 0x08
KEY_MAP = 0x3D

Entry = tuple[int, bytes, bytes]  # its code, key id and location


def key_map(entries: Sequence[Entry], algorithm: int = 1, version: int = 1) -> bytes:
    """The value of tag 3D. A location's second part is its last byte."""
    _, key_id, location = entries[0]
    header = bytes([version, 0, algorithm, len(entries), len(key_id), len(location) - 1, 1])
    return header + b"".join(bytes([code]) + key_id + location for code, key_id, location in entries)


def plain_text(chuid: bytes, cuid: bytes, code: int = FROM_CUID_AND_CHUID) -> bytes:
    values = fields(chuid)
    if code == FROM_GUID:
        return values[0x34]
    return cuid if code == FROM_CUID else cuid + b"".join(values.get(tag, b"") for tag in range(0x30, 0x3A))


def mac(site_key: bytes, chuid: bytes, cuid: bytes) -> bytes:
    return hmac.digest(site_key, plain_text(chuid, cuid), "sha256")


def respond(key: bytes, block: bytes) -> bytes:
    return Cipher(algorithms.TripleDES(key + key[:8]), modes.ECB()).encryptor().update(block)


def card_key(site_key: bytes, chuid: bytes, cuid: bytes, code: int = FROM_CUID_AND_CHUID) -> bytes:
    """Chains the blocks one at a time, where the daemon has OpenSSL do it."""
    text, state = plain_text(chuid, cuid, code), bytes(8)
    for at in range(0, len(text), 8):
        state = respond(site_key, bytes(a ^ b for a, b in zip(state, text[at:at + 8].ljust(8, b"\0"))))
    first = respond(site_key, state)
    return first + respond(site_key, first)
