"""Seeds for SCEPACS's profiles."""

import xmlrpc.client
from collections.abc import Iterator

from twicsim import Pki, profiles
from twicsim.encoding import tlv

KEY_ID = b"\x0a\x01"  # that of fuzz_key_map.c


def seeds() -> Iterator[tuple[str, bytes]]:
    pki = Pki()
    for code in profiles.FROM_CUID, profiles.FROM_CUID_AND_CHUID, profiles.FROM_GUID:
        entries = [(code, b"no", b"\x3f\x00\x01"), (code | profiles.WITH_PIN, KEY_ID, b"\x3f\x00\x02"),
                   (code, KEY_ID, b"\x3f\x00\x03")]
        for key_map in profiles.key_map(entries), profiles.key_map(entries[:2], algorithm=8):
            card = pki.issue("piv", more_elements={0x32: b"97AS", profiles.KEY_MAP: key_map})
            yield "key_map", key_map
            yield "key_map", card.unsigned_chuid
    yield "chuid", tlv(0x30, card.fascn.encode())
    members = {"mode": 1, "chuid": card.chuid, "cuid": bytes(7), "mac": bytes(4), "challenge_id": "0",
               "site_response": bytes(8)}
    yield "presentation", xmlrpc.client.dumps((members,), "twic.access").encode()
