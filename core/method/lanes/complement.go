package lanes

import (
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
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
	const cached = 256 // so many Lanes are read again for each scenario
	rest, g := s.stack[b.stack:b.panelStart()], &b.groups[k]
	if !b.apart {
		kernel.AddScaledLanes(&g.weight, rest, s.restSum)
		return
	}
	for lo := 0; lo < len(rest); lo += cached {
		some := rest[lo:min(lo+cached, len(rest))]
		for l := range g.live {
			own, weight := b.schur[(k*kernel.Lanes+l)*len(rest)+lo:][:len(some)], g.weight[l]
			for q := range own {
				own[q] = weight * some[q][uint(l)%kernel.Lanes]
			}
		}
	}
}

// Schur returns the weighted Schur complement on one of the batch's borders: its lower triangle by columns,
// on a pattern, or whole if that is nil.
func (b *Batch) Schur(border int) (pattern *sparse.Matrix, values []float64) {
	if b.denseSchur {
		return nil, b.schur
	}
	return b.rest, b.schur[border*b.rest.Entries():][:b.rest.Entries()]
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
	_, values := b.Schur(border)
	n := len(place)
	for j, _ := slices.BinarySearch(place, int32(lo)); j < n && int(place[j]) < hi; j++ {
		column := c.Col(int(place[j]) - lo)
		switch {
		case !b.denseSchur:
			for q := b.rest.Start[j]; q < b.rest.Start[j+1]; q++ {
				column[int(place[b.rest.Index[q]])-lo] += values[q]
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
