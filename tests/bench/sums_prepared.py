"""The commands of jumble-sums that preprocess, and its stars and covers.

Times are taken as in sums.py, and the library prepares for its default of very many queries.

- A `universe` query is half of A0, half of B0, and n points of which half lie in A + B. The column
  `threesum` is the same query by `auto`, without preprocessing. Without `--targets`, the pairs
  outside the bicliques take quadratic space, so `blend` and `random` are small enough to fit.
- A `member` query is one point of a batch of 2,048, half of them in A + B. The batch is repeated,
  so stored answers are in the cache. A `wildcard` query is the first 64th of the text.
- The naive query is hashing behind a filter, which stops at the first hit; for `universe`, the
  quicker of that and `threesum --method naive`. It is timed once.
- The exponents are of preparing and then of a query, from n/4 to n. The paper's are for the worst
  case, and those of `member` balance n queries in the plane.
- `progression` has two steps, and `blend` is two of those with 0.5% of noise. `clusters` are √n
  runs at random places below 2^59, and `cluster-row` the same at even distances. `one-sided` adds
  clusters to random points.
- The graph of `star` has seven eighths of all edges, and no star of the weight. The cost of a cover
  is the sum of its sumsets' sizes and its remainder.
"""
from common import duration, megabytes, row, table, times
from measurement import BYTES, SECONDS, Inputs, Table, Unit, any_chosen
from sums import TIME, TIME_AND_PEAK, Case, best_rival, exponent, measure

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


def prepared(_: Inputs) -> Table:
    pairs = []
    for case, _proved in PREPARED:
        own = TIME | {"prepare_seconds": SECONDS}
        pairs.append([measure(case, own, halvings=DOUBLINGS),
                      measure(case, own | TIME_AND_PEAK | {"bytes": BYTES}, baselines="rivals")])
    yield sum(pairs, [])

    table("command", "input", "n", "prepare", "query", "route", "naive query", "result", "target",
          "`threesum`", "exponents", "paper's", "kept", "peak")
    for (case, proved), (small, large) in zip(PREPARED, pairs):
        if not any_chosen([small, large]):
            continue
        queries = large.figures.get("queries", 1)
        ours, theirs = large["seconds"] / queries, best_rival(large)[0] / queries
        exponents = "; ".join(exponent(small, large, DOUBLINGS, key)
                              for key in ("prepare_seconds", "seconds"))
        row(f"`{case.command.replace('-', ' --')}`", case.family, f"2^{case.bits}",
            duration(large["prepare_seconds"]), duration(ours), large["route"], duration(theirs),
            times(theirs / ours), case.target,
            duration(large["unprepared"]) if "unprepared" in large.figures else "",
            exponents if small["route"] == large["route"] else "the route changes",
            proved, megabytes(large["bytes"]), megabytes(large["peak_bytes"]))


def graphs(_: Inputs) -> Table:
    pairs = []
    for case, _proved in GRAPHS:
        own = TIME_AND_PEAK | ({"cost": Unit("{:,}".format)} if case.command == "cover" else {})
        pairs.append([measure(case, TIME, halvings=DOUBLINGS),
                      measure(case, own, baselines="rivals")])
    yield sum(pairs, [])

    table("command", "input", "n", "`auto`", "route", "naive", "result", "cost, and naive's",
          "exponent", "paper's", "peak")
    for (case, proved), (small, large) in zip(GRAPHS, pairs):
        theirs = best_rival(large)[0]
        row(f"`{case.command}`", case.family, f"2^{case.bits}", duration(large["seconds"]),
            large["route"], duration(theirs), times(theirs / large["seconds"]),
            f"{large['cost']:,}; {large['naive_cost']:,}" if "cost" in large.own else "",
            exponent(small, large, DOUBLINGS), proved, megabytes(large["peak_bytes"]))
