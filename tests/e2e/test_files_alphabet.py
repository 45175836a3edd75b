"""A doubtful alphabet is announced, and a clear one is not."""
import random

import pytest

from harness import Cli, fasta
from sequence_files import read_back

DNA = "TTGACAGCTAGCTCAGTCCTAGGTATAATG"
PROTEIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKI"
SILK = "GAGAGSGAGAGYGAGVG" * 4


@pytest.mark.parametrize("text, guess, options", [
    (SILK, "dna", "--alphabet protein"), ("GGGGSGGGGSGGGGS", "dna", "--alphabet protein"),
    ("GATC", "dna", "--alphabet protein"), ("GASTRANGTK", "dna", "--alphabet protein"),
    ("AAAAAKAAAAKAAAAKA", "dna", "--alphabet protein"),
    ("TAIACYTCIGGRTGICCRAARAAYCA", "dna, with I", "--alphabet dna --breaks I"),
    (DNA + "I" + DNA, "dna, with I", "--alphabet protein"),
    ("GICCTSICS", "protein", "--alphabet dna --breaks I"),
    ("GCAeUGCAUeCGCUeAGC", "protein", "--alphabet protein")])
def test_a_doubtful_guess_is_announced_with_the_option_that_settles_it(cli, text, guess, options):
    said = read_back(cli, f">a\n{text}\n")[1]
    assert f"stdin is read as {guess}" in said and options in said and said.count("warning") == 1
    assert read_back(cli, f">a\n{text}\n", *options.split()) == ([("a", text)], "")


def test_inosine_is_a_break(cli):
    assert "dna: 1 record, 17 symbols, 3 breaks" in cli.add("x", "CCITGGGCIAACCCIATGGC")
    late = fasta([("a", DNA * 40000), ("b", "ACIGT")]).encode()
    assert "line 4: 'I' is not in alphabet dna: if it is inosine, give --breaks I" in cli.fails(
        1, "add", "y", "-", stdin=late)


def test_the_name_of_a_file_can_raise_a_doubt(cli, folder):
    (folder / "a.faa").write_text(">a\nAATAATAATAATAAT\n")
    assert "--alphabet protein" in cli.run("add", "x", "a.faa")[1]


@pytest.mark.parametrize("sequences", [
    ["GATTACA"], ["GTGYCAGCMGCCGCGGTAA", "GGACTACNVGGGTWTCTAAT"], ["GGWACWGGWTGAACWGTWTAYCCYCC"],
    ["GGTTTTYGGAGTTTTAGTYGTT"], ["T" * 20 + "VN"], ["GCT" + "NNK" * 20 + "GGT"], ["N" * 100],
    ["UGAGGUAGUAGGUUGUAUAGUU"], [DNA, "A" * 50, "GAGGAGAGRAGGAG"], ["GIGAVIKV"], ["MKVLE*"],
    [PROTEIN, "GATC", "GAGAGAGAGAGAGAGAGAGAGA", SILK, "NNNNNNNNNNNNNNNN", ""]])
def test_a_clear_case_is_quiet(cli, sequences):
    assert read_back(cli, fasta(enumerate(sequences)))[1] == ""


def test_chance_spells_no_nucleotides_among_many_peptides(cli):
    rng = random.Random(1)
    peptides = ["".join(rng.choices("AAAGGGTTCDEEFHIKKLLLMNPQRSSVVWY", k=7)) for _ in range(50000)]
    assert "warning" not in cli.add("x", fasta(enumerate(peptides)), "--method", "scan")


@pytest.mark.parametrize("main, other, kind, alphabet", [
    (PROTEIN, DNA, "nucleotides", "protein"), (PROTEIN, "CGCGCG", "nucleotides", "protein"),
    (PROTEIN, "N" * 900 + DNA.lower().replace("t", "u"), "nucleotides", "protein"),
    (DNA, SILK, "a protein", "dna")], ids=lambda text: text[:12])
@pytest.mark.parametrize("times", [200, 50000])
def test_a_record_of_the_other_kind_is_named(cli, main, other, kind, alphabet, times):
    text = fasta([("a", main * times), ("b", other), ("c", main)])
    said = cli.add("x", text, "--method", "scan")
    assert f"line 3: record 'b' looks like {kind}" in said and said.count("warning") == 1
    assert "warning" not in cli.add("y", text, "--method", "scan", "--alphabet", alphabet)


def test_a_later_file_of_the_other_kind_is_named(cli, folder):
    (folder / "p.fa").write_text(f">p\n{PROTEIN}\n")
    (folder / "d.fa").write_text(f">d\n{DNA * 20}\n")
    (folder / "e.fa").write_text(f">e\n{DNA}\n")
    assert "e.fa, line 1: record 'e' looks like" in cli.run("add", "x", "p.fa", "e.fa")[1]
    assert "d.fa, line 1: record 'd' looks like" in cli.run("add", "x", "d.fa", "--append")[1]
    assert "p.fa, line 2: 'Q' is not in alphabet dna: this record looks like a protein" in (
        cli.fails(1, "add", "y", "d.fa", "p.fa"))


@pytest.mark.parametrize("query", ["len=9,QN=2", "len=9,hydropathy=1..", "like=PEPTIDE", "K=2"])
def test_a_query_about_proteins_says_so_on_dna(build, folder, query):
    said = Cli(build, folder).fails(2, "count", "--file", "-", query, stdin=DNA.encode())
    assert "--alphabet protein" in said


@pytest.mark.parametrize("question, doubted", [
    ("count len=9,GC%=40..", True), ("count len=9,GC=40%..", True), ("count len=9,CpG=1", True),
    ("count like=GATTACA", True), ("find len=9,word:GAATTC=1", True),
    ("count A=3,C=2,G=1,T=4", True), ("count 3,2,1,4", True), ("count like=GAUUACA", True),
    ("count len=9,G+C=40%..", False), ("count like=GAGAGA", False), ("count like=GATTACAK", False),
    ("track GC% --window 9", True), ("count len=9,QN=2", False)])
def test_a_query_about_nucleotides_says_so_on_a_protein(build, folder, question, doubted):
    command, *rest = question.split()
    said = Cli(build, folder).outcome(command, "--file", "-", *rest, stdin=PROTEIN.encode())[2]
    assert "--alphabet dna" in said if doubted else said == ""
