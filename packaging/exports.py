"""Prints a linker script that exports the functions that the given headers declare, and no more.

    exports.py HEADER...
"""
import re
import sys
from pathlib import Path


def functions(header: str) -> list[str]:
    code = re.sub(r"(?s)/\*.*?\*/", "", header).replace("\\\n", "")
    code = re.sub(r'(?m)^(#.*|extern "C" \{)$', "", code)
    bodies = 1
    while bodies:  # of types and of inline functions, from the inside out
        code, bodies = re.subn(r"\{[^{}]*\}", ";", code)
    return [name[1] for statement in code.split(";")
            if not re.match(r"\s*(static|typedef)\b", statement)
            and (name := re.search(r"\b(jumble_\w+)\(", statement))]


def main() -> None:
    headers = [Path(path).read_text("utf-8") for path in sys.argv[1:]]
    names = sorted(name for header in headers for name in functions(header))
    print("{", "global:", *(f"    {name};" for name in names), "local:", "    *;", "};", sep="\n")


if __name__ == "__main__":
    main()
