"""Three or more symbols: single queries, batches, builds, and query time against budget."""
import math
from pathlib import Path

from matplotlib.figure import Figure

from common import duration, measure, race, row, save, table, times

# Least and greatest length, and the target.
ZONES = [(1, 128, "200× the scan"), (129, 160, "0.91× the scan"), (161, 200, "0.91× the scan"),
         (201, 299, "0.91× the scan"), (300, 330, "0.91× the scan"), (300, 3000, "3× the scan"),
         (10000, 11000, "30× the scan"), (100000, 1000000, "30× the scan"),
         (1000, 100000, "15× Jumping")]
KINDS = {"count": "`count`", "exists": "`exists`", "strict": "`exists`, true misses"}
BUDGET_ZONES = [(1, 128), (129, 300), (301, 600), (601, 1200)]
BUDGETS = [2 ** power for power in (12, 16, 18, 20, 22, 24, 26, 28)]


def singles(genomes: dict[str, Path]) -> None:
    table("genome", "lengths", "query", "found", "Jumble", "against the SIMD scan",
          "the sliding window", "Jumping", "target")
    for name, genome in genomes.items():
        figures = measure("singles", genome, "dna", 0, *(end for z in ZONES for end in z[:2]))
        for least, most, target in ZONES:
            for kind, title in KINDS.items():
                key = f"{kind} {least} {most}"
                if ours := figures.get(f"{key} index"):
                    rivals = (figures[f"{key} {rival}"] for rival in ("scan", "sliding", "jumping"))
                    row(name, f"{least:,} to {most:,}", title, f"{figures[f'{key} found']:.0%}",
                        duration(ours), *(times(t / ours) if t else "" for t in rivals), target)


def batches(genome: Path, proteins: Path) -> None:
    table("100,000 vectors in one call", "Jumble", "baseline", "result", "target")
    figures = measure("batch", genome, "dna", 100000, 300, 1299)
    for kind, title in KINDS.items():
        race(f"{title}, small genome, lengths 300 to 1,299", figures[f"{kind} batch"],
             "asked singly", figures[f"{kind} singly"], "10×")
    figures = measure("batch", proteins, "protein", 100000, 5, 30)
    for kind in ("count", "exists"):
        race(f"{KINDS[kind]}, peptides of 5 to 30 residues", figures[f"{kind} batch"],
             "a SIMD scan each", figures[f"{kind} scan"], "30×")


def builds(genomes: dict[str, Path], proteins: Path) -> None:
    table("default index of", "build", "against `gc`", "whole up to length", "stored answers",
          "bytes per symbol in memory")
    texts = [(f"{name} genome", genome, "dna") for name, genome in genomes.items()]
    for name, path, alphabet in [*texts, ("proteins", proteins, "protein")]:
        built = measure("split", path, alphabet, "auto")
        binary = measure("method", path, "auto")["seconds"] if alphabet == "dna" else 0
        row(name, duration(built["seconds"]), times(built["seconds"] / binary) if binary else "",
            f"{built['whole_length']:,}", f"{built['stored_bytes'] / 1e6:.1f} MB",
            f"{built['held_bytes'] / built['symbols']:.1f}")
    row("target", "", "20× or less, small genome", "", "", "8 or less, genomes")

    table("repetitive string", "2^16", "2^20", "exponent", "whole up to length", "stored answers",
          "pairs by FFT", "peak")
    for name in ("tribonacci", "tetranacci", "dna-period-7"):
        small, large = (measure("split", f"{2 ** power}:{name}", "dna", "auto")
                        for power in (16, 20))
        row(name, duration(small["seconds"]), duration(large["seconds"]),
            f"{math.log(large['seconds'] / small['seconds'], 16):.2f}",
            f"{large['whole_length']:,}", f"{large['stored_bytes'] / 1e6:.1f} MB",
            f"{large['fft_share']:.0%}", f"{large['peak_bytes'] / 1e6:.0f} MB")


def budgets(genome: Path, plot: Path) -> None:
    labels = [f"{least:,} to {most:,}" for least, most in BUDGET_ZONES]
    table("`--budget`", "spent", "build", "whole up to", "some cells up to",
          *(f"`count`, {label}" for label in labels))
    curves: list[list[float]] = []
    names = [f"{size >> 10 * (scale := (size.bit_length() - 1) // 10)}{' KMG'[scale]}"
             for size in BUDGETS]
    for name, budget in zip(names, BUDGETS):
        figures = measure("singles", genome, "dna", budget, *sum(BUDGET_ZONES, ()))
        curves.append([figures[f"count {least} {most} index"] for least, most in BUDGET_ZONES])
        row(name, f"{figures['bytes'] / 1e6:.3g} MB", duration(figures["seconds"]),
            f"{figures['whole_length']:,}", f"{figures['longest_length']:,}",
            *map(duration, curves[-1]))
    figure = Figure(figsize=(7.5, 4.2), layout="tight")
    panel = figure.subplots()
    for label, seconds in zip(labels, zip(*curves)):
        panel.loglog(BUDGETS, [1e6 * time for time in seconds], marker="o", markersize=4,
                     label=f"lengths {label}")
    panel.set_xticks(BUDGETS, names)
    panel.minorticks_off()
    panel.set(title=f"Query time against budget, {genome.name}", xlabel="--budget",
              ylabel="mean microseconds per count, one thread")
    panel.grid(alpha=0.3)
    panel.legend(fontsize=8, loc="lower left")
    save(figure, plot)
