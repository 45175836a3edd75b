"""The name of a type has one meaning."""
import re
from collections import defaultdict

from sources import PRODUCT


def types_defined(code):
    """The tags of what has a body, and the names of typedefs but those that only repeat a tag."""
    code = re.sub(r'(?m)^\s*#(.*\\\n)*.*|extern "C" \{', "", code)
    names = set(re.findall(r"\b(?:struct|union|enum)\s+(jumble_\w+)\s*\{", code))
    bodies = 1
    while bodies:  # from the inside out
        code, bodies = re.subn(r"\{[^{}]*\}", " BODY ", code)
    for typedef in re.findall(r"\btypedef\b([^;]*);", code):
        if not re.fullmatch(r"\s*(?:struct|union)\s+(\w+)\s+\1\s*", typedef):
            declarator = re.search(r"(\w+)\s*(?:\)?\s*\((?!\*)|\[|$)", typedef)
            names.add(declarator[1])
    return {name for name in names if name.startswith("jumble_")}


def test_no_type_is_defined_twice():
    places = defaultdict(list)
    for path, code in PRODUCT.items():
        for name in types_defined(code):
            places[name].append(str(path))
    assert {"jumble_text", "jumble_error", "jumble_dataset_callback"} <= set(places)
    wrong = [f"{name}: {paths}" for name, paths in places.items() if len(paths) > 1]
    assert not wrong, "\n".join(wrong)
