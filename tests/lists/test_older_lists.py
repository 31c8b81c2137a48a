"""No older list, and no wrong clock, lets a canceled card in again or makes a list last longer."""

from datetime import date, datetime, timedelta, timezone

import pytest

from rig.traffic import alerts
from twicsim import Pki, Reader, ccl, roster, vccl

HOUR, DAY = 3600, 86400
PKI = Pki()
WORKER, OTHER = PKI.issue(), PKI.issue()
TODAY = datetime.now(timezone.utc).date()


def dated(days_ago, cards=(), filler=2):
    return ccl(cards, filler=filler, canceled_on=TODAY - timedelta(days=days_ago))


class Port:
    """A site with a gate, which gets its lists from files or from a source."""

    def __init__(self, daemon):
        self.daemon, self.sources = daemon, set()
        daemon.import_cards(roster([WORKER, OTHER]))
        daemon.add_trust(PKI.trust_pem())
        self.gate = Reader(daemon.add_reader().rpc())

    def reason(self, card=WORKER, mode=1, **options):
        return self.gate.present(card, mode, **options)["reason"]

    def file(self, content, *options, kind="ccl", code=0):
        return self.daemon.ctl("list", "import", kind, self.daemon.file("LIST", content), *options, code=code)

    def source(self, content, *options, kind="ccl", code=0):
        path = self.daemon.file(f"{kind}.source", content)
        if kind not in self.sources:
            self.daemon.ctl("list", "source", "add", kind, path.as_uri())
            self.sources.add(kind)
        return self.daemon.ctl("list", "update", *options, code=code)

    def source_now(self, content, **options):
        return self.source(content, "--now", **options)


@pytest.fixture
def port(make_daemon):
    return Port(make_daemon({"readers.silent_after": "0"}, clock=0))


@pytest.mark.parametrize("way", [Port.file, Port.source_now])
def test_a_ccl_over_two_days_older_is_refused_until_forced(port, way):
    right = dated(1, [WORKER])
    way(port, right)
    for days in (400, 4):
        assert str(TODAY - timedelta(days=days)) in way(port, dated(days), code=1).err
    assert port.reason() == "canceled"

    assert "older" in port.file(dated(400), "--force").err
    assert port.reason() == "ok" and "list_old" in alerts(port.daemon)
    assert way(port, right).err == ""
    assert port.reason() == "canceled" and "list_old" not in alerts(port.daemon)
    assert "older" in way(port, dated(3)).err and port.reason() == "ok"


def test_the_word_of_a_person_does_not_outrank_the_dates(port):
    port.file(dated(1, [WORKER]))
    now = datetime.now(timezone.utc).isoformat(timespec="seconds")
    assert "--force" in port.file(dated(400), "--published", now, code=1).err


def test_a_ccl_with_old_dates_opens_the_gates_and_raises_an_alert(port):
    for days, doubted in ((400, True), (15, True), (14, False)):
        day = datetime.now(timezone.utc).date() - timedelta(days=days)  # TODAY may be over by now
        assert ("old copy" in port.source_now(ccl(filler=2, canceled_on=day)).err) == doubted
        assert port.reason() == "ok" and alerts(port.daemon) == ({"list_old"} if doubted else set())


def test_a_date_in_the_future_neither_bars_the_next_list_nor_hides_an_old_one(port):
    stray = ccl([OTHER], canceled_on=date(2099, 1, 1))
    port.file(dated(1, [WORKER]) + stray)
    assert port.reason(OTHER) == "canceled"
    port.file(dated(400) + stray, code=1)
    assert port.file(dated(0, [WORKER])).err == ""


def test_a_vccl_goes_by_when_it_was_seen(port):
    port.file(dated(1))
    first = vccl(filler=3)
    port.source(first, kind="vccl")
    port.daemon.set_clock(3 * DAY)
    port.source(vccl([WORKER]), kind="vccl")
    assert "replaced already" in port.source_now(first, kind="vccl", code=1).err
    assert "--force" in port.file(first, kind="vccl", code=1).err
    assert port.reason() == "canceled"

    assert WORKER.id in port.file(first, "--force", kind="vccl").err and port.reason() == "ok"
    port.source_now(vccl([WORKER]), kind="vccl")
    assert port.reason() == "canceled"
    assert WORKER.id in port.file(vccl(filler=4), kind="vccl").err  # never seen, so it may be the newer


def test_no_force_takes_a_crl_back(port):
    old, new = PKI.crl(), PKI.crl()
    port.file(new, kind="crl")
    assert "older" in port.file(old, "--force", kind="crl", code=1).err


@pytest.mark.parametrize("way", [Port.file, Port.source])
@pytest.mark.parametrize("then", [dated(1), dated(0, filler=3)], ids=["the same list", "the next"])
def test_a_list_from_a_clock_that_was_ahead_is_stale_and_blocks_nothing(port, way, then):
    port.daemon.set_clock(400 * DAY)
    way(port, dated(1))
    port.daemon.set_clock(0)
    assert port.reason() == "list_stale" and "Check the clock" in port.daemon.ctl("status", code=1).out
    way(port, then)
    assert port.reason() == "ok" and alerts(port.daemon) == set()
    port.daemon.set_clock(7 * DAY + HOUR)
    assert port.reason() == "list_stale"


def test_a_file_from_such_a_clock_makes_the_source_due(port):
    port.source(dated(1))
    port.daemon.set_clock(400 * DAY)
    port.file(dated(1, filler=3))
    port.daemon.set_clock(0)
    port.source(dated(0))
    assert port.reason() == "ok"


def test_a_renewal_and_a_back_off_from_such_a_clock_do_not_last(port):
    port.source(dated(1))
    port.daemon.set_clock(400 * DAY)
    port.source(dated(1))
    port.source_now(b"", code=1)
    port.daemon.set_clock(6 * DAY)
    assert port.reason() == "ok"
    port.daemon.set_clock(8 * DAY)
    assert port.reason() == "list_stale"
    port.source(dated(-7))
    assert port.reason() == "ok"


def test_nor_does_the_grace_after_a_rise(port):
    port.file(dated(1))
    port.daemon.set_clock(400 * DAY)
    port.daemon.ctl("marsec", "set", 2)
    port.daemon.ctl("marsec", "set", 1)
    port.daemon.set_clock(11 * HOUR)
    assert port.reason() == "ok"
    port.daemon.set_clock(13 * HOUR)
    assert port.reason() == "list_stale"


def test_a_reader_last_heard_by_such_a_clock_is_missed(make_daemon):
    daemon = make_daemon({"readers.silent_after": "1h"}, clock=400 * DAY)
    daemon.add_reader().rpc().twic.poll()
    assert "reader_silent" not in alerts(daemon)
    daemon.set_clock(0)
    assert "reader_silent" in alerts(daemon)
