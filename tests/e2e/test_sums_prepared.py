"""jumble-sums member, universe, star, wildcard and cover, as a user runs them."""
import itertools
import random
import select

import pytest

from harness import PATIENCE
from sums_harness import METHODS

FORCED = ("bsg", "bsg-deterministic")


def progression(side):
    return [1000003 * row - 1009 * column for row in range(side) for column in range(side)]


def sumset(a, b):
    return {x + y for x in a for y in b}


def phase(err, name):
    line = next(line for line in err.splitlines() if line.startswith(f"phase={name} "))
    return dict(field.split("=") for field in line.split())


@pytest.mark.parametrize("method", METHODS)
def test_member_answers_every_file_in_input_order(sums, method):
    rng = random.Random(1)
    a, b = ([(x, x // 3 + rng.randrange(2) - 9) for x in range(-40, 40)] for _ in range(2))
    known = {(p[0] + q[0], p[1] + q[1]) for p in a for q in b}
    asked = [(x, x // 3 + rng.randrange(-23, -13)) for x in rng.choices(range(-85, 85), k=200)]
    files = [sums.write(name, rows)
             for name, rows in zip("abpqr", (a[::-1] + a[:3], b, asked[:150], "", asked[150:]))]
    assert sums.rows("member", *files, "--method", method) == [
        [str(x), str(y), "yes" if (x, y) in known else "no"] for x, y in asked]
    stats = sums.stats("member", *files, "--method", method)
    assert (stats["bicliques"] > 0 and stats["transforms"] > 0) == (method in FORCED)


def test_member_preprocesses_only_for_enough_queries_or_when_told(sums):
    rng = random.Random(2)
    sets = [sums.write(name, [start + 2 * i for start in rng.sample(range(0, 2 ** 60, 2), 64)
                              for i in range(64)]) for name in "ab"]
    few, many = sums.write("few", range(1, 99, 2)), sums.write("many", range(1, 30001, 2))

    def route(*arguments):
        return phase(sums.run("member", *sets, *arguments, "--stats")[1], "ask")["route"]

    assert route(few) == "naive"
    assert route(many) == "buckets"
    assert route(few, "--side", 256) == "buckets"
    assert route(few, "--side", 2 ** 61, "--popularity", 1, "--budget", "1K") == "buckets"


def test_member_answers_each_line_of_stdin_before_the_next(sums):
    process = sums.start("member", sums.write("a", [1, 10]), sums.write("b", [100, -5]), bufsize=0)
    for line, answer in ((b"\xef\xbb\xbfsum\r\n110\r", b"110\tyes\n"),
                         (b"\n# a note\n7\n", b"7\tno\n"), (b"-4\n10", b"-4\tyes\n")):
        process.stdin.write(line)
        assert select.select([process.stdout], [], [], PATIENCE)[0]
        assert process.stdout.readline() == answer
    out, err = process.communicate(b"1\nseven\n5\n", timeout=PATIENCE)
    assert (out, process.returncode) == (b"101\tyes\n", 1)
    assert "stdin, line 7: 'seven'" in err.decode()
    assert err.decode().count("line 1 of stdin is taken as a header") == 1
    assert sums.rows("member", "a", "b", stdin=b"5") == [["5", "yes"]]
    assert sums.rows("member", "a", "b", "-", stdin="5\n".encode("utf-16")) == [["5", "yes"]]
    assert "as the file -" in sums.fails(1, "member", "a", "b", stdin="5\n".encode("utf-16"))
    assert "line 1: the line is too long" in sums.fails(1, "member", "a", "b", stdin=b"1" * 65536)


@pytest.mark.parametrize("method", METHODS)
def test_universe_numbers_the_answers_of_its_queries(sums, method):
    rng = random.Random(3)
    all_points = progression(12)
    targets = rng.sample(sorted(sumset(all_points, all_points)), 300) + [1, 2]
    queries = [(rng.sample(all_points, size), rng.sample(all_points, 30),
                rng.sample(targets, 200) + [0, 5]) for size in (20, 0, 100)]
    files = [sums.write(f"{name}{i}", rows) for i, query in enumerate(queries)
             for name, rows in zip("abs", query)]
    expected = [(i, s) for i, (a, b, asked) in enumerate(queries, 1)
                for s in sorted(sumset(a, b) & set(asked))]
    command = ["universe", sums.write("all", all_points), "all", *files, "--method", method]
    for more in ([], ["--targets", sums.write("targets", targets)]):
        assert sums.points(*command, *more) == expected
        stats = sums.stats(*command, *more)
        assert (stats["bicliques"] > 0 and stats["transforms"] > 0) == (method in FORCED)


def test_universe_preprocesses_once_the_queries_repay_it(sums):
    rng = random.Random(4)
    a, s = (sums.write(name, rng.sample(range(2 ** 60), 2000)) for name in "as")
    for count, route in ((1, "naive"), (30, "buckets")):
        err = sums.run("universe", a, a, "--targets", s, *[a, a, s] * count, "--stats")[1]
        assert (phase(err, "ask")["route"], phase(err, "ask")["queries"]) == (route, str(count))


@pytest.mark.parametrize("method", METHODS)
def test_star_prints_the_first_or_one_per_centre(sums, method):
    rng = random.Random(5)
    weights = {vertex: rng.randrange(-12, 12) for vertex in rng.sample(range(-99, 99), 22)}
    edges = [pair for pair in itertools.product(weights, repeat=2) if rng.random() < 0.15]
    expected = []
    for centre in sorted(weights):
        leaves = {v for pair in edges if centre in pair for v in pair} - {centre}
        triples = itertools.combinations(sorted(leaves, key=lambda v: (weights[v], v)), 3)
        expected += [(centre, *triple) for triple in triples
                     if sum(weights[v] for v in (centre, *triple)) == -7][:1]
    command = ["star", sums.write("v", list(weights.items())), sums.write("e", edges),
               "--method", method, "--weight"]
    assert 1 < len(expected) < len(weights)
    assert sums.points(*command, -7, "--all") == expected
    assert sums.points(*command, -7) == expected[:1]
    assert sums.points(*command, 1000) == []
    assert (sums.stats(*command, -7)["transforms"] > 0) == (method in FORCED)


@pytest.mark.parametrize("method", METHODS)
def test_wildcard_numbers_the_shifts_of_its_patterns(sums, method):
    rng = random.Random(6)
    text = {10 ** 12 * i: rng.choice((1, 1, -2)) for i in rng.sample(range(-150, 150), 250)}
    patterns = [{0: 1, 3 * 10 ** 12: -2, 5: 0}, {7: 9}, {-1: 1, 10 ** 12 - 1: 1}]
    expected = [(i, shift) for i, pattern in enumerate(patterns, 1)
                for shift in sorted(position - min(pattern) for position in text)
                if all(symbol in (0, text.get(at + shift)) for at, symbol in pattern.items())]
    command = ["wildcard", "--method", method, *(
        sums.write(f"f{i}", list(rows.items())) for i, rows in enumerate([text, *patterns]))]
    assert len(expected) > 50 and sums.points(*command) == expected
    assert (sums.stats(*command)["transforms"] > 0) == (method in FORCED)
    assert sums.points("wildcard", sums.write("t", [1, 4, 7, 9]), sums.write("p", [10, 13]),
                       "--method", method) == [(1, -9), (1, -6)]


@pytest.mark.parametrize("method", METHODS)
def test_cover_lists_what_its_figures_count(sums, method):
    points = progression(9)
    targets = set(random.Random(7).sample(sorted(sumset(points, points)), 90))
    rows = sums.rows("cover", sums.write("a", points), "a", sums.write("s", targets), "--list",
                     "--alpha", 0.05, "--method", method)
    table = {kind: [tuple(map(int, row[1:])) for row in rows if row[0] == kind]
             for kind in ("biclique", "a", "b", "pair")}
    pairs = {(x, y) for x in points for y in points if x + y in targets}
    for number, *figures in table["biclique"]:
        a, b = ([point for own, point in table[side] if own == number] for side in "ab")
        covered = pairs & set(itertools.product(a, b))
        assert figures == [len(a), len(b), len(sumset(a, b)), len(covered)]
        pairs -= covered
    assert sorted(table["pair"]) == sorted(pairs) and len(pairs) <= 0.05 * 81 ** 2
    assert ["remainder", str(len(pairs)), "0.05"] in rows


def test_empty_files_are_sets_without_points(sums):
    none, one = sums.write("none", ""), sums.write("one", [(1, 2)])
    assert sums.rows("member", none, none, one) == [["1", "2", "no"]]
    assert sums.rows("universe", none, one, none, one, one, "--targets", none) == []
    assert sums.rows("star", none, none, "--weight", 0) == []
    assert sums.rows("wildcard", none, one) == []
    assert sums.rows("cover", none, one, one)[-1][:2] == ["remainder", "0"]


@pytest.mark.parametrize("status, command, message", [
    (1, "member line line plane", "plane, line 1: the row has 2 numbers"),
    (1, "universe line line line other line", "other, line 3: the point is not in the universe B0"),
    (2, "universe line line line line line line", "three files"),
    (1, "star plane edges --weight 1", "edges, line 2: vertex 8 has no weight"),
    (1, "star edges plane --weight 1", "edges, line 2: vertex 1 already has the weight 3"),
    (2, "star plane plane", "needs --weight"),
    (1, "wildcard line none", "none: the pattern has no symbol"),
    (1, "wildcard line low", "low, line 1: the pattern matches with this row at 1, a shift"),
    (1, "wildcard plane line", "line, line 1: the row has 1 number"),
    (1, "wildcard space space", "space, line 1: the row has 3 numbers"),
    (2, "cover line line line --alpha nan", "--alpha takes a number from 0 to 1"),
    (2, "member line line line --popularity 0", "--popularity takes an integer from 1"),
    (2, "member line line line --budget lots", "--budget"),
    (2, "member - line", "name a file of points"),
])
def test_a_fault_is_named_with_its_line(sums, status, command, message):
    files = {"line": [1, 2], "other": "1\n\n9\n", "plane": [(1, 2), (3, 4)], "none": "",
             "edges": [(1, 3), (1, 8)], "space": [(1, 2, 3)], "low": [-2 ** 63]}
    for name, content in files.items():
        sums.write(name, content)
    assert message in sums.fails(status, *command.split())
