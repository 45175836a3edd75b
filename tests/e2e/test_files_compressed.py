"""gzip, BGZF, xz and zstd: whole, joined, cut and damaged."""
import gzip
import random
import struct
import zlib

import pytest

from sequence_files import COMPRESSORS, bgzf, bgzf_block, content, skippable_frame, zstd

TEXT = b">one\nGATTACAGG\nCCNNAT\n>two\nTTGCA\n"
RECORDS = {"one": "GATTACAGGCCNNAT", "two": "TTGCA"}
READ_SIZE = 128 << 10  # of the reader's buffer


@pytest.fixture(params=COMPRESSORS)
def compress(request):
    return COMPRESSORS[request.param]


def bases(count):
    return bytes(random.Random(1).choices(b"ACGT", k=count))


def test_content_tells_the_compression(cli, folder, compress):
    (folder / "packed.txt").write_bytes(compress(TEXT))
    (folder / "plain.gz").write_bytes(b">three\nAC\n")
    cli.run("add", "x", "packed.txt", "plain.gz")
    assert content(cli, "x") == {**RECORDS, "three": "AC"}


def test_joined_and_padded_streams_are_one_file(cli, compress):
    cli.add("x", compress(TEXT[:9]) + compress(b"") + bytes(8) + compress(TEXT[9:]) + bytes(100))
    assert content(cli, "x") == RECORDS


def test_streams_of_different_kinds_may_be_joined(cli):
    cli.add("x", b"".join(pack(TEXT[9 * i:9 * i + 9])
                          for i, pack in enumerate(COMPRESSORS.values())))
    assert content(cli, "x") == RECORDS


def test_skippable_frames_are_skipped_anywhere(cli):
    skipped = skippable_frame(b">no\nAAAA\n")
    cli.add("x", skipped + zstd(TEXT[:9]) + skippable_frame(bytes(300000)) + zstd(TEXT[9:])
            + skippable_frame(b""))
    assert content(cli, "x") == RECORDS
    assert "truncated" in cli.fails(1, "add", "y", "-", stdin=zstd(TEXT) + skipped[:-1])


def test_a_long_zstd_window_is_allowed(cli):
    cli.add("x", zstd(TEXT, "--long=31"))
    assert content(cli, "x") == RECORDS


def test_a_large_file_loses_nothing(cli, compress):
    sequence = bases(1500000)
    cli.add("x", compress(sequence), "--method", "scan")
    assert cli.count("x", ",".join(str(sequence.count(base)) for base in b"ACGT")) == 1


def test_a_gzip_member_may_meet_the_end_of_the_buffer_anywhere(cli, folder):
    header = b"\x1f\x8b\x08\x1e\0\0\0\0\0\xff\x0c\0XY\x08\0eight..." + b"name.fa\0comment\0"
    member = header + struct.pack("<H", zlib.crc32(header) & 0xffff) + gzip.compress(b"ACGT")[10:]
    first = gzip.compress(b"GG")
    for before in range(len(member) + 2):
        padding = bytes(READ_SIZE - before - len(first))
        (folder / f"{before}.gz").write_bytes(first + padding + member + member)
    files = sorted(folder.iterdir())
    assert f" {10 * len(files)} symbols" in cli.run("add", "x", *files)[1]


def test_a_file_cut_anywhere_is_truncated(cli, folder, compress):
    packed = compress(TEXT)
    for size in range(2, len(packed)):
        assert "stdin is truncated" in cli.fails(1, "add", "x", "-", stdin=packed[:size])
    assert "stdin is truncated" in cli.fails(1, "add", "x", "-", stdin=packed + packed[:1])
    assert not list(folder.iterdir())


def test_bgzf_cut_between_blocks_is_truncated(cli):
    cut = bgzf(TEXT, 10).removesuffix(bgzf_block(b""))
    assert "block that ends a BGZF file" in cli.fails(1, "add", "x", "-", stdin=cut)


def test_a_changed_byte_is_damage(cli, compress):
    packed = compress(bases(300))
    for at in range(30, len(packed) - 28, 7):
        changed = packed[:at] + bytes([packed[at] ^ 0x55]) + packed[at + 1:]
        said = cli.fails(1, "add", "x", "-", stdin=changed)
        assert "is damaged" in said or "is truncated" in said


@pytest.mark.parametrize("text", [b">a\nACGTACGT\n", b"@a\nAC\n+\nII\n@b\nACGTACGT\n"])
def test_damage_is_named_though_the_text_fails_first(cli, text):
    packed = gzip.compress(text + b"ACGT\n" * 1000000, 0).replace(b"ACGTACGT", b"ACGT\1CGT", 1)
    said = cli.fails(1, "add", "x", "-", stdin=packed)
    assert "byte 0x01" in said and "fails its checksum" in said


def test_other_data_after_a_stream_is_damage(cli, compress):
    assert "other data follows" in cli.fails(1, "add", "x", "-", stdin=compress(TEXT) + b">a\nAC")


def test_a_compressed_empty_file_is_empty(cli, compress):
    assert "stdin is empty" in cli.fails(1, "add", "x", "-", stdin=compress(b""))


def test_the_bytes_alphabet_reads_compressed_files_raw(cli, compress):
    packed = compress(TEXT)
    said = cli.add("x", packed, "--alphabet", "bytes", "--method", "scan")
    assert f" {len(packed)} symbols" in said
