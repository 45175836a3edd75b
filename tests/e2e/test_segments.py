"""segments by its definition, and islands by UCSC's rule and against EMBOSS."""
import gzip
import json
import random
import re
import subprocess
from fractions import Fraction

import pytest

from harness import Cli, fasta


def count(text, word):
    return len(re.findall(f"(?={word})", text.upper()))


SUMS = {
    "GC-AT": lambda text: count(text, "[GC]") - count(text, "[AT]"),
    "G-C": lambda text: count(text, "G") - count(text, "C"),
    "1.5*A-0.25*C-T": lambda text: (Fraction(6 * count(text, "A") - count(text, "C"), 4)
                                    - count(text, "T")),
    "7*CpG-len": lambda text: 7 * count(text, "CG") - len(text),
    "GC-AT+2*word:AA-3*word:SS": lambda text: (count(text, "[GC]") - count(text, "[AT]")
                                               + 2 * count(text, "AA")
                                               - 3 * count(text, "[GC]{2}")),
    "2*lower-len-G": lambda text: 2 * sum(map(str.islower, text)) - len(text) - count(text, "G"),
}


def best_first(text, score, offset=0):
    """The best stretch, the shortest of several, and then the same on either side of it."""
    stretches = [(-score(text[start:end]), end - start, start)
                 for start in range(len(text)) for end in range(start + 1, len(text) + 1)]
    loss, size, start = min(stretches, default=(0, 0, 0))
    if loss >= 0:
        return []
    return (best_first(text[:start], score, offset) + [(offset + start, offset + start + size)]
            + best_first(text[start + size:], score, offset + start + size))


def linear_segments(text, score, offset=0):
    return [segment for run in re.finditer("[^N]+", text)
            for segment in best_first(run[0], score, offset + run.start())]


def circular_segments(text, score):
    size = len(text)
    cut = text.find("N")
    if cut < 0:
        cut = min((-score((text * 2)[start:start + length]), length, start)
                  for start in range(size) for length in range(1, size + 1))[2]
    return sorted((start % size, start % size + end - start)
                  for start, end in linear_segments(text[cut:] + text[:cut], score, cut))


def rows_of(name, text, segments, score):
    return [(name, first, last, pytest.approx(float(score((text * 2)[start:end]))))
            for start, end in segments
            for first, last in [(start, min(end, len(text)))]
            + [(0, end - len(text))] * (end > len(text))]


def ask(cli, *arguments):
    return [(row["record"], row["start"], row["end"], row["score"]) for row in
            map(json.loads, cli.run("segments", *arguments, "--format", "json")[0].splitlines())]


def draw_records(seed, number=24):
    rng = random.Random(seed)
    return [(f"r{i}", "".join(rng.choices(rng.choice(["ACGTacgt", "AACGCGTcgN", "CGcgA"]),
                                          k=rng.randint(1, 26)))) for i in range(number)]


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("name", SUMS)
def test_segments_are_the_best_stretch_and_the_best_beside_it(cli, name, circular):
    records = draw_records(name)
    cli.add("d", fasta(records), "--alphabet", "dna", *["--circular"] * circular)
    find = circular_segments if circular else linear_segments
    wanted = [row for record, text in records
              for row in rows_of(record, text, find(text, SUMS[name]), SUMS[name])]
    assert len(wanted) > 20
    assert ask(cli, "d", name) == wanted
    assert ask(cli, "d", name, "--sorted") == sorted(wanted, key=lambda r: (int(r[0][1:]), r[1]))


@pytest.mark.parametrize("padding", [0, 2000])
def test_a_segment_of_a_region_gives_way_to_a_longer_one_of_another(cli, folder, padding):
    rng = random.Random(padding)
    records = draw_records("regions")
    cli.add("d", fasta(records + [("rest", "A" * (padding + 1))]), "--alphabet", "dna")
    regions = [(name, *sorted(rng.sample(range(len(text) + 1), 2)))
               for name, text in records for _ in range(rng.randrange(5))]
    (folder / "r.bed").write_text("".join("%s\t%d\t%d\n" % region for region in regions[::-1]))
    score, wanted = SUMS["GC-AT"], []
    for name, text in records:
        found = {segment for own, start, end in regions if own == name
                 for segment in linear_segments(text[start:end], score, start)}
        wanted += rows_of(name, text, sorted(
            a for a in found if not any(a != b and b[0] <= a[0] and a[1] <= b[1] for b in found)),
            score)
    assert ask(cli, "d", "GC-AT", "--regions", "r.bed") == wanted


@pytest.mark.parametrize("query, meets", {
    "len=3..6": lambda text, start: 3 <= len(text) <= 6,
    "len=2..,G=50%..,CpG=1..": lambda text, start: (2 * count(text, "G") >= len(text)
                                                    and count(text, "CG")),
    "len=2..,entropy=..0": lambda text, start: len(text) > 1 and len(set(text.upper())) == 1,
    "len=1..,anchor=start": lambda text, start: start == 0,
    "0,1,1,0": lambda text, start: sorted(text.upper()) == ["C", "G"],
}.items())
def test_a_filter_keeps_the_segments_that_meet_it(cli, query, meets):
    records = draw_records("filter", 60)
    cli.add("d", fasta(records), "--alphabet", "dna")
    wanted = [row for row in ask(cli, "d", "GC-AT")
              if meets(dict(records)[row[0]][row[1]:row[2]], row[1])]
    assert wanted and ask(cli, "d", "GC-AT", query) == wanted


def test_a_long_segment_is_found_across_batches(cli):
    cli.add("d", fasta([("x", "A" * 5000 + "GGA" * 9000 + "A" * 9000 + "GA" * 5000)]))
    assert ask(cli, "d", "G-A") == [("x", 5000, 31999, 9001)] + [
        ("x", start, start + 1, 1) for start in range(41000, 51000, 2)]


def test_a_long_word_counts_only_where_it_is_whole(cli):
    cli.add("d", ">x\nTTGAATTCAGAATTCTTTTTTTTTTTTTTTGAATTCTTGAATT\n")
    out, err = cli.run("segments", "d", "9*word:GAATTC-len", "--show", "seq")
    assert [row.split("\t")[6:] for row in out.splitlines()] == [["5", "GAATTCAGAATTC"],
                                                                 ["3", "GAATTC"]]
    assert err == ""
    assert "no stretch shorter than 5" in cli.run("segments", "d", "G-T+word:GAATTC")[1]


def test_a_mean_scores_by_its_sum_and_trim_measures_what_is_left(cli):
    cli.add("p", ">x\nKKAIVLAKK\n", "--alphabet", "protein")
    assert ask(cli, "p", "hydropathy") == [("x", 2, 7, 16.1)]
    assert ask(cli, "p", "hydropathy", "len=2..,ILV=1..", "--trim") == [("x", 3, 6, 12.5)]


def test_what_cannot_score_is_refused_or_doubted(cli):
    cli.add("d", ">x\nACGT\n")
    cli.add("p", ">x\nKKAIVLAKK\n", "--alphabet", "protein")
    for name in "GC%", "entropy", "skew":
        assert f"'{name}' is none" in cli.fails(2, "segments", "d", name)
    assert "no negative weight" in cli.run("segments", "d", "GC")[1]
    assert "give one" in cli.fails(2, "segments", "d", "G-C", "--trim")
    assert "need the alphabet dna" in cli.fails(2, "islands", "p")


def is_island(text):
    c, g = text.count("C"), text.count("G")
    size = len(text)
    return size > 200 and 2 * (c + g) > size and 5 * text.count("CG") * size > 3 * c * g


def islands_by_rule(text):
    found, start = [], text.find("CG")
    while start >= 0:
        score = best = end = 0
        for at in range(start, len(text)):
            score += 17 if text.startswith("CG", at) else -1
            if score > best:
                best, end = score, at + 2
            if score <= 0:
                break
        found += [(start, end)] * is_island(text[start:end])
        start = text.find("CG", end)
    return found


def draw_genome(seed):
    rng = random.Random(seed)
    mixes = [["A", "T", "G", "C", "a"], ["C", "G", "A", "T", "CG", "GGA", "CCT"], ["N"],
             ["C", "G", "A", "cg", "CG"], ["A", "T", "AT", "TTA"], ["CG", "AATT", "GGGG", "CCA"]]
    return "".join("".join(rng.choices(mix, k=rng.randint(1, 12 if mix == ["N"] else 200)))
                   for mix in rng.choices(mixes, k=250))


def places(cli, *arguments):
    return [(int(row[1]), int(row[2])) for row in cli.rows("islands", *arguments)]


def test_islands_follow_the_rule_across_breaks_masks_and_regions(cli):
    text = draw_genome(1)
    cli.add("d", fasta([("x", text)]), "--alphabet", "dna")
    wanted = islands_by_rule(text.upper())
    assert any("N" in text[start:end] for start, end in wanted)
    assert places(cli, "d") == wanted
    assert places(cli, "d", "--hard-mask") == islands_by_rule(re.sub("[a-z]", "N", text))
    start = wanted[0][0] + 7
    assert places(cli, "d", "--region", f"x:{start + 1}-{start + 5000}") == [
        (start + first, start + end)
        for first, end in islands_by_rule(text.upper()[start:start + 5000])]


@pytest.mark.parametrize("filler", ["A", "N"])
def test_an_island_may_wrap(cli, filler):
    text = "G" + "ACG" * 50 + "T" * 2000 + filler + "CGA" * 100 + "T" * 2000 + "CGA" * 50 + "C"
    cli.add("d", fasta([("x", text)]), "--circular")
    assert places(cli, "d") == [(2152, 2451), (4452, 4603), (0, 151)]


def test_islands_are_those_of_emboss(build, folder, data):
    with gzip.open(data / "hs37chrXtrunc.fa.gz") as whole:
        (folder / "x.fa").write_bytes(whole.read(3_000_000))
    text = "".join((folder / "x.fa").read_text().splitlines()[1:])
    subprocess.run("cpgreport -sequence x.fa -score 17 -outfile x.txt -outfeat x.gff -auto".split(),
                   cwd=folder, check=True)
    candidates = [(int(first) - 1, int(last)) for first, last in
                  re.findall(r"(?m)^X +(\d+) +(\d+) ", (folder / "x.txt").read_text())]
    wanted = [(start, end) for start, end in candidates if is_island(text[start:end])]
    assert len(wanted) > 100
    assert places(Cli(build, folder), "--file", "x.fa") == wanted
