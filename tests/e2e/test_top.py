"""top from the command line: its columns and options, against a greedy choice among all windows."""
import json
import random
import re
from fractions import Fraction

import pytest

from harness import fasta

COMPLEMENT = str.maketrans("ACGT", "TGCA")
MEASURES = {
    "len": len,
    "A": lambda window: window.count("A"),
    "AG%": lambda window: Fraction(100 * sum(map(window.count, "AG")), len(window)),
    "run:C": lambda window: max(map(len, re.findall("C*", window))),
}
QUERIES = {
    "len=7": lambda window: len(window) == 7,
    "len=3..,C=40%..": lambda window: len(window) >= 3 and 5 * window.count("C") >= 2 * len(window),
    "len=4..20,G=2..,run=..2": lambda window: (4 <= len(window) <= 20 and window.count("G") >= 2
                                               and not re.search(r"(.)\1\1", window)),
    "1,2,1,0": lambda window: sorted(window) == list("ACCG"),
}


def greedy_rows(records, query, by, *, lowest, limit, circular, strands):
    windows = []
    for number, (_, letters) in enumerate(records):
        doubled = letters * (2 if circular else 1)
        for start in range(len(letters)):
            for end in range(start + 1, min(start + len(letters), len(doubled)) + 1):
                for strand in strands:
                    window = doubled[start:end]
                    window = window if strand == "+" else window.translate(COMPLEMENT)[::-1]
                    if "N" not in window and QUERIES[query](window):
                        value = MEASURES[by](window)
                        windows.append((value if lowest else -value, number, start, end, strand))
    taken, rows = set(), []
    for value, number, start, end, strand in sorted(windows):
        name, size = records[number][0], len(records[number][1])
        places = {(number, at % size) for at in range(start, end)}
        if limit and not places & taken:
            taken |= places
            limit -= 1
            halves = [(start, min(end, size))] + [(0, end - size)] * (end > size)
            rows += [{"record": name, "start": first, "end": last, "label": query, "strand": strand,
                      by: pytest.approx(float(abs(value)), abs=1e-6)} for first, last in halves]
    return rows


def json_rows(cli, *arguments):
    out, _ = cli.run("top", *arguments, "--format", "json")
    return [json.loads(line) for line in out.splitlines()]


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("by", MEASURES)
def test_rows_are_the_greedy_picks_of_each_query(daemon, by, circular):
    rng = random.Random(f"{by} {circular}")
    records = [(f"r{i}", "".join(rng.choices("ACGTN", [9, 9, 9, 9, 1], k=size)))
               for i, size in enumerate([45, 2, 9, 30])]
    daemon.cli.add("d", fasta(records), "--alphabet", "dna", *["--circular"] * circular)
    for lowest, strands, limit in [(False, "+", None), (True, "+-", 3), (False, "+-", 1000)]:
        options = ["d", *QUERIES, "--by", by, *["--lowest"] * lowest,
                   *["--both-strands"] * (strands == "+-"), *(["--limit", limit] if limit else [])]
        rows = [row for query in QUERIES
                for row in greedy_rows(records, query, by, lowest=lowest, limit=limit or 10,
                                       circular=circular, strands=strands)]
        assert json_rows(daemon.cli, *options) == rows
    rows.sort(key=lambda row: (row["record"], row["start"], row["end"]))
    assert json_rows(daemon.cli, *options, "--sorted") == rows


def test_the_value_follows_bed6_and_precedes_the_shown_columns(either):
    either.add("d", ">r\nTTGCGcTTTGCAT\n", "--alphabet", "dna")
    assert either.rows("top", "d", "len=4", "--by", "GC%", "--limit", 2, "--show", "seq,len") == [
        ["r", "2", "6", "len=4", "0", "+", "100", "GCGc", "4"],
        ["r", "7", "11", "len=4", "0", "+", "50", "TTGC", "4"]]
    out, _ = either.run("top", "d", "len=4", "--by", "GC%", "--limit", 1, "--show", "len,GC%",
                        "--format", "json")
    assert [name for name, _ in json.loads(out, object_pairs_hook=list)][5:] == ["GC%", "len"]


def test_regions_confine_the_picks_and_anchor_them(cli):
    cli.add("d", ">r\nGGGGATGCATATGCCAT\n", "--alphabet", "dna")
    regions = ["--region", "r:4-9", "--region", "r:8-15", "--region", "r:16-17"]
    assert [row[1:3] for row in cli.rows("top", "d", "len=3", "--by", "GC", *regions)] == [
        ["12", "15"], ["5", "8"], ["8", "11"]]
    assert [row[1:3] + row[6:] for row in cli.rows("top", "d", "len=all", "--by", "GC", *regions)
            ] == [["7", "15", "4"], ["15", "17", "0"]]


@pytest.mark.parametrize("letters, expected", [
    ("NTGTGTN", [["2", "5", "3"]]),
    ("TGTNTGT", [["5", "7", "4"], ["0", "2", "4"]]),
    ("GGTNTTT", [["0", "2", "2"]]),
    ("TTTNTGG", [["5", "7", "2"]]),
])
def test_trim_cuts_the_ends_of_a_pick_and_measures_what_is_left(cli, letters, expected):
    cli.add("d", f">r\n{letters}\n", "--alphabet", "dna", "--circular")
    rows = cli.rows("top", "d", "len=1..,G=2..", "--by", "len", "--trim")
    assert [row[1:3] + row[6:] for row in rows] == expected


def test_many_picks_arrive_in_order_across_batches(cli):
    cli.add("d", ">r\n" + "A" * 30000 + "\n", "--alphabet", "dna")
    rows = cli.rows("top", "d", "len=3..1000", "--by", "A%", "--limit", 100000)
    assert [(int(row[1]), int(row[2])) for row in rows] == [(i, i + 3) for i in range(0, 30000, 3)]


def test_near_ties_cost_work_in_proportion_to_the_text(cli):
    size = 350000
    cli.add("d", ">r\n" + "ACGTTGA" * (size // 7) + "\n", "--alphabet", "dna")
    for query, by, best in [("len=10kb..", "GC%", ["1", "10006"]),
                            ("len=1..,GC=42.86%..", "len", ["1", "40001"])]:
        out, err = cli.run("top", "d", query, "--by", by, "--limit", 1, "--explain")
        assert out.split("\t")[1:3] == best
        assert int(re.search(r"scanned=(\d+)", err)[1]) < 20 * size


def test_what_cannot_rank_is_refused_or_warned_of(cli):
    cli.add("d", ">r\nACGT\n", "--alphabet", "dna")
    assert "--by: 'QQ' is no measure" in cli.fails(2, "top", "d", "len=2", "--by", "QQ")
    assert "--trim has nothing" in cli.fails(2, "top", "d", "len=2", "--by", "A", "--trim")
    assert "ranks all alike" in cli.run("top", "d", "len=2", "--by", "breaks")[1]
    assert cli.rows("top", "d", "len=9", "--by", "A") == []
