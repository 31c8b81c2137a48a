"""Seeds for what people type, scan and save, and for pictures."""

import base64
import gzip
import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from twicsim import Card, Pki, ccl, roster, vccl
from twicsim.biometrics import portrait
from twicsim.saved import rows_of, unzipped, workbook, zipped

Seeds = Iterator[tuple[str, bytes]]

DATES = ["2030-06-30", "1/2/2030", "30.06.30", "June 30th, 2030", "47664", "06302030", "2030-06-30 4:00 UTC"]
JPEG2000_OPTIONS: list[dict[str, Any]] = [
    {}, {"no_jp2": True}, {"tile_size": (16, 16)}, {"precinct_size": (32, 32), "quality_layers": [40, 20]}]


def face(mode: str, encoding: str, **options: Any) -> bytes:
    """Tiny, so that the fuzzer's time goes to the headers."""
    image = io.BytesIO()
    portrait(1).resize((24, 32)).convert(mode).save(image, encoding, **options)
    size = 32 + image.tell()
    return struct.pack(">4s4sIHI28x", b"FAC", b"010", 14 + size, 1, size) + image.getvalue()


def spellings(card: Card) -> Seeds:
    raw = bytes.fromhex(card.fascn.hex)
    for text in (card.fascn.hex, card.id, f"{card.id}-1-1-0000006163-1-7099-2", f"urn:uuid:{card.uuid}",
                 card.cin, card.linear_bar_code(), card.wiegand48, card.wiegand75):
        yield "identifier", text.encode()
    for data in (raw, base64.b64encode(raw), card.pdf417(), card.stripe()):
        yield "identifier", data
    for data in (card.pdf417(), bytes(c for c in card.pdf417() if c >= 32), card.stripe(),
                 card.tpk.hex().encode(), base64.b64encode(card.tpk)):
        yield "scan", data


def tables(card: Card) -> Seeds:
    twice = roster([card, card], filler=2, zones="gate,dock")
    for name, data in (("canceled", ccl([card], filler=2)), ("canceled", vccl([card], filler=2)),
                       ("canceled", b"CIN\n42\n17,042,536\n1.7042537E+07\n"), ("roster", twice)):
        yield name, data
        yield name, data.decode().encode("utf-16")
        yield name, b"sep=;\nCards, Jos\xe9\n\n" + data.replace(b",", b";")
    for date in DATES:
        rows = f'{card.fascn.hex},"{date}"\n70995012000004110000006163170992,"{date}"'
        yield "canceled", f"FASC-N,Date\n{rows}".encode()
        yield "roster", f"FASC-N,Expiry,Last name,First name,Remark\n{rows}".encode()
    yield "roster", f"fascn,expires,tkp,name,name\n{card.id},7.0995E+13\n".encode()


def packed(card: Card) -> Seeds:
    for name, data in (("canceled", ccl([card])), ("roster", roster([card]))):
        for file in (gzip.compress(data), zipped({"a.csv": data}), workbook({"A": rows_of(data)})):
            yield name, file
        yield name, b"Report\n" + data + b"Page 1 of 1\nReport\nTotal: 1 record\n"
    for unusual in (False, True):
        cells = ["a\r", card.expires, (42, "0000"), 7.1e31, True, '="17042536"', "=A1"]
        parts = unzipped(workbook({"A": [cells, [], ["", 1.5]]}, constant_memory=unusual, date_1904=unusual))
        yield "workbook", b"\0".join(parts.get(f"xl/{part}.xml", b"<sst/>")
                                     for part in ("worksheets/sheet1", "sharedStrings", "styles", "workbook"))


def seeds() -> Seeds:
    card = Pki(key="p256").issue(number=1)
    yield from spellings(card)
    yield from tables(card)
    yield from packed(card)
    for text in (*DATES, "2030-06-30T04:00:00+02:00", "https://[::1]:8443", "http://localhost:80/"):
        yield "text", text.encode()
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"):
        yield "text", "Jos\u00e9\u00a0\r\n".encode(encoding)
    yield "picture", face("RGB", "JPEG")
    yield "picture", face("L", "JPEG2000")
    for options in JPEG2000_OPTIONS:
        yield "picture", face("RGB", "JPEG2000", num_resolutions=3, **options)
    example = (Path(__file__).resolve().parents[2] / "config/twicd.yaml").read_text().splitlines(True)
    yield "config", "".join(line for line in example if not line.lstrip().startswith("#")).encode()
    yield "config", b"state_dir: s\ndatabase: 'x=y'\ntime_zone: UTC\ntls: {certificate: &a a, key: *a}\n"
