"""The LTE turbo code step by step, from the text of TS 36.212. The first axis counts frames."""

import numpy as np

from simcore.codes.turbo.code import second_order


def step(state, bit):
    """From a register (newest, middle, oldest): the next one, and the parity bit."""
    fed = bit ^ state[1] ^ state[2]
    return (fed, *state[:2]), fed ^ state[0] ^ state[2]


def encode(payload):
    """[frame, 3 k + 12]."""
    parities, tails = [], []
    for bits in (payload.T, payload.T[second_order(payload.shape[1])]):
        state, parity = (0, 0, 0), []
        for bit in bits:
            state, check = step(state, bit)
            parity.append(check)
        for _ in range(3):
            tails.append(state[1] ^ state[2])
            state, check = step(state, tails[-1])
            tails.append(check)
        parities.append(parity)
    return np.vstack([np.stack([payload.T, *parities], axis=1).reshape(-1, len(payload)), tails]).T


def rate_matched(k, count):
    """Each stream is written in rows of 32, and its columns are read in the standard's order."""
    order = [0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30]
    order, streams = order + [column + 1 for column in order], []
    for s in range(3):
        y = [None] * (-(k + 4) % 32) + [3 * i + s for i in range(k + 4)]
        y = y[1:] + y[:1] if s == 2 else y
        streams.append([bit for column in order for bit in y[column::32]])
    buffer = streams[0] + [bit for pair in zip(*streams[1:], strict=True) for bit in pair]
    start, sent = len(streams[0]) // 16, []
    while len(sent) < count:
        sent += [bit for bit in [buffer[start % len(buffer)]] if bit is not None]
        start += 1
    return sent


def bcjr(systematic, parity, add):
    """The posteriors of both, from LLRs [frame, step], the tail included."""
    states = list(np.ndindex(2, 2, 2))
    moves = [[step(state, bit) for state in states] for bit in (0, 1)]
    target = np.array([[states.index(state) for state, _ in row] for row in moves])
    checks = np.array([[check for _, check in row] for row in moves])
    branch = (
        -checks * parity.T[..., None, None] - np.array([[0], [1]]) * systematic.T[..., None, None]
    )
    start = np.tile([0.0, *[-1e9] * 7], (len(systematic), 1))
    forward, backward, found = [start], start, []
    for gamma in branch:
        both = forward[-1][:, None] + gamma
        forward.append(add(*(both[:, bit, np.argsort(target[bit])] for bit in (0, 1))))
    for gamma, before in zip(branch[::-1], forward[-2::-1], strict=True):
        onward = gamma + backward[:, target]
        weights = before[:, None] + onward
        by_parity = np.stack([weights[:, checks == check] for check in (0, 1)], axis=1)
        found.append([-np.diff(add.reduce(both, axis=2))[:, 0] for both in (weights, by_parity)])
        backward = add.reduce(onward, axis=1)
    return np.array(found[::-1]).transpose(1, 2, 0)


def posteriors(llr, iterations, exact, scale):
    """Of all coded bits. The first encoder's parity and tail take half an iteration more."""
    k, add = llr.shape[1] // 3 - 4, np.logaddexp if exact else np.maximum
    passed, found = np.zeros((len(llr), k)), np.zeros(llr.shape)
    for turn in range(2 * iterations + 1):
        which = turn % 2
        order, tail = second_order(k) if which else np.arange(k), 3 * k + 6 * which + np.arange(6)
        inputs, parity = np.r_[3 * order, tail[0::2]], np.r_[1 + which : 3 * k : 3, tail[1::2]]
        systematic = llr[:, inputs] + np.pad(scale * passed[:, order], ((0, 0), (0, 3)))
        of_inputs, found[:, parity] = bcjr(systematic, llr[:, parity], add)
        passed[:, order] = (of_inputs - systematic)[:, :k]
        first = 0 if which else k
        found[:, inputs[first:]] = of_inputs[:, first:]
    return found


def decode(llr, iterations, exact, scale):
    return posteriors(llr, iterations, exact, scale)[:, :-12:3] < 0
