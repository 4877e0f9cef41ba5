"""Textbook NumPy, batched over frames: the kernels' twins, and the benchmark's baselines.

Nothing here imports a kernel.
"""
