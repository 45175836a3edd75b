"""Three or more symbols: single queries, batches, builds, and query time against budget.

Queries are in process, on one thread. A time is the mean over fresh vectors, each of its own random
length, in five rounds that alternate with the baselines of rivals.h. Half are the vectors of
windows, and half have one symbol swapped. Most of those near misses match some other window, so
"true misses" swaps on until they do not. Every answer is compared with the baselines'. A batch is
timed whole, and its baselines are scaled from its first few thousand vectors.

Two kinds of row fall short of their targets by their nature:
- `exists` up to length 128, when nearly every vector occurs. The scan then stops after a few
  microseconds, and a look-up is already down to a cache miss or two.
- `exists` in a genome's batch. Asked singly, it stops at its first match. A batch drops the vectors
  that it has found, but goes through the whole text for each band of lengths that holds a miss.
"""
import math
from functools import cache
from pathlib import Path

from matplotlib.figure import Figure

from common import BUILD, duration, megabytes, race, row, table, times
from measurement import (BYTES, SECONDS, Figures, Inputs, Measurement, Table, Turn, figures_of,
                         measure)
from plots import save

# The least and greatest length of each zone, and its target.
SHORT_ZONES = {(1, 128): "200× the scan"}
LONG_ZONES = {(129, 160): "0.91× the scan", (161, 200): "0.91× the scan",
              (201, 299): "0.91× the scan", (300, 330): "0.91× the scan",
              (300, 3000): "3× the scan", (10000, 11000): "30× the scan",
              (100000, 1000000): "30× the scan", (1000, 100000): "15× Jumping"}
KINDS = {"count": "`count`", "exists": "`exists`", "strict": "`exists`, true misses"}
PLAIN_KINDS = ("count", "exists")
BUDGET_ZONES = [(1, 128), (129, 300), (301, 600), (601, 1200)]
WORST_ZONE = (161, 3000)
BUCKET_ZONES = [(161, 300), (301, 600), (601, 1200), (1201, 3000)]
BUDGETS = [2 ** power for power in (12, 16, 18, 20, 22, 24, 26, 28)]
# On E. coli, the last is the first with which a build may go through all of WORST_ZONE.
WORST_BUDGETS = [2 ** power for power in (12, 24, 27, 29)]
BUCKET_BUDGET = 2 ** 28
BUILT = {"seconds": SECONDS, "stored_bytes": BYTES}


@cache
def default_budget(genome: Path) -> int:
    return int(figures_of(BUILD / "tests/measure", "singles", genome, "dna", 0)["budget"])


def ask_long_vectors(name: str, genome: Path) -> Measurement:
    def take(turn: Turn) -> Figures:
        # A budget that is spelled out leaves out the baselines.
        budget = 0 if turn.with_baselines else default_budget(genome)
        return figures_of(turn.build / "tests/measure", "singles", genome, "dna", budget,
                          *sum(LONG_ZONES, ()))
    return Measurement(f"long vectors, {name}", take,
                       {f"{kind} {least} {most} index": SECONDS
                        for least, most in LONG_ZONES for kind in PLAIN_KINDS})


def ask_short_vectors(name: str, genome: Path) -> Measurement:
    asked = measure("singles", genome, "dna", 0, *sum(SHORT_ZONES, ()),
                    own={f"{kind} {least} {most} index": SECONDS
                         for least, most in SHORT_ZONES for kind in KINDS})
    asked.name = f"short vectors, {name}"
    return asked


def singles(inputs: Inputs) -> Table:
    groups = [(name, zones, ask(name, genome)) for name, genome in inputs.genomes.items()
              for zones, ask in ((SHORT_ZONES, ask_short_vectors), (LONG_ZONES, ask_long_vectors))]
    yield [asked for _, _, asked in groups]

    table("text", "lengths", "query", "found", "Jumble", "against the SIMD scan",
          "the sliding window", "Jumping", "target")
    for name, zones, asked in groups:
        if not asked.is_chosen:
            continue
        for (least, most), target in zones.items():
            for kind, title in KINDS.items():
                key = f"{kind} {least} {most}"
                if ours := asked.figures.get(f"{key} index"):
                    rivals = (asked[f"{key} {rival}"] for rival in ("scan", "sliding", "jumping"))
                    row(name, f"{least:,} to {most:,}", title, f"{asked[f'{key} found']:.0%}",
                        duration(ours), *(times(t / ours) if t else "" for t in rivals), target)


def batches(inputs: Inputs) -> Table:
    bases = measure("batch", inputs.small, "dna", 100000, 300, 1299,
                    own={f"{kind} {way}": SECONDS for kind in KINDS for way in ("batch", "singly")})
    peptides = measure("batch", inputs.proteins, "protein", 100000, 5, 30,
                       own={f"{kind} batch": SECONDS for kind in PLAIN_KINDS})
    yield [bases, peptides]

    table("100,000 vectors in one call", "Jumble", "baseline", "result", "target")
    for kind, title in KINDS.items():
        race(f"{title}, small genome, lengths 300 to 1,299", bases[f"{kind} batch"],
             "asked singly", bases[f"{kind} singly"], "10×")
    for kind in PLAIN_KINDS:
        race(f"{KINDS[kind]}, peptides of 5 to 30 residues", peptides[f"{kind} batch"],
             "a SIMD scan each", peptides[f"{kind} scan"], "30×")


def builds(inputs: Inputs) -> Table:
    texts = {name: (genome, "dna") for name, genome in inputs.genomes.items()}
    indexes = {name: measure("split", path, alphabet, "auto", own=BUILT | {"held_bytes": BYTES})
               for name, (path, alphabet) in
               (texts | {"proteins": (inputs.proteins, "protein")}).items()}
    yield list(indexes.values())

    table("default index of", "build", "against `gc`", "whole up to length", "stored answers",
          "bytes per symbol in memory")
    for name, built in indexes.items():
        binary = measure("method", texts[name][0], "auto", own={}) if name in texts else None
        row(name, duration(built["seconds"]),
            times(built["seconds"] / binary["seconds"]) if binary else "",
            f"{built['whole_length']:,}", megabytes(built["stored_bytes"]),
            f"{built['held_bytes'] / built['symbols']:.1f}")
    row("target", "", "20× or less, small genome", "", "", "8 or less, genomes")


def repeats(_: Inputs) -> Table:
    indexes = {name: [measure("split", f"{2 ** power}:{name}", "dna", "auto", own=own)
                      for power, own in ((16, BUILT), (20, BUILT | {"peak_bytes": BYTES}))]
               for name in ("tribonacci", "tetranacci", "dna-period-7")}
    yield sum(indexes.values(), [])

    table("repetitive string", "2^16", "2^20", "exponent", "whole up to length", "stored answers",
          "pairs by FFT", "peak")
    for name, (small, large) in indexes.items():
        row(name, duration(small["seconds"]), duration(large["seconds"]),
            f"{math.log(large['seconds'] / small['seconds'], 16):.2f}",
            f"{large['whole_length']:,}", megabytes(large["stored_bytes"]),
            f"{large['fft_share']:.0%}", megabytes(large["peak_bytes"]))


def budget_name(size: int) -> str:
    scale = (size.bit_length() - 1) // 10
    return f"{size >> 10 * scale}{' KMG'[scale]}"


def budgets(inputs: Inputs) -> Table:
    keys = [f"count {least} {most} index" for least, most in BUDGET_ZONES]
    indexes = {}
    for size in BUDGETS:
        name = budget_name(size)
        indexes[name] = measure("singles", inputs.small, "dna", size, *sum(BUDGET_ZONES, ()),
                                own={"bytes": BYTES} | dict.fromkeys(["seconds", *keys], SECONDS))
        indexes[name].name = f"budget {name}"
    yield list(indexes.values())

    labels = [f"{least:,} to {most:,}" for least, most in BUDGET_ZONES]
    table("`--budget`", "spent", "build", "whole up to", "some cells up to",
          *(f"`count`, {label}" for label in labels))
    for name, index in indexes.items():
        row(name, megabytes(index["bytes"]), duration(index["seconds"]),
            f"{index['whole_length']:,}", f"{index['longest_length']:,}",
            *(duration(index[key]) for key in keys))
    figure = Figure(figsize=(7.5, 4.2), layout="tight")
    panel = figure.subplots()
    for label, key in zip(labels, keys):
        panel.loglog(BUDGETS, [1e6 * index[key] for index in indexes.values()], marker="o",
                     markersize=4, label=f"lengths {label}")
    panel.set_xticks(BUDGETS, list(indexes))
    panel.minorticks_off()
    panel.set(title=f"Query time against budget, {inputs.small.name}", xlabel="--budget",
              ylabel="mean microseconds per count, one thread")
    panel.grid(alpha=0.3)
    panel.legend(fontsize=8, loc="lower left")
    save(figure, inputs.plots / "budget.svg")


def worst_counts(inputs: Inputs) -> Table:
    """The worst is the slowest of about 10,000 vectors, each at the least of five timings."""
    yield []  # These figures are only reported, and no two builds are compared by them.

    least, most = WORST_ZONE
    table("`--budget`", "spent", "build", "some cells up to",
          f"mean `count`, {least:,} to {most:,}", "worst", "at length")
    for size in WORST_BUDGETS:
        index = measure("singles", inputs.small, "dna", size, least, most, own={})
        row(budget_name(size), megabytes(index["bytes"]), duration(index["seconds"]),
            f"{index['longest_length']:,}", duration(index[f"count {least} {most} index"]),
            duration(index["worst"]), f"{index['worst_length']:,}")


def stored_buckets(inputs: Inputs) -> Table:
    yield []

    index = measure("buckets", inputs.small, "dna", BUCKET_BUDGET, *sum(BUCKET_ZONES, ()), own={})
    table(f"`count`, `--method bsg --budget {budget_name(BUCKET_BUDGET)}`", "from stored buckets",
          "from bounds alone")
    for least, most in BUCKET_ZONES:
        row(f"lengths {least:,} to {most:,}",
            *(duration(index[f"{least} {most} {way}"]) for way in ("stored", "regenerated")))
