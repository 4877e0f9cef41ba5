"""Textbook NumPy, batched over frames: the kernels' twins, and the benchmark's baselines.

Nothing here imports a kernel.
"""

import importlib


def plain_bit_errors(scenario, code, x, frames, rng):
    """Of each frame, by the module named after the scenario's system."""
    twin = importlib.import_module(f"{__name__}.{scenario.system.replace('-', '_')}")
    return twin.bit_errors(scenario, code, x, frames, rng)
