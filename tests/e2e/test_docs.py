"""The manual's examples print what it shows, and what it names exists. To check another page's
examples, add it to PAGES.

An example is an indented line that starts with "$ ". It goes on after a line that ends in a
backslash or a pipe, and through a here-document. The indented lines below it are its stdout and
stderr. A page's examples run in order, in one folder that has data/.
"""
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness import PATIENCE, Cli

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", *(f"docs/{name}.md" for name in (
    "algorithms", "masses", "measures", "output", "queries", "recipes", "screen", "sums",
    "tracks"))]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLE = re.compile(r"""^[ ]{4}\$[ ](?P<command> .*<<(?P<end>\w+)\n (?:.*\n)*? [ ]{4}(?P=end)\n
                                                | (?:.*[\\|]\n)* .*\n)
                         (?P<output> (?:[ ]{4}(?!\$[ ]).*\n)*)""", re.MULTILINE | re.VERBOSE)


def examples(text):
    """Each command, and what it prints."""
    return [[re.sub(r"(?m)^ {4}", "", match[part]) for part in ("command", "output")]
            for match in EXAMPLE.finditer(text)]


def check_page(page, build, folder, data, **variables):
    text = (ROOT / page).read_text()
    assert len(examples(text)) == len(re.findall(r"(?m)^\s*\$ ", text)) > 0
    (folder / "data").symlink_to(data)
    environment = {**Cli(build, folder).environment, **variables,
                   "PATH": f"{build.resolve()}:{os.environ['PATH']}"}
    for command, shown in examples(text):
        done = subprocess.run(["bash", "-e", "-o", "pipefail", "-c", command], cwd=folder,
                              env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, encoding="utf-8", timeout=PATIENCE)
        assert (done.stdout, done.returncode) == (shown, 0), command
    for plot in folder.glob("*.svg"):
        assert plot.read_text() == (ROOT / "docs" / plot.name).read_text(), f"renew {plot.name}"


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_print_what_the_page_shows(build, folder, data, page):
    check_page(page, build, folder, data)


def test_the_clients_build_and_run_as_their_page_shows(plain_build_only, daemon, data):
    """In a stand-in for the checkout, since the commands write there."""
    folder = daemon.folder
    shutil.copytree(ROOT / "examples/python", folder / "examples/python")
    for part in ("client", "formats", "index", "proto", "examples/c", "examples/node"):
        (folder / part).symlink_to(ROOT / part)
    (folder / "build").symlink_to(daemon.build.resolve())
    check_page("docs/clients.md", daemon.build, folder, data, JUMBLE_SERVER=f"unix:{daemon.socket}")


def test_the_figure_of_the_worked_example_shows_what_jumble_finds(build, folder):
    figure = ElementTree.parse(ROOT / "docs/windows.svg")
    string = figure.find("{*}title").text.split()[-1]
    page = (ROOT / "docs/algorithms.md").read_text()
    assert f"echo {string} > x.txt" in page
    (folder / "x.txt").write_text(string)

    def ask(command, *arguments):
        out, _ = Cli(build, folder).run(command, "--file", "x.txt", *arguments)
        return [line.split("\t") for line in out.splitlines() if not line.startswith("#")]

    def part(name):
        return figure.find(f".//*[@id='{name}']")

    def points(text):
        return [(int(x), int(y)) for x, y in re.findall(r"(\d+),(\d+)", text)]

    def dots(name):
        return [(int(dot.get("cx")), int(dot.get("cy"))) for dot in part(name)]

    lengths = range(1, len(string) + 1)
    queries = [f"len={length},1={count}" for length in lengths for count in range(length + 1)]
    ones = {(int(start), int(end)): int(query.split("=")[-1])
            for _, start, end, query, *_ in ask("find", *queries)}
    path = [(0, 0), *((end, ones[0, end]) for end in lengths)]
    assert points(part("path").get("points")) == dots("prefixes") == path
    assert [int(cell.text) for cell in part("grid")] == [ones[at] for at in sorted(ones)]
    assert dots("windows") == sorted({(end - start, count) for (start, end), count in ones.items()})
    for name, column in (("fewest", 1), ("most", 2)):
        assert points(part(name).get("points")) == [(int(row[0]), int(row[column]))
                                                    for row in ask("profile", "1")]
    biclique = {(end - start, ones[start, end]) for start in range(3, 7) for end in range(7, 11)}
    sums = next(shown for command, shown in examples(page) if "sumset" in command)
    assert dots("sums") == sorted(biclique) == points(sums)


def source_paths():
    """Every file and folder of the source, and every tail of those paths."""
    paths = set()
    for folder, folders, files in os.walk(ROOT):
        folders[:] = [name for name in folders if name not in (".git", "node_modules")
                      and not (folder == str(ROOT) and re.match("build|data$", name))]
        for name in (*files, *folders):
            parts = Path(folder, name).relative_to(ROOT).parts
            paths.update("/".join(parts[start:]) for start in range(len(parts)))
    return paths


def test_every_source_path_that_the_manual_names_exists():
    """A path is in backquotes. It is a C or Python file, or starts at a folder of the source. A
    name in capitals is a placeholder."""
    paths = source_paths()
    tops = {path.name for path in (*ROOT.iterdir(), *ROOT.glob("index/*")) if path.is_dir()} & paths
    named = [(page.name, path) for page in MANUAL
             for path in re.findall(r"`(\w[\w./-]*)[` ]", page.read_text())
             if re.search(r"\.(c|h|py)$", path) or ("/" in path and path.split("/")[0] in tops)]
    assert len(named) > 100
    assert [(page, path) for page, path in named
            if path.rstrip("/") not in paths and not re.search("/[A-Z]{2}", path)] == []


def test_every_function_that_the_algorithms_page_names_exists():
    named = set(re.findall(r"`(jumble_\w+)`", (ROOT / "docs/algorithms.md").read_text()))
    headers = "".join(header.read_text() for header in ROOT.glob("index/**/*.h"))
    assert named and named - set(re.findall(r"(jumble_\w+)\(", headers)) == set()


def test_every_link_within_the_manual_leads_somewhere():
    def anchors(page):
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
                for title in re.findall(r"(?m)^#+ (.*)", page.read_text())}

    links = [(page.name, page.parent / file if file else page, anchor) for page in MANUAL
             for file, anchor in re.findall(r"]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text())]
    assert len(links) > 100
    assert [(name, target.name, anchor) for name, target, anchor in links
            if not target.exists() or (anchor and anchor not in anchors(target))] == []
