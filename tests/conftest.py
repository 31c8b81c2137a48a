"""The fixtures. tests/rig/__init__.py shows how to use them."""

import contextlib
import os
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pytest

from rig import ROOT, Cluster, Daemon, Database
from rig.browser import Browser
from rig.facility import Facility
from rig.twicgate import Twicgate
from twicsim.pcscd import Pcscd, obstacle


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Function]) -> None:
    for item in items:
        if "shared_data" in item.fixturenames:
            item.add_marker("shared_data")
    items.sort(key=lambda item: item.path.name != "test_package.py")  # the longest must not start last


@pytest.fixture(autouse=True)
def one_date() -> None:
    """No test starts in the last minute of a day in UTC, as many take today's date more than once."""
    if (left := -time.time() % 86400) < 60:
        time.sleep(left + 1)


@pytest.fixture(scope="session")
def shared_data() -> Path:
    folder = Path(os.environ.get("TWICD_SHARED_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"{folder} is missing.")
    return folder


@pytest.fixture(scope="session")
def cluster() -> Iterator[Cluster]:
    """Shared by the tests of one pytest process, so leave it running."""
    with Cluster(max_connections=200) as shared:
        yield shared


@pytest.fixture
def database(cluster: Cluster) -> Iterator[Database]:
    made = cluster.create_database()
    yield made
    made.drop()


@pytest.fixture
def make_cluster() -> Iterator[Callable[..., Cluster]]:
    """Makes clusters for this test alone, with the arguments of Cluster."""
    with contextlib.ExitStack() as stack:
        yield lambda **options: stack.enter_context(Cluster(**options))


@pytest.fixture
def make_daemon(database: Database, make_cluster: object) -> Iterator[Callable[..., Daemon]]:
    """Makes daemons, on this test's database unless told. They stop before any of make_cluster's do."""
    own = database

    def close(daemon: Daemon) -> None:
        print(daemon.log)  # pytest shows it when the test has failed
        daemon.close()

    def make(settings: Mapping[str, object] | None = None, *, database: Database | None = None,
             beside: Daemon | None = None, start: bool = True, **options: Any) -> Daemon:
        daemon = Daemon(database or (beside.database if beside else own), settings, beside=beside, **options)
        stack.callback(close, daemon)
        if start:
            daemon.start()
        return daemon

    with contextlib.ExitStack() as stack:
        yield make


@pytest.fixture
def daemon(make_daemon: Callable[..., Daemon]) -> Daemon:
    return make_daemon()


@pytest.fixture(scope="module")
def pcscd() -> Iterator[Pcscd]:
    if reason := obstacle():
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    with Pcscd() as service:
        yield service


@pytest.fixture(scope="module")
def module_facility(cluster: Cluster) -> Iterator[Facility]:
    with Facility(cluster.create_database()) as shared:
        yield shared


@pytest.fixture
def facility(module_facility: Facility) -> Facility:
    """Shared by a module's tests. Each finds it at the same time, at MARSEC 1 and with fresh lists."""
    return module_facility.open()


@pytest.fixture
def make_gate(facility: Facility) -> Iterator[Callable[..., Twicgate]]:
    """Makes a twicgate with those settings, by default in a zone of its own that allows every mode."""
    def make(admits: str = "registered", zone: str | None = None, **settings: Any) -> Twicgate:
        gate = stack.enter_context(Twicgate(facility.gate(admits, zone=zone).login, **settings))
        stack.callback(lambda: print(gate.log))  # pytest shows it when the test has failed
        return gate

    with contextlib.ExitStack() as stack:
        yield make


@pytest.fixture(scope="module")
def chromium(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Browser]:
    started = Browser(tmp_path_factory.mktemp("downloads"))
    yield started
    started.driver.quit()


@pytest.fixture
def browser(chromium: Browser, daemon: Daemon) -> Iterator[Browser]:
    """It leaves the page before the daemon stops, and must have nothing in its console."""
    chromium.errors()
    yield chromium
    errors = chromium.errors()
    chromium.driver.get("about:blank")
    assert errors == []
