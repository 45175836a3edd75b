"""Build times on structured strings, and how each method's time grows.

A time is the best of up to seven builds on one thread. tests/unit/families.c defines the strings.
An exponent over more than two lengths is a least-squares fit.

- `prune` is the only forced method that comes near `auto`: the others take seconds at 2^18, and
  minutes at 2^22. So `forced` races those two, at 2^20.
- The operations of `residue` are the positions of its convolutions, the cells that it bounds, and
  the pairs that it counts or tries.
- `mixtures` searches for slow strings among those of tests/unit/mixtures.c.
"""
import math
from collections.abc import Iterable
from pathlib import Path
from statistics import linear_regression

from matplotlib.figure import Figure

from common import BUILD, duration, megabytes, row, run, table, times
from measurement import BYTES, SECONDS, Inputs, Measurement, Table, any_chosen, measure
from plots import save

# The powers of two at which each method is timed, and the exponent of its bound.
METHODS = {"auto": (range(16, 23), ""), "prune": (range(16, 23), ""),
           "bsg": (range(12, 19), "1.859"), "bsg-deterministic": (range(12, 19), "1.870"),
           "residue": (range(12, 19), "1.6")}
RESIDUE_POWERS = range(13, 20)
MIXTURES = 200


def build(source: str | Path, power: int, method: str, with_peak: bool = False) -> Measurement:
    built = measure("method", f"{2 ** power}:{source}", method,
                    own={"seconds": SECONDS} | ({"peak_bytes": BYTES} if with_peak else {}))
    built.name = f"{method}, {Path(source).name if isinstance(source, Path) else source}, 2^{power}"
    return built


def exponent_of(powers: Iterable[int], figures: Iterable[float]) -> float:
    return linear_regression(list(powers), [math.log2(figure) for figure in figures]).slope


def family_names() -> list[str]:
    return run(BUILD / "tests/measure", "families").splitlines()


def families(_: Inputs) -> Table:
    builds = {name: [build(name, power, "auto", with_peak=power > 18) for power in (18, 20, 22)]
              for name in family_names()}
    yield sum(builds.values(), [])

    random = builds["random"][-1]["seconds"]
    table("`auto` on", "2^18", "2^22", "exponent", "from 2^20", "against random text",
          "pairs by FFT", "peak at 2^20", "peak at 2^22")
    for name, (small, middle, large) in builds.items():
        if any_chosen([small, middle, large]):
            row(name, duration(small["seconds"]), duration(large["seconds"]),
                f"{math.log(large['seconds'] / small['seconds'], 16):.2f}",
                f"{math.log(large['seconds'] / middle['seconds'], 4):.2f}",
                times(large["seconds"] / random), f"{large['fft_share']:.0%}",
                megabytes(middle["peak_bytes"]), megabytes(large["peak_bytes"]))
    row("target", "", "", "1.4 or less, unless within 10×", "", "100×; with deletions 30×", "", "",
        "300 MB")


def forced(_: Inputs) -> Table:
    builds = {name: build(name, 20, "prune") for name in family_names()}
    yield list(builds.values())

    table("2^20 symbols of", "`auto`", "`prune`", "`auto` over `prune`", "target")
    for name, pruned in builds.items():
        if pruned.is_chosen:
            ours = build(name, 20, "auto")["seconds"]
            row(name, duration(ours), duration(pruned["seconds"]),
                f"{ours / pruned['seconds']:.2f}", "1.3 or less")


def residue(_: Inputs) -> Table:
    builds = {name: [measure("residue", f"{2 ** power}:{name}", own={"seconds": SECONDS})
                     for power in RESIDUE_POWERS] for name in family_names()}
    yield sum(builds.values(), [])

    table("`residue` on", f"2^{RESIDUE_POWERS[0]}", f"2^{RESIDUE_POWERS[-1]}", "exponent of time",
          "of operations", "target")
    for name, sizes in builds.items():
        if any_chosen(sizes):
            row(name, duration(sizes[0]["seconds"]), duration(sizes[-1]["seconds"]),
                *(f"{exponent_of(RESIDUE_POWERS, (size[key] for size in sizes)):.2f}"
                  for key in ("seconds", "operations")), "1.75 or less")


def mixtures(_: Inputs) -> Table:
    builds = [[build(f"mixture {seed}", power, "auto") for power in (18, 22)]
              for seed in range(MIXTURES)]
    yield sum(builds, [])

    random = build("random", 22, "auto")["seconds"]
    figures = sorted(((large["seconds"] / random, math.log(large["seconds"] / small["seconds"], 16),
                       seed) for seed, (small, large) in enumerate(builds)
                      if any_chosen([small, large])), reverse=True)
    table("mixture", "2^22, against random text", "exponent from 2^18", "made of")
    for ratio, exponent, seed in figures[:10]:
        row(str(seed), times(ratio), f"{exponent:.2f}",
            run(BUILD / "tests/measure", "mixture", seed).strip())
    print(f"\nOf {len(figures)}, the median is {times(figures[len(figures) // 2][0])}, "
          f"{sum(ratio > 100 for ratio, _, _ in figures)} are over 100×, and "
          f"{sum(ratio > 10 and exponent > 1.4 for ratio, exponent, _ in figures)} are over 10× "
          "with an exponent over 1.4.")


def scaling(inputs: Inputs) -> Table:
    sources: dict[str, str | Path] = {f"G+C of {inputs.small.name}": inputs.small,
                                      "Thue-Morse": "Thue-Morse"}
    builds = {(method, title): [build(source, power, method) for power in powers]
              for method, (powers, _) in METHODS.items() for title, source in sources.items()}
    yield sum(builds.values(), [])

    figure = Figure(figsize=(10, 4.2), layout="tight")
    panels = figure.subplots(1, 2, sharey=True)
    table("method", "lengths", *(f"exponent on {title}" for title in sources), "its bound")
    for method, (powers, bound) in METHODS.items():
        exponents = []
        for panel, title in zip(panels, sources):
            seconds = [built["seconds"] for built in builds[method, title]]
            exponent = exponent_of(powers, seconds)
            exponents.append(f"{exponent:.2f}")
            panel.loglog([2 ** power for power in powers], seconds, marker="o", markersize=4,
                         label=f"{method}: exponent {exponent:.2f}")
        row(f"`{method}`", f"2^{powers[0]} to 2^{powers[-1]}", *exponents, bound)
    for panel, title in zip(panels, sources):
        panel.set(title=title, xlabel="symbols")
        panel.grid(alpha=0.3)
        panel.legend(fontsize=8, loc="best")
    panels[0].set(ylabel="seconds to build, one thread")
    save(figure, inputs.plots / "scaling.svg")
