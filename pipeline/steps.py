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
from collections import Counter
from pathlib import Path
from typing import IO, NamedTuple, Optional, Union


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
        added = subprocess.run(
            self.command("add", dataset, source.file, *source.options, *self.build_options),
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


def screen(daemon: Daemon, given: argparse.Namespace) -> None:
    question = [daemon.dataset_of(given.receipt), "--queries", given.rules]
    question += ["--both-strands"] * given.both_strands
    question += ["--ignore-columns", given.ignore_columns] if given.ignore_columns else []
    with open(given.counts, "wb") as counts:
        counted = subprocess.run(daemon.command("count", *question), stdout=counts,
                                 stderr=subprocess.PIPE, encoding="utf-8")
    sys.stderr.write(counted.stderr)
    # Nobody reads a pipeline's warnings, and a rule that lost a term matches too much.
    if re.search("these columns are ignored|pass --ignore-columns", counted.stderr):
        sys.exit(f"{given.rules}: rename those columns, or list them in the setting ignore_columns")
    counted.check_returncode()
    labels = Counter(row.split(b"\t")[0] for row in Path(given.counts).read_bytes().splitlines())
    if not labels:
        sys.exit(f"{given.rules} holds no rules")
    for label, rows in labels.items():
        if rows > 1:
            sys.exit(f"{given.rules}: {rows} rules are called {label.decode()!r}: "
                     "give each an id of its own")
    with open(given.bed, "wb") as bed:
        daemon.call("find", *question, "--merge", out=bed)


def plot(daemon: Daemon, given: argparse.Namespace) -> None:
    daemon.call("profile", daemon.dataset_of(given.receipt), given.members, "--lengths",
                given.lengths, "--plot", given.svg, out=subprocess.DEVNULL)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", required=True)
    parser.add_argument("--build-options", type=shlex.split, default=[])
    steps = parser.add_subparsers(required=True)
    for step, arguments in ((ingest, "genome file alphabet --circular"),
                            (screen, "rules bed counts --both-strands"),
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
