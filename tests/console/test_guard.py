"""The Gate page as a guard's post."""

import pytest
from selenium.webdriver import ActionChains, Keys

from rig.accounts import Person
from rig.browser import PHONE
from twicsim import Pki, Reader, ccl, vccl

PKI = Pki()


@pytest.fixture
def gate(daemon):
    daemon.add_trust(PKI.trust_pem())
    for kind, content in ("ccl", ccl(filler=2)), ("vccl", vccl(filler=2)):
        daemon.import_list(kind, content)
    return Reader(daemon.add_reader("north-gate").url())


def register(daemon):
    card = PKI.issue()
    daemon.api("POST", "/cards", card.registration(), status=200)
    return card


def tap(browser, label):
    """A button takes no press until it has been up for a moment."""
    browser.until(lambda: browser.find(".gate-buttons button", label).is_enabled(), f"{label!r} to settle")
    browser.press(label)
    browser.until(lambda: label not in browser.text(".gate-buttons button").split("\n"), f"{label!r} to go")


def test_a_guard_admits_and_refuses_by_eye(daemon, browser, gate):
    card, lost = register(daemon), register(daemon)
    daemon.ctl("zone", "set", "default", "--modes", "1=0-6")
    daemon.ctl("card", "except", lost.id, "--reason", "stolen", "--days", 3)
    browser.enter(Person.enroll(daemon, "booth", "guard"))
    assert browser.text("nav a").split() == ["Gate"]
    browser.find(".tiles a").click()
    browser.sees("Waiting for a card")
    browser.look("guard-waiting", PHONE)

    for digit in card.cin:
        browser.find(".keypad button", digit).click()
    browser.find(".keypad button", "Check").click()
    browser.sees("CHECK THE FACE", ".word")
    browser.until(lambda: browser.find("img.portrait").get_property("naturalWidth"), "the picture")
    browser.look("guard-check", PHONE)
    assert daemon.events(kind="access") == []
    tap(browser, "Admit")
    browser.sees("YES", ".word")
    browser.type(card.cin, Keys.ENTER)
    tap(browser, "Refuse")
    browser.sees("No biometric match", "table")

    browser.type(lost.cin, Keys.ENTER)
    browser.sees("LOST OR STOLEN", ".alarm")
    assert "Admit" not in browser.text("button")
    browser.look("guard-stolen", PHONE)
    tap(browser, "Seen")
    browser.find("label", "No card").click()
    browser.type(lost.cin, Keys.ENTER)
    browser.sees("has an exception")
    tap(browser, "Admit")
    browser.sees("YES", ".word")
    assert [(event["id"], event["mode"], event["reason"], event["actor"])
            for event in daemon.events(kind="access")] == [
        (card.id, 0, "ok", "booth"), (card.id, 0, "biometric_failed", "booth"),
        (lost.id, 0, "suspended", "booth"), (lost.id, 5, "ok", "booth")]

    browser.sees("lost or stolen", ".alerts")
    browser.press("Clear alert 1")
    browser.misses("lost or stolen", ".alerts")


def test_a_no_stays_until_it_is_seen(daemon, browser, gate):
    card = register(daemon)
    browser.enter(Person.enroll(daemon, "booth", "guard"), "gate/north-gate")
    browser.sees("Waiting for a card")
    gate.present(card.clone(), 2)
    gate.present(card, 4, match=False)
    for _ in range(7):
        gate.present(card, 4)
    browser.sees("YES", ".word")
    browser.sees("Seen (1 more)")
    browser.look("guard-held", PHONE)
    browser.driver.refresh()
    browser.sees("CLONED CARD", ".held")
    tap(browser, "Seen (1 more)")
    browser.sees("No biometric match", ".held")
    browser.look("guard-no", PHONE)
    tap(browser, "Seen")
    browser.driver.refresh()
    browser.sees("Granted", "table")
    assert browser.text(".held") == ""


def test_a_guard_goes_on_while_the_database_is_down(daemon, browser, gate):
    card, suspended = register(daemon), register(daemon)
    daemon.ctl("zone", "set", "default", "--modes", "1=0-6")
    daemon.ctl("card", "suspend", suspended.id)
    browser.enter(Person.enroll(daemon, "booth", "guard"), "gate/north-gate")
    browser.sees("Waiting for a card")
    database = daemon.database
    database.cluster.sql(f"ALTER DATABASE {database.name} ALLOW_CONNECTIONS false")
    database.cluster.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s",
                         database.name)
    browser.sees("NO CONNECTION", ".word")
    browser.type(card.cin, Keys.ENTER)
    browser.sees("CHECK THE FACE", ".word")
    browser.look("guard-outage", PHONE)
    tap(browser, "Admit")
    browser.sees("YES", ".word")
    browser.type(suspended.cin, Keys.ENTER)
    browser.sees("suspended", ".held")
    browser.sees("NO CONNECTION", ".word")
    browser.driver.get("about:blank")
    browser.errors()


def test_a_yes_from_a_clock_that_was_ahead_is_not_shown(daemon, make_daemon, browser, gate):
    early, late = register(daemon), register(daemon)
    daemon.ctl("zone", "set", "default", "--modes", "1=0-6")
    ahead = make_daemon(beside=daemon, clock=3600)
    assert ahead.api("POST", "/entries", {"reader": "north-gate", "cin": early.cin}).json["granted"]
    ahead.events()
    browser.enter(Person.enroll(daemon, "booth", "guard"), "gate/north-gate")
    gate.present(late, 2)
    browser.sees(late.name, ".sign.yes")
    assert early.name not in browser.text(".gate-display")


def test_a_scan_is_taken_wherever_the_last_touch_landed(daemon, browser, gate):
    card = register(daemon)
    daemon.ctl("zone", "set", "default", "--modes", "1=0-6")
    browser.enter(Person.enroll(daemon, "booth", "guard"), "gate/north-gate")
    for touch in (lambda: browser.find("h1").click(), lambda: browser.find("label", "No card").send_keys(""),
                  lambda: browser.find("a", "Other readers").send_keys("")):
        touch()
        ActionChains(browser.driver).send_keys(card.cin, Keys.ENTER).perform()
        tap(browser, "Admit")
    browser.until(lambda: len(daemon.events(kind="access")) == 3, "three entries")
    assert {(event["id"], event["reason"]) for event in daemon.events(kind="access")} == {(card.id, "ok")}


def test_a_button_that_has_just_appeared_takes_no_press(daemon, browser, gate):
    card = register(daemon)
    daemon.ctl("zone", "set", "default", "--modes", "1=0-6")
    browser.enter(Person.enroll(daemon, "booth", "guard"), "gate/north-gate")
    browser.find(".keypad")
    browser.driver.execute_script("""for (const row of document.querySelectorAll('.gate-buttons'))
        new MutationObserver(() => row.querySelector('.admit')?.click()).observe(row, {childList: true})""")
    browser.type(card.cin, Keys.ENTER)
    tap(browser, "Refuse")
    browser.sees("No biometric match", "table")
    assert [event["reason"] for event in daemon.events(kind="access")] == ["biometric_failed"]
