"""`log report`: the page for an inspector."""

import html.parser
import re
from datetime import datetime, timedelta, timezone

import pytest

from twicsim import Pki, Reader, ccl

HOUR, DAY = 3600, 86400
MARKING = "SENSITIVE SECURITY INFORMATION"


def sections(text):
    """Each section's rows, by its heading."""
    parts = re.split(r"^== (.*)\n", text.rpartition(MARKING)[0], flags=re.M)
    return {heading: [re.split(r"\s{2,}", line.strip()) for line in body.strip().split("\n")]
            for heading, body in zip(parts[1::2], parts[2::2])}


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


def test_it_has_entries_refusals_updates_levels_and_exceptions(site):
    daemon, (good, canceled), reader = site
    for card in (good, good, canceled):
        reader.present(card, 1)
    daemon.ctl("list", "import", "ccl", daemon.file("page.csv", "<html>Sign in</html>"), code=1)
    daemon.ctl("marsec", "set", 2)
    daemon.ctl("card", "except", canceled.id, "--reason", "lost", "--days", 7)

    text = daemon.ctl("log", "report", "--since", day(-1), "--until", day(1)).out
    report = sections(text)
    assert text.startswith(MARKING) and "49 CFR parts 15 and 1520" in text.rpartition(MARKING)[2]
    assert report["Entries and refusals"][1:] == [["gate", "entry", "2", "1"], ["All", "2", "1"]]
    assert report["Refusals by reason"][1:] == [["canceled", "1"]]
    assert [row[-3:] for row in report["Each entry and refusal"][1:]] == [
        [good.id, good.name, "granted"], [good.id, good.name, "granted"],
        [canceled.id, canceled.name, "canceled"]]
    assert [row[2].split(" ")[0] for row in report["List updates"][1:]] == ["Imported", "Refused"]
    assert report["MARSEC changes"][-1][2] == "Raised the MARSEC level from 1 to 2."
    [exceptions] = [rows for heading, rows in report.items() if heading.startswith("Exceptions")]
    assert canceled.id in exceptions[1][2] and "lost" in exceptions[1][2]

    earlier = sections(daemon.ctl("log", "report", "--since", day(-9), "--until", day(-2)).out)
    assert earlier["Entries and refusals"] == [["No reader asked about a card."]]
    assert earlier["List updates"] == [["No list was updated."]]
    later = sections(daemon.ctl("log", "report", "--since", day(2), "--until", day(3)).out)
    assert later["MARSEC changes"][0] == ["The period began at MARSEC 2."]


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
