package smps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// draws returns one element of each scenario.
func draws(p *model.Problem, f model.Field, index int) (values []float64) {
	var view model.View
	for i := range p.Scenarios {
		values = append(values, view.Of(&p.Scenarios[i]).Array(f)[index])
	}
	return values
}

func TestSamplesHaveTheStatedMomentsAndAreIndependent(t *testing.T) {
	const n = 20_000
	fiveSigma := 5 / math.Sqrt(n)
	for _, c := range []struct {
		stoch          string
		mean, variance float64
	}{
		{"INDEP NORMAL| y c 10 P2 4| z c 0 1", 10, 4},
		{"INDEP NORMAL ADD| y c 10 4| z c 0 1", 13, 4},
		{"INDEP UNIFORM| y c 2 P2 8| z c 0 1", 5, 3},
		{"INDEP UNIFORM MULTIPLY| y c 2 8|INDEP NORMAL| z c 0 1", 15, 27},
		{"INDEP DISCRETE| y c 99 0| y c 0 0.45| y c 10 0.05| y c 99 0| z c 0 0.5| z c 1 0.5", 1, 9},
		{"BLOCKS| BL k P2 0.9| y c 0| BL k P2 0.1| y c 10|INDEP NORMAL| z c 0 1", 1, 9},
		{"SCENARIOS| SC a ROOT 0.45| y c 0| SC b a 0.45| z c 1| SC e ROOT 0.05| y c 10| SC f e 0.05| z c 1", 1, 9},
	} {
		p := triple{stoch: c.stoch + "|ENDATA"}.mustRead(t, Options{Scenarios: n, Seed: 7})
		y, z := draws(p, model.Cost, 0), draws(p, model.Cost, 1)
		mean, variance := stat.MeanVariance(y, nil)
		across, along := stat.Correlation(y, z, nil), stat.Correlation(y[1:], y[:n-1], nil)
		const kurtosisFactor = 3 // √(kurtosis − 1) of the most lopsided law here
		if !(math.Abs(mean-c.mean) < fiveSigma*math.Sqrt(c.variance) && math.Abs(variance/c.variance-1) < kurtosisFactor*fiveSigma &&
			max(math.Abs(across), math.Abs(along)) < fiveSigma) || p.Scenarios[0].Probability != 1.0/n {
			t.Errorf("%s: mean %v, variance %v, correlations %v and %v", c.stoch, mean, variance, across, along)
		}
	}
}

func TestSampleDependsOnTheSeedAlone(t *testing.T) {
	path := triple{stoch: "INDEP NORMAL| y c 0 1|ENDATA"}.write(t)
	sample := func(threads, ranks int, seed uint64) (all []float64) {
		pool := task.NewPool(threads)
		defer pool.Close()
		for rank := range ranks {
			p, err := Read(pool.Main(), nil, path, Options{Scenarios: 10, Seed: seed, Rank: rank, Ranks: ranks})
			if err != nil || len(p.Scenarios) < 10/ranks || len(p.Scenarios) > 10/ranks+1 {
				t.Fatalf("rank %d of %d: %v", rank, ranks, err)
			}
			all = append(all, draws(p, model.Cost, 0)...)
		}
		return all
	}
	want := sample(1, 1, 1)
	if !slices.Equal(sample(2, 3, 1), want) || !slices.Equal(sample(5, 13, 1), want) {
		t.Error("the sample depends on threads or ranks")
	}
	if slices.ContainsFunc(sample(1, 1, 2), func(v float64) bool { return slices.Contains(want, v) }) {
		t.Error("neighbouring seeds share a draw")
	}
}

// manyVariables has outcomes^variables scenarios.
func manyVariables(variables, outcomes int) triple {
	var rows, lines strings.Builder
	for i := range variables {
		fmt.Fprintf(&rows, " G r%d|", i)
		for k := range outcomes {
			fmt.Fprintf(&lines, " RHS r%d %d %v|", i, k+1, 1/float64(outcomes))
		}
	}
	return triple{"ROWS| N c|" + rows.String() + "COLUMNS| x c 1| y c 1|ENDATA", "PERIODS| x c 1| y r0 2|ENDATA", "INDEP|" + lines.String() + "ENDATA"}
}

func TestTooManyScenariosAreCounted(t *testing.T) {
	for _, c := range []struct {
		triple
		most int
		want string
	}{
		{manyVariables(3, 5), 124, "there are 125 scenarios, more than max_scenarios (124); set scenarios=N (--scenarios N)"},
		{manyVariables(17, 2), 0, "(--max-scenarios 131072)"},
		{manyVariables(2000, 2), 0, "about 1.15e+602 scenarios"},
		{triple{stoch: one("", " SC t s 0")}, 1, "there are 2 scenarios"},
	} {
		if _, _, err := c.read(t, Options{MaxScenarios: c.most}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
	if p := manyVariables(3, 5).mustRead(t, Options{MaxScenarios: 125}); len(p.Scenarios) != 125 {
		t.Errorf("%d scenarios", len(p.Scenarios))
	}
}

func TestHugeRequestFailsCleanlyButOneShareFits(t *testing.T) {
	path, opts := manyVariables(30, 2).write(t), Options{MaxScenarios: scenarioLimit}
	_, err := Read(task.Serial(), memory.NewArena(64<<20), path, opts)
	if _, ok := errors.AsType[*memory.LimitError](err); !ok {
		t.Errorf("got %v", err)
	}
	opts.Rank, opts.Ranks = 1<<20-1, 1<<20
	p, err := Read(task.Serial(), memory.NewArena(64<<20), path, opts)
	if err != nil || len(p.Scenarios) != 1024 || draws(p, model.RowLower, 0)[0] != 2 || p.ScenarioNames[1023] != "1073741823" {
		t.Errorf("got %v", err)
	}
}

func TestBuildingCanBeInterrupted(t *testing.T) {
	pool, opts := task.NewPool(1), Options{Scenarios: 100_000, Ranks: 1}
	paths, _ := locate(manyVariables(3, 5).write(t), nil)
	random, err := readFiles(pool.Main(), nil, paths, opts)
	if err != nil {
		t.Fatal(err)
	}
	pool.Stop(task.ErrInterrupted)
	if _, err := build(pool.Main(), nil, random, random.sampleVariables(opts), opts); err != task.ErrInterrupted {
		t.Errorf("got %v", err)
	}
}

func BenchmarkMillionScenarios(b *testing.B) {
	path := manyVariables(3, 100).write(b)
	for b.Loop() {
		if _, err := Read(task.Serial(), nil, path, Options{MaxScenarios: 1_000_000}); err != nil {
			b.Fatal(err)
		}
	}
}
