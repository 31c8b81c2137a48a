"""What a benchmark is given, and what it gives."""

import statistics
from dataclasses import dataclass


@dataclass
class Plan:
    rounds: int
    seconds: int


@dataclass
class Row:
    """`pairs` has twicd's figure and the baseline's for each round. `by` compares one pair."""

    work: str
    unit: str
    pairs: list[tuple[float, float]]
    bar: float | None
    by: str = "ratio"  # or "rise", or "value" where there is no baseline
    at_least: bool = False

    @property
    def figure(self) -> float:
        return statistics.median(ours / theirs if self.by == "ratio" else ours - theirs
                                 for ours, theirs in self.pairs)

    @property
    def met(self) -> bool:
        return self.bar is None or (self.figure >= self.bar if self.at_least else self.figure <= self.bar)
