"""Queries as people have them: sequences, compositions, and tables of limits."""
import random

import pytest

from harness import Cli
from workbooks import by_openpyxl

BASES = "".join(random.Random(16).choices("ACGT", k=400))


@pytest.fixture(scope="module")
def loaded(build, tmp_path_factory):
    cli = Cli(build, tmp_path_factory.mktemp("forms"), "--db", "test.db")
    cli.add("dna", BASES)
    cli.add("protein", "MPEPTIDEKQLVNEWTRDEPIPTEKK")
    return cli


def ask(cli, dataset, table, *options, status=0):
    data = table.encode() if isinstance(table, str) else table
    out, err = cli.run("count", dataset, "--queries", "-", *options, stdin=data, status=status)
    return [line.split("\t") for line in out.splitlines()], err


@pytest.mark.parametrize("dataset, table, queries", [
    ("dna", "GATTACA\nacgu\n# x\nA\n5'-GAT TAC-3'\nGAT TAC A\nlen=3,GC=1", [
        "like=GATTACA", "like=acgu", "like=A", "like=GATTAC", "like=GATTACA", "len=3,GC=1"]),
    ("protein", "PEPTIDE\nEKQLV*\nAc-MPEP-NH2\nLEN",
     ["like=PEPTIDE", "like=EKQLV", "like=MPEP", "like=LEN"]),
    ("dna", "A2 G1 C3 T2\nA2G1C3T2\nA:2, G:1, C:3, T:2\nA2\tG1\tC3\tT2", ["A=2,G=1,C=3,T=2"] * 4),
    ("dna", "Base composition\nA2 G1", ["A=2,G=1"]),
    ("dna", "query\nA2 G1\nGAT",
     ["A=2,G=1", "like=GAT"]),
    ("protein", "Sequence\nPEPTIDE\nEK", ["like=PEPTIDE", "like=EK"]),
    ("protein", "Length;Peptide\n7;PEPTIDE\n;EK\n1..5;QLV",
     ["like=PEPTIDE", "like=EK", "like=QLV"]),
    ("dna", "len,GC min,GC max\n10,7,9\n10,8,\n10,,2",
     ["len=10,GC=7..9", "len=10,GC=8..", "len=10,GC=..2"]),
    ("dna", "Max length,min_len,GC\n12,10,9..", ["len=10..12,GC=9.."]),
    ("dna", "len;GC%\n10;70..\n8;37,5\n10;40%",
     ["len=10,GC%=70..", "len=8,GC%=37.5", "len=10,GC%=40%"]),
    ("dna", "len,S,R\n10,6,5..", ["len=10,S=6,R=5.."]),
    ("dna", "len,GC,run,CpG,word:GA\n10,5,..2,0,1", ["len=10,GC=5,run=..2,CpG=0,word:GA=1"]),
    ("dna", "len,G-C,Skew,entropy min\n20,\u22122,-0.5..0,1.925", [
        "len=20,G-C=-2,skew=-0.5..0,entropy=1.925.."]),
    ("dna", "len,anchor,2*AT+4*GC\n9,end,20..", ["len=9,anchor=end,2*AT+4*GC=20.."]),
    ("protein", "len,Charge,hydropathy,KR%\n4,-1,..-1.5,25", [
        "len=4,charge=-1,hydropathy=..-1.5,KR%=25"]),
    ("protein", "Mass (Da)\n799.360 ~ 10 ppm\n\"1,799.5\u00b10.5\"",
     ["mass=799.36~10ppm", "mass=1799.5~0.5"]),
    ("protein", "m/z,charge\n400.687~0.01,2+", ["mz=400.687~0.01,z=2"]),
])
def test_a_file_means_the_queries_of_the_language(loaded, dataset, table, queries):
    rows, notes = ask(loaded, dataset, table)
    assert rows == loaded.rows("count", dataset, *queries) and notes == ""


def test_the_ends_of_a_range_have_many_spellings(loaded):
    counts = ["GC_min,GC_max", "min GC,max GC", "minGC,maxGC", "GCmin,GCmax", "gc.min,gc.max",
              "GC (min),GC (max)", "Min. GC,Max. GC", "GC from,GC to", "GC >=,GC \u2264",
              "MINIMUM GC,MAXIMUM GC", "G+C low,G+C high", "GC lower limit,GC upper limit"]
    shares = ["GC% min,GC% max", "min %GC,max %GC", "GC min (%),GC max (%)", "GC min %,GC max %",
              "Min GC content,Max GC content", "gc_pct_min,gc_pct_max"]
    windows = [BASES[i:i + 10] for i in range(len(BASES) - 9)]
    expected = sum(7 <= window.count("G") + window.count("C") <= 8 for window in windows)
    for header in counts + shares:
        table = f"id,len,{header}\nx,10,{'70,80' if header in shares else '7,8'}"
        assert ask(loaded, "dna", table) == ([["x", str(expected)]], ""), header


@pytest.mark.parametrize("table", [
    ">one first\nPEP\nTIDE*\n\n; note\n>two\r\nEKQLV\n", "one\tPEPTIDE\ntwo EKQLV\n",
    "Name,Sequence\none,PEP TIDE\ntwo,EKQLV\n",
    by_openpyxl([["one", "PEPTIDE"], ["two", "EKQLV"]]),
], ids=range(4))
def test_named_sequences_keep_their_names(loaded, table):
    assert ask(loaded, "protein", table) == ([["one", "2"], ["two", "1"]], "")


@pytest.mark.parametrize("dataset, table, query, note", [
    ("protein", "Sequence,Length,Mass,Start,Charge\nEK,2,275.1,7,2", "like=EK", "'Mass', 'Start'"),
    ("dna", "Primer,Sequence,GC\np1,GATC,50", "like=GATC", "'Primer'"),
    ("dna", "sequence,A,C\nGGGG,1,2", "A=1,C=2", "'sequence'"),
    ("dna", "A,C,G,T,GC%\n1,1,0,1,33", "A=1,C=1,G=0,T=1", "'GC%'"),
    ("dna", "len,GC,GC%\n3,1,33", "len=3,GC=1", "'GC%'"),
    ("dna", "len,GC,run\n9,4,17", "len=9,GC=4", "'run'"),
    ("dna", "like,GC%,Length (bp)\nGAT,33,3", "like=GAT", "'GC%', 'Length (bp)'"),
    ("dna", "len,GC,Start,Tmax\n9,4,17,60", "len=9,GC=4", "'Start', 'Tmax'"),
    ("protein", "len,Q,E-value\n9,1,17", "len=9,Q=1", "'E-value'"),
    ("dna", "len,notes\n9,all of them", "len=9", "every window"),
    ("dna", "len,GC% min\n9,0.4", "len=9,GC%=0.4..", "must be written 40"),
])
def test_a_column_that_only_describes_is_left_out_with_a_note(loaded, dataset, table, query, note):
    rows, notes = ask(loaded, dataset, table)
    assert [row[0] for row in rows] == [query] and note in notes


@pytest.mark.parametrize("dataset, table, cause", [
    ("protein", "Sequence,Length\nEK,2\nPEPTIDE,8", "line 3, column 2: the length is 8, but"),
    ("protein", "Sequence,Length\nEK,2\n,8", "line 3, column 1: the row has a length but no"),
    ("protein", "Sequence\nEK\nPEPXIDE", "line 3, column 1"),
    ("protein", "Sequence\nEK\nTBD", "line 3, column 1: 'TBD' is no sequence"),
    ("dna", "id,len,Strong bases\nx,10,9", "line 2, column 3: '9' looks like a limit"),
    ("dna", "len,GC level\n10,>60", "--ignore-columns 2"),
    ("dna", "id,len,GC,AT level\na,10,9,\nb,10,,50", "line 3, column 4: '50' looks like a limit"),
    ("protein", "Best hit,Length\nK.pep.R,3", "--ignore-columns 1"),
    ("dna", "len,GC min,GC max\n10,9,2", "line 2"), ("dna", "len,GC min,min GC\n10,9,2", "repeats"),
    ("dna", ">a\nGAT\n>b\nGANT\n", "line 3"), ("dna", ">a\n>b\nGAT\n", "line 1: the record has no"),
    ("dna", "GATTACA\nGATNACA", "line 2"), ("dna", "GATTACA GGATCC", "line 1"),
    ("protein", "Samples\nPEPTIDE", "line 1"), ("dna", "A27", "line 1"),
])
def test_what_cannot_be_asked_is_refused(loaded, dataset, table, cause):
    assert cause in ask(loaded, dataset, table, status=2)[1]


@pytest.mark.parametrize("table", [
    "Modified sequence\tLength\n_(ac)PEPT(Phospho (STY))IDE_\t7",
    "Annotated Sequence,Length\n[K].PEPtIDE.[-],7", "Modified sequence,Sequence\n_EK_,PEPTIDE"])
def test_the_peptides_of_search_engines_are_sequences(loaded, table):
    assert [row[0] for row in ask(loaded, "protein", table)[0]] == ["like=PEPTIDE"]


def test_a_length_may_have_a_note_and_a_numbered_comment_is_announced(loaded):
    rows, notes = ask(loaded, "dna", "id,len,Notes\n# 1,4,\nx,3,any window")
    assert [row[0] for row in rows] == ["x"] and "line 2, column 1: rows such as '# 1'" in notes


def test_a_table_of_masses_takes_the_tolerance(loaded):
    for table in ("id,mass\nx,799.36", "id;mz;z\nx;400,6873;2", "id,m/z,Charge\nx,400.687,2"):
        assert ask(loaded, "protein", table, "--tolerance", "10ppm") == ([["x", "2"]], "")


def test_rules_take_limits_in_two_columns_and_lose_none(loaded):
    def screen(table, status=0):
        return loaded.run("screen", "dna", "--rules", "-", stdin=table.encode(), status=status)
    assert "stdin\tpass" in screen("len,GC% min,GC% max\nall,30,70")[0]
    assert "stdin\tfail" in screen("len,GC% min,GC% max\nall,30,40")[0]
    assert "passes every window" in screen("len,Strong\nall,30", status=2)[1]
    for heading in ("Max homopolymer", "homopolymer_length_max", "Longest run (max)"):
        assert "stdin\tfail" in screen(f"len,GC% min,{heading}\nall,30,1")[0]
        assert "stdin\tpass" in screen(f"len,GC% min,{heading}\nall,30,9")[0]
    for cell in ("6", "<= 6", "max 6", "6 bp"):
        assert "--ignore-columns 3" in screen(f"len,GC% min,Hairpin\nall,30,{cell}", status=2)[1]
    assert "stdin\tpass" in screen("len,GC% min,Source\nall,30,the guide of 2024")[0]


def test_the_command_line_takes_sequences_and_compositions(loaded):
    expected = loaded.rows("count", "dna", "like=GATC", "A=2,G=1")
    assert loaded.rows("count", "dna", "GATC", "A2 G1") == expected
    assert loaded.rows("count", "dna", "A2", "G1") == expected[1:]
    (loaded.folder / "LIST").write_text("EK\n")
    assert "is a file" in loaded.fails(2, "count", "protein", "LIST")


@pytest.mark.parametrize("code, bases", [("S", "GC"), ("w", "AT"), ("R", "AG"), ("Y", "CT"),
                                         ("R+C", "AGC")])
def test_a_code_of_two_bases_is_a_class(loaded, code, bases):
    windows = [BASES[i:i + 8] for i in range(len(BASES) - 7)]
    assert loaded.count("dna", f"len=8,{code}=6") == sum(
        sum(map(window.count, bases)) == 6 for window in windows)
    assert loaded.rows("profile", "dna", code) == loaded.rows("profile", "dna", bases)
    assert "break" in loaded.fails(2, "count", "dna", f"like=AC{code}")
