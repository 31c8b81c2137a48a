"""The console's searches in a log of two years, against the same in a log of one month."""

from collections.abc import Iterator
from functools import partial

from rig import Daemon, Database

from .results import Plan, Row
from .terminal import Terminal, timed

EVENTS = 10_000_000
MONTHS = 24
WORKERS = 20_000
BAR_MS = 1000
INDEX_ALL = "SELECT pg_advisory_xact_lock('event_blocks'::regclass::oid::bigint), index_event_months()"
# None fills its page, so each must answer for the whole log.
SEARCHES: dict[str, dict[str, object]] = {
    "a rare reader": {"reader": "quiet"},
    "a rare kind": {"kind": "marsec"},
    "a name": {"search": "worker 00005x"},
    "a name that is not there": {"search": "nobody"},
    "a card's history": {"card": "7099-5013-000005"},
    "a reader's refusals": {"reader": "gate-0", "refused": "true"},
    "a rare reader's last day": {"reader": "quiet", "since": "1d"}}


def _add_month(database: Database, age: int, first: int, events: int) -> None:
    """Made-up rows, which would not verify. One in 50,000 has the rare reader, and one the rare kind."""
    month = f"(date_trunc('month', now()) - interval '{age} months')::date"
    database.sql(f"SELECT add_event_month({month})")
    database.sql(f"""
        INSERT INTO events (position, month, time, node, kind, reason, reader, id, name, message, link)
        SELECT n, {month}, now() - interval '30 days' * ({age + 1} - (n - {first}) / {events}.0), 'node',
               CASE n % 50000 WHEN 1 THEN 'marsec' ELSE 'access' END,
               CASE n % 1001 WHEN 0 THEN 'canceled' ELSE 'ok' END,
               CASE n % 50000 WHEN 2 THEN 'quiet' ELSE 'gate-' || n % 20 END,
               '7099-5013-' || to_char(n % {WORKERS}, 'FM000000'),
               'Worker ' || to_char(n % {WORKERS}, 'FM00000') || 'x', repeat('x', 120), sha256('')
        FROM generate_series({first}, {first + events - 1}) AS n""")


def _measure(site: Terminal, plan: Plan, months: int) -> tuple[dict[str, list[float]], float]:
    """The searches' times in milliseconds, and the index's size in bytes for each event."""
    events = site.scaled(EVENTS // MONTHS + 1)
    database = site.daemon.database.cluster.create_database()
    with Daemon(database) as daemon:
        daemon.events()
        database.sql("SET session_replication_role = replica; DELETE FROM events")
        for month in range(months):
            _add_month(database, months - 1 - month, 1 + month * events, events)
        database.sql("ANALYZE events")
        database.sql(INDEX_ALL)
        database.sql("VACUUM ANALYZE")
        [(size,)] = database.sql("SELECT sum(pg_total_relation_size(oid)) FROM pg_class "
                                 "WHERE relkind = 'r' AND relname ~ '^event_'")
        page = partial(daemon.api, "GET", "/log", None, status=200, headers=None, order="desc", limit=1000)
        times = {name: [1000 * timed(partial(page, **query)) for _ in range(plan.rounds)]
                 for name, query in SEARCHES.items()}
    database.drop()
    return times, float(size) / (months * events)


def long_log(site: Terminal, plan: Plan) -> Iterator[Row]:
    (short, _), (long, size) = _measure(site, plan, 1), _measure(site, plan, MONTHS)
    for name in SEARCHES:
        yield Row(f"the whole log: {name}", "ms", [(each, 0) for each in long[name]], BAR_MS, by="value")
        yield Row("    against a 24th of it", "ms", list(zip(long[name], short[name])), None)
    yield Row("the index, for each event", "B", [(size, 0)], None, by="value")
