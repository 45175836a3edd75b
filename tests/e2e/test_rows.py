"""find's columns, orders and formats, and how rows travel."""
import csv
import io
import json
import random
import subprocess

import grpc
import pandas
import pytest

from harness import Cli, fasta

COMPLEMENT = str.maketrans("ACGTacgt", "TGCAtgca")
QUERIES = {"len=6,G=4..": lambda text: len(text) == 6 and text.count("G") >= 4,
           "len=3..5,A=80%..": lambda text: 3 <= len(text) <= 5 and
           5 * text.count("A") >= 4 * len(text),
           "like=CCT": lambda text: sorted(text) == list("CCT")}


@pytest.fixture
def cli(build, folder):
    """It has the default database, so that it takes --file too."""
    return Cli(build, folder)


def objects(cli, *arguments):
    return [json.loads(line) for line in cli.run(*arguments, "--format", "json")[0].splitlines()]


def opposite(letters):
    return letters.translate(COMPLEMENT)[::-1]


def naive_rows(records, circular):
    for query, matches in QUERIES.items():
        for name, letters in records.items():
            size = len(letters)
            for start, end in ((at, at + length) for at in range(size) for length in range(3, 7)):
                text = (letters * 2)[start:end].upper()
                strand = "+" if matches(text) else "-" if matches(opposite(text)) else None
                if not strand or "N" in text or end > (start + size if circular else size):
                    continue
                for first, last in (start, min(end, size)), (0, end - size):
                    own = letters[first:last] if strand == "+" else opposite(letters[first:last])
                    if first < last:
                        yield {"record": name, "start": first, "end": last, "label": query,
                               "strand": strand, "G": own.upper().count("G"), "seq": own,
                               "description": f"about {name}", "file": "-"}


@pytest.mark.parametrize("circular", [False, True])
def test_shown_columns_describe_each_row_and_sorted_rows_are_in_order(either, circular):
    rng = random.Random(5)
    records = {f"r{9 - i}": "".join(rng.choices("ACGTacgtN", [9] * 4 + [3] * 4 + [1], k=size))
               for i, size in enumerate((300, 4, 200))} | {"ring": "GGAAAATGG"}
    either.add("d", fasta((f"{name} about {name}", own) for name, own in records.items()),
               "--alphabet", "dna", *["--circular"] * circular)
    find = "find", "d", *QUERIES, "--both-strands", "--show", "G,seq", "--show=description,file"
    expected = list(naive_rows(records, circular))
    assert objects(either, *find) == expected
    assert objects(either, *find, "--sorted") == sorted(expected, key=lambda row: (
        list(records).index(row["record"]), row["start"], row["end"],
        list(QUERIES).index(row["label"]), row["strand"]))


def test_a_merged_region_shows_its_own_share_and_trimming_cuts_its_flanks(either):
    either.add("p", ">p\nMKLVQNQAQLLVKMWWWWWWQQQ\n", "--alphabet", "protein")
    find = "find", "p", "len=5,QN=3..", "--merge", "--show", "QN%,seq"
    assert [row[1:3] + row[6:] for row in either.rows(*find)] == [
        ["2", "10", "50", "LVQNQAQL"], ["18", "23", "60", "WWQQQ"]]
    assert [row[1:3] + row[6:] for row in either.rows(*find, "--trim")] == [
        ["4", "9", "80", "QNQAQ"], ["20", "23", "100", "QQQ"]]
    assert "add --merge" in either.fails(2, "find", "p", "len=5,QN=3..", "--trim")
    assert "no class a lower limit" in either.fails(2, *find, "len=5,W=..1", "--trim")


def test_find_warns_of_a_file_that_no_window_fits(cli):
    out, said = cli.run("find", "--file", "-", "len=5,GC=4..", stdin=b">x\nGCCNNKGCGNNKGC\n")
    assert out == "" and "were not examined" in said


def test_each_row_names_the_regions_that_hold_it(cli, folder):
    (folder / "r.bed").write_text("x\t0\t20\twide\nx\t4\t8\tinner\nx\t18\t26\n")
    cli.add("d", ">x\nAAAAGGAAAAAAAAGGAGGGGGGAAAAGG\n")
    find = "find", "d", "len=2,G=2", "--regions", "r.bed", "--show", "region", "--merge"
    assert [(row[1], row[6]) for row in cli.rows(*find)] == [
        ("4", "wide,inner"), ("14", "wide"), ("17", "wide,x:19-26")]


def test_formats_for_people_count_from_one_and_have_a_header_over_no_rows(cli):
    cli.add("d", ">x\nAAGGT\n")
    assert cli.run("find", "d", "len=2,G=2", "--show", "G%", "--format", "csv")[0] == (
        'record,first,last,label,strand,G%\nx,3,4,"len=2,G=2",+,100\n')
    assert cli.run("find", "d", "C=2", "--format=tsv")[0] == "record\tfirst\tlast\tlabel\tstrand\n"
    assert cli.run("find", "d", "C=2", "--both-strands", "--format", "fasta")[0] == (
        ">x:3-4 strand=-\nCC\n")
    assert cli.run("find", "d", "G=2", "--show=len", "--format=fasta")[0] == ">x:3-4 len=2\nGG\n"
    assert "'xml'" in cli.fails(2, "find", "d", "G=2", "--format", "xml")


def test_numbers_are_rounded_as_printf_rounds_them(cli):
    rng = random.Random(2)
    sizes = [*range(1, 300), 512, 1024, 2048, 4096, 30000]
    shares = [(rng.randrange(size + 1), size) for size in sizes for _ in range(3)]
    records = [(i, "G" * ones + "A" * (size - ones)) for i, (ones, size) in enumerate(shares)]
    rows = cli.rows("track", "--file", "-", "G%", "--window=all", stdin=fasta(records).encode())
    assert [row[3] for row in rows] == [f"{100 * ones / size:.6f}".rstrip("0").rstrip(".")
                                        for ones, size in shares]


NAMES = ['"quoted', "a,b", "=SUM(A1)", "-2+3", "@x", "back\\slash", "é<b>", "+"]


@pytest.mark.parametrize("style, separator", [("tsv", "\t"), ("csv", ",")])
def test_names_stay_text_in_a_spreadsheet(cli, style, separator):
    cli.add("d", fasta((f'{name} say "{name}"\tand \u202e', "AC") for name in NAMES))
    out = cli.run("find", "d", "len=2", "--show", "description", "--format", style)[0]
    defused = ["'" + name if name[0] in "=-@" else name for name in NAMES]
    rows = list(csv.DictReader(io.StringIO(out), delimiter=separator))
    assert [row["record"] for row in rows] == defused
    assert [row["description"] for row in rows] == [
        f'say "{name}"\\x09and \\xe2\\x80\\xae' for name in NAMES]
    frame = pandas.read_csv(io.StringIO(out), sep=separator)
    assert list(frame["record"]) == defused and list(frame["last"]) == [2] * len(NAMES)


def test_json_gives_back_the_text_and_no_format_passes_a_reversing_character(cli, folder):
    cli.add("d", fasta((f"{name} a\t\u202e", "AC") for name in NAMES))
    (folder / "q.csv").write_text("id,len\nab\u202ecd,2\n")
    find = "find", "d", "--queries", "q.csv", "--show", "description"
    assert [(row["record"], row["label"], row["description"]) for row in objects(cli, *find)] == [
        (name, "ab\\xe2\\x80\\xaecd", "a\t\u202e") for name in NAMES]
    for style in "bed", "tsv", "csv", "json", "fasta":
        assert "\u202e" not in "".join(cli.run(*find, "--format", style))
    assert "\u202e" not in "".join(cli.run("count", "d", "--queries", "q.csv", "--explain"))


@pytest.mark.parametrize("name", ["#1", "track", "Browser", "visibility", "chrom", "!x", "tracker",
                                  "track_1", "chromosome", "browser2", "x#", "chr1", "TRACKS",
                                  "visibility2"])
def test_there_is_a_warning_just_where_bedtools_drops_a_row(cli, name):
    out, said = cli.run("find", "--file", "-", "len=2", stdin=f">{name}\nAC\n".encode())
    kept = subprocess.run(["bedtools", "merge"], input=out, capture_output=True, text=True).stdout
    assert ("bedtools would drop" in said) == (kept == "")


def test_each_kind_of_misread_cell_gets_its_warning(cli):
    said = cli.run("find", "--file", "-", "len=2", stdin=b'>"q\nAC\n>#h\nAC\n')[1]
    assert "readers of CSV" in said and "bedtools would drop" in said
    said = cli.run("find", "--file", "-", "len=2", "--show=description", stdin=b'>a "b\nAC\n')[1]
    assert "the description '\"b'" in said


def test_fasta_marks_the_reverse_strand(cli):
    out = cli.run("find", "--file", "-", "len=4,A=4", "len=4,T=4", "--both-strands",
                  "--format=fasta", stdin=b">x\nGGAAAACC\n")[0]
    assert out == ">x:3-6\nAAAA\n>x:3-6 strand=-\nTTTT\n"


def test_a_track_for_spreadsheets_serves_as_regions(cli, folder):
    cli.add("d", ">-5\nGGCATT\n")
    (folder / "t.tsv").write_text(cli.run("track", "d", "GC%", "--window=3", "--format=tsv")[0])
    assert cli.run("get", "d", "--regions", "t.tsv")[0] == ">-5:1-3\nGGC\n>-5:4-6\nATT\n"


def test_tabix_takes_sorted_rows_and_tracks(cli, folder):
    cli.add("d", fasta([("b", "GGATATATCCCGG"), ("a", "CCATATGG")]), "--circular")
    for rows in (("find", "d", "len=4,GC=4", "len=4,AT=4", "--sorted"),
                 ("track", "d", "GC%", "run", "--window", 4, "--step", 2)):
        out = cli.run(*rows)[0]
        (folder / "r.bed").write_text(out)
        found = subprocess.run("bgzip -f r.bed && tabix -f -p bed r.bed.gz && tabix r.bed.gz a",
                               shell=True, cwd=folder, check=True, capture_output=True, text=True)
        assert found.stdout.splitlines() == [row for row in out.splitlines() if row[0] == "a"] != []


def test_a_cell_larger_than_a_message_reaches_the_cli_and_a_stock_client(daemon, stock):
    letters = "".join(random.Random(4).choices("ACGT", k=5_000_000))
    daemon.cli.add("d", fasta([("big", letters), ("small", "ACGT")]), "--method", "scan")
    rows = daemon.cli.rows("find", "d", "len=4", "--merge", "--show", "seq,len")
    assert [row[6:] for row in rows] == [[letters, "5000000"], ["ACGT", "4"]]
    with grpc.insecure_channel(f"unix:{daemon.socket}") as channel:
        messages = list(stock.Stub(channel).FindRows(
            stock.pb.FindRowsRequest(dataset="d", queries=["len=4"], merge=True, show=["seq"])))
    assert messages[0].continues and not messages[-1].continues
    assert b"".join(rows.columns[5].characters for rows in messages).decode() == letters + "ACGT"


def test_a_stock_client_gets_columns_and_is_told_of_a_malformed_request(daemon, stock):
    daemon.cli.add("d", ">x\nGGATNNNN\n")
    with grpc.insecure_channel(f"unix:{daemon.socket}") as channel:
        stub, pb = stock.Stub(channel), stock.pb
        rows, = stub.Track(pb.TrackRequest(dataset="d", measures=["GC%"], window="2"))
        assert [column.name for column in rows.columns] == ["record", "start", "end", "GC%"]
        assert list(rows.columns[1].wholes) == [0, 2, 4, 6]
        assert str(list(rows.columns[3].numbers)) == "[100.0, 0.0, nan, nan]"
        for fields, cause in (({"labels": ["a", "b"]}, "2 labels"),
                              ({"regions": pb.Regions(records=["x"], starts=[1])}, "0 ends"),
                              ({"dataset_id": 99}, "replaced")):
            with pytest.raises(grpc.RpcError) as failure:
                list(stub.FindRows(pb.FindRowsRequest(dataset="d", queries=["len=1"], **fields)))
            assert cause in failure.value.details()
