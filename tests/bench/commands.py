"""Timing whole commands, as a user runs them.

A time is the wall time of a shell command, and the best of up to 15 runs that start within three
seconds. All the processes of a command share one processor, and so does a server that it asks.
"""
import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from shlex import quote
from typing import NamedTuple

from common import free_port, serving
from measurement import SECONDS, Figures, Measurement, Turn

GC_RULE = "len=50,GC=..14 len=50,GC=36.. --merge-all"
RICH_RULE = "len=20,QN=40%.. --merge"
MOST_TRIALS = 15
SECONDS_PER_COMMAND = 3


class Result(NamedTuple):
    seconds: float
    output: str


def word(path: Path) -> str:
    return quote(str(path))


@contextmanager
def one_processor() -> Iterator[None]:
    """Every process that starts meanwhile shares it."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def shell(command: str) -> Result:
    with one_processor():
        started = time.perf_counter()
        done = subprocess.run(["bash", "-o", "pipefail", "-c", command], check=True,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                              env={**os.environ, "LC_ALL": "C"})
        return Result(time.perf_counter() - started, done.stdout.decode())


def best(command: str) -> Result:
    results = [shell(command)]
    while len(results) < MOST_TRIALS and sum(r.seconds for r in results) < SECONDS_PER_COMMAND:
        results.append(shell(command))
    return min(results)


def agree(work: str, *answers: object) -> None:
    if not answers[0] or any(answer != answers[0] for answer in answers):
        raise RuntimeError(f"the answers differ, or are empty: {work}")


def jumble(turn: Turn) -> str:
    return word(turn.build / "jumble")


def time_jumble(name: str, arguments: str) -> Measurement:
    """Its figures are `seconds` and `output`."""
    def take(turn: Turn) -> Figures:
        return best(f"{jumble(turn)} {arguments}")._asdict()
    return Measurement(name, take, {"seconds": SECONDS})


@contextmanager
def server(turn: Turn, database: Path) -> Iterator[str]:
    """Yields the option that reaches it."""
    port = free_port()
    with one_processor(), serving(port, turn.build / "jumbled", "--db", database,
                                  "--listen", f"127.0.0.1:{port}"):
        yield f"--server 127.0.0.1:{port}"
