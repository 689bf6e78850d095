"""The cantle command as a user meets it: flags, output and exit status."""

import csv
import json
import os
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
COMMAND = os.environ.get("CANTLE_COMMAND", str(ROOT / "build" / "bin" / "cantle"))
DEPOTS = str(ROOT / "examples" / "depots.cor")
BAKERY = str(ROOT / "examples" / "bakery.lp")
DEPOTS_OPTIMUM = 932.1425  # by HiGHS, on the deterministic equivalent

# minimise -x subject to x >= 2 and the bound
TINY = 'NAME a"b\\c\nROWS\n N obj\n G row\nCOLUMNS\n x obj -1 row 1\nRHS\n rhs row 2\nBOUNDS\n {} bnd x {}\nENDATA\n'


def cantle(*words, **environment):
    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, timeout=120,
                          env=os.environ | environment)


def strict_json(text):
    def refuse(word):
        raise ValueError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


class Command(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def file(self, text):
        path = self.folder / "tiny.mps"
        path.write_text(text)
        return path

    def solve(self, *words, exit_status=0):
        done = cantle("solve", *words, "--json", "--no-verbose")
        self.assertEqual((done.returncode, done.stderr), (exit_status, ""))
        return strict_json(done.stdout)

    def assert_refused(self, message, *words, **environment):
        done = cantle(*words, **environment)
        self.assertEqual((done.returncode, done.stdout), (2, ""), words)
        self.assertIn(message, done.stderr)

    def study(self, *words):
        done = cantle(*words, "--json")
        self.assertEqual(done.returncode, 0, done.stderr)
        return strict_json(done.stdout)

    def test_an_infeasible_scenario_is_an_answer_to_evaluate(self):
        (self.folder / "buy.cor").write_text(
            "NAME BUY\nROWS\n N COST\n G NEED\nCOLUMNS\n X COST 1 NEED 1\n Y COST 2 NEED 1\n"
            "RHS\n RHS NEED 1\nBOUNDS\n UP BND Y 1\nENDATA\n"
        )
        (self.folder / "buy.tim").write_text("TIME BUY\nPERIODS\n X COST ONE\n Y NEED TWO\nENDATA\n")
        plan, core = self.folder / "plan.json", self.folder / "buy.cor"
        needs = "STOCH BUY\nINDEP DISCRETE\n RHS NEED 1 TWO 0.5\n RHS NEED {} TWO 0.5\nENDATA\n"
        (self.folder / "buy.sto").write_text(needs.format(2))
        self.solve(core, "--solution", plan)
        (self.folder / "buy.sto").write_text(needs.format(9))
        report = self.study("evaluate", core, "--first-stage", plan)
        self.assertEqual((report["status"], report["mean"], report["infeasible_scenarios"]), ("infeasible", None, 1))
        self.assertEqual(cantle("evaluate", core, "--first-stage", plan, "--time-limit", 0).returncode, 1)

    def test_a_study(self):
        plan, costs, sample = self.folder / "plan.json", self.folder / "costs.json", ("--scenarios", 30, "--seed", 4)
        worth = self.study("metrics", DEPOTS, "--solution", plan)
        self.assertAlmostEqual(worth["wait_and_see"] + worth["evpi"], DEPOTS_OPTIMUM, delta=1e-4)
        exact = self.study("evaluate", DEPOTS, "--first-stage", plan, "--solution", costs)
        self.assertAlmostEqual(exact["mean"], DEPOTS_OPTIMUM, delta=1e-4)
        self.assertEqual((exact["half_width"], exact["infeasible_scenarios"], exact["scenarios"]), (0, 0, 54))
        self.assertEqual(strict_json(costs.read_text())["scenario_statuses"], ["optimal"] * 54)
        solved = self.solve(DEPOTS, *sample, "--solution", plan)
        again = self.study("evaluate", DEPOTS, *sample, "--first-stage", plan)
        self.assertAlmostEqual(again["mean"], solved["objective"], delta=1e-4)
        bounds = self.study("confidence", DEPOTS, *sample, "--replications", 5, "--evaluation-scenarios", 2000)
        self.assertEqual((bounds["first_stage"], len(bounds["optima"])), (again["first_stage"], 5))
        self.assertLess(bounds["lower"] - bounds["lower_half_width"], DEPOTS_OPTIMUM)
        self.assertGreater(bounds["upper"] + bounds["upper_half_width"], DEPOTS_OPTIMUM)
        self.assertRegex(cantle("evaluate", DEPOTS, *sample, "--first-stage", plan).stdout, r"mean +[\d.]+ \+- ")

    def test_a_reduced_problem_is_written_as_smps(self):
        self.assertEqual(cantle("convert", DEPOTS, self.folder / "few.cor", "--reduce-to", 7).returncode, 0)
        direct, written = self.solve(DEPOTS, "--reduce-to", 7), self.solve(self.folder / "few.sto")
        self.assertEqual((direct["scenarios"], written["scenarios"]), (7, 7))
        self.assertAlmostEqual(direct["objective"], written["objective"], delta=1e-4)

    def test_a_bad_first_stage_is_named(self):
        plan = self.folder / "plan.json"
        self.assert_refused("--first-stage", "evaluate", DEPOTS)
        self.assert_refused("does not apply", "solve", DEPOTS, "--first-stage", plan)
        self.assert_refused("whole number", "solve", DEPOTS, "--reduce-to", "0")
        for text, message in (("[1]", "has 1 values"), ("{", "not JSON"), ('{"a": 1}', "no value for column"),
                              ('{"x": []}', "no solution"), ("[null, 1]", "not a number"), ("[-5, 1]", "outside")):
            plan.write_text(text)
            self.assert_refused(message, "evaluate", DEPOTS, "--first-stage", plan)

    def test_summary_and_log(self):
        done = cantle("solve", DEPOTS)
        self.assertEqual(done.returncode, 0)
        self.assertRegex(done.stdout, r"^status +optimal\nobjective +932\.142")
        self.assertIn("54 scenarios", done.stderr)

    def test_json(self):
        report = self.solve(DEPOTS, "--threads=3", "--method", "schur", "--no-presolve")
        self.assertAlmostEqual(report["objective"], DEPOTS_OPTIMUM, delta=1e-4)
        self.assertEqual([report[key] for key in ("status", "method", "threads", "ranks")], ["optimal", "schur", 3, 1])
        for key in ("primal_residual", "dual_residual", "gap"):
            self.assertLessEqual(report[key], 1e-8)
        for key in ("iterations", "read_seconds", "solve_seconds", "peak_memory"):
            self.assertGreater(report[key], 0)

    def test_reading_options(self):
        first, again, other = (self.solve(DEPOTS, "--scenarios", 20, "--seed", seed) for seed in (1, 1, 2))
        self.assertEqual((first["scenarios"], first["objective"]), (20, again["objective"]))
        self.assertNotEqual(first["objective"], other["objective"])
        self.assertAlmostEqual(self.solve(self.file(TINY.format("UP", 5)), "--sense", "max")["objective"], -2, 6)
        self.assert_refused("scenarios", "solve", DEPOTS, "--max-scenarios", 10)

    def test_other_statuses(self):
        out = self.folder / "out.json"
        for bound, status, ray in ((("UP", 1), "infeasible", "ray_y"), (("LO", 0), "unbounded", "ray_x")):
            report = self.solve(self.file(TINY.format(*bound)), "--solution", out, exit_status=1)
            self.assertEqual((report["status"], report["name"]), (status, 'a"b\\c'))
            self.assertGreater(strict_json(out.read_text())[ray][0], 0)
        self.assertEqual(self.solve(DEPOTS, "--max-iterations", 1, exit_status=1)["status"], "iteration_limit")
        self.assertEqual(self.solve(DEPOTS, "--time-limit", 0, exit_status=1)["status"], "time_limit")

    def test_an_unbounded_problem_shows_no_objective(self):
        self.assertRegex(cantle("solve", self.file(TINY.format("LO", 0))).stdout, r"^status +unbounded.*\niterations")

    def explain(self, *words, exit_status=0):
        done = cantle("explain", *words, "--json", "--no-verbose")
        self.assertEqual((done.returncode, done.stderr), (exit_status, ""))
        report = strict_json(done.stdout)
        return [report[key] for key in ("status", "irreducible", "rows", "lower", "upper", "columns", "scenarios")]

    def test_explain(self):
        self.assertEqual(self.explain(BAKERY), ["infeasible", True, [0, 3], [1, 2], [], [], []])
        self.assertEqual(self.explain(self.file(TINY.format("LO", 0))), ["unbounded", True, [], [], [], [0], []])
        self.assertEqual(self.explain(DEPOTS), ["optimal", False, [], [], [], [], []])
        self.assertEqual(self.explain(BAKERY, "--time-limit", 0, exit_status=1)[:3], ["time_limit", False, []])
        self.assert_refused("cantle explain FILE", "explain")
        self.assert_refused("absent.mps", "explain", "absent.mps")

    def test_the_manual_shows_what_explain_prints(self):
        shown = (ROOT / "docs" / "explain.md").read_text().split("```\nNo point")[1].split("```")[0]
        self.assertIn(shown, cantle("explain", BAKERY).stdout)

    def test_an_infeasible_solve_points_to_explain(self):
        done = cantle("solve", BAKERY)
        self.assertIn("cantle explain", done.stdout)
        self.assertIn("cantle explain", done.stderr)

    def test_warnings_come_once_with_or_without_the_log(self):
        doubtful = self.file(TINY.format("UP", 5).replace("ENDATA", " UP bnd stray 1\nENDATA"))
        for words in (["solve", doubtful], ["explain", doubtful], ["convert", doubtful, self.folder / "out.lp"]):
            for flag in ("--verbose", "--no-verbose"):
                self.assertEqual(cantle(*words, flag).stderr.count("warning: "), 1, (words, flag))
        self.assertIn("stray", self.solve(doubtful)["warnings"])

    def test_solution_files(self):
        self.solve(DEPOTS, "--solution", self.folder / "out.json", "--no-presolve")
        solution = strict_json((self.folder / "out.json").read_text())
        self.assertEqual([len(solution[key]) for key in "xyz"], [380, 271, 380])
        self.solve(DEPOTS, "--solution", self.folder / "out.csv")
        with open(self.folder / "out.csv", newline="") as table:
            values = {(row["kind"], row["name"]): row["value"] for row in csv.DictReader(table)}
        self.assertAlmostEqual(float(values["x", "STOCK_N"]), 90, 4)
        self.assertAlmostEqual(solution["x"][0], 90, 4)

    def test_convert(self):
        flat = self.folder / "flat.mps"
        self.assertEqual(cantle("convert", DEPOTS, flat).returncode, 0)
        self.assertAlmostEqual(self.solve(flat)["objective"], DEPOTS_OPTIMUM, delta=1e-4)
        self.assert_refused("it is the input", "convert", flat, flat)
        for part in Path(DEPOTS).parent.glob("depots.*"):
            (self.folder / part.name).write_bytes(part.read_bytes())
        self.assert_refused("an SMPS file", "convert", self.folder / "depots.cor", self.folder / "depots.sto")
        self.assertAlmostEqual(self.solve(self.folder / "depots.cor")["objective"], DEPOTS_OPTIMUM, delta=1e-4)
        self.assert_refused("MPS or LP only", "convert", DEPOTS, self.folder / "depots.csv")
        self.assert_refused("does not apply", "convert", DEPOTS, flat, "--tolerance", 1e-6)

    def test_lp_files(self):
        flat = self.folder / "depots.lp.gz"
        self.assertEqual(cantle("convert", DEPOTS, flat).returncode, 0)
        figures = self.solve(flat)
        self.assertAlmostEqual(figures["objective"], DEPOTS_OPTIMUM, delta=1e-4)
        self.assertEqual(figures["warnings"], "")

    def test_json_has_the_warnings_of_the_file_and_the_solve(self):
        typed = self.folder / "typed.lp"
        typed.write_text("min x + y + [x^2 + 2.0001 x*y + y^2]/2\nbounds\n z <= 1\nend\n")
        of_file, of_solve = self.solve(typed)["warnings"].split("\n")
        self.assertIn('typed.lp:3: column "z" is first named in Bounds', of_file)
        self.assertIn("slightly indefinite", of_solve)

    def test_bad_usage(self):
        self.assert_refused("usage:")
        self.assert_refused("not a command", DEPOTS)
        self.assert_refused("a file is missing", "solve")
        self.assert_refused("a file is missing", "convert", DEPOTS)
        for message, *words in (
            ("one file too many", DEPOTS),
            ('did you mean "time_limit"', "--timelimit", 3),
            ("--threads needs a value", "--threads", "--json"),
            ("threads must be an integer", "--threads", "two"),
            ("boolean", "--no-threads"),
            ("no option -x", "-x"),
            (".json or .csv", "--solution", "out.txt"),
            ("No such file", "--solution", self.folder / "absent" / "out.json"),
        ):
            self.assert_refused(message, "solve", DEPOTS, *words)
        self.assert_refused("CANTLE_KERNEL", "solve", DEPOTS, CANTLE_KERNEL="abacus")

    def test_bad_input(self):
        self.assert_refused("absent.mps", "solve", self.folder / "absent.mps", "--json")
        self.assert_refused("tiny.mps:10:", "solve", self.file(TINY.format("UP", "many")), "--json")
        self.assert_refused("memory_limit", "solve", DEPOTS, "--scenarios", 50000, "--memory-limit", 1)

    def test_help_and_version(self):
        done = cantle("solve", "--help")
        self.assertEqual(done.returncode, 0)
        for words in ("--max-iterations N", "[300]", "--[no-]presolve", "--method auto|", "--scenarios"):
            self.assertIn(words, done.stdout)
        self.assertRegex(cantle("--version").stdout, r"^cantle \d+\.\d+\.\d+\n$")

    def test_log_may_lose_its_reader(self):
        reader, writer = os.pipe()
        os.close(reader)
        done = subprocess.run([COMMAND, "solve", DEPOTS, "--json"], stdout=subprocess.PIPE, stderr=writer, timeout=120)
        os.close(writer)
        self.assertEqual((done.returncode, strict_json(done.stdout)["status"]), (0, "optimal"))

    def test_ctrl_c(self):
        words = [COMMAND, "solve", DEPOTS, "--scenarios", "200000", "--tolerance", "1e-16", "--json"]
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
            self.assertTrue(any("method" in line for line in process.stderr))
            process.send_signal(signal.SIGINT)
            out, _ = process.communicate(timeout=60)
        self.assertEqual((process.returncode, strict_json(out)["status"]), (1, "interrupted"))


if __name__ == "__main__":
    unittest.main()
