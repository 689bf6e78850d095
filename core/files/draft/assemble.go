package draft

import (
	"slices"

	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/model"
)

// Assemble completes the problem, given a block that has its matrices A and Q and its rows.
func (d *Draft) Assemble(block *model.Block, opts Options) error {
	n := len(d.Columns)
	block.Cost, block.Lower, block.Upper = make([]float64, n), make([]float64, n), make([]float64, n)
	integer := make([]bool, n)
	for j, c := range d.Columns {
		integer[j] = c.Integer && !opts.RelaxIntegers
		block.Cost[j], block.Lower[j], block.Upper[j] = c.Cost, c.Lower, c.Upper
	}
	block.Integer = model.Marks(integer)
	block.T, block.ColumnNames = sparse.Zero(block.Rows(), 0), d.ColumnNames.Strings()[:n]
	for _, values := range [][]float64{block.Cost, block.A.Value, block.Q.Value, {d.Problem.Offset}} {
		if slices.ContainsFunc(values, func(v float64) bool { return !kernel.Finite(v) }) {
			return textfile.Errorf(d.Warnings.Path, 0, "the sum of duplicate entries overflows")
		}
	}
	d.Problem.First = block
	if opts.Sense != FileSense {
		d.Problem.Maximize = opts.Sense == Maximize
	}
	return nil
}
