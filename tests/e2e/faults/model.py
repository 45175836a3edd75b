"""Changes to a database, the state that each should leave, and how to see the real state.

A state maps each dataset's name to its edition and the method of its index, or "none".
An edition is one of a few sequences, which their answers tell apart. From APPENDED on, it is one of
those with the record TAIL after it."""
import random
from collections import Counter, namedtuple
from functools import cache
from itertools import accumulate, combinations_with_replacement

from harness import wait_until

LENGTHS = (140, 150, 30000, 31000, 300000)  # of the editions
APPENDED = len(LENGTHS)
TAIL = "acguKGGCATTnnACgcgc"
METHODS = ("auto", "prune", "scan")
TRIPLES = ["".join(triple) for triple in combinations_with_replacement("ACGT", 3)]
QUERIES = [*(f"like={triple}" for triple in TRIPLES), "len=40,GC=..15", "len=700,GC=350"]


@cache
def sequence(edition):
    if edition >= APPENDED:
        return sequence(edition - APPENDED) + "|" + TAIL.upper().replace("U", "T")
    return "".join(random.Random(edition).choices("ACGT", k=LENGTHS[edition]))


@cache
def answers(edition):
    """What `count` prints for QUERIES."""
    text = sequence(edition)
    counts = Counter()
    for triple, times in Counter(zip(text, text[1:], text[2:])).items():
        counts["".join(sorted(triple))] += times
    gc = [0, *accumulate(letter in "GC" for letter in text.partition("|")[0])]  # TAIL is short
    numbers = [*(counts[triple] for triple in TRIPLES),
               sum(end - start <= 15 for start, end in zip(gc, gc[40:])),
               sum(end - start == 350 for start, end in zip(gc, gc[700:]))]
    return "".join(f"{query}\t{number}\n" for query, number in zip(QUERIES, numbers))


def count(cli, name):
    """What it prints. It may only warn that some records are too short for some of QUERIES."""
    out, err = cli.run("count", name, *QUERIES)
    assert all("were not examined" in line for line in err.splitlines()), err
    return out


def edition_of(output):
    matching = [edition for edition in range(2 * APPENDED) if answers(edition) == output]
    assert matching, f"these are the answers of no edition:\n{output}"
    return matching[0]


class Change(namedtuple("Change", "arguments name outcome")):
    def after(self, state):
        gone = {self.arguments[1]: None} if self.arguments[0] == "rename" else {}
        changed = {**state, **gone, self.name: self.outcome}
        return {name: outcome for name, outcome in changed.items() if outcome}

    def allows(self, before, seen):
        """Whether a change that was not acknowledged may have left this. An add stores its
        sequence whole, and builds the index as a job of its own."""
        bare = self.arguments[0] == "add" and {**before, self.name: (self.outcome[0], "none")}
        return seen in (before, self.after(before), bare)


def add(folder, name, edition, method="auto", *options):
    path = folder / f"edition{edition}.txt"
    if not path.exists():
        path.write_text(sequence(edition))
    return Change(("add", name, path, "--method", method, *options), name, (edition, method))


def append(folder, state, name, method):
    path = folder / "tail.fa"
    if not path.exists():
        path.write_text(f">tail as it was\n{TAIL}\n")
    return Change(("add", name, path, "--append", "--method", method), name,
                  (state[name][0] + APPENDED, method))


def rename(state, name, new_name):
    return Change(("rename", name, new_name), new_name, state[name])


def rebuild(state, name, method):
    return Change(("rebuild", name, "--method", method), name, (state[name][0], method))


def remove(name):
    return Change(("remove", name), name, None)


def random_change(generator, folder, state, names="xyz", editions=len(LENGTHS)):
    """It always changes the state."""
    name = generator.choice(names)
    old_edition, old_method = state.get(name, (None, None))
    edition = generator.choice([other for other in range(editions) if other != old_edition])
    method = generator.choice([other for other in METHODS if other != old_method])
    if name not in state:
        return add(folder, name, edition, method)
    changes = [add(folder, name, edition, method, "--replace"), rebuild(state, name, method),
               remove(name), *(rename(state, name, free) for free in names if free not in state)]
    if old_edition < APPENDED:
        changes.append(append(folder, state, name, method))
    return generator.choice(changes)


def settle(cli):
    wait_until(lambda: not {"queued", "running"} & set(cli.job_states()))


def observe(cli):
    """Also asserts that every dataset is whole, and that nothing is damaged."""
    assert cli.run("check") == ("", "")
    state = {}
    for dataset in cli.json("list"):
        edition = edition_of(count(cli, dataset["name"]))
        assert dataset["length"] == len(sequence(edition).replace("|", ""))
        if edition >= APPENDED:
            out, err = cli.run("get", dataset["name"])
            assert err == "" and out.endswith(f"\n>tail as it was\n{TAIL}\n")
        state[dataset["name"]] = edition, dataset["build"]["method"]
    return state
