// Package lanes factors and solves the KKT blocks of scenarios that share a pattern, eight at
// a time.
//
// With one pattern and static pivots, the scenarios of a group run the same instructions. Their
// numbers are stored interleaved, so each scalar operation of a sparse left-looking LDLᵀ becomes
// one vector operation. Matrix entries that no scenario changes are stored once.
//
// Where the elimination tree grows into large fronts, the lanes stop. What is left, the top,
// goes to the supernodal factorization, one scenario at a time.
package lanes

import (
	"fmt"

	"cantle/core/kernel"
	"cantle/core/kkt"
	"cantle/core/ldl"
	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/order"
	"cantle/core/sparse"
	"cantle/core/task"
)

const (
	// A group's front of order wholeFront is 1 MiB, which a core's cache holds. A factor with
	// no larger front stays in lanes.
	wholeFront = 180
	// Otherwise the top begins at fronts of order topFront, where dense kernels catch up.
	topFront = 64
	// A condensed column is spelt out as the products of its pairs of entries, so it must be short.
	longestCondensed = 32
)

// Plan is the analysis that all groups of a class share. Positions count in elimination
// order: the pivots taken in lanes, then the top, then the border.
type Plan struct {
	form          *kkt.Form
	base          *model.Block
	columns, rows int
	slots         [model.Fields][]int32 // of each element of Q, A, T and F among a group's values; −1 if shared
	values        int                   // the number of slots

	position    []int32 // of each index of the matrix; −1 if it is condensed
	pivots, top int
	signs       []int8
	structure
	programs

	symbolic *ldl.Analysis // of the top and the border; nil without a top
}

// NewPlan analyses m, the matrix of the class's base, for the class's members.
func NewPlan(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, problem *model.Problem, class model.Class, m *kkt.Matrix) (*Plan, error) {
	p := &Plan{base: class.Base, columns: class.Base.Columns(), rows: class.Base.Rows()}
	slots := p.assignSlots(problem.Varying(class), m)
	form, err := cache.Choose(w, arena, m, len(class.Members), func(j int) bool { return len(m.Pattern(j)) <= longestCondensed })
	if err != nil {
		return nil, err
	}
	p.form = form
	lower := p.arrange()
	if err := p.structure.build(arena, lower, p.pivots, p.top == 0); err != nil {
		return nil, err
	}
	p.compile(slots)
	if p.top == 0 {
		return p, nil
	}
	identity := make([]int32, p.rest.Cols)
	for k := range identity {
		identity[k] = int32(k)
	}
	p.symbolic, err = cache.Symbolic(w, arena, p.rest, order.NewTree(p.rest, identity, m.Border))
	return p, err
}

// assignSlots numbers the varying elements, and returns the slot of each entry of m.
func (p *Plan) assignSlots(varies [model.Fields][]bool, m *kkt.Matrix) []int32 {
	for _, f := range []model.Field{model.QValue, model.AValue, model.TValue, model.FValue} {
		p.slots[f] = make([]int32, len(varies[f]))
		for k := range p.slots[f] {
			if p.slots[f][k] = -1; varies[f][k] {
				p.slots[f][k] = int32(p.values)
				p.values++
			}
		}
	}
	slots := make([]int32, m.Entries())
	for q, source := range m.Source {
		f, k := kkt.Locate(p.base, source)
		slots[q] = p.slots[f][k]
	}
	return slots
}

// arrange splits the tree into lane pivots and top, and returns the reduced pattern in that order.
func (p *Plan) arrange() *sparse.Matrix {
	form, tree := p.form, p.form.Tree
	inTop := make([]bool, len(tree.Counts))
	largest := int32(0)
	for _, count := range tree.Counts {
		largest = max(largest, count)
	}
	for j, count := range tree.Counts {
		if inTop[j] = inTop[j] || (largest > wholeFront && count > topFront); inTop[j] {
			if p.top++; tree.Parent[j] >= 0 {
				inTop[tree.Parent[j]] = true
			}
		}
	}
	p.pivots = len(inTop) - p.top

	inverse := make([]int32, len(form.Kept))
	nextPivot, nextTop := int32(0), int32(p.pivots)
	for j, k := range tree.Perm {
		switch {
		case j >= len(inTop):
			inverse[k] = int32(j)
		case inTop[j]:
			inverse[k], nextTop = nextTop, nextTop+1
		default:
			inverse[k], nextPivot = nextPivot, nextPivot+1
		}
	}
	p.position, p.signs = make([]int32, form.Order()), make([]int8, len(inverse))
	for i, k := range form.Position {
		if p.position[i] = -1; k >= 0 {
			p.position[i], p.signs[inverse[k]] = inverse[k], form.Sign(int32(i))
		}
	}
	lower, _ := order.Permute(form.Lower, inverse)
	return lower
}

// Describe returns a line for the log.
func (p *Plan) Describe() string {
	if p.top == 0 {
		return fmt.Sprintf("%s, in lanes", p.form)
	}
	return fmt.Sprintf("%s, in lanes but for the last %d pivots", p.form, p.top)
}

// SchurEntries returns the size of the Schur complement that a batch keeps for each of its borders.
func (p *Plan) SchurEntries() int {
	if p.top > 0 {
		return 0
	}
	return p.rest.Entries()
}

// Work returns the predicted work on one scenario.
func (p *Plan) Work() kkt.Work {
	work := kkt.Work{Flops: p.form.Tree.Flops(), Entries: float64(len(p.stored.rows)),
		Streamed: float64(p.form.Entries()/kernel.Lanes + 2*p.values + 8*p.form.Order())}
	if p.symbolic != nil {
		work.Entries += float64(p.symbolic.Entries())
	}
	return work
}

// order returns the number of positions.
func (p *Plan) order() int { return len(p.signs) }

// interior returns the number of positions before the border.
func (p *Plan) interior() int { return p.pivots + p.top }
