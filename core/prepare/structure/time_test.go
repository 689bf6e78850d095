package structure

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

func mixed(p *model.Problem, seed uint64) (_ *model.Problem, columns []int) {
	p, columns, _ = planted.Shuffle(p, rand.New(rand.NewPCG(seed, 3)))
	return p, columns
}

// skipIfShort is for large models on one thread, in which the race detector has nothing to find.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("long, and on one thread")
	}
}

// inLanesShare returns the share of the columns that are in scenarios whose pattern fills a group.
func inLanesShare(t *testing.T, s *Split) float64 {
	_, first, err := Pad(task.Serial(), nil, s.Problem)
	if err != nil {
		t.Fatal(err)
	}
	columns, scenarios := make([]int, len(first)), make([]int, len(first))
	for k, c := range s.Problem.Classes() {
		columns[first[k]] += len(c.Members) * c.Base.Columns()
		scenarios[first[k]] += len(c.Members)
	}
	for k, count := range scenarios {
		if count < kernel.Lanes {
			columns[k] = 0
		}
	}
	return float64(arrays.Sum(columns)) / float64(len(s.Columns))
}

func TestChainsAreCutAtTheirNarrowest(t *testing.T) {
	skipIfShort(t)
	for name, c := range map[string]struct {
		planted.Horizon
		width int
	}{
		"a ring":             {planted.Horizon{Buses: 3, Hours: 1500}, 6},
		"an open chain":      {planted.Horizon{Buses: 3, Hours: 1501, Open: true}, 6},
		"ramping":            {planted.Horizon{Buses: 4, Hours: 1100, Ramping: true}, 12},
		"up-times":           {planted.Horizon{Buses: 2, Hours: 2400, UpTime: 5, Ramping: true, Open: true}, 14},
		"years":              {planted.Horizon{Buses: 2, Hours: 800, Years: 3}, 4},
		"zeros within hours": {planted.Horizon{Buses: 3, Hours: 1500, Shared: true}, 6},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(2) {
				c.Seed = seed
				flat := c.Problem()
				if seed > 0 {
					flat, _ = mixed(flat, seed)
				}
				s := mustDetect(t, flat, Goal{Ranks: 1})
				chains := counted(max(c.Years, 1), "chain")
				if !strings.Contains(s.String(), chains+", cut up to "+counted(c.width, "row")+" wide") || inLanesShare(t, s) < 0.8 {
					t.Errorf("seed %d: %v, with %.2f in lanes", seed, s, inLanesShare(t, s))
				}
			}
		})
	}
}

// A rank gets consecutive scenarios, and plots show them in their order.
func TestSlicesFollowEachOtherInTime(t *testing.T) {
	skipIfShort(t)
	h := planted.Horizon{Buses: 3, Hours: 1500, Open: true}
	flat, places := mixed(h.Problem(), 1)
	s := mustDetect(t, flat, Goal{Ranks: 1})
	start, _ := s.Problem.Offsets()
	var times []int
	for k, scenario := range s.Problem.Scenarios {
		if scenario.Base.Columns() == s.Problem.Scenarios[len(s.Problem.Scenarios)/2].Base.Columns() {
			times = append(times, slices.Index(places, int(s.Columns[start[k]])))
		}
	}
	if times[0] > times[1] {
		slices.Reverse(times)
	}
	if len(times) < kernel.Lanes || !slices.IsSorted(times) {
		t.Errorf("the slices begin at the columns %v", times)
	}
}

func TestTreesAreCutAtTheirNodes(t *testing.T) {
	skipIfShort(t)
	for _, children := range [][]int{{14, 14, 14}, {3, 3, 3, 3, 3, 3, 3}, slices.Repeat([]int{2}, 11), {2, 30, 5, 10}} {
		flat, _ := mixed(planted.Branching{Products: 8, Children: children}.Problem(), 1)
		s := mustDetect(t, flat, Goal{Ranks: 1})
		if share := inLanesShare(t, s); share < 0.9 {
			t.Errorf("%v: %v, with %.2f in lanes", children, s, share)
		}
	}
}

func TestAMeshIsNoChain(t *testing.T) {
	const side = 190
	var d draft
	for range side * side {
		d.column(0, 1)
	}
	for k := range side * (side - 1) {
		d.row(1, k, k+side, k/side*side+min(k%side+1, side-1))
	}
	if s, reason, err := Detect(task.Serial(), newArena(t), d.problem(1), Goal{Ranks: 1}); s != nil || reason == "" || err != nil {
		t.Errorf("%v, %q, %v", s, reason, err)
	}
}

func TestCutsDoNotDependOnThreads(t *testing.T) {
	pool := task.NewPool(3)
	defer pool.Close()
	flat, _ := mixed(planted.Horizon{Buses: 3, Hours: 1500}.Problem(), 1)
	s, _, err := Detect(pool.Main(), newArena(t), flat, Goal{Ranks: 1})
	if alone := mustDetect(t, flat, Goal{Ranks: 1}); err != nil || !slices.Equal(s.Columns, alone.Columns) || !slices.Equal(s.Rows, alone.Rows) {
		t.Errorf("%v, %v on three threads, and %v on one", s, err, alone)
	}
}

func TestASearchInTimeKeepsToItsMemory(t *testing.T) {
	skipIfShort(t)
	flat, refused := planted.Horizon{Buses: 3, Hours: 1500}.Problem(), 0
	for limit := int64(1 << 18); ; limit += limit / 2 {
		arena := memory.NewArena(limit)
		s, _, err := Detect(task.Serial(), arena, flat, Goal{Ranks: 1})
		if arena.Release(); s != nil {
			break
		}
		if _, ok := err.(*memory.LimitError); !ok {
			t.Fatalf("%v under %d bytes", err, limit)
		}
		refused++
	}
	if refused < 3 {
		t.Errorf("only %d limits were too low", refused)
	}
}

func TestGivenBlocksArePadded(t *testing.T) {
	h := planted.Horizon{Buses: 2, Hours: 120}
	flat := h.Problem()
	flat.Blocks = make([]int32, flat.First.Columns())
	for j := 3 * h.Buses; j < len(flat.Blocks); j++ {
		flat.Blocks[j] = int32(1 + (j-3*h.Buses)/(7*h.Buses*10))
	}
	flat, _ = mixed(flat, 2)
	if s := mustSplit(t, flat); len(s.Problem.Scenarios) != 12 || s.Patterns != 1 {
		t.Error(s)
	}
}

func TestASearchInTimeCanBeStopped(t *testing.T) {
	skipIfShort(t)
	for _, flat := range []*model.Problem{planted.Horizon{Buses: 3, Hours: 1500}.Problem(), planted.Branching{Products: 8, Children: slices.Repeat([]int{2}, 11)}.Problem()} {
		for wait := time.Duration(0); ; wait += wait/3 + time.Millisecond {
			pool, arena := task.NewPool(1), memory.NewArena(0)
			w := pool.Main()
			timer := time.AfterFunc(wait, func() { w.Stop(context.Canceled) })
			s, _, err := Detect(w, arena, flat, Goal{Ranks: 1})
			timer.Stop()
			arena.Release()
			if pool.Close(); s != nil && err == nil {
				break
			} else if !errors.Is(err, context.Canceled) {
				t.Fatalf("%v when stopped after %v", err, wait)
			}
		}
	}
}
