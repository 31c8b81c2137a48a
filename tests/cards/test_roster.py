"""card import, and the commands that look after imported cards."""

import csv
import io
from datetime import date, timedelta

import pytest

from rig import fault
from rig.terminal import on_terminal
from twicsim import Pki, ccl, roster

PKI = Pki()


@pytest.fixture
def gate(daemon):
    daemon.import_list("ccl", ccl(filler=3))
    return daemon.add_reader().rpc()


def cards(daemon, *options):
    return daemon.json("card", "list", *options)["cards"]


def key(gate, card):
    return gate.KeyLookup(card.fascn.encode())


def refusal(gate, card):
    return fault(gate.KeyLookup, card.fascn.encode()).faultString.partition(":")[0]


def test_an_imported_card_gets_its_key_but_is_unverified(daemon, gate):
    card = PKI.issue()
    file = daemon.file("roster.csv", roster([card]))
    preview = daemon.ctl("card", "import", file, "--dry-run").out
    assert card.id in preview and card.name in preview
    assert refusal(gate, card) == "not_registered"

    assert daemon.json("card", "import", file)["added"] == 1
    assert key(gate, card) == card.tpk
    assert gate.twic.status(card.id)["reason"] == "unverified"
    shown = [preview, daemon.ctl("card", "show", card.id).out, daemon.ctl("card", "list", "--json").out,
             daemon.ctl("log", "export", "--format", "jsonl").out, daemon.log, daemon.database.dump()]
    assert not any(card.tpk.hex() in text.lower() for text in shown)


def test_importing_again_is_harmless(daemon, gate):
    card, other = PKI.issue(), PKI.issue()
    daemon.import_cards(roster([card, other]))
    daemon.ctl("card", "suspend", other.id)
    again = daemon.json("card", "import", "-", input=roster([card, other]))
    assert (again["added"], again["updated"], again["unchanged"]) == (0, 0, 2)

    renamed = f"fascn,expires,name\n{card.fascn.hex},{card.expires},NEW NAME\n"
    assert daemon.json("card", "import", "-", input=renamed)["updated"] == 1
    [found] = cards(daemon, "--search", "new")
    assert (found["name"], found["cin"]) == ("NEW NAME", card.cin)
    assert key(gate, card) == card.tpk
    assert refusal(gate, other) == "suspended"


def test_every_bad_row_is_named_and_none_is_imported(daemon):
    known, *new = [PKI.issue() for _ in range(7)]
    daemon.import_cards(roster([known]))
    text = "\n".join([
        "fascn,expires,tpk,cin,zones",
        f"{new[0].fascn.hex},2030-01-31,,,",
        f"{new[1].fascn.hex[:-2]},2030-01-31,,,",
        f"{new[2].fascn.hex},2030-02-31,,,",
        f"{new[3].fascn.hex},2030-01-31,{new[3].tpk.hex()[:-1]},,",
        f"{new[4].fascn.hex},2030-01-31,,{known.cin},",
        f"{new[5].fascn.hex},2030-01-31,,,nowhere"])
    refused = daemon.json("card", "import", "-", input=text, code=1)
    assert [error["line"] for error in refused["errors"]] == [3, 4, 5, 6, 7]

    said = daemon.ctl("card", "import", "-", input=text, code=1)
    assert said.out == "" and all(f"line {line}: " in said.err for line in range(3, 8))
    assert "nowhere" in said.err and new[3].tpk.hex()[:-1] not in said.err.lower()
    assert [card["id"] for card in cards(daemon)] == [known.id]


def test_a_roster_reads_the_same_however_it_was_saved(daemon):
    clean = roster([PKI.issue(name="MÜLLER, SAMPLE; 1", expires=date(2031, 6, 30))]).decode()
    daemon.import_cards(clean.encode())

    def separated(by):
        text = io.StringIO()
        csv.writer(text, delimiter=by).writerows(csv.reader(io.StringIO(clean)))
        return text.getvalue()

    for saved in [clean.encode("utf-8-sig"), clean.encode("cp1252"), separated("\t").encode("utf-16"),
                  separated(";").replace("2031-06-30", "30.06.2031").encode(),
                  clean.replace("2031-06-30", "6/30/2031").replace("fascn", "FASC-N").encode(),
                  f"Workers of berth 4\n\n{clean},,,,,,\n\n".encode()]:
        assert daemon.json("card", "import", "-", input=saved)["unchanged"] == 1, saved


def test_what_is_no_roster_is_refused_with_its_cause(daemon, tmp_path):
    for words, content in {"empty": b"", "expires": b"fascn,name\n",
                           "CSV": b"PK\x03\x04" + bytes(40)}.items():
        assert words in daemon.ctl("card", "import", "-", input=content, code=1).err
    assert "No such file" in daemon.ctl("card", "import", tmp_path / "missing.csv", code=1).err
    assert "directory" in daemon.ctl("card", "import", tmp_path, code=1).err


def test_the_zones_column_makes_grants(daemon):
    card = PKI.issue()
    daemon.ctl("zone", "add", "dock")
    daemon.import_cards(roster([card], zones="dock"))
    [grant] = daemon.json("grant", "list")["grants"]
    assert (grant["id"], grant["zone"]) == (card.id, "dock")


def test_the_list_goes_through_every_page(daemon):
    soon = PKI.issue(name="SAMPLE, SOON", expires=date.today() + timedelta(days=20))
    daemon.import_cards(roster([soon], filler=4500))
    ids = [card["id"] for card in cards(daemon)]
    assert len(ids) == 4501 and ids == sorted(set(ids))
    assert [line.split()[0] for line in daemon.ctl("card", "list").out.splitlines()] == ["ID", *ids]
    assert [card["id"] for card in cards(daemon, "--limit", 2001)] == ids[:2001]
    assert "The first 3 of 4501" in daemon.ctl("card", "list", "--limit", 3).err

    for options in (["--expiring", 30], ["--search", "soon"], ["--search", soon.id], ["--search", soon.cin]):
        assert [card["id"] for card in cards(daemon, *options)] == [soon.id]
    assert cards(daemon, "--expiring", 10) == []
    assert daemon.ctl("card", "list", "--search", "100% & more?").out == "No card matches.\n"


def test_any_spelling_names_the_card(daemon):
    card = PKI.issue()
    daemon.import_cards(roster([card]))
    spelled = daemon.json("decode", card.fascn.hex)
    for spelling in [card.id, card.id.replace("-", ""), card.fascn.encode().hex(" "),
                     card.fascn.encode().hex(":"),
                     spelled["digits"], spelled["base64"], card.uuid, card.cin]:
        assert daemon.json("card", "show", spelling)["id"] == card.id
    assert daemon.json("card", "show", PKI.issue().id, code=1)["reason"] == "not_registered"
    assert daemon.json("card", "show", "../readers", code=1)["reason"] == "malformed"


def test_suspend_resume_and_remove_change_the_next_answer(daemon, gate):
    card = PKI.issue()
    daemon.import_cards(roster([card]))
    daemon.ctl("card", "suspend", card.id, "--note", "Badge left at home")
    assert refusal(gate, card) == "suspended"
    daemon.ctl("card", "resume", card.id)
    assert key(gate, card) == card.tpk
    daemon.ctl("card", "remove", card.id)
    assert refusal(gate, card) == "not_registered"
    daemon.ctl("card", "remove", card.id, code=1)
    assert "Badge left at home" in daemon.ctl("log", "export", "--card", card.id).out


def test_a_scan_gives_a_card_its_key(daemon, gate):
    filed, typed = PKI.issue("legacy"), PKI.issue()
    daemon.import_cards(roster([filed, typed], with_tpk=False))
    assert refusal(gate, filed) == "no_key"
    daemon.ctl("card", "set", filed.id, "--scan", "-", input=b"no scan", code=1)
    daemon.ctl("card", "set", filed.id, "--scan", daemon.file("scan", filed.scan()), "--employer",
               "Sample Tugs")
    assert key(gate, filed) == filed.tpk
    assert daemon.json("card", "show", filed.id)["employer"] == "Sample Tugs"

    command = ["--socket", daemon.socket, "card", "set", typed.id, "--scan", "-"]
    assert on_terminal(*command, prompt=b"Scan", keys=b"\x03")[0] == 1
    code, screen = on_terminal(*command, prompt=b"Scan", keys=typed.scan())
    assert code == 0 and typed.tpk.hex() not in screen.lower()
    assert key(gate, typed) == typed.tpk
