package smps

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/files/textfile"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Lines are separated by |. The first stage is x and a; the second is y, z, b and d.
const (
	smallCore = "NAME t|ROWS| L a| N c| G b| E d| N free|COLUMNS| x c 1 a 1| x b 2| y c 3 b 4| z d 5|" +
		"RHS| rhs a 6 b 7| rhs d 8|RANGES| rng d 2|BOUNDS| UP bnd y 9|ENDATA"
	smallTime = "TIME t|PERIODS| x a P1| y b P2|ENDATA"
)

type triple struct{ core, time, stoch string }

// write writes the files, with the small core and time file unless others are given.
func (f triple) write(t testing.TB) string {
	t.Helper()
	stem := filepath.Join(t.TempDir(), "p")
	for extension, text := range map[string]string{".cor": cmp.Or(f.core, smallCore), ".tim": cmp.Or(f.time, smallTime), ".sto": f.stoch} {
		if err := os.WriteFile(stem+extension, []byte(strings.ReplaceAll(text, "|", "\n")), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return stem + ".cor"
}

func (f triple) read(t testing.TB, opts Options) (p *model.Problem, warnings string, err error) {
	t.Helper()
	opts.Warn = func(warning string) { warnings += warning + "\n" }
	if p, err = Read(task.Serial(), nil, f.write(t), opts); err == nil && p.Validate() != nil {
		t.Fatal(p.Validate())
	}
	return p, warnings, err
}

func (f triple) mustRead(t testing.TB, opts Options) *model.Problem {
	t.Helper()
	p, _, err := f.read(t, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// spell gives each scenario's probability, and the elements in which it differs from its base.
func spell(p *model.Problem) string {
	var scenarios []string
	var view model.View
	for i, s := range p.Scenarios {
		text, b := fmt.Sprintf("%.6g", s.Probability), view.Of(&p.Scenarios[i])
		for f := range model.Fields {
			for k, value := range b.Array(f) {
				if value != s.Base.Array(f)[k] {
					text += fmt.Sprintf(" %v%d=%g", f, k, value)
				}
			}
		}
		scenarios = append(scenarios, text)
	}
	return strings.Join(scenarios, "; ")
}

// one is a file with a single scenario.
func one(modifier, lines string) string {
	return "STOCH|SCENARIOS DISCRETE " + modifier + "| SC s ROOT 1 P2|" + lines + "|ENDATA"
}

var readings = []struct{ name, stoch, want, warning string }{
	{"each kind of value", one("", " x b 20| y b 40 c 30| rhs b 70"), "1 cost0=30 row_lower0=70 A0=40 T0=20", ""},
	{"entries absent from the core", one("", " x d 1| z b 2| z c 3"), "1 cost1=3 A1=2 T1=1", ""},
	{"RHS by another name", one("", " RHS b 1| d 2"), "1 row_lower0=1 row_lower1=2 row_upper1=4", ""},
	{"a misspelt column", one("", " yy b 1"), "1 row_lower0=1", `p.sto:4: "yy" is not a column of p.cor`},
	{"range", one("", " rng d -3| rng b 1"), "1 row_lower1=5 row_upper0=8 row_upper1=8", ""},
	{"range and RHS", one("", " rng d 3| rhs d 1"), "1 row_lower1=1 row_upper1=4", ""},
	{"bounds", one("", " UP bnd y 1e30| LO y -1| FX bnd z 2"), "1 lower0=-1 lower1=2 upper0=+Inf upper1=2", ""},
	{"bounds without values", one("", " FR bnd y| MI z"), "1 lower0=-Inf lower1=-Inf upper0=+Inf", ""},
	{"negative UP", one("", " UP bnd y -1| UP bnd z -1| LO bnd z -2"), "1 lower0=-Inf lower1=-2 upper0=-1 upper1=-1", "negative upper bound"},
	{"ADD", one("ADD", " y c 1| rhs b 1| x d 1| UP bnd y 1| rng d 1"), "1 cost0=4 upper0=10 row_lower0=8 row_upper1=11 T1=1", ""},
	{"MULTIPLY", one("MULTIPLY", " y c 2| rhs b 2| x b 2| UP bnd y 2"), "1 cost0=6 upper0=18 row_lower0=14 T0=4", ""},
	{"dropped rows", one("", " y free 1| rhs free 1"), "1", ""},
	{"INDEP", "STOCH|INDEP DISCRETE| rhs b 1 P2 0.25| y c 5 0.5| rhs b 2 P2 0.75| y c 6 0.5|ENDATA",
		"0.125 cost0=5 row_lower0=1; 0.125 cost0=6 row_lower0=1; 0.375 cost0=5 row_lower0=2; 0.375 cost0=6 row_lower0=2", ""},
	{"INDEP bounds", "INDEP DISCRETE| UP bnd y 1 P2 0.5| UP y 2 0.5|ENDATA", "0.5 upper0=1; 0.5 upper0=2", ""},
	{"partial BLOCKS", "STOCH|BLOCKS DISCRETE| BL k P2 0.5| rhs b 1| y c 1| BL k P2 0.25| y c 2| z c 2| BL k P2 0.25| rhs b 7|ENDATA",
		"0.5 cost0=1 row_lower0=1; 0.25 cost0=2 cost1=2 row_lower0=1; 0.25 cost0=1", ""},
	{"INDEP with BLOCKS", "INDEP DISCRETE ADD| y c 1 1|BLOCKS DISCRETE| BL k 0.5| rhs b 1| BL k 0.5| rhs b 2|ENDATA",
		"0.5 cost0=4 row_lower0=1; 0.5 cost0=4 row_lower0=2", ""},
	{"inheritance", "SCENARIOS| SC s 'ROOT' 0.5 P1| rhs b 1| y c 1| SC t s 0.25 P2 -10| y c 2| SC u ROOT 0.25 P2|ENDATA",
		"0.5 cost0=1 row_lower0=1; 0.25 cost0=2 row_lower0=1; 0.25", ""},
	{"ADD acts on the core, not the parent", "SCENARIOS ADD| SC s ROOT 0.5 P2| rhs b 1| SC t s 0.5 P2| rhs b 2|ENDATA",
		"0.5 row_lower0=8; 0.5 row_lower0=9", ""},
	{"probabilities as written", "INDEP| y c 1 0.5| y c 2 0.488|ENDATA", "0.5 cost0=1; 0.488 cost0=2", `p.sto:2: the probabilities of the cost of column "y" sum to 0.988`},
	{"probabilities nearly right", "INDEP| y c 1 0.5| y c 2 0.499999|ENDATA", "0.5 cost0=1; 0.499999 cost0=2", ""},
	{"all indented", " NAME other 1| INDEP DISCRETE|  y c 1 1| ENDATA", "1 cost0=1", ""},
	{"none indented, lower case", "stoch|scenarios discrete|sc s root 1 P2|y c 1|endata\x1a", "1 cost0=1", ""},
	{"odd period names", "INDEP| y c 1 PERIOD 2 1|BLOCKS| BL k ROOT 1| rhs b 1|ENDATA", "1 cost0=1 row_lower0=1", ""},
	{"empty section", "STOCH|BLOCKS DISCRETE|ENDATA", "1", ""},
	{"comments", "* a|INDEP DISCRETE $ b| y c 1 P2 1 $ c|ENDATA", "1 cost0=1", ""},
	{"comments that end in numbers", "INDEP| y c 1 P2 1 $ was 0.5|BLOCKS| BL k P2 1 $ was 0.5| rhs b 1 $ d 5|ENDATA", "1 cost0=1 row_lower0=1", ""},
}

func TestReadings(t *testing.T) {
	for _, c := range readings {
		p, warnings, err := triple{stoch: c.stoch}.read(t, Options{})
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := spell(p); got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" || len(p.Classes()) != 1 {
			t.Errorf("%s:\n got %s\nwant %s\nwarnings: %s", c.name, got, c.want, warnings)
		}
	}
}

func TestCoreIsSplitByPeriod(t *testing.T) {
	core := strings.Replace(smallCore, "ENDATA", "QUADOBJ| x x 1| z y 2|ENDATA", 1)
	for _, time := range []string{
		smallTime, "NAME|PERIODS LP| x c ROOT| y b STAGE 2|ENDATA", "PERIODS IMPLICIT|x a 1|y c 2|ENDATA",
		"TIME|PERIODS EXPLICIT| P1| P 2|ROWS| c P1| d P 2| a P1| b P 2|COLUMNS| z P 2| x P1| y P 2|ENDATA",
	} {
		p := triple{core, time, one("", "")}.mustRead(t, Options{})
		f, s := p.First, p.Scenarios[0].Base
		got := fmt.Sprint(f.ColumnNames, f.RowNames, f.A.Value, f.Q.Value, s.ColumnNames, s.RowNames, s.Cost, s.Upper, s.RowUpper, *s.T, *s.A, *s.Q, p.ScenarioNames)
		if got != "[x] [a] [1] [1] [y z] [b d] [3 0] [9 +Inf] [+Inf 10] {2 1 [0 1] [0] [2]} {2 2 [0 1 2] [0 1] [4 5]} {2 2 [0 1 1] [1] [2]} [s]" {
			t.Errorf("%s: %s", time, got)
		}
	}
}

func TestAPeriodMayHaveNoRows(t *testing.T) {
	const core = "ROWS| N c| G b|COLUMNS| x b 1| y c 1|ENDATA"
	for time, want := range map[string]int{"PERIODS| x c 1| y b 2|ENDATA": 0, "PERIODS| x b 1| y b 2|ENDATA": 0, "PERIODS| x b 1| y c 2|ENDATA": 1} {
		if p := (triple{core, time, one("", "")}).mustRead(t, Options{}); p.First.Rows() != want || p.Scenarios[0].Base.Rows() != 1-want {
			t.Errorf("%s: %d rows in the first stage", time, p.First.Rows())
		}
	}
}

func TestNamesWithSpacesAndNamesLikeCodes(t *testing.T) {
	p := triple{"ROWS| N  c| G  b 1| G  b|COLUMNS|    x         b 1       1|    y 1       b 1       1| SC b 1| UP b 1|ENDATA",
		"PERIODS|    x         c                        P1|    y 1       b 1                      P2|ENDATA",
		one("", "    y 1       b 1       2| SC b 3| UP b 4| UP UP 5")}.mustRead(t, Options{})
	if got := spell(p); got != "1 upper2=5 A0=2 A1=3 A2=4" {
		t.Errorf("got %s", got)
	}
}

func TestFirstScenarioSetsTheFirstStage(t *testing.T) {
	p := triple{stoch: "SCENARIOS| SC s ROOT 0.5 P1| x c 10 a 11| rhs a 12| SC t s 0.4 P2| x c 10|ENDATA"}.mustRead(t, Options{})
	if got := fmt.Sprint(p.First.Cost, p.First.A.Value, p.First.RowUpper, spell(p)); got != "[10] [11] [12]0.5; 0.4" {
		t.Errorf("got %s", got)
	}
}

func TestRandomConstantIsAveragedOnEveryRank(t *testing.T) {
	for rank := range 3 {
		if p := (triple{stoch: "INDEP| rhs c 4 0.25| rhs c 8 0.75|ENDATA"}).mustRead(t, Options{Rank: rank, Ranks: 3}); p.Offset != -7 {
			t.Errorf("rank %d: %v", rank, p.Offset)
		}
	}
}

var refusals = []struct {
	triple
	want string
}{
	{triple{stoch: "INDEP| y c 1 1"}, "p.sto:2: ENDATA is missing"},
	{triple{stoch: one("", " y e 1")}, `p.sto:4: row "e" is not in p.cor`},
	{triple{stoch: one("", " y bnd 1")}, "a random bound needs its type"},
	{triple{stoch: one("", " y c 1 b")}, `p.sto:4: "b" is left over`},
	{triple{stoch: one("", " y c inf")}, `p.sto:4: the cost of column "y" would be +Inf`},
	{triple{stoch: one("MULTIPLY", " UP bnd z 0")}, `p.sto:4: the upper bound of column "z" would be NaN`},
	{triple{stoch: one("", " rhs b 1e30")}, `the right-hand side of row "b" is +Inf, which is out of range`},
	{triple{stoch: one("", " BV bnd y")}, "p.sto:4: the bound makes a column integer"},
	{triple{stoch: one("", " y a 1")}, `p.sto:4: column "y" of period "P2" has an entry in row "a" of the earlier period "P1"`},
	{triple{stoch: one("", " SC s ROOT 1 P2")}, `p.sto:4: scenario "s" is already defined, on line 3`},
	{triple{stoch: one("", " SC t u 1 P2")}, `p.sto:4: parent "u" is neither`},
	{triple{stoch: one("", " SC t s -1 P2")}, "p.sto:4: the probability -1 is negative"},
	{triple{stoch: one("", " SC t s 1 P2| x c 2")}, `p.sto:4: scenario "t" changes the cost of column "x", which belongs to the first period`},
	{triple{stoch: one("", "INDEP| y c 1 1")}, "p.sto:5: SCENARIOS cannot share"},
	{triple{stoch: "BLOCKS| y c 1"}, "p.sto:2: a value comes before the first BL"},
	{triple{stoch: "INDEP| y c 1"}, "p.sto:2: expected column, row, value, period and probability"},
	{triple{stoch: "INDEP| rhs b 1 d 2 0.5"}, "p.sto:2: a line of INDEP holds one value"},
	{triple{stoch: "INDEP| rhs b 1 d 2"}, "p.sto:2: a line of INDEP holds one value"},
	{triple{stoch: "INDEP| y c 1 P2 0.5 7"}, "p.sto:2: a line of INDEP holds one value"},
	{triple{stoch: "BLOCKS| BL k P2 0.5 7"}, "p.sto:2: expected a period and a probability"},
	{triple{stoch: "INDEP| y c 1 0|ENDATA"}, "sum to 0"},
	{triple{stoch: "INDEP| x c 1 0.5| x c 2 0.5|ENDATA"}, `p.sto:2: the cost of column "x" is random but belongs to the first period`},
	{triple{stoch: "INDEP| y c 1 1|BLOCKS| BL k P2 1| y c 2"}, `p.sto:5: the cost of column "y" already has a distribution, from line 2`},
	{triple{stoch: "INDEP NORMAL| y c 1 1|ENDATA"}, "infinitely many scenarios; set scenarios=N (--scenarios N)"},
	{triple{stoch: "INDEP NORMAL| y c 1 -1"}, "p.sto:2: the variance -1 is negative"},
	{triple{stoch: "INDEP UNIFORM| y c 2 1"}, "p.sto:2: the upper end 1 is below"},
	{triple{stoch: "INDEP| y c 1 1e200| z c 1 1e200|ENDATA"}, "p.sto: the probabilities are so large"},
	{triple{stoch: "INDEP| rhs c 1e200 1e200|ENDATA"}, "p.sto: the probabilities are so large"},
	{triple{stoch: "INDEP GAMMA"}, `p.sto:1: INDEP "GAMMA" is not supported`},
	{triple{stoch: "STOCH|CHANCE| G k b 0.5"}, "p.sto:3: section CHANCE holds chance constraints"},
	{triple{time: "PERIODS| x a P1"}, "p.tim:2: ENDATA is missing"},
	{triple{time: "PERIODS| x a P1| w b P2"}, `p.tim:3: column "w" is not in p.cor`},
	{triple{time: "PERIODS| x a P1| y b P1"}, `p.tim:3: period "P1" is defined twice`},
	{triple{time: "PERIODS| x a P1| z d P2| y b P3|ENDATA"}, `p.tim:4: period "P3" starts before period "P2"`},
	{triple{time: "PERIODS EXPLICIT| P1|COLUMNS| x P1|ENDATA"}, `column "y" of p.cor has no period`},
	{triple{time: "PERIODS| x a P1| y d P2|ENDATA", stoch: one("", "")}, `column "y" of period "P2" has an entry in row "b"`},
	{triple{core: strings.Replace(smallCore, "ENDATA", "QUADOBJ| x y 1|ENDATA", 1), time: "PERIODS| x a P1| y b P2| z d P3|ENDATA", stoch: one("", "")},
		`p.cor: a quadratic term couples column "x" of period "P1" with column "y" of period "P2"`},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		_, _, err := c.read(t, Options{})
		if _, ok := errors.AsType[*textfile.FormatError](err); !ok || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v:\n got %v\nwant %s", c.triple, err, c.want)
		}
	}
	for _, opts := range []Options{{Scenarios: -1}, {MaxScenarios: -1}, {CutStage: -1}, {CutStage: 2}, {Rank: 2, Ranks: 2}} {
		if _, _, err := (triple{stoch: one("", "")}).read(t, opts); !errors.Is(err, model.ErrInvalid) {
			t.Errorf("%+v: %v", opts, err)
		}
	}
}
