"""jumble-sums: each command against the best simple method, and its growth.

A time is the processor time of one call of the library, on one thread, and the best of the runs
that fit 0.6 s. The simple methods are our own (sums_sets.c, sums_sequences.c). They are timed on a
sample of the work, checked against the library, and scaled to the whole; the bitset runs whole. An
exponent is from n/16 to n. The peak is of the whole process, with its input and its result.

tests/unit/number_families.c generates the inputs. Half of the targets of `threesum` are sums of
random pairs, and half are such sums moved just far enough to miss. `--within` gives A + B itself.

The paper's exponents are for the worst case:
- threesum, with arbitrary targets: 1.867 and 1.875 for monotone sets in two and three dimensions,
  1.875 in the plane with only A monotone, and 1.929 for `clusters`;
- sumset and convolve: 1, in the size of the superset;
- minplus and what reduces to it: 1.859, which does not cover `convex`, `waves` and `uniform`.

Unit steps in three dimensions can fall short of their target. Their time goes on cache misses, and
for `periodic-3` on the few targets in holes of A + B, which no box rules out. One point in 200 of
`noisy-progression` is a stray, so a hundredth of its pairs are tried directly at any size.
"""
import math
from typing import NamedTuple

from common import BUILD, duration, megabytes, row, run, table, times
from measurement import (BYTES, SECONDS, Figures, Inputs, Measurement, Table, Turn, Unit,
                         any_chosen, figures_of)

TIME = {"seconds": SECONDS}
TIME_AND_PEAK = TIME | {"peak_bytes": BYTES}


class Case(NamedTuple):
    command: str
    family: str
    bits: int
    target: str = ""


THREESUMS = [
    *(Case("threesum", family, 18, "20×")
      for family in ("monotone-2", "monotone-3", "strides-2", "strides-3", "long-strides-3",
                     "periodic-2", "periodic-3", "clusters", "clusters-3", "even-clusters",
                     "gapped-clusters")),
    *(Case("threesum", family, 18)
      for family in ("monotone-6", "only-a-clustered", "progression", "noisy-progression")),
    Case("threesum", "only-a-monotone", 16),
]
SUMSETS = [
    *(Case(command, family, 18, "50×") for family in ("progression", "thinned-progression")
      for command in ("sumset", "sumset --within", "convolve", "convolve --within")),
    *(Case("sumset", family, 18) for family in ("progression-2", "dense")),
]
SEQUENCES = [
    *(Case("minplus", family, 20, "100×") for family in ("random", "random-100")),
    *(Case("minplus", family, 20, "10×")
      for family in ("period-7", "period-171", "period-5000", "periods-60-and-77")),
    *(Case("minplus", family, 20)
      for family in ("monotone", "period-171-with-errors", "thue-morse", "two-paces", "noisy-line",
                     "convex")),
    *(Case("minplus", family, 17) for family in ("waves", "uniform")),
    *(Case(command, "random", 20) for command in ("boundary", "densest", "necklace")),
]
OVERHEADS = [("threesum", "sets", (9, 12, 14)), ("sumset", "sets", (7, 9)),
             ("minplus", "sequences", (10, 12, 14))]
FORCED = [Case("threesum", "monotone-2", 12), Case("threesum", "clusters", 16),
          Case("sumset --within", "progression", 16), Case("minplus", "random", 11),
          Case("minplus", "random", 18)]


def measure(case: Case, own: dict[str, Unit], method: str = "auto", halvings: int = 0,
            baselines: str = "") -> Measurement:
    """`baselines` is the last argument of sums.c."""
    bits = case.bits - halvings

    def take(turn: Turn) -> Figures:
        return figures_of(turn.build / "tests/measure-sums", case.command, case.family, 2 ** bits,
                          method, *([baselines] if baselines and turn.with_baselines else []))
    return Measurement(f"{case.command}, {case.family}, 2^{bits}, {method}", take, own)


def exponent(small: Measurement, large: Measurement, doublings: int, key: str = "seconds") -> str:
    return f"{math.log2(large[key] / small[key]) / doublings:.2f}"


def best_rival(taken: Measurement) -> tuple[float, str]:
    return min((float(seconds), name.removeprefix("rival "))
               for name, seconds in taken.figures.items() if name.startswith("rival "))


def speeds(_: Inputs) -> Table:
    pairs = {case: [measure(case, TIME, halvings=4),
                    measure(case, TIME_AND_PEAK, baselines="rivals")]
             for case in THREESUMS + SUMSETS + SEQUENCES}
    yield sum(pairs.values(), [])

    table("command", "input", "n", "`auto`", "route", "best simple method", "result", "target",
          "exponent", "peak")
    for case, (small, large) in pairs.items():
        if not any_chosen([small, large]):
            continue
        theirs, rival = best_rival(large)
        row(f"`{case.command}`", case.family, f"2^{case.bits}", duration(large["seconds"]),
            large["route"], f"{rival}: {duration(theirs)}", times(theirs / large["seconds"]),
            case.target, exponent(small, large, 4), megabytes(large["peak_bytes"]))


def overheads(_: Inputs) -> Table:
    """`auto` and the naive method run whole, in turns, on every family. The inputs are small and
    middling, since planning weighs most where it has only just begun to pay."""
    groups = [(command, sizes, run(BUILD / "tests/measure-sums", kind).split())
              for command, kind, sizes in OVERHEADS]
    timed = {command: {f"{family}, 2^{bits}": measure(Case(command, family, bits), TIME,
                                                      baselines="naive")
                       for family in families for bits in sizes}
             for command, sizes, families in groups}
    yield [taken for cases in timed.values() for taken in cases.values()]

    table("command", "inputs", "n", "`auto` over `naive`, at worst", "on", "target")
    for command, sizes, families in groups:
        worst, where = max((taken["seconds"] / taken["rival naive"], where)
                           for where, taken in timed[command].items())
        row(f"`{command}`", str(len(families)), ", ".join(f"2^{bits}" for bits in sizes),
            times(worst), where, "1.3× or less")


def forced(_: Inputs) -> Table:
    pairs = {case: [measure(case, TIME_AND_PEAK, "bsg"), measure(case, TIME, "bsg-deterministic")]
             for case in FORCED}
    yield sum(pairs.values(), [])

    table("command", "input", "n", "`bsg`", "`bsg-deterministic`", "route", "bicliques",
          "transforms", "peak")
    for case, (drawn, fixed) in pairs.items():
        row(f"`{case.command}`", case.family, f"2^{case.bits}", duration(drawn["seconds"]),
            duration(fixed["seconds"]), drawn["route"], str(drawn["bicliques"]),
            str(drawn["transforms"]), megabytes(drawn["peak_bytes"]))
