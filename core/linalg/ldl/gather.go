package ldl

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

const (
	// scalarProducts is the number of multiplications up to which a plain loop beats the dense kernels.
	scalarProducts = 64
	// The same for the narrow kernel, with a source that it takes in one pass, and in several.
	narrowProducts, severalPassProducts = 16384, 1024
	// The relative costs of a multiplication in the scattering kernel and in the dense one, and
	// of storing and reloading an entry of a product.
	fusedCost, denseCost, passCost = 5, 4, 80
	// wideTriangle is the width above which a product's corner above the diagonal is left out.
	wideTriangle = 48
	// Up to prefetchRows × prefetchCols entries of the update prefetchLead places ahead are prefetched.
	prefetchLead, prefetchRows, prefetchCols = 2, 32, 8
	// pollUpdates is the number of updates between looks at Worker.Err: milliseconds if all are large.
	pollUpdates = 16
)

// gatherer subtracts updates from one target after another. Each worker has its own.
type gatherer struct {
	w *task.Worker
	f *Factor

	// Entry (i, j) of M is target[position[i] + position[j]·stride].
	target   []float64
	stride   int
	position []int32
	// scale multiplies each update.
	scale float64
	// spill allows anything to be left above the diagonal of target.
	spill bool
	// magnitudes, unless nil, gains |l²d| at position[j] for each update of a diagonal entry.
	magnitudes []float64

	narrow                       kernel.NarrowUpdate
	scatter                      kernel.Scatter
	scaled, product, sums, pivot task.Buffer
}

func gathererOf(w *task.Worker, f *Factor) *gatherer {
	g := task.Local[gatherer](w)
	g.w, g.f, g.scale, g.spill, g.position = w, f, 1, false, task.Grown[positions](w, f.an.Order())
	return g
}

// release lets go of the caller's data.
func (g *gatherer) release() {
	n := &g.narrow
	g.f, g.target, g.magnitudes, n.L, n.D, n.Index, n.Target, n.Magnitudes = nil, nil, nil, nil, nil, nil, nil, nil
}

// gatherTile applies some of the updates of a tile of L.
func (g *gatherer) gatherTile(index int32, updates []update) {
	if len(updates) == 0 {
		return
	}
	f := g.f
	t := &f.an.tiles[index]
	p := &f.an.panels[t.panel]
	f.an.locate(g.position, p, t.lo, t.hi)
	g.target, g.stride, g.spill, g.magnitudes = f.values[p.values:], int(p.stride), true, nil
	if t.lo == 0 && !f.pivoted {
		g.magnitudes = f.inverse[p.first:p.end()]
	}
	for k, u := range updates {
		if k%pollUpdates == pollUpdates-1 && g.w.Err() != nil {
			return
		}
		if k+prefetchLead < len(updates) {
			g.prefetch(&updates[k+prefetchLead])
		}
		g.apply(u)
	}
}

// prefetch asks for the start of an update's operands. Sources lie all over L, and a small
// update would otherwise spend most of its time waiting for memory.
func (g *gatherer) prefetch(u *update) {
	an := g.f.an
	p := &an.panels[u.source]
	kernel.Prefetch(&g.f.values[p.values+int(p.width+u.row)], int(min(u.rows, prefetchRows)), int(min(p.width, prefetchCols)),
		int(p.stride), &an.rows[p.rows+int(u.row)])
}

// apply subtracts the part of an update that lies on or below the diagonal. Its rows start
// with its columns, or else after them.
func (g *gatherer) apply(u update) {
	f := g.f
	p := &f.an.panels[u.source]
	if g.isNarrow(p, u) {
		g.applyNarrow(p, u)
	} else {
		g.applyBlock(p, u)
	}
}

// isNarrow reports whether an update is too small or too shallow for the dense kernels to pay.
func (g *gatherer) isNarrow(p *panel, u update) bool {
	entries := int(u.rows) * int(u.cols)
	switch {
	case g.f.pivoted && p.width > 1:
		return false
	case !kernel.HasNarrowUpdate():
		return entries*int(p.width) <= scalarProducts || p.width == 1 && u.cols == 1
	case !kernel.HasScatterProduct() && p.width <= 2*kernel.NarrowWidth:
		return true
	case p.width <= kernel.NarrowWidth:
		return entries*int(p.width) <= narrowProducts
	}
	return entries*int(p.width) <= severalPassProducts
}

func (g *gatherer) applyNarrow(p *panel, u update) {
	f, n := g.f, &g.narrow
	n.Index, n.Position, n.Stride = f.an.rowsBelow(p), g.position, int(p.stride)
	n.Target, n.TargetStride, n.Magnitudes, n.Scale = g.target, g.stride, g.magnitudes, g.scale
	n.Row, n.Rows, n.Column, n.Cols = int(u.row), int(u.rows), int(u.column), int(u.cols)
	for k := int32(0); k < p.width; k += kernel.NarrowWidth {
		n.L, n.D = f.values[p.values+int(p.width)+int(k)*n.Stride:], f.d[p.first+k:p.first+min(k+kernel.NarrowWidth, p.width)]
		n.Subtract(g.spill)
	}
}

func (g *gatherer) applyBlock(p *panel, u update) {
	f := g.f
	below := f.an.rowsBelow(p)
	rows, columns := below[u.row:u.row+u.rows], below[u.column:u.column+u.cols]
	a := f.block(p, p.width+u.row, p.width+u.row+u.rows)
	b := g.scaleColumns(p, f.block(p, p.width+u.column, p.width+u.column+u.cols), columns)
	lower := u.row == u.column
	if g.isContiguous(rows) && g.isContiguous(columns) {
		c := dense.Matrix{Rows: a.Rows, Cols: b.Rows, Stride: g.stride,
			Data: g.target[int(g.position[rows[0]])+int(g.position[columns[0]])*g.stride:]}
		if lower {
			dense.AddProductLower(g.w, c, -1, a, b)
		} else {
			dense.AddProduct(g.w, c, -1, a, b)
		}
		return
	}
	g.applyScattered(a, b, rows, columns, lower)
}

func (g *gatherer) isContiguous(indices []int32) bool {
	last := len(indices) - 1
	return int(g.position[indices[last]]-g.position[indices[0]]) == last
}

// scaleColumns returns scale·L·D for the rows L of panel p that are the given columns of the target.
func (g *gatherer) scaleColumns(p *panel, l dense.Matrix, columns []int32) dense.Matrix {
	d := g.f.d[p.first:p.end()]
	if g.scale != 1 {
		scaled := g.pivot.Get(g.w, len(d))
		for k := range d {
			scaled[k] = g.scale * d[k]
		}
		d = scaled
	}
	var sums []float64
	if g.magnitudes != nil {
		sums = g.sums.Get(g.w, l.Rows)
		clear(sums)
	}
	b := scratchMatrix(g.w, &g.scaled, l.Rows, l.Cols)
	to, from := blockOf(b), blockOf(l)
	kernel.ScaleColumns(&to, &from, d, sums)
	for j, sum := range sums {
		g.magnitudes[g.position[columns[j]]] += sum
	}
	if g.f.pivoted {
		for k, coupling := range g.f.pairs.coupling[p.first:p.end()] {
			if coupling != 0 {
				kernel.Axpy(g.scale*coupling, l.Col(k+1), b.Col(k))
				kernel.Axpy(g.scale*coupling, l.Col(k), b.Col(k+1))
			}
		}
	}
	return b
}

// applyScattered subtracts ABᵀ from the given rows and columns of the target. It does so in
// one pass unless the rows lie so far apart, or A has so many columns, that it pays to form ABᵀ.
func (g *gatherer) applyScattered(a, b dense.Matrix, rows, columns []int32, lower bool) {
	g.scatter.Aim(g.position, rows, columns)
	if lanes := g.scatter.Lanes(); lanes > 0 && a.Cols*(fusedCost*lanes-denseCost*kernel.RoundUp(a.Rows, lineLength)) <= passCost*a.Rows {
		left, right := blockOf(a), blockOf(b)
		g.scatter.SubtractProduct(g.target, g.stride, &left, &right)
		return
	}
	product := scratchMatrix(g.w, &g.product, a.Rows, b.Rows)
	if lower && b.Rows > wideTriangle {
		half := kernel.RoundUp(b.Rows/2, lineLength)
		dense.SetProduct(g.w, product.View(0, 0, a.Rows, half), 1, a, b.View(0, 0, half, b.Cols))
		dense.SetProduct(g.w, product.View(half, half, a.Rows-half, b.Rows-half), 1,
			a.View(half, 0, a.Rows-half, a.Cols), b.View(half, 0, b.Rows-half, b.Cols))
	} else {
		dense.SetProduct(g.w, product, 1, a, b)
	}
	block := blockOf(product)
	g.scatter.Subtract(g.target, g.stride, &block)
}

// positions is a worker's map from the rows of M to those of one panel.
type positions []int32

// scratchMatrix returns a matrix of undefined entries whose columns start cache lines.
func scratchMatrix(w *task.Worker, b *task.Buffer, rows, cols int) dense.Matrix {
	stride := kernel.RoundUp(rows, lineLength)
	return dense.Matrix{Rows: rows, Cols: cols, Stride: stride, Data: b.Get(w, stride*cols)}
}
