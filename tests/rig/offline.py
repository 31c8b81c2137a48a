"""Helpers for the tests of card verify and cert verify."""

import csv
import json
from pathlib import Path
from typing import Any

from rig import twicctl


def verify(noun: str, path: Path, *options: object) -> dict[str, Any]:
    """The JSON of `card verify` or `cert verify`, after checking that the exit code agrees with it."""
    zone = () if "--time-zone" in options else ("--time-zone", "UTC")
    done = twicctl("--json", noun, "verify", path, *options, *zone, code=None)
    result: dict[str, Any] = json.loads(done.out)
    assert result["valid"] == (result["reason"] == "ok") == (done.code == 0) and done.code in (0, 1)
    assert result["message"].endswith(".")
    return result


def reasons(result: dict[str, Any]) -> dict[str, str]:
    return {name: check["reason"] for name, check in result["checks"].items()}


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))
