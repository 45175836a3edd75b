"""Ranges, strands, circular records, merging, stored classes and --file, against a naive oracle."""
import gzip
import random
from fractions import Fraction

import pytest

from harness import Cli, fasta

COMPLEMENT = str.maketrans("ACGT", "TGCA")


def random_records(rng):
    def letters(size):
        weights = [rng.random() + 0.2 for _ in "ACGT"] + [0.02]
        return "".join(rng.choices("ACGTN", weights, k=size))
    return [(f"r{i}", letters(size)) for i, size in enumerate([150, 0, 7, 1, 70])]


def random_query(rng, classes):
    """Returns its text, its lengths, and its test of a window."""
    first = rng.randint(1, 12)
    last = first + rng.choice([0, 0, 1, 9])
    terms, tests = [f"len={first}..{last}" if last > first else f"len={first}"], []
    for name in rng.sample(classes, rng.randint(1, 2)):
        share = rng.random() < 0.4
        low, high = sorted(Fraction(rng.randint(0, 200), 2) if share else rng.randint(0, first)
                           for _ in range(2))
        ends = [f"{float(end)}%" if share else str(end) for end in (low, high)]
        text, low, high = rng.choice([(ends[0], low, low), ("..".join(ends), low, high),
                                      (ends[0] + "..", low, 999), (".." + ends[1], 0, high)])
        terms.append(f"{name}={text}")
        tests.append((name, share, low, high))

    def holds(window):
        percent = Fraction(100, len(window))
        return all(low <= sum(map(window.count, name)) * (percent if share else 1) <= high
                   for name, share, low, high in tests)
    return ",".join(terms), range(first, last + 1), holds


def anagram_query(text):
    return f"like={text}", [len(text)], lambda window: sorted(window) == sorted(text)


def matches(records, query, circular, both):
    """Each window's BED rows, without a label."""
    _, lengths, holds = query
    for name, sequence in records:
        size = len(sequence)
        for start, length in ((start, length) for start in range(size) for length in lengths):
            window = (sequence * (2 if circular else 1))[start:start + length]
            if len(window) < length or length > size or "N" in window:
                continue
            strand = "+" if holds(window) else "-" if both and holds(
                window.translate(COMPLEMENT)) else None
            if strand:
                wrapped = [(name, 0, start + length - size, strand)]
                yield [(name, start, min(start + length, size), strand),
                       *wrapped * (start + length > size)]


def bed(rows, label):
    return [[name, str(start), str(end), label, "0", strand] for name, start, end, strand in rows]


def merged(rows):
    regions = []
    for name, start, end, _ in sorted(rows):
        if regions and regions[-1][0] == name and regions[-1][2] >= start:
            regions[-1][2] = max(regions[-1][2], end)
        else:
            regions.append([name, start, end, "."])
    return regions


@pytest.fixture
def bare(build, folder):
    """The CLI without a database."""
    return Cli(build, folder)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("how", ["dna", "gc", "class", "scan", "file"])
def test_the_query_language_gives_the_oracles_answers(cli, bare, folder, how, circular):
    rng = random.Random(f"{how} {circular}")
    records = random_records(rng)
    classes = ["GC", "AT"] if how == "gc" else ["GC", "A", "AG", "CGT", "T"]
    queries = [random_query(rng, classes) for _ in range(12)]
    if how != "gc":
        queries += map(anagram_query, ["AAC", "ACGT", "GGGTA"])
    rng.shuffle(queries)
    labels = [label for label, _, _ in queries]
    (folder / "x.fa").write_text(fasta(records))
    options = {"gc": ["--alphabet", "gc"], "class": ["--class", "GC", "--class", "A"],
               "scan": ["--method", "scan"]}.get(how, []) + ["--circular"] * circular
    source = ["x"]
    if how == "file":
        cli, source = bare, ["--file", "x.fa", *options]
    else:
        cli.run("add", "x", "x.fa", *options)
    for both in (False, True):
        asked = [*source, *labels, *["--both-strands"] * both]
        found = [list(matches(records, query, circular, both)) for query in queries]
        rows = [sum(windows, []) for windows in found]
        assert cli.rows("count", *asked) == [
            [label, str(len(windows))] for label, windows in zip(labels, found)]
        assert cli.rows("exists", *asked) == [
            [label, "yes" if windows else "no"] for label, windows in zip(labels, found)]
        assert cli.rows("find", *asked) == sum(map(bed, rows, labels), [])
        assert cli.rows("find", *asked, "--merge") == sum(map(bed, map(merged, rows), labels), [])
        for count in (2, len(labels)):
            assert cli.rows("find", *source, *labels[:count], *asked[len(source) + len(labels):],
                            "--merge-all") == bed(merged(sum(rows[:count], [])), ".")


def test_a_limit_counts_rows_after_merging(cli):
    cli.add("x", "AAAACAAAACAAAA")
    for merge, cut in (("--merge", "matches of A=2"), ("--merge-all", "regions")):
        out, err = cli.run("find", "x", "A=2", merge, "--limit", 2)
        assert [line.split("\t")[1:3] for line in out.splitlines()] == [["0", "4"], ["5", "9"]]
        assert f"--limit 2 cut off further {cut}" in err
        assert cli.run("find", "x", "A=2", merge, "--limit", 3)[1] == ""


def test_a_window_that_wraps_counts_once_and_prints_twice(daemon):
    daemon.cli.add("x", ">plasmid\nCAAAG\n", "--circular")
    daemon.stop()
    cli = daemon.start().cli
    assert cli.json("info", "x")["circular"] and cli.json("info", "x")["length"] == 5
    assert [cli.count("x", query) for query in ("like=GC", "len=5", "len=6")] == [1, 5, 0]
    assert [row[1:3] for row in cli.rows("find", "x", "like=GC")] == [["4", "5"], ["0", "1"]]
    assert cli.rows("profile", "x", "GC", "--where", "--lengths", 2)[1] == [
        "2", "0", "2", "plasmid", "1", "plasmid", "4"]
    assert cli.rows("distinct", "x", "--lengths", "5..")[1:] == [["5", "1"]]


@pytest.mark.parametrize("alphabet, name", [("dna", "AG"), ("gc", "AT"), ("protein", "GC")])
def test_profile_says_where_the_first_extremes_are(cli, alphabet, name):
    rng = random.Random(alphabet)
    records = [(f"r{size}", "".join(rng.choices("ACGT", k=size))) for size in (90, 0, 99)]
    cli.add("x", fasta(records), "--alphabet", alphabet)
    expected = [["#length", "min", "max", "min_record", "min_start", "max_record", "max_start"]]
    for length in range(1, 100):
        seen = [(sum(map(text[start:start + length].count, name)), record, start)
                for record, text in records for start in range(len(text) - length + 1)]
        least, most = (pick(seen, key=lambda row: row[0]) for pick in (min, max))
        expected.append([str(cell) for cell in (length, least[0], most[0], *least[1:], *most[1:])])
    assert cli.rows("profile", "x", name, "--where") == expected
    assert cli.rows("profile", "x", name, "--where", "--lengths", "7,95")[1:] == [
        expected[7], expected[95]]


def route(cli, *arguments):
    return cli.run(*arguments, "--explain")[1].split("route=")[1].split()[0]


def test_stored_classes_answer_from_their_boundary_and_outlive_a_rebuild(cli, folder):
    cli.add("x", "".join(random.Random(1).choices("ACGT", k=3000)), "--class", "GC")
    assert route(cli, "profile", "x", "AT") == route(cli, "exists", "x", "len=50,GC=..40%") == (
        route(cli, "count", "x", "len=900..,GC=70%..")) == "boundary"
    before = (folder / "test.db").read_bytes()
    computed = cli.run("profile", "x", "A")[0]
    assert route(cli, "profile", "x", "A") == "built"
    assert (folder / "test.db").read_bytes() == before
    cli.run("rebuild", "x", "--class", "A", "--class", "GC")
    cli.run("rebuild", "--all")
    assert cli.json("info", "x")["classes"] == ["A", "GC"]
    assert (route(cli, "profile", "x", "A"), cli.run("profile", "x", "A")[0]) == (
        "boundary", computed)
    cli.run("rebuild", "x", "--drop-classes")
    assert (cli.json("info", "x")["classes"], route(cli, "profile", "x", "GC")) == ([], "built")


def test_a_class_outside_the_alphabet_stores_nothing(cli, folder):
    assert "class 'QN'" in cli.fails(2, "add", "x", "-", "--class", "QN", stdin=b"ACGT")
    assert not (folder / "test.db").exists()


def test_file_takes_several_files_and_leaves_nothing_behind(bare, folder):
    (folder / "a.fa.gz").write_bytes(gzip.compress(b">a\nGGCC\n"))
    (folder / "tmp").mkdir()
    env = {"TMPDIR": str(folder / "tmp"), "JUMBLE_DB": "other.db", "JUMBLE_SERVER": "unix:nowhere"}
    files = ["--file", "a.fa.gz", "--file", "-"]
    for arguments, expected in [
            (["find", "len=4,GC=50%.."], "a\t0\t4\tlen=4,GC=50%..\t0\t+\n"),
            (["count", "--alphabet", "gc", "0,2"], "0,2\t3\n"),
            (["exists", "A=3"], "A=3\tyes\n"),
            (["profile", "A", "--lengths", 2], "#length\tmin\tmax\n2\t0\t2\n"),
            (["distinct", "--lengths", 1], "#length\tvectors\n1\t3\n")]:
        out, said = bare.run(*arguments, *files, stdin=b">b\nAAA\n", env=env)
        assert out == expected
        assert "no window of length 4" in said if arguments[0] == "find" else said == ""
    assert sorted(path.name for path in folder.rglob("*")) == ["a.fa.gz", "tmp"]
    assert "missing.fa" in bare.fails(1, "count", "--file", "missing.fa", "A=1")
    assert "stdin" in bare.fails(2, "count", "--file", "-", "--queries", "-")


def test_file_builds_an_index_only_for_many_searches(bare, folder):
    (folder / "x.txt").write_text("".join(random.Random(2).choices("01", k=5000)))
    queries = [f"{i},{i}" for i in range(1, 300)]
    assert route(bare, "exists", "--file", "x.txt", queries[0]) == "scan"
    assert route(bare, "exists", "--file", "x.txt", *queries) == "boundary"


def test_file_builds_no_index_for_ranges(bare, folder):
    ranges = [f"len={length},QN=40%.." for length in range(5, 30)]
    vectors = [f"like={'K' * length}" for length in range(1, 200)]
    (folder / "x.txt").write_text("MKVLEQQNLE" * 30)
    for count, indexed in ((6, False), (199, True)):
        said = bare.run("find", "--file", "x.txt", *ranges, *vectors[:count], "--explain")[1]
        assert ("cell=none" not in said.splitlines()[-1]) == indexed
