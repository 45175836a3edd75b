"""Prints a man page: a template, with what a program's --help says in place of @HELP@.

    man.py TEMPLATE DATADIR [EMULATOR...] PROGRAM
"""
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

OPTION = re.compile(r"  (--[a-z-]+(?:, --[a-z-]+)*)(?: ([A-Z][\w.]*)(?= ))? *(.*)")


@dataclass
class Help:
    usage: str
    text: list[str] = field(default_factory=list)  # paragraphs
    commands: dict[str, str] = field(default_factory=dict)
    options: list[tuple[str, str, str]] = field(default_factory=list)  # flag, value and meaning
    examples: list[str] = field(default_factory=list)


def run(command: list[str]) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def read_help(command: list[str]) -> Help:
    usage, *paragraphs = run([*command, "--help"]).strip().split("\n\n")
    page = Help(usage.removeprefix("Usage: "))
    for paragraph in paragraphs:
        title, *rows = paragraph.splitlines()
        if title == "Commands:":
            page.commands = dict(row.split(maxsplit=1) for row in rows)
        elif title in ("Example:", "Examples:"):
            page.examples = [row.strip() for row in rows]
        elif title == "Options:" or title.startswith("  --"):
            for row in paragraph.removeprefix("Options:\n").splitlines():
                if not (option := OPTION.fullmatch(row)):
                    sys.exit(f"man.py: this is not the row of an option: {row}")
                page.options.append((option[1], option[2] or "", option[3]))
        elif not paragraph.endswith("--help' says more."):
            page.text.append(paragraph)
    return page


def escape(text: str) -> str:
    """So that it prints as it is, and can be pasted into a shell."""
    for plain, escaped in ("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ('"', r"\(dq"), \
                          ("^", r"\(ha"), ("~", r"\(ti"), ("`", r"\(ga"):
        text = text.replace(plain, escaped)
    return re.sub(r"(?m)^\.", r"\\&.", text)


def verbatim(rows: list[str]) -> list[str]:
    return [".RS 2", ".EX", *(escape(row) for row in rows), ".EE", ".RE"]


def prose(paragraphs: list[str]) -> list[str]:
    """The indented rows that end a paragraph are a table."""
    lines = []
    for paragraph in paragraphs:
        words, *rows = paragraph.split("\n  ")
        lines += [".PP", escape(words), *(verbatim(rows) if rows else [])]
    return lines


def synopsis(usage: str) -> str:
    name, _, rest = escape(usage).partition(" ")
    return rf"\fB{name}\fR " + re.sub(r"\b[A-Z][A-Z0-9]*\b", r"\\fI\g<0>\\fR", rest)


def option_list(options: list[tuple[str, str, str]]) -> list[str]:
    lines = []
    for flag, value, meaning in options:
        lines += [".TP", rf"\fB{escape(flag)}\fR" + (rf" \fI{escape(value)}\fR" if value else ""),
                  escape(meaning) or r"\&"]
    return lines


def sections(program: list[str]) -> list[str]:
    top = read_help(program)
    lines = [".SH SYNOPSIS", synopsis(top.usage), ".SH DESCRIPTION", *prose(top.text)[1:],
             ".SH OPTIONS", *option_list(top.options)]
    if top.commands:
        lines.append(".SH COMMANDS")
    for name, summary in top.commands.items():
        page = read_help([*program, name])
        lines += [f".SS {escape(name)}: {escape(summary)}", synopsis(page.usage), *prose(page.text),
                  *option_list([option for option in page.options if option not in top.options]),
                  ".PP", "Example:", *verbatim(page.examples)]
    return [*lines, ".SH EXAMPLES", *verbatim(top.examples)]


def main() -> None:
    template, datadir, *program = sys.argv[1:]
    program[-1] = str(Path(program[-1]).resolve())  # not one of that name on PATH
    values = {"HELP": "\n".join(sections(program)), "DATADIR": escape(datadir),
              "VERSION": run([*program, "--version"]).split()[-1]}
    page = re.sub(r"@([A-Z]+)@", lambda name: values[name[1]], Path(template).read_text("utf-8"))
    sys.stdout.buffer.write(page.encode())


if __name__ == "__main__":
    main()
