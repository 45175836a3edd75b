"""jumble-sums: each command against the best simple method, and its growth."""
import json
import math
from typing import Any, NamedTuple

from common import BUILD, duration, row, run, table, times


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
    *(Case("threesum", family, 18) for family in ("monotone-6", "only-a-clustered", "progression")),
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
FORCED = [Case("threesum", "monotone-2", 12), Case("threesum", "clusters", 16),
          Case("sumset --within", "progression", 16), Case("minplus", "random", 11),
          Case("minplus", "random", 18)]


def measure(case: Case, bits: int, method: str, *more: str) -> dict[str, Any]:
    figures: dict[str, Any] = json.loads(
        run(BUILD / "tests/measure-sums", case.command, case.family, 2 ** bits, method, *more))
    return figures


def exponent(small: dict[str, Any], large: dict[str, Any], doublings: int) -> str:
    return f"{math.log2(large['seconds'] / small['seconds']) / doublings:.2f}"


def speeds(cases: list[Case]) -> None:
    table("command", "input", "n", "`auto`", "route", "best simple method", "result", "target",
          "exponent", "peak")
    for case in cases:
        large = measure(case, case.bits, "auto", "rivals")
        theirs, rival = min((seconds, name.removeprefix("rival "))
                            for name, seconds in large.items() if name.startswith("rival "))
        row(f"`{case.command}`", case.family, f"2^{case.bits}", duration(large["seconds"]),
            large["route"], f"{rival}: {duration(theirs)}", times(theirs / large["seconds"]),
            case.target, exponent(measure(case, case.bits - 4, "auto"), large, 4),
            f"{large['peak_bytes'] / 1e6:.0f} MB")


def overheads() -> None:
    """Small and middling inputs, since planning weighs most where it has only just begun to pay."""
    table("command", "inputs", "n", "`auto` over `naive`, at worst", "on", "target")
    for command, kind, sizes in (("threesum", "sets", (9, 12, 14)), ("sumset", "sets", (7, 9)),
                                 ("minplus", "sequences", (10, 12, 14))):
        families = run(BUILD / "tests/measure-sums", kind).split()
        ratios = []
        for family in families:
            for bits in sizes:
                figures = measure(Case(command, family, bits), bits, "auto", "naive")
                ratios.append((figures["seconds"] / figures["rival naive"], f"{family}, 2^{bits}"))
        worst, where = max(ratios)
        row(f"`{command}`", str(len(families)), ", ".join(f"2^{bits}" for bits in sizes),
            times(worst), where, "1.3× or less")


def forced() -> None:
    table("command", "input", "n", "`bsg`", "`bsg-deterministic`", "route", "bicliques",
          "transforms", "peak")
    for case in FORCED:
        drawn, fixed = (measure(case, case.bits, method) for method in ("bsg", "bsg-deterministic"))
        row(f"`{case.command}`", case.family, f"2^{case.bits}", duration(drawn["seconds"]),
            duration(fixed["seconds"]), drawn["route"], str(drawn["bicliques"]),
            str(drawn["transforms"]), f"{drawn['peak_bytes'] / 1e6:.0f} MB")


def report() -> None:
    for cases in (THREESUMS, SUMSETS, SEQUENCES):
        speeds(cases)
    overheads()
    forced()
