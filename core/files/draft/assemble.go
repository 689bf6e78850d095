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
	if d.firstInteger > 0 && !opts.RelaxIntegers {
		return textfile.Errorf(d.Warnings.Path, d.firstInteger, "integer columns are not supported, and the file has %d; "+
			"set relax_integers (--relax-integers) to solve the continuous relaxation", d.countIntegers())
	}
	n := len(d.Columns)
	block.Cost, block.Lower, block.Upper = make([]float64, n), make([]float64, n), make([]float64, n)
	for j, c := range d.Columns {
		block.Cost[j], block.Lower[j], block.Upper[j] = c.Cost, c.Lower, c.Upper
	}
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

func (d *Draft) countIntegers() (count int) {
	for _, c := range d.Columns {
		if c.Integer {
			count++
		}
	}
	return count
}
