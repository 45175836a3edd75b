"""The two-symbol index of a genome: its build, its size, and the daemon's rate of calls.

- A build is in process, and the best of seven. The whole `add` is the best of five, from the
  gzipped file to a new, synced database, through a private daemon.
- The plain quadratic loop is a vectorised pass over 32-bit prefix counts per length. It is timed on
  256 evenly spread lengths, each checked against the index, and scaled to all. The cache-tiled loop
  takes 256 lengths at a time over 2,048 starts.
- The daemon's peak memory is its VmHWM after the `add`.
- Batched `Exists` asks 4,000,000 vectors of all lengths through libjumble-client, best of seven.
- Single calls come from h2load on loopback TCP, as 4 connections of 32 streams, best of five. The
  baseline is nghttpd serving a file as long as the reply.

Two threads and batched `Exists` use two cores, so their ratios fall when the machine is busy.
"""
import json
import math
import re
import subprocess
import time
from functools import partial
from pathlib import Path

from common import (RACE, duration, free_port, megabytes, peak_memory, race, row, run, serving,
                    table, times)
from measurement import (BYTES, RATE, SECONDS, Figures, Inputs, Measurement, Table, Turn,
                         figures_of, measure)

TRIALS = 5
CALLS = 300000
REPLY_SIZE = 8


def seconds_of(*command: object) -> float:
    started = time.perf_counter()
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL,
                   stderr=subprocess.DEVNULL)
    return time.perf_counter() - started


def time_add(genome: Path, turn: Turn) -> Figures:
    return {"seconds": min(
        seconds_of(turn.build / "jumble", "--db", turn.scratch / f"{i}.db", "add", "x", genome,
                   "--alphabet", "gc", "--threads", 1) for i in range(TRIALS))}


def builds(inputs: Inputs) -> Table:
    own = dict.fromkeys(("one_thread", "two_threads", "prune"), SECONDS)
    small, large = (measure("build", genome, own=own) for genome in inputs.genomes.values())
    add = Measurement("add, gc", partial(time_add, inputs.small), {"seconds": SECONDS})
    yield [small, add, large]

    table(*RACE)
    loop = measure("quadratic", inputs.small, own={})
    one = small["one_thread"]
    race("`gc` build, small genome, one thread", one,
         "plain quadratic loop", loop["plain"], "3,000×")
    race("the same", one, "cache-tiled loop", loop["tiled"])
    race("the same on two threads", small["two_threads"], "one thread", one, "1.7×")
    race("the whole `jumble add`, one build thread", add["seconds"],
         "plain quadratic loop", loop["plain"], "1,500×")
    race("the same", add["seconds"], "`gzip -dc`",
         min(seconds_of("gzip", "-dcf", inputs.small) for _ in range(TRIALS)))
    exponent = math.log(large["one_thread"] / one) / math.log(large["symbols"] / small["symbols"])
    row("`gc` build, large genome, one thread", duration(large["one_thread"]),
        f"small genome: {duration(one)}", f"exponent {exponent:.2f}", "1.15 or less")
    race("the same on two threads", large["two_threads"], "one thread", large["one_thread"])
    for name, built in zip(inputs.genomes, (small, large)):
        race(f"`auto`, {name}", built["one_thread"], "`prune`", built["prune"], "0.91×")


def take_sizes(genome: Path, turn: Turn) -> Figures:
    port, database = free_port(), turn.scratch / "large.db"
    jumble = [turn.build / "jumble", "--server", f"127.0.0.1:{port}"]
    with serving(port, turn.build / "jumbled", "--db", database,
                 "--listen", f"127.0.0.1:{port}") as pid:
        run(*jumble, "add", "x", genome, "--alphabet", "gc")
        info = json.loads(run(*jumble, "info", "x", "--json"))
        peak = peak_memory(pid)
    return {"daemon's peak memory": peak, "database file": database.stat().st_size,
            "symbols": info["length"] - info["break_count"]}


def footprint(inputs: Inputs) -> Table:
    targets = {"daemon's peak memory": "6", "database file": "0.5"}
    sizes = Measurement("footprint", partial(take_sizes, inputs.large),
                        dict.fromkeys(targets, BYTES))
    yield [sizes]

    table(f"`gc`, large genome, {sizes['symbols']:,} symbols", "size", "bytes per symbol", "target")
    for what, target in targets.items():
        row(what, megabytes(sizes[what]), f"{sizes[what] / sizes['symbols']:.2f}",
            f"{target} or less")


def calls_per_second(url: str, *options: object) -> float:
    report = run("h2load", "-n", CALLS, "-c", 4, "-m", 32, *options, url)
    if f"({CALLS * REPLY_SIZE}) data" not in report:
        raise RuntimeError(f"some calls were not answered:\n{report}")
    return float(re.findall(r"([\d.]+) req/s", report)[0])


def take_rates(genome: Path, turn: Turn) -> Figures:
    build, scratch = turn.build, turn.scratch
    port, web_port, address = free_port(), free_port(), f"unix:{scratch}/socket"
    request = b"\x0a\x01x\x12\x02\x0f\x23\x18\x02"  # dataset x, counts 15 and 35, dimension 2
    (scratch / "request").write_bytes(b"\0" + len(request).to_bytes(4, "big") + request)
    (scratch / "tiny").write_bytes(bytes(REPLY_SIZE))
    ours, theirs = [], [0.0]
    with serving(port, build / "jumbled", "--db", scratch / "calls.db", "--listen", address,
                 "--listen", f"127.0.0.1:{port}"), \
            serving(web_port, "nghttpd", "--no-tls", "-a", "127.0.0.1", "-d", scratch, web_port):
        run(build / "jumble", "--server", address, "add", "x", genome, "--alphabet", "gc")
        batch = figures_of(build / "tests/measure", "exists", genome, address, "x")
        for _ in range(TRIALS):
            ours.append(calls_per_second(f"http://127.0.0.1:{port}/jumble.v1.Jumble/Exists",
                                         "-d", scratch / "request", "-H", "te: trailers",
                                         "-H", "content-type: application/grpc"))
            if turn.with_baselines:
                theirs.append(calls_per_second(f"http://127.0.0.1:{web_port}/tiny"))
    return {**batch, "single": max(ours), "nghttpd": max(theirs)}


def calls(inputs: Inputs) -> Table:
    rates = Measurement("Exists calls", partial(take_rates, inputs.small),
                        dict.fromkeys(("in_process", "socket", "single"), RATE))
    yield [rates]

    table(*RACE)
    row("batched `Exists`, Unix socket", f"{rates['socket'] / 1e6:.0f} M/s",
        f"in process: {rates['in_process'] / 1e6:.0f} M/s",
        times(rates["socket"] / rates["in_process"]), "0.25×")
    row("single `Exists` calls, h2load", f"{rates['single']:,.0f}/s",
        f"nghttpd: {rates['nghttpd']:,.0f}/s", times(rates["single"] / rates["nghttpd"]), "0.4×")
