"""Tables of sequences, as text and as workbooks."""
import datetime
import gzip
import random

import pytest

from harness import Cli
from workbooks import by_hand, by_openpyxl, by_xlsxwriter, parts, zipped

ONE, TWO = "GACTTCAGGCATTGACCGTA", "TTGCAGCATCGGATACCAGTCA"
BOTH = [("f1", ONE), ("r1", TWO)]
NUMBERED = [("1", ONE), ("2", TWO)]
ROWS = [["Name", "Sequence", "Scale"], ["f1", ONE, "25nm"], ["r1", TWO, "100nm"]]
BODY = f"f1,{ONE}\nr1,{TWO}\n"
CLEAN = "Name,Sequence\n" + BODY


@pytest.fixture
def tool(build, folder):
    return Cli(build, folder)


def encoded(content):
    return content.encode() if isinstance(content, str) else content


def read(tool, content, *options):
    """Returns the records and the messages."""
    out, err = tool.run("get", "--file", "-", *options, stdin=encoded(content))
    records = [record.split("\n", 1) for record in out.split(">")[1:]]
    return [(name, text.replace("\n", "")) for name, text in records], err


def refusal(tool, content, *options):
    return tool.fails(1, "get", "--file", "-", *options, stdin=encoded(content))


@pytest.mark.parametrize("separator", ["\t", ",", ";", " ", "    "])
def test_a_table_reads_with_any_separator(tool, separator):
    for table in (CLEAN, BODY, CLEAN.replace("\n", "\r\n").rstrip(), "# mine\n#" + CLEAN,
                  "\n" + CLEAN.replace("\n", ",,\n\n,,\n") + "# end\n",
                  f'"name","SEQ"\n"f1","{ONE}"\n"r1","{TWO}"\n',
                  f"Sequence,Name\n{ONE},f1\n{TWO},r1\n", f"{ONE},f1\n{TWO},r1\n",
                  f"Name,Sequence,Scale,Purification\nf1,{ONE},25nm,STD\nr1,{TWO},25nm,DESALTED",
                  f"f1,{ONE},25nm,HPLC\nr1,{TWO},25nm,DESALTED",
                  f"Well,Name,Sequence\nA1,f1,{ONE}\nA2,r1,{TWO}\n"):
        assert read(tool, table.replace(",", separator)) == (BOTH, ""), table


@pytest.mark.parametrize("table", [
    CLEAN.encode("utf-16"), CLEAN.encode("utf-8-sig"), gzip.compress(CLEAN.encode()),
    "sep=|\n" + CLEAN.replace(",", "|"), f"Primer,Bases\n{BODY}", f"Oligo Name,Oligo\n{BODY}",
    f"#,OligoName,Sequence (5' to 3'),Length\n1,f1,{ONE},20\n2,r1,{TWO},22\n",
    f"Plate Name,Well Position,Sequence Name,Sequence\nP,A1,f1,{ONE}\nP,A2,r1,{TWO}\nP,A3,,\n",
    f'Name,"Notes,\nlong",Sequence\nf1,"a, b",{ONE}\nr1,5" end,"{TWO[:9]}\n{TWO[9:]}"\n',
    f",Name,Sequence\n0,f1,{ONE}\n1,r1,{TWO}\n", f"Nom;Séquence\n{BODY.replace(',', ';')}",
    f"Oligo name   Sequence (5'-3')\nf1   {ONE}\nr1   {TWO}\n", f"f1: {ONE}\nr1 = {TWO}\n",
    f"ID   Sequence\nf1   {ONE}\nr1   {TWO}\n",
    "f1 GAC TTC AGG CAT TGA CCG TA\nr1 TTGCAGCATC GGATACCAGT CA\n",
], ids=range(15))
def test_an_order_sheet_reads_quietly(tool, table):
    assert read(tool, table) == (BOTH, "")


@pytest.mark.parametrize("separator", [",", " "])
def test_cells_are_cleaned_like_other_sequence(tool, separator):
    table = f"f1,5'-/5Phos/{ONE}-3'\nr1,5' TTG CAG CAT CGG ATA CCA GTC A 3'\n"
    assert read(tool, table.replace(",", separator))[0] == BOTH


@pytest.mark.parametrize("table, records", [
    (f"Name,Sequence\nGFP variant 1,{ONE}\n", [("GFP_variant_1", ONE)]),
    (f"GFP variant 1 {ONE}\nwild type\u00a0A {TWO}",
     [("GFP_variant_1", ONE), ("wild_type_A", TWO)]),
    (f"Name Sequence\nGFP variant 1 {ONE}\nwt {TWO}", [("GFP_variant_1", ONE), ("wt", TWO)]),
    (f"gyrA\t{ONE}\n", [("gyrA", ONE)]), (f"cat {ONE}\nbla {TWO}", [("cat", ONE), ("bla", TWO)]),
    (f"1\t{ONE}\n2\t{TWO}\n", NUMBERED), (f"1 {ONE}\n2 {TWO}\n", NUMBERED),
    (f"Sequence\n{ONE}\n{TWO}\n", NUMBERED), (f"Sequence,Length\n{ONE},20\n{TWO},22\n", NUMBERED),
    (f"GAPDH {ONE}\nACTB {TWO}\n", [("GAPDH", ONE), ("ACTB", TWO)]),
    ("Name,Peptide\nANGIOTENSIN,DRVYIHPF\nLEU,YGGFL",
     [("ANGIOTENSIN", "DRVYIHPF"), ("LEU", "YGGFL")]),
    ("seq1,PEPTIDEK\nseq2,MKLV\nseq3,LVFFAEDV",
     [("seq1", "PEPTIDEK"), ("seq2", "MKLV"), ("seq3", "LVFFAEDV")]),
    ("alpha MKLVFFAEDQ\nbeta QGSNKGAIIGL\n", [("alpha", "MKLVFFAEDQ"), ("beta", "QGSNKGAIIGL")]),
    ("name,sequence\na,0110\nb,101\n", [("a", "0110"), ("b", "101")]),
    (f"a,ACG\nb,{ONE}\n", [("a", "ACG"), ("b", ONE)]),
    (f"A {ONE}\nC {TWO}\n", [("A", ONE), ("C", TWO)]), (f"Sequence,\n{ONE},\n", NUMBERED[:1]),
    ("p1,PEPTIDE\np2,LVFFAEDV\n", [("p1", "PEPTIDE"), ("p2", "LVFFAEDV")]),
    ("p1 ACGTAC\np2 GGT\n", [("p1", "ACGTAC"), ("p2", "GGT")]),
    ("one mklvffaedqqq\ntwo qgsnkgaiiglm", [("one", "mklvffaedqqq"), ("two", "qgsnkgaiiglm")]),
    (f"| Name | Sequence |\n|---|---|\n| f1 | {ONE} |\n", BOTH[:1]),
], ids=range(21))
def test_names_stay_whole(tool, table, records):
    assert read(tool, table)[0] == records


@pytest.mark.parametrize("text", [
    f"{ONE[:10]} {ONE[10:]}\n", "GACT TCAGGCATTGACCGTA\n", f"{ONE[:10]}\t{ONE[10:]}\n",
    f"1 {ONE[:10]}\n11 {ONE[10:]}\n", f"{ONE[:10]} 10\n{ONE[10:]} 20\n", f"1 {ONE}\n",
    f"My gene, cloned\n{ONE[:10]}\n{ONE[10:]}\n", f"Human LYSOZYME gene\n{ONE}\n",
    f"Sequence\n{ONE}\n", f"5' {ONE} 3'\n", f"{ONE[:10]}\t\n{ONE[10:]}\t\n",
])
def test_plain_text_is_not_taken_for_a_table(tool, text):
    assert read(tool, text)[0] == [("stdin", ONE)]


@pytest.mark.parametrize("table, records, note", [
    ("Sequence order form,\nName:,Alice\n\n" + CLEAN, BOTH, "line 1: skipped the text above"),
    ('"An open quote\n' + CLEAN, BOTH, "line 1: skipped"), ("Our primers\n" + BODY, BOTH, "line 1"),
    ("Bezeichner,BASENFOLGE\n" + BODY, BOTH, "line 1: taken as the header"),
    (CLEAN + "\nAsk Bob about these,\n", BOTH, "line 5, column 2: the row has no sequence"),
    (CLEAN + "Total,\n", BOTH, "line 4"), (CLEAN + "```", BOTH, "line 4"),
    (f"{CLEAN}Name,Sequence\n", BOTH, "line 4"),
    (CLEAN + "x,\n", BOTH + [("x", "")], "line 4, column 2"),
    (CLEAN + "x,TBD\n", BOTH + [("x", "")], "line 4"),
    (CLEAN + f",{ONE}\n", BOTH + [("3", ONE)], "line 4: the record has no name"),
    (f"ID,Name,Sequence\n1,f1,{ONE}\n2,r1,{TWO}\n", BOTH, "--name-column"),
    (f"Name,Sequence,Vector\nf1,{ONE},{TWO}\nr1,{TWO},{TWO}\n", BOTH, "'Vector'"),
    ("ALPHA,MKLVFFAEDQQ\nGAMMA,QGSNKGAIIGL\n", [("ALPHA", "MKLVFFAEDQQ"), ("GAMMA", "QGSNKGAIIGL")],
     "--sequence-column"),
    (f"Sequence,Name\n{ONE},f1\n{TWO},r1\nThanks", BOTH, "line 4, column 1: the row looks like a"),
    (f"Primers,\n{ONE},f1\n{TWO},r1", BOTH, "line 1: taken"),
    ("Name,Sequence\na,MKLVE\nb,Same", [("a", "MKLVE"), ("b", "Same")], "looks like a word"),
    (f"Name,Sequence (3'-5')\n{BODY}", BOTH, "3' to 5'"),
    (f"{CLEAN}x,{'A' * 32767}", BOTH + [("x", "A" * 32767)], "Excel cuts"),
], ids=range(19))
def test_what_is_doubtful_is_announced(tool, table, records, note):
    found, message = read(tool, table)
    assert found == records and note in message and message.count("\n") == 1, message


@pytest.mark.parametrize("table, cause", [
    (CLEAN + f"x,{ONE}!{ONE}\n", "line 4"), (CLEAN + "x,#REF!\n", "line 4, column 2: '#REF!'"),
    (CLEAN + f"GFP, variant,{ONE}\n", "line 4, column 3"), (CLEAN + f"x;{ONE}\n", "line 4"),
    (CLEAN + f'x,"{ONE}\n', "line 4, column 2: the quote"), (CLEAN + f"{ONE},\n", "line 4"),
    (f"f1 {ONE}\nr1 GGATCC {TWO}\n", "line 2"), ("Name,Sequence\n", "empty"),
    (f"f1 {ONE}\nr1 {TWO}\nr2 {ONE}\nr3 {TWO} GGA\n", "line 4"),
    (f"Gene,Forward,Reverse\ng,{ONE},{TWO}\n", "'Forward', 'Reverse'"),
    (f"g {ONE} {TWO}\nh {TWO} {ONE}\n", "--sequence-column 2,3"),
    ("LYSOZYME,PEPTIDEK\nINSULIN,LVFFAEDV\n", "--sequence-column"),
], ids=range(12))
def test_what_is_ambiguous_is_refused(tool, table, cause):
    assert cause in refusal(tool, table)


def test_an_alphabet_of_ones_own_needs_a_header(tool):
    assert read(tool, CLEAN, "--alphabet", "AG,CT") == (BOTH, "")


def test_columns_are_chosen_by_header_number_or_letter(tool):
    table = f"Gene,Lab,Forward,Reverse\ng,x,{ONE},{TWO}\n"
    for column in ("reverse", "4", "D"):
        assert read(tool, table, "--sequence-column", column) == ([("g", TWO)], "")
    assert read(tool, table, "--sequence-column", "Forward,Reverse", "--name-column", "Lab")[0] == [
        ("x_Forward", ONE), ("x_Reverse", TWO)]
    assert read(tool, CLEAN, "--name-column", "none")[0] == NUMBERED
    assert read(tool, "a,MK\nb,PE\n", "--sequence-column", "2")[0] == [("a", "MK"), ("b", "PE")]
    assert "no column 'Back': give --sequence-column with one of 'Gene', " in refusal(
        tool, table, "--sequence-column", "Back")
    assert "no column '9'" in refusal(tool, CLEAN, "--name-column", "9")
    assert "--file" in tool.fails(2, "get", "stored", "--name-column", "1")


def test_a_table_may_be_long_and_so_may_a_cell(tool):
    bases = "".join(random.Random(1).choices("ACGT", k=60000))
    records = [("long", bases * 40)] + [(f"r{i}", bases[i:i + 30]) for i in range(50000)]
    assert read(tool, "".join(f"{name}\t{text}\n" for name, text in records)) == (records, "")


@pytest.mark.parametrize("write", [
    by_openpyxl, by_xlsxwriter, by_hand, lambda rows: by_hand(rows, "x:"),
    lambda rows: by_xlsxwriter(rows, constant_memory=True),
    lambda rows: gzip.compress(by_openpyxl([[], *([None, *row] for row in rows)])),
])
def test_a_workbook_reads_whoever_wrote_it(tool, write):
    assert read(tool, write(ROWS)) == (BOTH, "")
    assert read(tool, write(ROWS[1:])) == (BOTH, "")
    assert read(tool, write([[ONE], [TWO]])) == (NUMBERED, "")


def test_a_cell_reads_as_it_is_shown(tool):
    def fill(book, sheet):
        sheet.write_rich_string("B2", ONE[:5], book.add_format({"bold": True}), ONE[5:])
        sheet.write_formula("B3", "=UPPER(B2)", None, ONE)
        sheet.write_number("A4", 7, book.add_format({"num_format": "000"}))
        sheet.write_formula("A5", "=0.1+0.2", None, 0.1 + 0.2)
        sheet.write("A6", datetime.date(2024, 9, 2), book.add_format({"num_format": "d-mmm"}))
        sheet.set_row(3, options={"hidden": True})
    rows = [ROWS[0], [1001.0], [12.5], [None, ONE], [None, ONE], [None, ONE],
            ['a\t"b"\r\n_x0041_', f" {ONE[:9]}\r\n{ONE[9:]} "]]
    records, notes = read(tool, by_xlsxwriter(rows, fill))
    assert records == [(name, ONE) for name in ("1001", "12.5", "007", "0.3", "2024-09-02",
                                                'a_"b"__x0041_')]
    assert "line 4: rows that are hidden" in notes and "cell A6: the name is a date" in notes
    strings = f"<si><t>f1</t><rPh><t>x</t></rPh></si><si/><si><r><t>{ONE}</t></r></si>"
    row = '<row r="3"><c r="B3" t="s"><v>0</v></c><c t="s"><v>2</v></c><c t="s"><v>1</v></c></row>'
    assert read(tool, zipped(parts(row, strings))) == (BOTH[:1], "")


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter])
def test_a_formula_without_a_value_is_refused(tool, write):
    message = refusal(tool, write([*ROWS, ["x", "=B2&B3"]]))
    assert "sheet 'Sheet1', cell B4" in message and "no value yet" in message
    assert read(tool, write([*ROWS[:2], ["r1", TWO, "=LEN(B3)"]])) == (BOTH, "")


def test_sheets_are_found_or_asked_for(tool):
    def hide(book):
        book["Old"].sheet_state = "hidden"
    other = [ROWS[0], ["x", TWO]]
    help_page = [["INSTRUCTIONS"], ["Name", "What to call it"], ["Sequence", "Its bases, 5' to 3'"]]
    book = by_openpyxl({"Read me": help_page, "Old": other, "Order": ROWS, "Blank": []}, hide)
    records, notes = read(tool, book)
    assert records == BOTH and "only sheet 'Order'" in notes and "hidden" in notes
    assert read(tool, book, "--sheet", "old") == ([("x", TWO)], "")
    assert read(tool, book, "--sheet", "2") == (BOTH, "")
    assert "sheet 'Read me' has no column" in refusal(tool, book, "--sheet", "Read me")
    book = by_openpyxl({"A, B": ROWS, "C": other})
    assert "several sheets, 'A, B', 'C': choose with --sheet" in refusal(tool, book)
    assert "no sheet 'D'" in refusal(tool, book, "--sheet", "D")
    assert read(tool, book, "--sheet", "A, B") == (BOTH, "")
    for sheets in ("all", "1,C"):
        assert read(tool, book, "--sheet", sheets) == (BOTH + [("x", TWO)], "")


@pytest.mark.parametrize("content, cause", [
    (by_openpyxl(ROWS)[:-300], "truncated"), (by_openpyxl([]), "empty"),
    (by_openpyxl([["id", "len"], ["x", 3]]), "--sequence-column"),
    (zipped({"[Content_Types].xml": "", "word/document.xml": "<a/>"}), "Word"),
    (zipped(parts("<row>")), "damaged"), (zipped(parts('<row r="2"/><row r="1"/>')), "order"),
    (zipped(parts('<row><c t="s"><v>0</v></c></row>')), "missing"),
    (zipped(parts("<a>" * 99)), "nested"), (zipped(parts(f'<a b="{" " * 3000000}"/>')), "too long"),
    (zipped({**parts(""), "xl/styles.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}), "document type"),
], ids=range(10))
def test_a_bad_workbook_is_refused_for_its_cause(tool, content, cause):
    assert cause in refusal(tool, content)


def test_the_limit_on_size_holds_for_a_workbook(tool):
    padded = zipped(parts(" " * 3000000))
    repeated = zipped(parts('<row><c t="s"><v>0</v></c></row>' * 100,
                            f"<si><t>{ONE * 1500}</t></si>"))
    for book in (padded, repeated):
        assert len(book) < 9000 and "raise --max-input" in refusal(tool, book, "--max-input", "1M")
    assert len(read(tool, repeated, "--max-input", "4M")[0]) == 100


def test_screen_judges_the_designs_of_an_archive_and_a_workbook(tool, folder):
    (folder / "orders.zip").write_bytes(zipped({
        "a.fa": ">a\nGGGGGCCCCCGGGGG\n", "b.csv": f"b,{ONE}\n", "rules.csv": "id,len,GC\nx,5,1\n",
        "c.xlsx": by_openpyxl([["c 1", "ATATATTTAATA"]]), "d.xlsx": by_openpyxl([["cost", 3]]),
        "md5sum.txt": "9e107d9d372bb6826bd81d3542a419d6  a.fa\n",
        "summary.tsv": "Organism Name\tSource\tLevel\nE. coli\tGENBANK\tComplete Genome\n",
        "README.md": f"# Orders\n\nThese are our primers, such as\n{ONE}, for cloning.\nThanks\n"}))
    (folder / "order.xlsx").write_bytes(by_openpyxl({
        "Designs": ROWS, "Rules": [["id", "len", "GC%"], ["gc", "all", "30..70"]]}))
    (folder / "rules.csv").write_text('id,query\ngc,"len=all,GC=30%..70%"\n')
    for rules in ("rules.csv", "order.xlsx"):
        rows = tool.rows("screen", "--file", "orders.zip", "--file", "order.xlsx", "--rules", rules)
        assert [row[:2] for row in rows[1:]] == [["a", "fail"], ["b", "pass"], ["c_1", "fail"],
                                                 ["f1", "pass"], ["r1", "pass"]]
