"""Every fault that a card can be issued with, by name, and the reason that it should give.

Each leaves the rest of the card sound. Some add to the Pki's CAs, CRLs or CCL (see `needs`), so issue the
card before handing those over.
"""

import dataclasses
import os
from collections.abc import Callable
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple

from .biometrics import FACE, FINGERPRINTS, finger_record
from .card import CLOSING, Card, container
from .encoding import flip, unwrap
from .identifiers import PIV_AGENCY, fascn_of
from .keys import Key
from .pki import SERVER_AUTH

if TYPE_CHECKING:
    from .issuer import Pki

MONTH = timedelta(days=30)
LAST_BYTE_BEFORE_CLOSING = -len(CLOSING) - 1
INSIDE_RECORD = 88 + 120

Change = Callable[["Pki", Card], None]


class Fault(NamedTuple):
    reason: str
    check: str  # the member of `checks` that fails; empty if it is the card as a whole
    needs: str  # crl or ccl, if the fault shows only with that list
    kinds: tuple[str, ...]
    apply: Change


FAULTS: dict[str, Fault] = {}


def fault(reason: str, check: str = "", needs: str = "",
          kinds: tuple[str, ...] = ("nexgen", "legacy", "piv")) -> Callable[[Change], Change]:
    def register(change: Change) -> Change:
        FAULTS[change.__name__] = Fault(reason, check, needs, kinds, change)
        return change
    return register


def _neighbor(pki: "Pki", card: Card) -> Card:
    """Another worker's card, enciphered alike so that only the names differ."""
    return pki.issue(card.kind, tpk=card.tpk, key=card.key)


def _seal(card: Card) -> None:
    """Builds every object, so that the security object does not follow a later change."""
    card.objects()


# The card as a whole

@fault("untrusted", "chuid")
def forged(pki: "Pki", card: Card) -> None:
    forger = pki.stranger()
    card.ca, card.signer = forger.ca, forger.signer


@fault("expired", "chuid")
def expired(pki: "Pki", card: Card) -> None:
    card.expires = (pki.now - MONTH).date()


@fault("revoked", "card_auth", needs="crl")
def revoked(pki: "Pki", card: Card) -> None:
    pki.revoke(card)


@fault("canceled", needs="ccl")
def canceled(pki: "Pki", card: Card) -> None:
    pki.cancel(card)


@fault("challenge_failed", "challenge")
def clone(pki: "Pki", card: Card) -> None:
    _seal(card)
    card.private_key = Key(card.key)


@fault("unsupported_card", kinds=("legacy",))
def other_agency(pki: "Pki", card: Card) -> None:
    card.fascn = fascn_of(card.number, PIV_AGENCY)


@fault("weak_algorithm", "chuid")
def md5(pki: "Pki", card: Card) -> None:
    card.digest = "md5"


# The CHUID, its signer and its CA

@fault("bad_signature", "chuid")
def chuid_altered(pki: "Pki", card: Card) -> None:
    signed, later = card.expires, card.expires + MONTH
    card.chuid = card.chuid.replace(f"{signed:%Y%m%d}".encode(), f"{later:%Y%m%d}".encode(), 1)


@fault("bad_signature", "chuid")
def chuid_bad_signature(pki: "Pki", card: Card) -> None:
    card.chuid = flip(card.chuid, LAST_BYTE_BEFORE_CLOSING)


@fault("malformed", "chuid")
def chuid_truncated(pki: "Pki", card: Card) -> None:
    card.chuid = container(unwrap(card.chuid)[:200])


@fault("untrusted", "chuid")
def signer_untrusted(pki: "Pki", card: Card) -> None:
    card.signer = pki.stranger().signer


@fault("wrong_purpose", "chuid")
def signer_wrong_purpose(pki: "Pki", card: Card) -> None:
    card.signer = card.ca.signer(purposes=[SERVER_AUTH])


@fault("weak_algorithm", "chuid")
def signer_weak_key(pki: "Pki", card: Card) -> None:
    card.signer = card.ca.signer(key="rsa1024")


@fault("expired", "chuid")
def signer_expired(pki: "Pki", card: Card) -> None:
    card.signer = card.ca.signer(not_after=pki.now - MONTH)


@fault("not_yet_valid", "chuid")
def signer_not_yet_valid(pki: "Pki", card: Card) -> None:
    card.signer = card.ca.signer(not_before=pki.now + MONTH)


@fault("revoked", "chuid", needs="crl")
def signer_revoked(pki: "Pki", card: Card) -> None:
    card.signer = card.ca.signer()
    pki.revoke(card.signer)


@fault("expired", "chuid")
def ca_expired(pki: "Pki", card: Card) -> None:
    card.ca = pki.add_ca(not_after=pki.now - MONTH)
    card.signer = card.ca.signer(not_after=card.end)


@fault("revoked", "chuid", needs="crl")
def ca_revoked(pki: "Pki", card: Card) -> None:
    card.ca = pki.add_ca()
    card.signer = card.ca.signer()
    pki.revoke(card.ca)


# The card authentication certificate

@fault("untrusted", "card_auth")
def card_auth_untrusted(pki: "Pki", card: Card) -> None:
    card.certificate = card.certify(ca=pki.stranger().ca)


@fault("bad_signature", "card_auth")
def card_auth_bad_signature(pki: "Pki", card: Card) -> None:
    card.certificate.der = flip(card.certificate.der)


@fault("wrong_purpose", "card_auth")
def card_auth_wrong_purpose(pki: "Pki", card: Card) -> None:
    card.certificate = card.certify(purposes=[SERVER_AUTH])


@fault("weak_algorithm", "card_auth")
def card_auth_weak_key(pki: "Pki", card: Card) -> None:
    card.key = "rsa1024"


@fault("expired", "card_auth")
def card_auth_expired(pki: "Pki", card: Card) -> None:
    card.certificate = card.certify(not_after=pki.now - MONTH)


@fault("not_yet_valid", "card_auth")
def card_auth_not_yet_valid(pki: "Pki", card: Card) -> None:
    card.certificate = card.certify(not_before=pki.now + MONTH)


@fault("mismatch", "card_auth")
def card_auth_of_another(pki: "Pki", card: Card) -> None:
    other = _neighbor(pki, card)
    card.certificate, card.private_key = other.certificate, other.private_key


# Biometrics

@fault("bad_signature", "fingerprints")
def fingerprints_altered(pki: "Pki", card: Card) -> None:
    card.fingerprints = card.store(flip(card.cbeff(FINGERPRINTS), INSIDE_RECORD), card.kind != "piv")


@fault("mismatch", "fingerprints")
def fingerprints_of_another(pki: "Pki", card: Card) -> None:
    card.fingerprints = _neighbor(pki, card).fingerprints


@fault("expired", "fingerprints")
def fingerprints_expired(pki: "Pki", card: Card) -> None:
    card.fingerprints = card.store(card.cbeff(FINGERPRINTS, end=pki.now - MONTH), card.kind != "piv")


@fault("untrusted", "fingerprints")
def fingerprints_untrusted(pki: "Pki", card: Card) -> None:
    card.fingerprints = dataclasses.replace(card, biometric_signer=pki.stranger().signer).fingerprints


@fault("bad_signature", "face", kinds=("nexgen", "piv"))
def face_altered(pki: "Pki", card: Card) -> None:
    card.face = card.store(flip(card.cbeff(FACE), INSIDE_RECORD), card.kind == "nexgen")


@fault("mismatch", "face", kinds=("nexgen", "piv"))
def face_of_another(pki: "Pki", card: Card) -> None:
    card.face = _neighbor(pki, card).face


@fault("wrong_key", "fingerprints", kinds=("nexgen", "legacy"))
def wrong_tpk(pki: "Pki", card: Card) -> None:
    card.tpk_object = dataclasses.replace(card, tpk=os.urandom(16)).tpk_object


# The security object

@fault("bad_signature", "security_object")
def security_object_bad_signature(pki: "Pki", card: Card) -> None:
    card.security_object = flip(card.security_object, LAST_BYTE_BEFORE_CLOSING)


@fault("hash_mismatch", "security_object")
def fingerprints_replaced(pki: "Pki", card: Card) -> None:
    _seal(card)
    other = dataclasses.replace(card)
    other.finger_record = finger_record(card.number + 1)
    card.fingerprints = other.fingerprints


@fault("hash_mismatch", "security_object", kinds=("nexgen", "piv"))
def printed_altered(pki: "Pki", card: Card) -> None:
    _seal(card)
    card.printed = dataclasses.replace(card, name="SAMPLE, INTRUDER").printed


@fault("hash_mismatch", "security_object", kinds=("nexgen", "legacy"))
def unsigned_chuid_altered(pki: "Pki", card: Card) -> None:
    _seal(card)
    card.unsigned_chuid = dataclasses.replace(card, expires=card.expires + MONTH).unsigned_chuid
