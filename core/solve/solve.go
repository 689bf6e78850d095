// Package solve takes a problem to its answer. A Plan keeps what the stages have made of it
// (stages.go), and each solve goes down one list of attempts (strategy.go). Whatever an attempt
// finds is judged on the problem before presolve and scaling (judge.go).
package solve

import (
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Run is what a plan may use. Its functions are called on the entering goroutine only.
// Time limits and interrupts arrive through Worker.Err.
type Run struct {
	Worker   *task.Worker
	Arena    *memory.Arena // a Result does not point into it
	Ranks    Ranks
	Log      func(line string) // lines have no newline
	Progress func(Iteration)   // called once an iteration
}

// Method is a value of the option method.
type Method = string

// The methods.
const (
	Auto   Method = "auto"
	IPM    Method = "ipm"
	Schur  Method = "schur"
	Newton Method = "newton"
)

// Options are the choices that hold for a plan's life.
type Options struct {
	Method    Method
	Tolerance float64
	Presolve  bool
	Scatter   bool         // only rank 0's problem counts, and rank 0 gets the whole solution
	Nearest   []float64    // if not nil, the optimal solution nearest to this point is wanted
	Mutable   []model.Edit // the costs and bounds that Update is to change cheaply; their values do not count
}

// Request is what one solve is asked.
type Request struct {
	Start         *model.Solution // if not nil, a point to start from, which has X and may have Y and Z
	MaxIterations int
	// Cutoff, if not nil, lets the solve end as CutOff with multipliers that show no objective to be better.
	Cutoff *float64
	// Proves, if not nil, decides in their place whether multipliers end the solve as CutOff. It is shown those whose
	// objective is past the cutoff, even if they are only nearly feasible, in the terms of the plan's problem. It is collective.
	Proves func(*model.Solution) bool
}

// Iteration is the state of a solve after one iteration.
type Iteration struct {
	Number int
	model.Measures
}

// Result is the outcome of a solve.
type Result struct {
	Status   model.Status
	Method   Method          // the last that ran
	Reason   string          // for a person: which bounds are crossed, why the solve ended early
	Warning  string          // a doubt about the problem, whatever the status
	Solution *model.Solution // nil if there is no point to report
	Ray      *model.Solution // Y and Z if infeasible (nil for crossed bounds), X if unbounded
	Measures model.Measures
	History  []Iteration
	Blocks   []int32 // the block of each column of a flat problem, if it was solved by blocks
	Phases   []Phase // since the plan's last result

	Iterations      int
	PerturbedPivots int
	AnalysesReused  int // orderings and symbolic factorizations that the plan had from an earlier problem

	ProjectionConfirmed bool
	NewtonSystems       int
	Delta               [3]float64 // the residuals Δ₁, Δ₂ and Δ₃ of Garanzha et al.
}
