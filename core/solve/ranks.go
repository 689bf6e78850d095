package solve

import (
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/arrowhead"
	"cantle/core/method/newton"
	"cantle/core/method/newton/linear"
	"cantle/core/model"
)

// Ranks is what a solve needs of the processes that share it. All calls are collective.
type Ranks interface {
	arrowhead.Exchange
	// AgreeOn is Agree, which also fails if a claim differs between the ranks.
	AgreeOn(err error, claims ...reduce.Claim) error
	// Deal gives each rank some scenarios of a problem that all have, or with fromRoot only rank 0.
	Deal(arena *memory.Arena, whole *model.Problem, fromRoot bool) (Deal, error)
	// Lay arranges an LP without scenarios, or this rank's share of one, and a point, for the Newton method.
	Lay(w *task.Worker, arena *memory.Arena, p *model.Problem, point []float64) (Layout, error)
}

// Deal is a problem whose scenarios lie over the ranks.
type Deal interface {
	Own() *model.Problem
	Gather(own *model.Solution) *model.Solution
	Restrict(whole *model.Solution) *model.Solution
	Translate(whole []model.Edit) []model.Edit
}

// Layout is an LP as the Newton method holds it. Take and Give move vectors from and to the ranks that supplied it.
type Layout interface {
	newton.Layout
	Problem() *newton.Problem
	Take(s *model.Solution) (*model.Solution, error)
	GiveColumns(v []float64) ([]float64, error)
	GiveRows(v []float64) []float64
	String() string
	Summary() string
	Close()
}

// Alone is the Ranks of one process.
type Alone struct{ arrowhead.Alone }

func (Alone) AgreeOn(err error, _ ...reduce.Claim) error { return err }

func (Alone) Deal(*memory.Arena, *model.Problem, bool) (Deal, error) {
	return nil, model.Invalid("one process has no ranks to deal a problem to")
}

func (Alone) Lay(w *task.Worker, arena *memory.Arena, p *model.Problem, point []float64) (Layout, error) {
	b := p.First
	solver, err := linear.NewWhole(w, arena, b.A)
	return whole{solver, arena, &newton.Problem{Sign: p.Sign(), Offset: p.Offset, Cost: b.Cost, Point: point,
		Bounds: newton.Bounds{Lower: b.Lower, Upper: b.Upper, RowLower: b.RowLower, RowUpper: b.RowUpper}}}, err
}

// whole is the Layout of one process.
type whole struct {
	*linear.Solver
	arena   *memory.Arena
	problem *newton.Problem
}

func (l whole) Problem() *newton.Problem                        { return l.problem }
func (l whole) Take(s *model.Solution) (*model.Solution, error) { return s, nil }
func (l whole) GiveRows(v []float64) []float64                  { return append([]float64{}, v...) }
func (l whole) String() string                                  { return "layout column on 1 × 1 ranks: " + l.Shape.String() }
func (l whole) Close()                                          {}

func (l whole) GiveColumns(v []float64) ([]float64, error) {
	if err := l.arena.Check(8 * int64(len(v))); err != nil {
		return nil, err
	}
	return l.GiveRows(v), nil
}
