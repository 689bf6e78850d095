package lp

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cantle/core/files/draft"
	"cantle/core/files/filetest"
	"cantle/core/files/textfile"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// save writes a file whose lines may be separated by | as well.
func save(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.lp")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, "|", "\n")), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func readText(t testing.TB, text string, opts draft.Options) (p *model.Problem, warnings string, err error) {
	t.Helper()
	opts.Warn = func(warning string) { warnings += warning + "\n" }
	p, err = Read(task.Serial(), nil, save(t, text), opts)
	return p, warnings, err
}

const (
	head   = "Minimize| c: x|Subject To| r: 2 x + 3 y <= 4|"
	plain  = "min c+0 x=1[0,] y=0[0,] r[,4] A00=2 A01=3"
	gurobi = `\ LP format - for model browsing. Use MPS format to capture full model detail.|`
	highs  = `\ File written by HiGHS .lp file handler|`
)

// but returns plain with one part replaced.
func but(old, new string) string { return strings.Replace(plain, old, new, 1) }

func bounded(x string) string { return but("x=1[0,]", "x=1"+x) }

var readings = []struct{ name, text, want, warning string }{
	{"plain", head + "End", plain, ""},
	{"one line", "min c: x st r: 2 x + 3 y <= 4 end", plain, ""},
	{"no blanks", "MINIMISE|c:x|S.T.|r:2x+3y=<4|END", plain, ""},
	{"a token a line", "minimum|c|:|x|such|that|r|:|2|x|+|3|y|<|4|end", plain, ""},
	{"headers with colons", "Minimize:| c: x|Subject to:| r: 2*x + 3 * y <= 4|End", plain, ""},
	{"comments", `\* a *\|min \ b|c: x\+ y|st|r: 2 x \ >= 1| + 3 y <= 4|end \ c`, plain, ""},
	{"typeset operators", "min c: x|st r: 2 x − −3 y ≤ 4|end", plain, ""},
	{"runs of signs", "min c: + - -x|st r: +2 x - - 3 y <= + 4|end", plain, ""},
	{"repeated columns", "min c: 3 x - 2 x|st r: x + 3 y + x <= 4|end", plain, ""},
	{"exponents", "max 3e1x + 2e - 1.5E+1 e1 + .5ex + 2.d1|end", "max +0 x=30[0,] e=2[0,] e1=-15[0,] ex=0.5[0,] d1=2[0,]", ""},
	{"constants", "min c: 2 + x - 7|st r: 1 + 2 x + 3 y + 2 <= 7|end", but("c+0", "c-5"), ""},
	{"only a constant", "min|3|st|x>=1|end", "min +3 x=0[0,] r0[1,] A00=1", ""},
	{"empty objective", "max|obj:|st|x => 1|end", "max obj+0 x=0[0,] r0[1,] A00=1", ""},
	{"no objective", "st|x == 1|end", "min +0 x=0[0,] r0[1,1] A00=1", ""},
	{"empty sections", head + "bounds|bin|gen|semi-continuous|sos|Lazy Constraints|end", plain, ""},
	{"unnamed rows", "min|st|x > 1 y < 2|-x = 3|r0: y > 4|end", "min +0 x=0[0,] y=0[0,] r0~0[1,] r1[,2] r2[3,3] r0[4,] A00=1 A20=-1 A11=1 A31=1", ""},
	{"a row's name twice", "min|st|a: x > 1|a: x < 2|end", "min +0 x=0[0,] a[1,] a~1[,2] A00=1 A10=1", `p.lp: several rows are named "a"`},
	{"odd labels", "min|st|1a: x > 1|x-limit: x < 2|7 : x = 1|end", "min +0 x=0[0,] 1a[1,] x-limit[,2] 7[1,1] A00=1 A10=1 A20=1", ""},
	{"empty rows", "min|st|a: <= 3|b: 0 >= -1|c: 0 x = 0|d: 1 <= 5|end", "min +0 x=0[0,] a[,3] b[-1,] c[0,0] d[,4] A20=0", ""},
	{"ranged rows", "min|st|a: -1 <= 2 x <= 3|b: 5 >= x + 1 >= -inf|0 <= -x <= 1|end", "min +0 x=0[0,] a[-1,3] b[,4] r2[0,1] A00=2 A10=1 A20=-1", ""},
	{"a number on the left", "min c: x|st|r: 4 >= 2 x + 3 y|end", plain, ""},
	{"free rows", "min|st|a: x <= 1e+100|b: x >= -Infinity|end", "min +0 x=0[0,] a[,] b[,] A00=1 A10=1", ""},
	{"a column on the right", "min|st|x <= 2 y|- x >= 1|end", "min +0 x=0[0,] y=0[0,] r0[,2] r1[1,] A00=1 A10=-1 A11=1", "p.lp:3: a new row is taken to start"},
	{"subscripts", "min x[a-b,1]+y(-1,(2))-z[('a',1)].b+é#1|end", "min +0 x[a-b,1]=1[0,] y(-1,(2))=1[0,] z[('a',1)].b=-1[0,] é#1=1[0,]", ""},
	{"a slash", "min x/2 + km/h|end", "min +0 x/2=1[0,] km/h=1[0,]", `"x/2" is taken as the name of a column`},

	{"two bounds", head + "Bounds| -1 <= x <= 2|End", bounded("[-1,2]"), ""},
	{"bounds backwards", head + "Bound| 2 >= x >= -1|End", bounded("[-1,2]"), ""},
	{"bounds one by one", head + "bounds -1 <= x x <= 2|End", bounded("[-1,2]"), ""},
	{"fixed", head + "Bounds| x = -2|End", bounded("[-2,-2]"), ""},
	{"free", head + "Bounds| x FREE|End", bounded("[,]"), ""},
	{"infinite bounds", head + "Bounds|-INF <= x <= +infinity|inf >= y|End", bounded("[,]"), ""},
	{"huge bounds", head + "Bounds|-1e20 <= x <= 9e19|End", bounded("[,9e+19]"), ""},
	{"negative upper bound", head + "Bounds| x <= -1|End", bounded("[0,-1]"), `"x" has a negative upper bound and keeps its lower bound of 0`},
	{"a column first in Bounds", head + "Bounds| 1 <= z <= 5|End", but(" r[", " z=0[1,5] r["), `p.lp:6: column "z" is first named in Bounds`},
	{"text after End", head + "End|that is all <> (|Bounds| x <= 1", plain, "p.lp:6: the text after End is ignored"},

	{"quadratic", "min c: x + [ 2 x^2 - 4 x * y + y ^ 2 + 2 y*x + 3 y * y]/2|st r: 2 x + 3 y <= 4|end", plain + " Q00=2 Q10=-1 Q11=4", ""},
	{"negated brackets", "max - [ x[1]^2 ] / 2 + 3 + 2 [x[1]*y]/2 + []/2|end", "max +3 x[1]=0[0,] y=0[0,] Q00=-1 Q10=1", ""},
	{"brackets not halved", "min [ x^2 + x*y ]|end", "min +0 x=0[0,] y=0[0,] Q00=2 Q10=1", "p.lp:1: no / 2 follows"},
	{"no brackets", "min 3 x^2 - x*y + x|end", "min +0 x=1[0,] y=0[0,] Q00=6 Q10=-1", ""},

	{"columns named like headers", "min| st + 2 end|st| gen + bin >= 1| bounds - 2 max <= 2| end: end >= 0|bounds| gen <= 4| end free| 1 <= bin| inf <= 3|end",
		"min +0 st=1[0,] end=2[,] gen=0[0,4] bin=0[1,] bounds=0[0,] max=0[0,] inf=0[0,3] r0[1,] r1[,2] end[0,] A21=1 A02=1 A03=1 A14=1 A15=-2", `"inf" is first named`},
	{"such a column alone on a line", "min|gen|st|r: 2|bin|+ 3|end|<= 4|end", "min +0 gen=1[0,] bin=0[0,] end=0[0,] r[,4] A01=2 A02=3", ""},
	{"a header with a colon is a row's name", head + "Bounds:| x <= 1|End", "min c+0 x=1[0,] y=0[0,] r[,4] Bounds[,1] A00=2 A10=1 A01=3", "a header has no colon"},

	{"Gurobi's names", gurobi + "Minimize|  a-b + 2 1x + 57 + 3 58 + [ 57 ^2 ] / 2|Subject To| 4: 57 >= 1|Bounds| 57 <= 5| 1 <= 58 <= 2| 1x free|End",
		"min +0 a-b=1[0,] 1x=2[,] 57=1[0,5] 58=3[1,2] 4[1,] A02=1 Q22=1", `p.lp:3: "a-b" is taken as the name of a column`},
	{"HiGHS's names", highs + "min| obj: +1 1x +2 57 + [ +1 57 * 1x ]/2 -100|st| r: +1 57 +3y >= +1|bounds| 57 = 5| 1x <= 2|end",
		"min obj-100 1x=1[0,2] 57=2[5,5] y=0[0,] r[1,] A01=1 A02=3 Q10=0.5", `"1x" is taken as the name of a column`},

	{"stand-ins", "min x + 5 %constant|st|r: x >= 1|r%upper: x <= 2|bounds|%constant = 1|end", "min +5 x=1[0,] r[1,2] A00=1", ""},
	{"edited stand-ins", "min x + 5 %constant|st|r: x >= 1|r%upper: 2 x <= 2|bounds|%constant = 2|end",
		"min +0 x=1[0,] %constant=5[2,2] r[1,] r%upper[,2] A00=1 A10=2", ""},
}

func TestReadings(t *testing.T) {
	for _, c := range readings {
		p, warnings, err := readText(t, c.text, draft.Options{})
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := filetest.Spell(p); got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s:\n got %s\nwant %s\nwarnings: %s", c.name, got, c.want, warnings)
		}
	}
}

var refusals = map[string]string{
	"":                                     ": the file is empty",
	head + "Bounds":                        ":5: End is missing, so the file may be truncated",
	head + " s: x +":                       ":5: End is missing",
	"x + y|End":                            `:1: expected Minimize or Maximize, found "x"`,
	"min x y|End":                          `:1: expected +, - or Subject To in the objective, found "y"`,
	"min x| r: x >= 1|End":                 `:2: expected +, - or Subject To in the objective, found "r"`,
	"min x|max y|End":                      `:2: "max" opens a second objective`,
	"Minimize multi-objectives| a: x|End":  ":2: the section holds several objectives",
	"min x^3|End":                          `:1: expected the exponent 2, found "3"`,
	"min [ x ] / 2|End":                    ":1: expected a term such as x^2",
	"min [ x^2 ] / 3|End":                  ":1: expected 2 after ] /",
	"min [ x^2|st|End":                     `:2: expected +, - or ], found "st"`,
	"min 1e308 x + 1e308 x|End":            ": the sum of duplicate entries overflows",
	"min 2 (x + y)|End":                    `:1: expected +, - or Subject To in the objective, found "(x"; parentheses do not group`,
	"min 2(x+y)|End":                       `:1: expected +, - or Subject To in the objective, found "(x"; parentheses`,
	"max: 3x + 2y;|c1: x <= 1;":            `:2: expected +, - or Subject To in the objective, found "c1"; lp_solve's format`,
	"/* a */|max: 3x;":                     `:1: expected Minimize or Maximize, found "/"; lp_solve's format`,
	head + " s: x <= 4;|End":               `:5: expected only a number after <=, found ";"; lp_solve's format`,
	head + "# a remark|End":                `:5: expected +, -, <=, >= or = in a row, found "a"`,
	head + " s: x + y| t: x >= 1|End":      `:6: expected +, -, <=, >= or = in a row, found "t"`,
	head + " s: x <= y|End":                `:5: expected a number after <=, found "y"`,
	head + " s: x <= 2 y| t: x >= 1|End":   `:6: expected +, -, <=, >= or = in a row, found "t"; only a number may stand to the right`,
	head + " s: x <> 2|End":                `:5: expected +, -, <=, >= or = in a row, found "<>"`,
	head + " s: 1,5 x <= 2|End":            `:5: "1,5" is not a number`,
	head + " s: x <= 1.000.000|End":        `:5: "1.000.000" is not a number`,
	head + " s: x <= 1D2|End":              `:5: expected only a number after <=, found "D2"`,
	head + " s: x <= NaN|End":              `:5: expected a number after <=, found "NaN"`,
	head + " s: 1e999 x <= 2|End":          `:5: "1e999" is infinite`,
	head + " s: x + <= 2|End":              `:5: expected a column, found "<="`,
	head + " s: x >= 1e30|End":             ":5: no point satisfies the row",
	head + " s: 1 <= x >= 2|End":           `:5: ">=" does not go with the relation before it`,
	head + " s: x +| [ x^2 ] <= 2|End":     ":5: the row has quadratic terms, and quadratic constraints are not supported",
	head + " s: x * y <= 2|End":            ":5: the row has quadratic terms",
	head + " s: y = 1 -> x <= 2|End":       `:5: "->" makes an indicator constraint`,
	head + " s: y = 1 <-> x <= 2|End":      `:5: "<->" makes an indicator constraint`,
	head + " s: S1:: x:1 y:2|End":          `:5: "::" starts a special ordered set`,
	head + "SOS| s: S1:: x:1 y:2|End":      ":6: the section holds special ordered sets",
	head + "Semi-Continuous| x|End":        ":6: the section holds semi-continuous columns",
	head + "Lazy Constraints| x <= 1|End":  ":6: the section holds lazy constraints",
	head + "General Constraints| g: x|End": ":6: the section holds general constraints",
	head + "PWLObj| x: (0, 0) (1, 2)|End":  ":6: the section holds piecewise linear functions",
	head + "Bounds| 2 x <= 1|End":          `:6: expected a bound such as 0 <= x <= 1, x >= 2 or x free, found "2"`,
	head + "Bounds| x + y <= 1|End":        `:6: expected <=, >=, = or free in a bound, found "+"`,
	head + "Bounds|Generels| x|End":        `:6: expected a whole bound or a header, found "Generels"`,
	head + "Bounds| x >= inf|End":          `:6: no number satisfies this bound on column "x"`,
	head + "Generals| x <= 1|End":          `:6: expected a column, found "<="`,
}

func TestRefusalsNameFileLineAndCause(t *testing.T) {
	for text, want := range refusals {
		_, _, err := readText(t, text, draft.Options{})
		if _, ok := errors.AsType[*textfile.FormatError](err); !ok || !strings.Contains(err.Error(), "p.lp"+want) {
			t.Errorf("%s:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestIntegerColumns(t *testing.T) {
	const text = "min a + b + c + d + e|Binaries| a b| c|Bounds| b = 1| c free| d >= -2|Generals| d e|End"
	if p, _, err := readText(t, text, draft.Options{}); err != nil || !slices.Equal(p.First.Integer, []bool{true, true, true, true, true}) {
		t.Errorf("got %v, %v", p, err)
	}
	p, _, err := readText(t, text, draft.Options{RelaxIntegers: true})
	if err != nil || p.First.Integer != nil || filetest.Spell(p) != "min +0 a=1[0,1] b=1[1,1] c=1[0,1] d=1[-2,] e=1[0,]" {
		t.Errorf("got %v, %v", p, err)
	}
}

func TestIntegerColumnsNamedLikeHeaders(t *testing.T) {
	for writer, sections := range map[string]string{
		"Gurobi": "Binaries| gen|Generals| end|End", "HiGHS": "bin| gen|gen| end|semi|end", "PuLP": "Generals|end|Binaries|gen|End",
	} {
		p, _, err := readText(t, "min 2 gen + 3 end|"+sections, draft.Options{RelaxIntegers: true})
		if err != nil || filetest.Spell(p) != "min +0 gen=2[0,1] end=3[0,]" {
			t.Errorf("%s: got %v, %v", writer, p, err)
		}
	}
}

func TestSenseOverridesTheFileAndKeepsTheCosts(t *testing.T) {
	p, _, err := readText(t, `\Problem name: a b|`+head+"End", draft.Options{Sense: draft.Maximize})
	if err != nil || filetest.Spell(p) != but("min", "max") || p.Name != "a b" {
		t.Errorf("got %v, %v", p, err)
	}
}
