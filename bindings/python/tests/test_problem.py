"""Building problems from whatever users have, reading them back, and changing them."""

import copy

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from support import DEPOTS, FIRST_STAGE, by_highs, scenario

import cantle

A = np.array([[1, 0, 2], [0, 3, 4]])
Q = np.array([[2.0, 1, 0], [1, 4, 0], [0, 0, 0]])


def unaligned(array):
    moved = np.zeros(array.size * 8 + 1, np.uint8)[1:].view(np.float64).reshape(array.shape)
    moved[...] = array
    return moved


FORMS = [
    *(lambda a, kind=kind: a.astype(kind) for kind in ("u1", "i8", "f2", "f4", ">f8", np.longdouble, object)),
    np.ndarray.tolist,
    np.asfortranarray,
    unaligned,
    lambda a: np.repeat(a.astype(float), 2, axis=-1)[..., ::2],
    lambda a: np.flip(np.flip(a).astype(float, order="C")),
]


@pytest.mark.parametrize("form", FORMS)
def test_dense_forms(form):
    problem = cantle.Problem(form(A[0]), form(A), row_upper=form(A[:, 2]), Q=form(Q))
    assert_array_equal(problem.c, A[0])
    assert_array_equal(problem.row_upper, A[:, 2])
    assert_array_equal(problem.A.toarray(), A)
    assert_array_equal(problem.Q.toarray(), Q)


@pytest.mark.parametrize("family", ["array", "matrix"])
@pytest.mark.parametrize("form", ["csc", "csr", "coo", "bsr", "dia", "dok", "lil"])
def test_sparse_formats(form, family):
    make = getattr(sparse, f"{form}_{family}")
    problem = cantle.Problem(make(A[:1]), make(A), Q=make(Q))
    assert_array_equal(problem.c, A[0])
    assert_array_equal(problem.A.toarray(), A)
    assert_array_equal(problem.Q.toarray(), Q)


def test_unsorted_duplicates_are_summed_as_doubles_and_left_alone():
    data, index = np.array([100, 5, 100], np.int8), [1, 0, 1]
    for matrix in (
        sparse.csc_array((data, index, [0, 3]), shape=(2, 1)),
        sparse.coo_array((data, (index, [0, 0, 0])), shape=(2, 1)),
        sparse.csr_array((data[[1, 0, 2]], [0, 0, 0], [0, 1, 3]), shape=(2, 1)),
    ):
        before = matrix.data.copy()
        assert_array_equal(cantle.Problem([1], matrix).A.toarray(), [[5], [200]])
        assert_array_equal(matrix.data, before)


@pytest.mark.parametrize("given", [np.tril(Q), np.triu(Q), Q + 1e-15 * np.eye(3, k=1) * Q])
def test_q_is_whole_or_either_triangle(given):
    assert_allclose(cantle.Problem(None, Q=given).Q.toarray(), Q, rtol=1e-14)


def test_defaults_and_scalars():
    problem = cantle.Problem(2, A, row_upper=1e30)
    assert_array_equal([problem.c, problem.lower, problem.upper], [[2] * 3, [0] * 3, [np.inf] * 3])
    assert_array_equal([problem.row_lower, problem.row_upper], [[-np.inf] * 2, [np.inf] * 2])
    assert repr(problem) == "<Problem: min LP, 3 columns, 2 rows, 4 entries>"
    assert cantle.Problem([1, 2], [], row_upper=[]).rows == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"c": [1, 2]}, "c has 2 elements, but needs 3"),
        ({"c": [1j, 0, 0]}, "c must hold real numbers"),
        ({"c": ["1", "2", "3"]}, "c must hold real numbers"),
        ({"c": [1, np.nan, 0]}, "NaN"),
        ({"upper": A}, "upper must be a vector"),
        ({"row_upper": [1, 2, 3]}, "row_upper has 3 elements, but needs 2"),
        ({"A": [[1, 2, 3], [4]]}, "A must be an array"),
        ({"A": [1, 2, 3]}, "A must be a matrix"),
        ({"A": sparse.csc_array(A * 1j)}, "A must hold real numbers"),
        ({"Q": Q + np.eye(3, k=1)}, "Q is not symmetric"),
        ({"Q": np.eye(2)}, "Q"),
        ({"blocks": [0, 1.5, 1]}, r"blocks\[1\] is 1.5"),
        ({"share": "half"}, "share is 'half'"),
        ({"memory_limt": 1}, "memory_limit"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(cantle.InvalidError, match=message):
        cantle.Problem(**{"c": [1, 1, 1], "A": A} | arguments)


def two_stage(count=4):
    return cantle.TwoStageProblem(FIRST_STAGE, (scenario(k, count) for k in range(count)))


def test_scenarios_come_back_as_given():
    problem = two_stage()
    last, given = problem.scenarios[-1], scenario(3, 4)
    assert (len(problem.scenarios), last.probability) == (4, 0.25)
    assert_array_equal(last.T.toarray(), given["T"])
    assert_array_equal(last.c, given["c"])
    assert_array_equal(problem.c[-4:], given["c"] / 4)
    rebuilt = cantle.TwoStageProblem(problem.first_stage, problem.scenarios)
    assert_array_equal(rebuilt.A.toarray(), problem.A.toarray())
    with pytest.raises(cantle.InvalidError, match="scenario 4: c has 1 elements"):
        problem.add_scenario(given | {"c": [1]})


def test_a_problem_as_first_stage_gives_sense_and_offset():
    first = cantle.Problem([-1], upper=5, offset=7, maximize=True)
    problem = cantle.TwoStageProblem(first, [cantle.Scenario(0.5, [4], [[1]], [[-1]], row_upper=0)])
    assert cantle.solve(problem).objective == pytest.approx(12)


def test_variants():
    problem = two_stage(1)
    problem.add_scenario(cantle.Variant(0.5, row_lower={1: 9}, c={2: 8}, T={(1, 2): 7}, upper=None))
    base, variant = problem.scenarios
    base.row_lower[1], base.c[2], base.T[1, 2] = 9, 8, 7
    assert_array_equal([*variant.row_lower, *variant.c, *variant.T.data], [*base.row_lower, *base.c, *base.T.data])
    with pytest.raises(cantle.InvalidError, match="explicit zero"):
        problem.add_scenario(cantle.Variant(0.5, W={(0, 1): 1}))


def test_linking_rows():
    # A budget of 3 goes to the scenario that gains 2 a unit, up to its bound of 2, and the rest to the other.
    scenarios = [cantle.Scenario(0.5, [-gain], upper=2, F=[[1]]) for gain in (2, 4)]
    problem = cantle.TwoStageProblem(cantle.FirstStage(None, row_upper=[3]), scenarios)
    result = cantle.solve(problem)
    assert_allclose([*result.x, *result.first_stage.y], [1, 2, -1], atol=1e-6)
    assert_array_equal(problem.scenarios[1].F.toarray(), [[1]])


def test_updates():
    problem = cantle.Problem([1, 1, 1], A, Q=Q)
    problem.update(c={1: 5}, row_upper=8, A=[[0, 0, 6], [0, 7, 8]], Q=np.triu(2 * Q))
    problem.upper = [1, 2, 3]
    assert_array_equal([*problem.c, *problem.row_upper, *problem.upper], [1, 5, 1, 8, 8, 1, 2, 3])
    assert_array_equal(problem.A.toarray(), [[0, 0, 6], [0, 7, 8]])
    assert_array_equal(problem.Q.toarray(), 2 * Q)
    problem.update(A=sparse.coo_array(A))
    assert_array_equal(problem.A.toarray(), A)


@pytest.mark.parametrize("bad", [{"A": np.ones((2, 3))}, {"A": {(1, 0): 1}}, {"lower": np.nan}, {"cost": 1}])
def test_a_failed_update_changes_nothing(bad):
    problem = cantle.Problem([1, 1, 1], A)
    with pytest.raises(cantle.InvalidError):
        problem.update(c=[2, 2, 2], **bad)
    assert_array_equal(problem.c, [1, 1, 1])


def test_updates_by_part():
    problem = two_stage()
    problem.update("first_stage", upper=3)
    problem.update("every_scenario", row_lower={0: 2.5})
    problem.update(1, c=[1, 2, 3, 4])
    assert_array_equal(problem.first_stage.upper, [3, 3, 3])
    assert [s.row_lower[0] for s in problem.scenarios] == [2.5] * 4
    assert_array_equal(problem.scenarios[1].c, [1, 2, 3, 4])
    with pytest.raises(cantle.InvalidError, match="differ in the length of c"):
        problem.update("every_scenario", c=1)
    with pytest.raises(cantle.InvalidError, match="part is -1"):
        problem.update(-1, c=1)


def test_copies_do_not_pass_for_the_problem():
    problem = two_stage()
    with pytest.raises(ValueError, match="read-only"):
        problem.c[0] = 1
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.copy(problem)


def test_files_and_names(tmp_path):
    problem = cantle.Problem([1, 2, 3], A, row_lower=1)
    problem.set_names(columns=["é", "b", "c"], rows=["north", "south"])
    problem.write(tmp_path / "out.mps")
    again = cantle.read(tmp_path / "out.mps")
    assert (list(again.column_names), again.row_names[-1]) == (["é", "b", "c"], "south")
    assert by_highs(again) == pytest.approx(by_highs(problem))
    assert len(cantle.read(DEPOTS, scenarios=7, seed=1).scenarios) == 7
    with pytest.raises(cantle.FileError, match="absent.mps"):
        cantle.read(tmp_path / "absent.mps")
    with pytest.raises(cantle.InvalidError, match="NUL"):
        cantle.read(f"{DEPOTS}\0")
