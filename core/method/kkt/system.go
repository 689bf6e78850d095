package kkt

import (
	"fmt"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// System is the interior-point loop's system for an unstructured problem on one process.
type System struct {
	*Block
	layout Layout
}

// NewSystem orders and analyses the KKT system of the block that compute returns, which must have b's pattern. So
// compute can run beside the ordering, on any thread. It is called again only if it failed.
func NewSystem(w *task.Worker, arena *memory.Arena, cache *Cache, b *model.Block, compute func(*task.Worker) (*model.Block, error)) (*System, error) {
	m, err := newBlank(w, arena, b)
	if err != nil {
		return nil, err
	}
	parts := numericParts{compute: compute}
	form, err := cache.choose(w, arena, m, 1, nil, func(w *task.Worker, r *Reduced) {
		_ = parts.prepare(w, arena, m, r) // tried again below, if this proves to be the form
	})
	if err != nil {
		return nil, err
	}
	var analysis *Analysis
	err = w.Try(2, func(w *task.Worker, part int) (err error) {
		if part == 0 {
			analysis, err = cache.Analyse(w, arena, form)
			return err
		}
		return parts.prepare(w, arena, m, form.Reduced)
	})
	if err != nil {
		return nil, err
	}
	block, err := analysis.blockOf(arena, parts.assembly.operator, parts.assembly)
	if err != nil {
		return nil, err
	}
	return &System{block, Layout{
		Columns: b.Columns(), Size: m.Order(),
		Places:          []Place{{Scenario: FirstStage, Stride: 1, Row: b.Columns()}},
		SolvesPerFactor: analysis.Work().SolvesPerFactor(),
	}}, nil
}

// numericParts is what a block can have before its elimination order is known.
type numericParts struct {
	compute  func(*task.Worker) (*model.Block, error) // nil once the matrix has its values
	arena    *memory.Arena
	assembly *assembly
}

// prepare makes the parts those of r, unless they are already.
func (p *numericParts) prepare(w *task.Worker, arena *memory.Arena, m *Matrix, r *Reduced) (err error) {
	defer memory.Recover(&err)
	if p.assembly != nil && p.assembly.Reduced == r {
		return nil
	}
	if p.compute != nil {
		b, err := p.compute(w)
		if err == nil {
			err = m.load(w, b)
		}
		if err != nil {
			return err
		}
		p.compute = nil
	}
	p.arena.Release()
	p.arena, p.assembly = arena.Child(), nil
	p.assembly, err = newAssembly(w, newOperator(w, p.arena, m, r))
	return err
}

// Layout returns the natural order: columns, then rows.
func (s *System) Layout() *Layout { return &s.layout }

// Close has nothing to release.
func (s *System) Close() {}

// Describe returns lines for the log.
func (s *System) Describe() string {
	work := s.Work()
	return fmt.Sprintf("system: %s\nfactors: %.3g entries, %.3g operations", s.Form, work.Entries, work.Flops)
}

// Layout says where the blocks of a problem lie in a flat vector. The first stage comes last among
// the places, the columns and the rows, and only its columns may be followed by a gap.
type Layout struct {
	Columns, Size int // columns lie in [0, Columns), and rows in [Columns, Size)
	Places        []Place
	// SolvesPerFactor is the predicted cost of Factor in calls of Solve, the same on every rank.
	SolvesPerFactor float64
}

// FirstStage is the Scenario of the first stage's Place.
const FirstStage = -1

// Place puts column j of a block at Column + j·Stride, and row i at Row + i·Stride.
type Place struct {
	Scenario    int32
	Stride      int16
	Copy        bool // the block counts in sums at another place, perhaps on another rank
	Column, Row int
}
