"""Strings on which many windows tie, as users meet them."""
import random
from itertools import accumulate
from operator import sub

import pytest

from harness import fasta

LENGTHS = [1, 7, 171, 4099, 65537, 400000]


def balanced(size):
    """Blocks of 16 with eight G or C each. Bounds drop few of its windows."""
    draw = random.Random(1)
    return "".join("".join(draw.sample("GCAT" * 4, 16)) for _ in range(size // 16))


def extremes(text, lengths):
    before = [0, *accumulate(base in "GC" for base in text)]
    return [[k, *(extreme(map(sub, before[k:], before)) for extreme in (min, max))]
            for k in lengths]


def profile(cli, lengths):
    out = cli.run("profile", "x", "GC", "--lengths", ",".join(map(str, lengths)))[0]
    return [list(map(int, line.split("\t"))) for line in out.splitlines()[1:]]


@pytest.mark.parametrize("memory, most_kilobytes", [("1G", 90000), ("48M", 40000)])
def test_a_transform_counts_against_the_daemons_memory(idle_daemon, memory, most_kilobytes):
    """Given room, this text's transform takes more than the lesser limit."""
    daemon = idle_daemon.start("--memory", memory)
    text = balanced(1 << 20)
    before = daemon.figure("status", "VmRSS")
    daemon.cli.add("x", text, "--alphabet", "gc", "--threads", "1")
    assert memory != "1G" or daemon.cli.json("info", "x")["build"]["bicliques"] > 0
    with open(f"/proc/{daemon.process.pid}/maps") as maps:
        if "san.so" not in maps.read():  # a sanitizer's own memory would be counted
            assert daemon.figure("status", "VmHWM") - before < most_kilobytes
    assert profile(daemon.cli, LENGTHS) == extremes(text, LENGTHS)


def test_residue_builds_the_classes_of_many_records(cli):
    draw = random.Random(2)
    records = ["".join(draw.choices("ACGT", k=size)) for size in (3000, 1, 64, 700)]
    cli.add("x", fasta((f"r{i}", record) for i, record in enumerate(records)),
            "--method", "residue", "--class", "GC")
    assert cli.json("info", "x")["build"]["method"] == "residue"
    for length, least, most in profile(cli, [1, 64, 65, 700, 701, 3000]):
        own = [extremes(record, [length])[0] for record in records if len(record) >= length]
        assert (least, most) == (min(row[1] for row in own), max(row[2] for row in own))


def test_residue_is_refused_without_its_memory(idle_daemon):
    cli = idle_daemon.start("--memory", "32M").cli
    message = cli.fails(1, "add", "x", "-", "--alphabet", "gc", "--method", "residue",
                        stdin=balanced(1 << 20).encode())
    assert "--memory" in message and "--method auto" in message


def test_residue_is_only_for_convolutions(sums):
    a = sums.write("a", [1, 2, 4])
    assert "minplus" in sums.fails(1, "sumset", a, a, "--method", "residue")
