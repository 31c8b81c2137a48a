"""A CCL with a few damaged rows."""

from twicsim import Pki, ccl


def test_it_goes_in_force_with_a_warning_and_stays_so(daemon):
    pki = Pki()
    short, garbled, sound = pki.issue(), pki.issue(), pki.issue()
    rows = ccl(filler=2000).splitlines(keepends=True)
    rows.insert(99, short.fascn.hex[:40].encode() + rows[0][50:])
    rows.insert(199, garbled.fascn.hex[:48].encode() + b"00" + rows[0][50:])
    reply = daemon.import_list("ccl", b"".join(rows))
    assert reply["entries"] == 2002 and "line 100, line 200." in reply["warnings"][0]
    daemon.restart()
    gate = daemon.add_reader().rpc()
    found = [gate.twic.status(card.id)["reason"] for card in (short, garbled, sound)]
    assert found[:2] == ["canceled"] * 2 and found[2] != "canceled"
