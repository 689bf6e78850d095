package named

import (
	"math"

	"cantle/core/integer"
)

// Options holds the value of every option. Each handle has a copy, and uses those of its scope.
type Options struct {
	Method        string
	Tolerance     float64
	MaxIterations int
	TimeLimit     float64 // seconds; +Inf for none
	MemoryLimit   int     // MiB; 0 for none
	Threads       int     // 0 for every core allowed
	Verbose       bool
	Presolve      bool
	WarmStart     bool
	SchurLayout   string
	NewtonLayout  string
	Scatter       bool
	Refinement    int

	integer.Goal

	RiskWeight, RiskLevel             float64
	Replications, EvaluationScenarios int

	RelaxIntegers bool
	Sense         string
	Scenarios     int
	Seed          int
	MaxScenarios  int
	CutStage      int
	Sampling      string
	Stream        bool
}

// DefaultOptions returns the options of a new handle.
func DefaultOptions() Options {
	return Options{Method: "auto", Tolerance: 1e-8, MaxIterations: 300, TimeLimit: math.Inf(1),
		Presolve: true, SchurLayout: "auto", NewtonLayout: "auto", Refinement: -1, Sense: "file", MaxScenarios: 100_000,
		Goal:      integer.Goal{Gap: 1e-4, AbsoluteGap: 1e-6},
		RiskLevel: 0.95, Replications: 10, EvaluationScenarios: 10_000, Sampling: "monte_carlo"}
}

const (
	// maxExact is the largest integer option: a double holds it, and every smaller one, exactly.
	maxExact = 1<<53 - 1
	// maxThreads stays far below the 10,000 threads at which the Go runtime ends the process.
	maxThreads = 1024
	// maxMemoryLimit is the most MiB whose bytes can be counted in 63 bits.
	maxMemoryLimit = 1<<43 - 1
)

// OptionTable is the one list of options. It feeds the C interface, and through that the
// command and the bindings, and the manual.
var OptionTable = Table[Options]{noun: "option", Entries: []Entry[Options]{
	{Name: "method", Scope: ForSolver, Choices: []string{"auto", "ipm", "schur", "newton"},
		field: func(o *Options) any { return &o.Method },
		Help:  "Interior-point method on the whole matrix (ipm) or by blocks with a Schur complement (schur), or the generalized Newton method for LPs with very many columns (newton)."},
	{Name: "tolerance", Scope: ForSolver, Min: 1e-16, Max: 0.1,
		field: func(o *Options) any { return &o.Tolerance },
		Help:  "Largest relative primal residual, dual residual and gap of an optimal solution."},
	{Name: "max_iterations", Scope: ForSolver, Max: math.MaxInt32,
		field: func(o *Options) any { return &o.MaxIterations },
		Help:  "Iterations after which a solve stops; with integer columns, that of one relaxation."},
	{Name: "time_limit", Scope: ForSolver, Max: math.Inf(1),
		field: func(o *Options) any { return &o.TimeLimit },
		Help:  "Seconds after which a solve stops."},
	{Name: "presolve", Scope: ForSolver,
		field: func(o *Options) any { return &o.Presolve },
		Help:  "Simplify the problem before solving it."},
	{Name: "warm_start", Scope: ForSolver,
		field: func(o *Options) any { return &o.WarmStart },
		Help:  "Start from the solver's last solution, if the problem's sizes are still the same."},
	{Name: "schur_layout", Scope: ForSolver, Choices: []string{"auto", "replicated", "distributed"},
		field: func(o *Options) any { return &o.SchurLayout },
		Help:  "Whether every rank factors the whole Schur complement, or the ranks share it on a grid."},
	{Name: "newton_layout", Scope: ForSolver, Choices: []string{"auto", "column", "row", "cellular", "mirror", "matrix_free"},
		field: func(o *Options) any { return &o.NewtonLayout },
		Help:  "How the Newton method spreads the matrix and its Hessian over the ranks."},
	{Name: "scatter", Scope: ForSolver,
		field: func(o *Options) any { return &o.Scatter },
		Help:  "Rank 0 alone gives the problem and gets the solution; the library deals the blocks to the ranks."},
	{Name: "mip_gap", Scope: ForSolver, Max: 1,
		field: func(o *Options) any { return &o.Gap },
		Help:  "With integer columns, a solution is optimal once the bound is within this share of its objective."},
	{Name: "mip_absolute_gap", Scope: ForSolver, Max: math.Inf(1),
		field: func(o *Options) any { return &o.AbsoluteGap },
		Help:  "It is also optimal once the bound is within this distance."},
	{Name: "max_nodes", Scope: ForSolver, Max: maxExact,
		field: func(o *Options) any { return &o.MaxNodes },
		Help:  "Nodes after which branch and bound stops, as iteration_limit; 0 for no limit."},
	{Name: "risk_weight", Scope: ForSolver, Max: 1,
		field: func(o *Options) any { return &o.RiskWeight },
		Help:  "The w of the objective (1 − w)·expected_cost + w·cvar, for a problem with scenarios."},
	{Name: "risk_level", Scope: ForSolver, Max: 0.999999,
		field: func(o *Options) any { return &o.RiskLevel },
		Help:  "The share of outcomes that are no worse than value_at_risk; cvar is the mean of the rest."},
	{Name: "replications", Scope: ForSolver, Min: 2, Max: 1_000_000,
		field: func(o *Options) any { return &o.Replications },
		Help:  "Independent samples behind an interval: those that confidence solves, and those that evaluate a decision unless sampling is monte_carlo."},
	{Name: "evaluation_scenarios", Scope: ForSolver, Min: 2, Max: math.MaxInt32,
		field: func(o *Options) any { return &o.EvaluationScenarios },
		Help:  "Fresh scenarios, in all, on which confidence evaluates its candidate."},
	{Name: "threads", Scope: forAll, Max: maxThreads,
		field: func(o *Options) any { return &o.Threads },
		Help:  "Threads to use; 0 for every core that the process may use, shared among the ranks of one machine. Results do not depend on it."},
	{Name: "memory_limit", Scope: forAll, Max: maxMemoryLimit,
		field: func(o *Options) any { return &o.MemoryLimit },
		Help:  "MiB that the handle's large arrays may take; 0 leaves only the system's limits."},
	{Name: "verbose", Scope: ForProblem | ForSolver,
		field: func(o *Options) any { return &o.Verbose },
		Help:  "Write the log to standard error, unless a log callback takes it."},
	{Name: "refinement", Scope: ForSaddle | ForLDL, Min: -1, Max: 100,
		field: func(o *Options) any { return &o.Refinement },
		Help:  "Most steps of iterative refinement in a solve; -1 is as many as help for cantle_ldl, and none for cantle_saddle, which must know before it factors."},

	{Name: "relax_integers", Scope: ForProblem,
		field: func(o *Options) any { return &o.RelaxIntegers },
		Help:  "Read integer columns as continuous, which gives the relaxation."},
	{Name: "sense", Scope: ForProblem, Choices: []string{"file", "min", "max"},
		field: func(o *Options) any { return &o.Sense },
		Help:  "Minimise or maximise the objective of a file, whatever the file says."},
	{Name: "scenarios", Scope: ForProblem, Max: math.MaxInt32,
		field: func(o *Options) any { return &o.Scenarios },
		Help:  "Sample this many scenarios from an SMPS problem; 0 takes them all."},
	{Name: "seed", Scope: ForProblem, Max: maxExact,
		field: func(o *Options) any { return &o.Seed },
		Help:  "Seed of that sample, which besides depends only on its size and on sampling."},
	{Name: "sampling", Scope: ForProblem, Choices: []string{"monte_carlo", "latin_hypercube", "sobol"},
		field: func(o *Options) any { return &o.Sampling },
		Help:  "Whether a sample's scenarios are independent, or spread evenly by a Latin hypercube or a scrambled Sobol' sequence."},
	{Name: "stream", Scope: ForProblem,
		field: func(o *Options) any { return &o.Stream },
		Help:  "Keep only the first stage and the distribution of an SMPS problem, whose scenarios evaluate and confidence then draw as they use them."},
	{Name: "max_scenarios", Scope: ForProblem, Min: 1, Max: math.MaxInt32,
		field: func(o *Options) any { return &o.MaxScenarios },
		Help:  "Refuse an SMPS problem with more scenarios than this, unless it is sampled."},
	{Name: "cut_stage", Scope: ForProblem, Max: math.MaxInt32,
		field: func(o *Options) any { return &o.CutStage },
		Help:  "Stages of a tree, from SMPS or from nodes, that form the first stage; the subtrees below become its scenarios. 0 chooses."},
}}
