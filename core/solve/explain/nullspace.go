package explain

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/solve"
)

// nullSpace describes the factors by which the weights of some terms can be multiplied so that every
// equation holds. The free terms' factors are arbitrary, and the others follow.
type nullSpace struct {
	free   []int32
	pivots []pivot // in the order of elimination
}

// pivot states factor[term] = Σ values[k] × factor[others[k]].
type pivot struct {
	term   int32
	others []int32
	values []float64
}

// fill computes the factors that are not free.
func (n *nullSpace) fill(factors []float64) {
	for _, p := range slices.Backward(n.pivots) {
		sum, magnitude := 0.0, 0.0
		for k, other := range p.others {
			sum += p.values[k] * factors[other]
			magnitude += math.Abs(p.values[k] * factors[other])
		}
		if factors[p.term] = sum; math.Abs(sum) <= cancelled*magnitude {
			factors[p.term] = 0
		}
	}
}

// entry is a coefficient, with the largest term that has gone into it.
type entry struct{ value, largest float64 }

// elimination is a sparse Gaussian elimination. It takes the shortest equation next, and among its large
// entries the term that is in the fewest others. The entries carry the weights, so small terms end up free.
type elimination struct {
	equations []map[int32]entry // by term; nil once eliminated
	places    [][]int32         // the equations in which each term is, or once was
	counts    []int             // how many of those it is still in
	queue     byLength
	stored    int64
}

// findNullSpace eliminates the equations of r's terms.
func (c *cone) findNullSpace(run solve.Run, r ray) (*nullSpace, error) {
	forecast := memory.Forecast{Arena: run.Arena}
	if err := forecast.Need(bytesPerFill * int64(len(r)+c.entries(r.elements()))); err != nil {
		return nil, err
	}
	e, n, isPivot := c.newElimination(r), new(nullSpace), make([]bool, len(r))
	for len(e.queue) > 0 {
		next := heap.Pop(&e.queue).(queued)
		if length := len(e.equations[next.equation]); length == 0 || length != next.length {
			continue
		}
		p := e.take(next.equation)
		for _, i := range e.places[p.term] {
			if err := cmp.Or(run.Worker.Err(), forecast.Need(bytesPerFill*e.stored)); err != nil {
				return nil, err
			}
			e.substitute(i, p)
		}
		n.pivots, isPivot[p.term] = append(n.pivots, p), true
	}
	for k := range r {
		if !isPivot[k] {
			n.free = append(n.free, int32(k))
		}
	}
	return n, nil
}

func (c *cone) newElimination(r ray) *elimination {
	e, numbers := &elimination{places: make([][]int32, len(r)), counts: make([]int, len(r))}, map[int32]int32{}
	for k, t := range r {
		equations, values := c.column(t.element)
		for at, equation := range equations {
			value := t.weight * values[at]
			if value == 0 {
				continue
			}
			i, known := numbers[equation]
			if !known {
				i = int32(len(e.equations))
				numbers[equation], e.equations = i, append(e.equations, map[int32]entry{})
			}
			e.insert(i, int32(k), entry{value, math.Abs(value)})
		}
	}
	for i, equation := range e.equations {
		e.queue = append(e.queue, queued{int32(i), len(equation)})
	}
	heap.Init(&e.queue)
	return e
}

func (e *elimination) insert(i, term int32, a entry) {
	e.equations[i][term], e.places[term] = a, append(e.places[term], i)
	e.counts[term]++
	e.stored++
}

// take solves equation i for one of its terms.
func (e *elimination) take(i int32) (p pivot) {
	equation, most := e.equations[i], 0.0
	e.equations[i] = nil
	for term, a := range equation {
		p.others, most = append(p.others, term), max(most, math.Abs(a.value))
		e.counts[term]--
	}
	slices.Sort(p.others)
	chosen := -1
	for k, term := range p.others {
		if math.Abs(equation[term].value) >= pivotThreshold*most && (chosen < 0 || e.counts[term] < e.counts[p.others[chosen]]) {
			chosen = k
		}
	}
	chosen = max(chosen, 0) // after an overflow, whose result the test of a ray refuses
	p.term = p.others[chosen]
	p.others = slices.Delete(p.others, chosen, chosen+1)
	divisor := equation[p.term].value
	for _, term := range p.others {
		p.values = append(p.values, -equation[term].value/divisor)
	}
	return p
}

// substitute removes the pivot's term from equation i, if it is there.
func (e *elimination) substitute(i int32, p pivot) {
	equation := e.equations[i]
	multiple, present := equation[p.term]
	if !present {
		return
	}
	delete(equation, p.term)
	for k, term := range p.others {
		a, present := equation[term]
		a.value += multiple.value * p.values[k]
		a.largest = max(a.largest, math.Abs(multiple.value*p.values[k]))
		switch {
		case !present:
			e.insert(i, term, a)
		case math.Abs(a.value) <= cancelled*a.largest:
			delete(equation, term)
			e.counts[term]--
		default:
			equation[term] = a
		}
	}
	heap.Push(&e.queue, queued{i, len(equation)})
}

// queued is an equation with the length that it had then.
type queued struct {
	equation int32
	length   int
}

type byLength []queued

func (q byLength) Len() int           { return len(q) }
func (q byLength) Less(a, b int) bool { return q[a].length < q[b].length }
func (q byLength) Swap(a, b int)      { q[a], q[b] = q[b], q[a] }
func (q *byLength) Push(item any)     { *q = append(*q, item.(queued)) }

func (q *byLength) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
