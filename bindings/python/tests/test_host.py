"""Living with the interpreter: callbacks, signals, threads, fork and collection."""

import gc
import os
import signal
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from support import DEPOTS, python

import cantle


@pytest.fixture(scope="module")
def slow():
    """A solve of many seconds: the factors of a random sparse matrix fill in."""
    random, m, n = np.random.default_rng(1), 12_000, 24_000
    A = sparse.coo_array((random.uniform(1, 2, 6 * n), (random.integers(m, size=6 * n), np.arange(6 * n) // 6)))
    sides = A @ np.ones(n)
    return cantle.Problem(random.uniform(1, 2, n), A, row_lower=sides, row_upper=sides)


def test_the_log_goes_through_python(capsys):
    problem, lines = cantle.read(DEPOTS), []
    cantle.solve(problem)
    cantle.solve(problem, log=lines.append)
    assert capsys.readouterr() == ("", "")
    cantle.solve(problem, verbose=True)
    printed = capsys.readouterr().err.splitlines()
    assert printed[0] == lines[0] and any("optimal" in line for line in printed)


def test_progress_stops_a_solve():
    result = cantle.solve(cantle.read(DEPOTS), progress=lambda latest: latest.number >= 2)
    assert (result.status, result.iterations) == ("interrupted", 2)


@pytest.mark.parametrize("callback", ["log", "progress"])
@pytest.mark.parametrize("kind", [KeyError, SystemExit])
def test_an_exception_in_a_callback_reaches_the_caller(callback, kind):
    def fail(_):
        raise kind("mine")

    solver = cantle.Solver(cantle.read(DEPOTS), **{callback: fail})
    with pytest.raises(kind, match="mine"):
        solver.solve()
    setattr(solver, callback, None)
    assert solver.solve().status == "optimal"


def test_calls_from_a_callback():
    problem, inner = cantle.read(DEPOTS), []
    outer = cantle.solve(problem, progress=lambda _: inner.append(cantle.solve(problem).objective))
    assert set(inner) == {outer.objective}
    solver = cantle.Solver(problem, progress=lambda _: solver.close())
    with pytest.raises(cantle.BusyError):
        solver.solve()
    assert solver.figures["status"] == "interrupted"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signals_exception_stops_a_solve(slow, number):
    solver, started = cantle.Solver(slow), threading.Event()
    solver.progress = lambda _: started.set()
    sender = threading.Thread(target=lambda: (started.wait(), os.kill(os.getpid(), number)))
    before = signal.signal(number, signal.default_int_handler)
    try:
        sender.start()
        with pytest.raises(KeyboardInterrupt):
            solver.solve()
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        sender.join()
        signal.signal(number, before)
    assert solver.figures["status"] == "interrupted"


def test_another_thread_runs_and_interrupts(slow):
    solver, started = cantle.Solver(slow), threading.Event()
    solver.progress = lambda _: started.set()
    with ThreadPoolExecutor() as pool:
        running = pool.submit(solver.solve)
        started.wait()
        with pytest.raises(cantle.BusyError):
            slow.add_scenario(cantle.Scenario(1, [1]))
        solver.interrupt()
        assert running.result().status == "interrupted"


def test_threads_share_a_problem():
    problem = cantle.read(DEPOTS)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: cantle.solve(problem), range(12)))
    assert {(result.objective, len(result.scenarios)) for result in results} == {(results[0].objective, 54)}


def test_a_dropped_handle_is_freed_at_once():
    gc.disable()
    try:
        solver = cantle.Solver(cantle.read(DEPOTS), verbose=False)
        solver.solve()
        pointer, problem = solver._pointer, weakref.ref(solver.problem)
        del solver
        assert problem() is None
        with pytest.raises(cantle.StateError):
            cantle._library.call("solver_interrupt", pointer)
    finally:
        gc.enable()


FORKS = """
import multiprocessing, cantle

def solve(cost):
    return cantle.solve(cantle.Problem([cost], lower=2))

fork = multiprocessing.get_context("fork")
with fork.Pool(2) as early:
    print(round(solve(1).objective), [round(result.objective) for result in early.map(solve, [2, 3])])
with fork.Pool(1) as late:
    try:
        late.apply(solve, [1])
    except cantle.ForkedError as error:
        print(error)
"""


def test_fork():
    first, second = python("-c", FORKS).splitlines()
    assert first == "2 [4, 6]"
    assert "forked after libcantle was loaded" in second
