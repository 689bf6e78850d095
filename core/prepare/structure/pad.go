package structure

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// bytesPerPadded bounds the heap for each column, row and entry of a block while it is padded.
const bytesPerPadded = 64

// member is a class on its way to a common pattern.
type member struct {
	model.Class
	number int
	ports  [2][]int32
	lines  [2]int // the first stage's columns and rows
	own    pattern
}

// Pad gives one pattern to scenarios that nearly have one, by explicit zeros, where that lets them share lanes. It
// pairs their columns and rows in order. The first-stage lines that most of them touch are paired with themselves,
// and the others by their patterns. The result may be p. It also returns, for each class, the first with its pattern.
func Pad(w *task.Worker, arena *memory.Arena, p *model.Problem) (_ *model.Problem, first []int, err error) {
	classes := p.Classes()
	first = arrays.Identity[int](len(classes))
	padded := p
	for _, group := range sameDimensions(classes) {
		need := 0
		for _, c := range group {
			need += bytesPerPadded*(c.Base.Columns()+c.Base.Rows()+c.Base.Q.Entries()+c.Base.A.Entries()+c.Base.T.Entries()+len(c.Base.Array(model.FValue))) +
				8*(p.First.Columns()+2*p.First.Rows())
		}
		if err := arena.Check(int64(need)); err != nil {
			return nil, nil, err
		}
		findPorts(w, p.First, group)
		unions, err := commonPatterns(w, arena, group)
		if err != nil {
			return nil, nil, err
		}
		for _, u := range unions {
			for _, m := range u.members {
				first[m.number] = u.members[0].number
			}
			if u.size() == u.smallest {
				continue
			}
			if padded == p {
				own := *p
				padded, own.Scenarios = &own, slices.Clone(p.Scenarios)
			}
			w.For(len(u.members), func(_ *task.Worker, k int) { u.members[k].pad(u.pattern, padded.Scenarios) })
		}
	}
	return padded, first, w.Err()
}

// sameDimensions groups the classes that do not fill lanes by themselves.
func sameDimensions(classes []model.Class) (groups [][]*member) {
	number := map[[2]int]int{}
	for k, c := range classes {
		if len(c.Members) >= kernel.Lanes {
			continue
		}
		key := [2]int{c.Base.Columns(), c.Base.Rows()}
		if _, known := number[key]; !known {
			number[key], groups = len(groups), append(groups, nil)
		}
		groups[number[key]] = append(groups[number[key]], &member{Class: c, number: k})
	}
	return slices.DeleteFunc(groups, func(group []*member) bool { return len(group) < 2 })
}

// findPorts gives the members their own patterns, with the common ports first: those that most of them have, or all if they are few.
func findPorts(w *task.Worker, first *model.Block, members []*member) {
	noLinks := sparse.Zero(members[0].Base.Columns(), first.Rows())
	w.For(len(members), func(_ *task.Worker, k int) {
		m, b := members[k], members[k].Base
		if m.own = (pattern{b.Q, b.A, b.T, noLinks}); b.Links() {
			m.own[3] = b.F.Transpose()
		}
		m.ports = [2][]int32{m.own[2].ColumnsByPattern(), m.own[3].ColumnsByPattern()}
	})
	for side, lines := range [...]int{first.Columns(), first.Rows()} {
		uses, longest := make([]int32, lines), 0
		var all []int32
		for _, m := range members {
			longest = max(longest, len(m.ports[side]))
			for _, line := range m.ports[side] {
				if uses[line]++; uses[line] == 1 {
					all = append(all, line)
				}
			}
		}
		passing := func(line int32) bool {
			return 2*int(uses[line]) <= len(members) && float64(len(all)) > mostPadded*float64(longest)
		}
		common := slices.DeleteFunc(slices.Clone(all), passing)
		w.For(len(members), func(_ *task.Worker, k int) {
			m := members[k]
			m.ports[side] = slices.Concat(common, slices.DeleteFunc(m.ports[side], func(line int32) bool { return !passing(line) }))
			m.own[2+side], m.lines[side] = m.own[2+side].Select(m.ports[side], nil), lines
		})
	}
}

// pad gives the member's scenarios a base with the common pattern.
func (m *member) pad(common pattern, scenarios []model.Scenario) {
	base := *m.Base
	base.Q, base.A = m.own[0].On(common[0]), m.own[1].On(common[1])
	base.T = m.own[2].On(common[2]).Spread(m.ports[0], m.lines[0], nil)
	if common[3].Entries() > 0 {
		base.F = m.own[3].On(common[3]).Spread(m.ports[1], m.lines[1], nil).Transpose()
	}
	for _, i := range m.Members {
		s := &scenarios[i]
		s.Base, s.Changes = &base, slices.Clone(s.Changes)
		for k, c := range s.Changes {
			if old := m.Base.Matrix(c.Field); old != nil {
				next, _ := slices.BinarySearch(old.Start, int(c.Index)+1)
				s.Changes[k].Index = int32(base.Matrix(c.Field).Find(int(old.Index[c.Index]), next-1))
			}
		}
	}
}
