"""A CCL with a few damaged rows."""

import pytest

from twicsim import Pki, ccl, roster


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


@pytest.mark.parametrize("stray, cause", [(b'"', "quotation mark"), (b"\0", "NUL")])
def test_a_stray_byte_is_borne_in_a_list_and_not_in_a_roster(daemon, stray, cause):
    def with_stray(file):
        rows = file.splitlines(keepends=True)
        return b"".join(rows[:700] + [stray] + rows[700:])

    reply = daemon.import_list("ccl", with_stray(ccl(filler=2000)))
    assert reply["entries"] == 2000 and "line 701." in reply["warnings"][0]
    assert cause in daemon.api("POST", "/cards/import", with_stray(roster(filler=2000))).json["message"]
    assert daemon.json("card", "list")["cards"] == []
