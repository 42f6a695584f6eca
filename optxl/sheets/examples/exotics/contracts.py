"""The contracts of the Exotics workbook's drop-down: which function, and which cells it reads."""

from typing import Any, NamedTuple


class Exotic(NamedTuple):
    function: str
    pays: str
    leaves_out: str
    fixed: dict[str, Any]  # arguments that the contract's name settles
    cells: dict[str, str]  # the input for each argument that has no input of its own name
    counted_by: str = ""  # the argument that counts the dates on which the spot is watched


_HITS = "Jumps through the barrier, and a volatility that differs near it. Both matter a lot here."
_STEEP = (
    "The smile. The payoff jumps, so its price depends on the slope of volatility in the strike."
)
_FIXINGS = "Holidays, and a volatility that changes between the dates, which are equally spaced."
_LATER = "Any change of volatility between today and t1, on which this contract is really a bet."
_PAIR = (
    "Any change in the correlation, which tends to rise when markets fall. Greeks are the first's."
)
_CORRIDOR = "touches Lower or Upper"


def _barrier(way: str, cell: str, effect: str) -> Exotic:
    moves = f"the spot {'falls' if way == 'down' else 'rises'} to {cell}"
    pays = {
        "out": f"As the plain option, unless {moves}. Then it ends, and pays Rebate at once.",
        "in": f"As the plain option, but only if {moves}. If not, it pays Rebate at expiry.",
    }[effect]
    return Exotic(
        "BarrierOption", pays, _HITS, {"Kind": f"{way}-{effect}"}, {"Barrier": cell}, "Observations"
    )


def _corridor(effect: str, condition: str) -> Exotic:
    pays = f"As the plain option, {condition} the spot {_CORRIDOR}."
    return Exotic("DoubleBarrierOption", pays, _HITS, {"Kind": effect}, {}, "Observations")


def _digital(what: str, amount: str) -> Exotic:
    fixed = {"Pays": what, "Kind": None, "Barrier": None}
    return Exotic(
        "DigitalOption", f"{amount} at expiry, if it ends in the money.", _STEEP, fixed, {}
    )


def _touch(kind: str, condition: str) -> Exotic:
    pays = f"1 at expiry, {condition} the spot {_CORRIDOR}. Leave one blank for a single barrier."
    return Exotic("TouchOption", pays, _HITS, {"Kind": kind}, {})


def _asian(average: str) -> Exotic:
    pays = f"As the plain option, on the {average} mean of the spot in place of its last value."
    return Exotic(
        "AsianOption", pays, _FIXINGS, {"Average": average}, {"Fixings": "Observations"}, "Fixings"
    )


def _lookback(pays: str, fixed: dict[str, Any]) -> Exotic:
    return Exotic("LookbackOption", pays, _FIXINGS, fixed, {}, "Observations")


def _compound(inner: str, name: str) -> Exotic:
    pays = f"The right at t1 to buy (C) or sell (P), for K1, a European {name} with strike K."
    return Exotic("CompoundOption", pays, _LATER, {"InnerClass": inner}, {})


def _pair(kind: str, level: str) -> Exotic:
    cells = {"S1": "S", "sig1": "sig", "y1": "y"}
    pays = f"As the plain option, on {level} in place of the spot."
    return Exotic("TwoAssetOption", pays, _PAIR, {"Kind": kind}, cells)


EXOTICS = {
    "down-and-out": _barrier("down", "Lower", "out"),
    "down-and-in": _barrier("down", "Lower", "in"),
    "up-and-out": _barrier("up", "Upper", "out"),
    "up-and-in": _barrier("up", "Upper", "in"),
    "double out": _corridor("out", "unless"),
    "double in": _corridor("in", "but only if"),
    "cash digital": _digital("cash", "1"),
    "asset digital": _digital("asset", "The asset"),
    "one-touch": _touch("one-touch", "if"),
    "no-touch": _touch("no-touch", "unless"),
    "Asian": _asian("arithmetic"),
    "geometric Asian": _asian("geometric"),
    "lookback": _lookback(
        "A call pays the highest spot seen less K, and a put K less the lowest, if above 0.", {}
    ),
    "floating lookback": _lookback(
        "A call buys at the lowest spot seen, and a put sells at the highest.", {"K": None}
    ),
    "on a call": _compound("C", "call"),
    "on a put": _compound("P", "put"),
    "chooser": Exotic(
        "ChooserOption",
        "At t1 the holder chooses a European call or a European put.",
        _LATER,
        {},
        {"Kcall": "K", "Kput": "K", "Tcall": "T", "Tput": "T"},
    ),
    "forward start": Exotic(
        "ForwardStartOption",
        "As the plain option, with the strike set at t1 as Moneyness times the spot then.",
        _LATER,
        {},
        {},
    ),
    "best of two": _pair("max", "the higher of the two assets"),
    "worst of two": _pair("min", "the lower of the two assets"),
    "spread": _pair("spread", "S - S2"),
}
