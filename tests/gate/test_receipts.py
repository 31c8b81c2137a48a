"""Bytes that were verified before get just the answers of bytes that are verified now.

Any other object among them, such as the TPK, has the daemon verify them all. So each visit is made both ways.
TWICD_SEEDS=100 tries that many histories instead of the usual few.
"""

import dataclasses
import os
import random
from collections import Counter
from datetime import timedelta

import pytest

from rig.facility import Facility

STEPS = 160
DAY = timedelta(days=1)
SETTINGS = {"cards.allow_sha1": [True, False], "cards.accept": [["twic"], ["piv"]],
            "cards.crl": ["optional", "required"]}


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]


def with_objects(card, **objects):
    """The same chip and key, which gives other bytes."""
    twin = card.clone()
    twin.private_key = card.private_key
    vars(twin).update(objects)
    return twin


class History:
    def __init__(self, site, chance):
        self.site, self.pki, self.chance, self.seen = site, site.pki, chance, Counter()
        self.gate, self.forger = site.gate("any"), site.pki.stranger()
        self.cards = [self.new_card() for _ in range(6)]

    def new_card(self):
        soon = self.site.now + self.chance.choice([3, 400]) * DAY
        card = self.pki.issue(self.chance.choice(["nexgen", "nexgen", "legacy"]), picture="jpeg",
                              signer=self.pki.ca.signer(),
                              gzip_certificate=self.chance.random() < 0.3,
                              expires=self.chance.choice([soon, soon + 400 * DAY]).date())
        card.certificate = card.certify(not_after=soon)
        return self.site.register(card) if self.chance.random() < 0.8 else self.site.imported(card)

    def twin_of(self, card):
        forged = dataclasses.replace(card, ca=self.forger.ca, signer=self.forger.signer)
        forged.private_key = card.private_key
        other = self.chance.choice([each for each in self.cards if each is not card])
        expiry = card.chuid.index(f"{card.expires:%Y%m%d}".encode())
        return self.chance.choice([
            card.clone(), with_objects(card, chuid=flipped(card.chuid, expiry + 1)),
            with_objects(card, chuid=flipped(card.chuid, len(card.chuid) - 10)),
            with_objects(card, card_auth=flipped(card.certificate.der, len(card.certificate.der) - 10)),
            with_objects(card, chuid=forged.chuid), with_objects(card, card_auth=forged.card_auth),
            with_objects(card, chuid=other.chuid)])

    def answer(self, card, mode, **members):
        evidence = {"chuid": card.chuid} if mode == 1 else self.gate.evidence(card, 2)
        if mode == 4:
            evidence |= {"chuid": card.chuid, "fingerprint_match": True}
        return self.gate.access(**evidence | {"mode": mode} | members) | {"event": None}

    def both_ways(self, card, mode):
        answer = self.answer(card, mode)
        assert answer == self.answer(card, mode, tpk=card.tpk)
        self.seen[answer["reason"]] += 1
        return answer["granted"]

    def visit(self):
        card = self.chance.choice(self.cards)
        self.both_ways(card, self.chance.choice([1, 2, 4]))
        assert not self.both_ways(self.twin_of(card), 4)

    def everyone_visits(self):
        for card in self.cards:
            self.both_ways(card, self.chance.choice([1, 2, 4]))

    def pass_time(self):
        self.site.go_to(self.pki.now + self.chance.choice([0, 0, 4, 500, -800]) * DAY)

    def revoke(self):
        self.site.go_to(self.pki.now)
        card = self.chance.choice(self.cards)
        self.pki.revoke(self.chance.choice([card, card.signer]))
        self.site.load_crl()
        assert not self.both_ways(card, 4)
        self.cards[self.cards.index(card)] = self.new_card()

    def distrust(self):
        certificate = self.chance.choice(self.pki.certificates())
        self.site.daemon.ctl("trust", "remove", certificate.fingerprint)
        self.everyone_visits()
        self.site.trust(self.pki.trust_pem())

    def mark(self):
        for kind in ("piv", "default"):
            self.site.daemon.ctl("trust", "set", self.pki.root.certificate.fingerprint, "--for", kind)
            self.everyone_visits()

    def change_setting(self):
        name = self.chance.choice(list(SETTINGS))
        for value in reversed(SETTINGS[name]):
            self.site.daemon.settings[name] = value
            self.site.daemon.restart()
            self.gate = self.site.gate("any")
            self.everyone_visits()

    def run(self):
        changes = [self.pass_time] * 4 + [self.revoke, self.distrust, self.mark, self.change_setting]
        steps = changes * 3 + [self.visit] * (STEPS - 3 * len(changes))
        self.chance.shuffle(steps)
        for step in steps:
            step()


@pytest.mark.parametrize("seed", range(int(os.environ.get("TWICD_SEEDS", 2))))
def test_a_receipt_changes_no_answer(database, seed):
    with Facility(database) as site:
        history = History(site.open(), random.Random(seed))
        history.run()
    print(history.seen)
    assert {"ok", "untrusted", "revoked", "bad_signature", "challenge_failed"} <= set(history.seen)


def test_a_receipt_is_what_spares_the_verification(database):
    """Only a full verification reads the signer's certificate, and so brings it back to the site."""
    with Facility(database) as site:
        card = site.open().register(site.pki.issue(two_keys=True))
        signer = card.signer.certificate.fingerprint

        def verified_in_full(shown, mode, **members):
            site.daemon.ctl("trust", "remove", signer, code=None)
            assert site.gate().shown(shown, mode, **members) == "ok"
            site.daemon.restart()  # which waits for what was learned
            return signer in site.daemon.api("GET", "/trust").text.lower()

        site.daemon.restart()
        assert not verified_in_full(card, 1)
        assert not verified_in_full(card, 2, chuid=card.chuid)
        assert not verified_in_full(card.piv_side, 2, chuid=card.chuid)
        assert verified_in_full(card, 1, tpk=card.tpk)

        database.sql("UPDATE cards SET receipts = NULL")  # as an earlier version left them
        site.daemon.restart()
        assert verified_in_full(card, 2, chuid=card.chuid)
