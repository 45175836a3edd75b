"""Sequence that looks like a table, and labels, words and notes that look like sequence."""
import random

import pytest

from annotated_files import genbank, snapgene, two_bit, zip_of
from harness import Cli
from sequence_files import read_back
from workbooks import by_openpyxl

DNA, OLIGO = "TTGACAGCTAGCTCAGTCCTAGGTATAATG", "GACTTCAGGCATTGACCGTA"
PROTEIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKI"


@pytest.fixture
def tool(build, folder):
    return Cli(build, folder)


def read(tool, data, *options):
    """The names and sequences of a file, and the warnings."""
    (tool.folder / "a").write_bytes(data.encode() if isinstance(data, str) else data)
    out, said = tool.run("get", "--file", "a", *options)
    records = [record.partition("\n") for record in ("\n" + out).split("\n>")[1:]]
    return [(name, lines.replace("\n", "")) for name, _, lines in records], said


def sequences(tool, data, *options):
    records, said = read(tool, data, *options)
    return [sequence for _, sequence in records], said


@pytest.mark.parametrize("alphabet, letters", [("protein", "ACDEFGHIKLMNPQRSTVWY"),
                                               ("dna", "ACGT")])
def test_a_sequence_in_parts_loses_none(tool, alphabet, letters):
    chance = random.Random(1)
    for turn in range(40):
        lines = [["".join(chance.choices(letters, k=chance.choice([2, 5, 7, 12, 25, 40])))
                  for _ in range(chance.randint(2, 5))] for _ in range(chance.randint(1, 3))]
        lines[0][turn % 2] += letters * 3
        text = "".join(" ".join(parts) + "\n" for parts in lines)
        options = ["--alphabet", alphabet] * (turn % 3 > 0)
        assert read(tool, text, *options)[0] == [("a", "".join(text.split()))], text


@pytest.mark.parametrize("text", [
    f"mhhhhhh {PROTEIN}", f"{PROTEIN} ggggs {PROTEIN}", f"1 {PROTEIN} GGGGS ENLYFQG",
    f"{PROTEIN}\tGGGGS\tENLYFQG"])
def test_parts_may_differ_in_case_or_be_numbered(tool, text):
    assert read(tool, text)[0] == [("a", "".join(text.lstrip("1").split()))]


@pytest.mark.parametrize("names, sequence, separator", [
    (["GATA", "CAT"], DNA, "\t"), (["CAT", "TAT"], DNA, " "), (["KRAS"], PROTEIN, " "),
    (["KRAS", "EGFR"], PROTEIN, " "), (["KRAS", "EGFR"], PROTEIN, "\t"),
    (["AR", "CAT"], DNA, "\t")])
def test_names_that_spell_sequence_get_the_option_that_settles_them(tool, names, sequence,
                                                                    separator):
    text = "".join(f"{name}{separator}{sequence}\n" for name in names)
    assert "--sequence-column 2" in read(tool, text)[1]
    assert read(tool, text, "--sequence-column", "2") == ([(name, sequence) for name in names], "")


@pytest.mark.parametrize("text, sequence", [
    ("FITC-Ahx-RQIKIWFQNRR", "RQIKIWFQNRR"), ("Suc-AAPF-AMC", "AAPF"), ("Ac-IETD-pNA", "IETD"),
    ("Z-LEHD-FMK", "LEHD"), (f"Myr-{PROTEIN}", PROTEIN), (f"5-TAMRA-{PROTEIN}", PROTEIN),
    (f"Biotin-PEG4-{PROTEIN}", PROTEIN), (f"FITC-{PROTEIN}\n{PROTEIN}-AMC", PROTEIN * 2),
    (f"ABY-{DNA}-QSY", DNA), (f"HEX-{DNA}-MGBNFQ", DNA), (f"VIC-{DNA}-MGB-NFQ", DNA),
    ("_(ac)AM(Oxidation (M))PEK_", "AMPEK"), ("[K].AmPEK.[-]", "AMPEK"),
    (f"Met{PROTEIN}MetKStopGL", f"M{PROTEIN}MK*GL"), ("Met K L V F F A E Stop", "MKLVFFAE*")])
def test_a_known_label_is_removed_with_a_note(tool, text, sequence):
    for form in (f">x\n{text}\n", f'Name,Sequence\nx,"{text}"\n'):
        records, said = read(tool, form)
        assert records == [("x", sequence)] and "line 2: '" in said and said.count("warning") == 1


@pytest.mark.parametrize("text, word", [
    (f"Xyz-{PROTEIN}", "Xyz"), (f"NIR-{PROTEIN}", "NIR"), (f"{PROTEIN}-Dpa", "Dpa"),
    (f"Ac-{PROTEIN}-WRK", "Ac"), (f"HYD-{DNA}", "HYD"), (f"{PROTEIN}\n{PROTEIN}-Dpa", "Dpa")])
def test_an_unknown_label_gets_a_warning(tool, text, word):
    found, said = sequences(tool, f">x\n{text}\n")
    assert found == [text.replace("\n", "")] and f"'{word}' is read as sequence, and the" in said


@pytest.mark.parametrize("rows", [
    [f"MKV-{PROTEIN}", f"MKVL{PROTEIN}", f"{PROTEIN}-LKV"], [f"MKV-{PROTEIN}--", f"M-V-{PROTEIN}"],
    [f"ACG-{DNA}", DNA], [f"MKVL{PROTEIN}", f"MKaaV-{PROTEIN}"],
    [f"{PROTEIN}\nFAM-{PROTEIN}\nMKV-{PROTEIN}\n{PROTEIN}"], [f"{PROTEIN}\nKsssssss"],
    [f"{DNA}\nACGTRY"], [f"{DNA}\nNNKNNK"]])
def test_gaps_masks_and_codes_stay_quiet(tool, rows):
    text = "".join(f">r{i}\n{row}\n" for i, row in enumerate(rows))
    assert sequences(tool, text) == ([row.replace("\n", "") for row in rows], "")


@pytest.mark.parametrize("text, line, sequence", [
    (f"{DNA}\n L  T  A  S  S  V  L  G  I  M\n", 2, DNA),
    (f">x\nM K W * R\n{DNA}\n", 2, DNA), (f">x actin,\nmRNA\n{DNA}\n", 2, DNA),
    (f">x\n{DNA}\nThanks\n", 3, DNA), (f">x\n{DNA}\nthanks\n", 3, DNA),
    (f">x\n{DNA}\nMary\n", 3, DNA), (f">x\n{PROTEIN}\nLight\n{PROTEIN}\n", 3, PROTEIN * 2)])
def test_a_word_beside_sequence_is_skipped(tool, text, line, sequence):
    found, said = sequences(tool, text)
    assert found == [sequence] and f"line {line}: '" in said and "is not sequence" in said


@pytest.mark.parametrize("text, line", [(f">x\n{DNA}\nMSKVMHR\n", 3), (f">x\nKRAS\n{DNA}\n", 2),
                                        (f">x\n{PROTEIN}\nSteve\n", 3),
                                        (f">x\nHEAVY\n{PROTEIN}\n", 2)])
def test_a_possible_word_beside_sequence_gets_a_warning(tool, text, line):
    assert f"line {line}: '" in read(tool, text)[1]


@pytest.mark.parametrize("sequence, note", [
    *((PROTEIN, note) for note in ("EMPTY", "BLANK", "TRUE", "FALSE", "pending", "-")),
    *((DNA, note) for note in ("pending", "CANCELLED", "EMPTY", "see the e-mail", "REDESIGN"))])
def test_a_note_in_place_of_a_sequence_leaves_its_record_empty(tool, sequence, note):
    records, said = read(tool, f"Name,Sequence\nx,{sequence}\ny,{note}\n")
    assert records == [("x", sequence), ("y", "")] and said.count("warning") == 1
    assert f"line 3, column 2: '{note}' is not sequence" in said


def test_words_in_other_text_are_not_passed_over_as_notes(tool):
    rows = f"a {PROTEIN}\nb {PROTEIN}\n"
    text = f"A multiple sequence alignment\n\n{rows}  :*. ::\n{rows}"
    assert "line 5" in tool.fails(1, "get", "--file", "-", stdin=text.encode())


@pytest.mark.parametrize("cell", ["WT", "DMSO", "SAME"])
def test_a_cell_that_may_be_a_note_gets_a_warning(tool, cell):
    assert "line 3, column 2" in read(tool, f"Name,Sequence\nx,{PROTEIN}\ny,{cell}\n")[1]


@pytest.mark.parametrize("sequence", [DNA, PROTEIN])
def test_footers_and_second_headers_are_skipped(tool, sequence):
    rows = [["Name", "Sequence"], [None, "(5'->3')"], ["x", sequence], [], ["Notes", "send it"],
            ["Purity", "HIGH"], ["Rush", True]]
    records, said = read(tool, by_openpyxl(rows))
    assert records == [("x", sequence)] and said.count("looks like a note") == 4


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_no_row_vanishes_as_a_comment(tool, separator):
    text = f"# 1|{DNA}\nx|{DNA}\n# old|{DNA}\n# 2|{OLIGO}\n# 3 more are to come\n"
    records, said = read(tool, text.replace("|", separator))
    assert records == [("#_1", DNA), ("x", DNA), ("#_2", OLIGO)]
    assert "line 3, column 2: the row has a sequence" in said and said.count("warning") == 1


@pytest.mark.parametrize("header", ["Coding sequence\tGene stable ID\n", ""])
def test_biomart_may_put_the_sequence_first(tool, header):
    none = "Sequence unavailable"
    text = f"{header}{none}\tG1\n{DNA}\tG2\n{none}\tG3\n{none}\tG4\n"
    assert read(tool, text)[0] == [("G1", ""), ("G2", DNA), ("G3", ""), ("G4", "")]


def test_counts_beside_peptides_are_no_positions(tool):
    assert sequences(tool, "KLVFFAED\t52\nYLQPRTFLL\t170\nGLCTLVAMLK\t900\n") == (
        ["KLVFFAED", "YLQPRTFLL", "GLCTLVAMLK"], "")


@pytest.mark.parametrize("end", [",,", ";", ""])
def test_fasta_may_come_from_a_spreadsheet(tool, end):
    for lines in (['">a, one"', DNA, "", ">b", DNA], [">b", DNA, '">a, one"', DNA]):
        records, said = read(tool, "".join(line + end + "\r\n" for line in lines))
        assert sorted(records) == [("a, one", DNA), ("b", DNA)] and said == ""


@pytest.mark.parametrize("text", [
    f"My design\n{DNA}\n", f"Ubiquitin B\nfrom yeast\n{PROTEIN}\n", "Angiotensin II\nDRVYIHPF\n",
    f"Our order\nof last week\n>x\n{DNA}\n", "Sample,Index\nS1,TTAGGCAT\nS2,TGACCATT\n",
    "a,SIINFEKL\nb,GILGFVFTL\n", "MQIFVK TLTGK TITLEVEPSDTIENVK AK\n", "Ac-DEVD-AMC\n",
    f"First part\n{DNA * 2}\nSecond part\n{DNA}\n"])
def test_a_member_reads_as_it_does_alone(tool, text):
    assert sequences(tool, zip_of({"x": text}))[0] == sequences(tool, text)[0]


def test_a_table_of_the_other_alphabet_is_skipped_in_an_archive(tool):
    records, said = read(tool, zip_of({"x": f">x\n{DNA}\n", "p": f"Name,Sequence\np,{PROTEIN}\n"}))
    assert records == [("x", DNA)] and "a/p is skipped: it is protein" in said


@pytest.mark.parametrize("option", ["--sequence-column", "--name-column", "--sheet"])
def test_an_option_that_no_file_uses_gets_a_warning(tool, option):
    assert read(tool, f">x\n{DNA}\n", option, "1")[1].count(f"{option} has no effect") == 1
    assert "no effect" not in read(tool, by_openpyxl([[DNA, "x"]]), option, "1")[1]


def test_a_sheet_may_be_that_of_the_queries(tool):
    (tool.folder / "q").write_bytes(by_openpyxl([["len", "GC"], [2, 2]]))
    assert tool.run("count", "--file", "-", "--queries", "q", "--sheet", "1",
                    stdin=DNA.encode())[1] == ""


def test_what_snapgene_exports_is_named_after_its_file(tool):
    members = {"p1.gb": genbank("Exported", DNA), "p 2.gbk": genbank("Exported File", DNA)}
    assert read(tool, zip_of(members)) == ([("p1", DNA), ("p_2", DNA)], "")
    assert read_back(tool, members["p1.gb"])[0] == [("Exported", DNA)]


def test_a_file_without_lines_is_not_blamed_by_line(tool):
    said = read(tool, two_bit([("x", DNA), ("x", DNA)]))[1]
    said += tool.fails(1, "get", "--file", "-", stdin=snapgene(DNA + "!"))
    assert "already used in a;" in said and "stdin: '!'" in said and "line" not in said
