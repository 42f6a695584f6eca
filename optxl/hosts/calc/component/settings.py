"""What the installer wrote into the extension: the worker's command and the function names."""

from __future__ import annotations

import json
import os
from typing import Any

from . import names

with open(os.path.join(os.path.dirname(__file__), names.SETTINGS), encoding="ascii") as _file:
    SETTINGS: dict[str, Any] = json.load(_file)
