"""The benchmarks. Each takes turns with its baseline, so that both see the same machine."""

import contextlib
import resource
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from rig import BUILD, run, send
from rig.postgres import program
from twicsim import chuids
from twicsim.card import CLOSING
from twicsim.encoding import fields, tlv, unwrap

from .crl_downloads import crl_downloads
from .gate import gate
from .costly_input import crl_among_many_cas, json_memory
from .load import nginx, p99_during, wrk
from .long_log import long_log
from .modes import inspection, issued, under_load
from .results import Plan, Row
from .rosters import workbook_import
from .terminal import LONGEST, Terminal, open_terminal, timed

SIGNED_CHUIDS = 5000
SIGNATURE_TAG = 0x3E
IDLE_READERS = 2000
LOG_SIZE = """SELECT sum(pg_total_relation_size(inhrelid))::bigint, (SELECT count(*) FROM events)
              FROM pg_inherits WHERE inhparent = 'events'::regclass"""


def key_lookup(site: Terminal, plan: Plan, tls: bool) -> Iterator[Row]:
    lookups = site.key_lookups()
    requests = site.for_wrk(lookups)
    reply = site.reader.post(lookups[0].partition(b"\r\n\r\n")[2]).text
    pairs = []
    with nginx(site.daemon, reply, tls) as baseline:
        for _ in range(plan.rounds):
            ours = wrk(site.daemon.url(tls=tls), requests, plan.seconds)
            site.check_answers("key_lookup")
            pairs.append((ours, wrk(baseline, requests, plan.seconds)))
    yield Row(f"KeyLookup, {'TLS' if tls else 'plain'}, against nginx", "/s", pairs, 0.7, at_least=True)


def _signed_parts(chuid: bytes) -> bytes:
    """As cms_verify.c reads them."""
    signature = fields(chuid)[SIGNATURE_TAG]
    content = unwrap(chuid).removesuffix(tlv(SIGNATURE_TAG, signature) + CLOSING) + CLOSING
    return b"".join(len(part).to_bytes(2, "big") + part for part in (content, signature))


def _imported_chuids(site: Terminal) -> list[bytes]:
    return list(chuids(site.pki, min(site.scaled(SIGNED_CHUIDS), SIGNED_CHUIDS)))


def _mode_1(site: Terminal, signed: list[bytes]) -> Path:
    return site.for_wrk(site.request("twic.access", {"mode": 1, "chuid": chuid}) for chuid in signed)


def _against_cms_verify(site: Terminal, plan: Plan, signed: list[bytes]) -> list[tuple[float, float]]:
    requests = _mode_1(site, signed)
    parts = site.daemon.file("chuids", b"".join(map(_signed_parts, signed)))
    pairs = []
    for _ in range(plan.rounds):
        ours = wrk(site.daemon.url(), requests, plan.seconds)
        site.check_answers("access")
        pairs.append((ours, float(run(BUILD / "cms_verify", site.trust, parts, plan.seconds).out)))
    return pairs


def decisions(site: Terminal, plan: Plan) -> Iterator[Row]:
    registered = [card.chuid for card in issued(site, True)]
    site.daemon.restart()
    yield Row("mode 1, registered cards, against CMS_verify", "/s",
              _against_cms_verify(site, plan, registered), 6, at_least=True)
    # Only once, since this also verifies and stores each one's CHUID.
    yield Row("mode 1, imported cards from their first visit", "/s",
              _against_cms_verify(site, Plan(1, plan.seconds), _imported_chuids(site)), 1, at_least=True)


def crl_import(site: Terminal, plan: Plan) -> Iterator[Row]:
    times, memory = [], []
    for _ in range(plan.rounds):
        crl = site.next_crl()
        site.forget_peak()
        before = site.memory("VmRSS")
        ours = site.import_list("crl", crl)
        memory.append((site.memory("VmHWM"), before))
        openssl = partial(run, "openssl", "crl", "-inform", "der", "-in", crl, "-noout",
                          "-CAfile", site.trust, timeout=LONGEST)
        times.append((ours, timed(openssl)))
    yield Row("CRL import, against openssl crl", "s", times, 1.0)
    yield Row("CRL import, peak memory against before", "MiB", memory, 100, by="rise")


def ccl_import(site: Terminal, plan: Plan) -> Iterator[Row]:
    scratch = site.daemon.database.cluster.create_database()
    pairs = []
    for _ in range(plan.rounds):
        ccl = site.next_ccl()
        scratch.sql("DROP TABLE IF EXISTS ccl; CREATE TABLE ccl (fascn text PRIMARY KEY, canceled date);"
                    "GRANT ALL ON ccl TO public")
        copy = partial(run, program("psql"), "-Xc", f"\\copy ccl from '{ccl}' csv", scratch.conninfo)
        pairs.append((site.import_list("ccl", ccl), timed(copy)))
    scratch.drop()
    yield Row("CCL import, against psql \\copy", "s", pairs, 2.0)


def latency(site: Terminal, plan: Plan) -> Iterator[Row]:
    p99 = partial(p99_during, port=site.daemon.port(), requests=site.key_lookups())
    for kind, make, bar in (("crl", site.next_crl, 2), ("ccl", site.next_ccl, 10)):
        pairs = []
        for _ in range(plan.rounds):
            path = make()
            quiet = p99(lambda: time.sleep(plan.seconds))
            pairs.append((p99(lambda: site.import_list(kind, path)), quiet))
        yield Row(f"KeyLookup p99 during a {kind.upper()} import", "ms", pairs, bar, by="rise")


def _costs(site: Terminal) -> dict[tuple[str, str], float]:
    site.daemon.stop()
    return {("start-up", "s"): timed(site.daemon.start),
            ("peak memory at start-up", "MiB"): site.memory("VmHWM"),
            ("CCL import", "s"): site.import_list("ccl", site.next_ccl()),
            ("CRL import", "s"): site.import_list("crl", site.next_crl())}


def scale(site: Terminal, plan: Plan) -> Iterator[Row]:
    with open_terminal(10 * site.size) as large:
        rounds = [(_costs(large), _costs(site)) for _ in range(plan.rounds)]
    yield Row("ten times the size: card import", "s", [(large.roster_seconds, site.roster_seconds)], 12)
    for key in rounds[0][0]:
        pairs = [(big[key], usual[key]) for big, usual in rounds]
        yield Row(f"ten times the size: {key[0]}", key[1], pairs, 12)


def cold_start(site: Terminal, plan: Plan) -> Iterator[Row]:
    daemon, pairs = site.daemon, []
    usual = daemon.settings["database"]
    for _ in range(plan.rounds):
        seconds = []
        for database in (f"host={daemon.folder} dbname=absent", usual):
            daemon.stop()
            daemon.settings["database"] = database
            seconds.append(timed(daemon.start))
        pairs.append((seconds[0], seconds[1]))
    yield Row("start-up from the local copy, over PostgreSQL", "s", pairs, 0.5)


def memory(site: Terminal, plan: Plan) -> Iterator[Row]:
    requests = site.for_wrk(site.key_lookups())
    peaks = []
    for _ in range(plan.rounds):
        site.daemon.restart()
        wrk(site.daemon.url(), requests, plan.seconds)
        site.check_answers("key_lookup")
        peaks.append((site.memory("VmHWM"), 0.0))
    yield Row("peak memory, from start-up through KeyLookup load", "MiB", peaks, 250, by="value")


def sizes(site: Terminal, plan: Plan) -> Iterator[Row]:
    [(before, earlier)] = site.daemon.database.sql(LOG_SIZE)
    wrk(site.daemon.url(), _mode_1(site, _imported_chuids(site)), plan.rounds * plan.seconds)
    site.check_answers("access")
    [(after, later)] = site.daemon.database.sql(LOG_SIZE)
    per_million = (after - before) / (later - earlier) * 1e6 / 2**20
    yield Row("database growth for a million decisions", "MiB", [(per_million, 0)], None, by="value")

    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    site.daemon.restart()
    idle, context = site.memory("VmRSS"), site.daemon.tls_context()
    body = site.key_lookups()[0].partition(b"\r\n\r\n")[2]
    with contextlib.ExitStack() as opened:
        for _ in range(IDLE_READERS):
            connection = opened.enter_context(contextlib.closing(site.daemon.connect(context=context)))
            assert send(connection, "POST", "/RPC2", body, site.reader.headers).status == 200
        each = (site.memory("VmRSS") - idle) * 1024 / IDLE_READERS
    yield Row("memory for a reader's open TLS connection", "KiB", [(each, 0)], None, by="value")


BENCHMARKS: dict[str, Callable[[Terminal, Plan], Iterator[Row]]] = {
    "plain": partial(key_lookup, tls=False), "tls": partial(key_lookup, tls=True), "decisions": decisions,
    "inspection": inspection, "modes": under_load, "cas": crl_among_many_cas, "json": json_memory,
    "crl": crl_import, "ccl": ccl_import, "latency": latency, "memory": memory, "sizes": sizes,
    "downloads": crl_downloads, "gate": gate, "log": long_log, "workbook": workbook_import, "scale": scale,
    "cold": cold_start,
}
