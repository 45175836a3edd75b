"""The Snakemake pipeline, run locally."""
import gzip
import os
import random
import re
import subprocess
import sys
from itertools import accumulate
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from harness import PATIENCE, fasta, windows

pytestmark = pytest.mark.usefixtures("plain_build_only")

ROOT = Path(__file__).parents[2]
PIPELINE = ROOT / "pipeline"


class Pipeline:
    def __init__(self, daemon, data):
        self.daemon, self.results = daemon, daemon.folder / "results"
        self.environment = {**daemon.cli.environment, "PYTHONPATH": data / "snakemake",
                            "PATH": f"{daemon.build.resolve()}:{os.environ['PATH']}",
                            "XDG_CACHE_HOME": daemon.folder / "cache"}

    def outcome(self, *config, options=("--cores", "4")):
        done = subprocess.run(
            [sys.executable, "-m", "snakemake", "-s", PIPELINE / "Snakefile", *options,
             "--scheduler", "greedy", "--config", f"server=unix:{self.daemon.socket}", *config],
            cwd=self.daemon.folder, env=self.environment, capture_output=True, text=True,
            timeout=5 * PATIENCE)
        return done.returncode, done.stderr

    def stamps(self):
        return {str(path.relative_to(self.results).with_suffix("")): path.stat().st_mtime_ns
                for path in self.results.rglob("*.*")}

    def run(self, *config):
        """Returns the files that it wrote, and the genomes that it uploaded."""
        before, logged = self.stamps(), len(self.daemon.log())
        status, log = self.outcome(*config)
        assert status == 0, log
        return ({path for path, _ in self.stamps().items() - before.items()},
                sorted(re.findall(r"added '(.*)@", self.daemon.log()[logged:])))

    def rows(self, path):
        return [line.split("\t") for line in (self.results / path).read_text().splitlines()]


@pytest.fixture
def pipeline(daemon, data):
    return Pipeline(daemon, data)


def files_of(*genomes, parts=("datasets", "bed", "counts", "records", "plots", "tracks")):
    return {f"{part}/{genome}" for part in parts for genome in genomes}


def merged(starts, length):
    regions = []
    for start in starts:
        joins = regions and start <= regions[-1][1]
        regions.append((regions.pop()[0] if joins else start, start + length))
    return regions


def test_the_real_genomes_give_bed_files_plots_and_a_summary(pipeline, data):
    genomes = ["ecoli", "lambda", "ssuis"]
    assert pipeline.run() == (files_of(*genomes) | {"summary"}, genomes)
    header, *rows = pipeline.rows("summary.tsv")
    summary = {(row[0], row[2]): row for row in rows}
    assert len(summary) == len(rows) == 3 * 6

    with gzip.open(data / "lambda_virus.fa.gz", "rt") as file:
        phage = "".join(file.read().splitlines()[1:])
    sums = [0, *accumulate(base in "GC" for base in phage)]
    starts = [start for start in range(len(phage) - 49) if sums[start + 50] - sums[start] <= 14]
    regions = merged(starts, 50)
    bases = sum(end - start for start, end in regions)
    assert [(int(row[1]), int(row[2])) for row in pipeline.rows("bed/lambda.bed")
            if row[3] == "low-gc"] == regions
    assert summary["lambda", "low-gc"][1:] == [
        "48502", "low-gc", *map(str, (len(starts), len(regions), bases)), f"{bases / 485.02:.3f}",
        str(len(starts)), "0"]
    track = pipeline.rows("tracks/lambda.bedgraph")
    assert [(int(row[1]), float(row[3])) for row in track[:48]] == [
        (at, (sums[at + 1000] - sums[at]) / 10) for at in range(0, 48000, 1000)]

    # Both strands are searched, so runs of T count too.
    with gzip.open(data / "NC_008253.fna.gz", "rt") as file:
        ecoli = "".join(file.read().splitlines()[1:])
    runs = re.findall("AAAAAAAAA+", ecoli) + re.findall("TTTTTTTTT+", ecoli)
    assert summary["ecoli", "poly-a"][3] == str(sum(len(run) - 8 for run in runs))
    assert summary["ecoli", "poly-a"][7:] == [
        str(sum(len(run) - 8 for run in runs if run[0] == base)) for base in "AT"]
    bed = pipeline.rows("bed/ecoli.bed")
    assert [int(row[1]) for row in bed] == sorted(int(row[1]) for row in bed)
    assert {(row[5], *set(ecoli[int(row[1]):int(row[2])])) for row in bed
            if row[3] == "poly-a"} == {("+", "A"), ("-", "T")}

    for genome in genomes:
        plot = ElementTree.parse(pipeline.results / f"plots/{genome}.svg").getroot()
        assert plot.tag.endswith("svg") and genome in "".join(plot.itertext())
    shown = re.search(r"\n {4}genome\t.*\n( {4}.*\n)+", (ROOT / "docs/pipeline.md").read_text())[0]
    shown = [line.split() for line in shown.strip().splitlines()]
    assert shown == [header, *rows][:len(shown)]


def test_a_rerun_redoes_only_what_changed(pipeline, daemon, folder):
    rng, sequences = random.Random(1), {}
    config = ["genomes=in put/genomes.csv", "rules=in put/it's rules.csv", "both_strands=false"]
    (folder / "in put").mkdir()
    rules = folder / "in put/it's rules.csv"

    def write_genome(name):
        sequences[name] = "".join(rng.choices("ACGT", k=2000))
        (folder / f"in put/{name} $x.fa").write_text(fasta([("r", sequences[name])]))

    def list_genomes(**circular):
        (folder / "in put/genomes.csv").write_text("name,file,circular\n" + "".join(
            f"{name},{name} $x.fa,{value}\n" for name, value in circular.items()))

    def assert_counts(least, **wraps):
        assert [(row[0], int(row[3])) for row in pipeline.rows("summary.tsv")[1:]] == [
            (name, sum(vector[0] >= least for *_, vector in windows(
                [("r", sequences[name] + sequences[name][:wrap])], "ACGT", 10)))
            for name, wrap in wraps.items()]

    for name in "abc":
        write_genome(name)
    list_genomes(a="no", b="no")
    rules.write_text("id,len,A\nrich,10,5..\n")
    assert pipeline.run(*config) == (files_of("a", "b") | {"summary"}, ["a", "b"])
    assert_counts(5, a=0, b=0)
    assert pipeline.run(*config) == (set(), [])

    rules.write_text("id,len,A\nrich,10,1..\n")
    assert pipeline.run(*config) == (
        files_of("a", "b", parts=("bed", "counts", "records")) | {"summary"}, [])
    assert_counts(1, a=0, b=0)

    write_genome("b")
    list_genomes(a="no", b="no", c="no")
    assert pipeline.run(*config) == (files_of("b", "c") | {"summary"}, ["b", "c"])
    assert_counts(1, a=0, b=0, c=0)

    list_genomes(a="yes", c="no")
    assert pipeline.run(*config) == (files_of("a") | {"summary"}, ["a"])
    assert_counts(1, a=9, c=0)

    # A daemon that is down fails the run. One that has lost its data gets it again.
    config.append("plot_class=AG")
    daemon.stop()
    status, log = pipeline.outcome(*config)
    assert status == 1 and "cannot reach" in log and "Traceback" not in log
    (folder / "test.db").unlink()
    daemon.start()
    assert pipeline.run(*config) == (files_of("a", "c", parts=["plots"]), ["a", "c"])


def test_a_bad_genome_or_rule_is_named_and_leaves_no_result(pipeline, folder):
    (folder / "good.fa").write_text(">r\nGATTACA\n")
    (folder / "bad.fa").write_text(">r\nGATTACA\nGAT!ACA\n")
    (folder / "genomes.tsv").write_text("name\tfile\ngood\tgood.fa\nbad\tbad.fa\n")
    (folder / "rules.tsv").write_text("id\tlen\tGC\nsame\t3\t1\nsame\t4\t1\n")
    status, log = pipeline.outcome("genomes=genomes.tsv", "rules=rules.tsv", "--keep-going")
    assert status == 1 and "Traceback" not in log
    assert re.search(r"bad\.fa.*3.*'!'", log) and "2 rules are called 'same'" in log
    assert set(pipeline.stamps()) == {"datasets/good", "plots/good", "tracks/good"}


def test_a_setting_or_a_column_that_would_be_ignored_is_an_error(pipeline, folder):
    (folder / "a.fa").write_text(">r\nGATTACA\n")
    (folder / "genomes.tsv").write_text("name\tfile\na\ta.fa\n")
    (folder / "rules.csv").write_text("id,len,notes,tag\nhigh,5,some,x\n")
    status, log = pipeline.outcome("genomes=genomes.tsv", "rule=rules.csv")
    assert status == 1 and "there is no setting 'rule'" in log
    config = "genomes=genomes.tsv", "rules=rules.csv"
    status, log = pipeline.outcome(*config, "ignore_columns=tag")
    assert status == 1 and "'notes'" in log and "setting ignore_columns" in log
    pipeline.run(*config, "ignore_columns=tag,3")
    assert pipeline.rows("summary.tsv") == [
        ["genome", "length", "rule", "windows", "regions", "bases", "percent", "plus_windows",
         "minus_windows"],
        ["a", "7", "high", "3", "1", "7", "100.000", "3", "0"]]


def test_records_are_counted_and_judged_and_a_region_of_both_strands_has_neither(pipeline, folder):
    (folder / "a.fa").write_text(fasta([("x", "GCAAAATTTTGC"), ("y", "GCGATCGC"), ("z", "GCG")]))
    (folder / "genomes.tsv").write_text("name\tfile\na\ta.fa\n")
    (folder / "rules.csv").write_text("id,len,A\npoly-a,4,4\n")
    (folder / "must.csv").write_text("id,len,GC\nsome-gc,4,1..\n")
    pipeline.run("genomes=genomes.tsv", "rules=rules.csv", "record_rules=must.csv")
    assert pipeline.rows("bed/a.bed") == [["x", "2", "10", "poly-a", "0", "."]]
    assert pipeline.rows("records/a.tsv")[1:] == [
        ["x", "poly-a", "2"], ["y", "poly-a", "0"], ["z", "poly-a", "0"]]
    assert [row[:2] for row in pipeline.rows("verdicts/a.tsv")[1:]] == [
        ["x", "fail"], ["y", "pass"], ["z", "unchecked"]]
    assert "some-gc" in (pipeline.results / "reports/a.html").read_text()


@pytest.fixture
def read_genomes(monkeypatch, folder):
    monkeypatch.syspath_prepend(PIPELINE)
    import genomes

    def read(content):
        (folder / "t").write_bytes(content)
        try:
            return genomes.read_genomes(folder / "t")
        except genomes.BadTable as error:
            return str(error)
    return read


@pytest.mark.parametrize("content", [
    b"name\tfile\tcircular\na\tx y.fa\tyes\nb\t/z.fa\n",
    b'\xef\xbb\xbfOur genomes;;\r\n\r\nFile;Note;Name;Circular\r\n"x y.fa";a,b;a;TRUE\r\n;;\r\n'
    b"/z.fa;;b;0",
    "#name, file, circular\ra, x y.fa, Yes\r# c, w.fa\rb, /z.fa,,\r".encode("utf-16")])
def test_the_table_of_genomes_may_come_from_a_spreadsheet(read_genomes, folder, content):
    assert read_genomes(content) == {"a": (folder / "x y.fa", True), "b": (Path("/z.fa"), False)}


@pytest.mark.parametrize("content, cause", [
    (b"a\tx.fa\n", "needs a header"), (b"name,file\n", "lists no genomes"),
    (b"name,file\na,x\na,y\n", "line 3: the name 'a' is used twice"),
    (b"name,file\n../a,x\n", "line 2: the name '../a' must"), (b"name,file\na\n", "has no file"),
    (b"name,file\na,x,yes\n", "more cells"), (b"name,file,file\na,x,y\n", "comes twice"),
    (b"name,file,is_circular\na,x,yes\n", "call it circular"),
    (b"name,file,circular\na,x,maybe\n", "not 'maybe'"), (b"name,file\na,caf\xe9\n", "UTF-8")])
def test_a_wrong_table_of_genomes_is_explained(read_genomes, content, cause):
    assert cause in read_genomes(content)


def test_the_snakefile_imports_only_what_every_snakemake_has():
    text = (PIPELINE / "Snakefile").read_text()
    assert re.findall(r"(?m)^.*\bsnakemake\b.*$", text) == [
        "from snakemake.exceptions import WorkflowError"]
    assert not re.search(r"""\bf["']""", text)


def test_the_slurm_profiles_make_one_job_of_a_genome(pipeline):
    """Snakemake 7 runs the later profile, under its own key for the command. srun is a mock."""
    old, new = (yaml.safe_load((PIPELINE / "profiles/slurm" / name).read_text())
                for name in ("config.yaml", "config.v8+.yaml"))
    new[new.pop("executor")] = new.pop("cluster-sync-submit-cmd")
    assert old == {**new, "default-resources": new["default-resources"] + ["runtime=60"],
                   "cluster-sync": new["cluster-sync"].replace("=60", "={resources.runtime}")}
    remote = set(re.findall(r"(?m)^rule (\w+)", (PIPELINE / "Snakefile").read_text()))
    assert set(new["groups"]) == {f"{rule}=genome" for rule in remote - {"all", "summarise"}}

    folder = pipeline.daemon.folder
    (folder / "config.yaml").write_text(yaml.safe_dump(new))
    (folder / "srun").write_text('#!/bin/sh\necho "$@" >>jobs\nshift 5\nexec "$@"\n')
    (folder / "srun").chmod(0o755)
    (folder / "g.fa").write_text(">r\n" + "GATTACA" * 300)
    (folder / "genomes.tsv").write_text("name\tfile\ng\tg.fa\n")
    pipeline.environment["PATH"] = f"{folder}:{pipeline.environment['PATH']}"
    pipeline.environment["CI"] = "true"  # Snakemake then polls its jobs each second, not each ten
    status, log = pipeline.outcome("genomes=genomes.tsv", options=("--profile", folder))
    assert status == 0 and set(pipeline.stamps()) == files_of("g") | {"summary"}, log
    job, = (folder / "jobs").read_text().splitlines()
    assert job.split()[1:5] == ["--ntasks=1", "--cpus-per-task=3", "--mem=1500M", "--time=60"]
