"""zip and tar archives of sequence files."""
import bz2
import gzip
import io
import lzma
import random
import re
import tarfile
import zipfile

import pytest

from annotated_files import genbank, read_back, snapgene, tar_of, two_bit, zip_of
from harness import Cli
from sequence_files import zstd

BASES = "GATTACAGGCCTTAGCATCGATTC"
GENOME = f">chr genome\n{BASES}\n"
PROTEINS = ">p1 kinase\nMKVLEFPQRSTIW\n"
ROOT = "ncbi_dataset/data/"
OTHERS = {
    "README.md": "# NCBI Datasets\n\nThis archive contains a data package.\n\n> Note\nSee ALL\n",
    ROOT + "assembly_data_report.jsonl": '{"accession":"GCF_1","length":24}\n',
    ROOT + "data_summary.tsv": "Organism Scientific Name\tTaxonomy id\nEscherichia coli\t562\n",
    ROOT + "GCF_1/genomic.gff":
        "##gff-version 3\nchr\tx\tgene\t1\t9\t.\t+\t.\tID=a\n##FASTA\n" + GENOME,
    ROOT + "dataset_catalog.json": '{\n"apiVersion": "V2"\n}\n',
    "__MACOSX/._genomic.fna": b"\0\5\x16\7\0\2\0\0Mac OS X        " + bytes(200),
    "md5sum.txt": "d41d8cd98f00b204e9800998ecf8427e  ncbi_dataset/data/GCF_1/genomic.fna\n",
    "empty": "",
}
PACKERS = {
    "zip": zip_of,
    "stored zip": lambda members: zip_of(members, zipfile.ZIP_STORED),
    "streamed zip": lambda members: zip_of(members, seekable=False),
    "streamed stored zip": lambda members: zip_of(members, zipfile.ZIP_STORED, False),
    "tar": tar_of,
    "tar.gz": lambda members: gzip.compress(tar_of(members, tarfile.GNU_FORMAT)),
    "tar.bz2": lambda members: bz2.compress(tar_of(members)),
    "tar.xz": lambda members: lzma.compress(tar_of(members), preset=0),
    "tar.zst": lambda members: zstd(tar_of(members)),
}


@pytest.fixture
def read(build, folder):
    def run(data, *options, status=0):
        """Returns the records and what was said."""
        (folder / "a").write_bytes(data)
        actual, records, said = read_back(Cli(build, folder), "--file", "a", *options)
        assert actual == status, said
        return records, said
    return run


def skipped(said):
    return re.findall("warning: a/(.*) is skipped", said)


@pytest.mark.parametrize("kind", PACKERS)
def test_every_format_is_read_and_every_other_member_is_named(cli, folder, kind):
    wanted = {
        ROOT + "GCF_1/genomic.fna": GENOME,
        "é/b.gb.gz": gzip.compress(genbank("b", BASES).encode()),
        "c.dna": snapgene(BASES), "d": two_bit([("d", BASES)]), "e.fq": "@e\nACGT\n+\nIIII\n",
        "f.seq": BASES + "\n", "in.zip": zip_of({"g.fa": ">g\nAC\n"})}
    data = PACKERS[kind]({ROOT: "", **OTHERS, **wanted})
    (folder / "a").write_bytes(data)
    assert skipped(cli.run("add", "x", "a")[1]) == list(OTHERS)
    assert sorted(path.name for path in folder.iterdir() if "test.db" not in path.name) == ["a"]
    files = ["a/" + name.replace("in.zip", "in.zip/g.fa") for name in wanted]
    assert [(row[0], row[6]) for row in cli.rows("find", "x", "len=all", "--show", "file")] == list(
        zip(["chr", "b", "c", "d", "e", "f.seq", "g"], files))
    cli.add("piped", data)
    assert read_back(cli, "piped") == read_back(cli, "x")


@pytest.mark.parametrize("text", [
    "THIS IS THE README\nPLEASE READ IT\n", "README\n", "Alice\nDave\nSteve\n", "> Note\n> more\n",
    "# Title\n\n> quoted\n\nTHANKS\n",
    ">On Monday, Sam wrote:\n>send it\nHere it is for you.\nBest, Jo\n",
    "Files are FASTA, so:\nthe name comes first,\nand then the bases.\nSo:\n>x\nACGTACGTACGTAA\n",
    "@article{a,\ntitle = {Some words here},\n}\n",
    "supercalifragilisticexpialidocious is a word\nand so are these\n",
    "0123456789abcdef" * 4 + "\n", "all lower case words without any marks\n"])
def test_prose_is_never_read_as_a_protein(read, text):
    records, said = read(zip_of({"notes": text, "p.faa": PROTEINS}))
    assert records == [("p1 kinase", "MKVLEFPQRSTIW")] and skipped(said) == ["notes"]


@pytest.mark.parametrize("text, sequence", [
    ("> pep 1\nDRVYIHPF\n", "DRVYIHPF"), ("# from Sam\n>p\nDRVYIHPF\n", "DRVYIHPF"),
    (f"my primers\n>a\n{BASES}\n", BASES), (">a\n5'-ACGTACGTAC-3'\n", "ACGTACGTAC"),
    ("MKVLEFPQRSTIW" * 3, "MKVLEFPQRSTIW" * 3),
    ("  1 gattacagga ccttagcatc\n", "gattacaggaccttagcatc"),
    ("MKVLEFPQRS TIWMKVLEFP QR\n", "MKVLEFPQRSTIWMKVLEFPQR"), (f">a\n>b\n{BASES}\n", BASES)])
def test_an_untidy_member_is_still_read(read, text, sequence):
    assert read(zip_of({"x": text}))[0][-1][1] == sequence


@pytest.mark.parametrize("protein", [PROTEINS, genbank("p1", "GATTACA", unit="aa")], ids=range(2))
def test_members_of_the_other_alphabet_are_named_with_the_option_that_reads_them(read, protein):
    data = zip_of({"genomic.fna": GENOME, "protein": protein, "more.gb": genbank("b", BASES)})
    records, said = read(data)
    assert [head for head, _ in records] == ["chr genome", "b"]
    assert skipped(said) == ["protein"] and "give --alphabet protein" in said
    records, said = read(data, "--alphabet", "protein")
    assert [head[:2] for head, _ in records] == ["p1"]
    assert skipped(said) == ["genomic.fna", "more.gb"] and "give --alphabet dna" in said
    assert skipped(read(zip_of({"protein": protein, "genomic.fna": GENOME}))[1]) == ["genomic.fna"]


def test_a_hundred_skipped_members_do_not_hide_one_of_the_other_alphabet(read):
    reports = {f"{i}.json": "{}" for i in range(120)}
    said = read(zip_of({"g.fa": GENOME, **reports, "p.faa": PROTEINS}))[1]
    assert skipped(said) == [*list(reports)[:100], "p.faa"] and "20 more members of a" in said


def test_an_archive_without_sequences_says_so(read):
    assert "no member has sequences" in read(zip_of(OTHERS), status=1)[1]
    assert "a is an empty archive" in read(zip_of({}), status=1)[1]


def test_a_bad_member_is_an_error_that_names_it(read):
    for member, cause in [(GENOME + "AC!T\n", "a/x, line 3: '!'"),
                          (gzip.compress(GENOME.encode())[:-6], "a/x is truncated"),
                          (GENOME + "\0" * 4096, "a/x looks like a binary file"),
                          (genbank("b", BASES)[:-9], "a/x, line 7: record 'b' is cut short")]:
        assert cause in read(zip_of({"good.fa": GENOME, "x": member}), status=1)[1]
    odd = bytearray(zip_of({"x": GENOME}))
    odd[8] = 9  # Deflate64
    assert "a/x is packed in a way that cannot be read" in read(bytes(odd), status=1)[1]
    locked = bytearray(zip_of({"x": GENOME}))
    locked[6] |= 1
    assert "a/x is encrypted" in read(bytes(locked), status=1)[1]


@pytest.mark.parametrize("kind", ["zip", "stored zip", "streamed zip", "tar.gz", "tar"])
def test_no_damage_loses_a_member_in_silence(build, folder, kind):
    data = PACKERS[kind]({name: f">{name}\n{BASES}\n" for name in "abc"})
    whole = [(name, BASES) for name in "abc"]
    chance = random.Random(1)
    if kind == "tar":  # only its headers have checksums
        places = [1024 + 130, 2048 + 150]
        cuts = [1024, 1500, 1540, 2048, 3072]
    else:
        headers = [found.start() + 3 for found in re.finditer(b"PK\3\4", data)][1:]
        places = headers + chance.sample(range(4, len(data)), 12)
        cuts = [at - 3 for at in headers] + chance.sample(range(4, len(data)), 4)
    for at in places:
        damaged = data[:at] + bytes([data[at] ^ 0x21]) + data[at + 1:]
        status, records, said = read_back(Cli(build, folder), "--file", "-", stdin=damaged)
        assert status == 1 or records == whole, (at, said)
    for at in cuts:
        status, _, said = read_back(Cli(build, folder), "--file", "-", stdin=data[:at])
        assert status == 1 and re.search("truncated|damaged", said), (at, said)


def test_joined_tars_are_read_and_joined_zips_are_refused(read):
    first, second = {"a": GENOME}, {"b": f">b\n{BASES}\n"}
    assert len(read(tar_of(first) + tar_of(second))[0]) == 2
    assert "several zip archives joined" in read(zip_of(first) + zip_of(second), status=1)[1]


def test_links_are_named_and_not_followed(read, folder):
    (folder / "outside.fa").write_text(">outside\nACGT\n")
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w") as archive:
        for kind in tarfile.SYMTYPE, tarfile.LNKTYPE:
            link = tarfile.TarInfo("link")
            link.type, link.linkname = kind, "outside.fa"
            archive.addfile(link)
    records, said = read(out.getvalue() + tar_of({"../g.fa": GENOME}))
    assert records == [("chr genome", BASES)] and said.count("a/link is skipped: it is a link") == 2


def test_the_members_of_an_archive_share_its_limits(read):
    limit = "a unpacks to more than the limit of 1M: to read it, raise --max-input"
    part = ">a\n" + "ACGT" * 100_000
    for members in ({f"{i}.fa": part for i in range(3)}, {"zeros": bytes(2 << 20)},
                    {f"{i}.gz": gzip.compress(part.encode()) for i in range(3)},
                    {f"{i}.zip": zip_of({"x": part}) for i in range(3)},
                    {str(i): "" for i in range(200)}):
        assert limit in read(zip_of(members), "--max-input", "1M", status=1)[1]
    packed = zip_of({"x": part}, zipfile.ZIP_LZMA)
    assert len(read(packed)[0]) == 1
    # The size of this window lies across the end of the first 128K that are read.
    late = zip_of({"y": bytes(2 ** 17 - 69)}, zipfile.ZIP_STORED)[:2 ** 17 - 38] + packed
    for data in packed, late, tar_of({"x.xz": lzma.compress(part.encode())}):
        assert "raise --max-decoder" in read(data, "--max-decoder", "100K", status=1)[1]


def test_archives_nest_four_deep(read):
    data = GENOME
    for pack in zip_of, tar_of, zip_of, tar_of:
        data = pack({"in": data})
    assert read(data) == ([("chr genome", BASES)], "")
    assert "more than 4 deep" in read(zip_of({"in": data}), status=1)[1]
