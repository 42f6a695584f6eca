"""Option pricing under the book's names: `optxl.GBSDelta("C", 100, 100, 1, 0.3, 0.08, 0.02)`."""

from importlib import import_module as _import_module

from optxl.dispatch.errors import InputError, InputWarning
from optxl.dispatch.from_python import python_function as _python_function
from optxl.dispatch.registry import functions as _functions
from optxl.dispatch.registry import load_declarations as _load_declarations

__version__ = "0.2.1"

_load_declarations("optxl.pricers", "optxl.analytics")
globals().update({name: _python_function(declared) for name, declared in _functions().items()})
__all__ = ["InputError", "InputWarning"]
__all__.extend(_functions())


def __getattr__(name: str) -> object:
    """`optxl.quotes` is imported when it is first used, so that a price need not wait for it."""
    if name == "quotes":
        return _import_module("optxl.quotes")
    raise AttributeError(f"module 'optxl' has no attribute {name!r}")
