"""Runs the benchmark, and prints each figure beside its baseline as a Markdown table."""
import argparse
import json
import math
import re
import subprocess
import tempfile
import time
from pathlib import Path

import crowd
import huge
import peers
import split
import structured
import sums
import sums_prepared
from common import (BUILD, duration, free_port, measure, peak_memory, race, row, run, serving,
                    table, times)

TRIALS = 5
CALLS = 300000


def seconds_of(*command: object) -> float:
    started = time.perf_counter()
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL,
                   stderr=subprocess.DEVNULL)
    return time.perf_counter() - started


def builds(small: Path, large: Path, scratch: Path) -> None:
    loop = measure("quadratic", small)
    built = measure("build", small)
    one = built["one_thread"]
    race("`gc` build, small genome, one thread", one,
         "plain quadratic loop", loop["plain"], "3,000×")
    race("the same", one, "cache-tiled loop", loop["tiled"])
    race("the same on two threads", built["two_threads"], "one thread", one, "1.7×")

    adds = [seconds_of(BUILD / "jumble", "--db", scratch / f"add{i}.db", "add", "x", small,
                       "--alphabet", "gc", "--threads", 1) for i in range(TRIALS)]
    unzips = [seconds_of("gzip", "-dcf", small) for _ in range(TRIALS)]
    race("the whole `jumble add`, one build thread", min(adds),
         "plain quadratic loop", loop["plain"], "1,500×")
    race("the same", min(adds), "`gzip -dc`", min(unzips))

    grown = measure("build", large)
    exponent = math.log(grown["one_thread"] / one) / math.log(grown["symbols"] / built["symbols"])
    row("`gc` build, large genome, one thread", duration(grown["one_thread"]),
        f"small genome: {duration(one)}", f"exponent {exponent:.2f}", "1.15 or less")
    race("the same on two threads", grown["two_threads"], "one thread", grown["one_thread"])
    for name, figures in (("small", built), ("large", grown)):
        race(f"`auto`, {name} genome", figures["one_thread"], "`prune`", figures["prune"], "0.91×")


def footprint(large: Path, scratch: Path) -> None:
    port, database = free_port(), scratch / "large.db"
    jumble = [BUILD / "jumble", "--server", f"127.0.0.1:{port}"]
    with serving(port, BUILD / "jumbled", "--db", database, "--listen", f"127.0.0.1:{port}") as pid:
        run(*jumble, "add", "x", large, "--alphabet", "gc")
        info = json.loads(run(*jumble, "info", "x", "--json"))
        peak = peak_memory(pid)
    symbols = info["length"] - info["break_count"]
    for work, size, target in (("daemon's peak memory", peak, "6"),
                               ("database file", database.stat().st_size, "0.5")):
        row(f"{work}, `gc`, large genome", f"{size / 1e6:.1f} MB", f"{symbols:,} symbols",
            f"{size / symbols:.2f} bytes each", f"{target} or less")


def calls_per_second(url: str, reply_size: int, *options: object) -> float:
    report = run("h2load", "-n", CALLS, "-c", 4, "-m", 32, *options, url)
    if f"({CALLS * reply_size}) data" not in report:
        raise RuntimeError(f"some calls were not answered:\n{report}")
    return float(re.findall(r"([\d.]+) req/s", report)[0])


def calls(small: Path, scratch: Path) -> None:
    port, web_port, address = free_port(), free_port(), f"unix:{scratch}/socket"
    request = b"\x0a\x01x\x12\x02\x0f\x23\x18\x02"  # dataset x, counts 15 and 35, dimension 2
    (scratch / "request").write_bytes(b"\0" + len(request).to_bytes(4, "big") + request)
    (scratch / "tiny").write_bytes(bytes(8))  # as long as the reply
    with serving(port, BUILD / "jumbled", "--db", scratch / "calls.db", "--listen", address,
                 "--listen", f"127.0.0.1:{port}"), \
            serving(web_port, "nghttpd", "--no-tls", "-a", "127.0.0.1", "-d", scratch, web_port):
        run(BUILD / "jumble", "--server", address, "add", "x", small, "--alphabet", "gc")
        batch = measure("exists", small, address, "x")
        pairs = [(calls_per_second(f"http://127.0.0.1:{port}/jumble.v1.Jumble/Exists", 8,
                                   "-d", scratch / "request", "-H", "te: trailers",
                                   "-H", "content-type: application/grpc"),
                  calls_per_second(f"http://127.0.0.1:{web_port}/tiny", 8)) for _ in range(TRIALS)]
    row("batched `Exists`, Unix socket", f"{batch['socket'] / 1e6:.0f} M/s",
        f"in process: {batch['in_process'] / 1e6:.0f} M/s",
        times(batch["socket"] / batch["in_process"]), "0.25×")
    ours, theirs = (max(rates) for rates in zip(*pairs))
    row("single `Exists` calls, h2load", f"{ours:,.0f}/s", f"nghttpd: {theirs:,.0f}/s",
        times(ours / theirs), "0.4×")


def main() -> None:
    parts = ["builds", "footprint", "calls", "families", "scaling", "singles", "batches", "split",
             "budgets", "sums", "prepared", "crowd", "huge", "peers"]
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("--small", type=Path, default=Path("data/NC_008253.fna.gz"),
                        help="a genome of one record without breaks (default: E. coli 536)")
    parser.add_argument("--large", type=Path, default=Path("data/hs37chrXtrunc.fa.gz"),
                        help="a larger genome (default: 70 Mb of human chrX)")
    parser.add_argument("--proteins", type=Path, default=Path("data/DB.fasta.gz"),
                        help="a set of proteins (default: 20,000 from UniProt)")
    parser.add_argument("--plots", type=Path, default=BUILD,
                        help="the folder for scaling.svg and budget.svg")
    parser.add_argument("--only", choices=parts, action="append")
    options = parser.parse_args()

    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        print(f"small: {options.small.name}; large: {options.large.name}; "
              f"{len(processor)} × {''.join(processor[:1])}; "
              f"{run(BUILD / 'tests/measure', 'simd').strip()}")
        chosen = options.only or parts
        if set(chosen) & set(parts[:3]):
            table("work", "Jumble", "baseline", "result", "target")
        if "builds" in chosen:
            builds(options.small, options.large, scratch)
        if "footprint" in chosen:
            footprint(options.large, scratch)
        if "calls" in chosen:
            calls(options.small, scratch)
        if "crowd" in chosen:
            crowd.latencies(scratch)
        if "huge" in chosen:
            huge.datasets(options.large, scratch)
        if "peers" in chosen:
            peers.compare(options.small, options.large, options.proteins, scratch)
    if "families" in chosen:
        structured.families()
    if "scaling" in chosen:
        structured.scaling(options.small, options.plots / "scaling.svg")
    genomes = {"small": options.small, "large": options.large}
    if "singles" in chosen:
        split.singles(genomes)
    if "batches" in chosen:
        split.batches(options.small, options.proteins)
    if "split" in chosen:
        split.builds(genomes, options.proteins)
    if "budgets" in chosen:
        split.budgets(options.small, options.plots / "budget.svg")
    if "sums" in chosen:
        sums.report()
    if "prepared" in chosen:
        sums_prepared.report()


if __name__ == "__main__":
    main()
