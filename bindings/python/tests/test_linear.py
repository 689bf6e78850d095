"""The dense and the sparse factorization, against NumPy."""

import gc
import signal

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from support import saddle_blocks

import cantle

N, M = 30, 7
Q, A, S, K = saddle_blocks(N, M)
B = np.random.default_rng(0).standard_normal((N + M, 4))
X = np.linalg.solve(K, B)


def test_saddle_solves():
    saddle = cantle.SaddlePoint(np.tril(Q), A.tolist(), sparse.csr_array(S))
    assert_allclose(np.vstack(saddle.solve(B[:N], B[N:])), X, atol=1e-11)
    assert_allclose(np.hstack(saddle.solve(B[:N, 1], B[N:, 1])), X[:, 1], atol=1e-11)
    saddle.factor(Q, A)
    x, y = saddle.solve(B[:N])
    assert_allclose(np.vstack([Q @ x + A.T @ y - B[:N], A @ x]), 0, atol=1e-11)
    assert_allclose(Q @ cantle.SaddlePoint(Q).solve(B[:N])[0], B[:N], atol=1e-11)


def test_saddle_in_place_keeps_its_array():
    saddle, padded = cantle.SaddlePoint(), np.asfortranarray(np.pad(K, (0, 3)))
    saddle.factor_in_place(padded[:-3, :-3], N)
    assert_allclose(np.tril(padded[:N, :N]), np.linalg.cholesky(Q), atol=1e-11)
    del padded
    gc.collect()
    assert_allclose(np.vstack(saddle.solve(B[:N], B[N:])), X, atol=1e-11)


def test_saddle_errors():
    with pytest.raises(cantle.NumericalError, match="Q"):
        cantle.SaddlePoint(-Q, A)
    with pytest.raises(cantle.InvalidError, match="A has 29 columns, but needs 30"):
        cantle.SaddlePoint(Q, A[:, 1:])
    with pytest.raises(cantle.InvalidError, match="g has 6 elements"):
        cantle.SaddlePoint(Q, A).solve(B[:N, 0], B[N + 1 :, 0])
    with pytest.raises(cantle.InvalidError, match="column-major"):
        cantle.SaddlePoint().factor_in_place(K.copy(order="C"), N)
    with pytest.raises(cantle.StateError):
        cantle.SaddlePoint().solve([1])


@pytest.mark.parametrize("arguments", [{}, {"signs": [1] * N + [-1] * M}, {"permutation": range(N + M)}])
def test_ldl(arguments):
    ldl = cantle.SparseLDL(sparse.coo_array(K), B, **arguments)
    assert_allclose(ldl.solve(B), X, atol=1e-11)
    assert_allclose(ldl.schur_complement(), B.T @ X, atol=1e-11)
    assert ldl.inertia == (N, M, 0)
    ldl.factor(np.triu(2 * K), B)
    assert_allclose(ldl.solve(B[:, 0]), X[:, 0] / 2, atol=1e-11)


def test_ldl_in_steps():
    ldl = cantle.SparseLDL(K, B, factor=False)
    assert ldl.figures["factor_entries"] > 0
    with pytest.raises(cantle.StateError):
        ldl.solve(B)
    ldl.factor(K, B)
    panel = np.ones((4, 2), order="F")
    ldl.add_schur(panel, scale=-2, first=1)
    assert_allclose(panel, 1 - 2 * np.tril(B.T @ X)[:, 1:3], atol=1e-11)
    ldl.factor(np.eye(2))
    assert_array_equal(ldl.solve([1, 2]), [1, 2])
    with pytest.raises(cantle.StateError, match="no border"):
        ldl.schur_complement()


def test_schur_complement_survives_perturbed_pivots():
    assert_allclose(cantle.schur_complement(K, B), B.T @ X, atol=1e-11)
    K0 = np.array([[2.0, 1, 0], [1, 3, 1], [0, 1, 0]])
    zero_first = {"permutation": [2, 0, 1], "signs": [1, 1, -1]}  # with signs, a pivot gets no partner
    assert_allclose(cantle.schur_complement(K0, np.eye(3), **zero_first), np.linalg.inv(K0), atol=1e-11)
    with pytest.raises(cantle.NumericalError, match="perturbed"):
        cantle.SparseLDL(K0, np.eye(3), **zero_first).schur_complement()


@pytest.mark.parametrize("kind", [cantle.SaddlePoint, cantle.SparseLDL])
def test_ctrl_c_as_a_factorization_ends(kind, monkeypatch):
    """The library then has factors of order 2, which would solve for a part of the old size."""
    factors, call = kind(np.eye(3)), kind._call

    def interrupted(self, name, *arguments):
        call(self, name, *arguments)
        if name.endswith("_factor"):
            signal.raise_signal(signal.SIGINT)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(kind, "_call", interrupted)
        factors.factor(2 * np.eye(2))
    with pytest.raises(cantle.StateError):
        factors.solve([1, 1, 1])
