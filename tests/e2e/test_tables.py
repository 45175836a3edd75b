"""Tables and lists of queries, as spreadsheets save them."""
import gzip

import pytest

from harness import Cli
from workbooks import by_openpyxl, by_xlsxwriter, zipped

CLEAN = "id,len,GC\nlow,3,1\nhigh,3,3\n"
ANSWER = [["low", "3"], ["high", "1"]]


@pytest.fixture(scope="module")
def loaded(build, tmp_path_factory):
    cli = Cli(build, tmp_path_factory.mktemp("tables"), "--db", "test.db")
    for alphabet in ("dna", "gc"):
        cli.add(alphabet, "GATTACAGGC", "--alphabet", alphabet)
    cli.add("protein", "MLENQNLIKEQQ", "--alphabet", "protein")
    cli.add("binary", "0010111", "--alphabet", "binary")
    cli.add("bytes", b"Aa, b\n#=\xe9", "--alphabet", "bytes")
    return cli


def ask(cli, dataset, table, *options, command="count", status=0):
    """Returns the rows and the messages."""
    data = table.encode() if isinstance(table, str) else table
    out, err = cli.run(command, dataset, "--queries", "-", *options, stdin=data, status=status)
    return [line.split("\t") for line in out.split("\n")[:-1]], err


def labels(*arguments):
    return [row[0] for row in ask(*arguments)[0]]


def refusal(*arguments):
    rows, message = ask(*arguments, status=2)
    assert rows == []
    return message


@pytest.mark.parametrize("separator", ["\t", ",", ";"])
@pytest.mark.parametrize("table", [
    CLEAN, CLEAN.rstrip(), CLEAN.replace("\n", "\r\n"), CLEAN.replace("\n", "\r"),
    CLEAN.replace("\n", ",,\n"), CLEAN.replace("\n", "\n\n,,\n"), "\n,,\n" + CLEAN,
    "#" + CLEAN, "# mine\n# " + CLEAN, "# id,len,GC,A\n" + CLEAN + "# old,3,2\n#end\n",
    "sep=,\n" + CLEAN, '"sep=,"\n' + CLEAN,
    ",id,len,GC\n,low,3,1\n,high,3,3\n",
    '"#id","len","GC"\n"low","3","1"\n "high" , "3" ,"3"\n',
    " Name , LENGTH\u00a0, g + c \n low ,3.0, 1.00\nhigh,+3,3.000e+00\n",
    "GC,AT,len,id\n1,2,,low\n3,,3,high\n",
])
def test_a_table_reads_as_it_is_saved(loaded, table, separator):
    assert ask(loaded, "gc", table.replace(",", separator)) == (ANSWER, "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_table_reads_in_any_unicode_encoding(loaded, encoding):
    data = "id\tlike\r\nÄß 中\tGG\r\n".encode(encoding)
    assert ask(loaded, "dna", data) == ([["Äß 中", "1"]], "")
    assert ask(loaded, "dna", gzip.compress(data)) == ([["Äß 中", "1"]], "")


@pytest.mark.parametrize("title", [
    "My probes", "Probes; May, 2024,,\n,,", "Plate,A", "Name,Alice\nLength,50", "2024",
    '"Two\nlines",,', '"An open quote', "Data\n2024-05-01",
])
@pytest.mark.parametrize("mark", ["", "#"])
def test_a_title_is_skipped_with_a_note(loaded, title, mark):
    rows, note = ask(loaded, "gc", f"{title}\n{mark}{CLEAN}")
    assert rows == ANSWER and "line 1: skipped" in note


@pytest.mark.parametrize("dataset, table, expected", [
    ("dna", "t,a,C\n2,1,\n,,1", ["T=2,A=1", "C=1"]),
    ("dna", "id,A\n,1\nx,2\nx,3", ["A=1", "x", "x"]),
    ("dna", "like\nA\nGC\n\nAT", ["like=A", "like=GC", "like=AT"]),
    ("dna", "id,like\na,GC\nc,AT", ["a", "c"]),
    ("dna", "id,like,A\nx,GG,\ny,,1", ["x", "y"]),
    ("dna", "#T,G,C,A\n2,0,0,1", ["T=2,G=0,C=0,A=1"]),
    ("dna", "A,C,G,T\n1,0,0,2", ["A=1,C=0,G=0,T=2"]),
    ("gc", "#len,GC\n3,1", ["len=3,GC=1"]),
    ("binary", "len,1\n3,1", ["len=3,1=1"]),
    ("protein", "Peptides\nlike\nLEN\nLIKE", ["like=LEN", "like=LIKE"]),
    ("bytes", "a,A,%2C,=,#\n1,1,1,0,0", ["a=1,A=1,%2C=1,%3D=0,%23=0"]),
    ("bytes", b'like\n"a, b\n"\n" "\n=\xe9\n%41', ["like=a%2C b%0A", "like=%20", "like==%E9",
                                                   "like=%41"]),
])
def test_a_row_means_the_query_in_its_label(loaded, dataset, table, expected):
    rows = ask(loaded, dataset, table)[0]
    assert [row[0] for row in rows] == expected
    if all("=" in label for label in expected):
        assert rows == loaded.rows("count", dataset, *expected)


def test_cells_hold_ranges_and_percentages(loaded):
    table = "len;GC\n3;1..2\n3..5;40%..\n4.0;.. 50,50 %\n4;25.00%..75,000%\n3;2,0.."
    queries = ["len=3,GC=1..2", "len=3..5,GC=40%..", "len=4,GC=..50.5%", "len=4,GC=25%..75%",
               "len=3,GC=2.."]
    assert ask(loaded, "gc", table)[0] == loaded.rows("count", "gc", *queries)
    assert ask(loaded, "dna", "len,GC\n3,3")[0] == [["len=3,GC=3", "1"]]
    assert ask(loaded, "protein", "len,q+n\n2,100%..")[0] == [["len=2,Q+N=100%..", "3"]]
    assert ask(loaded, "protein", "len,l+e+n,L+I+K+E\n3,3,2")[0] == [
        ["len=3,L+E+N=3,L+I+K+E=2", "1"]]
    assert ask(loaded, "bytes", "len,A+a\n2,2")[0] == [["len=2,A+a=2", "1"]]
    assert "line 2, column 3" in refusal(loaded, "gc", "id,len,GC\nx,9,5..2")
    assert "line 2, column 2" in refusal(loaded, "gc", "id,len,GC\nx,40%,2")


@pytest.mark.parametrize("cell, number", [
    ("3,0", "3"), ("0.000", "0"), ("1234.000", "1234"), ("1,234,567", "1234567"),
    ("1.234.567", "1234567"), ("1,234.00", "1234"), ("1.234,0", "1234"), ("1 234", "1234"),
    ("1\u202f234", "1234"), ("1'234", "1234"), ("1e+05", "100000"), ("1.25E+02", "125"),
    ("18446744073709551615.0", "18446744073709551615"),
])
def test_a_number_with_one_reading_is_taken(loaded, cell, number):
    assert labels(loaded, "dna", f'A,C\n"{cell}",') == [f"A={number}"]


@pytest.mark.parametrize("cell, cause", [
    ("1,000", "write 1000 or 1"), ("1.234", "ambiguous"), ("1.000..", "ambiguous"),
    ("0.4", "percent sign"), ("2,5", "whole number"), ("1.23E+06", "rounded"),
    ("15-35", "15..35"), ("-1", "not a count"), ("NA", "empty"), ("#N/A", "not a count"),
    ("1,G=2", "not a count"), ("1,23,456", "not a count"), ("1 2", "not a count"),
    ("1...2", "not a count"), ("%", "not a count"), ("1\x002", "not a count"),
    ("1e99", "not a count"), ("1." + "0" * 200, "not a count"), ("9" * 30, "2^64"),
])
def test_a_doubtful_number_names_its_cell(loaded, cell, cause):
    message = refusal(loaded, "dna", f'id;A;C;T\n"a\nb";1;1;1\nx;1;{cell};1')
    assert "stdin, line 4, column 3" in message and cause in message


@pytest.mark.parametrize("dataset, table, place, cause", [
    ("dna", "id,tag,A\nx,1,1", (1, 2), "T+A+G"),
    ("protein", "like,strand\nLEN,1", (1, 2), "--ignore-columns 'strand'"),
    ("protein", "id,QN\na,3\nc,4", (1, 2), "Q+N"), ("protein", "QN,ST\n3,4", (1, 1), "Q+N"),
    ("bytes", "like,note\na,b", (1, 2), "n+o+t+e"),
    ("dna", "A,N\n1,1", (1, 2), "break"), ("gc", "len,G\n1,1", (1, 2), "write GC"),
    ("dna", "T,A,u\n1,1,1", (1, 3), "repeats column 1"),
    ("gc", "len,GC,Length\n1,1,1", (1, 3), "repeats column 1"),
    ("gc", "GC,C+G\n1,1", (1, 2), "repeats"), ("dna", "id,id,A\nx,y,1", (1, 2), "repeats"),
    ("dna", "A,C;G,T\n1,2;3,4", (1, 2), "mixes separators"),
    ("dna", "id,size\nx,1", (1, 1), "nothing to ask"),
    ("dna", "id,A\nx,1\ny,", (3, 1), "asks nothing"),
    ("dna", "id,A\nx,1\ny;1", (3, 1), "asks nothing"),
    ("dna", "id,A\nx,1,000", (2, 3), "no header"), ("dna", "id,A,,\nx,1,5,", (2, 3), "no header"),
    ("dna", "A,C\n1,1\n#N/A,1", (3, 1), "not a count"), ("dna", "A\n1,000", (2, 1), "ambiguous"),
    ("dna", 'A,id\n1,"x\n2,y\n', (2, 2), "never closed"),
    ("dna", 'A,id\n1,"x"y', (2, 2), "closing quote"),
    ("dna", "id,like\nx,GANA", (2, 2), "break"), ("dna", "A,like\n1,GG", (2, 2), "alone"),
    ("dna", "id,like\nx,G\0G", (2, 2), "NUL"), ("gc", "id,GC\nx,1", (2, 2), "len"),
    ("bytes", "id,like\nx, b", (2, 2), "padding"),
])
def test_an_ambiguous_table_names_line_and_column(loaded, dataset, table, place, cause):
    message = refusal(loaded, dataset, table)
    assert "line %d, column %d: " % place in message and cause in message


@pytest.mark.parametrize("table, note", [
    ('id,"notes,\nlong",len,GC,GC%\nlow,"a,b",3,1,33\nhigh,5" end,3,3,', "'GC%'"),
    ("name,id,len,GC\nx,low,3,1\ny,high,3,3", "ignored: 'name'"),
    (",id,len,GC\n0,low,3,1\n1,high,3,3", "line 2, column 1"),
    ("id,len,GC,AT\nlow,3,1\nhigh,3,3", "line 2, column 4"),
])
def test_what_is_left_out_gets_one_note(loaded, table, note):
    rows, message = ask(loaded, "gc", table)
    assert rows == ANSWER and note in message and message.count("\n") == 1


def test_columns_are_ignored_by_header_or_number(loaded):
    table = "id,Tag,A,A,len\nx,red,1,2,9"
    assert ask(loaded, "dna", table, "--ignore-columns", "tag, 4,LEN") == ([["x", "3"]], "")
    assert labels(loaded, "dna", table, "--ignore-columns", "id,tag,3,len") == ["A=2"]
    assert "no column 'tga'" in refusal(loaded, "dna", table, "--ignore-columns", "tga")
    assert "no effect" in ask(loaded, "dna", "A=1", "--ignore-columns", "tag")[1]
    assert "--queries" in loaded.fails(2, "count", "dna", "A=1", "--ignore-columns", "tag")


@pytest.mark.parametrize("cell, label", [
    (b'"say ""hi"", twice"', 'say "hi", twice'), (b'"a\tb\r\n\n# c"', r"a\x09b\x0a\x0a# c"),
    (b"\x1b[31m\xc2\x9b\0.", r"\x1b[31m\xc2\x9b\x00."), (b"caf\xe9", r"caf\xe9"),
    (b"007.0", "007.0"), (b"#1", "#1"), (b"%s%n", "%s%n"),
    pytest.param(b"x" * 3000000, "x" * 3000000, id="long"),
])
def test_labels_stay_text(loaded, cell, label):
    table = b"id,like\nfirst,A\n" + cell + b",GG\n"
    rows, note = ask(loaded, "dna", table)
    assert rows[1:] == [[label, "1"]]
    assert ("UTF-8" in note) == ("\\x" in label)
    assert ask(loaded, "dna", table, command="exists")[0][1:] == [[label, "yes"]]
    assert ask(loaded, "dna", table, command="find")[0][3:] == [
        ["stdin", "7", "9", label, "0", "+"]]


@pytest.mark.parametrize("dataset, text, expected", [
    ("dna", "3,2,1,4\nA=1", ["3,2,1,4", "A=1"]),
    ("dna", '"3,2,1,4",,\n,,\n"# so, far";\nlike=GG;;\nA=1,,', ["3,2,1,4", "like=GG", "A=1"]),
    ("dna", '3;2;1;4;\n3\t2,0\t1\t4\n"3","2","1","4"\n3.0,2,1,4', ["3,2,1,4"] * 4),
    ("dna", "sep=;\nA=1", ["A=1"]),
    ("dna", "# A,C,G,T counts\n3,2,1,4\nlike=GG", ["3,2,1,4", "like=GG"]),
    ("dna", "# like\nlike=GG", ["like=GG"]), ("dna", "# length\n3,2,1,4", ["3,2,1,4"]),
    ("binary", "0,1\n1,0", ["0,1", "1,0"]), ("protein", "like=LEN\nA=1", ["like=LEN", "A=1"]),
    ("bytes", '#=1\n"a=1,A=1"\nlike=a; \n"=1', ["#=1", "a=1,A=1", "like=a; ", '"=1']),
])
def test_a_list_is_not_taken_for_a_table(loaded, dataset, text, expected):
    assert labels(loaded, dataset, text) == expected


@pytest.mark.parametrize("dataset, text", [
    ("dna", "3\t2\t1"), ("gc", "#N/A,1\n2,3"),
    ("dna", "My queries\nA=1"), ("dna", "id|A\nx|1"),
])
def test_a_file_that_is_neither_is_refused_at_its_first_line(loaded, dataset, text):
    message = refusal(loaded, dataset, text)
    assert "line 1" in message and "needs a header" in message


def test_a_doubtful_number_in_a_list_names_its_cell(loaded):
    assert "line 2, column 2: '1.000' is ambiguous" in refusal(loaded, "gc", "1;2\n1;1.000")


def test_a_row_of_totals_gets_a_note(loaded):
    rows, note = ask(loaded, "gc", CLEAN + "Total,6,4")
    assert rows[:2] == ANSWER and "line 4, column 1" in note and "total" in note


def test_a_header_alone_is_an_empty_table(loaded):
    rows, note = ask(loaded, "gc", "id,len,GC\n")
    assert rows == [] and "no queries" in note


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter])
def test_a_workbook_is_a_table_or_a_list(loaded, write):
    header = ["id", "len", "GC"]
    assert ask(loaded, "gc", write([header, ["low", 3, 1], [], ["high", 3.0, "3"]])) == (ANSWER, "")
    assert labels(loaded, "dna", write([["len=3,GC=1"], [3, 2, 1, 4]])) == ["len=3,GC=1", "3,2,1,4"]
    assert "'Sheet1', cell C2: '2.5'" in refusal(loaded, "gc", write([header, ["x", 3, 2.5]]))
    assert "cell B2: the formula has no" in refusal(loaded, "gc", write([header, ["x", "=1+2", 1]]))
    assert "Word" in refusal(loaded, "gc", zipped({"_rels/.rels": "", "word/document.xml": ""}))


def test_a_number_in_a_workbook_means_what_its_format_shows(loaded):
    def book(value, shown):
        return by_xlsxwriter([["len", "GC"], [5]], lambda book, sheet: sheet.write(
            "B2", value, book.add_format({"num_format": shown})))
    assert labels(loaded, "gc", book(0.4, 9)) == ["len=5,GC=40%"]
    assert labels(loaded, "gc", book(0.075, "0.000%")) == ["len=5,GC=7.5%"]
    assert labels(loaded, "gc", book(2, '0 "bases, not %"')) == ["len=5,GC=2"]
    assert "'2024-02-03' is not a count" in refusal(loaded, "gc", book(45325, 16))


def test_the_sheet_of_queries_is_found_or_asked_for(loaded):
    sheets = {"About": [["By Alice"]], "One": [["len=3,GC=1"]]}
    rows, note = ask(loaded, "gc", by_openpyxl(sheets))
    assert rows == [["len=3,GC=1", "3"]] and "only sheet 'One'" in note
    book = by_openpyxl({**sheets, "Two": [["len", "GC"], [3, 3]]})
    assert "--sheet" in ask(loaded, "gc", book, status=1)[1]
    assert labels(loaded, "gc", book, "--sheet", "two") == ["len=3,GC=3"]
    assert labels(loaded, "gc", book, "--sheet", "all") == ["len=3,GC=1", "len=3,GC=3"]
    assert "no sheet 'Six'" in ask(loaded, "gc", book, "--sheet", "Six", status=1)[1]


def test_a_scale_may_be_a_workbook(loaded):
    weights = [["Base", "Weight"], ["A", 0.1], ["C", -2], ["G", 1.125], ["T", 0]]
    (loaded.folder / "scales.xlsx").write_bytes(by_openpyxl({"other": [["A", 9]], "own": weights}))
    options = ["--window", "all", "--sum"]
    assert loaded.rows("track", "dna", "own", *options, "own=scales.xlsx")[0][3] == "-0.325"
    assert "name of its sheet" in loaded.fails(1, "track", "dna", "xx", *options, "xx=scales.xlsx")


def test_a_table_may_be_longer_than_the_part_that_decides_its_layout(loaded):
    table = "id,len,GC\n" + "".join(f'"row\n{i}",3,1\n' for i in range(100000))
    assert ask(loaded, "gc", table)[0] == [[rf"row\x0a{i}", "3"] for i in range(100000)]
    assert "line 200002, column 3" in refusal(loaded, "gc", table + "x,3,y")
