"""Datasets far larger than the example genomes: one record of random letters, without breaks.

Each is added through a listening daemon, on every processor. A ratio is against the large genome,
added the same way. For the longest, a restarted daemon is then asked about windows around positions
2^31 and 2^32 and at the end, and about lengths above 2^32.
"""
import json
import random
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from common import duration, free_port, peak_memory, row, run, serving, table
from measurement import BYTES, SECONDS, Figures, Inputs, Measurement, Table, Turn

BLOCK = 2 ** 24
LETTERS = bytes(b"ACGT"[byte % 4] for byte in range(256))
MEMORY = "14G"
DATASETS = [("dna", 7 * 10 ** 8), ("gc", 7 * 10 ** 8), ("gc", 2 ** 32 + 10 ** 7)]


def block(number: int) -> bytes:
    return random.Random(number).randbytes(BLOCK).translate(LETTERS)


def write_record(path: Path, length: int) -> None:
    with open(path, "wb") as file:
        file.write(b">huge\n")
        for start in range(0, length, BLOCK):
            file.write(block(start // BLOCK)[:length - start])


def letters(start: int, end: int) -> bytes:
    joined = b"".join(block(number) for number in range(start // BLOCK, (end - 1) // BLOCK + 1))
    return joined[start % BLOCK:][:end - start]


def gc(text: bytes) -> int:
    return text.count(b"G") + text.count(b"C")


@contextmanager
def daemon(turn: Turn) -> Iterator[tuple[list[object], int]]:
    """Yields the start of a command that reaches it, and its process id."""
    port = free_port()
    with serving(port, turn.build / "jumbled", "--db", turn.scratch / "huge.db",
                 "--listen", f"127.0.0.1:{port}", "--memory", MEMORY) as pid:
        yield [turn.build / "jumble", "--server", f"127.0.0.1:{port}"], pid


def add(file: Path, alphabet: str, turn: Turn) -> Figures:
    with daemon(turn) as (jumble, pid):
        started = time.perf_counter()
        subprocess.run([*map(str, jumble), "add", "x", file, "--alphabet", alphabet], check=True)
        seconds = time.perf_counter() - started
        info = json.loads(run(*jumble, "info", "x", "--json"))
        return {"symbols": info["length"] - info["break_count"], "add": seconds,
                "build": info["build"]["seconds"], "peak": peak_memory(pid)}


def expect(what: str, actual: object, expected: object) -> None:
    if actual != expected:
        raise RuntimeError(f"{what}: {actual}, where {expected} is right")


def check_answers(turn: Turn, length: int) -> int:
    """Asks a restarted daemon about the far positions and lengths. Returns how many questions."""
    marks = [mark for mark in (2 ** 31, 2 ** 32) if mark < length]
    ones = sum(gc(letters(start, min(start + BLOCK, length))) for start in range(0, length, BLOCK))
    with daemon(turn) as (jumble, _):
        expect("single symbols", run(*jumble, "count", "x", "len=1", "GC=1,AT=0").split()[1::2],
               [str(length), str(ones)])
        for start in [*(mark + step for mark in marks for step in (-500000, 1)), length - 10 ** 6]:
            query = f"len=1000000,GC={gc(letters(start, start + 10 ** 6))}"
            found = run(*jumble, "find", "x", query)
            expect(f"a window at {start}", f"\t{start}\t{start + 10 ** 6}\t" in found, True)

        head, tail = letters(0, 1000), letters(length - 1000, length)
        counts = [ones - gc(head[:cut]) - gc(tail[cut:]) for cut in range(1001)]
        expect("the longest windows", run(*jumble, "profile", "x", "--lengths", length - 1000)
               .split()[-2:], [str(min(counts)), str(max(counts))])
        expect("their count", run(*jumble, "count", "x", f"len={length - 1000},GC={counts[0]}")
               .split()[1], str(counts.count(counts[0])))
        expect("a merged range", run(*jumble, "find", "x", "len=10000,GC=40%..", "--merge")
               .split()[1:3], ["0", str(length)])
    return 2 * len(marks) + 6


def add_random(length: int, alphabet: str, turn: Turn) -> Figures:
    file = turn.scratch / "huge.fa"
    write_record(file, length)
    figures = add(file, alphabet, turn)
    file.unlink()
    if turn.with_baselines and length > 2 ** 32:
        figures["answers"] = check_answers(turn, length)
    return figures


def datasets(inputs: Inputs) -> Table:
    own = {"add": SECONDS, "build": SECONDS, "peak": BYTES}
    genomes = {alphabet: Measurement(f"{alphabet}, large genome",
                                     partial(add, inputs.large, alphabet), own)
               for alphabet, _ in DATASETS}
    records = [Measurement(f"{alphabet}, {length:,} random letters",
                           partial(add_random, length, alphabet), own)
               for alphabet, length in DATASETS]
    yield [*genomes.values(), *records]

    table("dataset", "`add`", "its build", "`add` per symbol", "peak memory per symbol", "target")
    for (alphabet, length), huge in zip(DATASETS, records):
        usual = genomes[alphabet]
        seconds, peak = (huge[key] / huge["symbols"] for key in ("add", "peak"))
        row(f"`{alphabet}`, {huge['symbols']:,}", duration(huge["add"]), duration(huge["build"]),
            f"{duration(seconds)}: {seconds / usual['add'] * usual['symbols']:.2f}×",
            f"{peak:.2f} bytes: {peak / usual['peak'] * usual['symbols']:.2f}×",
            f"{huge['answers']} answers are right" if length > 2 ** 32 else "2× the large genome's")
