"""Questions that could be misread are answered as meant, warned of, or refused."""
import itertools
import math
import random
import re
from collections import Counter

import pytest

from harness import Cli

PEPTIDE = ">p\nMLLKEILKPIIKAYSRGDAH\n"
BASES = ">d\nGAATTCACGTAAAATG\n"
CODES = {"A": "A", "C": "C", "G": "G", "T": "T", "R": "AG", "S": "CG", "K": "GT", "N": "ACGT"}


@pytest.fixture
def ask(build, folder):
    """Runs a command on a file of some content, and returns stdout and stderr."""
    def run(content, command, status=0):
        (folder / "x.txt").write_text(content)
        name, *rest = command.split()
        return Cli(build, folder).run(name, "--file", "x.txt", *rest, status=status)
    return run


def last_cells(out):
    return [line.split("\t")[-1] for line in out.splitlines() if line[0] != "#"]


@pytest.mark.parametrize("groups, options", [
    ("AG", ""), ("CT", ""), ("AT", ""), ("CGT", ""), ("AG CT", "--both-strands"),
])
def test_a_letter_of_a_word_stands_for_its_group(ask, groups, options):
    generator = random.Random(groups)
    text = "".join(generator.choices("ACGT", k=600))
    other = text.translate(str.maketrans("ACGT", "TGCA"))[::-1]
    words = ["".join(generator.choices(list(CODES), k=1 + i % 4)) for i in range(24)]
    same = "".join(f" --same {group}" for group in groups.split())

    def starts(word, letters):
        sets = [CODES[code] + "".join(g for g in groups.split() if set(g) & set(CODES[code]))
                for code in word]
        pattern = "".join(f"[{bases}]" for bases in sets)
        return {found.start() for found in re.finditer(f"(?={pattern})", letters)}

    def windows(word):
        reverse = {600 - len(word) - start for start in starts(word, other)} if options else set()
        return str(len(starts(word, text) | reverse))

    queries = " ".join(f"len={len(word)},word:{word}=1" for word in words)
    assert last_cells(ask(text, f"count {queries}{same} {options}")[0]) == list(map(windows, words))
    out = ask(text, f"track CpG --window all{same}")[0]
    assert last_cells(out) == [str(len(starts("CG", text)))]


def test_screen_sees_a_word_of_joined_symbols(ask):
    assert "1 failed" in ask(">d\nACGT\n", "screen len=all,word:ACGT=0 --same CT")[1]


def test_a_sum_counts_a_group_once(ask):
    sums = ["2*IL", "2*I", "2*L", "2*I+2*L", "2*word:I+2*L", "1*I+1*I", "2*len-2*len+2*L+2*I"]
    out = ask(PEPTIDE, "count --same IL " + " ".join(f"len=3,{own}=2" for own in sums))[0]
    letters = PEPTIDE.split()[1]
    expected = sum(len(re.findall("[IL]", letters[i:i + 3])) == 1 for i in range(len(letters) - 2))
    assert last_cells(out) == [str(expected)] * len(sums)


@pytest.mark.parametrize("content, command, message", [
    (PEPTIDE, "count len=3,I-L=0 --same IL", "tells apart"),
    (PEPTIDE, "track 2*I+3*L --window 3 --same IL", "tells apart"),
    (BASES, "track word:AC+word:GC --window 3 --same AG", "two of its words"),
    (PEPTIDE, "count mass=500~1,z=2", "goes only with mz"),
    (PEPTIDE, "count mass=500~1 --mod MET+16", "write M"),
])
def test_what_has_no_one_meaning_is_refused(ask, content, command, message):
    assert message in ask(content, command, status=2)[1]


@pytest.mark.parametrize("command", [
    "count len=3,Lys+Arg=1", "count len=3,Lys-Asp=1", "count len=3,2*Lys=2", "count len=3,K-Lys%=0",
    "count len=3,run:Lys=1", "segments Lys-Asp", "count like=ML --same Lys", "profile Lys",
    "profile Lys --per record", "profile Lys-D", "find like=ML --show Lys", "top len=3 --by 2*Lys",
    "track run:Lys --window 3", "screen len=3,Lys-D=..9", "screen len=3,spread:Lys=..9",
])
def test_a_residues_name_is_doubted_wherever_it_stands(ask, command):
    assert ask(PEPTIDE, command)[1].count("'Lys' counts the class L+Y+S") == 1
    plain = command.replace("Lys", "K+Y").replace("Arg", "R").replace("Asp", "D")
    assert "counts the" not in ask(PEPTIDE, plain)[1]


def test_a_stored_class_is_doubted(cli):
    assert "'Lys' counts" in cli.add("x", PEPTIDE, "--class", "Lys")
    assert "'Arg' counts" in cli.run("rebuild", "x", "--class", "KR,Arg")[1]


@pytest.mark.parametrize("content, command, message", [
    (BASES, "count len=5,AAAA-T=1", "'AAAA' counts the class A"),
    (PEPTIDE, "count len=5,charge+H=1", "write 1*charge"),
    ("be silent", "count len=6,word:listen=1 --alphabet bytes", "class of those characters"),
    ("be silent", "count len=6,a-z=1 --alphabet bytes", "class of those characters"),
    ("be silent", "track word:be --window 9 --alphabet bytes", "class of those characters"),
    ("be silent", "count like=listex~1 --alphabet bytes", "allows no substitution"),
    ("be silent", "count len=5,vowels=2 --alphabet letters", "'vowels' counts the class"),
    ("be silent", "count len=6,listen=6 --alphabet letters", "write word:listen"),
    (PEPTIDE, "count len=5,charge=1.5", "always a multiple of 1"),
    (PEPTIDE, "count len=5,charge=6..", "at least 6"),
    (PEPTIDE, "count len=5,entropy=5..", "can match no window"),
    (BASES, "count len=5,word:GAATTC=1", "at least 6"),
])
def test_a_doubtful_question_is_warned_of(ask, content, command, message):
    assert message in ask(content, command)[1]


@pytest.mark.parametrize("content, command", [
    (PEPTIDE, "count len=5,1*charge+H=1 len=5,KR-DE=0 len=5,word:LL-K=0 len=5,len-K=4"),
    (BASES, "count len=5,18*CpG-len=0.. len=5,2*AT+4*GC=14 len=6,word:GAATTC=1"),
    ("be silent", "count len=5,aeiou=2 len=5,ETAOIN=2 like=listex~1 --alphabet letters"),
    ("be silent", "count like=a~b like=a%7E1 len=3,a%2Dz=1 --alphabet bytes"),
])
def test_a_plain_question_is_not(ask, content, command):
    assert ask(content, command)[1] == ""


@pytest.mark.parametrize("name, value, limits", [
    ("2*AT+4*GC", lambda w: 10 + 2 * len(re.findall("[GC]", w)), [8, 9.5, 10, 13, 14, 20, 22]),
    ("0.5*G-0.5*C", lambda w: (w.count("G") - w.count("C")) / 2, [-3, -2.5, 0.25, 0, 2.5, 3]),
    ("word:AA", lambda w: len(re.findall("(?=AA)", w)), [-1, 0, 1.5, 4, 5]),
    ("entropy", lambda w: -sum(n / 5 * math.log2(n / 5) for n in Counter(w).values()),
     [1.92, 1.93, 2]),
])
def test_a_limit_is_called_unmeetable_just_if_no_window_meets_it(ask, name, value, limits):
    values = {value("".join(window)) for window in itertools.product("ACGT", repeat=5)}
    for limit in limits:
        is_open = name == "entropy"
        can_match = max(values) >= limit if is_open else limit in values
        err = ask(BASES, f"count len=5,{name}={limit}{'..' * is_open}")[1]
        assert ("can match no window" in err) != can_match, limit


@pytest.mark.parametrize("keys", ["Ala Lys Glu", "ALA LYS GLU", "Alanine,lysine,Glutamic acid",
                                  "Ala K Glu"])
def test_a_scale_may_name_its_residues(ask, folder, keys):
    rows = zip(keys.split("," if "," in keys else " "), (1, 10, 100))
    (folder / "s.csv").write_text("".join(f"{key},{weight}\n" for key, weight in rows))
    assert last_cells(ask(PEPTIDE, "track own --sum own=s.csv --window all")[0]) == ["132"]


def test_a_scale_has_names_or_words(ask, folder):
    command = "track own --sum own=s.csv --window all"
    (folder / "s.csv").write_text("ALA,1\nLLK,10\n")
    assert last_cells(ask(PEPTIDE, command)[0]) == ["10"]
    (folder / "s.csv").write_text("Ala,1\nSec,10\n")
    assert "none of the twenty" in ask(PEPTIDE, command, status=2)[1]


def test_a_scale_of_words_that_tell_a_group_apart_is_refused(ask, folder):
    (folder / "s.csv").write_text("GA,1\n")
    assert "tells apart" in ask(BASES, "track own --sum own=s.csv --window 9 --same AG", 2)[1]


@pytest.mark.parametrize("table, status, message", [
    ("id,mass,charge\na,503.3,1\n", 0, "limits K + R - D - E"),
    ("id,mass,z\na,503.3,2\n", 2, "goes only with mz"),
    ("503.3\n1478.788\n", 2, "add the header mass"),
])
def test_a_list_of_masses_is_told_what_it_lacks(ask, folder, table, status, message):
    (folder / "m.csv").write_text(table)
    assert ask(PEPTIDE, "count --queries m.csv --tolerance 0.1", status)[1].count(message) == 1


@pytest.mark.parametrize("queries", ["A=20 len=30,GC=1..", "A=30 len=20,GC=1.."])
def test_vectors_and_ranges_share_one_line_of_what_is_left_out(ask, queries):
    assert re.findall(r"no window of length (\d+)", ask(BASES, f"count {queries}")[1]) == ["30"]
