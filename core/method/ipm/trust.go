package ipm

const (
	// A factorization whose first solve is this far inside what is acceptable is not checked again.
	trustedError = 0.1
	// Later ones are not checked at all while their error, predicted on the safe side, is below
	// negligibleError: it grows by errorDrift with each, and with the cube of the fall in μ.
	negligibleError = 1e-3
	errorDrift      = 100
	// leastError keeps one exact solve from vouching for many factorizations.
	leastError = 1e-12
)

// trust decides which solves need their residual computed. In most iterations the error is ten
// orders of magnitude below what is acceptable, and finding that out costs half a solve. An
// error that does slip through shows in the next iterate's residuals, and is removed with them.
type trust struct {
	checked, trusted bool    // of the present factorization
	expected, mu     float64 // the error of a factorization at that μ; zero if nothing is known
}

// factored is told of a new factorization, and whether anything speaks against it.
func (t *trust) factored(mu float64, suspect bool) {
	if suspect {
		t.expected = 0
	}
	fall := max(t.mu/mu, mu/t.mu)
	t.expected, t.mu = t.expected*errorDrift*fall*fall*fall, mu
	t.checked, t.trusted = false, t.expected > 0 && t.expected <= negligibleError
}

// measured is told the error of a solve without BiCGStab, as a multiple of the acceptable one.
func (t *trust) measured(bare float64) {
	if !t.checked {
		t.checked, t.trusted, t.expected = true, bare <= trustedError, max(bare, leastError)
	}
}
