"""What a reader checks when it trusts nobody else to (Part 3, 4.4). Revocation is left to the back end."""

import hashlib
import os
from datetime import date, datetime, timezone

from asn1crypto import algos, cms, pem, x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils

from . import pki
from .card import Card, decipher
from .encoding import elements, fields, unwrap
from .keys import HASHES

LONGEST_PATH = 5
CBEFF_HEADER_SIZE = 88


class Refused(Exception):
    """Its argument is the reason."""


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise Refused(reason)


def _public_key(certificate: x509.Certificate) -> rsa.RSAPublicKey | ec.EllipticCurvePublicKey:
    key = serialization.load_der_public_key(certificate.public_key.dump())
    if not isinstance(key, (rsa.RSAPublicKey, ec.EllipticCurvePublicKey)):
        raise Refused("weak_algorithm")
    _require(key.key_size >= (2048 if isinstance(key, rsa.RSAPublicKey) else 256), "weak_algorithm")
    return key


def _verify(signer: x509.Certificate, algorithm: algos.SignedDigestAlgorithm, digest: str, signature: bytes,
            data: bytes) -> None:
    _require(digest != "md5", "weak_algorithm")
    key, method = _public_key(signer), HASHES[digest]
    try:
        if isinstance(key, ec.EllipticCurvePublicKey):
            key.verify(signature, data, ec.ECDSA(method))
        elif algorithm.signature_algo == "rsassa_pss":
            key.verify(signature, data, padding.PSS(padding.MGF1(method), method.digest_size), method)
        else:
            key.verify(signature, data, padding.PKCS1v15(), method)
    except InvalidSignature:
        raise Refused("bad_signature") from None


class Checker:
    """Each method raises Refused, or returns what it has proven."""

    def __init__(self, trust_pem: bytes) -> None:
        loaded = (x509.Certificate.load(der) for _, _, der in pem.unarmor(trust_pem, multiple=True))
        self.trusted = sorted(loaded, key=lambda each: bool(each.self_signed == "no"))

    def chuid(self, chuid: bytes) -> bytes:
        """The FASC-N."""
        signed = b"".join(whole for tag, _, whole in elements(unwrap(chuid)) if tag != 0x3E)
        values = fields(chuid)
        self._signature(values[0x3E], signed, chuid)
        _require(date.today() <= datetime.strptime(values[0x35].decode(), "%Y%m%d").date(), "expired")
        return values[0x30]

    def card_auth(self, card: Card) -> bytes:
        """The FASC-N, once the card has answered a challenge."""
        certificate = x509.Certificate.load(card.certificate.der)
        self._path(certificate, {pki.TWIC_CARD_AUTH, pki.PIV_CARD_AUTH})
        self._challenge(_public_key(certificate), card)
        other_name = next(name for name in certificate.subject_alt_name_value if name.name == "other_name")
        return bytes(other_name.chosen["value"].dump()[-25:])

    def biometric(self, stored: bytes, tpk: bytes | None, chuid: bytes) -> bytes:
        """The FASC-N in its header."""
        try:
            clear = decipher(tpk, fields(stored)[0xBC]) if tpk else fields(stored)[0xBC]
        except ValueError:
            raise Refused("wrong_key") from None
        _require(clear[:2] == b"\x03\x0d", "wrong_key")
        end = CBEFF_HEADER_SIZE + int.from_bytes(clear[2:6], "big")
        self._signature(clear[end:], clear[:end], chuid)
        _require(date.today() <= date(clear[28] * 100 + clear[29], clear[30], clear[31]), "expired")
        return clear[59:84]

    def _challenge(self, key: rsa.RSAPublicKey | ec.EllipticCurvePublicKey, card: Card) -> None:
        challenge = b"\0" + os.urandom(key.key_size // 8 - 1)
        response = card.respond(challenge)
        if isinstance(key, rsa.RSAPublicKey):
            numbers = key.public_numbers()
            recovered = pow(int.from_bytes(response, "big"), numbers.e, numbers.n)
            _require(recovered == int.from_bytes(challenge, "big"), "challenge_failed")
            return
        try:
            key.verify(response, challenge, ec.ECDSA(utils.Prehashed(HASHES[f"sha{key.key_size}"])))
        except InvalidSignature:
            raise Refused("challenge_failed") from None

    def _signature(self, signature: bytes, content: bytes, chuid: bytes) -> None:
        data = cms.ContentInfo.load(signature)["content"]
        carrier = data if data["certificates"] else cms.ContentInfo.load(fields(chuid)[0x3E])["content"]
        signer, info = carrier["certificates"][0].chosen, data["signer_infos"][0]
        signed = b"\x31" + info["signed_attrs"].dump()[1:]
        digest = info["digest_algorithm"]["algorithm"].native
        _verify(signer, info["signature_algorithm"], digest, info["signature"].native, signed)
        claimed = next(each for each in info["signed_attrs"] if each["type"].native == "message_digest")
        _require(claimed["values"][0].native == hashlib.new(digest, content).digest(), "bad_signature")
        self._path(signer, {pki.TWIC_CONTENT_SIGNING, pki.PIV_CONTENT_SIGNING})

    def _path(self, certificate: x509.Certificate, purposes: set[str]) -> None:
        _require(purposes & {each.dotted for each in certificate.extended_key_usage_value or ()},
                 "wrong_purpose")
        now = datetime.now(timezone.utc)
        for _ in range(LONGEST_PATH):
            issuers = [ca for ca in self.trusted if ca.key_identifier == certificate.authority_key_identifier]
            _require(issuers, "untrusted")
            _verify(issuers[0], certificate["signature_algorithm"], certificate.hash_algo,
                    certificate.signature, certificate["tbs_certificate"].dump())
            _require(certificate.not_valid_before <= now, "not_yet_valid")
            _require(now <= certificate.not_valid_after, "expired")
            if issuers[0] is certificate:
                return
            certificate = issuers[0]
        raise Refused("untrusted")
