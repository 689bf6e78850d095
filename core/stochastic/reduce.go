package stochastic

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Reduce chooses count of all ranks' scenarios by fast forward selection (Heitsch and Römisch 2003), and gives each the
// probabilities of those nearest to it. Distances are Euclidean, in units of each random number's standard deviation.
// It returns which of this rank's are kept, in order, and their probabilities. It is collective.
func Reduce(w *task.Worker, arena *memory.Arena, team reduce.Team, p *model.Problem, count int) (kept []int, probabilities []float64, err error) {
	arena = arena.Child()
	defer arena.Release()
	first, total := team.Place(len(p.Scenarios))
	if total == 0 {
		return nil, nil, errNoScenarios
	} else if count < 1 {
		return nil, nil, model.Invalid("a problem cannot be reduced to %d scenarios", count)
	} else if reduce.Any(team, p.Linked()) {
		return nil, nil, model.Invalid("the scenarios share linking rows, which would lose the terms of those that a reduction drops")
	}
	var c cloud
	for i := range p.Scenarios {
		c.weights = append(c.weights, p.Scenarios[i].Probability)
	}
	if count >= total {
		return arrays.Identity[int](len(p.Scenarios)), c.weights, nil
	} else if c.weights, err = team.Join(arena, c.weights); err != nil {
		return nil, nil, err
	} else if err := c.locate(w, arena, team, p, first); err != nil {
		return nil, nil, err
	}
	// Rank 0 decides for all, so that rounding cannot make them differ. Others' shares stay at zero.
	shares := make([]float64, total)
	err = reduce.Try(team, func() error {
		if team.Leads() {
			c.choose(w, arena, count, shares)
		}
		return w.Err()
	})
	if err != nil {
		return nil, nil, err
	}
	team.Sum(shares)
	for i := range p.Scenarios {
		if share := shares[first+i]; share >= 0 {
			kept, probabilities = append(kept, i), append(probabilities, share)
		}
	}
	return kept, probabilities, nil
}

// cloud is all scenarios as weighted points.
type cloud struct {
	weights     []float64
	coordinates []float64 // a row for each
	dimensions  int
}

func (c *cloud) point(i int) []float64 { return c.coordinates[i*c.dimensions:][:c.dimensions] }

// locate gives the points a coordinate for each number that varies. The two bounds of an equation are one number.
func (c *cloud) locate(w *task.Worker, arena *memory.Arena, team reduce.Team, p *model.Problem, first int) error {
	base, p, err := p.Unified(w, arena, team)
	if err != nil {
		return err
	}
	var varies [model.Fields][]float64
	for f := range varies {
		varies[f] = make([]float64, len(base.Array(model.Field(f))))
	}
	var view model.View
	for i := range p.Scenarios {
		b := view.Of(&p.Scenarios[i])
		for _, change := range p.Scenarios[i].Changes {
			if k := change.Index; change.Field != model.RowUpper || b.RowLower[k] != b.RowUpper[k] || base.RowLower[k] != base.RowUpper[k] {
				varies[change.Field][k] = 1
			}
		}
	}
	var elements []model.Change
	for f, marks := range varies {
		team.Max(marks)
		for k, mark := range marks {
			if mark > 0 {
				elements = append(elements, model.Change{Field: model.Field(f), Index: int32(k)})
			}
		}
	}
	var column []float64
	c.dimensions = len(elements)
	err = reduce.Try(team, func() error {
		c.coordinates, column = memory.Make[float64](arena, len(c.weights)*c.dimensions), memory.Make[float64](arena, len(c.weights))
		for i := range p.Scenarios {
			b, point := view.Of(&p.Scenarios[i]), c.point(first+i)
			for k, e := range elements {
				point[k] = min(max(b.Array(e.Field)[e.Index], -model.Infinity), model.Infinity)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	team.Sum(c.coordinates)
	for k := 0; k < c.dimensions && w.Err() == nil; k++ {
		for i := range column {
			column[i] = c.point(i)[k]
		}
		deviation := stat.PopStdDev(column, c.weights)
		for i := range column {
			if c.point(i)[k] = 0; deviation > 0 {
				c.point(i)[k] = column[i] / deviation
			}
		}
	}
	return nil
}

// candidate is a point with a bound on what choosing it would gain.
type candidate struct {
	point int
	gain  float64
	round int // in which that was exact
}

type queue []candidate

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(a, b int) { q[a], q[b] = q[b], q[a] }
func (q queue) Less(a, b int) bool {
	return q[a].gain > q[b].gain || q[a].gain == q[b].gain && q[a].point < q[b].point
}
func (q *queue) Push(c any) { *q = append(*q, c.(candidate)) }
func (q *queue) Pop() (c any) {
	c, *q = (*q)[len(*q)-1], (*q)[:len(*q)-1]
	return c
}

// choose sets the probability of each point that is kept, and −1 for the others. A candidate's gain only falls as others
// are chosen, so it is worked out again only when it heads the queue (Minoux 1978).
func (c *cloud) choose(w *task.Worker, arena *memory.Arena, count int, shares []float64) {
	n := len(c.weights)
	nearest, distances := memory.Make[int](arena, n), arrays.Fill(memory.Make[float64](arena, n), math.Inf(1))
	sums := make([]float64, task.Pieces(n, scenariosInTask))
	// over returns Σ weight·term(distance to u, i), over all points i.
	over := func(u int, term func(distance float64, i int) float64) float64 {
		w.Ranges(n, scenariosInTask, func(_ *task.Worker, lo, hi int) {
			sum := 0.0
			for i := lo; i < hi; i++ {
				sum += c.weights[i] * term(distance(c.point(i), c.point(u)), i)
			}
			sums[lo/scenariosInTask] = sum
		})
		return floats.Sum(sums)
	}
	q := c.candidates(max(leastCandidates, candidatesPerChoice*count))
	arrays.Fill(shares, -1)
	for round := 1; round <= count && w.Err() == nil; {
		if head := &q[0]; head.round < round {
			head.round, head.gain = round, over(head.point, func(d float64, i int) float64 {
				if round == 1 {
					return -d
				}
				return max(distances[i]-d, 0)
			})
			heap.Fix(&q, 0)
			continue
		}
		u := heap.Pop(&q).(candidate).point
		over(u, func(d float64, i int) float64 {
			if d < distances[i] || i == u {
				nearest[i], distances[i] = u, d
			}
			return 0
		})
		for k := 0; round == 1 && k < len(q); k++ { // those gains were of another kind
			q[k].gain = math.Inf(1)
		}
		if shares[u], round = 0, round+1; round == 2 {
			heap.Init(&q)
		}
	}
	for i, u := range nearest {
		shares[u] += c.weights[i]
	}
}

func distance(a, b []float64) float64 {
	sum := 0.0
	for k, value := range b[:len(a)] {
		sum += (a[k] - value) * (a[k] - value)
	}
	return math.Sqrt(sum)
}

// candidates returns all points, or a sample of so many by their weights (Efraimidis and Spirakis 2006).
func (c *cloud) candidates(most int) queue {
	q := make(queue, len(c.weights))
	for i := range q {
		_, scattered := math.Modf(float64(i+1) * math.Phi)
		q[i] = candidate{point: i, gain: math.Log(scattered) / c.weights[i]}
	}
	slices.SortFunc(q, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.gain, a.gain), a.point-b.point) })
	q = q[:min(most, len(q))]
	for k := range q {
		q[k].gain = math.Inf(1)
	}
	heap.Init(&q)
	return q
}
