package structure

import (
	"reflect"
	"testing"

	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

// periods returns rings with random-looking right-hand sides, which some columns enter and some rows cross.
func periods(count, length, borderColumns, linkingRows int) *model.Problem {
	var d draft
	links := make([][]int, linkingRows)
	for range borderColumns {
		d.column(0, 3)
	}
	for k := range count {
		ring := d.ring(k+1, length, func(i int) float64 { return float64(1 + (k*k+i*k)%17) })
		for x := range borderColumns {
			d.row(1, x, ring[x])
		}
		for i := range links {
			links[i] = append(links[i], ring[length-1-i])
		}
	}
	for _, columns := range links {
		d.row(5, columns...)
	}
	return d.problem(1)
}

func TestDetectsColumnsRowsAndBoth(t *testing.T) {
	for _, border := range [][2]int{{0, 0}, {5, 0}, {0, 4}, {5, 4}, {1, 1}} {
		for _, count := range []int{8, 60} {
			s := mustDetect(t, periods(count, 3000/count, border[0], border[1]), Goal{Ranks: 1})
			if first := s.Problem.First; len(s.Problem.Scenarios) != count || s.Patterns != 1 ||
				first.Columns() != border[0] || first.Rows() != border[1] || s.LinkingRows != border[1] {
				t.Errorf("%d blocks and the border %v: %v", count, border, s)
			}
		}
	}
}

func TestWhateverIsDetectedIsEquivalent(t *testing.T) {
	found := 0
	for seed := range uint64(300) {
		flat := shuffled(t, randomProblem(seed, 0), seed)
		s, _, err := Detect(task.Serial(), newArena(t), flat, Goal{Any: true})
		if err != nil {
			t.Fatal(err)
		}
		if s != nil {
			found++
			checkEquivalent(t, flat, s)
		}
	}
	if found < 200 {
		t.Errorf("only %d of 300 problems had structure", found)
	}
}

func TestDetectsPlantedScenarios(t *testing.T) {
	for seed := range uint64(40) {
		features := planted.Awkward | planted.Random | planted.Linking | planted.Quadratic | planted.UnevenProbabilities
		p := planted.New(planted.Spec{Seed: seed, Features: features.Subset(seed), Rows: 20, Columns: 30,
			Scenarios: 24, FirstRows: 2, FirstColumns: 6}).Problem
		if s := mustDetect(t, shuffled(t, p, seed), Goal{Any: true}); len(s.Problem.Scenarios) != 24 || s.Patterns != 1 {
			t.Errorf("seed %d: %v", seed, s)
		}
	}
}

func TestComponentsAreJoinedIntoScenarios(t *testing.T) {
	var d draft
	x, y := d.column(0, 1), d.column(0, 1)
	d.row(1, x, d.column(0, 2))
	d.row(1, x, y)
	for k := range 200 {
		probability := float64(1 + k%3)
		d.row(float64(k), x, d.ring(k+1, 20, one)[0])
		d.row(1, y, d.column(k+1, 2*probability), d.column(k+1, probability))
		d.row(float64(k), y)
		d.column(k+1, 5)
		d.column(k+1, 6)
	}
	s := mustDetect(t, d.problem(1), Goal{Ranks: 1})
	if first := s.Problem.First; len(s.Problem.Scenarios) != 200 || s.Patterns != 1 || first.Columns() != 3 || first.Rows() != 2 {
		t.Errorf("%v; want 200 blocks in 1 pattern, 3 columns and 2 rows", s)
	}
	if got := varying(s.Problem, model.Cost); got != 2 {
		t.Errorf("%d costs vary, not 2", got)
	}
}

func TestDeclinesWhatWouldNotPay(t *testing.T) {
	var grid, unlike draft
	const side = 60
	for k := range side * side {
		if grid.column(0, 1); k%side > 0 && k >= side {
			grid.row(1, k, k-1, k-side)
		}
	}
	x := unlike.column(0, 1)
	for k := range 40 {
		unlike.row(1, x, unlike.ring(k+1, 100+k, one)[0])
	}
	for name, flat := range map[string]*model.Problem{"a grid": grid.problem(1), "unlike blocks": unlike.problem(1)} {
		if s, reason, err := Detect(task.Serial(), newArena(t), flat, Goal{Ranks: 1}); s != nil || reason == "" || err != nil {
			t.Errorf("%s: %v, %q, %v", name, s, reason, err)
		}
	}
	for _, goal := range []Goal{{Ranks: 4}, {Ranks: 1, Any: true}} {
		if s := mustDetect(t, unlike.problem(1), goal); len(s.Problem.Scenarios) != 40 || s.Patterns != 40 {
			t.Errorf("%+v: %v", goal, s)
		}
	}
}

func TestRecoversSampledTwoStageProblems(t *testing.T) {
	for name, sample := range map[string]int{"20term_s1000": 8, "ssn_s1000": 8, "storm_s500": 8, "gbd_s20000": 400, "lands_s20000": 400, "uc14_h24_s8": 0} {
		given, flat := twoStage(t, name, sample)
		s := mustDetect(t, flat, Goal{Ranks: 1})
		if p := s.Problem; len(p.Scenarios) != len(given.Scenarios) || s.Patterns != 1 || p.First.Columns() != given.First.Columns() ||
			varying(p, model.Cost, model.AValue, model.TValue) > 0 {
			t.Errorf("%s: %v, with %d varying costs and entries", name, s, varying(p, model.Cost, model.AValue, model.TValue))
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	sameOnAllThreads(t, periods(300, 120, 3, 2))
	sameOnAllThreads(t, shuffled(t, planted.New(planted.Spec{Features: planted.Random | planted.Linking | planted.Quadratic,
		Rows: 30, Columns: 50, Scenarios: 800, Bases: 2, FirstRows: 2, FirstColumns: 6}).Problem, 1))
}

func sameOnAllThreads(t *testing.T, flat *model.Problem) {
	if b := flat.First; b.Rows()+b.Columns()+b.A.Entries() < leastParallelSize {
		t.Fatal("the problem is too small for several threads")
	}
	want := mustDetect(t, flat, Goal{Any: true})
	for _, threads := range []int{2, 5} {
		pool := task.NewPool(threads)
		got, _, err := Detect(pool.Main(), newArena(t), flat, Goal{Any: true})
		if pool.Close(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%d threads give another split: %v", threads, err)
		}
	}
}
