// Package cluster gives a solve its other processes.
package cluster

import (
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/distributed/comm"
	"cantle/distributed/layout"
	"cantle/distributed/scatter"
	"cantle/distributed/schur"
)

type group struct {
	schur.Exchange
	newtonLayout layout.Scheme
}

// New returns the ranks of c, with the values of the options schur_layout and newton_layout.
func New(c *comm.Comm, schurLayout, newtonLayout string) solve.Ranks {
	if c.Size() == 1 && schurLayout == "auto" && newtonLayout == "auto" {
		return solve.Alone{}
	}
	return group{schur.Exchange{Comm: c, Layout: schurLayout}, layout.Scheme(newtonLayout)}
}

func (g group) Deal(arena *memory.Arena, whole *model.Problem, fromRoot bool) (solve.Deal, error) {
	if fromRoot {
		return scatter.Send(arena, g.Comm, whole)
	}
	return scatter.Keep(arena, g.Comm, whole)
}

func (g group) Lay(w *task.Worker, arena *memory.Arena, p *model.Problem, point []float64) (solve.Layout, error) {
	return layout.New(w, arena, g.Comm, p, point, g.newtonLayout)
}
