package smps

import (
	"cmp"
	"math"
	"slices"
	"unsafe"

	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// listedTree is the tree of a SCENARIOS section: its nodes by stage.
type listedTree [][]*listedNode

type listedNode struct {
	parent      *listedNode
	number      int // within its stage
	lo, hi      int // its children
	probability float64
	settings    []setting // inherited ones included
	name        string    // of the scenario that branches off here or above
}

func (t listedTree) nodes(stage int) int        { return len(t[stage]) }
func (t listedTree) parent(stage, node int) int { return t[stage][node].parent.number }

func (t listedTree) children(stage, node int) (lo, hi int) {
	return t[stage][node].lo, t[stage][node].hi
}

func (t listedTree) chance(stage, node int) float64 {
	n := t[stage][node]
	switch {
	case stage == 0:
		return t.rootWeight()
	case stage == 1:
		return n.probability / t.rootWeight()
	case n.parent.probability == 0:
		return 1 / float64(n.parent.hi-n.parent.lo)
	}
	return n.probability / n.parent.probability
}

// rootWeight matters where probabilities do not sum to 1. The published optima then leave the
// first of two stages unweighted, but give each node of a deeper tree the sum of its paths.
func (t listedTree) rootWeight() float64 {
	if sum := t[0][0].probability; len(t) > 2 && math.Abs(sum-1) > sumRounding {
		return sum
	}
	return 1
}

func (t listedTree) settings(settings []setting, stage, node int) []setting {
	return append(settings, t[stage][node].settings...)
}

// grower adds scenarios to a tree one by one.
type grower struct {
	*distribution
	tree     listedTree
	leaves   []*listedNode // for each scenario so far
	corePath []*listedNode // the nodes that scenarios share with ROOT
	path     []*listedNode
	state    slotState
	bytes    int64
}

func (d *distribution) listedTree(w *task.Worker, arena *memory.Arena) (listedTree, error) {
	stages := len(d.stages)
	if stages == 1 {
		return nil, d.errorf(d.listed[0].line, "there are scenarios, but %s has only one period", d.timePath)
	}
	g := &grower{distribution: d, tree: make(listedTree, stages), path: make([]*listedNode, stages), state: newSlotState(d.slots)}
	var parent *listedNode
	for range stages {
		parent = &listedNode{parent: parent, number: -1, name: "ROOT"}
		g.corePath = append(g.corePath, parent)
	}
	budget := newBudget(w, arena)
	for k := range d.listed {
		g.bytes = 0
		if err := g.add(k); err != nil {
			return nil, err
		}
		if err := budget.spend(g.bytes, stages+len(d.listed[k].settings)); err != nil {
			return nil, err
		}
	}
	g.tree.number()
	return g.tree, d.checkSum(g.tree[0][0].probability, 0, "the scenarios")
}

// add follows the parent of scenario k up to the stage where it branches, and goes on from
// there with nodes of its own.
func (g *grower) add(k int) error {
	s := &g.listed[k]
	copy(g.path, g.corePath)
	if s.parent != root {
		for t, n := len(g.path)-1, g.leaves[s.parent]; n != nil; t, n = t-1, n.parent {
			g.path[t] = n
		}
	}
	slices.SortStableFunc(s.settings, func(a, b setting) int { return cmp.Compare(g.slots[a.slot].stage, g.slots[b.slot].stage) })
	rest, branched := s.settings, false
	for t, shared := range g.path {
		count := 0
		for count < len(rest) && g.slots[rest[count].slot].stage == t {
			count++
		}
		own := rest[:count]
		rest = rest[count:]
		if t == 0 && k == 0 {
			shared.settings = own
		} else if !branched {
			var err error
			if branched, err = g.branches(s, t, own); err != nil {
				return err
			}
		}
		if branched {
			g.path[t] = &listedNode{parent: g.path[t-1], number: -1, settings: g.inherit(shared.settings, own), name: s.name}
			g.bytes += int64(unsafe.Sizeof(*shared))
		}
		n := g.path[t]
		if n.probability += s.probability; n.number < 0 {
			n.number, g.tree[t] = len(g.tree[t]), append(g.tree[t], n)
		}
	}
	g.leaves = append(g.leaves, g.path[len(g.path)-1])
	return nil
}

// branches reports whether a scenario that has followed its parent so far leaves it at stage t:
// because it says so, or because its values differ.
func (g *grower) branches(s *listedScenario, t int, own []setting) (bool, error) {
	if t > 0 && (t == len(g.path)-1 || s.stage >= 0 && s.stage <= t) {
		return true, nil
	}
	if len(own) == 0 {
		return false, nil
	}
	g.state.load(g.path[t].settings)
	differing := slices.IndexFunc(own, func(e setting) bool { return e.value != g.state.value(e.slot) })
	if differing < 0 {
		return false, nil
	}
	what := g.describe(g.slots[own[differing].slot].place)
	if t == 0 {
		return false, g.errorf(s.line, "scenario %s changes %s, which belongs to the first period and so is common to all scenarios",
			textfile.Quote(s.name), what)
	}
	if s.stage >= 0 {
		g.warnings.Add(s.line, "scenario %s changes %s before its stated period, and so branches in period %s",
			textfile.Quote(s.name), what, textfile.Quote(g.stages[t].name))
	}
	return true, nil
}

// inherit returns own, after those of the parent's settings that it does not replace.
func (g *grower) inherit(parent, own []setting) []setting {
	if len(own) == 0 {
		return parent
	}
	if len(parent) == 0 {
		return own
	}
	g.state.load(own)
	var kept []setting
	for _, e := range parent {
		if !g.state.isSet(e.slot) {
			kept = append(kept, e)
		}
	}
	if kept == nil {
		return own
	}
	kept = append(kept, own...)
	g.bytes += int64(cap(kept)) * int64(unsafe.Sizeof(own[0]))
	return kept
}

// number makes the children of each node consecutive, in the order of the file.
func (t listedTree) number() {
	for _, nodes := range t[1:] {
		slices.SortStableFunc(nodes, func(a, b *listedNode) int { return cmp.Compare(a.parent.number, b.parent.number) })
		for number, n := range nodes {
			if n.number = number; n.parent.hi == 0 {
				n.parent.lo = number
			}
			n.parent.hi = number + 1
		}
	}
}
