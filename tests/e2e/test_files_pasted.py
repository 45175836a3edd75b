"""Nothing but sequence is counted, whatever is pasted along with it."""
import random

import pytest

from sequence_files import read_back

DNA = "TTGACAGCTAGCTCAGTCCTAGGTATAATG"
PROTEIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKI"
THREE = ("Met Gln Ile Phe Val Lys Thr Leu Thr Gly Lys Thr Ile Thr Leu Glu Val Glu Pro Ser Asp Thr "
         "Ile Glu Asn Val Lys Ala Lys Ile")


def wrapped(text, width):
    return "".join(text[i:i + width] + "\n" for i in range(0, len(text), width))


def blocks(text):
    return " ".join(wrapped(text, 10).split())


def read(cli, text, *options):
    """The sequences, and the warnings."""
    records, said = read_back(cli, text, *options)
    return [sequence for _, sequence in records], said


@pytest.mark.parametrize("sequence", [DNA, PROTEIN, PROTEIN.lower()])
@pytest.mark.parametrize("title", [
    "Ubiquitin", "Ubiquitin B", "UBIQUITIN", "human ubiquitin", "HEAVY CHAIN", "Keratin type II",
    "pUC19", "NM_000546.6", "P53", "sp|P0CG48|UBC_HUMAN Polyubiquitin-C", "My sequence:", "seq1",
    "Protéine fluorescente", "E. coli lac promoter (30 bp)", "Met receptor kinase", "Sequence",
    "Beta-lactamase", "2024-01-05", "溶菌酶",
    "Ubiquitin\n---------", "SQ   Sequence 30 BP; 8 A; 6 C; 7 G; 9 T;"])
def test_a_title_is_skipped_with_a_warning(cli, title, sequence):
    found, said = read(cli, f"{title}\n{sequence}\n")
    assert found == [sequence]
    assert "line 1: '" in said and "is not sequence" in said and said.count("warning") == 1


@pytest.mark.parametrize("text, line, records", [
    (f">a\nHuman ubiquitin\n{PROTEIN}\n", 2, [PROTEIN]),
    (f">a\n{PROTEIN}\nPage 1 of 2\n{PROTEIN}\n", 3, [PROTEIN * 2]),
    (f">a\n{DNA}\nSent from my phone\n", 3, [DNA]),
    (f"{PROTEIN * 2}\n\nSecond\n{PROTEIN}\n", 3, [PROTEIN * 3]),
])
def test_words_are_skipped_wherever_they_stand(cli, text, line, records):
    found, said = read(cli, text)
    assert found == records and f"line {line}: '" in said and said.count("warning") == 1


@pytest.mark.parametrize("placeholder", [
    "Sequence unavailable", "SEQUENCE UNAVAILABLE", "Sequenceunavailable", "N/A", "None", "null",
    "NULL", "NaN", "No UTR is annotated for this transcript", "<unknown>", "not available", "TBD",
    "not determined", "missing"])
@pytest.mark.parametrize("sequence", [DNA, PROTEIN])
def test_a_placeholder_leaves_its_record_empty(cli, placeholder, sequence):
    found, said = read(cli, f">a\n{placeholder}\n>b\n{sequence}\n>c\n{placeholder}")
    assert found == ["", sequence, ""]
    assert "line 2: '" in said and "line 6: '" in said and "the record is empty" in said


@pytest.mark.parametrize("text", [
    "PEPTIDE", "peptide", "Peptide", "ELVIS LIVES", "SEQVENCE", "MISSING", "SELENOCYSTEINE",
    "MKLV FFAEDVG SNK", "M K L V F", "Mqifvktltg ktitleveps", "Mqifvktltgkti", "MKLV-FAEDvgVGSNK",
    "H-MKLVFFAED-C", "P-MKLV--FAED", "MKLrGrCrAFFE", "MAGU*GCT*LE", "METALLICA",
    f"{PROTEIN}\nNA", f"{PROTEIN}\n*", f"{PROTEIN}\n-----\n{PROTEIN}", f"{PROTEIN}\nvgae",
    f"{PROTEIN}\nGATTACAG*A", "atg gcc att gta", "acgtrGCATTGCAnnACGT".replace("nn", "yy"),
    "NED-MKLV--ACGTFFGE", "GTGyCAGCmGCCGCGGTAA"])
def test_a_sequence_that_resembles_something_else_stays_as_it_is(cli, text):
    assert read(cli, f">a\n{text}\n") == (["".join(text.split())], "")


@pytest.mark.parametrize("text, advice", [
    (">a\nMETLYSLEUVAL\n", "line 2: 'METLYSLEUVAL' is read a letter at a time"),
    (">a\nGCATTGCArGCATTG\n", "line 2: 'GCATTGCArGCATTG' has a small r"),
    (">a\nElvis lives\n", "line 2: 'Elvis lives' is read as sequence"),
    (">a\nalpha FFAEDVGSNKGAII\n", "line 2: 'alpha FFAEDVGSNKGAII' is read as sequence"),
    (f">a\n{PROTEIN}\n>b\nwithheld\n", "line 4: 'withheld' is read as sequence"),
    (">a\nK.SIINFEKL.T\n", "line 2: 'K.SIINFEKL.T' is read whole"),
    (f">a\nNA\n>b\n{DNA}\n", "line 2: 'NA' is read as sequence"),
    (f">a {DNA}\n>b\n{DNA}\n", "line 1: the record is empty, but its header ends in"),
    (f"KERATIN\n{PROTEIN}\n", "if line 1 is a title"),
])
def test_what_may_be_either_is_kept_with_a_warning(cli, text, advice):
    found, said = read(cli, text)
    assert "".join(found) == "".join(line.replace(" ", "") for line in text.split("\n")
                                     if ">" not in line)
    assert advice in said and said.count("warning") == 1


@pytest.mark.parametrize("sequence", [DNA.lower(), PROTEIN])
@pytest.mark.parametrize("form", [
    "     {0} {1}        20\n     {2}        30\n//\n",
    "        10         20\n{0} {1}\n\n        30\n{2}\n",
    "{0} {1}\n        10         20\n{2}\n        30\n",
    "        10\n{0}\n        20\n{1}\n        30\n{2}\n",
    "1 {0} {1} 20\n21 {2} 30\n", "1,001 {0}{1}\n1,021 {2}\n", "1: {0}{1}\n21: {2}\n",
    "1 {0} 11 {1} 21 {2}\n", "{0}{1}\u00a020\n{2}\t30\n"])
@pytest.mark.parametrize("header", ["", ">a\n"])
def test_position_numbers_are_dropped(cli, header, form, sequence):
    assert read(cli, header + form.format(*blocks(sequence).split())) == ([sequence], "")


@pytest.mark.parametrize("ruler", ["....|....|....|", "----:----|----:", "    .    .    .",
                                   "----+----1----+", "....*....*", "123456789012345",
                                   "=========="])
def test_a_ruler_is_skipped(cli, ruler):
    found, said = read(cli, f"{ruler}\n{DNA[:15]}\n{ruler}\n{DNA[15:]}\n")
    assert found == [DNA] and "line 1: '" in said and said.count("warning") == 1


@pytest.mark.parametrize("text, line", [(f"{DNA} 30\n{DNA} 90\n", 2), (f">a\n{PROTEIN} 7\n", 2),
                                        (f"10 20 30\n{DNA}\n70 80 90\n{DNA}\n", 3)])
def test_numbers_that_disagree_get_a_warning(cli, text, line):
    assert f"line {line}: the position number does not follow" in read(cli, text)[1]


@pytest.mark.parametrize("text, sequence", [
    ("rGrArUrUrArCrArG", "GAUUACAG"), ("mG*mA*mU*rUrArCrA*mG", "GAUUACAG"),
    ("GAUUACAGdTdT", "GAUUACAGTT"), ("GATTACATrGrG+G", "GATTACATGGG"), ("+G+AT+TACAG", "GATTACAG"),
    ("G*A*TTACA*G", "GATTACAG"), ("fGfAmUfUmAfCmA", "GAUUACA"), ("rG rA rU rU rA rC", "GAUUAC"),
    ("5'-GATTACAG-3'", "GATTACAG"), ("5′ – GAT TAC AG – 3′", "GATTACAG"),
    ("5’GAT-TAC-AG3’", "GATTACAG"), ("5'-GATTACAG\nCCGG-3'", "GATTACAGCCGG"),
    ("/5Phos/GATTACAG/3AmMO/", "GATTACAG"), ("/56-FAM/GATT/ZEN/ACAG/3IABkFQ/", "GATTACAG"),
    ("GAT/ideoxyU/A/iMe-dC/AG/3ddC/", "GATUACAGC"), ("GATT/iSp18/ACAG", "GATTNACAG"),
    ("[Phos]GAT[+T]ACAG[BHQ1]", "GATTACAG"), ("FAM-GATTACAG-TAMRA", "GATTACAG"),
    ("5'-6-FAM-GATTACAG-BHQ-1-3'", "GATTACAG"), ("Biotin-gattacag", "gattacag"),
    ("rgrarururarc", "gauuac"), ("5-GATTACAG-3", "GATTACAG"), ("5'-pGATTACAG", "GATTACAG"),
    ("5'-GTGyCAGCmGCC-3'", "GTGyCAGCmGCC"), ("rGrArUr\nUrArC", "GAUUAC")])
@pytest.mark.parametrize("options", [[], ["--alphabet", "dna"]])
def test_an_oligo_is_read_as_it_is_ordered(cli, text, sequence, options):
    found, said = read(cli, f">a\n{text}\n>b\n{DNA}\n", *options)
    assert found == [sequence, DNA] and "line 2: '" in said and said.count("warning") == 1


@pytest.mark.parametrize("text", [
    THREE.replace("Gln", "D-Gln"),
    THREE, THREE.upper(), THREE.lower(), THREE.replace(" ", ""), THREE.replace(" ", "-"),
    THREE.replace(" ", "–"), "H-" + THREE.replace(" ", "-") + "-OH", f"Ac-{PROTEIN}-NH2",
    f"H-{PROTEIN}-OH", f"Ac-{PROTEIN}", f"{PROTEIN}-amide", "H2N-" + "-".join(PROTEIN) + "-COOH",
    wrapped(THREE.replace(" ", ""), 70), wrapped(THREE.replace(" ", ""), 29),
    THREE[:63] + "\n1               5                   10                  15\n" + THREE[64:]])
@pytest.mark.parametrize("header", ["", ">a\n"])
def test_a_peptide_is_read_as_chemists_write_it(cli, header, text):
    found, said = read(cli, header + text)
    assert found == [PROTEIN] and f"line {1 + len(header) // 3}: '" in said


def test_a_break_of_the_user_is_never_taken_for_notation(cli):
    assert read(cli, ">a\nGAT*TACA*GAT\n", "--breaks", "*") == (["GAT*TACA*GAT"], "")
    assert read(cli, f">a\n{'?' * 99}\n>b\n{DNA}??\n", "--breaks", "?") == (
        ["?" * 99, DNA + "??"], "")


@pytest.mark.parametrize("text", [
    ">a\n{0}\n>b\n{0}\n\0", ">a\r\n{0}\r\n>b\r\n{0}\r\n\x1a", ">a\n{0}\n>b\n{0}\x1a\x1a\x1a",
    ">a\n{0}\n\0>b\n{0}\n\0\n", ">a\n{0}\n\x1a>b\n{0}",
    "@a\n{0}\n+\n{0}\n\x1a@b\n{0}\n+\n{0}\n\x1a"])
def test_the_mark_that_ends_a_file_is_dropped(cli, text):
    assert read(cli, text.format(DNA)) == ([DNA, DNA], "")


@pytest.mark.parametrize("lines", [["PEPTIDEK", "MKLVFFAEDQ", "GSNK"], ["SIINFEKL", "GILGFVFT"],
                                   [DNA, DNA[:22]], [DNA * 5] * 3, [PROTEIN * 9, PROTEIN * 7]])
def test_a_list_is_joined_with_a_warning_unless_each_line_is_a_record(cli, lines):
    text = "\n".join(lines) + "\n\n"
    found, said = read(cli, text)
    assert found == ["".join(lines)] and "--one-per-line" in said
    assert read_back(cli, text, "--one-per-line") == (
        [(str(number), line) for number, line in enumerate(lines, 1)], "")


@pytest.mark.parametrize("text", [wrapped(DNA * 7, 60), wrapped(DNA * 4, 60), wrapped(DNA * 5, 76),
                                  "0110\n10\n111\n", f">a\n{DNA[:9]}\n{DNA}\n"])
def test_a_wrapped_sequence_is_quiet(cli, text):
    assert read(cli, text)[1] == ""


def test_each_line_of_a_list_is_cleaned(cli):
    text = f"My primers\n5'-{DNA}-3'\nN/A\n\nrGrArUrC\n2. {DNA}\n"
    assert read(cli, text, "--one-per-line")[0] == [DNA, "", "GAUC", DNA]
    assert read(cli, f">a\n{DNA}\n{DNA}\n", "--one-per-line") == ([DNA * 2], "")
    assert "needs --file" in cli.fails(2, "count", "x", "A=1", "--one-per-line")
    assert "bytes" in cli.fails(2, "add", "x", "-", "--one-per-line", "--alphabet", "bytes")


@pytest.mark.parametrize("letters, odd, clean", [
    ("ACGT", "5'-rGrArUrC-3'\n>p\nSequence unavailable\n>n\n1 gattacagga 10",
     ["GAUC", "", "gattacagga"]),
    ("ACDEFGHIKLMNPQRSTVWY", "MetLysLeu\n>p\nSequence unavailable\n>t\nSome title\nMKLVFFAEDVGS",
     ["MKL", "", "MKLVFFAEDVGS"])])
def test_it_is_all_the_same_beyond_the_first_megabyte(cli, letters, odd, clean):
    long = "".join(random.Random(1).choices(letters, k=1200)) * 1000
    found, said = read(cli, f">long\n{wrapped(long, 60)}>odd\n{odd}\n")
    assert found == [long, *clean] and "line 20003: '" in said and "line 20005: '" in said


def test_warnings_about_words_are_few(cli):
    text = "".join(f">r{i}\nSequence unavailable\n" for i in range(100)) + f">a\n{DNA}\n"
    assert read(cli, text)[1].count("warning:") == 11


@pytest.mark.parametrize("text, cause", [
    (f">a\n{DNA}>b second one\n{DNA}\n",
     "line 2: a newline is missing before the '>' in 'AGGTATAATG>b'"),
    (f">a\n{PROTEIN}*>sp|P1|X Some name\nMKL\n", "line 2: a newline is missing"),
    (f">a\n{DNA * 50000}>b\n{DNA}\n", "line 2: a newline is missing"),
    (f"@a\n{DNA}\n+\n{'I' * 30}@b x\n{DNA}\n+\n{'I' * 30}\n", "line 4: a newline is missing"),
    (f"{wrapped(DNA * 50000, 60)}>b\n{DNA}\n", "line 25001: a header with '>' follows"),
    (">a\nACGT–ACG\n", "line 2: '–' (U+2013) is not in alphabet dna: it is a dash"),
    (">a\nGATT\u0410CA\n", "Cyrillic"),
    (">a\nGAT\0TACA\n>b\nAC\n", "it is a NUL"),
    (f">a\n{DNA}\n\0\0\0\0", "it is a NUL"),
    (">a\nGAT??????TACA\n", "give --breaks '?'"),
    (">a\ngattacagga10\n", "a position number"),
    (f">a\n3'-{DNA}-5'\n", "from 5' to 3'"),
    (f">a\n{DNA}[A/G]{DNA}\n", "IUPAC"),
    (f"MKLV7FFAEDVG\n{PROTEIN}\n", "line 1: '7'"),
    (f">a\n{DNA}\nForward primer: {DNA}\n", "line 3: 'Forward primer: TTG"),
    (f">a\nfwd {DNA}\n", "both words and sequence"),
    (">a\nMet1 Lys2 Leu3\n", "line 2: 'Met1 Lys2 Leu3' has three-letter codes among"),
    (">a\nMetNleLysLeu\n", "line 2: the line is in three-letter codes, but 'Nle'"),
    (f">a\n{THREE}\nMKLVFFAED\n", "line 3: 'MKLVFFAED' is not in three-letter codes"),
    (f">a\n{THREE}\nLy\n>b\nMKL\n", "line 3: the sequence ends in 'Ly'"),
], ids=lambda text: ascii(text[:40]))
def test_an_error_names_the_true_cause(cli, text, cause):
    said = cli.fails(1, "add", "x", "-", stdin=text.encode())
    assert cause in said and "--alphabet" not in said


@pytest.mark.parametrize("text", [b"Dear colleague,\nyou should look for our constructs.\n",
                                  b"Our report\n" * 4 + b"a\n"])
def test_prose_is_no_sequence(cli, text):
    assert "is words, and not a sequence" in cli.fails(1, "add", "x", "-", stdin=text)
