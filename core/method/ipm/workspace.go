package ipm

import (
	"cantle/core/linalg/krylov"
	"cantle/core/machine/memory"
	"cantle/core/method/kkt"
)

// flatVectors is the most that are in use at once: the iterate's, the KKT system's and the direction's, two each.
const flatVectors = 6

// workspace is the loop's memory. Its flat vectors are lent out, so that each has one owner and one name at a time.
type workspace struct {
	arena   *memory.Arena
	vectors [flatVectors][]float64
	idle    [][]float64

	inverseTheta     []float64 // rows only: 1/Theta, and 0 for an equation
	bestPoint, bestZ []float64
	krylov           *krylov.BiCGStab
	chunkArrays      [][]float64 // the chunks' data and bounds, in the order in which a solve asks for them
	nextArray        int
}

func (m *workspace) allocate(arena *memory.Arena, layout *kkt.Layout) {
	vector := func(n int) []float64 { return memory.Make[float64](arena, n) }
	for k := range m.vectors {
		m.vectors[k] = vector(layout.Size)
	}
	m.bestPoint, m.inverseTheta, m.bestZ = vector(layout.Size), vector(layout.Size-layout.Columns), vector(layout.Columns)
	m.arena, m.krylov = arena, krylov.NewBiCGStab(arena, layout.Size)
}

// reclaim takes back all that a solve has borrowed, and zeroes the layout's gap, which no system writes.
func (m *workspace) reclaim(gapFrom, gapTo int) {
	m.idle, m.nextArray = append(m.idle[:0], m.vectors[:]...), 0
	for _, v := range m.idle {
		clear(v[gapFrom:gapTo])
	}
}

// borrow returns a flat vector of undefined values.
func (m *workspace) borrow() (v []float64) {
	m.idle, v = m.idle[:len(m.idle)-1], m.idle[len(m.idle)-1]
	return v
}

func (m *workspace) giveBack(vectors ...[]float64) { m.idle = append(m.idle, vectors...) }

// chunkArray returns n undefined values. An array that has proved too short gets the most that can be asked.
func (m *workspace) chunkArray(n, most int) []float64 {
	if m.nextArray == len(m.chunkArrays) {
		m.chunkArrays = append(m.chunkArrays, memory.Make[float64](m.arena, n))
	} else if len(m.chunkArrays[m.nextArray]) < n {
		m.chunkArrays[m.nextArray] = memory.Make[float64](m.arena, most)
	}
	m.nextArray++
	return m.chunkArrays[m.nextArray-1][:n]
}
