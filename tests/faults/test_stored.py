"""What an earlier version stored opens whole. The folders in stored/ are never made again."""

import hashlib
import json
import shutil
import time

import pytest

from rig import ROOT, Login, twicctl
from rig.stored_site import MASTER_KEY, WEBHOOK, migration_digests

STORED = {folder: json.loads((folder / "facts.json").read_text())
          for folder in sorted((ROOT / "tests" / "stored").iterdir())}


def test_no_released_migration_was_edited():
    released = {pair for facts in STORED.values() for pair in facts["migrations"].items()}
    assert released and released <= set(migration_digests().items())


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_backup_and_a_journal_give_the_same_site(folder, database, make_daemon):
    facts = STORED[folder]
    twicctl("restore", folder / "site.backup", "--database", database.cluster.conninfo(database.name))
    daemon = make_daemon(clock=facts["time"] - int(time.time()), start=False)
    daemon.master_key.write_text(facts["secrets"]["master_key"] if "secrets" in facts else MASTER_KEY)
    shutil.copytree(folder / "journal", daemon.state_dir / "journal")
    daemon.start()

    worker, rpc = facts["cards"]["ok"], Login(daemon, "gate", facts["token"]).rpc()
    assert [event["id"] for event in daemon.events(kind="key_lookup")] == [worker]
    assert rpc.KeyLookup(bytes.fromhex(facts["fascn"])).hex() == facts["tpk"]
    assert {rpc.twic.status(card)["reason"]: card for card in facts["cards"].values()} == facts["cards"]
    assert hashlib.sha256(rpc.twic.references(worker)["fingerprints"]).hexdigest() == facts["fingerprints"]
    assert rpc.twic.access({"mode": 3, "card": worker, "fingerprint_match": True})["granted"]
    assert daemon.json("log", "verify")["valid"]
    if "secrets" in facts:
        assert rpc.twic.access({"mode": 1, "chuid": bytes.fromhex(facts["chuid"])})["granted"]
        assert "was replaced" in rpc.twic.access({"mode": 1, "cin": facts["earlier_cin"]})["message"]
        check_secrets(daemon, facts["secrets"])
    if "history" in facts:
        check_history(daemon, facts["history"])


def check_secrets(daemon, secrets):
    changes = daemon.json("changes", "--after", secrets["cursor"])["changes"]
    assert [change["id"] for change in changes] == [secrets["changed"]]
    assert daemon.api("POST", "/notices/claim", {}).json["receivers"][0]["settings"]["url"] == WEBHOOK
    assert "doors" in daemon.ctl("site-key", "list").out
    # A rotation leaves behind any value that it cannot open.
    daemon.ctl("key", "rotate")
    assert [each["version"] for each in daemon.json("key", "status")["versions"] if each["secrets"]] == [3]


def check_history(daemon, history):
    """What an officer did still outranks the roster."""
    def zones(fate):
        return [grant["zone"] for grant in daemon.json("card", "show", history[fate])["grants"]]

    daemon.import_cards(history["roster"].encode())
    assert (zones("withheld"), zones("renewed")) == ([], ["berth"])
    assert daemon.json("card", "show", history["renamed"])["name"] == "SAMPLE, RENAMED"
    daemon.import_cards(history["roster"].replace("berth", "default").encode())
    assert (zones("plain"), zones("granted")) == (["default"], ["berth", "default"])
    daemon.ctl("card", "unretire", history["retired"])
    assert (zones("retired"), zones("renewed")) == (["berth"], [])
