import inspect
import itertools
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numba.core import event
from samples import sample

import optxl
from optxl import udfs
from optxl.dispatch.registry import functions
from optxl.numerics.jit import all_kernels

CONTRACT = {"S": 100, "K": 100, "T": 1, "sig": 0.3, "r": 0.08, "y": 0.02}
PRICERS = [name for name, function in functions().items() if not function.volatile]


def price(flag="C", **changes):
    return optxl.GBSOption(flag, **CONTRACT | changes)


def test_a_scalar_is_a_float_and_arrays_follow_numpy():
    assert type(price()) is float
    assert type(price(S=np.float32(100), K=np.array(100))) is float
    assert price(S=np.full((4, 1, 1), 100), K=[[90], [100]], flag=["C", "P", "C"]).shape == (
        4,
        2,
        3,
    )
    assert optxl.GBSGreeks("C", **CONTRACT | {"S": np.ones((2, 3))}).shape == (2, 3, 7)
    assert price(S=[100]).shape == (1,)
    assert price(S=[]).shape == price(flag=np.array([], str)).shape == (0,)


def test_every_array_layout_gives_the_same_prices():
    spots = np.arange(60.0, 140.0).reshape(8, 10)
    expected = [[price(S=spot) for spot in row] for row in spots.tolist()]
    unaligned = np.frombuffer(b"x" + spots.tobytes(), offset=1).reshape(8, 10)
    strided = np.repeat(spots, 2, axis=1)[:, ::2]
    typed = [spots.astype(dtype) for dtype in (np.float32, np.int16, np.uint8, ">f8", object, str)]
    for layout in (np.asfortranarray(spots), unaligned, strided, spots.tolist(), *typed):
        assert price(S=layout) == pytest.approx(np.array(expected), rel=1e-14)


@pytest.mark.parametrize(
    "flags", [["C", "P"], ["call", "put"], ["Call", "p", "買權", "Ｐ", "c", "PUT"]]
)
@pytest.mark.parametrize("dtype", [str, object, ">U5", np.dtypes.StringDType()])
def test_arrays_of_option_classes(flags, dtype):
    expected = [price("C"), price("P")] * (len(flags) // 2)
    assert price(np.array(flags, dtype)) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "words",
    [
        ["E", "A"],
        ["european", "American"],
        ["e", "A", "E", "a", "E ", "A ", " E", " A", " e", " a"],
    ],
)
def test_an_array_of_keywords_gives_each_contract_its_own(words):
    contract = "P", 100, 110, 1, 0.3, 0.08, 0, 5
    european, american = (optxl.CRRBinomial(*contract, style) for style in "EA")
    styles = np.array(words[:1] * 1500 + words)
    expected = [european] * 1500 + [european, american] * (len(words) // 2)
    assert european < american
    assert optxl.CRRBinomial(*contract, styles) == pytest.approx(expected, rel=1e-13)
    styles[-1] = "x"
    with pytest.raises(optxl.InputError, match=rf'\[{len(styles) - 1}\] = "x"'):
        optxl.CRRBinomial(*contract, styles)


@pytest.mark.parametrize("function", [optxl.GBSOption, optxl.GBSGreeks, optxl.GBSDelta])
def test_a_short_array_gives_what_a_list_gives(function):
    strikes, rest = [90.0, 100.0, 110.0], (1, 0.3, 0.08, 0.02)
    found = function("C", 100, np.array(strikes), *rest)
    assert found.tolist() == function("C", 100, strikes, *rest).tolist()
    with pytest.raises(optxl.InputError, match=r"K\[1\] = -1"):
        function("C", 100, np.array([90.0, -1.0]), *rest)
    with pytest.raises(optxl.InputError, match="does not fit"):
        function("C", np.ones(2), np.array(strikes), *rest)


def outcome(function, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = np.nan_to_num(function(*arguments), nan=-1).tolist()
        except optxl.InputError as error:
            found = str(error)
    return found, [str(each.message) for each in caught]


@pytest.mark.parametrize("count", [1, 3, 1500])
@pytest.mark.parametrize(
    "function", [optxl.GBSGreeks, optxl.GBSDelta, optxl.LookbackOption, optxl.BAWAmericanApprox]
)
def test_flat_arrays_give_the_results_errors_and_warnings_of_lists(function, count):
    for flag, sig in itertools.product("CpxÃ#", (0.3, 7.0, -1.0, np.nan)):
        flags, sigs = ["P"] * (count - 1) + [flag], [0.2] * (count - 1) + [sig]
        as_lists = outcome(function, flags, 100, 95, 1, sigs, 0.08, 0.02)
        as_arrays = outcome(function, np.array(flags), 100, 95, 1, np.array(sigs), 0.08, 0.02)
        assert as_arrays == as_lists, (flag, sig)


def test_an_error_names_function_argument_value_index_and_rule():
    with pytest.raises(ValueError, match=r"GBSOption: sig\[1, 0\] = 30: must be from 0 to 10") as e:
        price(S=[90, 100, 110], sig=[[0.3], [30]])
    assert (e.value.argument, e.value.value, e.value.index) == ("sig", 30, (1, 0))
    assert str(pickle.loads(pickle.dumps(e.value))) == str(e.value)


def test_the_first_bad_value_of_a_long_array_is_found():
    spots = np.full(200_000, 100.0)
    spots[[5, 150_000, 190_000]] = np.nan, -1, 0
    with pytest.raises(optxl.InputError, match=r"S\[150000\] = -1"):
        price(S=spots)


@pytest.mark.parametrize(
    "changes",
    [
        {"S": np.nan},
        {"S": np.inf},
        {"S": True},
        {"S": [100, True]},
        {"S": np.array([True])},
        {"r": None},
        {"S": [[1], [1, 2]]},
        {"S": np.array([1j])},
        {"S": 10**400},
        {"S": [1, 10**400]},
        {"flag": 1},
        {"flag": ["C", "X"]},
        {"S": [1, 2], "K": [1, 2, 3]},
        {"T": np.array([3], "timedelta64[D]")},
    ],
    ids=lambda changes: ascii(changes)[:30],
)
def test_bad_input_raises(changes):
    with pytest.raises(optxl.InputError):
        price(**changes)


def test_nan_in_an_array_call_is_nan_in_its_place():
    assert np.isnan(price(S=[100, np.nan], K=[[100], [np.nan]])).tolist() == [[0, 1], [1, 1]]
    assert np.isnan(price(S=[90, 100], r=np.nan)).all()
    assert np.isnan(price(flag=["C", np.nan])).tolist() == [0, 1]
    assert np.isnan(price(S=np.ma.array([100, -1], mask=[0, 1]))).tolist() == [0, 1]


def test_a_wrong_argument_list_is_a_type_error():
    with pytest.raises(TypeError, match="GBSOption"):
        optxl.GBSOption("C", 100)
    with pytest.raises(TypeError, match="vol"):
        price(vol=0.3)


@pytest.mark.parametrize("name", PRICERS)
def test_python_and_cells_agree_by_position_and_by_keyword(name):
    parameters, cells = sample(name)
    function = getattr(optxl, name)
    shown = np.ravel(np.array(getattr(udfs, name)(*cells), object))
    expected = [np.nan if value in ("#N/A", "") else value for value in shown]
    keywords = {p.name: cell for p, cell in zip(parameters, cells, strict=True)}
    np.testing.assert_array_equal(np.ravel(function(*cells)), expected)
    np.testing.assert_array_equal(np.ravel(function(**keywords)), expected)
    assert next(iter(inspect.signature(function).parameters)) == parameters[0].name


def test_nothing_compiles_once_the_kernels_are_loaded():
    for kernel in all_kernels():
        kernel.load()
    with event.install_recorder("numba:compile") as compiled:
        for name in PRICERS:
            parameters, cells = sample(name)
            getattr(optxl, name)(*cells)
            for at, parameter in enumerate(parameters):
                if parameter.kind.per_contract and functions()[name].broadcasts:
                    frozen = np.broadcast_to(cells[at], (3, 2))  # read-only, with no strides
                    getattr(optxl, name)(*cells[:at], frozen, *cells[at + 1 :])
    assert compiled.buffer == []


def test_the_thread_count_never_changes_a_result(monkeypatch):
    spots = np.random.default_rng(0).uniform(50, 150, 150_001)
    results = []
    for count in ("1", "2", "5"):
        monkeypatch.setenv("OPTXL_THREADS", count)
        results.append(optxl.GBSGreeks("C", **CONTRACT | {"S": spots}).tobytes())
    assert len(set(results)) == 1


def test_eight_callers_at_once_get_the_answers_of_one():
    spots = np.linspace(50, 150, 100_000)

    def everything(_):
        return [getattr(udfs, name)(*sample(name)[1]) for name in PRICERS], price(S=spots).tobytes()

    alone = everything(0)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(everything, range(8))) == [alone] * 8
