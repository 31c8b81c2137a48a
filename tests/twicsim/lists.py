"""The CCL and the VCCL in TSA's layout, and rosters for `card import`, of any size."""

import csv
import io
import itertools
from collections.abc import Iterable
from datetime import date, timedelta

from .card import MONTHS, Card
from .identifiers import Fascn, cin_of, fascn_of, name_of, tpk_of

# Filler rows are cards of these numbers and up, clear of each other and of those that Pki.issue picks.
FIRST_ROSTER_NUMBER = 1_000_000
FIRST_CANCELED_NUMBER = 20_000_000
EMPLOYERS = ("Sample Stevedoring", "Sample Trucking", "Sample Marine Services", "Sample Terminal")


def _scattered(first: int, count: int) -> Iterable[int]:
    """first .. first + count - 1, out of order: the step is a prime above any count."""
    return (first + n * 2_654_435_761 % count for n in range(count))


def ccl(cards: Iterable[Card | Fascn] = (), *, filler: int = 0, first: int = FIRST_CANCELED_NUMBER,
        canceled_on: date | None = None) -> bytes:
    day = canceled_on or date.today() - timedelta(days=1)
    ending = f",{day.day:02d}{MONTHS[day.month - 1]}{day.year}\r\n"
    named = (card.fascn if isinstance(card, Card) else card for card in cards)
    every = itertools.chain(map(fascn_of, _scattered(first, filler)), named)
    return "".join([fascn.hex + ending for fascn in every]).encode()


def vccl(cards: Iterable[Card | str] = (), *, filler: int = 0, first: int = FIRST_CANCELED_NUMBER) -> bytes:
    named = (card.cin if isinstance(card, Card) else card for card in cards)
    every = itertools.chain(map(cin_of, _scattered(first, filler)), named)
    return "".join([f'="{cin}"\r\n' for cin in every]).encode()


def roster(cards: Iterable[Card] = (), *, filler: int = 0, first: int = FIRST_ROSTER_NUMBER,
           with_tpk: bool = True, zones: str = "") -> bytes:
    """A filler row is the card that Pki.issue(number=...) would make today."""
    expires = str(date.today() + timedelta(days=3 * 365))
    rows = itertools.chain(
        ((card.number, card.fascn, str(card.expires), card.tpk, card.name, card.cin) for card in cards),
        ((n, fascn_of(n), expires, tpk_of(n), name_of(n), cin_of(n)) for n in range(first, first + filler)))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["fascn", "expires", "tpk", "name", "employer", "cin", "zones"])
    writer.writerows((fascn.hex, last_day, tpk.hex().upper() if with_tpk else "", name,
                      EMPLOYERS[number % len(EMPLOYERS)], cin, zones)
                     for number, fascn, last_day, tpk, name, cin in rows)
    return text.getvalue().encode()
