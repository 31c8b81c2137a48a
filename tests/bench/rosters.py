"""Importing a roster as a workbook, each time into a new site."""

from collections.abc import Iterator

from rig import Daemon
from twicsim import roster
from twicsim.saved import rows_of, workbook

from .results import Plan, Row
from .terminal import LONGEST, Terminal, memory_of, timed


def _import(site: Terminal, file: bytes) -> tuple[float, float]:
    """Seconds, and the daemon's peak memory."""
    database = site.daemon.database.cluster.create_database()
    with Daemon(database) as daemon:
        path = daemon.file("roster", file)
        seconds = timed(lambda: daemon.ctl("card", "import", path, timeout=LONGEST))
        peak = memory_of(daemon, "VmHWM")
    database.drop()
    return seconds, peak


def workbook_import(site: Terminal, plan: Plan) -> Iterator[Row]:
    text = roster(filler=site.cards)
    rows = rows_of(text)
    files = text, workbook({"Workers": rows}), workbook({"Workers": rows[:1 + site.cards // 10]})
    plain, book, tenth = zip(*([_import(site, file) for file in files] for _ in range(plan.rounds)))
    yield Row("card import, a workbook against CSV", "s", [(a[0], b[0]) for a, b in zip(book, plain)], 3)
    for index, (what, unit) in enumerate([("time", "s"), ("peak memory", "MiB")]):
        pairs = [(a[index], b[index]) for a, b in zip(book, tenth)]
        yield Row(f"a workbook against a tenth of it: {what}", unit, pairs, 12)
