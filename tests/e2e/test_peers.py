"""Answers on real sequences, against seqkit and bedtools."""
import subprocess

import pytest

from harness import PATIENCE, Cli

RULE = ["len=50,GC=..14", "len=50,GC=36.."]


def peer(command, stdin=""):
    done = subprocess.run(["bash", "-o", "pipefail", "-c", command], input=stdin, text=True,
                          capture_output=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stdout


def cells(text):
    return [line.split("\t") for line in text.splitlines()]


def seqkit_windows(fasta, length, *classes, options=""):
    """Each window's record and start, and its count of each class."""
    counts = " ".join(f"-C {name}" for name in classes)
    rows = cells(peer(f"seqkit sliding -W {length} -s 1 {options} | seqkit fx2tab -n -i {counts}",
                      fasta))
    places = (row[0].rpartition("_sliding:") for row in rows)
    return [(name, int(span.split("-")[0]) - 1, *map(int, row[1:]))
            for (name, _, span), row in zip(places, rows)]


def bedtools_merge(spans):
    """The spans are grouped by record."""
    order = {name: i for i, name in enumerate(dict.fromkeys(name for name, _, _ in spans))}
    assert spans
    spans = sorted(spans, key=lambda span: (order[span[0]], span[1]))
    return cells(peer("bedtools merge -i -", "".join("%s\t%d\t%d\n" % span for span in spans)))


def as_text(rows):
    return [[str(cell) for cell in row] for row in rows]


@pytest.fixture(params=["file", "dataset"])
def ask(request, build, folder):
    """Takes a FASTA text, and gives a function that runs commands on it."""
    def load(fasta, *options):
        cli = Cli(build, folder)
        (folder / "x.fa").write_text(fasta)
        source = ["--file", "x.fa", *options]
        if request.param == "dataset":
            cli.run("add", "x", "x.fa", "--budget", "4K", *options)
            source = ["x"]
        return lambda command, *arguments: cli.rows(command, *source, *arguments)
    return load


@pytest.fixture(scope="module")
def phage(data):
    fasta = peer(f"gzip -dc '{data}/lambda_virus.fa.gz'")
    return fasta, seqkit_windows(fasta, 50, "GC", options="--circular-genome")


@pytest.mark.parametrize("options", [[], ["--alphabet", "gc"], ["--circular"]])
def test_the_gc_rule_and_extremes_are_those_of_seqkit(ask, phage, options):
    fasta, windows = phage
    size = len(windows)
    windows = windows if "--circular" in options else windows[:-49]
    run = ask(fasta, *options)
    spans = [(name, start, start + 50) for name, start, gc in windows if not 15 <= gc <= 35]
    assert sum(int(row[1]) for row in run("count", *RULE)) == len(spans)
    assert run("count", "len=50,GC=30%..70%")[0][1] == str(len(windows) - len(spans))
    rows = [(name, start, min(end, size)) for name, start, end in spans]
    rows += [(name, 0, end - size) for name, _, end in spans if end > size]
    assert [row[:3] for row in run("find", *RULE, "--merge-all")] == bedtools_merge(rows)
    least, most = (pick(windows, key=lambda window: window[2]) for pick in (min, max))
    assert run("profile", "GC", "--where", "--lengths", 50)[1:] == as_text(
        [[50, least[2], most[2], *least[:2], *most[:2]]])


@pytest.fixture(scope="module")
def hairpins(data, tmp_path_factory):
    """Some that hold breaks and some that do not, and what bedtools counts in their windows."""
    path = tmp_path_factory.mktemp("nuc") / "hairpins.fa"
    records = cells(peer(f"seqkit fx2tab -i '{data}/hairpin.fa.gz' | cut -f 1,2"))
    records = records[:30] + [row for row in records if row[1].strip("ACGU").count("N")][:15]
    path.write_text("".join(f">{name}\n{text.replace('U', 'T')}\n" for name, text in records))
    windows = "".join(f"{name}\t{start}\t{start + length}\n" for name, text in records
                      for start in range(len(text)) for length in (20, 21, 22)
                      if start + length <= len(text))
    rows = cells(peer(f"bedtools nuc -fi '{path}' -bed -", windows))[1:]
    return ("".join(f">{name}\n{text}\n" for name, text in records),
            [(row[0], int(row[1]), int(row[2]), *map(int, row[5:9])) for row in rows])


def test_lengths_strands_and_breaks_are_those_of_bedtools(ask, hairpins):
    fasta, windows = hairpins
    whole = [window for window in windows if sum(window[3:]) == window[2] - window[1]]
    assert len(whole) < len(windows)
    query = "len=20..22,AG=60%..,T=..4"

    def holds(a, c, g, t):
        return 100 * (a + g) >= 60 * (a + c + g + t) and t <= 4
    rows = [(*window[:3], query, 0, "+" if holds(*window[3:]) else "-") for window in whole
            if holds(*window[3:]) or holds(*window[:2:-1])]
    run = ask(fasta)
    assert {row[5] for row in rows} == {"+", "-"}
    assert run("find", query, "--both-strands") == as_text(rows)
    assert run("count", "len=20..22")[0][1] == str(len(whole))
    assert [row[:3] for row in run("find", query, "--both-strands", "--merge")] == bedtools_merge(
        [row[:3] for row in rows])


@pytest.fixture(scope="module")
def proteins(data):
    fasta = peer(f"seqkit head -n 150 '{data}/DB.fasta.gz'")
    return fasta, seqkit_windows(fasta, 20, "QN", "BJOUXZ")


def test_rich_protein_regions_are_those_of_seqkit(ask, proteins):
    fasta, windows = proteins
    spans = [(name, start, start + 20) for name, start, rich, breaks in windows
             if rich >= 8 and not breaks]
    assert [row[:3] for row in ask(fasta)("find", "len=20,QN=40%..", "--merge")] == (
        bedtools_merge(spans))
