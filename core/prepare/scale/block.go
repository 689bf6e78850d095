package scale

import (
	"math"
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/model"
)

// axis is the factors of the rows or columns of a block, with what a pass saw of their entries.
type axis struct {
	factor []int32
	share  []float64 // the reciprocal of the number of entries
	tally  []int64
	spares [][]int64 // the tallies of a pass's further tasks
}

func newAxis(arena *memory.Arena, n, parts int) *axis {
	a := &axis{factor: memory.Make[int32](arena, n), share: memory.Make[float64](arena, n), tally: memory.Make[int64](arena, n)}
	for range parts - 1 {
		a.spares = append(a.spares, memory.Make[int64](arena, n))
	}
	return a
}

func (a *axis) noteCounts() {
	for k, count := range a.tally {
		a.share[k] = 1 / float64(max(count, 1))
	}
}

func (a *axis) centreMeans() {
	for k, sum := range a.tally {
		a.factor[k] -= int32(float64(sum) * a.share[k])
	}
}

func (a *axis) halveMaxima() {
	for k, most := range a.tally {
		if most != unseen {
			a.factor[k] -= int32(most / 2)
		}
	}
}

func (a *axis) powersOfTwo(arena *memory.Arena) []float64 {
	const mantissaBits, bias = 52, 1023
	powers := memory.Make[float64](arena, len(a.factor))
	for k, factor := range a.factor {
		sign := factor>>31 | 1
		exponent := sign * min((sign*factor+one/2)>>fractionBits, maxFactor)
		powers[k] = math.Float64frombits(uint64(bias+exponent) << mantissaBits)
	}
	return powers
}

// block holds the logarithms of the entries' magnitudes: in a class, the largest of any member.
type block struct {
	a, t, f     *logs // t is nil in the first stage, and f without linking rows
	column, row *axis
}

// newBlock takes nil for first in the first stage.
func newBlock(arena *memory.Arena, p *model.Problem, class model.Class, first *block, threads int, boost float64) *block {
	base := class.Base
	values, weight := largestValues(p, class)
	b := &block{column: newAxis(arena, base.Columns(), 1), row: newAxis(arena, base.Rows(), min(threads, maxParts, base.A.Entries()/taskEntries))}
	b.a = newLogs(arena, base.A, values[model.AValue], 1, b.row, b.column)
	if first != nil {
		b.t = newLogs(arena, base.T, values[model.TValue], 1, b.row, first.column)
	}
	if base.Links() { // the Newton system holds F per unit of probability
		b.f = newLogs(arena, base.F, values[model.FValue], boost*weight, first.row, b.column)
	}
	return b
}

// largestValues returns the entries of largest magnitude among a class's members, and their largest weight.
func largestValues(p *model.Problem, class model.Class) (values [model.Fields][]float64, weight float64) {
	var copied [model.Fields]bool
	for f := model.AValue; f < model.Fields; f++ {
		values[f] = class.Base.Array(f)
	}
	for _, i := range class.Members {
		weight = max(weight, p.Scenarios[i].Weight())
		for _, c := range p.Scenarios[i].Changes {
			if c.Field < model.AValue || math.Abs(c.Value) <= math.Abs(values[c.Field][c.Index]) {
				continue
			}
			if !copied[c.Field] {
				values[c.Field], copied[c.Field] = slices.Clone(values[c.Field]), true
			}
			values[c.Field][c.Index] = c.Value
		}
	}
	return values, weight
}

func (b *block) unit() bool { return b.a.unit && (b.t == nil || b.t.unit) && (b.f == nil || b.f.unit) }
