package kkt

import (
	"fmt"
	"sync"

	"cantle/core/linalg/order"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Form is the choice of columns to condense, with an elimination order for the rest.
type Form struct {
	*Matrix
	*Reduced
	Tree *order.Tree
}

// String describes the form for the log.
func (f *Form) String() string {
	name := "augmented system"
	switch left := len(f.Kept) - (f.Order() - f.Columns); {
	case left == 0:
		name = "normal equations"
	case left < f.Columns/20:
		name = fmt.Sprintf("normal equations and %d columns", left)
	}
	return fmt.Sprintf("%s, order %d, %s", name, len(f.Kept)-f.Border, f.Tree.Method)
}

// Choose returns the form of m that is predicted to be cheapest, given that this many blocks
// will be factored in each iteration. Only columns for which allowed holds are condensed; nil allows all.
func (c *Cache) Choose(w *task.Worker, arena *memory.Arena, m *Matrix, blocks int, allowed func(j int) bool) (*Form, error) {
	return c.choose(w, arena, m, blocks, allowed, nil)
}

// choose is Choose. If it has to order the normal equations, which is mostly serial work, it
// gives them to meanwhile at the same time, unless that is nil.
func (c *Cache) choose(w *task.Worker, arena *memory.Arena, m *Matrix, blocks int, allowed func(j int) bool, meanwhile func(*task.Worker, *Reduced)) (*Form, error) {
	lengths := make([]int, m.Columns) // −1 if the column must stay
	for j := range lengths {
		if lengths[j] = -1; m.separable(j) && (allowed == nil || allowed(j)) {
			lengths[j] = len(m.Pattern(j))
		}
	}
	// The cache keeps the form without its matrix, whose values change.
	settings := append([]int{m.Border, blocks}, lengths...)
	shape, err := cached(c, arena, m.Matrix, settings, func(*memory.Arena) (Form, error) {
		f, err := cheapest(w, arena, m, blocks, lengths, meanwhile)
		if err != nil {
			return Form{}, err
		}
		return Form{nil, f.Reduced, f.Tree}, nil
	})
	shape.Matrix = m
	return &shape, err
}

// candidate is a form with the search for its order.
type candidate struct {
	*Form
	search *order.Search
}

// newCandidate condenses the columns of up to the given length, and orders the rest by minimum degree.
// blocks is 0 for a form that is unlikely to be chosen.
func newCandidate(w *task.Worker, arena *memory.Arena, m *Matrix, blocks int, lengths []int, limit int, meanwhile func(*task.Worker, *Reduced)) (c candidate, err error) {
	r, err := m.condense(w, arena, func(j int) bool { return lengths[j] >= 0 && lengths[j] <= limit })
	if err != nil {
		return c, err
	}
	likely := 0.0 // the factorizations for which the order will be improved
	if float64(r.Lower.Entries()) <= mildGrowth*m.augmentedEntries() {
		likely = iterations * float64(blocks)
	}
	w.For(2, func(w *task.Worker, part int) {
		if part == 0 {
			c.search, err = order.NewSearch(w, arena, r.Lower, m.Border, likely)
		} else if meanwhile != nil {
			meanwhile(w, r)
		}
	})
	if err == nil {
		c.Form = &Form{m, r, c.search.Tree}
	}
	return c, err
}

func (c candidate) improve(w *task.Worker, blocks int) (*Form, error) {
	err := c.search.Improve(w, iterations*float64(blocks))
	c.Tree = c.search.Tree
	return c.Form, err
}

func cheapest(w *task.Worker, arena *memory.Arena, m *Matrix, blocks int, lengths []int, meanwhile func(*task.Worker, *Reduced)) (*Form, error) {
	longest := longestSparse(lengths, m.Entries(), m.Interior()-m.Columns)
	orderAugmented := sync.OnceValues(func() (candidate, error) { return newCandidate(w, arena, m, 0, lengths, shortColumn, nil) })
	if least := m.excessiveCost(lengths, longest); least*float64(blocks) > negligibleCost {
		augmented, err := orderAugmented()
		if err != nil {
			return nil, err
		}
		if least > augmentedHandicap*augmented.cost() {
			return augmented.improve(w, blocks)
		}
	}
	normal, err := newCandidate(w, arena, m, blocks, lengths, longest, meanwhile)
	if err != nil {
		return nil, err
	}
	if longest <= shortColumn || normal.cost()*float64(blocks) <= negligibleCost || normal.isSafeChoice() {
		return normal.improve(w, blocks)
	}
	augmented, err := orderAugmented()
	if err != nil {
		return nil, err
	}
	if normal.cost() < hopelessRatio*augmented.cost() {
		if _, err := normal.improve(w, blocks); err != nil || normal.cost() <= augmentedHandicap*augmented.cost() {
			return normal.Form, err
		}
	}
	return augmented.improve(w, blocks)
}

// longestSparse returns the length of the longest column that is not dense.
func longestSparse(lengths []int, entries, rows int) (longest int) {
	total, columns, most := 0, 0, 0
	for _, length := range lengths {
		if length >= 0 {
			total, columns, most = total+length, columns+1, max(most, length)
		}
	}
	count := make([]int, most+1)
	for _, length := range lengths {
		count[max(length, 0)]++
	}
	limit, products := max(denseColumn, denseRatio*float64(total)/float64(max(columns, 1))), 0.0
	for length := 1; length <= min(most, int(limit)); length++ {
		more := float64(count[length]) * float64(length) * float64(length+1) / 2
		if products+more > maxGrowth*float64(entries) {
			break
		}
		if products += more; more > 0 {
			longest = length
		}
	}
	return belowGap(count[:longest+1], rows)
}

// belowGap lowers the last length in a histogram to a wide gap, if the few columns above it make many of the
// products. They are such as a tree's states: condensing one joins all the node's children to each other.
func belowGap(count []int, rows int) int {
	products := func(count []int, first int) (sum float64) {
		for k, columns := range count {
			sum += float64(columns) * float64((first+k)*(first+k))
		}
		return sum
	}
	longest, above := len(count)-1, 0
	for length, next := longest, longest; length > 0 && rows >= leastGapRows; length-- {
		if count[length] == 0 {
			continue
		}
		if float64(next) >= lengthGap*float64(length) && products(count[next:], next) > aboveGapProducts*products(count, 0) {
			return length
		}
		if above, next = above+count[length], length; float64(above) > aboveGapShare*float64(rows) {
			break
		}
	}
	return longest
}
