"""Prints a row for each genome and rule: summary.py GENOMES RESULTS."""
import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from genomes import read_genomes


def rows_of(path: Path) -> Iterator[list[str]]:
    with open(path, encoding="utf-8") as file:
        for line in file:
            yield line.rstrip("\n").split("\t")


def summarise(genome: str, results: Path) -> None:
    length = json.loads((results / f"datasets/{genome}.json").read_text())["length"]
    regions: Counter[str] = Counter()
    bases: Counter[str] = Counter()
    for _, start, end, rule, *_ in rows_of(results / f"bed/{genome}.bed"):
        regions[rule] += 1
        bases[rule] += int(end) - int(start)
    for rule, windows, plus, minus in rows_of(results / f"counts/{genome}.tsv"):
        print(genome, length, rule, windows, regions[rule], bases[rule],
              f"{100 * bases[rule] / max(length, 1):.3f}", plus, minus, sep="\t")


if __name__ == "__main__":
    table, results = map(Path, sys.argv[1:])
    print("genome", "length", "rule", "windows", "regions", "bases", "percent", "plus_windows",
          "minus_windows", sep="\t")
    for name in read_genomes(table):
        summarise(name, results)
