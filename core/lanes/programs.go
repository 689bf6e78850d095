package lanes

import (
	"cantle/core/kernel"
)

// program is a sparse product y += Mx, spelt out term by term.
type program struct {
	shared  []kernel.Term
	varying []kernel.VaryingTerm
}

// entry is an entry of the block's matrix: a shared value, or else a slot.
type entry struct {
	value float64
	slot  int32
}

// add appends the term y[to] += sign·e·x[from].
func (p *program) add(to, from int32, sign float32, e entry) {
	if e.slot >= 0 {
		p.varying = append(p.varying, kernel.VaryingTerm{To: to, From: from, Slot: e.slot, Scale: sign})
	} else {
		p.shared = append(p.shared, kernel.Term{To: to, From: from, Value: float64(sign) * e.value})
	}
}

func (p *program) run(values, x, y []kernel.Lane) {
	if len(p.shared) > 0 {
		kernel.AddTerms(p.shared, x, y)
	}
	if len(p.varying) > 0 {
		kernel.AddVaryingTerms(p.varying, values, x, y)
	}
}

func (p *program) empty() bool { return len(p.shared)+len(p.varying) == 0 }

// wordsPerTerm is the heap that a term takes while its program grows and is sorted.
const wordsPerTerm = 12

var one = entry{1, -1}

// The parts of a block's vector.
const (
	columnPart = iota
	rowPart
	borderPart
	parts
)

// partner is the part from which A or T multiplies into each.
var partner = [parts]int{rowPart, columnPart, rowPart}

// The kinds of entry in a condensed column that has entries in the border, which are F's.
const (
	inLinkedColumn = iota
	inBorder
	reaches
)

// programs are all the sparse products of a group. Terms come in the order of their source, so
// that neighbours seldom add to the same Lane and need not wait for each other. A program that
// reads a constant reads element 0 of a vector of ones.
type programs struct {
	// The product: each part from its partner, which sets it, and then from the others.
	multiply      [parts]rowProgram
	multiplyOther [parts][parts]program // [to][from]

	quadratic program // Q's diagonal, into the pivots of condensed columns
	weigh     program // from Θ, each varying entry of a condensed column times its θ, by slot

	// The solves, between a block's vector and positions.
	gatherColumns                []kernel.Move // the kept ones
	scatter                      [borderPart][]kernel.Move
	condense, expand             rowProgram       // −G_kc but for the border's rows, and the transpose of all of it
	condenseLinked, expandLinked [reaches]program // those for the columns that reach the border, by kind of entry
	toBorder, fromBorder         program          // the kept part of −B, and its transpose, within positions
}

// assembly puts some columns of the reduced matrix on the stack.
type assembly struct {
	constants program             // the kept entries
	diagonal  [borderPart]program // the kept part of D
	condensed rowProgram          // −AΘAᵀ from Θ, where both entries are shared
	weighed   program             // its other terms, from the results of weigh
}

// split returns the part in which index i of the matrix lies, and its index there.
func (p *Plan) split(i int32) (part int, index int32) {
	switch n, m := int32(p.columns), int32(p.rows); {
	case i < n:
		return columnPart, i
	case i < n+m:
		return rowPart, i - n
	default:
		return borderPart, i - n - m
	}
}

func (p *Plan) compile(b *budget, slots []int32) error {
	m := p.form.Matrix
	var gather [borderPart][]kernel.Move
	for j := range int32(m.Order()) {
		part, index := p.split(j)
		length := m.Start[j+1] - m.Start[j]
		if p.position[j] < 0 {
			length += triangle(length)
		}
		if err := b.spend(wordsPerTerm * length); err != nil {
			return err
		}
		if at := p.position[j]; at >= 0 && part != borderPart {
			address, step := p.locate(p.turnOf[j], p.turnOf[j])
			step.diagonal[part].add(address, index, 1, one)
			gather[part] = append(gather[part], kernel.Move{To: at, From: index})
			p.scatter[part] = append(p.scatter[part], kernel.Move{To: index, From: at})
		}
		for q := m.Start[j]; q < m.Start[j+1]; q++ {
			p.compileEntry(j, q, slots)
		}
	}
	p.gatherColumns = gather[columnPart]
	p.condense.finish(gather[rowPart])
	p.expand.finish(everyRow(p.columns))
	for part, n := range [parts]int{p.columns, p.rows, m.Border} {
		p.multiply[part].finish(everyRow(n))
	}
	for k := 0; k < len(p.steps) && b.w.Err() == nil; k++ {
		p.steps[k].condensed.finish(nil)
	}
	return b.w.Err()
}

// compileEntry takes entry q of the matrix, which is in column j.
func (p *Plan) compileEntry(j int32, q int, slots []int32) {
	m := p.form.Matrix
	i, e := m.Index[q], entry{m.Value[q], slots[q]}
	part, index := p.split(j)
	toPart, toIndex := p.split(i)
	if part == partner[toPart] {
		p.multiply[toPart].add(toIndex, index, 1, e)
	} else {
		p.multiplyOther[toPart][part].add(toIndex, index, 1, e)
	}
	switch to, from := p.position[i], p.position[j]; {
	case from < 0 && i == j:
		p.quadratic.add(j, 0, 1, e)
	case from < 0:
		if toPart != borderPart {
			p.condense.add(to, j, -1, e)
		}
		if kind, linked := p.reach(i, j); linked {
			p.condenseLinked[kind].add(to, j, -1, e)
		}
		p.compileProducts(j, q, slots)
	case to < 0:
		p.expand.add(i, from, -1, e)
		if kind, linked := p.reach(j, i); linked {
			p.expandLinked[kind].add(i, from, -1, e)
		}
	default:
		p.compileKept(i, j, e)
	}
}

// reach returns the kind of the entry in row i of the condensed column j, and whether that
// column reaches the border.
func (p *Plan) reach(i, j int32) (kind int, linked bool) {
	rows, border := p.form.Pattern(int(j)), int32(p.form.Interior())
	if i >= border {
		return inBorder, true
	}
	return inLinkedColumn, rows[len(rows)-1] >= border
}

// compileProducts takes entry q of the condensed column j, with itself and with each one below it.
func (p *Plan) compileProducts(j int32, q int, slots []int32) {
	m := p.form.Matrix
	e := entry{m.Value[q], slots[q]}
	if e.slot >= 0 {
		p.weigh.add(e.slot, j, 1, e)
	}
	for r := q; r < m.Start[j+1]; r++ {
		to, step := p.locate(p.turnOf[m.Index[q]], p.turnOf[m.Index[r]])
		other := entry{m.Value[r], slots[r]}
		switch {
		case e.slot >= 0:
			step.weighed.add(to, e.slot, -1, other)
		case other.slot >= 0:
			step.weighed.add(to, other.slot, -1, e)
		default:
			step.condensed.add(to, j, -1, entry{e.value * other.value, -1})
		}
	}
}

// compileKept takes an entry between two indices that are kept.
func (p *Plan) compileKept(i, j int32, e entry) {
	to, from := p.position[i], p.position[j]
	if i >= j {
		address, step := p.locate(p.turnOf[i], p.turnOf[j])
		step.constants.add(address, 0, 1, e)
	}
	switch border := int32(p.interior()); {
	case !p.dropsBorder:
	case to >= border && from < border:
		p.toBorder.add(to, from, -1, e)
	case to < border && from >= border:
		p.fromBorder.add(to, from, -1, e)
	}
}
