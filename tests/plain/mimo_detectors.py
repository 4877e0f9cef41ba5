"""The detectors as they are defined, in float64, for y = H x + CN(0, I).

Each takes channel[..., L, S] and received[..., L], and gives llr[..., S m].
"""

import numpy as np
from scipy.special import log_expit, logsumexp, softmax

from tests.plain.polar_awgn import labels_of


def bit_llrs(weights, total=logsumexp):
    """From log-weights[..., label] to llr[..., bit]."""
    bits = labels_of(weights.shape[-1].bit_length() - 1).T
    sides = [[total(weights[..., bit == side], axis=-1) for bit in bits] for side in (0, 1)]
    return np.moveaxis(np.subtract(*sides), 0, -1)


def label_priors(llrs):
    return log_expit(llrs[..., None, :] * (1 - 2 * labels_of(llrs.shape[-1]))).sum(axis=-1)


def _flat(llrs):
    return llrs.reshape(*llrs.shape[:-2], -1)


def _diagonal(matrix):
    return matrix.diagonal(0, -2, -1).real


def linear_estimates(channel, received, ridge):
    """The unbiased estimates, and the variances of their errors."""
    adjoint = channel.conj().mT
    inverse = np.linalg.inv(adjoint @ channel + ridge * np.eye(channel.shape[-1]))
    gains = _diagonal(inverse @ adjoint @ channel)
    return (inverse @ adjoint @ received[..., None])[..., 0] / gains, _diagonal(inverse) / gains


def demapped(points, estimates, variances):
    return bit_llrs(-(abs(estimates[..., None] - points) ** 2) / variances[..., None])


def zf(modulation, channel, received):
    return _flat(demapped(modulation.points, *linear_estimates(channel, received, 0)))


def mmse(modulation, channel, received, priors=None):
    points, streams = modulation.points, channel.shape[-1]
    if priors is None:
        return _flat(demapped(points, *linear_estimates(channel, received, 1)))
    weights = label_priors(priors.reshape(*priors.shape[:-1], streams, -1))
    means = np.exp(weights) @ points
    variances = (np.exp(weights) * abs(points - means[..., None]) ** 2).sum(axis=-1)
    for s in range(streams):  # Cancel the others, and whiten what is left of them.
        others, own = channel * (np.arange(streams) != s), channel[..., [s]]
        left = received[..., None] - others @ means[..., None]
        covariance = (others * variances[..., None, :]) @ others.conj().mT
        matched = np.linalg.solve(covariance + np.eye(channel.shape[-2]), own).conj().mT
        sinr = (matched @ own)[..., 0].real
        weights[..., s, :] -= sinr * abs((matched @ left)[..., 0] / sinr - points) ** 2
    return _flat(bit_llrs(weights)) - priors


def ml(modulation, channel, received, priors=None):
    streams, m = channel.shape[-1], modulation.bits
    labels = labels_of(streams * m).reshape(-1, streams, m) @ 2 ** np.arange(m)[::-1]
    weights = -(abs(received[..., None] - channel @ modulation.points[labels].T) ** 2).sum(axis=-2)
    if priors is None:
        return bit_llrs(weights)
    return bit_llrs(weights + label_priors(priors)) - priors


def k_best(modulation, channel, received, paths=16):
    points, streams = modulation.points, channel.shape[-1]
    order = np.argsort(np.linalg.norm(channel, axis=-2), axis=-1, kind="stable")
    q, r = np.linalg.qr(np.take_along_axis(channel, order[..., None, :], -1))
    y = q.conj().mT @ received[..., None]
    labels, distances = np.zeros((*y.shape[:-2], 1, streams), int), np.zeros((*y.shape[:-2], 1))
    for s in reversed(range(streams)):
        labels = labels.repeat(len(points), axis=-2)
        labels[..., s] = np.resize(np.arange(len(points)), labels.shape[-2])
        errors = y[..., s, :] - (r[..., [s], s:] * points[labels[..., s:]]).sum(axis=-1)
        distances = distances.repeat(len(points), axis=-1) + abs(errors) ** 2
        best = np.argsort(distances, axis=-1, kind="stable")[..., :paths]
        labels = np.take_along_axis(labels, best[..., None], -2)
        distances = np.take_along_axis(distances, best, -1)
    labels = np.take_along_axis(labels, np.argsort(order)[..., None, :], -1)
    bits = _flat(labels_of(modulation.bits)[labels])
    zero, one = (np.where(bits == b, distances[..., None], np.inf).min(axis=-2) for b in (0, 1))
    return np.clip(one - zero, -20, 20)


def ep(modulation, channel, received, iterations=10):
    parts, levels = modulation.parts, modulation.levels / modulation.energy**0.5
    columns = np.concatenate([channel, 1j * channel][:parts], axis=-1)
    gram = 2 * (columns.conj().mT @ columns).real
    matched = 2 * (columns.conj().mT @ received[..., None])[..., 0].real
    precision, shift = np.full(matched.shape, float(parts)), np.zeros(matched.shape)
    for _ in range(iterations):
        covariance = np.linalg.inv(gram + precision[..., None] * np.eye(gram.shape[-1]))
        means = (covariance @ (matched + shift)[..., None])[..., 0]
        cavity, pull = 1 / _diagonal(covariance) - precision, means / _diagonal(covariance) - shift
        weights = pull[..., None] * levels - cavity[..., None] * levels**2 / 2
        mean = softmax(weights, axis=-1) @ levels
        variance = (softmax(weights, axis=-1) * (levels - mean[..., None]) ** 2).sum(axis=-1)
        whole = 1 / np.maximum(variance, 1e-6)
        step = 0.1 * (whole >= cavity)
        precision += step * (whole - cavity - precision)
        shift += step * (whole * mean - pull - shift)
    llrs = bit_llrs(weights, np.max).reshape(*matched.shape[:-1], parts, channel.shape[-1], -1)
    return np.moveaxis(llrs, -3, -1).reshape(*matched.shape[:-1], -1)


DETECTORS = {"mmse": mmse, "zf": zf, "ml": ml, "k-best": k_best, "ep": ep}
