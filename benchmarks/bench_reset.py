"""Reset options, each against NumPy or SciPy pricing the same contract.

A tree's peer is the same tree. No package that we know of has these options, so the peers of the
"accurate" rows are ours too, and each row says how the peer's error differs.
"""

import math
import tracemalloc

import numpy as np
from harness import Figure, best_times, compare, duration
from scipy.special import ndtr, owens_t

import optxl
from optxl.pricers.reset.report import pricing

STEPS = 600
TABLE_1 = ("C", 100.0, 100.0, 1.0, 0.3, 0.06, 0.0, 90.0, 90.0, 0.25)
TABLE_1_VALUE = 15.41408440
LADDER = (100.0, 100.0, 1.0, 0.3, 0.06, 0.04)
# European calls on even dates: how many, and the Gauss nodes that the peer needs for eight digits.
DATES = {3: 32, 11: 32, 50: 64, 250: 152}
FINE_NODES = 500  # the peer with these gives the values that errors are measured from
# Two-level Americans. Values: tests/data/reset_values.csv.
AMERICANS = {
    "call, one date": (("C", *LADDER, [90, 80], [90, 80], 0.25, "dates", "A"), 13.200824),
    "put, one date": (("P", *LADDER, [110, 120], [110, 120], 0.25, "dates", "A"), 11.883529),
    "call, whole life": (("C", *LADDER, [90, 80], [90, 80], [0, 1], "window", "A"), 16.681823),
}


def _black_scholes(sign, S, K, T, sig, r, y):
    width = sig * math.sqrt(T)
    d1 = (np.log(S / K) + (r - y) * T) / width + width / 2
    asset, cash = S * math.exp(-y * T), K * math.exp(-r * T)
    return sign * (asset * ndtr(sign * d1) - cash * ndtr(sign * (d1 - width)))


def numpy_tree(flag, S, K, T, sig, r, y, triggers, strikes, times, schedule, style, combine=False):
    """Ritchken's tree for one date or the whole life, and one level or two: a vector a step.

    With `combine`, Black-Scholes takes over on a European's date.
    """
    sign, dt, triggers = (1 if flag == "C" else -1), T / STEPS, np.atleast_1d(triggers)
    depths = np.abs(np.log(S / triggers))
    h = depths[0] / math.floor(depths[0] / (sig * math.sqrt(dt)))
    edges = np.floor(depths / h + 1e-9).astype(int)  # nodes from the spot to each trigger
    nodes = np.arange(-STEPS, STEPS + 1)
    x = h * nodes - (depths[-1] - h * edges[-1]) * (nodes <= -edges[-1])
    a, b = (np.diff(x)[1:], np.diff(x)[:-1]) if len(edges) > 1 else (h, h)
    mean, square, discount = sign * (r - y - sig * sig / 2) * dt, sig * sig * dt, math.exp(-r * dt)
    up, down = (square + b * mean) / (a * (a + b)), (square - a * mean) / (b * (a + b))
    weights = discount * np.array([down, 1 - up - down, up])

    spots, date = S * np.exp(sign * x), None if schedule == "window" else round(times / dt)
    strikes = [K, *np.atleast_1d(strikes)]
    begin = date if combine else STEPS
    if combine:
        spots = spots[STEPS - date : STEPS + date + 1]
        layers = [_black_scholes(sign, spots, k, T - date * dt, sig, r, y) for k in strikes]
    else:
        payoffs = [np.maximum(sign * (spots - k), 0) for k in strikes]
        layers = [payoff.copy() for payoff in payoffs]
    for step in range(begin, -1, -1):
        low, high = STEPS - step, STEPS + step + 1
        if step < begin:
            down, middle, up = weights if weights.ndim == 1 else weights[:, low - 1 : high - 1]
            layers = [down * v[:-2] + middle * v[1:-1] + up * v[2:] for v in layers]
        for state, layer in enumerate(layers if style == "A" else ()):
            np.maximum(layer, payoffs[state][low:high], out=layer)
        for state in reversed(range(len(edges) if date in (None, step) else 0)):
            hit = max(step - edges[state] + 1, 0)
            layers[state][:hit] = layers[state + 1][:hit]
        if step == date:
            del layers[1:]
    return layers[0][0]


def scipy_closed_form(_, S, K, T, sig, r, y, trigger, new_strike, time):
    """A call with one level and one date, for an array of spots."""

    def bivariate(h, k, rho):
        root = math.sqrt(1 - rho * rho)
        tails = owens_t(h, (k - rho * h) / (h * root)) + owens_t(k, (h - rho * k) / (k * root))
        return (ndtr(h) + ndtr(k)) / 2 - tails - (h * k < 0) / 2

    near, far, rho = sig * math.sqrt(time), sig * math.sqrt(T), math.sqrt(time / T)
    above = (np.log(S / trigger) + (r - y) * time) / near + near / 2
    price = 0.0
    for side, strike in ((1, K), (-1, new_strike)):
        d1 = (np.log(S / strike) + (r - y) * T) / far + far / 2
        price += S * math.exp(-y * T) * bivariate(d1, side * above, side * rho)
        price -= strike * math.exp(-r * T) * bivariate(d1 - far, side * (above - near), side * rho)
    return price


def numpy_quadrature(_, S, K, T, sig, r, y, trigger, new_strike, times, rule, reach=6):
    """A call with one level and any dates: the new strike's, less its gain if there is no reset.

    The density of the paths that have not reset is carried from date to date on the nodes of a
    Gauss rule, which go up to `reach` standard deviations.
    """
    mu, low = r - y - sig * sig / 2, math.log(trigger / S)
    half = (mu * times[-1] + reach * sig * math.sqrt(times[-1]) - low) / 2
    x, weights = low + half * (1 + rule[0]), half * rule[1]
    mass, before, last_gap = np.ones(1), np.zeros(1), None
    for date, gap in enumerate(np.diff(times, prepend=0)):
        if date < 2 or not math.isclose(gap, last_gap):
            z = (x[:, None] - before - mu * gap) / (sig * math.sqrt(gap))
            step = np.exp(-z * z / 2) * (weights / (sig * math.sqrt(2 * math.pi * gap)))[:, None]
        mass, before, last_gap = step @ mass, x, gap
    strikes = np.array([[new_strike], [K]])
    new, old = _black_scholes(1, S * np.exp(x), strikes, T - times[-1], sig, r, y) @ mass
    return _black_scholes(1, S, new_strike, T, sig, r, y) - math.exp(-r * times[-1]) * (new - old)


def _row(name, arguments, value, peer, task, target=None, contracts=1, peer_units=1):
    spots = np.full(contracts, arguments[1]) if contracts > 1 else arguments[1]

    def ours():
        return optxl.ResetTrinomial(arguments[0], spots, *arguments[2:])

    return compare(
        f"ResetTrinomial, {name}",
        ours,
        {peer: task},
        error=f"{np.max(np.abs(ours() / value - 1)):.0e} relative",
        units=contracts,
        peer_units=peer_units,
        target=target,
    )


def _tree_row(name, method, target, contracts):
    european = (*TABLE_1, "dates", "E")

    def peer():
        return numpy_tree(*european, combine=method == "combination")

    if abs(optxl.ResetTrinomial(*european, STEPS, method) / peer() - 1) > 1e-10:
        raise AssertionError("the peer is not the same tree")
    arguments = (*european, STEPS, method)
    return _row(name, arguments, TABLE_1_VALUE, "The same tree in NumPy", peer, target, contracts)


def _dates_row(dates, nodes):
    arguments = ("C", *LADDER, 90.0, 90.0, np.arange(1, dates + 1) / (dates + 1))
    rule, fine = (np.polynomial.legendre.leggauss(count) for count in (nodes, FINE_NODES))
    value = numpy_quadrature(*arguments, fine, reach=9)
    error = abs(numpy_quadrature(*arguments, rule) / value - 1)
    return _row(
        f'"accurate", European, {dates} even dates, 200 a call',
        arguments,
        value,
        f"Quadrature on {nodes} nodes in NumPy, whose error is {error:.0e}",
        lambda: numpy_quadrature(*arguments, rule),
        contracts=200,
    )


def _american_row(name, arguments, value):
    tree = numpy_tree(*arguments)
    if abs(optxl.ResetTrinomial(*arguments, STEPS, "ritchken") / tree - 1) > 1e-10:
        raise AssertionError("the peer does not price the same contract")
    peer = f"NumPy tree of {STEPS} steps, whose error is {abs(tree / value - 1):.0e}"
    name = f'"accurate", two-level American {name}'
    return _row(name, arguments, value, peer, lambda: numpy_tree(*arguments), 2)


def _combination_gain(name, times, american, target=None):
    """The kernels alone. An American call needs a yield, or it is priced as a European."""
    copies, plain = 20, (1.0, *TABLE_1[1:6], 0.04 * american)
    columns = np.array(plain).repeat(copies).reshape(7, copies)
    terms = *np.array(TABLE_1[7:9])[:, None], np.array(times), len(times) == 2, american, STEPS
    out = np.empty((copies, 4))

    def task(method):
        return lambda: pricing.readings(*columns, *terms, method, 1.0, False, out)

    full, combined = best_times(task(pricing.RITCHKEN), task(pricing.COMBINATION), seconds=2)
    return Figure(
        f'"combination" kernel against the full tree\'s, {name}, {STEPS} steps',
        f"{full / combined:.1f}× ({duration(combined / copies)} a contract)",
        f"{target}×" if target else "",
        full >= target * combined if target else None,
    )


def _memory():
    peaks = []
    optxl.ResetTrinomial(*TABLE_1, Method="ritchken")  # loading the kernel takes memory too
    for steps in (10_000, 100_000):
        tracemalloc.start()
        optxl.ResetTrinomial(*TABLE_1, Steps=steps, Method="ritchken")
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e3)
        tracemalloc.stop()
    return Figure(
        '"ritchken": peak memory at 10,000 and 100,000 steps',
        f"{peaks[0]:.0f} and {peaks[1]:.0f} kB",
        "linear or less",
        peaks[1] <= 10 * peaks[0],
    )


def _closed_form():
    terms = "C", np.linspace(70, 130, 20_000), *TABLE_1[2:]
    return compare(
        "ResetClosedForm, a contract",
        lambda: optxl.ResetClosedForm(*terms),
        {"The same formula in SciPy": lambda: scipy_closed_form(*terms)},
        error=f"{np.abs(optxl.ResetClosedForm(*terms) / scipy_closed_form(*terms) - 1).max():.0e}"
        " relative, from the peer",
        units=len(terms[1]),
    )


def measure():
    yield _tree_row('"ritchken", one call', "ritchken", 20, 1)
    yield _tree_row('"ritchken", 200 a call', "ritchken", 20, 200)
    yield _tree_row('"combination", 200 a call', "combination", None, 200)
    many = "C", np.full(1000, TABLE_1[1]), *TABLE_1[2:]
    yield _row(
        '"accurate", European, one date, 1,000 a call',
        TABLE_1,
        TABLE_1_VALUE,
        "The closed form in SciPy",
        lambda: scipy_closed_form(*many),
        contracts=1000,
        peer_units=1000,
    )
    for dates, nodes in DATES.items():
        yield _dates_row(dates, nodes)
    for name, (arguments, value) in AMERICANS.items():
        yield _american_row(name, arguments, value)
    yield _closed_form()
    yield _combination_gain("one date", [0.25], False, 5)
    yield _combination_gain("whole life", [0.0, 1.0], False)
    yield _combination_gain("American, one date", [0.25], True)
    yield _combination_gain("American, whole life", [0.0, 1.0], True)
    yield _memory()
