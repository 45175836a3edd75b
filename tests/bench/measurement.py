"""What the benchmark is made of: measurements, which any build can take, and tables of them.

A table is a generator. It first yields the measurements of Jumble that it needs, not yet taken, and
then prints its rows, which takes each when a figure is first read. A comparison of two builds stops
after the yield, and takes those measurements itself. So each workload is written down once.
"""
import json
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from common import BUILD, duration, megabytes

Figures = dict[str, Any]


class Unit(NamedTuple):
    show: Callable[[float], str]
    more_is_better: bool = False


SECONDS = Unit(duration)
BYTES = Unit(megabytes)
RATE = Unit(lambda rate: f"{rate:,.0f}/s", more_is_better=True)


class Inputs(NamedTuple):
    small: Path
    large: Path
    proteins: Path
    plots: Path

    @property
    def genomes(self) -> dict[str, Path]:
        return {"small genome": self.small, "large genome": self.large}


class Turn(NamedTuple):
    """One taking of a measurement."""
    build: Path  # holds the programs to measure
    scratch: Path  # an empty folder
    with_baselines: bool  # whether anything will read the baselines' figures


@dataclass
class Measurement:
    name: str
    take: Callable[[Turn], Figures]
    own: Mapping[str, Unit]  # Jumble's figures; the others are baselines' or descriptions
    is_chosen: bool = True  # a table whose rows stand alone prints only those that are chosen

    def on(self, build: Path, with_baselines: bool) -> Figures:
        with tempfile.TemporaryDirectory() as folder:
            return self.take(Turn(build, Path(folder), with_baselines))

    @cached_property
    def figures(self) -> Figures:
        return self.on(BUILD, with_baselines=True)

    def __getitem__(self, key: str) -> Any:
        return self.figures[key]


Table = Iterator[list[Measurement]]


def any_chosen(measurements: list[Measurement]) -> bool:
    return any(measurement.is_chosen for measurement in measurements)


def figures_of(program: Path, *arguments: object) -> Figures:
    figures: Figures = json.loads(subprocess.check_output([program, *map(str, arguments)]))
    return figures


def measure(*arguments: object, own: Mapping[str, Unit]) -> Measurement:
    """A mode of measure.c."""
    name = " ".join(word.name if isinstance(word, Path) else str(word) for word in arguments)
    return Measurement(name, lambda turn: figures_of(turn.build / "tests/measure", *arguments), own)
