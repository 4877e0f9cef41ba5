"""Simulation of polar-coded links. The names in `__all__` are public; all else is private."""

from importlib.metadata import version

from simcore.api import Interrupted, design, run
from simcore.blocks.codec import Codec, Decoded
from simcore.blocks.detector import Detector
from simcore.blocks.frames import Frames, frames
from simcore.blocks.modem import Modem
from simcore.plugins.decorators import construction_plugin, decoder_plugin, detector_plugin
from simcore.results.comparing import compare
from simcore.results.connection import SiteError
from simcore.results.plotting import plot
from simcore.results.result import Result
from simcore.results.site import RunStopped, Site
from simcore.scenario.errors import ScenarioError, ScenarioWarning
from simcore.scenario.loading import load

__all__ = [
    "Codec",
    "Decoded",
    "Detector",
    "Frames",
    "Interrupted",
    "Modem",
    "Result",
    "RunStopped",
    "ScenarioError",
    "ScenarioWarning",
    "Site",
    "SiteError",
    "compare",
    "construction_plugin",
    "decoder_plugin",
    "design",
    "detector_plugin",
    "frames",
    "load",
    "plot",
    "run",
]
__version__ = version("polarweb")
