"""A codec for any binary linear code, from its generator matrix.

Encoding is as in chapter 3 of Lin and Costello, Error Control Coding, 2004.
"""

import numpy as np

from simcore.codes.codec import Codec
from simcore.codes.message import bare_layout
from simcore.codes.parts import Decoder, LinearCode
from simcore.kernels.arrays import Array
from simcore.kernels.binding import bind, in_order
from simcore.kernels.jit import kernel
from simcore.kernels.sliced import as_masks, new_words, parity


def linear_codec(generator: Array, decoder: Decoder) -> Codec:
    """`generator` is (k, n) uint8. A message has n positions, with the payload in its first k."""
    k, n = generator.shape
    columns, decided = as_masks(np.pad(generator.T, ((0, 0), (0, n - k)))), new_words(n)
    llrs, word, run, extras = decoder.make(LinearCode(n, lambda: generator))
    read = bind(_multiply, as_masks(_right_inverse(generator).T), word, decided)
    encode = bind(_multiply, columns, later=(word, word))
    return Codec(k, n, bare_layout(k, n), encode, llrs, in_order(run, read), decided, extras)


def _right_inverse(basis: Array) -> Array:
    """(n, k), with basis × it = I modulo 2."""
    k, n = basis.shape
    work, inverse = np.hstack([basis, np.eye(k, dtype=np.uint8)]), np.zeros((n, k), np.uint8)
    pivots = []
    for row in range(k):
        pivots.append(work[row].argmax())
        work[(work[:, pivots[-1]] == 1) & (np.arange(k) != row)] ^= work[row]
    inverse[pivots] = work[:, n:]
    return inverse


@kernel
def _multiply(columns: Array, word: Array, product: Array) -> None:
    """Each of `columns` is the mask of the bits of `word` that sum to one bit of `product`."""
    for i in range(len(columns)):
        product[i] = parity(word, columns[i])
