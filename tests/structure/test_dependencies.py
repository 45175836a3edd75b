"""Includes and calls point one way."""
import json
import os
import re
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest

from sources import PRODUCT, ROOT, TOP_FOLDERS

# The parts of a folder, from the bottom up. Each may include those before it, but none that shares
# its place. In the folders that are not here, any order will do so long as there is one.
ORDERS = {
    ".": ["index", "formats proto", "server client"],
    "index": ["base", "cost", "kernel", "additive", "text", "stored", "query"],
    "index/additive": ["points", "fft", "call", "bsg", "sumset", "monotone", "clustered",
                       "split", "threesum", "minplus", "prepared"],
}
# The readers cut a record's name to the length that the protocol allows, which is a released macro.
EXCEPTIONS = {("formats", "proto/jumble_records.h")}


def resolve(source, name):
    if name.startswith(("grpc/", "jumble/v1/")):  # the build makes these
        return Path("proto", name)
    for folder in source.parent, source.parts[0], ".", *TOP_FOLDERS:
        if (path := Path(os.path.normpath(Path(folder, name)))) in PRODUCT:
            return path
    return None


def read_includes():
    for source, code in PRODUCT.items():
        for mark, name in re.findall(r'(?m)^\s*#\s*include\s*(["<])(.*?)[">]', code):
            header = resolve(source, name)
            assert header or mark == "<", f"{source} includes {name}, which is not in the product"
            if header and (source.parts[0], str(header)) not in EXCEPTIONS:
                yield source, header


INCLUDES = list(read_includes())


def is_public(path):
    return path.match("jumble*.h")


def crossings(folder):
    """Maps two parts of a folder to the includes from one to the other. A part is a subfolder, or
    a header with its C file. The public headers of index/ stand below all of its parts."""
    found = defaultdict(list)
    for ends in INCLUDES:
        if all(end.is_relative_to(folder) for end in ends):
            parts = tuple(Path(end.relative_to(folder).parts[0]).stem for end in ends)
            if parts[0] != parts[1] and not (folder == "index" and is_public(ends[1])):
                found[parts].append("{} includes {}".format(*ends))
    return found


@pytest.mark.parametrize("folder", ORDERS)
def test_includes_point_down(folder):
    place = {part: i for i, parts in enumerate(ORDERS[folder]) for part in parts.split()}
    crossing = crossings(folder)
    assert {part for parts in crossing for part in parts} == set(place)
    wrong = [line for (source, header), lines in crossing.items()
             if place[source] <= place[header] for line in lines]
    assert not wrong, "\n".join(wrong)


def test_no_folder_of_the_index_is_on_a_cycle_of_includes():
    wrong = []
    for folder in {path.parent for path in PRODUCT if path.is_relative_to("index")}:
        crossing = crossings(str(folder))
        reaches = set(crossing)
        for middle in {source for source, _ in crossing}:
            reaches |= {(a, d) for a, b in reaches for c, d in reaches if b == middle == c}
        wrong += [line for (source, header), lines in crossing.items()
                  if (header, source) in reaches
                  and any((ROOT / folder / part).is_dir() for part in (source, header))
                  for line in lines]
    assert not wrong, "\n".join(wrong)


def test_the_additive_toolkit_knows_nothing_of_texts():
    assert not [(source, header) for source, header in INCLUDES
                if source.is_relative_to("index/additive")
                and (header.is_relative_to("index/text") or header.name == "jumble.h")]


def test_no_two_files_of_the_index_call_each_other(build):
    defined, used = {}, set()
    for unit in json.loads((build / "compile_commands.json").read_text()):
        source = Path(os.path.relpath(Path(unit["directory"], unit["file"]).resolve(),
                                      ROOT.resolve()))
        if source.is_relative_to("index"):
            symbols = subprocess.check_output(["nm", "-P", build / unit["output"]], text=True)
            for name, kind, *_ in map(str.split, symbols.splitlines()):
                if kind == "T":
                    defined[name] = source
                elif kind == "U":
                    used.add((source, name))
    calls = {(source, defined[name]): name for source, name in sorted(used) if name in defined}
    wrong = [f"{caller} calls {name} in {callee}" for (caller, callee), name in calls.items()
             if caller != callee and (callee, caller) in calls]
    assert calls and not wrong, "\n".join(wrong)
