package batch

import (
	"math"
	"slices"
	"sync/atomic"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/abreast"
	"cantle/core/model"
	"cantle/core/model/rays"
)

// crew is a worker's lanes and scratch space, for one class at a time.
type crew struct {
	serves  *class
	space   *memory.Arena
	group   *abreast.Group
	seats   [kernel.Lanes]seat
	point   model.Solution
	gauge   model.Gauge
	outcome Outcome
}

// job is a piece at work.
type job struct {
	*Batch
	piece piece
	*crew
	worker *task.Worker
	number int
	x      []float64
	take   func(*Outcome)
	left   []int // the members that the lanes have not settled
}

func (j *job) run() error {
	if err := j.equip(); err != nil {
		return err
	}
	for l := range j.seats { // a view remembers the last member's changes, which may have been freed
		j.seats[l].view = model.View{}
	}
	if j.group == nil {
		j.left = j.piece.members
	} else if err := j.runLanes(); err != nil {
		j.serves = nil // its lanes are not idle
		return err
	}
	for _, member := range j.left {
		if err := j.solveAlone(member); err != nil {
			return err
		}
	}
	return nil
}

// scout finds the class's guide, unless it has that of this first stage.
func (j *job) scout() error {
	c := j.piece.class
	if c.guide == nil || c.scouted != nil && slices.Equal(c.scouted, j.x) {
		return j.worker.Err()
	} else if err := j.equip(); err != nil {
		return err
	}
	c.scouted = nil
	j.state(&j.seats[0], c.base)
	if err := j.group.Scout(j.worker, &j.seats[0].block, c.guide); err != nil {
		return err
	}
	c.scouted = append([]float64{}, j.x...)
	return nil
}

func (j *job) equip() (err error) {
	c := j.piece.class
	if j.serves == c {
		return nil
	}
	j.space.Release()
	*j.crew = crew{space: j.arena.Child()}
	n, m := c.base.Columns(), c.base.Rows()
	vector := func(n int) []float64 { return memory.Make[float64](j.space, n) }
	j.point = model.Solution{X: vector(n), Y: vector(m), Z: vector(n)}
	for l := range j.seats {
		j.seats[l].lower, j.seats[l].upper = vector(m), vector(m)
	}
	if c.pattern != nil {
		if j.group, err = c.pattern.NewGroup(j.space, j.Tolerance); err != nil {
			return err
		}
	}
	j.serves = c
	return nil
}

// runLanes begins and ends with idle lanes.
func (j *job) runLanes() error {
	waiting := j.piece.members
	for {
		busy := false
		for l := range j.seats {
			s := &j.seats[l]
			held := s.taken
			if held {
				s.taken = !j.ends(l)
			}
			for ; !s.taken && len(waiting) > 0; waiting = waiting[1:] {
				if err := j.admit(l, waiting[0]); err != nil {
					return err
				}
			}
			if busy = busy || s.taken; held && !s.taken {
				j.group.Idle(l)
			}
		}
		if !busy {
			return nil
		} else if err := j.group.Step(j.worker); err != nil {
			return err
		}
	}
}

// admit gives a member a lane, unless it needs an ordinary solve.
func (j *job) admit(l, member int) (err error) {
	s := &j.seats[l]
	j.fill(s, member)
	if s.taken = j.MaxIterations > 0 && !crossed(&s.block); s.taken && j.piece.varies[0] {
		s.taken, err = isConvex(j.worker, j.space, &s.problem)
	}
	if s.taken {
		j.group.Load(l, &s.block, j.piece.guide)
	} else {
		j.left = append(j.left, member)
	}
	return err
}

// ends reports whether a lane's member has been settled, or given up. One that the guide has misled starts again.
func (j *job) ends(l int) bool {
	s, now := &j.seats[l], j.group.Progress(l)
	outcome := &j.outcome
	*outcome = Outcome{Piece: j.number, Member: s.member, T: s.t, Iterations: now.Iterations, InLanes: true}
	sound := !now.Broken && kernel.Finite(now.Complementarity) && kernel.Finite(now.Objective)
	s.least = min(s.least, now.Complementarity)
	switch {
	case !sound:
	case now.Complementarity <= j.Tolerance*(1+math.Abs(now.Objective+j.Offset)):
		j.group.Point(l, &s.block, &j.point)
		if outcome.Measures = j.gauge.Measure(&s.problem, &j.point); outcome.Measures.Worst() <= j.Tolerance {
			outcome.Status, outcome.Solution = model.Optimal, &j.point
			break
		}
		if s.refusals++; outcome.Measures.Primal <= j.Tolerance {
			break
		}
		fallthrough
	case now.Iterations >= firstSuspicion && (now.PrimalStep < blockedStep || now.Complementarity > divergence*s.least):
		j.group.Trend(l, j.point.Y)
		if ray := (model.Solution{Y: j.point.Y, Z: j.point.Z}); rays.Infeasible(reduce.Local{}, &s.problem, &ray) && j.isClear(s, &ray) {
			outcome.Status, outcome.Measures, outcome.Ray = model.Infeasible, model.Unmeasured(), &ray
		}
	}
	patience := mostIterations
	if now.Guided {
		patience = mostGuidedIterations
	}
	if outcome.Status != model.Unsolved {
		j.take(outcome)
	} else if sound && s.refusals < mostRefusals && now.Iterations < min(patience, j.MaxIterations) {
		return false
	} else if now.Guided && now.Iterations < j.MaxIterations {
		s.least, s.refusals = math.Inf(1), 0
		j.group.Load(l, &s.block, nil)
		return false
	} else {
		j.left = append(j.left, s.member)
	}
	return true
}

// isClear reports whether a proof, whose gain is 1, still holds when each bound yields by far more than the
// tolerance. A member that is all but feasible is for an ordinary solve to decide.
func (j *job) isClear(s *seat, ray *model.Solution) bool {
	b, loss := &s.block, 0.0
	yield := func(multipliers, lower, upper []float64) {
		for k, y := range multipliers {
			if y > 0 {
				loss += y * (1 + math.Abs(lower[k]) + s.shift)
			} else if y < 0 {
				loss -= y * (1 + math.Abs(upper[k]) + s.shift)
			}
		}
	}
	yield(ray.Y, b.RowLower, b.RowUpper)
	yield(ray.Z, b.Lower, b.Upper)
	return clearMargin*j.Tolerance*loss < 1
}

// failures keeps the lowest piece that has failed. Later ones need not run, since its error is the one returned.
type failures struct{ lowest atomic.Int64 }

func newFailures() *failures {
	f := new(failures)
	f.lowest.Store(math.MaxInt64)
	return f
}

func (f *failures) before(piece int) bool { return f.lowest.Load() < int64(piece) }

func (f *failures) note(piece int, err error) {
	for err != nil {
		if old := f.lowest.Load(); old <= int64(piece) || f.lowest.CompareAndSwap(old, int64(piece)) {
			return
		}
	}
}
