package session

import (
	"math"
	"slices"

	"cantle/capi/named"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/distributed/comm"
)

// digest is a hash of data that every rank should hold alike.
type digest uint64

// add mixes in a word, so that each of its bits reaches all of the digest's.
func (d digest) add(word uint64) digest {
	const odd = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	h := (uint64(d) + 1 ^ word) * odd
	return digest(h ^ h>>32)
}

func (d digest) values(values ...float64) digest {
	for _, value := range values {
		d = d.add(math.Float64bits(value + 0)) // −0 is 0
	}
	return d.add(uint64(len(values)))
}

func digestOf[T int | int32 | int64 | byte](d digest, words []T) digest {
	for _, word := range words {
		d = d.add(uint64(word))
	}
	return d.add(uint64(len(words)))
}

func (d digest) matrix(a *sparse.Matrix) digest {
	return digestOf(digestOf(d, a.Start), a.Index[:a.Entries()]).values(a.Value[:a.Entries()]...)
}

// claim says that a subject has the same digest on every rank, in the 53 bits that a double holds.
func claim(subject string, d digest) reduce.Claim {
	return reduce.Claim{Name: subject, Value: int(d >> 11), Digest: true}
}

// ownOptions may differ between ranks, since they steer no collective call.
var ownOptions = []string{"threads", "memory_limit", "time_limit", "verbose"}

func (s *Session) agreeOnOptions(scope named.Scope) error {
	var claims []reduce.Claim
	for _, e := range named.OptionTable.Entries {
		if e.Scope&scope != 0 && !slices.Contains(ownOptions, e.Name) {
			claims = append(claims, claim("the option "+e.Name, digestOf(0, []byte(e.Text(&s.Options)))))
		}
	}
	return s.world().AgreeOn(nil, claims...)
}

// common returns the numbers of leading columns and rows that every rank holds.
func common(p *model.Problem) (columns, rows int) {
	switch p.Share {
	case model.OwnColumns:
		return 0, p.First.Rows()
	case model.OwnRows:
		return p.First.Columns(), 0
	}
	return p.First.Columns(), p.First.Rows()
}

// agreeOnProblem compares what every rank holds of p.
func agreeOnProblem(world *comm.Comm, p *model.Problem) error {
	var none digest
	n, m := common(p)
	claims := []reduce.Claim{
		claim("the kind of share", none.add(uint64(p.Share))),
		claim("the first stage's number of columns", none.add(uint64(n))),
		claim("the first stage's number of rows", none.add(uint64(m))),
		claim("the objective's sense", none.values(p.Sign())),
		claim("the objective's offset", none.values(p.Offset)),
		claim("each column's block", digestOf(none, p.Blocks)),
		claim("which columns of the first stage are integer", digestOf(none, marksOf(p.First)[:n])),
	}
	for f := model.Cost; f <= model.AValue; f++ {
		d := none
		switch {
		case f <= model.Upper:
			d = d.values(p.First.Array(f)[:n]...)
		case f <= model.RowUpper:
			d = d.values(p.First.Array(f)[:m]...)
		case p.Share == model.Whole:
			d = d.matrix(p.First.Matrix(f))
		}
		claims = append(claims, claim("the first stage's "+f.String(), d))
	}
	return world.AgreeOn(nil, claims...)
}

// leading digests the first n elements of v, or that there is no v.
func leading(v []float64, n int) digest {
	if v == nil {
		return 0
	}
	return digest(0).values(v[:n]...)
}

// pointClaims describes the part of a point that every rank holds. It may be nil.
func pointClaims(subject string, point *model.Solution, columns, rows int) []reduce.Claim {
	if point == nil {
		point = new(model.Solution)
	}
	subject = "the first stage of " + subject
	return []reduce.Claim{claim(subject, leading(point.X, columns)), claim(subject, leading(point.Y, rows)), claim(subject, leading(point.Z, columns))}
}
