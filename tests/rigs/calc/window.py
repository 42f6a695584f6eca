"""Calc in a real window on a virtual screen, with a real mouse and keyboard."""

import contextlib
import os
import shutil
import subprocess
import time

from rigs.calc import driver
from rigs.calc.workbook import CalcWorkbook

from optxl.hosts.calc import office

PROGRAMS = ("Xvfb", "xdotool", "import")
LAPTOP = 1366, 768
_EMPTY_WINDOW_BYTES = 30_000
_PIXELS = 96 / 2540  # in a hundredth of a millimetre
FORMULA = '=GBSDelta("C",100,100,1,0.3,0.08,0.02)'


def missing_programs():
    return [name for name in PROGRAMS if not shutil.which(name)]


@contextlib.contextmanager
def on_screen(profile, folder, size=LAPTOP):
    """A `Screen` that shows an office with this profile."""
    command = f"Xvfb -displayfd 1 -noreset -nolisten tcp -screen 0 {size[0]}x{size[1]}x24".split()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            display = f":{int(server.stdout.readline())}"
            variables = {
                "DISPLAY": display,
                "SAL_USE_VCLPLUGIN": "gtk3",
                "GDK_BACKEND": "x11",
                "NO_AT_BRIDGE": "1",
                "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            }
            with driver.started(profile, folder, variables, headless=False) as calc:
                yield Screen(calc, profile, display, size)
        finally:
            server.terminate()


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"waited {seconds} seconds in vain"
        time.sleep(0.1)


class Screen:
    def __init__(self, calc, profile, display, size):
        self.calc, self.display, self._profile, self._size = calc, display, profile, size

    def show(self, name):
        """Open a workbook as a file manager does, and fill the screen with its window."""
        command = office.find().soffice, driver.profile_option(self._profile), self.calc.copy(name)
        office.run(*command, variables={"DISPLAY": self.display})
        (document,) = self.calc.documents()
        window = self._xdotool("search", "--sync", "--onlyvisible", "--name", "LibreOffice Calc")
        self._window = window
        self._xdotool("windowmove", window, 0, 0, "windowsize", "--sync", window, *self._size)
        self._xdotool("windowfocus", "--sync", window)
        self.settle()
        return CalcWorkbook(self.calc, document)

    def close(self, workbook):
        self.settle()
        workbook.close()
        self.settle()

    def photograph(self, path):
        self.point(*self._size)
        command = "import", "-display", self.display, "-window", "root", "-strip", path

        def is_drawn():
            subprocess.run(command, check=True, timeout=60)
            return os.path.getsize(path) > _EMPTY_WINDOW_BYTES

        wait_for(is_drawn)
        return path

    def click(self, control):
        (x, y), size = self._corner(control), control.AccessibleContext.getSize()
        self.point(x + size.Width // 2, y + size.Height // 2)
        self._xdotool("click", 1)

    def _corner(self, control):
        """Measured from the office's own window, which lies below the menu bar that GTK draws.

        The office takes that window to start at the top of the screen, until the mouse moves in it.
        """
        (document,) = self.calc.documents()
        inner = document.CurrentController.Frame.ContainerWindow
        origin, corner = (w.AccessibleContext.getLocationOnScreen() for w in (inner, control))
        menu_bar = self._size[1] - inner.PosSize.Height
        return corner.X - origin.X, corner.Y - origin.Y + menu_bar

    def point(self, x, y):
        self._xdotool("mousemove", x, y)
        self.settle()

    def type(self, workbook, reference, text, key="Return"):
        """Type into a cell, and end with a key. With none, the cell is still being edited."""
        view = workbook.document.CurrentController
        view.select(workbook.range(reference))
        view.ComponentWindow.setFocus()
        self.settle()
        self._xdotool("type", "--delay", 30, "--", text)
        if key:
            self.key(key)
        self.settle()

    def key(self, key):
        self._xdotool("key", key)

    def dismiss(self, title, key="Return"):
        """Wait for a dialog, and press its default button, or another's key."""
        dialog = self._xdotool("search", "--sync", "--onlyvisible", "--name", title)
        self._xdotool("windowfocus", "--sync", dialog)
        self.key(key)
        self.settle()
        self._xdotool("windowfocus", "--sync", self._window)

    def colour(self, workbook, reference):
        """What the screen shows inside a cell's top left corner, as "#RRGGBB"."""
        view, cell = workbook.document.CurrentController, workbook.range(reference).Position
        (button,) = (s for s in view.ActiveSheet.DrawPage if s.ShapeType.endswith("ControlShape"))
        left, top = self._corner(view.getControl(button.Control))
        scale = view.ZoomValue / 100 * _PIXELS
        x = round(left + scale * (cell.X - button.Position.X)) + 25
        y = round(top + scale * (cell.Y - button.Position.Y)) + 8
        self.settle()
        crop = "-window", "root", "-crop", f"1x1+{x}+{y}", "-depth", "8", "rgb:-"
        pixel = subprocess.check_output(["import", "-display", self.display, *crop], timeout=60)
        return f"#{pixel.hex().upper()}"

    def settle(self):
        """Only the office's main thread may run its events, or GTK deadlocks."""
        time.sleep(1)

    def _xdotool(self, *words):
        command, variables = ["xdotool", *map(str, words)], os.environ | {"DISPLAY": self.display}
        return subprocess.check_output(command, env=variables, text=True, timeout=60).strip()
