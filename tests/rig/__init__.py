"""Runs the real programs against a private PostgreSQL, for the tests, the demo and the benchmarks.

The programs come from $TWICD_BUILD/bin (default: build/bin). tests/conftest.py has the fixtures:

    def test_a_key_is_served(daemon):                  # started, on its own database, with no list yet
        card = Pki().issue()
        daemon.import_cards(roster([card]))
        daemon.import_list("ccl", ccl(filler=10))
        reader = daemon.add_reader("gate", "--modes", "1,2")
        assert reader.rpc().KeyLookup(card.fascn.encode()) == card.tpk

    daemon.ctl("card", "suspend", card.id).out         # twicctl; must exit 0, or as `code=` says (None: any)
    daemon.json("card", "show", card.id)["name"]       # twicctl --json
    daemon.api("POST", "/readers", {"name": "a"})      # .status, .headers, .body, .json; bytes go as they are
    daemon.request("GET", "/healthz")                  # on the readers' port; admin=True, tls=True
    daemon.events(kind="key_lookup")                   # the log, oldest first
    daemon.file("a.csv", data), daemon.log             # a scratch file; what twicd has printed
    daemon.stop(), .start(), .restart(), .kill(), .hang_up()
    reader.rpc(tls=True), reader.url(), reader.headers, reader.token, fault(reader.rpc().KeyLookup, b"")

    make_daemon({"lists.when_stale": "warn"})          # dotted settings; None leaves one out; start=False
    make_daemon(beside=daemon)                         # a second node: same database and master key
    make_daemon(clock=0).set_clock(8 * 86400)          # libfaketime: seconds ahead, changed at once
    make_daemon(database=make_cluster().create_database())      # a cluster to crash, freeze or clone
    daemon.database.sql("select ..."), .dump()         # as the superuser
    twicctl("card", "verify", folder, code=None)       # with no daemon
    shared_data / "lists" / "VCCL.CSV"                 # skips the test where the folder is missing

Elsewhere, as in a fixture that a module's tests share: `with Daemon(cluster.create_database()) as daemon`.
A daemon that printed a sanitizer's report, died by itself or does not exit 0 on SIGTERM fails its test.
Unlike twicd's own defaults, the rig's have no rate limit and the time zone UTC.
"""

from .clients import Login, Response, UnixConnection, fault, send
from .daemon import Daemon
from .postgres import Cluster, Database
from .programs import BUILD, ROOT, Port, Result, run, spawn, twicctl, twicd, wait_until

__all__ = [
    "BUILD", "ROOT", "Cluster", "Daemon", "Database", "Login", "Port", "Response", "Result", "UnixConnection",
    "fault", "run", "send", "spawn", "twicctl", "twicd", "wait_until",
]
