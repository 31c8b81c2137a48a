"""Issues TWICs, their PKI and their lists, and plays a reader. It shares no code with the daemon.

    pki = Pki()                              # root, CA and content signer, valid around now
    card = pki.issue()                       # NEXGEN; or pki.issue("legacy"), pki.issue("piv")
    card = pki.issue(number=12, key="p256", expires=date(2030, 1, 31), fingers="unusable")
    bad = pki.issue(fault="forged")          # FAULTS["forged"].reason == "untrusted"
    copy = card.clone()                      # the same objects around another key

    card.id, card.fascn, card.uuid, card.cin, card.name, card.tpk, card.expires, card.wiegand75
    card.chuid, card.card_auth, card.objects()      # as read from the card, by their names in the API
    card.respond(challenge), card.scan(), card.write(folder), card.registration()

    pki.trust_pem()                          # for `trust add`
    pki.revoke(card); pki.crl()              # each CRL has the next number
    ccl([card], filler=200_000), vccl([card]), roster([card], filler=1000), chuids(pki, 5000)

    reader = Reader("http://gate:TOKEN@127.0.0.1:8443/RPC2")        # or a ServerProxy
    reader.present(card, mode=4)["granted"]

    chip.chip_of(card), pcscd.Pcscd()        # the card in a PC/SC reader; see pcscd.py

Objects are built when first used, so a card costs next to nothing until then. To make a fault that FAULTS
lacks, assign to a field or an object of a new card: what is built later follows from it.
"""

from .card import Card
from .faults import FAULTS, Fault
from .identifiers import Fascn, fascn_of, wiegand48, wiegand75
from .issuer import Pki, chuids
from .lists import ccl, roster, vccl
from .pki import Authority, Certificate, Signer, crl_scope, extension, pem, pkcs7
from .reader import Reader

__all__ = [
    "FAULTS", "Authority", "Card", "Certificate", "Fascn", "Fault", "Pki", "Reader", "Signer", "ccl",
    "chuids", "crl_scope", "extension", "fascn_of", "pem", "pkcs7", "roster", "vccl", "wiegand48",
    "wiegand75",
]
