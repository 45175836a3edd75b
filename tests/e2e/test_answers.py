"""The query commands, end to end, against a naive oracle."""
import random

import pytest

from harness import fasta, thue_morse, windows

ALPHABETS = {
    "dna": (["A", "C", "G", "TU"], "NRY-.X", []),
    "gc": (["ATUW", "GCS"], "NRY-.X", []),
    "protein": (list("ACDEFGHIKLMNPQRSTVWY"), "BJOUXZ*-.", []),
    "binary": (["0", "1"], "", []),
    "AG,CT,x": (["AG", "CT", "X"], "N?", ["--breaks", "n?"]),
}


def random_records(rng, classes, breaks):
    characters = "".join(classes)
    characters += characters.lower()
    return [(f"r{i}", "".join(rng.choice(breaks if breaks and rng.random() < 0.01 else characters)
                              for _ in range(size))) for i, size in enumerate([300, 0, 65, 1, 130])]


@pytest.mark.parametrize("alphabet", ALPHABETS)
def test_every_method_gives_the_oracles_answers(either, alphabet):
    classes, breaks, options = ALPHABETS[alphabet]
    rng = random.Random(alphabet)
    records = random_records(rng, classes, breaks)
    seen = {length: list(windows(records, classes, length)) for length in (1, 2, 7, 40, 64, 299)}
    vectors = [rng.choice(found)[2] for found in seen.values() if found for _ in range(5)]
    vectors += [vector[::-1] for vector in vectors] + [(0,) * len(classes)]
    labels = [",".join(map(str, vector)) for vector in vectors]
    hits = [[(name, start) for name, start, other in seen.get(sum(vector), []) if other == vector]
            for vector in vectors]
    extremes = [[str(length), *(str(f(v[1] for _, _, v in found)) for f in (min, max))]
                for length, found in seen.items() if found]

    either.add("x", fasta(records), "--alphabet", alphabet, *options)
    for method in ("auto", "prune", "residue", "bsg", "bsg-deterministic", "scan"):
        either.run("rebuild", "x", "--method", method, "--seed", rng.getrandbits(64))
        assert either.json("info", "x")["build"]["method"] == method
        assert either.rows("exists", "x", *labels) == [
            [label, "yes" if found else "no"] for label, found in zip(labels, hits)]
        assert either.rows("count", "x", "--queries", "-", stdin="\n".join(labels).encode()) == [
            [label, str(len(found))] for label, found in zip(labels, hits)]
        assert either.rows("find", "x", *labels) == [
            [name, str(start), str(start + sum(vector)), label, "0", "+"]
            for label, vector, found in zip(labels, vectors, hits) for name, start in found]
        assert either.rows("profile", "x", classes[1], "--lengths", "299,64,1..2,7,40,2,999") == [
            ["#length", "min", "max"], *extremes]


def test_published_examples(cli):
    cli.add("four", "12312343213412231343", "--alphabet", "1,2,3,4")
    assert [row[1] for row in cli.rows("find", "four", "1,2,2,1")] == ["1", "3", "4", "10", "13"]
    cli.add("two", "10100110110001110010")
    _, fewest, most = zip(*cli.rows("profile", "two")[1:])
    assert " ".join(fewest) == "0 0 0 1 2 2 3 3 4 4 5 5 6 7 7 8 8 9 9 10"
    assert " ".join(most) == "1 2 3 3 4 4 4 5 5 6 7 7 7 8 8 9 9 9 10 10"


@pytest.mark.parametrize("method", ["bsg", "bsg-deterministic"])
def test_transforms_index_thue_morse(cli, method):
    cli.add("x", thue_morse(12), "--method", method)
    work = cli.json("info", "x")["build"]
    assert work["bicliques"] > 0 and work["pairs_fft"] > 0
    assert [int(most) - int(fewest) for _, fewest, most in
            cli.rows("profile", "x", "--lengths", "1..1000")[1:]] == [1, 2] * 500


def test_counts_between_two_records_do_not_exist(cli):
    cli.add("x", ">a\n0000\n>b\n1111\n")
    assert [row[1] for row in cli.rows("exists", "x", "2,0", "1,1", "0,2")] == ["yes", "no", "yes"]


def test_bytes_are_read_raw_with_a_record_per_file(cli, folder):
    (folder / "a.bin").write_bytes(b"\x1f\x8b>aA \n\0,")
    (folder / "b.bin").write_bytes(b"Aa")
    cli.run("add", "x", "a.bin", "b.bin", "--alphabet", "bytes")
    rows = cli.rows("find", "x", "like=aA", "%00=1,%2C=1", "like=%0a ", "a=2")
    assert [row[:3] for row in rows] == [
        ["a.bin", "3", "5"], ["b.bin", "0", "2"], ["a.bin", "7", "9"], ["a.bin", "5", "7"]]


def test_long_results_stream_in_order_and_limits_warn(either):
    either.add("x", fasta([("a", "A" * 70000), ("b", "A" * 5)]))
    rows = either.rows("find", "x", "A=3")
    assert [(row[0], int(row[1])) for row in rows] == (
        [("a", i) for i in range(69998)] + [("b", i) for i in range(3)])
    for limit, warns in ((1, True), (2048, True), (70000, True), (70001, False)):
        out, err = either.run("find", "x", "A=3", "--limit", limit)
        assert (out.count("\n"), "--limit" in err) == (limit, warns)
    assert len(either.rows("profile", "x", "A")) == 70001


def test_many_queries_keep_their_order(either):
    either.add("x", "0" * 50 + "1" * 70)
    rng = random.Random(1)
    vectors = [(rng.randrange(1, 100), rng.randrange(100)) for _ in range(100000)]
    lines = "".join(f"{zeros},{ones}\n" for zeros, ones in vectors)
    rows = either.rows("exists", "x", "--queries", "-", stdin=lines.encode())
    assert [row[1] for row in rows] == [
        "yes" if zeros <= 50 and ones <= 70 else "no" for zeros, ones in vectors]
