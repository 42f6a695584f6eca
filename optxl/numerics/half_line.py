"""Carry a function that is smooth above 0, and 0 below it: g(c) = E f(c + deviation Z).

Over a whole line the trapezoid rule integrates a normal density to its last digits, with under two
nodes to a deviation. Its one error on a half line comes from the end, and a few uneven nodes there
remove that (Alpert, "Hybrid Gauss-Trapezoidal Quadrature Rules"). All the other nodes then share
one row of weights, so a step is several times as quick as one of panels.py. But panels can have a
kink anywhere, and deviations of any size.

Lengths are in units of the even spacing, and no deviation may be under NARROWEST.

    x = first_nodes(count)
    step = even_step(mean, deviation)         # again whenever the gap between dates changes
    values = stepped(step, values, count)     # on each date
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.jit import Out, Out2, helper, inline, interleaved
from optxl.numerics.normal import pdf
from optxl.numerics.panels import REACH

NARROWEST = 1.7  # deviation, with which a normal density's integral is good to 1e-15
# Deviations that `means_at` looks each way: beyond REACH, as f may fall by many digits over them.
_FAR_REACH = 10.5

# The even nodes are the whole numbers from _FIRST_EVEN, with weights of 1. With B the Bernoulli
# polynomials, the end's rule solves sum(weight node^k) = B[k + 1](_FIRST_EVEN) / (k + 1), k < 48.
_FIRST_EVEN = 20
_END_NODES, _END_WEIGHTS = np.array(
    [
        (0.03605111994687548, 0.09244396117767094),
        (0.18929611581051317, 0.2137081088295426),
        (0.46233505266219577, 0.33162222073874204),
        (0.8507193608651408, 0.44407801744679803),
        (1.3480530800585808, 0.5492248701714835),
        (1.9461661851923748, 0.6453695533912469),
        (2.635290648872816, 0.7310183167384979),
        (3.404290324460973, 0.8049412615178951),
        (4.240967464000357, 0.8662629953871372),
        (5.132477837322992, 0.9145909416996744),
        (6.0658951264234675, 0.950184130435914),
        (7.02895263843076, 0.9741279545995218),
        (8.010920074857879, 0.9884032930181882),
        (9.00342252227292, 0.9956727454235342),
        (10.000860693958202, 0.9987068296057955),
        (11.000167503204787, 0.9997023176954235),
        (12.000024305252063, 0.9999492004269558),
        (13.000002526176209, 0.9999938219503682),
        (14.000000179458764, 0.9999994879600383),
        (15.000000008206461, 0.9999999726684865),
        (16.000000000222073, 0.9999999991317181),
        (17.00000000000312, 0.9999999999854702),
        (18.000000000000018, 0.999999999999897),
        (19.0, 0.9999999999999998),
    ]
).T.copy()
_END = len(_END_NODES)


class EvenStep(NamedTuple):
    """The weights of one step. A node feels those that are up to `reach` away."""

    among_even: Out  # for the nodes from `reach` below to `reach` - 1 above
    from_end: Out2  # a row for each node of the end, and a column for each node that feels it
    to_end: Out2  # a row for each even node that the end feels
    reach: int


@inline
def _weight(node: int) -> float:
    return _END_WEIGHTS[node] if node < _END else 1.0


@helper
def count_to(height: float) -> int:
    """How many nodes it takes to pass a height, and at least those of the end."""
    return _END + max(int(height) + 2 - _FIRST_EVEN, 0)


@helper
def first_nodes(count: int) -> Out:
    x = np.empty(count)
    for node in range(count):
        x[node] = _END_NODES[node] if node < _END else node - _END + _FIRST_EVEN
    return x


@interleaved
def _weights(x: Out, first: int, last: int, centres: int, mean: float, scale: float) -> Out2:
    """A row for each node from `first` to before `last`: its weights in g at the first nodes."""
    weights = np.empty((last - first, centres))
    for node in range(first, last):
        weight, place, row = scale * _weight(node), x[node] - mean, weights[node - first]
        for i in range(centres):
            row[i] = weight * pdf(scale * (place - x[i]))
    return weights


@helper
def even_step(mean: float, deviation: float) -> EvenStep:
    """The weights that give g at each node plus `mean`."""
    reach, scale = 8 * math.ceil((REACH * deviation + abs(mean)) / 8), 1.0 / deviation
    among_even, x = np.empty(2 * reach), first_nodes(_END + reach)
    for i in range(among_even.size):
        among_even[i] = scale * pdf(scale * (i - reach - mean))
    first, end = np.int64(0), np.int64(_END)  # numba would compile a callee again for a literal
    from_end = _weights(x, first, end, x.size, mean, scale)
    return EvenStep(among_even, from_end, _weights(x, end, x.size, end, mean, scale), reach)


@interleaved
def _add_rows(rows: Out2, factors: Out, out: Out) -> None:
    for k in range(0, len(rows), 4):
        a, b, c, d = factors[k], factors[k + 1], factors[k + 2], factors[k + 3]
        for i in range(rows.shape[1]):
            out[i] += a * rows[k, i] + b * rows[k + 1, i] + c * rows[k + 2, i] + d * rows[k + 3, i]


@interleaved
def stepped(step: EvenStep, values: Out, count: int) -> Out:
    """g at the first `count` nodes, given f at the first nodes. Beyond them f counts as 0."""
    even = max(count - _END, step.reach)
    even += -even % 8  # whole pairs of vectors
    out, padded = np.zeros(_END + even), np.zeros(even + 2 * step.reach)
    known, f, g = values[_END:], padded[step.reach :], out[_END:]
    for i in range(min(known.size, f.size)):
        f[i] = known[i]
    _add_rows(step.from_end, values, out)
    _add_rows(step.to_end, f, out)
    for k in range(0, step.among_even.size, 8):
        w, f = step.among_even[k:], padded[k:]
        w0, w1, w2, w3, w4, w5, w6, w7 = w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]
        for i in range(even):
            lower = w0 * f[i] + w1 * f[i + 1] + w2 * f[i + 2] + w3 * f[i + 3]
            g[i] += lower + w4 * f[i + 4] + w5 * f[i + 5] + w6 * f[i + 6] + w7 * f[i + 7]
    return out[:count]


@interleaved
def means_at(centres: Out, deviation: float, values: Out) -> Out:
    """g at any rising `centres`, given f at the first nodes."""
    x, out, scale = first_nodes(values.size), np.zeros(centres.size), 1.0 / deviation
    low = high = 0
    for node in range(values.size):
        place, mass = x[node], scale * _weight(node) * values[node]
        while low < centres.size and centres[low] < place - _FAR_REACH * deviation:
            low += 1
        while high < centres.size and centres[high] <= place + _FAR_REACH * deviation:
            high += 1
        near, reached = centres[low : high + (low - high) % 4], out[low:]  # whole vectors
        for i in range(near.size):
            reached[i] += mass * pdf(scale * (place - near[i]))
    return out
