// Package batch solves many separate LPs or QPs that have a few patterns.
//
// A member is a scenario taken alone, at a given first stage. Those of one base are analysed once, and go through
// the lanes of package abreast, where each takes the place of one that has ended, and starts near the base's own
// solution. A point is judged as that of any
// solve is, and a member that the lanes do not settle gets an ordinary solve. So an outcome depends on the member
// and its base, and on no other member and no thread.
package batch

import (
	"fmt"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/abreast"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// Options are the choices for every member.
type Options struct {
	Tolerance     float64
	MaxIterations int
	Presolve      bool // in ordinary solves
	Maximize      bool
	Offset        float64
	Noun          string // what errors call a member
}

// Outcome is what has become of a member. It is valid until the function that receives it returns.
type Outcome struct {
	Piece, Member int
	T             *sparse.Matrix // the member's own
	Status        model.Status
	Measures      model.Measures
	Solution, Ray *model.Solution // as in a solve.Result
	Iterations    int
	InLanes       bool
}

// Engine solves batches, and keeps the analyses of one for the next. Its calls are local.
type Engine struct {
	Options
	arena   *memory.Arena
	classes map[kind]*class
	crews   []crew // by worker
}

// kind is what the members of a class have in common.
type kind struct {
	base   *model.Block
	varies [2]bool // whether they change Q, and A
}

type class struct {
	kind
	arena   *memory.Arena
	noT     *sparse.Matrix
	pattern *abreast.Pattern // nil if the members are solved one by one
	guide   *abreast.Guide   // the base's point, or nil
	scouted []float64        // the first stage at which that was sought; nil before
	members []int            // in the present batch
}

// New returns an engine whose arrays lie in arena.
func New(arena *memory.Arena, options Options) *Engine {
	return &Engine{Options: options, arena: arena.Child(), classes: map[kind]*class{}}
}

// Close frees all that the engine holds.
func (e *Engine) Close() { e.arena.Release() }

// Batch is some members, analysed and cut into pieces.
type Batch struct {
	*Engine
	members []model.Scenario
	used    []*class
	pieces  []piece
	First   int // the number by which errors call the first member
}

type piece struct {
	*class
	members []int
}

// Prepare analyses the bases that the last batch did not have. The members must be valid; their probabilities
// and F are not read. Earlier batches can no longer be solved.
func (e *Engine) Prepare(w *task.Worker, members []model.Scenario) (*Batch, error) {
	if err := e.arena.Check(2 * 8 * int64(len(members))); err != nil {
		return nil, err
	}
	used := e.classify(members)
	err := w.Try(len(used), func(w *task.Worker, k int) error { return e.analyse(w, used[k]) })
	if err != nil {
		return nil, err
	}
	b := &Batch{Engine: e, members: members, used: used}
	size := min(kernel.Padded(task.Pieces(len(members), wantedPieces)), longestPiece)
	for _, c := range used {
		length := size
		if c.pattern == nil {
			length = size / kernel.Lanes
		}
		for run := range slices.Chunk(c.members, length) {
			b.pieces = append(b.pieces, piece{c, run})
		}
	}
	return b, nil
}

// classify returns the classes that have members, in order of first appearance, and drops the others.
func (e *Engine) classify(members []model.Scenario) (used []*class) {
	for _, c := range e.classes {
		c.members = nil
	}
	var c *class
	for i := range members {
		k := kind{base: members[i].Base}
		for _, change := range members[i].Changes {
			if change.Field == model.QValue || change.Field == model.AValue {
				k.varies[change.Field-model.QValue] = true
			}
		}
		if c == nil || c.kind != k {
			if c = e.classes[k]; c == nil {
				c = &class{kind: k}
				e.classes[k] = c
			}
		}
		if c.members = append(c.members, i); len(c.members) == 1 {
			used = append(used, c)
		}
	}
	for k, c := range e.classes {
		if c.members == nil {
			c.arena.Release()
			delete(e.classes, k)
		}
	}
	return used
}

func (e *Engine) analyse(w *task.Worker, c *class) (err error) {
	if c.arena != nil {
		return nil
	}
	c.arena, c.noT = e.arena.Child(), sparse.Zero(c.base.Rows(), 0)
	defer func() {
		if err != nil {
			c.arena.Release()
			c.arena, c.pattern, c.guide = nil, nil, nil
		}
	}()
	defer memory.Recover(&err)
	base := *c.base
	base.T, base.F = c.noT, nil
	var varying []model.Field
	for k, varies := range c.varies {
		if varies {
			varying = append(varying, model.QValue+model.Field(k))
		}
	}
	p := &model.Problem{Maximize: e.Maximize, First: &base}
	if !c.varies[0] {
		if convex, err := isConvex(w, c.arena, p); !convex {
			return err
		}
	}
	if c.pattern, err = abreast.NewPattern(w, c.arena, p, varying); c.pattern != nil {
		c.guide = c.pattern.NewGuide(c.arena)
	}
	return err
}

// isConvex leaves what is in doubt to an ordinary solve, which has the words for it.
func isConvex(w *task.Worker, arena *memory.Arena, p *model.Problem) (bool, error) {
	if p.First.Q.Entries() == 0 {
		return true, nil
	}
	column, err := kkt.Concave(w, arena, p.First.Q, p.Sign(), kkt.Rounding)
	return column < 0 && err == nil, err
}

// Pieces returns the number of pieces, which depends on the members alone.
func (b *Batch) Pieces() int { return len(b.pieces) }

// Describe returns a line for the log.
func (b *Batch) Describe() string {
	switch {
	case len(b.classes) != 1:
		return fmt.Sprintf("%d patterns", len(b.classes))
	case b.pieces[0].pattern == nil:
		return "one by one"
	}
	return b.pieces[0].pattern.Describe()
}

// Solve gives take the outcome of each member at the first stage x, which is nil if they have none. Pieces run side
// by side, and within one the order of the calls is always the same. After a stop, whose cause is returned, or
// any other error, some members have had no call.
func (b *Batch) Solve(w *task.Worker, x []float64, take func(*Outcome)) error {
	if len(b.crews) < w.Threads() {
		b.crews = append(b.crews, make([]crew, w.Threads()-len(b.crews))...)
	}
	err := w.Try(len(b.used), func(w *task.Worker, k int) (err error) {
		defer memory.Recover(&err)
		job := job{Batch: b, piece: piece{class: b.used[k]}, crew: &b.crews[w.ID()], worker: w, x: x}
		return job.scout()
	})
	if err != nil {
		return err
	}
	failures := newFailures()
	return w.Try(len(b.pieces), func(w *task.Worker, k int) (err error) {
		defer func() { failures.note(k, err) }()
		defer memory.Recover(&err)
		if err := w.Err(); err != nil || failures.before(k) {
			return err
		}
		job := job{Batch: b, piece: b.pieces[k], crew: &b.crews[w.ID()], worker: w, number: k, x: x, take: take}
		return job.run()
	})
}
