"""twicctl itself: its command line, its output, how it reaches the daemon, and its smaller commands."""

import csv
import io
import json
import re
import runpy
import shlex
from datetime import datetime, timedelta, timezone

import pytest

from rig import BUILD, ROOT, run, spawn, twicctl, wait_until
from rig.list_server import ListServer, reply
from rig.terminal import on_terminal
from twicsim import Pki, ccl, roster, vccl

TWICCTL = BUILD / "bin" / "twicctl"
PKI = Pki()
CARD = PKI.issue()


@pytest.fixture
def alone(tmp_path):
    """twicctl with no daemon behind its socket."""
    env = {"TWICCTL_SOCKET": str(tmp_path / "none")}
    return lambda *words, **options: twicctl(*words, env=env, **options)


@pytest.fixture(scope="module")
def table():
    return twicctl("--help", "--json").json


@pytest.mark.parametrize("line, words", [
    ("stauts", "Did you mean status?"),
    ("card shwo x", "Did you mean card show?"),
    ("list source", "source add"),
    ("reader add gate --zoen a", "Did you mean --zone?"),
    ("reader add", "needs NAME"),
    ("reader add ''", "empty NAME"),
    ("reader add north gate", "one argument too many"),
    ("reader add gate --zone", "needs a value"),
    ("reader add gate --zone a --zone b", "twice"),
    ("reader set gate", "what to change"),
    ("list update --now=no", "takes no value"),
    ("marsec set 4", "one of 1|2|3"),
    ("card list --limit -1", "whole number"),
    ("card except 12345678 --days 3", "--reason and --days"),
    ("card except 12345678 --end --days 3", "--end alone"),
    ("zone add dock --modes 4", "such as 2=4,6"),
    ("user add officer", "needs --role"),
    ("card set 12345678 --name M\udcfcller", "not UTF-8"),
])
def test_a_mistake_is_explained_and_exits_2(alone, line, words):
    said = alone(*shlex.split(line), code=2)
    assert said.out == "" and words in said.err


def test_json_is_one_document_whatever_happens(alone):
    for line, code, reason in [("nonsense", 2, "malformed"), ("card list", 3, "unavailable"),
                               ("status", 3, "unavailable"), ("decode x", 1, "malformed")]:
        said = alone(*line.split(), "--json", code=code)
        assert said.json["reason"] == reason and said.json["message"] and said.err == ""


def test_help_and_version(alone, table):
    overview = alone("--help").out
    assert all(f"  {command['name']}" in overview for command in table["commands"])
    assert alone(code=2).err == overview
    assert "--verifies LIST" in alone("reader", "add", "-h").out
    assert "zone add" in alone("help", "zone").out and "reader add" not in alone("zone", "--help").out
    assert re.fullmatch(r"twicctl \d+\.\d+\.\d+\n", alone("--version").out)


def test_an_option_takes_a_value_in_every_command_or_in_none(table):
    options = table["options"] + [option for command in table["commands"] for option in command["options"]]
    kinds = {(option["name"], option["value"] is None) for option in options}
    assert len(kinds) == len(dict(kinds))


def test_the_manual_page_is_current():
    manual = runpy.run_path(str(ROOT / "docs" / "man" / "update.py"))
    assert manual["PAGE"].read_text() == manual["current_page"](TWICCTL), "Run docs/man/update.py."


def test_the_guide_uses_only_commands_and_options_that_exist(table):
    lines = re.findall(r"(?m)^ *sudo twicctl (.*)", (ROOT / "docs" / "operations.md").read_text())
    assert len(lines) > 20
    for line in lines:
        [command] = [each for each in table["commands"] if f"{line} ".startswith(each["name"] + " ")]
        assert set(re.findall(r" --([\w-]+)",
                              line)) <= {option["name"] for option in command["options"]}, line


@pytest.mark.parametrize("typed, offered", [
    ("re", "reader restore"), ("list source ''", "add list remove"), ("list import ''", "ccl crl vccl"),
    ("--json marsec set ''", "1 2 3"), ("reader add gate --ver", "--verifies --version"),
    ("log export --format ''", "csv jsonl text"), ("--socket none card import ro", "roster.csv"),
    ("card show ''", ""),
])
def test_completion(tmp_path, typed, offered):
    (tmp_path / "roster.csv").touch()
    script = f"""source {ROOT}/deploy/twicctl.bash; COMP_WORDS=({TWICCTL} {typed})
        COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        _twicctl {TWICCTL} "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
        echo "${{COMPREPLY[@]}}" """
    assert sorted(run("bash", "-c", script, cwd=tmp_path).out.split()) == offered.split()


def test_decode_shows_one_spelling_in_all_the_others(alone):
    whole = alone("decode", "--json", CARD.fascn.hex.lower(), "--expires", CARD.expires).json
    assert [whole[name] for name in ("id", "fascn", "uuid", "wiegand48", "wiegand75")] == [
        CARD.id, CARD.fascn.hex, str(CARD.uuid), CARD.wiegand48, CARD.wiegand75]
    for name in ("digits", "base64", "uuid", "wiegand48", "wiegand75"):
        assert CARD.id in alone("decode", whole[name]).out
    assert str(CARD.expires) in alone("decode", CARD.wiegand75).out
    assert alone("decode", "--json", CARD.cin).json == {"kind": "cin", "cin": CARD.cin}
    assert "parity" in alone("decode", CARD.wiegand75[:-1] + "10"[int(CARD.wiegand75[-1])], code=1).err


def test_decode_shows_a_key_only_as_present(alone):
    said = [alone("decode", CARD.scan().decode()), alone("decode", "-", "--json", input=CARD.scan()),
            alone("decode", PKI.issue("legacy", tpk=CARD.tpk).scan().decode()),
            alone("decode", CARD.tpk.hex(), code=1)]
    assert "present" in said[0].out and CARD.cin in said[0].out and "present" in said[2].out
    assert said[1].json["has_key"] is True
    assert not any(CARD.tpk.hex() in each.text.lower() for each in said)


def test_a_full_disk_is_not_a_success():
    assert "No space" in run("sh", "-c", '"$0" decode "$1" >/dev/full', TWICCTL, CARD.id, code=1).err


def test_a_token_never_travels_in_the_clear_or_to_a_redirect(tmp_path):
    token = tmp_path / "token"
    token.write_text("secret\n")
    with ListServer() as server:
        # Should the guard fail, the request would go to this proxy and no further.
        said = twicctl("--url", "http://twicd.invalid", "--token-file", token, "marsec", "show", code=2,
                       env={"http_proxy": server.url})
        assert "Plain HTTP" in said.err and server.requests == []

        server.serve("/api/v1/marsec", reply(status=302, Location="/elsewhere"))
        said = twicctl("--url", server.url, "--token-file", token, "marsec", "show", code=3)
        assert "not twicd" in said.err and len(server.requests) == 1


def test_what_the_daemon_sends_cannot_drive_a_terminal(tmp_path):
    nasty = "A\x1b[2J\x07\r\n\x9b\u202eB"
    (tmp_path / "token").write_text("secret")
    with ListServer() as server:
        options = ["--url", server.url, "--token-file", tmp_path / "token"]
        server.serve("/api/v1/readers", reply(json.dumps({"readers": [{"name": nasty}]}).encode()))
        server.serve("/api/v1/zones",
                     reply(json.dumps({"reason": "x", "message": nasty}).encode(), status=400))
        screens = [on_terminal(*options, *line.split())[1]
                   for line in ("reader list", "reader list --json", "zone list")]
    assert all("[2J" in screen and not re.search("[\x1b\x07\x9b\u202e]", screen) for screen in screens)
    assert len(screens[0].splitlines()) == 2


def test_the_daemon_is_reached_by_socket_or_url_and_never_by_proxy(daemon):
    token = daemon.file("token",
                        (daemon.json("token", "add", "monitor", "--role", "viewer")["token"] + "\r\n")
                        .encode("utf-16"))
    plain = ["--url", daemon.url(admin=True) + "/", "--token-file", token]
    secure = ["--url", daemon.url(admin=True, tls=True), "--token-file", token]
    with ListServer() as proxy:
        env = {"all_proxy": proxy.url, "TWICCTL_SOCKET": str(daemon.socket)}
        for options in ([], plain, [*secure, "--cacert", daemon.certificate]):
            assert twicctl("marsec", "show", "--json", *options, env=env).json["level"] == 1
    assert "--cacert" in twicctl(*secure, "marsec", "show", code=3).err
    twicctl(*plain, "marsec", "set", 2, code=1)
    daemon.ctl("token", "remove", "monitor")
    twicctl(*plain, "marsec", "show", code=1)


def test_status_is_a_nagios_check(daemon, alone):
    def first_line(code):
        line = daemon.ctl("status", code=code).out.splitlines()[0]
        assert re.fullmatch(r"TWICD [A-Z]+ - [^|]+ \|( \w+=\d+s?(;\d*)*)+", line), line
        return line

    assert alone("status", code=3).out.startswith("TWICD UNKNOWN - ")
    assert first_line(1).startswith("TWICD CRITICAL - ")
    daemon.import_list("ccl", ccl(filler=3))
    daemon.import_list("vccl", vccl(filler=3))
    daemon.import_cards(roster([PKI.issue(number=CARD.number, name="SAMPLE | PIPE")]))
    assert first_line(0).startswith("TWICD OK - ")

    daemon.import_list("ccl", ccl([CARD], filler=3))
    assert first_line(1).startswith("TWICD WARNING - ")
    assert daemon.json("status", code=1)["ok"] is False
    [alert] = daemon.json("alert", "list")["alerts"]
    assert alert["message"] in daemon.ctl("alert", "list").out
    daemon.ctl("alert", "clear", alert["id"] + 1, code=1)
    daemon.ctl("alert", "clear", alert["id"])
    assert " cards=1 " in first_line(0)


def test_readers_zones_and_grants(daemon):
    daemon.import_cards(roster([CARD]))
    daemon.ctl("--modes", "1=1-4", "zone", "add", "dock", "--modes=3=4", "--admits", "ANY")
    daemon.ctl("zone", "set", "dock", "--admits", "granted")
    assert re.search(r"dock +granted +1,2,3,4 +2,4,6 +4 +0", daemon.ctl("zone", "list").out)

    certificate = daemon.file("reader.crt", CARD.certificate.pem)
    assert re.search(r"(?m)^Token +\S{20,}$", daemon.ctl(
        "reader", "add", "gate", "--zone", "dock", "--modes", "1,2", "--address", "127.0.0.9",
        "--certificate",
        certificate, "--verifies", "chuid").out)
    assert CARD.certificate.fingerprint in daemon.ctl("reader", "show", "gate").out.lower()
    daemon.ctl("reader", "set", "gate", "--address", "none", "--certificate", "none", "--verifies", "none")
    shown = daemon.json("reader", "show", "gate")
    assert [shown[name] for name in ("address", "certificate", "verifies")] == [None, None, []]
    assert shown["modes"] == [1, 2]

    assert re.search(r"gate +dock", daemon.ctl("marsec", "set", 3, "--dry-run").out)
    assert re.search(r"MARSEC +1", daemon.ctl("marsec", "show").out)
    daemon.ctl("grant", "add", CARD.id, "dock", "--until", "30 June 2031", "--schedule",
               "mon-fri 06:00-18:00")
    for listing in (f"grant list {CARD.cin}", "grant list --zone dock", f"card show {CARD.id}"):
        assert re.search(r"dock +- +2031-06-30 +mon-fri 06:00-18:00", daemon.ctl(*listing.split()).out)

    daemon.ctl("grant", "remove", CARD.id, "dock")
    daemon.ctl("zone", "remove", "dock", code=1)
    daemon.ctl("reader", "remove", "gate")
    daemon.ctl("zone", "remove", "dock")
    assert "no readers" in daemon.ctl("reader", "list").out and "no grants" in daemon.ctl("grant", "list").out


def test_trust_exceptions_and_accounts(daemon, tmp_path):
    assert "holds no certificate" in daemon.ctl("trust", "add", tmp_path, code=1).err
    PKI.write_trust(tmp_path / "bundle")
    (tmp_path / "README").write_text("From the issuer.")
    daemon.ctl("trust", "add", tmp_path / "bundle", tmp_path / "README", code=1)
    assert "Skipped" in daemon.ctl("trust", "add", tmp_path).err
    assert PKI.root.certificate.fingerprint in daemon.ctl("trust", "list").out.lower()

    daemon.import_list("ccl", ccl(filler=3))
    daemon.api("POST", "/cards", CARD.registration(), status=200)
    daemon.ctl("card", "except", CARD.id, "--reason", "damaged", "--days", 31, code=1)
    daemon.ctl("card", "except", CARD.id, "--reason", "damaged", "--days", 30)
    assert re.search(r"Exception +damaged, until 20", daemon.ctl("card", "show", CARD.id).out)
    daemon.ctl("card", "except", CARD.id, "--end")
    assert "Exception" not in daemon.ctl("card", "show", CARD.id).out
    assert CARD.name in daemon.ctl("trust", "remove", PKI.root.certificate.fingerprint[:8]).out

    assert "Setup code" in daemon.ctl("user", "add", "officer", "--role", "admin").out
    assert "Setup code" in daemon.ctl("user", "reset", "officer").out
    assert re.search(r"officer +admin +no", daemon.ctl("user", "list").out)
    daemon.ctl("user", "remove", "officer")
    assert daemon.json("user", "list")["users"] == []


def test_the_log_is_exported_whole_and_reported(daemon):
    now = datetime.now(timezone.utc).replace(microsecond=0)
    gate = daemon.add_reader().rpc()
    for batch in range(12):
        gate.twic.report([{"id": f"{batch}-{n}", "time": now, "kind": "access", "card": CARD.id,
                           "result": "ok"}
                          for n in range(500)])
    positions = [event["position"] for event in daemon.json("log", "export", "--kind", "report")["events"]]
    assert len(positions) == 6000 and positions == sorted(set(positions))
    rows = csv.DictReader(io.StringIO(daemon.ctl("log", "export", "--format", "csv", "--kind", "report").out))
    assert [row["kind"] for row in rows] == ["report"] * 6000

    today = datetime.now(timezone.utc).date()
    assert daemon.json("log", "export", "--kind", "admin", "--until", today)["events"]
    assert daemon.json("log", "export", "--until", now.date() - timedelta(days=1)) == {"events": []}
    daemon.ctl("log", "export", "--since", "whenever", code=1)
    assert "SENSITIVE SECURITY INFORMATION" in daemon.ctl("log", "report").out
    assert "<html" in daemon.ctl("log", "report", "--format", "html").out


def test_follow_outlasts_a_restart_and_repeats_nothing(daemon, tmp_path):
    output = tmp_path / "followed"
    daemon.ctl("zone", "add", "first")
    process = spawn([TWICCTL, "--socket", daemon.socket, "log", "follow", "--kind", "admin", "--json"],
                    output)
    try:
        wait_until(lambda: "first" in output.read_text(), "the recent events")
        daemon.stop()
        wait_until(lambda: "Waiting" in output.read_text(), "the notice")
        daemon.start()
        daemon.ctl("zone", "add", "second")
        wait_until(lambda: "second" in output.read_text(), "the new event")
    finally:
        process.kill()
        process.wait()
    followed = [json.loads(line) for line in output.read_text().splitlines() if line.startswith("{")]
    assert followed == daemon.events(kind="admin")
