"""Named tokens, the role to write, and patterns of datasets."""
import fnmatch
import itertools
import re
import sqlite3
from contextlib import closing

import grpc
import pytest
from grpc import StatusCode

from harness import ENDLESS, ENDLESS_OPTIONS, Cli, Daemon, wait_until
from http2 import Peer, framed

ROLES = ["read", "write", "admin"]
PATTERNS = {"all": "", "own": "datasets=c,lab-a/*", "other": "datasets=lab-b/*"}
TOKENS = "".join(f"{role} {role}-{reach}-0123456789abcdef name={role}-{reach} {pattern}\n"
                 for role in ROLES for reach, pattern in PATTERNS.items())
NAME = "lab-a/x"
ASK = {"dataset": NAME, "queries": ["len=2,GC=1"]}
UPLOAD = {"dataset": {"name": NAME, "alphabet": "gc"},
          "pieces": [{"record": "r", "sequence": b"ACGT"}]}
OK, HIDDEN, DENIED = StatusCode.OK, StatusCode.NOT_FOUND, StatusCode.PERMISSION_DENIED
# The least role, a request, and its status for a token of every dataset, of NAME, and of others.
MATRIX = {
    "Exists": ("read", {"dataset": NAME, "counts": [1, 1]}, OK, OK, HIDDEN),  # on the event loop
    **{method: ("read", ASK, OK, OK, HIDDEN)
       for method in ("Count", "Find", "ExistsRows", "CountRows", "FindRows", "Screen")},
    **{method: ("read", {"dataset": NAME}, OK, OK, HIDDEN)
       for method in ("Profile", "ProfileRows", "Get", "Info")},
    "Distinct": ("read", {"dataset": NAME, "lengths": [{"first": 1, "last": 2}]}, OK, OK, HIDDEN),
    "Track": ("read", {"dataset": NAME, "measures": ["GC"], "window": "2"}, OK, OK, HIDDEN),
    "Top": ("read", {**ASK, "by": "GC"}, OK, OK, HIDDEN),
    "Segments": ("read", {"dataset": NAME, "by": "GC-AT"}, OK, OK, HIDDEN),
    "Islands": ("read", {"dataset": "lab-a/dna"}, OK, OK, HIDDEN),
    **{method: ("read", {}, OK, OK, OK) for method in ("List", "Jobs", "Status", "Calls")},
    "CancelCall": ("read", {"call": 0}, HIDDEN, HIDDEN, HIDDEN),
    "Watch": ("read", {"job": 1}, OK, OK, HIDDEN),
    "Add": ("write", UPLOAD, *[StatusCode.ALREADY_EXISTS] * 2, DENIED),
    "Append": ("write", {**UPLOAD, "dataset": {"name": "lab-a/dna"}}, OK, OK, DENIED),
    "Rebuild": ("write", {"dataset": NAME}, OK, OK, HIDDEN),
    "Rename": ("write", {"dataset": NAME, "new_name": "lab-a/dna"},
               *[StatusCode.ALREADY_EXISTS] * 2, DENIED),
    "Remove": ("write", {"dataset": "lab-a/doomed"}, OK, OK, HIDDEN),
    "Cancel": ("write", {"job": 1}, *[StatusCode.FAILED_PRECONDITION] * 2, HIDDEN),
    "Check": ("admin", {"dataset": NAME}, OK, OK, HIDDEN),
    "Backup": ("admin", {}, OK, DENIED, DENIED),
}


def start(daemon, tokens=TOKENS):
    (daemon.folder / "tokens").touch(0o600)
    (daemon.folder / "tokens").write_text(tokens)
    return daemon.start("--tokens", "tokens")


def as_user(daemon, name):
    cli = Cli(daemon.build, daemon.folder, "--server", f"127.0.0.1:{daemon.port}")
    cli.environment["JUMBLE_TOKEN"] = f"{name}-0123456789abcdef"
    return cli


def ask(daemon, stock, name, method, fields):
    """Returns the status, its message, and the reply's bytes."""
    kind = stock.pb.DESCRIPTOR.services_by_name["Jumble"].methods_by_name[method].input_type
    with grpc.insecure_channel(f"127.0.0.1:{daemon.port}",
                               [("grpc.enable_http_proxy", 0)]) as channel:
        call = channel.unary_stream(f"/jumble.v1.Jumble/{method}")(
            getattr(stock.pb, kind.name)(**fields).SerializeToString(),
            metadata=name and [("authorization", f"Bearer {name}-0123456789abcdef")])
        try:
            return OK, "", b"".join(call)
        except grpc.RpcError:
            return call.code(), call.details(), b""


@pytest.fixture(scope="module")
def shared(build, tmp_path_factory):
    daemon = start(Daemon(build, tmp_path_factory.mktemp("t")))
    daemon.cli.add(NAME, "GATTACAGGC", "--alphabet", "gc")
    daemon.cli.add("lab-a/dna", "GATTACAGGC")
    yield daemon
    daemon.stop()


def test_every_rpc_has_a_row_in_the_matrix(stock):
    assert set(MATRIX) == set(stock.pb.DESCRIPTOR.services_by_name["Jumble"].methods_by_name)


@pytest.mark.parametrize("method", MATRIX)
def test_every_rpc_against_every_role_and_pattern(shared, stock, method):
    least, fields, *statuses = MATRIX[method]
    for name in (None, "wrong"):
        assert ask(shared, stock, name, method, fields)[0] == StatusCode.UNAUTHENTICATED
    for role, (reach, status) in itertools.product(ROLES, zip(PATTERNS, statuses)):
        if method == "Remove":
            shared.cli.add("lab-a/doomed", "ACGT", "--replace")
        code, message, reply = ask(shared, stock, f"{role}-{reach}", method, fields)
        expected = status if ROLES.index(role) >= ROLES.index(least) else DENIED
        assert code == expected, (role, reach, message)
        assert reach != "other" or b"lab-a" not in reply


def test_a_token_hears_the_same_whether_or_not_other_datasets_exist(idle_daemon, stock):
    daemon = start(idle_daemon)
    daemon.cli.add("lab-b/own", "GATTACA")

    def hear():
        asked = [(method, row[1]) for method, row in MATRIX.items() if method != "Status"]
        asked += [("Check", {}), ("Rename", {"dataset": "lab-b/own", "new_name": NAME}),
                  ("Rename", {"dataset": NAME, "new_name": "lab-b/stolen"}),
                  ("Add", {**UPLOAD, "dataset": {**UPLOAD["dataset"], "replace": True}})]
        asked += [(method, {"job": job, "dataset": dataset}) for method in ("Watch", "Cancel")
                  for job in (2, 4) for dataset in ("", NAME, "lab-b/own")]
        status = as_user(daemon, "admin-other").json("status")
        return [{**status, "uptime_seconds": 0},
                *(ask(daemon, stock, "admin-other", *request) for request in asked)]

    before = hear()
    assert before[0]["datasets"] == 1
    daemon.cli.add(NAME, "GATTACAGGC", "--alphabet", "gc")
    daemon.cli.add("lab-a/dna", "GATTACAGGC")
    daemon.cli.add("lab-a/doomed", ENDLESS[:2 ** 22], *ENDLESS_OPTIONS)
    with closing(sqlite3.connect(daemon.folder / "test.db", timeout=60)) as database, database:
        database.execute("UPDATE datasets SET checksum = 1 WHERE name = 'lab-a/dna'")
    assert "lab-a/dna" in daemon.cli.run("check", status=1)[0]
    peer = Peer(daemon)
    peer.send(framed(stock.pb.GetRequest(dataset="lab-a/doomed").SerializeToString()), method="Get")
    [call] = wait_until(lambda: [call for call in daemon.cli.json("calls") if call["dataset"]])
    assert hear() == before
    assert "there is no call" in as_user(daemon, "admin-other").fails(1, "cancel", "--call",
                                                                      call["id"])
    as_user(daemon, "admin-own").run("cancel", "--call", call["id"])


def test_patterns_match_whole_names_as_a_shell_would(idle_daemon):
    patterns = ["a", "a*", "*a", "a*a", "*a*b*", "**", "a/*", "ab,b*b", "*aab"]
    names = ["a", "b", "aa", "ab", "ba", "bab", "a/", "a/b/a", "aaab", "A", "a,b"]
    daemon = start(idle_daemon, "".join(f"read t{i}-0123456789abcdef datasets={pattern} # note\n"
                                        for i, pattern in enumerate(patterns)))
    for name in names:
        daemon.cli.add(name, "ACGT")
    for i, pattern in enumerate(patterns):
        assert {dataset["name"] for dataset in as_user(daemon, f"t{i}").json("list")} == {
            name for name in names for part in pattern.split(",")
            if fnmatch.fnmatchcase(name, part)}, pattern


def test_the_log_names_the_token_behind_every_change(idle_daemon):
    daemon = start(idle_daemon)
    cli = as_user(daemon, "write-own")
    cli.add("c", "ACGT")
    cli.add("c", "ACGT", "--append")
    cli.run("rebuild", "--all")
    cli.add("c", ENDLESS[:2 ** 22], "--replace", *ENDLESS_OPTIONS)
    cli.run("cancel", 4)
    cli.run("rename", "c", NAME)
    cli.run("remove", NAME)
    assert re.findall(r"jumbled: (\w+) .* \(token write-own, from 127.0.0.1:", daemon.log()) == [
        "added", "appended", "queued", "replaced", "cancelled", "renamed", "removed"]
    assert "0123456789abcdef" not in daemon.log()


@pytest.mark.parametrize("words, cause", [
    ("dataset=a", "at most one name=NAME"), ("datasets=a datasets=b", "at most one"),
    ("datasets=a, b", "at most one"), ("datasets=", "empty pattern"), ("datasets=a,,b", "empty"),
    ("datasets='a*'", "no quotes"), ("datasets=a?", "only wildcard"), ("name=", "a name takes"),
    ("name=a)b", "a name takes"), ("name=" + "a" * 65, "1 to 64"),
    ("name=0123456789abcdef", "must not hold the token"),
])
def test_a_doubtful_line_of_tokens_is_refused(idle_daemon, folder, words, cause):
    (folder / "tokens").write_text(f"\nwrite 0123456789abcdef {words}\n")
    message = idle_daemon.refusal(1, "--db", "x", "--listen", "unix:s", "--tokens", "tokens")
    assert "line 2" in message and cause in message and "0123456789abcdef" not in message
