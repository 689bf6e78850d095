package lanes

import (
	"cantle/core/kernel"
	"cantle/core/task"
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
	kernel.AddTerms(p.shared, x, y)
	kernel.AddVaryingTerms(p.varying, values, x, y)
}

func (p *program) empty() bool { return len(p.shared)+len(p.varying) == 0 }

var one = entry{1, -1}

// The parts of a block's vector.
const (
	columnPart = iota
	rowPart
	borderPart
	parts
)

// The kinds of entry in a condensed column. A linked one has entries in the border, which are F's.
const (
	inPlainColumn = iota
	inLinkedColumn
	inBorder
	reaches
)

// programs are all the sparse products of a group. Terms come in the order of their source, so
// that neighbours seldom add to the same Lane and need not wait for each other. A program that
// reads a constant reads element 0 of a vector of ones.
type programs struct {
	multiply [parts][parts]program // [to][from]

	quadratic program // Q's diagonal, into the pivots of condensed columns
	weigh     program // from Θ, each varying entry of a condensed column times its θ, by slot

	// The solves, between a block's vector and positions.
	gather, scatter      [borderPart]program
	condense, expand     [reaches]program // −G_kc and its transpose, by kind of entry
	toBorder, fromBorder program          // the kept part of −B, and its transpose, within positions
}

// assembly puts some columns of the reduced matrix on the stack.
type assembly struct {
	constants program             // the kept entries
	diagonal  [borderPart]program // the kept part of D
	condensed program             // −AΘAᵀ from Θ, where both entries are shared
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

func (p *Plan) compile(w *task.Worker, slots []int32) error {
	m := p.form.Matrix
	for j := range int32(m.Order()) {
		part, index := p.split(j)
		from := p.position[j]
		if from >= 0 && part != borderPart {
			address, step := p.locate(p.turnOf[j], p.turnOf[j])
			step.diagonal[part].add(address, index, 1, one)
			p.gather[part].add(from, index, 1, one)
			p.scatter[part].add(index, from, 1, one)
		}
		for q := m.Start[j]; q < m.Start[j+1]; q++ {
			i, e := m.Index[q], entry{m.Value[q], slots[q]}
			toPart, toIndex := p.split(i)
			p.multiply[toPart][part].add(toIndex, index, 1, e)
			switch to := p.position[i]; {
			case from < 0 && i == j:
				p.quadratic.add(j, 0, 1, e)
			case from < 0:
				p.condense[p.reach(i, j)].add(to, j, -1, e)
				p.compileProducts(j, q, slots)
			case to < 0:
				p.expand[p.reach(j, i)].add(i, from, -1, e)
			default:
				p.compileKept(i, j, e)
			}
		}
		if err := w.Err(); err != nil {
			return err
		}
	}
	return nil
}

// reach returns the kind of the entry in row i of the condensed column j.
func (p *Plan) reach(i, j int32) int {
	rows, border := p.form.Pattern(int(j)), int32(p.form.Interior())
	switch {
	case i >= border:
		return inBorder
	case rows[len(rows)-1] >= border:
		return inLinkedColumn
	}
	return inPlainColumn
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
