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


def assert_whole(cli):
    assert cli.run("check") == ("", "")
    states = {row["name"]: row["state"] for row in cli.json("list")}
    assert states == dict.fromkeys(DATASETS, "ready")
    for name, (records, classes, options) in DATASETS.items():
        for length in 1, 3, 40, 290:
            if "--circular" in options:
                records = [(record, text + text[:length - 1]) for record, text in DATASETS[name][0]]
            counts = Counter(vector for _, _, vector in windows(records, classes, length))
            rows = [f"{','.join(map(str, vector))}\t{count}\n" for vector, count in counts.items()]
            if rows:
                queries = [row.split("\t")[0] for row in rows]
                assert cli.run("count", name, *queries) == ("".join(rows), "")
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
    cli.run("rebuild", "--all", "--method", "auto")
    assert cli.run("check") == ("", "") and set(cli.job_states()) == {"done"}


def test_the_current_format_has_a_kept_database(cli, folder):
    for name, (records, _, options) in DATASETS.items():
        cli.add(name, fasta(records), *options)
    assert_whole(cli)
    kept = HERE / f"version-{cli.json('status')['format_version']}.db.xz"
    if os.environ.get("JUMBLE_KEEP_FORMAT") and not kept.exists():
        kept.write_bytes(lzma.compress((folder / "test.db").read_bytes(), preset=9))
    assert kept.exists()
