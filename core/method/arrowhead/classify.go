package arrowhead

import (
	"math"
	"slices"
	"unsafe"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// sameQuotient is how far, relatively, two values of F/p may differ and count as one: the
// rounding of a product p·f and of its quotient by p.
const sameQuotient = 0x1p-51

// classify returns the classes of p, and p as the Newton system sees it, of which only the
// matrices and probabilities count. There F is divided by the probability, since a scenario's
// equations are per unit of it. Small classes whose matrices have one pattern are joined, whatever
// they touch of the first stage, so that they share an analysis and fill lanes.
func classify(w *task.Worker, arena *memory.Arena, p *model.Problem) (*model.Problem, []*class, error) {
	given := p.Classes()
	for _, c := range append([]model.Class{{Base: p.First}}, given...) {
		if err := kkt.CheckSize(c.Base); err != nil {
			return nil, nil, err
		}
	}
	if err := arena.Check(heapNeed(given)); err != nil {
		return nil, nil, err
	}
	each := task.Map(w, make([]*class, len(given)), func(_ *task.Worker, k int) *class {
		m, border := kkt.NewMatrix(given[k].Base)
		return &class{Class: given[k], matrix: m, borders: [][]int32{border}}
	})
	families := groupByPattern(each)
	if len(families) == len(each) && !p.Linked() {
		return p, each, nil
	}
	seen := &model.Problem{First: p.First, Scenarios: slices.Clone(p.Scenarios)}
	classes := make([]*class, len(families))
	return seen, classes, w.Try(len(families), func(w *task.Worker, k int) error {
		if classes[k] = join(families[k]); len(families[k]) == 1 && !classes[k].Base.Links() {
			return nil
		}
		return classes[k].rebase(w, arena, seen.Scenarios)
	})
}

// heapNeed predicts the bytes of the classes' matrices, which hold each entry twice.
func heapNeed(classes []model.Class) (bytes int64) {
	const bytesPerElement = 2 * (4 + 4 + 8)
	for _, c := range classes {
		for f := range model.Fields {
			bytes += bytesPerElement * int64(len(c.Base.Array(f)))
		}
	}
	return bytes
}

// groupByPattern leaves alone a class that fills a group, since it shares its entries too.
func groupByPattern(classes []*class) (families [][]*class) {
	known := map[uint64][]int{}
	for _, c := range classes {
		if len(c.Members) < kernel.Lanes {
			m, hash := c.matrix, c.matrix.PatternHash()
			if k := slices.IndexFunc(known[hash], func(family int) bool {
				other := families[family][0].matrix
				return other.Columns == m.Columns && other.Border == m.Border && other.SamePattern(m.Matrix)
			}); k >= 0 {
				families[known[hash][k]] = append(families[known[hash][k]], c)
				continue
			}
			known[hash] = append(known[hash], len(families))
		}
		families = append(families, []*class{c})
	}
	return families
}

func join(family []*class) *class {
	first := family[0]
	if len(family) == 1 {
		return first
	}
	joined, alike := &class{Class: model.Class{Base: first.Base}, matrix: first.matrix}, true
	for _, c := range family {
		joined.Members = append(joined.Members, c.Members...)
		joined.borders = append(joined.borders, slices.Repeat(c.borders, len(c.Members))...)
		alike = alike && slices.Equal(c.borders[0], first.borders[0])
	}
	if alike {
		joined.borders = first.borders
	}
	return joined
}

// rebase makes the first member's matrices the base, with F/p for F, and restates every member
// as its differences from that.
func (c *class) rebase(w *task.Worker, arena *memory.Arena, scenarios []model.Scenario) error {
	first := scenarios[c.Members[0]]
	base := *new(model.View).Of(&first)
	if base.F != nil {
		base.F = base.F.WithValues(slices.Clone(base.F.Value))
		for k := range base.F.Value {
			base.F.Value[k] /= first.Probability
		}
	}
	c.Base = &base
	c.matrix.Values(c.Base, c.matrix.Value)

	var view model.View
	var changes []model.Change
	total, checked := 0, 0
	for _, i := range c.Members {
		s := &scenarios[i]
		changes = appendDifferences(changes[:0], c.Base, view.Of(s), s.Probability)
		if total += len(changes); total > 2*checked {
			if err := arena.Check(int64(total) * int64(unsafe.Sizeof(model.Change{}))); err != nil {
				return err
			}
			checked = total
		}
		s.Base, s.Changes = c.Base, slices.Clone(changes)
	}
	return w.Err()
}

func appendDifferences(changes []model.Change, base, b *model.Block, probability float64) []model.Change {
	for f := model.QValue; f < model.Fields; f++ {
		unit, slack, old := 1.0, 0.0, base.Array(f)
		if f == model.FValue {
			unit, slack = probability, sameQuotient
		}
		for k, value := range b.Array(f) {
			if value /= unit; !(math.Abs(value-old[k]) <= slack*math.Abs(value)) {
				changes = append(changes, model.Change{Field: f, Index: int32(k), Value: value})
			}
		}
	}
	return changes
}
