"""The measures beyond classes, in track, --show and screen, against exact arithmetic."""
import json
import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product

import pytest

from harness import Cli, fasta

CODES = {"A": "A", "C": "C", "G": "G", "T": "T", "R": "AG", "S": "CG", "K": "GT", "N": "ACGT",
         "Y": "CT"}
STACKS = {"AA": "-1", "CG": "-2.17", "GC": "-2.24", "GGA": "0.5", "T": "0.125"}


def words(text, word):
    return sum(all(base in CODES[code] for base, code in zip(text[at:].upper(), word))
               for at in range(len(text) - len(word) + 1))


def ratio(over, under):
    return Fraction(over, under) if under else None


def entropy(text):
    return -sum(count / len(text) * math.log2(count / len(text))
                for count in Counter(text.upper()).values())


def stacks(text):
    return sum(Fraction(weight) * words(text, word) for word, weight in STACKS.items())


MEASURES = {
    "G-C": lambda text: words(text, "G") - words(text, "C"),
    "2*AT+4.5*GC%": lambda text: Fraction(200 * len(text) + 250 * words(text, "S"), len(text)),
    "word:GRA": lambda text: words(text, "GRA"),
    "18*CpG-len": lambda text: 18 * words(text, "CG") - len(text),
    "CpG%": lambda text: Fraction(100 * words(text, "CG"), len(text)),
    "lower": lambda text: sum(map(str.islower, text)),
    "skew": lambda text: ratio(words(text, "G") - words(text, "C"), words(text, "S")),
    "at_skew": lambda text: ratio(words(text, "A") - words(text, "T"),
                                  len(text) - words(text, "S")),
    "cpg_oe": lambda text: ratio(words(text, "CG") * len(text),
                                 words(text, "C") * words(text, "G")),
    "entropy": entropy, "dg": stacks, "per": lambda text: stacks(text) / len(text)}
SCALES = "--sum", "dg=stacks.csv", "--mean", "per=stacks.csv"


@pytest.fixture
def cli(build, folder):
    (folder / "stacks.csv").write_text("pair,dG\n" + "".join(map("{0[0]},{0[1]}\n".format,
                                                                 STACKS.items())))
    return Cli(build, folder)


def objects(cli, *arguments):
    return [json.loads(line) for line in cli.run(*arguments, "--format", "json")[0].splitlines()]


def opposite(text):
    return text.translate(str.maketrans("ACGTacgt", "TGCAtgca"))[::-1]


def assert_values(row, text):
    for name, measure in MEASURES.items():
        value = measure(text)
        assert row[name] == (value if value is None else pytest.approx(value, abs=6e-7)), name


def test_tiles_and_hits_of_either_strand_have_the_values_of_their_letters(cli):
    letters = "".join(random.Random(1).choices("ACGTacgt", k=700))
    cli.add("d", fasta([("x", letters)]), "--method", "scan")
    for window in 1, 3, 130:
        for row in objects(cli, "track", "d", *MEASURES, "--window", window, "--step=5", *SCALES):
            assert_values(row, letters[row["start"]:row["end"]])
    rows = objects(cli, "find", "d", "len=9,G=4..", "--both-strands", "--show", ",".join(MEASURES),
                   *SCALES)
    assert {row["strand"] for row in rows} == {"+", "-"}
    for row in rows:
        text = letters[row["start"]:row["end"]]
        assert_values(row, text if row["strand"] == "+" else opposite(text))


def readings(text):
    for bases in product(*(CODES[code] for code in text.upper())):
        yield "".join(base.lower() if code.islower() else base for base, code in zip(bases, text))


def true_verdict(design, measure, lengths, limits, options):
    """Window by window, as the manual defines it."""
    size, verdicts = len(design), {"pass"}
    for length, start in product(lengths, range(size)):
        if start + length > size and "--circular" not in options:
            continue
        for turn in [str] + [opposite] * ("--both-strands" in options):
            values = [measure(turn(text)) for text in readings((design * 2)[start:start + length])]
            kept = [value is not None and limits[0] - 1e-9 <= value <= limits[1] + 1e-9
                    for value in values]
            verdicts.add("pass" if all(kept) else "unchecked" if any(kept) else "fail")
    return next(verdict for verdict in ("fail", "unchecked", "pass") if verdict in verdicts)


LIMITS = {"G-C": (-3, 2), "word:GRA": (0, 0), "18*CpG-len": (-8, 12), "CpG%": (0, 12.5),
          "lower": (1, 6), "skew": (-0.6, 1), "at_skew": (-1, 0.5), "cpg_oe": (0, 2),
          "entropy": (1.25, 2), "dg": (-4.17, 1), "per": (-0.5, 0.125)}


@pytest.mark.parametrize("options", [[], ["--circular", "--both-strands"]])
def test_screen_is_exact_on_plain_and_degenerate_designs(cli, options):
    rng = random.Random(2)
    designs = ["".join(rng.choices("ACGTacgt", k=rng.randrange(8, 13))) for _ in range(60)]
    designs += [design[:4] + rng.choice("RSKNn") + design[5:] for design in designs[:30]]
    seen = Counter()
    for spelled, lengths in ("8", [8]), ("7..8", [7, 8]):
        rules = [f"len={spelled},{name}={low}..{high}" for name, (low, high) in LIMITS.items()]
        out, _ = cli.run("screen", "--file", "-", "--alphabet=dna", *rules, *SCALES, *options,
                         "--details", "--format=json", stdin=fasta(enumerate(designs)).encode())
        rows = map(json.loads, out.splitlines())
        for design, name in product(designs, LIMITS):
            verdict = next(rows)["verdict"]
            true = true_verdict(design, MEASURES[name], lengths, LIMITS[name], options)
            assert verdict == true, (design, name)
            seen[name, verdict] += 1
    assert all(seen[name, verdict] for name in LIMITS for verdict in ("pass", "fail"))


NARROW = {"G-C": (0, 0), "word:GRA": (1, 1), "18*CpG-len": (-4, 12), "CpG%": (0, 20),
          "skew": (0.1, 0.3), "at_skew": (-0.4, 0), "cpg_oe": (0.5, 1.5), "entropy": (1.4, 1.6),
          "dg": (-2.2, -1), "per": (-0.4, -0.2)}


@pytest.mark.parametrize("limits", [LIMITS, NARROW])
def test_screen_is_exact_on_few_degenerate_letters_and_its_worst_value_is_reached(cli, limits):
    rng = random.Random(3)
    designs = ["TAGYAA", "TTRTA", "GNATA", "ASATT", "SSSSS", "GSTCS"]
    while len(designs) < 90:
        letters = rng.choices(rng.choice(["ACGT", "ACGT", "ATG", "CG"]), k=rng.randrange(5, 7))
        for at in rng.sample(range(len(letters)), rng.randrange(1, 4)):
            letters[at] = rng.choice("RYSSKN")
        designs.append("".join(letters))
    rules = [(name, lengths, ends) for name, (low, high) in limits.items()
             for lengths, ends in [((5, 5), (low, high)), ((4, 5), (low, high)),
                                   ((5, 5), (low, None)), ((5, 5), (None, high))]]
    texts = ["len={}..{},{}={}..{}".format(*lengths, name, *ends).replace("None", "")
             for name, lengths, ends in rules]
    out, _ = cli.run("screen", "--file", "-", "--alphabet=dna", *texts, *SCALES, "--details",
                     "--format=json", stdin=fasta(enumerate(designs)).encode())
    rows = list(map(json.loads, out.splitlines()))
    measures = {name: cache(measure) for name, measure in MEASURES.items()}
    for row, (design, (name, lengths, (low, high))) in zip(rows, product(designs, rules)):
        ends = -math.inf if low is None else low, math.inf if high is None else high
        assert row["verdict"] == true_verdict(design, measures[name], set(lengths), ends, []), row
        values = map(measures[name], readings(design[row["start"]:row["end"]]))
        assert row["worst"] in [value and pytest.approx(value, abs=1e-5) for value in values], row
    assert len(rows) == len(designs) * len(rules)
    assert {row["verdict"] for row in rows} == {"pass", "unchecked", "fail"}


@pytest.mark.parametrize("design, rule, verdict", [
    ("S" * 21 + "AT", "skew=0", "fail"), ("S" * 21 + "AN", "skew=0", "unchecked"),
    ("S" * 21 + "AT", "skew=-1..1", "pass"), ("R" * 30, "skew=..0.9", "fail"),
    ("GNATGNATGNATGNAT", "word:GA=..4", "pass"), ("GNAT" * 5, "word:GA=..5", "unchecked")])
def test_only_a_skew_is_exact_beyond_256_readings(cli, design, rule, verdict):
    rows = cli.rows("screen", "--file", "-", "--alphabet=dna", "len=all," + rule,
                    stdin=fasta([("x", design)]).encode())
    assert rows[1][1] == verdict


def test_a_restriction_site_fails_a_design_and_the_report_plots_it(cli, folder):
    designs = [("cut", "ACGT" * 9 + "GAATTC" + "ACGT" * 9), ("maybe", "GAANTC"), ("free", "GAANTG")]
    rows = cli.rows("screen", "--file", "-", "len=all,word:GAATTC=0", "--html", "r.html",
                    "--alphabet", "dna", stdin=fasta(designs).encode())
    assert [row[1] for row in rows[1:]] == ["fail", "unchecked", "pass"]
    assert "<svg" in (folder / "r.html").read_text()


def test_charge_and_hydropathy_are_measures_and_other_words_stay_classes(cli):
    cli.add("p", ">p\nMKKRDEALLIVCHG\n", "--alphabet", "protein")
    assert cli.rows("track", "p", "charge,hydropathy", "--window=all")[1][3:] == ["1", "-0.028571"]
    for term, advice in ("Lys", "write K"), ("AAAA", "word:AAAA"), ("acid", "A+C+I+D"):
        assert advice in cli.run("count", "p", f"len=3,{term}=1")[1]
        assert advice in cli.run("track", "p", f"{term}%", "--window=3")[1]
    assert cli.run("count", "p", "len=3,L+Y+S=1", "len=3,KR=1", "len=3,de=1")[1] == ""


@pytest.mark.parametrize("query, same", [
    ("len=8~1,GC=4~1", "len=7..9,GC=3..5"), ("len=8,GC=50%~12.5%", "len=8,GC=3..5"),
    ("len=8,G-C=-1~1.5", "len=8,G-C=-2..0"), ("len=8,2*AT+4*GC=24~100000ppm", "len=8,GC=3..5"),
    ("len=8,G+C-A%=25..", "len=8,GC-A=2..")])
def test_a_tolerance_is_a_range(cli, query, same):
    cli.add("d", fasta([("x", "".join(random.Random(3).choices("ACGT", k=300)))]))
    assert cli.count("d", query) == cli.count("d", same) > 0


@pytest.mark.parametrize("term, cause", [
    ("foo=1", "skew, at_skew"), ("hydropathy=1", "of alphabet protein"), ("G-=1", "missing"),
    ("0.1234567*G=1", "six decimals"), ("9999999999*G-C=1", "overflow"),
    ("3000*G-0.000001*C=1", "overflow"), ("G-entropy=1", "no count"), ("word:GXT=1", "'X'"),
    ("skew%=1", "percentage"), ("GC=50%~5", "both sides"), ("G-C=1~-1", "negative")])
def test_a_bad_measure_is_named(cli, term, cause):
    assert cause in cli.fails(2, "count", "--file", "-", f"len=4,{term}", stdin=b">x\nACGT\n")


@pytest.mark.parametrize("content", [
    "A,1.5\nC,-2\n", "My scale\n\nresidue\tweight\r\nA\t+1.5\r\nC\t\u22122\r\n", "A;1,5\nC;-2,0\n",
    '\ufeff"code","name","value"\n"A","adenine","1.5"\n# note\n"C","cytosine","-2"\n',
    "a:  1.5\nc: -2\n", "A,1500e-3\nC,-0.2E+01\n"])
def test_a_scale_may_come_from_a_spreadsheet(cli, folder, content):
    (folder / "s").write_text(content)
    out, said = cli.run("track", "--file", "-", "own", "--sum", "own=s", "--window=all",
                        stdin=b">x\nAACG\n")
    assert out == "x\t0\t4\t1\n" and "weigh 0: G T" in said


@pytest.mark.parametrize("content, status, cause", [
    ("A,1\nC,x\n", 1, "line 2"), ("A,1,2\n", 1, "several numbers"), ("name\n", 1, "no row"),
    ("A,\nC,1\n", 1, "line 1"), ("base,weight\nA,NaN\nC,1\n", 1, "line 2"),
    ("S,1\n", 2, "two bases"), ("A,1\nA,2\n", 2, "twice"), ("Q,1\n", 2, "'Q'")])
def test_a_bad_scale_is_explained(cli, folder, content, status, cause):
    (folder / "s").write_text(content)
    assert cause in cli.fails(status, "track", "--file", "-", "own", "--sum", "own=s",
                              "--window=all", stdin=b">x\nAACG\n")
