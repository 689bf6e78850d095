package order

import (
	"math"
	"math/rand/v2"
	"slices"

	"cantle/core/machine/task"
)

const (
	// shuffleWindow is the range within which vertices are visited at random; a shuffle of them
	// all would miss the cache at every step.
	shuffleWindow = 256
	// If more than this share of the vertices finds no free neighbour, as around hubs, those
	// with a common neighbour are merged too.
	maxUnmatched = 0.25
)

// level is a graph without a halo, in the sequence that coarsening makes.
type level struct {
	graph
	strength []int32 // the weight of each entry of adjacent
	coarse   []int32 // each vertex's place in the next level
}

// coarsener is the reusable storage of coarsening.
type coarsener struct {
	mate               []int32
	sums               []int64 // the strength of one coarse vertex's edge to each other
	adjacent, strength []int32
}

// coarsen merges pairs of vertices, along heavy edges, into vertices no heavier than limit. It
// returns nil if w was stopped.
func (s *coarsener) coarsen(w *task.Worker, fine *level, limit int32, random *rand.PCG) *level {
	n := fine.order()
	s.mate = refill(s.mate, n, none)
	if unmatched := s.matchNeighbours(fine, limit, random); float64(unmatched) > maxUnmatched*float64(n) {
		s.matchRelatives(fine, limit)
	}
	fine.coarse = make([]int32, n)
	var count int32
	for v, u := range s.mate {
		if u == none || int32(v) < u {
			fine.coarse[v] = count
			count++
		} else {
			fine.coarse[v] = fine.coarse[u]
		}
	}
	return s.mergeMates(w, fine, int(count))
}

// below returns a random number in [0, n).
func below(random *rand.PCG, n int) int { return int(random.Uint64() >> 32 * uint64(n) >> 32) }

// matchNeighbours visits the vertices at random, and gives each a free neighbour if there is one.
func (s *coarsener) matchNeighbours(g *level, limit int32, random *rand.PCG) (unmatched int) {
	unmatched = g.order()
	var window [shuffleWindow]int32
	for lo := 0; lo < g.order(); lo += shuffleWindow {
		visit := window[:min(shuffleWindow, g.order()-lo)]
		for k := range visit {
			other := below(random, k+1)
			visit[k] = visit[other]
			visit[other] = int32(lo + k)
		}
		for _, v := range visit {
			if s.mate[v] != none {
				continue
			}
			if u := g.closest(v, limit-g.weight[v], s.mate); u != none {
				s.mate[v], s.mate[u] = u, v
				unmatched -= 2
			}
		}
	}
	return unmatched
}

// closest returns v's unmatched neighbour, of a weight within room, with the strongest edge for its weight.
func (g *level) closest(v, room int32, mate []int32) int32 {
	choice, neighbours := int32(none), g.neighbours(v)
	strength := g.strength[g.start[v]:][:len(neighbours)]
	var choiceStrength, choiceWeight int64 = 0, 1
	for k, u := range neighbours {
		x, weight := int64(strength[k]&maskIf(mate[u] == none)), g.weight[u]
		if x*choiceWeight > choiceStrength*int64(weight) && weight <= room {
			choice, choiceStrength, choiceWeight = u, x, int64(weight)
		}
	}
	return choice
}

// matchRelatives pairs unmatched vertices whose heaviest edges lead to the same neighbour.
func (s *coarsener) matchRelatives(g *level, limit int32) {
	waiting := filled(g.order(), none)
	for v := range int32(g.order()) {
		if s.mate[v] != none || g.degree(v) == 0 {
			continue
		}
		heaviest := g.start[v]
		for p := heaviest; p < g.start[v+1]; p++ {
			if g.strength[p] > g.strength[heaviest] {
				heaviest = p
			}
		}
		hub := g.adjacent[heaviest]
		if u := waiting[hub]; u != none && g.weight[u]+g.weight[v] <= limit {
			s.mate[u], s.mate[v], waiting[hub] = v, u, none
		} else {
			waiting[hub] = v
		}
	}
}

// mergeMates builds the coarse graph, in which parallel edges add up.
func (s *coarsener) mergeMates(w *task.Worker, fine *level, n int) *level {
	c := &level{graph: graph{start: make([]int, n+1), weight: make([]int32, n), pivots: n}}
	s.sums = refill(s.sums, n, 0)
	s.adjacent, s.strength = resize(s.adjacent, len(fine.adjacent)+1), resize(s.strength, len(fine.adjacent))
	sums, adjacent, strength, used := s.sums, s.adjacent, s.strength, 0
	for v, u := range s.mate {
		if stoppedAt(w, v) {
			return nil
		}
		if u != none && u < int32(v) {
			continue
		}
		x, first := fine.coarse[v], used
		sums[x] = 1 // keeps the edge between the mates off the list
		c.weight[x] = fine.weight[v]
		used = fine.addEdges(int32(v), sums, adjacent, used)
		if u != none {
			c.weight[x] += fine.weight[u]
			used = fine.addEdges(u, sums, adjacent, used)
		}
		for p := first; p < used; p++ {
			y := adjacent[p]
			strength[p], sums[y] = int32(min(sums[y], math.MaxInt32)), 0
		}
		sums[x], c.start[x+1] = 0, used
	}
	c.adjacent, c.strength = slices.Clone(adjacent[:used]), slices.Clone(strength[:used])
	return c
}

// addEdges adds v's edges to sums, and lists from list[used] on the coarse vertices that are new there.
func (g *level) addEdges(v int32, sums []int64, list []int32, used int) int {
	neighbours, coarse := g.neighbours(v), g.coarse
	strength := g.strength[g.start[v]:][:len(neighbours)]
	for k, u := range neighbours {
		y := coarse[u]
		old := sums[y]
		list[used] = y
		used += int(uint64(old-1) >> 63) // a branch on old == 0 would be unpredictable
		sums[y] = old + int64(strength[k])
	}
	return used
}
