package smps

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
)

const (
	// enoughBlocks fills two groups of SIMD lanes, or the cores of a workstation.
	enoughBlocks = 16
	// smallRoot is the order up to which a dense factorization of the first stage takes milliseconds.
	smallRoot = 1000
	// bytesPerLine covers a column's or a row's numbers, name and place in the matrices.
	bytesPerLine = 120
)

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

// chooseCut returns how many stages join the first. A lower cut gives more and smaller blocks
// but a larger root, so it moves down only while blocks are few and the root stays small.
func (b *builder) chooseCut(wanted int) (int, error) {
	last := max(len(b.stages)-1, 1)
	if wanted > last {
		return 0, model.Invalid("cut_stage is %d, and must be at most %d for the %d periods of %s", wanted, last, len(b.stages), b.timePath)
	}
	if wanted > 0 {
		return wanted, nil
	}
	cut := 1
	for cut < last && b.tree.nodes(cut) < enoughBlocks && b.tree.nodes(cut) < b.tree.nodes(last) {
		if root := b.size(0, cut+1); root.columns+root.rows > smallRoot {
			break
		}
		cut++
	}
	return cut, nil
}
