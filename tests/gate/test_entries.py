"""A guard's inspection by eye, and what else a guard may do."""

import pytest

from rig.facility import Facility


@pytest.fixture(scope="module")
def site(cluster):
    with Facility(cluster.create_database()) as facility:
        facility.open()
        tokens = {role: facility.api("POST", "/tokens", {"name": role, "role": role})["token"]
                  for role in ("guard", "viewer")}

        def ask(method, path, body=None, role="guard", status=200):
            reply = facility.daemon.request(method, "/api/v1" + path, body, admin=True,
                                            headers={"Authorization": f"Bearer {tokens[role]}"})
            assert reply.status == status, reply.text
            return reply

        yield facility, ask


def enter(ask, gate, **members):
    answer = ask("POST", "/entries", {"reader": gate.name, **members}).json
    assert answer["granted"] == (answer["reason"] == "ok" and not answer["pending"]) and answer["message"]
    return answer


def test_an_inspection_is_decided_and_recorded_as_the_readers_would_be(site):
    facility, ask = site
    good, suspended, canceled, stranger = *(facility.register() for _ in range(3)), facility.pki.issue()
    facility.change(suspended, "suspend")
    facility.cancel(canceled)
    reasons = set()
    for gate in facility.gate(), facility.gate("any"), facility.gate("granted"), facility.gate(modes="4"):
        for card in good, suspended, canceled, stranger:
            answer = enter(ask, gate, cin=card.cin, picture_match=True)
            gate.access(mode=0, cin=card.cin, picture_match=True)
            readers, guards = facility.events(reader=gate.name, order="desc", limit=2)
            assert (guards.pop("actor"), guards["event"]) == ("guard", answer["event"])
            assert {name for name in guards | readers if guards.get(name) != readers.get(name)} <= {
                "position", "sequence", "event", "time"}
            reasons.add(answer["reason"])
    assert reasons == {"ok", "suspended", "canceled", "not_registered", "no_grant", "mode_not_allowed"}
    assert "A guard inspected 3 of those granted" in facility.daemon.ctl("log", "report").out


def test_a_refusal_counts_toward_a_lockout_and_a_preview_does_not_end_the_run(site):
    facility, ask = site
    gate, card = facility.gate(), facility.register()
    for _ in range(3):
        assert enter(ask, gate, cin=card.cin, preview=True)["pending"]
        assert enter(ask, gate, cin=card.cin, picture_match=False)["reason"] == "biometric_failed"
    assert enter(ask, gate, cin=card.cin, preview=True)["reason"] == gate.shown(card, 4) == "locked_out"
    kinds = [event["kind"] for event in facility.events(reader=gate.name) if event.get("actor") == "guard"]
    assert kinds == ["check_cin", "access"] * 3 + ["access"]


def test_without_a_card_a_worker_needs_an_exception_and_a_match(site):
    facility, ask = site
    gate, card = facility.gate(), facility.register()
    assert "no exception" in enter(ask, gate, card=card.id, picture_match=True)["message"]
    facility.change(card, "exception", reason="stolen", days=3)
    assert enter(ask, gate, card=card.id)["reason"] == "missing_evidence"
    for number in card.id, card.cin:
        assert enter(ask, gate, card=number, preview=True)["pending"]
        answer = enter(ask, gate, card=number, picture_match=True)
        assert answer["granted"] and (answer["mode"], answer["alarm"]) == (5, None)
    for shown in {"cin": card.cin}, {"card": card.pdf417().decode()}:  # the stolen card itself
        answer = enter(ask, gate, picture_match=True, **shown)
        assert (answer["granted"], answer["alarm"]) == (False, "card_lost")
    facility.events()
    assert [message for message in facility.alerts("card_lost") if card.id in message]
    assert ask("POST", "/alerts/clear", {}).json["cleared"] > 0


def test_a_guard_sees_the_card_at_hand_and_no_other(site):
    facility, ask = site
    gate, card = facility.gate(), facility.register()
    picture = f"/cards/{card.id}/picture"
    for path in (picture, "/cards/7099-9999-000001/picture", "/cards", f"/cards/{card.id}", "/log",
                 "/log/export", "/cards/export"):
        ask("GET", path, status=403)
    assert gate.shown(card.clone(), 2) == "challenge_failed"
    for _ in range(8):
        gate.shown(card)
    facility.events()
    assert ask("GET", picture).body == ask("GET", picture, role="viewer").body
    news = ask("GET", f"/readers/{gate.name}/answers").json
    assert [answer["reason"] for answer in news["answers"]] == ["ok"] * 6
    assert [(each["alarm"], each["has_picture"]) for each in news["refusals"]] == [("card_cloned", True)]
    assert ask("GET", f"/readers/{gate.name}/answers?after={news['next']}").json["refusals"] == []
    facility.wait(minutes=31)
    ask("GET", picture, status=403)
    assert ask("GET", f"/readers/{gate.name}/answers").json["answers"] == []


def test_what_is_unclear_or_not_allowed_records_nothing(site):
    facility, ask = site
    gate, card = facility.gate(), facility.register()
    ask("POST", "/entries", {"reader": gate.name, "cin": card.cin}, role="viewer", status=403)
    ask("POST", "/entries", {"reader": "nowhere", "cin": card.cin}, status=404)
    for members in ({}, {"cin": card.cin, "card": card.id}, {"cin": "12x"}, {"card": "12x"},
                    {"cin": card.cin, "picture_match": "no"},
                    {"cin": card.cin, "picture_match": False, "preview": True}):
        ask("POST", "/entries", {"reader": gate.name, **members}, status=400)
    assert facility.events(reader=gate.name, kind="access,check_cin") == []


def test_the_commands_exit_as_the_answer_says(site):
    facility, _ = site
    gate, card = facility.gate(), facility.register()
    assert "granted" in facility.daemon.ctl("entry", "admit", gate.name, "--cin", card.cin).out
    refused = facility.daemon.ctl("entry", "refuse", gate.name, "--cin", card.cin, code=1)
    assert "biometric_failed" in refused.out
    facility.daemon.ctl("entry", "admit", gate.name, code=2)


def test_a_scan_shows_that_a_stolen_card_is_at_hand(facility):
    gate, card = facility.gate(), facility.register()
    facility.change(card, "exception", reason="stolen", days=3)
    scan = "".join(c if c >= " " else "\n" for c in card.pdf417().decode())
    for number, reason in (card.cin, "ok"), (scan, "suspended"):
        entry = {"reader": gate.name, "card": number, "picture_match": True}
        assert facility.api("POST", "/entries", entry)["reason"] == reason
        assert gate.sent(mode=5, cin=number, picture_match=True) == reason
