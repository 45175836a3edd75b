"""Where tests/promises/run has installed each release and this tree, and how to compare them."""
import subprocess
from pathlib import Path

from harness import PATIENCE

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


class Installation:
    def __init__(self, source, version=None, format_version=None):
        self.source, self.version, self.format_version = source, version, format_version
        prefix = source / "build-promises/installed"
        self.bin, self.lib, self.include = prefix / "bin", prefix / "lib", prefix / "include"
        self.share = prefix / "share/jumble"


def read_releases():
    for line in (HERE / "releases.tsv").read_text().splitlines()[1:]:
        version, commit, format_version = line.split("\t")
        yield Installation(ROOT / "build-commits" / commit, version, int(format_version))


RELEASES = list(read_releases())
NEW = Installation(ROOT)


def run(*command, **options):
    """Returns the output of a command that must succeed."""
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8",
                          timeout=PATIENCE, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def leaves(value, path=""):
    """Yields the path and the value of each number, string and truth value in parsed JSON."""
    if isinstance(value, (dict, list)):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(member, f"{path}.{key}")
    else:
        yield path, value
