"""Build times on structured strings, and how each method's time grows."""
import math
from pathlib import Path
from statistics import linear_regression

from matplotlib.figure import Figure

from common import BUILD, duration, measure, race, row, run, save, table, times

# The powers of two at which each method is timed, and the paper's exponent.
METHODS = {"auto": (range(16, 23), ""), "prune": (range(16, 23), ""),
           "bsg": (range(12, 19), "1.859"), "bsg-deterministic": (range(12, 19), "1.864")}


def build(source: object, power: int, method: str) -> dict[str, float]:
    return measure("method", f"{2 ** power}:{source}", method)


def families() -> None:
    loop = measure("quadratic", f"{2 ** 22}:Thue-Morse")["plain"]
    table("`auto` on", "2^18", "2^22", "exponent", "from 2^20", "against the plain loop",
          "pairs by FFT", "peak at 2^20", "peak at 2^22")
    seconds = {}
    for name in run(BUILD / "tests/measure", "families").splitlines():
        small, middle, large = (build(name, power, "auto") for power in (18, 20, 22))
        seconds[name] = large["seconds"]
        row(name, duration(small["seconds"]), duration(large["seconds"]),
            f"{math.log(large['seconds'] / small['seconds'], 16):.2f}",
            f"{math.log(large['seconds'] / middle['seconds'], 4):.2f}",
            times(loop / large["seconds"]), f"{large['fft_share']:.0%}",
            *(f"{figures['peak_bytes'] / 1e6:.0f} MB" for figures in (middle, large)))
    row("target", "", "", "1.5 or less", "", f"40× ({duration(loop)})", "", "", "1,000 MB or less")
    table("work", "Jumble", "baseline", "result", "target")
    for name in ("Thue-Morse", "period 7"):
        race(f"`auto`, {name}, 2^22", seconds[name], "`prune`", build(name, 22, "prune")["seconds"],
             "30×")


def scaling(genome: Path, plot: Path) -> None:
    sources = {f"G+C of {genome.name}": str(genome), "Thue-Morse": "Thue-Morse"}
    figure = Figure(figsize=(10, 4.2), layout="tight")
    panels = figure.subplots(1, 2, sharey=True)
    table("method", "lengths", *(f"exponent on {title}" for title in sources), "proved")
    for method, (powers, proved) in METHODS.items():
        exponents = []
        for panel, source in zip(panels, sources.values()):
            seconds = [build(source, power, method)["seconds"] for power in powers]
            exponent = linear_regression(list(powers), [math.log2(time) for time in seconds]).slope
            exponents.append(f"{exponent:.2f}")
            panel.loglog([2 ** power for power in powers], seconds, marker="o", markersize=4,
                         label=f"{method}: exponent {exponent:.2f}")
        row(f"`{method}`", f"2^{powers[0]} to 2^{powers[-1]}", *exponents, proved)
    for panel, title in zip(panels, sources):
        panel.set(title=title, xlabel="symbols")
        panel.grid(alpha=0.3)
        panel.legend(fontsize=8, loc="best")
    panels[0].set(ylabel="seconds to build, one thread")
    save(figure, plot)
