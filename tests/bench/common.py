"""Running the measuring program, and printing Markdown tables."""
import json
import subprocess
from pathlib import Path

BUILD = Path(__file__).resolve().parents[2] / "build"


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
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2f}×"


def race(work: str, ours: float, baseline: str, theirs: float, target: str = "") -> None:
    row(work, duration(ours), f"{baseline}: {duration(theirs)}", times(theirs / ours), target)


def table(*headers: str) -> None:
    print()
    row(*headers)
    row(*["---"] * len(headers))
