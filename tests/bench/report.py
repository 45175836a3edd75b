"""Runs the benchmark, and prints each figure beside its baseline and its target, as Markdown."""
import argparse
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

import against
import binary
import cost_table
import crowd
import huge
import jobs
import loops
import measures
import peers
import split
import structured
import sums
import sums_prepared
import turnover
import worth
from common import BUILD, run
from measurement import Inputs, Measurement, Table

PARTS: dict[str, list[Callable[[Inputs], Table]]] = {
    "builds": [binary.builds],
    "footprint": [binary.footprint],
    "calls": [binary.calls],
    "crowd": [crowd.latencies],
    "fairness": [crowd.fairness],
    "turnover": [turnover.memory],
    "huge": [huge.datasets],
    "peers": [peers.scans, loops.races, worth.break_even, peers.reading, peers.wide_count,
              peers.many_records],
    "jobs": [jobs.jobs],
    "measures": [measures.measures],
    "families": [structured.families],
    "forced": [structured.forced],
    "residue": [structured.residue],
    "mixtures": [structured.mixtures],
    "scaling": [structured.scaling],
    "singles": [split.singles],
    "batches": [split.batches],
    "split": [split.builds, split.repeats],
    "budgets": [split.budgets, split.worst_counts, split.stored_buckets],
    "sums": [sums.speeds, sums.overheads, sums.forced],
    "prepared": [sums_prepared.prepared, sums_prepared.graphs],
    "costs": [cost_table.costs],
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__,
                                     allow_abbrev=False)
    parser.add_argument("--small", type=Path, default=Path("data/NC_008253.fna.gz"),
                        help="a genome of one record without breaks (default: E. coli 536)")
    parser.add_argument("--large", type=Path, default=Path("data/hs37chrXtrunc.fa.gz"),
                        help="a larger genome (default: 70 Mb of human chrX)")
    parser.add_argument("--proteins", type=Path, default=Path("data/DB.fasta.gz"),
                        help="a set of proteins (default: 20,000 from UniProt)")
    parser.add_argument("--plots", type=Path, default=BUILD,
                        help="the folder for scaling.svg and budget.svg")
    parser.add_argument("--only", choices=PARTS, action="append", help="a part to run; repeatable")
    parser.add_argument("--match", default="", metavar="REGEX",
                        help="only the measurements whose names match; without --against, the "
                             "rows or tables that they belong to")
    parser.add_argument("--list", action="store_true", help="print those names, and measure none")
    parser.add_argument("--against", type=Path, metavar="COMMIT",
                        help="compare Jumble's own figures with that commit's, and fail if one is "
                             "more than 10%% worse; a build folder will do too")
    parser.add_argument("--turns", type=int, default=1, metavar="N",
                        help="with --against, the least number of turns (default: 1)")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    inputs = Inputs(options.small, options.large, options.proteins, options.plots)
    tables: dict[str, list[Table]] = {}
    measurements: dict[str, list[Measurement]] = {}
    for part in options.only or PARTS:
        for table in (start(inputs) for start in PARTS[part]):
            offered = next(table)
            for measurement in offered:
                measurement.is_chosen = bool(re.search(options.match, measurement.name))
            chosen = [measurement for measurement in offered if measurement.is_chosen]
            if chosen or not options.match:
                tables.setdefault(part, []).append(table)
            if chosen:
                measurements.setdefault(part, []).extend(chosen)
    if not tables:
        sys.exit("No measurement matches. --list prints their names.")
    if options.list:
        for part, chosen in measurements.items():
            print("\n".join(f"{part}\t{measurement.name}" for measurement in chosen))
        return 0

    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"small: {inputs.small.name}; large: {inputs.large.name}; "
          f"{len(processor)} × {''.join(processor[:1])}; "
          f"{run(BUILD / 'tests/measure', 'simd').strip()}")
    if options.against:
        return not against.compare(measurements.items(), options.against.resolve(), options.turns)
    for part, its_tables in tables.items():
        started = time.monotonic()
        for table in its_tables:
            next(table, None)
        print(f"\n`{part}` took {time.monotonic() - started:.0f} s.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
