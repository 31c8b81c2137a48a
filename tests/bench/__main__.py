"""Measures twicd against a baseline in the same run. Each figure is the median over the rounds.

The exit status is 1 if a figure misses its bar. Run it on an otherwise idle machine.
"""

import argparse
import statistics
import sys

from .results import Plan, Row
from .rows import BENCHMARKS
from .terminal import open_terminal

LINE = "{:<50} {:>12} {:>12} {:>12}  {:<12} {}"


def amount(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.2f} {unit}"


def describe(row: Row) -> str:
    ours, theirs = (amount(statistics.median(side), row.unit) for side in zip(*row.pairs))
    unit = "x" if row.by == "ratio" else row.unit
    figure = ("+" if row.by == "rise" and row.figure >= 0 else "") + amount(row.figure, unit)
    verdict = ("", "") if row.bar is None else (f"{'>=' if row.at_least else '<='} {row.bar:g} {unit}",
                                                "met" if row.met else "MISSED")
    return LINE.format(row.work, ours, "" if row.by == "value" else theirs, figure, *verdict).rstrip()


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(BENCHMARKS)} (default: all)")
    parser.add_argument("--rounds", type=int, default=5, help="measurements of each (default: 5)")
    parser.add_argument("--seconds", type=int, default=5, help="length of each load (default: 5)")
    parser.add_argument("--size", type=float, default=1,
                        help="times 200,000 cards, 150,000 CCL rows and 750,000 CRL entries (default: 1)")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"{', '.join(unknown)}: the benchmarks are {', '.join(BENCHMARKS)}")
    if not (1 <= options.rounds <= 100 and 1 <= options.seconds <= 60 and 0.01 <= options.size <= 10):
        parser.error("--rounds is 1 to 100, --seconds 1 to 60 and --size 0.01 to 10")

    all_met = True
    with open_terminal(options.size) as site:
        print(LINE.format("work", "twicd", "baseline", "figure", "bar", "").rstrip())
        for name in options.names or BENCHMARKS:
            for row in BENCHMARKS[name](site, Plan(options.rounds, options.seconds)):
                print(describe(row), flush=True)
                all_met &= row.met
    return 0 if all_met else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
