"""Seeded matrices, each with noisy targets from a sparse model."""

import math

import numpy as np
import scipy.sparse

from ..common import Array, Matrix, Shape

CORRELATION = 0.6
SIGNAL_TO_NOISE = 3
WORDS_PER_ROW = 100


def targets(matrix: Matrix, random: np.random.Generator, odds: Array | None = None) -> Array:
    """The model has a tenth as many terms as the matrix's shorter side."""
    x = np.zeros(matrix.shape[1])
    support = random.choice(x.size, max(2, min(matrix.shape) // 10), replace=False, p=odds)
    x[support] = random.standard_normal(support.size)
    exact = matrix @ x
    b: Array = exact + exact.std() / SIGNAL_TO_NOISE * random.standard_normal(exact.size)
    return b - float(b.mean())


def independent(shape: Shape) -> tuple[Matrix, Array]:
    random = np.random.default_rng(3)
    matrix = random.standard_normal(shape)
    return matrix, targets(matrix, random)


def correlated(shape: Shape) -> tuple[Matrix, Array]:
    """Columns j and k have the correlation CORRELATION ** |j - k|."""
    random = np.random.default_rng(4)
    matrix = random.standard_normal(shape)
    for first in range(0, shape[0], 1000):
        columns = matrix[first : first + 1000].T
        for j in range(1, shape[1]):
            columns[j] = CORRELATION * columns[j - 1] + math.sqrt(1 - CORRELATION**2) * columns[j]
    return matrix, targets(matrix, random)


def tf_idf(rows: Matrix, columns: Matrix, shape: Shape) -> Matrix:
    """From the place of each word. Rows have length 1, up to a rounding that keeps files short."""
    matrix = scipy.sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), shape=shape)
    documents = np.bincount(matrix.indices, minlength=shape[1])
    rarity = 1 + np.log((1 + shape[0]) / (1 + documents))
    matrix.data = (1 + np.log(matrix.data)) * rarity[matrix.indices]
    lengths = np.sqrt(matrix.power(2) @ np.ones(shape[1]))
    matrix.data = np.round(matrix.data / np.repeat(lengths, np.diff(matrix.indptr)), 6)
    return matrix


def text_like(shape: Shape) -> tuple[Matrix, Array]:
    """Documents of log-normal length, whose words follow Zipf's law in a shuffled order."""
    random = np.random.default_rng(5)
    frequency = random.permutation(1 / (np.arange(shape[1]) + 10.0))
    lengths = np.ceil(WORDS_PER_ROW * random.lognormal(-0.125, 0.5, shape[0])).astype(int)
    rows = np.repeat(np.arange(shape[0]), lengths)
    words = random.choice(shape[1], rows.size, p=frequency / frequency.sum())
    matrix = tf_idf(rows, words, shape)
    return matrix, targets(matrix, random, np.sqrt(frequency) / np.sqrt(frequency).sum())


GENERATORS = {"tall": independent, "wide": correlated, "sparse": text_like}
