"""docs/readers.md and docs/rules.md: their examples run, and what they point to exists."""

import doctest
import re
import shlex

import pytest

from rig import ROOT
from rig.facility import ALL_CLAIMS
from twicsim.card import decipher
from twicsim.encoding import fields

READERS, RULES = ((ROOT / "docs" / name).read_text() for name in ("readers.md", "rules.md"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.M | re.S)


@pytest.fixture(scope="module")
def card(module_facility):
    return module_facility.open().register(module_facility.pki.issue(number=12))


def test_the_python_examples_give_what_they_show(facility, card):
    gate, lost = facility.gate(verifies=ALL_CLAIMS), facility.register()
    facility.change(lost, "exception", reason="lost", days=1)
    names = {"rpc": gate.rpc, "get": gate.get, "card": card, "lost": lost, "stranger": facility.pki.issue(),
             "matches": lambda record: any(each.finger_record in record for each in (card, lost)),
             "decipher": lambda key, stored: decipher(key, fields(stored)[0xBC])}
    text = "\n".join(blocks(READERS, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, names, "readers.md", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert (result.failed, result.attempted) == (0, READERS.count("\n>>> "))
    assert {event["mode"] for event in facility.events(reader=gate.name, kind="access")} == set(range(7))


def test_the_xml_example_is_what_goes_over_the_wire(facility, card):
    call, reply = blocks(READERS, "xml")
    assert "".join(facility.gate().login.post(call).text.split()) == "".join(reply.split())


def test_every_method_is_in_the_table(facility):
    table = READERS.partition("## Methods")[2].partition("###")[0]
    assert re.findall(r"`([\w.]+)\(", table) == facility.gate().rpc.system.listMethods()


def test_the_commands_and_schedules_are_accepted(facility):
    card = facility.register()
    for line in "".join(blocks(RULES, "sh")).replace("7099-5012-000012", card.id).splitlines():
        assert facility.daemon.ctl(*shlex.split(line)[1:]).text
    assert facility.show(card)["exception"]["reason"] == "lost"
    schedules = re.findall(r"^\| `(.+?)` \|", RULES.partition("| schedule |")[2].partition("\n\n")[0], re.M)
    said = {facility.change(card, "grants", zone="berth", schedule=text)["message"] for text in schedules}
    assert len(said) == len(schedules) > 0


def test_each_duty_names_code_and_a_test_that_exist():
    tables = [text.partition("\n\n")[0].splitlines()[2:] for text in RULES.split("| section | duty |")[1:]]
    assert len(tables) == 3 and all(tables)
    for row in (row for table in tables for row in table if not re.search(r"\| Not done: .+\. \| \|$", row)):
        code, tests = (re.findall(r"`([\w/.]+):(\w+)`", cell) for cell in row.split("|")[3:5])
        assert code and tests, row
        for file, function in code:
            source = (ROOT / "daemon" / file).read_text()
            assert re.search(rf"^\w.*\b{function}\([^;]*\n{{", source, re.M), function
        for file, test in tests:
            assert re.search(rf"^(def|static void) {test}\(", (ROOT / "tests" / file).read_text(), re.M), test
