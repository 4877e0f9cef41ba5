"""The levels' 0/1 bases, and the lattice's generator matrix."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from simcore.codes.crc import parity_checks
from simcore.codes.linear.bch import nested_basis
from simcore.codes.polar.dynamic import convolution_digits
from simcore.interface import Code
from simcore.kernels.arrays import Array
from simcore.systems.lattice.scenario import LatticeCode

_BLOCK = 96  # Columns that are reduced before the rest of the matrix catches up.


class LatticeDesign(Code, total=False):
    k: list[int]  # Each level's payload.
    info_sets: list[list[int]]  # Of polar codes: each level's positions, with the CRC's.


class Bases(NamedTuple):
    rows: Array  # uint8. For a polar code, row p is that of position p, if it carries payload.
    payloads: list[Array]  # The rows of each level's basis, in the order of its payload bits.
    crc_positions: Array
    checks: Array  # (CRC bits, n) bool, on u.


def bases_of(code: LatticeCode, built: LatticeDesign) -> Bases:
    """The CRC sits at level 0's highest positions at every level, which keeps the codes nested."""
    if code.family == "bch":
        payloads = [np.arange(k) for k in built["k"]]
        return Bases(
            nested_basis(code.n, built["k"]), payloads, np.arange(0), np.zeros((0, code.n), bool)
        )
    sets = [np.array(positions, np.int64) for positions in built["info_sets"]]
    crc_positions = sets[0][len(sets[0]) - code.check.bits :]
    payloads = [np.setdiff1d(positions, crc_positions) for positions in sets]
    checks = parity_checks(code.check, np.concatenate([payloads[-1], crc_positions]), code.n)
    kernel = np.array([[1, 0], [1, 1]], np.uint8)
    rows = reduce(lambda power, _: np.kron(kernel, power), range(code.n.bit_length() - 2), kernel)
    if code.convolution:
        digits, plain = convolution_digits(code.convolution), rows.copy()
        for delay in (j for j in range(1, min(len(digits), code.n)) if digits[j] == "1"):
            rows[:-delay] ^= plain[delay:]
    for position, check in zip(crc_positions, checks, strict=True):
        rows[np.setdiff1d(np.flatnonzero(check), crc_positions)] ^= rows[position]
    return Bases(rows, payloads, crc_positions, checks)


def generator_matrix(code: LatticeCode, built: LatticeDesign) -> Array:
    """(n, n) uint8. Its rows generate the lattice."""
    bases, modulus = bases_of(code, built), 2**code.levels
    earlier = [np.arange(0), *bases.payloads]
    scaled = np.vstack(
        [
            bases.rows[np.setdiff1d(payload, earlier[level])] << level
            for level, payload in enumerate(bases.payloads)
        ]
    )
    if code.check.bits or code.convolution:
        return _hermite_form(scaled, modulus)
    coded = scaled[:, : code.n - (code.family == "bch")]
    last_ones = coded.shape[1] - 1 - (coded[:, ::-1] > 0).argmax(axis=1)
    return np.vstack(
        [scaled, modulus * np.delete(np.eye(code.n, dtype=np.uint8), last_ones, axis=0)]
    )


def csv_lines(matrix: Array) -> Iterator[str]:
    """Of a uint8 matrix.

    >>> list(csv_lines(np.array([[1, 0], [0, 16]], np.uint8)))
    ['1,0\\r\\n', '0,16\\r\\n']
    """
    cells = np.array([f"{value}," for value in range(256)], "S4")  # Padded with zero bytes.
    return (cells[row].tobytes().translate(None, b"\0")[:-1].decode() + "\r\n" for row in matrix)


def _hermite_form(rows: Array, modulus: int) -> Array:
    """Of `rows` stacked on modulus × I, a power of two: upper triangular, and reduced above pivots.

    That identity lets every entry be taken modulo `modulus`, which divides uint8's own 256.
    """
    n = rows.shape[1]
    work = np.vstack([rows, np.zeros((n, n), np.uint8)])
    for start in range(0, n, _BLOCK):
        end = min(start + _BLOCK, n)
        _reduce_block(work[: len(rows) + end, start:], len(rows), end - start, modulus)
    return work[len(rows) :]


def _reduce_block(work: Array, pending: int, width: int, modulus: int) -> None:
    """Clear the first `width` columns of the first `pending` rows. The last rows get the pivots.

    Only those columns are worked on. Beside them is noted how many of each pivot's source row a
    row has gained, so that one matrix product does the same steps to all later columns.
    """
    later = work[:, width:]
    columns = np.zeros((2 * width, len(work)), np.uint8)
    columns[:width] = work[:, :width].T
    sources = np.zeros((width, later.shape[1]), np.float32)  # Its sums stay exact.
    for column, entries in enumerate(columns[:width]):
        entries &= modulus - 1
        pivot_row, live = len(work) - width + column, columns[column : column + width + 1]
        if not (waiting := entries[:pending]).any():
            entries[pivot_row] = modulus
            continue
        sizes = np.where(waiting, waiting & -waiting, modulus)  # Their largest powers of two.
        source, size = sizes.argmin(), int(sizes.min())
        sources[column], later[source], live[-1, source] = later[source], 0, 1
        pivot = live[:, source] * pow(int(entries[source]) // size, -1, modulus)
        pivot[0] = size
        live -= np.outer(pivot, entries // size)
        live[:, pivot_row] = pivot
        # What is left of modulus × e_column once the pivot is taken from it.
        live[1:, source] = pivot[1:] * (modulus // size)
    work[:, :width] = columns[:width].T
    gained = columns[width:].T & modulus - 1
    changed = np.flatnonzero(gained.any(axis=1))
    for start in range(0, len(changed), _BLOCK):  # A few rows at a time stay in the cache.
        rows = changed[start : start + _BLOCK]
        later[rows] += (gained[rows].astype(np.float32) @ sources).astype(np.int32).astype(np.uint8)
