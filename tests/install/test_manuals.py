"""The man pages and bash completion, against the programs' own tables."""
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TABLES = {"jumble": "client/cli/options.c", "jumble-sums": "client/sums/options.c",
          "jumbled": "server/settings.c"}
# Prints the completions of each line of stdin on one line. FILES stands for readline's own.
COMPLETE = r"""source "$0"
compopt() { COMPREPLY=(FILES); }
while IFS= read -r COMP_LINE; do
    COMP_POINT=${#COMP_LINE}
    _jumble "${COMP_LINE%% *}"
    (IFS=$'\t'; echo "${COMPREPLY[*]}")
done"""


@pytest.fixture
def run(build, tmp_path):
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith("JUMBLE_")} | {"PATH": f"{build}:{os.environ['PATH']}"}

    def run(*command, stdin="", status=0):
        done = subprocess.run(command, input=stdin, cwd=tmp_path, env=environment, encoding="utf-8",
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        assert done.returncode == status, done.stdout
        return done.stdout
    return run


@pytest.fixture
def complete(run):
    def complete(*lines):
        rows = run("bash", "-c", COMPLETE, ROOT / "packaging/completion.bash",
                   stdin="".join(line + "\n" for line in lines)).splitlines()
        return [set(row.split("\t")) - {""} for row in rows]
    return complete


def helps(run, program):
    """The help of each command, and under "" that of the program."""
    top = run(program, "--help")
    commands = re.findall(r"(?m)^  (\S+)", top.partition("Commands:")[2].split("\n\n")[0])
    assert bool(commands) == (program != "jumbled")
    return {"": top} | {name: run(program, name, "--help") for name in commands}


def flags(text):
    return set(re.findall(r"(?m)^  (--[a-z-]+)", text.replace("--help, ", "--help\n  ")))


def flags_of_table(program):
    source = (ROOT / TABLES[program]).read_text()
    names = re.findall(r'(?m)^ +(?:\[\w+\] =\s+)?\{"([a-z-]+)",', source)
    return {f"--{name}" for name in names} - {"--private"}


@pytest.mark.parametrize("program", TABLES)
def test_a_man_page_is_valid_and_says_all_that_the_help_does(build, run, program):
    path = build / "packaging" / f"{program}.1"
    dated = path.read_text().replace(' 1 "" ', " 1 2026-01-01 ")  # builds are reproducible
    assert run("mandoc", "-Tlint", "-Wwarning", stdin=dated) == ""
    page = re.sub(".\b", "", run("mandoc", "-Tascii", "-Owidth=1000", path))
    assert flags_of_table(program) <= set(re.findall(r"(?m)(?:^ +|, )(--[a-z-]+)", page))
    page = " ".join(page.split())
    for command, text in helps(run, program).items():
        for line in text.splitlines():
            words = " ".join(re.sub("^Usage:|^[A-Za-z]+:$|.* says more.$", "", line).split())
            assert words in page or words.replace(" ", ": ", 1) in page, (command, line)


def test_the_man_pages_name_every_variable(build):
    sources = "".join(path.read_text() for folder in ("client", "formats", "index", "server")
                      for path in (ROOT / folder).rglob("*.c"))
    pages = "".join(path.read_text() for path in build.glob("packaging/jumble*.1"))
    variables = set(re.findall(r'"(JUMBLE_[A-Z_]+)"', sources))
    assert "JUMBLE_DB" in variables
    assert variables == set(re.findall(r"(?m)(?:^\.BR? |, \" )(JUMBLE_[A-Z_]+)", pages))


@pytest.mark.parametrize("program", TABLES)
def test_every_command_and_option_is_completed(run, complete, program):
    texts = helps(run, program)
    offered = complete(*(f"{program} {command} -" for command in texts))
    assert offered == [flags(text) for text in texts.values()]
    assert set().union(*offered) == flags_of_table(program)
    assert complete(f"{program} ") == [set(texts) - {""} or offered[0]]


def test_every_method_and_alphabet_is_completed(run, complete, tmp_path):
    (tmp_path / "a").write_text("1\n")
    for line in "jumble add x a --method ", "jumble-sums minplus a a --method ":
        listed = re.search("use (.*)", run(*line.split(), "wrong", status=2))[1]
        assert complete(line) == [set(re.split(", | or ", listed))]
    listed = re.search("--alphabet A +(.*), or classes", run("jumble", "add", "--help"))[1]
    assert complete("jumble add --alphabet ") == [set(listed.split(", "))]


def test_completion_knows_where_it_is(run, complete, tmp_path):
    for name in "ecoli", "e:2", 'e "$(touch ran)"':
        run("jumble", "--db", "x.db", "add", name, "-", "--method", "scan", stdin="ACGT")
    cases = {
        "jumble re": {"rebuild", "remove", "rename"},
        "jumble help pro": {"profile"},
        "jumble --db find li": {"list"},
        "jumble --db ": {"FILES"},
        "jumble --db=": {"FILES"},
        "jumble --server unix:/a find --mer": {"--merge", "--merge-all"},
        "jumble add x --method=bs": {"bsg", "bsg-deterministic"},
        "jumble add x --threads ": set(),
        "jumble add x ": {"FILES"},
        "jumble backup ": {"FILES"},
        "jumble --db x.db count ": {"ecoli", "e:2", r'e\ \"\$\(touch\ ran\)\"'},
        "jumble remove --db=x.db ec": {"ecoli"},
        "jumble --db x.db check e:": {"2"},
        r"jumble --db x.db info e\ ": {r'e\ \"\$\(touch\ ran\)\"'},
        "jumble --db x.db count ecoli ": set(),
        "jumble --db x.db count --file a ": set(),
        "jumble count ": set(),
        "jumble nonsense ": set(),
        "jumble-sums minplus a ": {"FILES"},
        "jumbled --config ": {"FILES"},
        "jumbled --allow-insecure --wo": {"--workers"},
    }
    assert dict(zip(cases, complete(*cases))) == cases
    assert {path.name for path in tmp_path.iterdir()} <= {"x.db", "x.db-shm", "x.db-wal"}
