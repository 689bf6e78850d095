"""What every kind of communicator must be able to do. As a program, it runs on MPI's world."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import DEPOTS, FIRST_STAGE, by_highs, random_tree, saddle_blocks, scenario

import cantle


def check_callbacks(comm):
    cantle.Communicator(comm).test()


def check_own_scenarios(comm):
    whole = cantle.TwoStageProblem(FIRST_STAGE, (scenario(k, 7) for k in range(7)))
    alone = cantle.solve(whole)
    own = np.array_split(range(7), comm.size)[comm.rank]
    for layout in ("replicated", "distributed"):
        problem = cantle.TwoStageProblem(FIRST_STAGE, (scenario(k, 7) for k in own))
        solver = cantle.Solver(problem, comm=comm, schur_layout=layout)
        result = solver.solve()
        assert (result.ranks, len(result.scenarios)) == (comm.size, own.size)
        assert result.objective == pytest.approx(by_highs(whole))
        assert_allclose(result.scenarios[0].x, alone.scenarios[own[0]].x, atol=1e-5)
        everything = solver.gather()
        assert_allclose(everything.y, alone.y, atol=1e-5)
        assert_allclose(everything.scenarios[5].x, alone.scenarios[5].x, atol=1e-5)
        assert (solver.gather(root=1) is None) == (comm.rank != 1)


def check_reading_and_scattering(comm):
    whole, share = cantle.read(DEPOTS), cantle.read(DEPOTS, comm=comm)
    assert len(share.scenarios) == 54 // comm.size
    assert cantle.solve(share).objective == pytest.approx(by_highs(whole))
    solver = cantle.Solver(whole if comm.rank == 0 else None, comm=comm, scatter=True)
    result = solver.solve()
    assert result.objective == pytest.approx(by_highs(whole))
    assert result.x.size == (whole.columns if comm.rank == 0 else 0)
    everything = solver.gather()
    assert everything.has_solution and len(everything.scenarios) == 54
    assert whole.c @ everything.x == pytest.approx(result.objective)


def check_tree(comm):
    nodes = random_tree(3, 40)
    alone = cantle.solve(cantle.TreeProblem(nodes))
    for cut in (1, 2):
        solver = cantle.Solver(cantle.TreeProblem(nodes, comm=comm, cut_stage=cut))
        result, everything = solver.solve(), solver.gather()
        assert result.objective == pytest.approx(alone.objective)
        assert (result.x.size < everything.x.size) == (comm.size > 1)
        for own, gathered, want in zip(result.nodes, everything.nodes, alone.nodes, strict=True):
            assert_allclose(gathered.x, want.x, atol=1e-5)
            assert_allclose(gathered.y, want.y, atol=1e-5)
            assert own.x.size == 0 or np.array_equal(own.x, gathered.x)
    if comm.size > 1:
        with pytest.raises(cantle.InvalidError, match="number of nodes"):
            cantle.TreeProblem(nodes[: 30 + comm.rank], comm=comm)


def check_shares(comm):
    """Each rank has two columns of one row, and the cheaper ones share it equally."""
    problem = cantle.Problem([1, 2], [[1, 1]], row_lower=6, row_upper=6, share="columns", comm=comm)
    solver = cantle.Solver(problem, method="newton")
    assert_allclose(solver.project().x, [6 / comm.size, 0], atol=1e-7)
    assert_allclose(solver.gather().first_stage.x, [6 / comm.size, 0] * comm.size, atol=1e-7)


def check_an_unbounded_problem(comm):
    """Each rank's y is at least 1 more than x, and earns more than x costs."""
    own = cantle.Scenario(1, [-1], [[1]], [[-1]], row_lower=1, row_upper=2)
    solver = cantle.Solver(cantle.TwoStageProblem(cantle.FirstStage([0.5]), [own], comm=comm))
    assert solver.solve().status == "unbounded"
    everything = solver.gather()
    assert not everything.has_solution and everything.ray_y is None and np.isnan(everything.y).all()
    assert_allclose(everything.ray_x, np.full(1 + comm.size, 1 / (comm.size - 0.5)), atol=1e-6)
    assert_allclose(everything.x[1:] - everything.x[0], 1.5, atol=0.5 + 1e-6)


def check_studies(comm):
    def both(study, *arguments, **settings):
        return study(DEPOTS, *arguments, **settings, comm=comm), study(DEPOTS, *arguments, **settings)

    shared, alone = both(cantle.metrics)
    assert_allclose([shared.evpi, shared.vss], [alone.evpi, alone.vss], atol=1e-4)
    shared, alone = both(cantle.evaluate, alone.x, scenarios=50, sampling="sobol", replications=2)
    assert [*shared.costs, shared.half_width] == [*alone.costs, alone.half_width]
    assert_allclose(shared.subgradient, alone.subgradient, atol=1e-12)
    shared, alone = both(cantle.confidence, scenarios=2, replications=2, evaluation_scenarios=20)
    assert_allclose(shared.optima, alone.optima, 1e-7)
    problems = cantle.read(DEPOTS, comm=comm), cantle.read(DEPOTS)
    for problem in problems:
        problem.reduce(9)
    shared, alone = (cantle.solve(problem, risk_weight=1, risk_level=0.5) for problem in problems)
    scattered = cantle.solve(None if comm.rank else problems[1], comm=comm, scatter=True, risk_weight=1, risk_level=0.5)
    assert_allclose([shared.objective, shared.cvar, scattered.objective], alone.objective, 1e-7)
    assert shared.scenario_objectives.size == 9


def check_batch_and_infeasible_scenarios(comm):
    needs = np.arange(2.0 * comm.rank)[:, None]  # rank 0 has none
    batch = cantle.solve_batch(cantle.Problem([2], [[1]], upper=2.5), row_lower=needs, comm=comm)
    assert_allclose(batch.objective, np.where(needs < 2.5, 2 * needs, np.nan)[:, 0], atol=1e-7)
    own = [cantle.Scenario(1, [1], [[0]], [[1]], row_lower=need) for need in (0, comm.rank)]
    found = cantle.evaluate(cantle.TwoStageProblem({"c": [1]}, own, comm=comm), [0.5])
    assert found.infeasible_names.split() == [str(2 * rank + 1) for rank in range(1, comm.size)]
    with pytest.raises(cantle.InvalidError, match="first stage to evaluate"):
        cantle.evaluate(cantle.TwoStageProblem({"c": [1]}, own, comm=comm), [comm.rank])


def check_saddle(comm):
    Q, A, S, K = saddle_blocks(11, 4)
    b = np.arange(15.0)
    with cantle.SaddlePoint(Q, A, S, comm=comm) as saddle:
        assert_allclose(np.hstack(saddle.solve(b[:11], b[11:])), np.linalg.solve(K, b), atol=1e-11)
        part = saddle.arrange(15, cantle.Layout(row_block=2, column_block=3))
        assert saddle.locate(part.rows[-1], part.columns[1]) == (comm.rank, part.rows.size - 1, 1)
        local = np.asfortranarray((K - np.pad(Q, (0, 4)))[np.ix_(part.rows, part.columns)])
        weight = (comm.rank + 1) / sum(range(comm.size + 1))
        saddle.add_lower(local, 11, lambda first, last: weight * Q[first:, first:last])
        saddle.factor_in_place(local, 11)
        assert_allclose(np.hstack(saddle.solve(b[:11], b[11:])), np.linalg.solve(K, b), atol=1e-11)


def check_one_ranks_failure_ends_all(comm):
    culprit = comm.rank == comm.size - 1
    with pytest.raises(cantle.InvalidError if culprit else cantle.CommunicationError):
        cantle.TwoStageProblem(FIRST_STAGE, [cantle.Scenario(1, [np.nan if culprit else 1])], comm=comm)
    with pytest.raises(cantle.InvalidError if culprit else cantle.CommunicationError):
        cantle.SaddlePoint(np.eye(2), np.ones((1, 2 + culprit)), comm=comm)
    solver = cantle.Solver(cantle.read(DEPOTS, comm=comm), progress=lambda latest: culprit and {}[latest.number])
    if culprit:
        with pytest.raises(KeyError):
            solver.solve()
    else:
        assert solver.solve().status == "interrupted"


CHECKS = [check for name, check in list(globals().items()) if name.startswith("check_")]

if __name__ == "__main__":
    from mpi4py import MPI

    for check in CHECKS:
        check(MPI.COMM_WORLD)
    print("passed", flush=True)
