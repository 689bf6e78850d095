package lp

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/files/draft"
	"cantle/core/files/filetest"
	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// wideColumns make an objective of several times textfile.MaxLine.
const wideColumns = 300_000

func wideObjective() string {
	var text strings.Builder
	for j := range wideColumns {
		fmt.Fprintf(&text, " + %d x%d", j, j)
	}
	return "min" + text.String()
}

func TestALineMayBeOfAnyLength(t *testing.T) {
	text := wideObjective() + ` \` + strings.Repeat(" remark", textfile.MaxLine/2) + "|st|x1 >= 1|"
	p, _, err := readText(t, text+"end", draft.Options{})
	if err != nil || p.First.Columns() != wideColumns || p.First.Rows() != 1 {
		t.Fatal(err)
	}
	for j, cost := range p.First.Cost {
		if cost != float64(j) {
			t.Fatalf("column %d has the cost %v", j, cost)
		}
	}
	if _, _, err := readText(t, text+"x1 x2", draft.Options{}); err == nil || !strings.Contains(err.Error(), "p.lp:4: ") {
		t.Errorf("got %v", err)
	}
}

func TestAWordMayNot(t *testing.T) {
	for _, length := range []int{textfile.MaxLine + 1, 3 * textfile.MaxLine} {
		_, _, err := readText(t, "min| "+strings.Repeat("x", length)+"|end", draft.Options{})
		if err == nil || !strings.Contains(err.Error(), "p.lp:2: ") || !strings.Contains(err.Error(), "longer than the limit") {
			t.Errorf("got %v", err)
		}
	}
}

func TestReadingAndWritingKeepToTheLimits(t *testing.T) {
	in, out := save(t, wideObjective()+"|end"), filepath.Join(t.TempDir(), "p.lp")
	p := filetest.RandomProblem(rand.New(rand.NewPCG(1, 2)), 100, 5000, 400_000)
	stopped := task.NewPool(1)
	defer stopped.Close()
	stopped.Stop(task.ErrInterrupted)
	for name, run := range map[string]func(*task.Worker, *memory.Arena) error{
		"read": func(w *task.Worker, arena *memory.Arena) error {
			_, err := Read(w, arena, in, draft.Options{})
			return err
		},
		"write": func(w *task.Worker, arena *memory.Arena) error { return Write(w, arena, out, p) },
	} {
		arena := memory.NewArena(2 << 20)
		err := run(task.Serial(), arena)
		arena.Release()
		if _, refused := errors.AsType[*memory.LimitError](err); !refused {
			t.Errorf("%s in 2 MiB: %v", name, err)
		}
		if err := run(stopped.Main(), nil); !errors.Is(err, task.ErrInterrupted) {
			t.Errorf("%s when interrupted: %v", name, err)
		}
	}
	if _, err := os.Stat(out); err == nil {
		t.Error("a failed write left a file")
	}
}
