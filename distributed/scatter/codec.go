package scatter

import (
	"unsafe"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// encoder writes a problem as doubles, which are all that a communicator carries. Without a buffer
// it only counts them.
type encoder struct {
	buffer []float64
	length int
}

func put[T int | int32 | float64](e *encoder, values ...T) {
	if e.buffer != nil {
		arrays.Convert(e.buffer[e.length:], values)
	}
	e.length += len(values)
}

func (e *encoder) firstStage(p *model.Problem) {
	put(e, reduce.Indicator(p.Maximize), p.Offset)
	e.block(p.First)
}

// scenarios writes each base once.
func (e *encoder) scenarios(p *model.Problem) {
	classes, changes := p.Classes(), 0
	for i := range p.Scenarios {
		changes += len(p.Scenarios[i].Changes)
	}
	put(e, len(p.Scenarios), changes, len(classes))
	for _, class := range classes {
		e.block(class.Base)
		put(e, len(class.Members))
		for _, i := range class.Members {
			s := &p.Scenarios[i]
			put(e, float64(i), s.Probability, float64(len(s.Changes)))
			for _, c := range s.Changes {
				put(e, float64(int(c.Index)*int(model.Fields)+int(c.Field)), c.Value)
			}
		}
	}
}

func (e *encoder) block(b *model.Block) {
	put(e, b.Columns(), b.Rows())
	for f := range model.QValue {
		put(e, b.Array(f)...)
	}
	for _, a := range [...]*sparse.Matrix{b.Q, b.A, b.T, b.F} {
		if put(e, reduce.Indicator(a != nil)); a != nil {
			put(e, a.Rows, a.Cols, a.Entries())
			put(e, a.Start[1:]...)
			put(e, a.Index[:a.Entries()]...)
			put(e, a.Value[:a.Entries()]...)
		}
	}
	put(e, len(b.Integer))
	for _, integer := range b.Integer {
		put(e, reduce.Indicator(integer))
	}
}

// decoder reads what an encoder wrote. The values that it returns stay in the message.
type decoder struct {
	arena *memory.Arena
	rest  []float64
}

func (d *decoder) take(n int) (values []float64) {
	values, d.rest = d.rest[:n:n], d.rest[n:]
	return values
}

func (d *decoder) number() float64 { return d.take(1)[0] }
func (d *decoder) count() int      { return int(d.number()) }

func (d *decoder) firstStage() *model.Problem {
	return &model.Problem{Maximize: d.number() != 0, Offset: d.number(), First: d.block()}
}

func (d *decoder) scenarios() ([]model.Scenario, error) {
	count, total := d.count(), d.count()
	if err := d.arena.Check(int64(count)*int64(unsafe.Sizeof(model.Scenario{})) + int64(total)*int64(unsafe.Sizeof(model.Change{}))); err != nil {
		return nil, err
	}
	scenarios, changes := make([]model.Scenario, count), make([]model.Change, 0, total)
	for range d.count() {
		base := d.block()
		for range d.count() {
			s, start := &scenarios[d.count()], len(changes)
			s.Base, s.Probability = base, d.number()
			for range d.count() {
				element, fields := d.count(), int(model.Fields)
				changes = append(changes, model.Change{Field: model.Field(element % fields), Index: int32(element / fields), Value: d.number()})
			}
			s.Changes = changes[start:len(changes):len(changes)]
		}
	}
	return scenarios, nil
}

func (d *decoder) block() *model.Block {
	n, m := d.count(), d.count()
	return &model.Block{Cost: d.take(n), Lower: d.take(n), Upper: d.take(n), RowLower: d.take(m), RowUpper: d.take(m),
		Q: d.matrix(), A: d.matrix(), T: d.matrix(), F: d.matrix(), Integer: d.marks()}
}

func (d *decoder) marks() (integer []bool) {
	for _, mark := range d.take(d.count()) {
		integer = append(integer, mark != 0)
	}
	return integer
}

func (d *decoder) matrix() *sparse.Matrix {
	if d.number() == 0 {
		return nil
	}
	a := &sparse.Matrix{Rows: d.count(), Cols: d.count()}
	entries := d.count()
	a.Start, a.Index = memory.Make[int](d.arena, a.Cols+1), memory.Make[int32](d.arena, entries)
	arrays.Convert(a.Start[1:], d.take(a.Cols))
	arrays.Convert(a.Index, d.take(entries))
	a.Value = d.take(entries)
	return a
}
