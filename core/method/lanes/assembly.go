package lanes

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// assembly puts some columns of the reduced matrix on the stack.
type assembly struct {
	constants program             // the kept entries
	diagonal  [borderPart]program // the kept part of D
	condensed rowProgram          // −AΘAᵀ from Θ, where both entries are shared
	weighed   program             // its other terms, from the results of weigh
}

// compileAssembly writes the programs that form the reduced matrix.
func (p *Plan) compileAssembly(w *task.Worker, slots []int32) error {
	if err := p.reserveProducts(w, slots); err != nil {
		return err
	}
	if err := p.eachColumn(w, func(j int32, first, end int) {
		if part, index := p.split(j); p.turnOf[j] >= 0 && part != borderPart {
			address, step := p.locate(p.turnOf[j], p.turnOf[j])
			step.diagonal[part].add(address, index, 1, one)
		}
		for q := first; q < end; q++ {
			p.addToAssembly(j, q, slots)
		}
	}); err != nil {
		return err
	}
	w.Ranges(len(p.steps), finishedSteps, func(w *task.Worker, lo, hi int) {
		for k := lo; k < hi && w.Err() == nil; k++ {
			p.steps[k].condensed.finish(nil)
		}
	})
	return w.Err()
}

// finishedSteps is the number of steps whose products one task sorts.
const finishedSteps = 64

// reserveProducts makes room in each step for its products of two shared entries.
func (p *Plan) reserveProducts(w *task.Worker, slots []int32) error {
	m, counts, total := p.form.Matrix, make([]int, len(p.steps)), 0
	err := p.eachColumn(w, func(j int32, first, end int) {
		for q := first; q < end && p.turnOf[j] < 0; q++ {
			turn := p.turnOf[m.Index[q]]
			for r := q; r < end && turn >= 0 && slots[q] < 0; r++ {
				if slots[r] < 0 {
					counts[p.filled[min(turn, p.turnOf[m.Index[r]])].opener]++
					total++
				}
			}
		}
	})
	terms := make([]kernel.Term, total)
	for k, count := range counts {
		p.steps[k].condensed.shared, terms = terms[:0:count], terms[count:]
	}
	return err
}

// addToAssembly takes entry q of the matrix, which is in column j.
func (p *Plan) addToAssembly(j int32, q int, slots []int32) {
	m := p.form.Matrix
	switch i, e := m.Index[q], (entry{m.Value[q], slots[q]}); {
	case p.turnOf[j] < 0 && i == j:
		p.quadratic.add(j, 0, 1, e)
	case p.turnOf[j] < 0:
		p.addProducts(j, q, slots)
	case p.turnOf[i] >= 0 && i >= j:
		address, step := p.locate(p.turnOf[i], p.turnOf[j])
		step.constants.add(address, 0, 1, e)
	}
}

// addProducts takes entry q of the condensed column j, with itself and with each one below it.
func (p *Plan) addProducts(j int32, q int, slots []int32) {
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
