package smps

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/task"
	"cantle/core/textfile"
)

// FuzzRead requires a refusal of a known kind, or a valid problem.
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
	stem := filepath.Join(f.TempDir(), "p")
	f.Fuzz(func(t *testing.T, core, time, stoch string, scenarios, cut uint8) {
		for extension, text := range map[string]string{".cor": core, ".tim": time, ".sto": stoch} {
			if err := os.WriteFile(stem+extension, []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		opts := Options{Scenarios: int(scenarios), CutStage: int(cut % 4), MaxScenarios: 1000}
		opts.RelaxIntegers = true
		p, err := Read(task.Serial(), memory.NewArena(64<<20), stem+".sto", opts)
		_, malformed := errors.AsType[*textfile.FormatError](err)
		if _, tooLarge := errors.AsType[*memory.LimitError](err); malformed || tooLarge || errors.Is(err, model.ErrInvalid) {
			return
		}
		if err == nil {
			err = p.Validate()
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}
