"""FASTQ, whose records only counting can tell apart."""
import pytest

from sequence_files import COMPRESSORS, content

CLEAN = "@one first\nGATTACAGG\n+\nIIIIIIIII\n@two\nTTNCA\n+\nIIIII\n"
RECORDS = {"one": "GATTACAGG", "two": "TTNCA"}

FORMS = {
    "clean": CLEAN,
    "crlf, unended": CLEAN.replace("\n", "\r\n").rstrip(),
    "wrapped": "@one\nGATT\nACAG\nG\n+\n@two\n+III\n@\n@two\nTTN\nCA\n+\n>I\n#;I\n",
    "qualities like syntax": CLEAN.replace("IIIIIIIII", "@IIIIIII~").replace("IIIII\n", "+two!\n"),
    "title repeated": CLEAN.replace("+", "+one first", 1).replace("+\n", "+two\n"),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n"),
    "padded lines": CLEAN.replace("\n", " \t\u00a0\n "),
    "comments": "# a\n" + CLEAN.replace("@two", "; b\n@two"),
    "long header": CLEAN.replace("first", "x " * 1500000),
    "utf-16": CLEAN.encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_form_reads_like_a_clean_file(cli, form):
    assert cli.add("x", FORMS[form]) == (
        "jumble: added 'x' with alphabet dna: 2 records, 13 symbols, 1 break\n")
    assert content(cli, "x") == RECORDS


def test_a_title_is_skipped_with_a_warning(cli):
    said = cli.add("x", "Run 4\n" + CLEAN.replace("\nI", "\n>"))
    assert "line 1: the text before the first '@'" in said
    assert content(cli, "x") == RECORDS


def test_empty_records_are_kept(cli):
    assert "5 records, 13 symbols" in cli.add("x", "@a\n\n+\n\n@b\n+\n" + CLEAN + "@c\n\n+")
    assert content(cli, "x") == RECORDS


def test_a_read_may_be_megabytes_long(cli):
    read = f"@long\n{'ACGT' * 700000}\n+\n{'@+' * 1400000}\n"
    assert "3 records, 2800013 symbols" in cli.add("x", read + CLEAN, "--method", "scan")


def test_files_of_mixed_formats_make_one_dataset(cli, folder):
    (folder / "a").write_bytes(COMPRESSORS["xz"](CLEAN.rstrip().encode()))
    (folder / "b").write_bytes(COMPRESSORS["zstd"](b"AAC"))
    (folder / "c").write_text("@c\nT\n+\nI")
    cli.run("add", "x", "a", "-", "b", "c", stdin=b">piped\nGG")
    assert content(cli, "x") == {**RECORDS, "piped": "GG", "b": "AAC", "c": "T"}


BAD = {
    "line 4: record 'a' has a sequence of length 4, but a quality of length 3":
        "@a\nACGT\n+\nIII\n" + CLEAN,
    "line 4: record 'a' has a sequence of length 4, but a quality of length 5":
        "@a\nACGT\n+\nIIIII\n" + CLEAN,
    "line 4: record 'a' has a sequence of length 1, but a quality of length 2": "@a\nA\n+\nII",
    "line 3: record 'a' has a sequence of length 4, but a quality of length 0":
        "@a\nACGT\n+\n\n" + CLEAN,
    "line 3: the '+' line names 'b\\x1b'": "@a\nACGT\n+b\x1b\nIIII\n",
    "line 3: a header comes before the '+' line": "@a\nACGT\n" + CLEAN,
    "line 9: a FASTQ record must start with '@', not '+'": CLEAN + "+\nIIIII\n",
    "line 2: a FASTQ record must start with '@', not '+'": "ACGT\n+\nIIII\n" + CLEAN,
    "line 9: a FASTQ record must start with '@', not '>': give": CLEAN + ">a\nACGT\n",
    "line 2: ' ' cannot be in a FASTQ sequence": "@a\nAC GT\n+\nII II\n",
    "line 4: byte 0x09 cannot be in a FASTQ quality": "@a\nACGT\n+\nI\tII\n",
    "line 4: byte 0x00 cannot": "@a\nACGT\n+\nI\0II\n",
    "line 4: byte 0x7f cannot": "@a\nACGTACGTAC\n+\nIII\x7fIIIIII\n",
    "line 4: byte 0xc3 cannot": "@a\nACGTACGTAC\n+\nIIIéIIIII\n",
    "line 6: '!' is not in alphabet dna": CLEAN.replace("N", "!"),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_fault_is_named_with_its_line(cli, folder, cause):
    assert f"stdin, {cause}" in cli.fails(1, "add", "x", "-", stdin=BAD[cause].encode())
    assert not list(folder.iterdir())


def test_a_record_cut_anywhere_is_truncated(cli):
    for size in range(CLEAN.index("@two") + 1, len(CLEAN) - 1):
        assert "truncated" in cli.fails(1, "add", "x", "-", stdin=CLEAN[:size].encode())
