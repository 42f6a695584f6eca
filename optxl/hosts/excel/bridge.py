"""xlwings, made safe to import."""

import atexit
import sys

import xlwings as xw

__all__ = ["xw"]

# On Windows, xlwings would end every Excel that has no window when this process exits, including
# those that other programs are driving.
if _windows := sys.modules.get("xlwings._xlwindows"):
    atexit.unregister(_windows.cleanup)
