// Package lanes factors and solves the KKT blocks of scenarios that share a pattern, eight at
// a time.
//
// With one pattern and static pivots, the scenarios of a group run the same instructions. Their
// numbers are stored interleaved, so each scalar operation of a sparse right-looking LDLᵀ becomes
// one vector operation. Matrix entries that no scenario changes are stored once.
//
// Short columns are eliminated by a script that lists every address. Longer ones are joined into
// supernodes, whose panels update later columns by register tiles. An
// entry being a whole vector, a tile is scattered for free. Its part in the border is summed over
// the lanes on its way into the Schur complement.
package lanes

import (
	"errors"

	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// Plan is the analysis that all groups of a class share.
type Plan struct {
	form          *kkt.Form
	base          *model.Block
	columns, rows int
	slots         [model.Fields][]int32 // of each element of Q, A, T and F among a group's values; −1 if shared
	values        int                   // the number of slots

	apart      bool // whether each scenario has a border of its own
	streams    bool // whether factors are written past the cache
	pollGroups int  // between looks for a stop in a solve

	// The turn and the position of each index of the matrix; −1 if it is condensed.
	turnOf, position []int32
	structure
	stored
	programs
}

// NewPlan analyses m, the matrix of the class's base, for the class's members. They either have
// one border, or are apart. The plan is nil if they are better factored one by one, or must be.
func NewPlan(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, problem *model.Problem, class model.Class, m *kkt.Matrix, apart bool) (p *Plan, err error) {
	p = &Plan{base: class.Base, columns: class.Base.Columns(), rows: class.Base.Rows(), apart: apart}
	slots := p.assignSlots(problem.Varying(class), m)
	if p.form, err = cache.Choose(w, arena, m, len(class.Members), func(j int) bool { return len(m.Pattern(j)) <= longestCondensed }); err != nil {
		return nil, err
	}
	b := &budget{w: w, arena: arena}
	lower, turns := p.arrange(w)
	if err := w.Err(); err != nil {
		return nil, err
	}
	upper := lower.Transpose()
	inner, err := p.innerCounts(b, upper)
	if err != nil || mostlyDense(inner, len(class.Members)) {
		return nil, err
	}
	if err := p.analyse(b, lower, upper, turns, inner, slots); errors.Is(err, errOutOfReach) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	p.streams = p.entries() >= shortFactor && len(class.Members)*p.entries() >= cachedEntries
	p.pollGroups = task.Pieces(pollLanes, p.entries()+m.Entries()+1)
	return p, nil
}

// mostlyDense reports whether the columns, without the border's rows, are so long that one
// scenario fills the vectors by itself. Padded lanes count against staying in lanes.
func mostlyDense(counts []int32, scenarios int) bool {
	var entries, flops float64
	for _, count := range counts {
		entries, flops = entries+float64(count), flops+float64(count)*float64(count)
	}
	return flops*float64(kernel.Padded(scenarios)) > longestInLanes*entries*float64(scenarios)
}

// arrange returns the reduced pattern in turns, and the turn of each of its indices.
func (p *Plan) arrange(w *task.Worker) (lower *sparse.Matrix, turns []int32) {
	form := p.form
	p.layout = newLayout(newForest(form.Tree))
	turns = make([]int32, len(form.Kept))
	p.signs = make([]int8, len(turns))
	for k, i := range form.Kept {
		turns[k] = p.turn[form.Tree.Inverse[k]]
		p.signs[turns[k]] = form.Sign(i)
	}
	lower, _ = order.Permute(w, form.Lower, turns)
	return lower, turns
}

// analyse finds the factor's pattern, and then compiles side by side the parts that follow from it.
func (p *Plan) analyse(b *budget, lower, upper *sparse.Matrix, turns, inner, slots []int32) error {
	if err := addressable(max(p.stack, p.WholeEntries(), p.programWords()/wordsPerTerm)); err != nil {
		return err
	}
	p.denseSchur = !p.apart && p.worthDense()
	if err := p.fill(b, lower); err != nil {
		return err
	}
	if err := b.spend(p.programWords() + 2*p.scriptWords); err != nil {
		return err
	}
	p.turnOf = p.ofIndices(turns, func(turn int32) int32 { return turn })
	parts := [...]func(b *budget) error{
		func(b *budget) error { return p.planSolves(b, upper, turns, inner, slots) },
		func(b *budget) error { return p.compileAssembly(b.w, slots) },
		func(b *budget) error { return p.writeScripts(b.w) },
		func(b *budget) error { return p.compileProduct(b.w, slots) },
	}
	return b.w.Try(len(parts), func(w *task.Worker, k int) error {
		own := *b // so each part checks for those words as well as for itself
		own.w = w
		return parts[k](&own)
	})
}

func (p *Plan) planSolves(b *budget, upper *sparse.Matrix, turns, inner, slots []int32) error {
	if err := p.aimPanels(b); err != nil {
		return err
	}
	position, err := p.stored.build(b, &p.structure, upper, inner)
	if err != nil {
		return err
	}
	p.position = p.ofIndices(turns, func(turn int32) int32 { return position[turn] })
	return p.compileSolves(b.w, slots)
}

// ofIndices returns a function of the turn for each index of the matrix, and −1 for a condensed one.
func (p *Plan) ofIndices(turns []int32, of func(turn int32) int32) []int32 {
	result := make([]int32, p.form.Order())
	for i, k := range p.form.Position {
		if result[i] = -1; k >= 0 {
			result[i] = of(turns[k])
		}
	}
	return result
}

// assignSlots numbers the varying elements, and returns the slot of each entry of m.
func (p *Plan) assignSlots(varies [model.Fields][]bool, m *kkt.Matrix) []int32 {
	for _, f := range []model.Field{model.QValue, model.AValue, model.TValue, model.FValue} {
		p.slots[f] = make([]int32, len(varies[f]))
		for k := range p.slots[f] {
			if p.slots[f][k] = -1; varies[f][k] {
				p.slots[f][k] = int32(p.values)
				p.values++
			}
		}
	}
	slots := make([]int32, m.Entries())
	for q, source := range m.Source {
		f, k := kkt.Locate(p.base, source)
		slots[q] = p.slots[f][k]
	}
	return slots
}

// Describe returns a line for the log.
func (p *Plan) Describe() string { return p.form.String() + ", in lanes" }

// Work returns the predicted work on one scenario.
func (p *Plan) Work() kkt.Work {
	return kkt.Work{Flops: p.form.Tree.Flops(), Entries: float64(p.entries()),
		Streamed: float64(p.form.Entries()/kernel.Lanes + 2*p.values + 8*p.form.Order())}
}

// WholeEntries returns the size of a scenario's factor with the border's rows.
func (p *Plan) WholeEntries() int { return int(p.form.Tree.Entries()) }

// order returns the number of positions.
func (p *Plan) order() int { return len(p.signs) }

// interior returns the number of positions before the border.
func (p *Plan) interior() int { return int(p.pivots) }
