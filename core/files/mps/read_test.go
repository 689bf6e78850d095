package mps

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

// readText reads a file whose lines may be separated by | as well.
func readText(t testing.TB, text string, opts Options) (p *model.Problem, warnings string, err error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.mps")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, "|", "\n")), 0o644); err != nil {
		t.Fatal(err)
	}
	opts.Warn = func(warning string) { warnings += warning + "\n" }
	p, err = Read(task.Serial(), nil, path, opts)
	return p, warnings, err
}

const (
	head   = "NAME t|ROWS| N c| L r|COLUMNS| x c 1 r 2| y r 3|"
	plain  = "min c+0 x=1[0,] y=0[0,] r[,0] A00=2 A01=3"
	withR4 = "min c+0 x=1[0,] y=0[0,] r[,4] A00=2 A01=3"
)

func bounded(x string) string { return strings.Replace(plain, "x=1[0,]", "x=1"+x, 1) }

func late(columns string) string { return strings.Replace(plain, " r[", " "+columns+" r[", 1) }

var readings = []struct{ name, text, want, warning string }{
	{"free", head + "RHS| b r 4|ENDATA", withR4, ""},
	{"tabs, blank lines and Ctrl-Z", "ROWS||\tN\tc| L\tr|COLUMNS|\tx\tc\t1\tr\t2|  | y r 3|ENDATA\x1a", plain, ""},
	{"PuLP's sense in a comment", "*SENSE:Maximize|" + head + "ENDATA", plain, "PuLP 3 and earlier has not: for its files set sense=max"},
	{"that comment beside OBJSENSE", "*SENSE:Maximize|OBJSENSE| MAX|" + head + "ENDATA", "max" + plain[3:], ""},
	{"lower case", "name t|rows| n c| l r|columns| x c 1 r 2| y r 3|bounds| up b x 4|endata", bounded("[0,4]"), ""},
	{"names keep their case", "ROWS| N c| E r| G R|COLUMNS| x r 1| X R 2|ENDATA", "min c+0 x=0[0,] X=0[0,] r[0,0] R[0,] A00=1 A11=2", ""},
	{"all indented", " NAME a b c| ROWS|  N c|  L r| COLUMNS|  x c 1 r 2|  y r 3| RHS|  RHS r 4| ENDATA", withR4, ""},
	{"none indented", "ROWS|N c|L r|COLUMNS|x c 1 r 2|y r 3|RHS|RHS r 4|ENDATA", withR4, ""},
	{"fixed with spaces", "ROWS| N  c| L  r 1|COLUMNS|    x 1       c         1              r 1       2|RHS|" +
		"    RHS 1     r 1       4                                               00000060|BOUNDS| UP           x 1       5|ENDATA",
		"min c+0 x 1=1[0,5] r 1[,4] A00=2", ""},
	{"fixed with wide characters", "ROWS| N  c|COLUMNS|    é é é é   c         1|ENDATA", "min c+0 é é é é=1[0,]", ""},
	{"no set names", head + "RHS| r 4 c 1|RANGES| r 1|BOUNDS| UP x 2| FR y|ENDATA", "min c-1 x=1[0,2] y=0[,] r[3,4] A00=2 A01=3", ""},
	{"set named like a row", head + "RHS| r r 4|ENDATA", withR4, ""},
	{"numbers as names", "ROWS| N 0| E 1|COLUMNS| 1 1 5| 2 1 6|RHS| 1 1 7|BOUNDS| FR 2 1|ENDATA", "min 0+0 1=0[,] 2=0[0,] 1[7,7] A00=5 A01=6", ""},
	{"two costs", "ROWS| N c| L r|COLUMNS| x c 3 r 2| x c -2| y r 3|ENDATA", plain, `p.mps:6: column "x" has two costs`},
	{"second RHS set", head + "RHS| a r 4| b r 5| b c 5|ENDATA", withR4, `p.mps:10: only the first RHS set, "a", is used; this line of "b" is ignored (and 1 more`},
	{"second RANGES set", head + "RANGES| a r 4| b r 5|ENDATA", strings.Replace(plain, "r[,", "r[-4,", 1), "first RANGES set"},
	{"second BOUNDS set", head + "BOUNDS| UP a x 4| BV b x|ENDATA", bounded("[0,4]"), "first BOUNDS set"},
	{"repeated RHS", head + "RHS| a r 4 r 5|ENDATA", withR4, "second right-hand side"},
	{"other N rows", "ROWS| L r| N c| N d|COLUMNS| x d 9 c 1| x r 2| y r 3|RHS| b d 9|ENDATA", plain, ""},
	{"OBJNAME", "OBJNAME c|ROWS| N d| N c| L r|COLUMNS| x d 9 c 1| x r 2| y r 3|ENDATA", plain, ""},
	{"OBJNAME after ROWS", "ROWS| N d| N c| L r|OBJNAME| c|COLUMNS| x d 9 c 1| x r 2| y r 3|ENDATA", plain, ""},
	{"no objective", "ROWS| E r|COLUMNS| x r 1|ENDATA", "min +0 x=0[0,] r[0,0] A00=1", ""},
	{"OBJSENSE on its line", "OBJSENSE MAX|" + head + "ENDATA", "max" + plain[3:], ""},
	{"OBJSENSE on the next", "OBJSENSE|  maximize|" + head + "ENDATA", "max" + plain[3:], ""},
	{"ranges", "ROWS| E a| E b| L c| G d| E e| E f|RHS| s a 5 b 5| s c 5 d 5|RANGES| s a 2 b -2| s c -2 d -2| s e 0 f -1e30|ENDATA",
		"min +0 a[5,7] b[3,5] c[3,5] d[5,7] e[0,0] f[,0]", ""},
	{"infinite RHS", head + "RHS| b r 1e20|ENDATA", strings.Replace(plain, "r[,0]", "r[,]", 1), ""},
	{"LO", head + "BOUNDS| LO b x -1.5D1|ENDATA", bounded("[-15,]"), ""},
	{"FX", head + "BOUNDS| FX b x -2|ENDATA", bounded("[-2,-2]"), ""},
	{"FR with a value", head + "BOUNDS| FR x 0|ENDATA", bounded("[,]"), ""},
	{"MI keeps the upper bound", head + "BOUNDS| UP b x 3| MI b x|ENDATA", bounded("[,3]"), ""},
	{"PL", head + "BOUNDS| UP b x 3| PL b x|ENDATA", plain, ""},
	{"huge bounds", head + "BOUNDS| LO b x -1e20| UP b x 9e19|ENDATA", bounded("[,9e+19]"), ""},
	{"negative UP", head + "BOUNDS| UP b x -1|ENDATA", bounded("[,-1]"), `"x" has a negative upper bound`},
	{"negative UP, then LO", head + "BOUNDS| UP b x -1| LO b x 0|ENDATA", bounded("[0,-1]"), ""},
	{"QUADOBJ", head + "QUADOBJ| x x 2| y x 1| y y 3| y y 1|ENDATA", plain + " Q00=2 Q10=1 Q11=4", ""},
	{"QSECTION, other triangle", head + "QSECTION c| x x 2 y 1|ENDATA", plain + " Q00=2 Q10=1", ""},
	{"QUADOBJ with both triangles", head + "QUADOBJ| x y 1| y x 2|ENDATA", plain + " Q10=3", "both triangles"},
	{"QMATRIX", head + "QMATRIX| x x 2| x y 1| y x 1|ENDATA", plain + " Q00=2 Q10=1", ""},
	{"lopsided QMATRIX", head + "QMATRIX| x y 1|ENDATA", plain + " Q10=0.5", "not symmetric"},
	{"a column first in BOUNDS", head + "BOUNDS| LO b z 1| UP b z 5 $ why| FR b 7|ENDATA", late("z=0[1,5] 7=0[,]"),
		`p.mps:9: column "z" is first named in BOUNDS, and is taken as a new column that is in no row; check its spelling (and 1 more`},
	{"that without a set", head + "BOUNDS| UP z 5| FR w|ENDATA", late("z=0[0,5] w=0[,]"), `"z" is first named in BOUNDS`},
	{"that in a set that does not count", head + "BOUNDS| UP a x 4| UP b z 5|ENDATA", bounded("[0,4]"), "first BOUNDS set"},
	{"a column first in QUADOBJ", head + "QUADOBJ| x z -1| z z 2|ENDATA", late("z=0[0,]") + " Q20=-1 Q22=2", `:9: column "z" is first named in a quadratic`},
	{"a column first in QMATRIX", head + "QMATRIX| z z 2 w 1| w z 1|ENDATA", late("z=0[0,] w=0[0,]") + " Q22=2 Q32=1", `"z" is first named`},
	{"a column first in QSECTION", head + "QSECTION c| z z 2|ENDATA", late("z=0[0,]") + " Q22=2", `"z" is first named`},
	{"a set with a space is no new column", head + "BOUNDS| FR B 1       x|ENDATA", bounded("[,]"), ""},
	{"Q after ENDATA", head + "ENDATA|NAME t|QUADOBJ| x x 2|ENDATA", plain + " Q00=2", ""},
	{"notes after ENDATA", head + "ENDATA|IMPORTANCES|x 2", plain, ""},
	{"second problem", head + "ENDATA|" + head + "QUADOBJ| x x 2|ENDATA", plain, "second problem"},
	{"scattered and repeated entries", "ROWS| N c| L r| L s|COLUMNS| x s 1 r 2| y r 3| x r 4 c 1| x c 1|ENDATA",
		"min c+0 x=2[0,] y=0[0,] r[,0] s[,0] A00=6 A10=1 A01=3", "two entries in one row"},
	{"columns named like sections", "ROWS| N c|COLUMNS| RHS c 1|ENDATA c 2| NAME c 3|BOUNDS| FR RHS|ENDATA", "min c+0 RHS=1[,] ENDATA=2[0,] NAME=3[0,]", ""},
	{"quoted rows", "ROWS| E 'EGROUP'| E 'MARKER'|COLUMNS| x 'EGROUP' 1| x 'MARKER' 2|ENDATA", "min +0 x=0[0,] 'EGROUP'[0,0] 'MARKER'[0,0] A00=1 A10=2", ""},
	{"comments", "* a|$ b|#c d|ROWS $ e| N c $f| L r *g h|  * 1 2|COLUMNS| x c 1 r 2 $ r 9| y r 3 $ c 9|  *a remark|RHS| *b* r 4 *i|ENDATA", withR4, ""},
	{"names like comments", "ROWS| N *c*| L $r|COLUMNS| $x *c* 1 $r 2|ENDATA", "min *c*+0 $x=1[0,] $r[,0] A00=2", ""},
	{"empty unsupported section", head + "SOS|ENDATA", plain, ""},
}

func TestReadings(t *testing.T) {
	for _, c := range readings {
		p, warnings, err := readText(t, c.text, Options{})
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := filetest.Spell(p); got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s:\n got %s\nwant %s\nwarnings: %s", c.name, got, c.want, warnings)
		}
	}
}

var refusals = map[string]string{
	"":                                      ": the file is empty",
	head + "RHS":                            ":8: ENDATA is missing, so the file may be truncated",
	"Minimize| x + y":                       `:1: expected an MPS section such as NAME or ROWS, found "Minimize"`,
	"NAME t|ENDATA":                         ":2: ENDATA comes before any ROWS",
	"OBJSENSE| UP|" + head:                  ":2: expected MIN or MAX",
	"OBJNAME r|" + head + "ENDATA":          `:1: OBJNAME names "r", which is not an N row`,
	"ROWS| N c| X r":                        `:3: row type "X"`,
	"ROWS| N c| L c":                        `:3: row "c" is defined twice`,
	"ROWS| N a 2 1 0 0":                     ":2: several weighted objectives",
	head + " z s 1":                         `:8: row "s" is not in ROWS`,
	head + " z r 1 c":                       ":8: expected a column",
	head + " z r 1,5":                       `:8: "1,5" is not a number`,
	head + " $z r 1.O":                      `:8: "1.O" is not a number`,
	head + " z r NaN":                       `:8: "NaN" is not a number`,
	head + " z r 1e999":                     `:8: "1e999" is infinite`,
	head + " z c 1e308 c 1e308|ENDATA":      ": the sum of duplicate entries overflows",
	head + "RHS|RHS s 1":                    `:9: row "s" is not in ROWS`,
	head + "RHS| *b* s 1":                   `:9: row "s" is not in ROWS`,
	head + "RHS| b r -1e30":                 `:9: no point satisfies row "r"`,
	head + "RHS| r 1e30|RANGES| r 1|ENDATA": `: row "r" has a finite range`,
	"ROWS| N c|BOUNDS| UP b z 1":            `:4: column "z" is not in COLUMNS`,
	head + "BOUNDS| UP b x 1| UP b 1":       `:10: the bound on column "1" has no value`,
	head + "BOUNDS| UP b x":                 `:9: the bound on column "x" has no value`,
	head + "BOUNDS| LO b x 1e30":            ":9: no number satisfies",
	head + "BOUNDS| XX b x 1":               `:9: bound type "XX"`,
	head + "BOUNDS| SC b x 1":               ":9: bound type SC makes a column semi-continuous",
	head + "QUADOBJ| x z one":               `:9: "one" is not a number`,
	head + "SOS| S1 SOS s 1":                ":9: section SOS holds special ordered sets",
	head + "ENDATA|SOS| S1 SOS s 1":         ":10: section SOS",
	head + " S1 s 'MARKER' 'SOSORG'":        ":8: the marker starts a special ordered set",
	head + "INDICATORS| IF r x 1":           ":9: section INDICATORS",
	head + "QCMATRIX r| x x 1":              ":9: section QCMATRIX holds quadratic constraints",
	head + "QSECTION r| x x 1":              ":9: section QSECTION holds quadratic constraints",
	head + "CSECTION k 0 QUAD| x":           ":9: section CSECTION",
	head + "WHATEVER| x r 1":                `:8: unknown section "WHATEVER"`,
}

func TestRefusalsNameFileLineAndCause(t *testing.T) {
	for text, want := range refusals {
		_, _, err := readText(t, text, Options{})
		if _, ok := errors.AsType[*textfile.FormatError](err); !ok || !strings.Contains(err.Error(), "p.mps"+want) {
			t.Errorf("%s:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestIntegerColumns(t *testing.T) {
	const text = "ROWS| N c|COLUMNS| a c 1| m 'MARKER' 'INTORG'| b c 1| d c 1| m MARKER INTEND| e c 1| f c 1| g c 1|" +
		"BOUNDS| LO s d 2| BV s e| LI s f -3| UI s g 4|ENDATA"
	if p, _, err := readText(t, text, Options{}); err != nil || !slices.Equal(p.First.Integer, []bool{false, true, true, true, true, true}) {
		t.Errorf("got %v, %v", p, err)
	}
	p, _, err := readText(t, text, Options{RelaxIntegers: true})
	if err != nil || p.First.Integer != nil || filetest.Spell(p) != "min c+0 a=1[0,] b=1[0,1] d=1[2,] e=1[0,1] f=1[-3,] g=1[0,4]" {
		t.Errorf("got %s, %v", filetest.Spell(p), err)
	}
}

func TestSenseOverridesTheFileAndKeepsTheCosts(t *testing.T) {
	high, _, _ := readText(t, head+"ENDATA", Options{Sense: draft.Maximize})
	low, _, _ := readText(t, "OBJSENSE MAX|"+head+"ENDATA", Options{Sense: draft.Minimize})
	if filetest.Spell(high) != "max"+plain[3:] || filetest.Spell(low) != plain {
		t.Errorf("got %s and %s", filetest.Spell(high), filetest.Spell(low))
	}
}
