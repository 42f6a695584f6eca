"""How the path-dependent kernels reach their limits as volatility or time goes to 0."""

import math

from optxl.numerics.elementary import larger
from optxl.numerics.jit import inline

_LEAST_WIDTH = 1e-100  # no price can tell it from 0, and distances in such widths can be squared
_LEAST_SHARE = 1e-11  # of the drift; narrower panels would be lost in the rounding of their edges
# Low volatility gives a huge exponential times a tiny N. Up to this exponent the two may be found
# apart. Beyond it, their product is taken as one density times a Mills ratio.
STEEPEST = 300.0


@inline
def width_of(sig: float, T: float) -> float:
    """sig sqrt(T), safe to divide by."""
    return larger(sig * math.sqrt(T), _LEAST_WIDTH)


@inline
def is_certain(sig: float, T: float, drift: float) -> bool:
    """Whether a path that is watched on dates may as well follow its drift."""
    return sig * math.sqrt(T) <= larger(_LEAST_SHARE * abs(drift) * T, _LEAST_WIDTH)
