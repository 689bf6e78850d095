package lanes

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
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

// pollColumns is the number of columns that are compiled between looks for a stop.
const pollColumns = 256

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

// programWords predicts the heap that compiling takes.
func (p *Plan) programWords() int {
	terms := p.form.Entries()
	for j, k := range p.form.Position {
		if k < 0 {
			terms += triangle(len(p.form.Pattern(j)))
		}
	}
	return wordsPerTerm * terms
}

// eachColumn visits the columns of the matrix, unless w is stopped.
func (p *Plan) eachColumn(w *task.Worker, visit func(j int32, first, end int)) error {
	m := p.form.Matrix
	for j := 0; j < m.Order() && (j%pollColumns != 0 || w.Err() == nil); j++ {
		visit(int32(j), m.Start[j], m.Start[j+1])
	}
	return w.Err()
}

func (p *Plan) compileProduct(w *task.Worker, slots []int32) error {
	m := p.form.Matrix
	edges := [parts + 1]int{0, p.columns, p.columns + p.rows, m.Order()}
	for part := range parts {
		p.multiply[part].shared = make([]kernel.Term, 0, m.Start[edges[part+1]]-m.Start[edges[part]])
	}
	if err := p.eachColumn(w, func(j int32, first, end int) {
		part, index := p.split(j)
		for q := first; q < end; q++ {
			if toPart, toIndex := p.split(m.Index[q]); part == partner[toPart] {
				p.multiply[toPart].add(toIndex, index, 1, entry{m.Value[q], slots[q]})
			} else {
				p.multiplyOther[toPart][part].add(toIndex, index, 1, entry{m.Value[q], slots[q]})
			}
		}
	}); err != nil {
		return err
	}
	for part := range parts {
		p.multiply[part].finish(everyRow(edges[part+1] - edges[part]))
	}
	return nil
}

func (p *Plan) compileSolves(w *task.Worker, slots []int32) error {
	m := p.form.Matrix
	p.condense.shared, p.expand.shared = make([]kernel.Term, 0, m.Start[p.columns]), make([]kernel.Term, 0, m.Start[p.columns])
	var gather [borderPart][]kernel.Move
	if err := p.eachColumn(w, func(j int32, first, end int) {
		if part, index := p.split(j); p.position[j] >= 0 && part != borderPart {
			gather[part] = append(gather[part], kernel.Move{To: p.position[j], From: index})
			p.scatter[part] = append(p.scatter[part], kernel.Move{To: index, From: p.position[j]})
		}
		for q := first; q < end; q++ {
			p.addToSolves(m.Index[q], j, entry{m.Value[q], slots[q]})
		}
	}); err != nil {
		return err
	}
	p.gatherColumns = gather[columnPart]
	p.condense.finish(gather[rowPart])
	p.expand.finish(everyRow(p.columns))
	return nil
}

// addToSolves takes the entry in row i and column j.
func (p *Plan) addToSolves(i, j int32, e entry) {
	switch to, from, border := p.position[i], p.position[j], int32(p.interior()); {
	case from < 0 && i == j:
	case from < 0:
		if to < border {
			p.condense.add(to, j, -1, e)
		}
		if kind, linked := p.reach(i, j); linked {
			p.condenseLinked[kind].add(to, j, -1, e)
		}
	case to < 0:
		p.expand.add(i, from, -1, e)
		if kind, linked := p.reach(j, i); linked {
			p.expandLinked[kind].add(i, from, -1, e)
		}
	case !p.dropsBorder:
	case to >= border && from < border:
		p.toBorder.add(to, from, -1, e)
	case to < border && from >= border:
		p.fromBorder.add(to, from, -1, e)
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
