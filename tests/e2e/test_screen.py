"""screen: its verdicts, its files and its tables of rules. unit/test_screen.c has the oracle."""
import csv
import io
import json
import random
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

from harness import Cli

SAMPLE = Path(__file__).parents[2] / "examples/rules.csv"
EVEN = "ACGT" * 50
DESIGNS = {"even": EVEN, "rich": EVEN + "GC" * 30 + EVEN, "tail": EVEN + "A" * 12 + "CG" + EVEN,
           "library": "GCC" * 30 + "NNK" * 2 + "GGC" * 30, "open": EVEN + "NNK" * 12 + EVEN,
           "oligo": "ACGT" * 5, "empty": ""}
VERDICTS = [["#record", "verdict", "failed", "unchecked"],
            ["even", "pass", ".", "."],
            ["rich", "fail", "local-gc", "."],
            ["tail", "fail", "homopolymer", "."],
            ["library", "fail", "overall-gc,local-gc", "."],
            ["open", "unchecked", ".", "local-gc,gc-spread,homopolymer"],
            ["oligo", "unchecked", ".", "local-gc,gc-spread,end-gc"],
            ["empty", "unchecked", ".", "overall-gc,local-gc,gc-spread,homopolymer,end-gc"]]


def named(designs):
    return "".join(f">{name}\n{letters}\n" for name, letters in designs.items())


@pytest.fixture(scope="module")
def loaded(build, tmp_path_factory):
    cli = Cli(build, tmp_path_factory.mktemp("screen"), "--db", "test.db")
    cli.add("d", named(DESIGNS), "--alphabet", "dna")
    return cli


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))
        self.text = "".join(self.texts)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        assert all(value.startswith("#") for name, value in attrs if name in ("href", "src"))

    def handle_data(self, data):
        self.texts.append(data)


def test_the_sample_sheet_gives_each_record_a_verdict(either):
    either.add("d", named(DESIGNS), "--alphabet", "dna")
    out, err = either.run("screen", "d", "--rules", SAMPLE)
    assert [line.split("\t") for line in out.splitlines()] == VERDICTS
    assert err == "jumble: 1 passed, 3 failed, 3 unchecked\n"
    assert either.run("screen", "d", "--rules", SAMPLE, "--details")[1] == err


@pytest.mark.parametrize("region, status", [("even", 0), ("rich", 3), ("open", 3), ("oligo", 3)])
def test_strict_exits_3_unless_every_record_passes(loaded, region, status):
    loaded.run("screen", "d", "--rules", SAMPLE, "--region", region, "--strict", status=status)


def test_a_region_is_judged_as_a_record_and_keeps_its_coordinates(loaded):
    rows = loaded.rows("screen", "d", "len=all,run=..9", "--region", "tail:191-300", "--region",
                       "tail:204-300", "--details", "--bed", "regions.bed")
    assert [row[:1] + row[2:6] + row[-1:] for row in rows[1:]] == [
        ["tail:191-300", "fail", "12", "200", "212", "tail"],
        ["tail:204-300", "pass", "9", "203", "212", "tail"]]
    assert (loaded.folder / "regions.bed").read_text() == "tail\t200\t212\tlen=all,run=..9\t0\t+\n"


def test_lists_of_rules_can_be_split(loaded):
    rules = ["len=all,A=0", "len=4,C=0"]
    assert loaded.rows("screen", "d", *rules, "--region", "even")[1][2].split(";") == rules
    table = b'id,query\n"a,b","len=1,A=0"\n"c;""d","len=1,C=0"\n.,"len=1,G=0"\n'
    out, _ = loaded.run("screen", "d", "--rules", "-", "--region", "even", "--format", "json",
                        stdin=table)
    assert next(csv.reader([json.loads(out)["failed"]], delimiter=";")) == ["a,b", 'c;"d', "."]


def test_details_for_people_count_from_one(loaded):
    out, _ = loaded.run("screen", "d", "len=300,run=..9", "--details", "--format", "csv")
    rows = {row["record"]: row for row in csv.DictReader(io.StringIO(out))}
    assert [rows["tail"][key] for key in ("worst", "first", "last")] == ["12", "201", "212"]
    assert [rows[name]["reason"] for name in ("open", "oligo", "empty")] == [
        "degenerate", "too short", "empty"]


@pytest.mark.parametrize("rule, words", [
    ("GC=20%..80%", "add len=all"), ("3,2,1,4", "MEASURE=LIMITS"), ("like=ACGT", "no like="),
    ("len=50", "limits nothing"), ("len=0,A=1", "term 'len=0'"), ("len=5,Q=1", "term 'Q=1'"),
    ("len=5,GC>3", "=N.."), ("len=5,run=..9%", "percentage"), ("len=5,spread=3", "spread:GC%"),
    ("len=all,spread:GC=..3", "only one"), ("len=5,anchor=top,A=1", "start or end"),
    ("len=all,anchor=end,A=1", "leave out the anchor"), ("len=5,len=6,A=1", "twice"),
    ("len=5,GC=20-80", "two dots"), ("len=5,,A=1", "comma"), ("len=5,A=1\t", "tabs")])
def test_a_bad_rule_is_refused_with_its_cause(loaded, rule, words):
    assert words in loaded.fails(2, "screen", "d", rule)


@pytest.mark.parametrize("rule, words", [
    ("len=20,GC=70..", "no window can meet GC=70..; for a share, write %"),
    ("len=50,GC=..80", "no window can break GC=..80; for a share, write %"),
    ("len=50,GC=20..80", "no window can break the upper limit of GC=20..80"),
    ("len=50,spread:GC=..52", "no window can break spread:GC=..52"),
    ("len=5,run=..9", "no window can break run=..9\n"),
    ("len=2..9,GC=50%", "no window of 3 can meet")])
def test_a_limit_that_decides_nothing_gets_one_warning(loaded, rule, words):
    _, err = loaded.run("screen", "d", rule, "--bed", "w.bed", "--html", "w.html")
    assert err.count(words) == 1
    assert words.strip() in Page(loaded.folder / "w.html").text


def test_runs_on_an_alphabet_of_classes_get_a_warning(cli):
    cli.add("g", "ATATATATATATGC", "--alphabet", "gc")
    assert "several letters for one symbol" in cli.run("screen", "g", "len=all,run=..9")[1]


@pytest.mark.parametrize("table", [
    "id;query\noverall-gc;len=all,GC=25%..65%\nlocal-gc;len=50,GC=20%..80%\n"
    "gc-spread;len=50,spread:GC%=..52\nhomopolymer;len=all,run=..9\n"
    "end-gc;len=60,anchor=end,GC=24%..\n",
    "Our limits\n\nName;Length;Anchor;GC %;spread:GC%;Run;query\noverall-gc;all;;25..65,0;;;\n"
    "local-gc;0.05kb;;20%..80%;;;\ngc-spread;50;;;..52,5;;\nhomopolymer;ALL;;;;..9;\n"
    "end-gc;;;;;;len=60,anchor=end,GC=24%..\n"])
def test_a_table_has_whole_rules_or_a_term_per_column(loaded, table):
    assert loaded.rows("screen", "d", "--rules", "-", stdin=table.encode()) == VERDICTS


@pytest.mark.parametrize("table, words", [
    ("id,query,note\ngc,len=50,GC=20%..80%\n", "line 2, column 2: the query seems to go on"),
    ('id,query,len\ngc,"len=50,A=1",9\n', "column 2: the row has a whole rule and other terms"),
    ('id,query\na,"len=5,A=1"\nb,"len=5,Q=1"\n', "line 3, column 2: rule 'len=5,Q=1'"),
    ("len,GG:C%\n5,1\n", "is no measure"), ("len=5,A=1\nlen=5\n", "line 2: rule 'len=5'"),
    ("id,query\n", "holds no rules"), ("", "holds no rules")])
def test_a_bad_table_of_rules_is_refused_at_its_cell(loaded, table, words):
    assert words in loaded.fails(2, "screen", "d", "--rules", "-", stdin=table.encode())


@pytest.mark.parametrize("table, labels, warning", [
    ('query\nlen=2,GC=2\n"like=AC"\n', ["len=2,GC=2", "like=AC"], ""),
    ('query,id\n"1,1,0,0",a\n"len=3,run=..1",\n', ["a", "len=3,run=..1"], ""),
    ("len,GC\nall,50%\n", ["len=all,GC=50%"], ""),
    ("query,len,GC\nmine,2,2\n", ["len=2,GC=2"], "the query is ignored"),
    ("run,len,GC\n7,2,2\n", ["len=2,GC=2"], "these columns are ignored: 'run'")])
def test_a_table_of_queries_may_hold_whole_ones(loaded, table, labels, warning):
    out, err = loaded.run("count", "d", "--queries", "-", stdin=table.encode())
    assert [line.split("\t")[0] for line in out.splitlines()] == labels
    assert warning in err


def test_the_files_are_written_whole_or_not_at_all(loaded):
    for name in ("old.bed", "old.html"):
        (loaded.folder / name).write_text("old")
    files = ["--bed", "old.bed", "--html", "old.html"]
    loaded.fails(2, "screen", "d", "len=5", *files)
    loaded.run("screen", "d", "len=5,A=..1", "--bed", "old.bed", "--html", "/dev/full", status=1)
    assert "overwrite" in loaded.fails(2, "screen", "d", "--rules", "old.bed", *files)
    assert {(loaded.folder / name).read_text() for name in files[1::2]} == {"old"}
    loaded.run("screen", "d", "len=all,GC=1%..", *files)
    assert (loaded.folder / "old.bed").read_text() == ""


def test_the_report_plots_each_failure_and_keeps_names_as_text(cli):
    name = "<script>alert(1)</script>&amp;\"'"
    cli.add("<i>", named({**DESIGNS, name: "G" * 70}), "--alphabet", "dna")
    cli.run("screen", "<i>", "--rules", "-", "--html", "r.html",
            stdin=SAMPLE.read_bytes().replace(b"local-gc", b"<img src=x>"))
    page = Page(cli.folder / "r.html")
    assert not {"script", "img", "i", "link"} & set(page.tags)
    assert page.tags.count("svg") == 7
    assert name in page.texts and "<img src=x>" in page.texts and "left out" not in page.text
    places = [page.texts.index(own) for own in ("rich", name, "open", "empty", "even")]
    assert places == sorted(places)
    assert "run=..9. Its worst value is 12 at 201\u2013212." in page.text


def test_the_report_of_many_designs_says_what_it_left_out(cli):
    cli.add("many", named({f"d{i}": "GGGGGGAT" if i % 4 else "ACGT" for i in range(8000)}))
    cli.run("screen", "many", "len=all,run=..5", "--html", "r.html")
    page = Page(cli.folder / "r.html")
    assert page.tags.count("svg") == 1000 and page.tags.count("article") == 5000
    assert "1,000 are plotted, and only the first 5,000 are listed: 1,000 are left out" in page.text
    assert "6,000Failed" in page.text and "2,000Passed" in page.text


def test_offences_of_a_long_record_span_batches_and_are_those_that_find_merges(cli):
    letters = "".join(random.Random(1).choices("ACGT", k=300_000))
    cli.add("long", letters, "--circular")
    cli.run("screen", "long", "len=6..40,GC=..80%", "--bed", "o.bed", "--html", "o.html")
    ours = [line.split("\t")[1:3] for line in (cli.folder / "o.bed").read_text().splitlines()]
    assert len(ours) > 5000
    merged = cli.rows("find", "long", "len=6..40,GC=80.01%..", "--merge")
    assert ours == [row[1:3] for row in merged]
    assert not re.search("nan|inf", (cli.folder / "o.html").read_text())


@pytest.mark.parametrize("alphabet, content, rule, worst", [
    ("bytes", b"ab\xff\xff\xffaaaa", "len=all,run:%FF=..2", "3"),
    ("binary", b"0110111", "len=3,1=..2", "3"),
    ("a,b,c,d,e", b"abeeeed", "len=2..5,e=..90%", "100")])
def test_other_alphabets_are_screened_too(cli, alphabet, content, rule, worst):
    cli.add("x", content, "--alphabet", alphabet)
    assert cli.rows("screen", "x", rule, "--details")[1][2:4] == ["fail", worst]


@pytest.mark.parametrize("lengths", ["3", "3..9", "all"])
def test_a_share_is_compared_to_its_last_decimal(cli, lengths):
    cli.add("x", "GAA" * 40)
    least = {"3..9": "20.000000000000000"}.get(lengths, "33.333333333333333")
    limits = [f"len={lengths},G={least}{digit}%.." for digit in "04"]
    assert [row[2] for row in cli.rows("screen", "x", *limits, "--details")[1:]] == ["pass", "fail"]
