"""Damage to the file gives right answers or clear errors."""
import random
import re
import sqlite3
from collections import Counter
from contextlib import closing

import pytest

from harness import fasta, wait_until
from model import QUERIES, add, answers, sequence

PAGE = 8192
CLEAR_ERROR = "damage|not a Jumble database|format version"


def execute(folder, statement):
    with closing(sqlite3.connect(folder / "test.db")) as database, database:
        database.execute(statement)


def findings(cli, *name):
    return [tuple(row[:2]) for row in cli.rows("check", *name, status=1)]


@pytest.mark.parametrize("damage", [
    "UPDATE chunks SET data = zeroblob(length(data))", "DELETE FROM chunks",
    "UPDATE chunks SET checksum = checksum + 1",
    "UPDATE chunks AS own SET (checksum, data) ="
    " (SELECT checksum, data FROM chunks WHERE dataset = 2 AND part = own.part)",
])
def test_an_index_is_rebuilt_and_a_sequence_is_named(cli, folder, damage):
    cli.add("x", "000111")
    cli.add("y", "010101")
    execute(folder, damage + " WHERE dataset = 1 AND part = 'index'")
    out, err = cli.run("exists", "x", "0,3")
    assert out == "0,3\tyes\n" and "index of dataset 'x' is damaged" in err
    assert findings(cli) == [("x", "index")]
    cli.run("rebuild", "x")
    assert cli.run("exists", "x", "0,3") == (out, "")

    execute(folder, damage + " WHERE dataset = 1 AND part = 'sequence'")
    assert "sequence of dataset 'x' is damaged" in cli.fails(1, "exists", "x", "0,3")
    assert findings(cli) == findings(cli, "x") == [("x", "sequence")]
    assert cli.run("check", "y") == ("", "") and cli.count("y", "1,1") == 5
    assert "1 of the datasets" in cli.fails(1, "rebuild", "--all")
    assert cli.job_states()[-2:] == ["failed", "done"]
    cli.add("x", "000111", "--replace")
    assert cli.run("check") == ("", "")


@pytest.mark.parametrize("damage", ["UPDATE chunks SET checksum = 0", "DELETE FROM chunks"])
@pytest.mark.parametrize("part, shown, other", [("letters", "seq", "description"),
                                                ("descriptions", "description", "seq")])
def test_only_the_questions_that_need_a_part_read_it(cli, folder, damage, part, shown, other):
    cli.add("x", ">r one\nacgU\n")
    execute(folder, f"{damage} WHERE part = '{part}'")
    assert cli.count("x", "len=4") == 1
    assert cli.rows("find", "x", "len=4", "--show", other)[0][6] in ("one", "acgU")
    for question in ("find", "x", "len=4", "--show", shown), ("get", "x"):
        assert f"'x' is damaged (in its {part}" in cli.fails(1, *question)
    assert "damaged" in cli.fails(1, "add", "x", "-", "--append", stdin=b"ACGT")
    assert findings(cli) == [("x", "sequence")]


@pytest.mark.parametrize("damage", ["DELETE FROM extras", "UPDATE extras SET letter_bytes = 0",
                                    "DELETE FROM chunks WHERE part = 'files'"])
def test_lost_extras_never_pass_for_those_that_were_not_kept(cli, folder, damage):
    cli.add("x", ">r one\nacgU\n")
    execute(folder, damage)
    assert "'x' is damaged" in cli.fails(1, "get", "x")
    assert findings(cli) == [("x", "sequence")]


@pytest.mark.parametrize("finder", [("count", "x", *QUERIES), ("check",)])
def test_a_daemon_repairs_an_index_by_itself(cli, idle_daemon, folder, finder):
    cli.run(*add(folder, "x", 2, "prune", "--class", "GC").arguments)
    execute(folder, "UPDATE chunks SET checksum = 0 WHERE part = 'index'")
    cli = idle_daemon.start().cli
    out = cli.run(*finder, status=finder[0] == "check")[0]
    assert "being rebuilt" in out if finder[0] == "check" else out == answers(2)
    wait_until(lambda: cli.job_states() == ["done", "done"])
    info = cli.json("info", "x")
    assert (info["build"]["method"], info["classes"]) == ("prune", ["GC"])
    assert cli.run("check") == ("", "")


@pytest.mark.parametrize("change", ["alphabet = 'gc'", "length = 5", "circular = 1"])
def test_a_damaged_description_is_named(cli, folder, change):
    cli.add("x", "ACGT")
    cli.add("y", "ACGT")
    execute(folder, f"UPDATE datasets SET {change} WHERE name = 'x'")
    assert "dataset 'x' is damaged" in cli.fails(1, "count", "x", "len=2")
    assert [(row["name"], row["state"]) for row in cli.json("list")] == [("y", "ready"),
                                                                         ("x", "damaged")]
    assert findings(cli) == [("x", "description")]
    cli.run("remove", "x")
    assert cli.run("check") == ("", "")


def test_a_damaged_job_is_dropped_by_the_next(cli, folder):
    cli.add("x", "ACGT")
    execute(folder, "UPDATE jobs SET seed = 1")
    assert findings(cli) == [(".", "job")] and cli.job_states() == ["failed"]
    cli.run("rebuild", "x")
    assert cli.run("check") == ("", "")


def test_a_file_cut_short_is_called_damaged(cli, folder):
    cli.run(*add(folder, "x", 4).arguments)
    path = folder / "test.db"
    path.write_bytes(path.read_bytes()[:-5 * PAGE])
    assert "damaged" in cli.fails(1, "count", "x", *QUERIES)
    assert "damaged" in "".join(cli.run("check", status=1))


QUESTIONS = [("count", "a", *QUERIES), ("find", "b", "len=30,GC=20..", "like=GATTACA"),
             ("profile", "b", "--where"), ("find", "c", "like=CAT", "len=9,AG=8.."),
             ("get", "b"), ("list", "--json")]


def flippable(whole, generator):
    """A third each: any byte, one that is in use, and one that is not in a chunk."""
    used = [at for at, byte in enumerate(whole) if byte]
    sparse = [whole.count(0, start, start + PAGE) > 7000 for start in range(0, len(whole), PAGE)]
    structure = [at for at in used if at % PAGE < 16 or at < 2 * PAGE or sparse[at // PAGE]]
    while True:
        yield from (generator.choice(bytes_) for bytes_ in (range(len(whole)), used, structure))


def test_a_flipped_bit_gives_a_right_answer_or_a_clear_error(cli, folder, long, report):
    cli.run(*add(folder, "a", 0, "auto", "--class", "GC").arguments)
    cli.add("b", fasta([("one", sequence(1)), ("two", "AcNkGT" * 9)]), "--alphabet", "gc")
    cli.add("c", fasta([("ring", sequence(0)[:200])]), "--alphabet", "protein", "--circular")
    right = [cli.run(*question) for question in QUESTIONS]
    assert right[0][0] == answers(0)
    path = folder / "test.db"
    whole = path.read_bytes()
    generator = random.Random(1)
    tally = Counter()
    for _, at in zip(range(1000 if long else 21), flippable(whole, generator)):
        flipped = bytearray(whole)
        flipped[at] ^= 1 << generator.randrange(8)
        path.write_bytes(flipped)
        refused = warned = False
        for question, expected in zip(QUESTIONS, right):
            status, out, err = cli.outcome(*question)
            where = at, flipped[at] ^ whole[at], question[:2], err
            if status != 0:
                assert status == 1 and re.search(CLEAR_ERROR, err), where
            elif question[0] != "list" or not re.search('"damaged"|"unindexed"', out):
                assert out == expected[0], where
            refused |= status != 0
            warned |= (out, err) != expected
        status, _, err = cli.outcome("check")
        assert (status == 1 and re.search(CLEAR_ERROR, err)) or (status == 0 and not warned), at
        tally["clear error" if refused else "right, and found" if status else "harmless"] += 1
    assert tally["clear error"] > 0
    report(dict(tally))
