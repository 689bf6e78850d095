package publicdata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// witness records how a test would have ended.
type witness struct {
	testing.TB
	outcome string
}

func (w *witness) Skipf(string, ...any)  { w.outcome = "skipped"; runtime.Goexit() }
func (w *witness) Fatalf(string, ...any) { w.outcome = "failed"; runtime.Goexit() }

func TestOnlyAnAbsentFolderIsAReasonToSkip(t *testing.T) {
	top := t.TempDir()
	create := func(name string) {
		path := filepath.Join(top, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	create("checkout/a/b/b.go")
	t.Chdir(filepath.Join(top, "checkout/a/b"))
	for _, step := range []struct{ added, want string }{
		{"checkout/go.mod", "skipped"},
		{"shared/README.md", "failed"},
		{"shared/data/set/p.mps.gz", "../../../shared/data/set/p.mps.gz"},
	} {
		create(step.added)
		w, done := &witness{TB: t}, make(chan struct{})
		go func() {
			defer close(done)
			w.outcome = Path(w, "set/p.mps*")
		}()
		if <-done; w.outcome != step.want {
			t.Errorf("with %s: %s, want %s", step.added, w.outcome, step.want)
		}
	}
}
