"""`find --file` against loop.c, a plain C loop of our own that answers only this kind of rule.

The rows must be the same, byte for byte. On gzipped input the loop reads a pipe from igzip, which
inflates with the same library as Jumble does. commands.py says how a command is timed.
"""
from functools import partial
from pathlib import Path

from commands import GC_RULE, RICH_RULE, agree, best, jumble, shell, word
from common import BUILD, duration, row, table, times
from measurement import SECONDS, Figures, Inputs, Measurement, Table, Turn

# Jumble's arguments for each rule, and the loop's.
GC = (GC_RULE, "50 15 35 GC ATU .")
RICH = (RICH_RULE, "20 0 7 QN ACDEFGHIKLMPRSTVWY len=20,QN=40%..")
FORMS = ("uncompressed", "gzipped")


def take_times(path: Path, rule: tuple[str, str], turn: Turn) -> Figures:
    plain, packed = word(turn.scratch / "plain.fa"), word(path)
    shell(f"gzip -dcf {packed} > {plain}")
    if path.suffix != ".gz":
        packed = word(turn.scratch / "packed.fa.gz")
        shell(f"gzip < {plain} > {packed}")
    loop = f"{word(BUILD / 'tests/loop')} {rule[1]}"
    figures = {}
    for form, file, rival in zip(FORMS, (plain, packed),
                                 (f"{loop} < {plain}", f"igzip -dc {packed} | {loop}")):
        figures[form], ours = best(f"{jumble(turn)} find --file {file} {rule[0]}")
        if turn.with_baselines:
            figures[f"loop, {form}"], theirs = best(rival)
            agree(f"{path.name}, {form}", ours, theirs)
    return figures


def races(inputs: Inputs) -> Table:
    works = {f"50 bp outside 30–70% GC, {name}": (genome, GC)
             for name, genome in inputs.genomes.items()}
    works["20 residues with 40% Q or N, proteins"] = (inputs.proteins, RICH)
    timed = {work: Measurement(f"against the loop: {work}", partial(take_times, path, rule),
                               dict.fromkeys(FORMS, SECONDS))
             for work, (path, rule) in works.items()}
    yield list(timed.values())

    table("merged regions as BED", "input", "`find --file`", "a plain C loop", "result")
    for work, seconds in timed.items():
        for form in FORMS:
            ours, theirs = seconds[form], seconds[f"loop, {form}"]
            row(work, form, duration(ours), duration(theirs), times(theirs / ours))
