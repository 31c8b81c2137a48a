#!/usr/bin/python3
"""Rewrites the options and commands in twicctl.1 from the program's own table.

Usage: docs/man/update.py build/bin/twicctl
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("twicctl.1")
GENERATED = re.compile(r"(?<=from the command table\.\n).*?(?=\.SH EXIT STATUS)", re.DOTALL)


def roff(text: str) -> str:
    return text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")


def entry(term: str, placeholder: str | None, meaning: str) -> str:
    value = rf" \fI{roff(placeholder)}\fR" if placeholder else ""
    return f".TP\n\\fB{roff(term)}\\fR{value}\n{roff(meaning)}.\n"


def options(table: list[dict[str, Any]]) -> str:
    return "".join(
        entry("--" + option["name"], option["value"],
              option["help"] + "; may be repeated" * option["repeats"] + "; required" * option["required"])
        for option in table)


def command(row: dict[str, Any]) -> str:
    text = entry(row["name"], row["arguments"], row["summary"][0].upper() + row["summary"][1:])
    return text + (f".RS\n{options(row['options'])}.RE\n" if row["options"] else "")


def current_page(twicctl: str) -> str:
    table = json.loads(subprocess.check_output([twicctl, "--help", "--json"]))
    commands = "".join(map(command, table["commands"]))
    text = f".SH OPTIONS\n{options(table['options'])}.SH COMMANDS\n{commands}"
    return GENERATED.sub(lambda _: text, PAGE.read_text())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    PAGE.write_text(current_page(sys.argv[1]))
