"""card verify and cert verify on the public test data."""

import pytest

from rig.offline import read_table, reasons, verify

AT = ("--at", "2024-06-01T00:00:00Z")
# DSA is not on the allow-list.
PKITS_REFUSED = {"4.1.4": "weak_algorithm", "4.1.5": "weak_algorithm"}


def test_icam_cards_give_an_expected_reason(shared_data):
    icam = shared_data / "icam"
    options = [word for folder in ("extra", "intermediates", "roots")
               for word in ("--trust", icam / "pki" / folder)]
    options += ["--crl", icam / "pki/crls", "--accept", "piv", *AT]
    cards = read_table(icam / "expected.tsv")
    assert len(cards) >= 42
    for card in cards:
        result = verify("card", icam / card["card"], *options)
        assert result["reason"] in card["reason"].split("|"), (card["card"], result["message"])
        if result["checks"]["chuid"]["reason"] != "malformed":
            assert (result["fascn"], result["expires"]) == (card["fascn"], card["expires"])


def test_pkits_accepts_no_invalid_path(shared_data):
    certs, crls = shared_data / "pkits/certs", shared_data / "pkits/crls"
    accepted, refused = [], {}
    cases = read_table(shared_data / "pkits/expected.tsv")
    for case in cases:
        options = ["--trust", certs / "TrustAnchorRootCertificate.crt", "--require-crl", *AT]
        options += [f"--untrusted={certs / name}" for name in case["intermediates"].split(",")
                    if name.strip("-")]
        options += [f"--crl={crls / name}" for name in case["crls"].split(",")]
        result = verify("cert", certs / case["end_entity"], *options)
        if result["valid"] and case["expected"] == "invalid":
            accepted.append(case["test"])
        if not result["valid"] and case["expected"] == "valid":
            refused[case["test"]] = result["reason"]
    assert (len(cases), accepted, refused) == (214, [], PKITS_REFUSED)


@pytest.mark.parametrize("name, reason", [("ValidCertificatePathTest1", "ok"),
                                          ("InvalidRevokedEETest3", "revoked")])
def test_the_whole_of_pkits_can_be_given_as_folders(shared_data, name, reason):
    certs = shared_data / "pkits/certs"
    result = verify("cert", certs / f"{name}EE.crt", "--trust", certs / "TrustAnchorRootCertificate.crt",
                    "--untrusted", certs, "--crl", shared_data / "pkits/crls", "--require-crl", *AT)
    assert result["reason"] == reason


@pytest.mark.parametrize("name", ["sd33-04", "sd33-08", "sd33-14"])
def test_nist_cards_lack_only_their_path(shared_data, name):
    result = verify("card", shared_data / "nist" / name, "--trust", shared_data / "twic/pki",
                    "--accept", "piv", *AT)
    found = reasons(result)
    assert found.pop("challenge") == "ok"
    assert found.pop("fingerprints") == ("untrusted" if name == "sd33-04" else "absent")
    assert set(found.values()) == {"untrusted"}


@pytest.mark.parametrize("kind, card_id, cin", [("legacy", "7099-5012-000101", None),
                                                ("nexgen", "7099-5012-000102", "30000102")])
def test_twics_are_valid(shared_data, kind, card_id, cin):
    options = ("--trust", shared_data / "twic/pki", "--at", "2030-01-01")
    result = verify("card", shared_data / "twic" / kind, *options)
    assert (result["reason"], result["id"], result["cin"]) == ("ok", card_id, cin)
    strict = verify("card", shared_data / "twic" / kind, *options, "--no-sha1")
    assert strict["reason"] == ("weak_algorithm" if kind == "legacy" else "ok")
