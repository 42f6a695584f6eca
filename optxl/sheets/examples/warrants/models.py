"""Each type of warrant as options on one share, read from the term sheet."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optxl.analytics.portfolio.lines import CALENDAR_DAYS
from optxl.dispatch.cells import iso_date
from optxl.dispatch.kinds import Number, Whole
from optxl.pricers.arguments import PRICE
from optxl.sheets.examples.warrants.legs import Leg
from optxl.sheets.runtime.form import Form

DAY = Number("A date", 18_264, 109_575, rule="must be a date from 1950 to 2199, such as 2027-06-18")
LEVEL = replace(PRICE, help="The cap, or a bull's or bear's call level")
CLOSES = Whole("How many closes are averaged", 1, 250)
AVERAGE_SO_FAR = replace(
    PRICE, help="Mean of the settlement closes before today, once there are any"
)


class Life(NamedTuple):
    today: np.datetime64
    expiry: np.datetime64


def read_day(form: Form, name: str) -> np.datetime64:
    return np.datetime64(iso_date(form.read(name, DAY)))


def years(start: np.datetime64, end: np.datetime64) -> float:
    return float((end - start).astype(int)) / CALENDAR_DAYS


def _plain(form: Form, plain: dict[str, Any], life: Life) -> list[Leg]:
    style = form.arguments("WarrantStats", "Style")["Style"]
    return [Leg(1, "AmericanOption" if style == "A" else "GBSOption", plain)]


def _cap(form: Form, plain: dict[str, Any]) -> float:
    cap, is_call = form.read("Level", LEVEL, argument="Barrier"), plain["OpClass"] == "C"
    if not (cap > plain["K"] if is_call else cap < plain["K"]):
        side = "a call's cap must be above" if is_call else "a put's cap must be below"
        raise form.refusal("Level", f"{side} its strike, {plain['K']:g}")
    return cap


def _capped(form: Form, plain: dict[str, Any], life: Life) -> list[Leg]:
    return [Leg(1, "GBSOption", plain), Leg(-1, "GBSOption", plain | {"K": _cap(form, plain)})]


def _knocked_out(plain: dict[str, Any], way: str, level: float) -> list[Leg]:
    """It ends at the level, and pays its intrinsic value there."""
    barrier = {"Kind": f"{way}-out", "Barrier": level, "Rebate": abs(level - plain["K"])}
    return [Leg(1, "BarrierOption", plain | barrier)]


def _ends_at_cap(form: Form, plain: dict[str, Any], life: Life) -> list[Leg]:
    return _knocked_out(plain, "up" if plain["OpClass"] == "C" else "down", _cap(form, plain))


def _callable(form: Form, plain: dict[str, Any], life: Life) -> list[Leg]:
    level, is_bull = form.read("Level", LEVEL, argument="Barrier"), plain["OpClass"] == "C"
    if level < plain["K"] if is_bull else level > plain["K"]:
        side = "a bull's call level must not be below" if is_bull else "a bear's must not be above"
        raise form.refusal("Level", f"{side} its strike, {plain['K']:g}")
    if plain["S"] <= level if is_bull else plain["S"] >= level:
        form.caution("The spot has reached the call level, so only the residual value is left")
    return _knocked_out(plain, "down" if is_bull else "up", level)


def _average_settled(form: Form, plain: dict[str, Any], life: Life) -> list[Leg]:
    count = form.read("Closes", CLOSES)
    days = np.busday_offset(life.expiry, np.arange(1 - count, 1), roll="backward")
    ahead = days[days >= life.today] if days[-1] >= life.today else np.array([life.today])
    terms = {"Fixings": len(ahead), "FirstFixing": years(life.today, ahead[0])}
    if past := count - len(ahead):
        terms |= {"PastFixings": past, "PastAverage": form.read("AverageSoFar", AVERAGE_SO_FAR)}
    return [Leg(1, "AsianOption", plain | terms)]


def _reset(form: Form, plain: dict[str, Any], life: Life) -> list[Leg]:
    last = read_day(form, "LastReset")
    if last > life.expiry:
        raise form.refusal("LastReset", "must not be after the expiry date")
    terms = form.arguments("MovingAverageReset", "Triggers", "NewStrikes", "PastCloses")
    closes = int(np.busday_count(life.today + 1, last + 1)) if last > life.today else 0
    terms |= {
        "ResetDays": closes,
        "AverageDays": form.read("Closes", CLOSES, argument="AverageDays"),
    }
    if closes:  # spread evenly, so that the last falls on its date
        terms["DaysAYear"] = closes / years(life.today, last)
    return [Leg(1, "MovingAverageReset", plain | terms)]


class WarrantType(NamedTuple):
    legs: Callable[[Form, dict[str, Any], Life], list[Leg]]
    pays: str
    leaves_out: str
    uses: tuple[str, ...]  # the inputs that only some types read
    flag: str = ""  # the class, if the type settles it


_RESIDUAL = (
    "A real residual value comes from the worst price in the hours after the call, so it is less, "
    "and can be nothing. Overnight gaps and the issuer's funding charge are left out too."
)
WARRANT_TYPES = {
    "plain": WarrantType(
        _plain,
        "The spot less the strike for a call, and the opposite for a put, if that is positive.",
        "Cash dividends, which enter only as a yield, and any averaging of the settlement price.",
        ("OpClass", "Style"),
    ),
    "capped": WarrantType(
        _capped,
        "As a plain European warrant, but the spot counts only as far as the cap.",
        "The smile: the strike and the cap have one volatility here, and its effects nearly "
        "cancel.",
        ("OpClass", "Level"),
    ),
    "ends at cap": WarrantType(
        _ends_at_cap,
        "As a plain European warrant, but if the spot reaches the cap it is exercised there at "
        "once.",
        "The cap is watched all the time. Many contracts watch only the close, and pay on that "
        "price.",
        ("OpClass", "Level"),
    ),
    "bull": WarrantType(
        _callable,
        "A call that ends if the spot falls to the call level, paying that level less the strike.",
        _RESIDUAL,
        ("Level",),
        "C",
    ),
    "bear": WarrantType(
        _callable,
        "A put that ends if the spot rises to the call level, paying the strike less that level.",
        _RESIDUAL,
        ("Level",),
        "P",
    ),
    "average-settled": WarrantType(
        _average_settled,
        "As a plain European warrant, on the mean of the last few weekday closes up to expiry.",
        "Holidays. The closes to come are spaced evenly, and today's counts as still to come.",
        ("OpClass", "Closes", "AverageSoFar"),
    ),
    "reset": WarrantType(
        _reset,
        "A European warrant whose strike improves if the mean of the last few closes reaches a "
        "trigger by the last reset date. With no triggers it follows that mean to one new strike.",
        "Holidays and early exercise. Without past closes, all are taken to equal the spot.",
        ("OpClass", "Closes", "LastReset"),
    ),
}
