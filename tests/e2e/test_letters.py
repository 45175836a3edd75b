"""Alphabet letters: anagrams in prose, at the positions of the file."""
import gzip
import random

import pytest

PROSE = 'A "Silent" night in a dirty room.\r\nCafé, en-list!\n'.encode()


def add(cli, folder, content, *options, file="t.txt"):
    (folder / file).write_bytes(content)
    return cli.run("add", "x", file, "--alphabet", "letters", *options)


def test_anagrams_are_found_across_case_and_punctuation(either, folder):
    add(either, folder, PROSE)
    rows = either.rows("find", "x", "like=listen", "like=Dormitory!", "--show", "seq,len")
    assert [(row[1], row[2], row[6], row[7]) for row in rows] == [
        ("3", "9", "Silent", "6"), ("42", "49", "en-list", "6"), ("22", "32", "dirty room", "9")]


def test_every_window_has_the_positions_of_the_file(cli, folder):
    generator = random.Random(1)
    content = bytes(generator.choices(b"abcABC ,\n\t\xc3\xa9", k=5000))
    add(cli, folder, gzip.compress(content), file="t.gz")
    places = [place for place, byte in enumerate(content) if chr(byte) in "abcABC"]
    windows = [(places[at], places[at + 3] + 1) for at in range(len(places) - 3)
               if sorted(bytes(content[place] for place in places[at:at + 4]).lower()) ==
               sorted(b"abba")]

    def found(*options):
        return [(int(row[1]), int(row[2])) for row in cli.rows("find", "x", "like=abba", *options)]

    assert found() == windows
    assert found("--region", "t.gz:1001-3000") == [
        (start, end) for start, end in windows if start >= 1000 and end <= 3000]


def test_get_gives_back_what_was_added_and_appended(either, folder):
    add(either, folder, PROSE)
    (folder / "u.txt").write_bytes(b"...More?")
    either.run("add", "x", "u.txt", "--append")
    assert either.run("get", "x", "--format", "raw") == ((PROSE + b"...More?").decode(), "")
    assert either.run("get", "x", "t.txt:2-11", "--format", "raw")[0] == ' "Silent" '
    assert either.rows("find", "x", "like=Rome")[0][:3] == ["u.txt", "3", "7"]


@pytest.mark.parametrize("command, expected", [
    ("top len=2 --by O --limit 1", [["t.txt", "29", "31"]]),
    ("segments 2*O-len", [["t.txt", "29", "31"]]),
    ("track O --window 20", [["t.txt", "0", "27"], ["t.txt", "28", "49"]]),
    ("find len=2,run=2,O=1..", [["t.txt", "29", "31"]]),
    ("find like=Listen --hard-mask", []),
])
def test_other_commands_have_them_too(cli, folder, command, expected):
    add(cli, folder, PROSE)
    name, *rest = command.split()
    assert [row[:3] for row in cli.rows(name, "x", *rest)] == expected


@pytest.mark.parametrize("scope", [[], ["--region", "t.txt:20-40"]])
def test_the_places_of_a_profile_are_those_of_the_file(cli, folder, scope):
    add(cli, folder, PROSE)
    assert cli.rows("profile", "x", "O", "--lengths", "2", "--where", *scope)[-1][-1] == "29"


def test_a_line_end_can_be_a_break(cli, folder):
    add(cli, folder, b"tinsel\nlis\nten\n", "--breaks", r"\n")
    assert [row[1:3] for row in cli.rows("find", "x", "like=listen")] == [["0", "6"]]
    assert cli.run("get", "x", "--format", "raw")[0] == "tinsel\nlis\nten\n"


def test_what_would_be_misread_is_refused_or_warned_of(cli, folder):
    assert "looks like FASTA" in add(cli, folder, b">title\nlisten\n")[1]
    assert "only a to z" in cli.fails(2, "count", "x", "like=café")
    assert "no letter" in cli.fails(2, "count", "x", "like=1984")
    (folder / "wide.txt").write_text("listen", encoding="utf-16")
    assert "UTF-16" in cli.fails(1, "add", "y", "wide.txt", "--alphabet", "letters")
    assert "alphabet letters" in cli.fails(2, "screen", "x", "len=2,A=1")


@pytest.mark.parametrize("command", ["exists", "count", "find"])
def test_bytes_warns_of_a_character_of_several(either, command):
    either.add("x", "café", "--alphabet", "bytes")
    assert "several bytes" in either.run(command, "x", "like=é")[1]
    assert either.run(command, "x", "like=%C3%A9")[1] == ""
