#!/usr/bin/python3
"""Keeps a CSV file of each card's standing current. Run it from cron: badges.py FILE [TWICCTL OPTION...]"""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

COLUMNS = ["id", "badge", "valid", "reason"]
PASSING = {"ok", "unverified", "locked_out", "list_stale"}  # what the feed counts as valid
file, options = Path(sys.argv[1]), sys.argv[2:]
place = file.with_name(file.name + ".cursor")


def twicctl(*words: str, check: bool = True) -> str:
    command = ["twicctl", *options, *words]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=check).stdout


def replace(path: Path, text: str) -> None:
    draft = path.with_name(path.name + ".new")
    draft.write_text(text)
    os.replace(draft, path)


news: dict[str, Any] = {"reason": "mismatch"}
if file.exists() and place.exists():
    news = json.loads(twicctl("--json", "changes", "--after", place.read_text().strip(), check=False))
if "changes" in news:
    rows = [*csv.DictReader(io.StringIO(file.read_text())), *news["changes"]]
elif news["reason"] in ("mismatch", "malformed"):
    # The cursor comes first, so that a change during the export is read again and not missed.
    news = json.loads(twicctl("--json", "changes", "--last", "0"))
    rows = [json.loads(line) for line in twicctl("card", "export", "--format", "jsonl").splitlines()]
    rows.sort(key=lambda row: row["reason"] not in PASSING)  # a refused card stops a badge that it shares
else:
    sys.exit(news["message"])

cards, stands = {}, {}
for row in rows:
    card = row["id"] if len(row["id"]) == 36 else row["id"][:16]  # an export may add the series and issue
    valid = row["reason"] in PASSING
    badge = row.get("badge") or ""
    badge = "'" + badge if badge.startswith(tuple("=+-@")) else badge  # or a spreadsheet would run it
    cards[card] = [card, badge, str(valid).lower(), "ok" if valid else row["reason"]]
    stands[badge] = str(valid).lower()
for line in cards.values():  # a badge stands as the last row to name it says
    line[1] = line[1] if stands[line[1]] == line[2] else ""

out = io.StringIO()
csv.writer(out, lineterminator="\n").writerows([COLUMNS, *sorted(cards.values())])
replace(file, out.getvalue())
replace(place, news["cursor"] + "\n")
