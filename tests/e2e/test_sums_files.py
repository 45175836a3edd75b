"""jumble-sums: files of numbers, and the command line."""
import gzip

import pytest

CLEAN = "-2 7\n-1 7\n-1 8\n0 8\n"
ALIKE = {
    "en dashes": CLEAN.replace("-", "\u2013"),
    "tabs": CLEAN.replace(" ", "\t"),
    "commas": CLEAN.replace(" ", ", "),
    "semicolons": "sep=;\n" + CLEAN.replace(" ", ";"),
    "windows": b"\xef\xbb\xbf" + CLEAN.replace("\n", "\r\n").encode().rstrip(),
    "old mac": CLEAN.replace("\n", "\r"),
    "utf-16": CLEAN.encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "header and quotes": '"x","y"\n"-2","7"\n"-1","7"\n"-1","8"\n"0","8"\n',
    "titles": "Results of run 3\n2024-05-01, by Alice\n\nx y\n" + CLEAN,
    "a title alone": "Points\n" + CLEAN,
    "a padded title": "Plate 3,\n,\nx,y\n" + CLEAN.replace(" ", ","),
    "blank rows and comments": "# points\n,,\n,-2,7,\n\n,-1,7,\n,-1,8,\n,0,8,\n",
    "decimals and signs": "−2 +7\n-1.0 7.00\n-1 8\n0 8.000000000000000000e+00\n",
}
FAULTS = {
    "1 2\n3\n": "line 2: the row has 1 number, but line 1 has 2",
    "1 2\n\n3 four\n": "line 3: 'four' is not an integer",
    "1 2\n3 9223372036854775808\n": "line 2: '9223372036854775808' overflows",
    "1 -9223372036854775809\n": "line 1: '-9223372036854775809' overflows",
    "1 2.5\n": "line 1: '2.5' is not an integer",
    "1 1.23457E+11\n": "line 1: '1.23457E+11' may have lost digits",
    "1,,2\n": "line 1: a cell is empty",
    "1\t\t2\n": "line 1: a cell is empty",
    "\t1\t2\n3\t4\t\n": "line 2: a cell is empty",
    '1 2\r\n""\r\n3 4\r\n': "line 2: a cell is empty",
    ",2\n3,4\n": "line 1: a cell is empty",
    "x\ty\n1\t\n3\t4\n": "line 2: a cell is empty",
    "1,2\n3,\n": "line 2: a cell is empty",
    "Title\none 2\n3 4\n": "line 2: 'one' is not an integer",
    "x y note\n1 2 a b c\n3 4 d\n": "line 2: 'a' is not an integer",
    "1 2 start\n3 4\n": "line 1: 'start' is not an integer",
    "x\n1,5\n": "line 2: the row has 2 numbers, but the header on line 1 names 1",
    "1;1,000\n": "line 1: the separators differ",
    "#N/A 2\n1 2\n": "line 1: '#N/A' is not an integer",
    "NA NA\n1 2\n": "line 1: 'NA' is not an integer",
    "words\n": "line 1: 'words' is not an integer",
    "1 2 3\n": "line 1: the row has 3 numbers, but this file takes 2",
}


@pytest.mark.parametrize("form", ALIKE)
def test_files_from_other_programs_read_like_clean_ones(sums, form):
    origin = sums.write("origin", [(0, 0)])
    assert (sums.points("boundary", sums.write("a", ALIKE[form]), origin)
            == [(-2, 7, 7), (-1, 7, 8), (0, 8, 8)])


@pytest.mark.parametrize("content", FAULTS)
def test_a_fault_is_named_with_its_line(sums, content):
    assert f"a, {FAULTS[content]}" in sums.fails(1, "boundary", sums.write("a", content), "a")


def test_the_limits_of_64_bits_are_read_and_printed(sums):
    limits = [-2**63, 2**63 - 1]
    assert sums.values("minplus", sums.write("a", limits), "-", stdin=b"0") == limits


def test_a_header_is_announced(sums):
    out, err = sums.run("densest", sums.write("a", "position\n4\n"))
    assert out == "1\t1\t1\n" and "line 1 of a is taken as a header" in err
    assert "lines 1 to 3 of a are" in sums.run("densest", sums.write("a", "Run 5\n\nat\n4\n"))[1]


@pytest.mark.parametrize("arguments, message", [
    ([], "name a command"), (["add"], "unknown command 'add'"), (["minplus", "a"], "needs A B"),
    (["densest", "a", "a"], "unexpected argument"), (["densest", "a", "--max"], "does not take"),
    (["densest", "a", "--method", "fast"], "unknown method"), (["minplus", "-", "-"], "stdin"),
    (["densest", "a", "--seed", "x"], "--seed"), (["densest", "--fast"], "unknown option"),
    (["densest", "a", "--meth", "naive"], "did you mean --method?")])
def test_wrong_usage_exits_2(sums, arguments, message):
    sums.write("a", [1])
    assert message in sums.fails(2, *arguments)


def test_a_file_past_the_limit_names_the_option(sums):
    sums.write("a", gzip.compress(b"1\n" * 5000))
    assert "raise --max-input" in sums.fails(1, "densest", "a", "--max-input", "4K")
    assert sums.points("densest", "a", "--max-input", "16K") == [(1, 1, 1)]


def test_a_missing_file_exits_1(sums):
    assert "nowhere" in sums.fails(1, "densest", "nowhere")


def test_a_closed_pipe_ends_it_quietly(sums):
    process = sums.start("densest", sums.write("a", [0, 10**6]))
    assert process.stdout.readline() == b"1\t0\t1\n"
    process.stdout.close()
    assert process.wait() == 0 and process.stderr.read() == b""


def test_every_command_has_help_with_an_example(sums):
    listed = sums.run("--help")[0].split("Commands:\n")[1].split("\n\n")[0]
    names = [line.split()[0] for line in listed.splitlines()]
    assert "minplus" in names
    for name in names:
        assert f"jumble-sums {name} " in sums.run(name, "--help")[0].split("Example:")[1]
