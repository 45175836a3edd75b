"""Near matches, --same, --hard-mask and batches of find, through the programs."""
import random
import re
from collections import Counter

import pytest

from harness import Cli, fasta

PROTEIN = "ACDEFGHIKLMNPQRSTVWY"


def soft_masked(generator, length):
    text = ""
    while len(text) < length:
        letters = generator.choice(["ACGT", "ACGT" * 9 + "N", "CG" * 3 + "AT"])
        stretch = "".join(generator.choices(letters, k=generator.choice([1, 30, 400])))
        text += generator.choice([str.upper, str.upper, str.lower])(stretch)
    return text


@pytest.fixture
def on_files(build, folder):
    return Cli(build, folder)


@pytest.mark.parametrize("command", [
    "count len=20,GC=15.. like=ACGTAC~1 len=5..90,CpG=3.. --both-strands",
    "count 2,2,2,2 like=GATTACA",
    "count len=10,GC=5 len=all,GC=1.. --per record",
    "exists len=400,GC=1.. len=5000,GC=1..",
    "find len=30,GC=24.. like=GATTACA --show seq,GC%",
    "find len=30,GC=20.. --merge --region r0:100-2000",
    "profile GC --lengths 1..50",
    "profile G-C --lengths 1..50",
    "track GC% breaks len --window 500",
    "top len=40 --by GC",
    "segments GC-AT len=30..",
    "islands",
    "screen len=20,GC=..18 --details",
])
def test_a_hard_mask_is_as_n_in_the_file(cli, on_files, folder, command):
    generator = random.Random(1)
    records = {f"r{number}": soft_masked(generator, 6000) for number in range(2)}
    (folder / "soft.fa").write_text(fasta(records.items()))
    (folder / "hard.fa").write_text(fasta({name: re.sub("[a-z]", "N", letters)
                                           for name, letters in records.items()}.items()))
    name, *rest = command.split()
    expected = on_files.run(name, "--file", "hard.fa", *rest)
    assert expected[0]
    assert on_files.run(name, "--file", "soft.fa", *rest, "--hard-mask") == expected
    cli.run("add", "x", "soft.fa")
    assert cli.run(name, "x", *rest, "--hard-mask") == expected


def test_a_hard_mask_needs_an_alphabet_with_case(cli):
    cli.add("x", "0110")
    assert "no letter case" in cli.fails(2, "count", "x", "1,1", "--hard-mask")


def test_masses_beside_vectors_keep_their_order(either):
    either.add("x", ">p\nMLEKGGAK\n")
    queries = ["like=GA", "mass=132.0535~0.01", "len=2,K=1", "mass=9999~1"]
    assert either.rows("count", "x", *queries) == [list(row) for row in zip(queries, "1130")]


def test_lower_case_is_loaded_for_a_query_in_a_table(either, folder):
    either.add("x", ">r\nACgtaCGT\n")
    (folder / "q.txt").write_text("len=3,lower=3\nlen=3,lower=0\n")
    assert [row[1] for row in either.rows("count", "x", "--queries", "q.txt")] == ["1", "1"]


@pytest.mark.parametrize("command", [
    "count like=PEPIIKE~1 like=IIA I=2,A=1 len=9,I=3.. len=5,run=3.. len=4,word:IAI=1",
    "count len=6,entropy=..1.3 len=6,charge=2..,I=1 --per record",
    "find like=IIKA mass=357.2628~0.01 --show entropy,run",
    "profile I --lengths 1..30",
    "track I% entropy --window 100",
    "top len=12 --by I",
    "segments 3*I-len len=6..",
    "screen len=10,I=..4 --details",
])
def test_same_symbols_are_as_one_letter_in_the_file(either, on_files, folder, command):
    generator = random.Random(2)
    records = {f"p{number}": "".join(generator.choices("ILLAKEP", k=700)) for number in range(3)}
    either.add("x", fasta(records.items()))
    (folder / "one.fa").write_text(fasta({name: letters.replace("L", "I")
                                          for name, letters in records.items()}.items()))
    name, *rest = command.split()
    expected = on_files.run(name, "--file", "one.fa", *rest)[0]
    assert expected
    assert either.run(name, "x", *rest, "--same", "IL")[0] == expected
    other = [word.replace("I", "L") for word in rest]
    assert either.run(name, "x", *other, "--same", "LI")[0] == expected.replace("I", "L")


def test_counts_of_same_symbols_add_up_and_letters_stay(cli):
    cli.add("x", ">p\nMLLKEILKPIIK\n")
    in_order = ",".join(str(int(letter in "IKL")) for letter in PROTEIN)
    for query in ("I=1,L=1,K=1", "len=3,I=1,L=1,K=1", in_order, "L=2,K=1"):
        rows = cli.rows("find", "x", query, "--same", "IL", "--show", "seq")
        assert [row[6] for row in rows] == ["LLK", "ILK", "IIK"]
    rows = cli.rows("find", "x", "like=MIIK", "--same", "IL", "--enzyme", "trypsin")
    assert [row[1:3] for row in rows] == [["0", "4"]]


@pytest.mark.parametrize("content, command, message", [
    ("MLEK", "count x len=3,hydropathy=1.. --same IL", "hydropathy tells apart"),
    ("MLEK", "track x charge --window 2 --same KQ", "charge tells apart"),
    ("MLEK", "find x mz=300~1,z=1 --same KQ", "mass tells apart"),
    ("MLEK", "count x like=ML --same IL --enzyme chymotrypsin", "enzyme or a variable shift"),
    ("MLEK", "count x len=3,I=1..,L=..2 --same IL", "limit one for both"),
    ("MLEK", "count x like=ML --same L", "two or more"),
    ("ACGT", "count x like=AC --same IL", "not in alphabet dna"),
    ("ACGT", "count x like=AC --same AG --both-strands", "must join AG and CT"),
    ("ACGT", "islands x --same AT", "takes no --same"),
])
def test_same_is_refused_where_it_has_no_meaning(cli, content, command, message):
    cli.add("x", content)
    assert message in cli.fails(2, *command.split())


def test_a_table_of_peptides_is_found_in_its_order(either, folder):
    generator = random.Random(3)
    records = {f"p{number}": "".join(generator.choices(PROTEIN, k=400)) for number in range(8)}
    either.add("x", fasta(records.items()), "--method", "scan")
    queries = []
    for _ in range(90):
        start = generator.randrange(390)
        letters = records[f"p{generator.randrange(8)}"]
        queries.append((letters[start:start + generator.choice([3, 5])], generator.choice([0, 1])))
    (folder / "q.txt").write_text("".join(f"like={text}~{most}\n" for text, most in queries))
    tallies = {size: [(name, start, Counter(letters[start:start + size]))
                      for name, letters in records.items() for start in range(401 - size)]
               for size in (3, 5)}
    expected = [[name, str(start), str(start + len(text)), f"like={text}~{most}", "0", "+"]
                for text, most in queries for wanted in [Counter(text)]
                for name, start, tally in tallies[len(text)]
                if sum(min(count, tally[key]) for key, count in wanted.items()) + most >= len(text)]
    assert either.rows("find", "x", "--queries", "q.txt") == expected
    assert "pass" in either.run("find", "x", "--queries", "q.txt", "--explain")[1]
