"""Runs the C test programs, so that one command and one summary cover everything."""
import os
import subprocess
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", sorted(path.stem for path in Path(__file__).parent.glob("*.c")
                                        if path.stem.startswith("test_")))
def test_program(name, build, tmp_path):
    result = subprocess.run([build / "tests" / name], cwd=tmp_path, capture_output=True, text=True,
                            env={**os.environ, "PATH": str(build)}, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Sanitizer" not in result.stderr, result.stderr
