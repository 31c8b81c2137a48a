"""list import, status and history: what is taken, what is refused, and when a list is too old."""

from datetime import datetime, timedelta, timezone
from xmlrpc.client import Fault

import pytest

from twicsim import Pki, ccl, roster, vccl

DAY = 86400
PKI = Pki()
WORKER, OTHER = PKI.issue(), PKI.issue()


def load(daemon, kind, content, *options, code=0):
    return daemon.json("list", "import", kind, daemon.file("LIST.CSV", content), *options, code=code)


def standing(gate, card=WORKER):
    try:
        assert gate.KeyLookup(card.fascn.encode()) == card.tpk
        return "ok"
    except Fault as raised:
        return raised.faultString.partition(":")[0]


def open_gate(daemon):
    daemon.import_cards(roster([WORKER, OTHER]))
    return daemon.add_reader().rpc()


def days_ago(days):
    return (datetime.now(timezone.utc) - timedelta(days=days)).isoformat(timespec="seconds")


def test_the_real_vccl(daemon, shared_data):
    file = shared_data / "lists" / "VCCL.CSV"
    rows = [row.strip('="') for row in file.read_text().split()]
    assert daemon.json("list", "import", "vccl", file)["entries"] == 156_190
    gate = daemon.add_reader().rpc()
    assert [gate.twic.checkCin(cin)["reason"] for cin in (rows[0], rows[-1], "11111111")] == [
        "canceled", "canceled", "ok"]
    assert daemon.json("card", "check", rows[0], code=1)["reason"] == "canceled"
    assert daemon.json("card", "check", "11111111")["valid"]

    resaved = load(daemon, "vccl", "\r\n".join(str(int(row)) for row in rows).encode("utf-16"))
    assert (resaved["entries"], resaved["added"], resaved["removed"]) == (156_190, 0, 0)


def test_no_list_no_yes(daemon):
    gate = open_gate(daemon)
    assert standing(gate) == "list_stale"
    assert gate.twic.checkCin("11111111")["reason"] == "list_stale"
    assert "not loaded" in daemon.ctl("list", "status").out
    load(daemon, "ccl", ccl(filler=3))
    assert standing(gate) == "ok"
    assert gate.twic.checkCin("11111111")["reason"] == "list_stale"
    load(daemon, "vccl", vccl(filler=3))
    assert gate.twic.checkCin("11111111")["valid"]


def test_a_list_replaces_the_last_and_names_the_workers_it_cancels(daemon):
    gate = open_gate(daemon)
    load(daemon, "ccl", ccl(filler=5))
    said = daemon.ctl("list", "import", "CCL", "-", input=ccl([WORKER], filler=5)).out
    assert WORKER.id in said and WORKER.name in said and OTHER.id not in said
    assert (standing(gate), standing(gate, OTHER)) == ("canceled", "ok")

    result = load(daemon, "ccl", ccl([OTHER], filler=7))
    assert [result[name] for name in ("entries", "added", "removed", "affected")] == [8, 3, 1, 1]
    assert (standing(gate), standing(gate, OTHER)) == ("ok", "canceled")
    assert load(daemon, "vccl", vccl([WORKER]))["affected"] == 1
    assert standing(gate) == "canceled"

    assert [row["entries"] for row in daemon.json("list", "history")["history"]] == [1, 8, 6, 5]
    latest = daemon.json("list", "history", "ccl", "--limit", 2)["history"]
    assert [row["entries"] for row in latest] == [8, 6]
    assert len(daemon.events(kind="list")) == 4


def test_a_list_reads_the_same_however_it_was_saved(daemon):
    clean = ccl([WORKER], filler=20, canceled_on=datetime(2024, 8, 20).date()).decode()
    load(daemon, "ccl", clean)
    for saved in [clean.encode("utf-8-sig"), clean.replace(",", "\t").encode("utf-16"), clean.lower(),
                  clean.replace("\r\n", "\n").rstrip(), clean.replace(",20Aug2024", ";20.08.2024"),
                  "FASC-N,Date\r\n" + clean.replace("20Aug2024", "20-Aug-24") + ",\r\n"]:
        result = load(daemon, "ccl", saved)
        assert (result["entries"], result["added"], result["removed"]) == (21, 0, 0), saved


def test_a_bad_file_is_refused_even_with_force_and_the_old_list_stays(daemon):
    gate = open_gate(daemon)
    load(daemon, "ccl", ccl([WORKER]))
    load(daemon, "vccl", vccl([OTHER]))
    for kind, content, words in [
        ("ccl", b"", "empty"), ("vccl", b"\r\n\r\n", "empty"),
        ("ccl", b"<!DOCTYPE html><html><body>Sign in</body></html>", "web page"),
        ("ccl", ccl(filler=5)[:-30], "ine 5"), ("vccl", vccl(filler=5)[:-6], "ine 5"),
        ("ccl", vccl(filler=5), "VCCL"), ("vccl", ccl(filler=5), "CCL"),
        ("ccl", b"7.0995E+13,20Aug2012\r\n" * 3, "spreadsheet"), ("crl", ccl(filler=5), "CRL"),
    ]:
        assert words in load(daemon, kind, content, "--force", code=1)["message"]
    assert (standing(gate), standing(gate, OTHER)) == ("canceled", "canceled")
    assert len(daemon.json("list", "history")["history"]) == 2


@pytest.mark.parametrize("kind, make", [("ccl", ccl), ("vccl", vccl)])
def test_a_large_list_may_shrink_by_a_fifth_and_no_more(daemon, kind, make):
    for rows, options, code in [(999, [], 0), (10, [], 0), (1000, [], 0), (799, [], 1), (800, [], 0),
                                (1000, [], 0), (10, ["--force"], 0)]:
        result = load(daemon, kind, make(filler=rows), *options, code=code)
        assert "--force" in result["message"] if code else result["entries"] == rows


def test_age_counts_from_the_publication(daemon):
    gate = open_gate(daemon)
    load(daemon, "ccl", ccl([OTHER]), "--published", days_ago(7.1))
    assert (standing(gate), standing(gate, OTHER)) == ("list_stale", "canceled")
    assert "STALE" in daemon.ctl("list", "status").out
    load(daemon, "ccl", ccl([OTHER]))
    assert standing(gate) == "list_stale"
    load(daemon, "ccl", ccl(filler=2), "--published", days_ago(6.9))
    assert standing(gate) == "ok"
    for wrong in (days_ago(-2), "last week"):
        load(daemon, "ccl", ccl(filler=3), "--published", wrong, code=1)


def test_importing_an_old_file_again_does_not_make_it_fresh(make_daemon):
    daemon = make_daemon(clock=0)
    gate = open_gate(daemon)
    first = ccl(filler=3)
    load(daemon, "ccl", first)
    daemon.set_clock(7 * DAY - 600)
    assert standing(gate) == "ok"
    daemon.set_clock(7 * DAY + 600)
    assert standing(gate) == "list_stale"
    load(daemon, "ccl", first)
    assert standing(gate) == "list_stale"

    load(daemon, "ccl", ccl(filler=4))
    assert standing(gate) == "ok"
    load(daemon, "ccl", first, "--force")
    assert standing(gate) == "list_stale"
