"""Whole commands against seqkit and bedtools, with their answers compared.

commands.py says how a command is timed. Both peers print a line per window, which `awk` then
filters, so they are far slower than the loop of loops.py.

- seqkit is `sliding | fx2tab` on the gzipped file. bedtools is `makewindows | nuc`; unpacking and
  indexing its file are not timed, nor is recoding the proteins as bases.
- `--db` includes starting a daemon and loading the dataset. The server has it loaded.
- `profile` writes every row to /dev/null, and the row of length 50 is compared.
- Many records are of random bases. Their peak is that of the larger of `jumble` and its daemon.
"""
import json
import random
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from typing import NamedTuple

from commands import (GC_RULE, RICH_RULE, Result, agree, best, jumble, server, shell, time_jumble,
                      word)
from common import BUILD, RACE, duration, race, row, run, table, times
from measurement import BYTES, SECONDS, Figures, Inputs, Measurement, Table, Turn

# Fewer collections make seqkit a little quicker.
SEQKIT = "GOGC=1000 seqkit -j 1"


class Scan(NamedTuple):
    """A pipeline that prints a line per window, and awk code for that line."""
    command: str
    members: str  # the count of the class
    whole: str  # whether it holds no break
    place: str  # sets `name` and `start`


def seqkit_scan(path: Path, length: int, members: str, breaks: str = "") -> Scan:
    kind = "protein" if breaks else "dna"
    return Scan(f"{SEQKIT} sliding -t {kind} -w 0 -W {length} -s 1 {word(path)} | "
                f"{SEQKIT} fx2tab -t {kind} -n -C {members}" + (f" -C {breaks}" if breaks else ""),
                "$2", "$3 == 0" if breaks else "1",
                'at = index($1, "_sliding:"); name = substr($1, 1, at - 1); '
                'start = substr($1, at + 9); start = substr(start, 1, index(start, "-") - 1) - 1')


def bedtools_scan(plain: Path, length: int) -> Scan:
    """bedtools needs a plain file and its index, which are made here and not timed."""
    fasta, sizes = word(plain), word(plain.with_suffix(".sizes"))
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


def time_peers(inputs: Inputs, scratch: Path) -> list[tuple[str, Result]]:
    """Prints their table, and returns the faster for each of its rows."""
    plain, recoded = scratch / "genome.fa", scratch / "proteins.fa"
    shell(f"seqkit seq {word(inputs.small)} > {word(plain)}")
    # bedtools counts only bases, so Q and N become G, breaks N, and the other residues A.
    shell(f"seqkit seq -i -u {word(inputs.proteins)} | sed '/^>/!y/ACDEFGHIKLMPRSTVWYQNBJOUXZ/"
          f"AAAAAAAAAAAAAAAAAAGGNNNNNN/' > {word(recoded)}")
    bases = {"seqkit": seqkit_scan(inputs.small, 50, "GC"), "bedtools": bedtools_scan(plain, 50)}
    residues = {"seqkit": seqkit_scan(inputs.proteins, 20, "QN", "BJOUXZ"),
                "bedtools": bedtools_scan(recoded, 20)}
    table("the peers' scans", *bases)
    outside = "{0} < 15 || {0} > 35"
    return [rivals("50 bp outside 30–70% GC, merged",
                   {name: merged(scan, 50, outside) for name, scan in bases.items()}),
            rivals("the GC extremes of 50 bp, and where",
                   {name: extremes(scan, 50) for name, scan in bases.items()}),
            rivals("20 residues with 40% Q or N, merged",
                   {name: merged(scan, 20, "{0} >= 8") for name, scan in residues.items()})]


def ask_dataset(genome: Path, alphabet: str, turn: Turn) -> Figures:
    database = turn.scratch / "peers.db"
    run(turn.build / "jumble", "--db", database, "add", "x", genome, "--alphabet", alphabet)
    private = best(f"{jumble(turn)} find --db {word(database)} x {GC_RULE}")
    with server(turn, database) as option:
        served = best(f"{jumble(turn)} find {option} x {GC_RULE}")
    agree(alphabet, private.output, served.output)
    return {"--db": private.seconds, "--server": served.seconds, "output": served.output}


def race_regions(work: str, ours: Measurement, key: str, peer: tuple[str, Result],
                 target: str) -> None:
    agree(work, *([line.split("\t")[:3] for line in output.splitlines()]
                  for output in (ours["output"], peer[1].output)))
    race(work, ours[key], peer[0], peer[1].seconds, target)


def scans(inputs: Inputs) -> Table:
    profiling = f"profile --file {word(inputs.small)} GC --where"
    rule = time_jumble("scan: the GC rule", f"find --file {word(inputs.small)} {GC_RULE}")
    datasets = {alphabet: Measurement(f"scan: the GC rule on a {alphabet} dataset",
                                      partial(ask_dataset, inputs.small, alphabet),
                                      {"--db": SECONDS, "--server": SECONDS})
                for alphabet in ("dna", "gc")}
    profile = time_jumble("scan: profile", f"{profiling} > /dev/null")
    rich = time_jumble("scan: Q or N", f"find --file {word(inputs.proteins)} {RICH_RULE}")
    yield [rule, *datasets.values(), profile, rich]

    with tempfile.TemporaryDirectory() as folder:
        their_rule, their_ends, their_rich = time_peers(inputs, Path(folder))
    table("work", "Jumble", "the faster peer", "result", "target")
    race_regions("50 bp outside 30–70% GC, merged, `--file`", rule, "seconds", their_rule, "30×")
    for alphabet, asked in datasets.items():
        for way in asked.own:
            race_regions(f"the same on a `{alphabet}` dataset, `{way}`", asked, way, their_rule,
                         "100×")
    summary = shell(f"{word(BUILD / 'jumble')} {profiling} | "
                    "awk '$1 == 50 {row = $0} END {print NR - 1; print row}'")
    lengths, of_50 = summary.output.split("\n", 1)
    agree("profile", of_50, their_ends[1].output)
    race(f"`profile GC --where`, all {int(lengths):,} lengths, `--file`", profile["seconds"],
         f"{their_ends[0]}, one length", their_ends[1].seconds, "1×")
    race_regions("`len=20,QN=40%..` on the proteins, merged, `--file`", rich, "seconds", their_rich,
                 "30×")


def size_of(path: Path, turn: Turn) -> Figures:
    command = [turn.build / "jumble", "--db", turn.scratch / "read.db"]
    run(*command, "add", "x", path, "--method", "scan")
    return dict(json.loads(run(*command, "info", "x", "--json")))


def reading(inputs: Inputs) -> Table:
    """A query that no window can match leaves only the reading, sending and packing."""
    files = inputs.genomes | {"proteins": inputs.proteins}
    timed = {name: time_jumble(f"reading, {name}", f"exists --file {word(path)} len=0")
             for name, path in files.items()}
    yield list(timed.values())

    table(*RACE)
    for name, path in files.items():
        theirs = best(f"{SEQKIT} stats -T {word(path)}")
        info = Measurement(name, partial(size_of, path), {})
        agree(name, [str(info["records"]), str(info["length"])],
              theirs.output.splitlines()[1].split("\t")[3:5])
        race(f"reading gzipped FASTA, {name}", timed[name]["seconds"],
             "`seqkit stats`", theirs.seconds, "1×")


def wide_count(inputs: Inputs) -> Table:
    """A hard case for ranges, which no peer can do: every length, and a limit near the mean. The
    check counts the pairs of prefixes whose 4 * A - length does not fall, which needs one record
    without breaks."""
    query = "len=1..,A=25%.."
    ours = time_jumble(f"count {query}", f"count --file {word(inputs.small)} {query}")
    yield [ours]

    seen = Counter({0: 1})  # prefixes by their height
    height, not_above, windows = 0, 1, 0
    for base in run("seqkit", "seq", "-s", "-u", "-w", 0, inputs.small).strip():
        if base == "A":
            not_above += seen[height + 1] + seen[height + 2] + seen[height + 3]
            height += 3
        else:
            not_above -= seen[height]
            height -= 1
        windows += not_above
        seen[height] += 1
        not_above += 1
    agree(query, ours["output"], f"{query}\t{windows}\n")
    table("work", "Jumble")
    row(f"`count {query}`, `--file`", duration(ours["seconds"]))


def take_records(count: int, turn: Turn) -> Figures:
    chance, bases = random.Random(1), bytes(b"ACGT"[byte % 4] for byte in range(256))
    path, report = turn.scratch / "records.fa", turn.scratch / "peak"
    with path.open("wb") as out:
        out.writelines(b">r%d\n%s\n" % (i, chance.randbytes(100).translate(bases))
                       for i in range(count))
    figures = {}
    for name, arguments in (("find", f"find --file {word(path)} {GC_RULE}"),
                            ("add", f"--db {word(path)}.db add x {word(path)} --replace "
                                    "--threads 1")):
        figures[name] = best(f"/usr/bin/time -f %M -o {word(report)} {jumble(turn)} {arguments} "
                             "> /dev/null").seconds
        figures[f"{name} peak"] = 1024 * int(report.read_text())
    return figures


def many_records(_: Inputs) -> Table:
    own = {"find": SECONDS, "find peak": BYTES, "add": SECONDS, "add peak": BYTES}
    small, large = (Measurement(f"{count:,} records", partial(take_records, count), own)
                    for count in (250000, 1000000))
    yield [small, large]

    table("of 100 bp each", "`find --file`", "peak", "`add`", "peak")
    for records in (small, large):
        row(records.name, *(unit.show(records[key]) for key, unit in own.items()))
    row("growth; 4× is linear", *(times(large[key] / small[key]) for key in own))
