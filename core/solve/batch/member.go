package batch

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
)

// seat holds a member as a problem of its own.
type seat struct {
	member       int
	view         model.View
	block        model.Block
	problem      model.Problem
	t            *sparse.Matrix
	lower, upper []float64 // of the rows
	shift        float64   // ‖Tx‖∞

	taken    bool    // whether the member is in the seat's lane
	least    float64 // complementarity so far
	refusals int     // of its points
}

func (j *job) fill(s *seat, member int) {
	s.member, s.least, s.refusals = member, math.Inf(1), 0
	j.state(s, s.view.Of(&j.members[member]))
}

// state makes a block the seat's problem, with the first stage moved into its row bounds.
func (j *job) state(s *seat, given *model.Block) {
	s.block, s.shift = *given, 0
	b := &s.block
	if j.x != nil {
		clear(s.lower)
		b.T.AddProduct(j.x, s.lower)
		s.shift = arrays.MaxNorm(s.lower)
		for i, tx := range s.lower {
			s.lower[i], s.upper[i] = b.RowLower[i]-tx, b.RowUpper[i]-tx
		}
		b.RowLower, b.RowUpper = s.lower, s.upper
	}
	s.t, b.T, b.F = b.T, j.piece.noT, nil
	s.problem = model.Problem{Maximize: j.Maximize, Offset: j.Offset, First: b}
}

func crossed(b *model.Block) bool {
	for _, f := range [...]model.Field{model.Lower, model.RowLower} {
		upper := b.Array(f + 1)
		for k, lower := range b.Array(f) {
			if lower > upper[k] {
				return true
			}
		}
	}
	return false
}

// solveAlone gives a member an ordinary solve. A first stage that comes from a solve may break the member's rows
// by as much as the primal measure allows, so where there is no clear answer the rows with entries in T yield by that.
func (j *job) solveAlone(member int) error {
	s := &j.seats[0]
	j.fill(s, member)
	r, err := j.solve(s)
	for _, share := range yields {
		doubtful := err == nil && j.x != nil && (r.Status == model.Inaccurate || r.Status == model.NumericalError ||
			r.Status == model.Infeasible && r.Ray != nil && !j.isClear(s, r.Ray))
		if !doubtful {
			break
		}
		j.fill(s, member)
		s.yield(j.x, share*j.Tolerance)
		var next *solve.Result
		if next, err = j.solve(s); err == nil && next.Status == model.Optimal {
			r = next
		}
	}
	if errors.Is(err, model.ErrInvalid) {
		return fmt.Errorf("%s %d: %w", j.Noun, j.First+member, err)
	} else if err != nil {
		return err
	}
	j.take(&Outcome{Piece: j.number, Member: member, T: s.t, Status: r.Status, Measures: r.Measures,
		Solution: r.Solution, Ray: r.Ray, Iterations: r.Iterations})
	return nil
}

// yield widens each row that depends on x by a share of its terms in x.
func (s *seat) yield(x []float64, share float64) {
	tx, terms := make([]float64, len(s.lower)), make([]float64, len(s.lower))
	s.t.AddProductAndMagnitude(x, tx, terms)
	clear(tx)
	for _, i := range s.t.Index[:s.t.Entries()] {
		tx[i] = share * (1 + terms[i])
	}
	arrays.Axpy(-1, tx, s.lower)
	arrays.Axpy(1, tx, s.upper)
}

// solve makes a pool of one thread, since a plan needs the first worker of one.
func (j *job) solve(s *seat) (*solve.Result, error) {
	if err := s.problem.Validate(); err != nil { // Tx may have overflowed
		return nil, err
	}
	pool, arena := task.NewPool(1), j.space.Child()
	defer pool.Close()
	defer arena.Release()
	pool.OnTick(func() {
		if err := j.worker.Err(); err != nil {
			pool.Stop(err)
		}
	})
	var plan solve.Plan
	defer plan.Close()
	run := solve.Run{Worker: pool.Main(), Arena: arena, Ranks: solve.Alone{}, Log: func(string) {}, Progress: func(solve.Iteration) {}}
	options := solve.Options{Method: solve.Auto, Tolerance: j.Tolerance, Presolve: j.Presolve}
	r, err := plan.SolveOnce(run, &s.problem, options, solve.Request{MaxIterations: j.MaxIterations})
	return r, cmp.Or(j.worker.Err(), err)
}
