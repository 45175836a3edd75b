"""Everyday jobs as whole commands, against what people use for them, with the answers compared.

commands.py says how a command is timed. Every output goes to a file. The input is uncompressed, and
bedtools' index of it is not timed. A daemon has its dataset loaded, with an index. The numpy
scripts are our own (numpy_jobs.py). For `top`, only numpy's work on the array in memory is timed.
"""
import json
import random
from collections.abc import Callable
from functools import partial
from pathlib import Path

from commands import agree, best, jumble, server, shell, word
from common import duration, megabytes, row, table, times
from measurement import Figures, Inputs, Measurement, Table, Turn

NUMPY = f"/usr/bin/python3 {word(Path(__file__).with_name('numpy_jobs.py'))}"
RULES = ("len=all,GC=25%..65% len=50,GC=20%..80% len=50,spread:GC%=..52 len=all,run=..9 "
         "len=60,anchor=end,GC=24%..")
REGIONS = DESIGNS = 100_000


def timed(turn: Turn, command: str) -> tuple[float, list[list[str]]]:
    out = turn.scratch / "out"
    seconds = best(f"{command} > {word(out)}").seconds
    return seconds, [line.split("\t") for line in out.read_text().splitlines() if line[0] != "#"]


def peak(turn: Turn, command: str) -> int:
    """Of the larger of `jumble` and its daemon."""
    report = turn.scratch / "peak"
    shell(f"/usr/bin/time -f %M -o {word(report)} {command} > /dev/null")
    return 1024 * int(report.read_text())


def unpack(turn: Turn, path: Path) -> str:
    plain = word(turn.scratch / "plain.fa")
    shell(f"gzip -dcf {word(path)} > {plain}")
    return plain


def shares(rows: list[list[str]]) -> list[tuple[int, float]]:
    """Of Jumble's rows, or of those of `bedtools nuc`, whose own share counts breaks."""
    if len(rows[0]) == 4:
        return [(int(own[1]), float(own[3])) for own in rows]
    counts = [(int(own[1]), *map(int, own[5:9])) for own in rows]
    return [(start, round(100 * (c + g) / (a + c + g + t), 6))
            for start, a, c, g, t in counts if a + c + g + t]


def take_genome(path: Path, turn: Turn) -> Figures:
    plain, program, database = unpack(turn, path), jumble(turn), turn.scratch / "jumble.db"
    sizes, tiles, regions = (word(turn.scratch / name) for name in ("sizes", "tiles", "regions"))
    shell(f"seqkit fx2tab -n -i -l {plain} > {sizes}; "
          f"bedtools makewindows -g {sizes} -w 1000 > {tiles}; "
          f"bedtools random -g {sizes} -l 1000 -n {REGIONS} -seed 1 | cut -f 1-3 > {regions}; "
          f"head -1 {tiles} | bedtools nuc -fi {plain} -bed -; "
          f"{program} --db {word(database)} add genome {plain} --budget 64K --class GC")
    runs = {"tiles, bedtools": timed(turn, f"bedtools nuc -fi {plain} -bed {tiles}"),
            "regions, bedtools": timed(turn, f"bedtools nuc -fi {plain} -bed {regions}"),
            "tiles, file": timed(turn, f"{program} track --file {plain} GC% --window 1kb")}
    with server(turn, database) as target:
        for name, arguments in (("tiles", "track genome GC% --window 1kb"),
                                ("regions", f"track genome GC% --window all --regions {regions}"),
                                ("top", "top genome len=1kb --by AT%"),
                                ("bare", "find genome len=50,GC=30.. --limit 1000000"),
                                ("shown", "find genome len=50,GC=30.. --limit 1000000 "
                                          "--show GC%,seq")):
            runs[name] = timed(turn, f"{program} {target} {arguments}")
    agree("tiles", *(shares(runs[name][1]) for name in runs if name.startswith("tiles")))
    agree("regions", *(shares(runs[name][1]) for name in runs if name.startswith("regions")))
    agree("shown", runs["bare"][1], [own[:6] for own in runs["shown"][1]])
    picked = json.loads(shell(f"{NUMPY} top {plain}").output)
    agree("top", [int(own[1]) for own in runs["top"][1]], picked["starts"])
    return {name: run[0] for name, run in runs.items()} | {"top, numpy": picked["seconds"]}


def take_longest(path: Path, turn: Turn) -> Figures:
    file = f"--file {word(path)}"
    return {"read": timed(turn, f"{jumble(turn)} count {file} len=1")[0],
            "top": timed(turn, f"{jumble(turn)} top {file} len=1..,GC=60%.. --by len --limit 1")[0]}


def write_records(turn: Turn, count: int, size: int) -> str:
    """Each has a G+C share of its own, from 30% to 70%."""
    rng, path = random.Random(count), turn.scratch / f"{count}.fa"
    letters = [bytes(b"GCAT"[2 * (byte >= strong) + byte % 2] for byte in range(256))
               for strong in range(77, 180)]
    with open(path, "wb") as file:
        for number in range(count):
            file.write(b">r%d\n%s\n" % (number, rng.randbytes(size).translate(rng.choice(letters))))
    return word(path)


def take_designs(turn: Turn) -> Figures:
    designs = write_records(turn, DESIGNS, 1000)
    screen = f"{jumble(turn)} screen --file {designs} {RULES}"
    ours, theirs = timed(turn, screen), timed(turn, f"{NUMPY} screen {designs}")
    agree("screen", [own[:2] for own in ours[1]], theirs[1])
    database = turn.scratch / "jumble.db"
    shell(f"{jumble(turn)} --db {word(database)} add designs {designs} --method scan")
    with server(turn, database) as target:
        served = timed(turn, f"{jumble(turn)} {target} screen designs {RULES}")[0]
    return {"screen": ours[0], "served": served, "numpy": theirs[0],
            "peak": peak(turn, screen), "peak with details": peak(turn, f"{screen} --details")}


def take_reads(turn: Turn) -> Figures:
    figures: Figures = {}
    for count in 250_000, 1_000_000:
        command = (f"{jumble(turn)} count --file {write_records(turn, count, 100)} "
                   "len=20,GC=15.. --per record")
        figures[f"{count}"], rows = timed(turn, command)
        figures[f"peak {count}"] = peak(turn, command)
        agree("per record", len(rows), count)
    return figures


def take_sizes(path: Path, turn: Turn) -> Figures:
    """Half of it is masked, in stretches of 300 on average, as a human genome is."""
    plain, masked = unpack(turn, path), turn.scratch / "masked.fa"
    header, letters = shell(f"seqkit seq -w 0 {plain}").output.split("\n")[:2]
    rng, at = random.Random(1), 0
    pieces: list[str] = []
    while at < len(letters):
        size = 1 + int(rng.expovariate(1 / 300))
        pieces.append((str.lower if len(pieces) % 2 else str.upper)(letters[at:at + size]))
        at += size
    masked.write_text(f"{header}\n{''.join(pieces)}\n")
    sizes = {}
    for name, file in ("plain", plain), ("masked", word(masked)):
        database = turn.scratch / f"{name}.db"
        shell(f"{jumble(turn)} --db {word(database)} add genome {file} --method scan")
        sizes[name] = database.stat().st_size
    return sizes


def jobs(inputs: Inputs) -> Table:
    def job(name: str, take: Callable[[Turn], Figures]) -> Measurement:
        return Measurement(f"job: {name}", take, {})

    genome = job("genome", partial(take_genome, inputs.large))
    longest = job("longest stretch", partial(take_longest, inputs.small))
    designs, reads = job("designs", take_designs), job("reads", take_reads)
    sizes = job("soft masks", partial(take_sizes, inputs.large))
    yield [genome, longest, designs, reads, sizes]

    table("job", "Jumble", "against", "result", "target")
    for work, own, ours, rival, theirs, target in (
            ("1 kb track, `--file`", genome, "tiles, file", "bedtools nuc", "tiles, bedtools", 3),
            ("the same, from a daemon", genome, "tiles", "bedtools nuc", "tiles, bedtools", 30),
            ("GC of 100,000 regions", genome, "regions", "bedtools nuc", "regions, bedtools", 10),
            ("ten most AT-rich 1 kb windows", genome, "top", "numpy", "top, numpy", 50),
            ("100,000 designs, five rules, `--file`", designs, "screen", "numpy", "numpy", 20),
            ("the same, from a daemon", designs, "served", "numpy", "numpy", 20)):
        if own.is_chosen:
            row(work, duration(own[ours]), f"{rival}: {duration(own[theirs])}",
                times(own[theirs] / own[ours]), f"{target}×")
    for work, own, ours, rival, theirs, show, most in (
            ("longest stretch with 60% GC", longest, "top", "reading", "read", duration, "2"),
            ("a million rows with GC% and seq", genome, "shown", "bare", "bare", duration, "3"),
            ("peak of `screen --details`", designs, "peak with details", "verdicts", "peak",
             megabytes, "1"),
            ("`--per record`, a million reads", reads, "1000000", "a quarter", "250000", duration,
             "4"),
            ("its peak", reads, "peak 1000000", "a quarter", "peak 250000", megabytes, "4"),
            ("a half-masked genome, without an index", sizes, "masked", "in upper case", "plain",
             megabytes, "1.05")):
        if own.is_chosen:
            row(work, show(own[ours]), f"{rival}: {show(own[theirs])}",
                f"{own[ours] / own[theirs]:.2f} of that", f"{most} or less")
