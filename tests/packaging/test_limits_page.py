"""docs/limits.md gives the figures that the code has."""

import math
import re

from rig import ROOT

UNITS = {"KIB": 2 ** 10, "MIB": 2 ** 20, "BYTES": 1}


def value(text):
    """Of "256 KiB", "20,000" or "(256 * KIB)"."""
    words = re.findall(r"\w+", text.replace(",", "").upper())
    return math.prod(UNITS.get(word) or int(word) for word in words)


def test_each_figure_is_its_constants():
    defined = [(str(path), name, text) for path in (ROOT / "daemon").rglob("*.[ch]")
               for name, text in re.findall(r"^#define (\w+) ([^/\n]+)", path.read_text(), re.M)]
    page = (ROOT / "docs" / "limits.md").read_text().partition("\n## ")[0]
    rows = re.findall(r"^\| (?!what |\*\*).+? \| (.+) \| (.+) \|$", page, re.M)
    stated, real = [], []
    for figure, constant in rows:
        file, _, wanted = constant.strip("`").rpartition(": ")
        stated.append((constant, {value(figure)}))
        real.append((constant, {value(text) for path, name, text in defined
                                if name == wanted and path.endswith(file)}))
    assert rows and stated == real
