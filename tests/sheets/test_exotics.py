import math

import pytest

import optxl
from optxl.hosts.headless.workbook import Workbook
from optxl.sheets.catalog import shipped
from optxl.sheets.examples.exotics.contracts import EXOTICS
from optxl.sheets.runtime.status import CAUTION

PLAIN = "C", 100, 100, 1, 0.3, 0.05, 0.02
MARKET = PLAIN[3:]
PAIR = 100, 95, 100, 1, 0.3, 0.25, 0.05, 0.02, 0.01, 0.5
# What each entry of the drop-down means, with the inputs as shipped.
FORMULAS = {
    "down-and-out": ("BarrierOption", *PLAIN, "down-out", 90, 0, 12),
    "down-and-in": ("BarrierOption", *PLAIN, "down-in", 90, 0, 12),
    "up-and-out": ("BarrierOption", *PLAIN, "up-out", 140, 0, 12),
    "up-and-in": ("BarrierOption", *PLAIN, "up-in", 140, 0, 12),
    "double out": ("DoubleBarrierOption", *PLAIN, "out", 90, 140, 12),
    "double in": ("DoubleBarrierOption", *PLAIN, "in", 90, 140, 12),
    "cash digital": ("DigitalOption", *PLAIN),
    "asset digital": ("DigitalOption", *PLAIN, "asset"),
    "one-touch": ("TouchOption", "one-touch", 100, *MARKET, 90, 140),
    "no-touch": ("TouchOption", "no-touch", 100, *MARKET, 90, 140),
    "Asian": ("AsianOption", *PLAIN, 12),
    "geometric Asian": ("AsianOption", *PLAIN, 12, None, "geometric"),
    "lookback": ("LookbackOption", *PLAIN, None, 12),
    "floating lookback": ("LookbackOption", "C", 100, None, *MARKET, None, 12),
    "on a call": ("CompoundOption", "C", "C", 100, 10, 100, 0.25, *MARKET),
    "on a put": ("CompoundOption", "C", "P", 100, 10, 100, 0.25, *MARKET),
    "chooser": ("ChooserOption", 100, 100, 100, 0.25, 1, *MARKET),
    "forward start": ("ForwardStartOption", "C", 100, 1, 0.25, *MARKET),
    "best of two": ("TwoAssetOption", "C", "max", *PAIR),
    "worst of two": ("TwoAssetOption", "C", "min", *PAIR),
    "spread": ("TwoAssetOption", "C", "spread", *PAIR),
}


@pytest.mark.parametrize("name", EXOTICS)
def test_each_contract_is_its_formula(name):
    workbook = Workbook.open(shipped("Exotics"))
    workbook.set("B4", name)
    status = workbook.press()
    assert status.startswith("Calculated")
    assert "Caution" not in status
    function, *arguments = FORMULAS[name]
    price, plain = getattr(optxl, function)(*arguments), optxl.GBSOption(*PLAIN)
    assert workbook.get("F5:H5") == [pytest.approx([price, plain, price - plain])]
    assert workbook.get("J51:L51") == [pytest.approx([100, price, plain])]


def test_a_knock_in_and_a_knock_out_add_up_to_the_plain_option(open_book):
    workbook, found = open_book("Exotics"), {}
    workbook.set("B5", "P")
    for name in ("up-and-out", "up-and-in"):
        workbook.set("B4", name)
        assert workbook.press().startswith("Calculated")
        found[name] = [row[0] for row in workbook.get("F5:F11")]
    plain = optxl.GBSGreeks("P", *PLAIN[1:])
    assert list(map(sum, zip(*found.values(), strict=True))) == pytest.approx(plain, rel=2e-3)
    assert [row[0] for row in workbook.get("C12:C13")] in ([None, "used"], ["", "used"])


def test_the_gap_to_continuous_watching_closes_as_the_root_of_the_dates(open_book):
    workbook = open_book("Exotics")
    assert workbook.press().startswith("Calculated")
    (fewer, *_, wide), (more, *_, narrow) = workbook.get("E37:H38")
    assert wide / narrow == pytest.approx(math.sqrt(more / fewer), rel=0.03)


def test_a_refusal_names_the_cell_and_an_unused_cell_does_not_matter(open_book):
    workbook = open_book("Exotics")
    workbook.set("B12", -5)
    assert "B12 (Barrier) = -5" in workbook.press()
    workbook.set("B4", "Asian")
    assert workbook.press().startswith("Calculated")


@pytest.mark.parametrize(("strike", "plain"), [(None, 100), (0, 0)])
def test_a_lookback_with_no_strike_says_that_it_floats(open_book, strike, plain):
    workbook = open_book("Exotics")
    workbook.set("B7", strike)
    workbook.set("B4", "lookback")
    status = workbook.press()
    assert status.startswith("Calculated floating lookback")
    assert "K is blank, so the strike floats" in status.partition(CAUTION)[2]
    assert f"Only the plain option has a fixed strike, {plain}." in status
    assert workbook.get("F5") == pytest.approx(optxl.LookbackOption("C", 100, 0, *MARKET, None, 12))
    assert workbook.get("G5") == pytest.approx(optxl.GBSOption("C", 100, plain + 1e-9, *MARKET))
