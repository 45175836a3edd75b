"""Sequence files as people bring them."""
import bz2
import gzip
import lzma

import pytest

CLEAN = ">one first\nGATTACAGG\nCCNNAT\n>two\nTTGCA\n"
BASES = ["A=1", "C=1", "G=1", "T=1"]


def content(cli, name):
    """The records, rebuilt from the place of every symbol."""
    records = {}
    for record, start, _, label, *_ in cli.rows("find", name, *BASES):
        records.setdefault(record, {})[int(start)] = label[0]
    return {record: "".join(symbols.get(i, "N") for i in range(max(symbols) + 1))
            for record, symbols in records.items()}


FORMS = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "unended": CLEAN.rstrip(),
    "marks of joined files": "\ufeff" + CLEAN.replace(">two", "\ufeff>two"),
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\n"),
    "lower case": CLEAN.lower(),
    "rna": CLEAN.replace("T", "U"),
    "blanks": CLEAN.replace("TA", "T \tA").replace(">", " > "),
    "comments": "# a\n" + CLEAN.replace("CCN", "; b\nCCN"),
    "long header": CLEAN.replace("first", "x" * 3000000),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-be unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip members": b"".join(gzip.compress(part.encode()) for part in (CLEAN[:15], "", CLEAN[15:])),
    "gzip padded": gzip.compress(CLEAN.encode()) + bytes(100),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_form_reads_like_a_clean_file(cli, form):
    assert cli.add("x", FORMS[form]) == (
        "jumble: added 'x' with alphabet dna: 2 records, 18 symbols, 2 breaks\n")
    assert content(cli, "x") == {"one": "GATTACAGGCCNNAT", "two": "TTGCA"}


@pytest.mark.parametrize("width", [61, 10 ** 9])
@pytest.mark.parametrize("encode", [str.encode,
                                    lambda text: gzip.compress(text.encode("utf-16"), 1)])
def test_a_file_of_several_megabytes_loses_nothing(cli, width, encode):
    sequence = "ACCGT" * 700000 + "TTT"
    lines = [sequence[i:i + width] for i in range(0, len(sequence), width)]
    cli.add("x", encode("\r\n".join([">big", *lines, ">last", "GG"])))
    assert cli.rows("find", "x", "T=4", "G=2", "700000,1400000,700000,700003") == [
        ["big", "3499999", "3500003", "T=4", "0", "+"], ["last", "0", "2", "G=2", "0", "+"],
        ["big", "0", "3500003", "700000,1400000,700000,700003", "0", "+"]]
    bad = encode("\r\n".join([">big", *lines, "!"]))
    assert f"line {len(lines) + 2}: '!'" in cli.fails(1, "add", "y", "-", stdin=bad)
    assert [dataset["name"] for dataset in cli.json("list")] == ["x"]


def test_plain_text_is_a_record_named_after_its_file(cli, folder):
    (folder / "my gène.txt").write_text("GAT\nTA CA\n")
    (folder / "more.fa").write_text(">m\nCC\n")
    cli.run("add", "x", folder / "my gène.txt", "more.fa")
    assert content(cli, "x") == {"my_gène.txt": "GATTACA", "m": "CC"}


@pytest.mark.parametrize("text, warning, names", [
    (b"Exported\n>a\nAC\n", "line 1: the text before", ["a"]),
    (b">a\nAC\n>\nAG\n", "line 3: the record has no name", ["a", "2"]),
    (b">a\nAC\n>a\nAG\n", "line 3: the name 'a' was already used in stdin, line 1", ["a", "a"]),
    (b">caf\xe9\x1b\nAC\n", "not printable", [r"caf\xe9\x1b"]),
])
def test_an_odd_file_is_read_with_a_warning(cli, text, warning, names):
    assert warning in cli.add("x", text)
    assert [row[0] for row in cli.rows("find", "x", "A=1")] == names


def test_records_without_symbols_are_kept(cli):
    assert "3 records, 0 symbols, 2 breaks" in cli.add("x", ">a\n>b\nNN\n>c", "--alphabet", "gc")
    assert cli.rows("profile", "x") == [["#length", "min", "max"]]


@pytest.mark.parametrize("text, alphabet", [
    ("0110", "binary"), ("ACGTACGTAE", "dna"), ("AC--------RY", "dna"), ("MKVLE*", "protein"),
])
def test_the_sequence_decides_the_alphabet(cli, text, alphabet):
    status = 1 if text.endswith("AE") else 0  # nine tenths are bases, so the rest is a mistake
    assert f"alphabet {alphabet}" in cli.run("add", "x", "-", stdin=text.encode(), status=status)[1]


def test_an_alphabet_may_claim_comment_characters(cli):
    assert "1 record, 6 symbols" in cli.add("x", "#.#\n>.#\n", "--alphabet", "#,.,>")


ZIPPED = gzip.compress(CLEAN.encode())
BAD = {
    "stdin, line 3: '!' is not in alphabet dna": CLEAN.replace("CCN", "C!N").encode(),
    "byte 0x00": CLEAN.replace("CCN", "CCACGT" * 20 + "\0N").encode(),
    "checksum": ZIPPED[:-6] + bytes([ZIPPED[-6] ^ 1]) + ZIPPED[-5:],
    "other data follows": ZIPPED + b"junk",
    "is empty": b"\n \n",
    "sequence is empty": b">a\n>b\n",
    "--alphabet": b"RYKMRYKM",
    "GenBank": b"LOCUS       X 4 bp\nORIGIN\n        1 acgt\n//\n",
    "web page": b"\n<!DOCTYPE html>\n<html>\n>a\nACGT",
    "BAM": gzip.compress(b"BAM\1\0\0\0\0"),
    "xz": lzma.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode(), 1),
    "FASTQ": b"@r\nACGT\n+\n>III\n",
    "cut short": CLEAN.encode("utf-16")[:-1],
    "longer than 1024": b">" + b"n" * 1025 + b"\nACGT",
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_named_and_creates_nothing(cli, folder, cause):
    assert cause in cli.fails(1, "add", "x", "-", stdin=BAD[cause])
    assert not list(folder.iterdir())


def test_gzip_cut_anywhere_is_truncated(cli):
    for size in range(2, len(ZIPPED)):
        assert "truncated" in cli.fails(1, "add", "x", "-", stdin=ZIPPED[:size])


def test_a_late_fault_leaves_the_old_dataset(either, folder):
    either.add("x", "ACGT")
    (folder / "cut.gz").write_bytes(gzip.compress(b"A" * 5000000)[:-9])
    assert "cut.gz is truncated" in either.fails(1, "add", "x", "cut.gz", "--replace")
    assert "missing.fa" in either.fails(1, "add", "x", "missing.fa", "--replace")
    assert "directory" in either.fails(1, "add", "x", ".", "--replace")
    assert either.json("info", "x")["length"] == 4
