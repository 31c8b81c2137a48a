"""Saves a small simulated site for test_stored.py. Run it when a stored format or the schema is new:

    PYTHONPATH=tests /usr/bin/python3 -m rig.stored_site tests/stored/NAME
"""

import hashlib
import json
import shutil
import sys
import time
from pathlib import Path

from rig import ROOT, Cluster, Daemon, twicctl
from twicsim import Card, Pki, ccl, roster

MASTER_KEY = bytes(range(32)).hex()
WEBHOOK = "http://127.0.0.1:1/a-path-that-is-kept-sealed"


def migration_digests() -> dict[str, str]:
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest()
            for path in sorted((ROOT / "schema").iterdir())}


def make_history(daemon: Daemon, pki: Pki) -> dict[str, str]:
    """A roster, and an officer's work on top of it. Gives the file and its cards by what became of them."""
    cards = {fate: pki.issue() for fate in ("plain", "granted", "withheld", "renamed", "retired")}
    file, renewed = roster(cards.values(), zones="berth"), pki.issue()
    daemon.import_cards(file)
    daemon.ctl("grant", "add", cards["granted"].id, "berth")
    daemon.ctl("grant", "remove", cards["withheld"].id, "berth")
    daemon.ctl("card", "set", cards["renamed"].id, "--name", "SAMPLE, RENAMED")
    daemon.api("POST", "/cards", renewed.registration() | {"replaces": cards["retired"].id}, status=200)
    return {fate: card.id for fate, card in cards.items()} | {"renewed": renewed.id, "roster": file.decode()}


def make_earlier_issue(daemon: Daemon, pki: Pki) -> str:
    """Gives the CIN of an issue that a later one has replaced."""
    first = pki.issue()
    for card in first, pki.issue(fascn=first.fascn._replace(issue=2)):
        daemon.api("POST", "/cards", card.registration() | {"replace": True}, status=200)
    return first.cin


def make_secrets(daemon: Daemon, card: Card) -> dict[str, str]:
    """All else that is sealed, under the second version of the key, and a place in the feed."""
    daemon.ctl("notify", "add", "hook", "--webhook", WEBHOOK, "--send", "changes")
    daemon.ctl("site-key", "add", "doors", "--profile", "high", "--key-id", "01",
               "--key-file", daemon.file("site.key", bytes(range(0, 32, 2)).hex()))
    daemon.ctl("key", "rotate")
    cursor = daemon.json("changes", "--last", 0)["cursor"]
    daemon.import_cards(roster([card]))
    return {"master_key": daemon.master_key.read_text(), "cursor": cursor, "changed": card.id}


def save(daemon: Daemon, cluster: Cluster, folder: Path) -> None:
    pki = Pki()
    cards = {reason: pki.issue() for reason in ("ok", "canceled", "revoked", "suspended", "unverified")}
    daemon.add_trust(pki.trust_pem())
    daemon.import_cards(roster(cards.values()))
    for reason in ("ok", "revoked"):
        daemon.api("POST", "/cards", cards[reason].registration(), status=200)
    pki.revoke(cards["revoked"])
    daemon.import_list("crl", pki.crl())
    daemon.import_list("ccl", ccl([cards["canceled"]], filler=3))
    daemon.ctl("card", "suspend", cards["suspended"].id)
    daemon.ctl("zone", "add", "berth")
    daemon.ctl("grant", "add", cards["ok"].id, "berth", "--schedule", "daily")
    history, earlier_cin = make_history(daemon, pki), make_earlier_issue(daemon, pki)
    secrets = make_secrets(daemon, pki.issue())
    reader = daemon.add_reader("gate", "--zone", "berth")
    twicctl("backup", folder / "site.backup", "--database", cluster.conninfo(daemon.database.name))

    reader.rpc().KeyLookup(cards["ok"].fascn.encode())  # in the journal alone
    daemon.stop()
    shutil.copytree(daemon.state_dir / "journal", folder / "journal")
    facts = {"time": int(time.time()), "token": reader.token, "migrations": migration_digests(),
             "cards": {reason: card.id for reason, card in cards.items()},
             "fascn": cards["ok"].fascn.hex, "tpk": cards["ok"].tpk.hex(), "history": history,
             "secrets": secrets, "chuid": cards["ok"].chuid.hex(), "earlier_cin": earlier_cin,
             "fingerprints": hashlib.sha256(cards["ok"].finger_record).hexdigest()}
    (folder / "facts.json").write_text(json.dumps(facts, indent=2) + "\n")


def main() -> None:
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True)
    with Cluster() as cluster:
        daemon = Daemon(cluster.create_database())
        daemon.master_key.write_text(MASTER_KEY)
        with daemon:
            save(daemon, cluster, folder)


if __name__ == "__main__":
    main()
