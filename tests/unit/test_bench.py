"""The benchmark's comparison of two builds, on measurements whose figures are given in advance."""
import importlib
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

OLD = Path("old")


@pytest.fixture
def compare(monkeypatch, capsys):
    """Takes each side's figures, turn by turn. Returns the verdict, the order, and the last row."""
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "bench")
    against, measurement = map(importlib.import_module, ("against", "measurement"))
    monkeypatch.setattr(against, "time", SimpleNamespace(monotonic=lambda: 0))

    def run(old, new, unit="SECONDS"):
        order = []

        def take(turn):
            order.append("old" if turn.build == OLD else "new")
            figure = (old if turn.build == OLD else new).pop(0)
            if figure is None:
                raise subprocess.CalledProcessError(1, "measure")
            return {"x": figure}

        work = measurement.Measurement("work", take, {"x": getattr(measurement, unit)})
        passed = against.compare([("part", [work])], OLD, 1)
        rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("| work")]
        return passed, order, rows[-1]

    return run


def test_the_builds_go_first_alternately_and_their_best_figures_count(compare):
    assert compare([3, 2], [2.1, 9]) == (True, ["old", "new", "new", "old"],
                                         "| work: x | 2 s | 2.1 s | 1.05 | 2 |")


def test_a_seeming_loss_gets_further_turns(compare):
    passed, _, row = compare([2, 2, 2], [3, 3, 2])
    assert (passed, row) == (True, "| work: x | 2 s | 2 s | 1.00 | 3 |")


def test_a_loss_that_lasts_fails_the_comparison(compare):
    passed, _, row = compare([2] * 9, [2.3] * 9)
    assert (passed, row) == (False, "| work: x | 2 s | 2.3 s | 1.15 worse | 5 |")


def test_a_lower_rate_is_a_loss(compare):
    assert compare([100] * 9, [50, 200] * 9, "RATE")[0]
    assert not compare([100] * 9, [50] * 9, "RATE")[0]


def test_a_failure_of_the_old_build_is_shown_and_one_of_the_new_build_is_raised(compare):
    assert compare([None], [1]) == (False, ["old"], "| work | fails |  |  |  |")
    with pytest.raises(subprocess.CalledProcessError):
        compare([1], [None])
