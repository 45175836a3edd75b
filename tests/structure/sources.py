"""The product's C files, without their comments."""
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
TOP_FOLDERS = ["index", "formats", "proto", "server", "client"]


def code_under(*folders):
    """By path from the top of the checkout."""
    return {path.relative_to(ROOT): re.sub(r"(?s)/\*.*?\*/", " ", path.read_text("utf-8"))
            for folder in folders for path in sorted((ROOT / folder).rglob("*.[ch]"))}


PRODUCT = code_under(*TOP_FOLDERS)
