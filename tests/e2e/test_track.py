"""track, against naive answers and bedtools."""
import json
import random
import re
import subprocess
from itertools import groupby
from xml.etree import ElementTree

import pytest

from harness import Cli, fasta

ALPHABETS = {"dna": ("ACGT", "N"), "gc": (["AT", "GC"], "N"),
             "protein": ("ACDEFGHIKLMNPQRSTVWY", "X")}
MEASURES = ["GC", "GC%", "run", "run:GC", "len", "breaks", "breaks%"]


def streaky(rng, alphabet, size):
    symbols, unknown = ALPHABETS[alphabet]
    letters = ""
    while len(letters) < size:
        letter = unknown if rng.random() < 0.04 else rng.choice("".join(symbols))
        letters += letter * rng.choice([1, 1, 1, 2, 3, rng.randrange(1, 150)])
    return letters[:size]


def values_of(pieces, alphabet):
    symbol_of = {letter: members for members in ALPHABETS[alphabet][0] for letter in members}
    runs = [(members, len(list(run))) for piece in pieces
            for members, run in groupby(piece, symbol_of.get) if members]
    size, symbols = sum(map(len, pieces)), sum(length for _, length in runs)
    strong = [length for members, length in runs if members[0] in "GC"]
    return {"GC": sum(strong), "GC%": round(100 * sum(strong) / symbols, 6) if symbols else None,
            "run": max((length for _, length in runs), default=0),
            "run:GC": max(strong, default=0), "len": size, "breaks": size - symbols,
            "breaks%": round(100 * (size - symbols) / size, 6) if size else None}


@pytest.fixture
def cli(build, folder):
    """It has the default database, so that it takes --file too."""
    return Cli(build, folder)


def objects(cli, *arguments):
    return [json.loads(line) for line in cli.run(*arguments, "--format", "json")[0].splitlines()]


@pytest.mark.parametrize("circular", [[], ["--circular"]])
@pytest.mark.parametrize("alphabet", ALPHABETS)
def test_tiles_have_the_values_of_their_letters(cli, folder, alphabet, circular):
    rng = random.Random(alphabet)
    records = {f"r{i}": streaky(rng, alphabet, rng.randrange(1, 1500)) for i in range(5)}
    cli.add("d", fasta(records.items()), "--alphabet", alphabet, "--method", "scan", *circular)
    regions = [(name, *sorted(rng.sample(range(len(letters) + 1), 2)))
               for name, letters in rng.choices(list(records.items()), k=12)]
    (folder / "r.bed").write_text("".join(f"{n}\t{start}\t{end}\n" for n, start, end in regions))
    wholes = [(name, 0, len(letters)) for name, letters in records.items()]
    for scope, options in (wholes, []), (regions, ["--regions", "r.bed"]):
        for window, step in (1, 7), (64, 64), (100, 33), (700, 129), (10 ** 6, 10 ** 6):
            tiles = [(name, at, min(at + window, end)) for name, start, end in scope
                     for at in range(start, end, step)]
            sizes = ["--window", window, "--step", step] if window < 10 ** 6 else ["--window=all"]
            assert objects(cli, "track", "d", *MEASURES, *sizes, *options) == [
                {"record": name, "start": start, "end": end,
                 **values_of([records[name][start:end]], alphabet)} for name, start, end in tiles]


def test_files_and_records_pool_their_regions_without_counting_any_position_twice(cli, folder):
    (folder / "a.fa").write_text(fasta([("x", "GGGGAANT"), ("y", "CCAT")]))
    (folder / "b.fa").write_text(fasta([("z", "ATATATATGG")]))
    files = "--file", "a.fa", "b.fa", "--window", "all", *MEASURES
    assert objects(cli, "track", *files, "--per", "file") == [
        {"file": "a.fa", "start": 0, "end": 12, **values_of(["GGGGAANT", "CCAT"], "dna")},
        {"file": "b.fa", "start": 0, "end": 10, **values_of(["ATATATATGG"], "dna")}]
    regions = "--region=x:7-8", "--region=z:9-10", "--region=x:1-3", "--region=x:2-5"
    assert objects(cli, "track", *files, *regions, "--per", "record") == [
        {"record": "x", "start": 0, "end": 8, **values_of(["GGGGA", "NT"], "dna")},
        {"record": "z", "start": 8, "end": 10, **values_of(["GG"], "dna")}]


def test_bedgraph_leaves_out_a_tile_of_breaks_and_more_measures_add_a_header(either):
    either.add("d", ">x\nGCANNNNNAT\n>y\nGG\n")
    assert either.rows("track", "d", "GC", "--window", "4") == [
        ["x", "0", "4", "2"], ["x", "8", "10", "0"], ["y", "0", "2", "2"]]
    assert either.rows("track", "d", "breaks", "--window", "4")[1] == ["x", "4", "8", "4"]
    assert either.rows("track", "d", "GC%", "breaks", "--window", "4")[:3] == [
        ["#record", "start", "end", "GC%", "breaks"], ["x", "0", "4", "66.666667", "1"],
        ["x", "4", "8", ".", "4"]]
    sums = either.rows("track", "d", "len,GC", "--window=4", "--cumulative")
    assert [row[3] for row in sums] == ["len", "4", "8", "10", "2"]


def test_bedtools_gives_the_same_tiles_and_counts(cli, folder):
    rng = random.Random(3)
    records = [(f"r{i}", streaky(rng, "dna", size)) for i, size in enumerate((20000, 4000, 30))]
    (folder / "g.fa").write_text(fasta(records))
    (folder / "sizes").write_text("".join(f"{name}\t{len(own)}\n" for name, own in records))
    theirs = subprocess.run("bedtools makewindows -g sizes -w 1000 -s 400 | "
                            "bedtools nuc -fi g.fa -bed -", shell=True, cwd=folder, check=True,
                            capture_output=True, text=True).stdout.splitlines()[1:]
    ours = cli.rows("track", "--file", "g.fa", "A,C,G,T,breaks", "--window=1kb", "--step=0.4kb")
    assert ours[1:] == [row[:3] + row[5:10] for row in map(str.split, theirs)]


@pytest.mark.parametrize("arguments, cause", [
    ("GC", "needs --window"), ("--window 5", "needs a measure"),
    ("GC --window 0", "1 or more"), ("GC --window 1.0001kb", "'1.0001kb'"),
    ("GC --window all --step 5", "no --step"), ("GC --window 5 --per record", "--window all"),
    ("GC --window all --per gene", "'gene'"), ("GC GC --window 5", "given twice"),
    ("GZ% --window 5", "'GZ' is no measure: 'Z'"), ("run% --window 5", "has a percentage"),
    ("region --window 5", "needs --region"), ("GC --window 5 --format fasta", "'fasta'"),
    ("seq --window all --per file", "no one seq"), ("seq --window 5 --plot p.svg", "a measure")])
def test_wrong_usage_names_its_cause(cli, arguments, cause):
    status, _, said = cli.outcome("track", "--file", "-", *arguments.split(), stdin=b">x\nACGT\n")
    assert status == 2 and cause in said


def plot_of(cli, folder, records, *arguments):
    cli.run("track", "--file", "-", *arguments, "--plot", "p.svg", stdin=fasta(records).encode())
    return ElementTree.parse(folder / "p.svg").getroot()


def test_the_plot_follows_the_values_and_breaks_at_a_gap(cli, folder):
    plot = plot_of(cli, folder, [("<x>&", "AAAAGGGGGAGANNNNAAAAGGGG")], "GC%", "--window", 4)
    lines = [[tuple(map(float, point.split(","))) for point in line.get("points").split()]
             for line in plot.iterfind("{*}polyline")]
    assert [len(line) for line in lines] == [3, 2]
    (x0, low), (x1, high), (x2, half) = lines[0]
    assert high < half < low and half == pytest.approx((low + high) / 2, abs=0.1)
    assert lines[1][0] == pytest.approx((x2 + 2 * (x1 - x0), low), abs=0.3)
    assert "along <x>&." in "".join(plot.itertext())


def test_a_long_track_gives_a_small_plot_that_keeps_its_extremes(cli, folder):
    plot = plot_of(cli, folder, [("x", "GA" * 200000 + "GGGG" + "GA" * 99999)], "GC%", "--window=4")
    assert (folder / "p.svg").stat().st_size < 60000
    heights = {text.text: float(text.get("y")) - 4.5 for text in plot.iterfind("{*}text[@y]")}
    band = re.findall(r",(\S+)", plot.find("{*}polygon").get("points"))
    assert min(map(float, band)) == pytest.approx(heights["100"], abs=0.1)


def test_whole_records_are_dots_with_their_names(cli, folder):
    plot = plot_of(cli, folder, [("one", "GG"), ("two", "GA"), ("three", "AA")], "GC%", "len",
                   "--window", "all")
    assert len(plot.findall("{*}circle")) == 6
    assert {"one", "two", "three", "GC%", "len"} <= {text.text for text in plot.iterfind("{*}text")}
