"""The commands of jumble-sums that preprocess, and its stars and covers."""
from typing import Any

from common import duration, row, table, times
from sums import Case, exponent, measure

# Each with the paper's exponents, of preprocessing and of a query.
PREPARED = [
    *((Case("universe-targets", family, 16, "5×"), "2; 1.857")
      for family in ("progression", "blend", "cluster-row")),
    (Case("universe-targets", "random", 16), "2; 1.857"),
    *((Case("universe", family, 16, "5×"), "2; 1.9") for family in ("progression", "cluster-row")),
    (Case("universe", "blend", 14, "5×"), "2; 1.9"),
    (Case("universe", "random", 13), "2; 1.9"),
    *((Case("member", family, 16), "1.905; 0.905") for family in ("monotone-periodic", "monotone")),
    *((Case("member", family, 16), "by K, L and P")
      for family in ("clusters", "cluster-row", "one-sided")),
    *((Case("member", family, 16), "none") for family in ("progression", "random")),
    *((Case("wildcard", family, 18), "1 + ε; 1") for family in ("repeat", "random")),
]
GRAPHS = [
    *((Case("star", family, 12), "2.9") for family in ("random", "progression")),
    *((Case("cover", family, 12), "2") for family in ("progression", "blend", "random")),
]
DOUBLINGS = 2


def megabytes(size: float) -> str:
    return f"{size / 1e6:.0f} MB"


def preparing(figures: dict[str, Any]) -> dict[str, Any]:
    return {"seconds": figures["prepare_seconds"]}


def best_rival(figures: dict[str, Any]) -> float:
    return min(float(seconds) for name, seconds in figures.items() if name.startswith("rival "))


def prepared() -> None:
    table("command", "input", "n", "prepare", "query", "route", "naive query", "result", "target",
          "`threesum`", "exponents", "paper's", "kept", "peak")
    for case, proved in PREPARED:
        large = measure(case, case.bits, "auto", "rivals")
        small = measure(case, case.bits - DOUBLINGS, "auto")
        queries = large.get("queries", 1)
        ours, theirs = large["seconds"] / queries, best_rival(large) / queries
        exponents = (f"{exponent(preparing(small), preparing(large), DOUBLINGS)}; "
                     f"{exponent(small, large, DOUBLINGS)}")
        row(f"`{case.command.replace('-', ' --')}`", case.family, f"2^{case.bits}",
            duration(large["prepare_seconds"]), duration(ours), large["route"], duration(theirs),
            times(theirs / ours), case.target,
            duration(large["unprepared"]) if "unprepared" in large else "",
            exponents if small["route"] == large["route"] else "the route changes",
            proved, megabytes(large["bytes"]), megabytes(large["peak_bytes"]))


def graphs() -> None:
    table("command", "input", "n", "`auto`", "route", "naive", "result", "cost, and naive's",
          "exponent", "paper's", "peak")
    for case, proved in GRAPHS:
        large = measure(case, case.bits, "auto", "rivals")
        theirs = best_rival(large)
        row(f"`{case.command}`", case.family, f"2^{case.bits}", duration(large["seconds"]),
            large["route"], duration(theirs), times(theirs / large["seconds"]),
            f"{large['cost']:,}; {large['naive_cost']:,}" if "cost" in large else "",
            exponent(measure(case, case.bits - DOUBLINGS, "auto"), large, DOUBLINGS), proved,
            megabytes(large["peak_bytes"]))


def report() -> None:
    prepared()
    graphs()
