"""jumble-sums: threesum, sumset and convolve."""
import random
from collections import Counter

import pytest

from sums_harness import METHODS


def clusters(draw, dimension, size=30):
    centres = [[draw.randint(-2**61, 2**61) for _ in range(dimension)] for _ in range(3)]
    return [tuple(x + draw.randint(-3, 3) for x in draw.choice(centres)) for _ in range(size)]


def sums_of(a, b):
    return sorted({tuple(x + y for x, y in zip(p, q)) for p in a for q in b})


@pytest.mark.parametrize("method", METHODS)
def test_threesum_and_sumset_print_sorted_points(sums, method):
    draw = random.Random(1)
    for dimension in (1, 3):
        a, b = clusters(draw, dimension), clusters(draw, dimension)
        every = sums_of(a, b)
        s = [(p[0] + draw.randint(0, 1) * 9, *p[1:]) for p in draw.choices(every, k=50)]
        files = [sums.write("a", a), sums.write("b", b), "--method", method]
        assert sums.points("threesum", *files, sums.write("s", s)) == sorted(set(s) & set(every))
        assert sums.points("sumset", *files) == every
        assert sums.points("sumset", *files, "--within", sums.write("t", s + every)) == every


@pytest.mark.parametrize("method", METHODS)
def test_convolve_adds_repeats_up_and_leaves_zeros_out(sums, method):
    draw = random.Random(2)
    u, v = ([(draw.randint(-9, 9) * 10**15 + draw.randint(0, 3), draw.randint(-2, 2))
             for _ in range(40)] for _ in "uv")
    totals = Counter()
    for i, x in u:
        for j, y in v:
            totals[i + j] += x * y
    expected = sorted((k, total) for k, total in totals.items() if total)
    command = ["convolve", sums.write("u", u), sums.write("v", v), "--method", method]
    assert sums.points(*command) == expected
    assert sums.points(*command, "--within", sums.write("t", [k for k, _ in expected])) == expected
    message = sums.fails(1, *command, "--within", sums.write("t", [k for k, _ in expected[1:]]))
    assert f"sum {expected[0][0]} is missing" in message


@pytest.mark.parametrize("method", METHODS)
def test_a_superset_that_misses_a_sum_names_it_and_its_points(sums, method):
    command = ["sumset", sums.write("a", [(0, 0), (5, 1)]), sums.write("b", [(1, 1), (9, 9)]),
               "--method", method, "--within"]
    message = sums.fails(1, *command, sums.write("t", [(1, 1), (9, 9), (14, 10)]))
    assert "a, line 2, and b, line 1: their sum 6 2 is missing" in message
    assert "--within t" in message
    assert "is missing" in sums.fails(1, *command, sums.write("t", ""))


def test_an_overflow_is_an_error_only_if_it_would_be_printed(sums):
    a, b = sums.write("a", [1, 2**63 - 1]), sums.write("b", [-2**63, 0, 1])
    assert "a, line 2, and b, line 3: the sum of" in sums.fails(1, "sumset", a, b)
    assert sums.values("threesum", a, b, sums.write("s", [-2**63, -1, 2])) == [-1, 2]
    u = sums.write("u", [(0, 1), (5, 2**32)])
    assert "u, line 2, and u, line 2: the value at index 10" in sums.fails(1, "convolve", u, u)
    v = sums.write("v", [(0, 1), (3, 2**62), (3, 2**62)])
    assert "v, line 2: the sum of the values at index 3" in sums.fails(1, "convolve", u, v)


def test_a_sumset_that_no_memory_holds_fails_at_once(sums):
    draw = random.Random(3)
    a = sums.write("a", [draw.getrandbits(60) for _ in range(2**19)])
    assert "too many for this machine's memory" in sums.fails(1, "sumset", a, a)


@pytest.mark.parametrize("command", [["threesum", "a", "a", "none"], ["threesum", "none", "a", "a"],
                                     ["sumset", "a", "none", "--within", "none"],
                                     ["convolve", "none", "a"]])
def test_an_empty_file_gives_no_rows(sums, command):
    sums.write("a", [(1, 2)])
    sums.write("none", "")
    assert sums.run(*command) == ("", "")


def test_sets_of_different_dimensions_are_an_error(sums):
    a, b = sums.write("a", [(1, 2)]), sums.write("b", "\n7\n")
    assert "b, line 2: the point has dimension 1" in sums.fails(1, "threesum", a, a, b)
    assert "takes 2 per line" in sums.fails(1, "convolve", a, b)
    assert "takes 1 per line" in sums.fails(1, "convolve", a, a, "--within", a)


@pytest.mark.parametrize("command", [["threesum", "a", "a", "s"], ["sumset", "a", "a"],
                                     ["convolve", "u", "u", "--within", "s"]],
                         ids=lambda command: command[0])
def test_forced_methods_use_bicliques_and_agree_with_the_loop(sums, command):
    a = [(i * 10**9 + j * 7919,) for i in range(12) for j in range(12)]
    sums.write("a", a)
    sums.write("s", sums_of(a, a))
    sums.write("u", [(x, x % 11) for (x,) in a])
    for method in ("naive", "prune"):
        stats = sums.stats(*command, "--method", method)
        assert stats["transforms"] == 0 and stats["pairs_direct"] > 0
    for method in ("bsg", "bsg-deterministic"):
        stats = sums.stats(*command, "--method", method)
        assert stats["bicliques"] > 0 and stats["transforms"] > 0 and stats["pairs_fft"] > 0
        assert sums.run(*command, "--method", method) == sums.run(*command, "--method", "naive")
    runs = [sums.stats(*command, "--method", "bsg-deterministic", "--seed", seed) for seed in "12"]
    assert {**runs[0], "seconds": 0} == {**runs[1], "seconds": 0}
