"""A whole test PKI, which issues cards."""

import itertools
import uuid
from collections.abc import Iterator
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from . import identifiers, lists
from .card import Card
from .faults import FAULTS
from .pki import YEAR, Authority, Certificate, Signer

# Lower numbers are left to callers. One count serves every Pki, so that their cards differ.
_numbers = itertools.count(1001)


class Pki:
    """A root, a CA and a content signer. Two of these have the same names and different keys."""

    def __init__(self, *, now: datetime | None = None, key: str = "rsa2048", digest: str = "sha256",
                 name: str = "TWIC") -> None:
        """Under another `name` its root is by default not only for TWICs."""
        self.name = name
        self.now = (now or datetime.now(timezone.utc)).replace(microsecond=0)
        self.root = Authority(f"SAMPLE {name} ROOT", key=key, digest=digest, not_before=self.now - 10 * YEAR,
                              not_after=self.now + 20 * YEAR)
        self.authorities = [self.root]
        self.links: list[Certificate] = []
        self.ca = self.add_ca(key=key, digest=digest)
        self.signer = self.ca.signer(key=key)
        self.canceled: list[Card] = []

    def issue(self, kind: str = "nexgen", *, number: int | None = None, fault: str | None = None,
              **fields: Any) -> Card:
        """`kind` is nexgen, legacy, piv or piv-i; `fault` a name in FAULTS; `fields` any of Card's."""
        number = next(_numbers) if number is None else number
        if kind == "piv-i":
            kind, fields = "piv", {"fascn": identifiers.Fascn(9999, 9999, 999999), **fields}
        agency = identifiers.PIV_AGENCY if kind == "piv" else identifiers.TWIC_AGENCY
        fascn = fields.setdefault("fascn", identifiers.fascn_of(number, agency))
        uuids = {"nexgen": fascn.nexgen_uuid, "legacy": uuid.UUID(int=0), "piv": uuid.uuid4()}
        usual = {
            "uuid": uuids[kind], "cin": identifiers.cin_of(number), "name": identifiers.name_of(number),
            "tpk": identifiers.tpk_of(number), "issued": self.now - 2 * YEAR,
            "expires": (self.now + 3 * YEAR).date(), "ca": self.ca, "signer": self.signer,
            "digest": "sha1" if kind == "legacy" else "sha256",
        }
        card = Card(kind, number, **(usual | fields))
        if fault:
            FAULTS[fault].apply(self, card)
        return card

    def add_ca(self, name: str = "", **options: Any) -> Authority:
        """Another CA under the root, by default of the same name. Use it by issue(ca=..., signer=...)."""
        self.authorities.append(Authority(name or f"SAMPLE {self.name} CA 1", self.root, **options))
        return self.authorities[-1]

    def roll_over(self) -> None:
        """New keys for root, CA and signer under the old names. The two roots certify each other."""
        old = self.root
        self.root = Authority(old.name, not_before=old.not_before, not_after=old.not_after)
        self.authorities.append(self.root)
        self.links += [old.cross_certify(self.root), self.root.cross_certify(old)]
        self.ca = self.add_ca()
        self.signer = self.ca.signer()

    def stranger(self) -> "Pki":
        """What a forger would set up."""
        return Pki(now=self.now, name=self.name)

    def certificates(self) -> list[Certificate]:
        return [authority.certificate for authority in self.authorities] + self.links

    def trust_pem(self) -> bytes:
        return b"".join(certificate.pem for certificate in self.certificates())

    def write_trust(self, path: Path | str) -> Path:
        Path(path).write_bytes(self.trust_pem())
        return Path(path)

    def revoke(self, subject: Card | Signer | Authority) -> None:
        subject.certificate.revoke()

    def crl(self, **options: Any) -> bytes:
        """The CA's next CRL; see Authority.crl."""
        return self.ca.crl(**options)

    def crls(self, **options: Any) -> list[bytes]:
        """The next CRL of each root and CA, a root's after those of the CAs that it may revoke."""
        return [authority.crl(**options) for authority in reversed(self.authorities)]

    def cancel(self, card: Card) -> None:
        self.canceled.append(card)

    def ccl(self, filler: int = 100) -> bytes:
        return lists.ccl(self.canceled, filler=filler)

    def vccl(self, filler: int = 100) -> bytes:
        return lists.vccl(self.canceled, filler=filler)


def chuids(pki: Pki, count: int, first: int = lists.FIRST_ROSTER_NUMBER) -> Iterator[bytes]:
    """Signed CHUIDs of the cards in roster(filler=count), at one signature each."""
    return (pki.issue(number=number).chuid for number in range(first, first + count))
