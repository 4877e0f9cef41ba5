"""Simulation of polar-coded links. The names in `__all__` are public; all else is private."""

from importlib.metadata import version

from simcore.api import Interrupted, design, run
from simcore.blocks.codec import Codec, Decoded
from simcore.blocks.detector import Detector
from simcore.blocks.modem import Modem
from simcore.scenario.errors import ScenarioError, ScenarioWarning
from simcore.scenario.loading import load

__all__ = [
    "Codec",
    "Decoded",
    "Detector",
    "Interrupted",
    "Modem",
    "ScenarioError",
    "ScenarioWarning",
    "design",
    "load",
    "run",
]
__version__ = version("polarweb")
