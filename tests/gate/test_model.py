"""The daemon against rig/model.py, over random sites, cards and times.

TWICD_SEEDS=100 tries that many sites instead of the usual few.
"""

import dataclasses
import os
import random
from collections import Counter
from datetime import date, datetime, time, timedelta, timezone

import pytest

from rig import wait_until
from rig.facility import ALL_CLAIMS, Facility
from rig.model import DAY, GROUPS, Grant, List, Model, Reader, Shift, Visit, Worker, Zone

STEPS = 900
SECOND = timedelta(seconds=1)
WEEKDAYS = "mon tue wed thu fri sat sun".split()
# With a month in which the clocks change: forward, back, by half an hour, at midnight, and never.
PLACES = [("America/New_York", 3), ("America/Anchorage", 11), ("Australia/Lord_Howe", 10),
          ("America/Havana", 3),
          ("Pacific/Guam", 12)]


def eve_of_clock_change(zone, month):
    first = datetime(date.today().year + 1, month, 1, tzinfo=timezone.utc)
    days = (first + n * DAY for n in range(28))
    changed = (day for day in days if day.astimezone(zone).utcoffset() != first.astimezone(zone).utcoffset())
    return next(changed, first) - 3 * DAY


def clock(offset):
    return f"{datetime.min + offset:%H:%M}"


class Play:
    """Does the same to the daemon and to the model."""

    def __init__(self, facility, model, chance):
        self.facility, self.model, self.chance = facility, model, chance
        self.seen, self.forger = Counter(), facility.pki.stranger()
        self.gates = [self.new_gate(self.new_zone(admits))
                      for admits in ("granted", "granted", "registered", "any")]
        self.gates += [self.new_gate(gate.zone) for gate, _ in self.gates]
        self.workers = [self.new_worker() for _ in range(8)]

    def some_modes(self, share):
        return {mode for mode in range(7) if self.chance.random() < share}

    def today(self):
        return self.model.now.astimezone(self.model.time_zone).date()

    def new_zone(self, admits):
        modes = {1: self.some_modes(0.9), 2: self.some_modes(0.7), 3: self.some_modes(0.3)}
        name = self.facility.zone(admits, {str(level): sorted(each) for level, each in modes.items()})
        self.model.zones[name] = Zone(admits, modes)
        return name

    def new_gate(self, zone):
        reader = Reader(zone, self.some_modes(0.8) | {self.chance.randrange(7)}, self.chance.random() < 0.7)
        verifies = ALL_CLAIMS if reader.trusted else []
        return self.facility.gate(zone=zone, modes=sorted(reader.modes), verifies=verifies), reader

    def new_worker(self):
        days_left = self.chance.choice([1, 2, 4, 200, 200, 200, 200, 200])
        card = self.facility.pki.issue(self.chance.choice(["nexgen", "legacy"]), picture="jpeg",
                                       key=self.chance.choice(["p256", "rsa2048", "rsa2048"]),
                                       expires=self.today() + days_left * DAY)
        worker = Worker(card, self.chance.choice(["registered"] * 4 + ["imported", "imported", "stranger"]))
        if worker.status == "registered":
            self.facility.register(card, with_pin=True)
        elif worker.status == "imported":
            self.facility.imported(card)
        for name, zone in self.model.zones.items():
            if zone.admits == "granted" and worker.status != "stranger" and self.chance.random() < 0.9:
                self.grant(worker, name)
        return worker

    def new_shift(self):
        start, length = (timedelta(minutes=30 * self.chance.randrange(least, 48)) for least in (0, 4))
        return Shift(frozenset(self.chance.sample(range(7), self.chance.randint(3, 7))), start, length)

    def grant(self, worker, zone):
        first = self.today() + self.chance.randint(-3, 1) * DAY
        shifts = [self.new_shift() for _ in range(self.chance.choice([0, 1, 1, 2]))]
        last = first + self.chance.choice([1, 3, 6, 90, 90]) * DAY
        grant = worker.grants[zone] = Grant(first, last, shifts)
        terms = {"from": str(grant.first), "until": str(grant.last)}
        if shifts:
            terms["schedule"] = "; ".join(f"{','.join(WEEKDAYS[day] for day in days)} {clock(start)}-"
                                          f"{clock(start + length)}" for days, start, length in shifts)
        self.facility.change(worker.card, "grants", zone=zone, **terms)

    def edges(self):
        """The moments at which some answer changes."""
        model = self.model
        yield from map(model.good_until, model.lists.values())
        for worker in self.workers:
            yield from filter(None, (worker.locked_until, worker.exception and worker.exception[1]))
        shifts = [shift for worker in self.workers for grant in worker.grants.values()
                  for shift in grant.shifts]
        offsets = [DAY] + [edge for _, start, length in shifts for edge in (start, start + length)]
        yield from (datetime.combine(self.today(), time(), model.time_zone) + offset for offset in offsets)

    def pass_time(self):
        now = self.model.now
        ahead = sorted(moment for edge in self.edges() if (moment := edge.astimezone(timezone.utc)) > now)
        if ahead and self.chance.random() < 0.8:
            now = self.chance.choice(ahead[:3]) + self.chance.choice([-1, 0, 1]) * SECOND
        else:
            now += self.chance.randrange(self.chance.choice([3600, 6 * 3600, 24 * 3600])) * SECOND
        self.model.now = now
        self.facility.set_time(now)

    def set_marsec(self):
        level = self.chance.choice([1, 1, 2, 3])
        self.model.set_marsec(level)
        self.facility.marsec(level)
        for gate, reader in self.gates:
            poll, modes = gate.rpc.twic.poll(), sorted(self.model.modes(reader))
            assert (poll["marsec"], poll["modes"], poll["enabled"]) == (level, modes, bool(modes))

    def load_list(self):
        kind = self.chance.choice(["ccl", "ccl", "vccl"])
        cards = self.facility.canceled if kind == "ccl" else self.facility.visually_canceled
        cards[:] = [worker.card for worker in self.workers
                    if self.chance.random() < (0.6 if worker.lost else 0.05)]
        self.facility.load_list(kind)
        self.model.lists[kind] = List(self.model.now, {card.id for card in cards}, [])

    def replace_worker(self):
        self.workers = self.workers[1:] + [self.new_worker()]

    def revoke(self):
        worker = self.workers[0]
        worker.revoked = True
        self.facility.pki.revoke(worker.card)
        self.facility.load_crl()

    def administer(self):
        worker = self.chance.choice(self.workers)
        verb = self.chance.choice(["suspend", "unlock", "grants", "exception", "exception"])
        if worker.status == "stranger":
            return
        if worker.suspended:
            self.facility.change(worker.card, "resume")
            worker.suspended = False
        elif verb == "grants":
            self.grant(worker, self.chance.choice(list(self.model.zones)))
        elif verb == "suspend":
            self.facility.change(worker.card, verb)
            worker.suspended = True
        elif verb == "unlock":
            self.facility.change(worker.card, verb)
            worker.failures, worker.locked_until = 0, None
        elif worker.status == "registered":
            expiring = worker.card.expires < self.today() + 5 * DAY
            reason = "expired" if expiring else self.chance.choice(["lost", "stolen", "damaged"])
            days = self.chance.randint(1, 3)
            self.facility.change(worker.card, verb, reason=reason, days=days)
            worker.exception = reason, self.model.now + days * DAY
            worker.lost |= reason in ("lost", "stolen")

    def evidence(self, gate, visit):
        card, mode, active = visit.worker.card, visit.mode, visit.mode in (2, 4, 6)
        if mode == 0:
            return {"cin": card.cin}
        biometric = [] if mode < 3 else ["fingerprints"] if mode < 5 else ["face"]
        match = {"fingerprint_match" if mode < 5 else "picture_match": visit.match} if biometric else {}
        number = self.chance.choice([{"card": card.fascn.encode()}, {"card": card.id},
                                     {"wiegand": card.wiegand48}])
        if visit.means == "number":
            return number | match
        if visit.means == "claims":
            return number | match | {"verified": ["card_auth" if active else "chuid", *biometric]}
        if visit.means == "forgery":
            card = dataclasses.replace(card, ca=self.forger.ca, signer=self.forger.signer)
        elif visit.means == "clone":
            card = card.clone()
        objects = {name: getattr(card, name) for name in biometric + ["chuid"] * (mode != 2)}
        if active and self.model.modes(visit.reader):
            objects |= gate.evidence(card, 2)
        return objects | match | ({"tpk": card.tpk} if biometric else {})

    def has_learned(self, worker):
        lessons = self.facility.events(card=worker.card.id, kind="learned")
        return len(lessons) == 1 + worker.certificate_seen and self.facility.show(worker.card)["verified"]

    def visit(self):
        chance = self.chance
        worker, (gate, reader) = chance.choice(self.workers), chance.choice(self.gates)
        mode = chance.choice(sorted(self.model.modes(reader)) * 4 + list(range(7)))
        means = chance.choice(["bytes"] * 10 + ["claims", "number"] * 5 + ["forgery"]
                              + ["clone"] * (mode % 2 == 0))
        visit = Visit(worker, reader, mode, means if mode else "number", chance.random() < 0.7)
        before = f"{visit}\nat {self.model}"
        reason = gate.sent(**self.evidence(gate, visit) | {"mode": mode})
        assert reason in self.model.visit(visit), before
        if worker.status == "seen":  # learning goes on after the answer if the database is slow
            wait_until(lambda: self.has_learned(worker), "the daemon to learn what the model has")
        self.seen[reason] += 1

    def run(self):
        weights = {self.visit: 700, self.pass_time: 90, self.load_list: 35, self.administer: 25,
                   self.replace_worker: 14, self.set_marsec: 12, self.revoke: 3}
        for step in self.chance.choices(list(weights), list(weights.values()), k=STEPS):
            step()


@pytest.mark.parametrize("seed", range(int(os.environ.get("TWICD_SEEDS", 3))))
def test_the_daemon_agrees_with_the_model(database, seed):
    chance, (place, month) = random.Random(seed), PLACES[seed % len(PLACES)]
    warn, failures, minutes = seed % 3 == 2, chance.randint(1, 3), chance.choice([15, 240])
    settings = {"lists.when_stale": "warn" if warn else "deny", "lockout.failures": failures,
                "lockout.duration": f"{minutes}m"}
    with Facility(database, settings, place) as facility:
        facility.open(lists=False).set_time(eve_of_clock_change(facility.time_zone, month))
        model = Model(facility.now, facility.time_zone, warn, failures, timedelta(minutes=minutes))
        play = Play(facility, model, chance)
        play.run()
    print(play.seen)
    assert play.seen["ok"] > STEPS / 20 and len(play.seen) > len(set().union(*GROUPS)) * 2 / 3
