"""What installing and checking report.

Each spreadsheet has a module `optxl.hosts.<name>.registration` with these functions:

    build(folder) -> Path            write the add-in file there, and nothing else
    install() -> list[Finding]       register it for this user, if the spreadsheet is found
    uninstall() -> list[Finding]     remove all that `install` added
    check() -> list[Finding]         for `optxl doctor`

None of them raises for a missing spreadsheet.
"""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    level: Literal["ok", "note", "failed"]  # a note, such as "not found", is no failure
    message: str
    remedy: str = ""  # every failure has one
