"""As volatility falls, the closed forms hand some contracts of a call to a safer formula."""

import math

import numpy as np
import pytest
from oracles.paths import formulas

import optxl
from optxl.pricers.exotics.blocks import BLOCK

# The forward ends near the level, and the exponent 2 (r - y)^2 T / sig^2 runs from 2 to 8,000.
SIGS, T = np.geomspace(0.1, 0.0016, 23), 1.0
WAYS = {"down": (0.0, 0.1, 100 * math.exp(-0.1)), "up": (0.1, 0.0, 100 * math.exp(0.1))}


def assert_exact(ours, exact):
    """Over more than a block, so that each volatility stands in many places."""
    copies = BLOCK // len(SIGS) + 2
    expected = np.tile([float(exact(sig)) for sig in SIGS], copies)
    assert np.abs(ours(np.tile(SIGS, copies)) - expected).max() < 1e-10


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("ending", ["in", "out"])
@pytest.mark.parametrize(("op_class", "sign"), [("C", 1), ("P", -1)])
@pytest.mark.parametrize("beyond", [-0.05, 0.002, 0.05])
def test_barriers(way, ending, op_class, sign, beyond):
    (r, y, H), kind = WAYS[way], f"{way}-{ending}"
    K = H * math.exp(beyond if way == "down" else -beyond)
    assert_exact(
        lambda sig: optxl.BarrierOption(op_class, 100, K, T, sig, r, y, kind, H, 3),
        lambda sig: formulas.barrier(sign, 100, K, T, sig, r, y, kind, H, 3),
    )
    assert_exact(
        lambda sig: optxl.DigitalOption(op_class, 100, K, T, sig, r, y, "cash", kind, H),
        lambda sig: formulas.digital(sign, 100, K, T, sig, r, y, "cash", kind, H),
    )


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("K", [0, 100])
def test_lookbacks(way, K):
    r, y, record = WAYS[way]
    sign = 1 if (way == "up") == (K > 0) else -1
    assert_exact(
        lambda sig: optxl.LookbackOption("PC"[sign > 0], 100, K, T, sig, r, y, record),
        lambda sig: formulas.lookback(sign, 100, K, T, sig, r, y, record),
    )


def test_lookbacks_with_little_carry_among_others():
    assert_exact(
        lambda sig: optxl.LookbackOption("C", 100, 100, T, sig, 0.0302, 0.03),
        lambda sig: formulas.lookback(1, 100, 100, T, sig, 0.0302, 0.03, 100),
    )
