"""Certificates, CRLs and CMS signatures."""

import base64
import hashlib
import secrets
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone

from .encoding import TRUE, bits, elements, integer, long_tlv, moment, octets, oid, sequence, set_of, tlv
from .keys import Key, digest_algorithm

TWIC_FASCN = "1.3.6.1.4.1.29138.6.6"
TWIC_CONTENT_SIGNING = "1.3.6.1.4.1.29138.6.7"
TWIC_CARD_AUTH = "1.3.6.1.4.1.29138.6.8"
PIV_FASCN = "2.16.840.1.101.3.6.6"
PIV_CONTENT_SIGNING = "2.16.840.1.101.3.6.7"
PIV_CARD_AUTH = "2.16.840.1.101.3.6.8"
SERVER_AUTH = "1.3.6.1.5.5.7.3.1"
SIGNED_DATA = "1.2.840.113549.1.7.2"

DIGITAL_SIGNATURE = b"\x03\x02\x07\x80"
CERTIFICATE_AND_CRL_SIGNING = b"\x03\x02\x01\x06"
YEAR = timedelta(days=365)

# Ways to encode a signature's attributes, given its tag and the attributes in DER's order.
ATTRIBUTE_FORMS: dict[str, Callable[[int, list[bytes]], bytes]] = {
    "der": lambda tag, every: tlv(tag, *every),
    "unsorted": lambda tag, every: tlv(tag, *reversed(every)),
    "long": lambda tag, every: long_tlv(tag, *every),
    "long_unsorted": lambda tag, every: long_tlv(tag, *reversed(every)),
    "long_inside": lambda tag, every: tlv(tag, *(long_tlv(0x30, next(elements(each))[1]) for each in every)),
    "indefinite": lambda tag, every: bytes([tag, 0x80]) + b"".join(every) + b"\0\0",
}


def extension(identifier: str, value: bytes, critical: bool = False) -> bytes:
    return sequence(oid(identifier), TRUE if critical else b"", octets(value))


def crl_scope(url: str = "", only: str = "", indirect: bool = False) -> bytes:
    """An issuing distribution point, for `crl(extensions=...)`. `only`: users, authorities or reasons."""
    limits = {"": b"", "users": b"\x81\x01\xff", "authorities": b"\x82\x01\xff",
              "reasons": b"\x83\x02\x06\x40"}
    value = sequence(_point(url) if url else b"", limits[only], b"\x84\x01\xff" if indirect else b"")
    return extension("2.5.29.28", value, critical=True)


def pem(der: bytes, label: str = "CERTIFICATE") -> bytes:
    text = base64.b64encode(der)
    lines = b"\n".join(text[at:at + 64] for at in range(0, len(text), 64))
    return b"-----BEGIN %s-----\n%s\n-----END %s-----\n" % (label.encode(), lines, label.encode())


def pkcs7(certificates: Iterable["Certificate"]) -> bytes:
    """A .p7c bundle."""
    content = sequence(integer(1), set_of(), sequence(oid("1.2.840.113549.1.7.1")),
                       tlv(0xA0, *(each.der for each in certificates)), set_of())
    return sequence(oid(SIGNED_DATA), tlv(0xA0, content))


def _point(url: str) -> bytes:
    return tlv(0xA0, tlv(0xA0, tlv(0x86, url.encode())))


def _name(common_name: str) -> bytes:
    if not common_name:
        return sequence()
    return sequence(set_of(sequence(oid("2.5.4.3"), tlv(0x0C, common_name.encode()))))


def _key_id(key: Key) -> bytes:
    return hashlib.sha1(key.public_der).digest()


def _filler_entries(count: int, when: datetime) -> bytes:
    """Distinct, unordered 4-byte serial numbers. Issued certificates have 8-byte ones."""
    serials = array("I", (0x40000000 | n * 0x1E3779B1 & 0x3FFFFFFF for n in range(count)))
    if array("H", b"\1\0")[0] == 1:
        serials.byteswap()
    entry = sequence(integer(0x40000000), moment(when))
    entries, packed = bytearray(entry * count), serials.tobytes()
    for byte in range(4):
        entries[4 + byte::len(entry)] = packed[byte::4]
    return bytes(entries)


@dataclass
class Certificate:
    name: str
    key: Key
    issuer: "Authority" = field(repr=False)
    serial: int
    not_before: datetime
    not_after: datetime
    der: bytes = field(repr=False)

    @property
    def pem(self) -> bytes:
        return pem(self.der)

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.der).hexdigest()

    def revoke(self) -> None:
        """Puts it on its issuer's next CRL."""
        self.issuer.revoked.add(self.serial)


class Authority:
    """A CA; with no parent, a root. Names may repeat, as TSA's do."""

    def __init__(self, name: str, parent: "Authority | None" = None, *, key: str = "rsa2048",
                 not_before: datetime | None = None, not_after: datetime | None = None,
                 digest: str = "sha256") -> None:
        now = datetime.now(timezone.utc)
        self.name, self.key, self.digest = name, Key(key), digest
        self.not_before: datetime = not_before or (parent.not_before if parent else now - 10 * YEAR)
        self.not_after: datetime = not_after or (parent.not_after if parent else now + 20 * YEAR)
        self.revoked: set[int] = set()
        self.crl_number = 0
        self.crl_url = ""  # if set, the distribution point in what it certifies from then on
        self.certificate = (parent or self).cross_certify(self)

    def cross_certify(self, other: "Authority") -> Certificate:
        """Vouches for another CA's name and key: a link in a key rollover, or half of a loop."""
        extensions = [extension("2.5.29.19", sequence(TRUE), critical=True),
                      extension("2.5.29.15", CERTIFICATE_AND_CRL_SIGNING, critical=True)]
        return self.certify(other.name, other.key, extensions, other.not_before, other.not_after)

    def end_entity(self, name: str, key: Key, purposes: Sequence[str], extensions: Sequence[bytes] = (),
                   not_before: datetime | None = None, not_after: datetime | None = None) -> Certificate:
        usage = [extension("2.5.29.15", DIGITAL_SIGNATURE, critical=True)]
        if purposes:
            usage.append(extension("2.5.29.37", sequence(*map(oid, purposes)), critical=True))
        return self.certify(name, key, [*usage, *extensions], not_before or self.not_before,
                            not_after or self.not_after)

    def signer(self, name: str = "Sample content signer", *, key: str = "rsa2048",
               purposes: Sequence[str] = (PIV_CONTENT_SIGNING, TWIC_CONTENT_SIGNING),
               not_before: datetime | None = None, not_after: datetime | None = None) -> "Signer":
        return Signer(self.end_entity(name, Key(key), purposes, (), not_before, not_after))

    def certify(self, name: str, key: Key, extensions: Sequence[bytes], not_before: datetime,
                not_after: datetime) -> Certificate:
        serial = 1 << 62 | secrets.randbits(62)
        common = [extension("2.5.29.14", octets(_key_id(key))), self._key_identifier()]
        if self.crl_url:
            common.append(extension("2.5.29.31", sequence(sequence(_point(self.crl_url)))))
        body = sequence(tlv(0xA0, integer(2)), integer(serial), self.key.algorithm(self.digest),
                        _name(self.name), sequence(moment(not_before), moment(not_after)), _name(name),
                        key.public_der, tlv(0xA3, sequence(*common, *extensions)))
        return Certificate(name, key, self, serial, not_before, not_after, self._sign(body))

    def crl(self, *, number: int | None = None, this_update: datetime | None = None,
            next_update: datetime | None = None, filler: int = 0, extensions: Sequence[bytes] = ()) -> bytes:
        """DER: what was revoked, and `filler` other entries. By default the next number, good for a week."""
        if number is None:
            number = self.crl_number = self.crl_number + 1
        this_update = this_update or datetime.now(timezone.utc) - timedelta(minutes=1)
        next_update = next_update or this_update + timedelta(days=7)
        entries = [sequence(integer(serial), moment(this_update)) for serial in sorted(self.revoked)]
        listed = sequence(_filler_entries(filler, this_update), *entries) if filler or entries else b""
        extensions = [self._key_identifier(), extension("2.5.29.20", integer(number)), *extensions]
        return self._sign(sequence(integer(1), self.key.algorithm(self.digest), _name(self.name),
                                   moment(this_update), moment(next_update), listed,
                                   tlv(0xA0, sequence(*extensions))))

    def _key_identifier(self) -> bytes:
        return extension("2.5.29.35", sequence(tlv(0x80, _key_id(self.key))))

    def _sign(self, body: bytes) -> bytes:
        return sequence(body, self.key.algorithm(self.digest), bits(self.key.sign(body, self.digest)))


@dataclass
class Signer:
    """A content signer."""

    certificate: Certificate

    def sign(self, content_type: str, content: bytes, *, digest: str = "sha256", detached: bool = True,
             with_certificate: bool = False, attributes: Iterable[tuple[str, bytes]] = (),
             stored_as: str = "der", signed_as: str = "") -> bytes:
        """CMS SignedData. The attributes take forms in ATTRIBUTE_FORMS, by default the same one."""
        own = self.certificate
        every = [("1.2.840.113549.1.9.3", oid(content_type)),
                 ("1.2.840.113549.1.9.4", octets(hashlib.new(digest, content).digest())),
                 ("2.16.840.1.101.3.6.5", _name(own.name)), *attributes]
        in_order = sorted(sequence(oid(kind), set_of(value)) for kind, value in every)
        signed = ATTRIBUTE_FORMS[signed_as or stored_as](0x31, in_order)
        signer = sequence(integer(1), sequence(_name(own.issuer.name), integer(own.serial)),
                          digest_algorithm(digest), ATTRIBUTE_FORMS[stored_as](0xA0, in_order),
                          own.key.algorithm(digest, in_cms=True),
                          octets(own.key.sign(signed, digest)))
        carried = sequence(oid(content_type), b"" if detached else tlv(0xA0, octets(content)))
        data = sequence(integer(3), set_of(digest_algorithm(digest)), carried,
                        tlv(0xA0, own.der) if with_certificate else b"", set_of(signer))
        return sequence(oid(SIGNED_DATA), tlv(0xA0, data))
