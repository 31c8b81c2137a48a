"""The console's searches in a log of two years, against the same in its last month alone."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial

from rig import Daemon, Database

from .results import Plan, Row
from .terminal import Terminal, timed

MONTHS = 24
EVENTS_A_MONTH = 200_000
SEARCHES = {"a quiet reader's last day": {"reader": "quiet", "since": str(date.today() - timedelta(days=1))},
            "a card's history": {"card": "7099-5013-000005"}}


def _add_month(database: Database, age: int, events: int) -> None:
    """Made-up rows, which would not verify."""
    month = f"(date_trunc('month', now()) - interval '{age} months')::date"
    database.sql(f"SELECT add_event_month({month})")
    database.sql(f"""
        INSERT INTO events (position, month, time, node, kind, reason, reader, id, name, link)
        SELECT {(MONTHS - age) * events} + n, {month},
               now() - interval '30 days' * ({age + 1} - n / {events}.0), 'node', 'access', 'ok',
               'gate-' || n % 20, '7099-5013-' || to_char(n % 20000, 'FM000000'), repeat('x', 150), sha256('')
        FROM generate_series(0, {events - 1}) AS n""")


def _search_times(daemon: Daemon, plan: Plan) -> dict[str, list[float]]:
    daemon.database.sql("SELECT index_event_months()")
    daemon.database.sql("VACUUM ANALYZE events")
    page = partial(daemon.api, "GET", "/log", None, status=200, headers=None, order="desc", limit=20)
    return {name: [1000 * timed(partial(page, **query)) for _ in range(plan.rounds)]
            for name, query in SEARCHES.items()}


def long_log(site: Terminal, plan: Plan) -> Iterator[Row]:
    events = site.scaled(EVENTS_A_MONTH)
    database = site.daemon.database.cluster.create_database()
    with Daemon(database) as daemon:
        database.sql("SET session_replication_role = replica; DELETE FROM events")
        _add_month(database, 0, events)
        short = _search_times(daemon, plan)
        for age in range(1, MONTHS):
            _add_month(database, age, events)
        long = _search_times(daemon, plan)
    database.drop()
    for name in SEARCHES:
        yield Row(f"24 times the log: {name}", "ms", list(zip(long[name], short[name])), None)
