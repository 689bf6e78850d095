// Package tree restates a multistage scenario tree as a first stage and scenarios.
//
// The tree is cut below one stage. The nodes above the cut form the first stage of a model.Problem, and each subtree
// below it a scenario. Within either, nodes go stage by stage, and a node's costs carry its probability given the
// block's root. Build does that for a tree that is stated node by node, and package smps for one in a file.
package tree

const (
	// enoughBlocks fills two groups of SIMD lanes, or the cores of a workstation.
	enoughBlocks = 16
	// smallRoot is the order up to which a dense factorization of the first stage takes milliseconds.
	smallRoot = 1000
)

// Shape is a tree whose stage 0 has one node. The nodes of a stage are numbered so that those of one parent are consecutive.
type Shape interface {
	Children(stage, node int) (lo, hi int)
	// Chance returns a node's probability given its parent.
	Chance(stage, node int) float64
	Size(stage, node int) (columns, rows int)
}

// Subtree is the set of nodes that make one block.
type Subtree struct {
	Members       []Member
	Columns, Rows int
}

// Member is a node as it stands in a block.
type Member struct {
	Stage, Node int
	Parent      int     // among the members
	Weight      float64 // of its costs
	Column, Row int     // where its own start in the block
}

// Gather makes s the subtree of a node of the given weight, down to the stage before end.
func (s *Subtree) Gather(t Shape, stage, node, end int, weight float64) {
	s.Members, s.Columns, s.Rows = append(s.Members[:0], Member{Stage: stage, Node: node, Weight: weight}), 0, 0
	for k := 0; k < len(s.Members); k++ {
		s.Members[k].Column, s.Members[k].Row = s.Columns, s.Rows
		m := s.Members[k]
		columns, rows := t.Size(m.Stage, m.Node)
		s.Columns, s.Rows = s.Columns+columns, s.Rows+rows
		if m.Stage+1 == end {
			continue
		}
		for child, hi := t.Children(m.Stage, m.Node); child < hi; child++ {
			s.Members = append(s.Members, Member{Stage: m.Stage + 1, Node: child, Parent: k, Weight: m.Weight * t.Chance(m.Stage+1, child)})
		}
	}
}

// Stage counts the nodes of a stage, and their columns and rows together. Floats do not overflow.
type Stage struct{ Nodes, Lines float64 }

// DeepestCut returns the most stages that can join the first, of so many.
func DeepestCut(stages int) int { return max(stages-1, 1) }

// ChooseCut returns how many stages join the first. A lower cut gives more and smaller blocks
// but a larger root, so it moves down only while blocks are few and the root stays small.
func ChooseCut(stages []Stage) int {
	cut, root, widest := 1, stages[0].Lines, 0.0
	for _, s := range stages {
		widest = max(widest, s.Nodes)
	}
	for ; cut < DeepestCut(len(stages)) && stages[cut].Nodes < min(enoughBlocks, widest); cut++ {
		if root += stages[cut].Lines; root > smallRoot {
			break
		}
	}
	return cut
}

// Share returns the scenarios that a rank holds, of so many.
func Share(count, rank, ranks int) (lo, hi int) {
	return count * rank / ranks, count * (rank + 1) / ranks
}
