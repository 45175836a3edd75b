"""A format that is refused comes with a command, and that command gives a file that is read."""
import gzip
import io
import shutil
import subprocess
import zipfile

import pytest

BASES = "TTGACAGCTAGCTCAGTCC"
FASTA = f">a\n{BASES}\n"


def docx():
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("word/document.xml", "<w:body><w:p><w:t>&gt;a</w:t></w:p>"
                                              f"<w:p><w:t>{BASES}</w:t></w:p></w:body>")
    return out.getvalue()


def atoms(*residues):
    return "".join(f"ATOM  {i:5}  CA  {name} A{i:4}       0.000   0.000   0.000\n"
                   for i, name in enumerate(residues, 1))


FILES = {
    "SAM": ("samtools", f"@HD\tVN:1.6\na\t4\t*\t0\t0\t*\t*\t0\t0\t{BASES}\t*\n"),
    "Clustal": ("seqret", f"CLUSTAL W (1.83) multiple sequence alignment\n\n\na     {BASES}\n\n"),
    "Stockholm": ("seqret", f"# STOCKHOLM 1.0\na {BASES}\n//\n"),
    "PHYLIP": ("seqret", f" 1 19\na         {BASES}\n"),
    "PIR": ("seqret", f">DL;a\nsmall promoter\n{BASES}*\n"),
    "GFA": ("awk", f"H\tVN:Z:1.0\nS\ta\t{BASES}\n"),
    "MAF": ("awk", f"##maf version=1\na score=0\ns a 0 19 + 19 {BASES}\n"),
    "PDB": ("awk", atoms("MET", "LYS", "LEU", "PHE")),
    "GFF": ("sed", f"##gff-version 3\na\tme\tgene\t1\t4\t.\t+\t.\tID=g\n##FASTA\n{FASTA}"),
    "Word": ("unzip", docx()),
    "compressed again": ("zstd", gzip.compress(gzip.compress(FASTA.encode()))),
}


@pytest.mark.parametrize("name", FILES)
def test_the_command_in_a_refusal_converts_the_file(cli, folder, name):
    tool, content = FILES[name]
    (folder / "given").write_bytes(content.encode() if isinstance(content, str) else content)
    said = cli.fails(1, "add", "x", "given")
    command = said.partition(" with: ")[2]
    assert name in said and command.startswith(tool)
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    subprocess.run(command, shell=True, cwd=folder, check=True, capture_output=True)
    cli.run("add", "x", "converted.txt")
    assert cli.run("get", "x")[0].split("\n")[1:] == ["MKLF" if name == "PDB" else BASES, ""]


def test_a_name_that_a_shell_would_act_on_stays_out_of_the_command(cli, folder):
    (folder / "a; b.sam").write_text(FILES["SAM"][1])
    assert "with: samtools fasta FILE > " in cli.fails(1, "add", "x", "a; b.sam")
