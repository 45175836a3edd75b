"""What someone would write with numpy for two of the jobs of jobs.py: numpy_jobs.py JOB FASTA."""
import json
import sys
import time
from collections.abc import Iterator

import numpy
from numpy.typing import NDArray

STRONG, WEAK = (numpy.isin(numpy.arange(256), list(letters)) for letters in (b"GCgc", b"ATat"))


def records(path: str) -> Iterator[tuple[str, NDArray[numpy.uint8]]]:
    with open(path, "rb") as file:
        for text in file.read()[1:].split(b"\n>"):
            header, _, lines = text.partition(b"\n")
            yield header.decode(), numpy.frombuffer(lines.replace(b"\n", b""), numpy.uint8)


def sums_of(flags: NDArray[numpy.bool_], length: int) -> NDArray[numpy.int32]:
    before = numpy.zeros(len(flags) + 1, numpy.int32)
    numpy.cumsum(flags, out=before[1:])
    return before[length:] - before[:-length]


def pick(letters: NDArray[numpy.uint8], length: int = 1000) -> Iterator[int]:
    weak = WEAK[letters]
    counts = sums_of(weak, length)
    counts[sums_of(~(weak | STRONG[letters]), length) > 0] = -1
    for _ in range(10):
        start = int(counts.argmax())
        counts[max(start - length + 1, 0):start + length] = -1
        yield start


def top(path: str) -> None:
    _, letters = next(records(path))
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        starts = list(pick(letters))
        seconds.append(time.perf_counter() - started)
    json.dump({"starts": starts, "seconds": min(seconds)}, sys.stdout)


def screen(path: str) -> None:
    for name, letters in records(path):
        strong = STRONG[letters]
        counts = sums_of(strong, 50)
        least, most = int(counts.min()), int(counts.max())
        changes = numpy.flatnonzero(letters[1:] != letters[:-1])
        run = numpy.diff(changes, prepend=-1, append=len(letters) - 1).max()
        kept = (25 * len(letters) <= 100 * numpy.count_nonzero(strong) <= 65 * len(letters),
                least >= 10 and most <= 40, most - least <= 26, run <= 9,
                100 * numpy.count_nonzero(strong[-60:]) >= 24 * 60)
        print(name, "pass" if all(kept) else "fail", sep="\t")


if __name__ == "__main__":
    {"top": top, "screen": screen}[sys.argv[1]](sys.argv[2])
