"""SCEPACS's low, medium and high profiles. The simulator computes the card's and the reader's side."""

import base64
import os
import re
from dataclasses import replace
from datetime import timedelta

import pytest

from rig import ROOT, fault, twicctl, wait_until
from rig.facility import Facility, Gate
from twicsim import profiles
from twicsim.encoding import flip, tlv
from twicsim.profiles import FROM_CUID, FROM_CUID_AND_CHUID, FROM_GUID, KEY_MAP, WITH_PIN

MEDIUM_KEY, HIGH_KEY = os.urandom(32), os.urandom(16)
KEY_ID, LOCATION = b"\x0a\x01", b"\x3f\x00\x02"


def add_key(daemon, name, profile, key, *options, code=0):
    file = daemon.file("site.key", key.hex() + "\n" if isinstance(key, bytes) else key)
    return daemon.json("site-key", "add", name, "--profile", profile, "--key-file", file, *options, code=code)


def add_keys(daemon):
    add_key(daemon, "medium", "medium", MEDIUM_KEY)
    add_key(daemon, "high", "high", HIGH_KEY, "--key-id", KEY_ID.hex())


@pytest.fixture
def site(facility):
    add_keys(facility.daemon)
    yield facility
    for key in facility.api("GET", "/site-keys")["site_keys"]:
        facility.api("DELETE", f"/site-keys/{key['name']}")


def gate_of(site, profile, admits="registered"):
    gate = site.gate(admits)
    site.daemon.ctl("zone", "set", gate.zone, "--profile", profile)
    return gate


def keyed_card(site, code=FROM_CUID_AND_CHUID, *, before=(), kind="nexgen", cuid_bytes=7, **map_options):
    key_map = profiles.key_map([*before, (code, KEY_ID, LOCATION)], **map_options)
    return site.pki.issue(kind, cuid=os.urandom(cuid_bytes), more_elements={KEY_MAP: key_map})


def answered(gate, card, code=FROM_CUID_AND_CHUID, *, site_key=HIGH_KEY, cuid=None, key=None):
    """The members for mode 1, after the chip has answered its challenge."""
    cuid = cuid or card.cuid
    asked = gate.rpc.twic.siteChallenge(card.chuid, cuid)
    assert (len(asked["challenge"]), asked["location"]) == (8, LOCATION)
    key = key or profiles.card_key(site_key, card.chuid, cuid, code)
    return {"mode": 1, "chuid": card.chuid, "cuid": cuid, "challenge_id": asked["id"],
            "site_response": profiles.respond(key, asked["challenge"])}


def by_mac(gate, card, key=MEDIUM_KEY, length=32):
    return gate.sent(mode=1, card=card.id, mac=profiles.mac(key, card.chuid, card.cuid)[:length])


def test_the_manuals_commands_are_accepted(daemon):
    page = (ROOT / "docs" / "profiles.md").read_text()
    said = [daemon.ctl(*line.split()[1:]).out for line in page.splitlines() if line.startswith("twicctl ")]
    assert re.search(r"Key  [0-9A-F]{64}\n", said[0]) and re.search(r"Key  [0-9A-F]{32}\n", said[1])
    assert "medium profile" in said[2] and re.search(r"badges +high +0A01", said[3])


def test_a_plain_chuid_is_refused_as_unsigned(facility, tmp_path):
    gate, card = facility.gate("any"), facility.pki.issue()
    fascn = tlv(0x30, card.fascn.encode())
    longer = tlv(0xEE, b"\x29\x00") + fascn + tlv(0x33, b"123456789") + tlv(0xFE, b"\x5a")
    for plain in fascn, tlv(0x53, fascn), longer, card.unsigned_chuid:
        answer = gate.access(mode=1, chuid=plain)
        assert answer["reason"] == "bad_signature" and "unsigned" in answer["message"]
        assert gate.sent(mode=1, unsigned_chuid=plain) == "missing_evidence"
    assert gate.sent(mode=1, chuid=fascn[:-1]) == "malformed"
    assert gate.sent(mode=1, chuid=card.chuid) == "ok"

    (tmp_path / "chuid.bin").write_bytes(fascn)
    assert facility.daemon.json("card", "register", tmp_path, code=1)["reason"] == "bad_signature"
    trust = facility.pki.write_trust(tmp_path / "trust.pem")
    assert "unsigned" in twicctl("card", "verify", tmp_path, "--trust", trust, code=1).text

    # Not even the issuer's hash of it makes a card that never expires.
    assert gate.sent(mode=1, unsigned_chuid=card.unsigned_chuid, security_object=card.security_object) == "ok"
    assert gate.sent(mode=1, unsigned_chuid=fascn,
                     security_object=card.secure({0x3002: fascn})) == "missing_evidence"


def test_the_medium_profile_ties_a_chuid_to_its_chip(site, tmp_path):
    # The values count in the order of their tags, not of the card, and only up to 39.
    card = site.pki.issue(cuid=os.urandom(7), more_elements={0x39: b"last", 0x31: b"97AS", 0x3A: b"other"})
    site.daemon.ctl("card", "register", card.write(tmp_path))
    gate, low = gate_of(site, "medium"), site.gate()
    for mode in 1, 3, 5:
        assert gate.shown(card, mode, cuid=card.cuid) == "ok"
        assert gate.shown(card, mode, cuid=flip(card.cuid)) == "mismatch"
        assert gate.shown(card, mode) == "missing_evidence"
    assert {gate.shown(card, mode) for mode in (2, 4, 6)} == {low.shown(card)} == {"ok"}
    assert low.shown(card, cuid=card.cuid + b"\0") == "mismatch"
    assert gate.sent(mode=1, card=card.id, cuid=card.cuid) == "missing_evidence"
    assert gate.sent(mode=1, card=card.id, cuid=card.cuid, chuid=b"\x53\x00") == "missing_evidence"

    assert [by_mac(gate, card, length=length) for length in (3, 4, 32)] == ["malformed", "ok", "ok"]
    whole = profiles.mac(MEDIUM_KEY, card.chuid, card.cuid)
    assert gate.sent(mode=1, card=card.id, mac=flip(whole)) == "mismatch"
    assert gate.sent(mode=1, card=card.id, mac=whole + b"\0") == "malformed"
    assert by_mac(gate, card, key=HIGH_KEY) == "mismatch"
    other = site.register(site.pki.issue(cuid=card.cuid))
    assert gate.sent(mode=1, card=other.id, mac=whole) == "mismatch"
    assert {gate.shown(card, cuid=bytes(size)) for size in (0, 65)} == {"malformed"}

    later = site.pki.issue(number=card.number, expires=card.expires + timedelta(days=1))
    assert gate.shown(later, cuid=card.cuid) == "mismatch"
    site.cancel(card)
    assert gate.shown(card, cuid=card.cuid) == by_mac(gate, card) == "canceled"


def test_only_a_registration_gives_the_site_a_cuid(site):
    gate, card = gate_of(site, "medium", "any"), site.pki.issue(cuid=os.urandom(7))
    for step in lambda: None, lambda: site.imported(card), lambda: site.register(card, without=("cuid",)):
        step()
        assert [gate.shown(card, cuid=card.cuid) for _ in range(2)] == ["missing_evidence"] * 2
    assert by_mac(gate, card) == "missing_evidence" and not site.show(card)["has_cuid"]

    def register_again(which, status=200, **options):
        site.api("POST", "/cards", which.registration(**options) | {"replace": True}, status)

    register_again(card)
    register_again(card, without=("cuid",))
    register_again(site.pki.issue(number=card.number, cuid=bytes(65)), 422)
    assert by_mac(gate, card) == "ok" and site.show(card)["has_cuid"]
    register_again(site.pki.issue(number=card.number, expires=card.expires + timedelta(days=1)))
    assert by_mac(gate, card) == "missing_evidence"


def test_an_exception_needs_no_chip(site):
    gate, card = gate_of(site, "high"), site.register()
    assert gate.sent(mode=3, card=card.id, fingerprint_match=True) == "missing_evidence"
    site.change(card, "exception", reason="lost", days=1)
    assert gate.sent(mode=3, card=card.id, fingerprint_match=True) == "ok"
    assert gate.sent(mode=1, card=card.id) == "suspended"


def test_any_of_the_sites_keys_will_do_and_removing_one_opens_nothing(site):
    card = site.register(keyed_card(site))
    medium, high = gate_of(site, "medium"), gate_of(site, "high")
    made = bytes.fromhex(site.daemon.json("site-key", "add", "second", "--profile", "medium")["key"])
    assert by_mac(medium, card) == by_mac(medium, card, made) == "ok"
    site.daemon.ctl("site-key", "remove", "MEDIUM")
    assert (by_mac(medium, card), by_mac(medium, card, made)) == ("mismatch", "ok")

    site.daemon.ctl("site-key", "remove", "second")
    pending = answered(high, card)
    warnings = " ".join(site.daemon.json("site-key", "remove", "high")["warnings"])
    assert medium.zone in warnings and high.zone in warnings
    assert high.sent(**pending) == high.refusal("twic.siteChallenge", card.chuid, card.cuid) == "no_key"
    for gate in medium, high:
        site.daemon.ctl("zone", "set", gate.zone, "--admits", "any")
        assert {gate.shown(card), gate.shown(card, cuid=card.cuid), by_mac(gate, card, made)} \
            == {"missing_evidence"}
    assert site.daemon.json("site-key", "remove", "high", code=1)["reason"] == "not_registered"
    site.api("PATCH", f"/zones/{high.zone}", {"profile": "hihg"}, 422)
    assert "no site key" in site.api("PATCH", f"/zones/{high.zone}", {"profile": "high"})["warnings"][0]

    # With no key the profiles are off, so a CUID is not even compared.
    site.daemon.ctl("zone", "set", high.zone, "--profile", "low")
    assert high.shown(card, cuid=flip(card.cuid)) == "ok"


@pytest.mark.parametrize("code, cuid_bytes", [(FROM_CUID_AND_CHUID, 7), (FROM_CUID_AND_CHUID, 4),
                                              (FROM_CUID, 7), (FROM_CUID, 8), (FROM_GUID, 7)])
def test_the_high_profile_challenges_the_cards_own_key(site, tmp_path, code, cuid_bytes):
    passed_over = [(code, b"no", bytes(3)), (code | WITH_PIN, KEY_ID, bytes(3)), (0x02, KEY_ID, bytes(3))]
    card = site.register(keyed_card(site, code, before=passed_over, cuid_bytes=cuid_bytes))
    gate = gate_of(site, "high")
    derived = site.daemon.ctl("site-key", "derive", "high", card.write(tmp_path)).out
    assert derived == profiles.card_key(HIGH_KEY, card.chuid, card.cuid, code).hex().upper() + "\n"

    members = answered(gate, card, code)
    assert [gate.sent(**members) for _ in range(2)] == ["ok", "challenge_failed"]
    assert gate.sent(**answered(gate, card, code, site_key=os.urandom(16))) == "challenge_failed"
    assert gate.shown(card, cuid=card.cuid) == by_mac(gate, card) == "missing_evidence"
    medium = gate_of(site, "medium")
    site.daemon.ctl("site-key", "remove", "medium")
    assert medium.sent(**answered(medium, card, code)) == "ok"

    # Another chip of this site, with a copy of the CHUID.
    thief = keyed_card(site, code)
    own = profiles.card_key(HIGH_KEY, thief.chuid, thief.cuid, code)
    assert gate.sent(**answered(gate, card, cuid=thief.cuid, key=own)) \
        == ("mismatch" if code == FROM_CUID else "challenge_failed")
    anyone = gate_of(site, "high", "any")
    assert anyone.sent(**answered(anyone, thief, code)) == ("missing_evidence" if code == FROM_CUID else "ok")


def test_a_site_challenge_is_for_one_try_reader_and_card(site):
    card, other = site.register(keyed_card(site)), site.register(keyed_card(site))
    gate, neighbor = gate_of(site, "high"), gate_of(site, "high")
    assert neighbor.sent(**answered(gate, card)) == "challenge_failed"

    members = answered(gate, card)
    for response in flip(members["site_response"]), members["site_response"]:
        assert gate.sent(**members | {"site_response": response}) == "challenge_failed"
    members = answered(gate, card)
    assert gate.sent(**members | {"site_response": members["site_response"][:7]}) == "challenge_failed"
    members = answered(gate, card, key=profiles.card_key(HIGH_KEY, other.chuid, other.cuid))
    assert gate.sent(**members | {"chuid": other.chuid, "cuid": other.cuid}) == "challenge_failed"
    for left_out in "chuid", "cuid", "challenge_id", "site_response":
        assert gate.sent(**answered(gate, card) | {"card": card.id, left_out: None}) == "missing_evidence"

    # The two kinds of challenge do not stand in for each other.
    usual = gate.evidence(card, 2)
    assert gate.sent(**answered(gate, card) | {"challenge_id": usual["challenge_id"]}) == "challenge_failed"
    assert gate.sent(**usual | {"challenge_id": answered(gate, card)["challenge_id"]}) == "challenge_failed"
    assert gate.sent(**gate.evidence(card, 2) | answered(gate, card)) == "malformed"
    assert gate.sent(**answered(gate, card)) == "ok"


def test_a_right_response_does_not_excuse_the_chuid(site):
    gate = gate_of(site, "high", "any")
    card = keyed_card(site)
    forged = site.pki.stranger().issue(cuid=card.cuid, more_elements=card.more_elements)
    assert gate.sent(**answered(gate, forged)) == "untrusted"
    assert gate.sent(**answered(gate, card)) == "ok"
    card.chuid = card.chuid.replace(bytes([FROM_CUID_AND_CHUID]) + KEY_ID, bytes([FROM_GUID]) + KEY_ID)
    assert gate.sent(**answered(gate, card, FROM_GUID)) == "bad_signature"


def test_a_card_that_cannot_be_challenged_is_told_why(site):
    gate, sound = site.gate(), keyed_card(site)
    key_map = sound.more_elements[KEY_MAP]
    for card, reason, words in [
        (site.pki.issue(), "no_key", "No TWIC can"),
        (keyed_card(site, FROM_CUID | WITH_PIN), "no_key", "PIN"),
        (keyed_card(site, FROM_GUID, kind="legacy"), "no_key", "GUID"),
        (keyed_card(site, algorithm=2), "weak_algorithm", "algorithm 02"),
        (keyed_card(site, version=2), "malformed", "version 2"),
        *((site.pki.issue(more_elements={KEY_MAP: damaged}), "malformed", "tag 3D")
          for damaged in (key_map[:5], key_map[:-1], key_map + b"\0")),
    ]:
        said = fault(gate.rpc.twic.siteChallenge, card.chuid, sound.cuid).faultString
        assert said.startswith(reason) and words in said
        assert site.gate("any").shown(card) == "ok"
    for arguments in [(sound.chuid,), (sound.chuid, "text"), (sound.chuid, b""), (sound.chuid, bytes(65)),
                      (b"junk", sound.cuid), (sound.chuid, sound.cuid, b"more")]:
        assert gate.refusal("twic.siteChallenge", *arguments) == "malformed"
    assert gate.rpc.system.methodSignature("twic.siteChallenge") == [["struct", "base64", "base64"]]
    site.api("POST", f"/readers/{gate.name}/disable")
    assert gate.refusal("twic.siteChallenge", sound.chuid, sound.cuid) == "reader_disabled"


def test_a_bad_key_is_refused_unquoted_and_nothing_is_stored(site, tmp_path):
    daemon, key = site.daemon, os.urandom(16)
    before = daemon.json("site-key", "list")
    for name, profile, text, key_id, words in [
        ("new", "medium", "", None, "hex digits"), ("new", "medium", key.hex() + "0", None, "hex digits"),
        ("new", "medium", key.hex() + "xx", None, "hex digits"),
        ("new", "medium", key.hex() + "\0", None, "hex digits"),
        ("new", "medium", key[:15], None, "16 to 64"), ("new", "medium", key * 5, None, "16 to 64"),
        ("new", "medium", key, "01", "key id"), ("new", "high", key, None, "key id"),
        ("new", "high", key, "0g", "hex digits"), ("new", "high", key, "01" * 33, "1 to 32"),
        ("new", "high", key + key[:8], "01", "16 bytes"),
        ("new", "high", key[:8] + flip(key[:8]), "01", "single DES"),
        ("new", "high", key, KEY_ID.hex(), "already"), ("Medium", "medium", key, None, "already"),
        ("a/b", "medium", key, None, "cannot name"),
    ]:
        said = add_key(daemon, name, profile, text, *(["--key-id", key_id] if key_id else []), code=1)
        assert words in said["message"] and key[:4].hex() not in str(said).lower()
    site.api("POST", "/site-keys", {"name": "new", "profile": "low"}, 422)
    assert daemon.json("site-key", "list") == before

    card = keyed_card(site)
    for name, folder, words in [("medium", card.write(tmp_path / "a"), "holds no key"),
                                ("high", card.write(tmp_path / "b", without=("cuid",)), "CUID"),
                                ("none", tmp_path / "a", "no site key")]:
        assert words in daemon.json("site-key", "derive", name, folder, code=1)["message"]
    for number in range(30):
        site.api("POST", "/site-keys", {"name": f"key-{number}", "profile": "medium"})
    assert "up to 32" in add_key(daemon, "new", "medium", key, code=1)["message"]


def test_keys_are_sealed_and_outlast_a_rotation_an_outage_and_a_restore(make_cluster, make_daemon, tmp_path):
    cluster = make_cluster()
    with Facility(cluster.create_database()) as site:
        daemon = site.open().daemon
        add_keys(daemon)
        card, gate = site.register(keyed_card(site)), gate_of(site, "medium")
        own = daemon.ctl("site-key", "derive", "high", card.write(tmp_path / "card")).out.strip()

        def reasons(node=daemon):
            at = Gate(replace(gate.login, daemon=node), gate.zone)
            return by_mac(at, card), at.sent(**answered(at, card)), at.shown(card)

        daemon.ctl("key", "rotate")
        wait_until(lambda: daemon.database.sql("select get_byte(secret, 0) from site_keys") == [(2,), (2,)],
                   "both keys to be sealed again")
        daemon.ctl("backup", tmp_path / "site.backup")
        said = [event["message"] for event in daemon.events(kind="admin")]
        assert "Added site key high, for the high profile." in said
        assert f"Derived the key of card {card.id} from site key high." in said
        seen = "".join([daemon.database.dump(), daemon.log, daemon.ctl("site-key", "list").text, *said])
        for secret in MEDIUM_KEY, HIGH_KEY, bytes.fromhex(own):
            assert secret.hex() not in seen.lower() and base64.b64encode(secret).decode() not in seen

        daemon.stop()
        cluster.stop()
        daemon.start()
        assert reasons() == ("ok", "ok", "missing_evidence")

        restored = make_daemon({"master_key_file": daemon.master_key}, start=False)
        twicctl("restore", tmp_path / "site.backup", "--database",
                restored.database.cluster.conninfo(restored.database.name))
        restored.start()
        assert reasons(restored) == ("ok", "ok", "missing_evidence")


def test_a_damaged_key_proves_nothing(site):
    gate, card = gate_of(site, "medium"), site.register(keyed_card(site))
    site.daemon.database.sql("update site_keys set id = -id")
    site.daemon.ctl("zone", "set", gate.zone, "--admits", "any")
    assert site.daemon.ctl("site-key", "list").out.count("damaged") == 2
    assert by_mac(gate, card) == by_mac(gate, card, key=b"") == "missing_evidence"
    assert gate.refusal("twic.siteChallenge", card.chuid, card.cuid) == "no_key"


@pytest.mark.parametrize("profile", ["medium", "high"])
def test_twicgate_gives_no_yes_for_a_chuid_alone_on_line_or_off(site, make_gate, profile):
    card, zone = site.register(keyed_card(site)), site.zone("any")
    gate = make_gate(zone=zone, offline="verify")

    def reasons():
        gate.cable.plug()
        on_line = gate.card(card)
        gate.cable.pull()
        off_line = gate.card(card)
        assert (on_line["offline"], off_line["offline"]) == (False, True)
        return on_line["reason"], off_line["reason"]

    assert reasons() == ("ok", "ok")
    site.daemon.ctl("zone", "set", zone, "--profile", profile)
    assert reasons() == ("missing_evidence", "mode_not_allowed")
    assert len(gate.opened) == 2
    assert site.gate(zone=zone).get("/terms.json").json["modes"] == "0,2,4,6"
