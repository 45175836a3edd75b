"""Measures on real sequences, against segmasker, EMBOSS, Biopython and seqkit."""
import gzip
import lzma
from pathlib import Path

import pytest
from Bio import SeqIO
from Bio.SeqUtils import GC_skew

from harness import Cli, fasta
from test_peers import bedtools_merge, cells, peer

AMINO_ACIDS = set("ACDEFGHIKLMNPQRSTVWY")


def read(path):
    with gzip.open(path, "rt") as file:
        return [(record.id, str(record.seq)) for record in SeqIO.parse(file, "fasta")]


@pytest.fixture(scope="module")
def proteins(data):
    """The peers read other letters in ways of their own."""
    return [(name, text) for name, text in read(data / "DB.fasta.gz")[:1500]
            if set(text) <= AMINO_ACIDS]


@pytest.fixture(scope="module")
def phage(data):
    return read(data / "lambda_virus.fa.gz")


@pytest.fixture
def ask(build, folder):
    def run(records, command, *arguments):
        (folder / "x.fa").write_text(fasta(records))
        return Cli(build, folder).rows(command, "--file", "x.fa", *arguments)
    return run


def starts(rows):
    return [int(row[1]) for row in rows]


def test_charge_is_a_sum_and_not_a_class(build, folder, data):
    rows = Cli(build, folder).rows("count", "--file", data / "DB.fasta.gz", "len=19,charge=3..")
    assert rows == [["len=19,charge=3..", "893414"]]


def test_segmasker_masks_just_the_proteins_that_have_a_window_of_low_entropy(ask, proteins):
    masked = {entry.split()[0] for entry in peer("segmasker", fasta(proteins)).split(">")[1:]
              if " - " in entry}
    assert 0 < len(masked) < len(proteins)
    assert {row[0] for row in ask(proteins, "find", "--merge", "len=12,entropy=..2.2")} == masked


def test_hydropathy_is_that_of_pepwindow(ask, proteins, folder):
    joined = [("joined", "".join(text for _, text in proteins[:60]))]
    rows = ask(joined, "find", "len=19,hydropathy=1.6..", "--show", "hydropathy")
    peer(f"cd '{folder}' && pepwindow -auto -sequence x.fa -window 19 -graph data")
    lines = (folder / "pepwindow1.dat").read_text().splitlines()
    # Sums are whole tenths, which undoes its rounding.
    tenths = [round(190 * float(line.split()[1])) for line in lines if not line.startswith("#")]
    assert len(tenths) == len(joined[0][1]) - 18
    expected = [(start, value) for start, value in enumerate(tenths) if value >= 16 * 19]
    assert any(value == 16 * 19 for _, value in expected)
    assert [(int(row[1]), round(190 * float(row[6]))) for row in rows] == expected


def test_skew_is_that_of_biopython(ask, phage):
    text = phage[0][1]
    skews = [GC_skew(text[start:start + 100], 100)[0] for start in range(len(text) - 99)]
    assert -0.25 in skews
    assert starts(ask(phage, "find", "len=100,skew=..-0.25")) == [
        start for start, skew in enumerate(skews) if skew <= -0.25]


@pytest.mark.parametrize("word", ["GAATTC", "GTYRAC", "GACNNNNNGTC", "GGTCTC"])
def test_words_lie_where_seqkit_locates_them(ask, phage, word):
    sites = cells(peer(f"seqkit locate --degenerate --bed --pattern {word}", fasta(phage)))
    size = len(phage[0][1])
    spans = [(name, max(int(end) - 300, 0), min(int(start) + 300, size))
             for name, start, end, *_ in sites]
    rows = ask(phage, "find", "--merge", "--both-strands", f"len=300,word:{word}=1..")
    assert [row[:3] for row in rows] == bedtools_merge(spans)


def test_lower_says_that_release_1_0_kept_no_case(cli, folder):
    kept = Path(__file__).parent / "formats/version-1.db.xz"
    (folder / "test.db").write_bytes(lzma.decompress(kept.read_bytes()))
    for command in (["count"], ["exists", "--per", "record"], ["find", "--region", "one:1-50"]):
        assert "no letter case" in cli.fails(2, *command, "dna", "len=10,lower=0")
    out, err = cli.run("track", "dna", "len", "lower", "--window", "all")
    assert "no letter case" in err
    assert [row[-1] for row in cells(out)[1:]] == [".", "."]
