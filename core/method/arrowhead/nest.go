package arrowhead

import (
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// nesting decides on the steps of a root.
type nesting struct {
	*root
	w     *task.Worker
	arena *memory.Arena
	cache *kkt.Cache
	block *model.Block
	whole *kkt.Matrix
	roles []kkt.Role // in top

	borders [][]int32 // of this rank's cliques that are left
	marked  []bool    // the indices in any rank's
	longest int
}

// newRoot returns the root that is predicted to be cheapest for cliques on these borders. It is collective.
func newRoot(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, x Exchange, first *model.Block, borders [][]int32) (*root, error) {
	n := &nesting{root: &root{exchange: x, columns: first.Columns()}, w: w, arena: arena, cache: cache, block: first, borders: distinct(borders)}
	if err := reduce.Try(x, func() error {
		arena.Require(2 * kkt.MatrixBytes(first)) // Part makes a copy
		n.whole, _ = kkt.NewMatrix(first)
		n.first, n.roles = n.whole.Matrix, make([]kkt.Role, n.whole.Order())
		return nil
	}); err != nil {
		return nil, err
	}
	n.survey()
	n.touched = listOf(n.marked)
	if x.Size() > 1 && n.maySparse(len(n.touched)) {
		if err := n.nestOwn(); err != nil {
			return nil, err
		}
	}
	n.shared = listOf(n.marked)
	return n.root, n.chooseTop()
}

// survey marks the indices in all ranks' borders, and finds the longest border.
func (n *nesting) survey() {
	order := len(n.roles)
	marks := make([]float64, order+1)
	for _, border := range n.borders {
		marks[order] = max(marks[order], float64(len(border)))
		for _, j := range border {
			marks[j] = 1
		}
	}
	n.exchange.Max(marks)
	n.marked, n.longest = make([]bool, order), int(marks[order])
	for j := range n.marked {
		n.marked[j] = marks[j] > 0
	}
}

func listOf(marked []bool) (list []int32) {
	for j, in := range marked {
		if in {
			list = append(list, int32(j))
		}
	}
	return list
}

// maySparse reports whether the cliques could leave a matrix of this order sparse.
func (n *nesting) maySparse(order int) bool { return order > smallRoot && 2*n.longest <= order }

// nestOwn gives each rank a front of its own, unless one of those would leave a long border.
func (n *nesting) nestOwn() error {
	x, owners := n.exchange, findOwners(n.exchange, n.first, n.borders)
	roles := slices.Repeat([]kkt.Role{kkt.Absent}, len(owners))
	var taken, left [][]int32
	mine := func(j int32) bool { return int(owners[j]) == x.Rank() }
	include := func(indices []int32) {
		for _, j := range indices {
			if roles[j] = kkt.InBorder; mine(j) {
				roles[j] = kkt.InInterior
			}
		}
	}
	for j := range int32(len(owners)) {
		if mine(j) {
			include([]int32{j})
			include(n.first.Pattern(int(j)))
		}
	}
	for _, border := range n.borders {
		if slices.ContainsFunc(border, mine) {
			taken = append(taken, border)
			include(border)
		} else {
			left = append(left, border)
		}
	}
	border := 0
	for _, role := range roles {
		if role == kkt.InBorder {
			border++
		}
	}
	if reduce.Any(x, border > max(smallRoot, ownBorderRatio*n.longest)) {
		return nil
	}
	for j, owner := range owners {
		if owner >= 0 {
			n.roles[j], n.private = kkt.Absent, append(n.private, int32(j))
		}
	}
	if err := reduce.Try(x, func() error {
		if !slices.Contains(roles, kkt.InInterior) {
			return nil
		}
		m, original := n.whole.Part(roles, false)
		form, err := n.united(m, original, taken, math.MaxInt32)
		if form == nil && err == nil {
			err = errTooLarge
		}
		if err == nil {
			n.own, err = newFront(n.w, n.arena, n.cache, m, original, form)
			left = append(left, original[m.Interior():])
		}
		return err
	}); err != nil {
		return err
	}
	n.borders = left
	n.survey()
	return nil
}

var errTooLarge = model.Invalid("the Schur complement has more than %d entries, too many to be factored as a sparse matrix", math.MaxInt32)

// united orders m with a clique on each border. It returns nil if that has more than limit entries.
func (n *nesting) united(m *kkt.Matrix, original []int32, borders [][]int32, limit int) (*kkt.Form, error) {
	pattern, err := unite(n.w, n.arena, m.Matrix, borders, arrays.Places(original, len(n.roles)), limit)
	if pattern == nil {
		return nil, err
	}
	// A pivot with terms from the scenarios may need repair, which a condensed one does not get.
	return n.cache.Choose(n.w, n.arena, &kkt.Matrix{Matrix: pattern, Columns: m.Columns, Border: m.Border}, 1,
		func(j int) bool { return !n.marked[original[j]] })
}

// chooseTop decides whether the cliques that are left go to a dense complement or to top.
func (n *nesting) chooseTop() error {
	x, forced := n.exchange, n.exchange.WantsSparse()
	roles, order := n.denseRoles()
	maySparse := forced || n.maySparse(order)
	if maySparse {
		n.borders = distinct(x.AllBorders(n.borders))
	}
	return reduce.Try(x, func() error {
		m, original := n.whole.Part(roles, true)
		form, err := n.cache.Choose(n.w, n.arena, m, 1, nil)
		if n.dense = true; err == nil && maySparse {
			all, indices := n.whole.Part(n.roles, true)
			limit := math.MaxInt32
			if !forced {
				limit = min(limit, all.Entries()+int(fullestSparse*float64(order)*float64(order)))
			}
			var united *kkt.Form
			united, err = n.united(all, indices, n.borders, limit)
			if united != nil && (forced || sparseHandicap*(costOf(united)-costOf(form)) < denseCost(order, x.Sharers(order))) {
				m, original, form, n.dense = all, indices, united, false
			}
		}
		if err == nil {
			n.top, err = newFront(n.w, n.arena, n.cache, m, original, form)
		}
		return err
	})
}

// denseRoles returns the roles in a top whose border is a dense complement, and the order of that.
func (n *nesting) denseRoles() (roles []kkt.Role, order int) {
	roles = slices.Clone(n.roles)
	include := func(j int) {
		if roles[j] == kkt.InInterior {
			roles[j], order = kkt.InBorder, order+1
		}
	}
	for j, marked := range n.marked {
		if marked || len(roles)-len(n.private) <= smallRoot {
			include(j)
		}
	}
	for j, marked := range n.marked[:n.columns] {
		// An equation's pivot is mere regularization until its columns are eliminated, so it follows them.
		for _, i := range n.block.A.Pattern(j) {
			if marked && n.block.RowLower[i] == n.block.RowUpper[i] {
				include(n.columns + int(i))
			}
		}
	}
	return roles, order
}

func costOf(f *kkt.Form) float64 {
	return f.Tree.Flops() + kernel.FlopsPerEntry*float64(f.Tree.Entries())
}

func denseWork(order int) kkt.Work {
	n := float64(order)
	return kkt.Work{Flops: n * n * n / 3, Entries: n * n / 2}
}

func denseCost(order, sharers int) float64 {
	work := denseWork(order)
	return work.Flops/float64(sharers) + kernel.FlopsPerEntry*work.Entries
}
