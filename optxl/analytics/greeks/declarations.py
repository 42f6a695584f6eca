"""Greeks of any pricer."""

from typing import Annotated

from optxl.analytics.any_pricer import PricerName, around
from optxl.analytics.greeks.differences import absent_columns, greeks
from optxl.dispatch.pricer import GREEKS
from optxl.dispatch.registry import Function, Topic, Unsolved, declare

_NOT_FINITE = (
    "a Greek is infinite, as gamma is with the spot exactly on a kink, or the pricer has no finite "
    "price on either side of these inputs"
)


@declare(
    Topic.ANALYTICS,
    ('=INDEX(FDGreeks("GBSOption","C",100,100,1,0.3,0.08,0.02),1,2)', 0.6242),
    columns=GREEKS,
    portable=True,
)
def FDGreeks(
    Pricer: Annotated[Function, PricerName('Name of a pricer, such as "GBSOption"')],
) -> Function:
    """Price, delta, gamma, vega, theta, rho_r and rho_y of any pricer, by finite differences.

    The pricer's own arguments follow its name. Each input moves by 0.5% of itself, or by what suits
    a tree, a grid or a simulation; a method that finds some Greeks itself gives those. Theta moves
    every time together. Beside an exercise boundary, a trigger or a barrier, the difference is
    taken on the spot's own side. A column that the pricer has no input for is #N/A.
    """
    assert Pricer.pricer
    return around(
        "FDGreeks",
        Pricer,
        Pricer.pricer.prices_for_greeks,
        body=lambda **arguments: greeks(Pricer, arguments),
        parameters=Pricer.parameters,
        unsolved=Unsolved(rule=_NOT_FINITE, absent=absent_columns(Pricer)),
    )
