package ldl

import (
	"fmt"
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// AddSchur adds scale·(E − BK⁻¹Bᵀ) to the columns [lo, hi) of the lower triangle of a larger
// symmetric matrix, in which border index k stands at place[k]. place is ascending, and nil
// stands for the identity. Entry (i, j) of that matrix is c's (i − lo, j − lo).
func (f *Factor) AddSchur(w *task.Worker, c dense.Matrix, scale float64, place []int32, lo, hi int) (err error) {
	defer memory.Recover(&err)
	an := f.an
	if !f.valid {
		return ErrNotFactored
	}
	input := schurInput{f: f, c: c, scale: scale, place: place, lo: lo}
	first, end := min(max(lo, 0), an.border), min(hi, an.border)
	if place != nil {
		if len(place) != an.border {
			return fmt.Errorf("%d places were given for a border of %d", len(place), an.border)
		}
		first, _ = slices.BinarySearch(place, int32(lo))
		end, _ = slices.BinarySearch(place, int32(hi))
	}
	if first >= end {
		return nil
	}
	input.first, input.end = int32(an.pivots+first), int32(an.pivots+end)
	rows, cols := int(input.position(int32(an.Order()-1)))+1, int(input.position(input.end-1))+1
	if c.Rows < rows || c.Cols < cols || c.Stride < rows || len(c.Data) < (cols-1)*c.Stride+rows {
		return fmt.Errorf("the Schur complement needs a %d×%d matrix, and was given %d×%d", rows, cols, c.Rows, c.Cols)
	}
	input.addCorner()

	blocks := an.panels[an.owned:]
	for blocks[0].end() <= input.first {
		blocks = blocks[1:]
	}
	for blocks[len(blocks)-1].first >= input.end {
		blocks = blocks[:len(blocks)-1]
	}
	last := &blocks[len(blocks)-1]
	input.firstTile = blocks[0].tile
	sum := task.Local[schurSum](w)
	if sum.body == nil {
		sum.body = sum.addTile
	}
	sum.schurInput = input
	defer func() { sum.schurInput = schurInput{} }()
	w.For(int(last.tile+last.tiles-input.firstTile), sum.body)
	return w.Err()
}

type schurInput struct {
	f          *Factor
	c          dense.Matrix
	scale      float64
	place      []int32
	lo         int
	first, end int32 // the columns of M to add
	firstTile  int32
}

// schurSum is the call of AddSchur in progress on a worker.
type schurSum struct {
	schurInput
	body func(w *task.Worker, i int)
}

// position returns the row of c for a border index of M.
func (s *schurInput) position(index int32) int32 {
	k := index - int32(s.f.an.pivots)
	if s.place != nil {
		k = s.place[k]
	}
	return k - int32(s.lo)
}

// addCorner adds E.
func (s *schurInput) addCorner() {
	m, pivots := &s.f.an.entries, int32(s.f.an.pivots)
	for e := m.cornerStart[s.first-pivots]; e < m.cornerStart[s.end-pivots]; e++ {
		i, j := unpack(m.corner[e])
		s.c.Data[int(s.position(j))*s.c.Stride+int(s.position(i))] += s.scale * s.f.corner[e]
	}
}

func (s *schurSum) addTile(w *task.Worker, i int) {
	an, index := s.f.an, s.firstTile+int32(i)
	t, updates := &an.tiles[index], an.updatesOf(index)
	if len(updates) == 0 {
		return
	}
	p := &an.panels[t.panel]
	g := gathererOf(w, s.f)
	defer g.release()
	g.target, g.stride, g.scale = s.c.Data, s.c.Stride, s.scale
	for j := p.first; j < p.end(); j++ {
		g.position[j] = s.position(j)
	}
	for row := p.first + t.lo; row < t.end; row++ {
		g.position[row] = s.position(row)
	}
	whole := s.first <= p.first && p.end() <= s.end
	for k, u := range updates {
		if k%pollUpdates == 0 && w.Err() != nil {
			return
		}
		if !whole {
			u = s.clip(u)
		}
		if u.cols > 0 {
			g.apply(u)
		}
	}
}

// clip drops the columns of an update that were not asked for, and the rows above the others.
func (s *schurInput) clip(u update) update {
	columns := s.f.an.rowsBelow(&s.f.an.panels[u.source])[u.column : u.column+u.cols]
	lo, _ := slices.BinarySearch(columns, s.first)
	hi, _ := slices.BinarySearch(columns, s.end)
	u.column, u.cols = u.column+int32(lo), int32(hi-lo)
	if u.row < u.column {
		u.row, u.rows = u.column, u.rows-int32(lo)
	}
	return u
}
