import mpmath as mp
import numba
import numpy as np
import pytest
from scipy.special import ndtr

from optxl.numerics import half_line
from optxl.numerics.half_line import NARROWEST, count_to, even_step, first_nodes, means_at, stepped


@numba.njit
def smoothed_wave(mean, deviation, count):
    x = first_nodes(count_to(600.0))
    wave, centres = np.cos(x / 4), x[:count] + mean
    by_step = stepped(even_step(mean, deviation), wave, count)
    return centres, by_step, means_at(centres, deviation, wave)


def test_the_rule_at_the_end_solves_its_equations():
    nodes, weights, first = half_line._END_NODES, half_line._END_WEIGHTS, half_line._FIRST_EVEN
    powers = range(2 * len(nodes))
    moments = [float(mp.bernpoly(k + 1, first) / (k + 1)) for k in powers]
    assert [weights @ nodes**k for k in powers] == pytest.approx(moments, rel=1e-14)


@pytest.mark.parametrize(
    ("mean", "deviation", "count"), [(0.0, NARROWEST, 24), (1.5, NARROWEST, 61), (-7.0, 9.6, 300)]
)
def test_steps_and_means_give_the_integral(mean, deviation, count):
    centres, by_step, by_means = smoothed_wave(mean, deviation, count)
    whole = np.exp(0.25j * centres - deviation**2 / 32)
    exact = (whole * ndtr(centres / deviation + 0.25j * deviation)).real
    assert by_step == pytest.approx(exact, abs=1e-13)
    assert by_means == pytest.approx(exact, abs=1e-13)
