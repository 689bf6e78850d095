package smps

import (
	"sort"
	"strconv"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
	cutting "cantle/core/model/tree"
)

// subtree is the set of nodes that make one block, stage by stage. Within the block each node
// has a copy of its stage's columns and rows.
type subtree struct {
	*core
	cutting.Subtree
	tree tree
	// outer gives, for each stage above the subtree, where its ancestor's columns start in the first stage.
	outer []int
}

// gather makes s the subtree of a node of the given weight, down to the stage before end.
func (s *subtree) gather(stage, node, end int, weight float64) { s.Gather(s, stage, node, end, weight) }

func (s *subtree) Children(stage, node int) (lo, hi int) { return s.tree.children(stage, node) }
func (s *subtree) Chance(stage, node int) float64        { return s.tree.chance(stage, node) }

func (s *subtree) Size(stage, _ int) (columns, rows int) {
	return len(s.stages[stage].columns), len(s.stages[stage].rows)
}

// findColumn returns where a column of the core, as seen from a member, lies: in the block
// itself or in the first stage.
func (s *subtree) findColumn(m *cutting.Member, column int32) (j int, inBlock bool) {
	stage, seat := int(s.columnStage[column]), int(s.columnSeat[column])
	if stage < len(s.outer) {
		return s.outer[stage] + seat, false
	}
	for m.Stage > stage {
		m = &s.Members[m.Parent]
	}
	return m.Column + seat, true
}

// matrix returns the core's entries on the block's own columns, or on the first stage's.
func (s *subtree) matrix(inBlock bool, columns int) *sparse.Matrix {
	var entries sparse.Triplets
	for k := range s.Members {
		m := &s.Members[k]
		a := &s.stages[m.Stage].a
		for e, column := range a.Col {
			if j, here := s.findColumn(m, column); here == inBlock {
				entries.Add(m.Row+int(s.rowSeat[a.Row[e]]), j, a.Value[e])
			}
		}
	}
	return entries.Matrix(s.Subtree.Rows, columns)
}

// block returns the subtree with the core's values and weighted costs, but without T.
func (s *subtree) block() *model.Block {
	n, m := s.Subtree.Columns, s.Subtree.Rows
	b := &model.Block{A: s.matrix(true, n),
		Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n), ColumnNames: make([]string, n),
		RowLower: make([]float64, m), RowUpper: make([]float64, m), RowNames: make([]string, m)}
	var q sparse.Triplets
	integer := make([]bool, n)
	for k, member := range s.Members {
		stage, suffix := &s.stages[member.Stage], s.suffix(k)
		for seat, column := range stage.columns {
			j := member.Column + seat
			b.Cost[j], b.Lower[j], b.Upper[j] = member.Weight*s.Cost[column], s.Lower[column], s.Upper[column]
			b.ColumnNames[j], integer[j] = s.ColumnNames[column]+suffix, s.IsInteger(int(column))
		}
		for seat, row := range stage.rows {
			i := member.Row + seat
			b.RowLower[i], b.RowUpper[i], b.RowNames[i] = s.RowLower[row], s.RowUpper[row], s.RowNames[row]+suffix
		}
		for e, value := range stage.q.Value {
			q.Add(member.Column+int(s.columnSeat[stage.q.Row[e]]), member.Column+int(s.columnSeat[stage.q.Col[e]]), member.Weight*value)
		}
	}
	b.Q, b.Integer = q.Matrix(n, n), model.Marks(integer)
	return b
}

// suffix tells apart the copies of a name, if the block has several nodes of member k's stage.
func (s *subtree) suffix(k int) string {
	stage := s.Members[k].Stage
	first := sort.Search(k, func(e int) bool { return s.Members[e].Stage == stage })
	if first == k && (k+1 == len(s.Members) || s.Members[k+1].Stage != stage) {
		return ""
	}
	return "#" + strconv.Itoa(k-first)
}
