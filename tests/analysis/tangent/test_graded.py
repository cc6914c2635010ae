"""Eigenvalues of graded matrices against mpmath."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from symgen.analysis.tangent import graded


@pytest.mark.parametrize("seed", range(24))
def test_each_eigenvalue_is_accurate_for_its_size(seed):
    random = np.random.default_rng(seed)
    size = random.integers(1, 9)
    scales = random.permutation(-np.cumsum(random.choice([0, 0.5, 3, 8, 40, 300], size)))
    rows = random.normal(size=(size, size))
    logs, directions = graded.eigenvalues(scales, rows)
    with mpmath.workdps(30 + int(np.ptp(scales))):
        matrix = mpmath.diag([*map(mpmath.exp, scales)]) * mpmath.matrix(rows)
        exact = mpmath.eig(matrix)[0]
        for value in exact:
            misses = [
                abs(complex(direction) * mpmath.exp(log) / value - 1)
                for log, direction in zip(logs, directions, strict=True)
            ]
            assert min(misses) < 1e-10
    assert (np.diff(logs) <= 0).all()


def test_a_long_ladder_with_no_wide_gap():
    random, size = np.random.default_rng(0), 40
    scales = -0.8 * np.arange(size)
    lower = np.eye(size) + np.tril(random.normal(size=(size, size)), -1) / 8
    logs, directions = graded.eigenvalues(scales, lower @ lower.T)
    with mpmath.workdps(50):
        root = mpmath.diag([mpmath.exp(scale / 2) for scale in scales]) * mpmath.matrix(lower)
        exact = mpmath.eigsy(root * root.T, eigvals_only=True)
        assert_allclose(logs, sorted(map(float, map(mpmath.log, exact)))[::-1], atol=1e-10)
    assert_array_equal(directions, 1)


def test_vanished_rows_give_zero_eigenvalues():
    logs, directions = graded.eigenvalues(np.array([-np.inf, 2.0]), np.array([[0, 0], [1, -3.0]]))
    assert_allclose(logs, [2 + np.log(3), -np.inf])
    assert directions[0] == -1
