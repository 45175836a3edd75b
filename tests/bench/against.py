"""Jumble's own figures on this build and on another commit's, measured in turns.

Each build runs its own programs. The two take one measurement at a time, and go first alternately,
so that a change in the machine's load meets both. A figure is the best of its turns. Noise only
makes a figure worse, so one that seems to have lost gets more turns, on both sides.
"""
import subprocess
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from common import BUILD, row, table
from measurement import Figures, Measurement, Unit

TOLERANCE = 1.1
QUICK_SECONDS = 1  # a measurement whose two sides take less always gets a second turn
FURTHER_TURNS = 4
PATIENCE_SECONDS = 60  # after this long, a measurement that has had a further turn gets no more


class Change(NamedTuple):
    name: str
    unit: Unit
    old: float
    new: float
    turns: int

    @property
    def ratio(self) -> float:
        """Above 1 is worse, for rates too."""
        if self.old == self.new:  # also where both are 0
            return 1
        above, below = (self.old, self.new) if self.unit.more_is_better else (self.new, self.old)
        return above / below if below else float("inf")

    @property
    def is_loss(self) -> bool:
        return self.ratio > TOLERANCE

    def show(self) -> None:
        row(self.name, self.unit.show(self.old), self.unit.show(self.new),
            f"{self.ratio:.2f}" + (" worse" if self.is_loss else ""), str(self.turns))


def best_of(measurement: Measurement, old: list[Figures], new: list[Figures]) -> list[Change]:
    changes = []
    for key, unit in measurement.own.items():
        before, after = (sorted((turn[key] for turn in side), reverse=unit.more_is_better)[0]
                         for side in (old, new))
        changes.append(Change(f"{measurement.name}: {key}", unit, before, after, len(new)))
    return changes


def in_turns(measurement: Measurement, old_build: Path, least_turns: int) -> list[Change]:
    """Empty if the old build cannot take it, as with a workload that is newer than that build."""
    old: list[Figures] = []
    new: list[Figures] = []
    started = time.monotonic()
    while True:
        for build, taken in [(old_build, old), (BUILD, new)][::-1 if len(new) % 2 else 1]:
            try:
                taken.append(measurement.on(build, with_baselines=False))
            except subprocess.CalledProcessError:
                if new or taken is new:
                    raise
                return []
        changes = best_of(measurement, old, new)
        further, seconds = len(new) - least_turns, time.monotonic() - started
        if further < 0 or (len(new) == 1 and seconds < QUICK_SECONDS):
            continue
        if (not any(change.is_loss for change in changes) or further == FURTHER_TURNS
                or (further > 0 and seconds > PATIENCE_SECONDS)):
            return changes


def heading(title: str) -> None:
    table(title, "old", "new", "new cost over old", "turns")


def compare(parts: Iterable[tuple[str, list[Measurement]]], old_build: Path, turns: int) -> bool:
    """Prints a table per part, and then the losses. Returns whether there are none."""
    changes: list[Change] = []
    untaken = 0
    for part, measurements in parts:
        started = time.monotonic()
        heading(part)
        for measurement in measurements:
            taken = in_turns(measurement, old_build, turns)
            for change in taken:
                change.show()
            if not taken:
                row(measurement.name, "fails", "", "", "")
            changes += taken
            untaken += not taken
        print(f"\n`{part}` took {time.monotonic() - started:.0f} s.")
    losses = [change for change in changes if change.is_loss]
    print(f"\n{len(losses)} of {len(changes)} figures are more than {TOLERANCE - 1:.0%} worse."
          + (f" The old build fails {untaken} measurements." if untaken else ""))
    if losses:
        heading("worse")
        for change in losses:
            change.show()
    return bool(changes) and not losses
