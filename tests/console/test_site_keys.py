"""Site keys and a zone's profile, on the Site page."""

import re

import pytest

from rig.accounts import Person
from rig.browser import Browser
from twicsim import Pki, profiles


@pytest.fixture
def browser(daemon, tmp_path):
    started = Browser(tmp_path)
    try:
        started.enter(Person.enroll(daemon, "chief", "admin"), "site/zones")
        yield started
        assert started.errors() == []
    finally:
        started.driver.quit()


def test_an_admin_adds_a_key_derives_a_cards_and_sets_a_profile(daemon, browser, tmp_path):
    browser.press("Add a site key")
    browser.fill("Name", "badges")
    browser.press("High")
    browser.fill("Key id", "0A01")
    browser.press("Add")
    browser.sees("only this once", "dialog")
    key = bytes.fromhex(re.findall(r"[0-9A-F]{32}", browser.text("dialog"))[0])
    browser.press("Done")
    browser.sees("0A01")
    browser.look("site-keys")

    key_map = profiles.key_map([(profiles.FROM_CUID_AND_CHUID, b"\x0a\x01", b"\x00\x01")])
    card = Pki().issue(cuid=b"chip id", more_elements={profiles.KEY_MAP: key_map})
    folder = card.write(tmp_path / "card")
    browser.press("Derive")
    browser.find("label", "The card’s chuid.bin").send_keys(str(folder / "chuid.bin"))
    browser.find("label", "Its cuid.bin").send_keys(str(folder / "cuid.bin"))
    browser.press("Derive")
    browser.sees(profiles.card_key(key, card.chuid, card.cuid).hex().upper(), "dialog")
    browser.press("Done")

    browser.press("Edit")
    browser.press("High")
    browser.submit("Save")
    browser.sees("need the high profile")
    browser.press("Remove site key badges")
    browser.submit("Remove")
    browser.sees("refuse every card")
    browser.sees("No site keys")
    assert daemon.json("zone", "list")["zones"][0]["profile"] == "high"
