"""Queries, alphabets and command lines: what they mean, and how mistakes are reported."""
import pytest

from harness import Cli

COMMANDS = """add exists count find profile distinct list info status jobs rebuild cancel
              remove""".split()


@pytest.fixture(scope="module")
def loaded(build, tmp_path_factory):
    cli = Cli(build, tmp_path_factory.mktemp("syntax"), "--db", "test.db")
    for alphabet in ("dna", "gc", "protein", "bytes"):
        cli.add(alphabet, "GATTACAGGC", "--alphabet", alphabet)
    return cli


@pytest.mark.parametrize("dataset, query, count", [
    ("dna", "A=3,C=1,G=1,T=2", 2), ("dna", "3,1,1,2", 2), ("dna", "like=gauuaca", 2),
    ("dna", "LIKE=GATTACA", 2), ("dna", "u=2", 1), ("dna", "a = 1, t = 2", 2),
    ("dna", "len=3,A=1,T=2", 2), ("dna", "len=3,A=1,C=0,G=0", 2), ("dna", "A=0", 0),
    ("gc", "AT=1,GC=2", 2), ("gc", "G+C=2,w=1", 2), ("gc", "Len=3,CG=2", 2),
    ("gc", "len=3,GC=4", 0), ("gc", "len=4,GC=2,AT=1", 0), ("gc", "18446744073709551615,0", 0),
    ("protein", "like=CAT", 1), ("bytes", "%47=2", 1), ("bytes", "g=2", 0),
    ("dna", "len=3", 8), ("dna", "len=0", 0), ("dna", "len=..2", 19), ("dna", "len=9..", 3),
    ("dna", "len=3,A=1", 6), ("dna", "len=3,G+C=2", 2), ("dna", "len=3, GC = 1 .. 2", 5),
    ("dna", "len=3,GC=33.3333333333333333%", 0), ("dna", "len=3,GC=33.33%..33.340%", 3),
    ("dna", "len=2..4,GC=100%", 3), ("dna", "len=4,GC=0..25%,A=..1", 2), ("gc", "len=3,GC=..0", 2),
    ("dna", "len=3,GC=4..", 0), ("protein", "len=2,L+E+N=0", 9), ("bytes", "len=2,%47%43=2", 2),
])
def test_a_query_means(loaded, dataset, query, count):
    assert loaded.rows("count", dataset, query) == [[query, str(count)]]


@pytest.mark.parametrize("dataset, query, cause", [
    ("gc", "GC=35", "len="), ("gc", "G=1,AT=2", "write GC"), ("dna", "GC=3", "len=N"),
    ("dna", "A=1,A=2", "twice"), ("dna", "T=1,U=2", "twice"), ("dna", "N=1", "break"),
    ("dna", "like=ANA", "break"), ("dna", "Z=1", "'Z' is not in"), ("dna", "1,2,3", "4 counts"),
    ("dna", "A=-1", "not a count"), ("dna", "A=1.5", "not a count"), ("dna", "A=", "missing"),
    ("dna", "", "missing"), ("dna", "A=1,C", "SYMBOL=COUNT"), ("dna", "a few words", "like="),
    ("dna", "like=AC,A=1", "alone"), ("dna", "A=1,like=AC", "alone"), ("dna", "like=", "text"),
    ("dna", "A=18446744073709551616", "2^64"), ("dna", "A=18446744073709551615,C=1", "overflow"),
    ("gc", "18446744073709551615,1", "overflow"), ("dna", "A=1..2", "len=N"),
    ("gc", "len=9,GC=2..1", "1..2"), ("bytes", "%4=1", "hex"), ("bytes", "like=a\tb", "%09"),
    ("dna", "\x1b[31m=1", r"\x1b"), ("dna", "A=50%", "len=N"), ("dna", "len=9,GC=3-7", "3..7"),
    ("dna", "len=9,A=1,GC>=3", "term 'GC>=3'"), ("dna", "len=9,GC=30..70%", "both ends"),
    ("dna", "len=9,GC=100.1%", "whole window"), ("dna", "len=9,GC=..", "one end"),
    ("dna", "len=9%", "length cannot"), ("dna", "len=1,len=2", "twice"),
    ("dna", "len=9,GC=%", "40%"), ("dna", "A=1,", "leave out the comma"),
    ("dna", "len=9,GC=30-70%", "dots: 30%..70%"), ("dna", "len=9,GC=30%-70%", "dots: 30%..70%"),
    ("protein", "len=9,LEN=3", "L+E+N"), ("dna", "len=9 GC=4", "comma between"),
    ("dna", "len=9,GC=..2,CG=7..", "twice"), ("dna", "len=9,GC=4,5%", "point"),
    ("dna", "1..2,1,1,1", "len=50"), ("protein", "length=9,Q=1", "write len"),
    ("dna", "len=9,GC=0.12345678901234567%", "decimals"), ("dna", "len=9,GC=0.4", "40%"),
])
def test_a_malformed_query_is_wrong_usage(loaded, dataset, query, cause):
    assert cause in loaded.fails(2, "count", dataset, "like=A", query)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_query_files_read_as_people_save_them(loaded, encoding):
    text = '# mine\r\n\r\n"A=1,T=2"\r\n  like=GG\t'
    assert loaded.rows("count", "dna", "--queries", "-", stdin=text.encode(encoding)) == [
        ["A=1,T=2", "2"], ["like=GG", "1"]]


def test_a_bad_query_row_names_its_line_and_nothing_is_printed(loaded):
    message = loaded.fails(2, "exists", "dna", "--queries", "-", stdin=b"A=1\n\nA=x")
    assert "stdin, line 3" in message


@pytest.mark.parametrize("arguments, cause", [
    ("", "name a command"), ("frobnicate", "unknown command"), ("list --frob", "--frob"),
    ("list --replace", "does not take"), ("list extra", "extra"), ("add x", "FILE"),
    ("count dna", "--queries"), ("count dna A=1 --queries f", "--queries"),
    ("find dna A=1 --limit 0", "--limit"), ("find dna A=1 --limit", "needs a value"),
    ("profile dna", "name the class"), ("profile gc --lengths 5..2", "5..2"),
    ("profile gc --lengths 0", "'0'"), ("rebuild", "--all"), ("rebuild dna --all", "--all"),
    ("rebuild dna --no-wait", "--server"), ("rebuild dna --method magic", "magic"),
    ("rebuild dna --threads 0", "--threads"), ("cancel soon", "soon"),
    ("list --server 127.0.0.1:1", "not both"), ("add x - --alphabet rna", "unknown alphabet"),
    ("add x - --alphabet AG,ga", "two classes"), ("add x - --alphabet A,,C", "empty class"),
    ("add x - --alphabet A,C --breaks a", "both a break"), ("count", "NAME"),
    ("find dna A=1 --merge --merge-all", "not both"), ("count dna A=1 --merge", "does not take"),
    ("count protein A=1 --both-strands", "dna or gc"), ("count dna A=1 --circular", "--file"),
    ("count --file f A=1", "--db"), ("count dna test.db", "is a file"),
    ("rebuild dna --class Q", "'Q'"), ("rebuild dna --class A --method scan", "--class"),
])
def test_wrong_usage_exits_2(loaded, arguments, cause):
    assert cause in loaded.fails(2, *arguments.split())


@pytest.mark.parametrize("arguments", ["info no", "count no A=1", "remove no", "rebuild no"])
def test_an_unknown_dataset_exits_1(loaded, arguments):
    assert "no dataset named 'no'" in loaded.fails(1, *arguments.split())


def test_a_file_in_place_of_a_dataset_gets_a_hint(build, loaded):
    (loaded.folder / "x.fa").write_text("ACGT")
    for cli in (loaded, Cli(build, loaded.folder)):
        for path in ("x.fa", loaded.folder / "x.fa"):
            assert "put --file before it" in cli.fails(1, "find", path, "A=1")
        assert "--file" not in cli.fails(1, "find", "y.fa", "A=1")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(loaded, command):
    assert f"Example:\n  jumble {command}" in loaded.run(command, "--help")[0]
    assert f"\n  {command} " in loaded.run("--help")[0]


def test_a_closed_pipe_ends_quietly_and_a_full_disk_does_not(cli):
    cli.add("x", "A" * 500000)
    process = cli.start("find", "x", "A=1")
    assert process.stdout.readline() == b"stdin\t0\t1\tA=1\t0\t+\n"
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)
    with open("/dev/full", "wb") as full:
        assert "No space" in cli.fails(1, "find", "x", "A=1", stdout=full)


def test_names_stay_text(cli):
    name = "it's \"é\"; DROP TABLE datasets; --%s"
    cli.add(name, "ACGT")
    assert [dataset["name"] for dataset in cli.json("list")] == [name]
    assert cli.count(name, "A=1") == 1
    assert r"a\x0ab" in cli.fails(2, "add", "a\nb", "-")
