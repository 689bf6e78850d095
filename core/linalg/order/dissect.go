package order

import (
	"errors"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

const (
	// leafOrder is the size at which minimum degree, knowing the halo, does as well as dissection.
	leafOrder = 200
	// A cut is lopsided if its lighter side has less than lopsidedShare of the heavier one's
	// weight. After maxLopsided of them the rest is left to minimum degree, since chipping at a
	// graph without good cuts would take quadratic time.
	lopsidedShare = 0.1
	maxLopsided   = 6
	// Minimum degree on this share of the vertices comes to the same as on all of them.
	hopelessShare = 0.75
	// Hubs have at least leastHub neighbours, and hubGap times as many as any other vertex. The square of
	// their number is at most hubsSquared times that of the vertices, as for a separator of a grid.
	leastHub, hubGap, hubsSquared = 64, 4, 4
)

// style holds the choices in which two dissections of one graph can differ.
type style struct {
	maxSide float64 // the share of a graph's weight beyond which a side of its cut is not grown
	seed    uint64
	// An optional dissection returns errNoSeparator rather than leave most of the graph to minimum degree.
	optional bool
}

var errNoSeparator = errors.New("ordering: the graph has no small separator")

var usualStyle = style{maxSide: 0.9}

// NestedDissection returns an ordering in which small separators follow the parts that they separate.
func NestedDissection(w *task.Worker, a *sparse.Matrix, border int) ([]int32, error) {
	g, err := graphOf(w, a, border)
	if err != nil {
		return nil, err
	}
	return usualStyle.order(w, g)
}

// order first shrinks g, by eliminating vertices of low degree and merging twins.
func (s style) order(w *task.Worker, g *graph) ([]int32, error) {
	perm := make([]int32, 0, g.order())
	core, names := g, arrays.Identity[int32](g.order())
	for w.Err() == nil {
		rest, peeled, kept := core.peel(w)
		if rest == nil {
			break
		}
		perm = append(perm, arrays.Gather(peeled, names, peeled)...)
		core, names = rest, arrays.Gather(kept, names, kept)
	}
	if err := w.Err(); err != nil {
		return nil, err
	}
	twins := core.findTwins()
	if twins.count() < core.order() && w.Err() == nil {
		core = core.contract(twins, twins.count()-(core.order()-core.pivots))
	}
	if err := w.Err(); err != nil {
		return nil, err
	}
	order, err := s.dissect(w, core)
	if err != nil {
		return nil, err
	}
	order = twins.expand(nil, order)
	return append(perm, arrays.Gather(order, names, order)...), nil
}

// dissection is what the tasks that dissect one graph share.
type dissection struct {
	style
	whole   *graph
	ones    []int32 // the strengths of the edges of a graph that is not coarsened
	scratch []scratch
}

func (s style) newDissection(w *task.Worker, g *graph) *dissection {
	d := &dissection{style: s, whole: g, ones: filled(len(g.adjacent), 1), scratch: make([]scratch, w.Threads())}
	for k := range d.scratch {
		d.scratch[k].maxSide = s.maxSide
	}
	return d
}

// dissect takes the dense vertices and the halo as its first separator.
func (s style) dissect(w *task.Worker, g *graph) ([]int32, error) {
	d := s.newDissection(w, g)
	part, limit := make([]uint8, g.order()), min(denseDegree(g), belowHubs(g))
	for v := range int32(g.order()) {
		if int(v) >= g.pivots || g.degree(v) > limit {
			part[v] = separator
		}
	}
	perm := arrays.Identity[int32](g.order())
	if err := d.divide(w, g, part, perm, 0); err != nil {
		return nil, err
	}
	return perm, w.Err()
}

// belowHubs returns the degree just below the lowest wide gap that only a few vertices are above, or the
// graph's order. Such hubs, like a model's investments, would be in the first separator anyway, and mislead the coarsening.
func belowHubs(g *graph) int {
	var degrees []int
	ordinary := 0
	for v := range int32(g.pivots) {
		if degree := g.degree(v); degree >= leastHub {
			degrees = append(degrees, degree)
		} else {
			ordinary = max(ordinary, degree)
		}
	}
	slices.Sort(degrees)
	for k, degree := range degrees {
		if above := len(degrees) - k; degree >= hubGap*ordinary && above*above <= g.pivots*hubsSquared {
			return ordinary
		}
		ordinary = degree
	}
	return g.order()
}

// split reorders names, the numbers in the whole graph of the vertices of the connected g,
// which has come out of the given number of lopsided cuts.
func (d *dissection) split(w *task.Worker, g *graph, names []int32, lopsided int) error {
	c, err := d.bisect(w, g, uint64(names[0])<<32+uint64(len(names))+d.seed)
	if err != nil {
		return err
	}
	light, heavy := min(c.weight[0], c.weight[1]), max(c.weight[0], c.weight[1])
	if float64(light) < lopsidedShare*float64(heavy) {
		lopsided++
	}
	// A separator that outweighs what it cuts off is no better than the one minimum degree leaves.
	if light <= c.weight[separator] || lopsided > maxLopsided {
		if d.optional && float64(len(names)) >= hopelessShare*float64(d.whole.pivots) {
			return errNoSeparator
		}
		return d.scratch[w.ID()].orderLeaf(w, d.whole, names)
	}
	return d.divide(w, g, c.part, names, lopsided)
}

// divide puts the separator last in names, and orders the components that it leaves.
func (d *dissection) divide(w *task.Worker, g *graph, part []uint8, names []int32, lopsided int) error {
	pieces, large := g.components(part)
	old := slices.Clone(names)
	local := make([]int32, g.order())
	for x := range int32(pieces.count()) {
		for k, v := range pieces.of(x) {
			local[v], names[int(pieces.start[x])+k] = int32(k), old[v]
		}
	}
	last := names[:len(pieces.members)]
	for v, p := range part {
		if p == separator {
			local[v], last = none, append(last, old[v])
		}
	}
	return w.Try(pieces.count(), func(w *task.Worker, x int) error {
		if err := w.Err(); err != nil {
			return err
		}
		names := names[pieces.start[x]:pieces.start[x+1]]
		if !large[x] {
			return d.scratch[w.ID()].orderLeaf(w, d.whole, names)
		}
		return d.split(w, g.induced(pieces.of(int32(x)), local), names, lopsided)
	})
}
