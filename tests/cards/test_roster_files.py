"""Rosters as other systems and spreadsheets save them, and the columns that decide who gets in."""

import contextlib
import gzip
import io
import re
from datetime import date, datetime, timedelta

import openpyxl
import xlsxwriter

from rig.terminal import on_terminal
from rig.traffic import wait_until_verified
from twicsim import roster
from twicsim.saved import rows_of, unzipped, workbook, zipped


def load(facility, content, *options, code=0):
    return facility.daemon.json("card", "import", "-", *options, input=content, code=code)


def row(card, **cells):
    """A roster of one card."""
    cells = {"fascn": card.fascn.hex, "expires": card.expires, **cells}
    return f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n"


def today(facility, days=0):
    return facility.now.astimezone(facility.time_zone).date() + timedelta(days=days)


def test_a_workbook_or_an_archive_reads_as_the_clean_file_does(facility):
    card = facility.pki.issue(name="MÜLLER, SAMPLE_x0041_", expires=date(2051, 2, 3))
    clean = roster([card], filler=2)
    load(facility, clean)
    header, *rows = rows_of(clean)
    numbers = [[*each[:5], (int(each[5]), "00000000")] for each in rows]
    titled = {"About": [["Name", "Company"], ["Berth 4", 12345678]], "Old": [header, rows[0][:2]],
              "Workers": [["Workers", datetime(2030, 1, 2)], [], header, *numbers, ["Total", 3]]}
    other_writer = openpyxl.Workbook()
    for each in (header, *rows):
        other_writer.active.append([cell.replace("_x", "_x005F_x") if isinstance(cell, str) else cell
                                    for cell in each])
    other_writer.save(saved := io.BytesIO())
    parts = unzipped(workbook({"A": [header, *rows]}, constant_memory=True))
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = re.sub(rb' r="\d+"', b"", re.sub(rb"<(/?)(\w)", rb"<\1x:\2", parts[sheet]))

    for content in [gzip.compress(clean), zipped({"a/b.csv": clean.decode().encode("utf-16")}),
                    saved.getvalue(), workbook(titled, hidden=["Old"]),
                    workbook({"A": [header, *rows]}, date_1904=True),
                    zipped(parts), zipped({"b.xlsx": workbook({"A": [header, *numbers]})})]:
        assert load(facility, content)["unchanged"] == 3

    assert '"Old" and "Workers"' in load(facility, workbook(titled), code=1)["message"]
    assert load(facility, workbook(titled), "--sheet", "workers")["unchanged"] == 3
    assert '"About", "Old"' in load(facility, workbook(titled), "--sheet", "New", code=1)["message"]
    whole = int(card.id.replace("-", ""))
    rounded = workbook({"A": [["id"], [], [7.0995e31], [7.0995e13], ["=A1"], [whole]]})
    assert [error["line"] for error in load(facility, rounded, code=1)["errors"]] == [3, 4, 5]


def test_a_merged_cell_holds_for_each_of_its_rows(facility):
    cards, gate, file = [facility.pki.issue() for _ in range(3)], facility.gate(), io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:C2", "Workers")
        sheet.write_row("A3", ["id", "name", "status"])
        sheet.write_column("A4", [card.id for card in cards])
        sheet.merge_range("C4:C5", "Terminated")
    load(facility, file.getvalue())
    assert [gate.shown(card) for card in cards] == ["suspended", "suspended", "ok"]


def test_a_formula_is_a_badge_only_once_it_is_computed(facility):
    card, lookup = facility.pki.issue(), "=VLOOKUP(A2,B:C,2,0)"
    no_value, computed = openpyxl.Workbook(), io.BytesIO()
    for each in ["id", "badge"], [card.id, lookup]:
        no_value.active.append(each)
    no_value.save(saved := io.BytesIO())
    for content in saved.getvalue(), workbook({"A": [["id", "badge"], [card.id, lookup]]}):
        assert "badge was left out" in load(facility, content)["notes"][-1]
        assert facility.show(card)["badge"] is None
    with xlsxwriter.Workbook(computed) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["id", card.id])
        sheet.write("B1", "badge")
        sheet.write_formula("B2", lookup, None, 1042)
    load(facility, computed.getvalue())
    assert facility.show(card)["badge"] == "1042"


def test_unknown_headers_stop_the_import_until_they_are_mapped(facility):
    card, gate = facility.pki.issue(), facility.gate("granted")
    text = ("Export\nEncoded ID;Cred End;Key;Access Level\n"
            f"{card.fascn.hex};{card.expires};{card.tpk.hex()};{gate.zone}\n")
    refused = facility.daemon.ctl("card", "import", "-", input=text, code=1).err
    assert '"Encoded ID", "Cred End"' in refused and "--map" in refused
    columns = load(facility, text, code=1)["columns"]
    assert [each["samples"] for each in columns[1:3]] == [[str(card.expires)], ["(32 characters)"]]

    mapped = ["--map", "encoded id=fascn", "--map", "#2=expires"]
    assert '"Access Level" seems to bear' in load(facility, text, *mapped, code=1)["message"]
    load(facility, text, *mapped, "--ignore", "Access Level")
    assert gate.shown(card) == "no_grant"
    load(facility, text, *mapped, "--map", "Access Level=zones")
    assert gate.shown(card) == "ok"
    facility.daemon.ctl("card", "import", "-", "--map", "fascn", input=text, code=2)


def test_a_card_known_by_its_id_proves_itself_at_its_first_read(facility):
    card, gate = facility.pki.issue(), facility.gate()
    other_issue = facility.pki.issue(fascn=card.fascn._replace(issue=2))
    text = f"ID,Name,TPK\n{card.id.replace('-', '')},SAMPLE,{card.tpk.hex()}\n"
    load(facility, text)
    assert gate.rpc.KeyLookup(other_issue.fascn.encode()) == card.tpk
    assert gate.shown(facility.pki.issue(fascn=other_issue.fascn, fault="forged")) == "untrusted"
    assert gate.sent(mode=1, card=other_issue.fascn.hex) == "unverified"
    facility.daemon.restart()
    before = facility.show(card)
    assert (before["reason"], before["fascn"], before["expires"]) == ("unverified", None, None)

    gate = facility.gate()
    assert gate.rpc.twic.status(card.id)["reason"] == "unverified"
    assert gate.shown(card) == "ok"
    wait_until_verified(facility.daemon, card)
    after = facility.show(card)
    assert (after["reason"], after["fascn"], after["expires"]) == ("ok", card.fascn.hex, str(card.expires))
    assert gate.shown(other_issue) == "not_registered"
    assert load(facility, text)["unchanged"] == 1


def test_an_id_keeps_its_issue_and_its_bars_and_can_be_registered(facility):
    card, barred, gate = facility.pki.issue(), facility.pki.issue(), facility.gate()
    load(facility, f"id\n{card.id}-1-1\n{barred.id}\n")
    assert gate.shown(facility.pki.issue(fascn=card.fascn._replace(issue=2))) == "not_registered"
    assert "another FASC-N" in load(facility, f"id\n{card.id}-1-2\n", code=1)["errors"][0]["message"]
    facility.register(card)
    assert facility.show(card)["fascn"] == card.fascn.hex

    facility.change(barred, "suspend")
    facility.api("DELETE", f"/cards/{barred.id}")
    load(facility, row(barred, status="active"))
    assert gate.shown(barred) == "suspended"


def test_a_barred_worker_does_not_come_back_by_id_or_by_status(facility):
    old, gate = facility.imported(), facility.gate()
    facility.change(old, "suspend")
    by_id, by_status = [facility.pki.issue(name=old.name, fascn=old.fascn._replace(system=system))
                        for system in (6001, 6002)]
    load(facility, f'id,name\n{by_id.id},"{old.name}"\n')
    for status in ("inactive", "active"):
        load(facility, row(by_status, name=f'"{old.name}"', status=status))
    assert gate.shown(by_id) == gate.shown(by_status) == "suspended"
    wait_until_verified(facility.daemon, by_id)
    assert facility.show(by_id)["suspended"]
    someone_else = facility.pki.issue(name=old.name)
    load(facility, f'id,name\n{someone_else.id},"{old.name}"\n')
    assert gate.shown(someone_else) == "ok"


def test_sixteen_digits_never_name_the_wrong_worker(facility):
    meant, other = facility.pki.issue(), facility.pki.issue()
    digits = meant.id.replace("-", "") + "11"
    load(facility, row(other, cin=digits[8:]))
    assert facility.daemon.json("card", "show", digits)["id"] == other.id
    load(facility, row(meant))
    refused = facility.daemon.json("card", "suspend", digits, code=1)["message"]
    assert meant.id in refused and other.id in refused
    assert not facility.show(other)["suspended"]
    assert facility.daemon.json("decode", digits)["id"] == meant.id

    for card in meant, other:
        facility.change(card, "suspend")
    for removed in meant, other:
        facility.api("DELETE", f"/cards/{removed.id}")
        assert "two cards" in facility.daemon.json("card", "resume", digits, code=1)["message"]
    facility.change(meant, "resume")
    assert other.id in facility.daemon.json("card", "resume", digits)["message"]


def test_an_end_date_that_keeps_no_one_out_is_warned_of(facility):
    card, ended = facility.pki.issue(), today(facility, -1)
    for admits, reason, warnings in ("granted", "no_grant", 0), ("registered", "ok", 1):
        gate = facility.gate(admits)
        reply = load(facility, row(card, zones=gate.zone, until=ended))
        assert sum(gate.zone in warning for warning in reply.get("warnings", [])) == warnings
        assert gate.shown(card) == reason


def test_a_status_suspends_and_lifts_only_its_own_suspension(facility):
    card, gate = facility.pki.issue(), facility.gate()
    assert load(facility, row(card, status="Terminated"))["suspended"] == 1
    for text in (row(card), row(card, status="")):
        load(facility, text)
        assert gate.shown(card) == "suspended"
    assert load(facility, row(card, status="Active"))["resumed"] == 1
    assert gate.shown(card) == "ok"

    load(facility, row(card, status="Lost"))
    facility.change(card, "suspend")
    load(facility, row(card, status="Inactive"))
    assert load(facility, row(card, status="Active"))["left_alone"][0]["what"] == "suspended"
    assert gate.shown(card) == "suspended"
    facility.change(card, "resume")
    load(facility, row(card, status="Inactive"))
    facility.api("DELETE", f"/cards/{card.id}")
    for _ in range(2):
        load(facility, row(card, status="Active"))
        assert gate.shown(card) == "suspended"
    facility.change(card, "resume")
    facility.change(card, "exception", reason="stolen")
    load(facility, row(card, status="Active"))
    assert gate.shown(card) == "suspended"


def test_a_rows_days_and_hours_hold_for_its_zones(facility):
    card, gate = facility.pki.issue(), facility.gate("granted")
    for cells, reason in [({"until": today(facility)}, "ok"), ({"until": today(facility, -1)}, "no_grant"),
                          ({}, "no_grant"), ({"until": ""}, "no_grant"), ({"until": "9999-12-31"}, "ok"),
                          ({"from": today(facility, 1)}, "no_grant"), ({"from": today(facility)}, "ok"),
                          ({"schedule": f"{today(facility, 2):%a}"}, "outside_schedule")]:
        load(facility, row(card, zones=gate.zone, **cells))
        assert gate.shown(card) == reason, cells
    [error] = load(facility, row(card, zones=gate.zone, schedule="x"), code=1)["errors"]
    assert "schedule" in error["message"]

    facility.change(card, "grants", zone=gate.zone, until=str(today(facility, -1)))
    load(facility, row(card, zones=gate.zone, until="9999-12-31"))
    assert gate.shown(card) == "no_grant"


def test_a_badge_is_kept_and_found(facility):
    card = facility.pki.issue()
    load(facility, row(card, badge="B-0071x"))
    [found] = facility.daemon.json("card", "list", "--search", "b-0071X")["cards"]
    assert (found["id"], found["badge"]) == (card.id, "B-0071x")
    facility.daemon.ctl("card", "set", card.id, "--badge", "72")
    assert load(facility, row(card, badge="B-0071x"))["left_alone"][0]["what"] == "badge"


def test_an_import_tells_how_far_it_is(daemon):
    file = daemon.file("roster.csv", roster(filler=50))
    with contextlib.ExitStack() as stack:
        stack.enter_context(daemon.database.holding("LOCK cards IN SHARE MODE"))
        code, screen = on_terminal("--socket", daemon.socket, "card", "import", file, prompt=b"storing",
                                   then=stack.close)
    assert code == 0 and "Importing: storing" in screen and "Imported 50 cards" in screen
    assert daemon.api("GET", "/imports/another").json["stage"] is None
