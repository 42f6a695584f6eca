"""The normal distribution, in one and two dimensions."""

from typing import Annotated

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.dispatch.registry import Topic, declare, run
from optxl.numerics import bivariate, normal
from optxl.pricers.arguments import CORRELATION, CdfChoice, Deviate


@declare(Topic.TOOLS, ("=NorPdf(0.35)", 0.3752), portable=True)
def NorPdf(x: Deviate) -> Column:
    """Density of the standard normal distribution."""
    return run(normal.densities, x)


@declare(Topic.TOOLS, ("=NorCdf(0.35)", 0.6368), portable=True)
def NorCdf(x: Deviate, cdf: CdfChoice = "exact") -> Column:
    """Probability that a standard normal variable is at most x."""
    return run(normal.probabilities, x, cdf == "book")


@declare(Topic.TOOLS, ("=BiNorCdf(0.5,-0.5,0.5)", 0.2722), cost=1.5e-7, portable=True)
def BiNorCdf(a: Deviate, b: Deviate, rho: Annotated[Column, CORRELATION]) -> Column:
    """Probability that two correlated standard normal variables are at most a and b."""
    # The kernel's own N is rounded differently, and no result may exceed what NorCdf shows.
    return np.minimum(run(bivariate.probabilities, a, b, rho), NorCdf(np.minimum(a, b)))
