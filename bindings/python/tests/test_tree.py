"""Trees stated node by node, against their deterministic equivalents as written here."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize
from support import random_tree

import cantle


def flat_form(nodes):
    """Return each node's probability, A, and where each node's columns and rows end, all in the nodes' order."""
    columns, rows = (np.cumsum([0, *(len(node[name]) for node in nodes)]) for name in ("c", "row_lower"))
    A, weights, paths = linalg.block_diag(*(node["W"] for node in nodes)), [], []
    for k, node in enumerate(nodes):
        weight, above = (weights[node["parent"]], paths[node["parent"]]) if k else (1, [])
        weights.append(weight * node["probability"])
        paths.append([*above, *range(columns[k], columns[k + 1])])
        if node["T"] is not None:
            A[rows[k] : rows[k + 1], above[-node["T"].shape[1] :]] = node["T"]
    return weights, A, columns[1:-1], rows[1:-1]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("cut", range(4))
def test_nodes_have_the_flat_solution(seed, cut):
    nodes = random_tree(seed, 30)
    weights, A, columns, rows = flat_form(nodes)
    c = np.concatenate([weight * node["c"] for weight, node in zip(weights, nodes, strict=True)])
    want = optimize.linprog(c, -A, -np.concatenate([node["row_lower"] for node in nodes]))
    result = pickle.loads(pickle.dumps(cantle.solve(cantle.TreeProblem(iter(nodes), offset=2, cut_stage=cut))))
    assert result.objective == pytest.approx(want.fun + 2)
    parts = np.split(want.x, columns), np.split(-want.ineqlin.marginals, rows), np.split(want.lower.marginals, columns)
    for node, *expected in zip(result.nodes, *parts, strict=True):
        for got, value in zip(node, expected, strict=True):
            assert_allclose(got, value, atol=1e-4)


def test_a_concave_objective_is_weighted_too():
    nodes = random_tree(7, 20)
    weights, A, _, _ = flat_form(nodes)
    curved = [node | {"Q": -np.eye(len(node["c"])) - 0.5} for node in nodes]
    c, Q = ([weight * node[name] for weight, node in zip(weights, curved, strict=True)] for name in "cQ")
    sides = np.concatenate([node["row_lower"] for node in nodes])
    want = cantle.solve(cantle.Problem(np.concatenate(c), A, Q=linalg.block_diag(*Q), row_lower=sides, maximize=True))
    result = cantle.solve(cantle.TreeProblem(curved, maximize=True, cut_stage=2))
    assert_allclose(np.concatenate([node.x for node in result.nodes]), want.x, atol=1e-3)
    assert result.objective == pytest.approx(want.objective)


def test_a_generator_may_reuse_its_arrays():
    def nodes(demand):
        yield cantle.Node(None, 1, [1])
        for demand[0] in (2, 6):
            yield cantle.Node(0, 0.25, [3], [[1]], [[1]], row_lower=demand)

    assert cantle.solve(cantle.TreeProblem(nodes(np.zeros(1)))).objective == pytest.approx(2 + 0.75 * 4)


def test_a_root_alone_is_a_tree_and_another_scenario_ends_one():
    problem = cantle.TreeProblem([cantle.Node(None, 1, [1, 2], lower=3)])
    assert_allclose(cantle.solve(problem).nodes[0].x, [3, 3])
    problem.add_scenario(cantle.Scenario(1, [1]))
    assert len(cantle.solve(problem).nodes) == 0


ROOT, CHILD = cantle.Node(None, 1, [1, 1]), cantle.Node(0, 0.5, [1])


@pytest.mark.parametrize(
    ("nodes", "words"),
    [
        ([], "at least its root"),
        ([CHILD], "node 0: the first node is the root"),
        ([ROOT, ROOT], "node 1: its parent must be an earlier node"),
        ([ROOT, cantle.Node(1, 1, [1])], "node 1: its parent must be an earlier node"),
        ([cantle.Node(None, 1, [1], T=[[1]])], "node 0: the root has no T"),
        ([ROOT, cantle.Node(0, -0.5, [1])], "node 1: the probability is -0.5"),
        ([ROOT, CHILD, cantle.Node(1, 1, [1], T=[[1, 1]])], r"node 2: T has 2 columns.*parent \(1\).*such as 3"),
        ([ROOT, CHILD, cantle.Node(1, 1, [1], T=[[1] * 4])], "node 2: T has 4 columns"),
        ([ROOT, CHILD, cantle.Node(1, 1, [np.nan])], r"node 2: cost\[0\]"),
        ([ROOT, cantle.Node(0, 1, [1, 2], upper=[1, 2, 3])], "node 1: upper"),
        ([ROOT, cantle.Node(0, 1e200, [1]), cantle.Node(1, 1e200, [1])], "node 2: .* overflows"),
        ([cantle.Node(None, 1e200, [1e200])], "node 0: its costs overflow"),
    ],
)
def test_bad_trees_are_refused(nodes, words):
    with pytest.raises(cantle.InvalidError, match=words):
        cantle.TreeProblem(nodes)


def test_what_needs_fewer_or_more_stages_is_refused():
    nodes = [ROOT, CHILD, cantle.Node(1, 1, [1])]
    with pytest.raises(cantle.InvalidError, match="at most 2 for a tree of 3 stages"):
        cantle.TreeProblem(nodes, cut_stage=3)
    with pytest.raises(cantle.InvalidError, match="two stages"):
        cantle.metrics(cantle.TreeProblem(nodes))
