"""The argument that names another pricer, for FDGreeks and ImpliedVol."""

import dataclasses
from collections.abc import Callable
from typing import Any, ClassVar

from optxl.dispatch.errors import Arguments
from optxl.dispatch.kinds import Keyword, Kind
from optxl.dispatch.registry import Function, functions

_BETWEEN = 2e-7  # seconds between two prices of a contract, to choose the next


@dataclasses.dataclass(frozen=True, eq=False)
class PricerName(Kind):
    accepts: Callable[[Function], bool] = lambda pricer: True

    names_function: ClassVar[bool] = True

    def parse(self, cell: Any) -> Function:
        """A name or, from Python, the function itself."""
        names = [name for name, f in functions().items() if f.pricer and self.accepts(f)]
        return functions()[Keyword(self.help, names).parse(getattr(cell, "__name__", cell))]


def around(name: str, pricer: Function, prices: Any, **changes: Any) -> Function:
    """What the variadic function `name` becomes for a pricer that it calls `prices` times."""

    def estimate(arguments: Arguments) -> Any:
        own = pricer.terms({p.name: arguments[p.name] for p in pricer.parameters})
        return (prices(own) if callable(prices) else prices) * (pricer.seconds(own) + _BETWEEN)

    cost = (
        estimate if callable(pricer.cost) or callable(prices) else prices * (pricer.cost + _BETWEEN)
    )
    return dataclasses.replace(functions()[name], cost=cost, inner=pricer, **changes)
