"""The latency of `Exists`, on an idle daemon and among 1,000 connections during a build.

The calls are single ones on loopback TCP, and their answers are checked. Each row adds to the load
of the one above. The clients share the daemon's cores. In the last row, a call that comes during a
burst waits for the 700 before it, which on two cores can take it past the target.
"""
import json
import random
import re
import resource
import socket
import struct
import subprocess
import time

from common import duration, free_port, megabytes, peak_memory, row, run, serving, table, times
from measurement import BYTES, SECONDS, Figures, Inputs, Measurement, Table, Turn

PROBES = 5000
ONES = 60  # the dataset ends in that many, and has no others
DATA, HEADERS, SETTINGS = 0, 1, 4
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
        self.link.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(SETTINGS, 0, 0, b""))
        self.input = self.link.makefile("rb")
        self.stream = -1

    def send(self, method: str, body: bytes, flags: int = END_STREAM) -> None:
        self.stream += 2
        path = f"/jumble.v1.Jumble/{method}".encode()
        # HPACK: POST, http, and literal values for :path and content-type.
        headers = b"\x83\x86\x04" + bytes([len(path)]) + path + b"\x0f\x10\x10application/grpc"
        self.link.sendall(frame(HEADERS, END_HEADERS, self.stream, headers)
                          + frame(DATA, flags, self.stream, body))

    def time_exists(self, ones: int) -> float:
        started = time.perf_counter()
        self.send("Exists", query(ones))
        body, ended = b"", False
        while not ended:
            head, flags, _ = struct.unpack(">IBI", self.input.read(9))
            payload = self.input.read(head >> 8)
            body += payload if head & 255 == DATA else b""
            ended = head & 255 == HEADERS and bool(flags & END_STREAM)
        seconds = time.perf_counter() - started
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
