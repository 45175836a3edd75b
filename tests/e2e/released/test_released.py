"""released.txt lists what users may depend on. It only ever gains lines.

To record additions: JUMBLE_RECORD=1 tests/run -k released"""
import os
from pathlib import Path

from surface import facts

RECORD = Path(__file__).parent / "released.txt"


def test_nothing_released_has_changed(build, folder):
    released, current = set(RECORD.read_text().splitlines()), facts(build, folder)
    assert not released - current, "these would break users' programs"
    if os.environ.get("JUMBLE_RECORD"):
        released = current
        RECORD.write_text("".join(f"{fact}\n" for fact in sorted(released)))
    assert not current - released, "these are new: record them, once they are right for good"
