"""The latency of small calls, among 1,000 connections during a build, and beside long calls.

The calls are single ones on loopback TCP, and the clients share the daemon's cores. In the first
table they are `Exists`, and each row adds to the load of the one above. In its last row, a call
that comes during a burst waits for the 700 before it, which on two cores can take it past the
target. In the second table, three long calls per core run throughout, each begun again as it ends.
The clients that make them are as nice as can be, since they stand for other machines.
"""
import json
import os
import random
import re
import resource
import signal
import socket
import struct
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager

from common import duration, free_port, megabytes, peak_memory, row, run, serving, table, times
from measurement import BYTES, SECONDS, Figures, Inputs, Measurement, Table, Turn

PROBES = 5000
ONES = 60  # the dataset ends in that many, and has no others
DATA, HEADERS, SETTINGS, WINDOW_UPDATE = 0, 1, 4, 8
END_STREAM, END_HEADERS = 1, 4
LOADS = {"idle": "idle, one connection", "building": "building on every core",
         "crowded": "and 1,000 connections, 200 of them stalled",
         "bursts": "and 700 of them call together, ten times a second"}
FIGURES = {"median": SECONDS, "p99": SECONDS, "peak": BYTES}


def frame(kind: int, flags: int, stream: int, payload: bytes) -> bytes:
    return struct.pack(">IBI", len(payload) << 8 | kind, flags, stream) + payload


def query(ones: int) -> bytes:
    """A framed request for the windows of dataset x with one zero and so many ones."""
    return b"\0\0\0\0\x07\x0a\x01x\x12\x02\x01" + bytes([ones])


class Caller:
    """Just enough HTTP/2 that its own time is small beside the daemon's."""

    def __init__(self, port: int) -> None:
        self.link = socket.create_connection(("127.0.0.1", port))
        self.link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.link.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(SETTINGS, 0, 0, b"")
                          + frame(WINDOW_UPDATE, 0, 0, struct.pack(">I", 2 ** 30)))
        self.input = self.link.makefile("rb")
        self.stream = -1

    def send(self, method: str, body: bytes, flags: int = END_STREAM) -> None:
        self.stream += 2
        path = f"/jumble.v1.Jumble/{method}".encode()
        # HPACK: POST, http, and literal values for :path and content-type.
        headers = b"\x83\x86\x04" + bytes([len(path)]) + path + b"\x0f\x10\x10application/grpc"
        self.link.sendall(frame(HEADERS, END_HEADERS, self.stream, headers)
                          + frame(DATA, flags, self.stream, body))

    def time_call(self, method: str, request: bytes) -> tuple[float, bytes]:
        started = time.perf_counter()
        self.send(method, request)
        body, ended = b"", False
        while not ended:
            head, flags, _ = struct.unpack(">IBI", self.input.read(9))
            payload = self.input.read(head >> 8)
            body += payload if head & 255 == DATA else b""
            ended = head & 255 == HEADERS and bool(flags & END_STREAM)
        return time.perf_counter() - started, body

    def time_exists(self, ones: int) -> float:
        seconds, body = self.time_call("Exists", query(ones))
        if body != b"\0\0\0\0\x03\x0a\x01" + bytes([ones <= ONES]):
            raise RuntimeError(f"a wrong answer for {ones} ones: {body!r}")
        return seconds


def probe(callers: list[Caller]) -> tuple[float, float]:
    """The median and the 99th percentile of calls that come a millisecond apart."""
    chance, seconds = random.Random(1), []
    for i in range(PROBES):
        time.sleep(0.001)
        seconds.append(callers[i % len(callers)].time_exists(chance.randrange(1, 2 * ONES)))
    seconds.sort()
    return seconds[PROBES // 2], seconds[PROBES * 99 // 100]


def stall(port: int) -> list[Caller]:
    """100 that do not read a long reply, and 100 that stop inside a message."""
    callers = [Caller(port) for _ in range(200)]
    for caller in callers[:100]:
        caller.send("Find", query(0))
    for caller in callers[100:]:
        caller.send("Add", b"\0\0\x10\0\0" + bytes(16000), flags=0)
    return callers


def take_latencies(turn: Turn) -> Figures:
    scratch, figures = turn.scratch, {}
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    (scratch / "x").write_text("0" * 5000000 + "1" * ONES)
    (scratch / "y").write_text("0011" * 2 ** 22)  # pruning takes many minutes on it
    (scratch / "query").write_bytes(query(1))
    port = free_port()
    jumble = [turn.build / "jumble", "--server", f"127.0.0.1:{port}"]
    with serving(port, turn.build / "jumbled", "--db", scratch / "crowd.db",
                 "--listen", f"127.0.0.1:{port}") as pid:
        run(*jumble, "add", "x", scratch / "x")

        def note(load: str, callers: list[Caller]) -> None:
            for name, value in zip(FIGURES, (*probe(callers), peak_memory(pid))):
                figures[f"{load} {name}"] = value

        note("idle", [Caller(port)])
        run(*jumble, "add", "y", scratch / "y", "--method", "prune", "--no-wait")
        note("building", [Caller(port)])
        stalled, callers = stall(port), [Caller(port) for _ in range(800)]
        note("crowded", callers)
        del callers[100:]
        with subprocess.Popen(
                ["h2load", "-c", "700", "--rps", "10", "-D", "10", "-d", str(scratch / "query"),
                 "-H", "content-type: application/grpc",
                 f"http://127.0.0.1:{port}/jumble.v1.Jumble/Exists"],
                stdout=subprocess.PIPE, text=True) as load:
            note("bursts", callers)
            if not re.search(r" 0 failed, 0 errored", load.communicate()[0]):
                raise RuntimeError("some of h2load's calls failed")
        if json.loads(run(*jumble, "jobs", "--json"))[-1]["state"] != "running":
            raise RuntimeError("the build ended too soon")
        del stalled, callers
    return figures


def latencies(_: Inputs) -> Table:
    crowd = Measurement("crowd", take_latencies, {f"{load} {name}": unit for load in LOADS
                                                  for name, unit in FIGURES.items()})
    yield [crowd]

    table("daemon", "median", "p99", "p99 against idle", "peak memory")
    for load, title in LOADS.items():
        row(title, duration(crowd[f"{load} median"]), duration(crowd[f"{load} p99"]),
            times(crowd[f"{load} p99"] / crowd["idle p99"]), megabytes(crowd[f"{load} peak"]))
    row("target", "", "", "10× or less", "")


def message(*fields: tuple[int, bytes]) -> bytes:
    """Of fields that are short texts or messages."""
    return b"".join(bytes([number << 3 | 2, len(value)]) + value for number, value in fields)


TINY, PAIR = (1, b"tiny"), b"len=2,GC=1"
SMALL = {
    "count": ("Count", message(TINY, (8, PAIR))),
    "find": ("Find", message(TINY, (10, PAIR))),
    "profile": ("Profile", message(TINY, (2, b"GC"))),
    "distinct": ("Distinct", message(TINY, (2, b"\x08\x01\x10\x04"))),
    "track": ("Track", message(TINY, (5, b"GC"), (6, b"2"))),
    "top": ("Top", message(TINY, (5, b"len=2"), (11, b"GC"))),
    "screen": ("Screen", message(TINY, (5, PAIR))),
    "segments": ("Segments", message(TINY, (8, b"GC-AT"))),
    "masses": ("FindRows", message(TINY, (5, b"mass=600~50"))),
    "get": ("Get", message(TINY)),
    "info": ("Info", message(TINY)),
    "check": ("Check", message(TINY)),
    "add": ("Add", message((1, message((1, b"new"), (2, b"dna")) + b"\x20\x01"),
                           (2, message((1, b"r"), (2, b"GATTACA"))))),
}
HARD = "len=1..,GC=50%,AG=75%,AC=75%"
# As a shell reads them. $1 is the caller's number, and $2 goes round three values.
LONG = {
    "count": f"count tandem {HARD}",
    "find": f"find tandem {HARD} --merge",
    "profile": "profile ties --lengths 1..",
    "distinct": "distinct random --lengths 1..",
    "track": "track random entropy run --window 100kb --step 1",
    "top": "top random len=100.. --by entropy",
    "screen": "screen random len=100..,entropy=1..",
    "segments": "segments random GC-AT",
    "masses": "find random mass=1000000~0.001 --variable-mod A+14.01",
    "get": "get random",
    "check": "check",
    "backup": "backup -",
    "add": "add upload$1 random --replace --method scan",
    "loading": "count cold$1-$2 like=GATTACA",
}
ROUNDS = 300
ADD_ROUNDS = 100


@contextmanager
def long_calls(turn: Turn, port: int, command: str, callers: int) -> Iterator[None]:
    script = (f'while :; do for i in 0 1 2; do set -- $1 $i; "$0" --server 127.0.0.1:{port} '
              f"{command} || exit; done; done")
    loops = [subprocess.Popen(["nice", "-n", "19", "sh", "-c", script, turn.build / "jumble",
                               str(caller)], cwd=turn.scratch, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL, preexec_fn=os.setpgrp)
             for caller in range(callers)]
    try:
        time.sleep(0.5)
        yield
        if any(loop.poll() is not None for loop in loops):
            raise RuntimeError(f"a long call failed: {command}")
    finally:
        for loop in loops:
            if loop.poll() is None:
                os.killpg(loop.pid, signal.SIGKILL)
            loop.wait()


def probe_each_kind(port: int, with_add: bool) -> dict[str, float]:
    """The 99th percentile of each. Adds come last, since each is followed by a build."""
    caller = Caller(port)
    seconds: dict[str, list[float]] = {kind: [] for kind in SMALL}
    kinds = [kind for kind in SMALL if kind != "add"] * ROUNDS + ["add"] * ADD_ROUNDS * with_add
    for kind in kinds:
        method, request = SMALL[kind]
        time.sleep(0.001)
        taken, body = caller.time_call(method, struct.pack(">BI", 0, len(request)) + request)
        if bool(body) == (kind == "check"):
            raise RuntimeError(f"a small {kind} gave {body!r}")
        seconds[kind].append(taken)
    return {kind: sorted(each)[len(each) * 99 // 100 - 1] for kind, each in seconds.items() if each}


def take_fairness(turn: Turn) -> Figures:
    scratch, port, callers = turn.scratch, free_port(), 3 * len(os.sched_getaffinity(0))
    bases = "".join(random.Random(1).choices("ACGT", k=4000000))
    texts = {"tiny": "GATTACAGGC", "tandem": "AAGC" * 1000000, "random": bases,
             "ties": "".join("01"[i.bit_count() & 1] for i in range(2 ** 22)),
             "cold": bases[:2000000]}
    for name, text in texts.items():
        (scratch / name).write_text(text)
    jumble = [turn.build / "jumble", "--server", f"127.0.0.1:{port}"]
    daemon = [turn.build / "jumbled", "--db", scratch / "fair.db", "--listen", f"127.0.0.1:{port}"]
    with serving(port, *daemon):
        for name in ("tiny", "tandem", "random", "ties"):
            run(*jumble, "add", name, scratch / name, "--method", "scan")
        for number in range(3 * callers):
            run(*jumble, "add", f"cold{number // 3}-{number % 3}", scratch / "cold")
        cold = json.loads(run(*jumble, "info", "cold0-0", "--json"))
    # Room for what every caller has in use, but not for all that they go round.
    tight = ["--memory", 2 * callers * (cold["sequence_bytes"] + cold["index_bytes"])]
    figures = {}
    for load, command in {"idle": "", **LONG}.items():
        with serving(port, *daemon, *(tight if load == "loading" else [])), \
                long_calls(turn, port, command, callers if command else 0):
            # After a write, a backup is refused until the earlier ones have ended.
            for kind, p99 in probe_each_kind(port, with_add=load != "backup").items():
                figures[f"{load} {kind}"] = p99
    return figures


def fairness(_: Inputs) -> Table:
    own = {f"{load} {kind}": SECONDS for load in ("idle", *LONG) for kind in SMALL
           if (load, kind) != ("backup", "add")}
    p99 = Measurement("fairness", take_fairness, own)
    yield [p99]

    table("long calls", *SMALL)
    row("none: the p99", *(duration(p99[f"idle {kind}"]) for kind in SMALL))
    for load in LONG:
        row(load, *(times(p99[f"{load} {kind}"] / p99[f"idle {kind}"])
                    if f"{load} {kind}" in own else "" for kind in SMALL))
    row("target", *["10× or less"] * len(SMALL))
