"""Each reader's Wiegand format and parity, and the FASC-N as 200 bits."""

import pytest

from rig import twicctl
from rig.traffic import wait_until_verified
from twicsim import ccl, roster

PARITIES = ("even-odd", "odd-even", "none")


def bits(card):
    return f"{int(card.fascn.hex, 16):0200b}"


def flipped(frame, *places):
    return "".join("10"[int(bit)] if place in places else bit for place, bit in enumerate(frame))


def frame75(card, parity):
    return {"even-odd": card.wiegand75, "odd-even": flipped(card.wiegand75, 0, 74),
            "none": f"0{card.wiegand75[1:74]}0"}[parity]


@pytest.fixture(scope="module")
def card(module_facility):
    return module_facility.open().register()


def test_a_yes_has_the_frame_of_the_readers_panel_and_a_no_has_none(facility, card):
    gate, stranger = facility.gate(), facility.pki.issue()
    assert "wiegand" not in gate.answer(card, 1)
    for length, frame in (("48", card.wiegand48), ("75", card.wiegand75), ("200", bits(card))):
        facility.daemon.ctl("reader", "set", gate.name, "--wiegand", length)
        assert facility.api("GET", f"/readers/{gate.name}")["wiegand"] == int(length)
        assert gate.answer(card, 1)["wiegand"] == gate.access(mode=0, cin=card.cin)["wiegand"] == frame
        assert "wiegand" not in gate.answer(stranger, 1)
    facility.daemon.ctl("reader", "set", gate.name, "--wiegand", "none")
    assert "wiegand" not in gate.answer(card, 1)


@pytest.mark.parametrize("length", [48, 75, 200])
def test_no_frame_is_made_of_a_number_that_nothing_vouches_for(facility, length):
    gate, stranger = facility.gate("any", wiegand=length), facility.pki.issue()
    answer = gate.access(mode=0, cin=stranger.cin, card=stranger.fascn.hex, wiegand=stranger.wiegand75)
    assert (answer["reason"], answer["wiegand"]) == ("ok", "")


def test_no_fascn_is_invented_for_a_frame(facility):
    gate, stranger = facility.gate("any", wiegand=200, verifies=["chuid"]), facility.pki.issue()
    assert gate.access(mode=1, card=stranger.id, verified=["chuid"])["wiegand"] == ""
    assert gate.access(mode=1, wiegand=bits(stranger), verified=["chuid"])["wiegand"] == bits(stranger)


@pytest.mark.parametrize("parity", PARITIES)
def test_a_readers_parity_holds_for_frames_in_and_out(facility, card, parity):
    gate, own = facility.gate(wiegand=75, parity=parity), frame75(card, parity)
    answer = gate.access(mode=1, wiegand=own)
    assert answer["wiegand"] == answer["wiegand75"] == own
    for places in ((0,), (74,), (0, 74)):
        assert gate.sent(mode=1, wiegand=flipped(own, *places)) == ("ok" if parity == "none" else "malformed")
    gate.rpc.twic.report([{"id": 1, "time": 1, "kind": "access", "card": own}])
    assert facility.events(reader=gate.name, kind="report")[0]["id"] == card.id


def test_a_frame_of_the_other_parity_is_explained(facility, card):
    other = frame75(card, "odd-even")
    assert "odd-even" in facility.gate().access(mode=1, wiegand=other)["message"]
    assert twicctl("--json", "decode", other, "--parity", "odd-even").json["wiegand75"] == other


@pytest.mark.parametrize("option, value", [("--wiegand", "26"), ("--wiegand", "75?"), ("--parity", "even")])
def test_an_unknown_format_changes_nothing(facility, option, value):
    gate = facility.gate(wiegand=48, parity="none")
    before = facility.api("GET", f"/readers/{gate.name}")
    assert "none" in facility.daemon.ctl("reader", "set", gate.name, option, value, code=1).err
    assert facility.api("GET", f"/readers/{gate.name}") == before


def test_200_bits_name_a_card_wherever_its_fascn_does(facility):
    gate, card = facility.gate(), facility.pki.issue()
    grouped = " ".join(bits(card)[at:at + 5] for at in range(0, 200, 5))
    facility.daemon.import_cards(roster([card]).replace(card.fascn.hex.encode(), bits(card).encode()))
    assert gate.sent(mode=1, chuid=card.chuid, card=grouped, wiegand=bits(card)) == "ok"
    wait_until_verified(facility.daemon, card)
    for spelling in (bits(card), grouped):
        assert gate.rpc.twic.status(spelling)["valid"]
        assert facility.daemon.json("card", "show", spelling)["id"] == card.id
        assert [found["id"] for found in facility.api("GET", "/cards", search=spelling)["cards"]] == [card.id]
        decoded = twicctl("--json", "decode", spelling).json
        assert (decoded["fascn"], decoded["wiegand200"]) == (card.fascn.hex, bits(card))
    for place in range(0, 200, 7):
        damaged = flipped(bits(card), place)
        assert gate.sent(mode=1, wiegand=damaged) == gate.sent(mode=1, card=damaged) == "malformed"
    assert gate.sent(mode=1, card=bits(card).replace("1", "3", 1)) == "malformed"
    facility.daemon.import_list("ccl", ccl([card]).replace(card.fascn.hex.encode(), bits(card).encode()))
    assert gate.sent(mode=1, wiegand=bits(card)) == "canceled"
