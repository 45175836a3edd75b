"""Running the measuring program, and printing Markdown tables and plots."""
import json
import subprocess
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

BUILD = Path(__file__).resolve().parents[2] / "build"
UNITS = ((1, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns"))


def run(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout


def measure(*arguments: object) -> dict[str, float]:
    result: dict[str, float] = json.loads(
        subprocess.check_output([BUILD / "tests/measure", *map(str, arguments)]))
    return result


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def duration(seconds: float) -> str:
    if seconds >= 100:
        return f"{seconds:,.0f} s"
    scale, unit = next((pair for pair in UNITS if seconds * pair[0] >= 1), UNITS[-1])
    return f"{seconds * scale:.3g} {unit}"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2f}×"


def race(work: str, ours: float, baseline: str, theirs: float, target: str = "") -> None:
    row(work, duration(ours), f"{baseline}: {duration(theirs)}", times(theirs / ours), target)


def table(*headers: str) -> None:
    print()
    row(*headers)
    row(*["---"] * len(headers))


def save(figure: Figure, path: Path) -> None:
    matplotlib.rcParams["svg.fonttype"] = "none"
    figure.savefig(path, metadata={"Date": None, "Creator": None})
