"""The steps that call the daemon. They do so through `jumble`, which reads the users' files.

A dataset is named after its content, and is never replaced. So runs that share a daemon cannot
answer from each other's data, and a step may upload again what the daemon has lost.
"""
import argparse
import hashlib
import json
import re
import shlex
import subprocess
import sys
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, NamedTuple, Optional, Union

# Nobody reads a pipeline's warnings, and a rule that lost a term means something else.
IGNORED_COLUMNS = re.compile(b"these columns are ignored|pass --ignore-columns")


class Source(NamedTuple):
    """What a dataset is made from."""
    genome: str
    file: str
    options: list[str]

    def dataset_name(self) -> str:
        digest = hashlib.sha256(json.dumps(self.options).encode())
        with open(self.file, "rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
        return f"{self.genome}@{digest.hexdigest()[:16]}"


class Daemon(NamedTuple):
    address: str
    build_options: list[str]

    def command(self, *arguments: str) -> list[str]:
        return ["jumble", "--server", self.address, *arguments]

    def call(self, *arguments: str, out: Union[IO[bytes], int]) -> None:
        subprocess.run(self.command(*arguments), stdout=out, check=True)

    def rows(self, *arguments: str) -> list[list[bytes]]:
        """Its warnings are those of a call before it, so only a failure is shown."""
        done = subprocess.run(self.command(*arguments), capture_output=True)
        if done.returncode:
            sys.stderr.buffer.write(done.stderr)
        done.check_returncode()
        return [line.split(b"\t") for line in done.stdout.splitlines()]

    def length_of(self, dataset: str) -> Optional[int]:
        info = subprocess.run(self.command("info", dataset, "--json"), capture_output=True)
        return None if info.returncode else int(json.loads(info.stdout)["length"])

    def provide(self, dataset: str, source: Source, name_is_fresh: bool = False) -> int:
        """Uploads the dataset unless the daemon has it, and returns its length."""
        length = self.length_of(dataset)
        if length is not None:
            return length
        if not name_is_fresh and source.dataset_name() != dataset:
            sys.exit(f"{source.file} has changed since it was ingested: touch it, and run again")
        # The table of genomes says which are circular, whatever their files say.
        options = source.options + ["--linear"] * ("--circular" not in source.options)
        added = subprocess.run(
            self.command("add", dataset, source.file, *options, *self.build_options),
            stderr=subprocess.PIPE, encoding="utf-8")
        # Another step may have been quicker, and a dataset answers even if its build failed.
        length = self.length_of(dataset)
        sys.stderr.write(added.stderr)
        if length is None:
            sys.exit(f"could not ingest {source.genome}")
        return length

    def dataset_of(self, receipt: Path) -> str:
        fields = json.loads(receipt.read_text())
        self.provide(fields["dataset"], Source(**fields["source"]))
        return str(fields["dataset"])


def ingest(daemon: Daemon, given: argparse.Namespace) -> None:
    source = Source(given.genome, given.file,
                    ["--alphabet", given.alphabet] + ["--circular"] * given.circular)
    dataset = source.dataset_name()
    length = daemon.provide(dataset, source, name_is_fresh=True)
    fields = {"dataset": dataset, "length": length, "source": source._asdict()}
    given.receipt.write_text(json.dumps(fields, indent=2) + "\n")


def count_windows(daemon: Daemon, question: list[str], rules: str) -> list[list[bytes]]:
    counted = subprocess.run(daemon.command("count", *question), capture_output=True)
    sys.stderr.buffer.write(counted.stderr)
    if IGNORED_COLUMNS.search(counted.stderr):
        sys.exit(f"{rules}: rename those columns, or list them in the setting ignore_columns")
    counted.check_returncode()
    counts = [line.split(b"\t") for line in counted.stdout.splitlines()]
    if not counts:
        sys.exit(f"{rules} holds no rules")
    for label, rows in Counter(label for label, _ in counts).items():
        if rows > 1:
            sys.exit(f"{rules}: {rows} rules are called {label.decode()!r}: "
                     "give each an id of its own")
    return counts


def with_strands(regions: list[list[bytes]], forward: list[list[bytes]]) -> Iterator[list[bytes]]:
    """Each region of the forward strand lies in one of both strands, and the lists are sorted."""
    ends = {(record, start, rule): end for record, start, end, rule, *_ in forward}
    starts: dict[tuple[bytes, bytes], list[int]] = {}
    for record, start, _, rule, *_ in forward:
        starts.setdefault((record, rule), []).append(int(start))
    for record, start, end, rule, score, _ in regions:
        own = starts.get((record, rule), [])
        has_forward = bisect_left(own, int(start)) < bisect_left(own, int(end))
        strand = b"+" if ends.get((record, start, rule)) == end else b"." if has_forward else b"-"
        yield [record, start, end, rule, score, strand]


def write_rows(path: str, rows: Iterable[list[bytes]]) -> None:
    with open(path, "wb") as file:
        file.writelines(b"\t".join(row) + b"\n" for row in rows)


def screen(daemon: Daemon, given: argparse.Namespace) -> None:
    forward = [daemon.dataset_of(given.receipt), "--queries", given.rules]
    forward += ["--ignore-columns", given.ignore_columns] if given.ignore_columns else []
    question = forward + ["--both-strands"] * given.both_strands
    counts = count_windows(daemon, question, given.rules)
    plus_counts = daemon.rows("count", *forward) if given.both_strands else counts
    write_rows(given.counts, ([rule, windows, plus, b"%d" % (int(windows) - int(plus))]
                              for (rule, windows), (_, plus) in zip(counts, plus_counts)))
    regions = daemon.rows("find", *question, "--merge", "--sorted")
    plus_regions = daemon.rows("find", *forward, "--merge") if given.both_strands else regions
    write_rows(given.bed, with_strands(regions, plus_regions))
    with open(given.records, "wb") as records:
        daemon.call("count", *question, "--per", "record", "--format", "tsv", out=records)


def judge(daemon: Daemon, given: argparse.Namespace) -> None:
    with open(given.verdicts, "wb") as verdicts:
        judged = subprocess.run(
            daemon.command("screen", daemon.dataset_of(given.receipt), "--rules", given.rules,
                           "--format", "tsv", "--html", given.report),
            stdout=verdicts, stderr=subprocess.PIPE)
    sys.stderr.buffer.write(judged.stderr)
    if IGNORED_COLUMNS.search(judged.stderr):
        sys.exit(f"{given.rules}: rename those columns, or delete them")
    judged.check_returncode()


def track(daemon: Daemon, given: argparse.Namespace) -> None:
    with open(given.bedgraph, "wb") as bedgraph:
        daemon.call("track", daemon.dataset_of(given.receipt), "--window", given.window, "--plot",
                    given.svg, "--", given.measure, out=bedgraph)


def plot(daemon: Daemon, given: argparse.Namespace) -> None:
    daemon.call("profile", daemon.dataset_of(given.receipt), given.members, "--lengths",
                given.lengths, "--plot", given.svg, out=subprocess.DEVNULL)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", required=True)
    parser.add_argument("--build-options", type=shlex.split, default=[])
    steps = parser.add_subparsers(required=True)
    for step, arguments in ((ingest, "genome file alphabet --circular"),
                            (screen, "rules bed counts records --both-strands"),
                            (judge, "rules verdicts report"),
                            (track, "measure window bedgraph svg"),
                            (plot, "members lengths svg")):
        subparser = steps.add_parser(step.__name__)
        subparser.set_defaults(step=step)
        subparser.add_argument("receipt", type=Path)
        for name in arguments.split():
            subparser.add_argument(name, action="store_true" if name[0] == "-" else "store")
        if step is screen:
            subparser.add_argument("--ignore-columns", default="")
    given = parser.parse_args()
    try:
        given.step(Daemon(given.server, given.build_options), given)
    except subprocess.CalledProcessError as error:
        sys.exit(error.returncode)  # jumble has said why
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}")


if __name__ == "__main__":
    main()
