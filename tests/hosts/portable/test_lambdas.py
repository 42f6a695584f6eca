"""The LAMBDA names against the add-in, in two engines that share no code with it or each other."""

import math
import random
import re

import pytest
from openpyxl.utils.formulas import FORMULAE
from pyopenvba.formula._prefixes import in_file
from rigs.lambdas import ENGINES, SKIPPED, add_in, agrees, calculated, cells_of, iron_calc

from optxl.dispatch.cells import error_in
from optxl.dispatch.kinds import Keyword, Sign
from optxl.dispatch.registry import functions
from optxl.hosts.portable import lambdas

NAMES = [function.name for function in lambdas.portable()]
USUAL = {"OpClass": "P", "CallPutFlag": "P", "Pricer": "GBSOption", "cdf": "exact", "Price": 12.5}
USUAL |= {"S": 95, "K": 100, "T": 0.8, "sig": 0.3, "r": 0.06, "y": 0.02}
USUAL |= {"T2": 0.8, "t1": 0.5, "D": 4, "x": 0.35, "a": 0.5, "b": -0.25, "rho": 0.6}
USUAL |= {"Steps": 4, "Style": "A", "ExerciseDates": 2, "Show": "value"}
CALL = {"OpClass": "Call", "CallPutFlag": "c"}
# Each of these must give what the add-in does, error values too.
MATCHED = [
    *({"T": 0, "T2": 0}, {"T": 0, "S": 100}, {"sig": 0}, {"r": 0}, {"y": 0}, {"r": None}),
    *({"r": -0.01, "y": -0.005}, CALL | {"r": -0.01, "y": 0.02}, CALL | {"y": -0.02}),
    *({"rho": 1}, {"rho": -1}, {"rho": 0.95}, {"rho": -0.8}, {"a": 50}, {"x": -45}, {"x": 0}),
    *({"t1": 0}, {"t1": 0.8}, {"t1": -0.1}, {"t1": 2}, {"D": None}, {"D": 99}, {"K": 3}),
    *({"Price": 0}, {"Price": 200}, {"Price": 5, "r": 0, "y": 0}, {"cdf": " Book"}, {"cdf": 0}),
    *({"Style": "european"}, {"Style": "B"}, {"Style": "B", "ExerciseDates": None}),
    *({"Style": SKIPPED}, {"y": SKIPPED}, {"Steps": 1}, {"sig": 0.001, "Steps": 2}),
    *({"Show": "spot"}, {"Show": "exercise"}, {"Show": "delta"}),
    *({"S": -1}, {"T": None, "T2": None}, {"sig": 30}, {"rho": 1.5}, {"Steps": 2.5}),
    *({"K": "abc", "x": "abc", "b": "abc"}, {"S": True, "x": True, "a": True}),
    *({"r": "#N/A", "x": "#N/A", "rho": "#N/A"}, {"OpClass": "*", "CallPutFlag": 1, "cdf": "?"}),
]
# For these an error value will do.
HARD = [
    *({"r": -0.01, "y": -0.03}, CALL | {"r": -0.03, "y": -0.01}, {"S": "95"}, {"Steps": 1001}),
    *({"S": 1e-300}, {"S": 1e300}, {"S": 1e300, "K": 1e300}, {"S": 1e-90, "K": 1e-90}),
    *({"T": 200, "T2": 200}, {"T": 1e-18, "T2": 1e-18}, {"sig": 10}, {"sig": 1e-17}),
    *({"r": 2, "y": -2}, {"r": -2, "y": 2}, {"r": 1e-17}, {"S": 0}, {"T": -1e-17, "T2": -1e-17}),
    *({"sig": 50, "T": 1e-4, "T2": 1e-4}, {"Price": 1e-300}, {"OpClass": "Ｃ"}, {"x": 1e308}),
]
# The second engine is far slower, so it takes a share of the cases, by turns.
EVERY = {"iron_calc": 1, "py_open_vba": 11}

both = pytest.mark.parametrize("engine", ENGINES)
each = pytest.mark.parametrize("name", NAMES)


def arguments(name, changes):
    return [(USUAL | changes)[p.name] for p in lambdas.parameters(functions()[name])]


def calls(name, cases, engine):
    names = {p.name for p in lambdas.parameters(functions()[name])}
    every = EVERY[engine.__name__]
    bearing = [case for case in cases if names & case.keys()]
    return [(name, arguments(name, case)) for case in bearing[NAMES.index(name) % every :: every]]


def faults(engine, given, folder, *, errors_will_do=False):
    return [
        (call, found, expected)
        for call, pair in zip(given, calculated(engine, given, folder), strict=True)
        for found, expected in cells_of(*pair)
        if not (agrees(found, expected) or (errors_will_do and error_in(found)))
    ]


@both
@each
def test_a_cell_a_range_and_a_grid(engine, name, tmp_path):
    given = [(name, arguments(name, {}))]
    if not functions()[name].table:
        down = {"K": [[100], [104]], "x": [[0.3], [-1]], "a": [[1], [-2]]}
        across = {"r": [[0.01, 0.05]], "cdf": [["exact", "book"]], "rho": [[-0.9, 0.2]]}
        given += [(name, arguments(name, down)), (name, arguments(name, CALL | down | across))]
    assert not any(error_in(cell) for call in given for row in add_in(*call) for cell in row)
    assert faults(engine, given, tmp_path) == []


@both
@each
def test_edges_negative_rates_and_bad_input_match(engine, name, tmp_path):
    assert faults(engine, calls(name, MATCHED, engine), tmp_path) == []


@both
@each
def test_what_cannot_match_is_an_error_value(engine, name, tmp_path):
    assert faults(engine, calls(name, HARD, engine), tmp_path, errors_will_do=True) == []


@each
def test_random_contracts(name, tmp_path):
    seeded, given = random.Random(name), []
    spans = {
        "S": (70, 140),
        "T": (0.2, 3),
        "sig": (0.15, 0.7),
        "r": (0.001, 0.1),
        "y": (0.001, 0.1),
    }
    spans |= {"t1": (0, 0.8), "D": (0, 9), "x": (-6, 6), "a": (-3, 3), "b": (-3, 3), "rho": (-1, 1)}
    for flag in "CP" * 8:
        case = {key: round(seeded.uniform(*span), 6) for key, span in spans.items()}
        case |= {"OpClass": flag, "CallPutFlag": flag, "Steps": seeded.randint(3, 12)}
        case["Price"] = round(add_in("GBSOption", arguments("GBSOption", case))[0][0], 10)
        given.append((name, arguments(name, case)))
    assert faults(iron_calc, given, tmp_path) == []


@both
def test_a_quote_a_cent_inside_its_bounds_has_an_implied_volatility(engine, tmp_path):
    seeded, given = random.Random(1), []
    for flag in "CP" * (22 // EVERY[engine.__name__]):
        K = seeded.choice([1, 100, 100_000])
        S = min(round(K * math.exp(seeded.uniform(-1, 1)), 2), 100_000)
        T = round(math.exp(seeded.uniform(-9, 3)), 6)
        r, y = (round(seeded.uniform(-0.02, 0.12), 4) for _ in "ry")
        received, paid = (S * math.exp(-y * T), K * math.exp(-r * T))[:: 1 if flag == "C" else -1]
        for quote in (max(received - paid, 0) + 0.01, received - 0.01):
            given.append(("GBSImpliedVol", [flag, round(quote, 6), S, K, T, r, y]))
    assert not any(error_in(add_in(*call)[0][0]) for call in given)
    assert faults(engine, given, tmp_path) == []


@both
def test_spellings_shapes_and_arguments_left_off(engine, tmp_path):
    given = [
        ("BSOption", arguments("BSOption", {"OpClass": [[word] for word in Sign.spellings]})),
        ("BSOption", arguments("BSOption", {"r": [[0.05], [None]]})),
        ("BSOption", arguments("BSOption", {"S": [[90], [None]], "r": [[None], [0.05]]})),
        ("BSOption", arguments("BSOption", {"S": [[90], [95]], "K": [[90], [95], [99]]})),
        ("GBSGreeks", arguments("GBSGreeks", {"S": [[90], [None]]})),
        ("CRRTree", arguments("CRRTree", {"S": [[90], [95]]})),
        ("GBSOption", arguments("GBSOption", {})[:-1]),
        ("CRRBinomial", arguments("CRRBinomial", {})[:-2]),
        ("NorCdf", [0.3]),
    ]
    assert faults(engine, given, tmp_path) == []


def test_the_registrys_flag_says_which_functions_have_a_template():
    cores = re.findall(r"optxl\.(\w+)\.one", " ".join(lambdas.definitions()))
    assert sorted(cores) == sorted(NAMES)
    assert lambdas.needed(NAMES).keys() == lambdas.definitions().keys()


@each
def test_a_template_takes_the_declarations_arguments(name):
    function = functions()[name]
    heading = re.match(
        r"_xlfn\.LAMBDA\(((?:_xlpm\.\w+,)+)", lambdas.needed([name])[f"optxl.{name}.one"][0]
    )
    assert heading[1].count(",") == len(lambdas.parameters(function)) + bool(function.columns)
    for parameter in lambdas.parameters(function):
        assert (
            isinstance(parameter.kind, Keyword) or not parameter.optional or not parameter.default
        )


@pytest.mark.parametrize("name", lambdas.definitions())
def test_a_name_keeps_to_excels_rules(name):
    formula, comment = lambdas.definitions()[name]
    assert len(formula) <= 8192
    assert 0 < len(comment) <= 255
    assert comment.endswith(".")
    # pyOpenVBA's way from the screen to the file was measured against Excel.
    on_screen = re.sub(r"_xlpm\.|_xlfn\.", "", re.sub(r"_xlop\.(\w+)", r"[\1]", formula))
    assert in_file(f"={on_screen}") == f"={formula}"
    locals_ = set(re.findall(r"_xl(?:pm|op)\.(\w+)", formula))
    assert len({local.casefold() for local in locals_}) == len(locals_)
    assert [n for n in locals_ if re.fullmatch(r"[A-Z]{1,3}\d+|(R\d*)?(C\d*)?", n, re.I)] == []
    assert {called.upper() for called in re.findall(r"_xlpm\.(\w+)\(", formula)} & FORMULAE == set()
