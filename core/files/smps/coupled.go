package smps

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/model"
)

// copyCoupled restates a core of two periods whose Q couples them. Each first-stage column that Q connects with the
// second stage gets a free copy there, which a row ties to it, and which takes over its quadratic terms.
func (c *core) copyCoupled(arena *memory.Arena) error {
	if len(c.stages) != 2 || c.Q.Entries() == 0 {
		return nil
	} else if err := arena.Check(int64(c.A.Entries()+2*c.Q.Entries()+c.Columns()+c.Block.Rows()) * 2 * bytesPerEntry); err != nil {
		return err
	}
	n, m, b := c.Columns(), c.Block.Rows(), *c.Block
	coupled := c.coupled()
	if c.copies = len(coupled); c.copies == 0 {
		return nil
	}
	var a, q sparse.Triplets
	place := arrays.Identity[int](n)
	for k, j := range coupled {
		place[j] = n + k
		a.Add(m+k, n+k, 1)
		a.Add(m+k, j, -1)
	}
	for j := range n {
		rows, values := c.A.Column(j)
		for k, i := range rows {
			a.Add(int(i), j, values[k])
		}
		rows, values = c.Q.Column(j)
		for k, i := range rows {
			q.Add(max(place[i], place[j]), min(place[i], place[j]), values[k])
		}
	}
	padded := func(v []float64, value float64) []float64 {
		return slices.Concat(v, slices.Repeat([]float64{value}, c.copies))
	}
	b.Cost, b.Lower, b.Upper = padded(b.Cost, 0), padded(b.Lower, math.Inf(-1)), padded(b.Upper, math.Inf(1))
	if b.Integer != nil {
		b.Integer = slices.Concat(b.Integer, make([]bool, c.copies))
	}
	b.RowLower, b.RowUpper = padded(b.RowLower, 0), padded(b.RowUpper, 0)
	b.A, b.Q = a.Matrix(m+c.copies, n+c.copies), q.Matrix(n+c.copies, n+c.copies)
	b.ColumnNames, b.RowNames = slices.Clip(b.ColumnNames), slices.Clip(b.RowNames)
	for _, j := range coupled {
		b.ColumnNames, b.RowNames = append(b.ColumnNames, b.ColumnNames[j]+"~copy"), append(b.RowNames, b.ColumnNames[j]+"~tie")
		c.columnStage, c.rowStage = append(c.columnStage, 1), append(c.rowStage, 1)
	}
	c.Block = &b
	return nil
}

// coupled returns the first-stage columns from which nonzeros of Q lead to the second stage, in order.
func (c *core) coupled() (found []int) {
	reached, upper := make([]bool, c.Columns()), c.Q.Transpose()
	var queue []int
	for j, t := range c.columnStage {
		if reached[j] = t > 0; reached[j] {
			queue = append(queue, j)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, half := range [...]*sparse.Matrix{c.Q, upper} {
			rows, values := half.Column(queue[0])
			for k, i := range rows {
				if !reached[i] && values[k] != 0 {
					reached[i], queue, found = true, append(queue, int(i)), append(found, int(i))
				}
			}
		}
	}
	slices.Sort(found)
	return found
}

// weighCopies makes the terms among a scenario's copies count once in all, whatever the probabilities sum to.
func (b *builder) weighCopies(scenario *model.Block) {
	if b.copies == 0 {
		return
	}
	total := 0.0
	for node := range b.tree.nodes(1) {
		total += b.probability(1, node)
	}
	q := scenario.Q
	for k := q.Start[q.Cols-b.copies]; k < q.Entries(); k++ {
		q.Value[k] /= total
	}
}
