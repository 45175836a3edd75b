"""The popularity split, batches, distinct and --explain, as users meet them."""
import random
import re
from collections import Counter

import pytest

from harness import fasta, windows

DNA = ["A", "C", "G", "T"]


def random_dna(seed, size):
    return "".join(random.Random(seed).choices("ACGT", k=size))


def vector_of(text):
    return ",".join(str(text.count(base)) for base in DNA)


def explained(cli, *arguments, **options):
    """Returns the rows, and the fields of each line of --explain."""
    out, err = cli.run(*arguments, "--explain", **options)
    assert out == cli.run(*arguments, **options)[0]
    return ([line.split("\t") for line in out.splitlines()],
            [dict(field.split("=") for field in line.split("\t")[1].split())
             for line in err.splitlines() if not line.startswith("jumble: warning: ")])


@pytest.mark.parametrize("alphabet, classes", [
    ("dna", DNA), ("gc", ["AT", "GC"]), ("protein", list("ACDEFGHIKLMNPQRSTVWY"))])
@pytest.mark.parametrize("method", ["auto", "bsg", "scan"])
def test_distinct_counts_and_lists_the_oracles_vectors(cli, alphabet, classes, method):
    records = [("a", random_dna(1, 400) + "X" + random_dna(2, 90)), ("b", ""), ("c", "GATTACA")]
    cli.add("x", fasta(records), "--alphabet", alphabet, "--method", method)
    census = {length: Counter(vector for _, _, vector in windows(records, classes, length))
              for length in (1, 2, 7, 200, 400, 401)}
    assert cli.rows("distinct", "x", "--lengths", "401,1..2,7,200,400,2") == [
        ["#length", "vectors"], *([str(length), str(len(seen))] for length, seen in census.items())]
    assert cli.rows("distinct", "x", "--lengths", "401,1..2,7,200,400,2", "--list") == [
        ["#length", "vector", "windows"],
        *([str(length), ",".join(map(str, vector)), str(seen[vector])]
          for length, seen in census.items() for vector in sorted(seen))]
    assert [row[0] for row in cli.rows("distinct", "x", "--lengths", "399..")[1:]] == ["399", "400"]


def test_distinct_on_bytes_spans_many_messages(either, folder):
    data = random.Random(3).randbytes(3000)
    (folder / "x.bin").write_bytes(data)
    either.run("add", "x", "x.bin", "--alphabet", "bytes")
    seen = Counter(tuple(data[i:i + 2].count(byte) for byte in range(256)) for i in range(2999))
    assert either.rows("distinct", "x", "--lengths", 2, "--list")[1:] == [
        ["2", ",".join(map(str, vector)), str(seen[vector])] for vector in sorted(seen)]
    assert "--lengths" in either.fails(2, "distinct", "x")


def test_tribonacci_is_stored_at_every_length(cli):
    word = "0"
    while len(word) < 30000:
        word = word.translate(str.maketrans({"0": "01", "1": "02", "2": "0"}))
    cli.add("x", word, "--alphabet", "0,1,2")
    assert cli.json("info", "x")["popularity"]["whole_length"] == len(word)
    rows, how = explained(cli, "distinct", "x", "--lengths", "1..342")
    numbers = [int(row[1]) for row in rows[1:]]
    assert numbers[:16] == [3, 3, 4, 3, 4, 4, 4, 3, 4, 4, 4, 4, 4, 4, 3, 4]
    assert (numbers.index(5) + 1, numbers.index(6) + 1) == (30, 342)
    assert {line["route"] for line in how} == {"stored"}


def test_a_restart_answers_from_popular_and_unpopular_cells_without_a_build(daemon):
    genome = random_dna(4, 60000)
    daemon.cli.add("x", genome)
    before = daemon.cli.json("info", "x")
    daemon.stop()
    daemon.start()
    pieces = [genome[start:start + length] for length in (12, 900) for start in range(0, 9000, 9)]
    queries = "\n".join(map(vector_of, pieces)).encode()
    rows, how = explained(daemon.cli, "count", "x", "--queries", "-", stdin=queries)
    for row, piece in list(zip(rows, pieces))[::250]:
        size = len(piece)
        assert int(row[1]) == sum(genome.count("A", i, i + size) == piece.count("A") and
                                  vector_of(genome[i:i + size]) == row[0]
                                  for i in range(len(genome) - size + 1))
    assert Counter((line["cell"], line["shared"]) for line in how) == {
        ("popular", "0"): 1000, ("unpopular", "1000"): 1000}
    assert daemon.cli.json("info", "x") == before
    assert daemon.cli.job_states() == ["done"]


@pytest.mark.parametrize("method", ["bsg", "bsg-deterministic"])
def test_forced_methods_answer_from_stored_buckets_after_a_restart(daemon, method):
    genome = random_dna(9, 6000)
    daemon.cli.add("x", genome, "--method", method)
    before = daemon.cli.json("info", "x")
    daemon.stop()
    daemon.start()
    assert daemon.cli.json("info", "x") == before
    split = before["popularity"]
    assert split["buckets"] == "stored" and before["build"]["pairs_fft"] > 0
    assert 0 < split["bucket_bytes"] < split["bytes_spent"] <= split["budget"]
    assert split["buckets_from"] == split["whole_length"] + 1
    assert re.search(r"buckets\s+stored", daemon.cli.run("info", "x")[0])
    last = split["buckets_to"]
    assert last > split["longest_length"]
    for length, route in (last, "stored-bucket"), (last + 1, "bucket"):
        vector = vector_of(genome[100:100 + length])
        starts = [i for i in range(len(genome) - length + 1)
                  if vector_of(genome[i:i + length]) == vector]
        for command, answers in ("exists", ["yes"]), ("count", [len(starts)]), ("find", starts):
            rows, [how] = explained(daemon.cli, command, "x", vector)
            assert [row[1] for row in rows] == list(map(str, answers))
            assert (how["cell"], how["route"]) == ("unpopular", route)
    assert daemon.cli.job_states() == ["done"]

    daemon.cli.run("rebuild", "x")
    split = daemon.cli.json("info", "x")["popularity"]
    assert (split["buckets"], split["bucket_bytes"], split["buckets_to"]) == (
        "regenerated", 0, 0)
    assert explained(daemon.cli, "count", "x", vector_of(genome[:last]))[1][0]["route"] == "bucket"


@pytest.mark.parametrize("command", ["exists", "count", "find"])
def test_explain_reports_no_more_windows_than_exist(cli, command):
    cli.add("x", "ACGT" * 7 + "AC", "--method", "scan")
    _, how = explained(cli, command, "x", "A=9,C=1", "len=10,GC=9..", "len=9..10,A=8..",
                       "--both-strands")
    assert [(line["scanned"], line["verified"]) for line in how] == [
        ("21", "21"), ("21", "21"), ("43", "43")]
    assert explained(cli, "profile", "x", "GC", "--lengths", "10,12")[1][0]["scanned"] == "21"


def test_explain_names_the_route_of_every_query_command(cli):
    genome = random_dna(5, 20000)
    long = vector_of(genome[:5000])
    cli.add("four", genome)
    cli.add("two", genome, "--alphabet", "gc")
    cli.add("none", genome, "--method", "scan")
    for arguments, routes in [
            (("exists", "four", "A=2", long, "A=99999"), ["stored", "bucket", "impossible"]),
            (("exists", "two", "3,4"), ["boundary"]),
            (("count", "none", "A=2"), ["scan"]),
            (("find", "four", long, "A=19"), ["bucket", "stored"]),
            (("profile", "two"), ["boundary"]),
            (("profile", "four", "A"), ["built"]),
            (("distinct", "four", "--lengths", "3,5000"), ["stored", "scan"])]:
        assert [line["route"] for line in explained(cli, *arguments)[1]] == routes
    [work] = explained(cli, "count", "four", long)[1]
    assert 0 < int(work["verified"]) <= int(work["scanned"]) < 15000 and int(work["probed"]) > 0


def test_a_larger_budget_stores_more_and_is_kept_to(cli):
    cli.add("x", random_dna(6, 100000), "--budget", "4K")
    stored = [cli.json("info", "x")["popularity"]]
    for budget in ("64k", "1M"):
        cli.run("rebuild", "x", "--budget", budget)
        stored.append(cli.json("info", "x")["popularity"])
    assert [split["budget"] for split in stored] == [4096, 65536, 1 << 20]
    assert all(0 < split["bytes_spent"] <= split["budget"] for split in stored)
    assert stored[0]["popular_cells"] < stored[1]["popular_cells"] < stored[2]["popular_cells"]
    assert "threshold" in cli.run("info", "x")[0]


@pytest.mark.parametrize("budget, cause", [
    ("100", "too small"), ("0", "too small"), ("lots", "'lots'"), ("-4M", "'-4M'"),
    ("99999999999999G", "'99999999999999G'")])
def test_a_useless_budget_is_refused_before_any_work(cli, folder, budget, cause):
    assert cause in cli.fails(2, "add", "x", "-", "--budget", budget, stdin=b"ACGT")
    assert not (folder / "test.db").exists()


def test_a_build_past_the_memory_limit_is_refused_before_it_starts(idle_daemon):
    cli = idle_daemon.start("--memory", "32M").cli
    genome = random_dna(7, 1000000)
    message = cli.fails(1, "add", "x", "-", "--budget", "1G", stdin=genome.encode())
    assert "32" in message and "--budget" in message
    assert cli.json("list") == []
    cli.add("x", genome, "--budget", "64K")
    assert "--memory" in cli.fails(1, "rebuild", "x", "--budget", "1G")
    assert cli.job_states() == ["done"]


def test_many_short_records_are_searched_rather_than_visited_one_by_one(cli):
    cli.add("x", fasta((f"r{i}", "ACG" * 50) for i in range(200)))
    assert cli.json("info", "x")["popularity"]["longest_length"] == 150
    cli.add("y", fasta((f"r{i}", "ACG" * 100) for i in range(200)))
    assert explained(cli, "exists", "y", "A=101,C=99,G=99")[1][0]["route"] == "bucket"


def test_a_pass_does_not_check_again_what_it_has_found(cli):
    rng = random.Random(8)
    protein = "".join(rng.choices("ACDEFGHIKLMNPQRSTVWY", k=50)) * 4000
    cli.add("x", protein + "W" * 9, "--method", "scan")
    hits = [protein[start:start + 333] for start in range(50)]
    misses = ["".join(rng.choices("ACDEFGHIKL", k=333)) for _ in range(500)]
    rows, how = explained(cli, "exists", "x", "--queries", "-",
                          stdin="".join(f"like={text}\n" for text in hits + misses).encode())
    assert [row[1] for row in rows] == ["yes"] * 50 + ["no"] * 500
    assert how[0]["route"] == "pass" and int(how[0]["verified"]) < 10000
