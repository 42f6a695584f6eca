"""American barrier options on an explicit trinomial lattice with a row of nodes on the barrier.

It is slow, so its values are kept: `python -m oracles.paths.lattice` in tests/ writes the tables.
"""

import math
from pathlib import Path

import numba
import numpy as np
from scipy.interpolate import CubicSpline

HEADING = """\
# Written by tests/oracles/paths/lattice.py: trinomial lattices of 16,000 and 64,000 steps,
# extrapolated. The contracts are drawn at random, with K = 100. Observations of 0 is continuous.
OpClass,S,T,sig,r,y,Kind,Barrier,Rebate,Observations,value,delta,gamma"""

LOW_HEADING = """\
# Written by tests/oracles/paths/lattice.py: trinomial lattices of 64,000 and 256,000 steps,
# extrapolated. K = 100, and the forward travels 21 to 102 widths to end beside the barrier.
OpClass,S,T,sig,r,y,Kind,Barrier,Rebate,Observations,value"""
LOW_VOLATILITY = [
    ("P", 90, 1, 0.0038, 0.1, 0.02, "up-out", 97.4, 22, 0),
    ("C", 115, 3, 0.005, 0.01, 0.07, "down-out", 96.5, 25, 0),
    ("P", 110, 2, 0.005, -0.01, 0.07, "down-out", 93.6, 0, 0),
    ("P", 90, 1, 0.0017, 0.1, 0.02, "up-out", 97.5, 22, 1),
    ("C", 110, 1, 0.0019, 0.02, 0.1, "down-in", 105.7, 15, 2),
    ("P", 90, 1, 0.00079, 0.1, 0.02, "up-out", 97.49, 18, 0),
    ("C", 115, 3, 0.00102, 0.01, 0.07, "down-out", 96.1, 24, 0),
]


@numba.njit
def _roll_back(payoff, hit, rebate, knock_in, dates, steps, down, level, up):
    held, waiting = payoff.copy(), np.full(payoff.size, rebate)
    new = np.empty(payoff.size)
    for step in range(steps + 1):
        if dates == 0 or (step < steps and step % (steps // dates) == 0):
            for j in range(payoff.size):
                if knock_in:
                    waiting[j] += hit[j] * (held[j] - waiting[j])
                else:
                    held[j] += hit[j] * (max(rebate, payoff[j]) - held[j])
        for layer in range((1 + knock_in) * (step < steps)):
            v = waiting if layer else held
            for j in range(1, payoff.size - 1):
                new[j] = down * v[j - 1] + level * v[j] + up * v[j + 1]
            for j in range(1, payoff.size - 1):
                v[j] = new[j] if layer or new[j] > payoff[j] else payoff[j]
    return waiting if knock_in else held


def value_delta_gamma(sign, S, K, T, sig, r, y, kind, H, rebate, dates, steps):
    dt, drift, facing = T / steps, r - y - sig**2 / 2, 1 if kind.startswith("down") else -1
    h, spot = sig * math.sqrt(3 * dt), math.log(S / H)
    reach = 5.5 * sig * math.sqrt(T) + (abs(drift) + sig**2) * T
    x = np.arange(math.floor((spot - reach) / h), math.ceil((spot + reach) / h)) * h
    spread, lean = (sig**2 * dt + (drift * dt) ** 2) / h**2, drift * dt / h
    weights = math.exp(-r * dt) * np.array([(spread - lean) / 2, 1 - spread, (spread + lean) / 2])
    hit = np.heaviside(-facing * x, 0.5 if dates else 1.0)
    payoff = np.maximum(sign * (H * np.exp(x) - K), 0.0)
    v = _roll_back(payoff, hit, float(rebate), kind.endswith("in"), dates, steps, *weights)
    live = (facing * x >= 0) | bool(dates)
    curve = CubicSpline(H * np.exp(x[live]), v[live])
    return np.array([curve(S, order) for order in range(3)])


def contracts(count, seed):
    draw = np.random.default_rng(seed)
    for index in range(count):
        kind = ("down-out", "down-in", "up-out", "up-in")[index % 4]
        S, T, sig, r, y = draw.uniform(
            [85, 0.1, 0.08, -0.04, -0.04], [115, 3, 0.6, 0.12, 0.12]
        ).round(3)
        dates = int(draw.choice([0, 0, 0, 1, 4, 25, 100]))
        away = draw.choice([0.001, 0.03, 0.1, 0.25, -0.02 if dates else 0.05])
        H = round(S * math.exp(away if kind.startswith("up") else -away), 3)
        yield "CP"[index // 4 % 2], S, T, sig, r, y, kind, H, draw.choice([0, 0, 3, 15]), dates


def write(name, heading, rows, steps, columns):
    lines = [heading]
    for row in rows:
        terms = 1 if row[0] == "C" else -1, row[1], 100.0, *row[2:]
        coarse, fine = (value_delta_gamma(*terms, each)[:columns] for each in (steps, 4 * steps))
        lines.append(",".join(map(str, [*row, *((4 * fine - coarse) / 3).round(6)])))
    table = Path(__file__).parents[2] / "data" / f"{name}.csv"
    table.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write("american_barrier", HEADING, contracts(80, 1), 16_000, 3)
    write("american_barrier_low_volatility", LOW_HEADING, LOW_VOLATILITY, 64_000, 1)
