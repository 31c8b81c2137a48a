"""Advice is data: the daemon names an action, and each client has its own step for it."""

import re

from rig import ROOT


def sources(*folders):
    return [path for folder in folders for path in (ROOT / "daemon" / folder).rglob("*.c")]


def test_both_clients_know_every_action():
    text = "".join(path.read_text() for path in sources(""))
    advised = {word for call in re.findall(r"advice_(?:to|on|on_card)\(\s*([^;]*?)[,)]", text)
               for word in re.findall(r'"(\w+)"', call)}
    commands = re.findall(r'^    \{"(\w+)",', (ROOT / "daemon/twicctl/advice.c").read_text(), re.M)
    buttons = re.findall(r"^    (\w+): ", (ROOT / "daemon/console/actions.js").read_text(), re.M)
    assert commands == buttons and len(advised) > 10 and advised <= set(commands)


def test_no_sentence_of_the_api_names_a_command():
    """But for one option, in an answer to a reader, which has no place for advice."""
    for path in sources("admin", "lists", "pki", "site", "rules", "rpc"):
        sentences = re.findall(r'"((?:[^"\\\n]|\\.)*)"', re.sub(r'"\n\s*"', "", path.read_text()))
        command = r"twicctl|\s--(?!without-fingerprints)[a-z]+\b(?!:)"
        assert [text for text in sentences if re.search(command, text)] == [], path


def test_twicctl_makes_a_command_of_it(daemon):
    refusal = daemon.api("DELETE", "/zones/nowhere", status=404).json
    assert refusal["advice"] == [{"action": "zone_list"}] and "twicctl" not in refusal["message"]
    assert "See them with: twicctl zone list" in daemon.ctl("zone", "remove", "nowhere", code=1).err
    alert, = daemon.api("GET", "/status").json["alerts"]
    assert alert["advice"] == [{"action": "list_import", "kind": "ccl"}]
    assert "twicctl list import ccl FILE" in daemon.ctl("status", code=1).out
