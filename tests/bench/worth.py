"""When an index is worth building: after how many questions `add` has paid for itself.

Each question is a command of its own, timed as commands.py says. `--file` reads the gzipped genome
every time. `--db` starts a daemon and loads the dataset every time. The server has it loaded.
`add --method scan` stores the text and builds no index, which shows how much of the gain is only
from not reading the file again. Every way must give the same answer.
"""
import math
from functools import partial
from pathlib import Path

from commands import GC_RULE, agree, best, jumble, server, word
from common import duration, row, table
from measurement import SECONDS, Figures, Inputs, Measurement, Table, Turn

QUESTIONS = {"one short length": ("find", GC_RULE),
             "many lengths": ("count", "len=1000..10000,GC=62%.."),
             "an exact vector": ("count", "A=25,C=25,G=25,T=25")}
METHODS = {"auto": "`add`", "scan": "`add --method scan`"}
WAYS = ("--db", "--server")


def take_times(genome: Path, turn: Turn) -> Figures:
    database, figures, answers = turn.scratch / "worth.db", {}, {}
    for question, (command, queries) in QUESTIONS.items():
        figures[f"{question}, --file"], answers[question] = best(
            f"{jumble(turn)} {command} --file {word(genome)} {queries}")

    def ask(method: str, option: str) -> None:
        for question, (command, queries) in QUESTIONS.items():
            figures[f"{question}, {method}, {option.split()[0]}"], answer = best(
                f"{jumble(turn)} {command} {option} x {queries}")
            agree(question, answers[question], answer)

    for method in METHODS:
        figures[f"add, {method}"] = best(
            f"rm -f {word(database)}*; {jumble(turn)} --db {word(database)} add x {word(genome)} "
            f"--method {method} --threads 1").seconds
        ask(method, f"--db {word(database)}")
        with server(turn, database) as option:
            ask(method, option)
    return figures


def break_even(inputs: Inputs) -> Table:
    keys = [*(f"add, {method}" for method in METHODS), *(f"{q}, --file" for q in QUESTIONS),
            *(f"{q}, {method}, {way}" for q in QUESTIONS for method in METHODS for way in WAYS)]
    timed = {name: Measurement(f"break-even, {name}", partial(take_times, genome),
                               dict.fromkeys(keys, SECONDS))
             for name, genome in inputs.genomes.items()}
    yield list(timed.values())

    table("text", "stored by", "which takes", "question", "`--file`",
          *(title for way in WAYS for title in (f"`{way}`", "pays after")))
    for name, seconds in timed.items():
        if not seconds.is_chosen:
            continue
        for method, title in METHODS.items():
            for question in QUESTIONS:
                add, unstored = seconds[f"add, {method}"], seconds[f"{question}, --file"]
                cells = []
                for stored in (seconds[f"{question}, {method}, {way}"] for way in WAYS):
                    cells += [duration(stored), f"{math.ceil(add / (unstored - stored)):,}"
                              if stored < unstored else "never"]
                row(name, title, duration(add), question, duration(unstored), *cells)
