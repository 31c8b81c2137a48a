"""card register from folders, and how a registered card's standing follows the lists."""

from datetime import date, timedelta

import pytest

from rig import fault, twicctl
from twicsim import FAULTS, Pki, Reader, ccl, roster

DAY = 86400
FOREIGN = ("wrong_key", "mismatch")  # what another card's scan may give
SHARED_CARDS = {
    "legacy": ("D70339DAA1822C10860185A1685AA1110210F03C870339A3F5", "ADE571A8B7273F8FE78F85B57DD6C69F"),
    "nexgen": ("D70339DAA1822C10860145A1685AA1110210F204870339A3E4", "566BA96B405AB74AD1292B5B954A4210"),
}


class Site:
    def __init__(self, daemon):
        self.daemon, self.pki = daemon, Pki()
        daemon.add_trust(self.pki.trust_pem())
        daemon.import_list("ccl", ccl(filler=10))
        self.gate = daemon.add_reader()

    def folder(self, card, **options):
        return card.write(self.daemon.folder / f"{card.id}{'-'.join(options.get('without', ()))}", **options)

    def register(self, card, *options, without=(), **how):
        return self.daemon.json("card", "register", self.folder(card, without=without), *options, **how)

    def show(self, card):
        return self.daemon.json("card", "show", card.id, code=None)

    def import_list(self, kind, content, code=0):
        return self.daemon.json("list", "import", kind, self.daemon.file(kind, content), code=code)

    def key(self, card):
        return self.gate.rpc().KeyLookup(card.fascn.encode())

    def standing(self, card):
        """The reason, on which twic.status and KeyLookup must agree."""
        reason = self.gate.rpc().twic.status(card.id)["reason"]
        if reason == "ok":
            assert self.key(card) == card.tpk
        else:
            assert fault(self.key, card).faultString.startswith(f"{reason}:")
        return reason


@pytest.fixture
def site(daemon):
    return Site(daemon)


def test_the_shared_cards_register_and_their_keys_are_served(site, shared_data):
    cards = shared_data / "twic"
    site.daemon.ctl("trust", "add", cards / "pki/root.der", cards / "pki/ca.der")
    assert "Registered 2 of 2" in site.daemon.ctl("card", "register", cards / "legacy", cards / "nexgen").out
    for fascn, tpk in SHARED_CARDS.values():
        assert site.gate.rpc().KeyLookup(bytes.fromhex(fascn)) == bytes.fromhex(tpk)
    assert site.daemon.json("card", "show", "30000102")["name"] == "SAMPLE, WORKER 102"


def test_what_is_stored_is_sealed_and_outlasts_a_restart(site):
    card = site.pki.issue()
    shown = site.register(card, "--employer", "Sample Trucking")["card"]
    assert (shown["name"], shown["cin"], shown["employer"]) == (card.name, card.cin, "Sample Trucking")
    assert (shown["uuid"], shown["expires"]) == (str(card.uuid), str(card.expires))
    dump = site.daemon.database.dump().lower()
    assert not any(secret.hex() in dump for secret in (card.tpk, card.finger_record[30:60]))
    site.daemon.restart()
    assert site.standing(card) == "ok"
    references = site.gate.rpc().twic.references(card.id)
    assert references["fingerprints"] == card.finger_record and references["picture"].startswith(b"\xff\xd8")


def test_every_fault_is_refused_with_its_reason_and_nothing_is_stored(site):
    faulty = [(name, site.pki.issue(kind, fault=name)) for name, each in FAULTS.items()
              for kind in each.kinds if kind != "piv"]
    sound = site.pki.issue("legacy", sort_attributes=False, gzip_certificate=True)
    site.daemon.add_trust(site.pki.trust_pem())
    site.daemon.import_list("ccl", ccl(site.pki.canceled, filler=10))
    site.daemon.import_list("crl", site.pki.crl())
    site.daemon.import_list("crl", site.pki.root.crl())

    folders = [site.folder(card) for _, card in faulty] + [site.folder(sound)]
    reply = site.daemon.json("card", "register", *folders, code=1)
    assert (reply["registered"], reply["refused"]) == (1, len(faulty))
    assert [result["folder"] for result in reply["results"]] == [str(folder) for folder in folders]
    for (name, card), result in zip(faulty, reply["results"]):
        assert result["reason"] == FAULTS[name].reason, (name, card.kind, result["message"])
        if FAULTS[name].check:
            assert result["checks"][FAULTS[name].check]["reason"] == FAULTS[name].reason, name
    site.daemon.restart()
    assert [card["id"] for card in site.daemon.json("card", "list")["cards"]] == [sound.id]


def test_a_person_is_told_which_folder_and_which_check_failed(site):
    bad, good = site.folder(site.pki.issue(fault="face_altered")), site.folder(site.pki.issue())
    result = site.daemon.ctl("card", "register", bad, site.daemon.folder / "missing", good, code=1)
    assert f"bad_signature: {bad}: " in result.err and "  Picture          bad_signature" in result.err
    assert "missing" in result.err and "CHUID   " not in result.err
    assert f"{good}: " in result.out and "Registered 1 of 3 cards; 2 refused." in result.out


@pytest.mark.parametrize("words, hint", [
    ([], "Give either"), (["a", "--pcsc"], "Give either"), (["a", "--pin"], "--pin goes with --pcsc"),
    (["--pcsc", "--pin", "123456"], "takes no value"), (["a", "b", "--name", "X"], "--name is for one card"),
])
def test_usage(words, hint, tmp_path):
    result = twicctl("--socket", tmp_path / "none", "card", "register", *words, code=2,
                     env={"PCSCLITE_CSOCK_NAME": str(tmp_path / "none")})
    assert hint in result.err and "123456" not in result.text


def test_a_daemon_out_of_reach_stops_the_run(tmp_path):
    folder = Pki().issue("legacy").write(tmp_path / "card")
    reply = twicctl("--socket", tmp_path / "none", "--json", "card", "register", folder, folder, code=3).json
    assert [result["reason"] for result in reply["results"]] == ["unavailable"]


def test_a_card_with_no_usable_fingerprints_registers_and_says_so(site):
    for fingers in ("unusable", "none", "absent", "usable"):
        card = site.pki.issue(fingers=fingers)
        said = site.daemon.ctl("card", "register", site.folder(card)).err
        assert ("fingerprint" in said) == (fingers != "usable")
        assert site.show(card)["has_fingerprints"] == (fingers == "usable")
        assert site.standing(card) == "ok"


def test_a_name_that_nothing_signs_is_not_taken(site):
    card = site.pki.issue()
    shown = site.register(card, without=("security_object",))["card"]
    assert not shown["name"] and not shown["cin"]


def test_a_dry_run_stores_nothing(site):
    card = site.pki.issue()
    assert site.register(card, "--dry-run")["id"] == card.id
    assert site.standing(card) == "not_registered"


def test_registering_an_imported_card_verifies_it(site):
    card = site.pki.issue("legacy")
    site.daemon.import_cards(roster([card], with_tpk=False, zones="default"))
    before = site.show(card)
    assert before["reason"] == "unverified"
    after = site.register(card)["card"]
    assert after["verified"] and site.standing(card) == "ok"
    kept = ("name", "employer", "cin", "grants")
    assert [after[member] for member in kept] == [before[member] for member in kept]


def test_reading_a_card_again_takes_replace_and_lifts_no_suspension(site):
    card = site.pki.issue()
    site.register(card, "--employer", "Sample Terminal", without=("tpk",))
    site.daemon.ctl("card", "suspend", card.id)
    assert "--replace" in site.register(card, code=1)["message"]
    assert not site.show(card)["has_key"]
    shown = site.register(card, "--replace")["card"]
    assert (shown["has_key"], shown["employer"]) == (True, "Sample Terminal")
    assert site.standing(card) == "suspended"


def test_a_renewal_keeps_the_grants_and_retires_the_old_card(site):
    old, new = site.pki.issue("legacy"), site.pki.issue()
    site.register(old, "--employer", "Sample Terminal")
    site.daemon.ctl("zone", "add", "berth")
    site.daemon.ctl("grant", "add", old.id, "berth")
    assert site.register(new, "--replaces", site.pki.issue().id, code=1)["reason"] == "not_registered"
    forged = site.pki.issue(fault="forged")
    assert site.register(forged, "--replaces", old.id, code=1)["reason"] == "untrusted"
    assert (site.standing(old), site.standing(new)) == ("ok", "not_registered")

    shown = site.register(new, "--replaces", old.id)["card"]
    assert ([grant["zone"] for grant in shown["grants"]], shown["employer"]) == (["berth"], "Sample Terminal")
    assert site.show(old)["retired"] and site.standing(old) != "ok"
    berth = Reader(site.daemon.add_reader("berth", "--zone", "berth").rpc())
    assert berth.present(new, 4)["granted"] and not berth.present(old, 4)["granted"]


def test_removing_a_card_erases_it_and_keeps_the_log(site):
    card = site.pki.issue()
    site.register(card)
    assert site.standing(card) == "ok"
    site.daemon.ctl("card", "remove", card.id)
    assert site.standing(card) == "not_registered"
    assert site.daemon.events(kind="key_lookup", id=card.id, reason="ok")
    shown = site.register(card, without=("tpk", "fingerprints", "face", "printed"))["card"]
    assert not (shown["has_key"] or shown["has_fingerprints"] or shown["has_picture"])


@pytest.mark.parametrize("kind", ["legacy", "nexgen"])
def test_a_scan_gives_the_key_only_to_its_own_card(site, kind):
    card, other = site.pki.issue(kind), site.pki.issue(kind)
    refused = site.register(card, "--scan", "-", without=("tpk",), input=other.scan(), code=1)
    assert refused["reason"] in FOREIGN and other.tpk.hex() not in str(refused).lower()
    assert site.register(card, "--scan", "-", input=other.scan(), code=1)["reason"] in FOREIGN
    assert site.register(card, "--scan", "-", input=b"hello", code=1)["reason"] == "malformed"
    assert site.standing(card) == "not_registered"
    shown = site.register(card, "--scan", site.daemon.file("scan", card.scan()), without=("tpk",))["card"]
    assert shown["has_fingerprints"] and site.standing(card) == "ok"


@pytest.mark.parametrize("kind", ["legacy", "nexgen"])
def test_a_key_can_be_scanned_later(site, kind):
    card = site.pki.issue(kind)
    assert "--scan" in " ".join(site.register(card, without=("tpk",))["warnings"])
    assert fault(site.key, card).faultCode == 122
    site.daemon.ctl("card", "set", card.id, "--scan", "-", input=site.pki.issue(kind).scan(), code=1)
    assert fault(site.key, card).faultCode == 122
    site.daemon.ctl("card", "set", card.id, "--scan", "-", input=card.scan())
    assert site.standing(card) == "ok"
    assert site.gate.rpc().twic.references(card.id)["fingerprints"] == card.finger_record


@pytest.mark.parametrize("revoked", ["card", "signer", "ca"])
def test_standing_follows_a_new_crl(site, revoked):
    ca = site.pki.add_ca()
    card, bystander = site.pki.issue(ca=ca, signer=ca.signer()), site.pki.issue()
    site.daemon.add_trust(site.pki.trust_pem())
    site.register(card)
    site.register(bystander)
    site.pki.revoke({"card": card, "signer": card.signer, "ca": ca}[revoked])
    reply = site.import_list("crl", (site.pki.root if revoked == "ca" else ca).crl(filler=100))
    assert (reply["affected"], [worker["name"] for worker in reply["workers"]]) == (1, [card.name])
    assert (site.standing(card), site.standing(bystander)) == ("revoked", "ok")
    site.daemon.restart()
    assert (site.standing(card), site.standing(bystander)) == ("revoked", "ok")


def test_an_older_or_forged_crl_lifts_no_revocation(site):
    card = site.pki.issue()
    site.register(card)
    older = site.pki.crl()
    site.pki.revoke(card)
    site.import_list("crl", site.pki.crl())
    assert "older" in site.import_list("crl", older, code=1)["message"]
    assert site.import_list("crl", site.pki.stranger().crl(number=9), code=1)["reason"] == "untrusted"
    assert site.standing(card) == "revoked"


def test_standing_follows_the_ccl(site):
    card = site.pki.issue()
    site.register(card)
    imported = site.daemon.ctl("list", "import", "ccl", site.daemon.file("CCL.CSV", ccl([card], filler=10)))
    assert card.name in imported.out and site.standing(card) == "canceled"
    site.import_list("ccl", ccl(filler=11))
    assert site.standing(card) == "ok"


def test_standing_follows_the_anchor(site):
    card = site.pki.issue()
    site.register(card)
    assert site.daemon.json("trust", "remove", site.pki.root.certificate.fingerprint)["affected"] == 1
    assert site.standing(card) == "untrusted"
    site.daemon.add_trust(site.pki.root.certificate.pem)
    assert site.standing(card) == "ok"


def test_standing_follows_the_clock(make_daemon):
    site = Site(make_daemon(clock=0))
    pki, soon = site.pki, site.pki.now + timedelta(days=2)
    ca = pki.add_ca(not_after=soon)
    site.daemon.add_trust(pki.trust_pem())
    short_certificate = pki.issue()
    short_certificate.certificate = short_certificate.certify(not_after=soon)
    cards = [pki.issue(), pki.issue(expires=date.today() + timedelta(days=2)), short_certificate,
             pki.issue(signer=pki.ca.signer(not_after=soon)), pki.issue(ca=ca)]
    for card in cards:
        site.register(card)
    assert [site.standing(card) for card in cards] == ["ok"] * 5
    site.daemon.set_clock(5 * DAY)
    assert [site.standing(card) for card in cards] == ["ok"] + ["expired"] * 4


def test_required_crls_must_be_loaded_and_current(make_daemon):
    site = Site(make_daemon({"cards.crl": "required"}, clock=0))
    card = site.pki.issue()
    assert site.register(card, code=1)["reason"] == "list_stale"
    site.import_list("crl", site.pki.root.crl())
    site.import_list("crl", site.pki.crl(next_update=site.pki.now + timedelta(days=1)))
    site.register(card)
    assert site.standing(card) == "ok"
    site.daemon.set_clock(3 * DAY)
    assert site.standing(card) == "list_stale"


@pytest.mark.parametrize("checks_itself", [False, True])
def test_a_registered_card_enters_in_every_mode(site, checks_itself):
    verifies = ["--verifies", "chuid,card_auth,fingerprints,face"] if checks_itself else []
    reader = Reader(site.daemon.add_reader("turnstile", *verifies).rpc(),
                    trust=site.pki.trust_pem() if checks_itself else None)
    for card in (site.pki.issue("legacy"), site.pki.issue(key="p256")):
        site.daemon.ctl("card", "register", site.folder(card, with_pin=True))
        for mode in range(1, 7):
            assert reader.present(card, mode)["reason"] == "ok", (card.kind, mode)
            assert reader.present(card, mode, stored=True)["reason"] == "ok", (card.kind, mode)
        assert reader.present(card.clone(), 4)["reason"] == "challenge_failed"
        assert reader.present(card, 4, match=False)["reason"] == "biometric_failed"
