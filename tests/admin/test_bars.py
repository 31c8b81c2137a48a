"""No change to the site undoes a no, unless it says so: rosters, removals, renewals, losses and namesakes."""

import re
from datetime import timedelta

import pytest

from rig.terminal import on_terminal
from twicsim import roster


def ctl(facility, *words, **options):
    return facility.daemon.ctl("card", *words, **options)


def imported(facility, *cards, **options):
    return facility.api("POST", "/cards/import", roster(cards, **options))


def left_alone(reply):
    return sorted(entry["what"] for entry in reply["left_alone"])


def zones(facility, card):
    return {grant["zone"]: grant["origin"] for grant in facility.show(card)["grants"]}


def renew(facility, old, status=200, new=None, **members):
    new = new or facility.pki.issue(name=old.name)
    reply = facility.api("POST", "/cards", new.registration() | {"replaces": old.id} | members, status)
    return new, reply


def by_number(gate, card):
    return gate.sent(mode=4, cin=card.cin, fingerprint_match=True)


def test_a_roster_gives_back_no_zone_that_an_officer_took(facility):
    gate, card = facility.gate("granted"), facility.pki.issue()
    imported(facility, card, zones=gate.zone)
    assert gate.shown(card) == "ok"
    facility.api("DELETE", f"/cards/{card.id}/grants/{gate.zone}")
    reply = imported(facility, card, zones=gate.zone.upper())
    assert (gate.shown(card), reply["unchanged"], left_alone(reply)) == ("no_grant", 1, ["zone_withheld"])
    assert "line 2" in reply["warnings"][0] and "took away" in reply["warnings"][0]
    ctl(facility, "remove", card.id)
    imported(facility, card, zones=gate.zone)
    assert gate.shown(card) == "no_grant"
    facility.change(card, "grants", zone=gate.zone)
    assert gate.shown(card) == "ok" and facility.show(card)["withheld"] == []


def test_a_rows_zones_replace_only_what_rosters_granted(facility):
    first, second, officers = (facility.zone("granted") for _ in range(3))
    card = facility.imported(zones=first)
    facility.change(card, "grants", zone=officers, until="2099-01-01")
    reply = imported(facility, card, zones=second)
    assert zones(facility, card) == {second: "roster", officers: "officer"}
    assert (reply["grants_removed"], left_alone(reply)) == (1, ["officers_grant"])
    assert imported(facility, card)["unchanged"] == 1
    imported(facility, card, zones=officers)
    assert [(grant["zone"], grant["until"]) for grant in facility.show(card)["grants"]] == [
        (officers, "2099-01-01")]


def test_what_an_officer_corrected_stands(facility):
    gate, card = facility.gate(), facility.pki.issue()
    file = roster([card]).replace(card.tpk.hex().upper().encode(), b"00" * 15 + b"01").replace(
        card.tpk.hex().encode(), b"00" * 15 + b"01")
    facility.daemon.import_cards(file)
    assert gate.rpc.KeyLookup(card.fascn.encode()) != card.tpk
    ctl(facility, "set", card.id, "--scan", "-", "--name",
        "RIGHT NAME", "--employer", "Right", input=card.scan())
    reply = facility.api("POST", "/cards/import", file)
    assert left_alone(reply) == ["employer", "name", "tpk"]
    assert gate.rpc.KeyLookup(card.fascn.encode()) == card.tpk and facility.show(card)["name"] == "RIGHT NAME"


def test_what_a_card_signed_stands(facility):
    card = facility.register()
    row = f"fascn,expires,name,cin,tpk\n{card.fascn.hex},2040-01-31,OTHER NAME,99999901,{'11' * 16}\n"
    before = facility.show(card)
    reply = facility.api("POST", "/cards/import", row.encode())
    assert left_alone(reply) == ["cin", "expires", "name", "tpk"]
    assert facility.show(card) == before


BARS = {
    "suspended": lambda facility, card: facility.change(card, "suspend"),
    "lost": lambda facility, card: facility.change(card, "exception", reason="stolen", days=5),
    "retired": renew,
}


@pytest.mark.parametrize("way_back", ["none", "imported", "register"])
@pytest.mark.parametrize("bar", BARS)
def test_a_removed_card_stays_refused_until_it_is_resumed(facility, bar, way_back):
    gate, card = facility.gate("any"), facility.register()
    BARS[bar](facility, card)
    assert "stays refused" in ctl(facility, "remove", card.id).err
    assert facility.api("GET", f"/cards/{card.id}", status=404)["card"][bar]
    assert facility.api("GET", "/cards", removed=1, search=card.id)["total"] == 1
    assert facility.daemon.database.sql(
        "SELECT (SELECT count(*) FROM card_objects WHERE card = id), tpk FROM cards WHERE id = %s",
        int(card.id.replace("-", ""))) == [(0, None)]
    if way_back != "none":
        getattr(facility, way_back)(card)
    assert [gate.shown(card, mode) for mode in (0, 1, 2, 4)] == ["suspended"] * 4
    assert by_number(gate, card) == "suspended"
    ctl(facility, "resume", card.cin)
    assert [gate.shown(card, mode) for mode in (0, 1, 2, 4)] == ["ok"] * 4


@pytest.mark.parametrize("removed_first", [False, True])
def test_forgetting_drops_the_bar_too(facility, removed_first):
    gate, card = facility.gate("any"), facility.register()
    facility.change(card, "suspend")
    if removed_first:
        ctl(facility, "remove", card.id)
        ctl(facility, "remove", card.id, code=1)
    ctl(facility, "remove", card.id, "--forget")
    assert gate.shown(card) == "ok"


def test_removal_hides_no_revocation_and_no_cancellation_by_cin(facility):
    gate, revoked, canceled = facility.gate("any"), facility.register(), facility.register()
    facility.pki.revoke(revoked)
    facility.load_crl()
    facility.visually_canceled.append(canceled)
    facility.load_list("vccl")
    for card, reason in ((revoked, "revoked"), (canceled, "canceled")):
        ctl(facility, "remove", card.id)
        assert gate.shown(card) == reason
        facility.daemon.import_cards(f"fascn,expires\n{card.fascn.hex},{card.expires}\n".encode())
        assert gate.shown(card) == reason


def test_a_stolen_issue_stays_out_when_its_successor_goes(facility):
    gate, stolen = facility.gate("any"), facility.register()
    facility.change(stolen, "exception", reason="stolen", days=5)
    new, _ = renew(facility, stolen, new=facility.pki.issue(fascn=stolen.fascn._replace(issue=2)))
    assert (gate.sent(mode=0, cin=new.cin), gate.sent(mode=0, cin=stolen.cin)) == ("ok", "suspended")
    assert re.search(f" {stolen.cin} .* suspended ", gate.get("/lists/cards").text)
    assert any(f"Reader {gate.name} " in message for message in facility.alerts("card_lost"))
    ctl(facility, "remove", new.id)
    assert (gate.shown(new, 2), gate.shown(stolen, 2)) == ("ok", "suspended")
    assert gate.sent(mode=0, cin=stolen.cin) == "suspended"
    facility.register(stolen)
    assert gate.shown(stolen, 2) == "suspended"


@pytest.mark.parametrize("by_id", [False, True], ids=["of the new issue", "of the old issue's 16 digits"])
def test_a_roster_does_not_bring_a_stolen_issue_back(facility, by_id):
    gate, stolen = facility.gate("any"), facility.register()
    facility.change(stolen, "exception", reason="stolen", days=5)
    new, _ = renew(facility, stolen, new=facility.pki.issue(fascn=stolen.fascn._replace(issue=2)))
    ctl(facility, "remove", new.id)
    facility.daemon.import_cards(f"id\n{stolen.id.replace('-', '')}11\n".encode() if by_id else roster([new]))
    assert gate.shown(stolen, 2) == "suspended"
    assert by_id or gate.shown(new, 2) == "ok"


def test_remove_asks_on_a_terminal(facility):
    card = facility.register()
    command = ["--socket", facility.daemon.socket, "card", "remove", card.id]
    for keys in (b"\n", b"no\n", b"\x04"):
        code, screen = on_terminal(*command, prompt=b"[y/N]", keys=keys)
        assert code == 1 and card.name in screen and facility.show(card)["valid"]
    assert on_terminal(*command, prompt=b"[y/N]", keys=b"Y\n")[0] == 0
    facility.api("GET", f"/cards/{card.id}", status=404)


@pytest.mark.parametrize("days", [[], ["--days", 5]])
def test_a_loss_is_recorded_without_biometrics(facility, days):
    gate, card = facility.gate(), facility.imported()
    assert "without biometrics" in ctl(facility, "except", card.id, "--reason", "stolen", *days).out
    imported(facility, card)
    assert gate.shown(card) == gate.refusal("KeyLookup", card.fascn.encode()) == "suspended"
    assert facility.show(card)["exception"] is None
    ctl(facility, "resume", card.id)
    assert gate.shown(card) == "ok"


@pytest.mark.parametrize("reason", ["stolen", "damaged"])
def test_a_loss_without_the_days_says_that_it_is_not_recorded(facility, reason):
    message = facility.change(facility.register(), "exception", 400, reason=reason)["message"]
    assert "number of days" in message and ("not recorded" in message) == (reason == "stolen")


def reregister(facility, card):
    ctl(facility, "remove", card.id)
    facility.register(card)


@pytest.mark.parametrize("end", [lambda facility, card: ctl(facility, "except", card.id, "--end"),
                                 lambda facility, card: ctl(facility, "resume", card.id), reregister])
def test_no_command_starts_the_30_days_again(facility, end):
    gate, card, start = facility.gate(), facility.register(), facility.now
    facility.change(card, "exception", reason="lost", days=30)
    facility.go_to(start + timedelta(days=20))
    end(facility, card)
    assert by_number(gate, card) != "ok"
    assert facility.change(card, "exception", 422, reason="damaged", days=11)["reason"] == "expired"
    facility.change(card, "exception", reason="lost", days=10)
    assert by_number(gate, card) == "ok"
    facility.go_to(start + timedelta(days=30))
    assert by_number(gate, card) == "suspended"


def test_a_theft_is_recorded_though_the_30_days_are_used_up(facility):
    gate, card = facility.gate(), facility.register()
    facility.change(card, "exception", reason="damaged", days=30)
    facility.go_to(facility.now + timedelta(days=31))
    assert gate.shown(card, 4) == "ok"
    assert "now marked stolen" in facility.change(card, "exception", 422, reason="stolen", days=1)["message"]
    assert gate.shown(card, 4) == by_number(gate, card) == "suspended"


def test_a_wrong_clock_lengthens_no_exception(facility):
    gate, ahead, ended, start = facility.gate(), facility.register(), facility.register(), facility.now
    facility.change(ended, "exception", reason="lost", days=30)
    facility.set_time(start + timedelta(days=20))
    facility.api("DELETE", f"/cards/{ended.id}/exception")
    facility.set_time(start + timedelta(days=400))
    facility.change(ahead, "exception", reason="lost", days=1)
    facility.set_time(start)
    assert by_number(gate, ahead) == by_number(gate, ended) == "suspended"
    facility.change(ahead, "exception", reason="lost", days=1)
    assert by_number(gate, ahead) == "ok"


@pytest.mark.parametrize("stored, new, status", [
    ("SAMPLE, ALPHA", "alpha other", 200), ("MÜLLER, BETA", "Muller, B", 200),
    ("O'SAMPLE, C", "OSAMPLE, D", 200),
    ("SAMPLE, ALPHA", "OTHER, BETA", 409), ("SAMPLE, ALPHA A JR", "OTHER, BETA A JR", 409)])
def test_a_renewal_needs_a_name_in_common(facility, stored, new, status):
    old = facility.register(facility.pki.issue(name=stored))
    _, reply = renew(facility, old, status, name=new)
    assert facility.show(old)["retired"] == (status == 200)
    assert status == 200 or reply["advice"] == [{"action": "force"}]


def test_a_mistaken_renewal_is_undone_whole(facility):
    crane, yard = facility.gate("granted"), facility.gate("granted")
    victim = facility.register(facility.pki.issue(name="SAMPLE, VICTIM"))
    facility.change(victim, "grants", zone=crane.zone, schedule="daily")
    facility.api("PATCH", f"/cards/{victim.id}", {"employer": "Sample Cranes"})
    other = facility.pki.issue(name="OTHER, WORKER")
    facility.daemon.import_cards(
        f"fascn,expires,zones\n{other.fascn.hex},{other.expires},{yard.zone}\n".encode())
    before, folder = facility.show(victim), other.write(facility.daemon.folder / other.id)
    assert "--force" in ctl(facility, "register", folder, "--replaces", victim.id, code=1).err
    assert facility.show(victim) == before
    ctl(facility, "register", folder, "--replaces", victim.id, "--force")
    assert (crane.shown(victim, 4), crane.shown(other, 4)) == ("suspended", "ok")
    assert not facility.show(victim)["has_key"] and facility.show(victim)["replaced_by"] == other.id
    ctl(facility, "resume", victim.id)
    ctl(facility, "unretire", other.id, code=1)
    assert crane.shown(victim, 4) == "suspended"

    ctl(facility, "unretire", victim.id)
    assert facility.show(victim) == before and crane.shown(victim, 4, stored=True) == "ok"
    assert (crane.shown(other, 4), yard.shown(other, 4)) == ("no_grant", "ok")
    assert (facility.show(other)["name"], facility.show(other)["employer"]) == ("OTHER, WORKER", None)
    ctl(facility, "unretire", victim.id, code=1)


def test_undoing_a_renewal_gives_back_no_zone_that_was_taken_since(facility):
    kept, taken, old = facility.gate("granted"), facility.gate("granted"), facility.register()
    for gate in kept, taken:
        facility.change(old, "grants", zone=gate.zone)
    renew(facility, old)
    facility.api("DELETE", f"/cards/{old.id}/grants/{taken.zone}")
    assert taken.zone in ctl(facility, "unretire", old.id).err
    assert (kept.shown(old), taken.shown(old)) == ("ok", "no_grant")


def test_a_workers_noes_follow_a_renewal_and_an_old_number_finds_the_worker(facility):
    gate = facility.gate("granted")
    first = facility.register(facility.imported(zones=gate.zone))
    facility.api("DELETE", f"/cards/{first.id}/grants/{gate.zone}")
    second, _ = renew(facility, first, new=facility.imported(
        facility.pki.issue(name=first.name), zones=gate.zone))
    imported(facility, first, second, zones=gate.zone)
    assert gate.shown(second) == "no_grant"
    facility.change(first, "grants", zone=gate.zone)
    assert gate.shown(second) == "ok"
    facility.change(second, "suspend")
    third, _ = renew(facility, second)
    assert gate.shown(third) == "suspended"
    facility.change(first, "unretire", 409)
    ctl(facility, "remove", second.id, "--forget")
    facility.change(first, "resume")
    assert gate.shown(third) == "ok"
    facility.change(first, "suspend")
    facility.change(first, "unretire")
    assert gate.shown(first) == gate.shown(third) == "suspended"


@pytest.mark.parametrize("way", ["import", "register"])
def test_a_suspended_worker_does_not_come_back_with_a_new_card(facility, way):
    gate, family = facility.gate(), f"BARRED{way.upper()}"

    def issue(name, person):
        return facility.pki.issue(name=name, fascn=facility.pki.issue().fascn._replace(person=person))

    def arrive(card):
        reply = (imported(facility, card) if way == "import"
                 else facility.api("POST", "/cards", card.registration()))
        return gate.shown(card), any("suspended worker" in text for text in reply.get("warnings", []))

    number = 5000 + len(way)
    barred, unnumbered = issue(f"{family}, JOSÉ ALLEN", number), issue(f"{family}, ZERO", 0)
    for card in (barred, unnumbered):
        facility.change(facility.imported(card), "suspend")
    ctl(facility, "remove", barred.id)
    assert arrive(issue(f"{family}, OTHER", 0)) == ("ok", False)
    assert arrive(issue(f"{family}, ZERO", 0)) == ("ok", True)
    assert arrive(issue(f"Jose {family}", 77)) == ("ok", True)
    assert arrive(issue("SOMEONE, ELSE", number)) == ("ok", True)
    again = issue(f"{family.lower()}, jose a", number)
    assert arrive(again) == ("suspended", True)
    facility.change(again, "resume")
    imported(facility, again)
    assert gate.shown(again) == "ok"

    nameless = issue("", number)
    facility.daemon.import_cards(f"fascn,expires\n{nameless.fascn.hex},{nameless.expires}\n".encode())
    assert "starts suspended" in ctl(facility, "set", nameless.id, "--name", barred.name).err


def person(facility, name, number):
    return facility.pki.issue(name=name, fascn=facility.pki.issue().fascn._replace(person=number))


def with_status(facility, *rows):
    lines = "".join(f'{card.fascn.hex},{card.expires},"{card.name}",{status}\n' for card, status in rows)
    return facility.api("POST", "/cards/import", f"fascn,expires,name,status\n{lines}".encode())


def test_a_namesake_known_by_id_gets_no_key(facility):
    gate, barred, again = facility.gate(), *(person(facility, "BYID, ALPHA", 8802) for _ in range(2))
    other = person(facility, barred.name, 8803)
    facility.change(facility.imported(barred), "suspend")
    rows = "".join(f'{card.id},"{card.name}",{card.tpk.hex()}\n' for card in (again, other))
    facility.daemon.import_cards(f"id,name,tpk\n{rows}".encode())
    assert gate.refusal("KeyLookup", again.fascn.encode()) == "suspended"
    assert gate.rpc.KeyLookup(other.fascn.encode()) == other.tpk


def test_a_typed_name_does_not_hide_the_one_on_the_card(facility):
    gate, barred, again = facility.gate(), *(person(facility, "TYPED, ALPHA", 8804) for _ in range(2))
    facility.change(facility.register(barred), "suspend")
    facility.api("POST", "/cards", again.registration() | {"name": "Al Typed"})
    assert gate.shown(again) == "suspended"
    facility.change(again, "resume")
    facility.api("POST", "/cards", again.registration() | {"name": "Al Typed", "replace": True})
    assert gate.shown(again) == "ok"


@pytest.mark.parametrize("successor, reason", [("ALPHA", "ok"), ("BETA", "suspended")])
def test_a_mistaken_renewal_hides_no_suspended_worker(facility, successor, reason):
    name, number = f"HIDDEN{successor}, ALPHA", 8810 + len(successor)
    barred = facility.register(person(facility, name, number))
    facility.change(barred, "suspend")
    new, _ = renew(facility, barred, new=facility.pki.issue(name=name.replace(", ALPHA", f", {successor}")))
    facility.change(new, "resume")
    assert facility.gate().shown(facility.imported(person(facility, name, number))) == reason


def test_a_worker_s_second_card_is_named_when_the_first_is_stopped(facility):
    first, second, third, fourth = (person(facility, f"TWO{n // 2}, ALPHA", 8820 + n // 2) for n in range(4))
    imported(facility, first, second)
    assert second.id in facility.change(first, "suspend")["warnings"][0]
    assert not facility.change(second, "suspend").get("warnings")
    [warning] = with_status(facility, (fourth, "Active"), (third, "Terminated"))["warnings"]
    assert third.id in warning and fourth.id in warning and facility.gate().shown(fourth) == "ok"


def test_a_status_under_a_retired_card_s_number(facility):
    gate, old = facility.gate(), facility.register()
    new, _ = renew(facility, old)
    assert with_status(facility, (old, "Replaced"))["unchanged"] == 1
    assert left_alone(with_status(facility, (old, "Terminated"))) == ["retired", "successor"]
    assert gate.shown(new) == "ok"
    ctl(facility, "unretire", old.id)
    assert gate.shown(old) == "suspended"


@pytest.mark.parametrize("status, alarm", [("Stolen", True), ("Terminated", False)])
def test_a_card_that_a_roster_calls_stolen_raises_an_alert(facility, status, alarm):
    gate, card = facility.gate(), facility.pki.issue()
    with_status(facility, (card, status))
    assert with_status(facility, (card, status))["unchanged"] == 1 and gate.shown(card) == "suspended"
    assert any(f"Reader {gate.name} " in message for message in facility.alerts("card_lost")) == alarm


def test_where_a_row_s_date_does_not_fit_a_kept_one_the_end_stands(facility):
    zone, card = facility.zone("granted"), facility.pki.issue()

    def days():
        [grant] = [grant for grant in facility.show(card)["grants"] if grant["origin"] == "roster"]
        return grant["from"], grant["until"]

    def load(column, day):
        row = f"fascn,expires,zones,{column}\n{card.fascn.hex},{card.expires},{zone},{day}\n"
        return facility.api("POST", "/cards/import", row.encode())

    assert not load("until", "2098-06-30").get("warnings")
    assert left_alone(load("from", "2098-07-01")) == ["terms"] and days() == (None, "2098-06-30")
    ctl(facility, "set", card.id, "--employer", zone)
    facility.daemon.ctl("grant", "add", "--employer", zone, zone)
    assert "employer's grant" in load("from", "2098-06-30")["warnings"][0]
    load("until", "2098-01-31")
    assert days() == ("2098-01-31", "2098-01-31")


def test_removal_does_not_lift_an_officer_s_limit(facility):
    limited, free = facility.gate("granted"), facility.gate("granted")
    card = facility.imported()
    facility.change(card, "grants", zone=limited.zone, **{"from": "2099-01-01"})
    facility.change(card, "grants", zone=free.zone)
    ctl(facility, "remove", card.id)
    facility.imported(card, zones=f"{limited.zone};{free.zone}")
    assert (limited.shown(card), free.shown(card)) == ("no_grant", "ok")


@pytest.mark.parametrize("bar", ["suspended", "lost"])
def test_another_cin_shakes_off_a_bar_only_by_force(facility, bar):
    gate, card = facility.gate("any"), facility.register()
    BARS[bar](facility, card)
    for cin in "", int(card.cin) + 50_000_000:
        assert "--force" in ctl(facility, "set", card.id, "--cin", cin, code=1).err
    assert gate.sent(mode=0, cin=card.cin) == "suspended"
    ctl(facility, "set", card.id, "--cin", "", "--force")
    assert gate.sent(mode=0, cin=card.cin) == "ok"


def test_a_roster_does_not_give_back_a_cin_that_was_cleared(facility):
    gate, card = facility.gate(), facility.register(facility.pki.issue("legacy"))
    ctl(facility, "set", card.id, "--cin", "")
    assert "cin" in left_alone(imported(facility, card))
    assert gate.sent(mode=0, cin=card.cin) == "not_registered"


def issue_of(facility, card, number, **members):
    return facility.pki.issue(fascn=card.fascn._replace(issue=number), **{"name": card.name} | members)


def test_every_earlier_issue_stays_refused(facility):
    gate, first = facility.gate("any"), facility.register()
    second, third, fourth = (issue_of(facility, first, number) for number in (2, 3, 4))
    renew(facility, first, 409, issue_of(facility, first, 2, name="SOMEONE, ELSE"))
    for new, stolen in (second, True), (third, True), (fourth, False):
        if stolen:
            facility.change(first, "exception", reason="stolen", days=1)
        renew(facility, first, new=new)
    cards = first, second, third, fourth
    assert [gate.sent(mode=0, cin=card.cin) for card in cards] == ["suspended"] * 3 + ["ok"]
    ctl(facility, "remove", first.id)
    facility.daemon.restart()
    gate = facility.gate("any")
    assert [gate.shown(card, 4) for card in cards] == ["suspended"] * 3 + ["ok"]
    facility.imported(third)
    assert gate.shown(third, 4) == "suspended"
    facility.change(third, "resume")
    assert [gate.shown(card, 4) for card in cards[:3]] == ["suspended", "suspended", "ok"]


def test_an_officer_goes_back_to_an_issue_that_was_replaced_by_mistake(facility):
    gate, first = facility.gate("any"), facility.register()
    second, _ = renew(facility, first, new=issue_of(facility, first, 2))
    renew(facility, first, new=first)
    assert [gate.shown(card, mode) for card in (first, second) for mode in (0, 4)] == [
        "ok", "ok", "suspended", "not_registered"]


@pytest.mark.parametrize("bar", ["suspended", "revoked"])
def test_a_roster_s_later_issue_does_not_free_a_removed_one(facility, bar):
    gate, card = facility.gate("any"), facility.register()
    if bar == "revoked":
        facility.pki.revoke(card)
        facility.load_crl()
    else:
        facility.change(card, "suspend")
    ctl(facility, "remove", card.id)
    facility.imported(issue_of(facility, card, 2))
    assert gate.shown(card) == gate.sent(mode=0, cin=card.cin) == "suspended"


def test_a_wrong_renewal_is_undone_after_the_right_one(facility):
    crane, yard, own = (facility.gate("granted") for _ in range(3))
    victim, old, new = (facility.imported(facility.pki.issue(name=f"TWICE, {name}"))
                        for name in ("VICTIM", "ALPHA", "ALPHA"))
    for card, gate in (victim, crane), (victim, own), (old, yard), (new, own):
        facility.change(card, "grants", zone=gate.zone)
    renew(facility, victim, new=new)
    renew(facility, old, new=new, replace=True)
    ctl(facility, "unretire", victim.id)
    assert [gate.shown(new) for gate in (crane, yard, own)] == ["no_grant", "ok", "ok"]
    assert [gate.shown(victim) for gate in (crane, yard, own)] == ["ok", "no_grant", "ok"]


def test_a_renewal_does_not_widen_an_officer_s_limit_on_the_new_card(facility):
    gate = facility.gate("granted")
    old = facility.imported(zones=gate.zone)
    new = facility.imported(facility.pki.issue(name=old.name))
    facility.change(new, "grants", zone=gate.zone, **{"from": "2099-01-01"})
    renew(facility, old, new=new)
    assert gate.shown(new) == "no_grant"


@pytest.mark.parametrize("proven", [False, True])
def test_a_stolen_issue_s_cin_does_not_pass_to_the_next(facility, proven):
    gate, stolen = facility.gate("any"), facility.pki.issue("legacy")
    (facility.register if proven else facility.imported)(stolen)
    facility.change(stolen, "exception", reason="stolen", days=1)
    new, _ = renew(facility, stolen, new=facility.pki.issue("legacy", fascn=stolen.fascn._replace(issue=2)))
    facility.change(new, "resume")
    reply = facility.api("POST", "/cards/import", f"id,cin\n{new.id},{stolen.cin}\n".encode())
    assert left_alone(reply) == ["cin"]
    assert (gate.sent(mode=0, cin=stolen.cin), gate.shown(new)) == ("suspended", "ok")


def test_a_wrong_renewal_does_not_hide_a_zone_that_the_right_worker_lost(facility):
    gate = facility.gate("granted")
    victim, old = facility.imported(), facility.imported(zones=gate.zone)
    facility.change(victim, "grants", zone=gate.zone)
    facility.api("DELETE", f"/cards/{old.id}/grants/{gate.zone}")
    new, _ = renew(facility, victim)
    renew(facility, old, new=new, replace=True)
    ctl(facility, "unretire", victim.id)
    imported(facility, new, zones=gate.zone)
    assert gate.shown(new) == "no_grant"


def test_undoing_a_renewal_keeps_what_a_removed_card_gave(facility):
    gate, victim, old = facility.gate("granted"), facility.imported(), facility.imported()
    facility.change(old, "grants", zone=gate.zone)
    new, _ = renew(facility, old)
    ctl(facility, "remove", old.id)
    renew(facility, victim, new=new, replace=True)
    ctl(facility, "unretire", victim.id)
    assert gate.shown(new) == "ok"


@pytest.mark.parametrize("status, valid", [("Replaced", True), ("Lost", True), ("Terminated", False)])
def test_a_badge_goes_on_when_a_roster_stops_only_the_old_card(facility, status, valid):
    old, new = facility.pki.issue(), facility.pki.issue()
    rows = f"fascn,expires,name,badge,status\n{old.fascn.hex},2090-01-01,{status},{old.cin},"
    facility.daemon.import_cards(f"{rows}Active\n".encode())
    facility.daemon.import_cards(
        f"{rows}{status}\n{new.fascn.hex},2092-01-01,{status},{old.cin},Active\n".encode())
    told = [each for each in facility.api("GET", "/changes", last=10)["changes"] if each["badge"] == old.cin]
    assert told[-1]["valid"] == valid and facility.gate().shown(old) == "suspended"
    export = ctl(facility, "export", "--search", status).out
    assert facility.api("POST", "/cards/import", export.encode())["updated"] == 0
