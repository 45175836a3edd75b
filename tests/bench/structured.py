"""Build times on structured strings, and how each method's time grows.

A time is the best of up to seven builds on one thread. tests/unit/families.c defines the strings.
The plain loop is that of binary.py. A method's exponent is a least-squares fit over its lengths.
"""
import math
from pathlib import Path
from statistics import linear_regression

from matplotlib.figure import Figure

from common import BUILD, RACE, duration, megabytes, race, row, run, table, times
from measurement import BYTES, SECONDS, Inputs, Measurement, Table, any_chosen, measure
from plots import save

# The powers of two at which each method is timed, and the paper's exponent.
METHODS = {"auto": (range(16, 23), ""), "prune": (range(16, 23), ""),
           "bsg": (range(12, 19), "1.859"), "bsg-deterministic": (range(12, 19), "1.864")}


def build(source: str | Path, power: int, method: str, with_peak: bool = False) -> Measurement:
    built = measure("method", f"{2 ** power}:{source}", method,
                    own={"seconds": SECONDS} | ({"peak_bytes": BYTES} if with_peak else {}))
    built.name = f"{method}, {Path(source).name if isinstance(source, Path) else source}, 2^{power}"
    return built


def families(_: Inputs) -> Table:
    builds = {name: [build(name, power, "auto", with_peak=power > 18) for power in (18, 20, 22)]
              for name in run(BUILD / "tests/measure", "families").splitlines()}
    yield sum(builds.values(), [])

    builds = {name: sizes for name, sizes in builds.items() if any_chosen(sizes)}
    loop = measure("quadratic", f"{2 ** 22}:Thue-Morse", own={})["plain"]
    table("`auto` on", "2^18", "2^22", "exponent", "from 2^20", "against the plain loop",
          "pairs by FFT", "peak at 2^20", "peak at 2^22")
    for name, (small, middle, large) in builds.items():
        row(name, duration(small["seconds"]), duration(large["seconds"]),
            f"{math.log(large['seconds'] / small['seconds'], 16):.2f}",
            f"{math.log(large['seconds'] / middle['seconds'], 4):.2f}",
            times(loop / large["seconds"]), f"{large['fft_share']:.0%}",
            megabytes(middle["peak_bytes"]), megabytes(large["peak_bytes"]))
    row("target", "", "", "1.5 or less", "", f"40× ({duration(loop)})", "", "", "1,000 MB or less")
    table(*RACE)
    for name in ("Thue-Morse", "period 7"):
        if name in builds:
            race(f"`auto`, {name}, 2^22", builds[name][-1]["seconds"],
                 "`prune`", build(name, 22, "prune")["seconds"], "30×")


def scaling(inputs: Inputs) -> Table:
    sources: dict[str, str | Path] = {f"G+C of {inputs.small.name}": inputs.small,
                                      "Thue-Morse": "Thue-Morse"}
    builds = {(method, title): [build(source, power, method) for power in powers]
              for method, (powers, _) in METHODS.items() for title, source in sources.items()}
    yield sum(builds.values(), [])

    figure = Figure(figsize=(10, 4.2), layout="tight")
    panels = figure.subplots(1, 2, sharey=True)
    table("method", "lengths", *(f"exponent on {title}" for title in sources), "the paper's bound")
    for method, (powers, bound) in METHODS.items():
        exponents = []
        for panel, title in zip(panels, sources):
            seconds = [built["seconds"] for built in builds[method, title]]
            exponent = linear_regression(list(powers), [math.log2(time) for time in seconds]).slope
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
