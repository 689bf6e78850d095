package kkt

import (
	"fmt"

	"cantle/core/ipm"
	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/task"
)

// System is the ipm.System of an unstructured problem on one process.
type System struct {
	*Block
	layout ipm.Layout
}

// NewSystem orders and analyses the KKT system of b.
func NewSystem(w *task.Worker, arena *memory.Arena, cache *Cache, b *model.Block) (*System, error) {
	m, _ := NewMatrix(b)
	form, err := cache.Choose(w, arena, m, 1, nil)
	if err != nil {
		return nil, err
	}
	analysis, err := cache.Analyse(w, arena, form)
	if err != nil {
		return nil, err
	}
	block, err := analysis.newBlock(w, arena, m.Value)
	if err != nil {
		return nil, err
	}
	return &System{block, ipm.Layout{
		Columns: b.Columns(), Size: m.Order(),
		Places:          []ipm.Place{{Scenario: ipm.FirstStage, Stride: 1, Row: b.Columns()}},
		SolvesPerFactor: analysis.Work().SolvesPerFactor(),
	}}, nil
}

// Layout returns the natural order: columns, then rows.
func (s *System) Layout() *ipm.Layout { return &s.layout }

// Describe returns lines for the log.
func (s *System) Describe() string {
	work := s.Work()
	return fmt.Sprintf("system: %s\nfactors: %.3g entries, %.3g operations", s.Form, work.Entries, work.Flops)
}
