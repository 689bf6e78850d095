package named

import (
	"math"

	"cantle/core/integer"
	"cantle/core/model"
	"cantle/core/stochastic"
)

// Figures describes what a handle holds. Each handle fills those of its scope.
type Figures struct {
	Status, Reason, Method string
	Warnings               string
	model.Measures
	Iterations, HistoryLength int
	SolveSeconds              float64
	Blocks, AnalysesReused    int

	Irreducible bool
	Explanation string

	ProjectionConfirmed bool
	NewtonSystems       int
	Delta               [3]float64

	integer.Proof
	stochastic.Figures

	TotalColumns, TotalRows       int
	TotalScenarios, FirstScenario int

	Name                     string
	Columns, Rows, Scenarios int
	TreeNodes                int
	Maximize                 bool
	Offset, ReadSeconds      float64

	Threads         int
	Rank, Ranks     int
	Kernel          string
	PeakMemory      float64 // MiB
	PerturbedPivots int
	BackwardError   float64

	FactorEntries            int
	Positive, Negative, Zero int
}

// NoFigures returns the figures of a handle that holds nothing.
func NoFigures() Figures {
	nan := math.NaN()
	return Figures{Status: model.Unsolved.String(), Ranks: 1, BackwardError: nan, Delta: [3]float64{nan, nan, nan},
		Measures: model.Unmeasured(), Proof: integer.NoProof(), Figures: stochastic.NoFigures()}
}

const forNumerics = ForSolver | ForSaddle | ForLDL

func figure(name string, scope Scope, field func(*Figures) any, help string) Entry[Figures] {
	return Entry[Figures]{Name: name, Scope: scope, Help: help, field: field}
}

// FigureTable is the one list of figures, in the order in which the command prints them.
var FigureTable = Table[Figures]{noun: "figure", Entries: []Entry[Figures]{
	figure("status", ForSolver, func(f *Figures) any { return &f.Status },
		"unsolved, optimal, infeasible, unbounded, inaccurate, iteration_limit, time_limit, interrupted or numerical_error."),
	figure("reason", ForSolver, func(f *Figures) any { return &f.Reason },
		"What a person should know about the status, such as which bounds are crossed. It may be empty."),
	figure("warnings", ForProblem|ForSolver, func(f *Figures) any { return &f.Warnings },
		"What was doubtful in the problem's files, or in the solver's last solve, one warning a line. It is usually empty."),
	figure("objective", ForSolver, func(f *Figures) any { return &f.Objective },
		"Objective value of the solution."),
	figure("dual_objective", ForSolver, func(f *Figures) any { return &f.DualObjective },
		"Dual objective value of the solution."),
	figure("primal_residual", ForSolver, func(f *Figures) any { return &f.Primal },
		"Largest relative violation of a row or bound, on the problem as given."),
	figure("dual_residual", ForSolver, func(f *Figures) any { return &f.Dual },
		"Largest relative violation of the dual conditions, on the problem as given."),
	figure("gap", ForSolver, func(f *Figures) any { return &f.Gap },
		"Relative difference of the two objective values."),
	figure("bound", ForSolver, func(f *Figures) any { return &f.Bound },
		"With integer columns, an objective that no solution is better than."),
	figure("mip_gap", ForSolver, func(f *Figures) any { return &f.RelativeGap },
		"The distance from objective to bound, as a share of objective; infinite without a solution."),
	figure("nodes", ForSolver, func(f *Figures) any { return &f.Nodes },
		"Nodes of branch and bound that were visited."),
	figure("iterations", ForSolver, func(f *Figures) any { return &f.Iterations },
		"Iterations taken."),
	figure("history_length", ForSolver, func(f *Figures) any { return &f.HistoryLength },
		"Entries in the iteration history."),
	figure("method", ForSolver, func(f *Figures) any { return &f.Method },
		"The method that was used; the option's value if the solve ended before one began."),
	figure("solve_seconds", ForSolver, func(f *Figures) any { return &f.SolveSeconds },
		"Wall-clock time of the solve."),
	figure("blocks", ForSolver, func(f *Figures) any { return &f.Blocks },
		"Scenarios, or blocks given or detected, in what this rank holds; 0 without structure."),
	figure("analyses_reused", ForSolver, func(f *Figures) any { return &f.AnalysesReused },
		"Orderings and symbolic factorizations that were kept from the solver's last solve."),
	figure("irreducible", ForSolver, func(f *Figures) any { return &f.Irreducible },
		"After explain, whether the conflict needs every one of its members, or the ray is not the sum of two others."),
	figure("explanation", ForSolver, func(f *Figures) any { return &f.Explanation },
		"After explain, the conflict or the ray with names, and the ranges of the data, as lines for a person."),
	figure("projection_confirmed", ForSolver, func(f *Figures) any { return &f.ProjectionConfirmed },
		"Whether the solution is known to be the optimal one nearest to the given point, or to zero."),
	figure("newton_systems", ForSolver, func(f *Figures) any { return &f.NewtonSystems },
		"Linear systems solved by the Newton method."),
	figure("newton_primal_residual", ForSolver, func(f *Figures) any { return &f.Delta[0] },
		"The Newton method's largest violation of a row, in absolute terms: Δ₁ of its paper."),
	figure("newton_dual_residual", ForSolver, func(f *Figures) any { return &f.Delta[1] },
		"Its largest reduced cost of the wrong sign, in absolute terms: Δ₂."),
	figure("newton_gap", ForSolver, func(f *Figures) any { return &f.Delta[2] },
		"Its absolute difference of the two objective values: Δ₃."),
	figure("first_stage_cost", ForSolver, func(f *Figures) any { return &f.FirstCost },
		"With scenarios, the first stage's own part of the objective, with the offset. Here a cost is a value of the objective, in either sense."),
	figure("expected_cost", ForSolver, func(f *Figures) any { return &f.ExpectedCost },
		"The mean of the total cost: the first stage's and a scenario's."),
	figure("value_at_risk", ForSolver, func(f *Figures) any { return &f.ValueAtRisk },
		"The total cost that the share risk_level of the outcomes is no worse than."),
	figure("cvar", ForSolver, func(f *Figures) any { return &f.CVaR },
		"The mean total cost of the other outcomes: the conditional value at risk."),
	figure("mean", ForSolver, func(f *Figures) any { return &f.Mean },
		"After evaluate, expected_cost. It is infinite if a scenario is infeasible."),
	figure("half_width", ForSolver, func(f *Figures) any { return &f.HalfWidth },
		"Half the width of its 95% confidence interval; 0 if the scenarios are no sample."),
	figure("feasible_mean", ForSolver, func(f *Figures) any { return &f.FeasibleMean },
		"The mean over the scenarios that are feasible."),
	figure("infeasible_scenarios", ForSolver, func(f *Figures) any { return &f.InfeasibleScenarios },
		"Scenarios without a feasible recourse for the decision that was evaluated, on all ranks."),
	figure("infeasible_names", ForSolver, func(f *Figures) any { return &f.InfeasibleNames },
		"After evaluate or metrics, their names or numbers, one a line."),
	figure("recourse", ForSolver, func(f *Figures) any { return &f.Recourse },
		"After metrics, the optimum of the problem itself."),
	figure("wait_and_see", ForSolver, func(f *Figures) any { return &f.WaitAndSee },
		"The mean optimum if each scenario were known before the first stage."),
	figure("expected_value", ForSolver, func(f *Figures) any { return &f.ExpectedValue },
		"The optimum if each random number were its mean."),
	figure("eev", ForSolver, func(f *Figures) any { return &f.EEV },
		"The mean cost of that problem's first stage; infinite if it is infeasible in some scenario."),
	figure("evpi", ForSolver, func(f *Figures) any { return &f.EVPI },
		"The expected value of perfect information: by how much wait_and_see is better than recourse."),
	figure("vss", ForSolver, func(f *Figures) any { return &f.VSS },
		"The value of the stochastic solution: by how much recourse is better than eev."),
	figure("lower", ForSolver, func(f *Figures) any { return &f.Lower },
		"After confidence, an estimate from below of the true optimum: the mean optimum of the replications, or when maximising the candidate's mean."),
	figure("lower_half_width", ForSolver, func(f *Figures) any { return &f.LowerHalfWidth },
		"Half the width of its 95% confidence interval."),
	figure("upper", ForSolver, func(f *Figures) any { return &f.Upper },
		"An estimate from above: the candidate's mean cost on fresh scenarios, or when maximising the mean optimum."),
	figure("upper_half_width", ForSolver, func(f *Figures) any { return &f.UpperHalfWidth },
		"Half the width of its 95% confidence interval."),
	figure("gap_estimate", ForSolver, func(f *Figures) any { return &f.GapEstimate },
		"The mean amount by which the candidate is worse than a replication's optimum, on that one's scenarios."),
	figure("gap_bound", ForSolver, func(f *Figures) any { return &f.GapBound },
		"With 95% confidence, the candidate is no further than this from the true optimum."),
	figure("total_columns", ForSolver, func(f *Figures) any { return &f.TotalColumns },
		"Variables of the solved problem, on all ranks together."),
	figure("total_rows", ForSolver, func(f *Figures) any { return &f.TotalRows },
		"Constraints of the solved problem, on all ranks together."),
	figure("total_scenarios", ForSolver, func(f *Figures) any { return &f.TotalScenarios },
		"Scenarios of the solved problem, on all ranks together."),
	figure("first_scenario", ForSolver, func(f *Figures) any { return &f.FirstScenario },
		"Scenarios held by lower ranks: where this rank's come in a gathered result."),

	figure("read_seconds", ForProblem, func(f *Figures) any { return &f.ReadSeconds },
		"Wall-clock time of reading the files."),
	figure("name", ForProblem, func(f *Figures) any { return &f.Name },
		"The name in the problem's file."),
	figure("columns", ForProblem, func(f *Figures) any { return &f.Columns },
		"Variables of the first stage and all scenarios."),
	figure("rows", ForProblem, func(f *Figures) any { return &f.Rows },
		"Constraints of the first stage and all scenarios."),
	figure("scenarios", ForProblem, func(f *Figures) any { return &f.Scenarios },
		"Scenarios held."),
	figure("tree_nodes", ForProblem, func(f *Figures) any { return &f.TreeNodes },
		"Nodes of a problem that was defined as a tree, on all ranks; otherwise 0."),
	figure("maximize", ForProblem, func(f *Figures) any { return &f.Maximize },
		"Whether the objective is maximised."),
	figure("offset", ForProblem, func(f *Figures) any { return &f.Offset },
		"The objective's constant term."),

	figure("threads", forNumerics, func(f *Figures) any { return &f.Threads },
		"Threads used."),
	figure("rank", ForComm, func(f *Figures) any { return &f.Rank },
		"This process's number, from 0."),
	figure("ranks", ForSolver|ForSaddle|ForComm, func(f *Figures) any { return &f.Ranks },
		"Processes used."),
	figure("kernel", forNumerics, func(f *Figures) any { return &f.Kernel },
		"The SIMD kernels used: the fastest that every rank has. The environment variable CANTLE_KERNEL sets the fastest that a process offers."),
	figure("peak_memory", forNumerics, func(f *Figures) any { return &f.PeakMemory },
		"Most MiB held in large arrays at once: what memory_limit bounds."),
	figure("perturbed_pivots", ForSolver|ForLDL, func(f *Figures) any { return &f.PerturbedPivots },
		"Pivots that were too small, and were replaced."),
	figure("backward_error", ForSaddle|ForLDL, func(f *Figures) any { return &f.BackwardError },
		"Largest normwise backward error among the columns of the last solve with refinement."),
	figure("factor_entries", ForLDL, func(f *Figures) any { return &f.FactorEntries },
		"Entries stored in L, known after the analysis."),
	figure("positive_eigenvalues", ForLDL, func(f *Figures) any { return &f.Positive },
		"Positive eigenvalues of K."),
	figure("negative_eigenvalues", ForLDL, func(f *Figures) any { return &f.Negative },
		"Negative eigenvalues of K."),
	figure("zero_eigenvalues", ForLDL, func(f *Figures) any { return &f.Zero },
		"Pivots that vanished in a factorization without signs: zero eigenvalues, unless the static order forced them."),
}}
