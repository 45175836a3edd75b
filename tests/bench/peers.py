"""Whole commands against seqkit and bedtools, on one processor, with their answers compared."""
import json
import os
import random
import subprocess
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from shlex import quote
from typing import NamedTuple

from common import BUILD, duration, free_port, race, row, run, serving, table, times

JUMBLE = quote(str(BUILD / "jumble"))
RULE = "len=50,GC=..14 len=50,GC=36.. --merge-all"
# Fewer collections make seqkit a little quicker.
SEQKIT = "GOGC=1000 seqkit -j 1"
MOST_TRIALS = 15
SECONDS_PER_COMMAND = 10  # no further trial starts after this


class Result(NamedTuple):
    seconds: float
    output: str


@contextmanager
def one_processor() -> Iterator[None]:
    """Every process that starts meanwhile shares it."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def shell(command: str, output: int = subprocess.PIPE) -> Result:
    started = time.perf_counter()
    done = subprocess.run(["bash", "-o", "pipefail", "-c", command], check=True, stdout=output,
                          stderr=subprocess.DEVNULL, env={**os.environ, "LC_ALL": "C"})
    return Result(time.perf_counter() - started, (done.stdout or b"").decode())


def best(command: str, output: int = subprocess.PIPE) -> Result:
    results = [shell(command, output)]
    while len(results) < MOST_TRIALS and sum(r.seconds for r in results) < SECONDS_PER_COMMAND:
        results.append(shell(command, output))
    return min(results)


def agree(work: str, *answers: object) -> None:
    if not answers[0] or any(answer != answers[0] for answer in answers):
        raise RuntimeError(f"the answers differ, or are empty: {work}")


def regions(result: Result) -> list[list[str]]:
    return [line.split("\t")[:3] for line in result.output.splitlines()]


class Scan(NamedTuple):
    """A pipeline that prints a line per window, and awk code for that line."""
    command: str
    members: str  # the count of the class
    whole: str  # whether it holds no break
    place: str  # sets `name` and `start`


def seqkit_scan(path: Path, length: int, members: str, breaks: str = "") -> Scan:
    kind = "protein" if breaks else "dna"
    return Scan(f"{SEQKIT} sliding -t {kind} -w 0 -W {length} -s 1 {quote(str(path))} | "
                f"{SEQKIT} fx2tab -t {kind} -n -C {members}" + (f" -C {breaks}" if breaks else ""),
                "$2", "$3 == 0" if breaks else "1",
                'at = index($1, "_sliding:"); name = substr($1, 1, at - 1); '
                'start = substr($1, at + 9); start = substr(start, 1, index(start, "-") - 1) - 1')


def bedtools_scan(plain: Path, length: int) -> Scan:
    """bedtools needs a plain file and its index, which are made here and not timed."""
    fasta, sizes = quote(str(plain)), quote(f"{plain}.sizes")
    shell(f"seqkit fx2tab -n -i -l {fasta} > {sizes}; "
          f"awk '{{print $1 \"\\t0\\t1\"; exit}}' {sizes} | bedtools nuc -fi {fasta} -bed -")
    return Scan(f"bedtools makewindows -g {sizes} -w {length} -s 1 | "
                f"bedtools nuc -fi {fasta} -bed -",
                "$7 + $8", f"$6 + $7 + $8 + $9 == {length}", "name = $1; start = $2")


def merged(scan: Scan, length: int, test: str) -> str:
    """`test` is awk code in which {0} is the count."""
    return (f"{scan.command} | awk -F '\\t' -v OFS='\\t' '({test.format(scan.members)}) && "
            f"{scan.whole} {{{scan.place}; print name, start, start + {length}}}' | "
            "bedtools merge -i -")


def extremes(scan: Scan, length: int) -> str:
    """Prints the row of `profile --where`."""
    keep = "{0} {1} {2} && {3} {{{2} = {0}; {4}; {2}_at = name OFS start}}"
    least, most = (keep.format(scan.members, sign, end, scan.whole, scan.place)
                   for sign, end in (("<", "least"), (">", "most")))
    return (f"{scan.command} | awk -F '\\t' -v OFS='\\t' -v least={length + 1} -v most=-1 "
            f"'{least} {most} END {{print {length}, least, most, least_at, most_at}}'")


def rivals(work: str, commands: dict[str, str]) -> tuple[str, Result]:
    """Prints a row, and returns the faster peer."""
    results = {name: best(command) for name, command in commands.items()}
    agree(work, *(result.output for result in results.values()))
    row(work, *(duration(result.seconds) for result in results.values()))
    return min(results.items(), key=lambda item: item[1])


def race_regions(work: str, arguments: str, peer: tuple[str, Result], target: str) -> None:
    ours = best(f"{JUMBLE} find {arguments}")
    agree(work, regions(ours), regions(peer[1]))
    race(work, ours.seconds, peer[0], peer[1].seconds, target)


def indexed(genome: Path, scratch: Path, peer: tuple[str, Result]) -> None:
    database, port = scratch / "peers.db", free_port()
    for alphabet in ("dna", "gc"):
        run(BUILD / "jumble", "--db", database, "add", alphabet, genome, "--alphabet", alphabet)
        race_regions(f"the same on a `{alphabet}` dataset, `--db`",
                     f"--db {quote(str(database))} {alphabet} {RULE}", peer, "100×")
    with serving(port, BUILD / "jumbled", "--db", database, "--listen", f"127.0.0.1:{port}"):
        for alphabet in ("dna", "gc"):
            race_regions(f"the same on a `{alphabet}` dataset, `--server`",
                         f"--server 127.0.0.1:{port} {alphabet} {RULE}", peer, "100×")


def profile(genome: Path, peer: tuple[str, Result]) -> None:
    command = f"{JUMBLE} profile --file {quote(str(genome))} GC --where"
    summary = shell(command + " | awk '$1 == 50 {row = $0} END {print NR - 1; print row}'")
    lengths, of_50 = summary.output.split("\n", 1)
    agree("profile", of_50, peer[1].output)
    race(f"`profile GC --where`, all {int(lengths):,} lengths, `--file`",
         best(command, subprocess.DEVNULL).seconds, f"{peer[0]}, one length", peer[1].seconds, "1×")


def wide_count(genome: Path) -> None:
    """No peer can do this. The check counts the pairs of prefixes whose 4 * A - length does not
    fall, which needs one record without breaks."""
    query = "len=1..,A=25%.."
    ours = best(f"{JUMBLE} count --file {quote(str(genome))} {query}")
    seen = Counter({0: 1})  # prefixes by their height
    height, not_above, windows = 0, 1, 0
    for base in run("seqkit", "seq", "-s", "-u", "-w", 0, genome).strip():
        if base == "A":
            not_above += seen[height + 1] + seen[height + 2] + seen[height + 3]
            height += 3
        else:
            not_above -= seen[height]
            height -= 1
        windows += not_above
        seen[height] += 1
        not_above += 1
    agree(query, ours.output, f"{query}\t{windows}\n")
    row(f"`count {query}`, `--file`", duration(ours.seconds), "none", "", "")


def reading(name: str, path: Path, scratch: Path) -> None:
    """A query that no window can match leaves only the reading and packing."""
    theirs = best(f"{SEQKIT} stats -T {quote(str(path))}")
    ours = best(f"{JUMBLE} exists --file {quote(str(path))} len=0")
    jumble = [BUILD / "jumble", "--db", scratch / "read.db"]
    run(*jumble, "add", name, path, "--method", "scan")
    info = json.loads(run(*jumble, "info", name, "--json"))
    agree(name, [str(info["records"]), str(info["length"])],
          theirs.output.splitlines()[1].split("\t")[3:5])
    race(f"reading gzipped FASTA, {name}", ours.seconds, "`seqkit stats`", theirs.seconds, "1×")


def many_records(scratch: Path) -> None:
    table("records of 100 bp", "`find --file`", "peak", "`add`", "peak")
    rng = random.Random(1)
    bases = bytes(b"ACGT"[byte % 4] for byte in range(256))
    figures = []
    for count in (250000, 1000000):
        path, report = scratch / f"{count}.fa", scratch / "peak"
        with path.open("wb") as out:
            out.writelines(b">r%d\n%s\n" % (i, rng.randbytes(100).translate(bases))
                           for i in range(count))
        source = quote(str(path))
        found: list[float] = []
        for arguments in (f"find --file {source} {RULE}",
                          f"--db {source}.db add x {source} --replace --threads 1"):
            seconds = best(f"/usr/bin/time -f %M -o {quote(str(report))} {JUMBLE} {arguments}",
                           subprocess.DEVNULL).seconds
            found += [seconds, 1024 * int(report.read_text())]
        figures.append(found)
        row(f"{count:,}", *(f"{figure / 1e6:.0f} MB" if i % 2 else duration(figure)
                            for i, figure in enumerate(found)))
    row("growth; 4× is linear", *(times(large / small) for small, large in zip(*figures)))


def compare(genome: Path, large: Path, proteins: Path, scratch: Path) -> None:
    plain, recoded = scratch / "genome.fa", scratch / "proteins.fa"
    shell(f"seqkit seq {quote(str(genome))} > {quote(str(plain))}")
    # bedtools counts only bases, so Q and N become G, breaks N, and the other residues A.
    shell(f"seqkit seq -i -u {quote(str(proteins))} | sed '/^>/!y/ACDEFGHIKLMPRSTVWYQNBJOUXZ/"
          f"AAAAAAAAAAAAAAAAAAGGNNNNNN/' > {quote(str(recoded))}")
    with one_processor():
        bases = {"seqkit": seqkit_scan(genome, 50, "GC"), "bedtools": bedtools_scan(plain, 50)}
        residues = {"seqkit": seqkit_scan(proteins, 20, "QN", "BJOUXZ"),
                    "bedtools": bedtools_scan(recoded, 20)}
        table("the peers' scans", *bases)
        rule = rivals("50 bp outside 30–70% GC, merged", {
            name: merged(scan, 50, "{0} < 15 || {0} > 35") for name, scan in bases.items()})
        ends = rivals("the GC extremes of 50 bp, and where", {
            name: extremes(scan, 50) for name, scan in bases.items()})
        rich = rivals("20 residues with 40% Q or N, merged", {
            name: merged(scan, 20, "{0} >= 8") for name, scan in residues.items()})

        table("work", "Jumble", "the faster peer", "result", "target")
        race_regions("50 bp outside 30–70% GC, merged, `--file`",
                     f"--file {quote(str(genome))} {RULE}", rule, "30×")
        indexed(genome, scratch, rule)
        profile(genome, ends)
        race_regions("`len=20,QN=40%..` on the proteins, merged, `--file`",
                     f"--file {quote(str(proteins))} len=20,QN=40%.. --merge", rich, "30×")
        for name, path in (("small genome", genome), ("large genome", large),
                           ("proteins", proteins)):
            reading(name, path, scratch)
        wide_count(genome)
        many_records(scratch)
