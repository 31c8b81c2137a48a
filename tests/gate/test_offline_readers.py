"""What a reader that works offline takes along, and what it brings back."""

from datetime import datetime, timedelta

import pytest

from rig import fault
from twicsim import Pki, Reader

FEEDS = ("/lists/ccl", "/lists/vccl", "/trust.pem")


def entry(number, **members):
    usual = {"id": str(number), "time": datetime(2026, 1, 2, 3, 4, 5), "kind": "access", "result": "SUCCESS"}
    return {name: value for name, value in (usual | members).items() if value is not None}


def reported(facility, gate):
    return [event for event in facility.events(reader=gate.name, kind="report") if event.get("detail")]


@pytest.mark.parametrize("kind", ["ccl", "vccl"])
def test_a_list_comes_in_tsas_layout_however_it_was_imported(facility, kind):
    gate = facility.gate()
    for cards in (facility.canceled, facility.visually_canceled):
        cards += [facility.pki.issue() for _ in range(3)]
    content = facility.load_list(kind)
    facility.daemon.import_list(kind, content.decode().lower().encode("utf-16"))
    served = gate.get(f"/lists/{kind}")
    assert served.status == 200 and sorted(served.body.splitlines()) == sorted(content.splitlines())


def test_a_reader_can_verify_cards_by_the_trust_that_it_is_served(facility):
    gate, card = facility.gate("any", verifies=["chuid"]), facility.register()
    orphan = Pki().ca.certificate
    facility.trust(orphan.pem)
    served = gate.get("/trust.pem").body
    assert orphan.pem not in served and card.signer.certificate.pem not in served
    reader = Reader(gate.rpc, trust=served)
    assert reader.present(facility.pki.issue(), 1)["granted"]
    assert reader.present(facility.pki.issue(fault="forged"), 1)["reason"] == "untrusted"


@pytest.mark.parametrize("path", FEEDS)
def test_a_feed_is_sent_again_only_when_it_has_changed(facility, path):
    gate = facility.gate()
    first = gate.get(path)
    etag = first.headers["ETag"]
    for known in (etag, f'"other", W/{etag}'):
        again = gate.get(path, known)
        assert (again.status, again.body, again.headers["ETag"]) == (304, b"", etag)
    assert gate.get(path, '"other"').body == first.body

    facility.load_lists()
    facility.trust(Pki().trust_pem())
    changed = gate.get(path, etag)
    assert changed.status == 200 and changed.headers["ETag"] != etag and changed.body != first.body
    assert [event["message"] for event in facility.events(reader=gate.name, kind="download")] == [path] * 3


def test_strangers_and_disabled_readers_get_no_feed(facility):
    gate = facility.gate()
    assert {facility.daemon.request("GET", path).status for path in FEEDS} == {401}
    facility.api("POST", f"/readers/{gate.name}/disable", {})
    assert {gate.get(path).status for path in FEEDS} == {403}
    assert gate.refusal("twic.report", [entry(1)]) == "reader_disabled"
    facility.api("POST", f"/readers/{gate.name}/enable", {})
    assert {gate.get(path).status for path in FEEDS} == {200}


def test_an_entry_is_logged_once_for_each_reader(facility):
    gate, other, card = facility.gate(), facility.gate(), facility.register()
    assert gate.rpc.twic.report([entry(1, card=card.fascn.encode()), entry(1), entry(2)]) == 2
    assert gate.rpc.twic.report([entry(2, result="other"), entry(3)]) == 1
    assert gate.rpc.twic.report([entry(1)]) == gate.rpc.twic.report([]) == 0
    assert other.rpc.twic.report([entry(1)]) == 1

    first, second, _ = reported(facility, gate)
    assert (first["fascn"], first["name"], first["zone"]) == (card.fascn.hex, card.name, gate.zone)
    assert datetime.fromisoformat(first["time"]) == facility.now
    assert second["detail"] == {"id": "2", "time": "2026-01-02T03:04:05Z", "kind": "access",
                                "result": "SUCCESS"}


def test_an_entry_may_be_written_as_small_firmware_writes_it(facility):
    gate = facility.gate()
    times = (1767323045, "2026-01-02T03:04:05Z", "2026-01-01T22:04:05")
    assert gate.rpc.twic.report([entry(0, id=n, time=time, result=result)
                                 for n, (time, result) in enumerate(zip(times, (True, False, 7)))]) == 3
    details = [event["detail"] for event in reported(facility, gate)]
    assert {detail["time"] for detail in details} == {"2026-01-02T03:04:05Z"}
    assert [detail["result"] for detail in details] == ["true", "false", "7"]


def test_an_entry_is_logged_as_ok_only_if_the_reader_said_yes(facility):
    gate = facility.gate()
    cases = [("access", "SUCCESS", "ok"), ("access", True, "ok"), ("access", "ok: Not fresh.", "ok"),
             ("access", "canceled", "canceled"), ("access", "Denied (no_grant)", "no_grant"),
             ("access", "FAILURE", "refused"), ("access", False, "refused"), ("access", "not ok", "refused"),
             ("access_denied", None, "refused"), ("access", 7, "reported"), ("boot", "cold", "ok")]
    gate.rpc.twic.report([entry(n, kind=kind, result=result) for n, (kind, result, _) in enumerate(cases)])
    assert [event["reason"] for event in reported(facility, gate)] == [reason for _, _, reason in cases]


def test_a_no_about_a_card_may_be_in_the_kind_or_in_a_value(facility):
    gate, card = facility.gate(), facility.register()
    cases = [("canceled", None, "canceled"), ("CARD_EXPIRED", True, "expired"), ("read", None, "ok"),
             ("lockout", None, "refused"), ("access_denied", "ok", "refused"), ("granted", None, "ok"),
             ("access", "granted=0", "refused"), ("access", "granted=1", "ok"),
             ("access", "ok=0 door=2", "refused"), ("access", "ok=1 door=0", "ok"),
             ("access", '{"ok": false}', "refused"), ("access", "ok: No finger was asked for.", "ok"),
             ("access", "valid but blocked", "refused"), ("access", "ok: The card was lost once.", "ok")]
    no_decisions = [("door", "locked", "ok"), ("certificate expired", None, "ok")]
    gate.rpc.twic.report(
        [{"id": n, "time": 1, "kind": kind, "card": card.id if n < len(cases) else ""}
         | ({} if result is None else {"result": result})
         for n, (kind, result, _) in enumerate(cases + no_decisions)])
    assert [event["reason"] for event in reported(facility, gate)] == [c[2] for c in cases + no_decisions]


def test_an_entry_names_its_card_in_any_way_and_says_if_it_cannot(facility):
    gate, card = facility.gate(), facility.register()
    names = (card.id, str(card.uuid), card.cin, card.wiegand48, card.wiegand75, "", card.tpk.hex(), bytes(25))
    assert gate.rpc.twic.report([entry(n, card=name) for n, name in enumerate(names)]) == len(names)
    events = reported(facility, gate)
    assert [event.get("id") for event in events] == [card.id] * 5 + [None] * 3
    assert [event["detail"].get("card") for event in events] == [None] * 6 + ["unreadable"] * 2


@pytest.mark.parametrize("bad", [entry(2, id=None), entry(2, id="x" * 129), entry(2, kind=None),
                                 entry(2, time=None), entry(2, time="noon"), "text"])
def test_a_report_with_a_bad_entry_names_it_and_logs_none(facility, bad):
    gate = facility.gate()
    assert "malformed: Entry 2 " in fault(gate.rpc.twic.report, [entry(1), bad]).faultString
    assert gate.rpc.twic.report([entry(1)]) == 1


def test_a_tamper_alarm_raises_one_alert(facility):
    gate, alarm = facility.gate(), entry(2, kind="Tamper", result="cover opened", time=facility.now)

    def alerts():
        return [alert for alert in facility.alerts("tamper") if f"{gate.name} " in alert]

    gate.rpc.twic.report([entry(1)])
    assert not alerts()
    for _ in range(2):
        gate.rpc.twic.report([alarm])
    assert len(alerts()) == 1 and "cover opened" in alerts()[0]
    facility.api("POST", "/alerts/clear", {})
    facility.set_time(facility.now + timedelta(days=1))
    gate.rpc.twic.report([alarm])
    assert not alerts()
