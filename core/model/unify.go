package model

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

// Unified returns a base, the same on every rank, and p with every scenario stated as changes of it. The base has
// the entries of all scenarios, and the values of the first. They must have one size, and there must be some. The
// changes lie in the arena. It is collective.
func (p *Problem) Unified(w *task.Worker, arena *memory.Arena, team reduce.Team) (*Block, *Problem, error) {
	classes := p.Classes()
	base, err := p.unitePatterns(arena, team, classes)
	if err != nil {
		return nil, nil, err
	}
	places := map[*Block]*[Fields][]int{}
	for _, c := range classes {
		places[c.Base] = placesIn(base, c.Base)
	}
	var view View
	var spelt [Fields][]float64
	for f := range Fields {
		spelt[f] = make([]float64, len(base.Array(f)))
	}
	spell := func(s *Scenario) {
		b, place := view.Of(s), places[s.Base]
		for f := range Fields {
			if f < QValue {
				copy(spelt[f], b.Array(f))
				continue
			}
			clear(spelt[f])
			for k, value := range b.Array(f) {
				spelt[f][place[f][k]] = value
			}
		}
	}
	if before, _ := team.Place(len(p.Scenarios)); before == 0 && len(p.Scenarios) > 0 {
		spell(&p.Scenarios[0])
	}
	for f := range Fields {
		team.Sum(spelt[f])
		copy(base.Array(f), spelt[f])
	}
	q := *p
	return base, &q, reduce.Try(team, func() error {
		arena.Require(int64(len(p.Scenarios)) * bytesPerScenario)
		q.Scenarios = make([]Scenario, len(p.Scenarios))
		store := ChangeStore{Arena: arena}
		var changes []Change
		for i := 0; i < len(p.Scenarios) && w.Err() == nil; i++ {
			spell(&p.Scenarios[i])
			changes = changes[:0]
			for f := range Fields {
				for k, old := range base.Array(f) {
					if spelt[f][k] != old {
						changes = append(changes, Change{f, int32(k), spelt[f][k]})
					}
				}
			}
			q.Scenarios[i] = Scenario{p.Scenarios[i].Probability, base, store.Keep(changes)}
		}
		return w.Err()
	})
}

// unitePatterns returns a block of zeros that has the entries of every base on every rank.
func (p *Problem) unitePatterns(arena *memory.Arena, team reduce.Team, classes []Class) (*Block, error) {
	extremes := []float64{0, 0, math.Inf(-1), math.Inf(-1)} // the largest sizes, and the negatives of the least
	var bytes int64
	for _, c := range classes {
		n, m := float64(c.Base.Columns()), float64(c.Base.Rows())
		for k, size := range [...]float64{n, m, -n, -m} {
			extremes[k] = max(extremes[k], size)
		}
		bytes += 4 * c.Base.bytes()
	}
	if team.Max(extremes); extremes[0] != -extremes[2] || extremes[1] != -extremes[3] {
		return nil, Invalid("the scenarios must have one size, but have from %v to %v columns and from %v to %v rows",
			-extremes[2], extremes[0], -extremes[3], extremes[1])
	} else if err := team.Agree(arena.Check(bytes * int64(team.Size()))); err != nil {
		return nil, err
	}
	n, m := int(extremes[0]), int(extremes[1])
	b := &Block{Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n), RowLower: make([]float64, m), RowUpper: make([]float64, m)}
	if len(classes) > 0 {
		b.ColumnNames, b.RowNames, b.Integer = classes[0].Base.ColumnNames, classes[0].Base.RowNames, classes[0].Base.Integer
	}
	if reduce.Any(team, slices.ContainsFunc(classes, func(c Class) bool { return !slices.Equal(c.Base.Integer, b.Integer) })) {
		return nil, Invalid("the scenarios must have the same integer columns")
	}
	for k, shape := range matrixShapes(n, m, p.First) {
		var own []float64
		for _, c := range classes {
			a := cmp.Or(c.Base.Matrix(QValue+Field(k)), new(sparse.Matrix))
			for j := range a.Cols {
				for _, i := range a.Index[a.Start[j]:a.Start[j+1]] {
					own = append(own, float64(i), float64(j))
				}
			}
		}
		all, err := team.Join(arena, own)
		if err != nil {
			return nil, err
		}
		var entries sparse.Triplets
		for ; len(all) > 0; all = all[2:] {
			entries.Add(int(all[0]), int(all[1]), 0)
		}
		*[...]**sparse.Matrix{&b.Q, &b.A, &b.T, &b.F}[k] = entries.Matrix(shape[0], shape[1])
	}
	if b.F.Entries() == 0 {
		b.F = nil
	}
	return b, nil
}

// placesIn returns where each entry of b's matrices lies in those of union.
func placesIn(union, b *Block) *[Fields][]int {
	places := new([Fields][]int)
	for f := QValue; f < Fields; f++ {
		a := cmp.Or(b.Matrix(f), new(sparse.Matrix))
		for j := range a.Cols {
			for _, i := range a.Index[a.Start[j]:a.Start[j+1]] {
				places[f] = append(places[f], union.Matrix(f).Find(int(i), j))
			}
		}
	}
	return places
}

// Spelt returns the data of s as a block that shares only what s does not change.
func (s *Scenario) Spelt() *Block { return s.Base.with(s.Changes) }
