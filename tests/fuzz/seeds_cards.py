"""Seeds for the card objects and the PKI."""

from collections.abc import Iterator
from datetime import datetime, timezone

from twicsim import FAULTS, Card, Pki, crl_scope, extension, pem, pkcs7
from twicsim.biometrics import FACE, FINGERPRINTS
from twicsim.card import BIOMETRIC_CONTENT, decipher
from twicsim.encoding import TRUE, bits, fields, integer, moment, octets, oid, sequence, tlv, unwrap
from twicsim.keys import digest_algorithm

Seeds = Iterator[tuple[str, bytes]]

NOW = datetime(2030, 1, 1, tzinfo=timezone.utc)
# The kinds of part in fuzz_card.c.
PARTS = ["chuid", "unsigned_chuid", "card_auth", "tpk", "fingerprints", "face", "printed", "security_object",
         "discovery", "ccc", "key_history", "cuid", "challenge", "response", "card_auth_piv",
         "challenge_piv", "response_piv", "anchor", "intermediate", "crl"]


def whole_card(pki: Pki, card: Card, without: tuple[str, ...] = ()) -> bytes:
    parts = [(name, data) for name, data in (card.objects() | card.exchange()).items() if name not in without]
    parts += [("anchor" if each is pki.root.certificate else "intermediate", each.der)
              for each in pki.certificates()]
    parts += [("crl", crl) for crl in pki.crls(this_update=NOW)]
    return b"".join(bytes([PARTS.index(name)]) + len(data).to_bytes(2, "big") + data for name, data in parts)


def objects(card: Card) -> Seeds:
    for data in card.objects().values():
        yield "tlv", data[:2000]
    yield "chuid", card.chuid
    yield "chuid", card.unsigned_chuid
    yield "card_auth", card.card_auth
    yield "card_auth", card.certificate.der
    yield "tpk", card.tpk_object
    yield "tpk", card.tpk
    yield "cbeff", card.cbeff(FINGERPRINTS)
    yield "cbeff", card.cbeff(FACE) + b"\x02\x02"
    yield "cbeff", card.finger_record
    enciphered = fields(card.printed).get(0xBC)
    yield "printed", decipher(card.tpk, enciphered) if enciphered else unwrap(card.printed)
    yield "signed_data", fields(card.chuid)[0x3E]
    yield "signed_data", fields(card.security_object)[0xBB]
    yield "signed_data", card.signer.sign(BIOMETRIC_CONTENT, b"", with_certificate=True,
                                          attributes=[("1.3.6.1.1.16.4", octets(card.uuid.bytes))])
    hashes = sequence(*(sequence(integer(group), octets(bytes([group]) * 32)) for group in (1, 2, 3)))
    yield "security_object", (tlv(0xBA, fields(card.security_object)[0xBA])
                              + tlv(0xBB, sequence(integer(0), digest_algorithm("sha256"), hashes)))


def crl_with_entry_extensions(pki: Pki) -> bytes:
    issuer = extension("2.5.29.29", sequence(tlv(0xA4, sequence())), critical=True)
    extensions = [extension("2.5.29.21", tlv(0x0A, bytes([reason]))) for reason in (1, 6, 8)]
    extensions += [issuer, sequence(oid("2.5.29.24"), TRUE, octets(moment(NOW)))]
    entries = [sequence(integer(serial), moment(NOW), sequence(each))
               for serial, each in enumerate(extensions)]
    algorithm = pki.ca.key.algorithm("sha256")
    body = sequence(integer(1), algorithm, sequence(), moment(NOW), sequence(*entries),
                    tlv(0xA0, sequence(crl_scope(indirect=True))))
    return sequence(body, algorithm, bits(bytes(64)))


def files(pki: Pki) -> Seeds:
    yield "certificates", pki.root.certificate.der + pki.ca.certificate.der
    yield "certificates", b"Vouches-For: twic,piv-i\n" + pki.trust_pem()
    yield "certificates", pki.trust_pem().decode().encode("utf-16")
    yield "certificates", pkcs7(pki.certificates())
    yield "certificates", pem(pkcs7(pki.certificates()), "PKCS7")
    yield "crl", pki.crl()
    yield "crl", pem(pki.crl(filler=5), "X509 CRL")
    yield "crl", pki.crl(filler=20, extensions=[crl_scope("http://ca.example/1.crl", "reasons")])
    yield "crl", pki.crl(extensions=[extension("2.5.29.27", integer(1), critical=True)])
    yield "crl", crl_with_entry_extensions(pki)


def seeds() -> Seeds:
    pki = Pki(now=NOW)
    for card in (pki.issue(), pki.issue("legacy", gzip_certificate=True, sort_attributes=False),
                 pki.issue("piv", key="p256", fingers="unusable"),
                 pki.issue("piv-i", attributes=("indefinite", "der")),
                 pki.issue(two_keys=True, own_tags=True, buffer_length="signed",
                           attributes=("long", "long"))):
        yield from objects(card)
        for without in ((), ("chuid", "face"), ("tpk", "card_auth", "face")):
            yield "card", whole_card(pki, card, without)
    yield from files(pki)
    for name, fault in FAULTS.items():
        own = Pki(now=NOW)
        yield "card", whole_card(own, own.issue(fault.kinds[0], fault=name), without=("face",))
    pki.roll_over()
    yield "card", whole_card(pki, pki.issue("legacy"))
