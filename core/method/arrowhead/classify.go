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
	families := groupByPattern(task.Map(w, make([]*ported, len(given)), func(_ *task.Worker, k int) *ported { return newPorted(given[k]) }))
	seen := p
	if len(families) < len(given) || p.Linked() {
		seen = &model.Problem{First: p.First, Scenarios: slices.Clone(p.Scenarios)}
	}
	classes := make([]*class, len(families))
	return seen, classes, w.Try(len(families), func(w *task.Worker, k int) (err error) {
		classes[k], err = join(w, arena, families[k], seen.Scenarios)
		return err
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

// ported is a class with its ports: the first-stage columns and rows that it touches, in the order of
// their patterns, which does not depend on where they stand in the first stage.
type ported struct {
	model.Class
	columns, rows []int32
	local         *model.Block // the base, with only those in T and F; nil for a class that is joined to none
}

// newPorted leaves alone a class that fills a group, since it shares its entries too.
func newPorted(c model.Class) *ported {
	p := &ported{Class: c}
	if len(c.Members) < kernel.Lanes {
		if p.columns = c.Base.T.ColumnsByPattern(); c.Base.Links() {
			p.rows = c.Base.F.Transpose().ColumnsByPattern()
		}
		p.local = p.compact(c.Base)
	}
	return p
}

// compact returns a member's block with only the ports in T and F.
func (p *ported) compact(b *model.Block) *model.Block {
	local := *b
	if local.T, local.F = b.T.Select(p.columns, nil), nil; b.Links() {
		local.F = b.F.Transpose().Select(p.rows, nil).Transpose()
	}
	return &local
}

// border returns the ports as first-stage indices, rows after columns.
func (p *ported) border() []int32 {
	border := slices.Clone(p.columns)
	for _, i := range p.rows {
		border = append(border, int32(p.Base.T.Cols)+i)
	}
	return border
}

func (p *ported) samePattern(other *ported) bool {
	a, b := p.local, other.local
	return len(p.rows) == len(other.rows) && a.Q.SamePattern(b.Q) && a.A.SamePattern(b.A) && a.T.SamePattern(b.T) && (a.F == nil || a.F.SamePattern(b.F))
}

func groupByPattern(classes []*ported) (families [][]*ported) {
	known := map[uint64][]int{}
	for _, c := range classes {
		if c.local != nil {
			hash := c.local.A.PatternHash() + 3*c.local.T.PatternHash() + 5*c.local.Q.PatternHash()
			if c.local.F != nil {
				hash += 7 * c.local.F.PatternHash()
			}
			if k := slices.IndexFunc(known[hash], func(family int) bool { return c.samePattern(families[family][0]) }); k >= 0 {
				families[known[hash][k]] = append(families[known[hash][k]], c)
				continue
			}
			known[hash] = append(known[hash], len(families))
		}
		families = append(families, []*ported{c})
	}
	return families
}

// join makes one class of a family, and restates its members in scenarios if need be.
func join(w *task.Worker, arena *memory.Arena, family []*ported, scenarios []model.Scenario) (*class, error) {
	first := family[0]
	c := &class{Class: first.Class}
	apart := slices.ContainsFunc(family, func(p *ported) bool {
		return !slices.Equal(p.columns, first.columns) || !slices.Equal(p.rows, first.rows)
	})
	if len(family) > 1 || first.Base.Links() {
		c.Class = model.Class{}
		r := rebaser{arena: arena}
		for _, p := range family {
			c.Members = append(c.Members, p.Members...)
			for _, i := range p.Members {
				b := r.view.Of(&scenarios[i])
				if apart {
					b, c.borders = p.compact(b), append(c.borders, p.border())
				}
				if err := r.restate(&scenarios[i], b); err != nil {
					return nil, err
				}
			}
		}
		c.Base = r.base
	}
	m, border := kkt.NewMatrix(c.Base)
	if c.matrix = m; !apart {
		c.borders = [][]int32{border}
	}
	return c, w.Err()
}

// rebaser makes the first scenario's matrices a base, with F/p for F, and restates every one as its differences from that.
type rebaser struct {
	arena          *memory.Arena
	base           *model.Block
	view           model.View
	changes        []model.Change
	total, checked int
}

// restate takes b for the data of s.
func (r *rebaser) restate(s *model.Scenario, b *model.Block) error {
	if r.base == nil {
		base := *b
		base.Q, base.A, base.T = b.Q.WithValues(slices.Clone(b.Q.Value)), b.A.WithValues(slices.Clone(b.A.Value)), b.T.WithValues(slices.Clone(b.T.Value))
		if r.base = &base; b.F != nil {
			base.F = b.F.WithValues(slices.Clone(b.F.Value))
			for k := range base.F.Value {
				base.F.Value[k] /= s.Probability
			}
		}
	}
	r.changes = appendDifferences(r.changes[:0], r.base, b, s.Probability)
	if r.total += len(r.changes); r.total > 2*r.checked {
		if err := r.arena.Check(int64(r.total) * int64(unsafe.Sizeof(model.Change{}))); err != nil {
			return err
		}
		r.checked = r.total
	}
	s.Base, s.Changes = r.base, slices.Clone(r.changes)
	return nil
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
