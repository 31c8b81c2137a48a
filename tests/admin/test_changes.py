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
    script_rows(facility.daemon)
    facility.api("POST", "/cards", new.registration() | {"replaces": old.id})
    facility.cancel(old)
    assert feed.news("id", "badge", "reason") == [(old.id, None, "suspended"), (new.id, "42", "ok"),
                                                  (old.id, None, "canceled")]
    assert badges_by_feed_and_export(facility.daemon, old, new) == [("42", "ok")]


def test_undoing_a_renewal_stops_the_badge_that_it_had_started_again(facility):
    old, new = facility.register(), facility.pki.issue()
    facility.api("PATCH", f"/cards/{old.id}", {"badge": "43"})
    facility.cancel(old)
    feed = Follower(facility.daemon)
    facility.api("POST", "/cards", new.registration() | {"replaces": old.id, "force": True})
    assert feed.news("id", "badge", "reason") == [(new.id, "43", "ok")]
    facility.change(old, "unretire")
    assert feed.news("id", "badge", "reason") == [(old.id, "43", "canceled"), (new.id, None, "ok")]


def import_row(facility, card, **cells):
    cells = {"id": card.id, "expires": card.expires, "name": card.name} | cells
    row = ",".join(f'"{cell}"' for cell in cells.values())
    facility.daemon.import_cards(f"{','.join(cells)}\n{row}\n".encode())


def set_badge(facility, card, badge):
    facility.api("PATCH", f"/cards/{card.id}", {"badge": badge})


def script_rows(daemon, name="badges.csv"):
    run(ROOT / "deploy" / "badges.py", daemon.folder / name, "--socket", daemon.socket,
        env={"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"})
    return [tuple(row.values()) for row in csv.DictReader((daemon.folder / name).read_text().splitlines())]


def badges_by_feed_and_export(daemon, *cards):
    """The script must give the same rows from its last cursor as from nothing."""
    (daemon.folder / "anew.csv").unlink(missing_ok=True)
    rows, anew = ([row for row in script_rows(daemon, name) if row[0] in [card.id for card in cards]]
                  for name in ("badges.csv", "anew.csv"))
    assert rows == anew
    return sorted((badge, reason) for _, badge, _, reason in rows if badge)


def test_a_canceled_card_that_leaves_the_list_stays_so_until_its_date_is_known(facility):
    dated, good, expired = cards = [facility.pki.issue() for _ in range(3)]
    for number, card in enumerate(cards):
        import_row(facility, card, badge=number, expires=card.expires if card is dated else "")
    facility.canceled += cards
    facility.load_lists()
    feed = Follower(facility.daemon)
    script_rows(facility.daemon)
    del facility.canceled[-len(cards):]
    facility.load_lists()
    assert feed.news() == [(dated.id, "ok")]
    assert badges_by_feed_and_export(facility.daemon, *cards) == [
        ("0", "ok"), ("1", "canceled"), ("2", "canceled")]
    import_row(facility, good)
    import_row(facility, expired, expires=facility.now.date() - timedelta(days=2))
    assert feed.news() == [(good.id, "ok"), (expired.id, "expired")]


def test_correcting_a_cin_takes_back_the_cancellation_of_a_card_with_no_date(facility):
    card, other = facility.pki.issue(), facility.pki.issue()
    facility.visually_canceled.append(other)
    facility.load_lists()
    feed = Follower(facility.daemon)
    import_row(facility, card, expires="", cin=other.cin)
    facility.api("PATCH", f"/cards/{card.id}", {"cin": card.cin, "force": True})
    assert feed.news() == [(card.id, "canceled"), (card.id, "ok")]


@pytest.mark.parametrize("old_cells, new_cells, goes_on", [
    pytest.param({}, {}, True, id="renewed"),
    pytest.param({"name": ""}, {"name": ""}, True, id="no names"),
    pytest.param({"expires": ""}, {}, True, id="old card has no date"),
    pytest.param({}, {"name": "SAMPLE, BERT"}, False, id="another worker"),
    pytest.param({"status": "inactive"}, {}, False, id="suspended worker"),
    pytest.param({"expires": "2039-01-01"}, {}, False, id="the newer card is canceled"),
    pytest.param({"expires": ""}, {"expires": ""}, False, id="no dates")])
def test_a_badge_outlasts_a_cancellation_only_with_its_workers_newer_card(facility, old_cells, new_cells,
                                                                          goes_on):
    old = facility.pki.issue()
    new = facility.pki.issue(name=old.name)
    feed, badge = Follower(facility.daemon), f"B{old.number}"
    script_rows(facility.daemon)
    import_row(facility, old, badge=badge, **old_cells)
    import_row(facility, new, badge=badge, **new_cells)
    facility.cancel(old)
    news = feed.news("id", "badge", "valid")
    assert [card for card, _, _ in news] == [old.id, new.id, old.id]
    assert [valid for _, number, valid in news if number == badge][-1] == goes_on
    assert badges_by_feed_and_export(facility.daemon, old, new) == [(badge, "ok" if goes_on else "canceled")]


def test_a_rosters_renewal_starts_a_stopped_badge_and_then_only_the_new_card_stops_it(facility):
    old, new = (facility.pki.issue(name="SAMPLE, CORA") for _ in range(2))
    import_row(facility, old, badge=71)
    facility.cancel(old)
    feed = Follower(facility.daemon)
    script_rows(facility.daemon)
    import_row(facility, new, badge=71)
    assert badges_by_feed_and_export(facility.daemon, old, new) == [("71", "ok")]
    facility.api("DELETE", f"/cards/{old.id}")
    facility.cancel(new)
    assert feed.news("id", "badge", "reason") == [(new.id, "71", "ok"), (old.id, None, "not_registered"),
                                                  (new.id, "71", "canceled")]


def test_a_refused_card_stops_a_shared_badge_until_its_number_is_corrected(facility):
    bad, good = facility.imported(), facility.pki.issue()
    import_row(facility, good, badge=52)
    facility.cancel(bad)
    feed = Follower(facility.daemon)
    script_rows(facility.daemon)
    set_badge(facility, bad, "52")
    for verb in "suspend", "resume":
        facility.change(good, verb)
    assert feed.news("id", "badge", "reason") == [(bad.id, "52", "canceled"), (good.id, "52", "suspended"),
                                                  (good.id, None, "ok")]
    assert badges_by_feed_and_export(facility.daemon, bad, good) == [("52", "canceled")]
    set_badge(facility, bad, "53")
    assert feed.news("id", "badge", "reason") == [(bad.id, "53", "canceled"), (good.id, "52", "ok")]
    set_badge(facility, good, "25")
    assert feed.news("id", "badge", "reason") == [(good.id, "25", "ok")]
    assert badges_by_feed_and_export(facility.daemon, bad, good) == [("25", "ok"), ("53", "canceled")]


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
    first, second = PKI.issue(), PKI.issue()
    daemon.import_list("ccl", ccl(filler=1))
    daemon.import_cards(roster([first]))
    daemon.ctl("card", "set", first.id, "--badge", "007")
    assert script_rows(daemon) == [(first.id, "007", "true", "ok")]
    daemon.import_cards(roster([second]))
    daemon.import_list("ccl", ccl([first], filler=1))
    if lost_cursor:
        daemon.file("badges.csv.cursor", "00000000-5-00000000\n")
    assert script_rows(daemon) == script_rows(daemon) == [(first.id, "007", "false", "canceled"),
                                                          (second.id, "", "true", "ok")]
