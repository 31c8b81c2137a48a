"""The booth's page in Chromium, on the real twicgate and pcscd."""

import http.server
import threading
import time
from datetime import timedelta

import pytest
from selenium.webdriver import ActionChains

from rig.browser import Browser
from twicsim.chip import chip_of


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("downloads"))
    yield started
    started.driver.quit()


@pytest.fixture
def open_booth(make_gate, pcscd, browser):
    def start(*arguments, **settings):
        gate = make_gate(*arguments, booth=True, poll="1s", **settings)
        gate.start(pcscd)
        browser.driver.get(gate.booth)
        browser.sees("Ready", "h1")
        return gate

    yield start
    browser.driver.get("about:blank")
    pcscd.slots[0].remove()


def test_the_guard_compares_the_picture(facility, open_booth, browser):
    gate = open_booth(mode=6)
    legacy = facility.register(facility.pki.issue("legacy"), with_pin=True)
    for card, button, reason in [(facility.register(), "Match", "ok"),
                                 (legacy, "No match", "biometric_failed"),
                                 (facility.register(), "Cancel", "missing_evidence")]:
        gate.slot.insert(chip_of(card, contactless=True))
        browser.sees("Is this the person?", "h1")
        browser.until(lambda: browser.find("#match").is_enabled(), "the picture")
        assert browser.find("img").get_property("naturalWidth") > 0
        gate.slot.remove()
        browser.look("booth-picture")
        browser.press(button)
        assert gate.next_answer()["reason"] == reason
        browser.sees("YES" if reason == "ok" else reason.replace("_", " ").upper())
        browser.look(f"booth-{reason}")
    assert len(gate.opened) == 1 and browser.errors() == []


def test_a_number_is_enough_only_in_mode_0(facility, open_booth, browser):
    gate = open_booth(zone=facility.zone(modes={"1": "0,1", "2": "1", "3": "none"}))
    card = facility.register(facility.pki.issue(name="<b>SAMPLE</b>, WORKER"))
    browser.look("booth-ready")
    browser.type("12345\n")
    browser.sees("8 digits", "#problem")
    browser.type(card.linear_bar_code(), "\n")
    assert gate.next_answer() | {"mode": 0, "granted": True} == gate.answers[0]
    browser.sees(card.name)
    browser.driver.execute_script("document.activeElement.blur()")
    ActionChains(browser.driver).send_keys("99999999\n").perform()
    assert gate.next_answer()["reason"] == "not_registered"
    assert gate.post("/scan", card.pdf417()).status == 200
    assert gate.next_answer()["granted"] and card.tpk.hex() not in gate.run("--log").out.lower()
    facility.marsec(2)
    browser.sees("MARSEC 2 · Mode 1")
    assert not browser.find("#scan").is_displayed()
    assert "not enough" in gate.post("/scan", card.cin).text


def test_it_says_when_it_is_out_of_service_or_off_line(facility, open_booth, browser):
    card, barred = facility.register(), facility.register()
    lapsed = facility.pki.issue(expires=facility.now.date() - timedelta(days=3))
    facility.change(barred, "suspend")
    gate = open_booth(zone=facility.zone("any", {"1": "0,1", "2": "none", "3": "none"}), offline="verify")
    facility.marsec(2)
    browser.sees("Out of service", "h1")
    browser.look("booth-out-of-service")
    facility.marsec(1)
    browser.sees("Ready", "h1")
    gate.stop()
    browser.sees("twicgate is not running")
    assert gate.card(card)["granted"]
    gate.cable.pull()
    gate.start(gate.folder / "no pcscd")
    browser.sees("OFF LINE")
    browser.sees("pcscd, is not running")
    browser.look("booth-off-line")
    for number, reason in (card.cin, "ok"), (barred.cin, "suspended"), (lapsed.pdf417(), "expired"):
        assert gate.post("/scan", number).status == 200
        assert gate.next_answer()["reason"] == reason
    assert gate.opened[-1]["wiegand"] == card.wiegand75
    browser.errors()


def test_the_key_can_come_from_a_scan(facility, open_booth, browser):
    gate, card = open_booth("any", mode=3), facility.pki.issue()
    gate.slot.insert(chip_of(card, contactless=True))
    browser.sees("Scan the card", "h1")
    browser.look("booth-scan")
    keys = "".join(c if c.isprintable() else "\n" for c in card.pdf417().decode())
    browser.driver.execute_script("""for (const key of arguments[0]) {
        const box = document.activeElement;
        box.dispatchEvent(new KeyboardEvent('keydown', {key: key === '\\n' ? 'Enter' : key}));
        if (key !== '\\n') box.value += key;
    }""", keys)
    assert gate.next_answer()["granted"] and len(gate.matched) == 1


def test_no_other_page_can_press_its_buttons(facility, open_booth, browser):
    gate = open_booth(mode=5)
    gate.slot.insert(chip_of(facility.register()))
    browser.sees("Is this the person?", "h1")
    screen = gate.look()["screen"]

    class Blank(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Blank) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        browser.driver.get(f"http://127.0.0.1:{other.server_port}/")
        browser.driver.execute_async_script("""const [booth, body, done] = arguments;
            fetch(`${booth}/match`, {method: 'POST', mode: 'no-cors', body}).finally(done)
            """, gate.booth, screen)
        other.shutdown()
    browser.errors()
    assert gate.request("POST", "/match", screen).status == 403
    assert gate.request("POST", "/match", screen, Host="a.example", Origin="http://a.example").status == 403
    assert gate.request("GET", f"/picture/{screen}", Host="127.0.0.1.example").status == 403
    assert gate.post("/match", "an earlier screen").status == 409
    assert "frame-ancestors 'none'" in gate.request("GET", "/").headers["Content-Security-Policy"]
    time.sleep(0.2)
    assert gate.answers == []
    assert gate.post("/match", screen).status == 200
    assert gate.next_answer()["granted"] and gate.request("GET", f"/picture/{screen}").status == 404
