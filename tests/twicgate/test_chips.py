"""The service, through the real pcscd to a simulated card."""

import signal

import pytest

from rig.facility import Facility
from rig.twicgate import Cable, Twicgate
from twicsim.chip import TWIC_TAGS, Chip, chip_of
from twicsim.pcscd import Pcscd, Removed

GET_DATA, GET_RESPONSE = 0xCB, 0xC0
NAMES = {tag: name for name, tag in TWIC_TAGS.items()}


def asked_for(chip):
    return [NAMES[int.from_bytes(apdu[7:10], "big")] for apdu in chip.commands if apdu[1] == GET_DATA]


@pytest.fixture(scope="module")
def module_facility(cluster):
    with Facility(cluster.create_database(), {"cards.accept": ["twic", "piv"]}) as shared:
        shared.open().daemon.ctl("trust", "set", shared.pki.root.certificate.fingerprint, "--for", "twic,piv")
        yield shared


def test_each_mode_reads_only_what_it_needs_of_each_kind_of_card(facility, make_gate, pcscd):
    gate = make_gate()
    cards = {kind: facility.register(facility.pki.issue(kind)) for kind in ("nexgen", "legacy", "piv")}
    gate.start(pcscd)
    for mode, kind, options, objects in [
            (1, "nexgen", {}, "chuid"), (1, "piv", {"contactless": True}, "chuid"),
            (2, "legacy", {"before_2011": True}, "card_auth"),
            (2, "nexgen", {"contactless": True}, "card_auth"),
            (3, "legacy", {"t0": True}, "chuid fingerprints tpk"),
            (4, "nexgen", {}, "card_auth fingerprints chuid tpk"),
            (4, "legacy", {"contactless": True}, "card_auth fingerprints chuid tpk"),
            (4, "piv", {}, "card_auth")]:
        facility.daemon.ctl("reader", "set", gate.name, "--modes", mode)
        answer = gate.present(chip := chip_of(cards[kind], **options))
        assert (answer["reason"], answer["mode"], answer["id"]) == ("ok", mode, cards[kind].id), answer
        assert asked_for(chip) == objects.split() and answer["apdus"] == len(chip.commands)
    assert len(gate.matched) == 4 and gate.opened == gate.answers


def test_bad_cards_are_refused_and_the_next_good_one_passes(facility, make_gate, pcscd):
    def pull(command):
        if command[1] == GET_RESPONSE:
            raise Removed

    gate, card = make_gate(mode=4), facility.register()
    gate.start(pcscd)
    chips = [chip_of(facility.register().clone()), Chip(), chip_of(facility.register(), version=(2, 0))]
    assert gate.present(chips[0])["reason"] == "challenge_failed"
    assert gate.present(chips[1])["reason"] == "unsupported_card"
    gate.idle()
    assert "version 2" in gate.present(chips[2])["message"]
    gate.idle()
    assert "leave it in the reader" in gate.present(chip_of(card, intercept=pull))["message"]
    assert gate.matched == [] and gate.present(chip_of(card))["granted"]


def test_it_takes_mode_2_for_1_where_the_zone_has_a_profile(facility, make_gate, pcscd):
    zone, card = facility.zone(), facility.register()
    gate = make_gate(zone=zone)
    gate.start(pcscd)
    for profile, mode, shown in ("medium", 2, card), ("low", 1, facility.register()):
        facility.daemon.ctl("zone", "set", zone, "--profile", profile)
        answer = gate.present(chip_of(shown))
        assert (answer["reason"], answer["mode"]) == ("ok", mode)


def test_the_order_of_applications(facility, make_gate, pcscd):
    gate = make_gate(mode=4, applications=["piv", "twic"])
    gate.start(pcscd)
    chip = chip_of(facility.imported())
    assert gate.present(chip)["granted"]
    assert [command[5:10].hex() for command in chip.commands if command[1] == 0xA4][:2] == [
        "a000000308", "a000000367"]
    gate.stop()
    gate.settings["applications"] = ["twic"]
    gate.start(pcscd)
    assert gate.present(chip_of(facility.register(facility.pki.issue("piv"))))["reason"] == "unsupported_card"


def test_one_presentation_gives_one_decision(facility, make_gate, pcscd):
    gate, card, other = make_gate(), facility.register(), facility.register()
    gate.start(pcscd)
    gate.process.send_signal(signal.SIGSTOP)  # so that a slow machine cannot stretch the time away
    gate.slot.insert(chip_of(card))
    gate.process.send_signal(signal.SIGCONT)
    assert gate.next_answer()["granted"]
    gate.process.send_signal(signal.SIGSTOP)
    again = gate.slot.insert(chip_of(card))
    gate.process.send_signal(signal.SIGCONT)
    gate.until(lambda: any(command[1] == GET_RESPONSE for command in again.commands), "the card to be read")
    gate.idle()
    assert len(gate.answers) == 1
    assert gate.present(chip_of(other))["id"] == other.id
    gate.idle()
    assert gate.present(chip_of(other))["id"] == other.id and len(gate.opened) == 3


def test_it_outlives_pcscd_and_the_reader(facility, make_gate, pcscd, tmp_path):
    gate, card, link = make_gate(), facility.register(), tmp_path / "pcscd"
    gate.start(link)
    gate.until(lambda: "is not running" in gate.log, "the want of pcscd to be logged")
    for with_reader in True, False, True:
        with Pcscd(with_reader) as service:
            link.unlink(missing_ok=True)
            link.symlink_to(service.socket)
            gate.slot = service.slots[0]
            if with_reader:
                assert gate.present(chip_of(card))["granted"]
            else:
                gate.until(lambda: "No card reader" in gate.log, "the want of a reader to be logged")
                gate.idle()


def slow_matcher(gate):
    """It waits until the test removes the file that it makes."""
    gate.settings["matcher"] = ["sh", "-c", 'touch "$0"; while [ -e "$0" ]; do sleep 0.05; done',
                                gate.folder / "waiting"]
    return gate.folder / "waiting"


@pytest.mark.parametrize("spare", [True, False])
def test_a_node_that_dies_during_the_match_costs_no_entry(facility, make_gate, pcscd, spare):
    gate, other = make_gate("any", mode=4, offline="verify"), Cable(facility.daemon.port())
    gate.settings["servers"] += [f"http://127.0.0.1:{other.port}"] * spare
    waiting = slow_matcher(gate)
    gate.start(pcscd)
    gate.until((gate.state_dir / "offline-index.json").exists, "the lists")
    gate.slot.insert(chip_of(facility.register()))
    gate.until(waiting.exists, "the matcher")
    gate.cable.pull()
    waiting.unlink()
    answer = gate.next_answer()
    gate.slot.remove()
    other.close()
    assert (answer["reason"], answer["offline"]) == ("ok", not spare)
    assert facility.daemon.events(reader=gate.name, reason="challenge_failed") == []


def test_off_line_it_challenges_the_card_and_its_log_survives_a_kill(facility, pcscd):
    card, cloned, rekeyed = facility.register(), facility.register(), facility.register()
    rekeyed = facility.pki.issue(number=rekeyed.number, fascn=rekeyed.fascn, key="p256")
    with Twicgate(facility.gate("any").login, mode=4, offline="verify") as gate:
        gate.start(pcscd)
        gate.until((gate.state_dir / "offline-index.json").exists, "the lists")
        gate.cable.pull()
        chips = [chip_of(card), chip_of(cloned.clone()), chip_of(rekeyed), chip_of(card, contactless=True)]
        reasons = [gate.present(chip)["reason"] for chip in chips]
        assert reasons == ["ok", "challenge_failed", "wrong_key", "no_key"]
        gate.stop(signal.SIGKILL)
        gate.cable.plug()
        gate.start(pcscd)
        reported = gate.until(lambda: facility.events(reader=gate.name, kind="report"), "the log")
        assert [event["reason"] for event in reported] == reasons
