"""Runs the twicctl commands that need no daemon."""

import csv
import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TWICCTL = Path(os.environ.get("TWICD_BUILD", ROOT / "build")) / "bin" / "twicctl"


def run(*words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([TWICCTL, *map(str, words)], capture_output=True, text=True, timeout=60,
                          env=os.environ | {"TZ": "UTC"})


def verify(noun: str, path: Path, *options: object) -> dict[str, Any]:
    """The JSON of `card verify` or `cert verify`, after checking that the exit code agrees with it."""
    done = run("--json", noun, "verify", path, *options)
    assert done.returncode in (0, 1) and "Sanitizer" not in done.stderr, done.stderr
    result: dict[str, Any] = json.loads(done.stdout)
    assert result["valid"] == (result["reason"] == "ok") == (done.returncode == 0)
    assert result["message"].endswith(".")
    return result


def reasons(result: dict[str, Any]) -> dict[str, str]:
    return {name: check["reason"] for name, check in result["checks"].items()}


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))
