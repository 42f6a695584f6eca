"""The normal distribution."""

from optxl.functions.arguments import CdfChoice, Deviate
from optxl.functions.kinds import Column
from optxl.functions.registry import BOOK, declare, run
from optxl.kernels import normal


@declare(BOOK, ("=NorPdf(0.35)", 0.3752))
def NorPdf(x: Deviate) -> Column:
    """Density of the standard normal distribution."""
    return run(normal.densities, x)


@declare(BOOK, ("=NorCdf(0.35)", 0.6368))
def NorCdf(x: Deviate, cdf: CdfChoice = "exact") -> Column:
    """Probability that a standard normal variable is at most x."""
    return run(normal.probabilities, x, cdf == "book")
