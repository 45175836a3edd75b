"""jumble-sums: minplus, boundary, densest and necklace."""
import itertools
import random
from fractions import Fraction

import pytest

from sums_harness import METHODS


def walk(draw, size, low, high):
    return list(itertools.accumulate(draw.randint(low, high) for _ in range(size)))


def path(draw, size):
    ups = walk(draw, size, 0, 1)
    return [(i - y - 5, y - 9) for i, y in enumerate(ups)]


@pytest.mark.parametrize("method", [*METHODS, "residue"])
def test_minplus_takes_the_least_or_greatest_sum(sums, method):
    draw = random.Random(1)
    a, b = walk(draw, 90, -2, 2), walk(draw, 61, 0, 3)
    terms = [[x + b[k - i] for i, x in enumerate(a) if 0 <= k - i < len(b)] for k in range(150)]
    command = ["minplus", sums.write("a", a), sums.write("b", b), "--method", method]
    assert sums.values(*command) == list(map(min, terms))
    assert sums.values(*command, "--max") == list(map(max, terms))


def test_only_a_sum_that_is_printed_can_overflow(sums):
    a, b = sums.write("a", [0, 2**63 - 1, 0]), sums.write("b", "# b\n0\n1\n")
    assert sums.values("minplus", a, b) == [0, 1, 0, 1]
    assert ("a, line 2, and b, line 3: the sum of 9223372036854775807 and 1 overflows"
            in sums.fails(1, "minplus", a, b, "--max"))


@pytest.mark.parametrize("command", [["minplus", "a", "none"], ["minplus", "none", "a"],
                                     ["boundary", "none", "none"], ["densest", "none"],
                                     ["densest", "none", "--by-count"],
                                     ["necklace", "none", "none", "--circumference", 5]])
def test_an_empty_file_gives_no_rows(sums, command):
    sums.write("a", [1, 2])
    sums.write("none", "")
    assert sums.run(*command) == ("", "")


@pytest.mark.parametrize("points, line", [([(0, 0), (2, 0)], 2), ([(0, 2), (0, 0)], 1),
                                          ([(0, 0), (1, 1), (1, 1), (2, 0)], 4),
                                          ([(0, -2**63), (1, 2**63 - 1)], 2)])
def test_boundary_names_the_point_that_breaks_a_path(sums, points, line):
    message = sums.fails(1, "boundary", sums.write("a", [(0, 0)]), sums.write("b", points))
    assert f"b, line {line}: the set is not connected and monotone" in message


@pytest.mark.parametrize("far", [[(2**63 - 2, 0), (2**63 - 1, 0)],
                                 [(0, 2**63 - 2), (0, 2**63 - 1)]])
def test_boundary_names_the_points_whose_sum_overflows(sums, far):
    message = sums.fails(1, "boundary", sums.write("a", far), sums.write("b", [(1, 1)]))
    assert "a, line 2, and b, line 1: the sum of" in message


@pytest.mark.parametrize("method", [*METHODS, "residue"])
def test_densest_by_count_takes_points_at_any_distance(sums, method):
    draw = random.Random(2)
    for spread in (100, 2**61):
        given = [draw.randint(-spread, spread) for _ in range(60)] * 2
        points = sorted(set(given))
        spans = [[y - x + 1 for x, y in zip(points, points[k:])] for k in range(len(points))]
        assert (sums.points("densest", sums.write("p", given), "--by-count", "--method", method)
                == [(k + 1, min(row), max(row)) for k, row in enumerate(spans)])


def test_densest_refuses_more_rows_than_it_could_print(sums):
    message = sums.fails(1, "densest", sums.write("p", [5, 2**40, 0]))
    assert "p, line 2" in message and "--by-count" in message
    assert "overflows" in sums.fails(1, "densest", sums.write("p", [-1, 2**63 - 1]), "--by-count")


@pytest.mark.parametrize("method", [*METHODS, "residue"])
def test_necklace_finds_the_best_rotation_and_shift(sums, method):
    draw = random.Random(3)
    for beads, length in ((1, 1), (1, 7), (3, 8), (5, 4), (6, 23), (17, 40)):
        given = [[draw.randint(-50, 50) for _ in range(beads)] for _ in "ab"]
        a, b = (sorted(bead % length for bead in necklace) for necklace in given)

        def distance(twice_rotation, shift):
            gaps = [(2 * (x - y) + twice_rotation) % (2 * length)
                    for x, y in zip(a, b[shift:] + b[:shift])]
            return Fraction(max(min(gap, 2 * length - gap) for gap in gaps), 2)

        [row] = sums.rows("necklace", sums.write("a", given[0]), sums.write("b", given[1]),
                          "--circumference", length, "--method", method)
        best = min(distance(c, shift) for c in range(2 * length) for shift in range(beads))
        assert Fraction(row[0]) == best == distance(2 * Fraction(row[1]), int(row[2]))
        assert 0 <= Fraction(row[1]) < length


def test_necklace_needs_a_circumference_and_equally_many_beads(sums):
    a, b = sums.write("a", [1, 2]), sums.write("b", [1])
    assert "needs --circumference" in sums.fails(2, "necklace", a, a)
    assert "from 1 to" in sums.fails(2, "necklace", a, a, "--circumference", 0)
    assert "have 2 and 1" in sums.fails(1, "necklace", a, b, "--circumference", 9)


@pytest.mark.parametrize("command", [["minplus", "a", "b"], ["boundary", "p", "q"],
                                     ["densest", "a"], ["necklace", "a", "b", "--circumference",
                                                        1000]], ids=lambda command: command[0])
def test_forced_methods_use_bicliques_and_agree_with_the_loop(sums, command):
    draw = random.Random(4)
    for name in "ab":
        sums.write(name, walk(draw, 400, 1, 3))
    for name in "pq":
        sums.write(name, path(draw, 600))
    assert sums.stats(*command, "--method", "naive")["transforms"] == 0
    for method in ("bsg", "bsg-deterministic"):
        stats = sums.stats(*command, "--method", method)
        assert stats["bicliques"] > 0 and stats["transforms"] > 0 and stats["pairs_fft"] > 0
        assert sums.run(*command, "--method", method) == sums.run(*command, "--method", "naive")
