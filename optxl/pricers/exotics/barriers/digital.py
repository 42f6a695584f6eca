"""With no barrier: S e^(-yT) N(sign d1) for the asset, or e^(-rT) N(sign d2) for cash."""

from optxl.numerics.elementary import log_ratio
from optxl.numerics.intrinsics import select
from optxl.numerics.jit import In, Out, interleaved, kernel
from optxl.numerics.normal_table import apply_cdf
from optxl.pricers.common.domain import is_usual
from optxl.pricers.exotics.barriers.single import payment
from optxl.pricers.exotics.blocks import BLOCK
from optxl.pricers.exotics.certainty import width_of


@kernel
def prices(sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, asset: bool, out: Out) -> bool:
    """Returns whether every contract is usual. No number, legal or not, can harm it."""
    usual = 0
    for start in range(0, out.size, BLOCK):
        at = slice(start, start + BLOCK)
        usual += _block_prices(sign[at], S[at], K[at], T[at], sig[at], r[at], y[at], asset, out[at])
    return usual == out.size


@interleaved
def _block_prices(
    sign: In, S: In, K: In, T: In, sig: In, r: In, y: In, asset: bool, out: Out
) -> int:
    usual = 0
    for i in range(out.size):
        x, width = log_ratio(S[i], K[i]) + (r[i] - y[i]) * T[i], width_of(sig[i], T[i])
        out[i] = sign[i] * (x / width + select(asset, 0.5, -0.5) * width)
        usual += is_usual(S[i], K[i], T[i], sig[i], r[i], y[i])
    apply_cdf(out)
    for i in range(out.size):
        out[i] *= payment(asset, S[i], T[i], r[i], y[i])
    return usual
