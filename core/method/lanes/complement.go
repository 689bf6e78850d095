package lanes

import (
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
)

// SchurEntries returns the size of the Schur complement that a batch keeps for each of its borders.
func (p *Plan) SchurEntries() int {
	if p.denseSchur {
		return triangle(p.border())
	}
	return p.rest.Entries()
}

// collectRest takes what the factorization of group k has left in the border's columns.
func (b *Batch) collectRest(s *share, k int) {
	rest, sum := s.stack[b.stack:b.panelStart()], s.restSum
	if b.apart {
		sum = kernel.AsLanes(b.schur)[k*len(rest):][:len(rest)]
	}
	kernel.AddScaledLanes(&b.groups[k].weight, rest, sum)
}

func (b *Batch) finishSchur(s *share) {
	switch {
	case b.denseSchur:
		for j := range b.rest.Cols {
			column := b.schur[packedColumn(b.rest.Cols, j):]
			for q := b.rest.Start[j]; q < b.rest.Start[j+1]; q++ {
				column[b.rest.Index[q]] += sumOf(&s.restSum[q])
			}
		}
	case !b.apart:
		sumLanes(s.restSum, b.schur)
	}
}

// AddSchur adds the weighted Schur complements −Σ pᵢBᵢᵀKᵢ⁻¹Bᵢ on one of the batch's borders
// to a panel, as ldl.Factor.AddSchur does. Calls for different columns may run at once.
func (b *Batch) AddSchur(border int, c dense.Matrix, place []int32, lo, hi int) {
	values, stride, n := b.schur, 1, len(place)
	if b.apart && n > 0 {
		values, stride = b.schur[border/kernel.Lanes*kernel.Lanes*b.rest.Entries()+border%kernel.Lanes:], kernel.Lanes
	}
	for j, _ := slices.BinarySearch(place, int32(lo)); j < n && int(place[j]) < hi; j++ {
		column := c.Col(int(place[j]) - lo)
		switch {
		case !b.denseSchur:
			for q := b.rest.Start[j]; q < b.rest.Start[j+1]; q++ {
				column[int(place[b.rest.Index[q]])-lo] += values[q*stride]
			}
		case int(place[n-1]-place[j]) == n-1-j:
			kernel.Axpy(1, values[packedColumn(n, j):][j:n], column[int(place[j])-lo:])
		default:
			for i, value := range values[packedColumn(n, j):][j:n] {
				column[int(place[j+i])-lo] += value
			}
		}
	}
}
