"""The add-in's VBA, XML and AppleScript are files with `$name` blanks."""

import string
from pathlib import Path

TEMPLATES = Path(__file__).parent / "templates"
APPLE_SCRIPT = "optxl.applescript"


class BuildError(Exception):
    """The installed xlwings is not the one that the add-in is made for."""


def filled(template: str, /, **blanks: object) -> str:
    return string.Template((TEMPLATES / template).read_text(encoding="utf-8")).substitute(blanks)


def replace_once(text: str, old: str, new: str) -> str:
    if text.count(old) != 1:
        raise BuildError(f"xlwings' add-in has {old!r} {text.count(old)} times, not once")
    return text.replace(old, new)
