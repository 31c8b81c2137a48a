"""A large port's cards and CCL."""

import random
import xmlrpc.client

from rig.traffic import status
from twicsim import ccl, fascn_of, roster
from twicsim.identifiers import tpk_of
from twicsim.lists import FIRST_ROSTER_NUMBER as FIRST

CARDS, CANCELED, OVERLAP = 200_000, 150_000, 1000


def key_or_fault(server, number):
    try:
        return server.KeyLookup(fascn_of(number).encode())
    except xmlrpc.client.Fault as fault:
        return fault.faultString.partition(":")[0]


def test_a_restart_loses_nothing_and_changes_no_answer(daemon):
    end = FIRST + CARDS
    assert daemon.import_cards(roster(filler=CARDS))["added"] == CARDS
    imported = daemon.import_list("ccl", ccl(filler=CANCELED, first=end - OVERLAP))
    assert (imported["entries"], imported["affected"]) == (CANCELED, OVERLAP)
    reader = daemon.add_reader()

    chance = random.Random(2)
    good = [FIRST, end - OVERLAP - 1, *chance.sample(range(FIRST, end - OVERLAP), 200)]
    canceled = [end - OVERLAP, end - 1, end - OVERLAP + CANCELED - 1,
                *chance.sample(range(end - OVERLAP, end - OVERLAP + CANCELED), 100)]
    expected = ({number: tpk_of(number) for number in good} | dict.fromkeys(canceled, "canceled")
                | dict.fromkeys([FIRST - 1, end - OVERLAP + CANCELED], "not_registered"))

    def check():
        server, state = reader.rpc(), status(daemon)
        assert {number: key_or_fault(server, number) for number in expected} == expected
        assert (state["counts"]["cards"], state["lists"][0]["entries"]) == (CARDS, CANCELED)
        return daemon.api("GET", "/cards", status=200, search="WORKER 11999", limit=1000).json

    before = check()
    daemon.restart()
    assert check() == before and before["total"] >= 100
    assert "damaged" not in daemon.log
    assert len(daemon.events(kind="key_lookup")) == 2 * len(expected)
    daemon.ctl("log", "verify")
