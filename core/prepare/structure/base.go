package structure

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// objective lists the fields that a probability multiplies.
var objective = [...]model.Field{model.Cost, model.QValue}

// slot is where a portion's template lies in a base.
type slot struct {
	offset [model.Fields]int32
	factor float64 // of the base's objective over the template's
}

// buildFamily fills in the scenarios of f.
func (a *assembler) buildFamily(w *task.Worker, f family, scenarios []model.Scenario) {
	a.weigh(f, scenarios)
	slots, whole := make([]slot, len(f)), new(local)
	for _, m := range whole.matrices() {
		m.Start, m.Value = []int{0}, []float64{}
	}
	for s, p := range f {
		slots[s] = a.extend(whole, p.template, p.ratio(a.pieces[p.pieces[0]].scale)/scenarios[0].Probability)
	}
	base, byColumns := a.block(whole)
	w.Ranges(len(scenarios), 1+taskSize/f.size(), func(_ *task.Worker, lo, hi int) {
		count := 0
		for _, p := range f {
			for _, piece := range p.pieces[lo:hi] {
				count += len(a.changes.of(piece))
			}
		}
		changes := make([]model.Change, 0, count)
		for k := lo; k < hi; k++ {
			start := len(changes)
			for s, p := range f {
				changes = slots[s].appendChanges(changes, p.class, a.pieces[p.pieces[k]].scale, a.changes.of(p.pieces[k]), scenarios[k].Probability)
			}
			scenarios[k].Base, scenarios[k].Changes = base, slices.Clip(changes[start:])
			renumberT(scenarios[k].Changes, byColumns)
		}
	})
	if len(f) > 1 {
		foldCommonChanges(scenarios)
	}
}

func renumberT(changes []model.Change, byColumns []int32) {
	for k, c := range changes {
		if c.Field == model.TValue {
			changes[k].Index = byColumns[c.Index]
		}
	}
}

// weigh sets the probabilities, which weight the central path: evenly, or in proportion to the costs.
// They sum to 1 where the blocks share columns, whose costs balance the sum of the blocks' duals. Linking
// rows alone balance nothing of the kind, and there the unweighted path takes fewer iterations.
func (a *assembler) weigh(f family, scenarios []model.Scenario) {
	even := 1.0
	if a.border > a.linkingRows && !a.huge && !a.nested() {
		even /= float64(max(a.touching, 1))
	}
	for k := range scenarios {
		scenarios[k].Probability = even * f[0].weight
	}
	lead := slices.IndexFunc(f, func(p portion) bool { return p.template.scale > 0 })
	if lead < 0 || !f[lead].proportional || a.huge {
		return
	}
	ratio := func(k int) float64 { return f[lead].ratio(a.pieces[f[lead].pieces[k]].scale) }
	sum := 0.0
	for k := range scenarios {
		sum += ratio(k)
	}
	for k := range scenarios {
		scenarios[k].Probability = even * (float64(len(scenarios)) / sum) * ratio(k)
	}
}

// extend appends a template to whole, with the border in the first stage's numbering.
func (a *assembler) extend(whole, t *local, factor float64) slot {
	s := slot{factor: factor}
	for f := range model.Fields {
		s.offset[f] = int32(len(whole.array(f)))
	}
	for f := range vectors {
		whole.vector[f] = append(whole.vector[f], t.vector[f]...)
	}
	appendColumns(&whole.q, &t.q, func(j int32) int32 { return s.offset[model.Cost] + j })
	appendColumns(&whole.a, &t.a, func(i int32) int32 { return s.offset[model.RowLower] + i })
	appendColumns(&whole.t, &t.t, func(j int32) int32 { return a.firstColumn[j] })
	appendColumns(&whole.f, &t.f, func(i int32) int32 { return a.firstRow[i] })
	for _, f := range objective {
		for k, value := range t.array(f) {
			whole.array(f)[int(s.offset[f])+k] = factor * value
		}
	}
	return s
}

func appendColumns(to, from *sparse.Matrix, renumber func(int32) int32) {
	to.Start, to.Index = slices.Grow(to.Start, len(from.Start)), slices.Grow(to.Index, len(from.Index))
	for _, end := range from.Start[1:] {
		to.Start = append(to.Start, len(to.Value)+end)
	}
	for _, index := range from.Index {
		to.Index = append(to.Index, renumber(index))
	}
	to.Value = append(to.Value, from.Value...)
}

// block returns l as a base, and the position in its T of each entry of l.t.
func (a *assembler) block(l *local) (b *model.Block, byColumns []int32) {
	n, m, first := l.columns(), l.rows(), a.Problem.First
	b = &model.Block{Cost: l.vector[model.Cost], Lower: l.vector[model.Lower], Upper: l.vector[model.Upper],
		RowLower: l.vector[model.RowLower], RowUpper: l.vector[model.RowUpper], Q: shaped(l.q, n, n), A: shaped(l.a, m, n)}
	if len(l.f.Index) > 0 {
		b.F = shaped(l.f, first.Rows(), n)
	}
	var source []int
	b.T, source = shaped(l.t, first.Columns(), m).TransposeMap()
	byColumns = arrays.Invert(make([]int32, len(source)), source)
	return b, byColumns
}

// appendChanges appends the differences between the slot and a piece of c, given that piece's scale and own changes.
func (s *slot) appendChanges(list []model.Change, c *class, scale float64, own []model.Change, probability float64) []model.Change {
	if factor := c.ratio(scale) / probability; !sameCost(factor, s.factor) {
		for _, f := range objective {
			for k, value := range c.template.array(f) {
				if value != 0 {
					list = append(list, model.Change{Field: f, Index: s.offset[f] + int32(k), Value: factor * value})
				}
			}
		}
	}
	for _, change := range own {
		if change.Index += s.offset[change.Field]; change.Field == model.Cost || change.Field == model.QValue {
			change.Value /= probability
		}
		list = append(list, change)
	}
	return list
}

// foldCommonChanges moves into the base the changes that all scenarios have.
// They arise where components with one template fill several slots.
func foldCommonChanges(scenarios []model.Scenario) {
	type element struct {
		field model.Field
		index int32
	}
	base := scenarios[0].Base
	common := map[element]float64{}
	for _, c := range scenarios[0].Changes {
		common[element{c.Field, c.Index}] = c.Value
	}
	var view model.View
	for k := 1; k < len(scenarios) && len(common) > 0; k++ {
		b := view.Of(&scenarios[k])
		for e, value := range common {
			if b.Array(e.field)[e.index] != value {
				delete(common, e)
			}
		}
	}
	for e, value := range common {
		base.Array(e.field)[e.index] = value
	}
	for k := 0; k < len(scenarios) && len(common) > 0; k++ {
		scenarios[k].Changes = slices.DeleteFunc(scenarios[k].Changes, func(c model.Change) bool {
			_, folded := common[element{c.Field, c.Index}]
			return folded
		})
	}
}
