package integer

import (
	"container/heap"
	"math"
	"slices"
	"time"

	"cantle/core/model"
)

// node is a box, as its changes from its parent's.
type node struct {
	parent   *node
	changes  []interval
	bound    float64
	number   int
	failures int     // relaxations in a row that were not solved, down to the parent's
	budget   int     // nodes that each scenario has had at this first stage
	origin   *branch // nil unless the node's bound is to teach the pseudocosts
}

// tree is the part of a domain that is still to be searched.
type tree struct {
	open    queue
	current *node   // taken from open, or next in a plunge
	floor   float64 // the least bound of all that has been closed
	nodes   int
	made    int
	maxWork int // from which a heuristic's tree is given up
}

// queue is a heap with the least bound first, and of equal ones the newest.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)   { *q = append(*q, n.(*node)) }

func (q queue) Less(i, j int) bool {
	return q[i].bound < q[j].bound || q[i].bound == q[j].bound && q[i].number > q[j].number
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	n := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return n
}

func newTree() *tree {
	return &tree{current: &node{bound: math.Inf(-1)}, floor: math.Inf(1), maxWork: math.MaxInt}
}

// clear leaves nothing to search.
func (t *tree) clear() { t.open, t.current = nil, nil }

func (t *tree) bound() float64 {
	bound := t.floor
	if t.current != nil {
		bound = min(bound, t.current.bound)
	}
	if len(t.open) > 0 {
		bound = min(bound, t.open[0].bound)
	}
	return bound
}

// explore searches a tree whose root is the domain, and leaves the domain as it was.
func (s *search) explore(t *tree) error {
	root := len(s.trail)
	defer s.undo(root)
	for s.work < t.maxWork {
		if t.current == nil {
			if len(t.open) == 0 {
				break
			}
			t.current = heap.Pop(&t.open).(*node)
		}
		var children []*node
		if t.current.bound < s.cutoff() {
			s.undo(root)
			err := s.admit(t)
			if err == nil {
				children, err = s.visit(t, t.current)
			}
			if err != nil {
				return err
			}
		}
		s.advance(t, children)
	}
	return nil
}

// admit counts one more node, if the limits allow it.
func (s *search) admit(t *tree) error {
	if t == s.main && t.nodes == s.MaxNodes && s.MaxNodes > 0 {
		return limit("the search has used up max_nodes")
	}
	err := s.Worker.Err()
	if err == nil && t.nodes%nodesPerCheck == 0 {
		err = s.Arena.Check(bytesPerNode * int64(len(t.open)+s.fixings))
	}
	if err = s.Ranks.Agree(err); err != nil {
		return err
	}
	if t.nodes++; time.Since(s.logged) >= logInterval && s.main.nodes > 1 {
		s.logState("")
	}
	return nil
}

// advance replaces the current node by its children. It plunges into the first while that is promising.
func (s *search) advance(t *tree, children []*node) {
	if len(children) == 0 {
		t.floor = min(t.floor, t.current.bound)
	}
	least := t.bound()
	t.current = nil
	for k, child := range children {
		t.made++
		if child.number = t.made; k == 0 && child.budget == 0 && (s.solution == nil || child.bound <= least+plungeShare*(s.cutoff()-least)) {
			t.current = child
		} else {
			heap.Push(&t.open, child)
		}
	}
}

// visit raises a node's bound, and returns its children. It has none if it is settled, or if it resists all attempts;
// either way its bound then stands for it.
func (s *search) visit(t *tree, n *node) ([]*node, error) {
	var changes []interval
	for above := n; above != nil; above = above.parent {
		changes = append(changes, above.changes...)
	}
	if !s.restrict(changes...) {
		n.bound = math.Inf(1)
		return nil, nil
	}
	o, err := s.relax(n.bound)
	if err != nil {
		return nil, err
	}
	if n.bound = o.bound; n.origin != nil {
		s.learn(*n.origin, o)
	}
	if isRoot := t == s.main && n.parent == nil; isRoot && o.status == model.Unbounded {
		return nil, errUnbounded
	} else if isRoot && o.status == model.IterationLimit && o.bound < s.cutoff() {
		return nil, limit("the first relaxation has used up max_iterations")
	} else if isRoot {
		s.record("")
	}
	if n.failures++; o.status == model.Optimal {
		n.failures = 0
	}
	if n.bound >= s.cutoff() || o.free() == 0 || n.failures > patience {
		return nil, nil
	} else if o.x == nil {
		return s.bisect(n, o), nil
	}
	if !slices.ContainsFunc(o.x, isFractional) {
		err = s.round(o, nearest, "the tree")
	} else {
		err = s.improve(t, o)
		if t == s.main && n.parent == nil && err == nil && o.status == model.Optimal {
			if o, err = s.strengthen(n, o); err == nil && o.x != nil {
				s.opening++
				err = s.improve(t, o)
			}
			if n.bound = max(n.bound, o.bound); err == nil && n.bound < s.cutoff() && o.x == nil {
				return s.bisect(n, o), nil
			}
		}
	}
	if err != nil || n.bound >= s.cutoff() {
		return nil, err
	}
	if children, done, err := s.enumerate(n, o); done || err != nil {
		return children, err
	}
	fixings, excluded := s.fixByCost(o.point, o.box)
	t.floor, n.changes, s.fixings = min(t.floor, excluded), append(n.changes, fixings...), s.fixings+len(fixings)/fixingsPerNode
	return s.divide(n, o)
}
