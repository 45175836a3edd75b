"""Writing compressed files, and reading a dataset back."""
import bz2
import gzip
import lzma
import struct
import subprocess
import zlib
from pathlib import Path

from harness import Cli


def content(cli, name):
    """The records, rebuilt from the place of every symbol."""
    records = {}
    for record, start, _, label, *_ in cli.rows("find", name, "A=1", "C=1", "G=1", "T=1"):
        records.setdefault(record, {})[int(start)] = label[0]
    return {record: "".join(symbols.get(i, "N") for i in range(max(symbols) + 1))
            for record, symbols in records.items()}


def read_back(cli, text, *options):
    """The names and sequences that a text is read as, and the warnings."""
    out, said = Cli(Path(cli.command[0]).parent, cli.folder).run("get", "--file", "-", *options,
                                                                 stdin=text.encode())
    records = [record.partition("\n") for record in ("\n" + out).split("\n>")[1:]]
    return [(header.split()[0], lines.replace("\n", "")) for header, _, lines in records], said


def zstd(data, *options):
    return subprocess.run(["zstd", "-c", *options], input=data, capture_output=True,
                          check=True).stdout


def skippable_frame(data):
    return struct.pack("<II", 0x184D2A53, len(data)) + data


def bgzf_block(data):
    body = zlib.compress(data)[2:-4]
    return (b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
            + body + struct.pack("<II", zlib.crc32(data), len(data)))


def bgzf(data, block=60000):
    return b"".join(bgzf_block(data[i:i + block]) for i in [*range(0, len(data), block), len(data)])


COMPRESSORS = {
    "gzip": lambda data: gzip.compress(data, 1),
    "bgzf": bgzf,
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": zstd,
}
