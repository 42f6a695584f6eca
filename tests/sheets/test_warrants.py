import datetime
import math

import pytest

import optxl

TODAY, EXPIRY = 46_374, 46_556  # Friday 18 December 2026, and Friday 18 June 2027
T = (EXPIRY - TODAY) / 365
MARKET = 0.4, 0.02, 0
CELLS = {
    "Type": "B5",
    "Today": "B6",
    "Expiry": "B7",
    "S": "B8",
    "K": "B9",
    "Ratio": "B10",
    "Price": "B14",
    "OpClass": "B15",
    "Style": "B16",
    "Level": "B17",
    "Closes": "B18",
    "AverageSoFar": "B19",
    "LastReset": "B20",
}


@pytest.fixture
def calculated(open_book):
    def calculate(**inputs):
        workbook = open_book("Warrants")
        for name, value in inputs.items():
            workbook.set(CELLS[name], value)
        return workbook, workbook.press()

    return calculate


def column(workbook, address):
    return [row[0] for row in workbook.get(address)]


def test_the_shipped_warrant_shows_its_issuers_figures(calculated):
    workbook, status = calculated()
    assert datetime.date(1899, 12, 30) + datetime.timedelta(TODAY) == datetime.date(2026, 12, 18)
    assert "182 days" in status
    sig, delta, gearing, effective, premium, break_even = column(workbook, "M5:M10")
    assert [gearing, premium, break_even] == pytest.approx([18.68, 0.2527, 5.85], abs=5e-5)
    price, exact_delta = optxl.GBSGreeks("C", 4.67, 5.6, T, sig, 0.02, 0)[:2]
    assert [price, delta, effective] == pytest.approx([0.25, exact_delta, 18.68 * delta], rel=1e-4)


def call(K, sig, life=T):
    return optxl.GBSOption("C", 4.67, K, life, sig, *MARKET[1:])


def knock_out(flag, K, sig, way, level):
    return optxl.BarrierOption(flag, 4.67, K, T, sig, *MARKET[1:], way, level, abs(level - K))


TYPES = [
    (
        {"OpClass": "P", "Style": "A"},
        lambda sig: optxl.AmericanOption("P", 4.67, 5.6, T, sig, 0.02, 0),
    ),
    ({"Type": "capped"}, lambda sig: call(5.6, sig) - call(7, sig)),
    ({"Type": "ends at cap"}, lambda sig: knock_out("C", 5.6, sig, "up-out", 7)),
    ({"Type": "bull", "K": 4, "Level": 4.2}, lambda sig: knock_out("C", 4, sig, "down-out", 4.2)),
    ({"Type": "bear", "Level": 5.4}, lambda sig: knock_out("P", 5.6, sig, "up-out", 5.4)),
    (
        {"Type": "average-settled"},  # Monday to Friday
        lambda sig: optxl.AsianOption("C", 4.67, 5.6, T, sig, 0.02, 0, 5, T - 4 / 365),
    ),
    (
        {"Type": "reset", "LastReset": TODAY + 7},
        lambda sig: optxl.MovingAverageReset(
            "C", 4.67, 5.6, T, sig, 0.02, 0, [4.4, 4.2], [5.3, 5], 5, 5, None, 5 * 365 / 7
        ),
    ),
]


@pytest.mark.parametrize(("inputs", "price"), TYPES, ids=[i.get("Type", "put") for i, _ in TYPES])
def test_each_type_is_valued_and_its_price_implies_its_volatility(calculated, inputs, price):
    workbook, status = calculated(**inputs, Ratio=0.1, Price=0.1 * price(0.47))
    assert status.startswith("Calculated")
    assert workbook.get("I5:J5") == [pytest.approx([0.1 * price(0.4), price(0.4)])]
    assert workbook.get("M5") == pytest.approx(0.47, abs=1e-5)
    assert workbook.get("M7") == pytest.approx(4.67 / price(0.47))
    assert "issuer's default" in workbook.get("H17")


def test_settlement_closes_that_have_passed(calculated):
    terms = {"Type": "average-settled", "Today": EXPIRY - 1, "K": 3, "Price": None}
    assert "B19 (AverageSoFar)" in calculated(**terms)[1]
    workbook, _ = calculated(**terms, AverageSoFar=4.5)
    growth = math.exp(0.02 / 365)  # so deep in the money that it is a forward on the mean
    assert workbook.get("J5") == pytest.approx(((3 * 4.5 + 4.67 + 4.67 * growth) / 5 - 3) / growth)


def test_a_reset_period_that_is_over_leaves_a_plain_warrant(calculated):
    workbook, _ = calculated(Type="reset", LastReset=TODAY - 3)
    assert workbook.get("J5") == pytest.approx(call(5.6, 0.4))


def test_what_cannot_be_valued_says_why(calculated):
    assert "B7 (Expiry)" in calculated(Expiry=TODAY - 1)[1]
    assert "B17 (Level) = 5: a call's cap must be above" in calculated(Type="capped", Level=5)[1]
    workbook, status = calculated(Price=5)
    assert "No volatility gives the market price" in status
    assert workbook.get("M5") == "none"


def test_an_american_at_its_intrinsic_value_implies_no_volatility(calculated):
    workbook, _ = calculated(OpClass="P", Style="A", S=3, Price=2.6)
    assert column(workbook, "M5:M6") == [0, -1]
