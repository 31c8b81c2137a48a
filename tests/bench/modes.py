"""Whole presentations of cards with keys of their own, which the site has registered or has never seen."""

import ctypes
import ctypes.util
import functools
import re
import sys
import time
import xmlrpc.client
from collections.abc import Iterator, Sequence
from typing import Any

from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey

from rig import Login, run
from twicsim import Card

from .load import exchange_all, paced
from .results import Plan, Row
from .terminal import Terminal, processor_seconds

CARDS = 5000
CALLS_A_SECOND = 500  # leaves the card time to sign
SHIPPING_SECONDS = 0.5  # the last events count too, and asking after them would cost time of its own
READERS = 32
OPEN_CHALLENGES = 32  # for each reader
MATCHES = {4: ("fingerprints", "fingerprint_match"), 6: ("face", "picture_match")}

_crypto = ctypes.CDLL(ctypes.util.find_library("crypto"))
_crypto.BN_bin2bn.restype = _crypto.BN_CTX_new.restype = ctypes.c_void_p
_scratch = ctypes.c_void_p(_crypto.BN_CTX_new())


def _power(*numbers: int) -> int:
    """pow() of three numbers, in a tenth of the time."""
    size = (numbers[2].bit_length() + 7) // 8
    big = [ctypes.c_void_p(_crypto.BN_bin2bn(n.to_bytes(size, "big"), size, None)) for n in (0, *numbers)]
    out = ctypes.create_string_buffer(size)
    assert _crypto.BN_mod_exp(*big, _scratch) and _crypto.BN_bn2binpad(big[0], out, size) == size
    for number in big:
        _crypto.BN_free(number)
    return int.from_bytes(out.raw, "big")


def _respond(card: Card, challenge: bytes) -> bytes:
    """As Card.respond, which is too slow to keep the pace."""
    assert isinstance(card.private_key.private, RSAPrivateKey)
    key, block = card.private_key.private.private_numbers(), int.from_bytes(challenge, "big")
    by_p, by_q = _power(block % key.p, key.dmp1, key.p), _power(block % key.q, key.dmq1, key.q)
    return (by_q + key.q * (key.iqmp * (by_p - by_q) % key.p)).to_bytes(len(challenge), "big")


@functools.cache
def issued(site: Terminal, registered: bool) -> list[Card]:
    count = min(site.scaled(CARDS), CARDS)
    print(f"{'Registering' if registered else 'Issuing'} {count:,} cards", file=sys.stderr)
    cards = [site.pki.issue(picture="jpeg") for _ in range(count)]
    for card in cards:
        if registered:
            site.daemon.api("POST", "/cards", card.registration(), status=200)
        else:
            card.objects()
    return cards


def _result(reply: bytes) -> Any:
    return xmlrpc.client.loads(reply.partition(b"\r\n\r\n")[2].decode(), use_builtin_types=True)[0][0]


def _evidence(card: Card, mode: int, registered: bool, reply: bytes) -> dict[str, Any]:
    """A registered card is matched against the stored reference. Any other brings its own."""
    challenge = _result(reply)
    evidence = {"mode": mode, "card_auth": card.card_auth, "challenge_id": challenge["id"],
                "response": _respond(card, challenge["challenge"])}
    if mode in MATCHES:
        member, match = MATCHES[mode]
        evidence |= {"chuid": card.chuid, match: True}
        if not registered:
            evidence |= {member: getattr(card, member), "tpk": card.tpk_object}
    return evidence


def _check_granted(reply: bytes) -> None:
    assert _result(reply)["granted"], reply


def inspection(site: Terminal, plan: Plan) -> Iterator[Row]:
    """Each card comes once, to a daemon that has started since it was registered."""
    cards = issued(site, True)
    site.daemon.restart()
    pairs = []
    for share in (cards[n::plan.rounds] for n in range(min(plan.rounds, len(cards)))):
        with paced(site.daemon.port(), CALLS_A_SECOND) as call:
            start = processor_seconds(site.daemon)
            for card in share:
                reply = call(site.request("twic.challenge", card.card_auth))
                _check_granted(call(site.request("twic.access", _evidence(card, 4, True, reply))))
            time.sleep(SHIPPING_SECONDS)
            ours = processor_seconds(site.daemon) - start
        with paced(site.daemon.port(), CALLS_A_SECOND) as call:
            start = processor_seconds(site.daemon)
            for card in share * 2:
                assert _result(call(site.request("KeyLookup", card.fascn.encode()))) == card.tpk
            time.sleep(SHIPPING_SECONDS)
            theirs = processor_seconds(site.daemon) - start
        pairs.append((ours / len(share) * 1e6, theirs / len(share) * 1e6))
    yield Row("mode 4, processor time against two KeyLookups", "us", pairs, 2)


def _rate(site: Terminal, cards: Sequence[Card], mode: int, registered: bool) -> float:
    """Presentations a second. The clock stands while the cards sign."""
    logins, seconds = _readers(site), 0.0
    for first in range(0, len(cards), READERS * OPEN_CHALLENGES):
        batch = cards[first:first + READERS * OPEN_CHALLENGES]
        turns = [(card, logins[n % READERS]) for n, card in enumerate(batch)]
        asking, replies = exchange_all(site.daemon.port(), READERS, [
            site.request("twic.challenge", card.card_auth, login) for card, login in turns])
        deciding, replies = exchange_all(site.daemon.port(), READERS, [
            site.request("twic.access", _evidence(card, mode, registered, reply), login)
            for (card, login), reply in zip(turns, replies)])
        for reply in replies:
            _check_granted(reply)
        seconds += asking + deciding
    return len(cards) / seconds


def _rsa_verifications() -> float:
    report = run("openssl", "speed", "-mr", "-elapsed", "-seconds", 1, "rsa2048").out
    [rate] = re.findall(r"^\+F2:\d+:2048:[\d.]+:([\d.]+)", report, re.MULTILINE)
    return float(rate)


@functools.cache
def _readers(site: Terminal) -> list[Login]:
    site.daemon.api("POST", "/zones", {"name": "open", "admits": "any", "modes": {"1": "1-6"}}, status=200)
    return [site.daemon.add_reader(f"open-{n}", "--zone", "open") for n in range(READERS)]


def under_load(site: Terminal, plan: Plan) -> Iterator[Row]:
    for registered in (True, False):
        cards = issued(site, registered)
        shares = [cards[n::plan.rounds] for n in range(min(plan.rounds, len(cards)))]
        for mode in (2, 4, 6):
            pairs = [(_rate(site, share, mode, registered), _rsa_verifications()) for share in shares]
            site.check_answers("access")
            yield Row(f"mode {mode}, {'registered' if registered else 'unknown'} cards, against RSA-2048",
                      "/s", pairs, None)
