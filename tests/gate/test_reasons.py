"""Every reason in daemon/base/reason.c is documented, and a reader can be told it."""

import re

import pytest

from rig import ROOT, fault
from twicsim import FAULTS

CODES = {word: int(code) for code, word in
         re.findall(r'\] = \{(\d+), "(\w+)"\}', (ROOT / "daemon/base/reason.c").read_text())}
PRECEDENCE = [name.lower() for name in
              re.findall(r"^    REASON_(\w+),$", (ROOT / "daemon/base/reason.h").read_text(), re.M)]


def faulty(name):
    def scene(facility, gate, card):
        card = facility.pki.issue(fault=name)
        if FAULTS[name].needs == "crl":
            facility.load_crl()
        return gate.shown(card, 4, **card.objects())
    return scene


def after(change):
    def scene(facility, gate, card):
        change(facility, gate, card)
        return gate.shown(card, 4)
    return scene


def grant(**terms):
    return after(lambda facility, gate, card: facility.change(card, "grants", zone=gate.zone, **terms))


def off_shift(facility, gate, card):
    hour = (facility.now.astimezone(facility.time_zone).hour + 12) % 24
    facility.change(card, "grants", zone=gate.zone, schedule=f"{hour}:00-{hour}:30")


def unreadable_reference(facility, gate, card):
    owner = card.id.replace("-", "")
    facility.daemon.database.sql(f"update card_objects set sealed = substr(sealed, 2) where card = {owner}")
    return gate.refusal("twic.references", card.id)


# Each starts from a card that the gate has just admitted.
SCENES = {
    "ok": after(lambda *_: None),
    "malformed": faulty("chuid_truncated"),
    "unsupported_card": lambda facility, gate, card: gate.shown(facility.pki.issue("piv"), 4),
    "weak_algorithm": faulty("md5"),
    "bad_signature": faulty("chuid_altered"),
    "untrusted": faulty("forged"),
    "wrong_purpose": faulty("card_auth_wrong_purpose"),
    "not_yet_valid": faulty("card_auth_not_yet_valid"),
    "expired": faulty("expired"),
    "revoked": faulty("revoked"),
    "canceled": after(lambda facility, gate, card: facility.cancel(card)),
    "mismatch": faulty("fingerprints_of_another"),
    "hash_mismatch": faulty("fingerprints_replaced"),
    "wrong_key": faulty("wrong_tpk"),
    "challenge_failed": lambda facility, gate, card: gate.shown(card.clone(), 4),
    "not_registered": after(lambda facility, gate, card: facility.api("DELETE", f"/cards/{card.id}")),
    "unverified": lambda facility, gate, card: gate.sent(mode=1, card=facility.imported().id),
    "no_key": lambda facility, gate, card: gate.shown(facility.imported(with_tpk=False), 4, tpk=None),
    "suspended": after(lambda facility, gate, card: facility.change(card, "suspend")),
    "locked_out": after(lambda facility, gate, card: [gate.shown(card, 4, match=False) for _ in range(3)]),
    "no_grant": grant(until="2020-01-31"),
    "outside_schedule": after(off_shift),
    "mode_not_allowed": after(lambda facility, gate, card:
                              facility.api("PATCH", f"/readers/{gate.name}", {"modes": "2"})),
    "missing_evidence": lambda facility, gate, card: gate.shown(card, 4, fingerprint_match=None),
    "biometric_failed": lambda facility, gate, card: gate.shown(card, 4, match=False),
    "reader_disabled": lambda facility, gate, card: (facility.api("POST", f"/readers/{gate.name}/disable", {})
                                                     and gate.shown(card, 1)),
    "list_stale": after(lambda facility, gate, card: facility.wait(days=8)),
    "unavailable": unreadable_reference,
}


def test_the_manual_has_every_reason_with_its_code_in_order_of_precedence():
    rows = re.findall(r"^\| (\d+) \| `(\w+)` \|", (ROOT / "docs/readers.md").read_text(), re.M)
    assert [(word, int(code)) for code, word in rows] == [(word, CODES[word]) for word in PRECEDENCE]
    assert set(SCENES) == set(CODES) == set(PRECEDENCE)


@pytest.mark.parametrize("reason", CODES)
def test_a_reason_is_reached_and_logged(facility, reason):
    gate, card = facility.gate("granted"), facility.register()
    facility.change(card, "grants", zone=gate.zone)
    assert gate.shown(card, 4) == "ok"
    assert SCENES[reason](facility, gate, card) == reason
    assert facility.events(reader=gate.name, kind="access,references")[-1]["reason"] == reason


def test_a_fault_has_its_reasons_code(facility):
    raised = fault(facility.gate().rpc.twic.references, facility.imported().id)
    assert raised.faultCode == CODES["unverified"] and raised.faultString.startswith("unverified: This card")
