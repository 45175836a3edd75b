"""Every released format opens whole. Never change the kept files, or the datasets that they hold.

To keep a new version's file: JUMBLE_KEEP_FORMAT=1 tests/run -k current_format"""
import hashlib
import lzma
import os
from collections import Counter
from pathlib import Path

import pytest

from harness import fasta, windows

HERE = Path(__file__).parent
AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


def noise(letters, length):
    return "".join(letters[byte % len(letters)]
                   for byte in hashlib.shake_128(letters.encode()).digest(length))


# name: records, classes, options. Together they have every part of the format.
DATASETS = {
    "dna": ([("one", noise("ACGT", 1500)), ("two", "ACGTNN" + noise("TGCA", 300))], "ACGT",
            ["--class", "GC", "--budget", "4K"]),
    "gc": ([("one", noise("ACGT", 1500)), ("empty", ""), ("two", "GCNAT" * 40)], ["AT", "GC"],
           ["--alphabet", "gc", "--method", "bsg"]),
    "repeat": ([("one", "ACGTTGA" * 1000)], "ACGT", ["--budget", "64K"]),
    "protein": ([("one", noise(AMINO_ACIDS, 200))], AMINO_ACIDS, ["--budget", "4K"]),
    "classes": ([("one", noise("xyzw?", 600))], ["XY", "Z", "W"],
                ["--alphabet", "XY,Z,W", "--breaks", "?", "--method", "scan"]),
    "ring": ([("one", noise("01", 300))], "01", ["--circular"]),
}


# What format 2 added: every kind of page of letters, descriptions, and files after an append.
FILES = {"first.fa": ">mixed of\tall kinds\n" + noise("ACGTUacgtuRYSWKMBDHVNXn-.", 600) + "\n",
         "second.fa": ">rna\nACGUUacgu\n>long masked\n" + "A" * 64927 + "ccgt" * 9 + "\n"
                      + noise("ACac", 66000) + "\n"}


def troubles(output):
    """Leaves out the warning that some of the sequence is too short for a query."""
    out, err = output
    return out, [line for line in err.splitlines() if "were not examined" not in line]


def assert_extras(cli):
    out, err = cli.run("get", "extras")
    assert err == "" and out.replace("\n", "") == "".join(FILES.values()).replace("\n", "")
    rows = cli.rows("track", "extras", "len", "file", "--window", "all")[1:]
    assert [row[4] for row in rows] == ["first.fa", "second.fa", "second.fa"]


def assert_whole(cli):
    assert cli.run("check") == ("", "")
    states = {row["name"]: row["state"] for row in cli.json("list")}
    if states.pop("extras", None):
        assert_extras(cli)
    assert states == dict.fromkeys(DATASETS, "ready")
    for name, (records, classes, options) in DATASETS.items():
        for length in 1, 3, 40, 290:
            if "--circular" in options:
                records = [(record, text + text[:length - 1]) for record, text in DATASETS[name][0]]
            counts = Counter(vector for _, _, vector in windows(records, classes, length))
            rows = [f"{','.join(map(str, vector))}\t{count}\n" for vector, count in counts.items()]
            if rows:
                queries = [row.split("\t")[0] for row in rows]
                assert troubles(cli.run("count", name, *queries)) == ("".join(rows), [])
    gc = [vector[1] for _, _, vector in windows(DATASETS["dna"][0], ["AT", "GC"], 50)]
    extremes = cli.rows("profile", "dna", "GC", "--lengths", 50)[1]
    assert extremes == ["50", str(min(gc)), str(max(gc))]
    for name, query, route in (("dna", "1,1,1,0", "stored"), ("gc", "20,20", "boundary"),
                               ("dna", "len=50,GC=49..", "boundary"),
                               ("repeat", "1000,500,1000,1000", "stored")):
        assert f"route={route}" in cli.run("exists", name, query, "--explain")[1], (name, query)


@pytest.mark.parametrize("kept", sorted(path.name for path in HERE.glob("version-*.db.xz")))
def test_a_kept_database_opens_whole(cli, folder, kept):
    (folder / "test.db").write_bytes(lzma.decompress((HERE / kept).read_bytes()))
    assert_whole(cli)
    assert kept == "version-1.db.xz" or cli.json("info", "extras")["records"] == 3
    cli.run("rebuild", "--all", "--method", "auto")
    assert cli.run("check") == ("", "") and set(cli.job_states()) == {"done"}


def test_the_current_format_has_a_kept_database(cli, folder):
    for name, (records, _, options) in DATASETS.items():
        cli.add(name, fasta(records), *options)
    for name, content in FILES.items():
        (folder / name).write_text(content)
    cli.run("add", "extras", "first.fa", "--alphabet", "dna", "--method", "scan")
    cli.run("add", "extras", "second.fa", "--append")
    assert_whole(cli)
    kept = HERE / f"version-{cli.json('status')['format_version']}.db.xz"
    if os.environ.get("JUMBLE_KEEP_FORMAT") and not kept.exists():
        kept.write_bytes(lzma.compress((folder / "test.db").read_bytes(), preset=9))
    assert kept.exists()


def format_one():
    return lzma.decompress((HERE / "version-1.db.xz").read_bytes())


def test_format_one_says_what_it_dropped_and_no_query_changes_it(cli, folder):
    (folder / "test.db").write_bytes(format_one())
    out, err = cli.run("get", "dna")
    assert out.replace("\n", "") == fasta(DATASETS["dna"][0]).replace("\n", "")
    assert "N for every" in err and "without their descriptions" in err
    assert "description" not in cli.run("get", "dna", "two:1-6")[1]
    assert "letter case" not in cli.run("get", "ring")[1]  # 0 and 1 have none
    assert "name of their file" in cli.run("find", "dna", "len=1500", "--show", "file")[1]
    assert cli.json("status")["format_version"] == 1
    assert (folder / "test.db").read_bytes() == format_one()


def test_a_daemon_that_only_answers_leaves_the_format(idle_daemon, cli, folder):
    (folder / "test.db").write_bytes(format_one())
    idle_daemon.start().cli.run("get", "dna")
    idle_daemon.stop()
    assert cli.json("status")["format_version"] == 1


@pytest.mark.parametrize("write", [("add", "new", "-"), ("add", "dna", "-", "--append"),
                                   ("rename", "dna", "new"), ("rebuild", "gc"), ("remove", "gc")])
def test_each_write_migrates(cli, folder, write):
    (folder / "test.db").write_bytes(format_one())
    cli.run(*write, stdin=b"ACGT")
    assert cli.json("status")["format_version"] == 2 and cli.run("check") == ("", "")
    assert "X for every break" in cli.run("get", "protein")[1]


def test_appending_to_format_one_keeps_the_new_records_whole_and_still_warns(cli, folder):
    (folder / "test.db").write_bytes(format_one())
    before = cli.run("get", "dna")
    cli.add("dna", ">three kept\nacguK\n", "--append")
    assert cli.run("get", "dna") == (before[0] + ">three kept\nacguK\n", before[1])
    info = cli.json("info", "dna")
    assert info["classes"] == ["GC"] and info["popularity"]["budget"] == 4096
