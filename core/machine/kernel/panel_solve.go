package kernel

const (
	// triangleStep is the width of the triangles that the portable solves take entry by entry.
	triangleStep = 8
	// The portable solves prefetch up to prefetchedValues of a panel, and as many prefetchDistance
	// further on. The columns of larger panels are long enough for the hardware to follow.
	prefetchedValues, prefetchDistance = 2048, 512
)

// Panel is a column-major [T; R] with Width columns, where R has Below rows. T is unit lower
// triangular with Top = Width rows, or is absent with Top = 0 and then acts as the identity.
// The solves expect panels to come from memory in the order in which they are stored, or for
// Backward in the reverse order, and prefetch accordingly.
type Panel struct {
	Top, Below, Width, Stride int
	Data                      []float64
}

// Forward sets x ← T⁻¹x, and then rest ← −Rx.
func (p *Panel) Forward(x, rest []float64) {
	x, rest = x[:p.Width], rest[:p.Below]
	if Active() == AVX512 {
		forwardPanelAVX512(p.first(), p.Stride, p.Width, p.Below, &x[0], pointer(rest), p.Top)
		return
	}
	p.prefetch(prefetchDistance)
	for lo := 0; lo < p.Top; lo += triangleStep {
		hi := min(lo+triangleStep, p.Top)
		for j := lo; j < hi-1; j++ {
			column, known := p.Data[j*p.Stride:][:hi], x[j]
			for i := j + 1; i < hi; i++ {
				x[i] -= column[i] * known
			}
		}
		Gemv(p.Top-hi, hi-lo, -1, p.Data[hi+lo*p.Stride:], p.Stride, x[lo:hi], x[hi:])
	}
	clear(rest)
	Gemv(p.Below, p.Width, -1, p.Data[p.Top:], p.Stride, x, rest)
}

// Backward sets x ← T⁻ᵀ(x − Rᵀ·rest).
func (p *Panel) Backward(x, rest []float64) {
	x, rest = x[:p.Width], rest[:p.Below]
	if Active() == AVX512 {
		backwardPanelAVX512(p.first(), p.Stride, p.Width, p.Below, &x[0], pointer(rest), p.Top)
		return
	}
	p.prefetch(-prefetchDistance)
	GemvT(p.Below, p.Width, -1, p.Data[p.Top:], p.Stride, rest, x)
	for hi := p.Top; hi > 0; hi -= triangleStep {
		lo := max(hi-triangleStep, 0)
		GemvT(p.Top-hi, hi-lo, -1, p.Data[hi+lo*p.Stride:], p.Stride, x[hi:], x[lo:hi])
		for j := hi - 2; j >= lo; j-- {
			column, sum := p.Data[j*p.Stride:][:hi], x[j]
			for i := hi - 1; i > j; i-- {
				sum -= column[i] * x[i]
			}
			x[j] = sum
		}
	}
}

func (p *Panel) prefetch(distance int) {
	prefetch(p.first(), min(p.Width*p.Stride, prefetchedValues), 2, distance, nil)
}

// first returns the address of the first entry, after checking that the last exists.
func (p *Panel) first() *float64 {
	_ = p.Data[(p.Width-1)*p.Stride+p.Top+p.Below-1]
	return &p.Data[0]
}

func pointer[T any](x []T) *T {
	if len(x) == 0 {
		return nil
	}
	return &x[0]
}
