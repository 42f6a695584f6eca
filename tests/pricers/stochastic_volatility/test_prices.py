"""HestonOption and MertonOption."""

import mpmath
import numpy as np
import pytest
from oracles import expectations, heston_quadrature

from optxl import GBSOption, HestonOption, InputError, MertonOption

pytestmark = pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")


def contracts(count, seed):
    """From a day to 30 years, far outside Feller's condition, and with |rho| up to 1."""
    rng = np.random.default_rng(seed)
    low, high = np.log([1 / 365, 0.002, 0.02, 0.005, 0.05]), np.log([30, 0.8, 15, 0.6, 4])
    T, v0, kappa, theta, xi = np.exp(rng.uniform(low, high, (count, 5))).T
    rho = np.clip(1.0002 * np.tanh(rng.normal(0, 2.5, count)), -1, 1)
    K = 100 * np.exp(rng.normal(0, 2, count) * np.sqrt((v0 + theta) / 2 * T).clip(max=1))
    r, y = rng.uniform(-0.02, 0.08, (2, count))
    return rng.choice(["C", "P"], count), 100 + 0 * K, K, T, r, y, v0, kappa, theta, xi, rho


def test_the_oracles_characteristic_function_solves_its_equations():
    for _, _, _, T, _, _, *model in zip(*contracts(25, 1), strict=True):
        for z in (0.4 + 0.3j, 0.4 + 7j):
            expected = heston_quadrature.riccati(z, T, *model)
            assert heston_quadrature.exponent(z, T, *model) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("with_jumps", [False, True])
def test_within_1e_10_of_the_spot(with_jumps):
    columns = contracts(60, 2)
    if with_jumps:
        columns += tuple(
            np.random.default_rng(3).uniform([0, -0.3, 0.02], [3, 0.2, 0.4], (60, 3)).T
        )
    expected = [heston_quadrature.price(*contract) for contract in zip(*columns, strict=True)]
    assert HestonOption(*columns) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("xi", [0, 1e-13])
def test_with_no_xi_it_is_black_scholes_or_merton_at_the_mean_variance(xi):
    flag, S, K, T, r, y, v0, kappa, theta, _, rho = contracts(300, 4)
    kappa[::3] = 0
    share = np.where(kappa > 0, -np.expm1(-kappa * T) / np.maximum(kappa * T, 1e-300), 1)
    plain = flag, S, K, T, np.sqrt(theta + (v0 - theta) * share), r, y
    model = flag, S, K, T, r, y, v0, kappa, theta, xi, rho
    assert HestonOption(*model) == pytest.approx(GBSOption(*plain), abs=1e-9)
    for jumps in ((0.7, -0.2, 0.15), (20, 0.05, 0.0)):
        assert HestonOption(*model, *jumps) == pytest.approx(MertonOption(*plain, *jumps), abs=1e-8)


def test_a_chain_gives_the_digits_of_single_prices():
    K, T, model = (
        np.linspace(60, 160, 70),
        np.array([0.1, 2, 0.5]),
        (0.03, 0, 0.04, 1.5, 0.06, 0.9, -0.7),
    )
    grid = HestonOption("P", 100, K[:, None], T, *model)
    assert grid.tolist() == [[HestonOption("P", 100, k, t, *model) for t in T] for k in K]


def test_neighbours_that_differ_in_one_parameter_share_nothing():
    model = np.array([1, 0.03, 0, 0.04, 1.5, 0.06, 0.9, -0.7, 0.5, -0.1, 0.2])
    rows = [row for change in np.eye(len(model)) for row in (model, model + change / 10)]
    together = HestonOption("C", 100, 105, *np.transpose(rows))
    assert together.tolist() == [HestonOption("C", 100, 105, *row) for row in rows]


@pytest.mark.parametrize(
    ("T", "sig", "jumps"),
    [
        (1, 0.01, (40, 0.1, 0)),  # phi fades, and revives every 2 pi / muJ
        (2, 0.003, (200, -0.05, 0)),
        (5, 0.02, (100, 0.2, 0.001)),
        (1e-6, 0.2, (1, -0.1, 0.2)),  # half a minute
    ],
)
def test_hard_integrals_of_bates_are_mertons_sums(T, sig, jumps):
    K, still = np.linspace(70, 130, 13), (sig**2, 1, sig**2, 0, 0)
    expected = MertonOption("C", 100, K, T, sig, 0.03, 0, *jumps)
    assert HestonOption("C", 100, K, T, 0.03, 0, *still, *jumps) == pytest.approx(
        expected, abs=1e-9
    )


def test_an_integral_that_does_not_settle_is_an_error():
    with pytest.raises(InputError, match="does not settle"):
        HestonOption("C", 100, 100, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0.1, 0)


def test_with_perfect_correlation_the_spot_has_a_ceiling():
    """With rho = -1, ln(S_T / forward) is at most (v0 + kappa theta T) / xi. phi hardly fades."""
    T, v0, kappa, theta, xi = 0.5, 0.001, 0.1, 0.002, 3
    K = 100 * np.exp((v0 + kappa * theta * T) / xi) + np.array([0, 0.01, 1, 20])
    found = HestonOption("P", 100, K, T, 0, 0, v0, kappa, theta, xi, -1)
    assert found == pytest.approx(K - 100, abs=1e-9)


@pytest.mark.parametrize("flag", "CP")
def test_not_even_a_rounding_passes_the_bounds(flag):
    K, T = np.geomspace(1e-12, 1e16, 141)[:, None], np.array([0, 0.01, 1, 30])
    least, most = (np.maximum(100 - K, 0), 100) if flag == "C" else (np.maximum(K - 100, 0), K)
    for found in (
        HestonOption(flag, 100, K, T, 0, 0, 0.04, 1.5, 0.06, 0.9, -0.7),
        HestonOption(flag, 100, K, T, 0, 0, 4, 5, 4, 1, 0.3),
        MertonOption(flag, 100, K, T, 0.2, 0, 0, 3, -0.1, 0.3),
        MertonOption(flag, 100, K, T, 2, 0, 0, 3, -0.1, 0.3),
    ):
        assert (least <= found).all()
        assert (found <= most).all()


def test_merton_at_the_money_with_nothing_left_to_chance():
    assert MertonOption("C", 100, 100, [0, 1], 0, 0, 0, 0, 0, 0) == pytest.approx(0, abs=1e-13)


@pytest.mark.parametrize(
    "contract",
    [
        ("C", 100, 95, 0.5, 0.2, 0.05, 0.02, 1, -0.1, 0.15),
        ("P", 100, 100, 1 / 365, 0.1, 0.03, 0.03, 0.3, -0.5, 0.4),
        ("C", 100, 250, 30, 0, 0.01, 0, 30, 0.02, 0.05),
        ("P", 100, 80, 2, 0.3, -0.01, 0.04, 5, 0.6, 0),
    ],
)
def test_merton_against_his_series_in_mpmath(contract):
    flag, *numbers = contract
    with mpmath.workdps(30):
        S, K, T, sig, r, y, lam, muJ, sigJ = map(mpmath.mpf, numbers)
        growth, total = mpmath.exp(muJ + sigJ**2 / 2), 0
        for n in range(int(2 * lam * T) + 80):
            forward = S * growth**n * mpmath.exp((r - y - lam * (growth - 1)) * T)
            chance = mpmath.exp(-lam * T) * (lam * T) ** n / mpmath.factorial(n)
            total += chance * expectations.black(
                flag, forward, K, mpmath.sqrt(sig**2 * T + n * sigJ**2)
            )
        assert MertonOption(*contract) == pytest.approx(
            float(total * mpmath.exp(-r * T)), abs=1e-10
        )
