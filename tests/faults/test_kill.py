"""kill -9 at any moment loses nothing that was confirmed. TWICD_KILLS sets the number of rounds."""

import contextlib
import itertools
import os
import random
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from rig import fault, wait_until
from rig.traffic import CUT_OFF, Site, Traffic, status
from twicsim import ccl, roster

ROUNDS = int(os.environ.get("TWICD_KILLS", 3))
ROSTER_ROWS = 100
SERIES = 50  # rounds on one site, which grows with each


class Clerk:
    """Changes the site until the daemon dies, and remembers what was confirmed."""

    def __init__(self, daemon):
        self.daemon, self.numbers = daemon, itertools.count(1)
        self.zones, self.rosters, self.lists = set(), set(), set()
        self.key = 1

    def work(self):
        with contextlib.suppress(*CUT_OFF):
            for number in self.numbers:
                self.daemon.api("POST", "/zones", {"name": f"zone-{number}"}, status=200)
                self.zones.add(f"zone-{number}")
                self.daemon.import_cards(roster(filler=ROSTER_ROWS, first=1_000_000 + number * ROSTER_ROWS))
                self.rosters.add(number)
                self.daemon.import_list("ccl", ccl(filler=1000 + number))
                self.lists.add(1000 + number)

    def rotate(self):
        with contextlib.suppress(*CUT_OFF):
            self.key = self.daemon.api("POST", "/master-key/rotate", status=200).json["newest"]

    def check(self):
        sql = self.daemon.database.sql
        zones = {zone["name"] for zone in self.daemon.api("GET", "/zones").json["zones"]} - {"default"}
        assert zones >= self.zones
        logged = sql("SELECT count(*) FROM events WHERE kind = 'admin' AND message ~ 'zone-[0-9]'")
        assert logged == [(len(zones),)]

        rosters = dict(sql("SELECT (substring(name FROM '[0-9]+$')::int - 1000000) / %s, count(*) "
                           "FROM cards WHERE name ~ ' 1[0-9]{6}$' GROUP BY 1", ROSTER_ROWS))
        assert set(rosters) >= self.rosters and set(rosters.values()) <= {ROSTER_ROWS}
        assert status(self.daemon)["counts"]["cards"] == 3 + ROSTER_ROWS * len(rosters)
        assert sql("SELECT count(DISTINCT id) FROM feed") == sql("SELECT count(*) FROM cards")
        assert self.daemon.api("GET", "/master-key").json["newest"] >= self.key
        assert "damaged or another" not in self.daemon.log

        lists = {entries for (entries,) in sql("SELECT entries FROM lists")}
        assert lists >= self.lists and status(self.daemon)["lists"][0]["entries"] == max(lists)


@pytest.mark.load
@pytest.mark.parametrize("first", range(0, ROUNDS, SERIES))
def test_under_load(daemon, first):
    site, clerk, chance = Site(daemon), Clerk(daemon), random.Random(8 + first)
    rounds = min(ROUNDS - first, SERIES)
    with Traffic(site, pause=0.002) as traffic, ThreadPoolExecutor() as pool:
        for _ in range(rounds):
            working = [pool.submit(clerk.work)]
            try:
                traffic.wait(5)
                time.sleep(chance.uniform(0, 0.2))
                working.append(pool.submit(clerk.rotate))
                time.sleep(chance.uniform(0, 0.3))
            finally:
                daemon.kill()
            for each in working:
                each.result()
            daemon.start()
            clerk.check()
    traffic.check(daemon)
    key = wait_until(lambda: (state := daemon.api("GET", "/master-key").json)["done"] and state)
    assert [version["version"] for version in key["versions"] if version["secrets"]] == [key["in_use"]]
    print(f"{rounds} kills, {key['newest'] - 1} rotations, {len(traffic.answers) + traffic.keys} answers, "
          f"{len(clerk.zones) + len(clerk.rosters) + len(clerk.lists)} confirmed changes")


@pytest.mark.parametrize("kind", ["cards", "ccl"])
def test_an_import_that_was_all_but_done_leaves_nothing(daemon, database, kind):
    site = Site(daemon)
    path, content = {"cards": ("/cards/import", roster(filler=500)),
                     "ccl": ("/lists/ccl", ccl([site.card], filler=500))}[kind]
    daemon.events()
    with ThreadPoolExecutor() as pool, database.holding("SELECT FROM log_ends FOR UPDATE"):
        upload = pool.submit(daemon.api, "POST", path, content)
        wait_until(database.waiting, "the import to reach its last step")
        daemon.kill()
    assert isinstance(upload.exception(), CUT_OFF)
    daemon.start()
    before = status(daemon)
    assert (before["counts"]["cards"], before["lists"][0]["entries"], site.reason()) == (3, 10, "ok")

    daemon.api("POST", path, content, status=200)
    if kind == "cards":
        assert status(daemon)["counts"]["cards"] == 503
    else:
        assert fault(site.rpc().KeyLookup, site.card.fascn.encode()).faultCode == 110
    daemon.ctl("log", "verify")


def test_a_migration_that_was_all_but_done_leaves_nothing(make_daemon, database):
    daemon = make_daemon(start=False)
    with database.holding("CREATE TABLE log_ends ()"):
        daemon.start(wait=False)
        wait_until(database.waiting, "the migration to reach its last table")
        daemon.kill()
    assert database.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []
    daemon.start()
    assert Site(daemon).reason() == "ok"


def test_at_any_moment_of_the_first_start(make_daemon, cluster):
    chance = random.Random(8)
    for _ in range(max(ROUNDS // 3, 1)):
        database = cluster.create_database()
        daemon = make_daemon(database=database, start=False)
        daemon.start(wait=False)
        wait_until((daemon.state_dir / "journal").exists, "the daemon to begin")
        time.sleep(chance.uniform(0, 0.2))
        daemon.kill()
        daemon.start()
        daemon.api("POST", "/zones", {"name": "berth"}, status=200)
        assert daemon.api("GET", "/log/verify").json["valid"]
        daemon.stop()
        database.drop()
