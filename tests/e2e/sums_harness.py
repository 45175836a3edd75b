"""Running jumble-sums on files of numbers."""
from harness import Cli

METHODS = ("auto", "prune", "bsg", "bsg-deterministic", "naive")


class Sums(Cli):
    def __init__(self, build, folder):
        super().__init__(build, folder)
        self.command = [str(build / "jumble-sums")]

    def write(self, name, content):
        """Writes bytes, text, or a line per number or tuple. Returns the name."""
        if not isinstance(content, (bytes, str)):
            content = "".join((" ".join(map(str, row)) if isinstance(row, tuple) else str(row))
                              + "\n" for row in content)
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def points(self, *arguments, **options):
        return [tuple(map(int, row)) for row in self.rows(*arguments, **options)]

    def values(self, *arguments, **options):
        return [value for (value,) in self.points(*arguments, **options)]

    def stats(self, *arguments):
        """The fields of the last line of --stats."""
        line = self.run(*arguments, "--stats")[1].splitlines()[-1]
        fields = dict(field.split("=") for field in line.split())
        return {name: int(value) if value.isdigit() else value for name, value in fields.items()}
