package ldl

import (
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// settledError is a backward error that a further step could not be seen to improve.
	settledError = 0x1p-52
	// refinedSides is the number of right-hand sides refined together, which bounds the scratch space.
	refinedSides = 2 * blockSides
)

// SolveRefined is SolveMany with iterative refinement against the K of the given values, which
// may differ a little from the factored ones. It makes up to steps corrections to a column,
// while they halve its backward error ‖b − Kx‖∞ / (‖K‖∞‖x‖∞ + ‖b‖∞), and returns the largest
// such error that remains: +Inf if a solution is not finite.
func (f *Factor) SolveRefined(w *task.Worker, values []float64, b dense.Matrix, steps int) (residual float64, err error) {
	defer memory.Recover(&err)
	n := f.an.pivots
	if err := f.checkVector(b.Rows, n); err != nil || n == 0 {
		return 0, err
	}
	if err := f.an.checkValues(values); err != nil {
		return 0, err
	}
	r := task.Local[refinement](w)
	if r.body == nil {
		r.body = r.try
	}
	r.f, r.values = f, values
	defer func() { r.f, r.values, r.x = nil, nil, dense.Matrix{} }()
	r.measureNorm(w)
	for j := 0; j < b.Cols; j += refinedSides {
		if err := r.solve(w, b.View(0, j, n, min(refinedSides, b.Cols-j)), steps); err != nil {
			return 0, err
		}
		for _, side := range r.sides[:r.x.Cols] {
			residual = max(residual, side.backwardError)
		}
	}
	return residual, nil
}

// refinement is the call of SolveRefined in progress on a worker.
type refinement struct {
	f      *Factor
	values []float64
	norm   float64 // ‖K‖∞

	x, b, step, trial dense.Matrix // step holds residuals, and after a solve corrections
	sides             [refinedSides]struct {
		backwardError float64
		done          bool
	}
	first bool // x holds no solution yet
	space [3]task.Buffer
	body  func(w *task.Worker, j int)
}

func (r *refinement) measureNorm(w *task.Worker) {
	a, n := r.f.an.pattern, r.f.an.pivots
	sums := r.space[0].Get(w, n)
	clear(sums)
	for j := range n {
		for e := a.Start[j]; e < a.Start[j+1] && int(a.Index[e]) < n; e++ {
			if sums[j] += math.Abs(r.values[e]); int(a.Index[e]) != j {
				sums[a.Index[e]] += math.Abs(r.values[e])
			}
		}
	}
	r.norm = arrays.MaxNorm(sums)
}

func (r *refinement) solve(w *task.Worker, x dense.Matrix, steps int) error {
	r.x = x
	for k, m := range [...]*dense.Matrix{&r.b, &r.step, &r.trial} {
		*m = scratchMatrix(w, &r.space[k], x.Rows, x.Cols)
	}
	for j := range x.Cols {
		copy(r.b.Col(j), x.Col(j))
		copy(r.step.Col(j), x.Col(j))
		clear(x.Col(j))
		r.sides[j].done = false
	}
	for pass, done := 0, false; pass <= max(steps, 0) && !done; pass++ {
		if err := r.f.SolveMany(w, r.step); err != nil {
			return err
		}
		r.first, done = pass == 0, true
		w.For(x.Cols, r.body)
		for _, side := range r.sides[:x.Cols] {
			done = done && side.done
		}
	}
	return nil
}

// try adds the correction to column j if that improves it, and leaves the next residual.
func (r *refinement) try(_ *task.Worker, j int) {
	side := &r.sides[j]
	if side.done {
		return
	}
	x, b, step, trial := r.x.Col(j), r.b.Col(j), r.step.Col(j), r.trial.Col(j)
	for i := range trial {
		trial[i], step[i] = x[i]+step[i], b[i]
	}
	r.subtractProduct(trial, step)
	backwardError := arrays.MaxNorm(step)
	if backwardError != 0 {
		backwardError /= r.norm*arrays.MaxNorm(trial) + arrays.MaxNorm(b)
	}
	if !kernel.Finite(backwardError) {
		backwardError = math.Inf(1)
	}
	side.done = backwardError <= settledError || !r.first && !(backwardError < side.backwardError/2)
	if r.first || backwardError < side.backwardError {
		side.backwardError = backwardError
		copy(x, trial)
	}
	if side.done {
		clear(step)
	}
}

// subtractProduct computes y −= Kx.
func (r *refinement) subtractProduct(x, y []float64) {
	a := r.f.an.pattern
	for j, xj := range x {
		sum := 0.0
		for e := a.Start[j]; e < a.Start[j+1] && int(a.Index[e]) < len(x); e++ {
			i := int(a.Index[e])
			if sum += r.values[e] * x[i]; i != j {
				y[i] -= r.values[e] * xj
			}
		}
		y[j] -= sum
	}
}
