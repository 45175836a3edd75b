"""All that a user's program can depend on, as one-line facts. Each is read from the product."""
import json
import re
import subprocess
from pathlib import Path

from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorSet
from pycparser import CParser, c_ast
from pycparser.c_generator import CGenerator

from harness import Cli

TOP = Path(__file__).parents[3]
HEADER_FOLDERS = [TOP / "index", TOP / "proto", TOP / "client", TOP / "formats"]
STANDARD_TYPES = "bool size_t uint8_t uint16_t uint32_t uint64_t int32_t int64_t".split()


def output_of(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, text=True, stdout=subprocess.PIPE,
                          **options).stdout


class Unnaming(c_ast.NodeVisitor):
    """The name of a parameter is no promise."""

    def visit_ParamList(self, node):
        for parameter in node.params:
            inner = parameter
            while not isinstance(inner, c_ast.TypeDecl):
                inner = inner.type
            inner.declname = None
        self.generic_visit(node)


def declaration_facts(node):
    show = CGenerator().visit
    body = getattr(node.type, "type", node.type)
    if isinstance(body, c_ast.Struct) and body.decls:
        yield f"c {node.name} has {len(body.decls)} fields"
        for position, field in enumerate(body.decls):
            yield f"c {node.name} field {position}: {show(field)}"
    elif isinstance(body, c_ast.Enum) and body.values:
        value = -1
        for member in body.values.enumerators:
            value = int(show(member.value), 0) if member.value else value + 1
            yield f"c {node.name or 'enum'} value {member.name} = {value}"
    else:
        yield f"c {show(node)}"


def c_facts(scratch):
    for name in "stdbool.h", "stddef.h", "stdint.h":
        (scratch / name).touch()
    source = "".join(f'#include "{header}"\n' for folder in HEADER_FOLDERS
                     for header in sorted(folder.glob("jumble*.h")))
    preprocess = ["cc", "-E", "-P", "-nostdinc", "-D__attribute__(x)=", "-xc", "-",
                  *(f"-I{folder}" for folder in [scratch, *HEADER_FOLDERS])]
    macros = output_of(*preprocess, "-dM", input=source)
    for name, value in re.findall(r"#define (JUMBLE_\w+) (\S.*)", macros):
        yield f"c macro {name} {value.strip()}"
    prelude = "".join(f"typedef int {name};" for name in STANDARD_TYPES)
    tree = CParser().parse(prelude + output_of(*preprocess, input=source))
    Unnaming().visit(tree)
    for node in tree.ext[len(STANDARD_TYPES):]:
        yield from declaration_facts(node.decl if isinstance(node, c_ast.FuncDef) else node)


def rpc_facts(scratch):
    output_of("protoc", f"-I{TOP / 'proto'}", f"-o{scratch / 'set'}", "jumble/v1/jumble.proto")
    file, = FileDescriptorSet.FromString((scratch / "set").read_bytes()).file
    for service in file.service:
        for method in service.method:
            yield (f"rpc {file.package}.{service.name}/{method.name}"
                   f"({'stream ' * method.client_streaming}{method.input_type})"
                   f" {'stream ' * method.server_streaming}{method.output_type}")
    for message in file.message_type:
        assert not message.nested_type and not message.enum_type
        for field in message.field:
            kind = field.type_name or FieldDescriptorProto.Type.Name(field.type)[5:].lower()
            label = ("oneof " if field.HasField("oneof_index")
                     else "repeated " * (field.label == field.LABEL_REPEATED))
            yield f"rpc {message.name} field {field.number}: {label}{kind} {field.name}"
    for enum in file.enum_type:
        yield from (f"rpc {enum.name} value {value.name} = {value.number}" for value in enum.value)


def flag_facts(*command):
    text = output_of(*command, "--help")
    name = " ".join([command[0].name, *command[1:]])
    for flag, argument in re.findall(r"^  (--[\w-]+)( [A-Z])?", text, re.M):
        yield f"flag {name} {flag}{' VALUE' * bool(argument)}"
    yield from (f"variable {command[0].name} {found}" for found in re.findall(r"\$(\w+)", text))
    commands = re.search(r"^Commands:\n((?:  .*\n)+)", text, re.M)
    for line in commands[1].splitlines() if commands else []:
        yield from flag_facts(*command, line.split()[0])


def json_facts(path, value):
    if isinstance(value, dict):
        for key, member in value.items():
            yield from json_facts(f"{path}.{key}", member)
    elif isinstance(value, list):
        for member in value:
            yield from json_facts(f"{path}[]", member)
    else:
        yield f"json {path}: {type(value).__name__}"


def output_facts(build, scratch):
    """Runs examples.txt. Their rows are exact answers, so any change is one of format."""
    jumble = Cli(build, scratch, "--db", "test.db")
    jumble.add("x", ">one\nGATTACA\n>two\nGGNC\n", "--class", "GC")
    for name in "info x", "list", "jobs", "status":
        yield from json_facts(name.split()[0], json.loads(jumble.run(*name.split(), "--json")[0]))
    script = (Path(__file__).parent / "examples.txt").read_text()
    environment = {**jumble.environment, "JUMBLE_DB": "test.db",
                   "PATH": f"{build}:{jumble.environment['PATH']}"}
    for line in script.splitlines():
        rows = output_of("bash", "-o", "pipefail", "-c", line, cwd=scratch, env=environment)
        rows = re.sub(r"(?m)^jumble: warning: .*\n", "", rows)  # a new one is no break
        if line.startswith("jumble"):
            yield f"output {line}: {json.dumps(rows)}"


def metric_facts():
    """From the source, since some appear only with TLS or after certain calls."""
    source = (TOP / "server/http/metrics.c").read_text()
    return (f"metric {name}" for name in re.findall(r'(?:family|single)\(page, "(\w+)"', source))


def facts(build, scratch):
    return {*c_facts(scratch), *rpc_facts(scratch), *output_facts(build, scratch),
            *metric_facts(),
            *(fact for program in ("jumble", "jumbled", "jumble-sums")
              for fact in flag_facts(build / program))}
