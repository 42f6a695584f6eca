"""Fit the approximations behind exp, log and the normal CDF.

python tools/fit_polynomials.py > optxl/numerics/coefficients.py
"""

import mpmath as mp

mp.mp.dps = 60


def chebyshev_points(low, high, count):
    return [
        low + (high - low) * (1 - mp.cospi((i + mp.mpf(0.5)) / count)) / 2 for i in range(count)
    ]


def fit(function, points, top, bottom=0, rounds=25, size=None):
    """Near-minimax P/Q, by Lawson's reweighted least squares; Q(0) = 1.

    The error is relative to `size`, which is the function itself by default.
    """
    values = [function(x) for x in points]
    sizes = [size(x) for x in points] if size else values
    weights = [mp.mpf(1)] * len(points)
    scales = [(1 + abs(x) / 3) ** bottom for x in points]
    for round_ in range(rounds):
        rows, targets = [], []
        for x, value, weight, scale, unit in zip(
            points, values, weights, scales, sizes, strict=True
        ):
            factor = mp.sqrt(weight) / (scale * unit)
            row = [x**k for k in range(top + 1)] + [-value * x**k for k in range(1, bottom + 1)]
            rows.append([factor * entry for entry in row])
            targets.append(factor * value)
        matrix = mp.matrix(rows)
        with mp.workdps(150):
            solution = list(mp.lu_solve(matrix.T * matrix, matrix.T * mp.matrix(targets)))
        p, q = solution[: top + 1], [mp.mpf(1), *solution[top + 1 :]]
        scales = [evaluate(q, x) for x in points]
        errors = [
            abs((evaluate(p, x) / scale - value) / unit)
            for x, scale, value, unit in zip(points, scales, values, sizes, strict=True)
        ]
        if round_ >= 4:  # let the denominator settle first
            weights = [w * e / max(errors) for w, e in zip(weights, errors, strict=True)]
    return p, q, max(errors)


def evaluate(coefficients, x):
    return mp.fsum(c * x**k for k, c in enumerate(coefficients))


def show(comment, error, **tables):
    print(f"\n# {comment}; relative error {mp.nstr(error, 2)}.")
    for name, coefficients in tables.items():
        print(f"{name} = (", *(f"    {float(c)!r}," for c in coefficients), ")", sep="\n")


def mills_ratio(z):
    return mp.erfc(z / mp.sqrt(2)) / 2 / mp.npdf(z)


def main():
    print('"""Written by tools/fit_polynomials.py. Lowest power first."""')
    edge = mp.log(2) / 2 * mp.mpf("1.001")
    p, _, error = fit(lambda x: (mp.expm1(x) - x) / x**2, chebyshev_points(-edge, edge, 60), 9)
    show("(e^x - 1 - x) / x^2 for |x| <= ln(2) / 2", error, EXP=p)

    p, _, error = fit(lambda x: (2**x - 1) / x, chebyshev_points(-0.5, 0.5, 60), 9)
    show("2^x for |x| <= 1 / 2, fitted as 2^x - 1", error, EXP2=[1, *p])

    points = chebyshev_points(0, mp.mpf("0.0402"), 60)
    p, _, error = fit(lambda u: (2 * mp.atanh(mp.sqrt(u)) / mp.sqrt(u) - 2) / u, points, 6)
    show("(2 atanh(s) / s - 2) / s^2 in powers of s^2, for |s| <= 0.2", error, LOG=p)

    points = [4 * t / (1 - t) for t in chebyshev_points(0, 1, 120)]
    p, q, error = fit(mills_ratio, points, 9, 10)
    show("Mills ratio N(-z) / n(z) for z >= 0", error, MILLS_TOP=p, MILLS_BOTTOM=q)

    points = chebyshev_points(0, mp.mpf("0.501"), 60)
    p, _, error = fit(lambda u: mp.asin(mp.sqrt(u)) / mp.sqrt(u), points, 17)
    show("asin(x) / x in powers of x^2, for x^2 <= 1 / 2", error, ASIN=p)

    def size(x):  # it is used times e^(-x^2 / 2), and far from 0 an integral averages its errors
        return (1 + 10 * x) * mp.exp(x**2 / 2)

    p, _, error = fit(lambda x: 1 - x * mills_ratio(x), chebyshev_points(0, 5, 100), 24, size=size)
    show("1 - x N(-x) / n(x) for 0 <= x <= 5, over (1 + 10 x) e^(x^2 / 2)", error, RAY=p)


if __name__ == "__main__":
    main()
