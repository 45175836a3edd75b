"""top by each measure beyond counts, and the profile of a sum, against all the windows."""
import json
import math
import random
import re
from collections import Counter
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from harness import fasta

COMPLEMENT = str.maketrans("ACGTacgt", "TGCAtgca")
RESIDUES = "ACDEFGHIKLMNPQRSTVWY"
TENTHS = dict(zip(RESIDUES, [18, 25, -35, -35, 28, -4, -32, 45, -39, 38, 19, -35, -16, -35, -45, -8,
                             -7, 42, -9, -13]))
MICRODALTONS = {"A": 71037114, "K": 128094963, "D": 115026943, "I": 113084064, "W": 186079313}


def count(text, word):
    return len(re.findall(f"(?={word})", text.upper()))


def ratio(over, under):
    return Fraction(over, under) if under else None


def entropy(text):
    return round(-sum(n / len(text) * math.log2(n / len(text))
                      for n in Counter(text.upper()).values()), 9)


OF_DNA = {
    "G-C": lambda w: count(w, "G") - count(w, "C"),
    "0.5*A-1.25*T+G": lambda w: Fraction(2 * count(w, "A") - 5 * count(w, "T"), 4) + count(w, "G"),
    "CpG%": lambda w: ratio(100 * count(w, "CG"), len(w)),
    "word:GAW": lambda w: count(w, "GA[AT]"),
    "9*word:ACGC-2*word:AA+G-len": lambda w: (9 * count(w, "ACGC") - 2 * count(w, "AA")
                                              + count(w, "G") - len(w)),
    "lower%": lambda w: ratio(100 * sum(map(str.islower, w)), len(w)),
    "skew": lambda w: ratio(count(w, "G") - count(w, "C"), count(w, "[GC]")),
    "cpg_oe": lambda w: ratio(count(w, "CG") * len(w), count(w, "C") * count(w, "G")),
    "entropy": entropy,
    "len": len,
}
OF_PROTEIN = {
    "charge": lambda w: count(w, "[KR]") - count(w, "[DE]"),
    "hydropathy": lambda w: Fraction(sum(map(TENTHS.get, w)), 10 * len(w)),
    "mass": lambda w: Fraction(sum(map(MICRODALTONS.get, w)) + 18010565, 10 ** 6),
    "entropy": entropy,
}
QUERIES = {
    "len=9": lambda w: len(w) == 9,
    "len=2..": lambda w: len(w) >= 2,
    "len=70..,word:AA=6%..": lambda w: len(w) >= 70 and 100 * count(w, "AA") >= 6 * len(w),
    "len=5..,A=..100%,entropy=..1.5": lambda w: len(w) >= 5 and entropy(w) <= 1.5,
}


def json_rows(cli, *arguments):
    return [json.loads(line) for line in cli.run(*arguments, "--format", "json")[0].splitlines()]


def draw(alphabet):
    rng = random.Random(alphabet)
    mixes = ["ACGT", "acgt", "CGcgA", "AAG"] if alphabet == "dna" else ["AKDIW", "AAK", "AID"]
    return [(f"r{i}", "".join("".join(rng.choices(rng.choice(mixes), k=rng.randint(5, 20)))
                              for _ in range(parts))) for i, parts in enumerate([8, 2])]


@pytest.mark.parametrize("alphabet", ["dna", "protein"])
def test_top_ranks_by_every_measure(daemon, alphabet):
    records = draw(alphabet)
    daemon.cli.add("d", fasta(records), "--alphabet", alphabet)
    strands = "+-" if alphabet == "dna" else "+"
    windows = {(name, start, end, strand):
               text[start:end] if strand == "+" else text[start:end].translate(COMPLEMENT)[::-1]
               for name, text in records for start in range(len(text))
               for end in range(start + 1, len(text) + 1) for strand in strands}
    matches = {query: [place for place, window in windows.items() if meets(window)]
               for query, meets in QUERIES.items()}
    assert all(matches.values())
    for by, measure in (OF_DNA if alphabet == "dna" else OF_PROTEIN).items():
        values = {place: measure(window) for place, window in windows.items()}
        for sign in 1, -1:
            wanted = []
            for query, places in matches.items():
                picks = []
                for _, place in sorted((-sign * float(values[place]), place) for place in places
                                       if values[place] is not None):
                    if len(picks) < 6 and all(other[0] != place[0] or other[2] <= place[1]
                                              or place[2] <= other[1] for other in picks):
                        picks.append(place)
                wanted += [(query, *place, pytest.approx(float(values[place]), abs=1e-6))
                           for place in picks]
            rows = json_rows(daemon.cli, "top", "d", *QUERIES, "--by", by, "--limit", "6",
                             *["--lowest"] * (sign < 0), *["--both-strands"] * (strands == "+-"))
            assert [(row["label"], row["record"], row["start"], row["end"], row["strand"], row[by])
                    for row in rows] == wanted, (by, sign)


def extremes(records, measure):
    for length in range(1, max(len(text) for _, text in records) + 1):
        values = [(measure(text[start:start + length]), name, start) for name, text in records
                  for start in range(len(text) - length + 1)]
        least, most = (choose(values, key=lambda value: value[0]) for choose in (min, max))
        yield {"length": length, "min": pytest.approx(float(least[0]), abs=1e-6),
               "max": pytest.approx(float(most[0]), abs=1e-6), "min_record": least[1],
               "min_start": least[2], "max_record": most[1], "max_start": most[2]}


@pytest.mark.parametrize("alphabet, name", [("dna", "G-C"), ("dna", "0.5*A-1.25*T+G"),
                                            ("protein", "charge"), ("protein", "hydropathy"),
                                            ("protein", "mass")])
def test_profile_takes_any_sum_of_symbols(cli, alphabet, name):
    records = draw(alphabet)
    measure = {**OF_DNA, **OF_PROTEIN}[name]
    cli.add("d", fasta(records), "--alphabet", alphabet)
    whole = list(extremes(records, measure))
    assert json_rows(cli, "profile", "d", name, "--where") == whole
    assert json_rows(cli, "profile", "d", name, "--where", "--lengths", "7,30..31") == [
        whole[6], whole[29], whole[30]]
    assert json_rows(cli, "profile", "d", name, "--where", "--per", "record") == [
        {"record": record[0], **row} for record in records for row in extremes([record], measure)]
    assert json_rows(cli, "profile", "d", name, "--where", "--region", "r0:1-40") == list(
        extremes([("r0", records[0][1][:40])], measure))


def test_profile_keeps_classes_takes_scales_and_refuses_the_rest(cli, folder):
    cli.add("p", ">x\nLENKA\n", "--alphabet", "protein")
    assert cli.rows("profile", "p", "len", "--lengths", "4")[1:] == [["4", "2", "3"]]
    (folder / "s.tsv").write_text("".join(f"{r}\t{-0.5 if r == 'L' else 2}\n" for r in RESIDUES))
    assert cli.rows("profile", "p", "own", "--sum", "own=s.tsv", "--lengths", "2")[1:] == [
        ["2", "1.5", "4"]]
    assert "counts words" in cli.fails(2, "profile", "p", "word:KA")
    assert "is neither" in cli.fails(2, "profile", "p", "entropy")


def test_the_plot_of_a_sum_has_an_axis_for_its_values(cli, folder):
    cli.add("d", fasta(draw("dna")))
    cli.run("profile", "d", "3*G-2*C", "--plot", "p.svg")
    texts = [element.text for element in ElementTree.parse(folder / "p.svg").iter()]
    assert {"-2", "3", "d: 3*G-2*C per symbol by window length"} <= set(texts)
