"""A database that a release wrote opens whole: with its answers, and with its indexes."""
import itertools
import re
import shutil

import pytest

from harness import Cli, fasta
from installations import ROOT, leaves
from test_formats import AMINO_ACIDS, noise, troubles

# The options, the letters of the text, those that are breaks, and a class.
ALPHABETS = {
    "dna": ([], "ACGT", "N", "GC"),
    "gc": ([], "ACGT", "N", "GC"),
    "protein": ([], AMINO_ACIDS, "X", "QN"),
    "binary": ([], "01", "", "1"),
    "bytes": ([], "abAB!~", "", "ab"),
    "XY,Z,W": (["--breaks", "?"], "XYZW", "?", "ZW"),
}
METHODS = ["auto", "prune", "bsg", "bsg-deterministic", "scan"]


class Dataset:
    def __init__(self, alphabet, method, circular, size=300):
        options, letters, breaks, self.symbol_class = ALPHABETS[alphabet]
        self.name = f"{alphabet} {method} {size}{' circular' * circular}"
        self.text, self.period = noise(letters, size), noise(letters, 7)
        self.records = [("one", self.text), ("empty", ""), ("repeat", self.period * 100),
                        ("broken", self.text[:50] + breaks + self.text[90:130])]
        self.options = ["--alphabet", alphabet, "--method", method, *options,
                        *["--circular"] * circular,
                        *["--class", self.symbol_class] * (method != "scan")]
        if alphabet == "bytes":  # whose files are plain text
            self.records = self.text + self.period * 100

    def add_to(self, cli):
        cli.add(self.name, self.records if isinstance(self.records, str) else fasta(self.records),
                *self.options)

    def queries(self):
        likes = [self.text[5:8], self.text[20:60], self.text[-30:] + self.text[:40],
                 self.text[0] * 45, self.period * 60]
        return [*(f"like={like}" for like in likes), f"len=30,{self.symbol_class}=20..",
                f"len=10..12,{self.symbol_class}=..10%"]

    def answers(self, cli):
        """With stderr, where the daemon would say that it does without an index."""
        return [troubles(cli.run(command, self.name, *arguments)) for command, *arguments in (
            ["count", *self.queries()], ["find", *self.queries(), "--limit", 20],
            ["profile", self.symbol_class, "--lengths", "1..320,699..701", "--where"],
            ["distinct", "--lengths", "1..3,420"])]

    def look_ups(self, cli):
        """The answers of `exists`, and the queries that what is stored answers alone."""
        out, err = cli.run("exists", self.name, *self.queries(), "--explain")
        return out, set(re.findall(r"(?m)^(.*)\t.* route=(?:stored|boundary) ", err))


def assert_opens_whole(old, new, folder, datasets):
    writer, reader = Cli(old.bin, folder, "--db", "old.db"), Cli(new.bin, folder, "--db", "new.db")
    for dataset in datasets:
        dataset.add_to(writer)
    assert writer.json("status")["format_version"] == old.format_version
    shutil.copy(folder / "old.db", folder / "new.db")
    written = (folder / "new.db").read_bytes()

    assert reader.run("check") == ("", "")
    for listing in "list", "jobs":
        assert set(leaves(writer.json(listing))) <= set(leaves(reader.json(listing)))
    answers = [dataset.answers(writer) for dataset in datasets]
    for dataset, expected in zip(datasets, answers):
        assert dataset.answers(reader) == expected, dataset.name
        (was, stored), (now, still_stored) = dataset.look_ups(writer), dataset.look_ups(reader)
        assert now == was and stored <= still_stored, dataset.name
        assert stored or "scan" in dataset.options, dataset.name
    assert (folder / "new.db").read_bytes() == written

    reader.add("later", "ACGT")
    reader.run("rebuild", datasets[0].name)
    assert reader.run("check") == ("", "")
    assert datasets[0].answers(reader) == answers[0] and datasets[-1].answers(reader) == answers[-1]


@pytest.mark.parametrize("alphabet", ALPHABETS)
def test_every_method_on_linear_and_circular_records(old, new, folder, alphabet):
    assert_opens_whole(old, new, folder, [
        Dataset(alphabet, *choice) for choice in itertools.product(METHODS, (False, True))])


def test_datasets_that_take_many_chunks(old, new, folder):
    assert_opens_whole(old, new, folder,
                       [Dataset(alphabet, "auto", False, 2500000) for alphabet in ("dna", "gc")])


def test_the_kept_database_is_still_the_released_one(old):
    kept = f"tests/e2e/formats/version-{old.format_version}.db.xz"
    assert (ROOT / kept).read_bytes() == (old.source / kept).read_bytes()
