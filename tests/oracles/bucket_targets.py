"""How close BucketMC must come to the published figures. The benchmarks share these."""

import numpy as np
from oracles.reference import table

PRINTED_RUNS = 100
# 95% intervals in Broadie and Cao, "Improved Lower and Upper Bound Algorithms for Pricing American
# Options by Simulation" (2008), as others quote them.
FIVE_ASSETS = {90: (16.620, 16.653), 100: (26.115, 26.164), 110: (36.710, 36.798)}


def five_asset_call(spot):
    market = {"K": 100, "T": 3, "sig": 0.2, "r": 0.05, "y": 0.1, "Steps": 9}
    return {"Payoff": "max-call", "S": [spot] * 5} | market


def heston_values():
    """Each payoff on one asset in a mild market, then in a wild one: its arguments and value."""
    found = []
    for row in table("heston_bermudan"):
        terms = {name: float(cell) for name, cell in row.items() if cell and name != "Payoff"}
        value, heston = terms.pop("value"), [terms.pop(k) for k in ("kappa", "theta", "xi", "rho")]
        others = {"Payoff": row["Payoff"], "Steps": int(row["Steps"]), "Heston": heston}
        found.append((terms | others, value))
    return found


def allowed_error(price):
    """What docs/monte-carlo.md claims for the default model."""
    return max(0.001 * price, 0.001)


def shares_of_tolerance(figures, stats):
    """How much of its tolerance each printed figure uses, against rows of BucketMCStats.

    The tolerance is four combined standard errors, and half a deviation more for stage 3, where
    the paper leaves details open.
    """
    _, second, third, *errors = np.mean(stats, axis=0)
    combined = 4 * np.sqrt(1 / PRINTED_RUNS + 1 / len(stats))
    if "gap" in figures:
        tolerance = combined * np.hypot(*errors) + errors[1] / 2
        return [abs(second - third - figures["gap"]) / tolerance]
    return [
        abs(second - figures["stage2"]) / (combined * figures["stage2_sd"]),
        abs(third - figures["stage3"]) / ((combined + 0.5) * figures["stage3_sd"]),
    ]
