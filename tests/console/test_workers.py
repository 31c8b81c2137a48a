"""A roster's columns, the Workers page's filters, selection and export, and grants by employer."""

import csv
import io
from datetime import date

import pytest

from rig.accounts import Person
from twicsim import Pki, ccl, roster
from twicsim.saved import workbook

PKI = Pki()


@pytest.fixture
def browser(chromium, daemon):
    daemon.import_list("ccl", ccl(filler=2))
    daemon.ctl("zone", "add", "dock")
    chromium.enter(Person.enroll(daemon, "clerk", "registrar"))
    yield chromium
    assert chromium.errors() == []
    chromium.driver.get("about:blank")


def test_an_officer_picks_columns_once_for_files_with_one_header(daemon, browser):
    def drop(sheets):
        path = daemon.file("export.xlsx", workbook(sheets))
        browser.find(".drop-zone:not([aria-busy]) input").send_keys(str(path))

    first, second = PKI.issue(), PKI.issue()
    header = ["Encoded ID", "Cred End", "Holder", "<b>Access Level", "Status"]
    rows = [[card.fascn.hex, date(2035, 6, 30), card.name, "dock", "Lost"] for card in (first, second)]
    browser.go("register/roster")
    drop({"May": [header, rows[1]], "June": [header, rows[0]]})
    browser.fill("Sheet", "June")
    browser.sees("Needs your choice")
    browser.expect_refusal(422)
    browser.look("roster-columns")
    for title, holds in zip(header, ["FASC-N", "The card", "Name", "Zones"]):
        browser.fill(f"What {title} holds", holds)
    browser.press("Use these columns")
    browser.sees(first.id, "table")
    browser.look("roster-preview")
    with daemon.database.holding("LOCK cards IN SHARE MODE"):
        browser.press("Import 1 row")
        browser.sees("Storing")
    browser.sees("1 suspended")

    drop({"July": [header, rows[1]]})
    browser.sees("as for the last file")
    browser.expect_refusal(422)
    browser.press("Import 1 row")
    browser.sees("See the workers")
    assert [grant["zone"] for grant in daemon.json("card", "show", second.id)["grants"]] == ["dock"]


def test_workers_are_filtered_selected_changed_and_exported(daemon, browser):
    daemon.import_cards(roster(filler=240))
    browser.go("site/employers")
    browser.press("Grant a zone to Sample Trucking")
    browser.fill("Zone", "dock")
    browser.submit("Grant")
    browser.sees("dock", "table")
    browser.look("site-employers")

    browser.go("workers")
    browser.sees("50 of 240 cards")
    browser.fill("Zone", "Granted dock")
    browser.sees("50 of 60 cards")
    browser.press("Select all 60")
    browser.sees("60 selected")
    spared = daemon.json("card", "list", "--zone", "dock")["cards"][0]
    browser.press(f"Select {spared['name']}")
    browser.look("workers-selection")
    browser.press("Suspend")
    browser.submit("Suspend")
    browser.sees("Suspended 59 workers")
    browser.fill("Standing", "Not yet verified")
    browser.sees("1 card", "footer")

    browser.press("Export")
    browser.press("CSV")
    browser.submit("Export")
    saved = browser.downloads / "twicd-workers.csv"
    browser.until(lambda: saved.exists() and saved.stat().st_size, "the download")
    assert [row["id"] for row in csv.DictReader(io.StringIO(saved.read_text("utf-8-sig")))] == [spared["id"]]

    browser.press(spared["name"])
    browser.sees("The employer, Sample Trucking")
    browser.look("worker-by-employer")
    browser.press("Withdraw dock")
    browser.submit("Withdraw")
    browser.sees("No grants")
    browser.press("Restore dock")
    browser.submit("Restore")
    browser.sees("The employer, Sample Trucking")
