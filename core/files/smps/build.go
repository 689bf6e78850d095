package smps

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"unsafe"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

const (
	bytesPerChange   = int64(unsafe.Sizeof(model.Change{}))
	bytesPerScenario = int64(unsafe.Sizeof(model.Scenario{}))
	// bytesPerScenarioName covers a number as a string.
	bytesPerScenarioName = 32
)

const overflowMessage = "the probabilities are so large that they, or the costs that they weigh, overflow"

// builder turns a tree into a problem.
type builder struct {
	differ
	budget  budget
	store   model.ChangeStore
	problem *model.Problem
	cut     int
	current subtree
	// overflowed says that a probability, or a cost times one, is not finite.
	overflowed bool

	// Subtrees of one shape share all but T, and those that also have one parent share T.
	shapes, siblings map[string]base
	parent           int
	parentChance     float64
	shape            []byte
}

func build(w *task.Worker, arena *memory.Arena, d *distribution, t tree, opts Options) (_ *model.Problem, err error) {
	defer memory.Recover(&err)
	b, err := newBuilder(w, arena, d, t, opts)
	if err == nil && b.cut < len(b.stages) {
		lo, hi := opts.share(t.nodes(b.cut))
		err = b.buildScenarios(lo, hi, opts.Ranks > 1)
	}
	if err == nil {
		err = b.finish()
	}
	if err != nil {
		return nil, err
	}
	return b.problem, nil
}

// newBuilder returns a builder whose problem has its first stage.
func newBuilder(w *task.Worker, arena *memory.Arena, d *distribution, t tree, opts Options) (b *builder, err error) {
	problem := *d.Problem
	b = &builder{
		differ: differ{distribution: d, tree: t, state: newSlotState(d.slots), listedAt: make([]int, len(d.slots))},
		budget: newBudget(w, arena), store: model.ChangeStore{Arena: arena},
		problem: &problem, current: subtree{core: d.core, tree: t},
		shapes: map[string]base{}, siblings: map[string]base{}, parent: -1,
	}
	if b.cut, err = b.chooseCut(opts.CutStage); err != nil {
		return nil, err
	}
	return b, b.buildFirst()
}

func (b *builder) finish() error {
	if err := b.expectConstant(); err != nil {
		return err
	} else if b.overflowed || !kernel.Finite(b.problem.Offset) {
		return b.errorf(0, overflowMessage)
	}
	return nil
}

// reserve checks that one of so many equal parts of some stages can be built.
func (b *builder) reserve(from, to, parts int) error {
	size := b.size(from, to)
	if !size.fits(parts) {
		return b.errorf(0, "a block would have more than %d columns, rows or entries; choose another cut_stage or a smaller sample", sparse.MaxOrder)
	}
	return b.budget.spend(size.bytes(parts), 0)
}

func (b *builder) buildFirst() error {
	if err := b.reserve(0, b.cut, 1); err != nil {
		return err
	}
	b.current.gather(0, 0, b.cut, b.probability(0, 0))
	first := b.newBase()
	first.block.T = sparse.Zero(b.current.Subtree.Rows, 0)
	changes, err := b.differences(&b.current, first)
	for _, c := range changes {
		first.block.Array(c.Field)[c.Index] = c.Value
	}
	b.problem.First = first.block
	return err
}

func (b *builder) newBase() base {
	made := base{block: b.current.block()}
	for _, m := range b.current.Members {
		made.weights = append(made.weights, m.Weight)
	}
	for _, values := range [][]float64{made.block.Cost, made.block.Q.Value} {
		b.overflowed = b.overflowed || slices.ContainsFunc(values, func(v float64) bool { return !kernel.Finite(v) })
	}
	return made
}

// buildScenarios builds the subtrees of the nodes [lo, hi) below the cut.
func (b *builder) buildScenarios(lo, hi int, shared bool) error {
	if err := b.store.Arena.Check(b.predictScenarios(hi-lo, shared)); err != nil {
		return err
	}
	if err := b.reserve(b.cut, len(b.stages), b.tree.nodes(b.cut)); err != nil {
		return err
	}
	b.problem.Scenarios = make([]model.Scenario, hi-lo)
	for k := range b.problem.Scenarios {
		node := lo + k
		b.enterParent(b.tree.parent(b.cut, node))
		b.current.gather(b.cut, node, len(b.stages), 1)
		from, err := b.findBase()
		if err != nil {
			return err
		}
		changes, err := b.differences(&b.current, from)
		if err != nil {
			return err
		}
		if err := b.budget.spend(0, b.looked+len(changes)); err != nil {
			return err
		}
		probability := b.parentChance * b.tree.chance(b.cut, node)
		b.overflowed = b.overflowed || !kernel.Finite(probability)
		b.problem.Scenarios[k] = model.Scenario{Probability: probability, Base: from.block, Changes: b.store.Keep(changes)}
	}
	b.nameScenarios(lo, hi, shared)
	return nil
}

// predictScenarios estimates the bytes of count scenarios from the first node of each stage, so
// that a hopeless request fails before any is built.
func (b *builder) predictScenarios(count int, named bool) int64 {
	bytes := float64(bytesPerScenario)
	if named {
		bytes += bytesPerScenarioName
	}
	for t := b.cut; t < len(b.stages); t++ {
		b.settings = b.tree.settings(b.settings[:0], t, 0)
		bytes += float64(bytesPerChange) * float64(len(b.settings)) * float64(b.tree.nodes(t)) / float64(b.tree.nodes(b.cut))
	}
	return int64(min(bytes*float64(count), math.MaxInt64/4))
}

// enterParent notes the probability of a node just above the cut, and where its path lies in the first stage.
func (b *builder) enterParent(node int) {
	if node == b.parent {
		return
	}
	clear(b.siblings)
	b.parent, b.parentChance = node, b.probability(b.cut-1, node)
	b.current.outer = make([]int, b.cut)
	start := b.problem.First.Columns()
	for t := b.cut - 1; t > 0; t-- {
		width := len(b.stages[t].columns)
		start -= b.tree.nodes(t) * width
		b.current.outer[t], node = start+node*width, b.tree.parent(t, node)
	}
}

func (b *builder) probability(stage, node int) float64 {
	if stage == 0 {
		return b.tree.chance(0, 0)
	}
	return b.probability(stage-1, b.tree.parent(stage, node)) * b.tree.chance(stage, node)
}

// findBase returns the base of the current subtree, building only what no earlier one has.
func (b *builder) findBase() (base, error) {
	b.shape = b.shape[:0]
	for _, m := range b.current.Members[1:] {
		b.shape = binary.AppendUvarint(b.shape, uint64(m.Parent))
	}
	if found, known := b.siblings[string(b.shape)]; known {
		return found, nil
	}
	// What one block of average size takes is more than a further T does, except for its columns.
	columns := b.problem.First.Columns()
	if err := b.budget.spend(int64(columns)*int64(unsafe.Sizeof(columns))+b.size(b.cut, len(b.stages)).bytes(b.tree.nodes(b.cut)), 0); err != nil {
		return base{}, err
	}
	found, known := b.shapes[string(b.shape)]
	if !known {
		found = b.newBase()
		b.weighCopies(found.block)
		b.shapes[string(b.shape)] = found
	}
	block := *found.block
	block.T, found.block = b.current.matrix(false, columns), &block
	b.siblings[string(b.shape)] = found
	return found, nil
}

// nameScenarios keeps the names of a SCENARIOS section. Others are numbered, which needs
// saying only when this rank's do not start at 0.
func (b *builder) nameScenarios(lo, hi int, shared bool) {
	listed, named := b.tree.(listedTree)
	if !named && !shared {
		return
	}
	b.problem.ScenarioNames = make([]string, hi-lo)
	for k := range b.problem.ScenarioNames {
		if named {
			b.problem.ScenarioNames[k] = listed[b.cut][lo+k].name
		} else {
			b.problem.ScenarioNames[k] = strconv.Itoa(lo + k)
		}
	}
}

// expectConstant adds the expected change of a random objective constant, over all ranks' scenarios.
func (b *builder) expectConstant() error {
	number, random := b.slotNumbers[place{kind: constantKind}]
	if !random {
		return nil
	}
	last := len(b.stages) - 1
	for node := range b.tree.nodes(last) {
		b.settings = b.tree.settings(b.settings[:0], last, node)
		b.state.load(b.settings)
		b.problem.Offset -= b.probability(last, node) * (b.state.value(number) - b.slots[number].core)
		if err := b.budget.spend(0, last+len(b.settings)); err != nil {
			return err
		}
	}
	return nil
}
