"""A cost has one place, a use and a measurement."""
import re

from sources import PRODUCT, code_under

COST = r"\bJUMBLE_NS_\w+"
COST_HEADERS = {path: code for path, code in PRODUCT.items() if path.is_relative_to("index/cost")}
OTHER_FILES = {path: code for path, code in PRODUCT.items() if path not in COST_HEADERS}


def constants_defined(code):
    yield from re.findall(r"#\s*define\s+(\w+)[ \t]+\S", code)
    yield from re.findall(r"\bconst\b[\w\s]*?\b(\w+)(?:\[\w*\])*\s*=\s*[{\d.]", code)
    for members in re.findall(r"\benum\b[\w\s]*\{([^}]*)\}", code):
        yield from re.findall(r"(\w+)\s*=", members)


def listed_costs():
    costs = [name for code in COST_HEADERS.values() for name in constants_defined(code)]
    assert costs and all(re.fullmatch(COST, name) for name in costs), costs
    assert len(costs) == len(set(costs))
    return set(costs)


def test_costs_are_defined_in_one_folder():
    wrong = [f"{path}: {name}" for path, code in OTHER_FILES.items()
             for name in constants_defined(code)
             if {"NS", "NANOSECONDS", "COST", "COSTS"} & set(name.upper().split("_"))]
    assert not wrong, "\n".join(wrong)


def test_the_product_uses_every_cost():
    unused = listed_costs() - set(re.findall(COST, "".join(OTHER_FILES.values())))
    assert not unused, " ".join(sorted(unused))


def test_the_benchmark_measures_every_cost():
    benchmark = "".join(code_under("tests/bench/costs").values())
    unmeasured = listed_costs() - set(re.findall(rf"REPORT_COST\(\s*({COST})", benchmark))
    assert not unmeasured, " ".join(sorted(unmeasured))
