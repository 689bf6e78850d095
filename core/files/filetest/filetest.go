// Package filetest has what the tests of the file formats share.
package filetest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
)

// Spell writes a whole problem on one line: name=cost[bounds] for columns, and (row,column)=value for entries.
func Spell(p *model.Problem) string {
	b := p.First
	text := fmt.Sprintf("%s %s%+g", map[bool]string{false: "min", true: "max"}[p.Maximize], p.ObjectiveName, p.Offset+0)
	for j, name := range b.ColumnNames {
		text += fmt.Sprintf(" %s=%g[%g,%g]", name, b.Cost[j], b.Lower[j], b.Upper[j])
	}
	for i, name := range b.RowNames {
		text += fmt.Sprintf(" %s[%g,%g]", name, b.RowLower[i], b.RowUpper[i])
	}
	entries := func(letter string, a *sparse.Matrix) {
		for j := range a.Cols {
			rows, values := a.Column(j)
			for k, i := range rows {
				text += fmt.Sprintf(" %s%d%d=%g", letter, i, j, values[k])
			}
		}
	}
	entries("A", b.A)
	entries("Q", b.Q)
	return strings.NewReplacer("+Inf", "", "-Inf", "").Replace(text)
}

// SameNumbers reports whether two problems without scenarios have the same patterns and values.
func SameNumbers(p, q *model.Problem) bool {
	for f := range model.Fields {
		if !slices.Equal(p.First.Array(f), q.First.Array(f)) {
			return false
		}
	}
	return slices.Equal(p.First.Integer, q.First.Integer) &&
		p.Offset == q.Offset && p.Maximize == q.Maximize && p.First.A.SamePattern(q.First.A) && p.First.Q.SamePattern(q.First.Q)
}

// SameNames reports whether their columns and rows have the same names.
func SameNames(p, q *model.Problem) bool {
	return slices.Equal(p.First.ColumnNames, q.First.ColumnNames) && slices.Equal(p.First.RowNames, q.First.RowNames)
}

// RandomProblem has every kind of bound, integer and empty columns and explicit zeros, but no names.
func RandomProblem(random *rand.Rand, n, m, entries int) *model.Problem {
	number := func() float64 {
		return random.NormFloat64() * math.Pow10(random.IntN(3)*random.IntN(5)-2) * float64(min(random.IntN(8), 1))
	}
	intervals := func(count int) (lower, upper []float64) {
		for range count {
			a, b, inf := number(), number(), math.Inf(1)
			ends := [][2]float64{{min(a, b), max(a, b)}, {-math.Abs(a), math.Abs(a) * random.Float64() * 2}, {a, a}, {a, inf}, {-inf, a}, {-inf, inf}}[random.IntN(6)]
			lower, upper = append(lower, ends[0]), append(upper, ends[1])
		}
		return lower, upper
	}
	var a, q sparse.Triplets
	for range entries {
		i, j := random.IntN(n), random.IntN(n)
		a.Add(random.IntN(m), j, number())
		if random.IntN(8) == 0 {
			q.Add(max(i, j), min(i, j), number())
		}
	}
	b := &model.Block{A: a.Matrix(m, n), Q: q.Matrix(n, n), T: sparse.Zero(m, 0)}
	for range n {
		b.Cost = append(b.Cost, number())
	}
	b.Lower, b.Upper = intervals(n)
	b.RowLower, b.RowUpper = intervals(m)
	for _, cost := range b.Cost {
		b.Integer = append(b.Integer, cost > 0.5)
	}
	b.Integer = model.Marks(b.Integer)
	return &model.Problem{First: b, Offset: number(), Maximize: random.IntN(2) == 0}
}

// SavedForms returns text as it is, compressed, in UTF-16, and as Windows saves it.
func SavedForms(text string) [][]byte {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write([]byte(text))
	_ = packer.Close()
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(text))
	return [][]byte{[]byte(text), packed.Bytes(), wide, []byte("\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") + "\x1a")}
}
