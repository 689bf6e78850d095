package model

import (
	"slices"
	"sort"

	"cantle/core/machine/arrays"
)

var errWholeArray = Invalid("the whole has no T or F: their entries are in its A")

// addToWhole finds the part that has an element of the deterministic equivalent.
func (r *revision) addToWhole(in ChangeInput) error {
	f := in.Field
	if f > AValue {
		return errWholeArray
	}
	rowStarts, rowNoun := r.rows, "row"
	if f == QValue {
		rowStarts, rowNoun = r.columns, "row of Q"
	}
	rowPart, row, rowErr := locate(rowNoun, rowStarts, in.Row)
	part, column, err := locate("column", r.columns, in.Column)
	switch {
	case f.OfRows():
		part, err = rowPart, rowErr
	case f < QValue || err != nil:
	case rowErr != nil:
		err = rowErr
	case rowPart == part:
	case f == AValue && part == FirstStage:
		f, part = TValue, rowPart
	case f == AValue && rowPart == FirstStage:
		f = FValue
	default:
		err = Invalid("%v has no entry (%d, %d), which would join two parts", f, in.Row, in.Column)
	}
	if err != nil {
		return err
	}
	value, err := r.problem.unweighted(part, f, in.Value)
	if err != nil {
		return err
	}
	return r.add(part, ChangeInput{Field: f, Row: row, Column: column, Value: value})
}

// locate returns the part that has an index of the whole, and the index within it.
func locate(noun string, starts []int, index int64) (part int, local int64, err error) {
	if n := starts[len(starts)-1]; index < 0 || index >= int64(n) {
		return 0, 0, Invalid("the %s is %d, outside the whole's %d", noun, index, n)
	}
	if part = sort.SearchInts(starts, int(index)+1) - 1; part == FirstStage {
		return part, index, nil
	}
	return part, index - int64(starts[part]), nil
}

// weight returns the factor with which a part's array enters the deterministic equivalent.
func (p *Problem) weight(part int, f Field) float64 {
	if part != FirstStage && (f == Cost || f == QValue) {
		return p.Scenarios[part].Probability
	}
	return 1
}

func (p *Problem) unweighted(part int, f Field, value float64) (float64, error) {
	switch weight := p.weight(part, f); {
	case value == 0:
		return 0, nil
	case weight == 0:
		return 0, Invalid("scenario %d has probability 0, so its %v in the whole cannot be %v", part, f, value)
	default:
		return value / weight, nil
	}
}

// SetValues replaces a vector of a part, or all values of a matrix.
func (b *Builder) SetValues(part int, f Field, values []float64) error {
	p := b.problem
	return b.revise(part, len(values), func(r *revision) error {
		switch part {
		case AllParts:
			return r.setWhole(f, values)
		case EveryScenario:
			return r.setBases(f, values)
		case FirstStage:
			return r.set(part, p.First, f, values)
		}
		return r.set(part, new(View).Of(&p.Scenarios[part]), f, values)
	})
}

func checkLength(f Field, got, want int) error {
	if got != want {
		return Invalid("%v has %d values, and %d were given", f, want, got)
	}
	return nil
}

// set adds the values that differ from those of a part, whose data is now.
func (r *revision) set(part int, now *Block, f Field, values []float64) error {
	if err := checkLength(f, len(values), len(now.Array(f))); err != nil {
		return inPart(part, err)
	}
	return r.setRun(part, now, f, 0, values, 1)
}

// setRun is set for the elements from position start on, given times weight.
func (r *revision) setRun(part int, now *Block, f Field, start int, values []float64, weight float64) (err error) {
	old, changes := now.Array(f)[start:], r.own[part]
	for k, value := range values {
		if value = f.canonical(value); value == weight*old[k] {
			continue
		}
		if weight != 1 {
			if value, err = r.problem.unweighted(part, f, value); err != nil {
				return err
			}
		}
		if err := checkPosition(f, int64(start+k)); err != nil {
			return err
		}
		c := Change{f, int32(start + k), value}
		if !f.allows(value) {
			return inPart(part, now.validateChange(c))
		}
		changes = append(changes, c)
	}
	if len(changes) > 0 {
		r.own[part] = changes
	}
	return nil
}

func (r *revision) setBases(f Field, values []float64) error {
	changes := make([]Change, len(values))
	for k, value := range values {
		changes[k] = Change{f, int32(k), f.canonical(value)}
	}
	bad := slices.IndexFunc(changes, func(c Change) bool { return !f.allows(c.Value) })
	for _, i := range r.bases() {
		base := r.problem.base(i)
		if err := checkLength(f, len(values), len(base.Array(f))); err != nil {
			return inPart(i, err)
		}
		if bad >= 0 {
			return base.validateChange(changes[bad])
		}
		r.common[base] = changes
	}
	return nil
}

// setWhole cuts an array of the deterministic equivalent into those of the parts.
func (r *revision) setWhole(f Field, values []float64) error {
	p := r.problem
	if f > AValue {
		return errWholeArray
	} else if f == AValue {
		return r.setWholeMatrix(values)
	}
	length := 0
	for i := FirstStage; i < len(p.Scenarios); i++ {
		length += len(p.base(i).Array(f))
	}
	if err := checkLength(f, len(values), length); err != nil {
		return err
	}
	for part := range p.Parts {
		n := len(part.Array(f))
		if err := r.setRun(part.Scenario, part.Block, f, 0, values[:n], p.weight(part.Scenario, f)); err != nil {
			return err
		}
		values = values[n:]
	}
	return nil
}

// eachConstraintColumn visits the columns of a block's T, F and A, from the top of the whole
// down, with their numbers in the whole and their positions in their own matrix.
func eachConstraintColumn(b *Block, first int, visit func(f Field, column, start, end int) error) error {
	for _, f := range [...]Field{TValue, FValue, AValue} {
		a, offset := b.Matrix(f), first
		if f == TValue {
			offset = 0
		}
		for j := 0; a != nil && j < a.Cols; j++ {
			if err := visit(f, offset+j, a.Start[j], a.Start[j+1]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *revision) setWholeMatrix(values []float64) error {
	p := r.problem
	next := make([]int, r.columns[len(p.Scenarios)]+1) // where each column's next values are
	for part := range p.Parts {
		_ = eachConstraintColumn(part.Block, part.Column, func(_ Field, column, start, end int) error {
			next[column+1] += end - start
			return nil
		})
	}
	arrays.Accumulate(next)
	if err := checkLength(AValue, len(values), next[len(next)-1]); err != nil {
		return err
	}
	for part := range p.Parts {
		err := eachConstraintColumn(part.Block, part.Column, func(f Field, column, start, end int) error {
			run := values[next[column]:][:end-start]
			next[column] += len(run)
			return r.setRun(part.Scenario, part.Block, f, start, run, 1)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
