"""Every GenBank, EMBL, Swiss-Prot, 2bit and SnapGene file in Debian's examples, as Biopython reads
it."""
import bz2
import gzip
import io
import re
import warnings

import pytest
from Bio import SeqIO
from Bio.GenBank import Scanner
from Bio.Seq import UndefinedSequenceError

from annotated_files import read_back
from harness import Cli

OPENERS = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open}
SIGNS = {
    "genbank": rb"(\S+ +Genetic Sequence Data Bank\s.{0,600}?\n)?LOCUS  ",
    "swiss": rb"ID   \S+ +(Reviewed|Unreviewed|STANDARD|PRELIMINARY|IPI);[^\n]*AA\.\r?\n(?!XX)",
    "embl": rb"ID   [^\n]*;[^\n]*(BP\.|AA\.|SQ)",
    "twobit": rb"\x43\x27\x41\x1a|\x1a\x41\x27\x43",
    "snapgene": rb"\x09\0\0\0\x0eSnapGene",
}


def content(path, size=-1):
    with open(path, "rb") as file:
        opener = OPENERS.get(file.read(2), open)
    with opener(path, "rb") as file:
        return file.read(size)


@pytest.fixture(scope="module")
def examples(data):
    found = {kind: [] for kind in SIGNS}
    for path in sorted((data / "annotated").rglob("*")):
        start = content(path, 1000) if path.is_file() and not path.is_symlink() else b""
        if kind := next((kind for kind in SIGNS if re.match(SIGNS[kind], start, re.S)), None):
            found[kind].append(path)
    return found


def parse(path, kind):
    if kind == "twobit":
        with open(path, "rb") as file:
            return [record[:] for record in SeqIO.parse(file, kind)]
    if kind == "snapgene":
        return list(SeqIO.parse(io.BytesIO(content(path)), kind))
    text = io.StringIO(content(path).decode("latin-1"), newline=None)
    if kind == "swiss":  # it refuses some fields of older releases
        kept = [line for line in text if line[:2] in ("ID", "AC", "DE", "SQ", "  ", "//")]
        return list(SeqIO.parse(io.StringIO("".join(kept)), kind))
    scanner = (Scanner.GenBankScanner if kind == "genbank"
               else Scanner._ImgtScanner if ".imgt" in path.name else Scanner.EmblScanner)
    # Features take most of its time, and it refuses some that are malformed.
    return list(scanner().parse_records(text, do_features=False))


def letters(record):
    try:
        return str(record.seq)
    except UndefinedSequenceError:
        return ""


def header(record, kind):
    if kind == "twobit":
        return record.id
    return f"{record.name if record.id == '.' else record.id} {record.description}".strip()


# Biopython refuses these, so each has its exit status and the lengths of its records.
REFUSED = {"no_origin_no_end.gb": (1, []), "xx_after_co.embl": (0, [120]),
           "sequence.long.2bit": (0, [480, 269, 490, 343, 127])}


@pytest.mark.parametrize("kind, least", [("genbank", 90), ("embl", 35), ("swiss", 35),
                                         ("twobit", 3), ("snapgene", 4)])
def test_examples_are_read_as_biopython_reads_them(build, folder, examples, kind, least):
    assert len(examples[kind]) >= least
    for path in examples[kind]:
        status, ours, said = read_back(Cli(build, folder), "--file", path)
        if path.name in REFUSED:
            assert (status, [len(sequence) for _, sequence in ours]) == REFUSED[path.name]
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            theirs = parse(path, kind)
        if not any(map(letters, theirs)):
            assert status == 1 and "file without sequence" in said, path
        elif kind == "snapgene":  # Biopython's name is a piece of HTML
            assert [(head.split()[0], sequence) for head, sequence in ours] == [
                (path.name.split(".")[0], letters(record)) for record in theirs]
        elif theirs[0].name == "Exported":  # by SnapGene, so it is named after its file
            assert ours == [(f"{path.name.split('.')[0]} {record.description}", letters(record))
                            for record in theirs]
        else:
            assert ours == [(header(record, kind), letters(record)) for record in theirs], path
