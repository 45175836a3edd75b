"""A script that was written against a release gets the same output and the same exit status.

The script is sessions/VERSION.txt, after those of the earlier releases. Each line is a shell
command. It must succeed, unless it starts with "! ". After "+ ", its output may gain lines."""
import json
import re
import subprocess

import pytest

from harness import PATIENCE, Cli, Daemon, fasta
from installations import HERE, RELEASES, leaves
from surface import flag_facts
from test_formats import AMINO_ACIDS, noise

# These describe a build or a machine. Their types are promised, and their values are not.
FREE_TO_DIFFER = re.compile(r"\.(build\.(?!method)|popularity\.(?!budget)|\w+_bytes|version|simd"
                            r"|format_version|uptime_seconds)")
# tests/e2e/released/ keeps these flags, and a session has no use for them.
CONNECTION_FLAGS = {"--server", "--token-file", "--tls-ca", "--tls-name", "--allow-insecure"}


def session(release):
    for earlier in RELEASES[:RELEASES.index(release) + 1]:
        path = HERE / f"sessions/{earlier.version}.txt"
        lines = path.read_text().splitlines() if path.exists() else []
        yield from (line for line in lines if line and not line.startswith("#"))


def write_inputs(folder):
    records = [("one", noise("ACGT", 3000)), ("empty", ""),
               ("two more", noise("acgtGC", 400) + "NN" + "GATTACA" * 60)]
    (folder / "dna.fa").write_text(fasta(records))
    (folder / "protein.fa").write_text(fasta([("p", noise(AMINO_ACIDS, 900)), ("q", "QNQXNQN")]))
    (folder / "binary.txt").write_text(noise("01", 2000))


def comparable(command, output):
    if not command.endswith("--json"):
        return [line for line in output.splitlines(keepends=True)
                if not line.startswith("jumble: warning: ")]  # a new one is no break
    return sorted(f"{path} {type(value) if FREE_TO_DIFFER.search(path) else repr(value)}"
                  for path, value in leaves(json.loads(output)))


def transcript(release, programs, where, folder):
    """Yields each line, with its exit status and its lines of output."""
    write_inputs(folder)
    environment = Cli(programs, folder).environment
    environment["PATH"] = f"{programs}:{environment['PATH']}"
    daemon = Daemon(programs, folder).start() if where == "server" else None
    environment.update({"JUMBLE_SERVER": f"unix:{daemon.socket}"} if daemon else
                       {"JUMBLE_DB": "test.db"})
    try:
        for line in session(release):
            if daemon and "jumble-sums" in line:
                continue
            done = subprocess.run(["bash", "-o", "pipefail", "-c", re.sub(r"^[!+] ", "", line)],
                                  cwd=folder, env=environment, stdin=subprocess.DEVNULL,
                                  capture_output=True, encoding="utf-8", timeout=PATIENCE)
            assert (done.returncode != 0) == line.startswith("! "), f"{line}\n{done.stderr}"
            yield line, done.returncode, comparable(line, done.stdout)
    finally:
        if daemon:
            daemon.stop()


@pytest.fixture(scope="session", params=["db", "server"])
def where(request):
    return request.param


@pytest.fixture(scope="session")
def expected(old, where, tmp_path_factory):
    return list(transcript(old, old.bin, where, tmp_path_factory.mktemp("t")))


@pytest.mark.parametrize("clients, daemon", [("old", "new"), ("new", "new"), ("new", "old")],
                         ids=["old jumble", "all new", "old jumbled"])
def test_the_session_goes_as_it_did(old, new, pair, where, expected, folder, clients, daemon):
    sides = {"old": old, "new": new}
    actual = list(transcript(old, pair(sides[clients], sides[daemon]), where, folder))
    for (line, *before), (_, status, output) in zip(expected, actual, strict=True):
        if line.startswith("+ "):
            output = [row for row in output if row in before[1]]
        assert [status, output] == before, line


def test_the_session_has_every_command_and_flag(old):
    lines = [line.split() for line in session(old)]
    missing = set()
    for program in "jumble", "jumble-sums":
        for fact in flag_facts(old.bin / program):
            if found := re.match(rf"flag {program} ([a-z]+) (--\S+)", fact):
                missing |= {word for word in found.groups()
                            if not any(program in line and word in line for line in lines)}
    assert missing == CONNECTION_FLAGS
