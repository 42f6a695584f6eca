"""Runs under LibreOffice's Python, and lends its objects to driver.py, whose Python may differ.

python puppet.py PIPE FOLDER_OF_THE_CALC_HOST
"""

import contextlib
import sys
import types

import uno
import unohelper
from com.sun.star.task import XStatusIndicator

sys.path.insert(0, sys.argv[2])
from component.channel import Channel, Closed
from component.remote import connect
from component.sheet import CalcSheet


class StatusBar(unohelper.Base, XStatusIndicator):
    """Stands in for a window's, and remembers what it was told to show."""

    def __init__(self):
        self.shown = []

    def start(self, text, size):
        self.shown.append(text)

    def setText(self, text):
        self.shown.append(text)

    def end(self):
        self.shown.append("")

    def setValue(self, value):
        pass

    def reset(self):
        pass


class Puppet:
    """An object that is not plain data crosses as {"handle": its place in `objects`}."""

    def __init__(self, context):
        tools = types.SimpleNamespace(context=context, uno=uno, CalcSheet=CalcSheet, list=list)
        tools.StatusBar = StatusBar
        self.objects = [tools]

    def get(self, target, name):
        return self._lend(getattr(self._find(target), name))

    def set(self, target, name, value):
        setattr(self._find(target), name, self._find(value))

    def call(self, target, arguments):
        return self._lend(self._find(target)(*self._find(arguments)))

    def item(self, target, key):
        return self._lend(self._find(target)[key])

    def keep(self, count):
        del self.objects[count:]

    def _lend(self, value):
        if value is None or isinstance(value, (str, int, float)):
            return value
        if isinstance(value, (list, tuple)):
            return type(value)(map(self._lend, value))
        self.objects.append(value)
        return {"handle": len(self.objects) - 1}

    def _find(self, value):
        if isinstance(value, (list, tuple)):
            return type(value)(map(self._find, value))
        return self.objects[value["handle"]] if isinstance(value, dict) else value


with contextlib.suppress(Closed):
    Channel(sys.stdin.buffer, sys.stdout.buffer).serve(Puppet(connect(sys.argv[1])))
