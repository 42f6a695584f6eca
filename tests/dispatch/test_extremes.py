"""Extreme and junk values: the answer is an error value, or a finite price within its bounds."""

import datetime
import math
import random

import numpy as np
import pytest
from samples import sample

import optxl
from optxl import udfs
from optxl.dispatch import errors
from optxl.dispatch.batches import Batch
from optxl.dispatch.cells import ERROR_NUMBERS
from optxl.dispatch.from_cells import evaluate_cells
from optxl.dispatch.kinds import Flag, Keyword, Number, Numbers, Sign, Whole
from optxl.dispatch.registry import functions
from optxl.pricers.bounds import present_values

JUNK = [
    *(None, "", " ", True, False, "=1+1", "\x00", "x" * 10_000, "1,234", "#N/A", "1e999", "nan"),
    *(
        math.nan,
        math.inf,
        -math.inf,
        -0.0,
        5e-324,
        1.7e308,
        -1,
        10**400,
        2.5,
        1j,
        b"C",
        {},
        object(),
    ),
    *([], [[]], [[], []], [[1.0], [2.0, 3.0]], [[[1.0]]], [1.0, "a"], [[None, True]], [[1.0], 2.0]),
    *(datetime.date(2026, 1, 1), np.array([[1, 2]]), np.array(3.0), np.float32(0.5), np.bool_(1)),
]
MAGNITUDES = [0, 1e-300, 1e-160, 1e-30, 1e-12, 1e-6, 1e-3, 0.05, 0.3, 1, 2, 10, 99, 200, 1e6, 1e150]
PRICERS = [name for name, function in functions().items() if function.pricer]
TRIALS = 150
FEW_PATHS = 1000.0  # much of the junk is a legal blank, and is then simulated

pytestmark = pytest.mark.filterwarnings("ignore::optxl.InputWarning")


@pytest.fixture(autouse=True)
def refuse_slow_calls(monkeypatch):
    monkeypatch.setenv("OPTXL_MAX_SECONDS", "0.3")


def extreme(kind, draw):
    """A legal value for the kind, or None if it has no extremes."""
    kind = kind.item if isinstance(kind, Numbers) else kind
    if isinstance(kind, Whole):
        return float(min(max(draw.choice([1, 2, 3, 7, 100, 1e5]), kind.low), kind.high))
    if isinstance(kind, Number):
        values = [sign * size for size in MAGNITUDES for sign in (1.0, -1.0)]
        return draw.choice(
            [v for v in (*values, kind.low, kind.high) if kind.low <= v <= kind.high]
        )
    if isinstance(kind, Keyword):
        return draw.choice(kind.words)
    return draw.choice({Sign: ["C", "P"], Flag: [True, False]}.get(type(kind), [None]))


def extreme_calls(name):
    parameters, cells = sample(name)
    draw = random.Random(name)
    for _ in range(TRIALS):
        share = draw.choice([0.15, 0.4, 0.9])
        values = [extreme(p.kind, draw) if draw.random() < share else None for p in parameters]
        yield [cell if value is None else value for cell, value in zip(cells, values, strict=True)]


def checked_cells(name, cells):
    errors.log.clear()
    result = getattr(udfs, name)(*cells)
    values = [v for row in result for v in row] if type(result) is list else [result]
    assert not any("internal error" in entry.rule for entry in errors.log), (cells, errors.log[0])
    if not functions()[name].volatile:
        for value in values:
            legal = math.isfinite(value) if type(value) is float else value in ("", *ERROR_NUMBERS)
            assert legal, (cells, value)
    return values


@pytest.mark.parametrize("name", functions())
def test_junk(name):
    given = zip(*sample(name), strict=True)
    cells = [FEW_PATHS if parameter.name == "Paths" else cell for parameter, cell in given]
    assert type(checked_cells(name, cells)[0]) is float or "Paths" not in functions()[name].names
    for place in range(len(cells)):
        for junk in JUNK:
            spoiled = [*cells[:place], junk, *cells[place + 1 :]]
            assert checked_cells(name, spoiled)
            try:
                getattr(optxl, name)(*spoiled)
            except optxl.InputError as error:
                assert len(str(error)) < 600
                assert "\n" not in str(error)


@pytest.mark.parametrize("name", sorted(functions().keys() - set(PRICERS)))
def test_extremes_give_numbers_or_error_values(name):
    for cells in extreme_calls(name):
        assert checked_cells(name, cells)


def terms_of(name, cells):
    """The contract as the declaration received it."""
    call = evaluate_cells(name, cells).call
    return call.function.terms(Batch.of(call.function, call.arguments, 1).arguments())


@pytest.mark.parametrize("name", PRICERS)
def test_extreme_prices_are_within_the_bounds_that_their_pricer_states(name):
    priced = 0
    for cells in extreme_calls(name):
        (price,) = checked_cells(name, cells)
        if type(price) is float:
            priced += 1
            terms = terms_of(name, cells)
            with np.errstate(all="ignore"):
                low, high = (np.ravel(bound)[0] for bound in functions()[name].pricer.bounds(terms))
                asset, cash = present_values(terms)
            scale = max(np.max(amount) for amount in (terms.S, terms.K, asset, cash, high))
            if math.isfinite(scale):
                assert max(low - 1e-9 * scale, 0) <= price <= high * (1 + 1e-9), (cells, low, high)
    assert priced > TRIALS / 5


@pytest.mark.parametrize("name", PRICERS)
def test_the_stated_bounds_say_something(name):
    cells = sample(name)[1]
    terms = terms_of(name, cells)
    low, high = functions()[name].pricer.bounds(terms)
    assert (
        0
        <= low
        <= getattr(udfs, name)(*cells)
        <= high
        <= 100 * max(np.max(terms.S), np.max(terms.K))
    )
