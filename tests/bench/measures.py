"""Measures beyond counts, and GenBank, against plain loops and the usual tools.

measures.c and masses.c work in process, and check their answers against their loops. The rest are
whole commands on uncompressed input, timed as commands.py says. The compositions are the first
distinct ones among the proteins' tryptic peptides of 7 to 30 standard residues.
"""
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from commands import agree, best, jumble, shell, word
from common import RACE, duration, megabytes, race, row, table, times
from jobs import peak, timed, unpack
from measurement import Figures, Inputs, Measurement, Table, Turn, figures_of

COMPOSITIONS = 188_328
MASSES = 100_000
GENBANK = "R_denitrificans.gbk*"  # of cct-examples
BIOPYTHON = ("/usr/bin/python3 -c 'import sys; from Bio import SeqIO; "
             "print(sum(len(own) for own in SeqIO.parse(sys.argv[1], \"genbank\")))'")


def records(file: str) -> dict[str, str]:
    lines = shell(f"seqkit fx2tab -i {file}").output.splitlines()
    return {line.split("\t")[0]: line.split("\t")[1] for line in lines}


def take_entropy(path: Path, turn: Turn) -> Figures:
    """Proteins with other letters are left out of the comparison: segmasker counts those."""
    plain = unpack(turn, path)
    seconds, rows = timed(turn, f"{jumble(turn)} find --file {plain} len=12,entropy=..2.2 --merge")
    theirs = best(f"segmasker -in {plain}")
    standard = {name for name, text in records(plain).items()
                if not re.search("[BJOUXZ]", text)}
    masked = {entry.split()[0] for entry in f"\n{theirs.output}".split("\n>")[1:]
              if re.search(r"\n\d+ - ", entry)}
    agree("entropy", {own[0] for own in rows} & standard, masked & standard)
    return {"seconds": seconds, "peer": theirs.seconds}


def is_island(text: str) -> bool:
    c, g, size = text.count("C"), text.count("G"), len(text)
    return size > 200 and 2 * (c + g) > size and 5 * text.count("CG") * size > 3 * c * g


def take_islands(path: Path, turn: Turn) -> Figures:
    """The filters that make islands of cpgreport's candidates are not timed."""
    plain, report = unpack(turn, path), turn.scratch / "report"
    ours = f"{jumble(turn)} islands --file {plain}"
    theirs = (f"cpgreport -sequence {plain} -score 17 -outfile {word(report)} "
              "-outfeat /dev/null -auto")
    seconds, rows = timed(turn, ours)
    peer = best(theirs).seconds
    (name, text), = records(plain).items()
    found = [(int(first) - 1, int(last)) for first, last in
             re.findall(rf"(?m)^{re.escape(name)} +(\d+) +(\d+) ", report.read_text())]
    agree("islands", [(int(own[1]), int(own[2])) for own in rows],
          [(start, end) for start, end in found if is_island(text[start:end].upper())])
    return {"seconds": seconds, "peer": peer,
            "peak": peak(turn, ours), "peer's peak": peak(turn, theirs)}


def take_profiles(path: Path, turn: Turn) -> Figures:
    profile = f"{jumble(turn)} profile --file {word(path)}"
    return {own: best(f"{profile} {own} > /dev/null").seconds for own in ("G-C", "GC")}


def take_batch(path: Path, turn: Turn) -> Figures:
    peptides = (peptide for text in records(word(path)).values()
                for peptide in re.split("(?<=[KR])(?!P)", text)
                if re.fullmatch("[^BJOUXZ]{7,30}", peptide))
    distinct = list(dict.fromkeys("".join(sorted(peptide)) for peptide in peptides))
    queries = turn.scratch / "queries"
    queries.write_text("".join(f"like={own}\n" for own in distinct[:COMPOSITIONS]))
    program = f"{jumble(turn)} --db {word(turn.scratch / 'jumble.db')}"
    shell(f"{program} add proteins {word(path)}")
    counted, found = (timed(turn, f"{program} {command} proteins --queries {word(queries)}")
                      for command in ("count", "find"))
    agree("batch", sum(int(own[1]) for own in counted[1]), len(found[1]))
    return {"count": counted[0], "find": found[0]}


def take_genbank(turn: Turn) -> Figures:
    plain = unpack(turn, next(Path("data/annotated").glob(f"**/{GENBANK}")))
    ours, theirs = best(f"{jumble(turn)} count --file {plain} len=1"), best(f"{BIOPYTHON} {plain}")
    agree("GenBank", ours.output.split()[1], theirs.output.strip())
    return {"seconds": ours.seconds, "peer": theirs.seconds}


def measures(inputs: Inputs) -> Table:
    def job(name: str, take: Callable[[Turn], Figures]) -> Measurement:
        return Measurement(f"measure: {name}", take, {})

    def in_process(name: str, program: str, *arguments: object) -> Measurement:
        return job(name, lambda turn: figures_of(turn.build / "tests" / program, *arguments))

    hydropathy = in_process("hydropathy", "measure-measures", "hydropathy", inputs.proteins)
    cpg = in_process("cpg_oe", "measure-measures", "islands", inputs.large)
    mass = in_process("one mass", "measure-masses", inputs.proteins, "one")
    masses = in_process("many masses", "measure-masses", inputs.proteins, "count", MASSES)
    entropy = job("entropy", partial(take_entropy, inputs.proteins))
    islands = job("islands", partial(take_islands, inputs.large))
    profiles = job("profile", partial(take_profiles, inputs.small))
    batch = job("batch", partial(take_batch, inputs.proteins))
    genbank = job("GenBank", take_genbank)
    yield [hydropathy, cpg, mass, masses, entropy, islands, profiles, batch, genbank]

    table(*RACE)
    for work, own, ours, rival, theirs, target in (
            ("`len=19,hydropathy=1.6..`, merged", hydropathy, "find", "loop", "loop", 3),
            ("`len=200,GC=50%..,cpg_oe=0.6..`, merged", cpg, "find", "loop", "loop", 5),
            ("one mass at 10 ppm", mass, "seconds", "two pointers", "scan_seconds", 5),
            ("`len=12,entropy=..2.2`, merged", entropy, "seconds", "segmasker", "peer", 15),
            ("`islands`", islands, "seconds", "cpgreport", "peer", 15),
            ("a GenBank genome", genbank, "seconds", "Biopython", "peer", 10)):
        if own.is_chosen:
            race(work, own[ours], rival, own[theirs], f"{target}×")
    if masses.is_chosen:
        race(f"{MASSES:,} masses", masses["seconds"], "two pointers for each",
             MASSES * masses["scan_seconds"], times(1500))
        row("their peak", f"{masses['peak_bytes_per_residue']} bytes per residue", "", "",
            "16 or less")
    for work, own, ours, rival, theirs, show, most in (
            ("peak of `islands`", islands, "peak", "cpgreport", "peer's peak", megabytes, 0.25),
            ("`profile G-C`", profiles, "G-C", "`profile GC`", "GC", duration, 3),
            (f"`find` of {COMPOSITIONS:,} compositions", batch, "find", "`count`", "count",
             duration, 2)):
        if own.is_chosen:
            row(work, show(own[ours]), f"{rival}: {show(own[theirs])}",
                f"{own[ours] / own[theirs]:.2f} of that", f"{most} or less")
