"""Runs the C test programs at every SIMD level, so that one summary covers everything."""
import os
import re
import subprocess
from pathlib import Path

import pytest

PROGRAMS = sorted(path.stem for path in Path(__file__).parent.glob("test_*.c"))
# The first compares all the levels by itself, and the others run no kernel.
SAME_AT_EVERY_LEVEL = {"test_kernels", "test_cgroup", "test_scheduler", "test_wire"}


def outcome(build, name, folder, **variables):
    return subprocess.run([build / "tests" / name], cwd=folder, capture_output=True, text=True,
                          env={**os.environ, "PATH": str(build), **variables}, timeout=900)


def assert_passed(result):
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Sanitizer" not in result.stderr, result.stderr


@pytest.mark.parametrize("name", PROGRAMS)
def test_program(name, build, tmp_path):
    assert_passed(outcome(build, name, tmp_path))


@pytest.mark.parametrize("name", [name for name in PROGRAMS if name not in SAME_AT_EVERY_LEVEL])
def test_at_a_lesser_level(name, lesser_level, build, tmp_path):
    assert_passed(outcome(build, name, tmp_path, JUMBLE_SIMD=lesser_level))


def test_a_program_fails_if_its_level_is_not_in_force(build, tmp_path):
    result = outcome(build, "test_wire", tmp_path, JUMBLE_SIMD="mmx")
    assert result.returncode == 1 and "asked for mmx" in result.stderr


def test_the_levels_are_those_that_linux_reports(build, tmp_path):
    flags = re.search(r"(?m)^(?:flags|Features)\s*:(.*)", Path("/proc/cpuinfo").read_text())
    avx2 = {"avx2", "bmi2"}
    avx512 = avx2 | {"avx512bw", "avx512vl"}
    needs = {"portable": set(), "neon": {"asimd"}, "avx2": avx2, "avx512bw": avx512,
             "avx512": avx512 | {"avx512vbmi"}}
    assert outcome(build, "simd-levels", tmp_path).stdout.split() == [
        level for level in needs if needs[level] <= set(flags[1].split() if flags else [])]
