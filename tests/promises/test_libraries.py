"""A C program that was written against a release works with the new libraries."""
import ctypes
import itertools
import os
import re
import subprocess

import pytest

from harness import fasta
from installations import run
from test_formats import noise


def libraries(installation):
    found = sorted(path.name for path in installation.lib.glob("*.so"))
    assert {"libjumble.so", "libjumble-client.so"} <= set(found)
    return found


def abidiff(old, old_file, new, new_file):
    """Only the installed headers are public. The status is 0 unless something went or changed."""
    return subprocess.run(["abidiff", "--no-default-suppression", "--no-added-syms",
                           "--headers-dir1", old.include, "--headers-dir2", new.include,
                           old_file, new_file], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True)


def test_the_abi_has_only_grown(old, new):
    for library in libraries(old):
        result = abidiff(old, old.lib / library, new, new.lib / library)
        assert result.returncode == 0, f"{library}: {result.stdout}"


def test_abidiff_sees_the_layout_of_structs(old, new, folder):
    """Without debug information it would compare the names of functions alone, and pass."""
    for installation, library in itertools.product((old, new), libraries(old)):
        abi, changes = re.subn(r"(<class-decl name='jumble_error' size-in-bits=')", r"\g<1>1",
                               run("abidw", installation.lib / library))
        (folder / "larger").write_text(abi)
        result = abidiff(installation, installation.lib / library, installation, folder / "larger")
        assert changes and result.returncode & 4 and "type size changed" in result.stdout


def test_routes_methods_and_states_keep_their_names(old, new):
    headers = "".join(header.read_text() for header in old.include.iterdir())
    functions = set(re.findall(r"const char \*(jumble_\w+_name)\(jumble_\w+ \w+\);", headers))
    asked = set()
    for library in libraries(old):
        before, after = (ctypes.CDLL(str(side.lib / library)) for side in (old, new))
        for function in (function for function in functions if hasattr(before, function)):
            was, now = before[function], after[function]
            was.restype = now.restype = ctypes.c_char_p
            known = [value for value in range(100) if was(value) != was(100)]
            assert known and list(map(now, known)) == list(map(was, known)), function
            asked.add(function)
    assert asked == functions and "jumble_route_name" in asked


@pytest.fixture
def program(old, folder):
    """Builds a source file of the release against one installation, and runs it with others."""
    def build_and_run(source, flags, built, loaded, daemon, *arguments, **options):
        run("gcc", "-Wall", "-Werror", "-o", folder / "program", old.source / source,
            f"-I{built.include}", f"-L{built.lib}", *flags)
        environment = {"PATH": f"{daemon.bin}:{os.defpath}", "LD_LIBRARY_PATH": str(loaded.lib)}
        assert f"=> {loaded.lib}/libjumble" in run("ldd", folder / "program", env=environment)
        return run(folder / "program", *arguments, env=environment, **options)
    return build_and_run


@pytest.fixture(params=["old binary", "old binary and daemon", "old library", "recompiled"])
def mixture(request, old, new):
    """What a program is built against, which libraries it loads, and which daemon it meets."""
    return {"old binary": (old, new, new), "old binary and daemon": (old, new, old),
            "old library": (old, old, new), "recompiled": (new, new, new)}[request.param]


def test_the_released_user_of_both_libraries(old, program, mixture):
    links = [f"-l{library[3:-3]}" for library in libraries(old)]
    user = "tests/install/user.c", ["-DWITH_LIBRARY", "-DWITH_CLIENT", *links]
    assert program(*user, *mixture) == program(*user, old, old, old) != ""


def test_the_released_example(old, program, mixture, serve):
    def output(built, loaded, daemon):
        return program("examples/c/example.c", ["-ljumble-client"], built, loaded, daemon,
                       f"unix:{serve(daemon).socket}", "x",
                       input=fasta([("one", noise("ACCCGGGT", 900)), ("two", noise("ACGTN", 900))]))
    expected = output(old, old, old)
    assert output(*mixture) == expected and "\none\t" in expected
