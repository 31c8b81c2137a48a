"""The gate's rules, as plainly as they can be said. It shares no code with the daemon.

The protocol orders the reasons only by group, so the model gives all of the first group that has any.
"""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from twicsim import Card

DAY = timedelta(days=1)
RIGHTS = {"suspended", "locked_out", "mode_not_allowed", "not_registered", "unverified", "missing_evidence",
          "biometric_failed", "no_grant", "outside_schedule"}
GROUPS = [{"reader_disabled"}, {"untrusted", "challenge_failed"}, {"canceled"}, {"revoked"}, {"expired"},
          RIGHTS,
          {"list_stale"}]
AFTER_THE_MATCH = {"biometric_failed", "no_grant", "outside_schedule", "list_stale"}


class Shift(NamedTuple):
    weekdays: frozenset[int]
    start: timedelta  # from midnight
    length: timedelta  # on the wall clock


class Grant(NamedTuple):
    first: date
    last: date
    shifts: list[Shift]  # empty: at any hour


class Reader(NamedTuple):
    zone: str
    modes: set[int]
    trusted: bool


class Zone(NamedTuple):
    admits: str
    modes: dict[int, set[int]]


class List(NamedTuple):
    obtained: datetime
    ids: set[str]
    rises: list[datetime]  # since it was obtained


@dataclass
class Worker:
    card: Card
    status: str  # stranger, imported, seen (imported, then verified at a gate) or registered
    certificate_seen: bool = False  # at a gate
    revoked: bool = False
    suspended: bool = False
    lost: bool = False
    exception: tuple[str, datetime] | None = None
    failures: int = 0
    locked_until: datetime | None = None
    grants: dict[str, Grant] = field(default_factory=dict)


class Visit(NamedTuple):
    worker: Worker
    reader: Reader
    mode: int
    means: str  # bytes, claims, number, or the bytes of a forgery or a clone
    match: bool


@dataclass
class Model:
    now: datetime
    time_zone: ZoneInfo
    warn_when_stale: bool
    lockout_failures: int
    lockout: timedelta
    marsec: int = 1
    zones: dict[str, Zone] = field(default_factory=dict)
    lists: dict[str, List] = field(default_factory=dict)

    def set_marsec(self, level: int) -> None:
        for each in self.lists.values() if level > self.marsec else ():
            each.rises.append(self.now)
        self.marsec = level

    def good_until(self, each: List) -> datetime:
        limit = 7 * DAY if self.marsec == 1 else DAY
        return min([each.obtained + limit] + [rise + timedelta(hours=12) for rise in each.rises])

    def modes(self, reader: Reader) -> set[int]:
        return reader.modes & self.zones[reader.zone].modes[self.marsec]

    def visit(self, visit: Visit) -> set[str]:
        """The reasons that may be given. Counts the match, and learns from the card."""
        applying = {reason for reason, applies in self._faults(visit).items() if applies}
        worker = visit.worker
        if visit.mode >= 3 and applying <= AFTER_THE_MATCH:
            worker.failures = 0 if visit.match else worker.failures + 1
            if worker.failures == self.lockout_failures:
                worker.failures, worker.locked_until = 0, self.now + self.lockout
        genuine = not applying & (GROUPS[0] | GROUPS[1])
        if worker.status == "imported" and genuine and self._sends_chuid(visit):
            worker.status = "seen"
        if worker.status == "seen" and genuine and visit.means == "bytes" and visit.mode in (2, 4, 6):
            worker.certificate_seen = True
        return next((applying & group for group in GROUPS if applying & group), {"ok"})

    @staticmethod
    def _sends_chuid(visit: Visit) -> bool:
        return visit.means not in ("claims", "number") and visit.mode not in (0, 2)

    def _faults(self, visit: Visit) -> dict[str, bool]:
        worker, reader, mode, means, match = visit
        card, zone, allowed = worker.card, self.zones[reader.zone], self.modes(reader)
        wall = self.now.astimezone(self.time_zone).replace(tzinfo=None)
        known, registered = worker.status != "stranger", worker.status == "registered"
        verified = registered or worker.status == "seen"
        has_certificate = registered or worker.certificate_seen
        active, sends_bytes = mode in (2, 4, 6), means not in ("claims", "number")
        proven = sends_bytes or (means == "claims" and reader.trusted)

        in_force = worker.exception[0] if worker.exception and self.now < worker.exception[1] else None
        excepted = bool(in_force) and mode >= 3 and not (worker.lost and means != "number")
        excused = excepted and in_force != "expired"

        if mode == 0:
            enough = True
        else:
            enough = proven or (registered if mode >= 3 else verified) and not active
        if in_force and not proven:
            enough = excepted

        on_ccl, on_vccl = (kind in self.lists and card.id in self.lists[kind].ids for kind in ("ccl", "vccl"))
        used = self.lists.get("vccl" if mode == 0 else "ccl")
        past_last_day = wall.date() > card.expires and (known or self._sends_chuid(visit))
        past_certificates = self.now > card.end and (has_certificate or sends_bytes and mode >= 2)
        locked = worker.locked_until is not None and self.now < worker.locked_until
        grant = worker.grants.get(reader.zone)
        granted = grant is not None and grant.first <= wall.date() <= grant.last
        needs_grant = zone.admits == "granted" and known
        return {
            "reader_disabled": not allowed,
            "untrusted": means == "forgery",
            "challenge_failed": means == "clone",
            "canceled": (on_ccl and (known or mode > 0) or on_vccl and (known or mode == 0)) and not excused,
            "revoked": worker.revoked and (has_certificate or sends_bytes and active) and not excused,
            "expired": (past_last_day or past_certificates) and not excepted,
            "suspended": worker.suspended or worker.lost and not excused,
            "locked_out": locked and (known or mode > 0),
            "mode_not_allowed": mode not in allowed and not (excepted and not active and mode + 1 in allowed),
            "not_registered": not known and zone.admits != "any",
            "unverified": worker.status == "imported" and (zone.admits != "any" if mode == 0 else not enough),
            "missing_evidence": not enough,
            "biometric_failed": mode >= 3 and not match,
            "no_grant": needs_grant and not granted,
            "outside_schedule": needs_grant and grant is not None and granted and not on_shift(grant, wall),
            "list_stale": used is None or self.now > self.good_until(used) and not self.warn_when_stale,
        }


def on_shift(grant: Grant, wall: datetime) -> bool:
    midnight = wall.replace(hour=0, minute=0, second=0)
    return not grant.shifts or any(
        day.weekday() in shift.weekdays and day + shift.start <= wall < day + shift.start + shift.length
        for shift in grant.shifts for day in (midnight - DAY, midnight) if day.date() >= grant.first)
