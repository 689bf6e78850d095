package tree

import (
	"fmt"
	"unsafe"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Input is a caller's tree, of which nothing is trusted but that its lists have one length.
type Input struct {
	Parent      []int64   // −1 for node 0, and an earlier node for any other
	Probability []float64 // given the parent
	// Node returns a node's data. The columns of T are those of its nearest ancestors, any number of them, oldest first.
	Node     func(k int) (*model.BlockInput, error)
	Maximize bool
	Offset   float64
}

// node is what is known of one once it has been checked.
type node struct {
	parent, stage          int
	columns, rows, entries int
	probability            float64 // unconditional
	firstChild, children   int     // within the next stage
}

// stated is the Shape of an Input.
type stated struct {
	Input
	nodes  []node
	stages [][]int // the numbers of their nodes

	block, ancestors model.Block // scratch: a node's data, and as many costs as T has columns
}

// bytesPerNode also covers a member, a span, a place in the stages and a stage of its own.
const bytesPerNode = int64(unsafe.Sizeof(node{}) + 2*unsafe.Sizeof(Member{}) + 2*unsafe.Sizeof(Span{}) + 64)

func (t *stated) Children(stage, node int) (lo, hi int) {
	n := &t.nodes[t.stages[stage][node]]
	return n.firstChild, n.firstChild + n.children
}

func (t *stated) Chance(stage, node int) float64 { return t.Probability[t.stages[stage][node]] }

func (t *stated) Size(stage, node int) (columns, rows int) {
	n := &t.nodes[t.stages[stage][node]]
	return n.columns, n.rows
}

// newStated checks every node, so that all ranks find the same fault.
func newStated(w *task.Worker, arena *memory.Arena, in Input) (*stated, error) {
	if len(in.Parent) == 0 {
		return nil, model.Invalid("a tree needs at least its root")
	}
	if err := arena.Check(int64(len(in.Parent)) * bytesPerNode); err != nil {
		return nil, err
	}
	t := &stated{Input: in, nodes: make([]node, len(in.Parent))}
	for k := range t.nodes {
		if err := t.check(arena, k); err != nil {
			return nil, fmt.Errorf("node %d: %w", k, err)
		} else if err := w.Err(); err != nil {
			return nil, err
		}
	}
	t.arrange()
	return t, nil
}

func (t *stated) check(arena *memory.Arena, k int) error {
	n, parent, chance := &t.nodes[k], t.Parent[k], t.Probability[k]
	switch {
	case k == 0 && parent != -1:
		return model.Invalid("the first node is the root, and cannot have the parent %d", parent)
	case k > 0 && (parent < 0 || parent >= int64(k)):
		return model.Invalid("its parent must be an earlier node, and only the first node has none")
	case !(chance >= 0 && kernel.Finite(chance)):
		return model.Invalid("the probability is %v; it must be finite and not negative", chance)
	}
	if n.parent, n.probability = int(parent), chance; k > 0 {
		up := &t.nodes[parent]
		n.stage, n.probability, up.children = up.stage+1, up.probability*chance, up.children+1
	}
	if !kernel.Finite(n.probability) {
		return model.Invalid("the product of the probabilities from the root on overflows")
	}
	b, err := t.load(arena, k)
	if err == nil {
		n.columns, n.rows, n.entries = b.Columns(), b.Rows(), b.Q.Entries()+b.A.Entries()+b.T.Entries()
	}
	return err
}

// load returns a node's data, which is valid until the next call.
func (t *stated) load(arena *memory.Arena, k int) (*model.Block, error) {
	in, err := t.Node(k)
	switch {
	case err != nil:
		return nil, err
	case in.F != nil:
		return nil, model.Invalid("a node has no F: a row belongs to the latest node whose columns it holds")
	case in.T != nil && k == 0:
		return nil, model.Invalid("the root has no T")
	}
	wanted, reached := 0, 0
	if in.T != nil {
		wanted = in.T.Cols
	}
	for up := t.nodes[k].parent; up >= 0 && reached < wanted; up = t.nodes[up].parent {
		reached += t.nodes[up].columns
	}
	if reached != wanted {
		return nil, model.Invalid("T has %d columns, and must have those of the parent (%d), or of the nearest ancestors together (such as %d)",
			wanted, t.nodes[t.nodes[k].parent].columns, reached)
	}
	if wanted > cap(t.ancestors.Cost) {
		if err := arena.Check(8 * int64(wanted)); err != nil {
			return nil, err
		}
		t.ancestors.Cost = make([]float64, wanted)
	}
	t.ancestors.Cost = t.ancestors.Cost[:wanted]
	return &t.block, in.Convert(nil, &t.ancestors, &t.block)
}

// arrange lists the nodes by stage, in the order of their parents and then in their own.
func (t *stated) arrange() {
	t.stages = [][]int{{0}}
	var byStage [][]int
	for k, n := range t.nodes {
		if n.stage == len(byStage) {
			byStage = append(byStage, nil)
		}
		byStage[n.stage] = append(byStage[n.stage], k)
	}
	for stage, unordered := range byStage[1:] {
		end := 0
		for _, k := range t.stages[stage] {
			end += t.nodes[k].children
			t.nodes[k].firstChild = end
		}
		ordered := make([]int, end)
		for i := len(unordered) - 1; i >= 0; i-- {
			up := &t.nodes[t.nodes[unordered[i]].parent]
			up.firstChild--
			ordered[up.firstChild] = unordered[i]
		}
		t.stages = append(t.stages, ordered)
	}
}

// cut returns how many stages join the first; wanted is 0 to have that chosen.
func (t *stated) cut(wanted int) (int, error) {
	if last := DeepestCut(len(t.stages)); wanted > last {
		return 0, model.Invalid("cut_stage is %d, and must be at most %d for a tree of %d stages", wanted, last, len(t.stages))
	} else if wanted > 0 {
		return wanted, nil
	}
	stages := make([]Stage, len(t.stages))
	for _, n := range t.nodes {
		stages[n.stage].Nodes++
		stages[n.stage].Lines += float64(n.columns + n.rows)
	}
	return ChooseCut(stages), nil
}
