"""Each function is declared once, here. Every host and the manual are generated from this."""

import enum
import functools
import importlib
import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, get_args

import numpy as np

from optxl.dispatch.errors import NUM, Arguments, Doubt, Rule, doubts
from optxl.dispatch.kinds import Column, Kind, Whole
from optxl.dispatch.pricer import Pricer
from optxl.dispatch.roles import Role, Terms

REQUIRED: Any = inspect.Parameter.empty
Body = TypeVar("Body", bound=Callable[..., Any])


class Topic(enum.Enum):
    """The sections of the function reference, in order."""

    EUROPEAN = "European options"
    AMERICAN = "American options"
    TREES = "Trees"
    EXOTICS = "Exotic options"
    WARRANTS = "Reset options and warrants"
    MOVING_VOLATILITY = "Volatility that moves"
    MONTE_CARLO = "Monte Carlo"
    ANALYTICS = "Greeks and implied volatility"
    TOOLS = "Distributions and errors"


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    default: Any = REQUIRED

    @property
    def optional(self) -> bool:
        return self.default is not REQUIRED


@dataclass(frozen=True)
class Unsolved:
    """What NaN or infinity in a declaration's result means."""

    argument: str = ""
    rule: Rule = "the result is infinite, or too large to hold, for these inputs"
    code: str = NUM
    absent: tuple[int, ...] = ()  # columns that are #N/A for every contract, with no complaint


@dataclass(frozen=True)
class Unchecked:
    """A formula so quick that checking its inputs first would cost a fifth more.

    `fill` takes `out` and the arguments as they came, and says whether all were usual. If not, they
    are checked and the body does the work.
    """

    fill: Callable[..., bool]
    # Arguments that must have these values for the formula to apply. `fill` does not get them.
    only_if: Arguments = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    body: Callable[..., Any]
    parameters: tuple[Parameter, ...]
    description: str
    topic: Topic
    # A formula for the manual, such as '=NorCdf(0.35)', and its first value to four decimals.
    example: tuple[str, float | str]
    # Seconds a contract on one core, roughly: a number, or a function of arguments within their
    # domains. It never refuses. It sizes the threads' shares and stops calls that would freeze.
    cost: float | Callable[[Arguments], Any] = 3e-8
    columns: tuple[str, ...] = ()  # names of the results, if a contract has several
    unsolved: Unsolved = field(default_factory=Unsolved)
    pricer: Pricer | None = None
    unchecked: Unchecked | None = None
    table: bool = False  # its one contract gives a 2-D array, in which NaN is an empty cell
    volatile: bool = False  # it prices nothing, and returns rows of cells that change at any time
    portable: bool = False  # hosts/portable/formulas/ has it as a LAMBDA, for `optxl export`
    inner: "Function | None" = None  # the pricer that a variadic function has been given

    @property
    def summary(self) -> str:
        """The first paragraph, for the function wizard."""
        return " ".join(self.description.split("\n\n")[0].split())

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(p.name for p in self.parameters)

    @functools.cached_property
    def per_contract(self) -> frozenset[str]:
        return frozenset(p.name for p in self.parameters if p.kind.per_contract)

    @functools.cached_property
    def plain_ranges(self) -> tuple[tuple[Parameter, str, float, float], ...]:
        """Each parameter, its name and the ends of its `plain_range`, for loops in every call."""
        return tuple((p, p.name, *p.kind.plain_range()) for p in self.parameters)

    @functools.cached_property
    def required(self) -> int:
        """How many arguments a call from Python must give."""
        return sum(not p.optional for p in self.parameters)

    @functools.cached_property
    def variadic(self) -> bool:
        """Whether it takes a pricer's name first and that pricer's arguments last.

        Its body then receives the pricer and its own further Parameters, and returns the Function
        to call.
        """
        return self.parameters[0].kind.names_function

    @functools.cached_property
    def broadcasts(self) -> bool:
        """False if it takes one contract a call."""
        return self.variadic or bool(self.per_contract)

    @functools.cached_property
    def slow(self) -> bool:
        """Whether one contract can take long: it has steps, paths, dates or data of any size."""
        if not callable(self.cost):
            return self.cost > 1e-4
        return not self.broadcasts or any(isinstance(p.kind, Whole) for p in self.parameters)

    @functools.cached_property
    def roles(self) -> dict[Role, list[str]]:
        """The names of the arguments that have each role."""
        return {role: [p.name for p in self.parameters if p.kind.role is role] for role in Role}

    def terms(self, arguments: Arguments) -> Terms:
        return Terms(arguments, self.roles)

    def seconds(self, arguments: Arguments) -> Any:
        """The estimated work: one number for every contract, or one for each."""
        if not callable(self.cost):
            return self.cost
        with np.errstate(all="ignore"):
            return self.cost(arguments)

    @np.errstate(all="ignore")
    def compute(self, *values: Any, **arguments: Any) -> tuple[Any, list[Doubt]]:
        """Run the body. Returns its result and its doubts, or raises its Refusal."""
        found: list[Doubt] = []
        token = doubts.set(found)
        try:
            return self.body(*values, **arguments), found
        finally:
            doubts.reset(token)


_DECLARED: dict[str, Function] = {}


def declare(
    topic: Topic, example: tuple[str, float | str], **traits: Any
) -> Callable[[Body], Body]:
    """Register a function. `traits` are the optional fields of `Function`.

    The body sees arguments within their domains, may `require` more of them or `doubt` them, and
    returns an array with a value or a row for each contract. It runs on several threads at once,
    each with its share, and a contract's result must not depend on the others in that share.
    """

    def register(body: Body) -> Body:
        name, description = body.__name__, inspect.getdoc(body) or ""
        parameters = tuple(
            Parameter(name, get_args(parameter.annotation)[1], parameter.default)
            for name, parameter in inspect.signature(body).parameters.items()
        )
        _DECLARED[name] = Function(name, body, parameters, description, topic, example, **traits)
        return body

    return register


def load_declarations(*packages: str) -> None:
    """Import every module of these packages, any of which may declare functions."""
    for package in packages:
        folders = importlib.import_module(package).__path__
        for module in pkgutil.walk_packages(folders, f"{package}."):
            importlib.import_module(module.name)


@functools.cache
def functions() -> dict[str, Function]:
    """Every function, by topic."""
    ordered = sorted(_DECLARED.values(), key=lambda function: list(Topic).index(function.topic))
    return {function.name: function for function in ordered}


def most_arguments(function: Function) -> int:
    """The longest argument list that a host must be able to pass."""
    if not function.variadic:
        return len(function.parameters)
    longest = max(len(other.parameters) for other in functions().values() if other.pricer)
    return len(function.parameters) + longest


def run(kernel: Callable[..., Any], *arguments: Any, columns: int = 0) -> Column:
    """Call a kernel that fills its last argument with a value, or a row, for each contract."""
    count = len(arguments[0])
    out = np.empty((count, columns) if columns else count)
    kernel(*arguments, out)
    return out
