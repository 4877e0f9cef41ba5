"""Polar codes with dynamic frozen bits and rate matching, bit by bit, and one frame at a time."""

import numpy as np

from tests.plain.polar import box_plus, min_sum, transform


def convolution_matrix(digits, n, shortened=()):
    """T, with u = v T: u_i = Σ_j c_j v_(i − j), but for the shortened positions."""
    matrix = sum(int(c) * np.eye(n, k=j, dtype=np.uint8) for j, c in enumerate(digits))
    for i in shortened:
        matrix[:i, i] = 0
    return matrix


def next_llrs(llr, u, exact):
    """The decision LLR of the bit after u[path], from llr[path, position]."""
    if llr.shape[1] == 1:
        return llr[:, 0]
    a, b = np.hsplit(llr, 2)
    if u.shape[1] < a.shape[1]:
        return next_llrs((box_plus if exact else min_sum)(a, b), u, exact)
    left, right = u[:, : a.shape[1]], u[:, a.shape[1] :]
    return next_llrs(np.where(transform(left), b - a, b + a), right, exact)


def list_of_messages(llr, matrix, free, size, exact=False):
    """The v of each surviving path, the best first."""
    n = len(llr)
    v, metric = np.zeros((1, n), np.uint8), np.zeros(1)
    for i in range(n):
        belief = next_llrs(np.tile(llr, (len(v), 1)), v @ matrix[:, :i] % 2, exact)
        if free[i]:
            v, metric, belief = np.vstack([v, v]), np.tile(metric, 2), np.tile(belief, 2)
            v[len(v) // 2 :, i] = 1
        against = np.where(v @ matrix[:, i] % 2, belief, -belief)
        metric = metric + (np.logaddexp(0, against) if exact else np.maximum(against, 0))
        kept = np.argsort(metric, kind="stable")[:size]
        v, metric = v[kept], metric[kept]
    return v


def first_that_passes(candidates, passes, tries=None):
    return next((word for word in candidates[:tries] if passes(word)), candidates[0])
