"""`log report`: the page for an inspector."""

import html.parser
import re
from collections import Counter
from datetime import datetime, timedelta, timezone

import pytest

from rig.facility import Facility
from twicsim import Pki, Reader, ccl

HOUR, DAY = 3600, 86400
MARKING = "SENSITIVE SECURITY INFORMATION"


def sections(text):
    """Each section's rows, by its heading."""
    parts = re.split(r"^== (.*)\n", text.rpartition(MARKING)[0], flags=re.M)
    return {heading: [re.split(r"\s{2,}", line.strip()) for line in body.strip().split("\n")]
            for heading, body in zip(parts[1::2], parts[2::2])}


def duties(text):
    """Each duty's finding, and its words, by section and in order."""
    table = text.partition("== Duties under 33 CFR\n")[2].partition("\nA finding says")[0]
    rows = re.findall(r"^  (10\S.*?)  +(met|not met|not applicable)\n((?: {6}.*\n?)+)", table, re.M)
    found = {}
    for section, finding, words in rows:
        found.setdefault(section[-7:], []).append((finding, " ".join(words.split())))
    return found


def findings(daemon, section, *period):
    return [finding for finding, _ in duties(daemon.ctl("log", "report", *period).out)[section]]


def day(offset):
    return (datetime.now(timezone.utc) + timedelta(days=offset)).strftime("%Y-%m-%d")


def too_old(daemon, *period):
    rows = sections(daemon.ctl("log", "report", *period).out)["Periods in which a list was too old"]
    return [(row[0], row[3]) for row in rows if row[-1] == "too old"]


@pytest.fixture
def site(make_daemon):
    daemon, pki = make_daemon(clock=0), Pki()
    cards = [pki.issue(), pki.issue()]
    daemon.add_trust(pki.trust_pem())
    for card in cards:
        daemon.api("POST", "/cards", card.registration(), status=200)
    daemon.import_list("ccl", ccl(cards[1:]))
    return daemon, cards, Reader(daemon.add_reader().url())


@pytest.fixture
def facility(database):
    with Facility(database) as facility:
        yield facility.open()


def test_every_figure_is_a_count_of_the_exported_log(facility):
    daemon, gates = facility.daemon, [facility.gate(), facility.gate()]
    good, lost, canceled = cards = [facility.register() for _ in range(3)]
    gates[0].shown(good, 4)  # before the period
    facility.wait(hours=2)
    facility.cancel(canceled)
    daemon.ctl("site", "set", "--name", "Pier 9")
    for n in range(60):
        gates[n % 2].shown(cards[n % 3], n % 7, match=n != 31)
    daemon.ctl("card", "except", lost.id, "--reason", "lost", "--days", 7)
    assert gates[0].sent(mode=3, card=lost.id, fingerprint_match=True) == "ok"
    assert gates[0].sent(card=good.id) != "ok"
    for card in cards:
        gates[0].rpc.twic.checkCin(card.cin)
    gates[1].rpc.KeyLookup(good.fascn.encode())
    gates[1].rpc.twic.report([{"id": n, "time": facility.now, **entry} for n, entry in enumerate([
        {"kind": "access", "card": good.id, "result": "SUCCESS"}, {"kind": "tamper"},
        {"kind": "access", "card": good.id, "result": "FAILED BIOMETRICS"}])])

    text = daemon.ctl("log", "report", "--since", "1h").out
    report, found, whole = sections(text), duties(text), daemon.events()
    events = facility.events(since="1h")
    entries = [event for event in events if event["kind"] == "access"]
    granted = [event for event in entries if event["reason"] == "ok"]

    def answers(some):
        yeses = sum(event["reason"] == "ok" for event in some)
        return [str(yeses), str(len(some) - yeses)]

    assert text.startswith(f"{MARKING}\n\nPier 9\n")
    assert "49 CFR parts 15 and 1520" in text.rpartition(MARKING)[2]
    assert daemon.ctl("log", "head").out.strip() in text and f"whole: {len(whole)} events" in text
    assert {row[0]: row[-2:] for row in report["Entries by mode"][1:]} == {"All": answers(entries)} | {
        str(mode): answers([event for event in entries if event.get("mode") == mode])
        for mode in (*range(7), None)}
    assert {row[0]: row[1:] for row in report["Entries by reader"][1:]} == {
        gate.name: answers([event for event in entries if event["reader"] == gate.name]) for gate in gates}
    reasons = Counter(event["reason"] for event in entries if event["reason"] != "ok")
    assert [int(count) for _, count in report["Refusals by reason"][1:]] == [
        reasons[reason] for reason in sorted(reasons)]
    assert "Card canceled by TSA" in text and not [word for word in reasons if "_" in word and word in text]
    assert [row[1:] for row in report["Look-ups, which are not entries"][1:]] == [
        answers([event for event in events if event["kind"] == kind])
        for kind in ("check_cin", "key_lookup", "status")]
    assert "decided on 2 cards themselves, and report 1 as granted" in text
    assert len(report["Each entry and refusal"][1:]) == len(entries) + 2
    assert len(report["List updates"][1:]) == len([event for event in events if event["kind"] == "list"]) == 1

    in_mode_4 = sum(event["mode"] == 4 for event in granted)
    [(finding, words)] = found["101.520"]
    assert finding == "not met" and (f"{len(granted)} entries granted: {in_mode_4} in mode 4, 1 under an "
                                     f"exception, {len(granted) - in_mode_4 - 1} in other modes") in words
    assert f"{len({event['id'] for event in granted})} cards admitted" in found["101.530"][0][1]
    assert f"{len(granted)} entries recorded" in found["105.225"][0][1]


def test_what_readers_granted_is_what_the_log_says_and_an_old_log_is_judged_anew(site):
    daemon, (card, _), reader = site
    yeses = ["VALID", "Verification successful", "Card accepted", "Door opened, access granted", "ok: No PIN"]
    others = ["Pass-back violation: denied", "Accept failed", "Grant not found", "expired", "7"]
    entries = [{"kind": "access", "card": card.id, "result": result} for result in yeses + others]
    entries += [{"kind": "Access granted"}, {"kind": "Access denied"}, {"kind": "door", "result": "ok"}]
    reader.server.twic.report([{"id": n, "time": 1} | entry for n, entry in enumerate(entries)])
    sentence = "decided on 12 cards themselves, and report 6 as granted"

    assert [event["reason"] == "ok" for event in daemon.events(kind="report")] == [
        *5 * [True], *5 * [False], True, False, True]
    assert len(daemon.ctl("log", "export", "--kind", "report", "--refused").out.splitlines()) == 6
    assert sentence in daemon.ctl("log", "report").out
    daemon.database.sql("SET session_replication_role = replica; "  # as the first release wrote them
                        "UPDATE events SET reason = 'ok' WHERE kind = 'report'")
    assert sentence in daemon.ctl("log", "report").out


def test_each_duty_is_met_or_not_by_the_records(facility):
    daemon, gate, card = facility.daemon, facility.gate("any"), facility.register()

    def check(**expected):
        found = duties(daemon.ctl("log", "report").out)
        assert {name: ", ".join(finding for finding, _ in found[name[1:].replace("_", ".")])
                for name in expected} == expected

    check(s101_520="not applicable", s101_525="met, not applicable, met", s101_530="not applicable",
          s101_550="not applicable", s105_225="not applicable, met", s101_650="not applicable, met, not met")
    assert gate.shown(card, 4) == "ok"
    daemon.ctl("user", "add", "officer", "--role", "admin")
    facility.api("POST", "/database/backed-up", {"file": "site.backup"})
    check(s101_520="met", s101_530="met", s105_225="met, met", s101_650="met, met, met")
    gate.rpc.twic.report([{"id": 1, "time": 1, "kind": "access", "card": card.id, "result": "ok: Come in."}])
    check(s101_520="not met")

    assert gate.shown(facility.imported(), 1) == gate.shown(facility.pki.issue(), 0) == "ok"
    earlier = facility.load_list("ccl")
    facility.load_list("ccl")
    daemon.import_list("ccl", earlier, force=1)
    daemon.database.sql("SET session_replication_role = replica; DELETE FROM events WHERE position = 2")
    check(s101_525="met, not applicable, not met", s101_530="not met", s105_225="not met, not met")
    text = daemon.ctl("log", "report").out
    assert "does not verify" in text and "Event 2 was removed." in text and "Its head" not in text


def test_a_rise_is_timed_from_its_notice_to_the_next_new_list(facility):
    daemon, content = facility.daemon, facility.load_list("ccl")
    facility.wait(hours=3)
    daemon.ctl("marsec", "set", 2, "--notified", "2h")
    daemon.import_list("ccl", content)  # no update
    assert findings(daemon, "101.525") == ["met", "not applicable", "met"]
    facility.wait(hours=10)
    facility.load_list("ccl")
    facility.wait(hours=1)
    daemon.ctl("marsec", "set", 3)
    daemon.ctl("marsec", "set", 3, "--notified", "90min")
    assert findings(daemon, "101.525") == ["met", "met", "met"]
    daemon.ctl("marsec", "set", 3, "--notified", "30min")
    facility.wait(hours=11, minutes=31)
    facility.load_list("ccl")

    text = daemon.ctl("log", "report").out
    assert [finding for finding, _ in duties(text)["101.525"]] == ["not met", "not met", "met"]
    notified = (facility.now - timedelta(hours=12, minutes=1)).astimezone(facility.time_zone)
    first, second = sections(text)["MARSEC changes"][2:]
    assert (first[1], first[-1]) == ("1 to 2", "after 12 hours")
    assert (second[1], *second[-2:]) == ("2 to 3", f"{notified:%F %T %Z}", "after 12.1 hours")
    facility.wait(hours=2)
    later = sections(daemon.ctl("log", "report", "--since", "1h").out)
    assert later["MARSEC changes"] == [["The period began at MARSEC 3."], ["The level did not change."]]


def test_an_exception_shows_with_its_length_in_each_period_that_it_reaches(facility):
    daemon, lost, damaged = facility.daemon, facility.register(), facility.register()
    daemon.ctl("card", "except", lost.id, "--reason", "lost", "--days", 30)
    daemon.ctl("card", "except", damaged.id, "--reason", "damaged", "--days", 7)
    facility.wait(days=2)
    daemon.ctl("card", "except", damaged.id, "--end")
    facility.wait(days=2)

    def rows(*period):
        report = sections(daemon.ctl("log", "report", *period).out)
        return [row[1:5] for row in report["Exceptions for lost, damaged, stolen and expired cards"][1:]]

    assert rows() == [["30 days", lost.id, lost.name, "lost"],
                      ["7 days, ended after 2 days", damaged.id, damaged.name, "damaged"]]
    assert rows("--since", "1d") == rows()[:1] and rows("--until", "5d") == []
    assert findings(daemon, "101.550") == ["met"]

    daemon.ctl("card", "resume", lost.id)
    daemon.ctl("card", "except", damaged.id, "--reason", "damaged", "--days", 5)
    facility.wait(days=1)
    daemon.ctl("card", "remove", damaged.id)
    lengths = ["30 days, ended after 4 days", "7 days, ended after 2 days", "5 days, ended after 1 day"]
    assert [row[0] for row in rows()] == lengths
    facility.marsec(2)
    daemon.database.sql("SET session_replication_role = replica; "  # as the first release wrote them
                        "UPDATE events SET detail = NULL WHERE kind IN ('exception', 'marsec')")
    assert [row[0] for row in rows()] == lengths and "1 to 2" in daemon.ctl("log", "report").out


def test_a_long_list_says_that_it_is_cut(site):
    daemon, (card, _), reader = site
    for start in (0, 400, 800):
        reader.server.twic.report([{"id": n, "time": 1, "kind": "access", "card": card.id, "result": str(n)}
                                   for n in range(start, start + 400)])
    report = sections(daemon.ctl("log", "report").out)
    note, _, *rows = report["Each entry and refusal"]
    assert "Only the first 1000 of 1200" in note[0] and len(rows) == 1000
    assert report["What readers did off line, and their alarms"][-1] == ["All others", "1000"]


def test_a_list_is_too_old_from_its_limit_until_the_next_import(site):
    daemon, _, _ = site
    daemon.set_clock(6 * DAY)
    assert too_old(daemon) == []
    daemon.set_clock(10 * DAY + HOUR)
    daemon.import_list("ccl", ccl(filler=2))
    daemon.set_clock(12 * DAY)
    assert too_old(daemon) == [("CCL", "3 days")]
    assert too_old(daemon, "--since", day(12)) == []


def test_the_level_of_the_time_sets_the_limit(site):
    daemon, _, _ = site
    daemon.set_clock(2 * DAY)
    daemon.ctl("marsec", "set", 2)  # two days old: too old at once
    daemon.set_clock(2 * DAY + 3 * HOUR + 600)
    daemon.ctl("marsec", "set", 1)  # good again, until 12 hours after the rise
    daemon.set_clock(2 * DAY + 17 * HOUR + 600)
    assert too_old(daemon) == [("CCL", "3 hours"), ("CCL", "5 hours")]


def test_a_crl_is_too_old_after_its_next_update(make_daemon):
    daemon, pki = make_daemon(clock=0), Pki()
    daemon.add_trust(pki.trust_pem())
    daemon.import_list("crl", pki.crl(next_update=datetime.now(timezone.utc) + timedelta(days=1)))
    assert too_old(daemon) == []
    daemon.set_clock(4 * DAY + HOUR)
    [(name, length)] = too_old(daemon)
    assert name.startswith("CRL of") and length == "3 days"
    assert "none loaded yet" in daemon.ctl("log", "report").out


def test_names_stay_text_on_the_page(site):
    daemon, (card, _), reader = site
    name = "<script>alert(1)</script> & Co"
    daemon.ctl("card", "set", card.id, "--name", name)
    daemon.ctl("site", "set", "--name", f"</title>{name}")
    reader.present(card, 1)
    tags, texts = set(), []

    class Page(html.parser.HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)

        def handle_data(self, data):
            texts.append(data)

    Page().feed(daemon.ctl("log", "report", "--format", "html").out)
    assert name in texts and texts.count(MARKING) == 2 and "script" not in tags


@pytest.mark.parametrize("period, cause", [
    (["--since", "soon"], "soon"), (["--since", "2030-01-05", "--until", "2030-01-01"], "before it starts")])
def test_a_period_that_makes_no_sense_is_refused(daemon, period, cause):
    result = daemon.ctl("log", "report", *period, code=None)
    assert result.code != 0 and cause in result.err and MARKING not in result.out
