"""BiNorCdf against mpmath and against the identities of the distribution."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest

import optxl
from optxl import BiNorCdf, NorCdf
from optxl.numerics.arrays import M

LIMITS = [-math.inf, -1e300, -38.0, -6.0, -1e-9, 0.0, 1e-300, 0.7, 9.0, 1e300, math.inf]
CORRELATIONS = [-1.0, -1 + 1e-16, -0.9, -0.67, -1e-300, 0.0, 0.3, 0.67, 0.99, 1 - 1e-16, 1.0]


def exact(a, b, rho):
    """The integral of n(x) N((b - rho x) / sqrt(1 - rho^2)), cut where that N steps."""
    with mp.workdps(22):
        a, b, rho = mp.mpf(a), mp.mpf(b), mp.mpf(rho)
        spread = mp.sqrt(1 - rho * rho)
        cuts = {-12, -3, 0, 3} | {(b + k * spread) / rho for k in (-9, -3, 0, 3, 9)}
        points = [*sorted(x for x in cuts if -12 <= x < a), a]

        def integrand(x):
            return mp.npdf(x) * mp.ncdf((b - rho * x) / spread)

        return float(mp.quad(integrand, points, method="gauss-legendre"))


def random_points(count, seed):
    rng = np.random.default_rng(seed)
    return *rng.normal(0, 2, (2, count)), np.sin(rng.uniform(-np.pi / 2, np.pi / 2, count))


@pytest.mark.parametrize("rho", [-1 + 1e-12, -0.95, -0.671, -0.67, 0.1, 0.67, 0.671, 0.999999])
def test_agrees_with_mpmath(rho):
    for a, b in [(1e-9, 1.0), (-1.3, -1.3001), (0.9, -0.9001), (2.4, -0.2), (-4.0, 3.0)]:
        assert BiNorCdf(a, b, rho) == pytest.approx(exact(a, b, rho), abs=1e-15, rel=0), (a, b)


def test_the_origin_has_a_closed_form():
    rho = np.linspace(-1, 1, 2001)
    assert np.abs(BiNorCdf(0, 0, rho) - 0.25 - np.arcsin(rho) / (2 * np.pi)).max() < 5e-16


def test_the_two_sides_of_a_limit_add_up():
    a, b, rho = random_points(20_000, 1)
    assert np.abs(BiNorCdf(a, b, rho) + BiNorCdf(a, -b, -rho) - NorCdf(a)).max() < 1e-15
    assert np.array_equal(BiNorCdf(a, b, rho), BiNorCdf(b, a, rho))


def test_perfect_and_no_correlation():
    a, b = np.array(list(itertools.product(LIMITS, LIMITS))).T
    first, second = NorCdf(a), NorCdf(b)
    assert BiNorCdf(a, b, 1) == pytest.approx(np.minimum(first, second), abs=4e-16)
    assert BiNorCdf(a, b, -1) == pytest.approx(np.maximum(first + second - 1, 0), abs=4e-16)
    assert BiNorCdf(a, b, 0) == pytest.approx(first * second, abs=4e-16)


def test_an_infinite_limit_leaves_one_variable():
    assert BiNorCdf(math.inf, 0.5, 0.5) == pytest.approx(0.6914625, abs=5e-8)
    assert BiNorCdf(math.inf, 0.5, CORRELATIONS) == pytest.approx(NorCdf(0.5), abs=3e-16)
    assert not BiNorCdf(-math.inf, 0.5, CORRELATIONS).any()


def test_stays_between_zero_and_the_smaller_marginal():
    corners = np.array(list(itertools.product(LIMITS, LIMITS, CORRELATIONS))).T
    for a, b, rho in corners, random_points(20_000, 2):
        found = BiNorCdf(a, b, rho)
        assert not np.signbit(found).any()
        assert (found <= NorCdf(np.minimum(a, b))).all()


def test_the_series_agrees_with_mpmath():
    points = [(0, 0, 0.3), (0, -1, 0.8), (2, 1, 0.5), (-3, 3.5, -0.6), (-4.9, -4.8, 0.97)]
    for point in points:
        assert M(*np.array(point, float)[:, None].copy()) == pytest.approx(exact(*point), abs=6e-16)


def test_the_series_and_the_gauss_rules_agree_and_tails_keep_their_digits():
    corners = np.array(list(itertools.product(LIMITS, LIMITS, CORRELATIONS))).T.copy()
    for a, b, rho in corners, random_points(20_000, 3):
        allowed = np.minimum(1e-15, 1e-9 * NorCdf(np.minimum(a, b)))
        assert (np.abs(M(a, b, rho) - BiNorCdf(a, b, rho)) <= allowed).all()


def test_a_correlation_beyond_one_is_refused():
    with pytest.raises(optxl.InputError, match=r"rho = 1.01: must be from -1 to 1"):
        BiNorCdf(0, 0, 1.01)
