package layout

import (
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/method/newton"
	"cantle/core/model"
)

// takeVectors fills l.problem.
func (l *Layout) takeVectors(p *model.Problem, point []float64) (err error) {
	b := p.First
	l.problem = newton.Problem{Sign: p.Sign(), Offset: p.Offset}
	if reduce.Any(l.world, point != nil) {
		if l.problem.Point, err = l.takeColumns(point); err != nil {
			return err
		}
	}
	for k, to := range []*[]float64{&l.problem.Cost, &l.problem.Lower, &l.problem.Upper} {
		if *to, err = l.takeColumns([][]float64{b.Cost, b.Lower, b.Upper}[k]); err != nil {
			return err
		}
	}
	if l.problem.RowLower, err = l.takeRows(b.RowLower); err == nil {
		l.problem.RowUpper, err = l.takeRows(b.RowUpper)
	}
	return err
}

// Take returns the X and Y of a solution of the user's share as the Newton method holds them.
func (l *Layout) Take(s *model.Solution) (taken *model.Solution, err error) {
	taken = &model.Solution{}
	if taken.X, err = l.takeColumns(s.X); err == nil {
		taken.Y, err = l.takeRows(s.Y)
	}
	return taken, err
}

func (l *Layout) takeColumns(v []float64) ([]float64, error) {
	return l.move(l.arena, v, spans(l.given, columnsOf), spans(l.held, columnsOf))
}

func (l *Layout) takeRows(v []float64) ([]float64, error) {
	return l.move(l.arena, v, spans(l.given, rowsOf), spans(l.held, func(rectangle) span { return span{Hi: l.shape.Rows} }))
}

// GiveColumns returns a new vector with the elements of v for the columns that this rank supplied.
func (l *Layout) GiveColumns(v []float64) (given []float64, err error) {
	arena := l.arena.Child()
	defer arena.Release()
	moved, err := l.move(arena, v, spans(l.held, columnsOf), spans(l.given, columnsOf))
	if err == nil {
		err = l.world.Agree(arena.Check(8 * int64(len(moved))))
	}
	if err != nil {
		return nil, err
	}
	return append([]float64{}, moved...), nil
}

// GiveRows is GiveColumns for rows. It is not collective.
func (l *Layout) GiveRows(v []float64) []float64 {
	rows := l.given[l.world.Rank()].rows
	return append([]float64{}, v[rows.Lo:rows.Hi]...)
}

func rowsOf(r rectangle) span    { return r.rows }
func columnsOf(r rectangle) span { return r.columns }

func spans(blocks []rectangle, side func(rectangle) span) (all []span) {
	for _, block := range blocks {
		all = append(all, side(block))
	}
	return all
}

// covers reports whether each rank has all that it wants.
func covers(have, want []span) bool {
	for rank, s := range want {
		if s.Meet(have[rank]).Len() < s.Len() {
			return false
		}
	}
	return true
}

// move returns the span want[rank] of a vector of which each rank has the span have[rank] in v. The
// spans that ranks have ascend, and may then repeat. The result may be a part of v.
func (l *Layout) move(arena *memory.Arena, v []float64, have, want []span) (moved []float64, err error) {
	me := l.world.Rank()
	within := func(s span) []float64 {
		if s.Len() == 0 {
			return v[:0]
		}
		return v[s.Lo-have[me].Lo : s.Hi-have[me].Lo]
	}
	if covers(have, want) {
		return within(want[me]), nil
	}
	sends, receives, total, covered := make([]int, len(have)), make([]int, len(have)), 0, 0
	for rank, s := range have {
		if s.Hi <= covered {
			continue // a copy
		}
		covered, receives[rank] = s.Hi, s.Meet(want[me]).Len()
		for to := 0; rank == me && to < len(want); to++ {
			sends[to] = s.Meet(want[to]).Len()
			total += sends[to]
		}
	}
	scratch := arena.Child()
	defer scratch.Release()
	var send []float64
	if err := l.world.Try(func() error {
		send, moved = memory.Make[float64](scratch, total)[:0], memory.Make[float64](arena, want[me].Len())
		return nil
	}); err != nil {
		return nil, err
	}
	for to, count := range sends {
		if count > 0 {
			send = append(send, within(have[me].Meet(want[to]))...)
		}
	}
	l.world.Alltoallv(send, sends, moved, receives)
	return moved, nil
}
