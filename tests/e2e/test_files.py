"""Sequence files as people bring them."""
import gzip
import io
import random
import zipfile

import pytest

from sequence_files import content

CLEAN = ">one first\nGATTACAGG\nCCNNAT\n>two\nTTGCA\n"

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
    "pasted blanks": CLEAN.replace("TA", "T\u00a0\u200bA").replace(" first", "\u00a0first"),
    "positions": ">one\n     1 GATTA CAGG\n    10\tCCNNAT\n    16\n>two\n601 TTGCA\n",
    "genbank frame": ">one\nORIGIN   \n  1 gattacagg\n 10 ccnnat\n//\n>two\nTTGCA\n",
    "long comment": "#" * 3000000 + "\n" + CLEAN,
    "long header": CLEAN.replace("first", "x" * 3000000),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-be unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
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
    (b">a\n1 AC\n61 GT\n99 G\n", "line 3: the position number does not follow", ["a"]),
    (">a\u202eb\x9b\nAC\n".encode(), "not printable", [r"a\xe2\x80\xaeb\xc2\x9b"]),
    (b">caf\xe9\x1b\nAC\n", "not printable", [r"caf\xe9\x1b"]),
])
def test_an_odd_file_is_read_with_a_warning(cli, text, warning, names):
    assert warning in cli.add("x", text)
    assert [row[0] for row in cli.rows("find", "x", "A=1")] == names


def test_a_file_that_is_taken_for_the_name_gets_a_warning(cli, folder):
    for name in "a.fa", "b.fa":
        (folder / name).write_text(">r\nGATTACA\n")
    assert "the file of that name is not added" in cli.run("add", "a.fa", "b.fa")[1]
    assert "warning" not in cli.run("add", "b.fa", "./b.fa")[1]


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


@pytest.mark.parametrize("text, options, summary", [
    ("1 0110\n10 01\n11\n", [], "binary: 1 record, 11 symbols"),
    (">b\n1 0110\n10 01\n", ["--alphabet", "binary"], "1 record, 9 symbols"),
    ("12 AB\n", ["--alphabet", "1A,2B"], "1 record, 4 symbols"),
    ("1 AG\n3 CT\n", ["--alphabet", "AG,CT"], "1 record, 4 symbols"),
    ("ORIGIN\n        1 mkvle\n//\n", [], "protein: 1 record, 5 symbols"),
    ("ORIGIN\nMKVLE\n", [], "protein: 1 record, 10 symbols, 1 break"),
])
def test_a_number_is_a_position_only_where_it_cannot_be_sequence(cli, text, options, summary):
    assert summary in cli.add("x", text, *options)


@pytest.mark.parametrize("text", ["P*MKVLE", "ABIFKLE", "BZHKLE", ">P1;size=3\nMKVLE*"])
def test_a_protein_is_not_taken_for_the_format_that_it_resembles(cli, text):
    assert "alphabet protein" in cli.add("x", text)


def test_empty_records_do_not_use_up_the_sample(cli):
    headers = "".join(f">{'n' * 1000}{i}\n" for i in range(1500))
    assert "dna: 1500 records, 4 symbols" in cli.add("x", headers + "ACGT")


def test_gaps_do_not_use_up_the_sample(cli):
    gaps = "-." * 1100000
    assert "protein: 1 record, 5 symbols" in cli.add("x", f">a\n{gaps}\nMKVLE")
    # The last of a megabyte of letters decides, and the next one does not.
    letters = "K" * (2 ** 20 - 2)
    assert "alphabet protein" in cli.add("y", f">a\nK{gaps}{letters}E", "--method", "scan")
    assert "--alphabet" in cli.fails(1, "add", "z", "-", stdin=f">a\nK{gaps}{letters}KE".encode())


def test_a_repeat_is_found_among_many_names(cli):
    text = "".join(f">r{i}\nA\n" for i in [*range(600000), 7, 599999])
    said = cli.add("x", text, "--method", "scan")
    assert said.count("warning") == 2
    assert "line 1200001: the name 'r7' was already used in stdin, line 15;" in said
    assert "line 1200003: the name 'r599999' was already used in stdin, line 1199999;" in said


def test_warnings_about_names_are_few(cli):
    said = cli.add("x", ">a\nAC\n" * 100)
    assert said.count("warning:") == 11 and "100 records" in said


def test_control_codes_in_a_file_name_stay_text(cli, folder):
    name = "a\x1b[2J\n.txt"
    (folder / name).write_text("AC")
    assert "\x1b" not in cli.run("add", "x", name, name)[1]
    assert list(content(cli, "x")) == [r"a\x1b[2J\x0a.txt"]


def docx(text):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("word/document.xml", text)
    return out.getvalue()


ALIGNED = b"r\t0\tone\t1\t60\t4M\t*\t0\t0\tACGT\tIIII\n"
BAD = {
    "stdin, line 3: '!' is not in alphabet dna": CLEAN.replace("CCN", "C!N").encode(),
    "line 3: byte 0x00": CLEAN.replace("CCN", "C\0N").encode(),
    "line 3: '7'": CLEAN.replace("CCN", "7CCN").encode(),
    "stdin is empty": b"",
    "is empty": b"\n \n",
    "sequence is empty": b">a\n>b\n",
    "--alphabet": b"RYKMRYKM",
    "web page": b"\n<!DOCTYPE html>\n<html>\n>a\nACGT",
    "BAM": gzip.compress(b"BAM\1\0\0\0\0"),
    "HTML": b"<pre>\n>a\nACGT\n",
    "SAM": b"@HD\tVN:1.6\n" + ALIGNED,
    "a SAM file": ALIGNED,
    "Word": docx(CLEAN),
    "RTF": b"{\\rtf1\n>a\nACGT}",
    "compressed again": gzip.compress(gzip.compress(CLEAN.encode())),
    "PIR": b">P1;one\nsmall peptide\nMKVLE*\n",
    "PHYLIP": b" 2 4\na ACGT\nc ACGT\n",
    "line 2: '2' is not in alphabet dna, protein or binary": b">a\n1231234\n",
    "BED": b"one\t0\t4\n",
    "GFF": b"one\tme\tgene\t1\t4\t.\t+\t.\tID=g\n",
    "Git LFS": b"version https://git-lfs.github.com/spec/v1\n",
    "binary file": b"x\n>a\n" + random.Random(1).randbytes(5000),
    "cut short": CLEAN.encode("utf-16")[:-1],
    "longer than 1024": b">" + b"n" * 1025 + b"\nACGT",
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_named_and_creates_nothing(cli, folder, cause):
    assert cause in cli.fails(1, "add", "x", "-", stdin=BAD[cause])
    assert not list(folder.iterdir())


def test_a_late_fault_leaves_the_old_dataset(either, folder):
    either.add("x", "ACGT")
    (folder / "cut.gz").write_bytes(gzip.compress(b"A" * 5000000)[:-9])
    assert "cut.gz is truncated" in either.fails(1, "add", "x", "cut.gz", "--replace")
    assert "missing.fa" in either.fails(1, "add", "x", "missing.fa", "--replace")
    assert "directory" in either.fails(1, "add", "x", ".", "--replace")
    assert either.json("info", "x")["length"] == 4
