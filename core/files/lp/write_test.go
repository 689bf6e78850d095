package lp

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/files/draft"
	"cantle/core/files/filetest"
	"cantle/core/files/mps"
	"cantle/core/machine/publicdata"
	"cantle/core/machine/task"
	"cantle/core/model"
)

func roundTrip(t testing.TB, p *model.Problem, path string) *model.Problem {
	t.Helper()
	if err := Write(task.Serial(), nil, path, p); err != nil {
		t.Fatal(err)
	}
	back, err := Read(task.Serial(), nil, path, draft.Options{Warn: func(warning string) { t.Error(warning) }})
	if err != nil {
		t.Fatal(err)
	}
	return back
}

func TestWrittenText(t *testing.T) {
	p, _, err := readText(t, `\Problem name: demo|max c: x - 2.5 y[1] + 7 - [ x^2 + 3 x * z ] / 2|st|a: 1 <= x + z <= 2|b: -y[1] = 0|`+
		"bounds|x free|-inf <= z <= -1|end", draft.Options{})
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "p.lp")
	back := roundTrip(t, p, path)
	const want = `\ cantle: names are percent-encoded
\Problem name: demo
Maximize
 c: + x - 2.5 y%5B1%5D + 0 z + 7 %constant + [ - x ^ 2 - 3 x * z ] / 2
Subject To
 a: + x + z >= 1
 a%upper: + x + z <= 2
 b: - y%5B1%5D = 0
Bounds
 x free
 -inf <= z <= -1
 %constant = 1
End
`
	if text, _ := os.ReadFile(path); string(text) != want || filetest.Spell(back) != filetest.Spell(p) {
		t.Errorf("got\n%s%s", text, filetest.Spell(back))
	}
}

func TestNumbersRoundTripExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 20 {
		p := filetest.RandomProblem(random, 100, 400, 150)
		b := p.First
		b.Lower[0], b.Upper[0], b.RowLower[0], b.RowUpper[0] = 0, -1, 2, 1
		b.Q.Value[0], b.Q.Value[1] = math.MaxFloat64, math.SmallestNonzeroFloat64
		if !filetest.SameNumbers(p, roundTrip(t, p, filepath.Join(t.TempDir(), []string{"p.lp", "p.lp.gz"}[trial%2]))) {
			t.Fatalf("trial %d differs", trial)
		}
	}
}

func TestAwkwardNamesRoundTrip(t *testing.T) {
	names := []string{"a b", "a%20b", "100%", "a", "a%upper", "%constant", "x[1]", "a-b", "a:b", "a\\b", "1", ".5", "e1", "End", "st", "free",
		"inf", "subject", "to", "(", "f(", "g)", "tab\there", "line\nbreak", "né≤e", "\xff", "<=", strings.Repeat("long", 100)}
	p := filetest.RandomProblem(rand.New(rand.NewPCG(3, 4)), len(names), len(names), 200)
	p.First.ColumnNames, p.First.RowNames, p.ObjectiveName = names, names, "the cost"
	back := roundTrip(t, p, filepath.Join(t.TempDir(), "p.lp"))
	if !filetest.SameNumbers(p, back) || !filetest.SameNames(p, back) || back.ObjectiveName != "the cost" {
		t.Errorf("got %q", back.First.ColumnNames)
	}
}

func TestPublicProblemsRoundTrip(t *testing.T) {
	for _, name := range []string{ // with awkward names, ranges, a constant and Q
		"netlib/forplan", "netlib/e226", "netlib/blend", "netlib/standgub", "maros_meszaros/qforplan", "maros_meszaros/dpklo1",
	} {
		p, err := mps.Read(task.Serial(), nil, publicdata.Path(t, name+".*"), draft.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if back := roundTrip(t, p, filepath.Join(t.TempDir(), "p.lp")); !filetest.SameNumbers(p, back) || !filetest.SameNames(p, back) {
			t.Errorf("%s differs after a round trip", name)
		}
	}
}

func BenchmarkMillionEntries(b *testing.B) {
	p, path := filetest.RandomProblem(rand.New(rand.NewPCG(1, 2)), 200_000, 100_000, 1_000_000), filepath.Join(b.TempDir(), "p.lp")
	roundTrip(b, p, path)
	info, _ := os.Stat(path)
	b.SetBytes(info.Size())
	for b.Loop() {
		if _, err := Read(task.Serial(), nil, path, draft.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
