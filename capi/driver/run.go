// Package driver is the library behind its C interface, in pure Go: the option table, the
// choice of method, presolve → solve → postsolve, and the log.
package driver

import (
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/distributed/comm"
)

// Run is what one solve may use. Its functions are called on the entering goroutine only.
// Time limits and interrupts arrive through Worker.Err.
type Run struct {
	Worker   *task.Worker
	Arena    *memory.Arena // released after the solve, so a Result does not point into it
	Comm     *comm.Comm    // nil for one process
	Options  Options
	Point    []float64         // if not nil, the optimal solution nearest to it is wanted
	Start    *model.Solution   // if not nil, a point to start from, which has X and may have Y and Z
	Cache    *Cache            // if not nil, what earlier solves have analysed
	Scatter  bool              // only rank 0's problem counts, and rank 0 gets the whole solution
	Log      func(line string) // never nil; lines have no newline
	Progress func(Iteration)   // never nil; called once an iteration
}

// Iteration is the state of a solve after one iteration.
type Iteration struct {
	Number                            int
	Objective, DualObjective          float64
	PrimalResidual, DualResidual, Gap float64
}

// Result is the outcome of a solve.
type Result struct {
	Status   model.Status
	Method   string
	Reason   string          // for a person: which bounds are crossed, why the solve ended early
	Solution *model.Solution // nil if there is no point to report
	Ray      *model.Solution // Y and Z if infeasible (nil for crossed bounds), X if unbounded
	Measures model.Measures
	History  []Iteration
	Blocks   []int32 // the block of each column of a flat problem, if it was solved by blocks

	Iterations      int
	PerturbedPivots int
	AnalysesReused  int // orderings and symbolic factorizations that came from the cache

	ProjectionConfirmed bool
	NewtonSystems       int
	Delta               [3]float64 // the residuals Δ₁, Δ₂ and Δ₃ of Garanzha et al.
}
