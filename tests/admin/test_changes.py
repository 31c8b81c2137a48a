"""The change feed, and the script that follows it."""

import csv
import json
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest

from rig import BUILD, ROOT, run, wait_until
from rig.programs import spawn
from rig.receivers import Webhook
from twicsim import Pki, ccl, roster

PKI = Pki()


class Follower:
    def __init__(self, daemon):
        self.daemon, self.cursor = daemon, daemon.api("GET", "/changes", last=0).json["cursor"]

    def news(self, *members, node=None, **query):
        page = (node or self.daemon).api("GET", "/changes", after=self.cursor, status=200, **query).json
        self.cursor = page["cursor"]
        assert all(change["valid"] == (change["reason"] == "ok") for change in page["changes"])
        return [tuple(change[name] for name in members or ("id", "reason")) for change in page["changes"]]


def test_each_change_of_standing_is_told_once_and_nothing_else_is(facility):
    feed, gate = Follower(facility.daemon), facility.gate()
    card, imported = facility.register(), facility.imported()
    assert feed.news() == [(card.id, "ok"), (imported.id, "ok")]

    assert gate.shown(imported) == "ok"
    facility.api("PATCH", f"/cards/{card.id}", {"employer": "Sample Tugs", "badge": "17"})
    assert [gate.shown(card, 4, match=False) for _ in range(4)][-1] == "locked_out"
    facility.wait(days=8)
    assert gate.shown(imported) == "list_stale"
    assert feed.news() == []
    facility.load_lists()

    for verb in "suspend", "resume", "suspend":
        facility.change(card, verb)
    facility.cancel(card)
    facility.change(card, "resume")
    facility.load_lists()
    assert feed.news("badge", "reason") == [
        ("17", reason) for reason in ("suspended", "ok", "suspended", "canceled")]

    facility.api("PATCH", f"/cards/{card.id}", {"badge": "18"})
    facility.api("DELETE", f"/cards/{imported.id}")
    assert feed.news("id", "badge", "reason") == [(card.id, "18", "canceled"),
                                                  (imported.id, None, "not_registered")]


def test_a_crl_and_midnight_are_told(facility):
    last_day = facility.now.date() + timedelta(days=2)
    revoked, expiring = facility.register(), facility.imported(facility.pki.issue(expires=last_day))
    feed = Follower(facility.daemon)
    facility.pki.revoke(revoked)
    facility.load_crl()
    assert feed.news() == [(revoked.id, "revoked")]

    midnight = datetime.combine(last_day + timedelta(days=1), datetime.min.time(), facility.time_zone)
    for seconds, news in (-1, []), (0, [(expiring.id, "expired")]), (-2, []), (600, []):
        facility.set_time(midnight + timedelta(seconds=seconds))  # -2 is a node whose clock is a little slow
        if seconds < 0:
            facility.load_lists()
        assert feed.news() == news
    facility.daemon.restart()
    assert feed.news() == []


def test_the_cancellation_of_a_replaced_card_does_not_stop_its_successors_badge(facility):
    old, new = (facility.pki.issue(name="SAMPLE, ANNA") for _ in range(2))
    facility.register(old)
    facility.api("PATCH", f"/cards/{old.id}", {"badge": "42"})
    feed = Follower(facility.daemon)
    facility.api("POST", "/cards", new.registration() | {"replaces": old.id})
    facility.cancel(old)
    assert feed.news("id", "badge", "reason") == [(old.id, None, "suspended"), (new.id, "42", "ok"),
                                                  (old.id, None, "canceled")]


def test_undoing_a_renewal_stops_the_badge_that_it_had_started_again(facility):
    old, new = facility.register(), facility.pki.issue()
    facility.api("PATCH", f"/cards/{old.id}", {"badge": "43"})
    facility.cancel(old)
    feed = Follower(facility.daemon)
    facility.api("POST", "/cards", new.registration() | {"replaces": old.id, "force": True})
    assert feed.news("id", "badge", "reason") == [(new.id, "43", "ok")]
    facility.change(old, "unretire")
    assert feed.news("id", "badge", "reason") == [(old.id, "43", "canceled"), (new.id, None, "ok")]


def test_any_node_goes_on_from_a_cursor_and_waits_for_a_change(daemon, make_daemon):
    other, cards, feed = make_daemon(beside=daemon), [PKI.issue() for _ in range(5)], Follower(daemon)
    daemon.import_cards(roster(cards))
    seen = feed.news(limit=2) + feed.news(node=other, limit=2)
    daemon.kill()
    daemon.start()
    assert seen + feed.news() == [(card.id, "ok") for card in cards]
    assert [change["id"] for change in other.json("changes")["changes"]] == [card.id for card in cards]

    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(feed.news, node=other, wait=30)
        time.sleep(0.3)
        assert not waiting.done()
        daemon.ctl("card", "suspend", cards[0].id)
        assert waiting.result() == [(cards[0].id, "suspended")]


def test_following_outlasts_a_restart(daemon):
    card, log = PKI.issue(), daemon.folder / "followed"
    follower = spawn([BUILD / "bin" / "twicctl", "--socket", daemon.socket, "--json", "changes", "--follow"],
                     log)

    def lines():
        return [json.loads(line)["reason"] for line in log.read_text().splitlines() if line.startswith("{")]

    try:
        daemon.import_cards(roster([card]))
        wait_until(lines)
        daemon.restart()
        daemon.ctl("card", "suspend", card.id)
        assert wait_until(lambda: len(lines()) > 1 and lines()) == ["ok", "suspended"]
    finally:
        follower.send_signal(signal.SIGTERM)
        follower.wait()


def test_a_cursor_that_cannot_be_continued_says_to_export_again(make_daemon, cluster):
    def refusal(cursor, status=410):
        assert "export" in site.ctl("changes", "--after", cursor, code=1).err
        return site.api("GET", "/changes", after=cursor, status=status).json["message"]

    site, card = make_daemon(clock=0), PKI.issue()
    start = Follower(site).cursor
    assert "another site" in refusal(Follower(make_daemon(database=cluster.create_database())).cursor)
    assert "no cursor" in refusal("17", 400)

    site.import_cards(roster([card]))
    first = Follower(site).cursor
    site.ctl("card", "suspend", card.id)
    undone = Follower(site).cursor
    site.database.sql("DELETE FROM feed WHERE position = 2")  # as a standby that was behind lacks it
    site.ctl("card", "resume", card.id)
    assert "undone" in refusal(undone)

    site.import_cards(roster(filler=10010))
    recent = Follower(site)
    for days, status in (89, 200), (91, 410):
        site.set_clock(days * 86400)
        site.ctl("card", "suspend" if days == 89 else "resume", card.id)
        for cursor in start, first:
            site.api("GET", "/changes", after=cursor, limit=1, status=status)
    assert recent.news() == [(card.id, "suspended"), (card.id, "ok")]
    assert len(site.json("changes")["changes"]) == 10001


def test_a_webhook_gets_the_changes_in_order_and_only_if_it_asks(daemon):
    cards = [PKI.issue() for _ in range(2)]
    daemon.import_list("ccl", ccl(filler=1))
    daemon.import_cards(roster(cards))
    with Webhook() as hook, Webhook() as other:
        daemon.ctl("notify", "add", "doors", "--webhook", hook.url, "--send", "changes")
        daemon.ctl("notify", "add", "chat", "--webhook", other.url)
        for card, hook.status in zip(cards, (500, 200)):
            daemon.ctl("card", "suspend", card.id)
            daemon.ctl("notify", "run", "--once", code=int(hook.status != 200))
        daemon.ctl("notify", "run", "--once")
    told = [change["id"] for notice in hook.notices for change in notice["changes"]]
    assert told == [card.id for card in cards]
    assert "changes" not in other.kinds


@pytest.mark.parametrize("lost_cursor", [False, True])
def test_the_script_keeps_a_file_current(daemon, lost_cursor):
    def rows():
        run(ROOT / "deploy" / "badges.py", file, "--socket", daemon.socket,
            env={"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"})
        return [tuple(row.values()) for row in csv.DictReader(file.read_text().splitlines())]

    file, first, second = daemon.folder / "badges.csv", PKI.issue(), PKI.issue()
    daemon.import_list("ccl", ccl(filler=1))
    daemon.import_cards(roster([first]))
    daemon.ctl("card", "set", first.id, "--badge", "007")
    assert rows() == [(first.id, "007", "true", "ok")]
    daemon.import_cards(roster([second]))
    daemon.import_list("ccl", ccl([first], filler=1))
    if lost_cursor:
        daemon.file("badges.csv.cursor", "00000000-5-00000000\n")
    assert rows() == rows() == [(first.id, "007", "false", "canceled"), (second.id, "", "true", "ok")]
