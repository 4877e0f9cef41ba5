"""SC-flip, ensembles and Fano for one frame, a bit and a try at a time.

`choices(u)` are the values that the bit after the tuple `u` may take.
"""

import math

import numpy as np

from tests.plain.polar import box_plus, min_sum, transform


def next_llr(llr, u, exact, most=math.inf):
    """That of the bit after `u`. Sums saturate at `most`."""
    if len(llr) == 1:
        return llr[0].item()
    half = len(llr) // 2
    a, b = llr[:half], llr[half:]
    if len(u) < half:
        return next_llr((box_plus if exact else min_sum)(a, b), u, exact, most)
    left = transform(np.array(u[:half], np.uint8))
    return next_llr(np.clip(np.where(left, b - a, b + a), -most, most), u[half:], exact, most)


def _flipped_sc(llr, choices, flips, exact):
    """The codeword, and |L| by free position."""
    u, sizes = (), {}
    for i in range(len(llr)):
        if len(allowed := choices(u)) == 1:
            u += allowed
        else:
            leaf = next_llr(llr, u, exact)
            u, sizes[i] = (*u, int(leaf < 0) ^ (i in flips)), abs(leaf)
    return transform(np.array(u, np.uint8)), sizes


def sc_flip(llr, choices, passes, most_flips, order, exact):
    """The codeword, and the number of tries."""
    waiting, words = [(0.0, ())], []
    while waiting and len(words) <= most_flips:
        _, flips = waiting.pop(0)
        word, sizes = _flipped_sc(llr, choices, flips, exact)
        words.append(word)
        if passes(word):
            return word, len(words)
        doubt = 0.0
        for i, size in sizes.items():
            doubt += math.log1p(math.exp(-0.3 * size)) / 0.3 if order > 1 else 0.0
            if len(flips) < order and i > max(flips, default=-1):
                waiting.append((sum(sizes[j] for j in flips) + size + doubt, (*flips, i)))
        waiting.sort()
    return words[0], len(words)


def ensemble(llr, choices, passes, permutations, exact):
    words = np.zeros(permutations.shape, np.uint8)
    for word, permutation in zip(words, permutations, strict=True):
        word[permutation] = _flipped_sc(llr[permutation], choices, (), exact)[0]
    return min(words, key=lambda word: (not passes(word), llr @ word))


def fano(llr, choices, biases, delta, max_visits, exact):
    """The codeword, or None if the visits run out, and their number. The steps are Fano's own."""

    def branches(u, metric):
        leaf = next_llr(llr, u, exact)
        gains = (1 - np.logaddexp(0, (2 * bit - 1) * leaf) / math.log(2) for bit in choices(u))
        steps = zip(gains, choices(u), strict=True)
        return [(metric + gain - biases[len(u)], (*u, bit)) for gain, bit in _best_first(steps)]

    path, turn, threshold, visits = [(0.0, ())], 0, 0.0, 0
    while len(path) <= len(llr):
        metric, u = path[-1]
        ahead = branches(u, metric)
        if turn < len(ahead) and ahead[turn][0] >= threshold:
            if visits == max_visits:
                return None, visits
            path.append(ahead[turn])
            if metric < threshold + delta:
                threshold = delta * math.floor(ahead[turn][0] / delta)
            turn, visits = 0, visits + 1
        elif u and path[-2][0] >= threshold:
            path.pop()
            turn = 1 + [child for _, child in branches(u[:-1], 0.0)].index(u)
        else:
            turn, threshold = 0, threshold - delta
    return transform(np.array(path[-1][1], np.uint8)), visits


def _best_first(steps):
    return sorted(steps, key=lambda step: -step[0])
