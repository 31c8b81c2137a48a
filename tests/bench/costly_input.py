"""Input that is small beside what it could cost."""

from collections.abc import Iterator

from rig import Daemon
from twicsim import Pki

from .results import Plan, Row
from .terminal import Terminal, timed

TRUSTED = 1000
EMPTY_OBJECTS = 2_700_000
LONG_TEXT = 8_000_000


def crl_among_many_cas(site: Terminal, plan: Plan) -> Iterator[Row]:
    pki = Pki()
    cluster = site.daemon.database.cluster
    with Daemon(cluster.create_database()) as few, Daemon(cluster.create_database()) as many:
        few.add_trust(pki.trust_pem())
        others = [pki.root.cross_certify(pki.ca).pem for _ in range(site.scaled(TRUSTED))]
        many.add_trust(pki.trust_pem() + b"".join(others))

        def seconds(daemon: Daemon, crl: bytes) -> float:
            return timed(lambda: daemon.api("POST", "/lists/crl", crl, status=200))

        crls = [pki.crl(filler=1000) for _ in range(plan.rounds)]
        pairs = [(seconds(many, crl), seconds(few, crl)) for crl in crls]
    yield Row(f"A small CRL's import among {len(others):,} certificates, against 2", "s", pairs, 2.0)


def json_memory(site: Terminal, plan: Plan) -> Iterator[Row]:
    for name, body in (("values", b'{"id":[' + b"{}," * EMPTY_OBJECTS + b"{}]}"),
                       ("text", b'{"id":"' + b"x" * LONG_TEXT + b'"}')):
        pairs = []
        for _ in range(plan.rounds):
            site.forget_peak()
            before = site.memory("VmRSS")
            site.daemon.api("POST", "/cards", body, status=400)
            pairs.append((site.memory("VmHWM"), before))
        yield Row(f"8 MB of JSON {name}, peak memory against before", "MiB", pairs, 64, by="rise")
