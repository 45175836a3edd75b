"""Writes a fuzzer's seeds into the working folder. Each starts with that fuzzer's settings."""
import bz2
import gzip
import lzma
import struct
import subprocess
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "e2e"))
import annotated_files as files  # noqa: E402

DNA, GC, PROTEIN, BINARY, BYTES, CLASSES, FILE_SYNTAX, QUERY_SYNTAX, GUESSED = range(9)  # fuzz.c
CALL, MESSAGE, DATA, END, RESET, FRAME, RAW, WAIT = (bytes([kind]) for kind in range(8))  # grpc.c
METHODS = ("Exists Count Find Profile Distinct Add Remove Info List Status Rebuild Jobs Watch "
           "Cancel Check Backup Append Rename FindRows ExistsRows CountRows ProfileRows Track Top "
           "Screen Get Segments Islands HealthCheck HealthWatch Reflection OldReflection "
           "Unknown").split()


def zstd(data: bytes, *options: str) -> bytes:
    return subprocess.check_output(["zstd", "-c", *options], input=data)


def bgzf_block(data: bytes) -> bytes:
    body = zlib.compress(data)[2:-4]
    return (b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
            + body + struct.pack("<II", zlib.crc32(data), len(data)))


def forms(text: str) -> Iterator[bytes]:
    """The text in other encodings and compressed."""
    data = text.encode()
    yield from (text.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32"))
    yield from (gzip.compress(data, level, mtime=0) for level in (0, 9))
    yield bgzf_block(data[:9]) + bgzf_block(data[9:]) + bgzf_block(b"")
    yield bz2.compress(data[:5], 1) + bz2.compress(data[5:], 1)
    yield lzma.compress(data, preset=0, check=lzma.CHECK_NONE)
    yield struct.pack("<II", 0x184D2A50, 2) + b"no" + zstd(data, "--no-check")
    yield zstd(data[:5]) + bytes(4) + lzma.compress(data[5:], preset=0)


ONE_PER_LINE, WITH_BREAKS = 0x40, 0x80


def sequences() -> Iterator[bytes]:
    fasta = "title\n; note\n>one first\nGATTACA ggcc\nNNRT\n\n> one\nUUAC\n>\n>é\u202e\nAC\u00a0GT"
    fastq = "@r1 x\nACGT\nAC\n+r1\n@III\n+I\n@r2\nGGN\n+\n!~I\n"
    for alphabet, text in [
            (GUESSED, fasta), (GC, fasta), (DNA, fastq), (GUESSED, ">p\nMKVLQ*EFX-\n"),
            (GUESSED, "ORIGIN\n   1 gattacagga ccnnatttgc\n  21 attag\n//\n"),
            (BINARY, "0110 1001\n10\n"), (BYTES, "any\0thing"), (CLASSES, ">a\n1 AG0CT\n"),
            (FILE_SYNTAX, ">@#;\n//\n"), (DNA, "LOCUS       x 5 bp\n"), (DNA, "x\t1\t5\nx\t7\t9\n"),
            (DNA, "<!DOCTYPE html>\n"), (DNA, "@HD\tVN:1.6\n"), (DNA, " 2 4\na ACGT\nb ACGA\n")]:
        yield from (bytes([alphabet, form]) + text.encode() for form in range(4))
    for text in [
            "Lysozyme C\n---\nKVFGRCELAAAMKRHG\nPEPTIDEK\nN/A\n\x1a",
            ">a\nSequence unavailable\n>b ACGTACGTACGT\n>c\n5'-/5Phos/rG*mA+T[dT]-BHQ1-3\u2032\n",
            ">p\nH-Met-Lys-Leu-OH\n1     5\nGlySerAlaMetLysLeuGlySerAlaMe\nt\n>q\nAc-MKLV-NH2\n\0",
            "   10   20\n....|....|\nacgtacgtac 11 gattacagat 20\n1,021 ac??\n//\n",
            ">p\nMKLVFFAEDVGSNKGAIIGLMVGGVVIA\n>d\nGCGCGGCCATGC\n", ">i\nGGIGCIGGITGGCCIATGGC>j\n"]:
        for options in (0, ONE_PER_LINE, WITH_BREAKS):
            yield bytes([GUESSED | options, 1]) + text.encode()
    for text in (fasta, fastq):
        yield from (bytes([GUESSED, 0]) + data for data in forms(text))
    for long in (">a " + "x" * 9000 + "\nAC", "@a\n" + "A" * 9000 + "\n+\n" + "I" * 9000,
                 "N" * 40000, ">\nAC\r\n" * 1500, "-" * 9000 + "ACGT"):
        yield bytes([GUESSED, 0]) + zstd(long.encode(), "--no-check")


def flat_files() -> Iterator[bytes]:
    for text in [
            files.genbank("one", "GATTACA" * 12, "circular") + files.genbank("two", "TTGCA"),
            files.embl("one", "GATTACA" * 12, "circular"), files.swiss("P1", "MKVLEQ" * 12),
            "to\nLOCUS  a_1.55 bp\nFEATURES\n  source 1..5\nORIGIN\n1 acgta\n//LOCUS\nORIGIN\n",
            "LOCUS x 9 rc\nDEFINITION a\n  b.\nVERSION A.1\nWGS A-B\nORIGIN\nCONTIG j\n  k\n//\n",
            " ID   x std; DNA; 4 BP.\n AC   a;\n SV   a.2\n CO   j\n SQ\n XX\n   ac 2\n //\n>"]:
        yield from (bytes([GUESSED, form]) + text.encode() for form in range(4))
        yield bytes([PROTEIN, 0]) + text.encode()


def snapgene() -> Iterator[bytes]:
    html = "<html><body>A <i>b</i><br>&amp; c</body></html>"
    for data in (files.snapgene("GATTacagg", True, html), files.snapgene("MKVLE", packet=21),
                 files.snapgene("ACGU" * 1200, notes="plain", packet=32)):
        yield bytes([GUESSED, 0]) + data


def two_bit() -> Iterator[bytes]:
    for order in "<>":
        for version in 0, 1:
            records = [("a", "GATnnNNacaGGn"), ("", ""), ("b c", "ACgt" * 9 + "N" * 4200 + "acg")]
            yield bytes([GUESSED, 0]) + files.two_bit(records, order, version)


def archives() -> Iterator[bytes]:
    members = {"README.md": "# Title\n> quoted words\nand more",
               "a/é.fa": ">a\nGATTACAGGCCTTA\n",
               "p.faa": ">p\nMKVLEFPQ\n", "s.txt": "GATTACAGGCCTTA", "r.fq": "@r\nACGT\n+\nIIII\n",
               "z.gz": gzip.compress(b">z\nAC\n", mtime=0)}
    for name, data in members.items():
        yield bytes([GUESSED, 0]) + files.tar_of({name: data})[:2048]
        yield bytes([GUESSED, 0]) + files.tar_of({"a": members["a/é.fa"], name: data})[:5120]
        for method in 0, 8, 12, 14:
            yield bytes([DNA, 0]) + files.zip_of({name: data}, method)
    inner = files.zip_of({"a.fa": members["a/é.fa"]}, seekable=False)
    yield bytes([GUESSED, 0]) + gzip.compress(files.tar_of({"in.zip": inner}), mtime=0)


def queries() -> Iterator[bytes]:
    for alphabet, text in [
            (DNA, "A=3,C=2,G=1,T=4"), (DNA, "3,2,1,4"), (DNA, "like=GATTACA"), (DNA, "len=5,A=5"),
            (DNA, "len=20..50,G+C=33.33%..60%,A=..9"), (DNA, "len=1..18446744073709551615"),
            (DNA, "len=all,GC%=40..60,run:AT=2..9"), (PROTEIN, "len=1.5kb..,anchor=end,breaks=0"),
            (DNA, "len=2..,2*AT-1.5*CpG+lower=-3..4,word:GANTC%=..9"), (DNA, "like=GATTACA~2"),
            (DNA, "len=4..30,skew=-0.2..,cpg_oe=0.6~0.5"), (DNA, "mz=612.1~3,z=-2"),
            (PROTEIN, "len=3..,hydropathy=0.1..,charge=..1"), (PROTEIN, "mass=700~9000ppm"),
            (PROTEIN, "len=5..12,entropy=..2.6"),
            (GC, "len=50,GC=15..35"), (GC, "AT=4, GC=5"), (PROTEIN, "len=20,QN=10%..,L+E+N=2"),
            (BINARY, "len=9,1=0.0000000000000001%.."), (BYTES, "len=9..,%41%2c=1.."),
            (BYTES, "like=a b%00"), (CLASSES, "AG=2,0=1"), (FILE_SYNTAX, "len=4,>#=2"),
            (QUERY_SYNTAX, "len=9,==1,%=..40%,.+L=2")]:
        yield bytes([alphabet]) + text.encode()


def tables() -> Iterator[bytes]:
    table = 'Title\n\nID,Length,GC,note\n"a ""b""\nc",50,15..35,x\n#1,3.0,40%..,\n# x\nTotal,9\n'
    for alphabet, ignored, text in [
            (DNA, 0, table), (GC, 2, table.replace(",", "\t")),
            (DNA, 1, "sep=;\nname;A;C;G+T;len;tag\nx;1 234;3,00E+00;..40,5 %;1.234.567;y\n"),
            (DNA, 0, '# list\nlen=5,GC=3\n"A=1,C=2",,\n3;2;1;4.0\nlike=ACG\n'),
            (GC, 0, "#len,GC\n50,35\n1e+05,1'234\n#N/A,3\n"), (BINARY, 0, "id,0,1\nx,3,4\n"),
            (PROTEIN, 3, "id,like,mass,A\npep,MKVL,488.7,\n"), (DNA, 0, "PK\3\4xl/workbook.xml"),
            (BYTES, 0, 'id\tlike\t%41\tlen\nx\t" a,\x01"\t\t\ny\t\t1\t5\n'),
            (QUERY_SYNTAX, 4, "len,=,%\n5,1,2\n"), (FILE_SYNTAX, 0, "#=1,;=2\n"),
            (DNA, 0, "GATTACA\nA2 G1\np1\t5'-GAT TAC-3'\n>a b\nGA\nT\n"),
            (PROTEIN, 0, "Sequence,min len,Length,Mass,Start\nPEPK,1,4,469.25,7\n"),
            (PROTEIN, 0, "m/z,charge,mass max\n400.687~10ppm,2+,\n,,900\n"),
            (DNA, 0, "len,GC min (%),maxGC,G-C,run,word:GA,S\n9,0.4,8,-2..,3,0,4\n")]:
        yield bytes([alphabet, ignored]) + text.encode()
    yield from (bytes([DNA, 0]) + data for data in forms(table))
    yield bytes([DNA, 0]) + b"id,like\nx," + b"ACGT" * 2200


def sequence_tables() -> Iterator[bytes]:
    one, two = "GACTTCAGGCATTGACCGTA", "5'-/5Phos/TTG CAG CAT CG-3'"
    table = (f'Order,\n\n#Well,Oligo name,Sequence,Scale\n'
             f'A1,"a ""b""",{one},25nm\nA2,,"{two}\nA"\n'
             "A3,c,,\nA4,d,TBD,x,y\n\n,Total\n")
    for text in (table, table.replace(",", "\t"), f"sep=|\ng|{one}|{one}\n",
                 f"GFP variant 1 {one}\nb: {two} 25nm\n", f"1 {one}\n2 {one}\n",
                 "Peptide\nPEPTIDEK\nMKLVE\n", "ALPHA;MKLVFFAEDQQ\nb;Same\n#N/A;#REF!\n",
                 f"Name Sequence Forward\nf {one} {one}\n", f'id,seq\nx,">y\n{one}"\nz,0110\n'):
        yield from (bytes([GUESSED, choice]) + text.encode() for choice in range(4))
    yield bytes([CLASSES, 0]) + b"name,sequence\na,AGCT\n"


def workbooks() -> Iterator[bytes]:
    """The parts of each, as sheets.c takes them."""
    book = ('<workbook><workbookPr date1904="1"/><sheets><sheet name="One" r:id="a"/><sheet '
            'name="Two" state="hidden" r:id="b"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>')
    links = ('<Relationships><Relationship Id="a" Target="worksheets/1.xml"/><Relationship Id="b" '
             'Target="/xl/worksheets/2.xml"/></Relationships>')
    styles = ('<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0%;\\d"/></numFmts>'
              '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs>'
              '</styleSheet>')
    strings = ("<sst><si><r><t>GACTTCAGGC</t></r><r><t>_x000D_AT</t></r><rPh><t>x</t></rPh></si>"
               "<si><t>Sequence</t></si><si><t>len</t></si><si><t>GC</t></si>"
               "<si><t>A</t></si></sst>")
    cells = ['<c r="B2" t="s"><v>1</v></c></row><row hidden="1"><c s="2"><v>45537</v></c>'
             '<c t="s"><v>0</v></c><c t="b"><v>1</v></c><c><f>A1</f><v>0</v></c>',
             '<c t="s"><v>2</v></c><c t="s"><v>3</v></c></row><row r="9"><c><v>1E+1</v></c>'
             '<c s="1"><v>0.39999999999999997</v></c>',
             '<c t="s"><v>4</v></c><c><v>-1.5</v></c>',
             '<c t="inlineStr"><is><t>a "b"\tGACTTCAGGCAT</t></is></c></row><row><c><f>1</f></c>']
    sheets = [f"<worksheet><sheetData><row>{row}</row></sheetData></worksheet>" for row in cells]
    for choice in range(4):
        for first, second in zip(sheets, sheets[1:] + sheets):
            parts = [first, strings, book, links, styles, second]
            yield bytes([GUESSED, choice]) + "\0".join(parts).encode()


def regions() -> Iterator[bytes]:
    bed = "track name=x\n# note\nchr1\t0\t5\tgene A\t0\t-\n2 1 1e+01\n"
    for text in (bed, 'record,first,last\n"chr1:5",1,"1,000",x\n', "chr1:2-1,000", "{chr1:5}:3",
                 "chr1:5", "B", "twice"):
        yield text.encode()
    yield from forms(bed)


def numbers() -> Iterator[bytes]:
    table = "x,y\n1,-2\n\n# note\n30,4\r\n5,60\r"
    for width, text in [
            (0, table), (2, table.replace(",", "\t")), (3, "1 2 3\n4 5 6\n7 8\n"),
            (1, "0\n9223372036854775807\n-9223372036854775808\n9223372036854775808\n"),
            (0, "1\n-0\n007\n999999999999999999\n18446744073709551617\n"),
            (1, "3.0\n+3\n1e+05\n3.000000000000000000e+00\n1.20e+01\n1.23457E+11\n"),
            (0, "sep=;\n;\"1\";'2'\n;3;4;\n5;6\n\x1a"), (2, "1,2\n1,050\n"), (0, "1,2 3\n"),
            (0, "\u22125\u00a0\n\u20136\n1\u00a0000\n"), (1, '1\n""\n'), (0, "1\n#N/A\n"),
            (0, "NaN\n1.000\n1_000\n"), (0, "name\n"), (1, "1\n2\n3")]:
        yield bytes([width]) + text.encode()
    yield from (b"\0" + data for data in forms(table))
    for long in ("1,2\n" * 3000, "1 " * 5000):
        yield b"\0" + zstd(long.encode(), "--no-check")


def message(*fields: tuple[int, int | bytes]) -> bytes:
    """Protobuf, from pairs of a field's number and its value."""
    def varint(value: int) -> bytes:
        return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + varint(value >> 7)
    return b"".join(varint(8 * number) + varint(value) if isinstance(value, int)
                    else varint(8 * number + 2) + varint(len(value)) + value
                    for number, value in fields)


def call(method: str, *messages: bytes, headers: bytes = b"") -> list[bytes]:
    return [CALL + bytes([METHODS.index(method)]) + headers, *(MESSAGE + m for m in messages), END]


def conversations() -> Iterator[list[bytes]]:
    lengths = message((1, 2), (2, 2 ** 64 - 1))
    share = message((1, lengths), (2, message((1, b"GC"), (2, 40), (3, 60), (4, 100))),
                    (2, message((1, b"AT"), (2, 1))))
    for name, vectors in ((b"dna", b"\1\2\1\0\3\0\0\3"), (b"gc", b"\3\4")):
        asked = message((1, name), (2, vectors))
        for method in ("Exists", "Count"):
            yield call(method, asked)
            yield call(method, asked + message((3, 4 if name == b"dna" else 2), (5, 1), (6, share),
                                               (7, 1)))
        for merge in range(3):
            yield call("Find", asked + message((5, 9), (6, 1), (7, share), (8, 1), (9, merge)))
        yield call("Profile", message((1, name), (2, b"GC"), (3, lengths), (4, 1)))
        yield call("Distinct", message((1, name), (2, lengths), (3, name == b"gc"), (4, 1)))
    dna = message((1, b"dna"))
    options = message((1, 1), (2, 1), (3, 7), (4, 4096), (5, b"A,GC"))
    new = message((1, b"new"), (2, b"A,C,G"), (3, b"N"), (4, 1), (5, options), (6, 1))
    piece = message((2, message((1, b"r"), (2, b"ACGGNCA"))))
    add = call("Add", message((1, new)) + piece, piece)
    yield [*add, WAIT, *call("Watch", message((1, 3))), *call("Profile", message((1, b"new")))]
    yield [*call("Rebuild", dna + message((2, options))), *call("Cancel", message((1, 3)))]
    for method in ("Remove", "Info", "Check"):
        yield call(method, dna)
    for method in ("List", "Status", "Jobs", "Backup", "HealthCheck", "HealthWatch", "Unknown"):
        yield call(method, b"")
    yield call("Reflection", message((7, b"*")), message((4, b"jumble.v1.Jumble.Find")),
               message((3, b"grpc/health.proto")), message((6, b"jumble.v1.Job")),
               message((5, message((1, b"x"), (2, 1)))))
    for headers in (b"grpc-timeout 1n", b"grpc-timeout 99999999H", b"grpc-encoding gzip",
                    b":method GET\ncontent-type text/html", b":path /a/b", b"x " + b"y" * 1000):
        yield call("Info", dna, headers=headers)
    start = call("Count")[0]
    yield [start, DATA + b"\0\0\0", WAIT, DATA + b"\0\5" + dna[:2], END + dna[2:]]
    yield [start, DATA + b"\1\0\0\0\0", start, DATA + b"\0\0\0\4\1", *add[:2], WAIT, RESET]
    yield [start] * 13 + [FRAME + b"\1\5", RAW + bytes(9)]
    # The client's window is 10 bytes, and then grows.
    yield [FRAME + b"\4\0\0\4\0\0\0\12", *call("List", b""), WAIT, FRAME + b"\10\0\0\0\1\0"]


def inquiries() -> Iterator[list[bytes]]:
    bed = message((1, b"r"), (1, b"r"), (2, 1), (2, 3), (3, 9), (3, 20), (4, b"a"), (4, b""))
    queries = message((5, b"len=3..9,GC=40%..,run=..3"), (5, b"len=4,anchor=end,GC=1.."), (7, 1))
    for name in b"dna", b"gc":
        for scope in b"", message((3, b"r:2-30"), (4, bed)):
            asked = message((1, name)) + scope
            yield call("FindRows", asked + queries + message((8, 1), (9, b"GC%,seq,run"), (13, 1)))
            yield call("FindRows", asked + queries + message((10, 3), (11, 1), (14, 1)))
            for method in "ExistsRows", "CountRows":
                yield call(method, asked + queries + message((5, b"like=GCA"), (9, b"record")))
            yield call("ProfileRows", asked + message((6, b"GC"), (7, b"2..1kb"), (8, 1),
                                                      (9, b"file")))
            yield call("Track", asked + message((5, b"GC%,run:AT,breaks,description"), (6, b"7"),
                                                (7, b"3"), (8, 1), (10, 1)))
            for measure in b"len", b"AT%", b"run":
                yield call("Top", asked + queries + message((11, measure), (12, name == b"gc")))
            for field in 8, 9, 10:
                yield call("Screen", asked + queries + message((5, b"len=5,spread:GC%=..52"),
                                                               (field, 1)))
            yield call("Get", asked)
            yield call("Segments", asked + message((5, b"seq"), (8, b"GC-AT"), (9, b"len=2..")))
            yield call("Islands", asked + message((20, message((4, 1)))))
    for query, dialect in (
            (b"len=4..9,s=1..,m=..2", message((1, b"s=A:1.5,CG:-2"), (2, b"m=T:3"), (3, b"AG"))),
            (b"mass=1223.2", message((5, b"900ppm"), (6, b"C+14"), (7, b"A-1"), (8, b"2"),
                                     (9, b"rnase-t1"), (10, b"1"), (11, 1), (12, b"rna")))):
        yield call("FindRows", message((1, b"dna"), (5, query), (9, b"mass,mods"), (20, dialect)))
    yield call("Rename", message((1, b"gc"), (2, b"other")))


def grpc() -> Iterator[bytes]:
    for steps in (*conversations(), *inquiries()):
        yield b"\0" + b"~~~".join(steps)
    for token in (b"token-of-the-admin", b"token-of-the-reader", b"token-of-nobody"):
        yield b"\1" + b"~~~".join(step for method in ("HealthCheck", "List", "Remove") for step in
                                  call(method, b"", headers=b"authorization Bearer " + token))


if __name__ == "__main__":
    maker = {"sequences": sequences, "queries": queries, "tables": tables, "numbers": numbers,
             "flat_files": flat_files, "snapgene": snapgene, "two_bit": two_bit,
             "archives": archives, "sequence_tables": sequence_tables, "workbooks": workbooks,
             "regions": regions, "grpc": grpc}[sys.argv[1]]
    for number, seed in enumerate(maker()):
        Path(f"seed-{number}").write_bytes(seed)
