"""Headless Chromium, driven by what a person sees: words, labels and keys."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service

from .accounts import Person
from .programs import environment, wait_until

PATIENCE = 40
DESKTOP, TABLET, PHONE = (1360, 900), (820, 1100), (390, 844)
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--lang=en-US"]
FIND = """
    const [selector, text] = arguments;
    const scope = document.querySelector('dialog') || document;
    const words = (each) => [each.getAttribute('aria-label'), each.textContent, each.matches('label')
        && each.querySelector('span').firstChild.textContent];
    const found = [...scope.querySelectorAll(selector)].find((each) => !text || words(each).includes(text));
    if (found) found.scrollIntoView({block: 'center'});
    return found && (found.control || found);
"""


class Browser:
    """With $TWICD_SCREENSHOTS set to a folder, look() saves pictures there."""

    def __init__(self, downloads: Path) -> None:
        options: Any = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium") or "chromium"
        options.accept_insecure_certs = True  # the daemon's own self-signed one
        options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
        options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
        for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        far_away = environment({"TZ": "Asia/Tokyo"})  # times must be the site's, not the browser's
        service = Service(shutil.which("chromedriver") or "chromedriver", env=far_away)
        self.driver: Any = webdriver.Chrome(service=service, options=options)
        self.downloads = downloads
        self.resize(DESKTOP)

    def resize(self, size: tuple[int, int]) -> None:
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def until(self, condition: Callable[[], Any], what: str) -> Any:
        """Tries again if the page was drawn anew meanwhile."""
        def attempt() -> Any:
            try:
                return condition()
            except StaleElementReferenceException:
                return None

        try:
            return wait_until(attempt, what, PATIENCE)
        except TimeoutError as error:
            raise AssertionError(f"{error} The page says:\n{self.text()}\n{self.errors()}") from None

    def enter(self, person: Person, page: str = "") -> None:
        """Takes over a login that was made through the API."""
        url = person.daemon.url(admin=True, tls=True)
        name, value = person.headers["Cookie"].split("=")
        self.driver.get("about:blank")
        cookie = {"name": name, "value": value, "url": url, "secure": True}
        self.driver.execute_cdp_cmd("Network.setCookie", cookie)
        self.driver.get(f"{url}/#/{page}")
        self.find("h1")

    def go(self, page: str) -> None:
        self.driver.execute_async_script("""
            addEventListener('hashchange', () => arguments[1](), {once: true});
            location.hash = arguments[0]""", f"#/{page}")
        self.find("h1")

    def text(self, selector: str = "body") -> str:
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.innerText).join('\\n')"
        return str(self.driver.execute_script(script, selector))

    def sees(self, text: str, selector: str = "body") -> None:
        self.until(lambda: text in self.text(selector), repr(text))

    def misses(self, text: str, selector: str = "body") -> None:
        self.until(lambda: text not in self.text(selector), f"{text!r} to go")

    def find(self, selector: str, text: str = "") -> Any:
        """In the open dialog, if there is one. A label gives its control."""
        return self.until(lambda: self.driver.execute_script(FIND, selector, text), f"{selector} {text!r}")

    def press(self, text: str) -> None:
        """By keyboard, so that every test also shows that no mouse is needed."""
        def attempt() -> bool:
            control = self.find("button:not([aria-busy]), a, label, summary, input", text)
            control.send_keys(" " if control.tag_name == "input" else "\n")
            return True

        self.until(attempt, repr(text))

    def fill(self, label: str, value: object) -> None:
        def attempt() -> bool:
            control = self.find("label, input, select", label)
            if control.tag_name != "select":
                control.clear()
            control.send_keys(str(value))
            return True

        self.until(attempt, repr(label))

    def submit(self, verb: str) -> None:
        """Confirms the dialog, which must then close."""
        self.find("dialog h2")
        self.driver.execute_script("document.querySelector('dialog').id = 'submitted'")
        self.press(verb)
        self.until(lambda: not self.driver.find_elements("id", "submitted"), "the dialog to close")

    def type(self, *keys: str) -> None:
        self.driver.switch_to.active_element.send_keys(*keys)

    def errors(self) -> list[str]:
        """What the browser's console has had since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def expect_refusal(self, status: int) -> None:
        """Chromium lists every refused request in its console."""
        errors = self.until(self.errors, "a refusal")
        assert all(f"status of {status}" in error for error in errors), errors

    def look(self, name: str, *more: tuple[int, int]) -> None:
        """The page must fit at each width, and each control must have a name."""
        for size in *more, TABLET, DESKTOP:
            self.resize(size)
            assert self.driver.execute_script("return document.body.scrollWidth <= innerWidth"), (name, size)
            if folder := os.environ.get("TWICD_SCREENSHOTS"):
                self.driver.execute_script("scrollTo(0, 0)")
                self.driver.save_screenshot(f"{folder}/{name}-{size[0]}.png")
        assert self.driver.execute_script("""
            return [...document.querySelectorAll('a, button, input:not([hidden]), select, textarea')]
                .filter((e) => !e.ariaLabel && !(e.closest('label') || e).textContent.trim())""") == []
