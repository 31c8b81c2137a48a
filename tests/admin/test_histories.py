"""Random histories of a site. A no turns into a yes only by a command that says so, by a newer list, or at
a time that a rule names.

Each step says which answers it may open. Beside that, a ledger that shares no code with the daemon says
which must be shut and which open. TWICD_SEEDS=100 tries that many histories instead of the usual few.
"""

import copy
import os
import random
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import pytest

from rig import twicctl
from rig.facility import Facility
from twicsim import ccl, roster

STEPS = 110
DAY = timedelta(days=1)
ZONES = ("berth", "yard")
WAYS = (*ZONES, "any", "cin", "key", "exception")
UNKNOWN = {"not_registered", "unverified", "no_grant", "no_key", "missing_evidence"}


@dataclass
class Record:
    status: str = "stranger"  # or imported, or registered
    suspended: bool = False
    lost: bool = False
    retired: bool = False
    successor: int | None = None
    grants: dict = field(default_factory=dict)  # zone: who made it, and whether a renewal brought it
    withheld: set = field(default_factory=set)
    run: tuple | None = None  # of exceptions: its start and end
    excepted: bool = False


@dataclass
class Ledger:
    records: list
    canceled: set = field(default_factory=set)
    listed: datetime | None = None  # by the true time
    doubtful: bool = False  # the list came while the clock was wrong, and the daemon may count it as old


def nothing(number, way, before):
    return False


def only(*numbers, ways=WAYS, after=None):
    return lambda number, way, before: number in numbers and way in ways and (
        after is None or before in after)


class History:
    def __init__(self, facility, cluster, chance):
        self.facility, self.cluster, self.chance = facility, cluster, chance
        self.cards = [facility.pki.issue(key="p256", picture="jpeg") for _ in range(6)]
        self.ledger = Ledger([Record() for _ in self.cards])
        self.gates = {zone: facility.gate("granted") for zone in ZONES} | {"any": facility.gate("any")}
        self.now, self.files, self.backup, self.done = facility.now, [], None, Counter()
        self.new_list()

    def pick(self, test=lambda record: record.status != "stranger"):
        fitting = [number for number, record in enumerate(self.ledger.records) if test(record)]
        if not fitting:
            raise LookupError
        number = self.chance.choice(fitting)
        return number, self.cards[number], self.ledger.records[number]

    def current(self, number):
        successor = self.ledger.records[number].successor
        return number if successor is None else self.current(successor)

    def pick_worker(self):
        """Any of a worker's cards, and the record of the present one."""
        number, card, _ = self.pick()
        number = self.current(number)
        if self.ledger.records[number].status == "stranger":
            raise LookupError
        return number, card, self.ledger.records[number]

    def import_roster(self):
        if not self.files or self.chance.random() < 0.4:
            self.files.append((self.chance.sample(range(len(self.cards)), 4),
                               self.chance.sample(ZONES, self.chance.randint(0, 2))))
        numbers, zones = self.chance.choice(self.files)
        self.facility.daemon.import_cards(roster([self.cards[number] for number in numbers],
                                                 zones=",".join(self.gates[zone].zone for zone in zones)))
        for record in (self.ledger.records[number] for number in numbers):
            record.status = record.status.replace("stranger", "imported")
            if zones and record.successor is None:
                kept = {zone: made for zone, made in record.grants.items()
                        if made[0] == "officer" or zone in zones}
                record.grants = {zone: ("roster", False) for zone in set(zones) - record.withheld} | kept
        return only(*numbers, ways=(*zones, "key"), after=UNKNOWN)

    def register(self):
        number, card, record = self.pick(lambda record: record.successor is None)
        self.facility.api("POST", "/cards", card.registration() | {"replace": True},
                          422 if number in self.ledger.canceled else 200)
        if number not in self.ledger.canceled:
            record.status = "registered"
        return only(number, ways=["key"], after=UNKNOWN)

    def grant(self):
        (number, card, record), zone = self.pick_worker(), self.chance.choice(ZONES)
        self.facility.change(card, "grants", zone=self.gates[zone].zone)
        record.grants[zone] = "officer", False
        record.withheld.discard(zone)
        return only(number, ways=[zone], after={"no_grant"})

    def take_grant(self):
        (_, card, record), zone = self.pick_worker(), self.chance.choice(ZONES)
        had = record.grants.pop(zone, None)
        self.facility.api("DELETE", f"/cards/{card.id}/grants/{self.gates[zone].zone}",
                          status=200 if had else 404)
        record.withheld |= {zone} if had else set()
        return nothing

    def suspend(self):
        _, card, record = self.pick_worker()
        self.facility.change(card, "suspend")
        record.suspended = True
        return nothing

    def resume(self):
        number, card, record = self.pick(lambda record: record.suspended or record.lost or record.retired)
        self.facility.change(card, "resume")
        if self.ledger.records[self.current(number)].suspended:
            number = self.current(number)
            record = self.ledger.records[number]
        if record.suspended:
            record.suspended = False
        elif record.lost:
            record.lost = False
            self.withdraw(record)
        elif record.successor is None:
            record.retired = False
        return only(number, after={"suspended"})

    def withdraw(self, record):
        if record.excepted:
            record.run = record.run[0], max(record.run[0], min(record.run[1], self.facility.now))
        record.excepted = False

    def lose(self):
        (number, card, record), now = self.pick(), self.facility.now
        reason, days = self.chance.choice(["lost", "stolen", "damaged"]), self.chance.choice([2, 10, 30])
        self.facility.change(card, "exception", None, reason=reason, days=days)
        record.lost |= reason != "damaged"
        start = record.run[0] if record.run and record.run[0] <= now < record.run[1] + 30 * DAY else now
        if record.status == "registered" and not record.retired and (now - start).days + days <= 30:
            record.run, record.excepted = (start, min(now + days * DAY, start + 30 * DAY)), True
        return only(number, ways=["exception"])

    def end_exception(self):
        _, card, record = self.pick(lambda record: record.excepted and record.run[1] > self.facility.now)
        self.facility.api("DELETE", f"/cards/{card.id}/exception")
        self.withdraw(record)
        return nothing

    def renew(self):
        _, old_card, old = self.pick(lambda record: record.status != "stranger" and not record.retired)
        number, card, new = self.pick(lambda record: record is not old and not record.retired)
        if number in self.ledger.canceled:
            raise LookupError
        self.facility.api("POST", "/cards", card.registration() | {"replaces": old_card.id, "replace": True})
        if not any(each.successor == number for each in self.ledger.records):
            new.grants = {zone: (who, False) for zone, (who, _) in new.grants.items()}
        new.grants = {zone: made for zone, made in new.grants.items()
                      if made == ("officer", False) or zone not in old.withheld}
        new.grants |= {zone: (who, True) for zone, (who, _) in old.grants.items() if zone not in new.withheld
                       and new.grants.get(zone) not in (("officer", False), (who, False))}
        new.withheld |= old.withheld - set(new.grants)
        new.status, new.suspended = "registered", new.suspended or old.suspended
        old.retired, old.successor = True, number
        self.withdraw(old)
        return only(number, after=UNKNOWN)

    def unretire(self):
        number, card, old = self.pick(lambda record: record.successor is not None)
        new = self.ledger.records[old.successor]
        self.facility.change(card, "unretire", 200 if new.successor is None else 409)
        if new.successor is None:
            left = next((each.grants for each in self.ledger.records
                         if each.successor == old.successor and each is not old), {})
            old.retired, old.successor, old.suspended = False, None, old.suspended or new.suspended
            old.grants = {zone: made for zone, made in old.grants.items() if zone not in new.withheld}
            old.withheld = old.withheld | new.withheld
            new.grants = {zone: (left[zone][0] if taken else who, taken)
                          for zone, (who, taken) in new.grants.items() if not taken or zone in left}
        return only(number, after={"suspended"})

    def remove(self):
        (number, card, record), forget = self.pick(), self.chance.random() < 0.25
        self.facility.api("DELETE", f"/cards/{card.id}", {"forget": forget})
        for other in self.ledger.records:
            if other.successor == number and record.successor is not None:
                other.successor = record.successor
        self.withdraw(record)
        self.ledger.records[number] = Record() if forget else Record(
            suspended=self.ledger.records[self.current(
                number)].suspended, lost=record.lost, retired=record.retired,
            withheld=record.withheld, run=record.run)
        return only(number, ways=["any", "cin"]) if forget else only(number, ways=["cin"], after={"canceled"})

    def send_list(self, canceled, day, status):
        content = ccl([self.cards[number] for number in canceled], filler=40, canceled_on=day.date(),
                      first=800000 + self.chance.randrange(100000))
        self.facility.api("POST", "/lists/ccl", content, status)

    def new_list(self):
        self.ledger.canceled = {number for number in range(len(self.cards)) if self.chance.random() < 0.1}
        self.send_list(self.ledger.canceled, self.now - DAY, 200)
        self.facility.load_list("vccl")
        self.ledger.listed, self.ledger.doubtful = self.now, self.facility.now != self.now
        return lambda number, way, before: before in ("canceled", "list_stale")

    def old_list(self):
        self.send_list([], self.ledger.listed - self.chance.choice([5, 30, 400]) * DAY, 422)
        return nothing

    def pass_time(self):
        self.now += self.chance.choice([0.1, 1, 4, 8, 20]) * DAY
        self.facility.set_time(self.now)
        return nothing

    def on_a_wrong_clock(self):
        self.facility.set_time(self.now + 400 * DAY)
        try:
            return self.chance.choice(
                [self.new_list, self.lose, self.import_roster, self.restart, self.resume])()
        finally:
            self.facility.set_time(self.now)

    def restart(self):
        self.facility.daemon.restart()
        return nothing

    def back_up(self):
        daemon = self.facility.daemon
        self.backup = daemon.folder / "site.backup", copy.deepcopy(self.ledger)
        twicctl("backup", self.backup[0], "--database", self.cluster.conninfo(daemon.database.name))
        return nothing

    def restore(self):
        """It says that the site goes back, so only the ledger of that time holds it."""
        if self.backup is None:
            return self.back_up()
        daemon = self.facility.daemon
        daemon.stop()
        daemon.database = self.cluster.create_database()
        daemon.settings["database"] = daemon.database.conninfo
        twicctl("restore", self.backup[0], "--database", self.cluster.conninfo(daemon.database.name))
        daemon.start()
        self.ledger = copy.deepcopy(self.backup[1])
        return lambda number, way, before: True

    def answer(self, card, way):
        anyone = self.gates["any"]
        if way == "key":
            try:
                return "ok" if anyone.rpc.KeyLookup(card.fascn.encode()) == card.tpk else "another key"
            except Exception as error:
                return error.faultString.partition(":")[0]
        if way == "exception":
            return anyone.sent(mode=4, card=card.id, fingerprint_match=True)
        return anyone.sent(mode=0, cin=card.cin) if way == "cin" else self.gates[way].shown(card, 1)

    def is_due(self, number, way):
        record, ledger = self.ledger.records[number], self.ledger
        known, canceled = record.status != "stranger", number in ledger.canceled
        if record.suspended or record.retired or self.now > ledger.listed + 7 * DAY:
            return False
        excepted = record.excepted and record.run[0] <= self.now < record.run[1]
        if way == "exception":
            return excepted
        if way == "cin":  # the CCL has no CIN, and under an exception the number alone opens nothing
            return not record.lost and not (canceled and known) and not excepted
        return not record.lost and not canceled and (way == "any" or known and way in ("key", *record.grants))

    def answers(self):
        return {(number, way): self.answer(card, way)
                for number, card in enumerate(self.cards) for way in WAYS}

    def check_feed(self, answers):
        """Another system that has followed it knows what the gate does, and was told nothing twice."""
        told = {}
        for change in self.facility.api("GET", "/changes", limit=10000)["changes"]:
            assert told.get(change["id"], "not_registered") != change["reason"], change
            told[change["id"]] = change["reason"]
        for number, card in enumerate(self.cards):
            passes = answers[number, "key"] in ("ok", "no_key", "list_stale")
            assert (told.get(card.id) == "ok") == passes, (number, answers[number, "key"], told)

    def run(self):
        weights = {self.import_roster: 14, self.register: 8, self.grant: 5, self.take_grant: 8,
                   self.suspend: 4, self.resume: 12, self.lose: 7, self.end_exception: 4, self.renew: 4,
                   self.unretire: 5, self.remove: 8, self.new_list: 10, self.old_list: 3, self.pass_time: 5,
                   self.on_a_wrong_clock: 4, self.restart: 1, self.back_up: 1, self.restore: 2}
        before, told = self.answers(), []
        for step in self.chance.choices(list(weights), list(weights.values()), k=STEPS):
            try:
                may_open = step()
            except LookupError:
                continue
            told.append(step.__name__)
            after = self.answers()
            for (number, way), reason in after.items():
                case = f"card {number}, {way}: {before[number, way]}, then {reason}", told[-6:], self.ledger
                exception_ended = way == "cin" and before[number, way] == "missing_evidence"
                if reason == "ok" != before[number, way] and not exception_ended:
                    assert may_open(number, way, before[number, way]), case
                    self.done["opened"] += 1
                if not (self.ledger.doubtful and reason == "list_stale"):
                    assert (reason == "ok") == self.is_due(number, way), case
                self.done[reason] += 1
            self.check_feed(after)
            before = after


@pytest.mark.parametrize("seed", range(int(os.environ.get("TWICD_SEEDS", 2))))
def test_no_history_undoes_a_no(cluster, seed):
    with Facility(cluster.create_database()) as facility:
        history = History(facility.open(lists=False), cluster, random.Random(seed))
        history.run()
    assert min(history.done[what] for what in ("ok", "opened", "suspended", "no_grant")) > 0, history.done
