"""What users have set up around a release's daemon works with the new one."""
import http.client
import re
import shutil
import sys

from annotated_files import genbank
from harness import Cli, fasta, wait_until
from installations import ROOT, run
from test_formats import noise


def test_the_released_python_example_with_the_released_proto(old, new, serve, folder):
    run("protoc", f"-I{old.share}", f"--python_out={folder}", f"--grpc_out={folder}",
        "--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin", "jumble.proto")
    example = shutil.copy(old.share / "examples/python/example.py", folder)
    before, after = (run(sys.executable, example, f"unix:{serve(side).socket}", "x", env={},
                         input=fasta([("one", noise("ACCCGGGT", 900))])) for side in (old, new))
    assert after == before and "\none\t" in before


def test_the_released_config_and_tokens(old, new, serve, folder):
    token = "admin-0123456789abcdef"
    (folder / "tokens").touch(0o600)
    (folder / "tokens").write_text(f"admin {token}\n")
    daemon = serve(new, "--config", old.share / "jumbled.conf", "--tokens", folder / "tokens")
    cli = Cli(old.bin, folder, "--server", f"127.0.0.1:{daemon.port}")
    assert "token" in cli.fails(1, "list")
    assert cli.run("list", "--json", env={"JUMBLE_TOKEN": token})[0].strip() == "[]"


def test_a_method_that_the_released_daemon_lacks_asks_for_a_newer_one(old, new, serve):
    daemon = serve(old)
    cli = Cli(new.bin, daemon.folder, "--server", f"unix:{daemon.socket}")
    cli.add("x", "ACGT")
    assert "needs a newer daemon" in cli.fails(1, "rebuild", "x", "--method", "residue")


def test_the_pages_and_their_metrics(old, new, serve):
    def pages(installation):
        daemon = serve(installation, "--metrics", "127.0.0.1:0")
        Cli(old.bin, daemon.folder, "--server", f"unix:{daemon.socket}").add("x", "ACGT")
        port = wait_until(lambda: re.search(r"metrics.* 127\.0\.0\.1:(\d+)\n", daemon.log()))[1]
        for path in "/health", "/metrics":
            link = http.client.HTTPConnection("127.0.0.1", int(port))
            link.request("GET", path)
            reply = link.getresponse()
            yield path, reply.status, reply.headers["content-type"]
            for line in reply.read().decode().splitlines():
                if not line.startswith("# HELP"):  # which leaves types, names and labels
                    yield re.sub(r'="[^"]*"| [-+.\de]+$', "", line)
    before = set(pages(old))
    assert not before - set(pages(new)) and {"ok", "jumble_database_bytes"} <= before


def test_the_record_of_what_is_released_has_lost_no_line(old):
    """tests/e2e/released/ holds the tree against that record, so this closes the way round it."""
    before, after = (set((source / "tests/e2e/released/released.txt").read_text().splitlines())
                     for source in (old.source, ROOT))
    assert not before - after


def test_the_released_daemon_says_what_it_drops_and_lacks(old, new, serve):
    daemon = serve(old)
    cli = Cli(new.bin, daemon.folder, "--server", f"unix:{daemon.socket}")
    assert "dropped the descriptions" in cli.add("x", ">a one\nacgu\n")
    before = cli.json("list")
    for size in 1, 2 ** 20:  # the refusal comes after the upload, or during it
        assert "needs a newer daemon" in cli.fails(1, "add", "x", "-", "--append",
                                                   stdin=b"ACGT" * size)
    assert "needs a newer daemon" in cli.fails(1, "rename", "x", "y")
    assert cli.json("list") == before


def test_the_released_daemon_takes_circular_records_but_no_mix(old, new, serve):
    daemon = serve(old)
    cli = Cli(new.bin, daemon.folder, "--server", f"unix:{daemon.socket}")
    ring, line = genbank("a", "GGATTATACC", "circular"), genbank("b", "ACGT" * 2 ** 18)
    cli.add("x", ring * 2)
    assert cli.count("x", "len=4,GC=4") == 2
    for mixed in ring + line * 3, line * 3 + ring:
        assert "circular and linear records needs a newer daemon" in cli.fails(
            1, "add", "y", "-", stdin=mixed.encode())
    assert [dataset["name"] for dataset in cli.json("list")] == ["x"]
    cli.add("y", ring + line, "--linear")


def test_what_the_released_client_drops_is_reported(old, new, serve):
    daemon = serve(new)
    released = Cli(old.bin, daemon.folder, "--server", f"unix:{daemon.socket}")
    released.add("x", ">a one\nacguK\n", "--alphabet", "dna")
    out, err = daemon.cli.run("get", "x")
    assert out == ">a\nacguK\n" and "without their descriptions" in err and "case" not in err
