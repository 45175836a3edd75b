"""Masses and enzymes on real proteins and RNAs, against Biopython."""
import gzip
import json
import re

import pytest
from Bio.Data.IUPACData import monoisotopic_protein_weights
from Bio.SeqIO.FastaIO import SimpleFastaParser
from Bio.SeqUtils import molecular_weight

from harness import Cli

WATER = 18.010565


@pytest.fixture
def cli(build, folder):
    return Cli(build, folder)


def records(path):
    with gzip.open(path, "rt") as lines:
        return [(title.split()[0], letters) for title, letters in SimpleFastaParser(lines)]


def fragments(letters, sites, missed):
    cuts = sorted({0, len(letters), *(site.end() for site in re.finditer(sites, letters))})
    return [(start, end) for i, start in enumerate(cuts) for end in cuts[i + 1:i + 2 + missed]]


def peptides(proteins, least, most):
    """Those of trypsin in a range of masses. Only lengths that can have such a mass are weighed."""
    residues = {letter: mass - WATER for letter, mass in monoisotopic_protein_weights.items()
                if letter not in "OU"}
    for name, letters in proteins:
        for start, end in fragments(letters, "[KR](?!P)", 2):
            if least / 190 < end - start < most / 57:
                peptide = letters[start:end]
                rough = sum([residues.get(letter, most) for letter in peptide]) + WATER
                if least - 1 < rough < most + 1:
                    mass = molecular_weight(peptide, "protein", monoisotopic=True)
                    if least <= mass <= most:
                        yield name, start, end, peptide, mass


def test_a_mass_finds_the_tryptic_peptides_that_biopython_selects(cli, data):
    out, _ = cli.run("find", "--file", data / "DB.fasta.gz", "mass=1479.795~10ppm",
                     "--enzyme", "trypsin", "--show", "seq,mass")
    rows = [line.split("\t") for line in out.splitlines()]
    expected = list(peptides(records(data / "DB.fasta.gz"), 1479.795 * (1 - 1e-5),
                             1479.795 * (1 + 1e-5)))
    assert len(expected) > 100
    assert [(row[0], int(row[1]), int(row[2]), row[6]) for row in rows] == [
        peptide[:4] for peptide in expected]
    assert [float(row[7]) for row in rows] == pytest.approx(
        [peptide[4] for peptide in expected], abs=1e-5)


def test_a_list_of_ions_is_counted_and_found_in_one_pass(either, data, folder):
    proteins = records(data / "DB.fasta.gz")[:40]
    (folder / "p.fa").write_text("".join(f">{name}\n{letters}\n" for name, letters in proteins))
    either.run("add", "p", "p.fa")
    known = list(peptides(proteins, 600, 3000))
    ions = [round((mass + 2 * 1.007276) / 2, 2) for *_, mass in known if 700 < mass < 2900][::7]
    queries = [f"mz={ion},z=2" for ion in ions]
    (folder / "ions.txt").write_text("\n".join(queries))
    expected = [[peptide[:3] for peptide in known if abs(peptide[4] / 2 + 1.007276 - ion) < 0.0101]
                for ion in ions]
    options = "p", "--queries", "ions.txt", "--tolerance", "0.0101", "--enzyme", "trypsin"
    out, err = either.run("count", *options, "--explain")
    assert [int(line.split("\t")[1]) for line in out.splitlines()] == list(map(len, expected))
    assert len(re.findall(r"\bpass\b", err)) == len(ions) > 100
    out, _ = either.run("find", *options)
    assert out == "".join(f"{name}\t{start}\t{end}\t{query}\t0\t+\n"
                          for query, found in zip(queries, expected) for name, start, end in found)


def test_the_fragments_of_rnase_t1_weigh_what_biopython_says(cli, data, folder):
    """Biopython's nucleic acids have one phosphate."""
    hairpins = [record for record in records(data / "hairpin.fa.gz")[:50]
                if set(record[1]) <= set("ACGU")]
    (folder / "r.fa").write_text("".join(f">{name}\n{letters}\n" for name, letters in hairpins))
    out, err = cli.run("find", "--file", "r.fa", "len=1..", "--enzyme", "RNase T1", "--missed", 0,
                       "--molecule", "rna", "--ends", "phosphate", "--show", "seq,mass",
                       "--format", "json")
    rows = list(map(json.loads, out.splitlines()))
    pieces = [letters[start:end] for _, letters in hairpins
              for start, end in fragments(letters, "G", 0)]
    assert ([row["seq"] for row in rows], err) == (pieces, "")
    assert [row["mass"] for row in rows] == pytest.approx(
        [molecular_weight(piece, "RNA", monoisotopic=True) for piece in pieces], rel=1e-8)


def test_a_stop_ends_a_stored_protein_and_an_unknown_residue_does_not(either, folder):
    (folder / "p.fa").write_text(">stop\nGKPEPTIDE*\n>unknown\nGKPEPTIDEX\n")
    either.run("add", "p", "p.fa", "--alphabet", "protein")
    out, _ = either.run("count", "p", "len=9", "--enzyme", "trypsin", "--per", "record")
    assert out == "stop\tlen=9\t1\nunknown\tlen=9\t0\n"


def test_mass_is_a_measure_of_track_top_and_screen(cli, folder):
    (folder / "p.fa").write_text(">p\nGLCVLHEKG\n")
    options = "--file", "p.fa", "--alphabet", "protein", "--mod", "C+57.021464"
    out, _ = cli.run("track", *options, "mass", "--window", "all", "--region", "p:2-8")
    assert out == "p\t1\t8\t897.474224\n"
    out, _ = cli.run("top", *options, "len=7", "--by", "mass")
    assert out == "p\t1\t8\tlen=7\t0\t+\t897.474224\n"
    verdicts = [cli.run("screen", *options, f"len=7,mass=..{most}")[0].splitlines()[1].split()[1]
                for most in ("897.474224", "897.474223")]
    assert verdicts == ["pass", "fail"]
    out, _ = cli.run("top", *options, "mass=913.47~0.01", "--by", "len", "--show", "mass,mods",
                     "--variable-mod", "H+15.994915")
    assert out.split()[-2:] == ["913.469139", "H+15.994915"]


def test_an_option_that_cannot_apply_is_wrong_usage(cli, folder):
    (folder / "d.fa").write_text(">d\nACGT\n")
    for option, value, words in (("--enzyme", "trypsin", "rnase-t1"), ("--missed", 1, "--enzyme"),
                                 ("--mod", "K+1", "--mod 'K+1'")):
        assert words in cli.run("count", "--file", "d.fa", "len=2", option, value, status=2)[1]
    assert "no effect" in cli.run("count", "--file", "d.fa", "len=2", "--tolerance", "5ppm")[1]
