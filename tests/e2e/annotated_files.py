"""Writing GenBank, EMBL, Swiss-Prot, SnapGene, 2bit and archives, and reading records back."""
import html
import io
import re
import struct
import tarfile
import zipfile


def read_back(cli, *source, **options):
    """The exit status of get, each record's header and sequence, and what was said."""
    status, out, err = cli.outcome("get", *source, **options)
    records = [record.partition("\n") for record in ("\n" + out).split("\n>")[1:]]
    return status, [(head, lines.replace("\n", "")) for head, _, lines in records], err


def in_groups(sequence):
    """Yields the start, the text and the end of each line."""
    for start in range(0, len(sequence), 60):
        line = sequence[start:start + 60]
        yield start + 1, " ".join(re.findall(".{1,10}", line)), start + len(line)


def genbank(name, sequence, topology="linear", unit="bp", fields=""):
    locus = f"LOCUS       {name:16} {len(sequence):11} {unit}    {'DNA' * (unit == 'bp'):7} "
    return (f"{locus}{topology:8} SYN 01-JAN-2024\n{fields}"
            "FEATURES             Location/Qualifiers\n"
            f"     source          1..{len(sequence)}\n"
            '                     /note="ORIGIN of\n                     LOCUS 1 bp //"\nORIGIN\n'
            + "".join(f"{start:9} {text}\n" for start, text, _ in in_groups(sequence.lower()))
            + "//\n")


def embl(name, sequence, topology="linear"):
    return (f"ID   {name}; SV 2; {topology}; genomic DNA; STD; SYN; {len(sequence)} BP.\nXX\n"
            f"AC   {name};\nXX\nDE   A first line\nDE   and a second.\nXX\n"
            f"SQ   Sequence {len(sequence)} BP;\n"
            + "".join(f"     {text:66}{end:9}\n" for _, text, end in in_groups(sequence.lower()))
            + "//\n")


def swiss(accession, sequence):
    return (f"ID   TEST_HUMAN              Reviewed; {len(sequence):11} AA.\n"
            f"AC   {accession}; Q99999;\nDE   RecName: Full=Test;\n"
            f"SQ   SEQUENCE   {len(sequence)} AA;  1 MW;  0 CRC64;\n"
            + "".join(f"     {text}\n" for _, text, _ in in_groups(sequence)) + "//\n")


def snapgene(sequence, circular=False, notes=None, packet=0):
    packets = [(9, b"SnapGene\0\1\0\x0f\0\x13"),
               (packet, bytes([2 | circular]) + sequence.encode()), (10, b"<Features/>")]
    if notes:
        xml = f"<Notes><Description>{html.escape(notes)}</Description></Notes>"
        packets.append((6, xml.encode()))
    return b"".join(struct.pack(">BI", kind, len(data)) + data for kind, data in packets)


def two_bit(records, order="<", version=0):
    def words(*values):
        return struct.pack(f"{order}{len(values)}I", *values)

    def blocks(pattern, sequence):
        found = list(re.finditer(pattern, sequence))
        return words(len(found), *(block.start() for block in found),
                     *(len(block[0]) for block in found))

    offset = struct.Struct(order + "IQ"[version])
    start = 16 + sum(1 + len(name) + offset.size for name, _ in records)
    head, body = words(0x1A412743, version, len(records), 0), b""
    for name, sequence in records:
        head += bytes([len(name)]) + name.encode() + offset.pack(start + len(body))
        digits = sequence.upper().translate(str.maketrans("TCAGN", "01230")) + "000"
        body += (words(len(sequence)) + blocks("[Nn]+", sequence) + blocks("[a-z]+", sequence)
                 + words(0) + bytes(int(digits[i:i + 4], 4) for i in range(0, len(sequence), 4)))
    return head + body


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


class Pipe(io.BytesIO):
    """A zip that is written to one has its sizes after its data, as NCBI's have."""

    def seek(self, *_):
        raise OSError


def zip_of(members, method=zipfile.ZIP_DEFLATED, seekable=True):
    with zipfile.ZipFile(out := io.BytesIO() if seekable else Pipe(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return out.getvalue()


def tar_of(members, form=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w", format=form) as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(as_bytes(data))
            member.type = tarfile.DIRTYPE if name.endswith("/") else tarfile.REGTYPE
            archive.addfile(member, io.BytesIO(as_bytes(data)))
    return out.getvalue()
