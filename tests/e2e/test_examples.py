"""The three programs in examples/ do the same job, and print the same."""
import os
import random
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from harness import PATIENCE, assert_no_sanitizer_report, fasta, windows
from proxy import CONFIG, Cluster, name_in

ROOT = Path(__file__).parents[2]
TOKEN = "admin-0123456789abcdef"
GAP_WARNING = "lie in no window of length 50"
LANGUAGES = ["c", "python", "node"]


@pytest.fixture
def example(request, build, folder):
    """Runs one, and returns its exit status, stdout and stderr."""
    language = request.param
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith("JUMBLE_") and not name.lower().endswith("_proxy")}
    if language == "c":
        command = [build / "examples/example"]
    else:
        request.getfixturevalue("plain_build_only")
        command = ["node", ROOT / "examples/node/example.js"]
    if language == "python":  # a copy, so that stubs which a user has left beside it play no part
        command = [sys.executable, shutil.copy(ROOT / "examples/python/example.py", folder)]
        environment["PYTHONPATH"] = Path(request.getfixturevalue("stock").pb.__file__).parent

    def run(address, name, text, **variables):
        done = subprocess.run([*command, address, name], input=text, capture_output=True,
                              encoding="utf-8", env={**environment, **variables}, timeout=PATIENCE)
        assert_no_sanitizer_report(done.stderr)
        return done.returncode, done.stdout, done.stderr
    return run


def sample(seed):
    """Records, and what an example should print for them."""
    rng = random.Random(seed)
    records = [(name, "".join(rng.choices("ACGTN", (30, 80, 80, 30, 1), k=size)) + "A" * 10)
               for name, size in (("one", 700), ("zwö", 500))]
    regions, rich = [], Counter()
    for name, start, (_, c, g, _) in windows(records, "ACGT", 50):
        if c + g >= 38:
            rich[name] += 1
            joins = regions and regions[-1][0] == name and start <= regions[-1][2]
            regions.append((name, regions.pop()[1] if joins else start, start + 50))
    counts = [sum(seen == vector for *_, seen in windows(records, "ACGT", sum(vector)))
              for vector in ((3, 1, 1, 2), (8, 0, 0, 0))]
    assert all(counts) and len(regions) > 2
    # Breaks that outlast one piece of an upload.
    records.append(("gap", "N" * 1_100_000))
    return (fasta((f"{name} a description", text) for name, text in records),
            f"indexed {sum(len(text) for _, text in records)} positions\n"
            f"windows: {counts[0]} {counts[1]} {rich.total()}\n"
            + "".join(f"{name}\t{start}\t{end}\n" for name, start, end in regions)
            + "".join(f"{name} has {rich[name]}\n" for name, _ in records))


@pytest.mark.parametrize("example", LANGUAGES, indirect=True)
def test_an_example_gives_the_naive_answers_through_the_proxy(example, build, folder):
    text, expected = sample(1)
    cluster = Cluster(build, folder)
    try:
        for shard in (1, 2, 3):
            cluster.start_shard(shard)
        cluster.start_proxy(CONFIG.read_text())
        name = name_in(0, 255) + " é+%"
        status, out, err = example(cluster.address(), name, text)
        assert (status, out, len(err.splitlines())) == (0, expected, 1) and GAP_WARNING in err
        assert cluster.cli().json("info", name)["state"] == "ready"
    finally:
        cluster.stop()


@pytest.mark.parametrize("example", LANGUAGES, indirect=True)
def test_an_example_says_why_it_failed_and_harms_nothing(example, daemon):
    daemon.cli.add("taken", "GATTACA")
    for name, text, cause in (("taken", ">r\nAC\n", "already"), ("new", ">r\nAC>GT\n", "'>'")):
        status, out, err = example(f"unix:{daemon.socket}", name, text)
        assert (status, out, len(err.splitlines())) == (1, "", 1) and cause in err
    assert [(row["name"], row["length"]) for row in daemon.cli.json("list")] == [("taken", 7)]


@pytest.mark.parametrize("example", ["c", "python"], indirect=True)
def test_an_example_uses_tls_and_a_token(example, idle_daemon, certificates, folder):
    (folder / "tokens").touch(0o600)
    (folder / "tokens").write_text(f"admin {TOKEN}\n")
    daemon = idle_daemon.start("--tokens", "tokens", "--tls-cert", certificates / "localhost.pem",
                               "--tls-key", certificates / "localhost.key")
    text, expected = sample(2)

    def run(authority, token):
        return example(f"localhost:{daemon.port}", "x", text, JUMBLE_TOKEN=token,
                       JUMBLE_TLS_CA=str(certificates / authority))

    assert run("stranger.pem", TOKEN)[:2] == (1, "")
    assert "token" in run("ca.pem", TOKEN + "x")[2]
    status, out, err = run("ca.pem", TOKEN)
    assert (status, out, len(err.splitlines())) == (0, expected, 1) and GAP_WARNING in err
