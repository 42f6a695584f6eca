"""The default method: quadrature for a European option, finite differences for an American."""

from optxl.kernels.elementary import larger
from optxl.kernels.jit import In, Out, kernel
from optxl.kernels.reset.contract import (
    CERTAIN,
    Contract,
    certain_value,
    market_of,
    may_exercise_early,
    normalise,
    within_bounds,
)
from optxl.kernels.reset.differences import american_value
from optxl.kernels.reset.quadrature import european_value

# The most standard deviations that the forward may travel on a grid, whose work is their cube.
MOST_TRAVEL = 60.0


@kernel
def prices(
    sign: In,
    S: In,
    K: In,
    T: In,
    sig: In,
    r: In,
    y: In,
    triggers: In,
    new_strikes: In,
    times: In,
    window: bool,
    american: bool,
    out: Out,
) -> None:
    for i in range(out.size):
        contract = normalise(
            sign[i], S[i], K[i], T[i], sig[i], r[i], y[i], triggers, new_strikes, times, window
        )
        market = contract.market
        value = certain = certain_value(contract, american)
        if market.width >= CERTAIN:
            value = european_value(contract)
            if american and may_exercise_early(market):
                # With less volatility than a grid can hold, interpolate in the variance.
                width = larger(market.width, abs(market.carry - market.discount) / MOST_TRAVEL)
                held = Contract(market_of(width, market.discount, market.carry), *contract[1:])
                weight = (market.width / width) ** 2
                value = larger(weight * american_value(held) + (1.0 - weight) * certain, value)
        out[i] = within_bounds(contract, american, value)
