"""Running programs and servers, and printing Markdown tables."""
import re
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

BUILD = Path(__file__).resolve().parents[2] / "build"
UNITS = ((1, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns"))
RACE = ("work", "Jumble", "baseline", "result", "target")


def run(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def serving(port: int, *command: object) -> Iterator[int]:
    """Runs a server until it is no longer needed. Yields its process id."""
    process = subprocess.Popen([str(word) for word in command], stderr=subprocess.DEVNULL)
    try:
        for _ in range(500):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.01)
        yield process.pid
    finally:
        process.terminate()
        process.wait()


def peak_memory(pid: int) -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0])


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def duration(seconds: float) -> str:
    if seconds >= 100:
        return f"{seconds:,.0f} s"
    scale, unit = next((pair for pair in UNITS if seconds * pair[0] >= 1), UNITS[-1])
    return f"{seconds * scale:.3g} {unit}"


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB" if size >= 1e8 else f"{size / 1e6:.3g} MB"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2f}×"


def race(work: str, ours: float, baseline: str, theirs: float, target: str = "") -> None:
    row(work, duration(ours), f"{baseline}: {duration(theirs)}", times(theirs / ours), target)


def table(*headers: str) -> None:
    print()
    row(*headers)
    row(*["---"] * len(headers))
