"""The Register page with `twicctl desk`, the real pcscd and a simulated card."""

import time

from rig.accounts import Person
from rig.desk import desk_service
from twicsim import Pki, ccl, roster
from twicsim.chip import chip_of


def test_an_officer_enrolls_a_worker_without_a_terminal(daemon, browser, pcscd):
    def swap(card):
        slot.remove()
        time.sleep(1.2)  # a reader must be empty for a second
        slot.insert(chip_of(card))

    pki, slot = Pki(), pcscd.slots[0]
    old, card = pki.issue(name="SAMPLE, ANNA"), pki.issue(name="SAMPLE, ANNA")
    daemon.add_trust(pki.trust_pem())
    daemon.import_list("ccl", ccl(filler=2))
    daemon.import_cards(roster([old]))
    daemon.ctl("zone", "add", "berth")
    browser.enter(Person.enroll(daemon, "clerk", "registrar"), "register")
    browser.sees("No enrollment desk is running")

    with desk_service(daemon, pcscd, "front"):
        browser.sees("Put a card in")
        slot.insert(chip_of(card.clone()))
        browser.sees("Failed the challenge")
        assert "Register this card" not in browser.text()
        browser.look("desk-refused")

        swap(card)
        browser.sees("SAMPLE, ANNA", "h2")
        browser.until(lambda: browser.find("img.portrait").get_property("naturalWidth"), "the picture")
        browser.fill("Employer", "Sample Towing")
        browser.press("berth")
        browser.press("Renewal of SAMPLE, ANNA")
        browser.look("desk-offer")
        assert daemon.api("GET", "/cards").json["total"] == 1
        browser.press("Register this card")
        browser.sees("Granted berth")
        browser.look("desk-done")
        slot.remove()

    stored = daemon.json("card", "show", card.id)
    assert (stored["reason"], stored["employer"]) == ("ok", "Sample Towing")
    assert [grant["zone"] for grant in stored["grants"]] == ["berth"]
    assert daemon.json("card", "show", old.id)["retired"]
    browser.go("site/changes")
    browser.sees("Suspended", "table")
    browser.look("changes")
