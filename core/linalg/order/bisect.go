package order

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

const (
	// coarsestOrder is where coarsening ends: small enough to cut often, large enough to show the shape.
	coarsestOrder = 150
	// Coarsening also ends at a level that keeps more than this share of the vertices.
	maxKept = 0.9
	// seedTrials is the number of cuts grown in the coarsest graph.
	seedTrials = 2
	// A graph of trialsOrder vertices or more has its last coarsenings done coarseningTrials
	// times over, from a level with trialsShrink times fewer vertices and a share of the edges that
	// makes all trials together about as dear as the first level.
	trialsOrder      = 2000
	coarseningTrials = 3
	trialsShrink     = 16
	// A wavefront is refined if its cost is within this factor of the multilevel cut's.
	wavefrontSlack = 3.0
)

// scratch is one worker's reusable storage. Nothing in it lives across a parallel loop.
type scratch struct {
	coarsener
	refiner
	leaf     leafBuilder
	quotient quotient
}

// bisect finds a small separator of the connected graph g.
func (d *dissection) bisect(w *task.Worker, g *graph, seed uint64) (*cut, error) {
	var best *cut
	var front *wavefront
	searches := [...]func(*task.Worker) error{
		func(w *task.Worker) (err error) {
			best, err = d.multilevelCut(w, &level{graph: *g, strength: d.ones}, seed)
			return err
		},
		func(*task.Worker) error { front = newWavefront(g); return nil },
	}
	if err := w.Try(len(searches), func(w *task.Worker, k int) error { return searches[k](w) }); err != nil {
		return nil, err
	}
	if front.weight.cost() < wavefrontSlack*best.cost() {
		c, s := front.cut(), &d.scratch[w.ID()]
		s.prepare(g)
		if s.refine(w, c); c.cost() < best.cost() {
			best = c
		}
	}
	return best, w.Err()
}

func (d *dissection) multilevelCut(w *task.Worker, g *level, seed uint64) (*cut, error) {
	s, random := &d.scratch[w.ID()], rand.NewPCG(seed, 0)
	if g.order() < trialsOrder {
		return s.cycle(w, g, random)
	}
	levels := s.descend(w, g, random, func(l *level) bool {
		return l.order() <= 2*coarsestOrder ||
			l.order()*trialsShrink <= g.order() && len(l.adjacent)*coarseningTrials <= len(g.adjacent)
	})
	cuts := make([]*cut, coarseningTrials)
	err := w.Try(len(cuts), func(w *task.Worker, trial int) (err error) {
		middle := *levels[len(levels)-1]
		cuts[trial], err = d.scratch[w.ID()].cycle(w, &middle, rand.NewPCG(seed, uint64(trial+1)))
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.ascend(w, levels, slices.MinFunc(cuts, compareCuts))
}

// cycle coarsens g, cuts the coarsest graph, and refines that cut on the way back.
func (s *scratch) cycle(w *task.Worker, g *level, random *rand.PCG) (*cut, error) {
	levels := s.descend(w, g, random, func(l *level) bool { return l.order() <= coarsestOrder })
	s.prepare(&levels[len(levels)-1].graph)
	cuts := make([]*cut, seedTrials)
	for trial := range cuts {
		if err := w.Err(); err != nil {
			return nil, err
		}
		cuts[trial] = s.grow(w, int32(below(random, s.g.order())))
		s.refine(w, cuts[trial])
	}
	return s.ascend(w, levels, slices.MinFunc(cuts, compareCuts))
}

// descend returns g and ever coarser graphs, down to one that is small enough.
func (s *scratch) descend(w *task.Worker, g *level, random *rand.PCG, enough func(*level) bool) []*level {
	levels := []*level{g}
	heaviest := int32(2*int(arrays.Sum(g.weight))/coarsestOrder + 1) // twice the mean of the coarsest graph
	for !enough(g) && w.Err() == nil {
		coarse := s.coarsen(w, g, heaviest, random)
		if coarse == nil || float64(coarse.order()) > maxKept*float64(g.order()) {
			break
		}
		g, levels = coarse, append(levels, coarse)
	}
	return levels
}

// ascend carries a cut of the last level to the first.
func (s *scratch) ascend(w *task.Worker, levels []*level, c *cut) (*cut, error) {
	for k := len(levels) - 2; k >= 0 && w.Err() == nil; k-- {
		g, coarsePart := levels[k], c.part
		c.part, c.boundary = make([]uint8, g.order()), c.boundary[:0]
		for v, x := range g.coarse {
			if c.part[v] = coarsePart[x]; c.part[v] == separator {
				c.boundary = append(c.boundary, int32(v))
			}
		}
		s.prepare(&g.graph)
		s.refine(w, c)
	}
	return c, w.Err()
}

// The parts of a cut are the sides 0 and 1, and the separator between them.
const separator = 2

// cut divides a graph into two sides that no edge joins.
type cut struct {
	part     []uint8
	weight   partWeights
	boundary []int32 // the separator's vertices
}

type partWeights [3]int32

// cost is |S| / (|A|·|B|). It gives up balance for a thinner separator, which the irregular
// graphs of linear programs reward far more than a fixed tolerance on the sides allows.
func (w partWeights) cost() float64 {
	if w[0] == 0 || w[1] == 0 {
		return math.Inf(1)
	}
	return float64(w[separator]) / (float64(w[0]) * float64(w[1]))
}

func (c *cut) cost() float64 { return c.weight.cost() }

func compareCuts(a, b *cut) int { return cmp.Compare(a.cost(), b.cost()) }
