"""get, and what a dataset keeps of its files."""
import gzip
import random
import subprocess
from urllib.parse import unquote_to_bytes

import pytest

from harness import Cli


def wrapped(records):
    return "".join(f">{header}\n" + "".join(f"{letters[at:at + 60]}\n"
                                            for at in range(0, len(letters), 60))
                   for header, letters in records)


def masked(generator, letters, length):
    text = ""
    while len(text) < length:
        stretch = "".join(generator.choices(letters, k=generator.choice([1, 5, 300, 9000])))
        text += generator.choice([str.upper, str.lower])(stretch)
    return text[:length]


@pytest.fixture
def on_files(build, folder):
    return Cli(build, folder)


@pytest.mark.parametrize("letters, options", [
    ("ACGT" * 9 + "URYSWKMBDHVNX-.", ["--alphabet", "dna", "--circular"]),
    ("ACDEFGHIKLMNPQRSTVWYBJOUXZ*", ["--alphabet", "protein"]),
    ("01", []),
    ("AGCT?", ["--alphabet", "AG,CT", "--breaks", "?"]),
])
def test_a_file_comes_back_as_it_was(cli, on_files, folder, letters, options):
    generator = random.Random(letters)
    content = wrapped([("a first\tof  all é", masked(generator, letters, 300000)), ("empty x", ""),
                       ("b", masked(generator, letters, 120)), ("c >@;", letters)])
    (folder / "in.fa").write_text(content)
    cli.run("add", "x", "in.fa", "--method", "scan", *options)
    assert cli.run("get", "x") == (content, "")
    assert on_files.run("get", "--file", "in.fa", *options) == (content, "")


def test_regions_are_those_of_samtools(either, folder):
    generator = random.Random(1)
    records = [(f"{name} about it", masked(generator, "ACGT" * 5 + "NKU", length))
               for name, length in (("chr1", 600000), ("HLA:01", 500), ("3", 61))]
    (folder / "in.fa").write_text(wrapped(records))
    either.run("add", "x", "in.fa", "--method", "scan")
    regions = ["chr1", "3", "HLA:01", "HLA:01:7-9", "3:61-61", "chr1:1,000-2,000"]
    for _ in range(100):
        first = generator.randint(1, 590000)
        regions.append(f"chr1:{first}-{first + generator.choice([0, 59, 60, 9999])}")
    faidx = subprocess.run(["samtools", "faidx", "in.fa", *regions], cwd=folder, check=True,
                           capture_output=True, text=True).stdout
    assert either.run("get", "x", *regions) == (faidx, "")


def test_gc_keeps_case_and_breaks_and_says_what_it_does_not(cli):
    cli.add("x", ">r d\nACgtUNNKwS\n", "--alphabet", "gc")
    out, err = cli.run("get", "x")
    assert out == ">r d\nWSswWNNKwS\n" and "W for A or T" in err


def test_bytes_come_back_raw_or_escaped(cli, folder):
    content = bytes(range(256)) + b"\n>not a header\n%41" + random.Random(1).randbytes(300000)
    (folder / "blob").write_bytes(content)
    cli.run("add", "x", "blob", "--alphabet", "bytes", "--method", "scan")
    assert cli.start("get", "x", "--format", "raw").communicate() == (content, b"")
    header, *lines = cli.run("get", "x")[0].splitlines()
    assert header == ">blob" and b"".join(map(unquote_to_bytes, lines)) == content
    assert not any(line[0] in ">;" for line in lines)


def test_each_record_has_its_file_and_description(either, folder):
    (folder / "in").mkdir()
    (folder / "in/a.fq.gz").write_bytes(gzip.compress(b"@q  1:N:0 \r\nACGT\r\n+\r\nIIII\r\n"))
    (folder / "b.txt").write_text("ACGT\n")
    either.run("add", "x", "in/a.fq.gz", "./b.txt", "-", stdin=b">s\tbell\a\nACGT\n>t\nACGT\n")
    rows = either.rows("find", "x", "len=4", "--show", "file,description")
    assert [(row[0], *row[6:]) for row in rows] == [
        ("q", "in/a.fq.gz", "1:N:0"), ("b.txt", "./b.txt", "."), ("s", "-", r"bell\x07"),
        ("t", "-", ".")]


def test_a_description_of_many_megabytes_is_whole(cli):
    generator = random.Random(1)
    description = "x" + "".join(generator.choices(["ab", " " * 999, "c"], k=15000)) + "y"
    headers = [f"a {description}", "b nul\0", f"c {description[::-1]}"]
    cli.add("x", "".join(f">{header}{' ' * 2 ** 21}\nACGT\n" for header in headers))
    assert cli.run("get", "x")[0] == "".join(f">{header}\nACGT\n" for header in headers
                                             ).replace("\0", r"\x00")


def test_the_minus_strand_keeps_case_and_u(cli):
    cli.add("x", ">dna\naaCT\n>rna\naaCU\n")
    rows = cli.rows("find", "x", "like=TTGA", "--both-strands", "--show", "seq")
    assert [row[5:] for row in rows] == [["-", "AGtt"], ["-", "AGuu"]]


def test_a_backup_has_it_all(daemon, build, folder):
    daemon.cli.add("x", ">r one\nacguK\n", "--alphabet", "dna")
    daemon.cli.run("backup", "copy.db")
    assert Cli(build, folder, "--db", "copy.db").run("get", "x") == (">r one\nacguK\n", "")


def test_descriptions_count_against_memory_only_when_asked_for(cli, idle_daemon):
    content = "".join(f">r{number} {'d' * 5000}\nACGT\n" for number in range(1000))
    cli.add("x", content, "--method", "scan")
    cli = idle_daemon.start("--memory", "3M").cli
    assert cli.count("x", "len=4") == 1000 and cli.run("get", "x", "r7")[0] == ">r7\nACGT\n"
    assert "descriptions of 'x' needs" in cli.fails(1, "get", "x")
    assert "--memory" in cli.fails(1, "add", "y", "-", stdin=content.encode())
