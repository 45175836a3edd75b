"""Small files that stand for huge ones are refused quickly, under a cap on memory and on time."""
import lzma
import os
import resource
import struct
import zlib

import pytest

from harness import use_one_processor
from sequence_files import COMPRESSORS, zstd

MB = 1 << 20
GB = 1 << 30
MEMORY = 1 * GB  # of address space
SECONDS = 20  # of processor time


@pytest.fixture
def refusal(cli, sanitized, folder):
    """Runs a command that must fail without storing anything, and returns its message."""
    def cap():
        use_one_processor()
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        if not sanitized:  # sanitizers reserve terabytes
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))

    def run(*arguments, status=1, **options):
        said = cli.fails(status, *arguments, preexec_fn=cap, **options)
        if (folder / "test.db").exists():
            assert "x" not in [dataset["name"] for dataset in cli.json("list")]
        return said
    run.is_capped = not sanitized
    return run


def bomb(unit, size, compress=zstd):
    return compress(unit * (MB // len(unit))) * (size // MB)


def xz_with_window(data, size):
    packed = bytearray(lzma.compress(data, preset=0))
    packed[16] = 2 * (size.bit_length() - 13)  # in the first block's header
    packed[20:24] = struct.pack("<I", zlib.crc32(packed[12:20]))
    return bytes(packed)


def zstd_with_window(data, size):
    block = (len(data) << 3 | 1).to_bytes(3, "little") + data
    return b"\x28\xb5\x2f\xfd\0" + bytes([size.bit_length() - 11 << 3]) + block


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_a_bomb_stops_at_the_limit(refusal, folder, kind):
    (folder / "bomb").write_bytes(bomb(b"ACGT", 2 * GB, COMPRESSORS[kind]))
    assert ("bomb decompresses to more than the limit of 32M: to read it, raise --max-input"
            in refusal("add", "x", "bomb", "--max-input", "32M"))


def test_an_endless_stream_stops_at_the_limit(refusal):
    said = refusal("add", "x", "/dev/zero", "--alphabet", "bytes", "--max-input", "8M")
    assert "holds more than the limit of 8M" in said and "--max-input" in said


@pytest.mark.parametrize("pack", [bytes, zstd])
def test_a_file_may_fill_the_limit(cli, refusal, pack):
    assert "limit of 1K" in refusal("add", "x", "-", "--max-input=1K", stdin=pack(b"A" * 1025))
    assert " 1024 symbols" in cli.add("x", pack(b"A" * 1024), "--max-input=1K")


def test_by_default_a_large_genome_fits_and_a_huge_file_is_not_read(refusal, folder):
    path = folder / "sparse.fa"
    path.write_text(">a\nAC?" + "A" * 4 * MB)
    os.truncate(path, 32 * GB)
    assert "line 2: '?'" in refusal("add", "x", path)
    os.truncate(path, 32 * GB + 1)
    assert "limit of 32G" in refusal("add", "x", path)
    path.unlink()


@pytest.mark.parametrize("start, unit", [(b"", b">\n"), (b"1 A\n", b"2\n")])
def test_lines_without_sequence_do_not_pile_up(refusal, start, unit):
    options = ("--alphabet", "dna", "--max-input", "64M") if start else ()
    said = refusal("add", "x", "-", *options, stdin=zstd(start) + bomb(unit, 2 * GB))
    assert ("--max-input" if start else "its sequence is empty") in said


@pytest.mark.parametrize("mark", [b">", b"@"])
def test_an_endless_header_stops_at_the_limit(refusal, mark):
    said = refusal("add", "x", "-", stdin=zstd(b"\n" + mark + b"a ") + bomb(b"ACGT", 16 * GB))
    assert "line 2: the header is longer than the limit of 16M" in said and "--max-header" in said


@pytest.mark.parametrize("size", [40, 3 * MB])
def test_a_header_may_fill_the_limit(cli, refusal, size):
    text = b">a ".ljust(size, b"t") + b"\n" + b"A" * 2 * size
    assert "--max-header" in refusal("add", "x", "-", "--max-header", size - 1, stdin=text)
    assert f" {2 * size} symbols" in cli.add("x", text, "--max-header", size, "--method", "scan")


@pytest.mark.parametrize("pack", [xz_with_window, zstd_with_window])
def test_a_window_is_refused_before_it_is_allocated(cli, refusal, pack):
    def add(size, *options):
        return refusal("add", "x", "-", *options, stdin=pack(b"ACGT", size))
    said = add(4 * GB)
    assert "window of stdin needs more memory than the limit of 2G" in said
    assert "limit of 4M: to read it, raise --max-decoder" in add(8 * MB, "--max-decoder=4M")
    if refusal.is_capped:
        assert "out of memory for the" in add(GB)
    assert " 4 symbols" in cli.add("x", pack(b"ACGT", 8 * MB), "--max-decoder=9M")


def test_files_of_queries_have_limits_too(cli, refusal, folder):
    cli.add("y", "ACGT")
    ask = ("count", "y", "--queries", "-")
    assert "limit of 8M" in refusal(*ask, "--max-input=8M", stdin=bomb(b"like=AC\n", 2 * GB))
    assert "--max-decoder" in refusal(*ask, stdin=xz_with_window(b"A=1", 4 * GB))
    said = refusal(*ask, status=2, stdin=zstd(b"id,len\nx,1\n") + bomb(b",", 64 * MB))
    assert "line 3" in said and "at most 65536 cells" in said
    with open(folder / "sparse.csv", "wb") as sparse:
        sparse.truncate(GB + 1)
    assert "limit of 1G" in refusal("count", "y", "--queries", "sparse.csv")


@pytest.mark.parametrize("option", ["--max-input", "--max-decoder", "--max-header"])
def test_a_limit_is_a_size(refusal, option):
    assert f"{option} takes a whole number" in refusal("add", "x", "-", option, "1.5G", status=2)
