"""Many workers at once: grants by employer, filters, a selection, and the export."""

import csv
import io
import json
from datetime import timedelta

import openpyxl

from rig import BUILD, run
from rig.terminal import on_terminal


def hire(facility, employer, card=None, **cells):
    card = card or facility.pki.issue()
    cells = {"fascn": card.fascn.hex, "expires": card.expires, "employer": employer, **cells}
    text = io.StringIO()
    csv.writer(text).writerows([cells, cells.values()])
    facility.daemon.import_cards(text.getvalue().encode())
    return card


def test_an_employer_gets_and_loses_a_zone_in_one_step(facility):
    ctl, gate = facility.daemon.ctl, facility.gate("granted")
    driver, own, stranger = [hire(facility, employer) for employer in ("Café Trucks", "Café Trucks", "Café")]
    facility.change(own, "grants", zone=gate.zone)
    assert "meant Café Trucks" in ctl("grant", "add", "--employer", "Café Truks", gate.zone).err
    assert gate.shown(driver) == "no_grant"

    assert "2 present workers" in ctl("grant", "add", "--employer", "CAFÉ  trucks", gate.zone).out
    later = hire(facility, "café trucks")
    facility.daemon.restart()
    gate = facility.gate(zone=gate.zone)
    assert [gate.shown(card) for card in (driver, later, stranger)] == ["ok", "ok", "no_grant"]
    assert [grant["origin"] for grant in facility.show(own)["grants"]] == ["officer", "employer"]
    assert "employer" in ctl("card", "show", driver.id).out.splitlines()[-1]
    assert gate.zone in ctl("grant", "list", driver.id).out and gate.zone in ctl("employer", "list").out
    hire(facility, "Café", later)
    assert gate.shown(later) == "no_grant"

    assert "1 worker" in ctl("grant", "remove", "--employer", "Café Trucks", gate.zone).err
    assert [gate.shown(card) for card in (driver, own)] == ["no_grant", "ok"]
    ctl("grant", "remove", "--employer", "Café Trucks", gate.zone, code=1)
    ctl("grant", "add", "--employer", "Café", "nowhere", code=1)
    ctl("grant", "add", "--employer", "Café", driver.id, gate.zone, code=2)
    ctl("grant", "add", gate.zone, code=2)


def test_either_grant_admits_within_its_own_days_and_hours(facility):
    gate, card = facility.gate("granted"), hire(facility, "Sample Nights")
    today = facility.now.astimezone(facility.time_zone).date()
    facility.change(card, "grants", zone=gate.zone, until=str(today - timedelta(days=1)))
    for terms, reason in [({"until": str(today)}, "ok"),
                          ({"from": str(today + timedelta(days=1))}, "no_grant"),
                          ({"schedule": f"{today + timedelta(days=2):%a}"}, "outside_schedule")]:
        facility.api("POST", "/employers/grants", {"employer": "Sample Nights", "zone": gate.zone, **terms})
        assert gate.shown(card) == reason


def test_a_zone_that_an_officer_took_stays_taken_under_any_employer(facility):
    ctl, gate, card = facility.daemon.ctl, facility.gate("granted"), hire(facility, "Sample First")
    ctl("grant", "add", "--employer", "Sample First", gate.zone)
    ctl("grant", "remove", card.id, gate.zone)
    hire(facility, "Sample Second", card, zones=gate.zone)
    assert "1 worker" in ctl("grant", "add", "--employer", "Sample Second", gate.zone).err
    assert gate.shown(card) == "no_grant" and facility.show(card)["grants"] == []
    ctl("grant", "restore", card.id, gate.zone)
    assert gate.shown(card) == "ok"

    ctl("card", "set", card.id, "--employer", "Sample Third")
    hire(facility, "Sample Second", card)
    assert gate.shown(card) == "no_grant"


def test_a_removed_zone_takes_its_employers_grants_along(facility):
    zone, card = facility.zone("granted"), hire(facility, "Sample Gone")
    facility.daemon.ctl("grant", "add", "--employer", "Sample Gone", zone)
    assert "1 grant" in facility.daemon.ctl("zone", "remove", zone).out
    facility.daemon.ctl("zone", "add", zone)
    assert facility.show(card)["grants"] == []


def test_filters_find_workers_and_one_action_changes_them_all(facility):
    zone = facility.zone("granted")
    a, b, c = sorted((hire(facility, "Sample Many") for _ in range(3)), key=lambda card: card.id)
    hire(facility, "Sample Many More", zones=zone, until="2001-01-01")

    def found(*options):
        return [card["id"] for card in facility.daemon.json("card", "list", *options)["cards"]]

    def act(action, cards, status=200, **body):
        return facility.api("POST", "/cards/selection", {"action": action, "cards": cards, **body}, status)

    assert found("--employer", "sample many") == [a.id, b.id, c.id]
    assert act("grant", [a.id, b.id, b.fascn.hex], zone=zone)["changed"] == 2
    assert act("withdraw", [b.id, c.id], zone=zone)["changed"] == 1
    assert found("--zone", zone) == [a.id]

    act("suspend", [a.id, facility.pki.issue().id], 404)
    act("suspend", [a.id], 400, zone=zone)
    act("set_employer", [a.id], 400)
    facility.change(c, "exception", reason="lost")
    assert found("--employer", "Sample Many", "--standing", "suspended") == [c.id]
    act("suspend", [a.id, b.id], note="Strike")
    assert found("--employer", "Sample Many", "--standing", "unverified") == []
    assert "Strike" in facility.events(card=b.id)[-1]["message"]
    assert act("resume", [a.id, b.id, c.id])["changed"] == 2
    act("set_employer", [a.id], employer="Sample Few")
    assert found("--employer", "Sample Many", "--standing", "unverified") == [b.id]
    facility.daemon.ctl("card", "list", "--standing", "asleep", code=1)


def test_an_export_is_safe_in_a_spreadsheet_and_imports_without_change(facility):
    daemon, zones = facility.daemon, [facility.zone("granted") for _ in range(3)]
    employer, name, badge = "@Sample, Export", '=HYPERLINK("x";"É")', "12345678901234567890"
    odd = hire(facility, employer, name=name, badge=badge, cin="00000042", tpk="AB" * 16, zones=zones[0],
               until="2090-01-02", schedule="mon-fri 06:00-18:00")
    facility.change(odd, "grants", zone=zones[1])
    daemon.ctl("grant", "add", "--employer", employer, zones[2])
    mixed = hire(facility, employer, zones=zones[0], until="2090-01-02")
    hire(facility, employer, mixed, zones=f"{zones[0]};{zones[1]}")
    facility.change(hire(facility, employer), "suspend")
    facility.change(hire(facility, employer), "exception", reason="lost")
    hire(facility, employer, status="terminated")
    daemon.import_cards(f'id,employer\n{facility.pki.issue().id}-1-2,"{employer}"\n'.encode())
    old = hire(facility, employer)
    facility.api("POST", "/cards", facility.pki.issue().registration() | {"replaces": old.id})

    files = {}
    for kind in ("csv", "xlsx", "jsonl"):
        command = [BUILD / "bin" / "twicctl", "--socket", daemon.socket, "card", "export", "--format", kind]
        path = daemon.folder / f"export.{kind}"
        run("sh", "-c", '"$@" >"$0"', path, *command, "--employer", employer)
        files[kind] = path.read_bytes()
    for kind in ("csv", "xlsx"):
        again = daemon.json("card", "import", "-", input=files[kind])
        assert (again["rows"], again["unchanged"]) == (8, 8)

    rows = {row["id"]: row for row in csv.DictReader(io.StringIO(files["csv"].decode()))}
    assert [rows[odd.id][key] for key in ("name", "employer", "badge", "cin", "zones", "until", "valid")] == [
        f"'{name}", f"'{employer}", f"'{badge}", "'00000042", zones[0], "2090-01-02", "false"]
    assert rows[odd.id]["other_grants"] == f"{zones[1]} | {zones[2]} (employer)"
    assert b"ABABAB" not in files["csv"].upper()
    sheet = openpyxl.load_workbook(io.BytesIO(files["xlsx"])).active
    cells = [cell for row in sheet for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s"}
    assert {name, badge, "00000042"} <= {c.value for c in cells}
    lines = [json.loads(line) for line in files["jsonl"].splitlines()]
    assert lines == daemon.json("card", "export", "--employer", employer)["cards"]
    assert {line["status"] for line in lines} == {"active", "suspended", "lost", "replaced"}
    assert "Exported 8 cards" in facility.events(order="desc", limit=3)[0]["message"]
    assert on_terminal("--socket", daemon.socket, "card", "export", "--format", "xlsx")[0] == 2
