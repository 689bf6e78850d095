package planted

import (
	"math"
	"math/rand/v2"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
)

// Horizon describes a flat energy model, as a tool writes it: capacities, and then for each weather year hours that
// storage ties together, under a cap on fuel. Its optimum is not known, and is for CheckOptimal to confirm.
type Horizon struct {
	Seed                uint64
	Buses, Hours, Years int
	Open                bool // the first hour does not follow the last
	Ramping             bool
	UpTime              int  // the hours for which a start keeps a plant running, or 0
	Shared              bool // what the sun gives depends on a column of the same hour, and not on a capacity
}

// Branching describes a flat multistage inventory model.
type Branching struct {
	Seed     uint64
	Products int
	Children []int // of a node in each stage but the last
}

// sketch is a flat problem in the making, with columns that are at least 0.
type sketch struct {
	model.Block
	entries sparse.Triplets
}

func (s *sketch) column(cost, upper float64) int {
	s.Cost, s.Lower, s.Upper = append(s.Cost, cost), append(s.Lower, 0), append(s.Upper, upper)
	return len(s.Cost) - 1
}

// row takes the entries that are not zero.
func (s *sketch) row(lower, upper float64, entries ...entry) {
	for _, e := range entries {
		if e.value != 0 {
			s.entries.Add(len(s.RowLower), e.column, e.value)
		}
	}
	s.RowLower, s.RowUpper = append(s.RowLower, lower), append(s.RowUpper, upper)
}

func (s *sketch) problem() *model.Problem {
	m, n := s.Rows(), s.Columns()
	s.Q, s.A, s.T = sparse.Zero(n, n), s.entries.Matrix(m, n), sparse.Zero(m, 0)
	return &model.Problem{First: &s.Block}
}

// Problem returns the model, with its columns in the order of time.
func (h Horizon) Problem() *model.Problem {
	s, rng := new(sketch), rand.New(rand.NewPCG(h.Seed, 17))
	type bus struct{ sun, wind, store, fuel, start, level, flow int }
	built := make([]bus, h.Buses)
	for b := range built {
		cost := float64(h.Hours) * (1 + rng.Float64())
		built[b] = bus{sun: s.column(0.2*cost, inf), wind: s.column(0.3*cost, inf), store: s.column(0.05*cost, inf)}
	}
	for range max(h.Years, 1) {
		at := make([]bus, h.Hours*h.Buses)
		for k := range at {
			at[k] = bus{s.column(0, inf), s.column(0, inf), s.column(0, 3), s.column(2, 9), s.column(0.1, 1), s.column(0, inf), s.column(0.01, 1)}
		}
		var fuel []entry
		for k, x := range at {
			hour, b := k/h.Buses, k%h.Buses
			earlier := func(hours int) (_ bus, weight float64) {
				if hours <= hour || !h.Open {
					weight = 1
				}
				return at[(k+len(at)-hours*h.Buses)%len(at)], weight
			}
			before, follows := earlier(1)
			sun, source := max(math.Sin(2*math.Pi*float64(hour)/24), 0)*(0.5+0.4*rng.Float64()), built[b].sun
			if h.Shared {
				source = x.start
			}
			s.row(-inf, 0, entry{x.sun, 1}, entry{source, -math.Round(1e4*sun) / 1e4})
			s.row(-inf, 0, entry{x.wind, 1}, entry{built[b].wind, -max(rng.Float64()-0.2, 0)})
			s.row(-inf, 0, entry{x.level, 1}, entry{built[b].store, -1})
			s.row(-inf, 0, entry{x.level, 1}, entry{before.level, -0.99 * follows}, entry{x.store, -0.9})
			load := 1 + rng.Float64()
			s.row(load, inf, entry{x.sun, 1}, entry{x.wind, 1}, entry{x.fuel, 1}, entry{x.store, -1}, entry{before.level, 0.9 * follows}, entry{x.level, -0.8},
				entry{x.flow, -1}, entry{at[k-b+(b+1)%h.Buses].flow, 0.95})
			if h.Ramping {
				s.row(-1, 2, entry{x.fuel, 1}, entry{before.fuel, -follows})
			}
			running := []entry{{x.fuel, -1}}
			for hours := range max(h.UpTime, 1) {
				then, weight := earlier(hours)
				running = append(running, entry{then.start, 0.5 * weight})
			}
			s.row(-inf, 0, running...)
			fuel = append(fuel, entry{x.fuel, 1})
		}
		s.row(-inf, 0.9*float64(len(at)), fuel...)
	}
	return s.problem()
}

// Problem returns the model.
func (t Branching) Problem() *model.Problem {
	s, rng := new(sketch), rand.New(rand.NewPCG(t.Seed, 18))
	var grow func(stock []int, probability float64, children []int)
	grow = func(stock []int, probability float64, children []int) {
		own, machine := make([]int, t.Products), []entry{{s.column(4*probability, inf), -1}}
		for k := range own {
			made, demand := s.column(probability*float64(1+k%3), inf), 1+9*rng.Float64()
			own[k], machine = s.column(0.2*probability, inf), append(machine, entry{made, 1 + float64(k)/8})
			balance := []entry{{made, 1}, {own[k], -1}}
			if stock != nil {
				balance = append(balance, entry{stock[k], 0.95})
			}
			s.row(demand, demand, balance...)
		}
		s.row(-inf, 6*float64(t.Products), machine...)
		for k := 0; len(children) > 0 && k < children[0]; k++ {
			grow(own, probability/float64(children[0]), children[1:])
		}
	}
	grow(nil, 1, t.Children)
	return s.problem()
}
