"""Each page's job, in Chromium against the real daemon, with nothing in the browser's console."""

import csv
import io
import re
import signal
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from selenium.webdriver import Keys

from rig import Login, run
from rig.accounts import Person
from rig.receivers import MailServer, Notifier
from twicsim import Pki, Reader, ccl, roster, vccl

TIME_ZONE = "America/Chicago"
MARKUP = "<img src=x onerror=alert(1)><b>'&amp;"


@pytest.fixture(scope="module")
def pki():
    return Pki()


@pytest.fixture
def daemon(make_daemon):
    return make_daemon({"time_zone": TIME_ZONE})


@pytest.fixture
def gate(daemon, pki):
    """The reader of a site that is ready for cards."""
    daemon.add_trust(pki.trust_pem())
    daemon.import_list("ccl", ccl(filler=20))
    daemon.import_list("vccl", vccl(["30009999"], filler=20))
    return Reader(daemon.add_reader("north-gate").url())


def register(daemon, card, **members):
    daemon.api("POST", "/cards", card.registration() | members, status=200)
    return card


def test_a_person_sets_up_by_qr_code_and_logs_in(daemon, browser):
    person = Person(daemon, "officer")
    browser.driver.get(daemon.json("user", "add", "officer", "--role", "admin")["url"])
    picture = daemon.file("qr.png", browser.find(".qr").screenshot_as_png)
    assert "setup" not in browser.driver.current_url
    scanned = run("zbarimg", "--raw", "--quiet", picture).out
    person.secret = re.search(r"^otpauth://totp/.*secret=(\w+)", scanned)[1]
    assert browser.text("code").replace(" ", "") == person.secret
    browser.look("setup")
    browser.fill("New password", person.password)
    browser.type(Keys.TAB, person.password, Keys.TAB, person.code(), Keys.ENTER)
    browser.sees("Set up this site")
    assert browser.driver.execute_script("return document.cookie") == ""

    browser.press("Log out")
    browser.find("h1", "Log in")
    browser.misses("Your login has ended")  # a poll under way may bring that, until the page is loaded anew
    browser.find("h1", "Log in")
    browser.errors()
    browser.type("officer", Keys.TAB, person.password, Keys.TAB, "000000", Keys.ENTER)
    browser.sees("wrong", "[role=alert]")
    browser.expect_refusal(401)
    browser.look("login")
    browser.fill("Code", person.code() + Keys.ENTER)
    browser.sees("Set up this site")

    daemon.ctl("user", "reset", "officer")
    browser.sees("Your login has ended")
    assert "Set up this site" not in browser.text()
    browser.driver.get("about:blank")  # other polls may be under way
    browser.expect_refusal(401)


def test_an_officer_sets_up_a_new_site(daemon, browser, pki):
    browser.enter(Person.enroll(daemon, "officer"))
    for page, words in [("workers", "No workers yet"), ("gate", "No readers yet"), ("log", "Login"),
                        ("site/readers", "No readers yet"), ("site/trust", "Nothing is trusted"),
                        ("site/lists", "No sources"), ("register", "Drop a card"), ("now", "0 of 6 done")]:
        browser.go(page)
        browser.sees(words)
        browser.look("empty-" + page.replace("/", "-"))

    browser.press("Trust the card issuer")
    browser.press("Add certificates")
    browser.fill("Files", daemon.file("issuer.pem", pki.trust_pem()))
    browser.submit("Trust")
    browser.sees("Anchor", "table")
    browser.look("trust")

    card = register(daemon, pki.issue())
    browser.press("Lists")
    browser.press("Upload a list")
    browser.fill("File", daemon.file("page.csv", "<!doctype html><html>Sign in</html>"))
    browser.press("Upload")
    browser.find(".notice.bad")
    browser.expect_refusal(422)
    browser.look("upload")
    browser.fill("File", daemon.file("CCL.CSV", ccl([card], filler=1500)))
    browser.submit("Upload")
    browser.sees(card.name, "dialog")
    browser.submit("Done")
    browser.sees("1,501 entries")
    browser.press("Add a source")
    browser.fill("Address of the list", (daemon.folder / "CCL.CSV").as_uri())
    browser.submit("Add")
    browser.sees("Not fetched yet")
    browser.look("lists")

    browser.press("Zones")
    browser.press("Add a zone")
    browser.fill("Name", "berth-4")
    browser.press("Allow only mode 4, as Risk Group A requires")
    browser.submit("Add")
    browser.press("Edit berth-4")
    browser.press("Mode 6 at MARSEC 1")
    browser.submit("Save")
    [zone] = [zone for zone in daemon.api("GET", "/zones").json["zones"] if zone["name"] == "berth-4"]
    assert zone["modes"] == {"1": [4, 6], "2": [4], "3": [4]}
    browser.look("zones")

    browser.press("Readers")
    browser.press("Add a reader")
    browser.fill("Name", "turnstile")
    browser.fill("Zone", "berth-4")
    browser.submit("Add")
    reader = Login(daemon, "turnstile", browser.find("code").text)
    browser.submit("Done")
    assert reader.rpc().twic.poll()["modes"] == [4, 6]
    browser.press("Edit turnstile")
    browser.press("6 Challenge and picture")
    browser.submit("Save")
    assert reader.rpc().twic.poll()["modes"] == [4]
    browser.press("Disable turnstile")
    browser.submit("Disable")
    browser.sees("Disabled", "table")
    browser.look("readers")
    browser.go("now")
    browser.sees("Latest decisions")
    browser.sees("5 of 6 done")
    daemon.ctl("notify", "add", "hook", "--webhook", "http://127.0.0.1:1/")
    browser.misses("Set up this site")


def test_an_admin_manages_accounts(daemon, browser):
    officer = Person.enroll(daemon, "officer")
    browser.enter(officer, "site/accounts")
    browser.press("Add a person")
    browser.fill("Name", "guard")
    browser.press("Registrar")
    browser.submit("Add")
    token = browser.find("code").text.split("#setup=")[1]
    browser.look("setup-link")
    browser.submit("Done")
    assert officer.api("POST", "/setup/begin", {"token": token}).json["name"] == "guard"
    browser.press("Add a token")
    browser.fill("Name", "monitor")
    browser.submit("Add")
    headers = {"Authorization": "Bearer " + browser.find("code").text}
    browser.submit("Done")
    assert daemon.request("GET", "/metrics", headers=headers, admin=True).status == 200
    browser.sees("monitor", "table")
    browser.look("accounts")
    browser.press("Remove guard")
    browser.submit("Remove")
    browser.misses("guard", "table")

    browser.press("Password")
    browser.fill("Current password", officer.password)
    browser.type(*2 * [Keys.TAB, "gull rope harbor"], Keys.TAB, officer.code())
    browser.driver.execute_script("""window.polling = import('/api.js').then(async ({get}) => {
        while (document.querySelector('dialog')) await get('/status').catch(() => null); })""")
    browser.submit("Change password")
    browser.driver.execute_async_script("polling.then(arguments[0])")
    browser.errors()  # some of those polls had the old cookie
    assert officer.api("GET", "/status").status == 401
    browser.press("Remove token monitor")
    browser.submit("Remove")
    browser.sees("No tokens")


def test_now_shows_decisions_and_changes_the_level(daemon, browser, gate, pki):
    card = register(daemon, pki.issue())
    daemon.add_reader("old-turnstile", "--modes", "1")
    browser.enter(Person.enroll(daemon, "officer"))
    assert gate.present(card, 4)["granted"] and not gate.present(card.clone(), 2)["granted"]
    browser.sees("Failed the challenge", "table")
    made = datetime.fromisoformat(daemon.events(kind="access")[0]["time"])
    browser.sees(f"{made.astimezone(ZoneInfo(TIME_ZONE)):%H:%M:%S}", "table")

    browser.press("Change level")
    browser.press("MARSEC 2")
    browser.sees("1 reader will stop: old-turnstile")
    assert not re.search(r"T\d\d:\d\d:\d\dZ", browser.text("dialog"))
    browser.look("marsec")
    assert daemon.api("GET", "/marsec").json["level"] == 1
    browser.submit("Set level")
    browser.sees("MARSEC 2", ".marsec-chip")
    assert daemon.api("GET", "/marsec").json["actor"] == "officer"
    browser.driver.refresh()
    browser.sees("1 entry\n1 refusal", "figcaption")
    browser.sees("No mode allowed")
    browser.look("now")


def test_a_registrar_finds_and_changes_a_worker(daemon, browser, gate, pki):
    card = register(daemon, pki.issue(expires=date.today() + timedelta(days=20)), employer="Sample Towing")
    daemon.import_cards(roster([], filler=120))
    daemon.ctl("zone", "add", "berth-4")
    browser.enter(Person.enroll(daemon, "clerk", "registrar"), "workers")
    browser.press("Show more")
    browser.sees("100 of 121 cards")
    browser.look("workers")
    for search in "towing", card.cin, card.id:
        browser.fill("Search", "nobody")
        browser.sees("No worker matches")
        browser.fill("Search", search)
        browser.until(lambda: browser.text("footer") == "1 card", "one card")
        browser.sees(card.name, "table")
    browser.go("workers")
    browser.fill("Expiration", "Expiring in 30 days")
    browser.until(lambda: browser.text("footer") == "1 card", "one card")

    browser.press(card.name)
    browser.until(lambda: browser.find("img.portrait").get_property("naturalWidth"), "the picture")
    browser.press("Grant a zone")
    browser.fill("Zone", "berth-4")
    browser.fill("Schedule", "mon-fri 06:00-18:00")
    browser.submit("Grant")
    browser.sees("06:00-18:00", "[aria-label=Grants]")
    browser.press("Suspend")
    browser.submit("Suspend")
    assert gate.present(card, 1)["reason"] == "suspended"
    browser.press("Resume")
    browser.sees("Valid", ".title")
    assert gate.present(card, 1)["granted"]
    browser.press("Lost or damaged card")
    browser.submit("Record")
    browser.sees("clerk made an exception (lost card)")
    assert gate.present(card, 1)["reason"] == "suspended"
    browser.sees("Granted", "[aria-label=History]")
    browser.look("worker")
    browser.press("Withdraw berth-4")
    browser.submit("Withdraw")
    browser.sees("No grants")
    browser.press("Card found")
    browser.submit("Accept")
    assert gate.present(card, 1)["granted"]


def test_a_registrar_registers_a_card_a_roster_and_a_scan(daemon, browser, gate, pki):
    def choose(path):
        browser.find(".drop-zone:not([aria-busy]) input").send_keys(str(path))

    card, scanned = pki.issue(), pki.issue()
    browser.enter(Person.enroll(daemon, "clerk", "registrar"), "register")
    choose(pki.issue(fault="forged").write(daemon.folder / "forged"))
    browser.sees("Issuer not trusted")
    browser.expect_refusal(422)
    browser.look("register-refused")
    choose(card.write(daemon.folder / "good"))
    browser.fill("Employer", "Sample Towing")
    assert browser.text(".badge").count("Passed") == 6
    assert daemon.api("GET", "/cards").json["total"] == 0
    browser.look("register-card")
    browser.press("Register this card")
    browser.sees("Open and grant zones")
    assert daemon.json("card", "show", card.id)["employer"] == "Sample Towing"

    browser.press("Roster")
    browser.sees("Drop a roster")
    good = f"fascn,expires,name\n{scanned.fascn.encode().hex()},{scanned.expires},\"{scanned.name}\"\n"
    choose(daemon.file("bad.csv", good + "123,soon,\n"))
    browser.sees("Rows to correct")
    browser.expect_refusal(422)
    browser.look("register-bad-roster")
    choose(daemon.file("roster.csv", good))
    browser.sees(scanned.id, "table")
    browser.look("register-roster")
    browser.press("Import 1 row")
    browser.sees("See the workers")

    browser.press("Bar code")
    browser.press(f"Scan {scanned.id}")
    browser.fill("Bar code or stripe", re.sub(r"[\r\x1e]", "\n", scanned.pdf417().decode()))
    browser.submit("Save")
    browser.misses("Missing", "table")
    browser.look("register-scan")
    assert daemon.add_reader("other").rpc().KeyLookup(scanned.fascn.encode()) == scanned.tpk


def test_a_viewer_watches_a_gate(daemon, browser, gate, pki):
    card = register(daemon, pki.issue())
    elsewhere = Reader(daemon.add_reader("south-gate").url())
    browser.enter(Person.enroll(daemon, "guard", "viewer"), "gate/north-gate")
    browser.sees("Waiting for a card")
    browser.look("gate-waiting")
    gate.server.KeyLookup(card.fascn.encode())
    browser.sees("CARD READ", ".word")
    gate.present(card, 4)
    browser.sees("YES", ".word")
    browser.until(lambda: browser.find("img.portrait").get_property("naturalWidth"), "the picture")
    browser.look("gate-yes")
    gate.present(card, 4, match=False)
    elsewhere.present(card, 4)
    browser.sees("No biometric match", ".sign.no")
    browser.look("gate-no")

    browser.type(card.cin, Keys.ENTER)
    browser.sees("NOT CANCELED", ".word")
    browser.look("gate-cin")
    browser.type("30009999", Keys.ENTER)
    browser.sees("Canceled", ".sign.no")
    browser.driver.execute_script("""
        document.activeElement.value = arguments[0];
        document.activeElement.dispatchEvent(new Event('input'))""", card.pdf417().decode())
    browser.sees("NOT CANCELED", ".word")
    assert browser.errors() == []

    daemon.stop()
    browser.sees("NO CONNECTION", ".word")
    assert "YES" not in browser.text()
    browser.look("gate-lost")
    browser.driver.get("about:blank")
    browser.errors()


def test_a_yes_goes_when_it_is_old_or_the_daemon_hangs(make_daemon, daemon, browser, gate, pki):
    card = register(daemon, pki.issue())
    node = make_daemon({"time_zone": TIME_ZONE}, beside=daemon, clock=0)
    browser.enter(Person.enroll(node, "guard", "viewer"), "gate/north-gate")
    gate.present(card, 4)
    browser.sees("YES", ".word")
    node.signal(signal.SIGSTOP)
    try:
        browser.sees("NO CONNECTION", ".word")
        node.set_clock(60)
    finally:
        node.signal(signal.SIGCONT)
    # The answer to a request that was held up is soon too old, so NO CONNECTION may come back for a moment.
    word = browser.until(lambda: browser.text(".word").replace("NO CONNECTION", ""), "another sign")
    assert word == "Waiting for a card"
    browser.driver.get("about:blank")


def test_a_viewer_reads_the_log_and_sees_markup_as_text(daemon, browser, gate, pki):
    card = register(daemon, pki.issue(), name=MARKUP, employer=MARKUP)
    other = register(daemon, pki.issue())
    gate.present(other, 1)
    browser.enter(Person.enroll(daemon, "inspector", "viewer"), "gate/north-gate")
    gate.present(card, 4)
    browser.sees(MARKUP, ".sign")
    for page in "now", "workers", f"workers/{card.id}", "site/readers", "site/accounts", "log":
        browser.go(page)
        browser.sees("north-gate" if "site" in page else MARKUP)
        assert browser.driver.find_elements("css selector", "b, img[src=x]") == []
        assert not re.search("Register|Accounts|Change level|Suspend|Add a|Remove", browser.text("a, button"))
    browser.look("log")

    browser.fill("Show", "Decisions")
    browser.fill("Card", other.id + Keys.ENTER)
    browser.until(lambda: browser.text("footer") == "1 event", "one event")
    browser.press("Export")
    browser.submit("Export")
    saved = browser.downloads / "twicd-log.csv"
    browser.until(lambda: saved.exists() and saved.stat().st_size, "the download")
    assert [row["id"] for row in csv.DictReader(io.StringIO(saved.read_text("utf-8-sig")))] == [other.id]

    browser.press("Verify")
    browser.sees("The log is intact")
    browser.submit("Done")
    console = browser.driver.current_window_handle
    browser.press("Inspection report")
    browser.submit("Open report")
    browser.until(lambda: len(browser.driver.window_handles) == 2, "a new tab")
    [report] = set(browser.driver.window_handles) - {console}
    browser.driver.switch_to.window(report)
    try:
        browser.sees("SENSITIVE SECURITY INFORMATION")
        browser.look("report")
    finally:
        browser.driver.close()
        browser.driver.switch_to.window(console)


def test_advice_is_a_button(browser, daemon):
    browser.enter(Person.enroll(daemon, "officer"))
    browser.sees("No CCL is loaded.")
    assert "twicctl" not in browser.driver.page_source
    browser.press("Load the list")
    browser.until(lambda: browser.driver.current_url.endswith("#/site/lists"), "the page of the lists")


def test_an_officer_sets_up_mail_and_fetches_the_lists(daemon, browser):
    daemon.ctl("list", "source", "add", "ccl", daemon.file("ccl.csv", ccl(filler=3)).as_uri())
    browser.enter(Person.enroll(daemon, "officer"), "site/notices")
    with MailServer() as server, Notifier(daemon):
        browser.press("Add an email address")
        browser.fill("Name", "fso")
        browser.fill("Email address", "fso@example.com")
        browser.fill("Mail server", server.url)
        browser.look("notices-add")
        browser.submit("Add")
        browser.press("Send a test to fso")
        browser.sees("It was delivered.")
        browser.submit("Done")
        browser.look("notices")
    assert "[twicd] Test message" in [mail["Subject"] for mail in server.mails]

    browser.go("site/lists")
    browser.press("Fetch now")
    browser.until(daemon.socket.with_name("fetch-now").exists, "the file that systemd watches")
    daemon.ctl("list", "update")
    browser.sees("The CCL in force is the one that its source has now.")
    browser.look("fetch-now")
