package smps

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
	cutting "cantle/core/model/tree"
)

// bytesPerLine covers a column's or a row's numbers, name and place in the matrices.
const bytesPerLine = 120

// size counts what the deterministic equivalent has in some stages. Floats do not overflow.
type size struct{ nodes, columns, rows, entries float64 }

func (b *builder) size(from, to int) (total size) {
	for t := from; t < to; t++ {
		nodes, s := float64(b.tree.nodes(t)), &b.stages[t]
		total.nodes += nodes
		total.columns += nodes * float64(len(s.columns))
		total.rows += nodes * float64(len(s.rows))
		total.entries += nodes * float64(s.a.Len()+s.q.Len())
	}
	return total
}

// bytes predicts what it takes to build one of so many equal parts.
func (s size) bytes(parts int) int64 {
	bytes := (s.nodes+s.columns+s.rows)*bytesPerLine + s.entries*bytesPerEntry
	return int64(min(bytes/float64(parts), math.MaxInt64/4))
}

func (s size) fits(parts int) bool {
	return max(s.columns, s.rows, s.entries)/float64(parts) <= sparse.MaxOrder
}

// chooseCut returns how many stages join the first. wanted is 0 to have that chosen.
func (b *builder) chooseCut(wanted int) (int, error) {
	last := cutting.DeepestCut(len(b.stages))
	if wanted > last {
		return 0, model.Invalid("cut_stage is %d, and must be at most %d for the %d periods of %s", wanted, last, len(b.stages), b.timePath)
	}
	if wanted > 0 {
		return wanted, nil
	}
	stages := make([]cutting.Stage, len(b.stages))
	for t := range stages {
		size := b.size(t, t+1)
		stages[t] = cutting.Stage{Nodes: size.nodes, Lines: size.columns + size.rows}
	}
	return cutting.ChooseCut(stages), nil
}
