package smps

import (
	"sort"
	"strconv"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
)

// subtree is the set of nodes that make one block, stage by stage. Within the block each node
// has a copy of its stage's columns and rows.
type subtree struct {
	*core
	members       []member
	columns, rows int
	// outer gives, for each stage above the subtree, where its ancestor's columns start in the first stage.
	outer []int
}

type member struct {
	stage, node int
	parent      int     // among the members
	weight      float64 // its probability, given the subtree's root
	column, row int     // where its own start in the block
}

// gather makes s the subtree of a node of the given weight, down to the stage before end.
func (s *subtree) gather(t tree, stage, node, end int, weight float64) {
	s.members, s.columns, s.rows = append(s.members[:0], member{stage: stage, node: node, weight: weight}), 0, 0
	for k := 0; k < len(s.members); k++ {
		s.members[k].column, s.members[k].row = s.columns, s.rows
		m := s.members[k]
		s.columns += len(s.stages[m.stage].columns)
		s.rows += len(s.stages[m.stage].rows)
		if m.stage+1 == end {
			continue
		}
		for child, hi := t.children(m.stage, m.node); child < hi; child++ {
			s.members = append(s.members, member{stage: m.stage + 1, node: child, parent: k, weight: m.weight * t.chance(m.stage+1, child)})
		}
	}
}

// findColumn returns where a column of the core, as seen from a member, lies: in the block
// itself or in the first stage.
func (s *subtree) findColumn(m *member, column int32) (j int, inBlock bool) {
	stage, seat := int(s.columnStage[column]), int(s.columnSeat[column])
	if stage < len(s.outer) {
		return s.outer[stage] + seat, false
	}
	for m.stage > stage {
		m = &s.members[m.parent]
	}
	return m.column + seat, true
}

// matrix returns the core's entries on the block's own columns, or on the first stage's.
func (s *subtree) matrix(inBlock bool, columns int) *sparse.Matrix {
	var entries sparse.Triplets
	for k := range s.members {
		m := &s.members[k]
		a := &s.stages[m.stage].a
		for e, column := range a.Col {
			if j, here := s.findColumn(m, column); here == inBlock {
				entries.Add(m.row+int(s.rowSeat[a.Row[e]]), j, a.Value[e])
			}
		}
	}
	return entries.Matrix(s.rows, columns)
}

// block returns the subtree with the core's values and weighted costs, but without T.
func (s *subtree) block() *model.Block {
	n, m := s.columns, s.rows
	b := &model.Block{A: s.matrix(true, n),
		Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n), ColumnNames: make([]string, n),
		RowLower: make([]float64, m), RowUpper: make([]float64, m), RowNames: make([]string, m)}
	var q sparse.Triplets
	for k, member := range s.members {
		stage, suffix := &s.stages[member.stage], s.suffix(k)
		for seat, column := range stage.columns {
			j := member.column + seat
			b.Cost[j], b.Lower[j], b.Upper[j] = member.weight*s.Cost[column], s.Lower[column], s.Upper[column]
			b.ColumnNames[j] = s.ColumnNames[column] + suffix
		}
		for seat, row := range stage.rows {
			i := member.row + seat
			b.RowLower[i], b.RowUpper[i], b.RowNames[i] = s.RowLower[row], s.RowUpper[row], s.RowNames[row]+suffix
		}
		for e, value := range stage.q.Value {
			q.Add(member.column+int(s.columnSeat[stage.q.Row[e]]), member.column+int(s.columnSeat[stage.q.Col[e]]), member.weight*value)
		}
	}
	b.Q = q.Matrix(n, n)
	return b
}

// suffix tells apart the copies of a name, if the block has several nodes of member k's stage.
func (s *subtree) suffix(k int) string {
	stage := s.members[k].stage
	first := sort.Search(k, func(e int) bool { return s.members[e].stage == stage })
	if first == k && (k+1 == len(s.members) || s.members[k+1].stage != stage) {
		return ""
	}
	return "#" + strconv.Itoa(k-first)
}
