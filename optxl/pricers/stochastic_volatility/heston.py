"""Heston and Bates prices by Lewis's integral, with Black-Scholes as a control.

With A = S e^(-yT), B = K e^(-rT) and k = ln(A / B), for a call and a put alike,

    price = Black-Scholes + sqrt(A B) / pi x Integral over u > 0 of Re[e^(iku) f(u)] du
    f(u) = (e^(-width^2 (u^2 + 1/4) / 2) - phi(u - i/2)) / (u^2 + 1/4)

where `width` makes f(0) = 0. f does not depend on the strike, so it is laid out once for each
expiry, on panels that grow as it flattens.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import exp_negative, larger, log_ratio, smaller
from optxl.numerics.fourier import complexes, filon
from optxl.numerics.fourier.filon import IMAGINARY, NODES, POINTS, REAL
from optxl.numerics.jit import In, Ints, Out, Out2, helper, kernel
from optxl.pricers.european.black_scholes import discounted, legs_from
from optxl.pricers.stochastic_volatility import characteristic
from optxl.pricers.stochastic_volatility.characteristic import LEAST_KAPPA, Heston, Jumps

_TOLERANCE = 5e-11  # on each panel's bound, which is hundreds of times its true error
_TAIL = 3e-14
_MOST_PANELS, _MOST_TRIES = 1000, 3000
_CERTAIN_WIDTH = 1e-11
_PARAMETERS = 5
_PHASE = 2  # its first row in `work`
_STRIKES = 64  # at a time, so that their waves stay in the processor's cache


class Integrand(NamedTuple):
    """On each panel, f(centre + half t) = e^(i spin half t) g(t), and g is nearly a polynomial."""

    places: Out2  # rows of centre, half and spin
    g: filon.Panels  # those of g, then as many for each of its derivatives
    work: Out2  # a real and an imaginary row, for exponents or integrals; two for phases
    x: Out  # how far each strike's e^(iku) turns on a panel
    waves: Out2


@helper
def _new_integrand(functions: int) -> Integrand:
    g = np.empty((functions * _MOST_PANELS, 2, filon.COLUMNS))
    work, x, waves = np.empty((4, _STRIKES)), np.empty(_STRIKES), np.empty((filon.WAVES, _STRIKES))
    return Integrand(np.empty((_MOST_PANELS, 3)), g, work, x, waves)


@helper
def _exponents(model: Heston, jumps: Jumps, centre: float, half: float, out: Out2) -> float:
    """ln phi at a panel's nodes. Returns ln of a bound on |phi| beyond the last of them."""
    real, imaginary = out[0], out[1]
    for j in range(POINTS):
        exponent = characteristic.heston_exponent(model, centre + half * NODES[j])
        real[j], imaginary[j] = exponent.real, exponent.imag
    bound = real[POINTS - 1]
    if jumps.expected > 0.0:
        mean = characteristic.mean_jump(jumps)
        for j in range(POINTS):
            exponent = characteristic.jump_exponent(jumps, mean, centre + half * NODES[j])
            real[j] += exponent.real
            imaginary[j] += exponent.imag
        size = math.exp(characteristic.jump_size(jumps, centre + half).real)
        bound += jumps.expected * (size - 1.0 - 0.5 * mean)
    return bound


@helper
def _fill_panel(
    integrand: Integrand, at: int, variance: float, centre: float, half: float
) -> float:
    """g, from the exponents in `work`. Returns a bound on the error of its integral."""
    real, imaginary, g = integrand.work[0], integrand.work[1], integrand.g[at]
    # Far out, phi turns steadily and fades slowly. Once the control has gone, take the turn out.
    spin = 0.0
    if variance * (centre - half) ** 2 > 50.0:
        spin = (imaginary[POINTS - 1] - imaginary[0]) / (2.0 * half * NODES[POINTS - 1])
    integrand.places[at, 0], integrand.places[at, 1], integrand.places[at, 2] = centre, half, spin
    for j in range(POINTS):
        square = (centre + half * NODES[j]) ** 2 + 0.25
        phi = complexes.exp(complex(real[j], imaginary[j] - spin * half * NODES[j]))
        g[REAL, j] = (exp_negative(-0.5 * variance * square) - phi.real) / square
        g[IMAGINARY, j] = -phi.imag / square
    return half * filon.expand(g)


@helper
def _widest_half(jumps: Jumps, u: float) -> float:
    """Jumps of nearly one size make phi revive every 2 pi / mu. No panel may stride over that."""
    size = math.exp(characteristic.jump_size(jumps, u).real) * jumps.expected
    return math.inf if size < 1e-3 else 8.0 / (abs(jumps.mu) * math.sqrt(1.0 + size))


@helper
def _lay_out(model: Heston, jumps: Jumps, integrand: Integrand) -> tuple[float, int]:
    """Returns the control's width, and the number of panels, or -1 if they do not suffice."""
    _exponents(model, jumps, 0.0, 0.0, integrand.work)
    variance = larger(-8.0 * integrand.work[0, 0], 0.0)
    width = math.sqrt(variance)
    if width < _CERTAIN_WIDTH:
        return width, 0
    start, half, count = 0.0, smaller(0.3 / width, 25.0), 0
    tolerance = _TOLERANCE * smaller(larger(3.0 * width, 0.01), 1.0)  # as the prices shrink
    for _ in range(_MOST_TRIES):
        half = smaller(half, _widest_half(jumps, start))
        bound = _exponents(model, jumps, start + half, half, integrand.work)
        error = _fill_panel(integrand, count, variance, start + half, half)
        # The error goes roughly as the tenth power of the length.
        factor = (tolerance / larger(error, 1e-6 * tolerance)) ** 0.1
        if not error <= tolerance:
            half *= larger(0.8 * factor, 0.2)
            continue
        start, half, count = start + 2.0 * half, half * larger(1.6 * factor, 1.0), count + 1
        if math.exp(bound) + math.exp(-0.5 * variance * start**2) < _TAIL * start:
            return width, count
        if count == _MOST_PANELS:
            break
    return width, -1


@helper
def _integrals(integrand: Integrand, count: int, strikes: In, out: Out2) -> None:
    """A row for each k in `strikes`: of Re[e^(iku) f(u)], and the same for each derivative of f."""
    places, g, work, _, waves = integrand
    for start in range(0, strikes.size, _STRIKES):
        k, totals = strikes[start : start + _STRIKES], out[start : start + _STRIKES]
        x = integrand.x[: k.size]
        totals.fill(0.0)
        for at in range(count):
            centre, half, spin = places[at, 0], places[at, 1], places[at, 2]
            for s in range(k.size):
                x[s] = (k[s] + spin) * half
            rows = filon.fill_waves(x, waves)
            for s in range(k.size):
                phase = complexes.turn(k[s] * centre)
                work[_PHASE, s], work[_PHASE + 1, s] = phase.real, phase.imag
            for which in range(out.shape[1]):
                filon.integrate(g[which * _MOST_PANELS + at], waves, rows, k.size, work)
                for s in range(k.size):
                    real = (
                        work[_PHASE, s] * work[REAL, s] - work[_PHASE + 1, s] * work[IMAGINARY, s]
                    )
                    totals[s, which] += half * real


@helper
def _price(
    sign: float, asset: float, cash: float, k: float, width: float, integral: float
) -> float:
    legs = legs_from(sign, asset, cash, k, width, False)
    price = (
        sign * (legs.spot - legs.strike) + math.sqrt(asset) * math.sqrt(cash) / math.pi * integral
    )
    least = larger(sign * (asset - cash), 0.0) + 0.0
    return smaller(larger(price, least), asset if sign > 0.0 else cash)


@kernel
def prices_in_order(
    order: Ints,
    sign: In,
    S: In,
    K: In,
    T: In,
    r: In,
    y: In,
    v0: In,
    kappa: In,
    theta: In,
    xi: In,
    rho: In,
    lam: In,
    muJ: In,
    sigJ: In,
    out: Out,
) -> None:
    """Neighbours in `order` share their panels, if they have one model and one expiry."""

    def model_of(i: int) -> tuple[Heston, Jumps]:
        model = Heston(T[i], v0[i], larger(kappa[i], LEAST_KAPPA), theta[i], xi[i], rho[i])
        return model, Jumps(lam[i] * T[i], muJ[i], sigJ[i])

    integrand, k, integrals = _new_integrand(1), np.empty(out.size), np.empty((out.size, 1))
    start = 0
    for end, last in enumerate(order, 1):
        k[end - 1] = log_ratio(S[last], K[last]) + (r[last] - y[last]) * T[last]
        if end < out.size and model_of(order[end]) == model_of(last):
            continue
        width, count = _lay_out(*model_of(last), integrand)
        _integrals(integrand, count, k[start:end], integrals[start:end])
        for at in range(start, end):
            i = order[at]
            asset, cash = discounted(S[i], y[i], T[i]), discounted(K[i], r[i], T[i])
            price = _price(sign[i], asset, cash, k[at], width, integrals[at, 0])
            out[i] = price if count >= 0 else math.nan
        start = end


@helper
def _add_derivatives(model: Heston, integrand: Integrand, count: int) -> None:
    """With the control held still, f changes by -phi / (u^2 + 1/4) times the exponent's change."""
    for at in range(count):
        centre, half, spin = (
            integrand.places[at, 0],
            integrand.places[at, 1],
            integrand.places[at, 2],
        )
        _exponents(model, Jumps(0.0, 0.0, 0.0), centre, half, integrand.work)
        for j in range(POINTS):
            u = centre + half * NODES[j]
            exponent = complex(integrand.work[0, j], integrand.work[1, j] - spin * half * NODES[j])
            factor = complexes.scaled(complexes.exp(exponent), -1.0 / (u * u + 0.25))
            for which, slope in enumerate(characteristic.heston_gradient(model, u), 1):
                value = factor * slope
                g = integrand.g[which * _MOST_PANELS + at]
                g[REAL, j], g[IMAGINARY, j] = value.real, value.imag
        for which in range(1, _PARAMETERS + 1):
            filon.expand(integrand.g[which * _MOST_PANELS + at])


@kernel
def prices_and_gradients(k: In, T: In, parameters: In, out: Out2) -> None:
    """The option out of the money, for A = 1, and its slopes in Heston's five parameters."""
    integrand, start = _new_integrand(1 + _PARAMETERS), 0
    v0, kappa, theta, xi, rho = parameters
    for end in range(1, k.size + 1):
        if end < k.size and T[end] == T[start]:
            continue
        model = Heston(T[start], v0, kappa, theta, xi, rho)
        width, count = _lay_out(model, Jumps(0.0, 0.0, 0.0), integrand)
        _add_derivatives(model, integrand, count)
        _integrals(integrand, count, k[start:end], out[start:end])
        for i in range(start, end):
            row, cash = out[i], math.exp(-k[i])
            price = _price(1.0 if k[i] <= 0.0 else -1.0, 1.0, cash, k[i], width, row[0])
            for which in range(1, row.size):
                row[which] *= math.sqrt(cash) / math.pi
            row[0] = price if count >= 0 else math.nan
        start = end
