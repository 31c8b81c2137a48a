"""A reader at a gate, in modes 0 to 6."""

import ssl
import xmlrpc.client
from typing import Any

from .card import Card
from .checks import Checker, Refused
from .encoding import fields

ACTIVE_MODES = (2, 4, 6)
BIOMETRICS = {3: "fingerprints", 4: "fingerprints", 5: "face", 6: "face"}
MATCHES = {"fingerprints": "fingerprint_match", "face": "picture_match"}


def _bytes(value: bytes | xmlrpc.client.Binary) -> bytes:
    return value.data if isinstance(value, xmlrpc.client.Binary) else value


class Reader:
    """Passes the card's bytes through. Given `trust` (PEM), it checks them itself and sends `verified`.

    `server` is a URL, with name and token in it, or anything that has a ServerProxy's methods.
    """

    def __init__(self, server: Any, *, trust: bytes | None = None,
                 context: ssl.SSLContext | None = None) -> None:
        if isinstance(server, str):
            server = xmlrpc.client.ServerProxy(server, context=context)
        self.server = server
        self.checker = Checker(trust) if trust else None

    def present(self, card: Card, mode: int, *, match: bool = True, stored: bool = False,
                **members: Any) -> dict[str, Any]:
        """The answer of twic.access, with `members` added to the evidence, or taken out where None.

        A card that the reader refuses by itself, or a fault on the way, gives a no without an `event`.
        """
        try:
            evidence = self.evidence(card, mode, match=match, stored=stored) | members
        except Refused as refusal:
            return {"granted": False, "reason": refusal.args[0], "message": "The reader refused the card."}
        except xmlrpc.client.Fault as fault:
            reason, _, message = fault.faultString.partition(": ")
            return {"granted": False, "reason": reason, "message": message}
        sent = {member: value for member, value in evidence.items() if value is not None}
        return dict(self.server.twic.access(sent))

    def evidence(self, card: Card, mode: int, *, match: bool = True, stored: bool = False) -> dict[str, Any]:
        """The struct for twic.access. `match`: whether the person at the gate is the cardholder.

        `stored` takes the reference from twic.references, as a Legacy card's picture always is.
        """
        if mode == 0:
            return {"mode": 0, "cin": card.cin}
        evidence = {"mode": mode, **self._identify(card, mode in ACTIVE_MODES)}
        if member := BIOMETRICS.get(mode):
            if stored or (member == "face" and card.kind == "legacy"):
                match &= self._matches_reference(card, member)
            else:
                self._add_biometric(card, member, evidence)
            evidence[MATCHES[member]] = match
        return evidence

    def _identify(self, card: Card, active: bool) -> dict[str, Any]:
        if self.checker:
            try:
                fascn = self.checker.card_auth(card) if active else self.checker.chuid(card.chuid)
            except ValueError:
                raise Refused("malformed") from None
            return {"card": fascn, "verified": ["card_auth" if active else "chuid"]}
        if not active:
            return {"chuid": card.chuid}
        issued = self.server.twic.challenge(card.card_auth)
        return {"card_auth": card.card_auth, "challenge_id": issued["id"],
                "response": card.respond(_bytes(issued["challenge"]))}

    def _matches_reference(self, card: Card, member: str) -> bool:
        references = self.server.twic.references(card.fascn.encode())
        reference = _bytes(references.get("picture" if member == "face" else member, b""))
        if not reference:
            raise Refused("missing_evidence")
        return member == "face" or reference == card.finger_record

    def _add_biometric(self, card: Card, member: str, evidence: dict[str, Any]) -> None:
        stored = getattr(card, member)
        if not stored:
            raise Refused("missing_evidence")
        if self.checker:
            tpk = None if card.kind == "piv" else fields(card.tpk_object)[0xC0]
            if self.checker.biometric(stored, tpk, card.chuid) != evidence["card"]:
                raise Refused("mismatch")
            evidence["verified"].append(member)
            return
        # The CHUID goes along in any mode: it carries the certificate of the biometric's signer.
        evidence |= {member: stored, "chuid": card.chuid}
        if card.kind != "piv":
            evidence["tpk"] = card.tpk_object
