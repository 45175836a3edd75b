"""Databases that cross between x86-64 and arm64. Only tests/install/arm64 runs these."""
import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from harness import Cli, fasta
from test_formats import DATASETS, assert_whole


@pytest.fixture
def machines(build, folder):
    builds = {"arm64": build, "x86-64": Path(os.environ["JUMBLE_NATIVE_BUILD"])}
    return lambda name, database: Cli(builds[name], folder, "--db", database)


def chunks(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT * FROM chunks ORDER BY dataset, part, number").fetchall()


def test_arm64_uses_neon_unless_told_otherwise(cli):
    cli.add("x", "ACGT")
    assert cli.json("status")["simd"] == "neon"
    assert "portable" in cli.run("status", env={"JUMBLE_SIMD": "portable"})[0]


@pytest.mark.parametrize("writer, reader", [("arm64", "x86-64"), ("x86-64", "arm64")])
def test_every_part_of_the_format_opens_on_the_other(machines, writer, reader):
    for name, (records, _, options) in DATASETS.items():
        machines(writer, "test.db").add(name, fasta(records), *options)
    assert_whole(machines(reader, "test.db"))


def test_both_store_the_same_bytes_for_a_genome_and_answer_from_the_others(machines, folder, data):
    for name in "arm64", "x86-64":
        for alphabet, options in ("gc", []), ("dna", ["--class", "GC", "--budget", "1M"]):
            machines(name, name).run("add", alphabet, data / "NC_008253.fna.gz",
                                     "--alphabet", alphabet, *options)
    assert len(chunks(folder / "arm64")) >= 4
    assert chunks(folder / "arm64") == chunks(folder / "x86-64")

    for question in (["count", "dna", "like=GATTACA", "250,250,250,250", "len=100,GC=77.."],
                     ["find", "dna", "len=50,GC=..14", "len=50,GC=36..", "--merge-all"],
                     ["profile", "gc", "--lengths", "1..100,1000,1000000", "--where"]):
        answer = machines("arm64", "x86-64").rows(*question)
        assert len(answer) >= 3 and answer == machines("x86-64", "arm64").rows(*question)
