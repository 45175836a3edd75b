"""GenBank, EMBL, Swiss-Prot, SnapGene and 2bit."""
import bz2
import gzip
import random
import re
import struct

import pytest

from annotated_files import as_bytes, embl, genbank, read_back, snapgene, swiss, two_bit
from harness import Cli

BASES = "GATTACAGGCCNNATRYACGTTGCAAC" * 5
PROTEIN = "MKVLEFPQRSTIW" * 6
FIELDS = ("DEFINITION  A design that takes\n            two lines.\nACCESSION   AB000001 AB000002\n"
          "VERSION     AB000001.3  GI:77\n")
TWO = genbank("one", BASES, fields=FIELDS) + genbank("two", "TTGCA")
TWO_READ = [("AB000001.3 A design that takes two lines", BASES), ("two", "TTGCA")]


@pytest.fixture
def read(build, folder):
    def run(data, *options, status=0):
        """Returns the records and what was said."""
        actual, records, said = read_back(Cli(build, folder), "--file", "-", *options,
                                          stdin=as_bytes(data))
        assert actual == status, said
        return records, said
    return run


FORMS = {
    "as written": TWO,
    "from Windows": ("\ufeff" + TWO.replace("\n", "\r\n")).encode("utf-16-le"),
    "with blank lines and blanks at their ends": "\n" + TWO.replace("\n", "  \n\n"),
    "indented": re.sub("(?m)^", "    ", TWO),
    "from a web page": TWO.replace(" ", "\u00a0"),
    "with tabs": re.sub("  +", "\t", TWO),
    "joined without a line end": TWO.replace("//\nLOCUS", "//LOCUS").rstrip(),
    "without position numbers": re.sub(r"(?m)^ +\d+ ", "", TWO),
    "in joined bzip2 streams": bz2.compress(TWO[:99].encode()) + bz2.compress(TWO[99:].encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_genbank_reads_the_same_however_it_was_saved(read, form):
    records, said = read(FORMS[form])
    assert [(head.replace("\u00a0", " "), bases) for head, bases in records] == TWO_READ
    assert said == ""


@pytest.mark.parametrize("locus, name", [
    ("NODE_1_length_8_cov_12.3458 bp   DNA linear", "NODE_1_length_8_cov_12.345"),
    ("pUC19     8 bp ds-DNA     linear SYN\nACCESSION   .\nVERSION     .", "pUC19"),
    ("GFP variant 1 (aa 5)   8 bp ds-DNA  linear  01-JAN-2024", "GFP_variant_1_(aa_5)"),
    ("insert 200 bp 8 bp DNA", "insert_200_bp"),
    ("pUC 8bp", "pUC"),
    ("bare", "bare"),
    ("            8 bp DNA", "stdin"),
    ("x 8 bp\nACCESSION   <unknown id>\nVERSION", "x"),
])
def test_a_locus_line_may_break_the_columns(read, locus, name):
    text = f"LOCUS       {locus}\nFEATURES\n     source   1..8\nORIGIN\n 1 acgtacgt\n//\n"
    assert read(text) == ([(name, "ACGTACGT")], "")


def test_embl_and_swiss_prot_are_named_by_their_accessions(read):
    described = ".2 A first line and a second."
    assert read(embl("X1", BASES) + genbank("g", "AC") + embl("X2", "T")) == (
        [("X1" + described, BASES), ("g", "AC"), ("X2" + described, "T")], "")
    assert read(swiss("P1", PROTEIN)) == ([("P1 RecName: Full=Test;", PROTEIN)], "")


@pytest.mark.parametrize("data, alphabet", [
    (genbank("a", "GAGAGSGAAG", unit="aa"), "protein"), (swiss("P1", "GATTACA" * 9), "protein"),
    (snapgene("GATTACA" * 9, packet=21), "protein"), (genbank("a", "RYSWKM"), "dna"),
    (snapgene("GAU", packet=32), "dna"), (two_bit([("a", "GA")]), "dna")], ids=range(6))
def test_the_files_own_word_decides_the_alphabet(cli, data, alphabet):
    said = cli.add("x", data)
    assert f"with alphabet {alphabet}" in said and "warning" not in said


def test_a_bad_letter_does_not_turn_a_design_into_a_protein(read):
    assert "line 7: 'E' is not in alphabet dna" in read(genbank("a", "ACGTEA"), status=1)[1]


def test_proteins_and_nucleotides_are_not_mixed_in_silence(read):
    mixed = genbank("p", PROTEIN, unit="aa") + genbank("d", "GATTACA")
    assert "record 'd' is nucleotides, but the records before it" in read(mixed, status=1)[1]
    records, said = read(mixed, "--alphabet", "protein")
    assert len(records) == 2 and "record 'd' is nucleotides, but it is read in alphabet" in said


def test_a_wrong_length_and_a_missing_end_are_reported(read):
    records, said = read(TWO.replace(" 135 bp", " 140 bp"))
    assert records == TWO_READ and "line 1: record 'AB000001.3' states a length of 140" in said
    for text, name in (TWO[:-3], "two"), (TWO.replace("//\nLOCUS", "LOCUS"), "AB000001.3"):
        records, said = read(text)
        assert records == TWO_READ and f"record '{name}' does not end in '//'" in said
    for cut in TWO.index("ORIGIN\n") + 50, TWO.index("FEATURES"), len(TWO) - 6:
        assert "truncated" in read(TWO[:cut], status=1)[1]


def test_a_record_without_sequence_says_so(read):
    contig = "LOCUS       c 900 bp DNA\nCONTIG      join(A.1:1..400,\n            B.1:1..500)\n//\n"
    assert "a GenBank file without sequence: it has only a CONTIG" in read(contig, status=1)[1]
    master = "LOCUS       m 12 rc DNA\nWGS         A01-A12\n//\n"
    assert "accessions of a project's records" in read(master, status=1)[1]
    records, said = read(contig.replace("CONTIG", "ORIGIN\nCONTIG") + TWO)
    assert records == [("c", ""), *TWO_READ] and "line 1: record 'c' has no sequence" in said


def test_text_beside_the_records_is_never_sequence(read):
    records, said = read("Dear Sam,\nhere it is\n" + TWO + "Regards\n")
    assert records == TWO_READ and "line 1: the text outside the records is skipped" in said
    assert "FASTA follows" in read(TWO + ">a\nACGT\n", status=1)[1]


def test_long_lines_and_descriptions_are_kept_within_their_limit(read):
    bases, words = "ACGTT" * 500_000, "word " * 500_000 + "end"
    text = f"LOCUS  a {len(bases)} bp\nDEFINITION  {words}\nORIGIN\n 1 {bases.lower()}\n//\n"
    assert read(text) == ([("a " + words, bases)], "")
    assert "raise --max-header" in read(text, "--max-header", "1M", status=1)[1]


def test_snapgene_is_named_after_its_file_and_keeps_its_letters(cli, folder):
    notes = "<html><body>With <i>lacZ</i><br>&amp; more</body></html>"
    (folder / "my vector.dna.gz").write_bytes(gzip.compress(snapgene("GATtacA", notes=notes)))
    cli.run("add", "x", "my vector.dna.gz")
    assert read_back(cli, "x") == (0, [("my_vector With lacZ & more", "GATtacA")], "")


def test_a_damaged_snapgene_file_is_refused(read):
    whole = snapgene(BASES, notes="x")
    for data, cause in [(whole[:60], "truncated"), (whole[:-4], "truncated"),
                        (whole[:19], "without a sequence"), (whole * 2, "two sequences"),
                        (whole.replace(b"</Notes>", b"</Nodes>"), "not valid XML")]:
        assert cause in read(data, status=1)[1]
    assert "raise --max-decoder" in read(whole, "--max-decoder", "100", status=1)[1]


@pytest.mark.parametrize("order, version", [("<", 0), (">", 0), ("<", 1), (">", 1)])
def test_2bit_gives_its_bases_blocks_and_masks(read, order, version):
    chance = random.Random(version)
    kinds = ("ACGT", "acgt", "N", "n")
    stretches = ["".join(chance.choices(kind, k=size)) for kind in kinds for size in range(9)]
    records = [(f"r{i}", "".join(chance.choices(stretches, k=i))) for i in range(40)]
    # These blocks cross the ends of the reader's batches.
    records.append(("long", "A" * (2 ** 20 - 3) + "ccnn" + "n" * 2 ** 20 + "NNG"))
    data = two_bit(records, order, version)
    assert read(gzip.compress(data, 1) if version else data) == (records, "")


def test_2bit_blocks_may_overlap_and_come_in_any_order(read):
    data = two_bit([("a", "AaAaAaAAAAAA")])
    blocks = struct.pack("<6I", 1, 3, 5, 1, 1, 1)
    assert read(data.replace(blocks, struct.pack("<6I", 9, 1, 2, 2, 5, 1)))[0] == [
        ("a", "AaaaaaAAAaaA")]


def test_a_damaged_2bit_file_is_refused(read):
    whole = two_bit([("a", "ACGTnn" * 9), ("b", "GGC")])
    for data, cause in [(whole[:-1], "truncated"), (whole[:20], "truncated"),
                        (whole * 2, "other data follows"), (two_bit([]), "is empty"),
                        (whole[:4] + b"\7" + whole[5:], "version"),
                        (whole[:24] + whole[18:22] + whole[28:], "overlap"),
                        (whole[:28] + b"\x20" + whole[29:], "beyond the end")]:
        assert cause in read(data, status=1)[1]
    assert "--max-input" in read(two_bit([("a", "A" * 9000)]), "--max-input", "4K", status=1)[1]
