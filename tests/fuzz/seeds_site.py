"""Seeds for schedules, a reader's options, the journal and twic.access."""

import xmlrpc.client
import zlib
from collections.abc import Iterator

from twicsim import Pki

SCHEDULES = ("mon-fri 06:00-18:00; sat 22:00-06:00",
             "Tuesday to Thursday, sun 6am \u2013 6:30 p.m., 2000-2400",
             "weekends", "mon,tue,thu,fri,sun 1am-2am" + ",3am-4am" * 13)
OPTIONS = ("1-6", "0, 4 all none", "chuid,card-auth,fingerprints,face", "192.0.2.0/24", "2001:db8::/33",
           "::ffff:192.0.2.7")
RECORD = (1893456000 * 10**6).to_bytes(8, "big") + b"\0access\0\1ok\0\2gate\0\x0d{}\0"


def frame(sequence: int) -> bytes:
    checked = len(RECORD).to_bytes(4, "big") + sequence.to_bytes(8, "big") + RECORD
    return b"\xffTJ1" + zlib.crc32(checked).to_bytes(4, "big") + checked


def calls() -> Iterator[str]:
    card = Pki().issue()
    samples: list[dict[str, object]] = [
        {"card": card.fascn.encode(), "wiegand": card.wiegand75, "cin": card.cin},
        {"card": str(card.uuid), "wiegand": card.wiegand48, "verified": ["chuid", "face"]},
        {"chuid": b"a", "tpk": card.tpk, "challenge_id": "0", "response": b""},
        {"fingerprint_match": True, "picture_match": False, "challenge": b"a"}]
    for members in samples:
        yield xmlrpc.client.dumps(({"mode": 4, **members},), "twic.access").replace("\n", "")
    twice = xmlrpc.client.dumps(({"card": card.id, "CARD": card.id, "wiegand": card.wiegand48},),
                                "twic.access")
    for disguise in ("card", "c&#97;rd", "<![CDATA[card]]>", " card"):
        yield twice.replace("CARD", disguise)


def seeds() -> Iterator[tuple[str, bytes]]:
    yield from (("schedule", text.encode()) for text in SCHEDULES)
    yield from (("reader_options", text.encode()) for text in OPTIONS)
    yield from (("journal", data) for data in (RECORD, frame(1) + frame(2)))
    yield from (("presentation", call.encode()) for call in calls())
