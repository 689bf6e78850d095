package smps

import (
	"cmp"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// FuzzRead requires a refusal of a known kind, or a valid problem whose scenarios are those of its
// shares on two ranks, and whose size and total cost do not depend on the cut.
func FuzzRead(f *testing.F) {
	add := func(files triple, scenarios, cut uint8) {
		lines := func(text string) string { return strings.ReplaceAll(text, "|", "\n") }
		f.Add(lines(cmp.Or(files.core, smallCore)), lines(cmp.Or(files.time, smallTime)), lines(files.stoch), scenarios, cut)
	}
	for k, c := range readings {
		add(triple{stoch: c.stoch}, uint8(k%2*3), 0)
	}
	for _, c := range refusals {
		add(c.triple, 2, 0)
	}
	for k := range uint8(4) {
		add(chain(4, "SCENARIOS| SC a ROOT 0.5 P1| RHS r1 1 r2 3| SC b a 0.25 P2| x1 r2 4| SC d b 0.25 P3| x3 c 2|RHS c 1"), k%2*9, k)
		add(chain(4, "BLOCKS| BL k P1 0.5| RHS r1 1 r2 3| BL k P1 0.5| x0 r3 2|INDEP| UP x3 1 0.5| UP x3 -1 0.5"), k%2*9, k)
	}
	quadratic := strings.Replace(smallCore, "ENDATA", "QUADOBJ| y y 2| y z 1| x x 1|ENDATA", 1)
	add(triple{core: quadratic, time: "TIME|PERIODS EXPLICIT| P1| P2|ROWS| a P1| b P2| d P2|COLUMNS| x P1| y P2| z P2|ENDATA",
		stoch: "STOCH|INDEP NORMAL ADD| y c 0 1|INDEP UNIFORM MULTIPLY| rng d 1 2| x b 1 P2 3|ENDATA"}, 5, 0)
	stem := filepath.Join(f.TempDir(), "p")
	f.Fuzz(func(t *testing.T, core, time, stoch string, scenarios, cut uint8) {
		for extension, text := range map[string]string{".cor": core, ".tim": time, ".sto": stoch} {
			_ = os.Remove(stem + extension) // some file systems send an overwritten file to the disk at once
			if err := os.WriteFile(stem+extension, []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		opts := Options{Scenarios: int(scenarios), CutStage: int(cut % 4), MaxScenarios: 1000}
		opts.RelaxIntegers = true
		arena := memory.NewArena(16 << 20)
		defer arena.Release()
		read := func(opts Options) *model.Problem { return readOrRefuse(t, arena, stem+".sto", opts) }
		whole := read(opts)
		if whole == nil {
			return
		}
		var shares []model.Scenario
		for rank := range 2 {
			opts.Rank, opts.Ranks = rank, 2
			share := read(opts)
			if share == nil {
				return
			}
			shares = append(shares, share.Scenarios...)
		}
		if !slices.EqualFunc(whole.Scenarios, shares, sameScenario) {
			t.Error("the shares are not the whole")
		}
		opts.Ranks, opts.CutStage = 1, 1
		if high := read(opts); high != nil && !sameTotals(whole, high) {
			t.Error("the cut changes the problem")
		}
	})
}

// readOrRefuse returns a valid problem, or nil after a refusal of a known kind.
func readOrRefuse(t *testing.T, arena *memory.Arena, path string, opts Options) *model.Problem {
	p, err := Read(task.Serial(), arena, path, opts)
	_, malformed := errors.AsType[*textfile.FormatError](err)
	if _, tooLarge := errors.AsType[*memory.LimitError](err); malformed || tooLarge || errors.Is(err, model.ErrInvalid) {
		return nil
	}
	if err == nil {
		err = p.Validate()
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func sameScenario(s, other model.Scenario) bool {
	a, b := new(model.View).Of(&s), new(model.View).Of(&other)
	for f := range model.Fields {
		if !slices.Equal(a.Array(f), b.Array(f)) {
			return false
		}
	}
	return s.Probability == other.Probability && a.A.SamePattern(b.A) && a.T.SamePattern(b.T)
}

// sameTotals compares the sizes and the sums of the expected costs' magnitudes, short of underflow and overflow.
func sameTotals(p, q *model.Problem) bool {
	cost := func(p *model.Problem) (sum float64) {
		for part := range p.Parts {
			for _, c := range part.Cost {
				sum += part.Probability * math.Abs(c)
			}
		}
		return sum
	}
	n, m := p.Size()
	otherN, otherM := q.Size()
	return n == otherN && m == otherM && !(math.Abs(cost(p)-cost(q)) > 1e-9*(1+cost(p)))
}
