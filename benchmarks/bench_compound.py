"""Compound, chooser and two-asset options, and the moving-average reset."""

import numpy as np
from harness import Figure, best_times, compare, duration, on_threads
from scipy.special import ndtr, owens_t

import optxl

COUNT = 100_000


def M(a, b, rho):
    """The bivariate normal by Owen's T, the fastest accurate way in SciPy."""
    root = np.sqrt(1 - rho * rho)
    owen = owens_t(a, (b / a - rho) / root) + owens_t(b, (a / b - rho) / root)
    return 0.5 * (ndtr(a) + ndtr(b)) - owen - 0.5 * (a * b < 0)


def deviates(S, K, T, sig, r, y):
    width = sig * np.sqrt(T)
    d1 = (np.log(S / K) + (r - y) * T) / width + width / 2
    return d1, d1 - width


def price_and_slope(sign, S, K, T, sig, r, y):
    """The slope is in ln S."""
    d1, d2 = deviates(S, K, T, sig, r, y)
    spot = sign * S * np.exp(-y * T) * ndtr(sign * d1)
    return spot - sign * K * np.exp(-r * T) * ndtr(sign * d2), spot


def newton(gap_and_slope, S):
    for _ in range(50):
        step = np.divide(*gap_and_slope(S))
        S = S * np.exp(-step)
        if np.abs(step).max() < 1e-7:
            break
    return S


def option_if(side, a, t1, sign, S, K, T, sig, r, y):
    (b1, b2), rho = deviates(S, K, T, sig, r, y), side * sign * np.sqrt(t1 / T)
    spot = S * np.exp(-y * T) * M(side * a[0], sign * b1, rho)
    return sign * (spot - K * np.exp(-r * T) * M(side * a[1], sign * b2, rho))


def call_on_call(S, K1, K, t1, T, *market):
    def gap(spot):
        value, slope = price_and_slope(1, spot, K, T - t1, *market)
        return np.log(value / K1), slope / value

    a = deviates(S, newton(gap, K + K1), t1, *market)
    return option_if(1, a, t1, 1, S, K, T, *market) - K1 * np.exp(-market[1] * t1) * ndtr(a[1])


def chooser(S, Kcall, Kput, t1, Tcall, Tput, *market):
    def gap(spot):
        call, rise = price_and_slope(1, spot, Kcall, Tcall - t1, *market)
        put, fall = price_and_slope(-1, spot, Kput, Tput - t1, *market)
        return np.log(call / put), rise / call - fall / put

    a = deviates(S, newton(gap, np.sqrt(Kcall * Kput)), t1, *market)
    call = option_if(1, a, t1, 1, S, Kcall, Tcall, *market)
    return call + option_if(-1, a, t1, -1, S, Kput, Tput, *market)


def call_on_minimum(S1, S2, K, T, sig1, sig2, r, y1, y2, rho):
    sig = np.sqrt(sig1**2 + sig2**2 - 2 * rho * sig1 * sig2)
    (a1, a2), (b1, b2) = deviates(S1, K, T, sig1, r, y1), deviates(S2, K, T, sig2, r, y2)
    d1, d2 = deviates(S1, S2, T, sig, y2, y1)
    first = S1 * np.exp(-y1 * T) * M(a1, -d1, (rho * sig2 - sig1) / sig)
    second = S2 * np.exp(-y2 * T) * M(b1, d2, (rho * sig1 - sig2) / sig)
    return first + second - K * np.exp(-r * T) * M(a2, b2, rho)


def spread_call(S1, S2, K, T, sig1, sig2, r, y1, y2, rho):
    """Black-Scholes given the second asset, at the 301 points that 1e-7 takes."""
    z = np.linspace(-7.5, 7.5, 301)
    weights = np.exp(-z * z / 2)
    tilt, w2, z = rho * sig1 * np.sqrt(T), sig2 * np.sqrt(T), z[:, None]
    strike = K + S2 * np.exp((r - y2) * T - w2**2 / 2 + w2 * z)
    spot, sig = S1 * np.exp(tilt * (z - tilt / 2)), sig1 * np.sqrt(1 - rho**2)
    return weights @ price_and_slope(1, spot, strike, T, sig, r, y1)[0] / weights.sum()


def row(name, ours, peer, peer_name, target=4):
    difference = np.abs(ours() - peer())
    error = f"{difference.max():.0e} from the peer"
    return compare(name, ours, {peer_name: peer}, error=error, units=len(difference), target=target)


def measure():
    rng = np.random.default_rng(0)
    low, high = [80, 90, 90, 1, 0.1, 0.7, 0.7], [120, 110, 110, 10, 0.5, 2, 2]
    S, K, other, K1, t1, T, T2 = rng.uniform(low, high, (COUNT, 7)).T.copy()
    low, high = [0.15, 0.15, 0, 0, 0, -0.8], [0.5, 0.5, 0.08, 0.04, 0.04, 0.8]
    sig, sig2, r, y, y2, rho = rng.uniform(low, high, (COUNT, 6)).T.copy()
    owen = "NumPy with owens_t"

    a = S, K1, K, t1, T, sig, r, y
    yield row(
        "CompoundOption", lambda: optxl.CompoundOption("C", "C", *a), lambda: call_on_call(*a), owen
    )
    b = S, K, other, t1, T, T2, sig, r, y
    yield row("ChooserOption", lambda: optxl.ChooserOption(*b), lambda: chooser(*b), owen)
    d = S, other, K, T, sig, sig2, r, y, y2, rho
    yield row(
        'TwoAssetOption, "min"',
        lambda: optxl.TwoAssetOption("C", "min", *d),
        lambda: call_on_minimum(*d),
        owen,
    )
    e = [column[:1000] for column in (S, other, K1, *d[3:])]
    yield row(
        'TwoAssetOption, "spread"',
        lambda: optxl.TwoAssetOption("C", "spread", *e),
        lambda: spread_call(*e),
        "NumPy, trapezoid rule",
        None,
    )

    warrant, ladder = ("C", 100, 100, 1, 0.5, 0.05, 0), [98, 96, 94, 92, 90]
    *times, bucket = best_times(
        lambda: optxl.MovingAverageReset(*warrant, ladder, ladder, 63, 6),
        lambda: optxl.MovingAverageReset(*warrant, None, 90, 63, 6),
        on_threads(1, lambda: optxl.BucketMC("put", *warrant[1:], 63)),
    )
    for kind, time in zip(("five triggers", "no triggers"), times, strict=True):
        name = f"MovingAverageReset, 63 days, {kind}, against a default BucketMC put on 63 dates"
        yield Figure(
            name, f"{time / bucket:.2f}× the time ({duration(time)})", "below 1×", time < bucket
        )
