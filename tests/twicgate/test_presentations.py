"""twicgate --card on line: the modes, the matcher, the hooks, the nodes and the configuration."""

import base64
import hashlib
import re
from pathlib import Path

import pytest

from rig import ROOT, Port, run, wait_until
from rig.twicgate import PROGRAM


def digest(card):
    return hashlib.sha256(card.finger_record).hexdigest()


def has_ended(pid):
    try:
        return not Path("/proc", pid, "cmdline").read_bytes()
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_a_yes_opens_the_gate_and_a_no_does_not(facility, make_gate):
    gate, card = make_gate(), facility.register()
    yes = gate.card(card)
    assert yes | {"mode": 1, "granted": True, "reason": "ok", "id": card.id, "name": card.name,
                  "offline": False, "wiegand": card.wiegand75} == yes
    no = gate.card(facility.pki.issue())
    assert (no["reason"], no["wiegand"], no["wiegand75"]) == ("not_registered", "", "")
    assert (gate.opened, gate.denied) == ([yes], [no])
    logged = facility.events(reader=gate.name)
    assert [each["reason"] for each in logged if each["kind"] in ("access", "report")] == ["ok", no["reason"]]
    printed = gate.run("--log").out.splitlines()
    assert re.match(rf"\S+Z +YES +mode 1 +on line +{card.fascn.encode().hex().upper()} +ok: ", printed[0])
    assert " NO " in printed[1] and len(printed) == 2


def test_the_mode_follows_marsec(facility, make_gate):
    zone = facility.zone(modes={"1": "1,3", "2": "3", "3": "none"})
    gate, card = make_gate(zone=zone), facility.register()

    def outcomes():
        for settings in {"mode": "lowest"}, {"mode": "highest"}, {"mode": 1}, {"mode": None, "matcher": []}:
            gate.settings |= settings
            answer = gate.card(card)
            yield answer["mode"] if answer["granted"] else answer["reason"]
        gate.settings["matcher"] = ["true"]

    assert list(outcomes()) == [1, 3, 1, 1]
    facility.marsec(2)
    assert list(outcomes()) == [3, 3, "mode_not_allowed", "mode_not_allowed"]
    facility.marsec(3)
    assert gate.card(card)["reason"] == "reader_disabled"


@pytest.mark.parametrize("statuses, reason, tries", [
    ((1, 1, 0), "ok", 3), ((1, 1, 1, 0), "biometric_failed", 3), ((2, 0), "unavailable", 1),
    ((1, 2, 0), "biometric_failed", 2)])
def test_the_matcher_gets_three_tries(facility, make_gate, statuses, reason, tries):
    gate, card = make_gate(mode=3), facility.register()
    gate.fingers(*statuses)
    assert gate.card(card)["reason"] == reason
    assert gate.matched == [digest(card)] * tries and len(gate.opened) == (reason == "ok")


@pytest.mark.parametrize("matcher, words", [
    (["sh", "-c", "kill -KILL $$"], "crashed"), (["/no/such/program"], "did not start"),
    (["sh", "-c", 'trap "" TERM; sleep 60 & echo $! >"$0"; wait'], "in time")])
def test_a_broken_matcher_is_a_no(facility, make_gate, tmp_path, matcher, words):
    pid = tmp_path / "pid"
    gate = make_gate(mode=3, matcher=[*matcher, pid], matcher_timeout="4s" if words == "in time" else None)
    answer = gate.card(facility.register())
    assert answer["reason"] == "unavailable" and words in answer["message"] and not gate.opened
    assert [event["reason"] for event in facility.events(reader=gate.name, kind="report")] == ["unavailable"]
    if words == "in time":
        wait_until(lambda: has_ended(pid.read_text().strip()), "the matcher's child to end", 30)


def test_the_key_comes_from_the_site_or_the_stored_record_is_used(facility, make_gate):
    gate = make_gate(mode=3)
    imported, keyless = facility.imported(), facility.imported(with_tpk=False)
    registered = facility.register()
    assert gate.card(imported, without=("tpk",))["granted"]
    assert gate.card(registered, without=("fingerprints",))["granted"]
    assert gate.card(keyless, without=("tpk",))["reason"] == "no_key"
    assert gate.matched == [digest(imported), digest(registered)]
    served = [(event["kind"], event["id"]) for event in facility.daemon.events(reader=gate.name, reason="ok")
              if event["kind"] in ("key_lookup", "references")]
    assert served == [("key_lookup", imported.id), ("references", registered.id)]


def test_a_forged_template_never_reaches_the_matcher(facility, make_gate):
    gate, swapped = make_gate("any", mode=3), facility.pki.issue()
    swapped.tpk = (other := facility.pki.issue()).tpk
    swapped.fingerprints = other.fingerprints
    assert gate.card(facility.pki.issue(fault="forged"))["reason"] == "untrusted"
    assert gate.card(swapped)["reason"] == "mismatch"
    assert gate.matched == [] and gate.card(other)["granted"]


def test_no_key_or_template_is_kept_or_printed(facility, make_gate):
    gate = make_gate("any", mode=3, offline="verify", matcher=["tee", "/dev/stderr"])
    card = facility.register()
    result = gate.run("--card", card.write(gate.folder / "card", without=("tpk",)))
    kept = result.text.encode() + b"".join(path.read_bytes() for path in gate.state_dir.iterdir())
    for secret in card.tpk, card.finger_record[30:60]:
        assert not any(form in kept for form in (secret, secret.hex().encode(), secret.hex().upper().encode(),
                                                 base64.b64encode(secret)))
    assert "FMR" not in result.text
    assert all(path.stat().st_mode & 0o77 == 0 for path in gate.state_dir.iterdir())


def test_a_yes_that_cannot_be_recorded_leaves_the_gate_shut(facility, make_gate):
    gate = make_gate()
    (gate.state_dir / "log.jsonl").mkdir(parents=True)
    answer = gate.card(facility.register())
    assert (answer["reason"], answer["wiegand"], gate.opened) == ("unavailable", "", [])


def test_a_failed_hook_is_reported(facility, make_gate):
    gate = make_gate(on_grant=["false"])
    assert "exit status 1" in gate.card(facility.register())["fault"]
    [report] = facility.events(reader=gate.name, kind="report")
    assert "on_grant" in report["message"] and "FAULT" in gate.run("--log").out


def test_the_next_node_is_tried_and_tls_is_checked(facility, make_gate):
    dead, card = Port(), facility.register()
    gate = make_gate(servers=[f"http://127.0.0.1:{dead.number}", facility.daemon.url(tls=True) + "/RPC2"],
                     cacert=facility.daemon.certificate)
    assert gate.card(card)["granted"]
    gate.settings["cacert"] = facility.pki.write_trust(gate.folder / "other.pem")
    answer = gate.card(card)
    assert (answer["reason"], answer["offline"]) == ("unavailable", True)
    dead.close()


@pytest.mark.parametrize("settings, words", [
    ({"servers": None}, "servers is required"), ({"servers": ["twicd:8443"]}, "not an address"),
    ({"servers": ["http://twicd.example:8080"]}, "not encrypted"),
    ({"servers": ["https://north:secret@twicd.example"]}, "Leave the login out"),
    ({"booth": "http://192.0.2.1:8450"}, "this computer alone"), ({"mode": 7}, "lowest, highest"),
    ({"mode": 4, "matcher": None}, "needs the setting matcher"), ({"mode": 0}, "needs the setting booth"),
    ({"applications": ["cac"]}, "neither twic nor piv"), ({"ofline": "verify"}, "offline"),
    ({"on_grant": "echo open"}, "as a list"), ({"token_file": "twicgate.yaml"}, "the reader's token"),
    ({"cacert": "missing.crt"}, "missing.crt")])
def test_a_bad_configuration_says_what_is_wrong(make_gate, settings, words):
    gate = make_gate()
    gate.settings |= settings
    said = gate.run("--check-config", code=1).err
    assert words in said and "secret" not in said


def test_the_example_configuration_and_the_manual_have_every_setting(make_gate):
    gate = make_gate()
    example = (ROOT / "config" / "twicgate.yaml").read_text()
    (gate.folder / "example.yaml").write_text(example)
    for name in "reader.token", "server.crt":
        (gate.folder / name).write_text("x")
    assert "is valid" in run(PROGRAM, "--config", gate.folder / "example.yaml", "--check-config").out
    names = re.findall(r'{"(\w+)", SETTING_', (ROOT / "daemon/twicgate/config.c").read_text())
    manual = (ROOT / "docs" / "gate.md").read_text().partition("## Settings")[2].partition("\n## ")[0]
    assert names == re.findall(r"^\| `(\w+)`", manual, re.M)
    assert set(names) == set(re.findall(r"^#?(\w+):", example, re.M))


def test_it_links_no_database_library():
    libraries = run("ldd", PROGRAM).out
    assert "libpcsclite" in libraries and "libpq" not in libraries


@pytest.mark.parametrize("version, pulse, release", [
    ("v1.6.3", "--mode=time --sec=2 gpiochip0 17=1", "gpiochip0 17=0"),
    ("v2.2.1", "--chip gpiochip0 --toggle 2s,0 17=1", "--chip gpiochip0 --toggle 0 17=0")])
def test_the_relay_is_released_even_if_the_pulse_fails(tmp_path, version, pulse, release):
    stand_in = tmp_path / "gpioset"
    stand_in.write_text(f"""#!/bin/sh
case "$*" in --version) echo "gpioset (libgpiod) {version}" ;; *=1) echo "$*"; exit 1 ;; *) echo "$*" ;; esac
""")
    stand_in.chmod(0o755)
    result = run(ROOT / "deploy" / "pulse-relay", "gpiochip0", 17, env={"PATH": f"{tmp_path}:/bin"}, code=1)
    assert result.out.splitlines() == [pulse, release]
