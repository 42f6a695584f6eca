"""The one worker that all of an office's documents share."""

from .settings import SETTINGS
from .supervisor import Supervisor

WORKER = Supervisor(SETTINGS["worker"])
