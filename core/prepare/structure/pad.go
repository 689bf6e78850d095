package structure

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// bytesPerPadded bounds the heap for each column, row and entry of a block while it is padded.
const bytesPerPadded = 64

// pattern is Q, A, T and Fᵀ, the last two with a column for each port: a first-stage column, or row,
// that the block touches or may.
type pattern [4]*sparse.Matrix

func (p pattern) size() int {
	size := p[1].Rows + p[1].Cols
	for _, a := range p {
		size += a.Entries()
	}
	return size
}

// draft is a class on its way to a common pattern.
type draft struct {
	model.Class
	ports [2][]int32
	lines [2]int // the first stage's columns and rows
	own   pattern
}

// union is a common pattern, with the drafts that it holds.
type union struct {
	pattern
	drafts   []*draft
	smallest int
}

// Pad gives one pattern to scenarios that nearly have one, by explicit zeros, where that lets them share lanes. It
// pairs their columns and rows in order. The first-stage lines that most of them touch are paired with themselves,
// and the others by their patterns. The result may be p. It also returns the number of patterns.
func Pad(w *task.Worker, arena *memory.Arena, p *model.Problem) (_ *model.Problem, patterns int, err error) {
	classes := p.Classes()
	patterns = len(classes)
	padded := p
	for _, group := range sameDimensions(classes) {
		need := 0
		for _, c := range group {
			need += bytesPerPadded*(c.Base.Columns()+c.Base.Rows()+c.Base.Q.Entries()+c.Base.A.Entries()+c.Base.T.Entries()+len(c.Base.Array(model.FValue))) +
				8*(p.First.Columns()+2*p.First.Rows())
		}
		if err := arena.Check(int64(need)); err != nil {
			return nil, 0, err
		}
		for _, u := range unite(w, newDrafts(w, p.First, group)) {
			scenarios := 0
			for _, d := range u.drafts {
				scenarios += len(d.Members)
			}
			if scenarios < kernel.LeastInLanes {
				continue
			}
			if patterns -= len(u.drafts) - 1; u.size() == u.smallest {
				continue
			}
			if padded == p {
				own := *p
				padded, own.Scenarios = &own, slices.Clone(p.Scenarios)
			}
			w.For(len(u.drafts), func(_ *task.Worker, k int) { u.drafts[k].pad(u.pattern, padded.Scenarios) })
		}
	}
	return padded, patterns, w.Err()
}

// sameDimensions groups the classes that do not fill lanes by themselves.
func sameDimensions(classes []model.Class) (groups [][]model.Class) {
	number := map[[2]int]int{}
	for _, c := range classes {
		if len(c.Members) >= kernel.Lanes {
			continue
		}
		key := [2]int{c.Base.Columns(), c.Base.Rows()}
		if _, known := number[key]; !known {
			number[key], groups = len(groups), append(groups, nil)
		}
		groups[number[key]] = append(groups[number[key]], c)
	}
	return slices.DeleteFunc(groups, func(group []model.Class) bool { return len(group) < 2 })
}

func newDrafts(w *task.Worker, first *model.Block, group []model.Class) []*draft {
	noLinks := sparse.Zero(group[0].Base.Columns(), first.Rows())
	drafts := task.Map(w, make([]*draft, len(group)), func(_ *task.Worker, k int) *draft {
		b := group[k].Base
		d := &draft{Class: group[k], own: pattern{b.Q, b.A, b.T, noLinks}}
		if b.Links() {
			d.own[3] = b.F.Transpose()
		}
		d.ports = [2][]int32{d.own[2].ColumnsByPattern(), d.own[3].ColumnsByPattern()}
		return d
	})
	for side, lines := range [...]int{first.Columns(), first.Rows()} {
		uses := make([]int32, lines)
		var common []int32
		for _, d := range drafts {
			for _, line := range d.ports[side] {
				if uses[line]++; int(uses[line]) == len(drafts)/2+1 {
					common = append(common, line)
				}
			}
		}
		w.For(len(drafts), func(_ *task.Worker, k int) {
			d := drafts[k]
			d.ports[side] = slices.Concat(common, slices.DeleteFunc(d.ports[side], func(line int32) bool { return int(uses[line]) > len(drafts)/2 }))
			d.own[2+side], d.lines[side] = d.own[2+side].Select(d.ports[side], nil), lines
		})
	}
	return drafts
}

// unite adds each draft to the first of the latest patterns that it leaves small enough.
func unite(w *task.Worker, drafts []*draft) (unions []*union) {
	for _, d := range drafts {
		if w.Err() != nil {
			return nil
		}
		if !slices.ContainsFunc(unions[max(len(unions)-openPatterns, 0):], func(u *union) bool { return u.add(d) }) {
			unions = append(unions, &union{d.own, []*draft{d}, d.own.size()})
		}
	}
	return unions
}

func (u *union) add(d *draft) bool {
	var joined pattern
	for m, a := range u.pattern {
		if a.Cols != d.own[m].Cols {
			return false
		}
		joined[m] = a.Union(d.own[m])
	}
	smallest := min(u.smallest, d.own.size())
	if float64(joined.size()) > mostPadded*float64(smallest) {
		return false
	}
	u.pattern, u.drafts, u.smallest = joined, append(u.drafts, d), smallest
	return true
}

// pad gives the draft's scenarios a base with the common pattern.
func (d *draft) pad(common pattern, scenarios []model.Scenario) {
	base := *d.Base
	base.Q, base.A = d.own[0].On(common[0]), d.own[1].On(common[1])
	base.T = d.own[2].On(common[2]).Spread(d.ports[0], d.lines[0], nil)
	if common[3].Entries() > 0 {
		base.F = d.own[3].On(common[3]).Spread(d.ports[1], d.lines[1], nil).Transpose()
	}
	for _, i := range d.Members {
		s := &scenarios[i]
		s.Base, s.Changes = &base, slices.Clone(s.Changes)
		for k, c := range s.Changes {
			if old := d.Base.Matrix(c.Field); old != nil {
				next, _ := slices.BinarySearch(old.Start, int(c.Index)+1)
				s.Changes[k].Index = int32(base.Matrix(c.Field).Find(int(old.Index[c.Index]), next-1))
			}
		}
	}
}
