package structure

import (
	"fmt"
	"math"

	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/sparse"
	"cantle/core/task"
)

const (
	// leastSize is the number of columns, rows and entries below which any method takes milliseconds.
	leastSize = 10_000
	// worthwhile is the predicted ratio of costs below which the Schur method is chosen. The margin
	// covers the error of the prediction.
	worthwhile = 0.85
	// A cut whose border adds less than this share to its cost ends the search.
	negligibleBorder = 0.25
	// degreeGap is the least ratio between the lengths of dense lines and those of all others.
	degreeGap = 2.0
)

// Goal says what a search is for.
type Goal struct {
	Ranks int  // among which the blocks would be shared
	Any   bool // take any structure, whatever its predicted cost
}

// Detect seeks blocks in a flat problem. Where it finds none, or none that pay, it returns nil and
// the reason, for the log; a problem that is too small to be worth a search gets no reason.
func Detect(w *task.Worker, arena *memory.Arena, p *model.Problem, goal Goal) (s *Split, reason string, err error) {
	flat := p.First
	size := flat.Columns() + flat.Rows() + flat.A.Entries() + flat.Q.Entries()
	if size < leastSize && !goal.Any {
		return nil, "", nil
	}
	defer memory.Recover(&err)
	scratch := arena.Child()
	defer scratch.Release()
	ceiling := float64(size) + denseCost(int(separatorFactor*math.Sqrt(float64(size))))
	if goal.Any {
		ceiling = math.Inf(1)
	}
	labels, err := findBorder(w, scratch, flat, size, ceiling)
	if err != nil || labels == nil {
		return nil, "no small border separates blocks", err
	}
	pt, err := newPartition(w, scratch, flat, labels, true)
	if err != nil {
		return nil, "", err
	}
	// The candidates flatter the Schur method, so if they do not pay, nothing needs to be matched.
	classes := pt.candidates()
	if reason := pt.objection(pt.families(classes), size, goal); reason != "" {
		return nil, reason, nil
	}
	if classes, err = pt.classify(w, scratch, classes); err != nil {
		return nil, "", err
	}
	families := pt.families(classes)
	if reason := pt.objection(families, size, goal); reason != "" {
		return nil, reason, nil
	}
	s, err = pt.assemble(w, arena, p, families)
	return s, "", err
}

// objection says why these families are not to be used, or nothing.
func (pt *partition) objection(families []family, size int, goal Goal) string {
	blocks := 0
	for _, f := range families {
		blocks += f.scenarios()
	}
	if blocks < 2 {
		return "no small border separates blocks"
	}
	if ratio := pt.predict(families, size, goal.Ranks); ratio > worthwhile && !goal.Any {
		return fmt.Sprintf("%s in %s with a border of %d would not pay (predicted cost %.2g of the unstructured)",
			counted(blocks, "block"), counted(len(families), "pattern"), pt.border, ratio)
	}
	return ""
}

// findBorder returns each column's component under the cheapest cut below the ceiling, or nil. It seeks a
// border of columns, then one of rows, and then each again with the other side's dense lines set aside.
func findBorder(w *task.Worker, arena *memory.Arena, flat *model.Block, size int, ceiling float64) (labels []int32, err error) {
	byColumns := incidence(arena, flat)
	var byRows *sparse.Matrix
	for attempt := 0; attempt < 4 && ceiling > (1+negligibleBorder)*inLanes*float64(size); attempt++ {
		if attempt == 1 {
			byRows = transposed(arena, byColumns)
		}
		nets, vertices := byColumns, byRows
		if attempt%2 == 1 {
			nets, vertices = byRows, byColumns
		}
		var excluded []bool
		if attempt >= 2 {
			if excluded = denseLines(arena, vertices); excluded == nil {
				continue
			}
		}
		scratch := arena.Child()
		c, err := sweepNets(w, scratch, nets, excluded, size)
		switch {
		case err != nil:
			return nil, err
		case c == nil || c.cost >= ceiling:
		case nets == byColumns:
			labels, ceiling = c.netLabels(arena), c.cost
		default:
			labels, ceiling = c.vertexLabels(arena), c.cost
		}
		scratch.Release()
	}
	return labels, nil
}

// incidence returns the pattern of A, with one more row for each pair of columns that Q couples.
func incidence(arena *memory.Arena, flat *model.Block) *sparse.Matrix {
	a, q := flat.A, flat.Q
	pairs := offDiagonal(q)
	if pairs == 0 || a.Rows+pairs > sparse.MaxOrder {
		return a
	}
	return bucketed(arena, a.Rows+pairs, a.Cols, func(add func(row, column int32)) {
		pair := int32(a.Rows)
		for j := range int32(a.Cols) {
			for _, i := range a.Pattern(int(j)) {
				add(i, j)
			}
			for _, other := range q.Pattern(int(j)) {
				if other != j {
					add(pair, j)
					add(pair, other)
					pair++
				}
			}
		}
	})
}

func transposed(arena *memory.Arena, a *sparse.Matrix) *sparse.Matrix {
	return bucketed(arena, a.Cols, a.Rows, func(add func(row, column int32)) {
		for j := range a.Cols {
			for _, i := range a.Pattern(j) {
				add(int32(j), i)
			}
		}
	})
}

// bucketed returns the pattern whose entries each lists, twice. Its columns need not be sorted.
func bucketed(arena *memory.Arena, rows, columns int, each func(add func(row, column int32))) *sparse.Matrix {
	start, total := memory.Make[int](arena, columns+1), 0
	each(func(_, column int32) { start[column+1]++ })
	for j := range columns {
		start[j+1], total = total, total+start[j+1]
	}
	index := memory.Make[int32](arena, total)
	each(func(row, column int32) {
		index[start[column+1]] = row
		start[column+1]++
	})
	return &sparse.Matrix{Rows: rows, Cols: columns, Start: start, Index: index}
}

// denseLines marks the columns of a above the lowest gap in their lengths that leaves few enough
// for a border. It returns nil if there is no such gap.
func denseLines(arena *memory.Arena, a *sparse.Matrix) []bool {
	count := memory.Make[int32](arena, a.Rows+1)
	for j := range a.Cols {
		count[len(a.Pattern(j))]++
	}
	most := min(borderNets*float64(a.Cols), separatorFactor*math.Sqrt(float64(a.Entries())))
	threshold, shortest, longer := 0, 0, 0
	for length := a.Rows; length > 0 && float64(longer) <= most; length-- {
		if count[length] == 0 {
			continue
		}
		if float64(shortest) >= degreeGap*float64(length) {
			threshold = shortest
		}
		shortest, longer = length, longer+int(count[length])
	}
	if threshold == 0 {
		return nil
	}
	dense := memory.Make[bool](arena, a.Cols)
	for j := range dense {
		dense[j] = len(a.Pattern(j)) >= threshold
	}
	return dense
}
