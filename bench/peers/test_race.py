"""The rules of the race, with scripted solvers in place of processes."""

import contextlib
import io
import tempfile
import unittest
from pathlib import Path
from unittest import mock

from . import plot, race, report, targets
from .cases import Case
from .results import Record, Results, Run, judge
from .roster import BY_NAME, Peer, Shape


class RaceTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.limits: list[tuple[str, float]] = []

    def run_race(self, needs: dict[str, float], folder: str = "two_stage", careless: str = "", cap: int = 10) -> Record:
        """Cantle needs 2 s. The careless peer is fast and wrong at the usual tolerance."""

        def solve(peer: Peer, threads: int, limit: float, tolerance: float) -> Run:
            self.limits.append((peer.name, limit))
            if peer.name == careless and tolerance > race.TIGHT_TOLERANCE:
                return Run("wrong", 1)
            return Run("right", needs[peer.name]) if needs[peer.name] < limit else Run("stopped", limit)

        case = Case(folder, "p", Path(), (), 0)
        runner = mock.Mock(case=case, shape=Shape(0, False, True), peer=solve)
        runner.cantle.return_value = Run("right", 2)
        results = Results(self.folder, {})
        with mock.patch.object(race, "Runner", return_value=runner), contextlib.redirect_stderr(io.StringIO()):
            race.Race(Path(), [BY_NAME[name] for name in needs], 2, race.Limits(cap, 900), results).run(case)
        return results.records[case.key]

    def test_peers_stop_at_the_best_time(self) -> None:
        record = self.run_race({"piqp": 30, "simplex": 6, "ipx": 8})
        self.assertEqual(self.limits, [("piqp", 20), ("simplex", 20), ("ipx", 6)])
        self.assertEqual(report.speedup(record), report.Ratio(3))

    def test_the_cap_gives_a_bound(self) -> None:
        record = self.run_race({"piqp": 30, "ipx": 40})
        self.assertEqual(report.speedup(record), report.Ratio(10, "≥"))
        self.assertEqual(plot.ratios({"p": record}, 1, stopped_finish=True), [10])
        self.assertEqual(plot.ratios({"p": record}, 1, stopped_finish=False), [])

    def test_simplex_does_not_stop_an_interior_peer_on_large(self) -> None:
        record = self.run_race({"simplex": 6, "ipx": 8, "piqp": 9}, "large")
        self.assertEqual(report.speedup(record), report.Ratio(3))
        self.assertEqual(report.speedup(record, interior=True), report.Ratio(4))

    def test_a_wrong_answer_is_tried_again_and_never_wins(self) -> None:
        record = self.run_race({"piqp": 5, "ipx": 8}, careless="piqp")
        self.assertEqual(record.rival(), ("piqp", Run("right", 5)))

    def time_cantle(self, runs: list[Run]) -> Record:
        case, results = Case("two_stage", "p", Path(), (), 0), Results(self.folder, {})
        runner = mock.Mock(case=case, shape=Shape(0, False, True), cantle=mock.Mock(side_effect=runs))
        with mock.patch.object(race, "Runner", return_value=runner), contextlib.redirect_stderr(io.StringIO()):
            race.Race(Path(), [], 2, race.Limits(10, 900), results).run(case)
        return results.records[case.key]

    def test_a_long_solve_counts_once_and_threads_by_pairs(self) -> None:
        record = self.time_cantle([Run("right", seconds) for seconds in (4, 4, 2, 3, 3, 6)])
        self.assertEqual((record.cantle.seconds, record.thread_gain), (4, 1.5))

    def test_a_wrong_point_on_one_thread_counts_for_all(self) -> None:
        self.assertEqual(self.time_cantle([Run("right", 1), Run("wrong", 900)]).cantle, Run("wrong", 900))

    def test_a_run_resumes(self) -> None:
        self.run_race({"piqp": 5})
        self.run_race({"piqp": 5, "ipx": 8})
        self.assertEqual(self.limits, [("piqp", 20), ("ipx", 5)])
        self.assertEqual(Results(self.folder, {"cantle": "another build"}).records, {})

    def test_a_higher_cap_runs_only_what_it_could_change(self) -> None:
        needs = {"piqp": 9.0, "ipx": 30.0}
        self.assertEqual(report.speedup(self.run_race(needs, cap=3)), report.Ratio(3, "≥"))
        self.run_race(needs, cap=2)
        self.assertEqual(report.speedup(self.run_race(needs, cap=10)), report.Ratio(4.5))
        self.run_race(needs, cap=20)
        self.assertEqual(self.limits, [("piqp", 6), ("ipx", 6), ("piqp", 20), ("ipx", 9)])

    def test_the_floor_overrides_the_time_limit(self) -> None:
        limits = race.Limits(cap=25, seconds=20, floor=3)
        self.assertEqual([limits.of(Run("right", seconds)) for seconds in (0.5, 2, 10)], [12.5, 20, 30])
        self.assertEqual(limits.of(Run("failed", 900)), 20)

    def test_a_bound_can_meet_a_target_but_not_miss_it(self) -> None:
        def verdicts(peer: Run) -> list[str]:
            record = Record(Shape(2, False, True), Run("right", 1, memory=50), Run("right", 1.6), 1.6, {"piqp": peer})
            rows = list(targets.lines({"two_stage": {"p": record}}, {"two_stage": 1}))[1:]
            return [row.split("|")[-2].strip() for row in rows if "two_stage" in row]

        self.assertEqual(verdicts(Run("right", 5, memory=60)), ["missed", "met", "missed", "missed"])
        self.assertEqual(verdicts(Run("stopped", 2, memory=60)), ["undecided", "undecided", "missed", "undecided"])
        self.assertEqual(verdicts(Run("stopped", 21, memory=100)), ["met, with the aim", "met", "missed", "met"])

    def test_a_loss_is_listed(self) -> None:
        record = self.run_race({"piqp": 1})
        with contextlib.redirect_stdout(io.StringIO()) as output:
            report.print_set("two_stage", {"p": record})
        self.assertIn("Cantle loses (1): p 0.50", output.getvalue())

    def test_a_point_must_be_feasible_and_optimal(self) -> None:
        self.assertEqual(judge({"objective": 100.00001, "violation": 1e-7}, 100), "right")
        self.assertEqual(judge({"objective": 100.001, "violation": 0}, 100), "wrong")
        self.assertEqual(judge({"objective": 100, "violation": 1e-5}, 100), "wrong")
        self.assertEqual(judge({}, 100), "failed")
