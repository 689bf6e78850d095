package flat

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/files/draft"
	"cantle/core/files/filetest"
	"cantle/core/files/textfile"
	"cantle/core/machine/task"
	"cantle/core/model"
)

const (
	asLP  = "Minimize\n c: x\nSubject To\n r: 2 x >= 4\nEnd\n"
	asMPS = "ROWS\n N c\n G r\nCOLUMNS\n x c 1 r 2\nRHS\n r 4\nENDATA\n"
	want  = "min c+0 x=1[0,] r[4,] A00=2"
)

func readAs(t *testing.T, name, text string) (*model.Problem, error) {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return Read(task.Serial(), nil, path, draft.Options{})
}

func TestTheTextTellsTheFormat(t *testing.T) {
	for _, name := range []string{"p.lp", "p.mps", "p.lp.txt", "p"} {
		for _, text := range []string{asLP, "\n \n\\ remark\n" + asLP, asMPS, "* remark\n" + asMPS, "\nNAME p\n" + asMPS} {
			if p, err := readAs(t, name, text); err != nil || filetest.Spell(p) != want {
				t.Errorf("%s with %q: %v", name, text, err)
			}
		}
	}
}

func TestTheNameTellsWhereTheTextDoesNot(t *testing.T) {
	for name, want := range map[string]string{"p.LP.gz": ":2: expected Minimize or Maximize", "p.txt": ":2: expected an MPS section"} {
		if _, err := readAs(t, name, "\nhello\n"); err == nil || !strings.Contains(err.Error(), name+want) {
			t.Errorf("got %v", err)
		}
	}
}

func TestOnlyLPHasLongLines(t *testing.T) {
	remark := strings.Repeat(" remark", textfile.MaxLine/2) + "\n"
	if p, err := readAs(t, "p", "\\\n\\"+remark+asLP); err != nil || filetest.Spell(p) != want {
		t.Errorf("LP: %v", err)
	}
	if _, err := readAs(t, "p", "*\n*"+remark+asMPS); err == nil || !strings.Contains(err.Error(), "p:2: the line is longer") {
		t.Errorf("MPS: %v", err)
	}
}

func TestTheNameTellsWhatIsWritten(t *testing.T) {
	p, _ := readAs(t, "p", asLP)
	for name, first := range map[string]string{"p.LP": "Minimize", "p.mps": "NAME", "p": "NAME"} {
		path := filepath.Join(t.TempDir(), name)
		err := Write(task.Serial(), nil, path, p)
		if text, _ := os.ReadFile(path); err != nil || !strings.HasPrefix(string(text), first) {
			t.Errorf("%s: %q, %v", name, text, err)
		}
	}
}
