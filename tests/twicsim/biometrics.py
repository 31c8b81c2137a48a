"""Made-up fingerprint (INCITS 378) and face (INCITS 385) records, and their CBEFF header."""

import io
import random
import struct
from datetime import datetime, timezone
from typing import NamedTuple

from PIL import Image, ImageDraw

WIDTH, HEIGHT = 240, 320
OVERSAMPLING = 2
BACKDROPS = ["#dbe4ee", "#e3e8e1", "#e9e4dc", "#d9e6e8", "#e2e0ea"]
SKINS = ["#f3d2b5", "#e8b994", "#d39d72", "#b47c55", "#8d5a3b", "#68412b"]
HAIRS = ["#1f1a17", "#35261c", "#5a3a22", "#8a6236", "#b99a62", "#8f9194"]
SHIRTS = ["#274060", "#3d5a4a", "#5b6470", "#6d3b3b", "#2f6f8f", "#30343b"]
VESTS = ["#f28c28", "#cfdc2e", None, None]


class Format(NamedTuple):
    format_type: int
    biometric_type: int
    data_type: int


FINGERPRINTS = Format(0x0201, 0x08, 0x80)
FACE = Format(0x0501, 0x02, 0x20)


def _time(when: datetime) -> bytes:
    utc = when.astimezone(timezone.utc)
    return bytes([*divmod(utc.year, 100), utc.month, utc.day, utc.hour, utc.minute, utc.second]) + b"Z"


def cbeff_header(kind: Format, record_size: int, signature_size: int, fascn: bytes, start: datetime,
                 end: datetime, quality: int) -> bytes:
    return struct.pack(">BBIHHH8s8s8s3sBb18s25s4x", 3, 0x0D, record_size, signature_size, 0x001B,
                       kind.format_type, _time(start), _time(start), _time(end),
                       kind.biometric_type.to_bytes(3, "big"), kind.data_type, quality, b"twicsim", fascn)


def _finger_view(chance: random.Random, position: int, usable: bool) -> bytes:
    count = chance.randint(30, 50) if usable else 0
    points = [struct.pack(">HHBB", chance.choice((0x4000, 0x8000)) | chance.randrange(384),
                          chance.randrange(480), chance.randrange(180), 0) for _ in range(count)]
    return bytes([position, 0, 80 if usable else 20, count]) + b"".join(points) + b"\0\0"


def finger_record(seed: int, usable: bool = True) -> bytes:
    """Both index fingers. Unusable ones have no minutiae (Part 3, Appendix F)."""
    chance = random.Random(seed)
    views = b"".join(_finger_view(chance, position, usable) for position in (2, 7))
    return struct.pack(">4s4sHIHHHHHBx", b"FMR", b" 20", 26 + len(views), 0x00010001, 0x8001, 384, 480, 197,
                       197, 2) + views


def face_record(seed: int, encoding: str = "jp2") -> bytes:
    """`encoding` is jp2 or jpeg."""
    image = io.BytesIO()
    if encoding == "jp2":
        portrait(seed).save(image, "JPEG2000", quality_layers=[32], irreversible=True, mct=1)
    else:
        portrait(seed).save(image, "JPEG", quality=85)
    size = 32 + image.tell()
    return struct.pack(">4s4sIHI16xBBHHBB4x", b"FAC", b"010", 14 + size, 1, size, 1, encoding == "jp2", WIDTH,
                       HEIGHT, 1, 2) + image.getvalue()


def _at(*coordinates: int) -> list[int]:
    return [each * OVERSAMPLING for each in coordinates]


def _shade(color: str, factor: float) -> tuple[int, ...]:
    return tuple(int(channel * factor) for channel in bytes.fromhex(color[1:]))


def _draw_body(pen: ImageDraw.ImageDraw, chance: random.Random, skin: str) -> None:
    pen.rounded_rectangle(_at(14, 238, 226, 400), 70 * OVERSAMPLING, chance.choice(SHIRTS))
    if vest := chance.choice(VESTS):
        for left in (50, 152):
            pen.rounded_rectangle(_at(left, 238, left + 38, 340), 10 * OVERSAMPLING, vest)
            pen.rectangle(_at(left + 14, 238, left + 24, 320), "#e6e9ec")
    pen.rounded_rectangle(_at(96, 180, 144, 264), 24 * OVERSAMPLING, _shade(skin, 0.88))


def _draw_head(pen: ImageDraw.ImageDraw, chance: random.Random, skin: str, hair: str, beard: bool) -> None:
    half = chance.randint(52, 60)
    left, right = 120 - half, 120 + half
    pen.ellipse(_at(left - 6, chance.randint(40, 52), right + 6, 172), hair)
    for ear in (left, right):
        pen.ellipse(_at(ear - 9, 128, ear + 9, 160), _shade(skin, 0.93))
    pen.ellipse(_at(left, 62, right, 216), skin)
    if beard:
        pen.chord(_at(left, 62, right, 218), 22, 158, hair)
        pen.ellipse(_at(98, 172, 142, 194), skin)
    tilt = chance.randint(-12, 12)
    pen.chord(_at(left - 1, 56, right + 1, 200), 205 + tilt, 335 + tilt, hair)


def _draw_features(pen: ImageDraw.ImageDraw, chance: random.Random, skin: str, hair: str) -> None:
    apart, stroke, glasses = chance.randint(21, 25), 3 * OVERSAMPLING, chance.random() < 0.25
    for eye in (120 - apart, 120 + apart):
        pen.ellipse(_at(eye - 4, 132, eye + 4, 142), "#211c1a")
        pen.arc(_at(eye - 14, 117, eye + 14, 135), 225, 315, hair, stroke)
        if glasses:
            pen.rounded_rectangle(_at(eye - 17, 125, eye + 17, 149), 3 * stroke, None, "#2b2f36", stroke - 1)
    if glasses:
        pen.line(_at(137 - apart, 134, 103 + apart, 134), "#2b2f36", stroke - 1)
    pen.arc(_at(111, 148, 129, 164), 30, 150, _shade(skin, 0.72), stroke)
    pen.arc(_at(98, chance.randint(160, 172), 142, 187), 35, 145, _shade(skin, 0.55), stroke)


def portrait(seed: int) -> Image.Image:
    """A drawing that is plainly nobody, and the same for the same seed."""
    chance = random.Random(seed)
    image = Image.new("RGB", (WIDTH * OVERSAMPLING, HEIGHT * OVERSAMPLING), chance.choice(BACKDROPS))
    pen = ImageDraw.Draw(image)
    skin, hair, style = chance.choice(SKINS), chance.choice(HAIRS), chance.random()
    if SKINS.index(skin) >= 4:
        hair = HAIRS[0]
    if style < 0.3:
        pen.rounded_rectangle(_at(52, 50, 188, 250), 64 * OVERSAMPLING, hair)
    _draw_body(pen, chance, skin)
    _draw_head(pen, chance, skin, hair, beard=style > 0.75)
    _draw_features(pen, chance, skin, hair)
    return image.reduce(OVERSAMPLING)
