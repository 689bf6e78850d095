//go:build !race

package kernel

import (
	"math"
	"unsafe"
)

// Each function here runs the active vector path, and reports false if there is none. The
// kernels that hold a tile in registers take half a Lane at a time on AVX2.

const halfLane = Lanes / 2

// The columns of the widest tile.
const laneTileAVX512, laneTileAVX2 = 6, 3

func moveLanesVector(moves []Move, from, into []Lane, mask uint64) bool {
	active := Active()
	switch active {
	case AVX512:
		moveLanesAVX512(len(moves), address(moves), address(from), address(into), mask)
	case AVX2:
		moveLanesAVX2(len(moves), address(moves), address(from), address(into), mask)
	}
	return active != Portable
}

func streamLanesVector(moves []Move, from, into []Lane) bool {
	active := Active()
	switch {
	case uintptr(unsafe.Pointer(address(into)))%unsafe.Sizeof(Lane{}) != 0:
		return false
	case active == AVX512:
		streamLanesAVX512(len(moves), address(moves), address(from), address(into), math.MaxUint64)
	case active == AVX2:
		streamLanesAVX2(len(moves), address(moves), address(from), address(into), math.MaxUint64)
	}
	return active != Portable
}

func eliminateVector(script Script, factor, magnitude []Lane, threshold float64) (done int, ok bool) {
	active := Active()
	switch active {
	case AVX512:
		done = eliminateAVX512(len(script), address(script), address(factor), address(magnitude), threshold)
	case AVX2:
		done = eliminateAVX2(len(script), address(script), address(factor), address(magnitude), threshold)
	}
	return done, active != Portable
}

func (p *LanePanel) solveVector(columns []int32, factor []Lane, lo, hi int) bool {
	active := Active()
	tiles := (hi - lo + PanelRowMultiple - 1) / PanelRowMultiple
	below, u, l := &factor[p.Width+lo], &p.U[lo*PanelStride], &p.L[lo*PanelStride]
	switch active {
	case AVX512:
		solvePanelAVX512(tiles, p.Width, address(columns), address(factor), address(below[:]), address(u[:]), address(l[:]))
	case AVX2:
		for h := 0; h < Lanes; h += halfLane {
			solvePanelAVX2(tiles, p.Width, address(columns), address(factor[0][h:]), address(below[h:]), address(u[h:]), address(l[h:]))
		}
	}
	return active != Portable
}

func (p *LanePanel) addMagnitudesVector(lo int, rows []int32, magnitude []Lane) bool {
	active := Active()
	u, l := address(p.U[lo*PanelStride:]), address(p.L[lo*PanelStride:])
	switch active {
	case AVX512:
		addMagnitudesAVX512(len(rows), p.Width, address(rows), u, l, address(magnitude))
	case AVX2:
		addMagnitudesAVX2(len(rows), p.Width, address(rows), u, l, address(magnitude))
	}
	return active != Portable
}

// subtractVector takes a target of Lanes if weight is nil.
func (p *LanePanel) subtractVector(t *LaneTarget, lo, hi int, target []float64, weight *Lane) bool {
	active := Active()
	step := laneTileAVX512
	switch active {
	case Portable:
		return false
	case AVX2:
		step = laneTileAVX2
	}
	for j := 0; j < len(t.Columns) && t.First+j < hi; j += step {
		top, width := max(lo, t.First+j), min(step, len(t.Columns)-j)
		reach, rows, columns := top-t.First-j, address(t.Rows[top-t.First:]), address(t.Columns[j:])
		u, l := &p.U[top*PanelStride], &p.L[(t.First+j)*PanelStride]
		switch {
		case active == AVX512 && weight == nil:
			subtractTilesAVX512(hi-top, width, p.Width, reach, rows, columns, address(u[:]), address(l[:]), address(target), nil)
		case active == AVX512:
			subtractTileSumsAVX512(hi-top, width, p.Width, reach, rows, columns, address(u[:]), address(l[:]), address(target), address(weight[:]))
		case weight == nil:
			for h := 0; h < Lanes; h += halfLane {
				subtractTilesAVX2(hi-top, width, p.Width, reach, rows, columns, address(u[h:]), address(l[h:]), address(target[h:]), nil)
			}
		default:
			for h := 0; h < Lanes; h += halfLane {
				subtractTileSumsAVX2(hi-top, width, p.Width, reach, rows, columns, address(u[h:]), address(l[h:]), address(target), address(weight[h:]))
			}
		}
	}
	return true
}
